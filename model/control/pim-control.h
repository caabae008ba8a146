// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROL_H
#define PIM_CONTROL_H

#include "pim-controller.h"
#include "pim-knowledge.h"
#include "pim-ledger.h"
#include "pim-mirror-bank.h"
#include "pim-planner.h"

#include <cmath>
#include <deque>
#include <functional>
#include <optional>

namespace ns3
{

namespace pim
{

/** What the controller knows of the rate model. */
struct LinkNeeds
{
    /** The SINR that suffices for a rate, or for the fastest format if that is slower. */
    std::function<double(double)> toSinr;
    double topRate{INFINITY};
};

/** The working side of a PimController: what its MAC calls in each frame. */
class Control
{
  public:
    /** @param frame the time between two calls of BeginFrame; zero for once in each interval */
    Control(Ptr<PimController> controller,
            std::shared_ptr<const CellSetup> cell,
            Ptr<PimSpectrumLossModel> lossModel,
            Time frame,
            LinkNeeds needs);

    Time GetTuningInterval() const;

    /** @return whether frames must go on while nobody has data, to keep the estimates' age true */
    bool NeedsIdleFrames() const;

    /**
     * Tunes the mirrors if that is due.
     * @param neededRates what would empty each user's queues in this frame, in bit/s/Hz
     * @return the airtime of pilots and switching, before which no data can be sent
     */
    Time BeginFrame(const std::vector<double>& neededRates);

    /** Learns the channel that the frame's two plans rest on. */
    void Measure();

    /** @param backlogged for each user. The plan's precoders are receive combiners. */
    std::shared_ptr<const PimPlan> PlanUplink(const std::vector<bool>& backlogged);

    /** @param maxSinrs what each user's queue can use; 0 for an empty one */
    std::shared_ptr<const PimPlan> PlanDownlink(const std::vector<double>& maxSinrs);

    /** Notes what the receiver of one block measured. */
    void Report(uint32_t user,
                bool uplink,
                const Reception& reception,
                double sinr,
                double deliveredBits);

    /** Fires whenever the controller looks at the channel. For export. */
    TracedCallback<> onChannelUse;

  private:
    /** Reads the settings that a user may give after installing. */
    void Start();

    Time Tune();
    /**
     * @param service whom the scheduler wants the mirror tuned for
     * @param present whom it would serve with the mirror as it stands
     */
    std::vector<double> Optimize(Service service, const Service& present);
    std::vector<double> Sweep(const Service& service);
    Time GetTrainingTime() const;

    /** @return the factor that scales a user's gains to a power and a noise of 1 */
    double GetScale(uint32_t user, size_t subband) const;
    std::vector<PimMatrix> GetScaledGains() const;

    Ptr<PimController> m_controller;
    std::shared_ptr<const CellSetup> m_cell;
    std::shared_ptr<Paths> m_paths;
    Time m_frame;
    Time m_interval;
    LinkNeeds m_needs;
    MirrorBank m_bank;
    Knowledge m_knowledge;
    double m_leakageW; //!< What estimation errors are expected to add to a user's noise.
    std::optional<Ledger> m_ledger;
    Ptr<PimScheduler> m_uplinkScheduler;
    std::vector<double> m_uplinkForeignW;
    bool m_uplinkReported{false}; //!< Since the last tuning.
    Gains m_gains;                //!< As believed in this frame.

    Time m_nextTuning;
    std::vector<double> m_neededRates; //!< The most since the last tuning.

    /** An optimisation, which stands for as long as the channel does. */
    struct Tuning
    {
        Service service;
        std::vector<double> phasesRad;
        std::vector<uint32_t> leftOut; //!< Granted, but not tuned for.
    };

    /** The latest is first. Groups that take turns on a static channel find theirs again. */
    std::deque<Tuning> m_tunings;
    Hops m_tunedHops;
    std::vector<double> m_tunedScales;

    /** The last downlink plan, likewise. */
    struct
    {
        std::vector<PimMatrix> gains;
        Service service;
        std::shared_ptr<const PimPlan> plan;
    } m_planned;
};

} // namespace pim

} // namespace ns3

#endif // PIM_CONTROL_H
