// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LEDGER_H
#define PIM_LEDGER_H

#include "pim-plan.h"
#include "pim-scheduler.h"

#include "ns3/nstime.h"

namespace ns3
{

namespace pim
{

/** The controller's account of each user: what it is due, what it got, and what it reported. */
class Ledger
{
  public:
    /**
     * @param minRates as log2(1 + SINR)
     * @param windowFrames the frames that an average spans
     */
    Ledger(const std::vector<double>& weights,
           const std::vector<double>& minRates,
           double windowFrames);

    /** @return the users whose maxSinrs are positive */
    std::vector<PimCandidate> GetCandidates(const std::vector<double>& maxSinrs) const;

    /** Lets the averages forget one frame's share of the past. */
    void Age();

    /** Adds one frame's rate to a user's average. */
    void Credit(uint32_t user, double rate);

    /**
     * Books one downlink frame.
     * @return the users in outage: granted but left out, or behind their minimum rate for a whole
     * window
     */
    std::vector<uint32_t> Book(const std::vector<PimCandidate>& candidates,
                               const std::vector<PimGrant>& grants,
                               const PimPlan& plan);

    /** Notes what a user measured in one downlink block. */
    void Report(uint32_t user,
                const std::vector<double>& foreignW,
                double sinr,
                double deliveredBits);

    /** @return the interference from outside the cell that the user last reported */
    double GetForeignW(uint32_t user, size_t subband) const;

    /**
     * Ends a tuning interval. A user that reported nothing in it is taken to be free of
     * interference, or one that a jammer had once driven out would never be tried again.
     */
    PimFeedback CloseInterval();

  private:
    struct Account
    {
        PimCandidate candidate;
        double arrears{0}; //!< As shortfall, without its safety margin.
        uint64_t framesInArrears{0};
        std::vector<double> foreignW;
        uint32_t blocks{0};
        double sinrSum{0};
        double deliveredBits{0};
    };

    std::vector<Account> m_accounts;
    double m_windowFrames;
    Time m_intervalStart;
};

} // namespace pim

} // namespace ns3

#endif // PIM_LEDGER_H
