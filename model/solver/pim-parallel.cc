// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <thread>
#include <vector>

namespace ns3
{

namespace pim
{

size_t
CountThreads(size_t jobs, uint32_t threads)
{
    if (jobs <= 1)
    {
        return 1;
    }
    return std::clamp<size_t>(threads > 0 ? threads : std::thread::hardware_concurrency(), 1, jobs);
}

void
ParallelFor(size_t jobs, uint32_t threads, const std::function<void(size_t, size_t)>& work)
{
    std::atomic<size_t> next{0};
    std::vector<std::pair<size_t, std::exception_ptr>> failures(CountThreads(jobs, threads),
                                                                {jobs, nullptr});
    const auto run = [&](size_t thread) {
        for (size_t job = next++; job < jobs; job = next++)
        {
            try
            {
                work(job, thread);
            }
            catch (...)
            {
                failures[thread] = {job, std::current_exception()};
                next = jobs;
            }
        }
    };
    std::vector<std::future<void>> others;
    for (size_t thread = 1; thread < failures.size(); ++thread)
    {
        others.push_back(std::async(std::launch::async, run, thread));
    }
    run(0);
    others.clear(); // Waits for them.
    const auto first = std::min_element(failures.begin(), failures.end(), [](auto& a, auto& b) {
        return a.first < b.first;
    });
    if (first->second)
    {
        std::rethrow_exception(first->second);
    }
}

} // namespace pim

} // namespace ns3
