// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The free-space budget of one link, with a mirror tuned to it, and that mirror's beam. No packet
// is sent: a PimChannelProbe reads the hops.

#include "ns3/constant-position-mobility-model.h"
#include "ns3/core-module.h"
#include "ns3/pim-module.h"

#include <cstdio>
#include <iostream>
#include <nlohmann/json.hpp>

using namespace ns3;

namespace
{

using Json = nlohmann::ordered_json;

constexpr int SIDE_STEPS = 10; //!< The beam's frequencies on each side of the carrier.

Ptr<Node>
MakeNode(const Vector& position)
{
    const auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    node->GetObject<MobilityModel>()->SetPosition(position);
    return node;
}

double
ToDb(std::complex<double> gain)
{
    return 20 * std::log10(std::abs(gain));
}

/** @return the setting of the greatest total gain */
PimSetting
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
    const bool ideal = element.bits == 0 && element.amplitudes.size() == 1 && !element.response &&
                       !element.IsStar();
    return ideal ? PimSetting{options.startPhasesRad} : PimSolve(problem, options).setting;
}

/** @return the figures of a beam, whose gains are [frequency][angle] */
Json
Draw(const std::vector<std::vector<double>>& gainsDb,
     const std::vector<double>& anglesDeg,
     std::vector<double> frequencies)
{
    Json curves;
    for (size_t f = 0; f < gainsDb.size(); ++f)
    {
        frequencies[f] /= 1e9;
        if (f % SIDE_STEPS == 0)
        {
            curves.push_back({{"label", Json(frequencies[f]).dump() + " GHz"},
                              {"x", anglesDeg},
                              {"y", gainsDb[f]}});
        }
    }
    const char* angle = "Angle from the normal (degrees)";
    const char* gain = "Gain over the mirror (dB)";
    return {{{"name", "beam"},
             {"title", "The beam"},
             {"xLabel", angle},
             {"yLabel", gain},
             {"curves", curves}},
            {{"name", "beam-map"},
             {"title", "The beam"},
             {"xLabel", angle},
             {"yLabel", "Frequency (GHz)"},
             {"colorLabel", gain},
             {"x", anglesDeg},
             {"y", frequencies},
             {"maps", {{{"title", ""}, {"values", gainsDb}}}}}};
}

/** @return the multiples of a step around a middle, so many on each side */
std::vector<double>
MakeGrid(double middle, double step, int sideSteps)
{
    std::vector<double> grid;
    for (int i = -sideSteps; i <= sideSteps; ++i)
    {
        grid.push_back(middle + i * step);
    }
    return grid;
}

/** @return the gain in dB over one mirror and then another, with both tuned for that path alone */
double
TuneTwoBounces(PimProblem problem)
{
    PimHops& hops = problem.subbands[0];
    const size_t elements = problem.surfaces[0].elements;
    hops.hd(0, 0) = 0;
    std::fill_n(&hops.h2(0, 0), elements, 0.0);
    std::fill_n(&hops.h1(elements, 0), elements, 0.0);
    problem.mirrorHops.resize(std::min<size_t>(problem.mirrorHops.size(), 1));
    return 10 * std::log10(PimSolve(problem).sinrs[0][0] * problem.noisePowerW);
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
    std::string amplitudes;
    std::string states;
    bool circuit = false;
    std::string surface = "passive";
    std::string setting;
    bool beam = false;
    double beamSpanHz = -1;
    double beamStepDeg = 0.5;
    Vector secondAt(NAN, NAN, NAN);
    Vector secondNormal(0, -1, 0);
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
    cmd.AddText("amplitudes", "A table of the elements' amplitude against phase", amplitudes);
    cmd.AddText("states",
                "The elements' only states: a table, or .s1p files or their folder",
                states);
    cmd.AddSwitch("circuit", "Give the elements a varactor's circuit", circuit);
    cmd.AddChoice("surface",
                  "The kind of mirror",
                  surface,
                  {"passive", "plate", "starCoupled", "starIndependent", "starSwitched"});
    cmd.AddText("setting", "A table of each element's phase or state, in place of tuning", setting);
    cmd.AddSwitch("beam", "Add the beam against angle and frequency to --output", beam);
    cmd.AddNumber("beamSpan",
                  "The beam's band; by default 4% of the carrier",
                  beamSpanHz,
                  0,
                  1e13,
                  "Hz");
    cmd.AddNumber("beamStep", "Between the beam's angles, in degrees", beamStepDeg, 0.01, 90);
    cmd.AddVector("secondMirrorAt", "If given, a second mirror for the path over both", secondAt);
    cmd.AddVector("secondNormal", "The direction that the second mirror faces", secondNormal);
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.ReserveAttribute("ns3::PimMirror::Rows", "rows");
    cmd.ReserveAttribute("ns3::PimMirror::Columns", "columns");
    cmd.ReserveAttribute("ns3::PimMirror::Normal", "normal");
    cmd.ReserveAttribute("ns3::PimMirror::ElementModel", "element");
    cmd.ReserveAttribute("ns3::PimMirror::PhaseBits", "bits");
    cmd.ReserveAttribute("ns3::PimMirror::Kind", "surface");
    cmd.ReserveAttribute("ns3::PimSpectrumLossModel::TwoBounces", "secondMirrorAt");
    cmd.Parse(argc, argv);
    const bool hasSecond = !std::isnan(secondAt.x);
    if (beam && output.empty())
    {
        throw PimError("--beam needs --output=FILE, which utils/plot then draws.");
    }
    if (hasSecond && (surface != "passive" || !setting.empty()))
    {
        throw PimError(
            "--secondMirrorAt tunes two passive mirrors. Leave out --surface and --setting.");
    }
    if (surface == "plate" && !setting.empty())
    {
        throw PimError("A plate has no setting. Leave out --setting or --surface=plate.");
    }

    const NodeContainer nodes(MakeNode(tx), MakeNode(rx), MakeNode(mirrorAt));
    const Ptr<Node> wall = nodes.Get(2);
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    pim.SetMirrorAttribute("Rows", UintegerValue(rows));
    pim.SetMirrorAttribute("Columns", UintegerValue(columns));
    pim.SetMirrorAttribute("Normal", VectorValue(normal));
    pim.SetMirrorAttribute("ElementModel",
                           StringValue(element == "aperture" ? "Aperture" : "Isotropic"));
    pim.SetMirrorAttribute("PhaseBits", UintegerValue(bits));
    for (const auto& [attribute, value] :
         {std::pair("AmplitudeTable", amplitudes),
          std::pair("States", states),
          std::pair("Circuit", std::string(circuit ? "true" : ""))})
    {
        if (!value.empty())
        {
            pim.SetMirrorAttribute(attribute, StringValue(value));
        }
    }
    if (surface == "plate")
    {
        pim.SetMirrorAttribute("WhenOff", StringValue("Plate"));
        pim.SetMirrorAttribute("Enabled", BooleanValue(false));
    }
    else if (surface != "passive")
    {
        pim.SetMirrorAttribute("Kind", StringValue("S" + surface.substr(1)));
    }
    const auto mirror = pim.InstallMirror(wall);

    const PimChannelProbe probe(pim.GetChannel(), nodes.Get(0), nodes.Get(1), {frequencyHz});
    const PimProblem problem = probe.GetProblem(wall, 1, 1);
    const PimHops& hops = problem.subbands[0];
    const size_t elements = hops.h1.GetRows();
    if (!hasSecond && (hops.h1 == PimMatrix(elements, 1) || hops.h2 == PimMatrix(1, elements)))
    {
        std::cerr << "Warning: The mirror faces away from the transmitter or the receiver, so it "
                     "reflects nothing between them. Check --normal, "
                  << normal << ".\n";
    }
    mirror->SetAttribute("SwitchingDelay", TimeValue(Time(0))); // No time passes here.
    mirror->SetSetting(setting.empty() ? Tune(problem) : mirror->ReadSetting(setting));
    const std::complex<double> bounce = probe.GetGains()[0](0, 0) - hops.hd(0, 0);
    const double directDb = ToDb(hops.hd(0, 0));
    const double mirrorDb = ToDb(bounce);
    const double totalDb = ToDb(hops.hd(0, 0) + bounce);
    std::printf("Direct path  %9.3f dB\n", directDb);
    std::printf("Mirror       %9.3f dB  (%u x %u %s elements)\n",
                mirrorDb,
                rows,
                columns,
                element.c_str());
    std::printf("Both         %9.3f dB\n", totalDb);
    Json result{{"directGainDb", directDb}, {"mirrorGainDb", mirrorDb}, {"totalGainDb", totalDb}};
    if (beam)
    {
        beamSpanHz = beamSpanHz < 0 ? 0.04 * frequencyHz : beamSpanHz;
        const auto frequenciesHz =
            MakeGrid(frequencyHz, beamSpanHz / 2 / SIDE_STEPS, beamSpanHz > 0 ? SIDE_STEPS : 0);
        const auto anglesDeg =
            MakeGrid(0, beamStepDeg, (mirror->IsStar() ? 180 : 90) / beamStepDeg);
        const auto gainsDb =
            PimScanBeam(pim.GetChannel(), nodes.Get(0), wall, rx, anglesDeg, frequenciesHz);
        result["figures"] = Draw(gainsDb, anglesDeg, frequenciesHz);
    }
    if (hasSecond)
    {
        const Ptr<Node> second = MakeNode(secondAt);
        pim.InstallMirror(second, "Normal", VectorValue(secondNormal));
        pim.GetChannel()->GetLossModel()->SetAttribute("TwoBounces", BooleanValue(true));
        const double gainDb =
            TuneTwoBounces(probe.GetProblem(NodeContainer(wall, second), 1, 1e-15));
        std::printf("Two bounces  %9.3f dB\n", gainDb);
        result["twoBounceGainDb"] = gainDb;
        if (!std::isfinite(gainDb))
        {
            std::cerr
                << "Warning: No path leads over both mirrors. Each must face the other and its "
                   "own end of the link. Check --normal and --secondNormal.\n";
        }
    }
    cmd.WriteResult(output, result.dump());
    Simulator::Destroy();
    return 0;
}
