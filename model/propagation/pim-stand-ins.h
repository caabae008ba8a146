// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STAND_INS_H
#define PIM_STAND_INS_H

// What ns-3's 3GPP models are shown in place of the real nodes and their condition model.

#include "ns3/application.h"
#include "ns3/channel-condition-model.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/node.h"

namespace ns3
{

namespace pim
{

/** @return a place at rest that belongs to no node */
inline Ptr<MobilityModel>
MakePlace(const Vector& position)
{
    const auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(position);
    return place;
}

/**
 * @return a place at rest that ns-3 takes for the node's. The 3GPP models keep their draws by node
 * id, and a new Node would enter the NodeList and shift the ids of the user's later nodes.
 */
inline Ptr<MobilityModel>
MakeStandIn(const Node& node, const Vector& position)
{
    struct NodeCopy : Node
    {
        explicit NodeCopy(const Node& original)
            : Node(original)
        {
        }

        void DoDispose() override // The devices and applications stay the original's.
        {
        }
    };

    const Ptr<MobilityModel> place = MakePlace(position);
    place->AggregateObject(Ptr<Node>(new NodeCopy(node), false)); // As CopyObject does.
    return place;
}

/** Answers with one condition for any pair of nodes. */
class KnownCondition : public ChannelConditionModel
{
  public:
    explicit KnownCondition(Ptr<ChannelCondition> condition)
        : m_condition(condition)
    {
    }

    Ptr<ChannelCondition> GetChannelCondition(Ptr<const MobilityModel>,
                                              Ptr<const MobilityModel>) const override
    {
        return m_condition;
    }

    int64_t AssignStreams(int64_t) override
    {
        return 0;
    }

  private:
    Ptr<ChannelCondition> m_condition;
};

} // namespace pim

} // namespace ns3

#endif // PIM_STAND_INS_H
