// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How do I plug in my own optimiser? Subclass PimOptimizer, give it a TypeId, and name it.

#include "ns3/pim-module.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

/** Steers a beam: aligns every element's path from the first antenna to the first user. */
class BeamSteering : public PimOptimizer
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("BeamSteering").SetParent<PimOptimizer>().AddConstructor<BeamSteering>();
        return tid;
    }

    std::vector<double> Optimize(const PimProblem& problem,
                                 const std::vector<double>& /* lastPhasesRad */) override
    {
        const PimHops& hops = problem.subbands.front();
        std::vector<double> phasesRad(hops.h1.GetRows());
        for (size_t element = 0; element < phasesRad.size(); ++element)
        {
            phasesRad[element] = -std::arg(hops.h2(0, element) * hops.h1(element, 0));
        }
        return phasesRad;
    }
};

NS_OBJECT_ENSURE_REGISTERED(BeamSteering);

int
main(int argc, char* argv[])
{
    Time duration = MilliSeconds(200);
    PimCommandLine cmd(__FILE__, "Compares an optimiser of your own with the built-in one.");
    cmd.AddTime("duration", "Simulated time", duration, MilliSeconds(1));
    cmd.Parse(argc, argv);

    for (const char* optimizer : {"BeamSteering", "ns3::PimMmOptimizer"})
    {
        PimHelper pim;
        pim.SetOptimizer(optimizer);
        pim.SetMirrorAttribute("Columns", UintegerValue(16));
        const auto devices = pim.Install(CreateObject<Node>(), NodeContainer(4), NodeContainer(1));
        pim.AssignStreams(devices, 0); // The same channels for both.
        const PimTraffic traffic(devices);
        PimTraffic::Run(duration);
        std::cout << optimizer << ": " << traffic.GetThroughputMbps() << " Mbit/s\n";
        Simulator::Destroy();
    }
    return 0;
}
