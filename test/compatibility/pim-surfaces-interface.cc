// SPDX-License-Identifier: GPL-2.0-only

// Uses the public interface of real elements, STAR and active surfaces, objectives and relays, by
// name. It must keep building and passing unchanged in every later release: add to it, and never
// edit what it has.

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/pim-module.h"

#include <iostream>

using namespace ns3;

namespace
{

void
Require(bool holds, const std::string& what)
{
    if (!holds)
    {
        throw PimError("Broken: ", what);
    }
}

bool
IsNear(std::complex<double> value, std::complex<double> expected)
{
    return std::abs(value - expected) < 1e-4;
}

class HalfElement : public PimElementResponse
{
  public:
    HalfElement()
        : PimElementResponse(PimReach{0, M_PI, {}}, 0)
    {
    }

    std::complex<double> Reflect(double phaseRad, double /* frequencyHz */) const override
    {
        return std::polar(0.5, phaseRad);
    }

    PimCoefficient Differentiate(double phaseRad, double frequencyHz) const override
    {
        return PimElementResponse::Differentiate(phaseRad, frequencyHz);
    }
};

class SettingOptimizer : public PimOptimizer
{
  public:
    std::vector<double> Optimize(const PimProblem& problem, const std::vector<double>&) override
    {
        return PimSolve(problem).phasesRad;
    }

    PimSetting OptimizeSetting(const PimProblem& problem,
                               const PimSetting& /* last */,
                               const PimSetting& start) override
    {
        PimSolverOptions options;
        options.startSetting = start;
        return PimSolve(problem, options).setting;
    }
};

void
UseResponses()
{
    const HalfElement half;
    const PimCoefficient coefficient = half.Differentiate(1, 0);
    Require(IsNear(coefficient.derivative, coefficient.value * std::complex(0.0, 1.0)), "a slope");
    const PimReach& reach = half.GetReach();
    Require(!reach.IsFull() && reach.firstRad == 0 && reach.spanRad == M_PI, "a range");
    Require(IsNear(reach.FindNearest(3.5), M_PI) && IsNear(reach.Unwrap(1), 1), "a phase");
    Require(!reach.Describe().empty() && half.GetDesignFrequencyHz() == 0, "a response");

    Require(IsNear(PimMakeTableResponse({0, 0.1, 0.2}, {0.5, 0.5, 0.5})->Reflect(0, 0), 0.5),
            "a table");
    PimMeasuredState state;
    state.coefficients = {-0.9, -0.8};
    state.frequenciesHz = {3e9, 4e9};
    state.name = "on";
    const auto states = PimMakeStateResponse({state, {{0.9}}}, 3.5e9);
    Require(states->GetReach().statesRad.size() == 2, "states");

    PimCircuit circuit;
    Require(circuit.shuntInductanceH == 2.5e-9 && circuit.seriesInductanceH == 0.7e-9 &&
                circuit.resistanceOhm == 1 && circuit.minCapacitanceF < circuit.maxCapacitanceF,
            "the circuit's defaults");
    Require(std::abs(circuit.Reflect(1e-12, 2.4e9)) < 1, "a circuit");
    PimElement element;
    element.response = PimMakeCircuitResponse(PimCircuit::ScaledTo(3.5e9), 3.5e9);
    element.Check(3.5e9);
    Require(element.DependsOnFrequency() && !element.GetReach().IsFull(), "its element");
    Require(element.GetUnpowered().GetReach().statesRad.size() == 1, "a plate");
}

void
UseSettings()
{
    PimSetting setting;
    setting.phasesRad = {0, 1};
    setting.transmittedShares = {0.25, 1};
    setting.transmittedPhasesRad = {0, 1};
    setting.gains = {1, 1};
    setting.Check(2);
    PimSetting joined = setting.Slice(0, 1);
    joined.Append(setting.Slice(1, 1));
    Require(joined == setting && !(joined != setting), "slices");

    PimElement element;
    for (const PimSurfaceKind kind : {PimSurfaceKind::STAR_COUPLED,
                                      PimSurfaceKind::STAR_SWITCHED,
                                      PimSurfaceKind::STAR_INDEPENDENT})
    {
        element.kind = kind;
        Require(element.IsStar() && !element.IsActive(), "STAR");
    }
    const PimSetting realized = element.Realize(setting);
    Require(IsNear(element.GetCoefficients(realized, 0, PimSide::TRANSMITTED)[0], 0.5) &&
                IsNear(element.GetCoefficients(realized, 0, PimSide::REFLECTED)[1], 0),
            "both sides");

    PimAmplifiers& amplifiers = element.amplifiers;
    amplifiers.budgetW = 1;
    amplifiers.noisePowerW = 1;
    amplifiers.maxGain = 10;
    amplifiers.efficiency = 0.5;
    const std::complex<double> hop = 1;
    Require(amplifiers.GetOutputW({2}, {0}) == 4 && IsNear(amplifiers.GetBackOff(4), 0.5) &&
                amplifiers.GetReceivedNoiseW({2}, &hop) == 4,
            "amplifiers");
}

void
UseSolver()
{
    PimMatrix one(1, 1);
    one(0, 0) = 1;
    PimProblem problem;
    problem.subbands = {{one, one, {}}};
    problem.frequenciesHz = {3.5e9};
    problem.maxPowerW = 100;
    problem.powerModel.amplifierEfficiency = 1;
    problem.powerModel.staticPowerW = 1;
    problem.powerModel.userPowerW = problem.powerModel.elementPowerW = 0;
    for (const PimObjective objective :
         {PimObjective::SUM_RATE, PimObjective::MAX_MIN, PimObjective::EFFICIENCY})
    {
        problem.objective = objective;
        Require(PimSolve(problem).merit > 0, "an objective");
    }
    problem.objective = PimObjective::MIN_POWER;
    problem.minRates = {2};
    const PimSolution least = PimSolve(problem);
    Require(IsNear(least.transmitPowerW, 3) &&
                IsNear(least.consumedPowerW, problem.powerModel.GetConsumedW(3, 1, 1)),
            "the least power");

    problem.objective = PimObjective::SUM_RATE;
    PimSurface& surface = problem.surfaces.emplace_back(PimSurface{1, {}});
    for (const PimSurfaceKind kind : {PimSurfaceKind::ACTIVE, PimSurfaceKind::ACTIVE_COMMON})
    {
        surface.element.kind = kind;
        surface.element.amplifiers = {1000, 1};
        Require(PimSolve(problem).amplifierOutputW > 0, "an active surface");
    }
    surface.element.kind = PimSurfaceKind::STAR_COUPLED;
    surface.userSides = {PimSide::TRANSMITTED};
    Require(surface.GetSide(0) == PimSide::TRANSMITTED &&
                SettingOptimizer().OptimizeSetting(problem, {}, {}).transmittedShares.at(0) > 0.99,
            "a user behind");

    PimHops twoMirrors{PimMatrix(2, 1), PimMatrix(1, 2), {}};
    twoMirrors.h1(0, 0) = twoMirrors.h2(0, 1) = 1;
    problem.subbands = {twoMirrors};
    problem.surfaces.assign(2, {1, {}});
    PimMirrorHop between;
    between.from = 0;
    between.to = 1;
    between.subbands = {one};
    problem.mirrorHops = {between};
    Require(IsNear(PimSolve(problem).sumRate, std::log2(101)), "two bounces");
}

/** @return a base station, a user and a mirror's node, in free space */
NodeContainer
PlaceCell(PimHelper& pim)
{
    const NodeContainer nodes(3);
    MobilityHelper().Install(nodes);
    nodes.Get(0)->GetObject<MobilityModel>()->SetPosition({100, 0, 10});
    nodes.Get(1)->GetObject<MobilityModel>()->SetPosition({10, 10, 1.5});
    pim.SetLinkModel("ns3::PimGeometricLinkModel",
                     "DirectLossModel",
                     StringValue("ns3::LogDistancePropagationLossModel[Exponent=6]"));
    pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
    return nodes;
}

void
UseMirror()
{
    PimHelper pim;
    const NodeContainer nodes = PlaceCell(pim);
    for (const auto& [name, value] : {std::pair{"Kind", "Active"},
                                      {"AmplifierPowerDbm", "10"},
                                      {"AmplifierMaxGainDb", "40"},
                                      {"AmplifierNoiseFigureDb", "3"},
                                      {"AmplifierEfficiency", "0.5"},
                                      {"States", ""},
                                      {"Circuit", "false"},
                                      {"CircuitResistanceOhm", "1"},
                                      {"CircuitFrequency", "0"},
                                      {"UsersBehind", ""},
                                      {"WhenOff", "Plate"}})
    {
        pim.SetMirrorAttribute(name, StringValue(value));
    }
    pim.SetControllerAttribute("Objective", StringValue("Efficiency"));
    pim.GetChannel()->GetLossModel()->SetAttribute("TwoBounces", BooleanValue(false));
    pim.Install(nodes.Get(0), nodes.Get(1), nodes.Get(2));
    const auto mirror = nodes.Get(2)->GetObject<PimMirror>();
    mirror->SetResponse(std::make_shared<HalfElement>());
    Require(mirror->IsActive() && !mirror->IsStar() && mirror->GetKind() != PimSurfaceKind::PASSIVE,
            "a kind");
    Require(mirror->GetAmplifierNoiseW(1e6) > 0 && mirror->GetOutputPowerW() == 0, "its powers");
    Require(
        mirror->TraceConnectWithoutContext("Setting", MakeCallback(+[](const PimSetting&) {})) &&
            mirror->TraceConnectWithoutContext("OutputPowerW",
                                               MakeCallback(+[](double, double) {})),
        "its traces");
    const auto state = mirror->SetSetting({std::vector<double>(mirror->GetElementCount())});
    Require(!state->setting.gains.empty() && state->transmittedCoefficients.empty(), "a state");
    mirror->SetEnabled(false);
    Require(mirror->GetState()->isPlate, "a mirror that is off");
    [[maybe_unused]] PimSetting (PimMirror::*read)(const std::string&) const =
        &PimMirror::ReadSetting;
    [[maybe_unused]] const PimController::MirrorMode mode = PimController::STATISTICS;
    Require(!PimHopEnd().isRelay &&
                pim.GetChannel()->GetLossModel()->GetLinkModel()->HasHopsBetweenMirrors(),
            "a link model");
    Simulator::Destroy();
}

void
UseRelay()
{
    PimHelper pim;
    const NodeContainer nodes = PlaceCell(pim);
    const NetDeviceContainer devices = pim.Install(nodes.Get(0), nodes.Get(1));
    const Ptr<PimRelay> relay =
        PimHelper::InstallRelay(nodes.Get(2), devices.Get(0), "PowerBudget", StringValue("Own"));
    for (const char* name : {"TxPowerDbm", "AntennaGainDb", "NoiseFigureDb", "FirstHopShare"})
    {
        relay->SetAttribute(name, DoubleValue(0.5));
    }
    Require(relay->TraceConnectWithoutContext("RxBlock", MakeCallback(+[](const PimBlock&) {})),
            "a relay's trace");
    const PimTraffic traffic(devices, {});
    PimTraffic::Run(MilliSeconds(5));
    Require(relay->GetForwardedBytes() > 0, "a relay");
    Simulator::Destroy();
}

void
UseArms()
{
    PimComparison comparison;
    comparison.arms = "plate,statistics,relay";
    comparison.drops = 1;
    comparison.duration = MilliSeconds(10);
    const auto arms = comparison.Run(PimCommandLine(__FILE__, ""), [](const PimDrop& drop) {
        PimHelper pim;
        const NodeContainer nodes = PlaceCell(pim);
        Require(drop.hasMirrors, "mirrors in these arms");
        pim.Install(nodes.Get(0), nodes.Get(1), nodes.Get(2));
    });
    const PimArmResult& relay = arms.at(2);
    Require(relay.relayedShare == 1 && relay.radiatedPowerDb < 30.001, "equal total power");
    Require(IsNear(relay.bitsPerJoule * relay.meanPowerW / 1e6, relay.throughputMbps), "energy");
}

} // namespace

int
main()
{
    UseResponses();
    UseSettings();
    UseSolver();
    UseMirror();
    UseRelay();
    UseArms();
    std::cout << "The interface of surfaces and relays holds.\n";
    return 0;
}
