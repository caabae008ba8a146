// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The files that PimHelper writes of a run. What it builds is in pim-helper-cells.cc.

#include "pim-export.h"
#include "pim-helper.h"

#include "ns3/pim-error.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-tx-queue.h"

#include <fstream>

namespace ns3
{

namespace
{

/** @return the path, if a file can be written there. ns-3 would abort if not. */
std::string
CheckWritable(const std::string& path)
{
    if (!std::ofstream(path, std::ios::app))
    {
        throw PimError("Cannot write the trace ",
                       path,
                       ". Choose a folder that exists and is writable.");
    }
    return path;
}

} // namespace

void
PimHelper::EnableExport(const std::string& path, Ptr<NetDevice> device) const
{
    const auto own = DynamicCast<PimNetDevice>(device);
    if (!own)
    {
        throw PimError("The export to ",
                       path,
                       " needs a PimNetDevice. Pass one that Install returned.");
    }
    if (own->GetHub() != own->GetBaseStation() || !own->GetHub())
    {
        throw PimError("The export to ",
                       path,
                       " needs a cell whose users stay the same, and those of InstallCell change. "
                       "Build the cell with Install.");
    }
    pim::ExportCell(path, *own->GetMac(), m_channel->GetLossModel()->GetTrueChannel());
}

void
PimHelper::EnablePcapInternal(std::string prefix,
                              Ptr<NetDevice> device,
                              bool /* promiscuous */,
                              bool explicitFilename)
{
    if (const auto own = DynamicCast<PimNetDevice>(device))
    {
        PcapHelper pcap;
        const std::string path =
            CheckWritable(explicitFilename ? prefix : pcap.GetFilenameFromDevice(prefix, device));
        pcap.HookDefaultSink(own,
                             "Sniffer",
                             pcap.CreateFile(path, std::ios::out, PcapHelper::DLT_EN10MB));
    }
}

void
PimHelper::EnableAsciiInternal(Ptr<OutputStreamWrapper> stream,
                               std::string prefix,
                               Ptr<NetDevice> device,
                               bool explicitFilename)
{
    const auto own = DynamicCast<PimNetDevice>(device);
    if (!own || !own->GetQueue())
    {
        return; // EnableAsciiAll passes every device. A network's packets show at its gateway.
    }
    Packet::EnablePrinting();
    const Ptr<PimTxQueue> queue = own->GetQueue();
    if (!stream)
    {
        AsciiTraceHelper ascii;
        stream = ascii.CreateFileStream(
            CheckWritable(explicitFilename ? prefix : ascii.GetFilenameFromDevice(prefix, device)));
        ascii.HookDefaultEnqueueSinkWithoutContext(queue, "Enqueue", stream);
        ascii.HookDefaultDequeueSinkWithoutContext(queue, "Dequeue", stream);
        ascii.HookDefaultDropSinkWithoutContext(queue, "Drop", stream);
        ascii.HookDefaultReceiveSinkWithoutContext(own, "MacRx", stream);
        return;
    }
    // In a stream that devices share, each line names its trace source.
    const std::string path = "/NodeList/" + std::to_string(own->GetNode()->GetId()) +
                             "/DeviceList/" + std::to_string(own->GetIfIndex()) +
                             "/$ns3::PimNetDevice/";
    for (const auto& [name, sink] :
         {std::pair{"Enqueue", &AsciiTraceHelper::DefaultEnqueueSinkWithContext},
          {"Dequeue", &AsciiTraceHelper::DefaultDequeueSinkWithContext},
          {"Drop", &AsciiTraceHelper::DefaultDropSinkWithContext}})
    {
        queue->TraceConnect(name, path + "TxQueue/" + name, MakeBoundCallback(sink, stream));
    }
    own->TraceConnect("MacRx",
                      path + "MacRx",
                      MakeBoundCallback(&AsciiTraceHelper::DefaultReceiveSinkWithContext, stream));
}

} // namespace ns3
