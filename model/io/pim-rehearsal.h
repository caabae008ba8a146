// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_REHEARSAL_H
#define PIM_REHEARSAL_H

#include "pim-array-file.h"

#include <functional>

namespace ns3
{

namespace pim
{

/**
 * Opens and reads a file through a library that may crash or hang on damaged bytes. Each step is
 * first tried in a child process, and gives a PimError if the child does not survive it.
 * @param limitS the CPU time that a step may take
 */
std::unique_ptr<ArrayFile> OpenRehearsed(const std::function<std::unique_ptr<ArrayFile>()>& open,
                                         uint64_t limitS);

} // namespace pim

} // namespace ns3

#endif // PIM_REHEARSAL_H
