// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-writer.h"

#include "pim-csv-writer.h"
#include "pim-output-file.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{

namespace
{

constexpr char TIMES_RULE[] = "there must be one time for each drop, rising from 0 or later";

void
Require(bool condition, const char* what)
{
    if (!condition)
    {
        throw PimError("cannot export: ", what);
    }
}

bool
HasShape(const PimMatrix& matrix, uint64_t rows, uint64_t columns)
{
    return matrix.IsEmpty() ? rows * columns == 0
                            : matrix.GetRows() == rows && matrix.GetColumns() == columns;
}

bool
IsFinite(const PimMatrix& matrix)
{
    return std::all_of(
        matrix.GetData(),
        matrix.GetData() + matrix.GetRows() * matrix.GetColumns(),
        [](auto value) { return std::isfinite(value.real()) && std::isfinite(value.imag()); });
}

Array
MakeScalar(double number)
{
    return {{}, {number}, false};
}

NamedArrays
MakeSettings(const ChannelSet& channels)
{
    NamedArrays arrays{
        {VERSION_NAME, MakeScalar(channels.userAntennas > 1 ? CHANNEL_FORMAT_VERSION : 1)}};
    if (channels.userAntennas > 1)
    {
        arrays.emplace_back(USER_ANTENNAS_NAME, MakeScalar(channels.userAntennas));
    }
    if (channels.snrDb)
    {
        arrays.emplace_back(SNR_NAME, MakeScalar(*channels.snrDb));
    }
    if (channels.tuningIntervalS)
    {
        arrays.emplace_back(INTERVAL_NAME, MakeScalar(*channels.tuningIntervalS));
    }
    if (const auto& counts = channels.mirrorElements; !counts.empty())
    {
        arrays.push_back({MIRRORS_NAME, {{counts.size()}, {counts.begin(), counts.end()}, false}});
    }
    return arrays;
}

} // namespace

ChannelWriter::Sizes::Sizes(const std::vector<PimHops>& drop)
{
    Require(!drop.empty(), "there are no channels");
    const PimHops& first = drop[0];
    subbands = drop.size();
    elements = first.h1.IsEmpty() ? 0 : first.h1.GetRows();
    antennas = (elements ? first.h1 : first.hd).GetColumns();
    users = (elements ? first.h2 : first.hd).GetRows();
    hasDirectPath = !first.hd.IsEmpty();
    Require(antennas > 0 && users > 0, "the channels have no antennas or no users");
}

ChannelWriter::ChannelWriter(const std::string& path,
                             const ChannelSet& settings,
                             const std::vector<PimHops>& sample)
    : m_path(path),
      m_sizes(sample),
      m_size(path, sample)
{
    CheckExportPath(path);
    Require(settings.userAntennas > 0 && m_sizes.users % settings.userAntennas == 0,
            "the rows of H2 and Hd are no whole number of users");
    const auto& counts = settings.mirrorElements;
    Require(counts.empty() ||
                (std::accumulate(counts.begin(), counts.end(), uint64_t{0}) == m_sizes.elements &&
                 std::count(counts.begin(), counts.end(), 0) == 0),
            "the mirrors' element counts do not add up to the rows of H1");
    Require(std::isfinite(settings.snrDb.value_or(0)), "snrDb is not finite");
    const Container container = GetExportContainer(path);
    m_sink = container == Container::CSV ? MakeCsvSink(path, MakeSettings(settings))
                                         : MakeArraySink(path, container, MakeSettings(settings));
}

ChannelWriter::~ChannelWriter() = default;

void
ChannelWriter::AddDrop(const std::vector<PimHops>& drop, std::optional<double> timeS)
{
    const auto& [subbands, elements, antennas, users, hasDirectPath] = m_sizes;
    Require(drop.size() == subbands, "the drops differ in their number of subbands");
    for (const PimHops& hops : drop)
    {
        Require(HasShape(hops.h1, elements, antennas) && HasShape(hops.h2, users, elements) &&
                    HasShape(hops.hd, hasDirectPath ? users : 0, antennas),
                "the shapes of the hops do not agree");
        Require(IsFinite(hops.h1) && IsFinite(hops.h2) && IsFinite(hops.hd),
                "a channel gain is not finite");
    }
    Require(m_size.GetDrops() == 0 || timeS.has_value() == m_lastTimeS.has_value(), TIMES_RULE);
    Require(!timeS || (*timeS >= 0 && std::isfinite(*timeS) && *timeS > m_lastTimeS.value_or(-1)),
            TIMES_RULE);
    m_lastTimeS = timeS;
    m_size.Count(m_sink->AddDrop(drop, timeS));
    if (m_size.GetFill() > 1)
    {
        throw PimError("cannot write ",
                       m_path,
                       ": ",
                       timeS ? "at " + FormatNumber(*timeS) + " s " : "",
                       "it became too large to open again, since ",
                       m_size.DescribeLimit(),
                       "; export a shorter run, ",
                       m_size.IsTextTooLong() ? "use .npz or .mat, " : "",
                       "or raise the link model's UpdatePeriod");
    }
}

void
ChannelWriter::AddPlan(PlanRecord plan)
{
    const auto& [subbands, elements, antennas, users, hasDirectPath] = m_sizes;
    const size_t phases = m_phases.value_or(plan.phasesRad.size());
    m_phases = phases;
    Require(plan.amplitudes.empty() || plan.amplitudes.size() == phases,
            "a plan needs an amplitude for each phase");
    Require(plan.phasesRad.size() == phases && (phases == 0 || phases == elements),
            "a plan does not have one phase for each element");
    if (plan.precoders.empty() && plan.sinrs.empty()) // It served nobody.
    {
        plan.precoders.assign(subbands, PimMatrix(antennas, users));
        plan.sinrs.assign(subbands, std::vector<double>(users));
    }
    Require(plan.precoders.size() == subbands && plan.sinrs.size() == subbands,
            "a plan does not cover every subband");
    for (size_t subband = 0; subband < subbands; ++subband)
    {
        Require(HasShape(plan.precoders[subband], antennas, users) &&
                    plan.sinrs[subband].size() == users,
                "a plan needs a precoder column and a SINR for every user");
    }
    m_sink->AddPlan(plan);
}

const ExportSize&
ChannelWriter::GetSize() const
{
    return m_size;
}

void
ChannelWriter::Commit()
{
    Require(m_size.GetDrops() > 0, "there are no channels");
    m_sink->Commit();
}

std::string
GetPlansPath(const std::string& path)
{
    return path.size() >= 4 && ToLower(path.substr(path.size() - 4)) == ".csv"
               ? path.substr(0, path.size() - 4) + ".plans.csv"
               : "";
}

void
CheckExportPath(const std::string& path)
{
    const Container container = GetExportContainer(path);
    if (container == Container::NPZ)
    {
        RequireZip();
    }
    if (container == Container::HDF5)
    {
        RequireHdf5Writer();
    }
    const OutputFile trial(path);
    if (container == Container::CSV)
    {
        const OutputFile plansTrial(GetPlansPath(path));
    }
}

void
WriteChannels(const std::string& path,
              const ChannelSet& channels,
              const std::vector<PlanRecord>& plans)
{
    const std::vector<double>& timesS = channels.timesS;
    Require(!channels.drops.empty(), "there are no channels");
    Require(timesS.empty() || timesS.size() == channels.drops.size(), TIMES_RULE);
    ChannelWriter writer(path, channels, channels.drops[0]);
    for (size_t drop = 0; drop < channels.drops.size(); ++drop)
    {
        writer.AddDrop(channels.drops[drop],
                       timesS.empty() ? std::nullopt : std::optional(timesS[drop]));
    }
    for (const PlanRecord& plan : plans)
    {
        writer.AddPlan(plan);
    }
    writer.Commit();
}

} // namespace pim

} // namespace ns3
