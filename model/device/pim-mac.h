// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAC_H
#define PIM_MAC_H

#include "pim-cell-powers.h"
#include "pim-cell-relays.h"
#include "pim-mac-flow.h"

#include "ns3/pim-stream-plan.h"

#include <array>
#include <functional>
#include <map>

namespace ns3
{

/**
 * @ingroup pim
 * Runs the TDD frames of one cell: pilots, then the downlink, then as much uplink as is needed
 * or a fixed share of it. It is configured with PimHelper::SetMacAttribute.
 *
 * Buffer reports, grants and acknowledgements are ideal, so one object serves the whole cell.
 * A device knows nothing of a cell until it is given to SetBaseStation or AddUser, which make all
 * the ties between the two.
 */
class PimMac : public Object
{
  public:
    static TypeId GetTypeId();

    /** A user's margins of link adaptation: the downlink's, then the uplink's. */
    using Margins = std::array<double, 2>;

    /** @param cell without its users, which Start and ApplyUsers fill in */
    void Setup(std::shared_ptr<pim::CellSetup> cell,
               Ptr<const PimLinkModel> linkModel,
               Ptr<PimController> controller,
               Ptr<PimRateModel> rateModel);

    /** Comes before the users. */
    void SetBaseStation(Ptr<PimNetDevice> device);
    Ptr<PimNetDevice> GetBaseStation() const;

    /** Associates a user of the base station's hub with the cell. */
    void AddUser(Ptr<PimNetDevice> device, const Margins& margins = {1, 1});

    /** The opposite. The user's queues stay as they are. */
    Margins RemoveUser(const PimNetDevice& device);

    /** Lets a relay serve the cell's users from the next frame on. */
    void AddRelay(Ptr<PimRelay> relay);

    std::vector<Ptr<PimRelay>> GetRelays() const;

    /** Hands the users to the controller. From now on, frames run when there is data. */
    void Start(pim::TrueChannel& trueChannel);

    /** After Start, this must follow AddUser and RemoveUser at once, and all lie between frames. */
    void ApplyUsers();

    /** Makes a call when the frame under way has ended, with its training, or now if there is none.
     */
    void CallBetweenFrames(std::function<void()> call);

    Ptr<PimController> GetController() const;
    std::shared_ptr<const pim::CellSetup> GetCell() const;

    /** @return each user's flow in one direction */
    std::vector<pim::Flow*> GetFlows(bool uplink);

    /** @return bandwidth × frame duration */
    double GetFrameSymbols() const;

    /** There is data: makes sure that a frame follows. */
    void Wake();

    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

  private:
    /** Writes the users into the cell's setup, and gives each PHY its index there. */
    void ListUsers();

    Ptr<PhasedArrayModel> GetArray() const;

    /** Throws if the base station's array, or a user's, no longer has its size. */
    void CheckArrays() const;

    /** Makes the ties that the base station and the users have alike. */
    void Join(PimNetDevice& device);
    double GetSymbols(Time duration) const;

    /** @return the last part of every frame, which the uplink has for itself; or zero */
    Time GetFixedUplink() const;

    // The steps of a frame, in their order.
    void BeginFrame();
    void BeginDownlink();
    void BeginUplink(Time duration, bool ages);
    void EndFrame();

    /**
     * Sends one direction of a frame: the controller's plan, if any, or else a relay's turn.
     * @param next is called when the time is over
     */
    void Send(bool uplink,
              const std::shared_ptr<const pim::StreamPlan>& plan,
              Time duration,
              bool ages,
              const std::function<void()>& next);

    /** Sends the remaining slots of a relay's turn, one after the other. */
    void SendSlots(bool uplink, bool ages, const std::function<void()>& next);

    /** Fills a transport block for each user of a plan, and sends them. */
    void Transmit(bool uplink, const pim::Burst& burst, Time duration, bool ages);
    void Receive(const pim::Reception& reception);

    /** Ends the transport blocks that were on the air. */
    void Acknowledge();

    size_t m_antennas{0};
    Time m_frame;
    double m_maxUplinkShare{0};
    double m_fixedUplinkShare{0};
    double m_targetErrorRate{0};

    std::shared_ptr<pim::CellSetup> m_cell;
    Ptr<pim::CellPowers> m_powers;
    Ptr<PimController> m_controller;
    std::unique_ptr<pim::CellRelays> m_relays; //!< Null without any.
    Ptr<PimRateModel> m_rateModel;
    Ptr<UniformRandomVariable> m_errors{CreateObject<UniformRandomVariable>()};
    PimNetDevice* m_baseStation{nullptr}; //!< It owns this MAC.

    /** Each user's downlink and uplink, by its index at the hub. A new user moves no other's. */
    std::map<uint32_t, std::array<pim::MacFlow, 2>> m_users;
    std::vector<std::array<pim::MacFlow, 2>*> m_flows; //!< The same, by index in the cell.
    std::vector<std::function<void()>> m_afterFrame;
    std::vector<pim::TransportBlock> m_blocks; //!< That are on the air.
    std::vector<pim::StreamReport> m_reports;  //!< Of this frame.
    Time m_frameEnd;
    bool m_awake{false};
    bool m_isInFrame{false};
};

} // namespace ns3

#endif // PIM_MAC_H
