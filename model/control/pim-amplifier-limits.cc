// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-amplifier-limits.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{

namespace
{

/** An excess below this is rounding error, and costs no transport block. */
constexpr double BUDGET_TOLERANCE = 1 + 1e-7;

/** The range in which the price of a budget, against that of the base station's, is sought. */
constexpr double LEAST_BUDGET_PRICE = 1e-15;
constexpr double MAX_BUDGET_PRICE = 1e6;
constexpr double BUDGET_PRICE_PRECISION = 1.001;

/** @return what the budget leaves for signals. The mirror itself backs off if noise takes it all.
 */
double
GetSpareW(const Amplifier& amplifier)
{
    return std::max(amplifier.budgetW - amplifier.idleOutputW, 1e-3 * amplifier.budgetW);
}

/**
 * Adds noise to what a receiver's whiteners stand for.
 * @param getCovariance of that noise in a subband, over the noise that is counted already
 * @return the factor by which the noise has grown in a mean over all directions
 */
template <typename GetCovariance>
double
WhitenFurther(Gains& whiteners, size_t subbands, const GetCovariance& getCovariance)
{
    auto further = std::make_shared<std::vector<PimMatrix>>();
    double growth = 0;
    for (size_t subband = 0; subband < subbands; ++subband)
    {
        PimMatrix covariance = getCovariance(subband);
        const PimMatrix* before = whiteners ? &(*whiteners)[subband] : nullptr;
        if (before)
        {
            covariance = MultiplyMatrices(MultiplyMatrices(*before, covariance), Adjoint(*before));
        }
        AddToDiagonal(covariance, 1);
        for (size_t i = 0; i < covariance.GetRows(); ++i)
        {
            growth += covariance(i, i).real() / (subbands * covariance.GetRows());
        }
        const PimMatrix whitener = MakeWhitener(covariance);
        further->push_back(before ? MultiplyMatrices(whitener, *before) : whitener);
    }
    whiteners = std::move(further);
    return growth;
}

/** @return by subband, the share of an amplifier's spare output that a downlink of power 1 takes */
std::vector<double>
GetLoads(const Demand& demand, const Amplifier& amplifier, const StreamPlan& plan)
{
    const double scale = demand.txPowersW.front() / GetSpareW(amplifier);
    std::vector<double> loads(amplifier.grams.size());
    for (size_t subband = 0; subband < plan.precoders.size(); ++subband)
    {
        const PimMatrix& precoder = plan.precoders[subband];
        const PimMatrix weighted = MultiplyMatrices(amplifier.grams[subband], precoder);
        for (size_t antenna = 0; antenna < precoder.GetRows() && !precoder.IsEmpty(); ++antenna)
        {
            loads[subband] += scale * MultiplyRows(weighted, precoder, antenna).real();
        }
    }
    return loads;
}

} // namespace

void
AddAmplifierNoise(Demand& demand, const std::vector<std::vector<double>>& noisesW)
{
    ModeFinder& finder = demand.modeFinder;
    const size_t subbands = noisesW.size();
    if (demand.uplink)
    {
        const double growth =
            WhitenFurther(finder.baseStationWhiteners, subbands, [&](size_t subband) {
                PimMatrix covariance;
                for (const Amplifier& amplifier : *demand.amplifiers)
                {
                    AddScaled(covariance,
                              Transpose(amplifier.grams[subband]),
                              amplifier.noiseW / noisesW[subband].front());
                }
                return covariance;
            });
        for (double& leakage : demand.leakages)
        {
            leakage /= growth;
        }
        return;
    }
    for (uint32_t user = 0; user < demand.GetUserCount(); ++user)
    {
        const auto getCovariance = [&](size_t subband) {
            PimMatrix covariance;
            for (const Amplifier& amplifier : *demand.amplifiers)
            {
                const PimMatrix hop = SelectRows(amplifier.toUsers[subband],
                                                 ListAntennaRows({user}, finder.userAntennas));
                AddScaled(covariance,
                          MultiplyMatrices(hop, Adjoint(hop)),
                          amplifier.noiseW / noisesW[subband][user]);
            }
            return covariance;
        };
        Gains scalars;
        demand.leakages[user] /=
            WhitenFurther(finder.hasArrays ? finder.userWhiteners[user] : scalars,
                          subbands,
                          getCovariance);
        for (size_t subband = 0; scalars && subband < subbands; ++subband)
        {
            demand.scales[subband][user] *= std::abs((*scalars)[subband](0, 0));
        }
    }
}

StreamPlan
PlanWithinBudgets(
    const Demand& demand,
    const std::vector<PimMatrix>& gains,
    const std::function<StreamPlan(const Demand&, const std::vector<PimMatrix>&)>& makePlan)
{
    const std::vector<Amplifier>& amplifiers = *demand.amplifiers;
    Demand priced = demand;
    PimPowerModel& model = priced.goal.powerModel;
    for (const Amplifier& amplifier : amplifiers)
    {
        model.staticPowerW += amplifier.idleOutputW / amplifier.efficiency;
    }
    // By duality, all budgets together are one budget on wᴴ·Q·w, where Q is their sum by their
    // prices. In the coordinates that make Q the identity, the problem is the usual one.
    // As in the solver, each subband has its even part of every budget, and so prices of its own.
    std::vector<std::vector<double>> prices(gains.size(), std::vector<double>(amplifiers.size()));
    double used = 1; // Of that one budget, by the last plan.
    const auto planAtPrices = [&](double tightening) {
        std::vector<PimMatrix> bases;
        std::vector<PimMatrix> turned;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            const std::vector<double>& own = prices[subband];
            const double unit = tightening / std::accumulate(own.begin(), own.end(), 1.0);
            PimMatrix weights;
            for (size_t i = 0; i < amplifiers.size(); ++i)
            {
                const double consumed = demand.goal.SavesPower()
                                            ? model.amplifierEfficiency / amplifiers[i].efficiency
                                            : 0;
                AddScaled(weights,
                          amplifiers[i].grams[subband],
                          unit * (consumed +
                                  own[i] * demand.txPowersW.front() / GetSpareW(amplifiers[i])));
            }
            AddToDiagonal(weights, unit);
            bases.push_back(Adjoint(MakeWhitener(weights)));
            turned.push_back(MultiplyMatrices(gains[subband], bases.back()));
        }
        StreamPlan plan = makePlan(priced, turned);
        used = GetPlanPower(plan);
        for (size_t subband = 0; subband < plan.precoders.size(); ++subband)
        {
            plan.precoders[subband] = MultiplyMatrices(bases[subband], plan.precoders[subband]);
        }
        return plan;
    };

    StreamPlan plan = planAtPrices(1);
    for (size_t i = 0; i < amplifiers.size(); ++i)
    {
        std::vector<double> loads = GetLoads(demand, amplifiers[i], plan);
        if (*std::max_element(loads.begin(), loads.end()) <= BUDGET_TOLERANCE)
        {
            continue;
        }
        // A bisection in all subbands at once. Each price lies between high ÷ span and high.
        std::vector<double> highs(gains.size(), MAX_BUDGET_PRICE);
        for (double span = MAX_BUDGET_PRICE / LEAST_BUDGET_PRICE; span > BUDGET_PRICE_PRECISION;)
        {
            span = std::sqrt(span);
            for (size_t subband = 0; subband < gains.size(); ++subband)
            {
                prices[subband][i] = highs[subband] / span;
            }
            loads = GetLoads(demand, amplifiers[i], planAtPrices(1));
            for (size_t subband = 0; subband < gains.size(); ++subband)
            {
                highs[subband] = loads[subband] > 1 ? highs[subband] : prices[subband][i];
                prices[subband][i] = highs[subband];
            }
        }
        plan = planAtPrices(1);
    }
    // The prices are not exact, so some budget is still exceeded a little.
    for (double tightening = 1, slack = 1e-5;; slack *= 4)
    {
        double excess = GetPlanPower(plan);
        for (const Amplifier& amplifier : amplifiers)
        {
            const std::vector<double> loads = GetLoads(demand, amplifier, plan);
            excess = std::max(excess, std::reduce(loads.begin(), loads.end()) / loads.size());
        }
        if (excess <= BUDGET_TOLERANCE)
        {
            return plan;
        }
        plan = planAtPrices(tightening *= excess * (1 + slack) / used);
    }
}

std::vector<double>
FindUplinkBackOffs(const Demand& demand, const StreamPlan& plan)
{
    std::vector<double> factors(plan.users.size(), 1);
    bool isExceeded = false;
    for (const Amplifier& amplifier : *demand.amplifiers)
    {
        std::vector<double> drivesW(plan.users.size());
        for (size_t subband = 0; subband < plan.precoders.size(); ++subband)
        {
            const PimMatrix sent = Transpose(plan.precoders[subband]);
            uint32_t stream = 0;
            for (size_t i = 0; i < plan.users.size(); ++i)
            {
                const PimMatrix hop =
                    SelectRows(amplifier.toUsers[subband],
                               ListAntennaRows({plan.users[i].user}, sent.GetColumns()));
                for (const uint32_t end = stream + plan.users[i].count; stream < end; ++stream)
                {
                    drivesW[i] += factors[i] *
                                  SquaredNorm(MultiplyMatrices(SelectRows(sent, {stream}), hop)) /
                                  plan.precoders.size();
                }
            }
        }
        double spareW = GetSpareW(amplifier);
        if (std::accumulate(drivesW.begin(), drivesW.end(), 0.0) <= BUDGET_TOLERANCE * spareW)
        {
            continue;
        }
        isExceeded = true;
        std::vector<size_t> order(drivesW.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
            return drivesW[a] < drivesW[b];
        });
        for (size_t place = 0; place < order.size(); ++place)
        {
            const double driveW = drivesW[order[place]];
            const double grantedW = std::min(driveW, spareW / (order.size() - place));
            factors[order[place]] *= grantedW < driveW ? grantedW / driveW : 1;
            spareW -= grantedW;
        }
    }
    return isExceeded ? factors : std::vector<double>();
}

void
ExpectAmplifierNoise(const Demand& demand, StreamPlan& plan)
{
    for (size_t subband = 0; subband < plan.expected.size(); ++subband)
    {
        for (const Amplifier& amplifier : *demand.amplifiers)
        {
            // Each element's noise is as one more stream.
            const PimMatrix& before = plan.expected[subband];
            const PimMatrix& hop = amplifier.fromBaseStation[subband];
            PimMatrix all(before.GetRows() + hop.GetRows(), before.GetColumns());
            std::transform(hop.GetData(),
                           hop.GetData() + hop.GetRows() * hop.GetColumns(),
                           std::copy_n(before.GetData(),
                                       before.GetRows() * before.GetColumns(),
                                       all.GetData()),
                           [amplitude = std::sqrt(amplifier.noiseW)](std::complex<double> gain) {
                               return amplitude * gain;
                           });
            plan.expected[subband] = std::move(all);
        }
    }
}

} // namespace pim

} // namespace ns3
