// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What does the mirror gain? Runs the same packets over the same channel draws with no mirror,
// with random phases and with optimised ones: in the paper's fading, in a street, in a network of
// cells, over the channels of a file, or in a ray-traced scene. pim-own-scenario does the same for
// a place of your own.

#include "ns3/pim-built-in-comparison.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    PimCommandLine cmd(__FILE__,
                       "Compares throughput with no mirror, random phases and optimised phases.");
    PimBuiltInComparison comparison(cmd);
    cmd.Parse(argc, argv);
    comparison.Run();
    return 0;
}
