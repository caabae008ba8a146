// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEXT_H
#define PIM_TEXT_H

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ns3
{

namespace pim
{

/** @return the text without the blanks around it, no-break spaces among them */
std::string_view Trim(std::string_view text);

/** @return the text with its ASCII letters in lower case */
std::string ToLower(std::string_view text);

/** @return the trimmed parts between the separators, empty ones included */
std::vector<std::string> Split(std::string_view text, char separator);

/** @return the parts with the separator between them */
std::string Join(const std::vector<std::string>& parts, const char* separator = ", ");

/** @return a user's text in quotes, short and printable enough for a message */
std::string Quote(std::string_view text);

/** @return the finite decimal number that the whole text is, if it is one */
std::optional<double> ParseNumber(std::string_view text);

/** @return the shortest text that ParseNumber turns into the same number */
std::string FormatNumber(double value);

/** @return the numbers as FormatNumber writes them, with the separator between them */
std::string FormatList(const std::vector<double>& values, const char* separator = ",");

} // namespace pim

} // namespace ns3

#endif // PIM_TEXT_H
