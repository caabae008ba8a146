// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_H
#define PIM_MIRROR_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/pim-element.h"

#include <memory>
#include <vector>

namespace ns3
{

/** One setting of a mirror. It never changes, so its address identifies it. */
struct PimMirrorState
{
    std::vector<double> phasesRad;                  //!< One for each element, row by row.
    std::vector<std::complex<double>> coefficients; //!< Empty while the mirror is off.
};

/** A passive mirror. It is aggregated to a Node, whose MobilityModel gives its centre. */
class PimMirror : public Object
{
  public:
    static TypeId GetTypeId();

    uint32_t GetRows() const;
    uint32_t GetColumns() const;
    uint32_t GetElementCount() const;

    /** @return the hardware that the attributes describe */
    PimElement GetElement() const;

    /** @return how long new phases take to apply */
    Time GetSwitchingDelay() const;

    /**
     * Sets each element to the nearest phase that it can take, after the switching delay.
     * @return the state that the mirror will then have
     */
    std::shared_ptr<const PimMirrorState> SetPhases(const std::vector<double>& phasesRad);

    /** @return the state that these phases would give, without setting them */
    std::shared_ptr<const PimMirrorState> MakeState(const std::vector<double>& phasesRad) const;

    /** @return the state now. A new mirror has all-zero phases. */
    std::shared_ptr<const PimMirrorState> GetState() const;

    /** A mirror that is off reflects nothing, as if it were not there. */
    void SetEnabled(bool enabled);
    bool IsEnabled() const;
};

} // namespace ns3

#endif // PIM_MIRROR_H
