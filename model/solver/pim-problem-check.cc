// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-problem-check.h"

#include "pim-scaled-hops.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-limits.h"

#include <cmath>
#include <limits>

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
        const double snr = problem.maxPowerW / problem.noisePowerW * gain;
        if (!(snr <= MAX_SNR))
        {
            throw PimError("The channel gains, power and noise give an SNR of about ",
                           10 * std::log10(snr),
                           " dB. Check their units.");
        }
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
        if (minRate > 0 && problem.precoder == PimPrecoder::WMMSE)
        {
            throw PimError(
                "The WMMSE precoder cannot hold a minimum rate (",
                minRate,
                " bit/s/Hz). Use zero forcing, or set the minimum rate to 0 and use weights.");
        }
    }
}

void
CheckHardware(const PimProblem& problem, size_t elements)
{
    size_t total = 0;
    for (const auto& [count, element, sides] : problem.surfaces)
    {
        total += count;
        element.Check();
        if (element.kind != PimSurfaceKind::PASSIVE || !sides.empty() ||
            (element.response && !element.response->GetReach().IsFull()))
        {
            throw PimError(
                "The solver does not yet take STAR or active surfaces, limited ranges or states.");
        }
        if (element.DependsOnFrequency() && problem.frequenciesHz.size() != problem.subbands.size())
        {
            throw PimError("A surface depends on frequency, but there are ",
                           problem.frequenciesHz.size(),
                           " frequencies for ",
                           problem.subbands.size(),
                           " subbands. Give one for each.");
        }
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
}

} // namespace

size_t
CountUsers(size_t rows, size_t userAntennas)
{
    if (userAntennas == 0 || rows % userAntennas != 0)
    {
        throw PimError("userAntennas is ",
                       userAntennas,
                       ", but the channel has ",
                       rows,
                       " rows in H2 or Hd. Each user has one row for each of its antennas, so give "
                       "a number that divides ",
                       rows,
                       ".");
    }
    return rows / userAntennas;
}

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
    CheckDemands(problem, CountUsers(shape.rows, problem.userAntennas));
    if (problem.userAntennas > 1)
    {
        CheckMinRatesOfStreams(problem);
    }
    CheckHardware(problem, shape.elements);
    CheckList("starting phases",
              options.startPhasesRad,
              shape.elements,
              "elements",
              -LARGEST,
              LARGEST,
              "finite");
    if (problem.objective != PimObjective::SUM_RATE || !problem.mirrorHops.empty())
    {
        throw PimError("The solver does not yet take other objectives, or hops between mirrors.");
    }
    options.startSetting.Check(options.startSetting.phasesRad.empty() ? 0 : shape.elements);
    if (options.starts == 0)
    {
        throw PimError("The number of starts is 0. It must be at least 1.");
    }
}

} // namespace pim::solver

} // namespace ns3
