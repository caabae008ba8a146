// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The free-space budget of one link, with a mirror tuned to it.

#include "ns3/object-factory.h"
#include "ns3/pim-defaults.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-nodes.h"
#include "ns3/pim-paths.h"
#include "ns3/pim-result.h"
#include "ns3/pim-solver.h"
#include "ns3/pim-spectrum-loss-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cstdio>

using namespace ns3;

namespace
{

/** @return the phases of the greatest total gain */
std::vector<double>
Tune(const PimHops& hops, const PimMirror& mirror)
{
    // Ideal elements are best in phase with the direct path. Other hardware is searched from there.
    PimSolverOptions options;
    for (size_t n = 0; n < mirror.GetElementCount(); ++n)
    {
        options.startPhasesRad.push_back(std::arg(hops.hd(0, 0)) -
                                         std::arg(hops.h2(0, n) * hops.h1(n, 0)));
    }
    PimProblem problem;
    problem.subbands = {hops};
    problem.noisePowerW = std::norm(hops.hd(0, 0));
    problem.surfaces = {{mirror.GetElementCount(), mirror.GetElement()}};
    const bool ideal = mirror.GetElement().bits == 0 && mirror.GetElement().amplitudes.size() == 1;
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
    cmd.AddCount("rows", "Rows of the mirror", rows, 1, pim::MAX_ELEMENTS);
    cmd.AddCount("columns", "Columns of the mirror", columns, 1, pim::MAX_ELEMENTS);
    cmd.AddChoice("element", "The element model", element, {"aperture", "isotropic"});
    cmd.AddCount("bits", "Bits of each phase; 0 is continuous", bits, 0, pim::MAX_PHASE_BITS);
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.Parse(argc, argv);
    pim::RefuseOverruled({{"ns3::PimMirror", "Rows", "rows"},
                          {"ns3::PimMirror", "Columns", "columns"},
                          {"ns3::PimMirror", "Normal", "normal"},
                          {"ns3::PimMirror", "ElementModel", "element"},
                          {"ns3::PimMirror", "PhaseBits", "bits"}});

    const auto mirror = CreateObjectWithAttributes<PimMirror>(
        "Rows",
        UintegerValue(rows),
        "Columns",
        UintegerValue(columns),
        "Normal",
        VectorValue(normal),
        "ElementModel",
        StringValue(element == "aperture" ? "Aperture" : "Isotropic"),
        "PhaseBits",
        UintegerValue(bits));
    const Ptr<Node> sender = pim::MakeNodeAt(tx);
    const NodeContainer receiver(pim::MakeNodeAt(rx));
    pim::MakeNodeAt(mirrorAt)->AggregateObject(mirror);
    const auto loss =
        CreateObjectWithAttributes<PimSpectrumLossModel>("LinkModel",
                                                         StringValue("ns3::PimGeometricLinkModel"));
    loss->GetTrueChannel().AddCell(sender, nullptr, receiver, {mirror});
    const PimHops hops = loss->GetTrueChannel()
                             .GetPaths(sender, receiver, {frequencyHz})
                             ->GetHops({mirror}, loss->GetTrueChannel().GetMirrorStates())
                             ->front();

    const auto state = mirror->MakeState(Tune(hops, *mirror));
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
    pim::WriteResult(
        output,
        cmd,
        {{"directGainDb", directDb}, {"mirrorGainDb", mirrorDb}, {"totalGainDb", totalDb}});
    Simulator::Destroy();
}
