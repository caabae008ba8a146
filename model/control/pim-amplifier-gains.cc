// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-amplifier-gains.h"

#include "pim-algebra.h"
#include "pim-demand.h"

#include "ns3/pim-kernels.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <numeric>

namespace ns3
{

namespace pim
{
namespace
{

/** The best gain is sought between the largest and this share of it, to so many bits. */
constexpr double LEAST_GAIN_SHARE = 1e-6;
constexpr int GAIN_BITS = 12;

/** @return the receiver's own noise and external interference; infinite without power to send */
double
GetReceiverNoiseW(const Demand& demand, size_t subband, uint32_t user)
{
    const double scale = demand.scales[subband][user];
    return scale > 0 ? demand.txPowersW[user] / (scale * scale) : INFINITY;
}

/** @return row · matrix · rowᴴ ÷ ‖row‖², with the matrix's product with rowᴴ given */
double
GetQuotient(const PimMatrix& row, const PimMatrix& product)
{
    const double power = SquaredNorm(row);
    return power > 0 ? MultiplyMatrices(row, product)(0, 0).real() / power : 1;
}

/** The amplifiers, as one direction's users meet them. */
struct AmplifiedLink
{
    /** @return as GetAmplifierLosses does, with a further power gain on every amplifier */
    std::vector<double> GetLosses(const PimMatrix& gains, size_t subband, double powerGain) const
    {
        const size_t userAntennas = gains.GetRows() / users.size();
        std::vector<double> losses;
        for (uint32_t index = 0; index < gains.GetRows(); ++index)
        {
            const uint32_t user = users[index / userAntennas];
            const double ownNoiseW = GetReceiverNoiseW(demand, subband, user);
            const PimMatrix row = SelectRows(gains, {index});
            const PimMatrix beam = Adjoint(row);
            double powerShare = 1;
            double noise = 1;
            for (const Amplifier& amplifier : amplifiers)
            {
                const PimMatrix& toUsers = amplifier.toUsers[subband];
                const double loadW =
                    demand.uplink
                        ? GetUplinkLoadW(toUsers, index)
                        : demand.txPowersW[user] *
                              GetQuotient(row, MultiplyMatrices(amplifier.grams[subband], beam));
                const double spareW =
                    std::max(amplifier.budgetW / powerGain - amplifier.idleOutputW, 0.0);
                powerShare = loadW > spareW ? std::min(powerShare, spareW / loadW) : powerShare;
                noise += powerGain * amplifier.noiseW * GetRowPower(toUsers, index) / ownNoiseW;
            }
            if (demand.uplink) // MMSE combining rejects some of it.
            {
                const PimMatrix heard = GetUplinkNoise(amplifiers, subband, ownNoiseW, powerGain);
                noise = 1 / GetQuotient(row, SolvePositiveDefinite(heard, beam));
            }
            losses.push_back(std::sqrt(powerShare / noise));
        }
        return losses;
    }

    /** @return what a mirror gives out of the signals that are sent together with a row's */
    double GetUplinkLoadW(const PimMatrix& toUsers, size_t index) const
    {
        const size_t userAntennas = toUsers.GetRows() / users.size();
        double loadW = 0;
        for (size_t row = index % userAntennas; row < toUsers.GetRows(); row += userAntennas)
        {
            if (sendTogether || row == index)
            {
                loadW += demand.txPowersW[users[row / userAntennas]] * GetRowPower(toUsers, row);
            }
        }
        return loadW;
    }

    const std::vector<Amplifier>& amplifiers;
    const Demand& demand;
    std::vector<uint32_t> users;
    bool sendTogether;
};

} // namespace

PimMatrix
GetUplinkNoise(const std::vector<Amplifier>& amplifiers,
               size_t subband,
               double noiseW,
               double powerGain)
{
    PimMatrix covariance;
    for (const Amplifier& amplifier : amplifiers)
    {
        AddScaled(covariance, amplifier.grams[subband], powerGain * amplifier.noiseW / noiseW);
    }
    AddToDiagonal(covariance, 1);
    return covariance;
}

void
SpendBudgets(const Cascade& cascade,
             double baseStationW,
             const std::vector<double>& rowPowersW,
             PimSetting& setting)
{
    setting.gains.assign(setting.phasesRad.size(), 1);
    const std::vector<PimSurface>& surfaces = cascade.GetProblem().surfaces;
    const std::vector<Amplifier> amplifiers = cascade.GetAmplifiers(setting);
    auto amplifier = amplifiers.begin();
    for (size_t surface = 0; surface < surfaces.size(); ++surface)
    {
        if (!surfaces[surface].element.IsActive())
        {
            continue;
        }
        double outputW = amplifier->idleOutputW;
        for (const PimMatrix& subband : amplifier->fromBaseStation)
        {
            outputW += baseStationW * SquaredNorm(subband) / amplifier->fromBaseStation.size();
        }
        for (size_t row = 0; row < rowPowersW.size(); ++row)
        {
            outputW += rowPowersW[row] * GetMeanRowPower(amplifier->toUsers, row);
        }
        std::fill_n(&setting.gains[cascade.GetFirstElement(surface)],
                    surfaces[surface].elements,
                    std::min(std::sqrt(amplifier->budgetW / outputW),
                             surfaces[surface].element.amplifiers.maxGain));
        ++amplifier;
    }
}

std::vector<std::vector<double>>
GetAmplifierLosses(const std::vector<Amplifier>& amplifiers,
                   const Demand& demand,
                   const std::vector<PimMatrix>& gains)
{
    AmplifiedLink link{amplifiers, demand, std::vector<uint32_t>(demand.GetUserCount()), false};
    std::iota(link.users.begin(), link.users.end(), 0);
    std::vector<std::vector<double>> losses;
    losses.reserve(gains.size());
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        losses.push_back(link.GetLosses(gains[subband], subband, 1));
    }
    return losses;
}

std::vector<PimMatrix>
FitGain(const Cascade& cascade,
        const Demand& demand,
        const std::vector<uint32_t>& users,
        PimSetting& setting)
{
    SpendBudgets(cascade, 0, {}, setting);
    const double largest = *std::max_element(setting.gains.begin(), setting.gains.end());
    const size_t elements = setting.gains.size();
    setting.gains.assign(elements, 0);
    const std::vector<PimMatrix> without = cascade.GetGains(setting);
    setting.gains.assign(elements, 1);
    const std::vector<PimMatrix> atOne = cascade.GetGains(setting);
    const std::vector<Amplifier> amplifiers = cascade.GetAmplifiers(setting);
    const AmplifiedLink link{amplifiers, demand, users, true};
    const uint32_t userAntennas = cascade.GetProblem().userAntennas;

    std::vector<PimMatrix> gains;
    const auto getCost = [&](double logGain) {
        const double gain = std::exp(logGain);
        gains = without;
        double nats = 0;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            PimMatrix& own = gains[subband];
            AddScaled(own, without[subband], -gain);
            AddScaled(own, atOne[subband], gain);
            const std::vector<double> losses = link.GetLosses(own, subband, gain * gain);
            for (size_t row = 0; row < losses.size(); ++row)
            {
                ScaleRow(own, row, losses[row]);
                const double scale = demand.scales[subband][users[row / userAntennas]];
                nats += std::log1p(scale * scale * GetRowPower(own, row));
            }
        }
        return -nats;
    };
    const double best = boost::math::tools::brent_find_minima(getCost,
                                                              std::log(LEAST_GAIN_SHARE * largest),
                                                              std::log(largest),
                                                              GAIN_BITS)
                            .first;
    getCost(best);
    setting.gains.assign(elements, std::exp(best));
    return gains;
}

void
PoseAsPassive(PimProblem& problem, const PimSetting& setting, const Demand& demand, uint32_t user)
{
    const std::vector<Amplifier> amplifiers = Cascade(problem).GetAmplifiers(setting);
    for (size_t subband = 0; subband < problem.subbands.size(); ++subband)
    {
        PimHops& hops = problem.subbands[subband];
        for (size_t element = 0; element < hops.h1.GetRows(); ++element)
        {
            ScaleRow(hops.h1, element, setting.gains[element]);
        }
        const PimMatrix whitener = Adjoint(MakeWhitener(
            GetUplinkNoise(amplifiers, subband, GetReceiverNoiseW(demand, subband, user))));
        hops.h1 = MultiplyMatrices(hops.h1, whitener);
        hops.hd = MultiplyMatrices(hops.hd, whitener);
    }
    for (PimSurface& surface : problem.surfaces)
    {
        PimSurfaceKind& kind = surface.element.kind;
        kind = surface.element.IsActive() ? PimSurfaceKind::PASSIVE : kind;
    }
}

} // namespace pim

} // namespace ns3
