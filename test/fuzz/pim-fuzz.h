// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FUZZ_H
#define PIM_FUZZ_H

#include "../pim-test-folder.h"

#include "ns3/pim-error.h"

#include <vector>

namespace ns3
{

/**
 * One of these at file scope in any test/fuzz/pim-fuzz-NAME.cc offers a parser to utils/fuzz. The
 * parser may throw PimError; anything else that goes wrong is a fault.
 */
struct FuzzTarget
{
    /** @param seeds valid inputs to start from */
    FuzzTarget(const std::string& name,
               void (*parse)(const std::string& bytes),
               const std::vector<std::string>& seeds);
};

/** @return a folder for the parsers that read files */
const PimTestFolder& GetFuzzFolder();

/** Ends the run with a fault unless the condition holds. */
void Check(bool condition);

/** @return ASCII text as UTF-16 or UTF-32 with a byte-order mark */
std::string Widen(const std::string& text, size_t unitBytes);

template <typename Action>
void
AllowRefusal(const Action& action)
{
    try
    {
        action();
    }
    catch (const PimError& error)
    {
        Check(*error.what() != '\0');
    }
}

} // namespace ns3

#endif // PIM_FUZZ_H
