// SPDX-License-Identifier: GPL-2.0-only

// Uses the public interface of users' arrays, polarisation and stock devices' links, by name. It
// must keep building and passing unchanged in every later release: add to it, and never edit what
// it has.

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/pim-module.h"

#include <iostream>

using namespace ns3;

namespace
{

void
Require(bool holds, const char* what)
{
    if (!holds)
    {
        throw PimError("The interface has changed: ", what);
    }
}

/** @return a base station, a mirror's wall, and two users */
NodeContainer
PlaceNodes()
{
    const NodeContainer nodes(4);
    const auto places = CreateObject<ListPositionAllocator>();
    for (const Vector& place : {Vector(0, 0, 10), {10, 10, 5}, {20, 0, 1.5}, {8, -5, 1.5}})
    {
        places->Add(place);
    }
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.Install(nodes);
    return nodes;
}

void
UseSolver()
{
    PimProblem problem;
    problem.subbands = {PimHops{{}, {}, PimMatrix(2, 2)}};
    problem.subbands[0].hd(0, 0) = problem.subbands[0].hd(1, 1) = 1;
    problem.maxPowerW = 6;
    problem.userAntennas = 2;
    const PimSolution found = PimSolve(problem);
    Require(std::abs(found.rates.at(0) - 4) < 1e-6, "2 log2(1 + 3)");
    Require(found.streamUsers == std::vector<uint32_t>{0, 0} && found.sinrs.at(0).size() == 2 &&
                found.combiners.size() == 1,
            "streams");

    // These need a file or a scheduler of one's own, so they are only compiled.
    static_assert(std::is_constructible_v<PimFileChannels, std::string, std::string, uint32_t>);
    [[maybe_unused]] const auto names = std::tuple(&PimFileChannels::GetUserAntennaCount,
                                                   &PimCandidate::maxStreams,
                                                   &PimGrant::streams,
                                                   &PimScheduler::ChoosesStreams,
                                                   &PimBlock::streams,
                                                   &PimBlock::streamSinrsDb,
                                                   &PimHopEnd::array,
                                                   &PimHopEnd::shapeRevision,
                                                   &PimHopEnd::keepsSlant);
}

void
UseUserArrays()
{
    const NodeContainer nodes = PlaceNodes();
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel",
                     "RicianFactorDb",
                     DoubleValue(0),
                     "CrossPolarizationRatioDb",
                     DoubleValue(10));
    pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
    pim.SetPhyAttribute("UserRfChainPowerW", DoubleValue(0.1));
    pim.SetUserArrayAttribute("IsDualPolarized", BooleanValue(true));
    pim.SetMirrorAttribute("Rows", UintegerValue(2));
    pim.SetMirrorAttribute("Columns", UintegerValue(2));
    pim.SetMirrorAttribute("Normal", VectorValue({0, -1, 0}));
    pim.SetMirrorAttribute("Polarization", StringValue("Dual"));
    pim.SetMirrorAttribute("PolarizationSlantRad", DoubleValue(0.5));
    const PimTraffic traffic(pim.Install(nodes.Get(0), nodes.Get(2), nodes.Get(1)));
    const auto mirror = nodes.Get(1)->GetObject<PimMirror>();
    Require(mirror->GetPolarization() == PimMirror::DUAL && mirror->GetPolarizationCount() == 2 &&
                mirror->GetPolarizationSlantRad() == 0.5 &&
                PimMirror::SINGLE != PimMirror::VERTICAL,
            "a mirror's polarisation");
    PimTraffic::Run(MilliSeconds(20));
    Require(traffic.GetStats().at(0).streams.GetMean() > 1, "two streams");
    Require(Config::LookupMatches("/NodeList/2/DeviceList/*/Phy/UserArray").GetN() == 1,
            "a user's array");
    Simulator::Destroy();
}

std::vector<PimFlowStats>
UseLinks(const PimDrop& drop)
{
    const NodeContainer nodes = PlaceNodes();
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    pim.InstallMirror(nodes.Get(1), "Normal", VectorValue({0, -1, 0}))->SetEnabled(drop.hasMirrors);
    pim.GetChannel()->GetLossModel()->SetAttribute("ArrayTolerance", DoubleValue(0.01));
    const Ptr<PhasedArraySpectrumPropagationLossModel> model =
        pim.InstallLossModel(CreateObject<MultiModelSpectrumChannel>(), nodes.Get(0));
    Require(model->GetInstanceTypeId().GetName() == "ns3::PimPhasedArrayLossModel", "its name");

    const NodeContainer users(nodes.Get(2), nodes.Get(3));
    const Ptr<PimLinkController> controller = pim.InstallLinks(nodes.Get(0),
                                                               users,
                                                               nodes.Get(1),
                                                               {28e9},
                                                               "Sharing",
                                                               StringValue("Turns"));
    controller->SetAttribute("Sharing", EnumValue(PimLinkController::TURNS));
    controller->SetAttribute("Sharing", EnumValue(PimLinkController::JOINT));
    controller->SetAttribute("Sharing", StringValue("Joint"));
    controller->SetAttribute("Sharing", EnumValue(PimLinkController::SCHEDULED));
    controller->SetAttribute("Sharing", StringValue("Scheduled"));
    controller->SetAttribute("TuningInterval", StringValue("5ms"));
    controller->SetAttribute("IdleTimeout", StringValue("1s"));
    controller->SetAttribute("IdleWeight", DoubleValue(0.1));
    controller->SetAttribute("MaxLossDb", DoubleValue(200));
    controller->SetWeights({1, 2});
    std::vector<PimFlowStats> flows(2);
    flows[0].payloadBits = 1e3;
    Config::ConnectWithoutContext(
        "/NodeList/1/$ns3::PimLinkController/Turn",
        Callback<void, uint32_t>([&flows](uint32_t link) { flows.at(link).payloadBits = 1e3; }));
    controller->StartTurn(1);
    Simulator::Destroy();
    return flows;
}

void
UseStockComparison()
{
    PimCommandLine cmd(__FILE__, "");
    PimStockComparison comparison;
    comparison.drops = 1;
    comparison.duration = MilliSeconds(1);
    comparison.output = "";
    comparison.AddFlags(cmd);
    const PimStockComparison::Runner run = UseLinks;
    Require(std::abs(comparison.Run(cmd, run).at(1).gainPercent - 100) < 1e-9, "a link's turn");
}

} // namespace

int
main()
{
    UseSolver();
    UseUserArrays();
    UseStockComparison();
    std::cout << "The interface of antennas and stock links holds.\n";
    return 0;
}
