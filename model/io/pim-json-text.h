// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_JSON_TEXT_H
#define PIM_JSON_TEXT_H

#include <nlohmann/json.hpp>
#include <string_view>

namespace ns3
{

namespace pim
{

/**
 * Parses one JSON object of limited size and depth. Python's NaN and Infinity become null.
 * @throws PimError if the text is anything else
 */
nlohmann::json ParseJsonObject(std::string_view text);

/**
 * Names match in any case and without underscores: Q-D has both PAA_TX and paaTx.
 * @return a member of an object, or nullptr
 */
const nlohmann::json* FindJsonMember(const nlohmann::json& object, const char* name);

/** @return the same. @throws PimError if it is absent */
const nlohmann::json& GetJsonMember(const nlohmann::json& object, const char* name);

/** @return a value as a number. @throws PimError, with the name, unless it is one */
double GetJsonNumber(const nlohmann::json& value, const char* name);

} // namespace pim

} // namespace ns3

#endif // PIM_JSON_TEXT_H
