// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export.h"

#include "pim-file-clashes.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

class Recorder : public SimpleRefCount<Recorder>
{
  public:
    Recorder(std::string path, std::shared_ptr<const CellSetup> cell, TrueChannel& trueChannel)
        : m_path(std::move(path)),
          m_cell(std::move(cell)),
          m_trueChannel(trueChannel.shared_from_this()),
          m_paths(m_cell->GetPaths(trueChannel))
    {
        m_channels.snrDb = 10 * std::log10(m_cell->downlinkPowerW / m_cell->downlinkNoiseW);
        for (const auto& mirror : m_cell->mirrors)
        {
            m_channels.mirrorElements.push_back(mirror->GetElementCount());
        }
    }

    void SetTuningInterval(Time interval)
    {
        m_channels.tuningIntervalS = interval.GetSeconds();
    }

    void AddChannels()
    {
        const Hops hops = m_paths->GetHops(m_cell->mirrors, m_trueChannel->GetMirrorStates());
        if (hops == m_last)
        {
            return;
        }
        m_last = hops;
        for (const PimHops& subband : *hops)
        {
            Count(subband.h1);
            Count(subband.h2);
            Count(subband.hd);
        }
        const double nowS = Simulator::Now().GetSeconds();
        if (m_channels.timesS.empty() || m_channels.timesS.back() < nowS)
        {
            m_channels.timesS.push_back(nowS);
            m_channels.drops.emplace_back();
        }
        m_channels.drops.back() = *hops;
    }

    void AddPlan(const PimPlan& plan)
    {
        AddChannels();
        PlanRecord& record = m_plans.emplace_back();
        record.timeS = Simulator::Now().GetSeconds();
        for (const auto& mirror : m_cell->mirrors)
        {
            const auto state = mirror->GetState();
            record.phasesRad.insert(record.phasesRad.end(),
                                    state->phasesRad.begin(),
                                    state->phasesRad.end());
            for (const auto& coefficient : state->coefficients)
            {
                record.amplitudes.push_back(std::abs(coefficient));
            }
            record.amplitudes.resize(record.phasesRad.size()); // A mirror that is off has none.
        }
        const size_t antennas = m_last->front().hd.GetColumns();
        for (size_t subband = 0; subband < m_last->size(); ++subband)
        {
            PimMatrix& precoder = record.precoders.emplace_back(antennas, m_cell->users.GetN());
            std::vector<double>& sinrs = record.sinrs.emplace_back(m_cell->users.GetN());
            Count(precoder);
            for (size_t stream = 0; stream < plan.users.size(); ++stream)
            {
                sinrs[plan.users[stream]] = plan.sinrs[subband][stream];
                for (size_t antenna = 0; antenna < antennas; ++antenna)
                {
                    precoder(antenna, plan.users[stream]) =
                        plan.precoders[subband](antenna, stream) /
                        std::sqrt(m_cell->downlinkNoiseW);
                }
            }
        }
    }

    void Write()
    {
        if (m_channels.drops.empty())
        {
            throw PimError("There is nothing to export to ",
                           m_path,
                           ": the cell sent no frame. Give it traffic.");
        }
        WriteChannels(m_path, m_channels, m_plans);
    }

  private:
    void Count(const PimMatrix& matrix)
    {
        m_entries += matrix.GetRows() * matrix.GetColumns();
        if (m_entries > MAX_ENTRIES)
        {
            throw PimError("The export to ",
                           m_path,
                           " passed ",
                           MAX_ENTRIES,
                           " gains after ",
                           Simulator::Now().GetSeconds(),
                           " s. Export a shorter run, or raise the link model's UpdatePeriod.");
        }
    }

    std::string m_path;
    std::shared_ptr<const CellSetup> m_cell;
    std::shared_ptr<const TrueChannel> m_trueChannel;
    std::shared_ptr<Paths> m_paths;
    Hops m_last;
    ChannelSet m_channels;
    std::vector<PlanRecord> m_plans;
    uint64_t m_entries{0};
};

/** What the exports of this simulation will write when it ends. */
std::vector<std::string> g_claimedPaths;

/** Throws if the export would replace a file that the cell reads, or another export. */
void
ClaimPaths(const std::string& path, const CellSetup& cell, const PimLinkModel& linkModel)
{
    std::vector<std::string> taken = g_claimedPaths;
    StringValue input;
    if (linkModel.GetAttributeFailSafe("FileName", input))
    {
        taken.push_back(input.Get());
    }
    for (const auto& mirror : cell.mirrors)
    {
        mirror->GetAttribute("AmplitudeTable", input);
        taken.push_back(input.Get());
    }
    const std::vector<std::string> written{path, GetPlansPath(path)};
    for (const std::string& other : taken)
    {
        for (const std::string& own : written)
        {
            if (!own.empty() && !other.empty() && IsSameFile(own, other))
            {
                throw PimError(
                    "The export to ",
                    path,
                    " would overwrite ",
                    other,
                    ", which this simulation reads or exports to. Give it another name.");
            }
        }
    }
    g_claimedPaths.insert(g_claimedPaths.end(), written.begin(), written.end());
}

void
WriteExport(Ptr<Recorder> recorder)
{
    g_claimedPaths.clear();
    recorder->Write();
}

} // namespace

void
ExportCell(const std::string& path, PimMac& mac, TrueChannel& trueChannel)
{
    CheckExportPath(path);
    ClaimPaths(path, *mac.GetCell(), *trueChannel.GetLinkModel());
    const auto recorder = Create<Recorder>(path, mac.GetCell(), trueChannel);
    recorder->SetTuningInterval(mac.GetController()->GetTuningInterval());
    mac.GetController()->AddChannelUseCallback(MakeCallback(&Recorder::AddChannels, recorder));
    mac.GetController()->TraceConnectWithoutContext("Plan",
                                                    MakeCallback(&Recorder::AddPlan, recorder));
    Simulator::ScheduleDestroy(&WriteExport, recorder);
}

} // namespace pim

} // namespace ns3
