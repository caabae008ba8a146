// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How an Experiment fills in what its flags leave open, and refuses those that contradict it.

#include "pim-arm.h"
#include "pim-defaults.h"
#include "pim-experiment.h"
#include "pim-flag-values.h"
#include "pim-practical.h"
#include "pim-street.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-warning.h"

#include <algorithm>
#include <numeric>

namespace ns3
{

namespace pim
{
namespace
{

/** How long a scenario runs, unless the flags say otherwise. */
struct RunLength
{
    uint32_t drops;
    int64_t durationMs;
    int64_t fileDurationMs; //!< With --traffic=ftp, where a user has about one file in a second.
    int64_t warmUpMs;
};

constexpr uint32_t STREET_USERS = 8;

constexpr RunLength CELL_RUN{5, 1000, 1000, 0};

/** The warm-up lets each cell learn its neighbours' interference. */
constexpr RunLength NETWORK_RUN{4, 200, 1000, 100};

/** NR's pattern DDDSU, with two of the special slot's 14 symbols for the uplink. */
constexpr double DDDSU_UPLINK_SHARE = (14.0 + 2) / (5 * 14);

/** The highest maxRetxThreshold of RLC's acknowledged mode. */
constexpr uint32_t RLC_RETRANSMISSIONS = 32;

template <typename Number>
void
FillIn(Number& value, double scenarioValue)
{
    if (value == 0)
    {
        value = scenarioValue;
    }
}

void
Refuse(bool given, const char* flag, const char* reason)
{
    if (given)
    {
        throw PimError("--", flag, " ", reason, " Leave it out.");
    }
}

/** For a number of which 0 is a choice. */
void
FillInNan(double& value, double scenarioValue)
{
    value = std::isnan(value) ? scenarioValue : value;
}

void
FillIn(std::string& choice, const char* scenarioChoice)
{
    choice = choice.empty() ? scenarioChoice : choice;
}

} // namespace

void
Experiment::RefuseMisplacedFlags() const
{
    const bool file = !channelsPath.empty();
    constexpr auto needsGeometry = "applies only to --scenario=street and --scenario=network.";
    constexpr auto needsNetwork = "applies only to --scenario=network.";
    Refuse(IsTraced() && scenario != "paper", "scenario", "cannot be combined with --scene.");
    Refuse(IsTraced() && !std::isnan(speedMps),
           "speed",
           "does not apply to --scene, whose time steps move the users.");
    Refuse(HasGeometry() && file, "channels", "would replace the scenario's own channels.");
    Refuse(HasGeometry() && !std::isnan(snrDb),
           "snrDb",
           "does not apply to the street, the network or a scene, whose power is --txPowerDbm.");
    Refuse(
        !HasGeometry() && !file && !std::isnan(txPowerDbm),
        "txPowerDbm",
        "applies only to --scenario=street and --scenario=network, or to --channels or --scene.");
    Refuse(!file && !std::isnan(noiseDbm), "noiseDbm", "applies only to --channels.");
    if (file && std::isnan(txPowerDbm) != std::isnan(noiseDbm))
    {
        throw PimError("With --channels, --txPowerDbm and --noiseDbm go together. Give both, or "
                       "only --snrDb.");
    }
    Refuse(
        !HasGeometry() && frequencyHz != 0 && !surfaces.MayDependOnFrequency(),
        "frequency",
        "applies only to --scenario=street and --scenario=network, or with --scene, --circuit or "
        "--states.");
    Refuse(!HasGeometry() && !std::isnan(speedMps), "speed", needsGeometry);
    Refuse(!IsNetwork() && sites != 0, "sites", needsNetwork);
    Refuse(!IsNetwork() && !environment.empty(), "environment", needsNetwork);
    Refuse(!IsNetwork() && !std::isnan(indoorShare), "indoorShare", needsNetwork);
    constexpr auto needsOneCell = "applies only to a single cell, and not to the network.";
    Refuse(IsNetwork() && !solver.weights.empty(), "weights", needsOneCell);
    Refuse(IsNetwork() && !exportPath.empty(), "export", needsOneCell);
    Refuse(!file && !layout.empty(), "layout", "applies only to --channels.");
    Refuse(!file && timeSeries, "timeSeries", "applies only to --channels.");

    Refuse(!objective.empty() && objective != "sumRate" && !scheduler.empty(),
           "scheduler",
           "applies only to the sum rate, since any other objective chooses its users itself.");
    Refuse(objective == "efficiency" && !HasAbsolutePowers(),
           "objective=efficiency",
           "needs powers in watts, which only --scenario=street, --scenario=network, --scene and "
           "--channels with --noiseDbm have.");
}

void
Experiment::CheckSurfaces() const
{
    if (!surfaces.amplitudes.empty() + !surfaces.states.empty() + surfaces.circuit > 1)
    {
        throw PimError("--amplitudes, --states and --circuit each say how an element reflects. "
                       "Give one of them.");
    }
    Refuse(surfaces.HasStates() && solver.bits != SolverFlags::OPEN && solver.bits > 0,
           "bits",
           "does not apply to a list of states, which are the only settings.");
    Refuse(!surfaces.usersBehind.empty() && HasGeometry(),
           "usersBehind",
           "does not apply to the street, the network or a scene, whose users have their places.");
    Refuse(surfaces.twoBounces && IsStreet(),
           "twoBounces",
           "would add nothing in the street, whose mirrors lie in one plane.");
    if (surfaces.IsActive() && !HasAbsolutePowers())
    {
        throw PimError("An active surface needs powers in watts, to set its amplifiers against the "
                       "base station. Use --scenario=street or --scenario=network, a --scene, or "
                       "--channels with --txPowerDbm and --noiseDbm.");
    }
    if (surfaces.IsStar() && (IsStreet() || (!HasGeometry() && !surfaces.HasUsersBehind())))
    {
        Warn("No user is behind the STAR surface, so it can do no better than a passive one. ",
             IsStreet() ? "pim-surfaces has users on both sides." : "Give --usersBehind.");
    }
}

void
Experiment::CheckRelayArm() const
{
    if (!HasGeometry())
    {
        throw PimError("The arm relay needs path loss from positions, and powers in watts. Use "
                       "--scenario=street or --scenario=network, or a --scene.");
    }
    constexpr auto notWithRelay = "cannot be combined with the arm relay.";
    Refuse(userAntennas > 1, "userAntennas", notWithRelay);
    Refuse(solver.minRate > 0, "minRate", notWithRelay);
    Refuse(scheduler == "rr", "scheduler=rr", notWithRelay);
    Refuse(!objective.empty() && objective != "sumRate", "objective", notWithRelay);
    Refuse(!exportPath.empty() && arms.back() == "relay",
           "export",
           "writes the last arm, and a file cannot hold a relay.");
}

void
Experiment::OpenShownDefaults(PimComparison& comparison, const PimCommandLine& cmd)
{
    // Hardly anybody but SEM gives the default of a switch.
    if (const SolverFlags shown; IsPractical() && cmd.WasGiven("timeSeries") && !timeSeries &&
                                 cmd.WasGiven("bits") && solver.bits == shown.bits &&
                                 cmd.WasGiven("precoder") && solver.precoder == shown.precoder)
    {
        Warn("--bits=0 and --precoder=zf replace the practical values. If SEM has passed them as "
             "defaults, give it empty values for bits, precoder and duration.");
    }
    solver.bits = cmd.WasGiven("bits") ? solver.bits : SolverFlags::OPEN;
    solver.threads = cmd.WasGiven("threads") ? solver.threads : SolverFlags::OPEN;
    solver.precoder = cmd.WasGiven("precoder") ? solver.precoder : "";
    comparison.duration = cmd.WasGiven("duration") ? comparison.duration : Time(0);
}

void
Experiment::ResolveFile(uint32_t& drops)
{
    channels.emplace(
        std::make_shared<ChannelSet>(ReadChannels(channelsPath, layout, userAntennas)));
    for (const std::string& warning : channels->GetChannelSet().report.warnings)
    {
        Warn(warning);
    }
    userAntennas = channels->GetUserAntennaCount();
    const auto adopt = [this](uint32_t& value, size_t found, const char* flag) {
        if (value != 0 && value != found)
        {
            throw PimError("--",
                           flag,
                           "=",
                           value,
                           " does not match the ",
                           found,
                           " of ",
                           channelsPath,
                           ". Leave it out.");
        }
        value = found;
    };
    const std::vector<uint32_t> sizes = channels->GetMirrorElements();
    adopt(users, channels->GetUserCount(), "users");
    adopt(antennas, channels->GetAntennaCount(), "antennas");
    adopt(elements, std::accumulate(sizes.begin(), sizes.end(), 0U), "elements");
    adopt(mirrors, std::max<size_t>(sizes.size(), 1), "mirrors");
    adopt(subbands, channels->GetSubbands(0).size(), "subbands");
    FillIn(drops, timeSeries ? 1 : channels->GetDropCount());
    Refuse(timeSeries && drops > 1, "drops", "would only repeat the time series.");
    if (drops > channels->GetDropCount())
    {
        throw PimError("--drops=",
                       drops,
                       " is more than ",
                       channelsPath,
                       " holds. Ask for at most ",
                       channels->GetDropCount(),
                       ".");
    }
    ResolveFilePowers();
    for (const std::string& arm : arms)
    {
        if (FindArmKind(arm).hasMirrors && elements == 0)
        {
            throw PimError(channelsPath,
                           " has no H1 and H2 for the arm \"",
                           arm,
                           "\". Add them, or use --arms=off.");
        }
    }
}

void
Experiment::ResolveFilePowers()
{
    if (!HasAbsolutePowers())
    {
        FillInNan(snrDb, channels->GetSnrDb().value_or(NAN));
        return;
    }
    // A result's parameters have all three, and may be handed back.
    Refuse(std::abs(snrDb - (txPowerDbm - noiseDbm)) > 1e-9,
           "snrDb",
           "contradicts --txPowerDbm and --noiseDbm.");
    snrDb = txPowerDbm - noiseDbm;
    channels->SetPowers(txPowerDbm, noiseDbm);
}

void
Experiment::ResolveScene(uint32_t& drops)
{
    if (scene.GetBaseStationCount() > 1)
    {
        throw PimError(scene.path,
                       " has ",
                       scene.GetBaseStationCount(),
                       " base stations, and the comparison runs one cell in a scene. Name one with "
                       "--baseStationPoints, or build the cells in a script with PimRayScene.");
    }
    Refuse(mirrors != 0 && mirrors != scene.GetMirrorCount(),
           "mirrors",
           "does not match the scene's, which --mirrorPoints names.");
    mirrors = scene.GetMirrorCount();
    for (const std::string& arm : arms)
    {
        if (FindArmKind(arm).hasMirrors && mirrors == 0)
        {
            throw PimError(scene.path,
                           " has no mirror for the arm \"",
                           arm,
                           "\". Name one with --mirrorPoints, or use --arms=off.");
        }
    }
    FillIn(users, std::min(STREET_USERS, scene.GetUserCount()));
    if (users > scene.GetUserCount())
    {
        throw PimError("--users=",
                       users,
                       " is more than the scene has points for. Ask for at most ",
                       scene.GetUserCount(),
                       ".");
    }
    if (users == scene.GetUserCount()) // A scene has no fading, so more would repeat it.
    {
        FillIn(drops, 1);
    }
    FillIn(elements, PimStreet().elements * mirrors);
    FillIn(frequencyHz, scene.GetFrequency());
    speedMps = scene.GetTopSpeed();
}

void
Experiment::ResolveStreet()
{
    PimStreet street;
    FillIn(users, STREET_USERS);
    FillIn(antennas, 16);
    FillIn(elements, street.elements);
    FillIn(frequencyHz, street.frequencyHz);
    street.frequencyHz = frequencyHz;
    FillIn(bandwidthHz, street.GetBandwidthHz());
    FillInNan(txPowerDbm, street.GetTxPowerDbm());
    FillInNan(speedMps, street.speedMps);
}

void
Experiment::ResolveNetwork()
{
    const PimNetwork defaults;
    FillIn(sites, defaults.sites);
    if (sites != 1 && sites != 7 && sites != 19)
    {
        throw PimError("--sites=", sites, " cannot be wrapped around. Give 1, 7 or 19.");
    }
    FillIn(environment, "UMi");
    FillIn(users, defaults.usersPerCell);
    FillIn(antennas, defaults.antennas);
    FillIn(elements, defaults.elements);
    FillIn(frequencyHz, defaults.frequencyHz);
    FillInNan(speedMps, defaults.speedMps);
    FillInNan(indoorShare, defaults.indoorShare);
    const PimNetwork network = GetNetwork();
    txPowerDbm = network.GetTxPowerDbm();
    bandwidthHz = network.GetBandwidthHz();
}

void
Experiment::ResolveNetworkTcp()
{
    // One discarded packet of a handshake stalls its connection for longer than a drop lasts.
    if (!IsDefaultChanged(TypeId::LookupByName("ns3::PimMac"), "FixedUplinkShare"))
    {
        fixedUplinkShare = DDDSU_UPLINK_SHARE;
    }
    if (!IsDefaultChanged(TypeId::LookupByName("ns3::PimTxQueue"), "MaxRetransmissions"))
    {
        maxRetransmissions = RLC_RETRANSMISSIONS;
    }
}

void
Experiment::ResolveControl()
{
    FillIn(link, HasGeometry() || IsPractical() ? "mcs" : "shannon");
    FillIn(scheduler, HasGeometry() || IsPractical() ? "pf" : "rr");

    // A flag stays open where its attribute was given in its place.
    const TypeId controller = PimController::GetTypeId();
    if (!IsDefaultChanged(controller, "ChannelKnowledge"))
    {
        FillIn(knowledge, IsPractical() ? "estimated" : "perfect");
    }
    if (!IsDefaultChanged(controller, "Precoder"))
    {
        const bool hasMinRate = solver.minRate > 0 || HasDefaultMinRate();
        FillIn(solver.precoder, IsPractical() && !hasMinRate ? "wmmse" : "zf");
    }
    if (solver.bits == SolverFlags::OPEN && !IsDefaultChanged(PimMirror::GetTypeId(), "PhaseBits"))
    {
        solver.bits = IsPractical() && !surfaces.HasStates() ? PRACTICAL_PHASE_BITS : 0;
    }
    if (IsPractical())
    {
        const Training training =
            ChoosePracticalTraining(GetImpairments(), {groupSize, tuningInterval});
        groupSize = training.groupSize;
        tuningInterval = training.interval;
    }
}

void
Experiment::ResolveRun(PimComparison& comparison)
{
    const RunLength& run = IsNetwork() ? NETWORK_RUN : CELL_RUN;
    FillIn(comparison.drops, run.drops);
    if (comparison.warmUp.IsStrictlyNegative())
    {
        comparison.warmUp = MilliSeconds(run.warmUpMs);
    }
    if (comparison.duration.IsZero())
    {
        comparison.duration =
            MilliSeconds(comparison.traffic == "ftp" ? run.fileDurationMs : run.durationMs);
    }
    duration = comparison.duration;
    const bool trains =
        IsPractical() && IsEstimated() && !tuningInterval.IsZero() && HasArm("optimized");
    if (trains && duration.GetTimeStep() % tuningInterval.GetTimeStep() != 0)
    {
        Warn("A drop of ",
             duration.GetSeconds(),
             " s holds no whole number of tuning intervals, so it counts too much or too little "
             "training. Give --duration a multiple of ",
             tuningInterval.GetSeconds(),
             " s.");
    }

    if (solver.threads == SolverFlags::OPEN)
    {
        solver.threads = IsNetwork() ? 0 : 1;
    }
    // The cores go either to the drops or, if there is only one, to the optimiser's starts.
    const bool isOneDrop = arms.size() == 1 && comparison.drops == 1;
    comparison.threads = isOneDrop ? 1 : solver.threads;
    optimizerThreads = isOneDrop ? solver.threads : 1;
}

void
Experiment::CheckSizes() const
{
    if (!channels && !IsNetwork() && elements % mirrors != 0)
    {
        throw PimError("--elements=",
                       elements,
                       " cannot be shared equally by --mirrors=",
                       mirrors,
                       ". Give a multiple.");
    }
    if (!solver.weights.empty() && solver.weights.size() != users)
    {
        throw PimError("--weights has ",
                       solver.weights.size(),
                       " numbers. Give one for each of the ",
                       users,
                       " users.");
    }
    const uint64_t rows = uint64_t{users} * userAntennas;
    const uint64_t entries = (CountCellElements() * (rows + antennas) + rows * antennas) * subbands;
    if (entries > MAX_ENTRIES)
    {
        throw PimError("This channel would have ",
                       entries,
                       " gains, and the limit is ",
                       MAX_ENTRIES,
                       ". Lower --elements, --users, --antennas or --subbands.");
    }
}

void
Experiment::Resolve(PimComparison& comparison, const PimCommandLine& cmd)
{
    arms = ParseArms(comparison.arms);
    // The solver alone takes more than the controller does.
    CheckAgainstAttribute("minRate", solver.minRate, "ns3::PimController::MinRate");
    RefuseMisplacedFlags();
    FillIn(impairments, IsNetwork() ? "practical" : "none");
    OpenShownDefaults(comparison, cmd);
    CheckSurfaces();
    if (HasArm("relay"))
    {
        CheckRelayArm();
    }
    hasGivenTiles = groupSize != 0;
    if (!exportPath.empty())
    {
        CheckExportPath(exportPath);
    }
    if (!channelsPath.empty())
    {
        ResolveFile(comparison.drops);
    }
    if (scene.Read(cmd))
    {
        ResolveScene(comparison.drops);
    }
    FillIn(mirrors, 1);
    FillIn(userAntennas, 1);
    FillIn(subbands, HasGeometry() ? 4 : 1);
    if (IsNetwork())
    {
        ResolveNetwork();
    }
    else if (HasGeometry()) // A scene has the street's radio.
    {
        ResolveStreet();
    }
    else
    {
        FillIn(users, 16);
        FillIn(antennas, 32);
        FillIn(elements, channels ? 0 : 32);
        FillIn(bandwidthHz, 5e6);
        FillInNan(snrDb, 20);
    }
    if (IsNetwork() && comparison.traffic == "tcp")
    {
        ResolveNetworkTcp();
    }
    CheckSizes();
    ResolveControl();
    ResolveRun(comparison);
}

} // namespace pim

} // namespace ns3
