// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-energy-monitor.h"

#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimEnergyMonitor");

namespace pim
{

namespace
{

constexpr double MAX_WAIT_S = 1;
constexpr double MIN_OFF_S = 1e-3;       //!< Or equal thresholds would switch at every time step.
constexpr double HYSTERESIS = 0.05;      //!< Between BasicEnergySource's default thresholds.
constexpr double UNKNOWN_STEP = 1e-3;    //!< Of the charge, between looks if no threshold is known.
constexpr double J_PER_V_MA_MIN = 60e-3; //!< RvBatteryModel counts its charge in V·mA·min.

/** EnergySource shows the sum over its models and harvesters only to subclasses. */
struct NetCurrent : public EnergySource
{
    static double GetA(EnergySource& source)
    {
        return (source.*&NetCurrent::CalculateTotalCurrent)();
    }
};

/**
 * @return how far past a threshold to aim. BasicEnergySource rounds the joules of each update as it
 * would seconds, so what a harvester leaves of a smaller step would never get there.
 */
double
GetSlackJ(const EnergySource& source, double demandW, double harvestW)
{
    const double leastJ = std::max(10 * TimeStep(1).GetSeconds(), 1e-9 * source.GetInitialEnergy());
    const double balance = harvestW > 0 ? demandW / std::abs(demandW - harvestW) : 1;
    return std::max(leastJ, std::min(leastJ * balance, 1e-3 * source.GetInitialEnergy()));
}

} // namespace

EnergyMonitor::EnergyMonitor(EnergySource* source)
    : m_source(source)
{
    ReadThresholds();
}

void
EnergyMonitor::Add(Load* load)
{
    m_loads.push_back(load);
    Update();
    UpdateSoon(); // The script may yet change the source or the load before it runs.
}

void
EnergyMonitor::Remove(Load* load)
{
    m_loads.erase(std::remove(m_loads.begin(), m_loads.end(), load), m_loads.end());
    if (m_loads.empty())
    {
        m_timer = EventId(); // Its event holds this object.
    }
}

void
EnergyMonitor::ReadThresholds()
{
    DoubleValue low;
    if (!m_source->GetAttributeFailSafe("BasicEnergyLowBatteryThreshold", low) &&
        !m_source->GetAttributeFailSafe("LiIonEnergyLowBatteryThreshold", low) &&
        !m_source->GetAttributeFailSafe("RvBatteryModelLowBatteryThreshold", low))
    {
        // GenericBatteryModel goes by its voltage, and reports both ways.
        m_highCharge = INFINITY;
        m_safeJPerCharge = UNKNOWN_STEP;
        return;
    }
    DoubleValue high(low.Get() + HYSTERESIS);
    m_source->GetAttributeFailSafe("BasicEnergyHighBatteryThreshold", high);
    m_lowCharge = low.Get() * m_source->GetInitialEnergy();
    m_highCharge = high.Get() * m_source->GetInitialEnergy();

    // Each term of Rakhmatov and Vrudhula's sum adds at most twice the current to the discharge.
    IntegerValue terms;
    m_recoversAlone = m_source->GetAttributeFailSafe("RvBatteryModelNumOfTerms", terms);
    m_safeJPerCharge =
        m_recoversAlone ? J_PER_V_MA_MIN / (1 + 2 * std::max<int64_t>(terms.Get(), 0)) : 1;
}

void
EnergyMonitor::SetDrained(bool drained)
{
    if (drained != m_drained)
    {
        m_drained = drained;
        UpdateSoon();
    }
}

void
EnergyMonitor::UpdateSoon()
{
    if (!m_updating)
    {
        UpdateWithin(Time(0));
    }
}

void
EnergyMonitor::UpdateWithin(Time wait)
{
    if (m_timer.IsExpired() || wait < Simulator::GetDelayLeft(m_timer))
    {
        m_timer.Cancel();
        m_timer = Simulator::Schedule(wait, &EnergyMonitor::OnTimer, Ptr<EnergyMonitor>(this));
    }
}

void
EnergyMonitor::OnTimer()
{
    if (!m_loads.empty())
    {
        UpdateWithin(Seconds(MAX_WAIT_S));
        ReadThresholds();
        Update();
    }
}

void
EnergyMonitor::Update()
{
    if (m_updating || m_loads.empty())
    {
        return;
    }
    if (Simulator::IsFinished())
    {
        UpdateSoon(); // Between two runs, most sources would not bill the past.
        return;
    }
    m_updating = true;
    const double charge = m_source->GetRemainingEnergy();
    const double voltageV = m_source->GetSupplyVoltage();
    if (voltageV == 0 || !std::isfinite(voltageV))
    {
        throw PimError("The energy source of node ",
                       m_source->GetNode()->GetId(),
                       " has a supply voltage of ",
                       voltageV,
                       " V. Give it a positive one.");
    }
    double demandW = 0;
    for (Load* load : m_loads)
    {
        demandW += load->GetDemandW();
    }

    // BasicEnergySource asserts on an overdraw, so a threshold of zero is raised a little.
    const double netW = NetCurrent::GetA(*m_source) * voltageV;
    const double slackJ = GetSlackJ(*m_source, demandW, std::max(m_drawW - netW, 0.0));
    const double timeStepJ = TimeStep(1).GetSeconds() * std::max(demandW, netW);
    const double lowCharge = std::max(m_lowCharge, 2 * (slackJ + timeStepJ));
    if (charge <= lowCharge)
    {
        m_drained = true;
    }
    else if (charge > m_highCharge && (!m_recoversAlone || netW < 0))
    {
        m_drained = false;
    }

    m_drawW = 0;
    for (Load* load : m_loads)
    {
        m_drawW += load->Supply(m_drained);
    }
    NS_LOG_DEBUG("The source of node " << m_source->GetNode()->GetId() << " has a charge of "
                                       << charge << (m_drained ? ", is drained" : "")
                                       << ", and supplies " << m_drawW << " W");

    // Other kinds of model count too. A harvester does not: its next power applies in arrears.
    const double nextNetW = NetCurrent::GetA(*m_source) * voltageV;
    double waitS = MAX_WAIT_S;
    if (!m_drained && std::max(m_drawW, nextNetW) > 0)
    {
        waitS = ((charge - lowCharge) * m_safeJPerCharge + slackJ) / std::max(m_drawW, nextNetW);
    }
    else if (m_drained && nextNetW < 0)
    {
        waitS =
            std::max(((m_highCharge - charge) * m_safeJPerCharge + slackJ) / -nextNetW, MIN_OFF_S);
    }
    UpdateWithin(Seconds(std::min(waitS, MAX_WAIT_S)) + TimeStep(1));
    m_updating = false;
}

} // namespace pim

} // namespace ns3
