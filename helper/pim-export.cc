// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export.h"

#include "pim-file-clashes.h"

#include "ns3/log.h"
#include "ns3/pim-algebra.h"
#include "ns3/pim-channel-file.h"
#include "ns3/pim-element-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-surface-response.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimExport");

namespace pim
{

namespace
{

/** Throws if the channel has something that a file cannot hold, and so could not replay. */
void
CheckExportable(const std::string& path, const CellSetup& cell, const TrueChannel& trueChannel)
{
    trueChannel.RefuseActiveMirrors("An export");
    const bool hasStar = std::any_of(cell.mirrors.begin(), cell.mirrors.end(), [](auto mirror) {
        return mirror->IsStar();
    });
    if (hasStar || (trueChannel.HasTwoBounces() && cell.mirrors.size() > 1))
    {
        throw PimError("The export to ",
                       path,
                       hasStar
                           ? " cannot hold the two sides of a STAR mirror. Set its Kind to Passive"
                           : " cannot hold the hops between mirrors. Turn TwoBounces off",
                       ", or read the hops with a PimChannelProbe.");
    }
}

/**
 * A file has one SNR, for which this takes the first user's in the first frame. Where power or
 * noise differs from that, the difference goes into the user's gains, so that the file gives the
 * same SINRs.
 */
class Recorder : public SimpleRefCount<Recorder>
{
  public:
    Recorder(std::string path, PimMac& mac, TrueChannel& trueChannel)
        : m_path(std::move(path)),
          m_controller(*mac.GetController()),
          m_cell(mac.GetCell()),
          m_downlinks(mac.GetFlows(false)),
          m_trueChannel(trueChannel.shared_from_this()),
          m_paths(m_cell->GetPaths(trueChannel))
    {
        m_channels.userAntennas = m_cell->userAntennas;
        for (const auto& mirror : m_cell->mirrors)
        {
            m_channels.mirrorElements.push_back(mirror->GetElementCount());
        }
    }

    /** The interval is asked for each time, since it can change until the first frame. */
    void NoteChannelUse()
    {
        m_channels.tuningIntervalS = m_controller.GetTuningInterval().GetSeconds();
        AddChannels();
    }

    void AddChannels()
    {
        CheckExportable(m_path, *m_cell, *m_trueChannel);
        MirrorStates states = m_trueChannel->GetMirrorStates();
        for (const auto& mirror : m_cell->mirrors)
        {
            states[m_trueChannel->FindMirror(mirror)] = nullptr; // Not even a plate is part of Hd.
        }
        const Hops hops = m_paths->GetHops(m_cell->mirrors, states);
        std::vector<double> scales = GetScales();
        if (hops == m_last && scales == m_lastScales)
        {
            return;
        }
        m_last = hops;
        m_lastScales = std::move(scales);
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
        for (size_t user = 0; user < m_lastScales.size(); ++user)
        {
            if (m_lastScales[user] != 1)
            {
                Scale(m_channels.drops.back(), user, m_lastScales[user]);
            }
        }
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
                if (state->element->response) // As a plate's, it may differ from the nominal phase.
                {
                    record.phasesRad[record.amplitudes.size()] = WrapPhase(std::arg(coefficient));
                }
                record.amplitudes.push_back(std::abs(coefficient));
            }
            record.amplitudes.resize(record.phasesRad.size()); // A mirror that is off has none.
        }
        const size_t antennas = m_last->front().hd.GetColumns();
        for (size_t subband = 0; subband < m_last->size(); ++subband)
        {
            PimMatrix& precoder =
                record.precoders.emplace_back(antennas, m_cell->CountUserAntennas());
            std::vector<double>& sinrs = record.sinrs.emplace_back(m_cell->CountUserAntennas());
            Count(precoder);
            for (size_t stream = 0, column = 0; stream < plan.users.size(); ++stream)
            {
                // A user has a column for each of its antennas, and its streams take the first.
                const bool isFirst = stream == 0 || plan.users[stream] != plan.users[stream - 1];
                column = isFirst ? size_t{plan.users[stream]} * m_cell->userAntennas : column + 1;
                sinrs[column] = plan.sinrs[subband][stream];
                for (size_t antenna = 0; antenna < antennas; ++antenna)
                {
                    precoder(antenna, column) =
                        plan.precoders[subband](antenna, stream) /
                        std::sqrt(m_noiseW * (m_downlinks.front()->GetTxPowerW() / m_powerW));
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
        NS_LOG_INFO("Writes " << m_channels.drops.size() << " channels and " << m_plans.size()
                              << " plans to " << m_path);
        WriteChannels(m_path, m_channels, m_plans);
    }

  private:
    /** @return each user's factor on the amplitude of its gains */
    std::vector<double> GetScales()
    {
        if (!m_channels.snrDb)
        {
            m_powerW = m_downlinks.front()->GetTxPowerW();
            m_noiseW = m_downlinks.front()->GetNoiseW();
            m_channels.snrDb = 10 * std::log10(m_powerW / m_noiseW);
        }
        std::vector<double> scales;
        scales.reserve(m_downlinks.size());
        for (const Flow* flow : m_downlinks)
        {
            scales.push_back(
                std::sqrt(flow->GetTxPowerW() / m_powerW * (m_noiseW / flow->GetNoiseW())));
        }
        return scales;
    }

    void Scale(std::vector<PimHops>& subbands, size_t user, double scale)
    {
        m_warn("scale",
               "The export to ",
               m_path,
               " holds one SNR, but the base station's power has changed or the users' noise "
               "differs. H2 and Hd are scaled by the difference, so they give the run's SINRs but "
               "are not the true gains.");
        for (PimHops& hops : subbands)
        {
            for (PimMatrix* hop : {&hops.h2, &hops.hd})
            {
                for (size_t antenna = 0; antenna < m_cell->userAntennas && !hop->IsEmpty();
                     ++antenna)
                {
                    ScaleRow(*hop, user * m_cell->userAntennas + antenna, scale);
                }
            }
        }
    }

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
    const PimController& m_controller;
    std::shared_ptr<const CellSetup> m_cell;
    std::vector<Flow*> m_downlinks; //!< Valid while the cell runs frames.
    std::shared_ptr<const TrueChannel> m_trueChannel;
    std::shared_ptr<Paths> m_paths;
    Hops m_last;
    std::vector<double> m_lastScales;
    double m_powerW{0}; //!< With the noise, the file's SNR.
    double m_noiseW{0};
    WarnOnce m_warn;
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
        mirror->GetAttribute("States", input);
        const std::vector<std::string> states = ListStateFiles(input.Get());
        taken.insert(taken.end(), states.begin(), states.end());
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
    CheckExportable(path, *mac.GetCell(), trueChannel);
    ClaimPaths(path, *mac.GetCell(), *trueChannel.GetLinkModel());
    const auto recorder = Create<Recorder>(path, mac, trueChannel);
    mac.GetController()->AddChannelUseCallback(MakeCallback(&Recorder::NoteChannelUse, recorder));
    mac.GetController()->TraceConnectWithoutContext("Plan",
                                                    MakeCallback(&Recorder::AddPlan, recorder));
    Simulator::ScheduleDestroy(&WriteExport, recorder);
}

} // namespace pim

} // namespace ns3
