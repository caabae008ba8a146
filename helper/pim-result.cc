// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-result.h"

#include "ns3/pim-error.h"
#include "ns3/pim-output-file.h"

#include <iostream>

namespace ns3
{

namespace pim
{

void
WriteResult(const std::string& path, const PimCommandLine& cmd, const Json& body)
{
    if (path.empty())
    {
        return;
    }
    Json result = Json::object();
    result["formatVersion"] = 1;
    result["program"] = cmd.GetName();
    result["versions"]["pim"] = PIM_VERSION;
    result["versions"]["ns3"] = PIM_NS3_VERSION;
    Json& parameters = result["parameters"];
    for (const auto& [name, value] : cmd.GetParameters())
    {
        parameters[name] = std::visit([](const auto& held) { return Json(held); }, value);
    }
    for (const auto& member : body.items())
    {
        if (result.contains(member.key()))
        {
            throw PimError("A result cannot be called \"",
                           member.key(),
                           "\", which the file's head uses. Rename it.");
        }
        result[member.key()] = member.value();
    }

    std::cout.flush(); // The path may be /dev/stdout.
    OutputFile file(path);
    file.Write([&result](std::ostream& stream) {
        // A file name among the parameters need not be UTF-8.
        stream << result.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
    });
    file.Commit();
}

} // namespace pim

// It stands here so that one file less includes the JSON library.
void
PimCommandLine::WriteResult(const std::string& path, const std::string& results) const
{
    const auto body = pim::Json::parse(results, nullptr, false);
    if (!body.is_object())
    {
        throw PimError(
            "The results that begin \"",
            results.substr(0, 40),
            "\" are no JSON object. Give one, with null for a number that is not finite.");
    }
    pim::WriteResult(path, *this, body);
}

} // namespace ns3
