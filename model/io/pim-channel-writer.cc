// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-channel-file.h"
#include "pim-channel-shapes.h"
#include "pim-csv-table.h"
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

constexpr PimMatrix PimHops::*MEMBERS[] = {&PimHops::h1, &PimHops::h2, &PimHops::hd};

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

/** The sizes of an export. Making one checks that the reader would take it back. */
struct Sizes
{
    explicit Sizes(const ChannelSet& channels)
    {
        Require(!channels.drops.empty() && !channels.drops[0].empty(), "there are no channels");
        const PimHops& first = channels.drops[0][0];
        subbands = channels.drops[0].size();
        elements = first.h1.IsEmpty() ? 0 : first.h1.GetRows();
        antennas = (elements ? first.h1 : first.hd).GetColumns();
        users = (elements ? first.h2 : first.hd).GetRows();
        Require(antennas > 0 && users > 0, "the channels have no antennas or no users");
        Require(channels.userAntennas > 0 && users % channels.userAntennas == 0,
                "the rows of H2 and Hd are no whole number of users");

        ChannelShapes shapes{{}, channels.drops.size(), subbands};
        shapes.hops[0].lengths = {0, 0, elements, antennas};
        shapes.hops[1].lengths = {0, 0, users, elements};
        shapes.hops[2].lengths = {0, 0, first.hd.IsEmpty() ? 0 : users, antennas};
        CheckLimits(shapes);
        for (const auto& drop : channels.drops)
        {
            Require(drop.size() == subbands, "the drops differ in their number of subbands");
            for (const auto& hops : drop)
            {
                for (size_t hop = 0; hop < 3; ++hop)
                {
                    const auto& lengths = shapes.hops[hop].lengths;
                    Require(HasShape(hops.*MEMBERS[hop], lengths[2], lengths[3]),
                            "the shapes of the hops do not agree");
                    Require(IsFinite(hops.*MEMBERS[hop]), "a channel gain is not finite");
                }
            }
        }

        const auto& times = channels.timesS;
        Require(
            times.empty() ||
                (times.size() == shapes.drops && times[0] >= 0 && std::isfinite(times.back()) &&
                 std::adjacent_find(times.begin(),
                                    times.end(),
                                    [](double a, double b) { return !(a < b); }) == times.end()),
            "there must be one time for each drop, rising from 0 or later");
        const auto& counts = channels.mirrorElements;
        Require(counts.empty() ||
                    (std::accumulate(counts.begin(), counts.end(), uint64_t{0}) == elements &&
                     std::count(counts.begin(), counts.end(), 0) == 0),
                "the mirrors' element counts do not add up to the rows of H1");
        Require(std::isfinite(channels.snrDb.value_or(0)), "snrDb is not finite");
    }

    uint64_t subbands;
    uint64_t elements;
    uint64_t antennas;
    uint64_t users; //!< Each of their antennas counts.
};

/** Collects one matrix or vector for each drop, or plan, and subband, in a format's order of axes.
 */
class Stack
{
  public:
    /** @param inner the shape of one item. @param subbands 1 gets no axis. */
    Stack(FileFormat format, uint64_t count, uint64_t subbands, const Shape& inner)
    {
        m_array.isColumnMajor = format == FileFormat::MAT;
        m_array.isComplex = inner.size() == 2;
        Shape outer = subbands > 1 ? Shape{count, subbands} : Shape{count};
        m_array.shape = m_array.isColumnMajor ? inner : outer;
        if (m_array.isColumnMajor)
        {
            m_array.shape.insert(m_array.shape.end(), outer.rbegin(), outer.rend());
        }
        else
        {
            m_array.shape.insert(m_array.shape.end(), inner.begin(), inner.end());
        }
        m_array.values.reserve(CountEntries(m_array.shape));
    }

    void Add(const PimMatrix& matrix)
    {
        const size_t rows = matrix.GetRows();
        for (size_t i = 0; i < rows * matrix.GetColumns(); ++i)
        {
            m_array.values.push_back(m_array.isColumnMajor ? matrix(i % rows, i / rows)
                                                           : matrix.GetData()[i]);
        }
    }

    void Add(const std::vector<double>& vector)
    {
        m_array.values.insert(m_array.values.end(), vector.begin(), vector.end());
    }

    Array Take()
    {
        return std::move(m_array);
    }

  private:
    Array m_array;
};

template <typename Number>
Array
MakeList(const std::vector<Number>& numbers)
{
    return {{numbers.size()}, {numbers.begin(), numbers.end()}, false};
}

Array
MakeScalar(double number)
{
    return {{}, {number}, false};
}

/** @return the plan, with zeros where it served nobody */
PlanRecord
Complete(PlanRecord plan, const Sizes& sizes, size_t phases)
{
    Require(plan.amplitudes.empty() || plan.amplitudes.size() == phases,
            "a plan needs an amplitude for each phase");
    Require(plan.phasesRad.size() == phases && (phases == 0 || phases == sizes.elements),
            "a plan does not have one phase for each element");
    if (plan.precoders.empty() && plan.sinrs.empty())
    {
        plan.precoders.assign(sizes.subbands, PimMatrix(sizes.antennas, sizes.users));
        plan.sinrs.assign(sizes.subbands, std::vector<double>(sizes.users));
    }
    Require(plan.precoders.size() == sizes.subbands && plan.sinrs.size() == sizes.subbands,
            "a plan does not cover every subband");
    for (size_t subband = 0; subband < sizes.subbands; ++subband)
    {
        Require(HasShape(plan.precoders[subband], sizes.antennas, sizes.users) &&
                    plan.sinrs[subband].size() == sizes.users,
                "a plan needs a precoder column and a SINR for every user");
    }
    return plan;
}

void
AddPlans(NamedArrays& arrays,
         FileFormat format,
         const Sizes& sizes,
         const std::vector<PlanRecord>& plans)
{
    const size_t elements = plans[0].phasesRad.size();
    std::vector<double> timesS;
    Stack phases(format, plans.size(), 1, {elements});
    Stack amplitudes(format, plans.size(), 1, {elements});
    Stack precoders(format, plans.size(), sizes.subbands, {sizes.antennas, sizes.users});
    Stack sinrs(format, plans.size(), sizes.subbands, {sizes.users});
    for (const auto& record : plans)
    {
        const auto plan = Complete(record, sizes, elements);
        timesS.push_back(plan.timeS);
        phases.Add(plan.phasesRad);
        amplitudes.Add(plan.amplitudes.empty() ? std::vector<double>(elements, 1)
                                               : plan.amplitudes);
        for (size_t subband = 0; subband < sizes.subbands; ++subband)
        {
            precoders.Add(plan.precoders[subband]);
            sinrs.Add(plan.sinrs[subband]);
        }
    }
    arrays.emplace_back("planTimesS", MakeList(timesS));
    if (elements > 0)
    {
        arrays.emplace_back("planPhasesRad", phases.Take());
        arrays.emplace_back("planAmplitudes", amplitudes.Take());
    }
    arrays.emplace_back("planPrecoders", precoders.Take());
    arrays.emplace_back("planSinrs", sinrs.Take());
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
    if (!channels.mirrorElements.empty())
    {
        arrays.emplace_back(MIRRORS_NAME, MakeList(channels.mirrorElements));
    }
    return arrays;
}

NamedArrays
MakeArrays(FileFormat format,
           const Sizes& sizes,
           const ChannelSet& channels,
           const std::vector<PlanRecord>& plans)
{
    NamedArrays arrays = MakeSettings(channels);
    for (size_t hop = 0; hop < 3; ++hop)
    {
        const PimMatrix& first = channels.drops[0][0].*MEMBERS[hop];
        if (first.IsEmpty())
        {
            continue;
        }
        Stack stack(format,
                    channels.drops.size(),
                    sizes.subbands,
                    {first.GetRows(), first.GetColumns()});
        for (const auto& drop : channels.drops)
        {
            for (const auto& hops : drop)
            {
                stack.Add(hops.*MEMBERS[hop]);
            }
        }
        arrays.emplace_back(HOP_NAMES[hop], stack.Take());
    }
    if (!channels.timesS.empty())
    {
        arrays.emplace_back(TIMES_NAME, MakeList(channels.timesS));
    }
    if (!plans.empty())
    {
        AddPlans(arrays, format, sizes, plans);
    }
    arrays.emplace_back(SUBBANDS_NAME, MakeScalar(sizes.subbands));
    if (format == FileFormat::MAT)
    {
        arrays.emplace_back(END_NAME, MakeScalar(0));
    }
    return arrays;
}

/** Writes one line for each entry: the start, then row, col, re and im. */
template <typename Value>
void
WriteRows(std::ostream& stream,
          const std::string& start,
          const Value* values,
          size_t rows,
          size_t columns = 1)
{
    for (size_t i = 0; i < rows * columns; ++i)
    {
        stream << start + std::to_string(i / columns) + ',' + std::to_string(i % columns) + ',' +
                      FormatNumber(std::real(values[i])) + ',' +
                      FormatNumber(std::imag(values[i])) + '\n';
    }
}

void
WriteCsvChannels(std::ostream& stream, const Sizes& sizes, const ChannelSet& channels)
{
    const bool hasTimes = !channels.timesS.empty();
    const bool hasSubbands = sizes.subbands > 1;
    const auto start = [&](size_t drop, size_t subband, const std::string& link) {
        return std::to_string(drop) + ',' +
               (hasTimes ? FormatNumber(channels.timesS[drop]) + ',' : "") +
               (hasSubbands ? std::to_string(subband) + ',' : "") + link + ',';
    };
    stream << "drop," << (hasTimes ? "timeS," : "") << (hasSubbands ? "subband," : "")
           << "link,row,col,re,im\n";
    for (const auto& [name, array] : MakeSettings(channels))
    {
        WriteRows(stream, start(0, 0, name), array.values.data(), array.values.size());
    }
    for (size_t drop = 0; drop < channels.drops.size(); ++drop)
    {
        for (size_t subband = 0; subband < sizes.subbands; ++subband)
        {
            for (size_t hop = 0; hop < 3; ++hop)
            {
                const PimMatrix& matrix = channels.drops[drop][subband].*MEMBERS[hop];
                WriteRows(stream,
                          start(drop, subband, HOP_NAMES[hop]),
                          matrix.GetData(),
                          matrix.GetRows(),
                          matrix.GetColumns());
            }
        }
        Require(stream.tellp() < static_cast<std::streamoff>(MAX_CSV_BYTES - 256),
                "the CSV would exceed the limit of 1 GiB; use .npz or .mat");
    }
    stream << start(0, 0, END_NAME) << "0,0,0,0\n";
}

void
WriteCsvPlans(std::ostream& stream, const Sizes& sizes, const std::vector<PlanRecord>& plans)
{
    stream << "plan,timeS,subband,quantity,row,col,re,im\n";
    for (size_t index = 0; index < plans.size(); ++index)
    {
        const auto plan = Complete(plans[index], sizes, plans[0].phasesRad.size());
        const std::string start = std::to_string(index) + ',' + FormatNumber(plan.timeS) + ',';
        WriteRows(stream, start + "0,phaseRad,", plan.phasesRad.data(), plan.phasesRad.size());
        WriteRows(stream, start + "0,amplitude,", plan.amplitudes.data(), plan.amplitudes.size());
        for (size_t subband = 0; subband < sizes.subbands; ++subband)
        {
            const std::string place = start + std::to_string(subband);
            WriteRows(stream,
                      place + ",precoder,",
                      plan.precoders[subband].GetData(),
                      sizes.antennas,
                      sizes.users);
            WriteRows(stream, place + ",sinr,", plan.sinrs[subband].data(), sizes.users);
        }
    }
}

} // namespace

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
    const FileFormat format = GetFileFormat(path);
    if (format == FileFormat::CSV && GetPlansPath(path).empty())
    {
        throw PimError("cannot write ", path, ": the name must end in .csv, .npz or .mat");
    }
    if (format != FileFormat::CSV)
    {
        (format == FileFormat::NPZ ? RequireZip : RequireMatio)();
    }
    const OutputFile trial(path);
}

void
WriteChannels(const std::string& path,
              const ChannelSet& channels,
              const std::vector<PlanRecord>& plans)
{
    CheckExportPath(path);
    const Sizes sizes(channels);
    if (const FileFormat format = GetFileFormat(path); format != FileFormat::CSV)
    {
        (format == FileFormat::NPZ ? WriteNpz
                                   : WriteMat)(path, MakeArrays(format, sizes, channels, plans));
        return;
    }
    OutputFile file(path);
    file.Write([&](std::ostream& stream) { WriteCsvChannels(stream, sizes, channels); });
    if (!plans.empty())
    {
        OutputFile planFile(GetPlansPath(path));
        planFile.Write([&](std::ostream& stream) { WriteCsvPlans(stream, sizes, plans); });
        planFile.Commit();
    }
    file.Commit();
}

} // namespace pim

} // namespace ns3
