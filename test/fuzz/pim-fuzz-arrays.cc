// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The containers of arrays.

#include "pim-fuzz.h"

#include "ns3/pim-npy.h"

using namespace ns3;
using namespace ns3::pim;

namespace
{

void
FuzzNpy(const std::string& bytes)
{
    OpenArrays(GetFuzzFolder().Write("in.npy", bytes));
}

const FuzzTarget g_npy("npy", FuzzNpy, {});

} // namespace
