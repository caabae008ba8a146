// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_COMMAND_LINE_H
#define PIM_COMMAND_LINE_H

#include "ns3/nstime.h"
#include "ns3/vector.h"

#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * ns-3's CommandLine, with strict parsing: CommandLine alone reads 20MHz as 20 and 1e3 as 1.
 *
 * Once one exists, an uncaught PimError prints its message and ends the program with status 1.
 * The variable that is passed in holds the default, and an empty value (`--name=`) leaves it as it
 * is. A default outside the flag's range means that the program chooses, and is shown as empty.
 */
class PimCommandLine
{
  public:
    /** A flag's value: counts, numbers (times in seconds), text, and lists. */
    using Value = std::variant<bool, uint64_t, double, std::string, std::vector<double>>;

    /**
     * @param file the program's `__FILE__`
     * @param usage what the program does, for --help
     */
    PimCommandLine(const std::string& file, const std::string& usage);
    ~PimCommandLine();

    /** A whole number in [min, max]. */
    void AddCount(const std::string& name,
                  const std::string& help,
                  uint32_t& value,
                  uint32_t min,
                  uint32_t max);

    /** A finite number in [min, max]. With a unit ("Hz", "bps", "dB"), it may follow, SI prefix and
     * all. */
    void AddNumber(const std::string& name,
                   const std::string& help,
                   double& value,
                   double min,
                   double max,
                   const std::string& unit = "");

    /** Comma-separated numbers, each in [min, max]. */
    void AddList(const std::string& name,
                 const std::string& help,
                 std::vector<double>& values,
                 double min,
                 double max);

    /** A time of at least min. A bare number is in seconds. */
    void AddTime(const std::string& name, const std::string& help, Time& value, Time min);

    /** x:y:z */
    void AddVector(const std::string& name, const std::string& help, Vector& value);

    /** One of the choices. */
    void AddChoice(const std::string& name,
                   const std::string& help,
                   std::string& value,
                   const std::vector<std::string>& choices);

    /** Any text, spaces included. */
    void AddText(const std::string& name, const std::string& help, std::string& value);

    /** Files to read. The flag may be repeated, and its values are joined with commas. */
    void AddFiles(const std::string& name, const std::string& help, std::string& paths);

    /** A file to write. Parse refuses one that cannot be written, before the work begins. */
    void AddOutput(const std::string& name, const std::string& help, std::string& path);

    /** True or false. The bare flag is true. */
    void AddSwitch(const std::string& name, const std::string& help, bool& value);

    /**
     * Names an attribute that the program sets itself. Parse then refuses another default for it,
     * which would have no effect.
     * @param attribute as in "ns3::PimMirror::Rows"
     * @param flag the program's flag that the user should give instead, if there is one
     */
    void ReserveAttribute(const std::string& attribute, const std::string& flag = "");

    /** Reads the arguments, ns-3's own among them. It warns if one overrides an earlier one. */
    void Parse(int argc, char* argv[]);

    /** Throws if an output would replace one of these files, which a flag has named. After Parse.
     */
    void ProtectInputs(const std::string& flag, const std::vector<std::string>& paths) const;

    /** @return whether the user gave this flag a value. SEM gives every default that is not empty.
     */
    bool WasGiven(const std::string& name) const;

    /** @return the program's name */
    std::string GetName() const;

    /** @return each flag as its variable stands now, RngSeed, RngRun, and the attributes given */
    std::vector<std::pair<std::string, Value>> GetParameters() const;

    /**
     * Writes a result file as utils/plot and utils/campaign read it, whole or not at all: the
     * format's version, the program, the versions of pim and ns-3, the parameters, then the
     * results.
     * @param path if it is empty, nothing is written
     * @param results the text of a JSON object
     */
    void WriteResult(const std::string& path, const std::string& results) const;

  private:
    struct Flags;
    std::unique_ptr<Flags> m_flags;
};

} // namespace ns3

#endif // PIM_COMMAND_LINE_H
