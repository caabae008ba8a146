// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TUNING_PROCEDURE_H
#define PIM_TUNING_PROCEDURE_H

#include "pim-beam-sweep.h"
#include "pim-channel-estimator.h"
#include "pim-channel-statistics.h"
#include "pim-controller.h"
#include "pim-mirror-tuner.h"
#include "pim-mirror-turns.h"

#include "ns3/event-id.h"

namespace ns3
{

namespace pim
{

/** The steps that find the mirrors' phases once in each interval: training, and the search. */
class TuningProcedure
{
  public:
    /** The controller's settings that say how phases are found. They hold for a whole tuning. */
    struct Method
    {
        PimController::MirrorMode mode;
        PimController::PhaseCallback callback; //!< Prevails over the mode.
        Ptr<PimOptimizer> optimizer;
    };

    struct Result
    {
        PimSetting setting; //!< Without phases to leave the mirrors as they are.
        const char* reason;
        std::vector<uint32_t> users; //!< Whom a search found the phases for.
    };

    /** What a tuning asks and tells. All of it outlives this object. */
    struct Context
    {
        const ControlSetup& setup;
        MirrorBank& bank;
        ChannelEstimator& estimator;
        ChannelStatistics& statistics;
        SchedulerState& state;
        ReachMonitor& reach;
        MirrorTurns& turns;
    };

    /**
     * @param onChannelUse is called when a search looks at the channel
     * @param onEnd is called at the end of each tuning
     */
    TuningProcedure(const Context& context,
                    std::shared_ptr<Paths> paths,
                    Ptr<UniformRandomVariable> randomPhases,
                    std::function<void()> onChannelUse,
                    std::function<void(const Result&)> onEnd);

    /** The mirror stays as it is, and one who arrives waits for the next tuning. */
    void ChangeUsers(const UserChange& change, std::shared_ptr<Paths> paths);

    /** Throws if a method cannot tune the mirrors as they are now. */
    void CheckHardware(const Method& method) const;

    /** @return the rounds of pilots that a tuning by this method needs */
    int64_t CountTrainingRounds(const Method& method) const;

    /** @param feedback of the interval that has ended, for the callback */
    void Begin(const Method& method, PimFeedback feedback);

    /** @return whether a training is on the air */
    bool IsTraining() const;

    /** Gives up the training that is on the air. */
    void CancelTraining();

    /** Forgets all that earlier tunings found or tried. */
    void Reset();

    /** @return the users that were granted, but that the phases were not tuned for */
    const std::vector<uint32_t>& GetUntunedUsers() const;

  private:
    /** @return whether the controller itself looks for the phases of a mirror that is on */
    bool Searches(const Method& method) const;

    /** @return the phases of a method that needs no search */
    Result TakePhases(PimFeedback feedback) const;

    /** @return the true hops, of which a method without CSI may use only the amplifiers' powers */
    Cascade GetTrueCascade() const;

    /** @return the setting, with gains that keep active mirrors within budget under any beam */
    PimSetting WithSafeGains(PimSetting setting) const;

    /** Lets the demands count the amplifiers' noise, which all beams of a sweep share. */
    void AllowForAmplifiers(const std::vector<PimMatrix>& gains,
                            std::vector<Demand>& demands) const;

    void End(const Result& result);
    void BeginTraining(int64_t rounds);
    void Train(int64_t roundsDone);
    void Search();

    /** @return the demand of each direction for the next interval, as yet without candidates */
    std::vector<Demand> OpenDemands(size_t samples) const;

    /**
     * Judges each user by what it would get with the mirror turned to it.
     * @param gains each user's with the mirror turned to it
     */
    void AddCandidates(Demand& demand,
                       const std::vector<PimMatrix>& gains,
                       const std::vector<uint32_t>& users);

    /** The paper's order: the scheduler grants users, and the phases are found for those. */
    Result SearchForGrants(const std::vector<Demand>& demands, const DuplexGains& aimed);

    /** Users and phases together, with a scheduler that takes trials. */
    Result SearchWithTrials(const std::vector<Demand>& demands, const DuplexGains& gains);

    Context m_context;
    std::shared_ptr<Paths> m_paths;
    Ptr<UniformRandomVariable> m_randomPhases;
    std::function<void()> m_onChannelUse;
    std::function<void(const Result&)> m_onEnd;
    Method m_method{};
    std::unique_ptr<MirrorTuner> m_tuner;
    std::unique_ptr<BeamSweep> m_sweep;
    bool m_holdsOtherPhases{false};  //!< The last phases that were set came from no sweep.
    std::vector<EventId> m_training; //!< Its steps; empty unless it is on the air.
};

} // namespace pim

} // namespace ns3

#endif // PIM_TUNING_PROCEDURE_H
