// SPDX-License-Identifier: GPL-2.0-only

#include "pim-planner.h"

#include "pim-algebra.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{
namespace
{

std::vector<uint32_t>
GetUsers(const Service& service)
{
    std::vector<uint32_t> users;
    users.reserve(service.grants.size());
    for (const PimGrant& grant : service.grants)
    {
        users.push_back(grant.user);
    }
    return users;
}

void
Remove(Service& service, size_t index)
{
    service.grants.erase(service.grants.begin() + index);
    service.maxSinrs.erase(service.maxSinrs.begin() + index);
}

/** Sets a problem's per-user vectors. */
void
SetService(PimProblem& problem, const Service& service)
{
    problem.weights.clear();
    problem.minRates.clear();
    problem.maxSinrs = service.maxSinrs;
    for (size_t i = 0; i < service.grants.size(); ++i)
    {
        problem.weights.push_back(service.grants[i].weight);
        // An emptying queue needs no more than its cap, whatever is due to the user.
        problem.minRates.push_back(
            std::min(service.grants[i].minRate, std::log2(1 + service.maxSinrs[i]) * (1 - 1e-12)));
    }
}

PimSolution
Precode(const PimProblem& problem, std::vector<double> phasesRad = {})
{
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startPhasesRad = std::move(phasesRad);
    return PimSolve(problem, options);
}

PimSolution
Precode(PimPrecoder precoder, const std::vector<PimMatrix>& gains, const Service& service)
{
    PimProblem problem;
    problem.precoder = precoder;
    SetService(problem, service);
    const auto users = GetUsers(service);
    for (const PimMatrix& subband : gains)
    {
        problem.subbands.push_back({{}, {}, SelectRows(subband, users)});
    }
    return Precode(problem);
}

PimProblem
Pose(PimProblem problem, const std::vector<PimHops>& hops, const Service& service)
{
    const auto users = GetUsers(service);
    for (const PimHops& subband : hops)
    {
        problem.subbands.push_back(
            {subband.h1, SelectRows(subband.h2, users), SelectRows(subband.hd, users)});
    }
    SetService(problem, service);
    return problem;
}

/** @return the user whose leaving helps most: the dearest, or for want of rank the last */
size_t
ChooseLeaver(const PimSolution& failed, const Service& service)
{
    const auto& costs = failed.minRateCostsW;
    return failed.status == PimStatus::INFEASIBLE
               ? std::max_element(costs.begin(), costs.end()) - costs.begin()
               : service.grants.size() - 1;
}

} // namespace

bool
Service::Has(uint32_t user) const
{
    return std::any_of(grants.begin(), grants.end(), [user](const PimGrant& grant) {
        return grant.user == user;
    });
}

Service
Service::KeepThoseOf(const Service& other) const
{
    Service kept = *this;
    for (size_t index = grants.size(); index-- > 0;)
    {
        if (!other.Has(grants[index].user))
        {
            Remove(kept, index);
        }
    }
    return kept;
}

bool
Service::operator==(const Service& other) const
{
    return maxSinrs == other.maxSinrs &&
           std::equal(grants.begin(),
                      grants.end(),
                      other.grants.begin(),
                      other.grants.end(),
                      [](const PimGrant& a, const PimGrant& b) {
                          return a.user == b.user && a.weight == b.weight && a.minRate == b.minRate;
                      });
}

Service
Schedule(PimScheduler& scheduler,
         const std::vector<PimCandidate>& candidates,
         const std::vector<PimMatrix>& gains,
         bool newInterval)
{
    Service service{scheduler.Schedule(candidates, gains, newInterval), {}};
    const auto refuse = [&scheduler](const auto&... parts) {
        return PimError("The scheduler ",
                        scheduler.GetInstanceTypeId().GetName(),
                        " granted ",
                        parts...);
    };
    const size_t antennas = gains.front().GetColumns();
    if (service.grants.size() > antennas)
    {
        throw refuse(service.grants.size(),
                     " users. Grant at most one for each of the ",
                     antennas,
                     " antennas.");
    }
    std::sort(service.grants.begin(),
              service.grants.end(),
              [](const PimGrant& a, const PimGrant& b) { return a.user < b.user; });
    auto candidate = candidates.begin();
    for (const PimGrant& grant : service.grants)
    {
        candidate = std::find_if(candidate, candidates.end(), [&grant](const PimCandidate& c) {
            return c.user == grant.user;
        });
        if (candidate == candidates.end())
        {
            throw refuse("user ",
                         grant.user,
                         ", who is no candidate or came twice. Grant each candidate at most once.");
        }
        if (!(std::isfinite(grant.weight) && grant.weight > 0 && std::isfinite(grant.minRate) &&
              grant.minRate >= 0))
        {
            throw refuse("user ",
                         grant.user,
                         " the weight ",
                         grant.weight,
                         " and the minimum rate ",
                         grant.minRate,
                         ". Both must be finite, the weight positive and the rate not negative.");
        }
        service.maxSinrs.push_back((candidate++)->maxSinr);
    }
    return service;
}

std::vector<double>
TunePhases(PimOptimizer& optimizer,
           const PimProblem& shape,
           const std::vector<PimHops>& hops,
           Service& service,
           std::vector<double> phasesRad)
{
    while (!service.grants.empty())
    {
        const PimProblem problem = Pose(shape, hops, service);
        phasesRad = optimizer.Optimize(problem, phasesRad);
        CheckPhases(phasesRad,
                    hops.front().h1.GetRows(),
                    "The optimizer " + optimizer.GetInstanceTypeId().GetName());
        if (*std::max_element(problem.minRates.begin(), problem.minRates.end()) == 0)
        {
            break;
        }
        const PimSolution solution = Precode(problem, phasesRad);
        if (solution.status == PimStatus::OK)
        {
            break;
        }
        Remove(service, ChooseLeaver(solution, service));
    }
    return phasesRad;
}

double
GetWeightedRate(const PimProblem& shape,
                const std::vector<PimHops>& hops,
                const Service& service,
                const std::vector<double>& phasesRad)
{
    if (service.grants.empty())
    {
        return 0;
    }
    const PimProblem problem = Pose(shape, hops, service);
    const std::vector<double> rates = Precode(problem, phasesRad).rates;
    return std::inner_product(rates.begin(), rates.end(), problem.weights.begin(), 0.0);
}

PimPlan
PlanDownlink(PimPrecoder precoder,
             const std::vector<PimMatrix>& gains,
             const Service& service,
             const std::vector<uint32_t>& firstToLeave)
{
    Service served = service;
    PimSolution solution;
    while (!served.grants.empty())
    {
        solution = Precode(precoder, gains, served);
        if (solution.status == PimStatus::OK)
        {
            break;
        }
        const auto users = GetUsers(served);
        const auto untuned = std::find_first_of(users.begin(),
                                                users.end(),
                                                firstToLeave.begin(),
                                                firstToLeave.end());
        Remove(served,
               untuned != users.end() ? untuned - users.begin() : ChooseLeaver(solution, served));
    }

    // One who left early may fit again, now that others have left too.
    if (served.grants.size() + 1 < service.grants.size())
    {
        size_t place = 0;
        for (size_t i = 0; i < service.grants.size(); ++i)
        {
            if (place == served.grants.size() ||
                served.grants[place].user != service.grants[i].user)
            {
                served.grants.insert(served.grants.begin() + place, service.grants[i]);
                served.maxSinrs.insert(served.maxSinrs.begin() + place, service.maxSinrs[i]);
                PimSolution tried = Precode(precoder, gains, served);
                if (tried.status != PimStatus::OK)
                {
                    Remove(served, place);
                    continue;
                }
                solution = std::move(tried);
            }
            ++place;
        }
    }
    if (served.grants.empty())
    {
        return {};
    }
    return {GetUsers(served), std::move(solution.precoders), std::move(solution.sinrs)};
}

PimPlan
PlanUplink(const std::vector<PimMatrix>& gains, const Service& service)
{
    PimPlan plan;
    plan.users = GetUsers(service);
    if (!plan.users.empty())
    {
        for (const PimMatrix& subband : gains)
        {
            plan.precoders.push_back(
                MakeCombiners(SelectRows(subband, plan.users), plan.sinrs.emplace_back()));
        }
    }
    return plan;
}

} // namespace pim

} // namespace ns3
