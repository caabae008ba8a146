// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-algebra.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-warning.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimMac");

NS_OBJECT_ENSURE_REGISTERED(PimMac);

namespace
{

constexpr double MIN_FRAME_SYMBOLS = 100;
constexpr double DEFAULT_MAX_UPLINK_SHARE = 0.5;

/** @return the first multiple of step that is not before time */
Time
RoundUp(Time time, Time step)
{
    return step * ((time.GetTimeStep() + step.GetTimeStep() - 1) / step.GetTimeStep());
}

} // namespace

TypeId
PimMac::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimMac")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimMac>()
            .AddAttribute("FrameDuration",
                          "Frames begin at multiples of this, in every cell.",
                          TimeValue(MilliSeconds(1)),
                          pim::FixOnceInstalled(MakeTimeAccessor(&PimMac::m_frame)),
                          MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute(
                "MaxUplinkShare",
                "The most of a frame that the uplink takes while the downlink has data to send.",
                DoubleValue(DEFAULT_MAX_UPLINK_SHARE),
                MakeDoubleAccessor(&PimMac::m_maxUplinkShare),
                MakeDoubleChecker<double>(0.01, 0.99))
            .AddAttribute(
                "FixedUplinkShare",
                "The last part of every frame that is the uplink's, used or not, so that "
                "cells with the same value never send in opposite directions. Users then "
                "adapt their power and bandwidth to it. 0 splits each frame by its traffic.",
                DoubleValue(0),
                pim::FixOnceInstalled(MakeDoubleAccessor(&PimMac::m_fixedUplinkShare)),
                MakeDoubleChecker<double>(0, 0.99))
            .AddAttribute("TargetBlockErrorRate",
                          "The share of lost transport blocks that link adaptation aims at.",
                          DoubleValue(0.1),
                          pim::FixOnceInstalled(MakeDoubleAccessor(&PimMac::m_targetErrorRate)),
                          MakeDoubleChecker<double>(1e-6, 0.9))
            .AddAttribute("RateModel",
                          "The cell's rate model, which PimHelper::SetRateModel chooses.",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&PimMac::m_rateModel),
                          MakePointerChecker<PimRateModel>())
            .AddAttribute(
                "Array",
                "The base station's antennas, which PimHelper::SetArrayAttribute sets up.",
                TypeId::ATTR_GET,
                PointerValue(),
                MakePointerAccessor(&PimMac::GetArray),
                MakePointerChecker<PhasedArrayModel>());
    return tid;
}

void
PimMac::DoDispose()
{
    if (m_controller)
    {
        m_controller->Dispose();
    }
    m_controller = nullptr;
    m_relays.reset();
    m_cell = nullptr;
    m_powers = nullptr;
    m_rateModel = nullptr;
    m_blocks.clear();
    m_flows.clear();
    m_users.clear();
    m_afterFrame.clear();
    m_awake = true; // For good: nothing may schedule another frame.
    Object::DoDispose();
}

void
PimMac::Setup(std::shared_ptr<pim::CellSetup> cell,
              Ptr<const PimLinkModel> linkModel,
              Ptr<PimController> controller,
              Ptr<PimRateModel> rateModel)
{
    m_cell = cell;
    if (GetFrameSymbols() < MIN_FRAME_SYMBOLS)
    {
        throw PimError("A frame of ",
                       m_frame.GetSeconds() * 1e3,
                       " ms has only ",
                       GetFrameSymbols(),
                       " symbols at ",
                       cell->bandwidthHz,
                       " Hz, too few for a transport block. Raise the bandwidth or PimMac's "
                       "FrameDuration to give it ",
                       MIN_FRAME_SYMBOLS,
                       ".");
    }
    if (m_fixedUplinkShare > 0 && GetSymbols(GetFixedUplink()) < MIN_FRAME_SYMBOLS)
    {
        throw PimError("PimMac's FixedUplinkShare of ",
                       m_fixedUplinkShare,
                       " leaves the uplink only ",
                       GetSymbols(GetFixedUplink()),
                       " symbols, too few for a transport block. Raise it, the bandwidth or the "
                       "FrameDuration to give it ",
                       MIN_FRAME_SYMBOLS,
                       ".");
    }
    if (m_fixedUplinkShare > 0 && m_maxUplinkShare != DEFAULT_MAX_UPLINK_SHARE)
    {
        pim::Warn("PimMac's MaxUplinkShare has no effect, since its FixedUplinkShare is not 0.");
    }
    m_antennas = pim::CountAntennas(*cell->array);
    m_powers = Create<pim::CellPowers>(linkModel, m_antennas);
    m_controller = controller;
    m_rateModel = rateModel;
}

void
PimMac::Join(PimNetDevice& device)
{
    device.SetMac(this);
    device.GetPhy()->cell = m_cell;
    device.GetPhy()->onReception = [this](const pim::Reception& reception) { Receive(reception); };
    m_powers->Add(device.GetPhy());
}

void
PimMac::SetBaseStation(Ptr<PimNetDevice> device)
{
    m_baseStation = PeekPointer(device);
    Join(*device);
    device->GetPhy()->isBaseStation = true;
}

Ptr<PimNetDevice>
PimMac::GetBaseStation() const
{
    return m_baseStation;
}

void
PimMac::AddUser(Ptr<PimNetDevice> device, const Margins& margins)
{
    const uint32_t user = device->GetUserIndex();
    NS_LOG_INFO("Node " << device->GetNode()->GetId() << " with address "
                        << Mac48Address::ConvertFrom(device->GetAddress()) << " is user " << user
                        << " in the cell of node " << m_cell->baseStation->GetId());
    Join(*device);
    const auto makeFlow = [&](bool uplink) {
        pim::MacFlow flow(uplink ? *device : *m_baseStation,
                          uplink ? *m_baseStation : *device,
                          user,
                          uplink,
                          m_rateModel,
                          m_targetErrorRate,
                          GetFrameSymbols(),
                          uplink && m_fixedUplinkShare > 0);
        flow.Resume(margins[uplink]);
        return flow;
    };
    m_users.emplace(user, std::array{makeFlow(false), makeFlow(true)});
}

PimMac::Margins
PimMac::RemoveUser(const PimNetDevice& device)
{
    NS_LOG_INFO("Node " << device.GetNode()->GetId() << " leaves the cell of node "
                        << m_cell->baseStation->GetId());
    m_powers->Remove(device.GetPhy());
    if (m_relays)
    {
        m_relays->RemoveUser(device.GetUserIndex());
    }
    const auto left = m_users.extract(device.GetUserIndex());
    return {left.mapped()[0].GetMargin(), left.mapped()[1].GetMargin()};
}

void
PimMac::AddRelay(Ptr<PimRelay> relay)
{
    const Ptr<PimNetDevice> device = relay->GetDevice();
    device->SetMac(this);
    device->GetPhy()->cell = m_cell;
    device->GetPhy()->onReception = m_baseStation->GetPhy()->onReception;
    CallBetweenFrames([this, relay] {
        if (!m_relays)
        {
            m_relays = std::make_unique<pim::CellRelays>(*this);
        }
        m_relays->Add(relay);
    });
}

std::vector<Ptr<PimRelay>>
PimMac::GetRelays() const
{
    return m_relays ? m_relays->GetRelays() : std::vector<Ptr<PimRelay>>();
}

void
PimMac::ListUsers()
{
    m_flows.clear();
    m_cell->users = NodeContainer();
    m_cell->userArrays.clear();
    for (auto& [user, flows] : m_users)
    {
        const PimNetDevice& device = flows[0].GetReceiver();
        device.GetPhy()->user = m_flows.size();
        m_cell->users.Add(device.GetNode());
        if (const Ptr<PhasedArrayModel> array = device.GetPhy()->userArray)
        {
            m_cell->userArrays.push_back(array);
        }
        m_flows.push_back(&flows);
    }
    m_cell->NoteNewUsers();
    m_powers->Update();
}

void
PimMac::ApplyUsers()
{
    ListUsers();
    std::vector<uint32_t> numbers;
    numbers.reserve(m_users.size());
    for (const auto& [user, flows] : m_users)
    {
        numbers.push_back(user);
    }
    m_controller->ChangeUsers(numbers, GetFlows(false), GetFlows(true));
    Wake();
}

void
PimMac::CallBetweenFrames(std::function<void()> call)
{
    if (m_isInFrame)
    {
        m_afterFrame.push_back(std::move(call));
    }
    else
    {
        call();
    }
}

void
PimMac::Start(pim::TrueChannel& trueChannel)
{
    // The users of a hub are made together, and are alike.
    m_cell->userAntennas = m_baseStation->GetHub()->GetUsers().front()->GetPhy()->CountAntennas();
    ListUsers();
    m_controller->Attach(m_cell,
                         trueChannel,
                         m_frame,
                         GetFlows(false),
                         GetFlows(true),
                         m_baseStation->GetHub()->GetUsers().size());
    const auto wakeIfNeeded = [this] {
        if (m_controller && m_controller->NeedsIdleFrames())
        {
            Wake();
        }
    };
    wakeIfNeeded();
    // The script may yet set the controller's attributes.
    Simulator::ScheduleWithContext(m_cell->baseStation->GetId(), Time(0), wakeIfNeeded);
}

Ptr<PimController>
PimMac::GetController() const
{
    return m_controller;
}

std::shared_ptr<const pim::CellSetup>
PimMac::GetCell() const
{
    return m_cell;
}

Ptr<PhasedArrayModel>
PimMac::GetArray() const
{
    return m_cell ? m_cell->array : nullptr;
}

std::vector<pim::Flow*>
PimMac::GetFlows(bool uplink)
{
    std::vector<pim::Flow*> flows;
    flows.reserve(m_flows.size());
    for (auto* both : m_flows)
    {
        flows.push_back(&(*both)[uplink]);
    }
    return flows;
}

double
PimMac::GetFrameSymbols() const
{
    return GetSymbols(m_frame);
}

double
PimMac::GetSymbols(Time duration) const
{
    return m_cell->bandwidthHz * duration.GetSeconds();
}

Time
PimMac::GetFixedUplink() const
{
    return TimeStep(std::llround(m_frame.GetDouble() * m_fixedUplinkShare));
}

int64_t
PimMac::AssignStreams(int64_t stream)
{
    m_errors->SetStream(stream);
    const int64_t used = 1 + m_controller->AssignStreams(stream + 1);
    return used + (m_relays ? m_relays->AssignStreams(stream + used) : 0);
}

void
PimMac::Wake()
{
    if (!m_awake)
    {
        m_awake = true;
        const Time start = std::max(RoundUp(Simulator::Now(), m_frame), m_frameEnd);
        // The second step lets every sender of this instant go first.
        Simulator::ScheduleWithContext(
            m_cell->baseStation->GetId(),
            start - Simulator::Now(),
            [this] { Simulator::ScheduleNow(&PimMac::BeginFrame, this); });
    }
}

void
PimMac::CheckArrays() const
{
    const auto check = [](const PhasedArrayModel& array, const Node& node, size_t installed) {
        if (const size_t antennas = pim::CountAntennas(array); antennas != installed)
        {
            throw PimError("The array of node ",
                           node.GetId(),
                           " was installed with ",
                           installed,
                           " antennas, and now has ",
                           antennas,
                           ". Set its size before PimHelper::Install.");
        }
    };
    check(*m_cell->array, *m_cell->baseStation, m_antennas);
    for (size_t user = 0; user < m_cell->userArrays.size(); ++user)
    {
        check(*m_cell->userArrays[user], *m_cell->users.Get(user), m_cell->userAntennas);
    }
}

void
PimMac::BeginFrame()
{
    CheckArrays();
    if (m_users.empty())
    {
        NS_LOG_DEBUG("The cell of node " << m_cell->baseStation->GetId()
                                         << " is idle, since it has no users");
        m_awake = false;
        return;
    }
    // Never within a frame, so that it is sent and received at the powers that it was planned for.
    m_powers->Update();
    if (m_relays)
    {
        m_relays->BeginFrame();
    }
    m_isInFrame = m_controller->BeginFrame([this] { BeginDownlink(); });
    if (!m_isInFrame)
    {
        NS_LOG_DEBUG("The cell of node " << m_cell->baseStation->GetId()
                                         << " is idle, since no device with power has data");
        m_awake = false;
        if (m_controller->NeedsIdleFrames())
        {
            m_frameEnd = Simulator::Now() + m_frame;
            Wake();
        }
    }
}

void
PimMac::BeginDownlink()
{
    // Training may outlast a frame; data then takes the rest of the one in which it ends.
    m_frameEnd = RoundUp(Simulator::Now() + TimeStep(1), m_frame);
    const Time available = m_frameEnd - Simulator::Now();
    const pim::FramePlan frame = m_controller->PlanFrame(
        available,
        m_maxUplinkShare,
        m_relays ? m_relays->DivideFrame(available, m_maxUplinkShare, GetFixedUplink())
                 : GetFixedUplink());
    Send(false, frame.downlink, frame.downlinkDuration, frame.ages, [this, frame] {
        BeginUplink(frame.uplinkDuration, frame.ages);
    });
}

void
PimMac::BeginUplink(Time duration, bool ages)
{
    Acknowledge();
    Send(true, m_controller->BeginUplink(duration), duration, ages, [this] { EndFrame(); });
}

void
PimMac::EndFrame()
{
    Acknowledge();
    m_controller->EndFrame(m_reports);
    m_reports.clear();
    m_isInFrame = false;
    for (const auto& call : std::exchange(m_afterFrame, {}))
    {
        call();
    }
    // After the queue discs that the acknowledgements woke.
    Simulator::ScheduleNow(&PimMac::BeginFrame, this);
}

void
PimMac::Send(bool uplink,
             const std::shared_ptr<const pim::StreamPlan>& plan,
             Time duration,
             bool ages,
             const std::function<void()>& next)
{
    if (plan && m_relays && m_relays->PlanTurn(uplink, duration))
    {
        SendSlots(uplink, ages, next);
        return;
    }
    if (plan)
    {
        Transmit(uplink, {plan}, duration, ages);
    }
    Simulator::Schedule(duration, [next] { next(); });
}

void
PimMac::SendSlots(bool uplink, bool ages, const std::function<void()>& next)
{
    Acknowledge();
    const std::optional<pim::Slot> slot = m_relays->TakeSlot();
    if (!slot)
    {
        next();
        return;
    }
    for (const pim::Burst& burst : slot->bursts)
    {
        Transmit(uplink, burst, slot->duration, ages);
    }
    Simulator::Schedule(slot->duration,
                        [this, uplink, ages, next] { SendSlots(uplink, ages, next); });
}

void
PimMac::Transmit(bool uplink, const pim::Burst& burst, Time duration, bool ages)
{
    const std::shared_ptr<const pim::StreamPlan>& plan = burst.plan;
    const uint32_t first = m_blocks.size();
    NS_LOG_DEBUG("The " << (uplink ? "uplink to" : "downlink from") << " node "
                        << m_cell->baseStation->GetId() << " serves " << plan->users.size()
                        << " users for " << duration.As(Time::US));
    for (const pim::UserStreams& streams : plan->users)
    {
        pim::MacFlow& flow =
            burst.hop && streams.user == burst.user ? *burst.hop : (*m_flows[streams.user])[uplink];
        m_blocks.push_back(flow.Fill(streams, GetSymbols(duration)));
    }
    // The streams of one transmitter follow each other, and make one signal.
    uint32_t column = 0;
    for (uint32_t next = first; next < m_blocks.size();)
    {
        PimPhy& sender = m_blocks[next].flow->GetSenderPhy();
        std::vector<uint32_t> streams;
        std::vector<pim::Reception> receptions;
        bool hasBytes = false;
        for (; next < m_blocks.size() && &m_blocks[next].flow->GetSenderPhy() == &sender; ++next)
        {
            pim::Reception& reception = receptions.emplace_back();
            reception.receiver = &m_blocks[next].flow->GetReceiverPhy();
            reception.stream = streams.size();
            reception.streams = m_blocks[next].streams;
            reception.combiners = {plan, &plan->combiners};
            reception.combiner = column;
            reception.block = next;
            reception.ages = ages;
            if (!plan->expected.empty())
            {
                reception.expected = {plan, &plan->expected};
            }
            for (uint32_t stream = 0; stream < reception.streams; ++stream)
            {
                streams.push_back(column++);
            }
            hasBytes = hasBytes || m_blocks[next].bytes > 0;
        }
        pim::Gains precoders{plan, &plan->precoders};
        if (receptions.size() < plan->users.size())
        {
            auto own = std::make_shared<std::vector<PimMatrix>>();
            for (const PimMatrix& subband : plan->precoders)
            {
                own->push_back(pim::SelectColumns(subband, streams));
            }
            precoders = own;
        }
        if (hasBytes || !uplink)
        {
            sender.Send(precoders, std::move(receptions), duration, burst.cell);
        }
    }
}

void
PimMac::Receive(const pim::Reception& reception)
{
    pim::TransportBlock& block = m_blocks[reception.block];
    pim::StreamReport report = block.flow->Receive(block, reception, *m_errors);
    report.time = Simulator::Now();
    report.user =
        (block.uplink ? block.flow->GetSender() : block.flow->GetReceiver()).GetPhy()->user;
    if (!m_relays || m_relays->Amend(report, block))
    {
        m_reports.push_back(std::move(report));
    }
}

void
PimMac::Acknowledge()
{
    for (const pim::TransportBlock& block : m_blocks)
    {
        block.flow->Acknowledge(block);
    }
    m_blocks.clear();
}

} // namespace ns3
