// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROLLER_H
#define PIM_CONTROLLER_H

#include "pim-optimizer.h"
#include "pim-plan.h"
#include "pim-scheduler.h"

#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

namespace ns3
{

namespace pim
{
class Control;
}

/**
 * Tunes a cell's mirrors once in each interval, and plans the precoder and powers of each frame.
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

  protected:
    void DoDispose() override;

  private:
    friend class pim::Control;

    enum Precoder
    {
        ZF,
        WMMSE
    };

    PimPrecoder GetPrecoder() const;

    /** Throws unless the values are one for each user, in time, and at least the least. */
    void CheckPerUser(const std::vector<double>& values, const char* what, double least) const;

    MirrorMode m_mirrorMode{OPTIMIZED};
    ChannelKnowledge m_knowledge{PERFECT};
    Precoder m_precoder{ZF};
    Time m_tuningInterval;
    Time m_averagingWindow;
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

    size_t m_users{0};
    bool m_started{false};
    uint64_t m_outages{0};
    uint64_t m_demands{0};
    Time m_trainingAirtime;
    Time m_busyAirtime;
    TracedCallback<const PimPlan&> m_planTrace;
    TracedCallback<uint32_t> m_outageTrace;
};

} // namespace ns3

#endif // PIM_CONTROLLER_H
