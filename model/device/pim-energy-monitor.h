// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ENERGY_MONITOR_H
#define PIM_ENERGY_MONITOR_H

#include "ns3/energy-source.h"
#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/pim-compat.h"

#include <vector>

namespace ns3
{

namespace pim
{

/** What an EnergyMonitor switches. */
class Load
{
  public:
    virtual ~Load() = default;

    /** @return what it would draw now from a source that is not drained */
    virtual double GetDemandW() = 0;

    /** Follows the source's state. @return what it draws from now on */
    virtual double Supply(bool drained) = 0;
};

/**
 * Switches the loads of one EnergySource off at the instant when it is drained, and on again when
 * it is recharged.
 *
 * ns-3's sources look at their charge only once a second unless they are asked. Some then report
 * depletion at every look, and never a recharge. So the monitor asks in time, and keeps the state.
 */
class EnergyMonitor : public SimpleRefCount<EnergyMonitor>
{
  public:
    /** The source must outlast the last load. */
    explicit EnergyMonitor(EnergySource* source);

    void Add(Load* load);
    void Remove(Load* load);

    /** A demand has changed: bills the past to the source, and plans the next look at it. */
    void Update();

    /** The same, once the current event is over. This may be called from within the source. */
    void UpdateSoon();

    /** Takes the source's own word. */
    void SetDrained(bool drained);

  private:
    void ReadThresholds();
    void OnTimer();
    void UpdateWithin(Time wait);

    EnergySource* m_source;
    std::vector<Load*> m_loads;
    EventId m_timer;
    bool m_updating{false};
    bool m_drained{false};
    double m_drawW{0}; //!< Of all loads.

    // Charges are in the unit of the source's GetRemainingEnergy.
    double m_lowCharge{0};       //!< The source is drained at this,
    double m_highCharge{0};      //!< and recharged above this.
    double m_safeJPerCharge{0};  //!< Drawing this lowers the charge by at most 1.
    bool m_recoversAlone{false}; //!< Its charge rises at rest, though nothing is put in.
};

} // namespace pim

} // namespace ns3

#endif // PIM_ENERGY_MONITOR_H
