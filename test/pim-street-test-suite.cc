// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-scene.h"

#include "ns3/buildings-channel-condition-model.h"
#include "ns3/pim-street.h"

using namespace ns3;

namespace
{

PimTestSuite g_suite("pim-street");

/** A cell of 20 users in a street. */
struct Cell
{
    Cell(const PimStreet& street, uint32_t mirrorNodes)
        : frequencyHz(street.frequencyHz)
    {
        mirrors.Create(mirrorNodes);
        users.Create(20);
        streams = street.Install(pim, base, users, mirrors, 5);
        pim.AssignStreams(pim.Install(base, users, mirrors), 5 + streams);
    }

    PimHops GetHops() const
    {
        const Ptr<PimSpectrumLossModel> loss = pim.GetChannel()->GetLossModel();
        return loss->GetTrueChannel()
            .GetPaths(base, users, {frequencyHz})
            ->GetHops(loss->GetMirrors(), loss->GetTrueChannel().GetMirrorStates())
            ->front();
    }

    double frequencyHz;
    PimHelper pim;
    Ptr<Node> base{CreateObject<Node>()};
    NodeContainer users;
    NodeContainer mirrors;
    int64_t streams{0};
};

PIM_TEST(g_suite,
         Layout,
         "The users walk behind the building, and the mirrors see them and the base station")
{
    const Cell cell({28e9, 100, 2}, 3);
    NS_TEST_EXPECT_MSG_EQ(cell.GetHops().h1.GetRows(), 100, "the mirrors share the elements");
    pim::TestScene::RunUntil(MilliSeconds(20));
    const auto buildings = CreateObject<BuildingsChannelConditionModel>();
    const auto sees = [buildings](Ptr<Node> a, Ptr<Node> b) {
        return buildings
            ->GetChannelCondition(a->GetObject<MobilityModel>(), b->GetObject<MobilityModel>())
            ->IsLos();
    };
    for (uint32_t i = 0; i < 20; ++i)
    {
        const Ptr<Node> user = cell.users.Get(i);
        const Ptr<Node> mirror = cell.mirrors.Get(i % 3);
        NS_TEST_EXPECT_MSG_EQ(
            (!sees(cell.base, user) && sees(cell.base, mirror) && sees(mirror, user)),
            true,
            "user " << i);
        PIM_EXPECT_NEAR(user->GetObject<MobilityModel>()->GetVelocity().GetLength(),
                        2,
                        1e-9,
                        "speed");
    }
}

PIM_TEST(g_suite, Budget, "Without fading, the direct path has UMi's loss and the antenna's gain")
{
    const Cell cell({28e9, 16, 0, false}, 1);
    const Vector user = cell.users.Get(0)->GetObject<MobilityModel>()->GetPosition();
    const double distanceM = CalculateDistance(user, {0, 0, 10});
    const double lossDb = 22.4 + 35.3 * std::log10(distanceM) + 21.3 * std::log10(28);
    const double offAxisDeg = std::hypot(RadiansToDegrees(std::atan2(user.y, user.x)),
                                         12 - RadiansToDegrees(std::asin(8.5 / distanceM)));
    PIM_EXPECT_NEAR(10 * std::log10(std::norm(cell.GetHops().hd(0, 0))),
                    8 - 12 * std::pow(offAxisDeg / 65, 2) - lossDb,
                    0.1,
                    "gain");
}

PIM_TEST(g_suite, Arms, "With and without mirrors, the users and their direct paths are the same")
{
    std::vector<PimMatrix> direct;
    std::vector<int64_t> streams;
    for (const uint32_t mirrors : {0, 2})
    {
        {
            const Cell cell({3.5e9, 64, 20}, mirrors);
            for (int ms = 0; ms < 30; ++ms)
            {
                cell.GetHops();
                pim::TestScene::RunUntil(MilliSeconds(ms + 1));
            }
            direct.push_back(cell.GetHops().hd);
            streams.push_back(cell.streams);
        }
        Simulator::Destroy();
    }
    PIM_EXPECT_NEAR(pim::RelativeDifference(direct[0], direct[1]), 0, 1e-9, "direct path");
    NS_TEST_EXPECT_MSG_EQ(streams[0], streams[1], "streams");
}

PIM_TEST(g_suite, Refusals, "A street that cannot be built is refused")
{
    PIM_EXPECT_ERROR(Cell({1e8}, 1), "from 0.5 to 100 GHz");
    PIM_EXPECT_ERROR(Cell({3.5e9, 2}, 3), "at least one element");
    PIM_EXPECT_ERROR(Cell({3.5e9, 64, -1}, 1), "speed");
    PIM_EXPECT_ERROR(Cell({3.5e9, 10007}, 1), "does not fit");
}

} // namespace
