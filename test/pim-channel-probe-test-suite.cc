// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-nodes.h"
#include "pim-test-tools.h"

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/double.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-helper.h"
#include "ns3/pointer.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

using namespace ns3;
using pim::MakeNodeAt;

namespace
{

PimTestSuite g_suite("pim-channel-probe");

constexpr double CARRIER_HZ = 3e9;

/** @return the amplitude gain between two isotropic antennas, by Friis */
std::complex<double>
GetFreeSpaceGain(double distanceM, double frequencyHz = CARRIER_HZ)
{
    const double wavelengths = distanceM * frequencyHz / 299792458;
    return std::polar(1 / (4 * M_PI * wavelengths), -2 * M_PI * wavelengths);
}

/** Free space, in which mirrors of isotropic elements face along y. */
struct Scene
{
    Scene()
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel", "Frequency", DoubleValue(CARRIER_HZ));
        pim.SetMirrorAttribute("Normal", VectorValue({0, 1, 0}));
        pim.SetMirrorAttribute("ElementModel", StringValue("Isotropic"));
    }

    Ptr<PimMirror> AddMirror(const Vector& position, uint32_t side)
    {
        mirrors.Add(MakeNodeAt(position));
        return pim.InstallMirror(mirrors.Get(mirrors.GetN() - 1),
                                 "Rows",
                                 UintegerValue(side),
                                 "Columns",
                                 UintegerValue(side));
    }

    PimHelper pim;
    NodeContainer mirrors;
};

PIM_TEST(g_suite, Hops, "Each hop is that of Friis, for each receiver, mirror and frequency")
{
    Scene scene;
    scene.AddMirror({3, -4, 0}, 1);
    const auto second = scene.AddMirror({0, -8, 0}, 1);
    second->SetPhases({1});
    const NodeContainer receivers(MakeNodeAt({6, 0, 0}), MakeNodeAt({15, 0, 0}));
    const std::vector<double> frequenciesHz{CARRIER_HZ, 1.01 * CARRIER_HZ};
    const PimChannelProbe probe(scene.pim.GetChannel(),
                                MakeNodeAt({0, 0, 0}),
                                receivers,
                                frequenciesHz);
    const PimProblem first = probe.GetProblem(scene.mirrors.Get(0), 1, 1);
    const PimProblem both = probe.GetProblem({scene.mirrors.Get(1), scene.mirrors.Get(0)}, 1, 1);
    for (size_t f = 0; f < 2; ++f)
    {
        const auto friis = [&](double distanceM) {
            return GetFreeSpaceGain(distanceM, frequenciesHz[f]);
        };
        const auto expect =
            [&](std::complex<double> gain, std::complex<double> expected, const char* what) {
                PIM_EXPECT_NEAR(std::abs(gain / expected - 1.0), 0, 1e-6, what);
            };
        const PimHops& hops = both.subbands.at(f);
        expect(hops.hd(0, 0), friis(6), "direct");
        expect(hops.hd(1, 0), friis(15), "direct, far");
        expect(hops.h1(0, 0), friis(8), "to the mirror that is listed first");
        expect(hops.h1(1, 0), friis(5), "to the other");
        expect(hops.h2(1, 0), friis(17), "from the mirror to the far receiver");
        const auto rest = friis(6) + friis(8) * std::polar(1.0, 1.0) * friis(10);
        expect(first.subbands.at(f).hd(0, 0), rest, "a mirror that is not listed");
        expect(probe.GetGains().at(f)(0, 0), rest + friis(5) * friis(5), "all paths");
    }

    second->SetEnabled(false);
    receivers.Get(0)->GetObject<MobilityModel>()->SetPosition({3, 8, 0});
    const auto moved =
        GetFreeSpaceGain(std::hypot(3, 8)) + GetFreeSpaceGain(5) * GetFreeSpaceGain(12);
    PIM_EXPECT_NEAR(std::abs(probe.GetGains()[0](0, 0) / moved - 1.0), 0, 1e-6, "after a change");
}

PIM_TEST(g_suite,
         Solved,
         "The solver gives a blocked user the SNR of M N² paths, and the mirror delivers it")
{
    Scene scene;
    const auto model = scene.pim.GetChannel()->GetLossModel()->GetLinkModel();
    model->SetAttribute("BlockageLossDb", DoubleValue(200));
    model->SetAttribute("ChannelConditionModel",
                        PointerValue(CreateObject<BuildingsChannelConditionModel>()));
    CreateObject<Building>()->SetBoundaries({200, 400, -10, 10, 0, 30});
    const auto mirror = scene.AddMirror({300, -400, 10}, 8);
    const auto baseStation = MakeNodeAt({0, 0, 10});
    const auto user = MakeNodeAt({600, 0, 10});
    scene.pim.SetPhyAttribute("Frequency", DoubleValue(CARRIER_HZ));
    scene.pim.Install(baseStation, user);

    const PimChannelProbe probe(scene.pim.GetChannel(), baseStation, user, {CARRIER_HZ});
    const PimSolution solution = PimSolve(probe.GetProblem(scene.mirrors, 2, 1e-18));
    const double gain = 16 * 64 * 64 * std::pow(std::abs(GetFreeSpaceGain(500)), 4);
    PIM_EXPECT_NEAR(solution.sinrs.at(0).at(0) / (2 * gain / 1e-18), 1, 0.01, "SNR");

    mirror->SetPhases(solution.phasesRad);
    const PimMatrix down = probe.GetGains()[0];
    const PimMatrix up =
        PimChannelProbe(scene.pim.GetChannel(), user, baseStation, {CARRIER_HZ}).GetGains()[0];
    NS_TEST_ASSERT_MSG_EQ((down.GetColumns() == 16 && up.GetRows() == 16), true, "antennas");
    for (size_t antenna = 0; antenna < 16; ++antenna)
    {
        PIM_EXPECT_NEAR(16 * std::norm(down(0, antenna)) / gain, 1, 0.01, "one antenna's gain");
        PIM_EXPECT_NEAR(std::abs(up(antenna, 0) / down(0, antenna) - 1.0), 0, 1e-6, "the way back");
    }

    mirror->SetAttribute("ReflectionLossDb", DoubleValue(3));
    const double lossy = PimSolve(probe.GetProblem(scene.mirrors, 2, 1e-18)).sinrs.at(0).at(0);
    PIM_EXPECT_NEAR(10 * std::log10(solution.sinrs[0][0] / lossy), 3, 0.01, "the hardware's loss");
}

PIM_TEST(g_suite, Refusals, "What has no answer is refused")
{
    Scene scene;
    scene.AddMirror({3, -4, 0}, 1);
    const auto channel = scene.pim.GetChannel();
    const auto a = MakeNodeAt({0, 0, 0});
    const auto b = MakeNodeAt({6, 0, 0});
    PIM_EXPECT_ERROR(PimChannelProbe(PimHelper().GetChannel(), a, b, {CARRIER_HZ}), "SetLinkModel");
    PIM_EXPECT_ERROR(PimChannelProbe(channel, a, a, {CARRIER_HZ}), "one other node");
    PIM_EXPECT_ERROR(PimChannelProbe(channel, a, {}, {CARRIER_HZ}), "one other node");
    PIM_EXPECT_ERROR(PimChannelProbe(channel, a, b, {}), "at least one frequency");
    const PimChannelProbe probe(channel, a, b, {CARRIER_HZ});
    PIM_EXPECT_ERROR(probe.GetProblem(b, 1, 1), "no mirror");
    PIM_EXPECT_ERROR(probe.GetProblem({scene.mirrors, scene.mirrors}, 1, 1), "Entry 1");
    PIM_EXPECT_ERROR(probe.GetProblem(scene.mirrors, 30, -90), "in watts");

    PimHelper flat;
    flat.GetChannel()->GetLossModel()->SetAttribute(
        "PropagationLossModel",
        PointerValue(CreateObject<FriisPropagationLossModel>()));
    flat.Install(a, b, CreateObject<Node>());
    PIM_EXPECT_ERROR(
        PimChannelProbe(flat.GetChannel(), a, MakeNodeAt({9, 0, 0}), {CARRIER_HZ}).GetGains(),
        "no geometry");

    Simulator::Destroy();
    PIM_EXPECT_ERROR(probe.GetGains(), "disposed of");
}

} // namespace
