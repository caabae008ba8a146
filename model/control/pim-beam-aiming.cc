// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-beam-aiming.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

constexpr int ITERATIONS = 3;

/** Two mirrors in a row are aimed in turn this often. */
constexpr int CHAIN_ROUNDS = 3;

/** Which phases are out of an element's reach depends on a turn that is common to all. */
constexpr int AIMING_TURNS = 8;

/** @return each row's channel through the one element that is strongest for it */
std::vector<PimMatrix>
GetStrongestPaths(const std::vector<PimHops>& hops, const std::vector<uint32_t>& rows)
{
    const PimHops& first = hops.front();
    std::vector<size_t> strongest(rows.size());
    std::vector<double> powers(rows.size());
    for (size_t element = 0; element < first.h1.GetRows(); ++element)
    {
        const double incident = GetRowPower(first.h1, element);
        for (size_t i = 0; i < rows.size(); ++i)
        {
            const double power = incident * std::norm(first.h2(rows[i], element));
            strongest[i] = power > powers[i] ? element : strongest[i];
            powers[i] = std::max(powers[i], power);
        }
    }
    std::vector<PimMatrix> paths;
    for (const PimHops& subband : hops)
    {
        PimMatrix& own = paths.emplace_back(rows.size(), subband.h1.GetColumns());
        for (size_t i = 0; i < rows.size(); ++i)
        {
            for (size_t antenna = 0; antenna < own.GetColumns(); ++antenna)
            {
                own(i, antenna) =
                    subband.h2(rows[i], strongest[i]) * subband.h1(strongest[i], antenna);
            }
        }
    }
    return paths;
}

/** @return what each element adds to each user's amplitude under beams along its rows */
PimMatrix
GetContributions(const std::vector<PimHops>& hops,
                 const std::vector<PimMatrix>& incidentTransposed,
                 const std::vector<uint32_t>& rows,
                 size_t userAntennas,
                 std::vector<PimMatrix> channels)
{
    const size_t elements = hops.front().h1.GetRows();
    PimMatrix sums(rows.size() / userAntennas, elements);
    for (size_t subband = 0; subband < hops.size(); ++subband)
    {
        PimMatrix& beams = channels[subband];
        const size_t count = userAntennas * beams.GetColumns();
        for (size_t user = 0; user < sums.GetRows(); ++user)
        {
            std::complex<double>* own = &beams(user * userAntennas, 0);
            const double size = std::sqrt(SquaredNorm(own, count));
            for (size_t i = 0; size > 0 && i < count; ++i)
            {
                own[i] = std::conj(own[i]) / size;
            }
        }
        const PimMatrix incident = MultiplyMatrices(beams, incidentTransposed[subband]);
        for (size_t i = 0; i < rows.size(); ++i)
        {
            std::complex<double>* sum = &sums(i / userAntennas, 0);
            for (size_t element = 0; element < elements; ++element)
            {
                sum[element] += Multiply(incident(i, element), hops[subband].h2(rows[i], element));
            }
        }
    }
    return sums;
}

} // namespace

std::vector<std::vector<double>>
AimAtEach(const std::vector<PimHops>& hops,
          const std::vector<uint32_t>& users,
          const std::vector<std::vector<uint32_t>>& groups,
          size_t userAntennas)
{
    const std::vector<uint32_t> rows = ListAntennaRows(users, userAntennas);
    std::vector<PimMatrix> incidentTransposed;
    incidentTransposed.reserve(hops.size());
    for (const PimHops& subband : hops)
    {
        incidentTransposed.push_back(Transpose(subband.h1));
    }
    std::vector<PimMatrix> channels = GetStrongestPaths(hops, rows);
    PimMatrix phasors;
    std::vector<std::complex<double>> turns(users.size());
    for (int iteration = 0; iteration < ITERATIONS; ++iteration)
    {
        phasors = GetContributions(hops, incidentTransposed, rows, userAntennas, channels);
        for (size_t i = 0; i < users.size(); ++i)
        {
            for (const auto& group : groups)
            {
                std::complex<double> sum = 0;
                for (uint32_t element : group)
                {
                    sum += phasors(i, element);
                }
                const std::complex<double> phasor = ToUnitSize(std::conj(sum));
                for (uint32_t element : group)
                {
                    phasors(i, element) = phasor;
                }
            }
        }

        // A common turn of all elements lines the reflection up with the direct path in one step.
        channels = GetReflections(hops, rows, phasors);
        for (size_t i = 0; i < users.size(); ++i)
        {
            const size_t count = userAntennas * channels.front().GetColumns();
            std::complex<double> overlap = 0;
            for (size_t subband = 0; subband < hops.size(); ++subband)
            {
                const auto* reflected = &channels[subband](i * userAntennas, 0);
                const auto* direct = &hops[subband].hd(rows[i * userAntennas], 0);
                for (size_t entry = 0; entry < count; ++entry)
                {
                    overlap += reflected[entry] * std::conj(direct[entry]);
                }
            }
            turns[i] = ToUnitSize(std::conj(overlap));
            for (size_t subband = 0; subband < hops.size(); ++subband)
            {
                auto* gains = &channels[subband](i * userAntennas, 0);
                const auto* direct = &hops[subband].hd(rows[i * userAntennas], 0);
                for (size_t entry = 0; entry < count; ++entry)
                {
                    gains[entry] = turns[i] * gains[entry] + direct[entry];
                }
            }
        }
    }
    std::vector<std::vector<double>> phasesRad(users.size());
    for (size_t i = 0; i < users.size(); ++i)
    {
        for (size_t element = 0; element < phasors.GetColumns(); ++element)
        {
            phasesRad[i].push_back(std::arg(Multiply(turns[i], phasors(i, element))));
        }
    }
    return phasesRad;
}

namespace
{

/** @return the setting that gives the cascade's only user these phases, and all of each element */
PimSetting
TurnToUser(const Cascade& cascade, const std::vector<double>& phasesRad, double turnRad)
{
    PimSetting setting;
    for (const PimSurface& surface : cascade.GetProblem().surfaces)
    {
        PimSetting own = PimSetting{phasesRad}.Slice(setting.phasesRad.size(), surface.elements);
        for (double& phaseRad : own.phasesRad)
        {
            phaseRad += turnRad;
        }
        const bool transmits = surface.GetSide(0) == PimSide::TRANSMITTED;
        own.transmittedShares.assign(surface.elements, transmits);
        own.transmittedPhasesRad = own.phasesRad;
        for (double& phaseRad : own.phasesRad)
        {
            phaseRad -=
                transmits && surface.element.kind == PimSurfaceKind::STAR_COUPLED ? M_PI_2 : 0;
        }
        setting.Append(surface.element.Realize(own));
    }
    return setting;
}

/**
 * With one mirror of a row held, the path over both is a path over the other alone.
 * @return the phases, with those of the hop's two mirrors aimed along it at the only user
 */
std::vector<double>
AimAlong(const Cascade& cascade,
         const PimMirrorHop& hop,
         const std::vector<std::vector<uint32_t>>& groups,
         std::vector<double> phasesRad)
{
    const PimProblem& problem = cascade.GetProblem();
    for (int step = 0; step < 2 * CHAIN_ROUNDS; ++step)
    {
        const bool aimsSecond = step % 2 == 0;
        const size_t held = cascade.GetFirstElement(aimsSecond ? hop.from : hop.to);
        const size_t aimed = cascade.GetFirstElement(aimsSecond ? hop.to : hop.from);
        const size_t count = problem.surfaces[aimsSecond ? hop.to : hop.from].elements;
        std::vector<PimHops> hops = problem.subbands;
        for (size_t subband = 0; subband < hops.size(); ++subband)
        {
            // The rows of `near` are the held mirror's elements, which lead to the aimed one's.
            PimMatrix near = aimsSecond ? hops[subband].h1 : Transpose(hops[subband].h2);
            const PimMatrix& between = hop.subbands[subband];
            const auto coefficients = cascade.GetCoefficients({phasesRad}, subband);
            PimMatrix leaving(aimsSecond ? between.GetColumns() : between.GetRows(),
                              near.GetColumns());
            for (size_t n = 0; n < leaving.GetRows(); ++n)
            {
                for (size_t antenna = 0; antenna < leaving.GetColumns(); ++antenna)
                {
                    leaving(n, antenna) = Multiply(coefficients[held + n], near(held + n, antenna));
                }
            }
            const PimMatrix arriving =
                aimsSecond ? MultiplyMatrices(between, leaving)
                           : Transpose(MultiplyMatrices(Transpose(leaving), between));
            near = PimMatrix(near.GetRows(), near.GetColumns());
            std::copy_n(arriving.GetData(), count * near.GetColumns(), &near(aimed, 0));
            (aimsSecond ? hops[subband].h1 : hops[subband].h2) =
                aimsSecond ? near : Transpose(near);
        }
        const std::vector<double> found =
            AimAtEach(hops, {0}, groups, problem.userAntennas).front();
        std::copy_n(&found[aimed], count, &phasesRad[aimed]);
    }
    return phasesRad;
}

} // namespace

PimSetting
CompleteAim(const Cascade& cascade,
            const std::vector<std::vector<uint32_t>>& groups,
            const std::vector<double>& phasesRad)
{
    const PimProblem& problem = cascade.GetProblem();
    std::vector<std::vector<double>> aims{phasesRad};
    for (const PimMirrorHop& hop : problem.mirrorHops)
    {
        aims.push_back(AimAlong(cascade, hop, groups, phasesRad));
    }
    const bool hasResponse =
        std::any_of(problem.surfaces.begin(), problem.surfaces.end(), [](const PimSurface& each) {
            return each.element.response != nullptr;
        });
    PimSetting best;
    double bestPower = -1;
    for (const std::vector<double>& aim : aims)
    {
        for (int turn = 0; turn < (hasResponse ? AIMING_TURNS : 1); ++turn)
        {
            PimSetting setting = TurnToUser(cascade, aim, 2 * M_PI * turn / AIMING_TURNS);
            const double power = GetUserPower(cascade.GetGains(setting), 0, problem.userAntennas);
            if (power > bestPower)
            {
                best = std::move(setting);
                bestPower = power;
            }
        }
    }
    return best;
}

} // namespace pim

} // namespace ns3
