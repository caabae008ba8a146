// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export-forecast.h"

#include "pim-cell-facts.h"
#include "pim-scenario.h"

#include "ns3/enum.h"
#include "ns3/log.h"
#include "ns3/pim-controller-parts.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-output-file.h"
#include "ns3/pim-text.h"
#include "ns3/pim-training-time.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <filesystem>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimExportForecast");

namespace pim
{
namespace
{

/** The digits of a CSV differ a little from those of its first drop. */
constexpr double TEXT_DOUBT = 0.01;

Time
GetNextMultiple(Time time, Time step)
{
    return step * (time.GetTimeStep() / step.GetTimeStep() + 1);
}

/** @return 0 if the file system does not say */
uint64_t
GetFreeBytes(const std::string& path)
{
    std::error_code error;
    const auto space = std::filesystem::space(GetDraftFolder(path), error);
    return error || space.capacity == 0 ? 0 : std::max<uint64_t>(space.available, 1);
}

PimController::MirrorMode
ReadMirrorMode(const PimController& controller)
{
    EnumValue mode(PimController::FIXED);
    controller.GetAttribute("MirrorMode", mode);
    return static_cast<PimController::MirrorMode>(mode.Get());
}

/** @return a time as a flag takes it */
std::string
FormatFlagTime(Time time)
{
    return FormatNumber(time.GetNanoSeconds() / 1e6) + "ms";
}

} // namespace

ExportForecast::ExportForecast(std::string path,
                               PimMac& mac,
                               const std::vector<PimHops>& sample,
                               const PimComparison& settings)
    : m_path(std::move(path)),
      m_mac(mac),
      m_size(m_path, sample),
      m_freeBytes(GetFreeBytes(m_path)),
      m_warmUp(settings.warmUp),
      m_end(settings.warmUp + settings.duration),
      m_frame(mac.GetController()->GetParts().setup.frame)
{
    const PimController::Parts& parts = mac.GetController()->GetParts();
    const PimController::MirrorMode mode = ReadMirrorMode(*mac.GetController());
    const Time switching = parts.bank.IsEnabled() ? parts.bank.GetSwitchingDelay() : Time(0);
    m_training = Seconds(GetTuningAirtimeS(parts.tuning.CountTrainingRounds({mode, {}, nullptr}),
                                           parts.estimator.GetPilotTime().GetSeconds(),
                                           switching.GetSeconds()));
    m_firstBlock = parts.trueChannel.GetLinkModel()->GetBlock();
    DescribeTraffic(settings);
    // With light traffic the count errs on the small side, and the advice should hold all the same.
    m_adviceFill = HasFiles(settings) ? 0.4 : m_gapS > 0 ? 0.9 : 1;
    Simulator::ScheduleNow(&ExportForecast::BeginFrame, this);
}

void
ExportForecast::DescribeTraffic(const PimComparison& settings)
{
    const CellFacts cell(*m_mac.GetBaseStation());
    const double loadBps = settings.loadBps * cell.users;
    if (!HasFiles(settings))
    {
        constexpr double PACKET_BITS = 8 * 1448; // TCP's. The users' packets come in turn.
        m_gapS = loadBps > 0 ? PACKET_BITS / loadBps : 0;
        return;
    }
    // Files are Poisson arrivals, so hardly a drop has three standard deviations fewer.
    const double fileBits = 8.0 * settings.fileBytes;
    const double mean = loadBps * m_end.GetSeconds() / fileBits;
    const double files = std::max(mean - 3 * std::sqrt(mean), 1e-3);
    const double peakEfficiency = cell.topMcs ? 10 : 30; // In bit/s/Hz: 1024-QAM, or 90 dB.
    m_burstS = std::max(fileBits / (peakEfficiency * cell.bandwidthHz * cell.userAntennas),
                        m_frame.GetSeconds());
    // Files may overlap: an M/D/∞ queue is busy for this share of the time.
    m_gapS = m_burstS / -std::expm1(-files * m_burstS / m_end.GetSeconds());
}

void
ExportForecast::BeginFrame()
{
    m_frameStart = Simulator::Now();
    const bool tunes = m_frameStart >= m_nextTuning;
    if (tunes)
    {
        m_nextTuning = GetNextMultiple(m_frameStart, m_mac.GetController()->GetTuningInterval());
    }
    if (m_frameStart >= m_burstEnd)
    {
        m_burstEnd = m_frameStart + Seconds(m_burstS);
    }
    Simulator::Schedule(tunes ? m_training : Time(0), &ExportForecast::LookBeforeData, this);
}

void
ExportForecast::LookBeforeData()
{
    Look();
    const ChannelEstimator& estimator = m_mac.GetController()->GetParts().estimator;
    const Time dataStart = Simulator::Now() + estimator.GetFramePilotTime();
    const Time frameEnd = GetNextMultiple(dataStart, m_frame);
    if (m_frameStart < Simulator::Now() && Simulator::Now() < dataStart)
    {
        // The nodes have moved on since the training's last pilots, which the plan then sees.
        Simulator::Schedule(dataStart - Simulator::Now(), &ExportForecast::Look, this);
    }
    if (estimator.Ages())
    {
        Simulator::Schedule((dataStart + frameEnd) / 2 - Simulator::Now(),
                            &ExportForecast::Look,
                            this);
    }
    ScheduleFrame(frameEnd);
}

void
ExportForecast::ScheduleFrame(Time earliest)
{
    Time start = earliest;
    if (m_gapS > 0 && earliest + m_frame > m_burstEnd)
    {
        m_burstEnd = earliest;
        const double arrivalS =
            (std::floor(m_frameStart.GetSeconds() / m_gapS + 1e-6) + 1) * m_gapS;
        if (arrivalS > m_end.GetSeconds())
        {
            return;
        }
        start = std::max(start, GetNextMultiple(Seconds(arrivalS) - TimeStep(1), m_frame));
    }
    Simulator::Schedule(start - Simulator::Now(), &ExportForecast::BeginFrame, this);
}

uint64_t
ExportForecast::GetRevision() const
{
    const PimController::Parts& parts = m_mac.GetController()->GetParts();
    TrueChannel& channel = parts.trueChannel;
    if (parts.estimator.Ages())
    {
        channel.UpdatePositions();
    }
    channel.Refresh();
    const std::vector<double>& band = channel.GetBand(parts.cell->frequenciesHz);
    EndpointState& baseStation = channel.GetState(parts.cell->GetBaseStationEndpoint());
    uint64_t revision = 0;
    const auto include = [&](const Hop* hop) {
        revision = std::max(revision, hop ? channel.GetRevision(*hop) : 0);
    };
    for (const Endpoint& user : parts.cell->GetUserEndpoints())
    {
        include(channel.GetDirectHop(baseStation, channel.GetState(user), band));
    }
    for (size_t mirror = 0; mirror < channel.GetMirrors().size(); ++mirror)
    {
        include(channel.GetMirrorHop(baseStation, mirror, band));
    }
    return revision;
}

double
ExportForecast::GetDiskFill() const
{
    // While the file is put together, its parts are still there.
    return m_freeBytes > 0 ? 2.0 * m_size.GetBytes() / m_freeBytes : 0;
}

void
ExportForecast::Look()
{
    if (m_isFull)
    {
        return;
    }
    const uint64_t before = std::exchange(m_revision, GetRevision());
    if (m_revision != before || m_size.GetDrops() == 0)
    {
        m_size.Foresee(Simulator::Now().GetSeconds());
        const TrueChannel& channel = m_mac.GetController()->GetParts().trueChannel;
        m_hasBlocks = m_hasBlocks || channel.GetLinkModel()->GetBlock() != m_firstBlock;
    }
    const double doubt = m_size.IsTextTooLong() ? TEXT_DOUBT : 0;
    const double fill = std::max(m_size.GetFill(), GetDiskFill());
    if (fill <= m_adviceFill - doubt)
    {
        m_lastFit = Simulator::Now();
    }
    else if (fill > 1 + doubt)
    {
        m_isFull = true;
        Simulator::Stop();
    }
}

std::string
ExportForecast::Advise() const
{
    std::vector<std::string> remedies;
    const Time duration = GetNextMultiple(m_lastFit, m_frame) - m_frame - m_warmUp;
    if (duration.IsStrictlyPositive())
    {
        remedies.push_back("--duration=" + FormatFlagTime(duration) + " or less");
    }
    // A cell whose estimates age takes the positions of each instant.
    const double drops = std::floor(0.95 * m_size.GetDrops()) - 2;
    if (!m_hasBlocks && !m_mac.GetController()->GetParts().estimator.Ages() && drops > 0)
    {
        remedies.push_back("--ns3::PimLinkModel::UpdatePeriod=" +
                           FormatFlagTime(GetNextMultiple(m_end / drops, m_frame)) +
                           " (which moves the users in coarser steps)");
    }
    if (GetDiskFill() > m_size.GetFill())
    {
        remedies.emplace_back("another disk");
    }
    else if (m_size.IsTextTooLong())
    {
        remedies.emplace_back("a .npz or .mat (which holds about 16 times as much)");
    }
    remedies.emplace_back("fewer elements, users or subbands");
    return "Use " + Join(remedies, ", or ") + ".";
}

void
ExportForecast::Check() const
{
    NS_LOG_INFO("By " << Simulator::Now().As(Time::S) << ", the export to " << m_path
                      << " would have " << m_size.GetDrops() << " channels of " << m_size.GetBytes()
                      << " bytes in all");
    if (!m_isFull)
    {
        return;
    }
    const double growth = (m_end + m_frame).GetDouble() / (Simulator::Now() + m_frame).GetDouble();
    throw PimError("The export to ",
                   m_path,
                   " would take about ",
                   FormatBytes(growth * m_size.GetBytes()),
                   GetDiskFill() > m_size.GetFill()
                       ? ", and twice that while it is written, but its disk has " +
                             FormatBytes(m_freeBytes) + " free"
                       : " and could not be opened again, since " + m_size.DescribeLimit(),
                   ". ",
                   Advise());
}

} // namespace pim

} // namespace ns3
