// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PARALLEL_H
#define PIM_PARALLEL_H

#include <cstddef>
#include <cstdint>
#include <functional>

namespace ns3
{

namespace pim
{

/** @return the threads that ParallelFor uses for so many jobs; asking for 0 means all cores */
size_t CountThreads(size_t jobs, uint32_t threads);

/**
 * Calls work(job, thread) once for each job below the count. A thread's jobs come in rising order.
 * If jobs throw, the first one's exception is passed on, as it would be by a plain loop.
 */
void ParallelFor(size_t jobs, uint32_t threads, const std::function<void(size_t, size_t)>& work);

} // namespace pim

} // namespace ns3

#endif // PIM_PARALLEL_H
