// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-problem-check.h"

#include "pim-problem-channel.h"
#include "pim-scaled-hops.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-limits.h"

#include <cmath>
#include <limits>
#include <set>

namespace ns3
{

namespace pim::solver
{

namespace
{

// Within these limits, no intermediate result overflows.
constexpr double MAX_SNR = 1e40;
constexpr double MAX_RATE = 200;
constexpr double MAX_WEIGHT_RATIO = 1e30;
constexpr double LARGEST = std::numeric_limits<double>::max();

void
CheckCount(const char* name, size_t count, size_t limit)
{
    if (count == 0 || count > limit)
    {
        throw PimError("The problem has ", count, " ", name, ". Give it 1 to ", limit, ".");
    }
}

/** @return the sum of the squared gains */
double
CheckHop(const char* name, const PimMatrix& hop, size_t rows, size_t columns, const char* meaning)
{
    if (hop.GetRows() != rows || hop.GetColumns() != columns)
    {
        throw PimError(name,
                       " is ",
                       hop.GetRows(),
                       "×",
                       hop.GetColumns(),
                       ", but must be ",
                       meaning,
                       ", here ",
                       rows,
                       "×",
                       columns,
                       ", in every subband.");
    }
    const double power = SquaredNorm(hop);
    if (!std::isfinite(power))
    {
        throw PimError(name, " has an entry that is not finite, or is huge. Give amplitude gains.");
    }
    return power;
}

void
CheckSnr(const PimProblem& problem, double gain)
{
    const double snr = problem.maxPowerW / problem.noisePowerW * gain;
    if (!(snr <= MAX_SNR))
    {
        throw PimError("The channel gains, power and noise give an SNR of about ",
                       10 * std::log10(snr),
                       " dB. Check their units.");
    }
}

Shape
CheckChannels(const PimProblem& problem)
{
    CheckCount("subbands", problem.subbands.size(), MAX_SUBBANDS);
    const Shape shape = GetShape(problem.subbands[0]);
    const auto [rows, antennas, elements] = shape;
    CheckCount("users (rows of H2 or Hd)", rows, MAX_USERS);
    CheckCount("antennas (columns of H1 or Hd)", antennas, MAX_ANTENNAS);
    CheckCount("elements (rows of H1)", std::max<size_t>(elements, 1), MAX_ELEMENTS);
    CheckCount("matrix entries to keep",
               problem.subbands.size() * (elements + rows) * (PadSize(antennas) + rows),
               MAX_ENTRIES);
    for (const auto& [h1, h2, hd] : problem.subbands)
    {
        double gain = 0;
        if (elements > 0 || !h1.IsEmpty() || !h2.IsEmpty())
        {
            gain = CheckHop("H1", h1, elements, antennas, "elements × antennas");
            gain *= CheckHop("H2", h2, rows, elements, "users × elements");
        }
        if (elements == 0 || !hd.IsEmpty())
        {
            gain += CheckHop("Hd", hd, rows, antennas, "users × antennas");
        }
        CheckSnr(problem, gain);
    }
    return shape;
}

/** Sharing a rate among streams leaves none above the maximum SINR only if one could carry it. */
void
CheckMinRatesOfStreams(const PimProblem& problem)
{
    for (size_t k = 0; k < std::min(problem.minRates.size(), problem.maxSinrs.size()); ++k)
    {
        const double streamRate = std::log1p(problem.maxSinrs[k]) / M_LN2;
        if (problem.minRates[k] > streamRate * (1 + 1e-12))
        {
            throw PimError("User ",
                           k,
                           " has a minimum rate of ",
                           problem.minRates[k],
                           " bit/s/Hz, but its maximum SINR limits a stream to ",
                           streamRate,
                           ". With several antennas, one stream must be able to carry the minimum "
                           "rate. Lower that rate, or raise the maximum SINR.");
        }
    }
}

/** A list is empty, or has one value in [min, max] for each of its owners. */
template <typename T>
void
CheckList(const char* name,
          const std::vector<T>& values,
          size_t size,
          const char* owners,
          double min,
          double max,
          const char* range)
{
    if (!values.empty() && values.size() != size)
    {
        throw PimError("There are ",
                       values.size(),
                       " ",
                       name,
                       " for ",
                       size,
                       " ",
                       owners,
                       ". Give one for each, or none.");
    }
    for (const T value : values)
    {
        if (!(value >= min && value <= max))
        {
            throw PimError("One of the ", name, " is ", value, ". Each must be ", range, ".");
        }
    }
}

bool
HasRateTargets(const PimProblem& problem)
{
    return problem.objective == PimObjective::MAX_MIN ||
           problem.objective == PimObjective::MIN_POWER;
}

void
CheckPowerModel(const PimProblem& problem, size_t users, size_t elements)
{
    const auto [efficiency, staticW, userW, elementW] = problem.powerModel;
    if (!(efficiency > 0 && efficiency <= 1))
    {
        throw PimError("The amplifier efficiency is ",
                       efficiency,
                       ". It must be above 0 and at most 1.");
    }
    for (const double powerW : {staticW, userW, elementW})
    {
        if (!(powerW >= 0 && std::isfinite(powerW)))
        {
            throw PimError("The power model has a power of ",
                           powerW,
                           " W. Each must be finite and not negative.");
        }
    }
    if (problem.objective == PimObjective::EFFICIENCY &&
        problem.powerModel.GetConsumedW(0, users, elements) == 0)
    {
        throw PimError("Nothing is consumed but the power that is sent, so the efficiency is "
                       "greatest at no power. Give a static power above 0.");
    }
}

void
CheckObjective(const PimProblem& problem)
{
    const std::vector<double>& minRates = problem.minRates;
    if (problem.objective == PimObjective::MIN_POWER &&
        std::none_of(minRates.begin(), minRates.end(), [](double rate) { return rate > 0; }))
    {
        throw PimError("The objective is the least power, but no user has a rate to reach. Give a "
                       "minimum rate above 0.");
    }
    if (problem.userAntennas > 1 && HasRateTargets(problem) &&
        problem.precoder == PimPrecoder::WMMSE)
    {
        throw PimError("For users with several antennas, the max-min rate and the least power do "
                       "not work with the WMMSE precoder. Use zero forcing.");
    }
    const std::vector<double>& maxSinrs = problem.maxSinrs;
    if (problem.userAntennas > 1 && problem.objective == PimObjective::MAX_MIN &&
        std::any_of(maxSinrs.begin(), maxSinrs.end(), [](double sinr) {
            return std::isfinite(sinr);
        }))
    {
        throw PimError("For users with several antennas, the max-min rate does not work with "
                       "maximum SINRs. Leave those out.");
    }
}

void
CheckDemands(const PimProblem& problem, size_t users)
{
    const auto& weights = problem.weights;
    CheckList("weights",
              weights,
              users,
              "users",
              std::numeric_limits<double>::min(),
              LARGEST,
              "positive and finite");
    CheckList("minimum rates", problem.minRates, users, "users", 0, MAX_RATE, "0 to 200 bit/s/Hz");
    CheckList("maximum SINRs", problem.maxSinrs, users, "users", 0, INFINITY, "0 or more");
    const auto [least, most] = std::minmax_element(weights.begin(), weights.end());
    if (!weights.empty() && *most / *least > MAX_WEIGHT_RATIO)
    {
        throw PimError("The weights range from ",
                       *least,
                       " to ",
                       *most,
                       ". Leave out the users that do not count.");
    }
    for (const double minRate : problem.minRates)
    {
        if (minRate > 0 && problem.precoder == PimPrecoder::WMMSE && !HasRateTargets(problem))
        {
            throw PimError("The WMMSE precoder cannot hold a minimum rate (",
                           minRate,
                           " bit/s/Hz) for this objective. Use zero forcing, or set the minimum "
                           "rate to 0 and use weights.");
        }
    }
}

void
CheckSurface(const PimProblem& problem, const PimSurface& surface, size_t users)
{
    const PimElement& element = surface.element;
    element.Check();
    if (!surface.userSides.empty() && surface.userSides.size() != users)
    {
        throw PimError("A surface has ",
                       surface.userSides.size(),
                       " sides for ",
                       users,
                       " users. Give one for each, or none.");
    }
    if (element.IsActive())
    {
        const PimAmplifiers& amplifiers = element.amplifiers;
        const double budgetRatio = amplifiers.budgetW / problem.maxPowerW;
        if (budgetRatio > MAX_SNR || budgetRatio < 1 / MAX_SNR ||
            amplifiers.noisePowerW > MAX_SNR * std::min(problem.noisePowerW, amplifiers.budgetW))
        {
            throw PimError("An active surface has a budget of ",
                           amplifiers.budgetW,
                           " W and a noise of ",
                           amplifiers.noisePowerW,
                           " W, out of all proportion to the problem's. Check their units.");
        }
    }
    if (!element.DependsOnFrequency())
    {
        return;
    }
    if (problem.frequenciesHz.size() != problem.subbands.size())
    {
        throw PimError("A surface depends on frequency, but there are ",
                       problem.frequenciesHz.size(),
                       " frequencies for ",
                       problem.subbands.size(),
                       " subbands. Give one for each.");
    }
    CheckList("frequencies",
              problem.frequenciesHz,
              problem.subbands.size(),
              "subbands",
              0,
              LARGEST,
              "positive and finite");
    for (const double frequencyHz :
         std::set<double>(problem.frequenciesHz.begin(), problem.frequenciesHz.end()))
    {
        element.Check(frequencyHz);
    }
}

/** A group shares one setting, which has the same meaning only on plain surfaces. */
void
CheckGroupsAcrossSurfaces(const PimProblem& problem)
{
    std::vector<const PimElement*> owners(problem.groups.size());
    size_t n = 0;
    for (const auto& [count, element, sides] : problem.surfaces)
    {
        for (size_t i = 0; i < count && n < owners.size(); ++i, ++n)
        {
            const PimElement*& owner = owners[problem.groups[n]];
            if (owner && owner != &element &&
                (owner->response || element.response || owner->kind != PimSurfaceKind::PASSIVE ||
                 element.kind != PimSurfaceKind::PASSIVE))
            {
                throw PimError("Group ",
                               problem.groups[n],
                               " spans two surfaces, of which one is STAR or active, or has a "
                               "response. Keep the group on one surface.");
            }
            owner = &element;
        }
    }
}

void
CheckMirrorHops(const PimProblem& problem)
{
    const std::vector<PimSurface>& surfaces = problem.surfaces;
    for (const auto& [from, to, subbands] : problem.mirrorHops)
    {
        if (from == to || std::max(from, to) >= surfaces.size() || surfaces[from].elements == 0 ||
            surfaces[to].elements == 0)
        {
            throw PimError("A hop goes from surface ",
                           from,
                           " to surface ",
                           to,
                           ", of ",
                           surfaces.size(),
                           ". Give two different ones that have elements, counted from 0.");
        }
        if (surfaces[from].element.kind != PimSurfaceKind::PASSIVE ||
            surfaces[to].element.kind != PimSurfaceKind::PASSIVE)
        {
            throw PimError("Paths over two mirrors do not work with a STAR or active surface. Make "
                           "both passive, or leave out the hop between them.");
        }
        if (subbands.size() != problem.subbands.size())
        {
            throw PimError("A hop between mirrors has ",
                           subbands.size(),
                           " subbands, but the problem has ",
                           problem.subbands.size(),
                           ". Make them agree.");
        }
        for (size_t s = 0; s < subbands.size(); ++s)
        {
            const double gain = CheckHop("A hop between mirrors",
                                         subbands[s],
                                         surfaces[to].elements,
                                         surfaces[from].elements,
                                         "the second's elements × the first's");
            CheckSnr(problem,
                     gain * SquaredNorm(problem.subbands[s].h1) *
                         SquaredNorm(problem.subbands[s].h2));
        }
    }
}

void
CheckStart(const PimProblem& problem, const PimSolverOptions& options, size_t elements)
{
    CheckList("starting phases",
              options.startPhasesRad,
              elements,
              "elements",
              -LARGEST,
              LARGEST,
              "finite");
    const PimSetting& setting = options.startSetting;
    setting.Check(setting.phasesRad.empty() ? 0 : elements);
    if (options.method != PimMethod::NONE || setting.gains.empty())
    {
        return;
    }
    const PimSetting realized = RealizeSetting(problem, setting);
    const PimMatrix silence(GetShape(problem.subbands[0]).antennas, 1);
    for (const auto& [count, element, sides] : problem.surfaces)
    {
        if (!element.IsActive() || count == 0)
        {
            continue;
        }
        const double noiseW = GetAmplifierOutputW(problem, realized, 0, silence);
        if (noiseW >= element.amplifiers.budgetW)
        {
            throw PimError("At the given gains, an active surface gives out ",
                           noiseW,
                           " W of noise alone, but its budget is ",
                           element.amplifiers.budgetW,
                           " W. Lower the gains, or leave them to the solver.");
        }
    }
}

void
CheckHardware(const PimProblem& problem, size_t users, size_t elements)
{
    size_t total = 0;
    size_t active = 0;
    for (const PimSurface& surface : problem.surfaces)
    {
        CheckSurface(problem, surface, users);
        total += surface.elements;
        active += surface.element.IsActive() && surface.elements > 0;
    }
    if (active > 1)
    {
        throw PimError("There are ",
                       active,
                       " active surfaces, but the solver can tune only one at a time. Make the "
                       "others passive.");
    }
    if (!problem.surfaces.empty() && total != elements)
    {
        throw PimError("The surfaces have ",
                       total,
                       " elements, but the channel has ",
                       elements,
                       ". Make them agree.");
    }
    CheckList("group numbers",
              problem.groups,
              elements,
              "elements",
              0,
              elements - 1.0,
              "below the number of elements");
    CheckGroupsAcrossSurfaces(problem);
    CheckMirrorHops(problem);
}

} // namespace

void
CheckProblem(const PimProblem& problem, const PimSolverOptions& options)
{
    for (const auto& [name, powerW] :
         {std::pair{"maxPowerW", problem.maxPowerW}, std::pair{"noisePowerW", problem.noisePowerW}})
    {
        if (!(powerW > 0 && std::isfinite(powerW)))
        {
            throw PimError(name, " is ", powerW, ". It must be positive and finite.");
        }
    }
    const Shape shape = CheckChannels(problem);
    const size_t users = CountUsers(shape.rows, problem.userAntennas);
    CheckDemands(problem, users);
    CheckObjective(problem);
    CheckPowerModel(problem, users, shape.elements);
    if (problem.userAntennas > 1)
    {
        CheckMinRatesOfStreams(problem);
    }
    CheckHardware(problem, users, shape.elements);
    CheckStart(problem, options, shape.elements);
    if (options.starts == 0)
    {
        throw PimError("The number of starts is 0. It must be at least 1.");
    }
}

} // namespace pim::solver

} // namespace ns3
