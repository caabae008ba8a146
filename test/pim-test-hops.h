// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_HOPS_H
#define PIM_TEST_HOPS_H

// What the tests of path loss, conditions and rays share.

#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/pim-stand-ins.h"
#include "ns3/propagation-loss-model.h"

#define PIM_EXPECT_WARNING(statement, text)                                                        \
    do                                                                                             \
    {                                                                                              \
        const pim::CapturedWarnings warnings;                                                      \
        statement;                                                                                 \
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(text), true, "no warning of " << (text));               \
    } while (false)

namespace ns3
{

namespace pim
{

namespace hops
{

inline const std::string GEOMETRIC = "PimGeometricLinkModel";
inline const std::string THREE_GPP = "PimThreeGppLinkModel";
constexpr double CARRIER_HZ = 3.5e9;

template <typename... Attributes>
inline Ptr<PropagationLossModel>
MakeLoss(const std::string& name, const Attributes&... attributes)
{
    return ObjectFactory("ns3::" + name + "PropagationLossModel", attributes...)
        .template Create<PropagationLossModel>();
}

inline Ptr<PropagationLossModel>
MakeThreeGppLoss(const std::string& name, double carrierHz = CARRIER_HZ)
{
    return MakeLoss("ThreeGpp" + name,
                    "Frequency",
                    DoubleValue(carrierHz),
                    "ShadowingEnabled",
                    BooleanValue(false));
}

inline Ptr<ChannelConditionModel>
Always(ChannelCondition::LosConditionValue sight,
       ChannelCondition::O2iConditionValue walls = ChannelCondition::O2O)
{
    return CreateObject<KnownCondition>(CreateObject<ChannelCondition>(sight, walls));
}

/** @return the loss of the geometric model between a base station and a user */
inline double
GetLossDb(Ptr<PropagationLossModel> loss,
          const Vector& base,
          const Vector& user,
          double carrierHz = CARRIER_HZ,
          Ptr<ChannelConditionModel> condition = Always(ChannelCondition::LOS))
{
    TestScene scene(GEOMETRIC,
                    carrierHz,
                    "DirectLossModel",
                    PointerValue(loss),
                    "ChannelConditionModel",
                    PointerValue(condition));
    scene.AddCell(base, {user});
    return -scene.GetGainDb();
}

inline double
FreeSpaceDb(double distanceM, double carrierHz)
{
    return 20 * std::log10(4 * M_PI * distanceM * carrierHz / 299792458);
}

/** Table 7.4.1-1 of TR 38.901, in line of sight before the breakpoint. */
inline double
UmiDb(double distanceM, double carrierHz = CARRIER_HZ)
{
    return 32.4 + 21 * std::log10(distanceM) + 20 * std::log10(carrierHz / 1e9);
}

inline double
BlockedUmiDb(double distanceM, double userHeightM = 1.5)
{
    return 22.4 + 35.3 * std::log10(distanceM) + 21.3 * std::log10(3.5) - 0.3 * (userHeightM - 1.5);
}

inline double
RmaDb(double distanceM, double carrierHz = CARRIER_HZ)
{
    return FreeSpaceDb(distanceM, carrierHz) + 0.478 * std::log10(distanceM) - 0.701 +
           0.0014 * distanceM;
}

/** @return an end with one antenna on a new node, for asking a link model directly */
inline PimHopEnd
MakeEnd(uint64_t id, const Vector& position, bool isBaseStation = false)
{
    PimHopEnd end;
    end.node = TestScene::MakeNode(position);
    end.id = id;
    end.isBaseStation = isBaseStation;
    end.position = position;
    end.offsets = {Vector()};
    return end;
}

inline void
MoveTo(PimHopEnd& end, const Vector& position)
{
    end.node->GetObject<MobilityModel>()->SetPosition(position);
    end.position = position;
}

inline double
GetHopLossDb(const TestScene& scene, const PimHopEnd& from, const PimHopEnd& to)
{
    return -20 * std::log10(std::abs(scene.link->GetHop(from, to, scene.frequenciesHz)[0](0, 0)));
}

} // namespace hops

} // namespace pim

} // namespace ns3

#endif // PIM_TEST_HOPS_H
