// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-text.h"

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/split.hpp>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace ns3
{

namespace pim
{

std::string_view
Trim(std::string_view text)
{
    // Boost's trim takes single bytes, and a no-break space has two.
    constexpr std::string_view blanks[] = {" ", "\t", "\r", "\n", "\xC2\xA0"};
    for (size_t before = 0; text.size() != before;)
    {
        before = text.size();
        for (const std::string_view blank : blanks)
        {
            text.remove_prefix(boost::starts_with(text, blank) ? blank.size() : 0);
            text.remove_suffix(boost::ends_with(text, blank) ? blank.size() : 0);
        }
    }
    return text;
}

std::string
ToLower(std::string_view text)
{
    return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::vector<std::string>
Split(std::string_view text, char separator)
{
    std::vector<std::string> parts;
    boost::split(parts, text, [separator](char c) { return c == separator; });
    for (std::string& part : parts)
    {
        part = std::string(Trim(part));
    }
    return parts;
}

std::string
Join(const std::vector<std::string>& parts, const char* separator)
{
    return boost::join(parts, separator);
}

std::string
Quote(std::string_view text)
{
    constexpr size_t longest = 60;
    std::string quoted = "\"";
    for (const unsigned char c : text.substr(0, longest))
    {
        quoted += c < ' ' || c == 0x7F ? '?' : static_cast<char>(c);
    }
    return quoted + (text.size() > longest ? "...\"" : "\"");
}

std::optional<double>
ParseNumber(std::string_view text)
{
    // strtod alone would also take hexadecimal, "inf" and leading blanks.
    const auto isAllowed = [](char c) {
        return (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '+' || c == 'e' || c == 'E';
    };
    if (text.empty() || !std::all_of(text.begin(), text.end(), isAllowed))
    {
        return std::nullopt;
    }
    const std::string terminated(text);
    char* end = nullptr;
    const double value = std::strtod(terminated.c_str(), &end);
    if (*end != '\0' || !std::isfinite(value))
    {
        return std::nullopt;
    }
    return value;
}

std::string
FormatNumber(double value)
{
    char text[32];
    const bool isWhole = std::abs(value) < 1e15 && value == std::floor(value);
    const auto result = isWhole
                            ? std::to_chars(text, std::end(text), value, std::chars_format::fixed)
                            : std::to_chars(text, std::end(text), value);
    return {text, result.ptr};
}

std::string
FormatList(const std::vector<double>& values, const char* separator)
{
    std::string text;
    for (const double value : values)
    {
        text += (text.empty() ? "" : separator) + FormatNumber(value);
    }
    return text;
}

} // namespace pim

} // namespace ns3
