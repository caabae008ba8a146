// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The entry points of libFuzzer. utils/fuzz runs `pim-fuzz --PARSER --CPU_SECONDS CORPUS FLAG...`;
// libFuzzer leaves arguments with two dashes alone. `pim-fuzz --list` names the parsers.

#include "pim-fuzz.h"

#include <csignal>
#include <ctime>
#include <iostream>
#include <map>

namespace ns3
{

namespace
{

struct Parser
{
    void (*parse)(const std::string&);
    std::vector<std::string> seeds;
};

std::map<std::string, Parser>&
GetParsers()
{
    static std::map<std::string, Parser> parsers;
    return parsers;
}

const Parser* g_parser;
double g_cpuLimitS;

} // namespace

FuzzTarget::FuzzTarget(const std::string& name,
                       void (*parse)(const std::string&),
                       const std::vector<std::string>& seeds)
{
    Check(GetParsers().emplace(name, Parser{parse, seeds}).second);
}

const PimTestFolder&
GetFuzzFolder()
{
    static const PimTestFolder folder;
    return folder;
}

void
Check(bool condition)
{
    if (!condition)
    {
        std::abort();
    }
}

std::string
Widen(const std::string& text, size_t unitBytes)
{
    std::string wide = "\xFF\xFE" + std::string(unitBytes - 2, '\0');
    for (const char c : text)
    {
        wide += c + std::string(unitBytes - 1, '\0');
    }
    return wide;
}

} // namespace ns3

using namespace ns3;

extern "C" int
LLVMFuzzerInitialize(int* argc, char*** argv)
{
    const std::vector<std::string> arguments(*argv + 1, *argv + *argc);
    if (arguments.at(0) == "--list")
    {
        for (const auto& [name, parser] : GetParsers())
        {
            std::cout << name << '\n';
        }
        std::exit(0);
    }
    g_parser = &GetParsers().at(arguments[0].substr(2));
    g_cpuLimitS = std::stod(arguments.at(1).substr(2));
    // A failing input in the place of the corpus is only run again.
    for (size_t i = 0; i < g_parser->seeds.size() && std::filesystem::is_directory(arguments.at(2));
         ++i)
    {
        std::ofstream(arguments[2] + "/seed-" + std::to_string(i), std::ios::binary)
            << g_parser->seeds[i];
    }
    return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    AllowRefusal([=] { g_parser->parse(std::string(data, data + size)); });
    // libFuzzer's own limit is on the wall clock, which a busy machine makes meaningless.
    if (static_cast<double>(std::clock()) / CLOCKS_PER_SEC > g_cpuLimitS)
    {
        std::raise(SIGUSR1); // Asks libFuzzer to finish.
    }
    return 0;
}
