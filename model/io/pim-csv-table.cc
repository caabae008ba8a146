// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-csv-table.h"

#include "pim-text.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/endian/conversion.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <unistd.h>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t ABSENT = std::string::npos;
constexpr uint32_t MAX_TITLE_LINES = 1000;
constexpr size_t MAX_CELLS = 16384; //!< As many as Excel has.

std::string
ReadBytes(const std::string& path)
{
    CheckReadable(path);
    std::error_code isPipe;
    const uint64_t size = std::filesystem::file_size(path, isPipe);
    std::ifstream stream(path, std::ios::binary);
    std::string bytes;
    for (char block[1 << 16]; stream.read(block, sizeof(block)).gcount() > 0;)
    {
        if ((isPipe ? bytes.size() : size) > MAX_CSV_BYTES)
        {
            throw PimError("it is larger than the limit of 1 GiB for CSV; use .npz or .mat");
        }
        bytes.append(block, stream.gcount());
    }
    if (stream.bad())
    {
        throw PimError("reading failed: ", std::strerror(errno));
    }
    for (const auto* magic : {"PK\3\4",
                              "\xD0\xCF\x11\xE0",
                              "\x1F\x8B",
                              "\x93NUMPY",
                              "\x89HDF",
                              "MATLAB 5.0 MAT",
                              "MATLAB 7.3 MAT"})
    {
        if (boost::starts_with(bytes, magic))
        {
            throw PimError("it is not text; save a spreadsheet as CSV, and name a numpy.savez or "
                           "MATLAB file .npz or .mat");
        }
    }
    return bytes;
}

/** @return the UTF-8 of text whose code units are of this type */
template <typename Unit>
std::string
DecodeUnits(const std::string& bytes, bool isBigEndian)
{
    std::vector<Unit> units(bytes.size() / sizeof(Unit));
    std::memcpy(units.data(), bytes.data(), bytes.size());
    for (Unit& unit : units)
    {
        unit = isBigEndian ? boost::endian::big_to_native(unit)
                           : boost::endian::little_to_native(unit);
    }
    try
    {
        // Skipping what is invalid could join two numbers into one.
        namespace conv = boost::locale::conv;
        return conv::utf_to_utf<char>(units.data(), units.data() + units.size(), conv::stop);
    }
    catch (const boost::locale::conv::conversion_error&)
    {
        throw PimError("it is not valid UTF-",
                       8 * sizeof(Unit),
                       " text; save it again as CSV in UTF-8");
    }
}

/** Turns UTF-16 and UTF-32 into UTF-8. Code pages pass: they agree on all that is read. */
std::string
ToUtf8(std::string bytes)
{
    // Text that is mostly ASCII shows its width and byte order by its zeros, even without a mark.
    size_t zeros[4] = {};
    const size_t sample = std::min<size_t>(bytes.size(), 1 << 16);
    for (size_t i = 0; i < sample; ++i)
    {
        zeros[i % 4] += bytes[i] == '\0';
    }
    if (zeros[0] + zeros[1] + zeros[2] + zeros[3] <= sample / 8)
    {
        return bytes;
    }
    const size_t width = std::min(zeros[1], zeros[2]) > sample / 8 ? 4 : 2;
    const bool isBigEndian = zeros[0] > zeros[3];
    if (bytes.size() % width != 0)
    {
        throw PimError("it ends within a character; the file is cut short or not text");
    }
    return width == 4 ? DecodeUnits<uint32_t>(bytes, isBigEndian)
                      : DecodeUnits<uint16_t>(bytes, isBigEndian);
}

/** Gives line ends, and the signs that word processors substitute, one form. */
std::string
Normalize(std::string text)
{
    constexpr std::pair<std::string_view, std::string_view> forms[] = {
        {"\r\r\n", "\n"}, // Python's csv module on Windows.
        {"\r\n", "\n"},
        {"\r", "\n"},
        {"\x1A", ""},          // The end of a DOS file.
        {"\xEF\xBB\xBF", ""},  // Byte-order mark.
        {"\xE2\x80\x8B", ""},  // Zero-width space.
        {"\xE2\x88\x92", "-"}, // Minus sign.
        {"\xC2\xB0", "\xB0"}   // The degree sign, as in the Western code pages.
    };
    size_t size = 0;
    for (size_t i = 0; i < text.size();)
    {
        const auto* form = std::end(forms);
        if (text[i] < '\x20' || text[i] > '\x7E')
        {
            form = std::find_if(std::begin(forms), std::end(forms), [&](const auto& candidate) {
                return boost::starts_with(std::string_view(text).substr(i), candidate.first);
            });
        }
        if (form == std::end(forms))
        {
            text[size++] = text[i++];
            continue;
        }
        size += form->second.copy(&text[size], form->second.size());
        i += form->first.size();
    }
    text.resize(size);
    return text;
}

/** @return "phasedeg" for "Phase (deg)" and for "phase [°]" */
std::string
ToKey(const std::string& name)
{
    std::string key;
    const std::string lower = ToLower(name);
    for (size_t i = 0; i < lower.size(); ++i)
    {
        const char c = lower[i];
        if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'))
        {
            key += c;
        }
        else if (c == '\xB0' && key == "phase")
        {
            key += "deg";
        }
    }
    return key;
}

/** @return whether a number, such as 1.234 or -12,500, could be a whole one with grouped digits */
bool
CouldGroupThousands(std::string_view number, size_t mark)
{
    const size_t first = number.find_first_not_of("+-");
    return mark > first && mark - first <= 3 && number[first] != '0' && number.size() == mark + 4 &&
           number.find_first_of("eE") == ABSENT;
}

} // namespace

void
CheckReadable(const std::string& path)
{
    if (access(path.c_str(), R_OK) != 0)
    {
        throw PimError("cannot open it: ", std::strerror(errno));
    }
    if (std::filesystem::is_directory(path))
    {
        throw PimError("it is a folder; name a file");
    }
}

std::string
ReadTextFile(const std::string& path)
{
    return Normalize(ToUtf8(ReadBytes(path)));
}

CsvTable::CsvTable(const std::string& path, std::vector<Column> columns)
    : m_columns(std::move(columns)),
      m_text(ReadTextFile(path))
{
    FindHeader();
}

void
CsvTable::FindHeader()
{
    size_t bestCount = 0;
    std::string nearMiss;
    for (uint32_t line = 1; m_position < m_text.size() && line <= MAX_TITLE_LINES; ++line)
    {
        // numpy.savetxt makes the header a comment.
        const size_t start = m_position + (m_text[m_position] == '#');
        const size_t end = std::min(m_text.find('\n', start), m_text.size());
        for (const char separator : {',', ';', '\t', '|', ' '})
        {
            m_separator = separator;
            m_position = start;
            m_nextLine = line;
            SplitRow(std::min(end, start + (1 << 16)));
            const size_t count = MatchHeader();
            size_t missing = 0;
            while (missing < m_columns.size() && (Has(missing) || !m_columns[missing].isRequired))
            {
                ++missing;
            }
            // With spaces between cells, a title that names the columns would pass for the header.
            if (missing == m_columns.size() && (separator != ' ' || count == m_cells.size()))
            {
                if (count > m_columns.size() - std::count(m_places.begin(), m_places.end(), ABSENT))
                {
                    Refuse("two columns of the header mean the same; remove one");
                }
                m_header = m_cells;
                m_headerWidth = m_width;
                m_position = end + 1;
                return;
            }
            if (missing < m_columns.size() && count > bestCount)
            {
                bestCount = count;
                nearMiss = "line " + std::to_string(line) + ": the header has no column " +
                           m_columns[missing].names[0] +
                           " (accepted: " + Join(m_columns[missing].names) + ")";
            }
        }
        m_position = end + 1;
    }
    std::vector<std::string> required;
    for (const auto& column : m_columns)
    {
        if (column.isRequired)
        {
            required.push_back(column.names[0]);
        }
    }
    throw PimError(bestCount > 0 ? nearMiss
                                 : "it has no header line with the columns " + Join(required));
}

/** @return how many cells of the current row name a column */
size_t
CsvTable::MatchHeader()
{
    m_places.assign(m_columns.size(), ABSENT);
    m_names.assign(m_columns.size(), "");
    size_t count = 0;
    for (size_t place = 0; place < m_cells.size(); ++place)
    {
        const std::string key = ToKey(m_cells[place]);
        for (size_t column = 0; !key.empty() && column < m_columns.size(); ++column)
        {
            for (const auto& name : m_columns[column].names)
            {
                if (name.size() == key.size() && ToLower(name) == key)
                {
                    m_places[column] = place;
                    m_names[column] = name;
                    ++count;
                }
            }
        }
    }
    return count;
}

/** Reads the cells up to the next line end outside quotes (RFC 4180), or up to the limit. */
void
CsvTable::SplitRow(size_t limit)
{
    m_line = m_nextLine++;
    m_cells.assign(1, "");
    m_isQuoteOpen = false;
    for (; m_position < limit && (m_isQuoteOpen || m_text[m_position] != '\n'); ++m_position)
    {
        const char c = m_text[m_position];
        std::string& cell = m_cells.back();
        if (c == '"' && m_isQuoteOpen && m_position + 1 < limit && m_text[m_position + 1] == '"')
        {
            cell += m_text[++m_position];
        }
        else if (c == '"' && (m_isQuoteOpen || (cell.size() < 64 && Trim(cell).empty())))
        {
            m_isQuoteOpen = !m_isQuoteOpen;
        }
        else if (m_isQuoteOpen || (c != m_separator && !(m_separator == ' ' && c == '\t')))
        {
            cell += c;
            m_nextLine += c == '\n';
        }
        else if (m_separator != ' ' || !cell.empty())
        {
            if (m_cells.size() == MAX_CELLS)
            {
                Refuse("more than ", MAX_CELLS, " cells; give each entry a line of its own");
            }
            m_cells.emplace_back();
        }
    }
    ++m_position;
    for (auto& cell : m_cells)
    {
        cell = std::string(Trim(cell));
    }
    m_width = m_cells.size();
    while (!m_cells.empty() && m_cells.back().empty())
    {
        m_cells.pop_back();
    }
}

bool
CsvTable::Next()
{
    while (m_position < m_text.size())
    {
        // Excel turns a broken formula into #REF!, which is no comment.
        const auto rest = std::string_view(m_text).substr(m_position, 8);
        if (rest[0] == '#' && rest.find_first_of("!?/") >= rest.find_first_of(" \n"))
        {
            m_position = std::min(m_text.find('\n', m_position), m_text.size()) + 1;
            ++m_nextLine;
            continue;
        }
        SplitRow(m_text.size());
        if (m_isQuoteOpen)
        {
            Refuse("a quotation mark is never closed");
        }
        // Files that were joined repeat the header.
        if (!m_cells.empty() && m_cells != m_header)
        {
            CheckWidth();
            return true;
        }
    }
    CheckMarks();
    return false;
}

/** A decimal comma between comma-separated cells shifts those after it. */
void
CsvTable::CheckWidth() const
{
    // An empty note at the end would hide the shift, but for its separator.
    const bool endsInNote = std::count(m_places.begin(), m_places.end(), m_header.size() - 1) == 0;
    if (m_cells.size() > m_header.size() ||
        (m_separator == ',' && endsInNote && m_width > m_headerWidth))
    {
        Refuse(m_width,
               " cells, but the header names ",
               m_header.size(),
               m_separator == ',' ? "; decimal commas need semicolons between the cells" : "");
    }
}

void
CsvTable::CheckMarks() const
{
    if (m_point.line && m_comma.line)
    {
        throw PimError("line ",
                       m_point.line,
                       " has ",
                       Quote(m_point.example),
                       " and line ",
                       m_comma.line,
                       " has ",
                       Quote(m_comma.example),
                       "; use one decimal mark, and do not group thousands");
    }
    // Semicolons go with decimal commas, and every other separator with points.
    const Mark& unusual = m_separator == ';' ? m_point : m_comma;
    if (unusual.line && !unusual.isCertain)
    {
        throw PimError("line ",
                       unusual.line,
                       ": ",
                       Quote(unusual.example),
                       " could have decimals or grouped thousands; write it with a decimal ",
                       m_separator == ';' ? "comma" : "point",
                       " or without a mark");
    }
}

bool
CsvTable::Has(size_t column) const
{
    return m_places[column] != ABSENT;
}

const std::string&
CsvTable::GetName(size_t column) const
{
    return m_names[column];
}

uint32_t
CsvTable::GetLine() const
{
    return m_line;
}

const std::string&
CsvTable::GetText(size_t column) const
{
    if (m_places[column] >= m_cells.size() || m_cells[m_places[column]].empty())
    {
        Refuse(m_names[column], " is missing");
    }
    return m_cells[m_places[column]];
}

double
CsvTable::GetNumber(size_t column)
{
    const std::string& cell = GetText(column);
    const size_t place = cell.find_first_of(".,");
    const bool hasComma = place != ABSENT && cell[place] == ',';
    const auto number =
        hasComma ? ParseNumber(std::string(cell).replace(place, 1, ".")) : ParseNumber(cell);
    if (!number)
    {
        Refuse(m_names[column],
               " is ",
               Quote(cell),
               "; expected a finite number, without units or grouped thousands");
    }
    if (Mark& mark = hasComma ? m_comma : m_point; place != ABSENT)
    {
        if (mark.line == 0)
        {
            mark = {m_line, cell};
        }
        mark.isCertain = mark.isCertain || !CouldGroupThousands(cell, place);
    }
    return *number;
}

uint32_t
CsvTable::GetIndex(size_t column)
{
    const double number = GetNumber(column);
    if (number < 0 || number > UINT32_MAX - 1 || number != std::floor(number))
    {
        Refuse(m_names[column],
               " is ",
               Quote(GetText(column)),
               "; expected an index counted from 0 or 1");
    }
    return static_cast<uint32_t>(number);
}

} // namespace pim

} // namespace ns3
