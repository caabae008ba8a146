// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Runs a suite in the stand-alone build. A tree has its own test runner.

#include "ns3/test.h"

int
main(int argc, char* argv[])
{
    return ns3::TestRunner::Run(argc, argv);
}
