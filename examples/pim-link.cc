// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The free-space budget of one link, with a mirror tuned to it. No packet is sent: a
// PimChannelProbe reads the hops.

#include "ns3/core-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/pim-module.h"

#include <cstdio>
#include <iostream>
#include <nlohmann/json.hpp>

using namespace ns3;

namespace
{

/** @return the phases of the greatest total gain */
std::vector<double>
Tune(PimProblem problem)
{
    // Ideal elements are best in phase with the direct path. Other hardware is searched from there.
    const PimHops& hops = problem.subbands[0];
    PimSolverOptions options;
    for (size_t n = 0; n < hops.h1.GetRows(); ++n)
    {
        options.startPhasesRad.push_back(std::arg(hops.hd(0, 0)) -
                                         std::arg(hops.h2(0, n) * hops.h1(n, 0)));
    }
    // Any noise has the same best phases. This one puts the direct path at 0 dB.
    problem.noisePowerW = std::norm(hops.hd(0, 0));
    const PimElement& element = problem.surfaces[0].element;
    const bool ideal = element.bits == 0 && element.amplitudes.size() == 1;
    return ideal ? options.startPhasesRad : PimSolve(problem, options).phasesRad;
}

} // namespace

int
main(int argc, char* argv[])
{
    double frequencyHz = 5.21e9;
    Vector tx(0, 0, 0);
    Vector rx(15, 0, 0);
    Vector mirrorAt(7.5, -1, 0);
    Vector normal(0, 1, 0);
    uint32_t rows = 20;
    uint32_t columns = 20;
    uint32_t bits = 0;
    std::string element = "aperture";
    std::string output;
    PimCommandLine cmd(__FILE__, "The free-space budget of one link, with a mirror tuned to it.");
    cmd.AddNumber("frequency", "The carrier", frequencyHz, 1e6, 1e13, "Hz");
    cmd.AddVector("tx", "The transmitter's position in metres", tx);
    cmd.AddVector("rx", "The receiver's position", rx);
    cmd.AddVector("mirrorAt", "The mirror's centre", mirrorAt);
    cmd.AddVector("normal", "The direction that the mirror faces", normal);
    cmd.AddCount("rows", "Rows of the mirror", rows, 1, 1 << 20);
    cmd.AddCount("columns", "Columns of the mirror", columns, 1, 1 << 20);
    cmd.AddChoice("element", "The element model", element, {"aperture", "isotropic"});
    cmd.AddCount("bits", "Bits of each phase; 0 is continuous", bits, 0, 8);
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.ReserveAttribute("ns3::PimMirror::Rows", "rows");
    cmd.ReserveAttribute("ns3::PimMirror::Columns", "columns");
    cmd.ReserveAttribute("ns3::PimMirror::Normal", "normal");
    cmd.ReserveAttribute("ns3::PimMirror::ElementModel", "element");
    cmd.ReserveAttribute("ns3::PimMirror::PhaseBits", "bits");
    cmd.Parse(argc, argv);

    const auto transmitter = CreateObject<Node>();
    const auto receiver = CreateObject<Node>();
    const auto wall = CreateObject<Node>();
    const auto positions = CreateObject<ListPositionAllocator>();
    positions->Add(tx);
    positions->Add(rx);
    positions->Add(mirrorAt);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(positions);
    mobility.Install(NodeContainer(transmitter, receiver, wall));

    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    pim.SetMirrorAttribute("Rows", UintegerValue(rows));
    pim.SetMirrorAttribute("Columns", UintegerValue(columns));
    pim.SetMirrorAttribute("Normal", VectorValue(normal));
    pim.SetMirrorAttribute("ElementModel",
                           StringValue(element == "aperture" ? "Aperture" : "Isotropic"));
    pim.SetMirrorAttribute("PhaseBits", UintegerValue(bits));
    const auto mirror = pim.InstallMirror(wall);

    const PimChannelProbe probe(pim.GetChannel(), transmitter, receiver, {frequencyHz});
    const PimProblem problem = probe.GetProblem(wall, 1, 1);
    const PimHops& hops = problem.subbands[0];
    if (hops.h1 == PimMatrix(hops.h1.GetRows(), 1) || hops.h2 == PimMatrix(1, hops.h1.GetRows()))
    {
        std::cerr << "Warning: The mirror faces away from the transmitter or the receiver, so it "
                     "reflects nothing between them. Check --normal, "
                  << normal << ".\n";
    }
    const auto state = mirror->SetPhases(Tune(problem));
    std::complex<double> bounce;
    for (size_t n = 0; n < state->coefficients.size(); ++n)
    {
        bounce += hops.h2(0, n) * state->coefficients[n] * hops.h1(n, 0);
    }
    const double directDb = 20 * std::log10(std::abs(hops.hd(0, 0)));
    const double mirrorDb = 20 * std::log10(std::abs(bounce));
    const double totalDb = 20 * std::log10(std::abs(hops.hd(0, 0) + bounce));
    std::printf("Direct path  %9.3f dB\n", directDb);
    std::printf("Mirror       %9.3f dB  (%u x %u %s elements)\n",
                mirrorDb,
                rows,
                columns,
                element.c_str());
    std::printf("Both         %9.3f dB\n", totalDb);
    const nlohmann::ordered_json result{{"directGainDb", directDb},
                                        {"mirrorGainDb", mirrorDb},
                                        {"totalGainDb", totalDb}};
    cmd.WriteResult(output, result.dump());
    Simulator::Destroy();
    return 0;
}
