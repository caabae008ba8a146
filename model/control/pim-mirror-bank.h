// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_BANK_H
#define PIM_MIRROR_BANK_H

#include "ns3/pim-paths.h"
#include "ns3/pim-solver.h"
#include "ns3/pim-spectrum-loss-model.h"

#include <functional>

namespace ns3
{

namespace pim
{

/** The mirrors of one controller as one long row of elements, and what it has set them to. */
class MirrorBank
{
  public:
    MirrorBank(std::vector<Ptr<PimMirror>> mirrors,
               Ptr<PimSpectrumLossModel> lossModel,
               uint32_t groupSize);

    size_t GetElementCount() const;

    /** @return whether any mirror is on */
    bool IsEnabled() const;

    /** @return the longest switching delay */
    Time GetSwitchingDelay() const;

    /** @return the elements of each group: tiles, as nearly square as the mirror allows */
    const std::vector<std::vector<uint32_t>>& GetGroups() const;

    /** @return a problem with only the surfaces and groups filled in */
    PimProblem DescribeHardware() const;

    /** Zeroes the columns of h2 that belong to mirrors that are off. */
    void Mute(PimMatrix& h2) const;

    /** Sets the phases. @return how long they take to apply */
    Time SetPhases(const std::vector<double>& phasesRad);

    /** @return the phases as believed */
    std::vector<double> GetPhases() const;

    /** @return the bank's states as they were last set, whatever has become of them since */
    MirrorStates GetOwnStates() const;

    /** @return the states of all mirrors of the channel, with the bank's as believed */
    MirrorStates GetAllStates() const;

    /**
     * Tries the next beams of the codebook, a two-dimensional DFT with a beam for each element.
     * @param score what the users report with all mirrors in the given states
     * @return the best phases, which may be the present ones
     */
    std::vector<double> Sweep(size_t beams,
                              const std::function<double(const MirrorStates&)>& score);

  private:
    std::vector<Ptr<PimMirror>> m_mirrors;
    Ptr<PimSpectrumLossModel> m_lossModel;
    std::vector<size_t> m_places; //!< In the loss model's list.
    std::vector<size_t> m_firsts; //!< Each mirror's first element, and the total.
    std::vector<std::vector<uint32_t>> m_groups;
    MirrorStates m_set; //!< Null until set.
    size_t m_nextBeam{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_MIRROR_BANK_H
