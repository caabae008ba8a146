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
#include "ns3/pim-spool.h"
#include "ns3/pim-text.h"
#include "ns3/pim-training-time.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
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

double
GetRowPower(const PimMatrix& matrix, size_t row)
{
    double power = 0;
    for (size_t column = 0; column < matrix.GetColumns() && !matrix.IsEmpty(); ++column)
    {
        power += std::norm(matrix(row, column));
    }
    return power;
}

/**
 * A TCP that cannot reach its user waits for timeouts, and leaves the cell idle.
 * @param usesMirror counts what random phases would give
 * @return whether some user has a good SNR in both directions
 */
bool
CanKeepTcpBusy(PimMac& mac, const PimHops& hops, bool usesMirror)
{
    constexpr double GOOD_SNR = 10;
    std::vector<double> litPowers(usesMirror ? hops.h1.GetRows() : 0);
    for (size_t element = 0; element < litPowers.size(); ++element)
    {
        litPowers[element] = GetRowPower(hops.h1, element);
    }
    const std::vector<Flow*> downlinks = mac.GetFlows(false);
    const std::vector<Flow*> uplinks = mac.GetFlows(true);
    for (size_t user = 0; user < downlinks.size(); ++user)
    {
        const size_t row = user * mac.GetCell()->userAntennas;
        double gain = GetRowPower(hops.hd, row);
        for (size_t element = 0; element < litPowers.size(); ++element)
        {
            gain += litPowers[element] * std::norm(hops.h2(row, element));
        }
        const auto isGood = [gain](const Flow* flow) {
            return gain * flow->GetTxPowerW() >= GOOD_SNR * flow->GetNoiseW();
        };
        if (isGood(downlinks[user]) && isGood(uplinks[user]))
        {
            return true;
        }
    }
    return false;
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
                               const PimComparison& settings,
                               bool isUpperBound)
    : m_path(std::move(path)),
      m_mac(mac),
      m_size(m_path, sample),
      m_isUpperBound(isUpperBound),
      m_freeBytes(GetFreeBytes(m_path)),
      m_needsTwiceTheDisk(!Spool::ShrinksBeside(m_path)),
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
    // Where estimates age, the look after the switching may find the positions of the search.
    if (mode != PimController::FIXED && mode != PimController::RANDOM &&
        (isUpperBound || !parts.estimator.Ages()))
    {
        m_searchLead = switching;
    }
    const bool isTcp = settings.traffic == "tcp";
    if (isUpperBound)
    {
        m_hasUplink = isTcp;
        ScheduleFrame(Simulator::Now());
        return;
    }
    m_upperBound = std::make_unique<ExportForecast>(m_path, mac, sample, settings, true);
    DescribeTraffic(settings);
    if (HasFiles(settings))
    {
        ScheduleFrame(Simulator::Now()); // The first file is not there at once.
    }
    else if (!isTcp || CanKeepTcpBusy(mac, sample[0], mode != PimController::FIXED))
    {
        Simulator::ScheduleNow(&ExportForecast::BeginFrame, this);
    }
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
    if (m_isFull)
    {
        return;
    }
    m_frameStart = Simulator::Now();
    m_planBytes += m_isUpperBound ? m_size.GetPlanBytes() : 0;
    const bool tunes = m_frameStart >= m_nextTuning;
    if (tunes)
    {
        m_nextTuning = GetNextMultiple(m_frameStart, m_mac.GetController()->GetTuningInterval());
        if (m_searchLead.IsStrictlyPositive())
        {
            Simulator::Schedule(m_training - m_searchLead, &ExportForecast::Look, this);
        }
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
        if (m_hasUplink)
        {
            Simulator::Schedule(frameEnd - TimeStep(1) - Simulator::Now(),
                                &ExportForecast::Look,
                                this);
        }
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
    constexpr double SLACK_BYTES = 256e3; // For headers, part-filled blocks and the result file.
    const double bytes = (m_size.GetBytes() + m_planBytes) * (m_needsTwiceTheDisk ? 2.0 : 1.0);
    return m_freeBytes > 0 ? (m_isUpperBound ? 1.01 * bytes + SLACK_BYTES : bytes) / m_freeBytes
                           : 0;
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
    m_lastLook = Simulator::Now();
    if (fill <= 1 - doubt)
    {
        m_lastFit = Simulator::Now();
    }
    else if (fill > 1 + doubt)
    {
        m_isFull = true;
        if (!m_isUpperBound)
        {
            Simulator::Stop();
        }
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

std::string
ExportForecast::DescribeExcess() const
{
    const double growth = (m_end + m_frame).GetDouble() / (m_lastLook + m_frame).GetDouble();
    const std::string size =
        "would take about " + FormatBytes(growth * (m_size.GetBytes() + m_planBytes));
    if (GetDiskFill() <= m_size.GetFill())
    {
        return size + " and could not be opened again, since " + m_size.DescribeLimit();
    }
    return size + (m_needsTwiceTheDisk ? ", and twice that while it is written" : "") +
           ", but its disk has " + FormatBytes(m_freeBytes) + " free";
}

void
ExportForecast::Check() const
{
    NS_LOG_INFO("By " << Simulator::Now().As(Time::S) << ", the export to " << m_path
                      << " would have " << m_size.GetDrops() << " channels of " << m_size.GetBytes()
                      << " bytes in all, and at most " << m_upperBound->m_size.GetDrops());
    if (m_isFull)
    {
        throw PimError("The export to ",
                       m_path,
                       " ",
                       DescribeExcess(),
                       ". ",
                       m_upperBound->Advise());
    }
    if (m_upperBound->m_isFull)
    {
        Warn("The export to ",
             m_path,
             " may be lost, though not the results. With data and a new plan in every frame, it ",
             m_upperBound->DescribeExcess(),
             ". ",
             m_upperBound->Advise());
    }
}

} // namespace pim

} // namespace ns3
