// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-command-line.h"

#include "pim-defaults.h"
#include "pim-file-clashes.h"
#include "pim-flag-values.h"

#include "ns3/command-line.h"
#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-output-file.h"
#include "ns3/pim-text.h"
#include "ns3/pim-warning.h"
#include "ns3/rng-seed-manager.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <limits>
#include <list>
#include <map>
#include <set>
#include <utility>

namespace ns3
{

namespace
{

/** What a flag reports while it is left to the program. A result shows it as null. */
constexpr double UNSET = std::numeric_limits<double>::quiet_NaN();

std::terminate_handler g_previousHandler = nullptr;

/** The argument that is being read. ns-3 ends the program on some bad attribute values. */
const char* g_argument = nullptr;

/** The attributes that were given. On other bad values, ns-3 ends it when it makes the object. */
std::string g_attributes;

[[noreturn]] void
ExitWithError(const std::string& message)
{
    std::cout.flush();
    std::cerr << "error: " << message << std::endl;
    std::_Exit(1);
}

[[noreturn]] void
OnTerminate()
{
    try
    {
        if (const auto exception = std::current_exception())
        {
            std::rethrow_exception(exception);
        }
    }
    catch (const PimError& error)
    {
        ExitWithError(error.what());
    }
    catch (const std::bad_alloc&)
    {
        ExitWithError("out of memory; use fewer users, antennas, elements or drops");
    }
    catch (...)
    {
        // Any other is a fault of the program, which the previous handler reports.
    }
    if (g_argument)
    {
        ExitWithError(std::string(g_argument) + ": ns-3 cannot read this value");
    }
    if (!std::current_exception() && !g_attributes.empty())
    {
        ExitWithError("ns-3 stopped for the reason above; check" + g_attributes);
    }
    if (g_previousHandler)
    {
        g_previousHandler();
    }
    std::abort();
}

/** @return how many letters must be inserted, removed or replaced to turn a into b */
size_t
GetEditDistance(const std::string& a, const std::string& b)
{
    std::vector<size_t> row(b.size() + 1);
    for (size_t i = 0; i <= a.size(); ++i)
    {
        const auto above = row;
        for (size_t j = 0; j <= b.size(); ++j)
        {
            row[j] =
                i == 0 || j == 0
                    ? i + j
                    : std::min(
                          {above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] != b[j - 1])});
        }
    }
    return row.back();
}

void
RefuseNewDefault(const std::string& attribute, const std::string& flag)
{
    const size_t colons = attribute.rfind("::");
    const std::string name = colons == std::string::npos ? "" : attribute.substr(colons + 2);
    TypeId type;
    TypeId::AttributeInformation info;
    if (!TypeId::LookupByNameFailSafe(attribute.substr(0, colons), &type) ||
        !type.LookupAttributeByName(name, &info))
    {
        throw PimError("The program reserves ",
                       attribute,
                       ", which is no attribute. Name one as in ns3::PimMirror::Rows.");
    }
    if (pim::IsDefaultChanged(type, name))
    {
        throw PimError("This program sets ",
                       attribute,
                       " itself. ",
                       flag.empty() ? "Leave it out." : "Use --" + flag + " instead.");
    }
}

} // namespace

/** ns-3's CommandLine prints the help and the lists of attributes; the values are read here. */
struct PimCommandLine::Flags
{
    struct Flag
    {
        std::string name;
        std::string shownDefault;
        std::function<void(const std::string&)> read;
        std::function<Value()> get;
        std::string help{};
    };

    explicit Flags(const std::string& file)
        : commandLine(file)
    {
    }

    void Add(std::string help, Flag flag)
    {
        // Programs had flags of these names before PimComparison had, and keep them.
        if (std::set<std::string>{"warmUp", "fileBytes", "coverage", "threads"}.count(flag.name) >
            0)
        {
            flags.remove_if([&flag](const Flag& earlier) { return earlier.name == flag.name; });
        }
        Flag& added = flags.emplace_back(std::move(flag));
        // SEM takes the last "--name" before one of these signs as the flag that a line describes.
        const size_t sign = (help + added.shownDefault).find_last_of("?:|=");
        for (size_t dashes;
             sign != std::string::npos && (dashes = help.find("--")) < std::min(sign, help.size());)
        {
            help.erase(dashes, 2);
        }
        // SEM passes "None" for a flag that shows no default, and ns-3 shows no empty one.
        added.help = added.shownDefault.empty() ? help + " []" : help;
    }

    void Read(const std::string& argument)
    {
        const size_t start = argument.find_first_not_of('-');
        if (start != 1 && start != 2)
        {
            throw PimError("flags have the form --name=value; put a value with spaces in quotes");
        }
        const size_t equals = argument.find('=');
        const bool isBare = equals == std::string::npos;
        const std::string name = argument.substr(start, equals - start);
        const std::string text = isBare ? "" : argument.substr(equals + 1);
        const auto flag = std::find_if(flags.begin(), flags.end(), [&name](const Flag& candidate) {
            return candidate.name == name;
        });
        const bool isOwn = flag != flags.end();
        if (!isOwn && !pim::SetAttributeOrGlobal(name, text))
        {
            throw PimError("unknown flag; ", Suggest(name));
        }
        if (isBare && !(isOwn && std::holds_alternative<bool>(flag->get())))
        {
            throw PimError("needs a value, as in --", name, "=VALUE");
        }
        if (!isBare && text.empty())
        {
            return;
        }
        const std::string earlier = given[name];
        const bool adds = !earlier.empty() && fileLists.count(name) > 0;
        const std::string& value = given[name] = adds     ? earlier + "," + text
                                                 : isBare ? "true"
                                                          : text;
        if (isOwn)
        {
            flag->read(value);
        }
        else if (name != "RngSeed" && name != "RngRun")
        {
            attributes[name] = text;
            g_attributes += " " + argument;
        }
        if (!adds && !earlier.empty() && earlier != value)
        {
            overrides.push_back(
                argument + " overrides the earlier --" + name + "=" + earlier +
                (name == "layout" ? ". Give one, with commas between its items." : "."));
        }
    }

    /** @return the texts that are not empty, of the outputs or of the other flags */
    pim::FlagTexts ListTexts(bool ofOutputs) const
    {
        pim::FlagTexts texts = ofOutputs ? pim::FlagTexts() : attributes;
        for (const Flag& flag : flags)
        {
            const Value value = flag.get();
            if (const auto* text = std::get_if<std::string>(&value);
                text && !text->empty() && (outputs.count(flag.name) > 0) == ofOutputs)
            {
                texts[flag.name] = *text;
            }
        }
        return texts;
    }

    std::string Suggest(const std::string& typed) const
    {
        std::vector<std::string> names{"RngRun", "RngSeed"};
        for (const auto& flag : flags)
        {
            names.push_back(flag.name);
        }
        std::string advice = "--help lists them";
        size_t nearest = 3;
        for (const auto& name : names)
        {
            if (const size_t distance = GetEditDistance(pim::ToLower(typed), pim::ToLower(name));
                distance < nearest)
            {
                nearest = distance;
                advice = "did you mean --" + name + "?";
            }
        }
        return advice;
    }

    CommandLine commandLine;
    std::list<Flag> flags; //!< A list, because commandLine points into it.
    std::set<std::string> outputs;
    std::set<std::string> fileLists;
    std::map<std::string, std::string> given; //!< With their texts.
    std::vector<std::string> overrides;       //!< Warnings, for when all arguments are read.
    std::map<std::string, std::string> attributes;
    std::map<std::string, std::string> reserved; //!< Attributes, with the flags that set them.
};

PimCommandLine::PimCommandLine(const std::string& file, const std::string& usage)
    : m_flags(std::make_unique<Flags>(file))
{
    m_flags->commandLine.Usage(usage);
    g_attributes.clear();
    if (std::get_terminate() != OnTerminate)
    {
        g_previousHandler = std::set_terminate(OnTerminate);
    }
}

PimCommandLine::~PimCommandLine() = default;

void
PimCommandLine::AddCount(const std::string& name,
                         const std::string& help,
                         uint32_t& value,
                         uint32_t min,
                         uint32_t max)
{
    m_flags->Add(
        help,
        {name,
         value >= min && value <= max ? std::to_string(value) : "",
         [&value, min, max](const std::string& text) { value = pim::ReadCount(text, min, max); },
         [&value, min, max] {
             return value >= min && value <= max ? Value(uint64_t{value}) : Value(UNSET);
         }});
}

void
PimCommandLine::AddNumber(const std::string& name,
                          const std::string& help,
                          double& value,
                          double min,
                          double max,
                          const std::string& unit)
{
    m_flags->Add(
        help,
        {name,
         value >= min && value <= max ? pim::FormatNumber(value) : "",
         [&value, min, max, unit](const std::string& text) {
             value = pim::ReadQuantity(text, min, max, unit);
         },
         [&value, min, max] { return Value(value >= min && value <= max ? value : UNSET); }});
}

void
PimCommandLine::AddList(const std::string& name,
                        const std::string& help,
                        std::vector<double>& values,
                        double min,
                        double max)
{
    const auto read = [&values, min, max](const std::string& text) {
        values.clear();
        for (const auto& part : pim::Split(text, ','))
        {
            try
            {
                values.push_back(pim::ReadQuantity(part, min, max));
            }
            catch (const PimError& error)
            {
                throw PimError("entry ", values.size() + 1, " of the list: ", error.what());
            }
        }
    };
    m_flags->Add(help, {name, pim::FormatList(values), read, [&values] { return Value(values); }});
}

void
PimCommandLine::AddTime(const std::string& name, const std::string& help, Time& value, Time min)
{
    m_flags->Add(help,
                 {name,
                  value >= min ? pim::FormatNumber(pim::ToSeconds(value)) + "s" : "",
                  [&value, min](const std::string& text) { value = pim::ReadTime(text, min); },
                  [&value, min] { return Value(value >= min ? pim::ToSeconds(value) : UNSET); }});
}

void
PimCommandLine::AddVector(const std::string& name, const std::string& help, Vector& value)
{
    const auto getList = [&value] { return std::vector<double>{value.x, value.y, value.z}; };
    m_flags->Add(help,
                 {name,
                  std::isfinite(value.GetLength()) ? pim::FormatList(getList(), ":") : "",
                  [&value](const std::string& text) { value = pim::ReadVector(text); },
                  [getList] { return Value(getList()); }});
}

void
PimCommandLine::AddChoice(const std::string& name,
                          const std::string& help,
                          std::string& value,
                          const std::vector<std::string>& choices)
{
    const auto read = [&value, choices](const std::string& text) {
        value = pim::ReadChoice(text, choices);
    };
    m_flags->Add(help + " (" + pim::Join(choices) + ")",
                 {name, value, read, [&value] { return Value(value); }});
}

void
PimCommandLine::AddText(const std::string& name, const std::string& help, std::string& value)
{
    m_flags->Add(help,
                 {name,
                  value,
                  [&value](const std::string& text) { value = text; },
                  [&value] { return Value(value); }});
}

void
PimCommandLine::AddFiles(const std::string& name, const std::string& help, std::string& paths)
{
    AddText(name, help, paths);
    m_flags->fileLists.insert(name);
}

void
PimCommandLine::AddOutput(const std::string& name, const std::string& help, std::string& path)
{
    AddText(name, help, path);
    m_flags->outputs.insert(name);
}

void
PimCommandLine::AddSwitch(const std::string& name, const std::string& help, bool& value)
{
    m_flags->Add(help,
                 {name,
                  value ? "true" : "false",
                  [&value](const std::string& text) { value = pim::ReadSwitch(text); },
                  [&value] { return Value(value); }});
}

void
PimCommandLine::ReserveAttribute(const std::string& attribute, const std::string& flag)
{
    m_flags->reserved[attribute] = flag;
}

void
PimCommandLine::Parse(int argc, char* argv[])
{
    // Each of these prints something and ends the program.
    const std::set<std::string> requests{"--help",
                                         "--PrintHelp",
                                         "--PrintGlobals",
                                         "--PrintGroups",
                                         "--PrintGroup",
                                         "--PrintTypeIds",
                                         "--PrintAttributes"};
    std::vector<std::string> forwarded{GetName()};
    for (int i = 1; i < argc; ++i)
    {
        const std::string argument = argv[i] == std::string("-h") ? "--help" : argv[i];
        if (argument == "--version" || argument == "--PrintVersion")
        {
            std::cout << "pim " PIM_VERSION ", ns-" PIM_NS3_VERSION << std::endl;
            std::exit(0);
        }
        if (requests.count(argument.substr(0, argument.find('='))))
        {
            forwarded.push_back(argument);
            g_argument = argv[i];
        }
    }
    if (forwarded.size() > 1)
    {
        for (Flags::Flag& flag : m_flags->flags)
        {
            m_flags->commandLine.AddValue(flag.name, flag.help, flag.shownDefault);
        }
    }
    m_flags->commandLine.Parse(forwarded);

    for (int i = 1; i < argc; ++i)
    {
        try
        {
            g_argument = argv[i];
            m_flags->Read(argv[i]);
            g_argument = nullptr;
        }
        catch (const PimError& error)
        {
            g_argument = nullptr;
            throw PimError(argv[i], ": ", error.what());
        }
    }
    const pim::FlagTexts outputs = m_flags->ListTexts(true);
    for (const auto& [name, path] : outputs)
    {
        pim::OutputFile trial(path);
    }
    pim::RefuseFileClashes(outputs, m_flags->ListTexts(false));
    for (const std::string& name : m_flags->fileLists)
    {
        if (WasGiven(name))
        {
            ProtectInputs(name, pim::ListChannelFiles(m_flags->given[name]));
        }
    }
    for (const auto& [attribute, flag] : m_flags->reserved)
    {
        RefuseNewDefault(attribute, flag);
    }
    for (const std::string& warning : std::exchange(m_flags->overrides, {}))
    {
        pim::Warn(warning);
    }
}

void
PimCommandLine::ProtectInputs(const std::string& flag, const std::vector<std::string>& paths) const
{
    pim::RefuseOverwriting(m_flags->ListTexts(true), flag, paths);
}

bool
PimCommandLine::WasGiven(const std::string& name) const
{
    return m_flags->given.count(name) > 0;
}

std::string
PimCommandLine::GetName() const
{
    return m_flags->commandLine.GetName();
}

std::vector<std::pair<std::string, PimCommandLine::Value>>
PimCommandLine::GetParameters() const
{
    std::vector<std::pair<std::string, Value>> parameters;
    for (const auto& flag : m_flags->flags)
    {
        parameters.emplace_back(flag.name, flag.get());
    }
    parameters.emplace_back("RngSeed", uint64_t{RngSeedManager::GetSeed()});
    parameters.emplace_back("RngRun", uint64_t{RngSeedManager::GetRun()});
    parameters.insert(parameters.end(), m_flags->attributes.begin(), m_flags->attributes.end());
    return parameters;
}

} // namespace ns3
