// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-touchstone.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <set>
#include <sstream>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t MAX_FREQUENCIES = 1 << 20;

/** A lossless state that is written with four decimals can exceed 1 by this much. */
constexpr double MAGNITUDE_ROUNDING = 1e-4;

std::vector<std::string>
SplitWords(const std::string& text)
{
    std::istringstream stream(text);
    return {std::istream_iterator<std::string>(stream), {}};
}

class TouchstoneParser
{
  public:
    OnePort Parse(const std::string& text);

  private:
    /** Where in the file the parser is. Version 1 has only a header and data. */
    enum class Part
    {
        HEADER,
        REFERENCE, //!< Its value is on a later line.
        INFORMATION,
        DATA,
        END
    };

    /** @param line in lower case, and without its comment */
    void ReadLine(const std::string& line);
    void ReadOptions(const std::vector<std::string>& words);
    void ReadKeyword(const std::string& keyword, const std::vector<std::string>& words);
    void ReadReference(const std::vector<std::string>& words);
    void ReadData(const std::vector<std::string>& words);
    void AddPoint();
    void CheckWhole(bool endsInNumber) const;
    double ToNumber(const std::string& word) const;

    template <typename... Parts>
    [[noreturn]] void Refuse(const Parts&... parts) const
    {
        throw PimError("line ", m_line, ": ", parts...);
    }

    size_t m_line{0};
    Part m_part{Part::HEADER};
    bool m_isVersion2{false};
    bool m_hasOptions{false};
    std::set<std::string> m_keywords;
    double m_statedFrequencies{0};

    // The specification's defaults.
    double m_unitHz{1e9};
    std::string m_parameter{"s"};
    std::string m_format{"ma"};

    std::vector<double> m_numbers; //!< Of a point that is not yet whole.
    OnePort m_port;
};

double
TouchstoneParser::ToNumber(const std::string& word) const
{
    const std::optional<double> number = ParseNumber(word);
    if (!number)
    {
        Refuse(Quote(word), " is no finite number; a comment must start with !");
    }
    return *number;
}

void
TouchstoneParser::ReadReference(const std::vector<std::string>& words)
{
    if (words.size() != 1 || ToNumber(words[0]) <= 0)
    {
        Refuse("the reference resistance is ",
               Quote(Join(words, " ")),
               "; expected one positive number of ohms");
    }
    m_port.referenceOhm = ToNumber(words[0]);
}

void
TouchstoneParser::ReadOptions(const std::vector<std::string>& words)
{
    const std::map<std::string, double> unitsHz{{"hz", 1},
                                                {"khz", 1e3},
                                                {"mhz", 1e6},
                                                {"ghz", 1e9}};
    std::set<std::string> given;
    for (size_t i = 0; i < words.size(); ++i)
    {
        const std::string& word = words[i];
        std::string kind;
        if (unitsHz.count(word) > 0)
        {
            kind = "frequency unit";
            m_unitHz = unitsHz.at(word);
        }
        else if (word == "s" || word == "y" || word == "z")
        {
            kind = "parameter";
            m_parameter = word;
        }
        else if (word == "ri" || word == "ma" || word == "db")
        {
            kind = "format";
            m_format = word;
        }
        else if (word == "r")
        {
            kind = "reference resistance";
            ReadReference(++i < words.size() ? std::vector{words[i]} : std::vector<std::string>());
        }
        else
        {
            Refuse("the option ",
                   Quote(word),
                   " is not one of a single port; expected Hz, kHz, MHz or GHz, S, Y or Z, RI, MA "
                   "or DB, and R with one resistance");
        }
        if (!given.insert(kind).second)
        {
            Refuse("the option line gives the ", kind, " twice; remove one");
        }
    }
    m_hasOptions = true;
    m_part = m_isVersion2 ? Part::HEADER : Part::DATA;
}

void
TouchstoneParser::ReadKeyword(const std::string& keyword, const std::vector<std::string>& words)
{
    const std::string value = Join(words, " ");
    if (!m_keywords.insert(keyword).second)
    {
        Refuse("the keyword ", Quote(keyword), " is repeated; remove one");
    }
    if (keyword == "version" && !m_hasOptions)
    {
        if (value != "2.0" && value != "2.1")
        {
            Refuse("the [Version] is ", Quote(value), "; expected 2.0 or 2.1, or no such line");
        }
        m_isVersion2 = true;
    }
    else if (!m_isVersion2 || !m_hasOptions)
    {
        Refuse("the keyword ",
               Quote(keyword),
               " needs [Version] 2.0 and then the option line at the top of the file");
    }
    else if (m_part == Part::DATA)
    {
        if (keyword != "end")
        {
            Refuse("the keyword ", Quote(keyword), " follows the data; expected [End]");
        }
        m_part = Part::END;
    }
    else if (keyword == "number of ports")
    {
        if (value != "1")
        {
            Refuse("the [Number of Ports] is ", Quote(value), "; save the reflection at one port");
        }
    }
    else if (keyword == "number of frequencies")
    {
        m_statedFrequencies = ToNumber(value);
    }
    else if (keyword == "reference" && words.empty())
    {
        m_part = Part::REFERENCE;
    }
    else if (keyword == "reference")
    {
        ReadReference(words);
    }
    else if (keyword == "begin information")
    {
        m_part = Part::INFORMATION;
    }
    else if (keyword == "network data")
    {
        if (m_keywords.count("number of ports") + m_keywords.count("number of frequencies") < 2)
        {
            Refuse("[Number of Ports] and [Number of Frequencies] must precede [Network Data]");
        }
        m_part = Part::DATA;
        ReadData(words);
    }
    else if (keyword != "matrix format") // Its three forms are alike for one port.
    {
        Refuse("the keyword ", Quote(keyword), " has no place here in a file of one port");
    }
}

void
TouchstoneParser::ReadData(const std::vector<std::string>& words)
{
    // Version 2 may break a point over lines, but each begins a line.
    const size_t count = m_numbers.size() + words.size();
    if (count > 3 || (count < 3 && !m_isVersion2))
    {
        Refuse("expected a frequency and one pair of numbers, and found ",
               count,
               count > 3 ? " values; save the reflection at one port"
                         : " value(s); the file may be cut short");
    }
    for (const std::string& word : words)
    {
        m_numbers.push_back(ToNumber(word));
    }
    if (count == 3)
    {
        AddPoint();
        m_numbers.clear();
    }
}

void
TouchstoneParser::AddPoint()
{
    std::vector<double>& frequenciesHz = m_port.frequenciesHz;
    const double frequencyHz = m_numbers[0] * m_unitHz;
    if (frequencyHz < 0 || std::isinf(frequencyHz) ||
        (!frequenciesHz.empty() && frequencyHz <= frequenciesHz.back()))
    {
        Refuse("the frequency is ", m_numbers[0], "; frequencies must rise from 0 or more");
    }
    if (frequenciesHz.size() == MAX_FREQUENCIES)
    {
        Refuse("more frequencies than the limit of ", MAX_FREQUENCIES);
    }
    std::complex<double> value(m_numbers[1], m_numbers[2]);
    if (m_format != "ri")
    {
        const double magnitude = m_format == "db" ? std::pow(10, m_numbers[1] / 20) : m_numbers[1];
        if (magnitude < 0)
        {
            Refuse("the magnitude is ", magnitude, "; for decibels, put DB on the option line");
        }
        value = magnitude * std::polar(1.0, std::fmod(m_numbers[2], 360) * M_PI / 180);
    }
    // Version 1 gives Z and Y as multiples of the reference, and version 2 in ohms and siemens.
    const double referenceOhm = m_isVersion2 ? m_port.referenceOhm : 1;
    if (m_parameter == "z")
    {
        value = (value - referenceOhm) / (value + referenceOhm);
    }
    else if (m_parameter == "y")
    {
        value = (1.0 - value * referenceOhm) / (1.0 + value * referenceOhm);
    }
    const double amplitude = std::abs(value);
    if (!(amplitude <= 1 + MAGNITUDE_ROUNDING))
    {
        Refuse("the amplitude of the reflection is ",
               amplitude,
               ", and a passive element has at most 1; check the option line and the calibration");
    }
    frequenciesHz.push_back(frequencyHz);
    m_port.reflections.push_back(value / std::max(amplitude, 1.0));
}

void
TouchstoneParser::ReadLine(const std::string& line)
{
    const size_t close = line[0] == '[' ? line.find(']') : std::string::npos;
    const std::string keyword =
        close == std::string::npos ? "" : Join(SplitWords(line.substr(1, close - 1)), " ");
    if (m_part == Part::END)
    {
        Refuse("text follows [End]; give each state a file of its own");
    }
    else if (m_part == Part::INFORMATION)
    {
        m_part = keyword == "end information" ? Part::HEADER : m_part;
    }
    else if (m_part == Part::REFERENCE)
    {
        ReadReference(SplitWords(line));
        m_part = Part::HEADER;
    }
    else if (line[0] == '#')
    {
        if (!m_hasOptions) // The specification has any further one ignored.
        {
            ReadOptions(SplitWords(line.substr(1)));
        }
    }
    else if (close != std::string::npos)
    {
        ReadKeyword(keyword, SplitWords(line.substr(close + 1)));
    }
    else if (m_part == Part::DATA)
    {
        ReadData(SplitWords(line));
    }
    else
    {
        Refuse(Quote(line),
               m_hasOptions ? " precedes [Network Data]; the file may be cut short"
                            : " precedes the option line, such as \"# GHz S MA R 50\"");
    }
}

void
TouchstoneParser::CheckWhole(bool endsInNumber) const
{
    if (m_port.frequenciesHz.empty())
    {
        throw PimError("it has no data; the file may be cut short");
    }
    if (m_isVersion2 && (m_part != Part::END || !m_numbers.empty()))
    {
        throw PimError("its data do not close with a whole point and [End]; the file is cut short");
    }
    if (m_isVersion2 && m_statedFrequencies != m_port.frequenciesHz.size())
    {
        throw PimError("its [Number of Frequencies] is ",
                       m_statedFrequencies,
                       ", but it has ",
                       m_port.frequenciesHz.size(),
                       "; the file is cut short or was edited");
    }
    if (!m_isVersion2 && endsInNumber)
    {
        Refuse("the last number has no line end after it, so the file may be cut short; if it is "
               "whole, add one");
    }
}

OnePort
TouchstoneParser::Parse(const std::string& text)
{
    std::istringstream stream(text);
    bool endsInNumber = false;
    for (std::string line; std::getline(stream, line);)
    {
        ++m_line;
        const size_t comment = line.find('!');
        const std::string content = ToLower(Trim(std::string_view(line).substr(0, comment)));
        if (!content.empty())
        {
            ReadLine(content);
            endsInNumber = stream.eof() && comment == std::string::npos && line.back() > ' ';
        }
    }
    CheckWhole(endsInNumber);
    return m_port;
}

} // namespace

OnePort
ParseTouchstone(const std::string& text)
{
    return TouchstoneParser().Parse(text);
}

} // namespace pim

} // namespace ns3
