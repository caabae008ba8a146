// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// MacTx, MacRx and the ASCII traces, against what sources sent and sinks received.

#include "pim-test-cell.h"
#include "pim-test-folder.h"

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-traces");

constexpr uint16_t PROTOCOL = 0x88b5;

/** What one node sent and received, by its own count and by its device's traces. */
struct Counts
{
    size_t sent{0};
    size_t refused{0};
    std::vector<uint64_t> macTx;
    std::vector<uint64_t> macRx;
    std::vector<uint64_t> received; //!< These three hold the packets' ids.
};

void
Note(std::vector<uint64_t>* ids, Ptr<const Packet> packet)
{
    ids->push_back(packet->GetUid());
}

void
NoteReceived(Counts* counts,
             Ptr<NetDevice>,
             Ptr<const Packet> packet,
             uint16_t,
             const Address&,
             const Address&,
             NetDevice::PacketType)
{
    Note(&counts->received, packet);
}

/** A cell with a mirror, in which a frame carries a few hundred bytes. */
struct TracedCell : TestCell
{
    /** @param retransmissions if given, a tenth of the transport blocks are lost */
    explicit TracedCell(const PimHops& hops, std::optional<uint32_t> retransmissions = {})
        : TestCell(hops),
          counts(users.GetN() + 1)
    {
        if (retransmissions)
        {
            pim.SetRateModel("ns3::PimMcsRateModel");
            pim.SetQueueAttribute("MaxRetransmissions", UintegerValue(*retransmissions));
        }
        pim.SetPhyAttribute("SnrDb", DoubleValue(0));
        Install();
        for (size_t i = 0; i < counts.size(); ++i)
        {
            const Ptr<NetDevice> device = devices.Get(i);
            device->TraceConnectWithoutContext("MacTx", MakeBoundCallback(&Note, &counts[i].macTx));
            device->TraceConnectWithoutContext("MacRx", MakeBoundCallback(&Note, &counts[i].macRx));
            device->GetNode()->RegisterProtocolHandler(MakeBoundCallback(&NoteReceived, &counts[i]),
                                                       PROTOCOL,
                                                       device);
        }
    }

    void Send(size_t from, const Address& to, uint32_t bytes)
    {
        ++counts[from].sent;
        counts[from].refused += !devices.Get(from)->Send(Create<Packet>(bytes), to, PROTOCOL);
    }

    /** @return the lines of a device's own file that begin with each letter */
    std::map<char, size_t> CountLines(const std::string& prefix, size_t device) const
    {
        std::map<char, size_t> lines;
        std::istringstream text(ReadWholeFile(
            prefix + "-" + std::to_string(devices.Get(device)->GetNode()->GetId()) + "-0.tr"));
        for (std::string line; std::getline(text, line);)
        {
            ++lines[line.at(0)];
        }
        return lines;
    }

    std::vector<Counts> counts; //!< By device.
};

PIM_TEST(g_suite, Losses, "With full queues and lost blocks, the traces account for every packet")
{
    for (const auto& [uplink, retransmissions] :
         {std::pair{false, 0}, {false, 4}, {true, 0}, {true, 4}})
    {
        const PimTestFolder folder;
        TracedCell cell(DrawHops(1, 2, 4), retransmissions);
        cell.pim.EnableAscii(folder.GetPath("own"), cell.devices);
        cell.pim.EnableAsciiAll(AsciiTraceHelper().CreateFileStream(folder.GetPath("all.tr")));
        const size_t from = uplink;
        const size_t to = !uplink;
        for (int packet = 0; packet < 300; ++packet)
        {
            Simulator::Schedule(MilliSeconds(packet),
                                [&] { cell.Send(from, cell.devices.Get(to)->GetAddress(), 1500); });
        }
        Simulator::Run();

        const Counts& source = cell.counts[from];
        const Counts& sink = cell.counts[to];
        const size_t queued = source.sent - source.refused;
        size_t lostBlocks = 0;
        for (const PimBlock& block : uplink ? cell.blocks.uplink : cell.blocks.downlink)
        {
            NS_TEST_ASSERT_MSG_LT(block.bytes, 1500, "every packet spans several frames");
            lostBlocks += block.lost;
        }
        NS_TEST_EXPECT_MSG_GT(source.refused, 10, "the queue overflows");
        NS_TEST_EXPECT_MSG_GT(sink.received.size(), 10, "some packets arrive");
        NS_TEST_EXPECT_MSG_GT(lostBlocks, 10, "blocks are lost");
        NS_TEST_EXPECT_MSG_EQ((sink.received.size() < queued),
                              (retransmissions == 0),
                              "and packets too, unless they are sent again");
        NS_TEST_EXPECT_MSG_EQ(source.macTx.size(), source.sent, "MacTx");
        NS_TEST_EXPECT_MSG_EQ((sink.macRx == sink.received), true, "MacRx");
        NS_TEST_EXPECT_MSG_EQ(std::includes(source.macTx.begin(),
                                            source.macTx.end(),
                                            sink.macRx.begin(),
                                            sink.macRx.end()),
                              true,
                              "the same packets, in order and once each");
        NS_TEST_EXPECT_MSG_EQ(source.macRx.size() + sink.macTx.size(), 0, "nothing goes back");

        const std::map<char, size_t> sender{{'+', queued},
                                            {'-', queued},
                                            {'d', source.sent - sink.received.size()}};
        const std::map<char, size_t> receiver{{'r', sink.received.size()}};
        NS_TEST_EXPECT_MSG_EQ((cell.CountLines(folder.GetPath("own"), from) == sender),
                              true,
                              uplink);
        NS_TEST_EXPECT_MSG_EQ((cell.CountLines(folder.GetPath("own"), to) == receiver),
                              true,
                              uplink);

        const std::string all = ReadWholeFile(folder.GetPath("all.tr"));
        const auto count = [&](size_t device, const std::string& trace) {
            const uint32_t node = cell.devices.Get(device)->GetNode()->GetId();
            return CountOccurrences(all,
                                    " /NodeList/" + std::to_string(node) +
                                        "/DeviceList/0/$ns3::PimNetDevice/" + trace + " ");
        };
        NS_TEST_EXPECT_MSG_EQ(count(from, "TxQueue/Enqueue"), queued, "in one stream");
        NS_TEST_EXPECT_MSG_EQ(count(from, "TxQueue/Dequeue"), queued, "in one stream");
        NS_TEST_EXPECT_MSG_EQ(count(from, "TxQueue/Drop"), sender.at('d'), "in one stream");
        NS_TEST_EXPECT_MSG_EQ(count(to, "MacRx"), sink.received.size(), "in one stream");
    }
}

PIM_TEST(g_suite, Times, "A packet is dequeued with its first byte, and received with its last")
{
    TracedCell cell(MakeDiagonalHops({1}));
    std::ostringstream text;
    cell.pim.EnableAsciiAll(Create<OutputStreamWrapper>(&text));
    // At 1 bit/s/Hz a frame carries 120 bytes after rounding and overhead, and a PDU has 304.
    for (int packet = 0; packet < 2; ++packet)
    {
        cell.Send(0, cell.devices.Get(1)->GetAddress(), 300);
    }
    Simulator::Run();
    std::string events;
    std::istringstream lines(text.str());
    for (std::string line; std::getline(lines, line);)
    {
        events += line.substr(0, line.find(" /NodeList")) + ", ";
    }
    NS_TEST_EXPECT_MSG_EQ(events, "+ 0, + 0, - 0, - 0.002, r 0.003, r 0.006, ", "the lines");
}

PIM_TEST(g_suite, Relayed, "Relayed, broadcast and undeliverable packets leave their own lines")
{
    const PimTestFolder folder;
    TracedCell cell(MakeDiagonalHops({3, 3, 1e-6}));
    cell.pim.EnableAscii(folder.GetPath("own"), cell.devices);
    cell.Send(1, cell.devices.Get(2)->GetAddress(), 100);
    cell.Send(0, cell.devices.Get(0)->GetBroadcast(), 100);
    cell.Send(0, Mac48Address::Allocate(), 100);
    PimTraffic::Run(Seconds(0.3));
    // The base station queues the relayed packet and three copies. It discards the copy for the
    // user out of reach, and the packet for nobody.
    const std::vector<std::map<char, size_t>> lines{{{'+', 4}, {'-', 4}, {'d', 2}},
                                                    {{'+', 1}, {'-', 1}, {'r', 1}},
                                                    {{'r', 2}},
                                                    {}};
    for (size_t device = 0; device < 4; ++device)
    {
        const Counts& counts = cell.counts[device];
        NS_TEST_EXPECT_MSG_EQ((cell.CountLines(folder.GetPath("own"), device) == lines[device]),
                              true,
                              "device " << device);
        NS_TEST_EXPECT_MSG_EQ(counts.macTx.size(), counts.sent, "MacTx of device " << device);
        NS_TEST_EXPECT_MSG_EQ((counts.macRx == counts.received),
                              true,
                              "MacRx of device " << device);
    }
    PIM_EXPECT_ERROR(cell.pim.EnableAsciiAll(folder.GetPath("missing/own")), "Cannot write");
}

} // namespace

} // namespace ns3
