// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Packets over the 3GPP link model, against link budgets from the tables of TR 38.901.

#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/channel-condition-model.h"
#include "ns3/pim-helper.h"

using namespace ns3;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-three-gpp-packets");

constexpr double CARRIER_HZ = 28e9;
constexpr double BANDWIDTH_HZ = 5e6;
constexpr double TX_POWER_DBM = 30;
constexpr double NOISE_FIGURE_DB = 9;
constexpr uint32_t PACKET_BYTES = 200;
const Vector BASE(0, 0, 10);
const Vector MIRROR(40, 30, 6);
const Vector USER(70, 0, 1.5);

/** Leaves a mirror's hops in line of sight, and puts a thick wall into the direct one. */
class WallBetween : public ChannelConditionModel
{
  public:
    Ptr<ChannelCondition> GetChannelCondition(Ptr<const MobilityModel> a,
                                              Ptr<const MobilityModel> b) const override
    {
        return a->GetObject<PimMirror>() || b->GetObject<PimMirror>()
                   ? CreateObject<ChannelCondition>(ChannelCondition::LOS)
                   : CreateObject<ChannelCondition>(ChannelCondition::NLOS,
                                                    ChannelCondition::O2I,
                                                    ChannelCondition::HIGH);
    }

    int64_t AssignStreams(int64_t) override
    {
        return 0;
    }
};

/** @return the bit/s/Hz that reach a saturated user, on average over drops */
double
MeasureRate(uint32_t antennas, uint32_t mirrorSide, Ptr<ChannelConditionModel> condition)
{
    const int drops = 16;
    const Time start = MicroSeconds(2500); // Between the ends of two frames.
    const Time duration = MilliSeconds(8);
    double bits = 0;
    for (int drop = 0; drop < drops; ++drop)
    {
        PimHelper pim;
        pim.SetLinkModel("ns3::PimThreeGppLinkModel",
                         "ShadowingEnabled",
                         BooleanValue(false),
                         "ChannelConditionModel",
                         PointerValue(condition));
        pim.SetRateModel("ns3::PimShannonRateModel");
        pim.SetPhyAttribute("Frequency", DoubleValue(CARRIER_HZ));
        pim.SetPhyAttribute("Bandwidth", DoubleValue(BANDWIDTH_HZ));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(TX_POWER_DBM));
        pim.SetPhyAttribute("UserNoiseFigureDb", DoubleValue(NOISE_FIGURE_DB));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(antennas));
        NodeContainer mirrors;
        if (mirrorSide > 0)
        {
            mirrors.Add(TestScene::MakeNode(MIRROR));
            pim.InstallMirror(mirrors.Get(0),
                              "Rows",
                              UintegerValue(mirrorSide),
                              "Columns",
                              UintegerValue(mirrorSide),
                              "Normal",
                              VectorValue({0, -1, 0}));
        }
        const NetDeviceContainer devices =
            pim.Install(TestScene::MakeNode(BASE), TestScene::MakeNode(USER), mirrors);
        pim.AssignStreams(devices, 1000 * drop);
        devices.Get(1)->SetReceiveCallback(NetDevice::ReceiveCallback(
            [&](Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&) {
                bits += Simulator::Now() > start ? 8.0 * packet->GetSize() : 0;
                return true;
            }));
        for (Time time; time < start + duration; time += MicroSeconds(15))
        {
            Simulator::Schedule(time, [devices] {
                devices.Get(0)->Send(Create<Packet>(PACKET_BYTES),
                                     devices.Get(1)->GetAddress(),
                                     0x88b5);
            });
        }
        TestScene::RunUntil(start + duration);
        Simulator::Destroy();
    }
    return bits / drops / duration.GetSeconds() / BANDWIDTH_HZ;
}

/** @return the gain in dB that Shannon's formula needs for a rate of packets */
double
ToGainDb(double rate)
{
    const double noiseDbm = -174 + 10 * std::log10(BANDWIDTH_HZ) + NOISE_FIGURE_DB;
    const double headerBytes = 4;
    return 10 * std::log10(std::exp2(rate * (1 + headerBytes / PACKET_BYTES)) - 1) + noiseDbm -
           TX_POWER_DBM;
}

/** @return the gain of UMi in line of sight, by Table 7.4.1-1 */
double
GetUmiGainDb(const Vector& a, const Vector& b)
{
    return -32.4 - 21 * std::log10(CalculateDistance(a, b)) - 20 * std::log10(CARRIER_HZ / 1e9);
}

PIM_TEST(g_suite, Direct, "In line of sight, packets flow at the rate of path loss and array gain")
{
    PIM_EXPECT_NEAR(ToGainDb(MeasureRate(16, 0, CreateObject<AlwaysLosChannelConditionModel>())),
                    GetUmiGainDb(BASE, USER) + 10 * std::log10(16),
                    1,
                    "the gain that the packets show");
}

PIM_TEST(g_suite, Reflected, "A blocked user gets the rate of two hops and a tuned mirror")
{
    double expectedDb = 20 * std::log10(32 * 32);
    for (const Vector& end : {BASE, USER})
    {
        // A half-wave aperture has the gain π·cos θ. At K = 9 dB, fading lowers the mean of the
        // logarithm of a hop's power by 0.5 dB.
        const double cosine = (MIRROR.y - end.y) / CalculateDistance(MIRROR, end);
        expectedDb += GetUmiGainDb(end, MIRROR) + 10 * std::log10(M_PI * cosine) - 0.5;
    }
    PIM_EXPECT_NEAR(ToGainDb(MeasureRate(1, 32, CreateObject<WallBetween>())),
                    expectedDb,
                    1,
                    "the gain that the packets show");
}

} // namespace
