// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEXT_ROWS_H
#define PIM_TEXT_ROWS_H

#include "pim-csv-table.h"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ns3
{

namespace pim
{

/** The lines of a text file that are neither blank nor comments, which begin with #. */
class TextRows
{
  public:
    explicit TextRows(const std::string& path);

    /** Moves to the next row. @return false at the end */
    bool Next();

    /** Moves to the next row. @throws PimError at the end, which says what was expected */
    void Expect(const char* what);

    /** @return the row, without the blanks around it */
    std::string_view GetText() const;

    /** @return the row's parts between blanks, commas or semicolons */
    std::vector<std::string_view> GetWords() const;

    /** @return the row's words as finite numbers */
    std::vector<double> GetNumbers() const;

    /** @return the same, if there are so many */
    std::vector<double> GetNumbers(size_t count, const char* what) const;

    /** @return the row's line, or 0 before the first row and after the last */
    uint32_t GetLine() const;

  private:
    std::string m_text;
    size_t m_position{0};
    std::string_view m_row;
    uint32_t m_line{0};
};

/** Hands the rows of a file to a reader, whose errors then begin with the path and the line. */
template <typename Reader>
void
ReadRows(const std::string& path, const Reader& read)
{
    ReadNamed(path, [&](const std::string&) {
        TextRows rows(path);
        try
        {
            read(rows);
        }
        catch (const PimError& error)
        {
            if (rows.GetLine() == 0)
            {
                throw;
            }
            throw PimError("line ", rows.GetLine(), ": ", error.what());
        }
    });
}

/** @return a number that counts or names something. @throws PimError unless it is one */
uint32_t ToWholeNumber(double value, const char* what);

} // namespace pim

} // namespace ns3

#endif // PIM_TEXT_ROWS_H
