// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROLLER_H
#define PIM_CONTROLLER_H

#include "pim-optimizer.h"
#include "pim-plan.h"
#include "pim-scheduler.h"

#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <functional>
#include <memory>
#include <optional>

namespace ns3
{

namespace pim
{
class BeamSweep;
class ChannelEstimator;
class Flow;
class MirrorBank;
class MirrorTuner;
class TrueChannel;
class SchedulerState;
struct CellSetup;
struct Demand;
} // namespace pim

/**
 * Chooses a cell's users, phases and powers together once in each interval, and the users, precoder
 * and powers again in each frame. It works on what it believes the channels to be.
 *
 * PimHelper makes it. Users are counted from 0, in the order in which they were installed.
 */
class PimController : public Object
{
  public:
    /** Where the phases come from, unless a callback gives them. */
    enum MirrorMode
    {
        OPTIMIZED, //!< From the optimiser.
        RANDOM,    //!< Drawn anew in each interval.
        CODEBOOK,  //!< The best beam that the users report.
        FIXED      //!< The controller leaves them alone.
    };

    /** What the controller knows of the channels. */
    enum ChannelKnowledge
    {
        PERFECT,  //!< Everything, for free.
        ESTIMATED //!< What pilots tell, for their airtime.
    };

    /** Returns a phase in radians for each element, one mirror after the other. */
    using PhaseCallback = Callback<std::vector<double>, const PimFeedback&>;

    using PlanTracedCallback = void (*)(const PimPlan& plan);
    using OutageTracedCallback = void (*)(uint32_t user);

    static TypeId GetTypeId();
    PimController();
    ~PimController() override;

    /** Sets a positive weight for each user, before the first frame. */
    void SetWeights(const std::vector<double>& weights);

    /** Sets each user's minimum rate in bit/s/Hz in place of MinRate, before the first frame. */
    void SetMinRates(const std::vector<double>& minRates);

    /** Takes the phases from outside at each tuning, in place of MirrorMode. */
    void SetPhaseCallback(PhaseCallback callback);

    /** @return the outages so far: one for each user in each frame */
    uint64_t GetOutageCount() const;

    /** @return the outages' share of the frames in which a user had data waiting */
    double GetOutageShare() const;

    /** @return the share of the frames with data that went to pilots, training and switching */
    double GetTrainingShare() const;

    /** Fixes the random streams. @return how many were used */
    int64_t AssignStreams(int64_t stream);

    /**
     * @internal Takes charge of a cell. The MAC calls the methods below, in their order.
     * @param frame zero for one frame in each tuning interval
     * @param downlinks each user's flow; they outlive the frames
     * @param uplinks likewise, or none
     */
    void Attach(std::shared_ptr<const pim::CellSetup> cell,
                pim::TrueChannel& trueChannel,
                Time frame,
                const std::vector<pim::Flow*>& downlinks,
                const std::vector<pim::Flow*>& uplinks);

    /** @internal @return the interval in use */
    Time GetTuningInterval() const;

    /** @internal @return whether the channel moves on between an estimate and its data */
    bool EstimatesAge() const;

    /** @internal @return whether frames must go on without data, to keep the estimates' age true */
    bool NeedsIdleFrames() const;

    /** @internal Asks to be called whenever the controller looks at the channel. */
    void AddChannelUseCallback(Callback<void> callback);

    /**
     * @internal Trains and tunes the mirrors if that is due, and estimates the channel.
     * @param onReady is called when data can be sent
     * @return whether there is data; if not, nothing is done
     */
    bool BeginFrame(std::function<void()> onReady);

    /**
     * @internal @return the most of these symbols that the uplink may take: the usual share, unless
     * one direction is out of reach or had better wait for its turn of the mirror
     */
    double GetUplinkShare(double symbols, double usualShare) const;

    /** @internal @return a plan for at most these symbols, whose precoders are receive combiners */
    std::shared_ptr<const PimPlan> PlanUplink(double symbols);

    /** @internal @return a plan for blocks of these symbols */
    std::shared_ptr<const PimPlan> PlanDownlink(double symbols);

    /** @internal @return the uplink's plan as it begins, which perfect knowledge keeps fresh */
    std::shared_ptr<const PimPlan> UpdateUplinkPlan();

    /** @internal Learns, in the middle of a direction's blocks, how far the estimate has aged. */
    void MeasureAging(bool uplink);

    /** @internal Notes what the receiver of one block measured, and what arrived. */
    void Report(bool uplink,
                uint32_t user,
                const std::vector<double>& externalW,
                double sinr,
                double deliveredBits);

    /** @internal Drops the packets of users who have been out of reach for too long. */
    void EndFrame();

  protected:
    void DoDispose() override;

  private:
    /** A plan, and what it was made from. */
    struct Planned;

    enum Precoder
    {
        ZF,
        WMMSE
    };

    PimPrecoder GetPrecoder() const;

    /** Throws unless the values are one for each user, in time, and at least the least. */
    void CheckPerUser(const std::vector<double>& values, const char* what, double least) const;

    /** Reads and checks the settings that a user may give after installing. */
    void Start();
    void CheckAirtime() const;
    void WarnOfIdleSettings() const;
    void WarnOfStarvedUsers() const;

    /** @return whether the controller itself looks for the phases of a mirror that is on */
    bool SearchesPhases() const;
    int64_t GetTrainingRounds() const;
    Time GetTrainingTime() const;
    Time GetFramePilotTime() const;

    void BeginTuning();
    void Train(int64_t roundsDone);
    void ChoosePhases();

    /** @return whom a scheduler without trials wants the mirror tuned for */
    std::vector<PimCandidate> GrantInterval(const pim::Demand& demand,
                                            const std::vector<PimMatrix>& gains);

    /** @param phasesRad empty to leave the mirrors as they are */
    void EndTuning(const std::vector<double>& phasesRad);
    void EstimateGains();
    Ptr<PimScheduler> GetUplinkScheduler() const;

    /** @param symbols of this frame's block; none for the whole of the next interval */
    pim::Demand MakeDemand(bool uplink,
                           const std::vector<PimMatrix>& gains,
                           std::optional<double> symbols) const;
    std::vector<PimGrant> GrantDownlink(const pim::Demand& demand,
                                        const std::vector<PimMatrix>& gains);

    MirrorMode m_mirrorMode{OPTIMIZED};
    ChannelKnowledge m_knowledge{PERFECT};
    Precoder m_precoder{ZF};
    Time m_tuningInterval;
    Time m_averagingWindow;
    Time m_unreachableTimeout;
    Time m_estimationDelay;
    Time m_pilotDuration;
    double m_pilotBoostDb{0};
    double m_minRate{0};
    uint32_t m_groupSize{1};
    uint32_t m_beamsPerSweep{0};
    Ptr<PimOptimizer> m_optimizer;
    Ptr<PimScheduler> m_scheduler;
    std::vector<double> m_weights;
    std::vector<double> m_minRates;
    PhaseCallback m_phaseCallback;
    Ptr<UniformRandomVariable> m_randomPhases;
    Ptr<NormalRandomVariable> m_estimationErrors;

    std::shared_ptr<const pim::CellSetup> m_cell;
    bool m_hasGeometry{false};
    Time m_frame;
    Time m_interval;
    std::unique_ptr<pim::MirrorBank> m_bank;
    std::unique_ptr<pim::ChannelEstimator> m_estimator;
    std::unique_ptr<pim::SchedulerState> m_state;
    std::unique_ptr<pim::MirrorTuner> m_tuner;
    std::unique_ptr<pim::BeamSweep> m_sweep;
    Ptr<PimScheduler> m_fairUplink;
    Ptr<PimScheduler> m_roundRobinUplink;

    Time m_nextTuning;
    Time m_frameStart;
    std::function<void()> m_onReady;
    bool m_isIntervalNew{false};           //!< The scheduler has not yet been told of it.
    std::vector<PimGrant> m_tuningGrants;  //!< They are this frame's grants too.
    std::optional<uint32_t> m_overdueUser; //!< In this interval it shares no frame with others.
    std::shared_ptr<Planned> m_downlink;
    std::shared_ptr<Planned> m_uplink;

    size_t m_users{0};
    bool m_started{false};
    uint64_t m_outages{0};
    uint64_t m_demands{0};
    Time m_trainingAirtime;
    Time m_busyAirtime;
    TracedCallback<const PimPlan&> m_planTrace;
    TracedCallback<uint32_t> m_outageTrace;
    TracedCallback<> m_channelUseTrace;
};

} // namespace ns3

#endif // PIM_CONTROLLER_H
