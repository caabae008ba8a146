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
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{
class Flow;
class TrueChannel;
struct CellSetup;
struct ControlSetup;
struct FramePlan;
struct StreamPlan;
struct StreamReport;
struct Tiling;
} // namespace pim

/**
 * @ingroup pim
 *
 * Controls one cell. Once in each TuningInterval it chooses the users, the mirrors' phases and the
 * powers together, and in each frame it chooses the users, precoder and powers again. It works on
 * its estimate of the channel, which ChannelKnowledge makes exact or not.
 *
 * PimHelper makes it, and takes its attributes through SetControllerAttribute. MirrorMode, MinRate,
 * MinRates, Weights, Optimizer and Scheduler can also change during a run. The other
 * attributes can change until the first frame. Users are counted from 0, in the order in
 * which they were installed. In a cell of PimHelper::InstallCell, the attributes and the traces
 * count all users of the gateway, so that a user keeps its number through a handover.
 *
 * The log component PimController says why a user is not served, and why the mirror is retuned.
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
        FIXED,     //!< The controller leaves them alone.
        STATISTICS //!< From the optimiser, which knows only lines of sight and mean powers.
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

    /**
     * Sets a positive weight for each user; an empty list gives 1 to all. During a run, users and
     * powers follow from the next frame on, and the phases from the next tuning.
     */
    void SetWeights(const std::vector<double>& weights);

    /**
     * Sets each user's minimum downlink rate in bit/s/Hz, in place of MinRate unless the list is
     * empty. During a run it acts as soon as SetWeights does, and a user whose minimum changes
     * starts without a deficit.
     */
    void SetMinRates(const std::vector<double>& minRates);

    /** Takes the phases from outside at each tuning, in place of MirrorMode. */
    void SetPhaseCallback(PhaseCallback callback);

    /** @return the outages so far: one for each user in each frame */
    uint64_t GetOutageCount() const;

    /** @return the outages' share of the frames in which a user had data waiting */
    double GetOutageShare() const;

    /** @return the share of the frames with data that went to pilots, training and switching */
    double GetTrainingShare() const;

    /** @internal Lets the three above count from now on, as after a warm-up. */
    void ResetCounts();

    /** @internal What GetOutageShare divides by: one for each user in each frame that it waits. */
    uint64_t GetWaitingCount() const;

    /** @internal What GetTrainingShare divides by. */
    Time GetBusyAirtime() const;

    /** Fixes the random streams. @return how many were used */
    int64_t AssignStreams(int64_t stream);

    /**
     * @internal Takes charge of a cell. The MAC calls the methods below, in their order.
     * @param frame zero for one frame in each tuning interval
     * @param downlinks each user's flow; they outlive the frames
     * @param uplinks likewise, or none
     * @param installedUsers those of the cell, or of its gateway
     */
    void Attach(std::shared_ptr<const pim::CellSetup> cell,
                pim::TrueChannel& trueChannel,
                Time frame,
                const std::vector<pim::Flow*>& downlinks,
                const std::vector<pim::Flow*>& uplinks,
                size_t installedUsers);

    /**
     * @internal The cell has other users from now on. Those who stay keep their flows and their
     * state. No frame may be under way.
     * @param numbers each user's index at the gateway, ascending
     */
    void ChangeUsers(const std::vector<uint32_t>& numbers,
                     const std::vector<pim::Flow*>& downlinks,
                     const std::vector<pim::Flow*>& uplinks);

    /** @internal The inside of a controller that has a cell. */
    struct Parts;

    /** @internal For what plans beside it. It is valid until an attribute changes. */
    const Parts& GetParts() const;

    /** @internal @return whether the phases are chosen for the users, and not at random or never */
    bool AimsMirrors() const;

    /** @internal @return the tiles in which the phases are chosen now */
    pim::Tiling GetTiling() const;

    /** @internal @return the interval in use */
    Time GetTuningInterval() const;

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
     * @internal Plans the streams of both directions.
     * @param maxUplinkShare of the available time, while both directions can use it
     * @param fixedUplink if not zero, the uplink has this last part of the frame instead
     */
    pim::FramePlan PlanFrame(Time available, double maxUplinkShare, Time fixedUplink);

    /** @internal @return the uplink's plan, which perfect knowledge keeps fresh; null if none */
    std::shared_ptr<const pim::StreamPlan> BeginUplink(Time duration);

    /** @internal Learns what became of each stream, and gives up on users long out of reach. */
    void EndFrame(const std::vector<pim::StreamReport>& reports);

  protected:
    void DoDispose() override;

  private:
    enum Precoder
    {
        ZF,
        WMMSE
    };

    /** In the order of PimObjective. ns-3.37's attributes take no scoped enumeration. */
    enum Objective
    {
        SUM_RATE,
        MAX_MIN,
        MIN_POWER,
        EFFICIENCY
    };

    void SetMirrorMode(MirrorMode mode);
    MirrorMode GetMirrorMode() const;
    void SetMinRate(double minRate);
    double GetMinRate() const;
    void SetMinRatesText(std::string text);
    std::string GetMinRatesText() const;
    void SetWeightsText(std::string text);
    std::string GetWeightsText() const;
    void SetOptimizer(Ptr<PimOptimizer> optimizer);
    Ptr<PimOptimizer> GetOptimizer() const;
    void SetScheduler(Ptr<PimScheduler> scheduler);
    Ptr<PimScheduler> GetScheduler() const;

    /** Checks, keeps and applies the values of MinRate and MinRates. */
    void StoreMinRates(double minRate, std::vector<double> minRates);

    /** Throws unless the cell has the airtime for this way to find phases. */
    void CheckMode(MirrorMode mode, const PhaseCallback& callback) const;

    /** Makes the next tuning come at once, without what the earlier ones found. */
    void NoteNewMethod();

    /** Makes the parts for a cell, with the attributes as they stand. */
    void MakeParts(pim::ControlSetup setup,
                   std::shared_ptr<const pim::CellSetup> cell,
                   pim::TrueChannel& trueChannel);

    /** Lets a changed attribute take effect, before the first frame. */
    void RemakeParts();

    /** Applies and checks the settings before the first frame. */
    void Start();
    void WarnOfIdleSettings() const;

    void BeginTuning();
    void EndTuning(const PimSetting& setting,
                   const char* reason,
                   const std::vector<uint32_t>& users);
    void EstimateGains();

    /** Learns how far the estimate has aged by the middle of the streams that begin now. */
    void MeasureAging(bool uplink, Time duration);
    void NotifyChannelUse() const;
    void LogUnservedUsers() const;

    MirrorMode m_mirrorMode{OPTIMIZED};
    ChannelKnowledge m_knowledge{PERFECT};
    Precoder m_precoder{ZF};
    Objective m_objective{SUM_RATE};
    Time m_tuningInterval;
    Time m_averagingWindow;
    Time m_unreachableTimeout;
    Time m_estimationDelay;
    Time m_pilotDuration;
    double m_pilotBoostDb{0};
    double m_minRate{0};
    uint32_t m_groupSize{1};
    bool m_columnTiles{false};
    uint32_t m_beamsPerSweep{0};
    Ptr<PimOptimizer> m_optimizer;
    Ptr<PimScheduler> m_scheduler;
    std::vector<double> m_weights;
    std::vector<double> m_minRates;
    PhaseCallback m_phaseCallback;
    Ptr<UniformRandomVariable> m_randomPhases;
    Ptr<NormalRandomVariable> m_estimationErrors;

    std::unique_ptr<Parts> m_parts; //!< Null without a cell.
    uint64_t m_outages{0};
    uint64_t m_waitingUsers{0}; //!< Summed over the frames.
    Time m_trainingAirtime;
    Time m_busyAirtime;
    TracedCallback<const PimPlan&> m_planTrace;
    TracedCallback<uint32_t> m_outageTrace;
};

} // namespace ns3

#endif // PIM_CONTROLLER_H
