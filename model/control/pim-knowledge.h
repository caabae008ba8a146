// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_KNOWLEDGE_H
#define PIM_KNOWLEDGE_H

#include "ns3/pim-radio.h"
#include "ns3/random-variable-stream.h"

#include <deque>

namespace ns3
{

namespace pim
{

/** What the base station believes the channels to be: the truth, perhaps late and with noise. */
class Knowledge
{
  public:
    struct Settings
    {
        bool estimated;
        Time delay;
        Time pilotDuration;
        double pilotBoostDb;
    };

    Knowledge(std::shared_ptr<const CellSetup> cell,
              std::shared_ptr<Paths> paths,
              const Settings& settings,
              Ptr<NormalRandomVariable> errors);

    /** @return the airtime in which every user sends one pilot on every subband */
    Time GetPilotTime() const;

    /** @return the variance that one round of pilots leaves in a gain; 0 with perfect knowledge */
    double GetErrorVariance() const;

    /** Notes the truth at the start of a frame, to be learnt after the delay. */
    void Observe(const MirrorStates& states);

    /**
     * @param states of all mirrors
     * @param own those of the cell's mirrors among them
     * @return the gains through the mirrors as they stand, from one round of pilots
     */
    Gains GetGains(const MirrorStates& states, const MirrorStates& own);

    /**
     * @param groups the elements of each group
     * @return the hops, from one round of pilots for each group and one for the direct path
     */
    Hops GetHops(const MirrorStates& states, const std::vector<std::vector<uint32_t>>& groups);

  private:
    std::complex<double> DrawError(double variance);
    void AddErrors(PimMatrix& matrix, double variance);

    std::shared_ptr<const CellSetup> m_cell;
    std::shared_ptr<Paths> m_paths;
    Settings m_settings;
    Ptr<NormalRandomVariable> m_errors;
    std::deque<std::pair<Time, Hops>> m_history; //!< The front is what is known now.
};

} // namespace pim

} // namespace ns3

#endif // PIM_KNOWLEDGE_H
