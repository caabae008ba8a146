// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RADIO_PORT_H
#define PIM_RADIO_PORT_H

#include "pim-radio.h"

#include "ns3/mobility-model.h"

namespace ns3
{

namespace pim
{

/**
 * Receives stock signals for a radio. ns-3 tells a loss model nothing of a receiver but its
 * MobilityModel, which all arrays of a node share. So each port has a MobilityModel of its own,
 * which follows the node's and leads back to the radio.
 */
class RadioPort : public SpectrumPhy
{
  public:
    static Ptr<RadioPort> Make(Ptr<Radio> radio);

    /** @return the radio whose port has this MobilityModel, or null */
    static const Radio* FindRadio(const MobilityModel& mobility);

    void SetDevice(Ptr<NetDevice> device) override;
    Ptr<NetDevice> GetDevice() const override;
    void SetMobility(Ptr<MobilityModel> mobility) override;
    Ptr<MobilityModel> GetMobility() const override;
    void SetChannel(Ptr<SpectrumChannel> channel) override;
    Ptr<const SpectrumModel> GetRxSpectrumModel() const override;
    Ptr<Object> GetAntenna() const override;
    void StartRx(Ptr<SpectrumSignalParameters> params) override;

  private:
    Ptr<Radio> m_radio;
};

/** @return the PHY's MobilityModel. Throws if it has none, as ns-3 would then apply no loss. */
Ptr<MobilityModel> RequireMobility(const SpectrumPhy& phy);

} // namespace pim

} // namespace ns3

#endif // PIM_RADIO_PORT_H
