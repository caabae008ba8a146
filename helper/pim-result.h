// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RESULT_H
#define PIM_RESULT_H

#include "pim-command-line.h"

#include <nlohmann/json.hpp>
#include <string>

namespace ns3
{

namespace pim
{

using Json = nlohmann::ordered_json;

struct ChannelReport;

/** @return the member `channels` of a result */
Json ToJson(const ChannelReport& report);

/**
 * Writes a program's result, whole or not at all: formatVersion, program, versions and parameters,
 * then the members of body. A number that is not finite becomes null. An empty path writes nothing.
 * @param settings parameters that the command line may lack
 */
void WriteResult(const std::string& path,
                 const PimCommandLine& cmd,
                 const Json& body,
                 const Json& settings = Json::object());

} // namespace pim

} // namespace ns3

#endif // PIM_RESULT_H
