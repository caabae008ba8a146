// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-file-link-model.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-channel-report.h"
#include "ns3/pim-error.h"
#include "ns3/pim-text.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimFileLinkModel");

NS_OBJECT_ENSURE_REGISTERED(PimFileLinkModel);

namespace
{

std::string
JoinCounts(const std::vector<uint32_t>& counts)
{
    std::string text;
    for (uint32_t count : counts)
    {
        text += (text.empty() ? "" : " + ") + std::to_string(count);
    }
    return text;
}

} // namespace

TypeId
PimFileLinkModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimFileLinkModel")
            .SetParent<PimLinkModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimFileLinkModel>()
            .AddAttribute(
                "FileName",
                "A channel file, or several with commas between them.",
                StringValue(""),
                pim::MakeEarly<PimFileLinkModel>(MakeStringAccessor(&PimFileLinkModel::m_fileName)),
                MakeStringChecker())
            .AddAttribute(
                "Layout",
                "How the file differs from the documented layout, as in H1=G,H2=Hr'.",
                StringValue(""),
                pim::MakeEarly<PimFileLinkModel>(MakeStringAccessor(&PimFileLinkModel::m_layout)),
                MakeStringChecker())
            .AddAttribute("Drop",
                          "The drop to hold, or the first of a time series, counted from 0.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&PimFileLinkModel::m_drop),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("TimeSeries",
                          "Whether to play the drops one after the other. The last one stays.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&PimFileLinkModel::m_timeSeries),
                          MakeBooleanChecker())
            .AddAttribute("CoherenceTime",
                          "How long each drop of a time series lasts, if the file gives no times.",
                          TimeValue(MilliSeconds(10)),
                          MakeTimeAccessor(&PimFileLinkModel::m_coherenceTime),
                          MakeTimeChecker(TimeStep(1)))
            .AddAttribute(
                "AbsoluteGains",
                "Whether the gains include the path loss. PimPhy's transmit powers in dBm "
                "then apply, and not its SnrDb.",
                BooleanValue(false),
                MakeBooleanAccessor(&PimFileLinkModel::m_hasAbsoluteGains),
                MakeBooleanChecker())
            .AddAttribute("NoisePowerW",
                          "With AbsoluteGains: the noise at each antenna over the whole band, to "
                          "which PimPhy's noise figures add. 0 is thermal noise.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimFileLinkModel::m_noisePowerW),
                          MakeDoubleChecker<double>(0, 1e20));
    return tid;
}

std::string
PimFileLinkModel::Describe() const
{
    return m_fileName.empty() ? "The channel file" : "The channel file " + m_fileName;
}

void
PimFileLinkModel::SetChannels(std::shared_ptr<const pim::ChannelSet> channels)
{
    m_channels = std::move(channels);
    m_starts.clear();
    m_userAntennas = 0;
}

bool
PimFileLinkModel::IsInUse() const
{
    return m_channels != nullptr;
}

bool
PimFileLinkModel::HasAbsoluteGains() const
{
    return m_hasAbsoluteGains;
}

double
PimFileLinkModel::GetNoisePowerW() const
{
    return m_hasAbsoluteGains ? m_noisePowerW : 0;
}

const pim::ChannelSet&
PimFileLinkModel::GetChannels() const
{
    if (!m_channels)
    {
        if (m_fileName.empty())
        {
            throw PimError("PimFileLinkModel has no channels. Set its FileName attribute.");
        }
        m_channels = std::make_shared<pim::ChannelSet>(pim::ReadChannels(m_fileName, m_layout));
        NS_LOG_INFO(Describe() << " has " << m_channels->drops.size() << " drops");
        pim::AnnounceChannels(m_channels->report);
    }
    if (m_drop >= m_channels->drops.size())
    {
        throw PimError(Describe(),
                       " has ",
                       m_channels->drops.size(),
                       " drops, so there is no drop ",
                       m_drop,
                       ". Drops are counted from 0.");
    }
    return *m_channels;
}

void
PimFileLinkModel::Schedule() const
{
    const pim::ChannelSet& channels = GetChannels();
    if (m_starts.size() == channels.drops.size() - m_drop)
    {
        return;
    }
    const std::vector<double>& timesS = channels.timesS;
    std::vector<Time> starts;
    Time shortest = Time::Max();
    for (size_t drop = m_drop; drop < channels.drops.size(); ++drop)
    {
        Time start = m_coherenceTime * static_cast<int64_t>(drop - m_drop);
        if (!timesS.empty())
        {
            const double startS = timesS.at(drop) - (m_drop > 0 ? timesS[m_drop] : 0);
            if (!(std::abs(startS) < 1e9))
            {
                throw PimError(Describe(),
                               " starts drop ",
                               drop,
                               " at ",
                               timesS[drop],
                               " s. Give times in seconds from the start of the simulation.");
            }
            start = NanoSeconds(int64_t{std::llround(startS * 1e9)});
        }
        if (!starts.empty())
        {
            if (start <= starts.back())
            {
                throw PimError(Describe(),
                               " does not start drop ",
                               drop,
                               " after the one before it. Give times that rise.");
            }
            shortest = std::min(shortest, start - starts.back());
        }
        starts.push_back(start);
    }
    const bool onGrid =
        starts.size() > 1 && std::all_of(starts.begin() + 1, starts.end(), [shortest](Time start) {
            return start.GetTimeStep() % shortest.GetTimeStep() == 0;
        });
    m_blockLength = onGrid ? shortest : m_coherenceTime;
    if (channels.tuningIntervalS)
    {
        m_blockLength = NanoSeconds(int64_t{std::llround(*channels.tuningIntervalS * 1e9)});
    }
    if (!timesS.empty() && (onGrid || channels.tuningIntervalS))
    {
        pim::WarnIfSet(m_warn, *this, "CoherenceTime", "with a file that gives its own times");
    }
    NS_LOG_INFO("A coherence block lasts "
                << m_blockLength.As(Time::MS) << ", which is "
                << (channels.tuningIntervalS ? "the file's tuning interval"
                    : onGrid                 ? "the shortest gap between drops"
                                             : "CoherenceTime"));
    m_starts = std::move(starts);
}

bool
PimFileLinkModel::HasGeometry() const
{
    return false;
}

Time
PimFileLinkModel::GetCoherenceTime() const
{
    if (!m_timeSeries)
    {
        return Time(0);
    }
    Schedule();
    return m_blockLength;
}

int64_t
PimFileLinkModel::GetBlock() const
{
    if (!m_timeSeries)
    {
        return m_drop;
    }
    Schedule();
    const Time now = Simulator::Now();
    if (now > m_starts.back() + m_blockLength)
    {
        m_warn("end",
               Describe(),
               " ends at ",
               (m_starts.back() + m_blockLength).GetSeconds(),
               " s. Its last drop stays from then on.");
    }
    return m_drop +
           (std::upper_bound(m_starts.begin() + 1, m_starts.end(), now) - (m_starts.begin() + 1));
}

void
PimFileLinkModel::CheckUsers(uint32_t antennas, uint32_t users, size_t userAntennas) const
{
    const pim::ChannelSet& channels = GetChannels();
    const PimHops& hops = channels.drops[m_drop].at(0);
    const size_t fileAntennas = (hops.h1.IsEmpty() ? hops.hd : hops.h1).GetColumns();
    const size_t rows = (hops.h2.IsEmpty() ? hops.hd : hops.h2).GetRows();
    const auto describe = [](size_t count, size_t each) {
        return std::to_string(count) + " users" +
               (each > 1 ? " with " + std::to_string(each) + " antennas each," : "") + " and ";
    };
    if (antennas != fileAntennas || users * userAntennas != rows ||
        (channels.userAntennas > 1 && channels.userAntennas != userAntennas))
    {
        throw PimError(Describe(),
                       " has ",
                       describe(rows / channels.userAntennas, channels.userAntennas),
                       fileAntennas,
                       " antennas, and the cell has ",
                       describe(users, userAntennas),
                       antennas,
                       " antennas. Make the cell match the file.");
    }
}

void
PimFileLinkModel::CheckCell(uint32_t cell,
                            uint32_t antennas,
                            uint32_t users,
                            const std::vector<uint32_t>& elements) const
{
    if (cell > 0)
    {
        throw PimError(Describe(),
                       " describes one cell, and this channel has several. Give each cell a "
                       "channel of its own, or use another link model.");
    }
    if (!m_timeSeries)
    {
        pim::WarnIfSet(m_warn, *this, "CoherenceTime", "without TimeSeries");
    }
    if (!m_hasAbsoluteGains)
    {
        pim::WarnIfSet(m_warn, *this, "NoisePowerW", "without AbsoluteGains");
    }
    const pim::ChannelSet& channels = GetChannels();
    const PimHops& hops = channels.drops[m_drop].at(0);
    // How many antennas the users really have shows only in their hops.
    const size_t rows = std::max(hops.h2.GetRows(), hops.hd.GetRows());
    const bool isOpen = channels.userAntennas == 1 && users > 0 && rows % users == 0;
    CheckUsers(antennas, users, isOpen ? rows / users : channels.userAntennas);
    m_users = users;
    m_userAntennas = 0;
    const std::vector<uint32_t> total{static_cast<uint32_t>(hops.h1.GetRows())};
    const auto& fileElements = channels.mirrorElements.empty() ? total : channels.mirrorElements;
    if (!elements.empty() && elements != fileElements)
    {
        throw PimError(Describe(),
                       " has ",
                       JoinCounts(fileElements),
                       " mirror elements, and the cell has ",
                       JoinCounts(elements),
                       ". Make the cell's mirrors match the file.");
    }
}

std::vector<PimMatrix>
PimFileLinkModel::GetHop(const PimHopEnd& from,
                         const PimHopEnd& to,
                         const std::vector<double>& frequenciesHz)
{
    const std::vector<PimHops>& subbands = GetChannels().drops[GetBlock()];
    if (subbands.size() != 1 && subbands.size() != frequenciesHz.size())
    {
        throw PimError(Describe(),
                       " has ",
                       subbands.size(),
                       " subbands, and the signal has ",
                       frequenciesHz.size(),
                       ". Use as many subbands as the file.");
    }
    const bool reflected = to.mirror && !from.isBaseStation;
    const PimHopEnd& user = reflected ? from : to;
    const size_t userAntennas = user.mirror ? 1 : user.offsets.size();
    if (!user.mirror && m_users > 0 && userAntennas != m_userAntennas)
    {
        const PimHops& first = subbands.front();
        CheckUsers(std::max(first.h1.GetColumns(), first.hd.GetColumns()), m_users, userAntennas);
        m_userAntennas = userAntennas;
    }
    if (to.mirror && to.mirror->IsActive() && m_channels->report.isCascade)
    {
        throw PimError(Describe(),
                       " holds a cascade, and an active mirror needs the two hops apart. Give H1 "
                       "and H2, or make the mirror passive.");
    }
    const size_t firstRow = user.index * userAntennas;
    std::vector<PimMatrix> hop;
    for (const PimHops& hops : subbands)
    {
        const PimMatrix& whole = reflected ? hops.h2 : (to.mirror ? hops.h1 : hops.hd);
        if (whole.IsEmpty())
        {
            continue;
        }
        PimMatrix& part = hop.emplace_back(to.offsets.size(), from.offsets.size());
        for (size_t row = 0; row < part.GetRows(); ++row)
        {
            for (size_t column = 0; column < part.GetColumns(); ++column)
            {
                // The hop from a user to a mirror is the transpose of a part of H2.
                part(row, column) = reflected ? whole(firstRow + column, to.index + row)
                                              : whole(firstRow + row, column);
            }
        }
    }
    return hop;
}

bool
pim::HasAbsolutePowers(const PimLinkModel& model)
{
    const auto* file = dynamic_cast<const PimFileLinkModel*>(&model);
    return model.HasGeometry() || (file && file->HasAbsoluteGains());
}

void
pim::AnnounceChannels(const ChannelReport& report)
{
    // A comparison reads the same files for each arm and drop.
    static std::set<std::string> announced;
    const std::string text = "Channels: " + Join(report.files) + FormatReport(report);
    if (announced.insert(text).second)
    {
        std::clog << text << std::endl;
        for (const std::string& warning : report.warnings)
        {
            Warn(warning);
        }
    }
}

} // namespace ns3
