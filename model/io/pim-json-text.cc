// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-json-text.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t MAX_JSON_BYTES = 1 << 27;
constexpr int MAX_JSON_DEPTH = 32;

/** @return the text with null for the numbers that JSON lacks, after checking its depth */
std::string
PrepareJson(std::string_view text)
{
    std::string prepared;
    int depth = 0;
    bool isQuoted = false;
    while (!text.empty())
    {
        const char c = text.front();
        std::string_view taken = text.substr(0, isQuoted && c == '\\' ? 2 : 1);
        std::string_view given = taken;
        isQuoted = isQuoted != (c == '"');
        if (!isQuoted)
        {
            depth += (c == '[' || c == '{') - (c == ']' || c == '}');
            for (const std::string_view word : {"NaN", "Infinity", "-Infinity"})
            {
                if (c == word.front() && text.substr(0, word.size()) == word)
                {
                    taken = word;
                    given = "null";
                }
            }
        }
        if (depth > MAX_JSON_DEPTH)
        {
            throw PimError("its JSON is nested deeper than the limit of ", MAX_JSON_DEPTH);
        }
        prepared += given;
        text.remove_prefix(taken.size());
    }
    return prepared;
}

} // namespace

nlohmann::json
ParseJsonObject(std::string_view text)
{
    if (text.size() > MAX_JSON_BYTES)
    {
        throw PimError("its JSON is larger than the limit of 128 MiB; trace fewer steps or paths");
    }
    try
    {
        nlohmann::json object = nlohmann::json::parse(PrepareJson(text));
        if (object.is_object())
        {
            return object;
        }
    }
    catch (const nlohmann::json::parse_error& error)
    {
        throw PimError("its JSON is damaged or cut short near character ",
                       error.byte,
                       "; use the file as the ray tracer wrote it");
    }
    catch (const nlohmann::json::out_of_range&)
    {
        throw PimError("its JSON has a number that is too large");
    }
    throw PimError(Quote(text), " is no JSON object; use the file as the ray tracer wrote it");
}

const nlohmann::json*
FindJsonMember(const nlohmann::json& object, const char* name)
{
    const auto simplify = [](std::string_view text) {
        std::string simple = ToLower(text);
        simple.erase(std::remove(simple.begin(), simple.end(), '_'), simple.end());
        return simple;
    };
    const std::string wanted = simplify(name);
    for (auto member = object.begin(); object.is_object() && member != object.end(); ++member)
    {
        if (simplify(member.key()) == wanted)
        {
            return &*member;
        }
    }
    return nullptr;
}

const nlohmann::json&
GetJsonMember(const nlohmann::json& object, const char* name)
{
    const nlohmann::json* member = FindJsonMember(object, name);
    if (!member)
    {
        throw PimError("it lacks \"", name, "\"; use the file as the ray tracer wrote it");
    }
    return *member;
}

double
GetJsonNumber(const nlohmann::json& value, const char* name)
{
    if (!value.is_number())
    {
        throw PimError("\"",
                       name,
                       "\" has a value of the type ",
                       value.type_name(),
                       " where a number should be");
    }
    return value.get<double>();
}

} // namespace pim

} // namespace ns3
