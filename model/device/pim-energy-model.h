// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ENERGY_MODEL_H
#define PIM_ENERGY_MODEL_H

#include "pim-energy-monitor.h"
#include "pim-net-device.h"

#include "ns3/device-energy-model.h"
#include "ns3/pim-mirror.h"
#include "ns3/pim-solver.h"

#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 * The power that a node's devices and mirror draw from an energy source. A device draws its static
 * power, PimPhy's RfChainPowerW or UserRfChainPowerW for each antenna, and what it radiates over
 * the amplifier's efficiency. A mirror draws a fixed power for each element while it is on, and an
 * active one also what its amplifiers give out over their efficiency. While the source is drained,
 * the links are down and the mirror is off.
 *
 * PimHelper::InstallEnergyModel makes it. Its attributes can change during a run.
 */
class PimEnergyModel : public DeviceEnergyModel, private pim::Load
{
  public:
    static TypeId GetTypeId();

    /** @return whether a model draws for this node already, from any source */
    static bool Covers(Ptr<Node> node);

    /**
     * The base station and the mirrors count with the defaults if they have no model. A user counts
     * only if it has one.
     * @return what a base station's cell consumes, with all that is fixed in staticPowerW
     */
    static PimPowerModel DescribeCell(const PimPhy& baseStation);

    /** Begins to draw for the source's node. The source must have this model already. */
    void SetEnergySource(Ptr<EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;

    /** 0 switches the node's devices and mirror off, and any other state on. */
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  protected:
    void DoDispose() override;

  private:
    /** @return the model that draws for a node; null if there is none */
    static const PimEnergyModel* Find(Ptr<Node> node);

    /** @return what a device draws when it sends nothing */
    double GetIdleW(const PimPhy& phy) const;

    /** @return what a mirror draws while it is on, besides what its amplifiers give out */
    double GetIdleW(const PimMirror& mirror) const;

    double DoGetCurrentA() const override;
    double GetDemandW() override;
    double Supply(bool drained) override;

    /** @return whether the node has the device or the mirror that an attribute is about */
    bool Uses(const std::string& attribute) const;
    void WarnIfUnused(const std::string& attribute) const;
    void OnAttributeChange(const std::string& attribute);

    /** Takes on the devices and the mirror that the node has gained. */
    void FindConsumers();
    void OnTxPower(double beforeW, double radiatedW);
    void OnSwitched(bool enabled);
    void SetDraw(double drawW);

    /** Stops drawing for good, so that the total can be read after Simulator::Destroy. */
    void Disconnect();

    double m_staticPowerW{0};
    double m_amplifierEfficiency{1};
    double m_elementPowerW{0};
    double m_starExtraPowerW{0};
    double m_activeExtraPowerW{0};

    Ptr<pim::EnergyMonitor> m_monitor; //!< Shared by the models of one source.

    // Plain pointers: the source owns this model, and its node owns the rest.
    EnergySource* m_source{nullptr};
    Node* m_node{nullptr};
    std::vector<PimNetDevice*> m_devices;
    PimMirror* m_mirror{nullptr};
    uint32_t m_devicesSeen{0}; //!< Of any kind.

    bool m_switchedOn{true};
    bool m_powered{true};
    double m_drawW{0};
    double m_settledJ{0};
    Time m_settledAt;
};

} // namespace ns3

#endif // PIM_ENERGY_MODEL_H
