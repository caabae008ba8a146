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

/** To make room for senders, the gains fall in steps of 1 dB, at most this often. */
constexpr int MAX_LOWERINGS = 60;

/** A rate in nats below which it no longer matters to a user how little it would get. */
constexpr double USELESS_RATE = 0.05;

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
                        ? GetUplinkLoadW(toUsers, index, gains.GetColumns())
                        : demand.txPowersW[user] *
                              GetQuotient(row, MultiplyMatrices(amplifier.grams[subband], beam));
                const double spareW =
                    std::max(amplifier.budgetW / powerGain - amplifier.idleOutputW, 0.0);
                if (heedsBudgets && loadW > spareW)
                {
                    powerShare = std::min(powerShare, spareW / loadW);
                }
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

    /**
     * Those who drive the mirror harder than a row give way first, so they count only as much.
     * @param antennas of the base station, which hears no more users at once
     * @return what a mirror gives out of the signals that are sent together with a row's
     */
    double GetUplinkLoadW(const PimMatrix& toUsers, size_t index, size_t antennas) const
    {
        const size_t userAntennas = toUsers.GetRows() / users.size();
        const auto getDriveW = [&](size_t row) {
            return demand.txPowersW[users[row / userAntennas]] * GetRowPower(toUsers, row);
        };
        const double ownW = getDriveW(index);
        if (!sendTogether || users.size() == 1)
        {
            return ownW;
        }
        double othersW = 0;
        for (size_t row = index % userAntennas; row < toUsers.GetRows(); row += userAntennas)
        {
            othersW += row == index ? 0 : std::min(getDriveW(row), ownW);
        }
        return ownW + othersW * (std::min(antennas, users.size()) - 1) / (users.size() - 1);
    }

    std::vector<Amplifier> amplifiers;
    const Demand& demand;
    std::vector<uint32_t> users;
    bool sendTogether;
    bool heedsBudgets{true};
};

/** The channel of a cascade's users, as a factor on all gains of a setting changes it. */
class GainTrials
{
  public:
    /** @param users the demand's index of each of the cascade's users, who all send at once */
    GainTrials(const Cascade& cascade,
               const Demand& demand,
               std::vector<uint32_t> users,
               PimSetting setting,
               bool heedsBudgets)
        : m_link{cascade.GetAmplifiers(setting), demand, std::move(users), true, heedsBudgets},
          m_atOne(cascade.GetGains(setting))
    {
        setting.gains.assign(setting.gains.size(), 0);
        m_without = cascade.GetGains(setting);
    }

    /** @return the gains with the amplifiers' losses */
    std::vector<PimMatrix> GetGains(double factor) const
    {
        std::vector<PimMatrix> gains = m_without;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            PimMatrix& own = gains[subband];
            AddScaled(own, m_without[subband], -factor);
            AddScaled(own, m_atOne[subband], factor);
            const std::vector<double> losses = m_link.GetLosses(own, subband, factor * factor);
            for (size_t row = 0; row < losses.size(); ++row)
            {
                ScaleRow(own, row, losses[row]);
            }
        }
        return gains;
    }

    /** @return each user's rate in nats, summed over its antennas as if they did not interfere */
    std::vector<double> GetRates(double factor) const
    {
        const std::vector<PimMatrix> gains = GetGains(factor);
        std::vector<double> rates(m_link.users.size());
        const size_t userAntennas = gains.front().GetRows() / rates.size();
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            for (size_t row = 0; row < gains[subband].GetRows(); ++row)
            {
                const size_t i = row / userAntennas;
                const double scale = m_link.demand.scales[subband][m_link.users[i]];
                rates[i] +=
                    std::log1p(scale * scale * GetRowPower(gains[subband], row)) / gains.size();
            }
        }
        return rates;
    }

  private:
    AmplifiedLink m_link;
    std::vector<PimMatrix> m_atOne;
    std::vector<PimMatrix> m_without;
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
        double downlinkW = 0;
        double uplinkW = 0;
        for (const PimMatrix& subband : amplifier->fromBaseStation)
        {
            downlinkW += baseStationW * SquaredNorm(subband) / amplifier->fromBaseStation.size();
        }
        for (size_t row = 0; row < rowPowersW.size(); ++row)
        {
            uplinkW += rowPowersW[row] * GetMeanRowPower(amplifier->toUsers, row);
        }
        const double outputW = amplifier->idleOutputW + std::max(downlinkW, uplinkW);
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
    const std::vector<PimSurface>& surfaces = cascade.GetProblem().surfaces;
    const auto active = std::find_if(surfaces.begin(), surfaces.end(), [](const auto& surface) {
        return surface.element.IsActive();
    });
    const double largest = setting.gains[cascade.GetFirstElement(active - surfaces.begin())];
    setting.gains.assign(setting.gains.size(), 1);
    const GainTrials trials(cascade, demand, users, setting, true);
    const auto getCost = [&](double logGain) {
        const std::vector<double> rates = trials.GetRates(std::exp(logGain));
        return -std::reduce(rates.begin(), rates.end());
    };
    const double best = boost::math::tools::brent_find_minima(getCost,
                                                              std::log(LEAST_GAIN_SHARE * largest),
                                                              std::log(largest),
                                                              GAIN_BITS)
                            .first;
    setting.gains.assign(setting.gains.size(), std::exp(best));
    return trials.GetGains(std::exp(best));
}

void
MakeRoomForSenders(const Cascade& cascade, const std::vector<Demand>& demands, PimSetting& setting)
{
    if (!demands.back().uplink || demands.back().candidates.empty())
    {
        return;
    }
    const auto getFactor = [](size_t step) { return std::pow(10, -0.05 * step); };
    const size_t userAntennas = cascade.GetProblem().userAntennas;
    std::vector<double> utilities(MAX_LOWERINGS + 1);
    for (const Demand& demand : demands)
    {
        std::vector<uint32_t> users;
        for (const PimCandidate& candidate : demand.candidates)
        {
            users.push_back(candidate.user);
        }
        if (users.empty())
        {
            continue;
        }
        // A downlink need not give way to the budget, since its precoders can turn from the mirror.
        const GainTrials trials(cascade.Select(users), demand, users, setting, demand.uplink);
        for (size_t step = 0; step < utilities.size(); ++step)
        {
            const std::vector<double> rates = trials.GetRates(getFactor(step));
            for (size_t i = 0; i < rates.size(); ++i)
            {
                const double enough = userAntennas * std::log1p(demand.candidates[i].maxSinr);
                utilities[step] += std::log(USELESS_RATE + std::min(rates[i], enough));
            }
        }
    }
    const double factor =
        getFactor(std::max_element(utilities.begin(), utilities.end()) - utilities.begin());
    for (double& gain : setting.gains)
    {
        gain *= factor;
    }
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
