// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-text.h"

#include <algorithm>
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
    constexpr std::string_view noBreakSpace = "\xC2\xA0";
    const auto isBlank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; };
    while (!text.empty())
    {
        if (isBlank(text.front()))
        {
            text.remove_prefix(1);
        }
        else if (isBlank(text.back()))
        {
            text.remove_suffix(1);
        }
        else if (text.substr(0, 2) == noBreakSpace)
        {
            text.remove_prefix(2);
        }
        else if (text.size() > 2 && text.substr(text.size() - 2) == noBreakSpace)
        {
            text.remove_suffix(2);
        }
        else
        {
            break;
        }
    }
    return text;
}

std::string
ToLower(std::string_view text)
{
    std::string lower(text);
    for (char& c : lower)
    {
        c = c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
    }
    return lower;
}

std::vector<std::string>
Split(std::string_view text, char separator)
{
    std::vector<std::string> parts;
    for (size_t start = 0; start <= text.size();)
    {
        const size_t end = std::min(text.find(separator, start), text.size());
        parts.emplace_back(Trim(text.substr(start, end - start)));
        start = end + 1;
    }
    return parts;
}

std::string
Join(const std::vector<std::string>& parts)
{
    std::string text;
    for (size_t i = 0; i < parts.size(); ++i)
    {
        text += (i == 0 ? "" : ", ") + parts[i];
    }
    return text;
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

} // namespace pim

} // namespace ns3
