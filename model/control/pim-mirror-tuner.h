// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_TUNER_H
#define PIM_MIRROR_TUNER_H

#include "pim-control-setup.h"
#include "pim-mirror-bank.h"
#include "pim-optimizer.h"
#include "pim-planner.h"
#include "pim-user-change.h"

#include "ns3/pim-warning.h"

#include <deque>
#include <map>
#include <optional>

namespace ns3
{

namespace pim
{

/**
 * The gains that count in the downlink, and then in the uplink. They are the same unless a mirror
 * is active, whose noise and budget are taken off them.
 */
using DuplexGains = std::array<Gains, 2>;

/**
 * Finds settings on the believed hops: by aiming at each user, and through the optimiser for a set
 * of users. It keeps both for as long as the channel, the hardware and the optimiser stay the same.
 */
class MirrorTuner
{
  public:
    /** The arguments outlive this object. */
    MirrorTuner(const MirrorBank& bank, const ControlSetup& setup);

    /** Keeps the accepted setting as a start for the users who stay. */
    void ChangeUsers(const UserChange& change);

    /**
     * Begins a tuning, and aims at each of these users.
     * @param hops as believed of these paths, or samples of them
     * @param demands of the downlink and of any uplink; their candidates do not matter
     */
    void Begin(Paths& paths,
               Hops hops,
               Ptr<PimOptimizer> optimizer,
               const std::vector<uint32_t>& users,
               const std::vector<Demand>& demands);

    PimPrecoder GetPrecoder() const;
    size_t GetMirrorCount() const;

    /** @return the believed gains at a setting */
    DuplexGains GetGains(const PimSetting& setting) const;

    /**
     * @param setting without phases for the present one
     * @return what an active mirror would consume under a plan, if the demand's objective counts it
     */
    double GetAmplifierPowerW(const PimSetting& setting,
                              const Demand& demand,
                              const StreamPlan& plan) const;

    /** @return the gains at the mirror's present setting */
    const DuplexGains& GetPresentGains() const;

    /** @return each user's gains with the mirror turned to it, where that beats the present ones */
    const DuplexGains& GetAimedGains() const;

    /** @return the setting aimed at a user; without phases if the present one is as good */
    PimSetting GetAim(bool uplink, uint32_t user) const;

    /**
     * Optimises the setting for as many of a set as can have their minimum rates.
     * @param start where the search may start; without phases for the last setting, or none
     */
    PimSetting Optimize(const Demand& demand, const ScheduledSet& set, PimSetting start = {});

    /** Ends the tuning with one of the answers of Optimize. */
    void Accept(const PimSetting& setting);

    /** @return the users that were granted, but that the accepted setting was not tuned for */
    const std::vector<uint32_t>& GetLeftOut() const;

  private:
    struct Aim
    {
        PimSetting setting;
        std::vector<PimMatrix> gains; //!< The user's rows in each subband.
    };

    struct Tuning
    {
        ScheduledSet set;
        std::vector<std::vector<double>> scales;
        PimSetting setting;
        std::vector<uint32_t> leftOut;
    };

    void AimAt(const std::vector<uint32_t>& users);

    /** @return the aims of both directions, from the phases that ideal elements would take */
    std::array<Aim, 2> FitAims(uint32_t user, const std::vector<double>& phasesRad) const;

    double GetPower(const std::vector<PimMatrix>& gains, uint32_t user) const;

    /** @return a problem with a user for each stream, whose antennas keep their weights */
    PimProblem MakeProblem(const Demand& demand,
                           const ScheduledSet& set,
                           const Eigenmodes& modes) const;

    /** @return the optimiser's answer, checked and with all the lists that the mirrors need */
    PimSetting Ask(const PimProblem& problem, const PimSetting& last, const PimSetting& start);

    /** The same for an uplink through an active mirror, which the solver does not model. */
    PimSetting AskForAmplifiedUplink(PimProblem problem,
                                     const Demand& demand,
                                     const ScheduledSet& set,
                                     const PimSetting& last,
                                     const PimSetting& start);

    /**
     * Asks the optimiser. The eigenmodes move with the phases, so for users with several antennas
     * it alternates between the two.
     * @param[in,out] set its ranks follow the phases, unless the scheduler has chosen them
     * @param[in,out] setting the last one, and then the answer
     * @return the problem that was posed last
     */
    PimProblem Solve(const Demand& demand,
                     ScheduledSet& set,
                     PimSetting start,
                     PimSetting& setting);

    /** @return the accepted setting, unless the channel or most of the users are new */
    PimSetting GetLastSetting(const ScheduledSet& set) const;

    const MirrorBank& m_bank;
    const ControlSetup& m_setup;
    Ptr<PimOptimizer> m_optimizer;
    std::string m_optimizerSettings;
    Hops m_estimate;
    std::optional<Cascade> m_cascade; //!< Of the estimate.
    std::vector<Demand> m_amplified;  //!< Each direction's powers, if a mirror is active.
    std::vector<uint64_t> m_hardware;
    std::map<uint32_t, std::array<Aim, 2>> m_aims; //!< For the downlink, and for the uplink.
    DuplexGains m_presentGains;
    DuplexGains m_aimedGains;

    /** The latest is first. Groups that take turns on a static channel find theirs again. */
    std::deque<Tuning> m_tunings;
    Tuning m_accepted;
    bool m_isChannelAlike{false}; //!< To that of the last tuning.
    WarnOnce m_warn;
};

} // namespace pim

} // namespace ns3

#endif // PIM_MIRROR_TUNER_H
