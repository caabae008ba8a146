// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAC_H
#define PIM_MAC_H

#include "pim-link-adaptation.h"
#include "pim-net-device.h"

#include "ns3/net-device-container.h"
#include "ns3/object-factory.h"
#include "ns3/pim-channel.h"
#include "ns3/pim-control.h"

#include <map>

namespace ns3
{

/**
 * Runs the TDD frames of one cell: pilots, then the downlink, then as much uplink as is needed.
 *
 * Buffer reports, grants and acknowledgements are ideal, so one object serves the whole cell.
 */
class PimMac : public Object
{
  public:
    static TypeId GetTypeId();

    /** Makes the cell's devices. @return the base station's, then the users' */
    NetDeviceContainer Install(std::shared_ptr<const pim::CellSetup> cell,
                               Ptr<PimChannel> channel,
                               Ptr<PimController> controller,
                               Ptr<PimRateModel> rateModel,
                               const ObjectFactory& phys,
                               const ObjectFactory& queues);

    Ptr<PimController> GetController() const;
    pim::Control& GetControl();
    std::shared_ptr<const pim::CellSetup> GetCell() const;

    /** @return the user with this address, or the number of users */
    size_t FindUser(Mac48Address address) const;

    /** Reads the devices' addresses again. */
    void LearnAddresses();

    /** There is data: makes sure that a frame follows. */
    void Wake();

    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

  private:
    /** One direction of one user, and the block that is on the air in it. */
    struct Link
    {
        PimNetDevice* sender;
        PimNetDevice* receiver;
        size_t lane;
        pim::LinkAdaptation adaptation;
        PimBlock block;
        double symbols{0};
        bool couldBeFaster{false};

        /** @return the bytes that wait, if both ends have power */
        uint64_t GetBacklog() const;
    };

    Ptr<PimNetDevice> MakeDevice(Ptr<Node> node,
                                 size_t lanes,
                                 const ObjectFactory& phys,
                                 const ObjectFactory& queues);
    double GetSymbols(Time duration) const;

    void BeginFrame();
    void BeginDownlink();
    void BeginUplink(Time duration);
    void EndFrame();

    /** @return the airtime that would empty the queues of the uplink's users */
    Time GetUplinkNeed(Time available) const;

    /** Chooses the block of one stream of a plan. */
    void Fill(Link& link, const PimPlan& plan, size_t stream, Time duration);
    void Receive(Link& link, const pim::Reception& reception);
    static void Acknowledge(std::vector<Link>& links, const PimPlan& plan);

    Time m_frame;
    double m_maxUplinkShare{0};
    double m_targetErrorRate{0};

    std::shared_ptr<const pim::CellSetup> m_cell;
    Ptr<PimController> m_controller;
    std::unique_ptr<pim::Control> m_control;
    Ptr<PimRateModel> m_rateModel;
    Ptr<UniformRandomVariable> m_errors{CreateObject<UniformRandomVariable>()};
    std::vector<Link> m_downlinks;
    std::vector<Link> m_uplinks;
    std::map<Mac48Address, size_t> m_users;
    std::shared_ptr<const PimPlan> m_downlinkPlan;
    std::shared_ptr<const PimPlan> m_uplinkPlan;
    Time m_frameEnd;
    bool m_awake{false};
};

} // namespace ns3

#endif // PIM_MAC_H
