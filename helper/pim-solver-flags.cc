// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solver-flags.h"

#include "ns3/pim-limits.h"

namespace ns3
{

namespace pim
{

void
SolverFlags::AddTo(PimCommandLine& cmd)
{
    cmd.AddNumber("minRate", "Each user's minimum rate in bit/s/Hz", minRate, 0, 200);
    cmd.AddList("weights", "The users' weights in the sum rate, as a,b,...", weights, 1e-12, 1e12);
    cmd.AddChoice("optimizer",
                  "Accelerated MM, the paper's plain MM, or L-BFGS",
                  optimizer,
                  {"mm", "plain", "lbfgs"});
    cmd.AddChoice("precoder", "Zero forcing or weighted MMSE", precoder, {"zf", "wmmse"});
    cmd.AddCount("bits", "Bits of each phase; 0 is continuous", bits, 0, MAX_PHASE_BITS);
    cmd.AddCount("starts", "Starts of the optimiser, of which the best is kept", starts, 1, 100000);
    cmd.AddCount("threads", "Threads; 0 is all cores. The results are the same", threads, 0, 1024);
}

std::vector<std::string>
SolverFlags::ListChosen() const
{
    const SolverFlags defaults;
    std::vector<std::string> flags;
    for (const auto& [flag, isChosen] : {std::pair{"weights", !weights.empty()},
                                         {"optimizer", optimizer != defaults.optimizer},
                                         {"bits", bits != defaults.bits},
                                         {"starts", starts != defaults.starts},
                                         {"threads", threads != defaults.threads}})
    {
        if (isChosen)
        {
            flags.emplace_back(flag);
        }
    }
    return flags;
}

} // namespace pim

} // namespace ns3
