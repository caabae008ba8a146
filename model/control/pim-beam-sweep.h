// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BEAM_SWEEP_H
#define PIM_BEAM_SWEEP_H

#include "pim-mirror-bank.h"
#include "pim-planner.h"
#include "pim-user-change.h"

namespace ns3
{

namespace pim
{

/**
 * Tunes mirrors from a codebook, a two-dimensional DFT with a beam for each element. The users
 * report nothing but the power that they receive, and each one's best setting is remembered.
 */
class BeamSweep
{
  public:
    BeamSweep(const MirrorBank& bank,
              std::shared_ptr<Paths> paths,
              size_t users,
              uint32_t userAntennas);

    /** Keeps the best settings of the users who stay. */
    void ChangeUsers(const UserChange& change, std::shared_ptr<Paths> paths);

    /**
     * Lists the settings to try: the present one, those that were best for the users, and the next
     * beams of the codebook.
     * @param standing the present setting
     * @param beams how many, beside the present one
     * @param users those with data, the least served first
     */
    void Begin(PimSetting standing, size_t beams, const std::vector<uint32_t>& users);

    /** Tries the listed settings on the channel of this instant, until so many are done. */
    void TryUpTo(size_t count);

    /** @return each user's gains under the setting of this sweep that is best for it */
    std::vector<PimMatrix> GetBestGains() const;

    /** @return the gains under a setting that Choose has returned */
    const std::vector<PimMatrix>& GetGains(const PimSetting& setting) const;

    /** @return whether a user has heard every beam since it began to have data */
    bool HasHeardAll(uint32_t user) const;

    /**
     * @param sets for each demand, the users that count and their weights
     * @param servesAll whether all of a set are served at once, or the best few
     * @return the setting of this sweep with the greatest weighted rate, judged by the reports
     */
    PimSetting Choose(const std::vector<Demand>& demands,
                      const std::vector<ScheduledSet>& sets,
                      bool servesAll) const;

  private:
    struct Probe
    {
        std::shared_ptr<const PimSetting> setting;
        Gains gains; //!< Null until tried.
    };

    struct Report
    {
        std::shared_ptr<const PimSetting> setting;
        double power{0};
    };

    /** @return what a user reports of a setting: the power gain over all its antennas */
    double GetPower(const Probe& probe, uint32_t user) const;

    const MirrorBank& m_bank;
    uint32_t m_userAntennas;
    std::shared_ptr<Paths> m_paths;
    std::vector<Probe> m_probes;
    size_t m_tried{0};
    std::vector<Report> m_best;       //!< For each user.
    std::vector<size_t> m_beamsHeard; //!< Likewise.
    size_t m_nextBeam{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_BEAM_SWEEP_H
