// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-tuning-procedure.h"

#include "pim-algebra.h"
#include "pim-joint-search.h"
#include "pim-training-time.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimTuningProcedure");

namespace pim
{

namespace
{

/** A training meets the channel of each frame that it spans, and of at least this many instants. */
constexpr int64_t MIN_TRAINING_PARTS = 4;

constexpr auto NOBODY = "no setting of the mirror would serve a user with data";
constexpr auto BEST_BEAM = "the best beam that the users reported";

/** @return the ratio of the powers of each of a user's eigenmodes; none if one would be infinite */
std::vector<double>
GetAimingGains(const std::vector<PimMatrix>& aimed,
               const std::vector<PimMatrix>& chosen,
               uint32_t user,
               size_t users)
{
    std::vector<double> factors;
    for (size_t row = user; row < chosen.front().GetRows(); row += users)
    {
        const double power = GetMeanRowPower(chosen, row);
        const double aimedPower = GetMeanRowPower(aimed, row);
        if (power == 0 && (row == user || aimedPower > 0))
        {
            return {};
        }
        factors.push_back(power > 0 ? aimedPower / power : 1);
    }
    return factors;
}

template <typename Value>
std::vector<Value>
Repeat(std::vector<Value> values, size_t count)
{
    values.reserve(count);
    for (size_t i = 0; values.size() < count; ++i)
    {
        values.push_back(values[i]);
    }
    return values;
}

/** Makes a demand fit for samples of the channel, which take the subbands in turn. */
void
RepeatSubbands(Demand& demand, size_t samples)
{
    const auto repeat = [samples](Gains& whiteners) {
        if (whiteners && whiteners->size() < samples)
        {
            whiteners = std::make_shared<const std::vector<PimMatrix>>(Repeat(*whiteners, samples));
        }
    };
    demand.scales = Repeat(std::move(demand.scales), samples);
    std::vector<Gains>& atUsers = demand.modeFinder.userWhiteners;
    std::for_each(atUsers.begin(), atUsers.end(), repeat);
    repeat(demand.modeFinder.baseStationWhiteners);
}

} // namespace

TuningProcedure::TuningProcedure(const Context& context,
                                 std::shared_ptr<Paths> paths,
                                 Ptr<UniformRandomVariable> randomPhases,
                                 std::function<void()> onChannelUse,
                                 std::function<void(const Result&)> onEnd)
    : m_context(context),
      m_paths(std::move(paths)),
      m_randomPhases(randomPhases),
      m_onChannelUse(std::move(onChannelUse)),
      m_onEnd(std::move(onEnd))
{
    Reset();
}

void
TuningProcedure::Reset()
{
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    m_tuner = std::make_unique<MirrorTuner>(bank, setup.precoder, setup.userAntennas);
    m_sweep = std::make_unique<BeamSweep>(bank, m_paths, setup.GetUserCount(), setup.userAntennas);
    estimator.ForgetErrors();
    reach.ForgetFailures();
    turns.ForgetDeficits();
}

void
TuningProcedure::ChangeUsers(const UserChange& change, std::shared_ptr<Paths> paths)
{
    m_paths = std::move(paths);
    m_tuner->ChangeUsers(change);
    m_sweep->ChangeUsers(change, m_paths);
    for (uint32_t user = 0; user < change.formerIndices.size(); ++user)
    {
        if (!change.formerIndices[user])
        {
            // Else a blocked user would count as out of reach, and lose its packets.
            m_context.reach.SetAwaitsMirror(false, user, Searches(m_method));
            m_context.reach.SetAwaitsMirror(true, user, Searches(m_method));
        }
    }
}

bool
TuningProcedure::Searches(const Method& method) const
{
    return m_context.bank.IsEnabled() && method.callback.IsNull() &&
           method.mode != PimController::RANDOM && method.mode != PimController::FIXED;
}

int64_t
TuningProcedure::CountTrainingRounds(const Method& method) const
{
    const MirrorBank& bank = m_context.bank;
    if (!Searches(method))
    {
        return 0;
    }
    if (method.mode == PimController::CODEBOOK)
    {
        return 1 + std::min<size_t>(m_context.setup.beamsPerSweep, bank.GetElementCount());
    }
    if (!m_context.estimator.UsesPilots())
    {
        return 0;
    }
    return method.mode == PimController::STATISTICS
               ? CountTrackingRounds(m_context.setup.GetUserCount(),
                                     bank.GetMirrorCount(),
                                     bank.GetElementCount())
               : 1 + bank.GetGroups().size();
}

void
TuningProcedure::Begin(const Method& method, PimFeedback feedback)
{
    m_method = method;
    const bool searches = Searches(method);
    for (uint32_t user = 0; user < m_context.setup.GetUserCount(); ++user)
    {
        m_context.state.SetAimingGains(user, {});
        for (const bool uplink : {false, true})
        {
            m_context.state.SetAimedRate(uplink, user, 0);
            m_context.reach.SetAwaitsMirror(uplink, user, searches);
        }
    }
    if (!searches)
    {
        End(TakePhases(std::move(feedback)));
    }
    else if (const int64_t rounds = CountTrainingRounds(method); rounds > 0)
    {
        BeginTraining(rounds);
    }
    else
    {
        if (method.mode == PimController::OPTIMIZED)
        {
            m_context.estimator.Train(m_context.bank.GetAllStates());
        }
        Search();
    }
}

TuningProcedure::Result
TuningProcedure::TakePhases(PimFeedback feedback) const
{
    MirrorBank& bank = m_context.bank;
    if (!bank.IsEnabled())
    {
        return {{}, "the cell has no mirror that is on", {}};
    }
    if (!m_method.callback.IsNull())
    {
        feedback.phasesRad = bank.GetPhases();
        feedback.sinrs = m_context.setup.SpreadOwn(feedback.sinrs);
        feedback.throughputsBps = m_context.setup.SpreadOwn(feedback.throughputsBps);
        std::vector<double> phasesRad = m_method.callback(feedback);
        CheckPhases(phasesRad, bank.GetElementCount(), "The phase callback");
        return {std::move(phasesRad), "the phase callback's phases", {}};
    }
    if (m_method.mode == PimController::FIXED)
    {
        return {{}, "MirrorMode is Fixed", {}};
    }
    std::vector<double> phasesRad(bank.GetElementCount());
    std::generate(phasesRad.begin(), phasesRad.end(), [this] {
        return m_randomPhases->GetValue(0, 2 * M_PI);
    });
    return {std::move(phasesRad), "random phases", {}};
}

void
TuningProcedure::End(const Result& result)
{
    if (!result.phasesRad.empty())
    {
        m_holdsOtherPhases =
            m_method.mode != PimController::CODEBOOK || !m_method.callback.IsNull();
    }
    m_onEnd(result);
}

void
TuningProcedure::BeginTraining(int64_t rounds)
{
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    if (m_method.mode == PimController::CODEBOOK)
    {
        // Phases of another method would beat every beam, and pass for the codebook's.
        m_sweep->Begin(m_holdsOtherPhases ? std::vector<double>(bank.GetElementCount())
                                          : bank.GetPhases(),
                       rounds - 1,
                       state.RankUsersWithData());
    }
    const Time duration = (estimator.GetPilotTime() + bank.GetSwitchingDelay()) * rounds;
    NS_LOG_INFO("Cell " << setup.baseStationId << ": training with " << rounds
                        << " settings of the mirror, for " << duration.As(Time::MS));
    const int64_t steps = duration.GetTimeStep();
    const int64_t parts =
        std::min(rounds, std::max(MIN_TRAINING_PARTS, steps / setup.frame.GetTimeStep() + 1));
    for (int64_t part = 0; part < parts; ++part)
    {
        m_training.push_back(Simulator::Schedule(TimeStep(steps / parts * part + steps / parts / 2),
                                                 &TuningProcedure::Train,
                                                 this,
                                                 rounds * (part + 1) / parts));
    }
    m_training.push_back(Simulator::Schedule(duration, &TuningProcedure::Search, this));
}

bool
TuningProcedure::IsTraining() const
{
    return !m_training.empty();
}

void
TuningProcedure::CancelTraining()
{
    for (EventId& step : m_training)
    {
        step.Cancel();
    }
    m_training.clear();
    m_context.estimator.DiscardTraining();
}

void
TuningProcedure::Train(int64_t roundsDone)
{
    m_context.estimator.Observe(m_context.bank.GetAllStates());
    if (m_method.mode == PimController::CODEBOOK)
    {
        m_sweep->TryUpTo(roundsDone);
    }
    else if (m_method.mode == PimController::OPTIMIZED)
    {
        m_context.estimator.Train(m_context.bank.GetAllStates());
    }
}

void
TuningProcedure::Search()
{
    m_training.clear();
    m_onChannelUse();
    const bool sweeps = m_method.mode == PimController::CODEBOOK;
    const std::vector<uint32_t> users = m_context.state.RankUsersWithData();
    if (!sweeps)
    {
        std::vector<uint32_t> aimedAt;
        std::copy_if(users.begin(),
                     users.end(),
                     std::back_inserter(aimedAt),
                     [this](uint32_t user) { return !m_context.reach.IsBackingOff(user); });
        m_tuner->Begin(m_method.mode == PimController::STATISTICS
                           ? m_context.statistics.GetSamples()
                           : m_context.estimator.EstimateHops(m_context.bank.GetGroups()),
                       m_method.optimizer,
                       aimedAt);
    }
    const std::vector<PimMatrix> gains =
        sweeps ? m_sweep->GetBestGains() : m_tuner->GetAimedGains();
    const std::vector<Demand> demands = MakeDemands(gains, users);
    const Result result =
        m_context.state.TakesTrials()
            ? SearchWithTrials(demands, gains)
            : SearchForGrants(MirrorTurns::Merge(demands, gains.front().GetColumns()), gains);
    if (!result.phasesRad.empty())
    {
        const std::vector<PimMatrix> chosen =
            sweeps ? m_sweep->GetGains(result.phasesRad) : m_tuner->GetGains(result.phasesRad);
        const ModeFinder& finder = demands.front().modeFinder;
        const std::vector<PimMatrix> aimedModes = finder.Find(gains).gains;
        const std::vector<PimMatrix> chosenModes = finder.Find(chosen).gains;
        for (uint32_t user : users)
        {
            m_context.state.SetAimingGains(
                user,
                GetAimingGains(aimedModes, chosenModes, user, m_context.setup.GetUserCount()));
        }
    }
    End(result);
}

std::vector<Demand>
TuningProcedure::MakeDemands(const std::vector<PimMatrix>& gains,
                             const std::vector<uint32_t>& users)
{
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    const double symbols = setup.GetSymbols(setup.frame);
    std::vector<Demand> demands;
    for (const bool uplink : {false, true})
    {
        if (setup.flows[uplink].empty())
        {
            continue;
        }
        Demand& demand =
            demands.emplace_back(state.MakeDemand(uplink, setup.frequenciesHz.size(), false));
        RepeatSubbands(demand, gains.size());
        const std::vector<PimMatrix> modes = demand.modeFinder.Find(gains).gains;
        state.AddCandidates(demand, modes, {});
        for (uint32_t user : users)
        {
            const double rate =
                demand.GetRankAlone(user, demand.GetSnrs(modes, user), symbols).rate;
            const bool hasUntriedBeams =
                m_method.mode == PimController::CODEBOOK && !m_sweep->HasHeardAll(user);
            state.SetAimedRate(uplink, user, rate);
            reach.SetAwaitsMirror(uplink, user, rate > 0 || hasUntriedBeams);
            NS_LOG_DEBUG("Cell " << setup.baseStationId << ": with the mirror turned to it, user "
                                 << user << " would " << (uplink ? "send " : "get ") << rate
                                 << " bit/s/Hz");
        }
    }
    return demands;
}

TuningProcedure::Result
TuningProcedure::SearchForGrants(const Demand& demand, const std::vector<PimMatrix>& gains)
{
    const ScheduledSet set = m_context.turns.GrantInterval(demand, gains);
    if (set.empty())
    {
        return {{}, demand.candidates.empty() ? NOBODY : "the scheduler granted nobody", {}};
    }
    Result result{{}, BEST_BEAM, GetUsers(set)};
    // With geometry, one who fails in a group will still be given a beam of its own.
    if (set.size() == 1 || !m_context.setup.hasGeometry)
    {
        for (uint32_t user : result.users)
        {
            m_context.reach.NoteTunedFor(user);
        }
    }
    if (m_method.mode == PimController::CODEBOOK)
    {
        result.phasesRad = m_sweep->Choose({demand}, {set}, true);
        return result;
    }
    result.phasesRad = m_tuner->Optimize(demand, set);
    result.reason = "the optimizer's phases for the scheduler's grants";
    m_tuner->Accept(result.phasesRad);
    return result;
}

TuningProcedure::Result
TuningProcedure::SearchWithTrials(const std::vector<Demand>& demands,
                                  const std::vector<PimMatrix>& gains)
{
    if (m_method.mode == PimController::CODEBOOK)
    {
        std::vector<ScheduledSet> sets;
        sets.reserve(demands.size());
        for (const Demand& demand : demands)
        {
            sets.push_back(RankByPriority(demand, gains));
        }
        return {m_sweep->Choose(demands, sets, false), BEST_BEAM, {}};
    }
    JointChoice choice = ChooseJointly(*m_tuner, demands);
    for (const auto* users : {&choice.users, &choice.unreachable})
    {
        for (uint32_t user : *users)
        {
            m_context.reach.NoteTunedFor(user);
        }
    }
    const char* reason = choice.phasesRad.empty() ? NOBODY : "the greatest weighted sum rate";
    return {std::move(choice.phasesRad), reason, std::move(choice.users)};
}

const std::vector<uint32_t>&
TuningProcedure::GetUntunedUsers() const
{
    return m_tuner->GetLeftOut();
}

} // namespace pim

} // namespace ns3
