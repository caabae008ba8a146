// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How do I set the phases from outside, as a learning agent would? Through a callback that sees
// what the last interval brought. This agent knows no channel, and climbs by trial and error.

#include "ns3/double.h"
#include "ns3/pim-module.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"

#include <iostream>
#include <numeric>

using namespace ns3;

/** Turns one element at random, and keeps the change if more was delivered. */
class HillClimber
{
  public:
    std::vector<double> Act(const PimFeedback& feedback)
    {
        const auto& rewards = feedback.throughputsBps;
        const double rewardBps = std::accumulate(rewards.begin(), rewards.end(), 0.0);
        if (rewardBps >= m_bestBps)
        {
            m_bestBps = rewardBps;
            m_bestPhasesRad = feedback.phasesRad;
            std::cout << Simulator::Now().GetSeconds() << " s: " << rewardBps / 1e6 << " Mbit/s\n";
        }
        std::vector<double> phasesRad = m_bestPhasesRad;
        phasesRad[m_random->GetInteger(0, phasesRad.size() - 1)] = m_random->GetValue(0, 2 * M_PI);
        return phasesRad;
    }

  private:
    double m_bestBps{0};
    std::vector<double> m_bestPhasesRad;
    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
};

int
main(int argc, char* argv[])
{
    Time duration = Seconds(1);
    std::string exportPath;
    PimCommandLine cmd(__FILE__, "Lets a simple learning agent set the mirror.");
    cmd.AddTime("duration", "Simulated time", duration, MilliSeconds(1));
    cmd.AddOutput("export", "Write the channel and every setting tried to this file", exportPath);
    cmd.Parse(argc, argv);

    PimHelper pim;
    pim.SetLinkModel("ns3::PimIidLinkModel", "CoherenceTime", TimeValue(Time(0))); // Drawn once.
    pim.SetPhyAttribute("SnrDb", DoubleValue(-15));
    const auto devices = pim.Install(CreateObject<Node>(), NodeContainer(2), NodeContainer(1));
    if (!exportPath.empty())
    {
        pim.EnableExport(exportPath, devices.Get(0));
    }

    HillClimber agent;
    DynamicCast<PimNetDevice>(devices.Get(0))
        ->GetController()
        ->SetPhaseCallback(MakeCallback(&HillClimber::Act, &agent));

    const PimTraffic traffic(devices);
    PimTraffic::Run(duration);
    Simulator::Destroy();
    return 0;
}
