// SPDX-License-Identifier: GPL-2.0-only

// What does the mirror gain? Runs the same packets over the same channel draws with no mirror,
// with random phases and with optimised ones.

#include "ns3/pim-comparison.h"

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

    // The last arm asks the most, so it runs first, and a setting that cannot work fails at once.
    const std::vector<std::string> mirrors = pim::ParseArms(armList, experiment);
    std::vector<pim::Arm> arms(mirrors.size());
    pim::Experiment own = experiment;
    for (size_t arm = arms.size(); arm-- > 0; own.exportPath.clear())
    {
        arms[arm] = pim::RunArm(own, mirrors[arm], true);
    }
    const pim::Json described = pim::DescribeArms(arms);
    pim::PrintArms(std::cout, experiment, described);
    pim::WriteResult(output, cmd, {{"arms", described}});
    return 0;
}
