// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export.h"

#include "pim-comparison.h"
#include "pim-export-forecast.h"
#include "pim-file-clashes.h"

#include "ns3/log.h"
#include "ns3/pim-algebra.h"
#include "ns3/pim-channel-writer.h"
#include "ns3/pim-element-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-surface-response.h"
#include "ns3/pim-text.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <cmath>
#include <csignal>
#include <list>
#include <utility>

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

/** While it lives, a write past `ulimit -f` fails as on a full disk, and ends no process. */
class FileSizeSignalGuard
{
  public:
    FileSizeSignalGuard()
    {
        struct sigaction ignore = {};
        ignore.sa_handler = SIG_IGN;
        sigaction(SIGXFSZ, &ignore, &m_former);
    }

    ~FileSizeSignalGuard()
    {
        sigaction(SIGXFSZ, &m_former, nullptr);
    }

    FileSizeSignalGuard(const FileSizeSignalGuard&) = delete;
    FileSizeSignalGuard& operator=(const FileSizeSignalGuard&) = delete;

  private:
    struct sigaction m_former = {};
};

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
          m_mac(mac),
          m_cell(mac.GetCell()),
          m_downlinks(mac.GetFlows(false)),
          m_trueChannel(trueChannel.shared_from_this()),
          m_paths(m_cell->GetPaths(trueChannel))
    {
    }

    const std::string& GetPath() const
    {
        return m_path;
    }

    void NoteChannelUse()
    {
        Record([this] { AddChannels(); });
    }

    void NotePlan(const PimPlan& plan)
    {
        Record([&] {
            AddChannels();
            m_writer->AddPlan(MakeRecord(plan));
        });
    }

    void SetEnd(Time end)
    {
        m_end = end;
    }

    void Cancel()
    {
        m_isOver = true;
        m_writer.reset();
    }

    void Foresee(const PimComparison& settings, std::list<ExportForecast>& forecasts)
    {
        forecasts.emplace_back(m_path, m_mac, *GetHops(), settings);
    }

    /** @return nothing if it was cancelled, or has been finished before */
    std::optional<ExportReport> Finish()
    {
        if (m_isOver && m_error.empty())
        {
            return std::nullopt;
        }
        Attempt([this] { Write(); });
        Cancel();
        return ExportReport{m_path, std::exchange(m_error, ""), m_txPowerDbm, m_noiseDbm};
    }

  private:
    /** Takes a step unless the export is over. An error ends the export, but not the run. */
    void Attempt(const std::function<void()>& step)
    {
        const FileSizeSignalGuard guard;
        try
        {
            if (!m_isOver)
            {
                step();
            }
        }
        catch (const std::runtime_error& error)
        {
            m_error = error.what();
            m_error += !m_error.empty() && m_error.back() == '.' ? "" : ".";
            Cancel();
        }
    }

    void Record(const std::function<void()>& step)
    {
        Attempt(step);
        if (!m_error.empty())
        {
            m_warn("failed", "The export is given up, and the run goes on: ", m_error);
        }
    }

    Hops GetHops() const
    {
        CheckExportable(m_path, *m_cell, *m_trueChannel);
        MirrorStates states = m_trueChannel->GetMirrorStates();
        for (const auto& mirror : m_cell->mirrors)
        {
            states[m_trueChannel->FindMirror(mirror)] = nullptr; // Not even a plate is part of Hd.
        }
        return m_paths->GetHops(m_cell->mirrors, states);
    }

    /** The settings can change until the first frame. */
    void Begin(const std::vector<PimHops>& sample)
    {
        m_powerW = m_downlinks.front()->GetTxPowerW();
        m_noiseW = m_downlinks.front()->GetNoiseW();
        if (HasAbsolutePowers(*m_trueChannel->GetLinkModel()))
        {
            m_txPowerDbm = 10 * std::log10(m_powerW) + 30;
            m_noiseDbm = 10 * std::log10(m_noiseW) + 30;
        }
        m_start = m_lastAt = Simulator::Now();
        ChannelSet settings;
        settings.snrDb = 10 * std::log10(m_powerW / m_noiseW);
        settings.tuningIntervalS = m_mac.GetController()->GetTuningInterval().GetSeconds();
        settings.userAntennas = m_cell->userAntennas;
        for (const auto& mirror : m_cell->mirrors)
        {
            settings.mirrorElements.push_back(mirror->GetElementCount());
        }
        m_writer.emplace(m_path, settings, sample);
    }

    /** A channel is written when the next one comes, since one of the same instant replaces it. */
    void AddChannels()
    {
        const Hops hops = GetHops();
        if (!m_writer)
        {
            Begin(*hops);
        }
        std::vector<double> scales = GetScales();
        if (hops == m_last && scales == m_lastScales)
        {
            return;
        }
        if (m_lastAt.GetSeconds() < Simulator::Now().GetSeconds())
        {
            WriteLast();
            WarnOfGrowth();
        }
        m_last = hops;
        m_lastScales = std::move(scales);
        m_lastAt = Simulator::Now();
    }

    void WriteLast()
    {
        std::vector<PimHops> scaled;
        for (size_t user = 0; user < m_lastScales.size(); ++user)
        {
            if (m_lastScales[user] != 1)
            {
                if (scaled.empty())
                {
                    scaled = *m_last;
                }
                Scale(scaled, user, m_lastScales[user]);
            }
        }
        m_writer->AddDrop(scaled.empty() ? *m_last : scaled, m_lastAt.GetSeconds());
    }

    /** Looks ahead once, when enough has been written to show the pace. */
    void WarnOfGrowth()
    {
        constexpr double TELLING_FILL = 0.1;
        const ExportSize& size = m_writer->GetSize();
        if (size.GetFill() < TELLING_FILL || std::exchange(m_hasLookedAhead, true))
        {
            return;
        }
        const double fullS =
            m_start.GetSeconds() + (Simulator::Now() - m_start).GetSeconds() / size.GetFill();
        if (fullS < m_end.GetSeconds())
        {
            Warn("At this pace, the export to ",
                 m_path,
                 " is lost if the run goes past about ",
                 std::round(fullS * 1e3) / 1e3,
                 " s, since ",
                 size.DescribeLimit(),
                 ".");
        }
    }

    PlanRecord MakeRecord(const PimPlan& plan) const
    {
        PlanRecord record;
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
        return record;
    }

    void Write()
    {
        if (!m_writer)
        {
            throw PimError("There is nothing to export to ",
                           m_path,
                           ": the cell sent no frame. Give it traffic.");
        }
        WriteLast();
        NS_LOG_INFO("Writes " << m_writer->GetSize().GetDrops() << " channels of "
                              << m_writer->GetSize().GetBytes() << " bytes in all to " << m_path);
        m_writer->Commit();
    }

    /** @return each user's factor on the amplitude of its gains */
    std::vector<double> GetScales() const
    {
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

    std::string m_path;
    PimMac& m_mac;
    std::shared_ptr<const CellSetup> m_cell;
    std::vector<Flow*> m_downlinks; //!< Valid while the cell runs frames, as is the MAC.
    std::shared_ptr<const TrueChannel> m_trueChannel;
    std::shared_ptr<Paths> m_paths;
    Hops m_last; //!< Not written yet.
    std::vector<double> m_lastScales;
    Time m_lastAt;
    Time m_start;
    Time m_end{Time::Max()};
    double m_powerW{0}; //!< With the noise, the file's SNR.
    double m_noiseW{0};
    double m_txPowerDbm{NAN};
    double m_noiseDbm{NAN};
    WarnOnce m_warn;
    std::optional<ChannelWriter> m_writer; //!< From the first frame until the export is over.
    bool m_hasLookedAhead{false};
    bool m_isOver{false};
    std::string m_error; //!< Until it has been reported.
};

/** Those of this simulation. Their events for Simulator::Destroy own them. */
std::vector<Recorder*> g_recorders;

/** Throws if the export would replace a file that the cell reads, or another export. */
void
ClaimPaths(const std::string& path, const CellSetup& cell, const PimLinkModel& linkModel)
{
    std::vector<std::string> taken;
    for (const Recorder* recorder : g_recorders)
    {
        taken.insert(taken.end(), {recorder->GetPath(), GetPlansPath(recorder->GetPath())});
    }
    StringValue input;
    if (linkModel.GetAttributeFailSafe("FileName", input))
    {
        const std::vector<std::string> files = ListChannelFiles(input.Get());
        taken.insert(taken.end(), files.begin(), files.end());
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
}

void
EndExports(Ptr<Recorder> /* owned */)
{
    if (std::uncaught_exceptions() > 0)
    {
        CancelExports(); // Half a run must not replace the old file.
    }
    const std::vector<ExportReport> reports = FinishExports();
    g_recorders.clear();
    if (std::uncaught_exceptions() == 0)
    {
        CheckExports(reports);
    }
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
                                                    MakeCallback(&Recorder::NotePlan, recorder));
    g_recorders.push_back(PeekPointer(recorder));
    Simulator::ScheduleDestroy(&EndExports, recorder);
}

void
SetExportEnd(Time end)
{
    for (Recorder* recorder : g_recorders)
    {
        recorder->SetEnd(end);
    }
}

void
CancelExports()
{
    for (Recorder* recorder : g_recorders)
    {
        recorder->Cancel();
    }
}

void
ForeseeExports(const PimComparison& settings)
{
    if (g_recorders.empty())
    {
        return;
    }
    std::list<ExportForecast> forecasts;
    for (Recorder* recorder : g_recorders)
    {
        recorder->Foresee(settings, forecasts);
    }
    PimTraffic::Run(settings.warmUp + settings.duration - Simulator::Now());
    for (const ExportForecast& forecast : forecasts)
    {
        forecast.Check();
    }
}

std::vector<ExportReport>
FinishExports()
{
    std::vector<ExportReport> reports;
    for (Recorder* recorder : g_recorders)
    {
        if (const std::optional<ExportReport> report = recorder->Finish())
        {
            reports.push_back(*report);
        }
    }
    return reports;
}

void
CheckExports(const std::vector<ExportReport>& reports, const std::string& remark)
{
    std::vector<std::string> errors;
    for (const ExportReport& report : reports)
    {
        if (!report.error.empty())
        {
            errors.push_back(report.error);
        }
    }
    if (!errors.empty())
    {
        throw PimError(Join(errors, " "), remark);
    }
}

} // namespace pim

} // namespace ns3
