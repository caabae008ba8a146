// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-file.h"
#include "pim-csv-table.h"
#include "pim-text.h"

#include "ns3/pim-limits.h"

#include <algorithm>
#include <array>

namespace ns3
{

namespace pim
{

namespace
{

enum Field
{
    DROP,
    SUBBAND,
    ROW,
    COL,
    LINK,
    RE,
    IM,
    TIME,
    VAGUE_TIME
};

constexpr size_t AXES = 4; //!< The first fields are the axes of each array.
constexpr size_t MAX_VARIABLES = 64;
using Index = std::array<uint32_t, AXES>;

struct Entry
{
    Index index;
    uint32_t line;
    std::complex<double> value;
};

bool
IsSetting(const std::string& link)
{
    return link == VERSION_NAME || link == SNR_NAME || link == INTERVAL_NAME ||
           link == MIRRORS_NAME || link == USER_ANTENNAS_NAME || link == END_NAME;
}

class CsvFile : public ArrayFile
{
  public:
    explicit CsvFile(const std::string& path)
    {
        ReadRows(path);
        if (m_entries.count(VERSION_NAME) && !m_entries.count(END_NAME))
        {
            RefuseUnfinishedExport();
        }
        m_entries.erase(END_NAME);
        FindFirstIndices();
        // The longest first: a mistyped link is best explained by the gap that it leaves.
        std::multimap<size_t, std::string, std::greater<>> names;
        for (const auto& [name, entries] : m_entries)
        {
            names.emplace(entries.size(), name);
        }
        for (const auto& [size, name] : names)
        {
            variables[name].shape = Arrange(name, m_entries[name]);
            variables[name].line = m_entries[name].back().line;
            variables[name].isComplex = true;
        }
        for (const auto& [drop, entry] : m_times)
        {
            m_entries[TIMES_NAME].push_back(entry);
            variables[TIMES_NAME].shape = {m_times.size()};
        }
    }

    Array Read(const std::string& name) override
    {
        Array array{variables.at(name).shape, {}};
        const auto entries = std::move(m_entries.at(name));
        array.values.reserve(entries.size());
        for (const auto& entry : entries)
        {
            array.values.push_back(entry.value);
        }
        return array;
    }

  private:
    void ReadRows(const std::string& path)
    {
        CsvTable table(path,
                       {{{"drop"}, false},
                        {{"subband"}, false},
                        {{"row"}},
                        {{"col", "column"}},
                        {{"link"}},
                        {{"re", "real"}},
                        {{"im", "imag", "imaginary"}},
                        {{"timeS", TIMES_NAME}, false},
                        {{"time", "t", "timeMs", "timeUs"}, false}});
        if (table.Has(VAGUE_TIME))
        {
            table.Refuse("give times in seconds, and name their column timeS");
        }
        m_hasAxis = {table.Has(DROP), table.Has(SUBBAND), true, true};
        while (table.Next())
        {
            Entry entry{{}, table.GetLine(), {}};
            for (size_t axis = 0; axis < AXES; ++axis)
            {
                entry.index[axis] = m_hasAxis[axis] ? table.GetIndex(axis) : 0;
                const uint64_t limit = axis == DROP      ? MAX_SNAPSHOTS
                                       : axis == SUBBAND ? MAX_SUBBANDS
                                                         : MAX_ELEMENTS;
                if (entry.index[axis] > limit)
                {
                    table.Refuse(table.GetName(axis),
                                 " ",
                                 entry.index[axis],
                                 " is above the limit of ",
                                 limit);
                }
            }
            entry.value = {table.GetNumber(RE), table.GetNumber(IM)};
            const std::string& link = GetLink(table);
            if (link == VERSION_NAME)
            {
                CheckFormatVersion(entry.value.real());
            }
            if (table.Has(TIME) && !IsSetting(link))
            {
                AddTime(table, entry.index[DROP]);
            }
            m_entries[link].push_back(entry);
        }
        if (m_entries.empty())
        {
            throw PimError("it has a header but no entries");
        }
    }

    /** @return the current row's link, in the documented spelling or else the file's first */
    const std::string& GetLink(const CsvTable& table)
    {
        const std::string& text = table.GetText(LINK);
        if (m_spellings.empty())
        {
            for (const char* name : {"H1",
                                     "H2",
                                     "Hd",
                                     VERSION_NAME,
                                     SNR_NAME,
                                     INTERVAL_NAME,
                                     MIRRORS_NAME,
                                     USER_ANTENNAS_NAME,
                                     END_NAME})
            {
                m_spellings[ToLower(name)] = name;
            }
        }
        static const std::string timesKey = ToLower(TIMES_NAME);
        const std::string key = ToLower(text);
        if (m_spellings.size() > MAX_VARIABLES || key == timesKey)
        {
            table.Refuse("link is ", Quote(text), "; expected H1, H2 or Hd");
        }
        return m_spellings.try_emplace(key, text).first->second;
    }

    void AddTime(CsvTable& table, uint32_t drop)
    {
        const Entry time{{}, table.GetLine(), table.GetNumber(TIME)};
        const Entry& first = m_times.try_emplace(drop, time).first->second;
        if (first.value != time.value)
        {
            table.Refuse("timeS differs from that of the same drop on line ", first.line);
        }
    }

    /** Counting starts at 1 only if no row or column is 0, so that a first gap is noticed. */
    void FindFirstIndices()
    {
        m_first.fill(1);
        for (const auto& [name, entries] : m_entries)
        {
            for (size_t i = 0; i < entries.size() && !IsSetting(name); ++i)
            {
                const Index& index = entries[i].index;
                if (index[ROW] == 0 || index[COL] == 0)
                {
                    m_first.fill(0);
                    return;
                }
                m_first[DROP] = std::min(m_first[DROP], index[DROP]);
                m_first[SUBBAND] = std::min(m_first[SUBBAND], index[SUBBAND]);
            }
        }
    }

    std::string Describe(const std::string& name, const Index& index) const
    {
        const char* axes[] = {" drop ", " subband ", " row ", " col "};
        std::string text = Quote(name);
        for (size_t axis = 0; axis < AXES; ++axis)
        {
            text += m_hasAxis[axis] ? axes[axis] + std::to_string(index[axis]) : "";
        }
        return text;
    }

    /** @return a remark, if the missing entry stands under a link that looks mistyped */
    std::string NameStrayLink(const std::string& name, const Index& missing) const
    {
        for (const auto& [other, entries] : m_entries)
        {
            if (other != name && !IsSetting(other) && entries.size() == 1 &&
                entries[0].index == missing)
            {
                return " (line " + std::to_string(entries[0].line) + " has it under the link " +
                       Quote(other) + ")";
            }
        }
        return "";
    }

    /** Sorts a variable's entries and checks that they fill a box. @return its shape */
    Shape Arrange(const std::string& name, std::vector<Entry>& entries) const
    {
        std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
            return a.index < b.index;
        });
        const Index first = IsSetting(name) ? entries[0].index : m_first;
        Index last = first;
        std::array<uint32_t, AXES> lastLines;
        lastLines.fill(entries[0].line);
        for (size_t i = 0; i < entries.size(); ++i)
        {
            if (i > 0 && entries[i].index == entries[i - 1].index)
            {
                throw PimError("line ",
                               entries[i].line,
                               ": ",
                               Describe(name, entries[i].index),
                               " repeats line ",
                               entries[i - 1].line);
            }
            for (size_t axis = 0; axis < AXES; ++axis)
            {
                lastLines[axis] =
                    entries[i].index[axis] > last[axis] ? entries[i].line : lastLines[axis];
                last[axis] = std::max(last[axis], entries[i].index[axis]);
            }
        }

        Index expected = first;
        size_t found = 0;
        for (; found < entries.size() && entries[found].index == expected; ++found)
        {
            size_t axis = AXES - 1;
            for (; axis > 0 && expected[axis] == last[axis]; --axis)
            {
                expected[axis] = first[axis];
            }
            ++expected[axis];
        }
        if (found < entries.size() || entries.back().index != last)
        {
            throw PimError(found == 0 ? "before line " : "after line ",
                           entries[found == 0 ? 0 : found - 1].line,
                           ": ",
                           Describe(name, expected),
                           " is missing",
                           NameStrayLink(name, expected),
                           "; give every entry, zeros too, from row ",
                           first[ROW],
                           " to ",
                           last[ROW],
                           " (line ",
                           lastLines[ROW],
                           ") and col ",
                           first[COL],
                           " to ",
                           last[COL],
                           " (line ",
                           lastLines[COL],
                           ")");
        }
        Shape shape;
        for (size_t axis = 0; axis < AXES; ++axis)
        {
            shape.push_back(last[axis] - first[axis] + 1);
        }
        return shape;
    }

    std::map<std::string, std::vector<Entry>> m_entries;
    std::map<std::string, std::string> m_spellings;
    std::map<uint32_t, Entry> m_times; //!< By drop.
    std::array<bool, AXES> m_hasAxis{};
    Index m_first{};
};

} // namespace

std::unique_ptr<ArrayFile>
OpenCsv(const std::string& path)
{
    return std::make_unique<CsvFile>(path);
}

} // namespace pim

} // namespace ns3
