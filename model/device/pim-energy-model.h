// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ENERGY_MODEL_H
#define PIM_ENERGY_MODEL_H

#include "pim-net-device.h"

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/nstime.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-mirror.h"

namespace ns3
{

/**
 * The power that a device or a mirror draws from an energy source. A device draws its static power
 * plus what it radiates over the amplifier's efficiency, and a mirror a fixed power for each
 * element while it is on. When the source is drained, the link goes down or the mirror off.
 */
class PimEnergyModel : public DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();

    /** Begins to draw for a device, or for a mirror. The source is set first. */
    void Attach(Ptr<PimNetDevice> device);
    void Attach(Ptr<PimMirror> mirror);

    void SetEnergySource(Ptr<EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  private:
    double DoGetCurrentA() const override;
    void OnTxPower(double beforeW, double radiatedW);
    void OnEnabled(bool enabled);

    /** Settles the past with the source, and takes up what is drawn from now on. */
    void Update();

    double m_staticPowerW{0};
    double m_amplifierEfficiency{1};
    double m_elementPowerW{0};

    // Plain pointers: the source owns this model, and its node owns all three.
    EnergySource* m_source{nullptr};
    PimNetDevice* m_device{nullptr};
    PimMirror* m_mirror{nullptr};
    bool m_drained{false};
    double m_radiatedW{0};
    double m_drawW{0};
    double m_settledJ{0};
    Time m_settledAt;
};

} // namespace ns3

#endif // PIM_ENERGY_MODEL_H
