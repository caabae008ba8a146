// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RELAY_H
#define PIM_RELAY_H

#include "pim-net-device.h"

#include "ns3/node.h"
#include "ns3/traced-callback.h"

namespace ns3
{

/**
 * @ingroup pim
 *
 * A half-duplex decode-and-forward relay with one antenna, which is what a mirror is usually
 * compared with. PimHelper::InstallRelay makes it, and aggregates it to its node. Its hops have the
 * path loss, line of sight and shadowing of a mirror in its place.
 *
 * In each frame and direction, the base station lets one user take a relay if that is better than
 * the direct links alone. The sender then has the first part of the time, and the relay the rest.
 * The attributes can change during a run, and the log component PimRelayPlanner gives each
 * decision.
 */
class PimRelay : public Object
{
  public:
    /** Where the relay's power comes from. */
    enum PowerBudget
    {
        SHARED, //!< Sender and relay together radiate on average what the sender may alone.
        OWN     //!< The relay has TxPowerDbm, and the sender keeps all of its own.
    };

    static TypeId GetTypeId();

    /** @return the bytes of the transport blocks that it has delivered, in both directions */
    uint64_t GetForwardedBytes() const;

    /** @internal The attributes, as linear values. */
    struct Settings
    {
        bool sharesPower;
        double txPowerW;
        double antennaGain;
        double firstHopShare;
    };

    /** @internal Puts it on a node, in the cell of a base station's device. */
    void Install(Ptr<Node> node, Ptr<NetDevice> baseStation);

    /** @internal Brings its PHY up to date with the attributes. @return those */
    Settings Update();

    /** @internal @return the device that holds its PHY, and takes no packets from above */
    Ptr<PimNetDevice> GetDevice() const;

    void NoteReceived(const PimBlock& block);  //!< @internal
    void NoteForwarded(const PimBlock& block); //!< @internal

  protected:
    void DoDispose() override;

  private:
    PowerBudget m_powerBudget{SHARED};
    double m_txPowerDbm{0};
    double m_antennaGainDb{0};
    double m_noiseFigureDb{0};
    double m_firstHopShare{0};
    bool m_hasWarned{false};
    uint64_t m_forwardedBytes{0};
    Ptr<PimNetDevice> m_device;
    TracedCallback<const PimBlock&> m_blockTrace;
};

} // namespace ns3

#endif // PIM_RELAY_H
