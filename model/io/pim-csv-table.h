// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CSV_TABLE_H
#define PIM_CSV_TABLE_H

#include "ns3/pim-error.h"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ns3
{

namespace pim
{

constexpr uint64_t MAX_CSV_BYTES = 1 << 30;

/** @throws PimError, without the path, unless it names a file that can be read */
void CheckReadable(const std::string& path);

/** @return a text file as UTF-8, with \\n between its lines. Errors omit the path. */
std::string ReadTextFile(const std::string& path);

/** @return what a reader makes of a file. Its errors begin with the path. */
template <typename Reader>
auto
ReadNamed(const std::string& path, const Reader& read)
{
    try
    {
        return read(path);
    }
    catch (const PimError& error)
    {
        throw PimError(path, ": ", error.what());
    }
}

/**
 * A table as a spreadsheet saves it or a person types it. The header tells the separator, and
 * whatever stands above the header is a title. Errors name the line and omit the path.
 */
class CsvTable
{
  public:
    struct Column
    {
        std::vector<std::string> names; //!< Matched by their letters and digits, in any case.
        bool isRequired{true};
    };

    /** Finds the header. A column is known below by its position in this list. */
    CsvTable(const std::string& path, std::vector<Column> columns);

    bool Has(size_t column) const;

    /** @return which of a column's names the header uses */
    const std::string& GetName(size_t column) const;

    /** Moves to the next row that is not blank or a comment. @return false at the end */
    bool Next();

    uint32_t GetLine() const;

    /** @return a cell of the current row, which must not be empty */
    const std::string& GetText(size_t column) const;

    /** @return a cell as a finite number, with a decimal point or comma */
    double GetNumber(size_t column);

    /** @return a cell as a whole number that is not negative */
    uint32_t GetIndex(size_t column);

    /** Throws a PimError about the current row. */
    template <typename... Parts>
    [[noreturn]] void Refuse(const Parts&... parts) const
    {
        throw PimError("line ", m_line, ": ", parts...);
    }

  private:
    /** Where the file uses a decimal point, or a decimal comma. */
    struct Mark
    {
        uint32_t line{0};
        std::string example;
        bool isCertain{false}; //!< Some number shows that it does not group thousands.
    };

    void FindHeader();
    size_t MatchHeader();
    void SplitRow(size_t limit);
    void CheckWidth() const;
    void CheckMarks() const;

    std::vector<Column> m_columns;
    std::string m_text; //!< UTF-8, with \n between lines.
    size_t m_position{0};
    uint32_t m_line{0};
    uint32_t m_nextLine{1};
    char m_separator{','};
    bool m_isQuoteOpen{false};
    std::vector<std::string> m_cells;
    size_t m_width{0}; //!< With the empty cells at the end, which m_cells omits.
    std::vector<std::string> m_header;
    size_t m_headerWidth{0};
    std::vector<size_t> m_places; //!< Of each column among the cells.
    std::vector<std::string> m_names;
    Mark m_point;
    Mark m_comma;
};

} // namespace pim

} // namespace ns3

#endif // PIM_CSV_TABLE_H
