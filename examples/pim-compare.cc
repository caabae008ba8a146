// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What does the mirror gain? Runs the same packets over the same channel draws with no mirror,
// with random phases and with optimised ones.

#include "ns3/pim-comparison.h"
#include "ns3/pim-training.h"
#include "ns3/pim-unused-settings.h"
#include "ns3/pim-warning-filter.h"
#include "ns3/pim-warning.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    pim::Experiment experiment;
    std::string armList = "off,random,optimized";
    std::string output;
    PimCommandLine cmd(__FILE__,
                       "Compares throughput with no mirror, random phases and optimised phases.");
    experiment.AddTo(cmd);
    cmd.AddText("arms", "Any of off, random, codebook and optimized", armList);
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.Parse(argc, argv);
    experiment.Resolve();
    const std::vector<std::string> mirrors = pim::ParseArms(armList, experiment);
    pim::ChooseTraining(experiment, mirrors);
    for (const std::string& sentence : pim::FindUnusedSettings(experiment, mirrors))
    {
        pim::Warn(sentence);
    }

    // The last arm asks the most, so it runs first, and a setting that cannot work fails at once.
    const pim::WarningFilter once;
    std::vector<pim::Arm> arms(mirrors.size());
    pim::Experiment own = experiment;
    for (size_t arm = arms.size(); arm-- > 0; own.exportPath.clear())
    {
        arms[arm] = pim::RunArm(own, mirrors[arm], true);
    }
    const pim::Json described = pim::DescribeArms(arms);
    pim::PrintArms(std::cout, experiment, described);
    const std::vector<std::string> notes = pim::FindNotes(experiment, described);
    pim::PrintNotes(std::cout, notes);
    pim::WriteResult(output, cmd, {{"arms", described}, {"notes", notes}});
    return 0;
}
