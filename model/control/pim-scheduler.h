// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCHEDULER_H
#define PIM_SCHEDULER_H

#include "ns3/object.h"
#include "ns3/pim-matrix.h"

#include <vector>

namespace ns3
{

/** A user with data to receive. Rates are log2(1 + SINR), as planned, in bit/s/Hz. */
struct PimCandidate
{
    uint32_t user{0};      //!< The index in the cell.
    double weight{1};      //!< The controller's weight for the user.
    double minRate{0};     //!< Due to the user as a time average.
    double maxSinr{0};     //!< Linear. More would be wasted on the user; may be infinite.
    double averageRate{0}; //!< In both directions, over the AveragingWindow.
    double shortfall{0};   //!< The rate still owed, from 0 (none) to 1 (a whole window's).
};

/** A user to serve, and how. */
struct PimGrant
{
    uint32_t user{0};
    double weight{1};  //!< In the weighted sum rate. Positive.
    double minRate{0}; //!< To hold in this frame, in bit/s/Hz.
};

/** Chooses the users that are served at once. Subclass it and select it by TypeId. */
class PimScheduler : public Object
{
  public:
    static TypeId GetTypeId();

    /**
     * Called for each frame, and before each tuning. The mirror is tuned for the users granted at
     * the start of an interval, or for those of them that a second call grants too, if that gives
     * more.
     *
     * @param candidates in the order of their indices
     * @param gains the believed K×M channel of each subband, for all users of the cell, scaled so
     * that a row's squared norm is the SNR that the whole power would give to that user alone
     * @param newInterval whether this call begins a tuning interval
     * @return at most M of the candidates
     */
    virtual std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                           const std::vector<PimMatrix>& gains,
                                           bool newInterval) = 0;
};

} // namespace ns3

#endif // PIM_SCHEDULER_H
