// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-tuning-procedure.h"

#include "pim-algebra.h"
#include "pim-amplifier-gains.h"
#include "pim-joint-search.h"
#include "pim-training-time.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"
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

/** @return the gains that keep the budgets under this beam, and when all users with data send */
std::vector<double>
GetSafeGains(const Cascade& cascade,
             const ControlSetup& setup,
             double baseStationW,
             PimSetting setting)
{
    std::vector<double> sentW;
    for (const Flow* uplink : setup.flows[1])
    {
        sentW.insert(sentW.end(),
                     setup.userAntennas,
                     uplink->HasData() ? uplink->GetTxPowerW() / setup.userAntennas : 0);
    }
    SpendBudgets(cascade, baseStationW, sentW, setting);
    return setting.gains;
}

/**
 * Scattered power drives the amplifiers too, and no precoder turns it away. This lowers gains that
 * were found for the lines of sight. Of the truth it takes only the mirror's total input power.
 */
void
AllowForScattering(const Cascade& sight,
                   const Cascade& truth,
                   const ControlSetup& setup,
                   PimSetting& setting)
{
    const double baseStationW = setup.HasData(false) ? setup.flows[0].front()->GetTxPowerW() : 0;
    const std::vector<double> believed = GetSafeGains(sight, setup, baseStationW, setting);
    const std::vector<double> safe = GetSafeGains(truth, setup, baseStationW, setting);
    for (size_t n = 0; n < setting.gains.size(); ++n)
    {
        // The input power that a gain allows goes as 1/gain², and the scattered part adds to it.
        const double scattered = std::max(std::pow(safe[n], -2) - std::pow(believed[n], -2), 0.0);
        setting.gains[n] /= std::sqrt(1 + scattered * std::pow(setting.gains[n], 2));
    }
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
    m_tuner = std::make_unique<MirrorTuner>(bank, setup);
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

void
TuningProcedure::CheckHardware(const Method& method) const
{
    const MirrorBank& bank = m_context.bank;
    if (!Searches(method) || method.mode == PimController::CODEBOOK)
    {
        return;
    }
    if (bank.CountActive() > 1)
    {
        throw PimError("A cell has ",
                       bank.CountActive(),
                       " active mirrors, and the optimizer tunes at most one. Make the others "
                       "passive, or use the MirrorMode Codebook, Random or Fixed.");
    }
    if (bank.HasTwoBounces() &&
        (method.mode == PimController::STATISTICS || m_context.estimator.UsesPilots()))
    {
        throw PimError("Paths over two mirrors are not modelled with ",
                       method.mode == PimController::STATISTICS ? "the MirrorMode Statistics"
                                                                : "Estimated ChannelKnowledge",
                       ". Use the MirrorMode Optimized with Perfect ChannelKnowledge, or turn "
                       "TwoBounces off.");
    }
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
        return 1 + std::min<size_t>(m_context.setup.beamsPerSweep, bank.CountBeams());
    }
    if (!m_context.estimator.UsesPilots())
    {
        return 0;
    }
    return method.mode == PimController::STATISTICS
               ? CountTrackingRounds(m_context.setup.GetUserCount(),
                                     bank.GetMirrorCount(),
                                     bank.GetElementCount())
               : 1 + bank.GetTrainedGroups().size();
}

void
TuningProcedure::Begin(const Method& method, PimFeedback feedback)
{
    m_method = method;
    const bool searches = Searches(method);
    CheckHardware(method);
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
        feedback.phasesRad = bank.GetSetting().phasesRad;
        feedback.sinrs = m_context.setup.SpreadOwn(feedback.sinrs);
        feedback.throughputsBps = m_context.setup.SpreadOwn(feedback.throughputsBps);
        std::vector<double> phasesRad = m_method.callback(feedback);
        CheckPhases(phasesRad, bank.GetElementCount(), "The phase callback");
        return {WithSafeGains({std::move(phasesRad)}), "the phase callback's phases", {}};
    }
    if (m_method.mode == PimController::FIXED)
    {
        return {{}, "MirrorMode is Fixed", {}};
    }
    return {WithSafeGains(bank.DrawSetting(*m_randomPhases)), "random phases", {}};
}

Cascade
TuningProcedure::GetTrueCascade() const
{
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    return bank.MakeCascade(*m_paths,
                            bank.GetHops(*m_paths),
                            setup.frequenciesHz,
                            setup.userAntennas);
}

PimSetting
TuningProcedure::WithSafeGains(PimSetting setting) const
{
    if (m_context.bank.CountActive() > 0)
    {
        setting.gains = GetSafeGains(GetTrueCascade(),
                                     m_context.setup,
                                     m_context.setup.flows[0].front()->GetTxPowerW(),
                                     setting);
    }
    return setting;
}

void
TuningProcedure::AllowForAmplifiers(const std::vector<PimMatrix>& gains,
                                    std::vector<Demand>& demands) const
{
    const std::vector<Amplifier> amplifiers =
        GetTrueCascade().GetAmplifiers(WithSafeGains(m_context.bank.GetSetting()));
    for (Demand& demand : demands)
    {
        const auto losses = GetAmplifierLosses(amplifiers, demand, gains);
        for (size_t subband = 0; subband < losses.size(); ++subband)
        {
            for (size_t user = 0; user < demand.GetUserCount(); ++user)
            {
                demand.scales[subband][user] *=
                    losses[subband][user * m_context.setup.userAntennas];
            }
        }
    }
}

void
TuningProcedure::End(const Result& result)
{
    if (!result.setting.phasesRad.empty())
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
        m_sweep->Begin(WithSafeGains(m_holdsOtherPhases
                                         ? PimSetting{std::vector<double>(bank.GetElementCount())}
                                         : bank.GetSetting()),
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
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    m_training.clear();
    m_onChannelUse();
    const bool sweeps = m_method.mode == PimController::CODEBOOK;
    const std::vector<uint32_t> users = state.RankUsersWithData();
    std::vector<Demand> demands;
    DuplexGains gains;
    Hops hops;
    if (sweeps)
    {
        gains.fill(std::make_shared<const std::vector<PimMatrix>>(m_sweep->GetBestGains()));
        demands = OpenDemands(gains[0]->size());
        if (bank.CountActive() > 0)
        {
            AllowForAmplifiers(*gains[0], demands);
        }
    }
    else
    {
        std::vector<uint32_t> aimedAt;
        std::copy_if(users.begin(),
                     users.end(),
                     std::back_inserter(aimedAt),
                     [this](uint32_t user) { return !m_context.reach.IsBackingOff(user); });
        hops = m_method.mode == PimController::STATISTICS
                   ? statistics.GetSamples()
                   : estimator.EstimateHops(bank.GetTrainedGroups());
        demands = OpenDemands(hops->size());
        m_tuner->Begin(*m_paths, hops, m_method.optimizer, aimedAt, demands);
        gains = m_tuner->GetAimedGains();
    }
    for (Demand& demand : demands)
    {
        AddCandidates(demand, *gains[demand.uplink], users);
    }
    Result result =
        state.TakesTrials() ? SearchWithTrials(demands, gains) : SearchForGrants(demands, gains);
    if (!result.setting.phasesRad.empty())
    {
        if (!sweeps && bank.CountActive() > 0)
        {
            const Cascade believed =
                bank.MakeCascade(*m_paths, hops, setup.frequenciesHz, setup.userAntennas);
            MakeRoomForSenders(believed, demands, result.setting);
            if (m_method.mode == PimController::STATISTICS)
            {
                AllowForScattering(believed, GetTrueCascade(), setup, result.setting);
            }
        }
        const bool uplink = demands.front().candidates.empty();
        const std::vector<PimMatrix> chosen =
            sweeps ? m_sweep->GetGains(result.setting) : *m_tuner->GetGains(result.setting)[uplink];
        const ModeFinder& finder = demands.front().modeFinder;
        const std::vector<PimMatrix> aimedModes = finder.Find(*gains[uplink]).gains;
        const std::vector<PimMatrix> chosenModes = finder.Find(chosen).gains;
        for (uint32_t user : users)
        {
            state.SetAimingGains(
                user,
                GetAimingGains(aimedModes, chosenModes, user, setup.GetUserCount()));
        }
    }
    End(result);
}

std::vector<Demand>
TuningProcedure::OpenDemands(size_t samples) const
{
    const ControlSetup& setup = m_context.setup;
    std::vector<Demand> demands;
    for (const bool uplink : {false, true})
    {
        if (!setup.flows[uplink].empty())
        {
            demands.push_back(
                m_context.state.MakeDemand(uplink, setup.frequenciesHz.size(), false));
            RepeatSubbands(demands.back(), samples);
        }
    }
    return demands;
}

void
TuningProcedure::AddCandidates(Demand& demand,
                               const std::vector<PimMatrix>& gains,
                               const std::vector<uint32_t>& users)
{
    const auto& [setup, bank, estimator, statistics, state, reach, turns] = m_context;
    const double symbols = setup.GetSymbols(setup.frame);
    const std::vector<PimMatrix> modes = demand.modeFinder.Find(gains).gains;
    state.AddCandidates(demand, modes, {});
    for (uint32_t user : users)
    {
        const double rate = demand.GetRankAlone(user, demand.GetSnrs(modes, user), symbols).rate;
        const bool hasUntriedBeams =
            m_method.mode == PimController::CODEBOOK && !m_sweep->HasHeardAll(user);
        state.SetAimedRate(demand.uplink, user, rate);
        reach.SetAwaitsMirror(demand.uplink, user, rate > 0 || hasUntriedBeams);
        NS_LOG_DEBUG("Cell " << setup.baseStationId << ": with the mirror turned to it, user "
                             << user << " would " << (demand.uplink ? "send " : "get ") << rate
                             << " bit/s/Hz");
    }
}

TuningProcedure::Result
TuningProcedure::SearchForGrants(const std::vector<Demand>& demands, const DuplexGains& aimed)
{
    const bool onlySenders = demands.front().candidates.empty();
    const std::vector<PimMatrix>& gains = *aimed[onlySenders];
    const Demand demand = MirrorTurns::Merge(demands, gains.front().GetColumns());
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
        result.setting = m_sweep->Choose({demand}, {set}, true);
        return result;
    }
    // An active mirror needs other gains for the uplink than for the downlink that stands for it.
    const bool amplifiesUplink = onlySenders && m_context.bank.CountActive() > 0;
    result.setting = m_tuner->Optimize(amplifiesUplink ? demands.back() : demand, set);
    result.reason = "the optimizer's phases for the scheduler's grants";
    m_tuner->Accept(result.setting);
    return result;
}

TuningProcedure::Result
TuningProcedure::SearchWithTrials(const std::vector<Demand>& demands, const DuplexGains& gains)
{
    if (m_method.mode == PimController::CODEBOOK)
    {
        std::vector<ScheduledSet> sets;
        sets.reserve(demands.size());
        for (const Demand& demand : demands)
        {
            sets.push_back(RankByPriority(demand, *gains[demand.uplink]));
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
    const char* reason =
        choice.setting.phasesRad.empty() ? NOBODY : "the greatest weighted sum rate";
    return {std::move(choice.setting), reason, std::move(choice.users)};
}

const std::vector<uint32_t>&
TuningProcedure::GetUntunedUsers() const
{
    return m_tuner->GetLeftOut();
}

} // namespace pim

} // namespace ns3
