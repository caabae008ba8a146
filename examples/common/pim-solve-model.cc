// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solve-model.h"

#include "ns3/pim-element-file.h"
#include "ns3/pim-element-flags.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-text.h"
#include "ns3/pim-warning.h"

#include <algorithm>
#include <numeric>

namespace ns3
{

namespace pim
{
namespace
{

// In the order of PimObjective.
const std::vector<std::string> OBJECTIVE_NAMES{"sumRate", "maxMin", "minPower", "efficiency"};

template <typename Enum>
Enum
ToEnum(const std::vector<std::string>& names, const std::string& name)
{
    return static_cast<Enum>(std::find(names.begin(), names.end(), name) - names.begin());
}

double
ToWatts(double powerDbm)
{
    return std::pow(10, powerDbm / 10 - 3);
}

/** @return the design frequency, for an element that needs one */
double
RequireFrequency(const SolveModel& model)
{
    if (std::isnan(model.frequencyHz))
    {
        throw PimError(
            "The element depends on frequency. Give the carrier, as in --frequency=3.5GHz.");
    }
    return model.frequencyHz;
}

PimElement
ReadElement(const SolveModel& model)
{
    if (!model.amplitudes.empty() + !model.states.empty() + model.circuit > 1)
    {
        throw PimError(
            "Each of --amplitudes, --states and --circuit describes the element. Give only one.");
    }
    PimElement element;
    if (!model.amplitudes.empty())
    {
        element = ReadElementTable(model.amplitudes);
        if (element.response)
        {
            Warn(DescribeLimitedTable(model.amplitudes, *element.response));
        }
    }
    else if (!model.states.empty())
    {
        const std::vector<PimMeasuredState> states = ReadStates(model.states);
        const bool isFlat = std::all_of(states.begin(), states.end(), [](const auto& state) {
            return state.frequenciesHz.empty();
        });
        element.response = PimMakeStateResponse(states, isFlat ? 0 : RequireFrequency(model));
    }
    else if (model.circuit)
    {
        const double designHz = RequireFrequency(model);
        element.response = PimMakeCircuitResponse(PimCircuit::ScaledTo(designHz), designHz);
    }
    return element;
}

/** @return the centres of equal parts of the band */
std::vector<double>
ListFrequencies(const SolveModel& model, size_t subbands)
{
    if (subbands > 1 && std::isnan(model.bandwidthHz))
    {
        throw PimError("The element depends on frequency, and the channel has ",
                       subbands,
                       " subbands. Give --bandwidth, or --bandwidth=0 if all are at the carrier.");
    }
    if (model.bandwidthHz >= 2 * model.frequencyHz)
    {
        throw PimError("--bandwidth=",
                       model.bandwidthHz,
                       " reaches below 0 Hz. Keep it below twice --frequency.");
    }
    std::vector<double> frequenciesHz(subbands, model.frequencyHz);
    for (size_t s = 0; subbands > 1 && s < subbands; ++s)
    {
        frequenciesHz[s] += model.bandwidthHz * ((s + 0.5) / subbands - 0.5);
    }
    return frequenciesHz;
}

PimAmplifiers
MakeAmplifiers(const SolveModel& model, double noisePowerW)
{
    if (std::isnan(model.amplifierPowerDbm))
    {
        throw PimError("An active surface needs a budget. Give --amplifierPowerDbm; beside "
                       "--snrDb, the noise is 30 dBm.");
    }
    return {ToWatts(model.amplifierPowerDbm),
            std::isnan(model.amplifierNoiseDbm) ? noisePowerW : ToWatts(model.amplifierNoiseDbm),
            std::isnan(model.maxGainDb) ? INFINITY : std::pow(10, model.maxGainDb / 20),
            model.powerModel.amplifierEfficiency};
}

std::vector<PimSide>
ListSides(const std::vector<double>& usersBehind, size_t users)
{
    std::vector<PimSide> sides(usersBehind.empty() ? 0 : users, PimSide::REFLECTED);
    for (const double user : usersBehind)
    {
        if (user >= users || user != std::floor(user))
        {
            throw PimError("--usersBehind names user ",
                           user,
                           ". Give whole numbers from 0 to ",
                           users - 1,
                           ".");
        }
        sides[static_cast<size_t>(user)] = PimSide::TRANSMITTED;
    }
    return sides;
}

} // namespace

void
SolveModel::AddTo(PimCommandLine& cmd)
{
    cmd.AddNumber("snrDb",
                  "Pmax over a noise of 1 W; a file may bring its own default",
                  snrDb,
                  -300,
                  300,
                  "dB");
    cmd.AddNumber("txPowerDbm",
                  "Pmax, with --noiseDbm in place of --snrDb",
                  txPowerDbm,
                  -200,
                  200,
                  "dBm");
    cmd.AddNumber("noiseDbm", "The noise power at each user's antenna", noiseDbm, -200, 200, "dBm");
    cmd.AddChoice("objective",
                  "What to optimise; minPower reaches --minRate",
                  objective,
                  OBJECTIVE_NAMES);
    cmd.AddNumber("amplifierEfficiency",
                  "Of the base station, and of an active surface",
                  powerModel.amplifierEfficiency,
                  1e-6,
                  1);
    cmd.AddNumber("staticPowerW",
                  "What the base station consumes anyway",
                  powerModel.staticPowerW,
                  0,
                  1e9);
    cmd.AddNumber("userPowerW", "What each user consumes", powerModel.userPowerW, 0, 1e9);
    cmd.AddNumber("elementPowerW", "What each element consumes", powerModel.elementPowerW, 0, 1e9);
    AddElementFlags(cmd, amplitudes, states, circuit);
    cmd.AddNumber("frequency",
                  "The carrier, for an element that depends on it",
                  frequencyHz,
                  1e6,
                  1e13,
                  "Hz");
    cmd.AddNumber("bandwidth",
                  "What the subbands span together, for such an element",
                  bandwidthHz,
                  0,
                  1e13,
                  "Hz");
    cmd.AddChoice("surface",
                  "Whether the mirror also transmits (STAR) or amplifies",
                  surface,
                  ListSurfaceNames());
    cmd.AddList("usersBehind",
                "The users on the mirror's far side, from 0, as in 1,3",
                usersBehind,
                0,
                MAX_USERS);
    cmd.AddNumber("amplifierPowerDbm",
                  "What an active surface may give out",
                  amplifierPowerDbm,
                  -200,
                  200,
                  "dBm");
    cmd.AddNumber("amplifierNoiseDbm",
                  "The noise at each of its amplifiers; else the users'",
                  amplifierNoiseDbm,
                  -300,
                  200,
                  "dBm");
    cmd.AddNumber("maxGainDb",
                  "The most that each of them amplifies; else no limit",
                  maxGainDb,
                  -100,
                  200,
                  "dB");
    cmd.AddText("mirrorHop",
                "A channel file whose Hd is the hop from a first mirror to a second",
                mirrorHop);
}

void
SolveModel::ResolveSnr(const PimCommandLine& cmd, const ChannelSet& channels)
{
    if (std::isnan(txPowerDbm) != std::isnan(noiseDbm))
    {
        throw PimError("--txPowerDbm and --noiseDbm go together. Give both, or only --snrDb.");
    }
    if (std::isnan(txPowerDbm))
    {
        snrDb = cmd.WasGiven("snrDb") ? snrDb : channels.snrDb.value_or(snrDb);
        return;
    }
    // SEM hands the default back as a flag, and a result's parameters have all three.
    if (snrDb != DEFAULT_SNR_DB && std::abs(snrDb - (txPowerDbm - noiseDbm)) > 1e-9)
    {
        throw PimError("--snrDb=",
                       snrDb,
                       " contradicts --txPowerDbm and --noiseDbm. Leave it out.");
    }
    snrDb = txPowerDbm - noiseDbm;
}

PimProblem
SolveModel::MakeProblem(const ChannelSet& channels, size_t users, uint32_t bits) const
{
    PimProblem problem;
    problem.noisePowerW = std::isnan(noiseDbm) ? 1 : ToWatts(noiseDbm);
    problem.maxPowerW = problem.noisePowerW * std::pow(10, snrDb / 10);
    problem.objective = ToEnum<PimObjective>(OBJECTIVE_NAMES, objective);
    problem.powerModel = powerModel;

    PimElement element = ReadElement(*this);
    element.bits = bits;
    element.kind = ToEnum<PimSurfaceKind>(ListSurfaceNames(), surface);
    if (element.kind != PimSurfaceKind::PASSIVE && channels.mirrorElements.size() > 1)
    {
        throw PimError("The file has ",
                       channels.mirrorElements.size(),
                       " mirrors, but --surface=",
                       surface,
                       " describes a single one. Give a file with one mirror.");
    }
    if (channels.report.isCascade && (element.IsActive() || !mirrorHop.empty()))
    {
        throw PimError(element.IsActive() ? "An active surface" : "--mirrorHop",
                       " needs the two hops apart, and a cascade holds only their product. Give H1 "
                       "and H2.");
    }
    if (element.IsActive())
    {
        element.amplifiers = MakeAmplifiers(*this, problem.noisePowerW);
    }
    if (element.DependsOnFrequency())
    {
        problem.frequenciesHz = ListFrequencies(*this, channels.drops[0].size());
    }
    problem.surfaces = {{static_cast<uint32_t>(channels.drops[0][0].h1.GetRows()),
                         element,
                         ListSides(usersBehind, users)}};
    return problem;
}

std::vector<std::vector<PimMatrix>>
SolveModel::ReadMirrorHops(const ChannelSet& channels, PimProblem& problem) const
{
    ChannelSet file = ReadChannels(mirrorHop);
    if (!file.report.unused.empty())
    {
        Warn("--mirrorHop takes only Hd, and leaves these unused: ", Join(file.report.unused), ".");
    }
    const PimMatrix& first = file.drops[0][0].hd;
    const uint32_t elements = problem.surfaces[0].elements;
    if (first.IsEmpty() || first.GetRows() + first.GetColumns() != elements ||
        file.drops.size() != channels.drops.size() ||
        file.drops[0].size() != channels.drops[0].size())
    {
        throw PimError(mirrorHop,
                       ": Hd is ",
                       first.GetRows(),
                       "×",
                       first.GetColumns(),
                       " in ",
                       file.drops.size(),
                       " drops of ",
                       file.drops[0].size(),
                       " subbands. It needs a row for each element of the second mirror and a "
                       "column for each of the first, ",
                       elements,
                       " together, in ",
                       channels.drops.size(),
                       " drops of ",
                       channels.drops[0].size(),
                       ".");
    }
    std::vector<uint32_t> ends = channels.mirrorElements;
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    if (ends.size() > 1 && std::count(ends.begin(), ends.end(), first.GetColumns()) == 0)
    {
        throw PimError(mirrorHop,
                       ": Hd has ",
                       first.GetColumns(),
                       " columns, but the first mirror of --channels has ",
                       ends[0],
                       " elements. Give a column for each; the hop may be transposed.");
    }
    problem.surfaces.push_back(problem.surfaces[0]);
    problem.surfaces[0].elements = first.GetColumns();
    problem.surfaces[1].elements = first.GetRows();
    std::vector<std::vector<PimMatrix>> hops(file.drops.size());
    for (size_t drop = 0; drop < hops.size(); ++drop)
    {
        for (PimHops& subband : file.drops[drop])
        {
            hops[drop].push_back(std::move(subband.hd));
        }
    }
    return hops;
}

std::vector<std::string>
SolveModel::ListChosen() const
{
    std::vector<std::string> flags;
    for (const auto& [flag, isChosen] : {std::pair{"amplitudes", !amplitudes.empty()},
                                         {"states", !states.empty()},
                                         {"circuit", circuit},
                                         {"frequency", !std::isnan(frequencyHz)},
                                         {"bandwidth", !std::isnan(bandwidthHz)},
                                         {"surface", surface != "passive"},
                                         {"usersBehind", !usersBehind.empty()},
                                         {"amplifierPowerDbm", !std::isnan(amplifierPowerDbm)},
                                         {"amplifierNoiseDbm", !std::isnan(amplifierNoiseDbm)},
                                         {"maxGainDb", !std::isnan(maxGainDb)},
                                         {"mirrorHop", !mirrorHop.empty()}})
    {
        if (isChosen)
        {
            flags.emplace_back(flag);
        }
    }
    return flags;
}

} // namespace pim

} // namespace ns3
