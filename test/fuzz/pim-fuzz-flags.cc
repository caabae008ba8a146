// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The values of flags.

#include "pim-fuzz.h"

#include "ns3/pim-flag-values.h"

#include <cmath>

using namespace ns3;
using namespace ns3::pim;

namespace
{

void
FuzzFlags(const std::string& bytes)
{
    AllowRefusal([&] { Check(ReadCount(bytes, 1, 4096) - 1 < 4096); });
    AllowRefusal([&] { Check(ReadTime(bytes, Seconds(0)) >= Seconds(0)); });
    AllowRefusal([&] { Check(std::isfinite(ReadVector(bytes).z)); });
    AllowRefusal([&] { ReadSwitch(bytes); });
    for (const char* unit : {"", "dB", "Hz", "bps", "m"})
    {
        AllowRefusal([&] { Check(std::abs(ReadQuantity(bytes, -1e12, 1e12, unit)) <= 1e12); });
    }
}

const FuzzTarget g_flags("flags", FuzzFlags, {"2.5e1MHz", "1:2:3"});

} // namespace
