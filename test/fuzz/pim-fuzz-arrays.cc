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
    std::istringstream stream(bytes);
    const auto source = [&stream](char* buffer, size_t size) {
        if (!stream.read(buffer, size))
        {
            throw PimError("cut short");
        }
    };
    NpyReader reader(source, bytes.size());
    if (reader.GetVariable().unusable.empty())
    {
        const Array array = reader.Read();
        Check(array.values.size() == CountEntries(array.shape));
    }
}

const FuzzTarget g_npy("npy", FuzzNpy, {});

} // namespace
