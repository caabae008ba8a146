// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-text-rows.h"

#include "pim-text.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace ns3
{

namespace pim
{

TextRows::TextRows(const std::string& path)
{
    std::error_code noSize;
    if (std::filesystem::file_size(path, noSize) > MAX_CSV_BYTES && !noSize)
    {
        throw PimError(
            "it is larger than the limit of 1 GiB for text; trace fewer points or steps");
    }
    m_text = ReadTextFile(path);
}

bool
TextRows::Next()
{
    while (m_position < m_text.size())
    {
        const size_t end = std::min(m_text.find('\n', m_position), m_text.size());
        m_row = Trim(std::string_view(m_text).substr(m_position, end - m_position));
        m_position = end + 1;
        ++m_line;
        if (!m_row.empty() && m_row.front() != '#')
        {
            return true;
        }
    }
    m_row = {};
    return false;
}

void
TextRows::Expect(const char* what)
{
    if (!Next())
    {
        throw PimError("it ends where ", what, " should follow; the file is cut short");
    }
}

std::string_view
TextRows::GetText() const
{
    return m_row;
}

std::vector<std::string_view>
TextRows::GetWords() const
{
    constexpr size_t mostWords = 1 << 20;
    constexpr char separators[] = " \t,;";
    std::vector<std::string_view> words;
    for (size_t start = m_row.find_first_not_of(separators); start != std::string_view::npos;)
    {
        if (words.size() == mostWords)
        {
            throw PimError("it has more than the limit of ", mostWords, " values in a row");
        }
        const size_t end = m_row.find_first_of(separators, start);
        words.push_back(Trim(m_row.substr(start, end - start)));
        start = m_row.find_first_not_of(separators, end);
    }
    return words;
}

std::vector<double>
TextRows::GetNumbers() const
{
    std::vector<double> numbers;
    for (const std::string_view word : GetWords())
    {
        const std::optional<double> number = ParseNumber(word);
        if (!number)
        {
            throw PimError(Quote(word), " is not a finite number");
        }
        numbers.push_back(*number);
    }
    return numbers;
}

std::vector<double>
TextRows::GetNumbers(size_t count, const char* what) const
{
    std::vector<double> numbers = GetNumbers();
    if (numbers.size() != count)
    {
        throw PimError("it has ",
                       numbers.size(),
                       " numbers and needs ",
                       count,
                       ": ",
                       what,
                       numbers.size() > count && m_row.find(',') != std::string_view::npos
                           ? "; a comma separates numbers, so write decimals with a point"
                           : "");
    }
    return numbers;
}

uint32_t
TextRows::GetLine() const
{
    return m_row.empty() ? 0 : m_line;
}

uint32_t
ToWholeNumber(double value, const char* what)
{
    if (!(value >= 0 && value <= 1e9) || value != std::floor(value))
    {
        throw PimError(what, " is ", value, "; it must be a whole number from 0 to 1000000000");
    }
    return static_cast<uint32_t>(value);
}

} // namespace pim

} // namespace ns3
