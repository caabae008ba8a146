// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STOCK_LOSS_H
#define PIM_STOCK_LOSS_H

#include "pim-hop-condition.h"

#include "ns3/propagation-loss-model.h"

#include <array>
#include <cmath>
#include <optional>

namespace ns3
{

namespace pim
{

/** Taken for a node that is lower than a loss model allows. */
constexpr double HANDSET_HEIGHT_M = 1.5;

struct Range
{
    double least{-INFINITY};
    double most{INFINITY};

    bool Contains(double value) const
    {
        return value >= least && value <= most;
    }
};

struct LossAnswer
{
    double rxPowerDbm;
    std::optional<double> distanceM; //!< For which it holds, unless that is the nodes' own.
    bool includesObstruction;
    bool hasPathLoss{true}; //!< False for fading alone, and the like.
};

/** Gives an attribute another value for a while. The user's model may serve other channels too. */
class ScopedAttribute
{
  public:
    /** An attribute that cannot be read keeps the new value. */
    ScopedAttribute(Object& object, const std::string& name, const AttributeValue& value);
    ScopedAttribute(const ScopedAttribute&) = delete;
    ScopedAttribute& operator=(const ScopedAttribute&) = delete;
    ~ScopedAttribute();

  private:
    Object& m_object;
    std::string m_name;
    Ptr<AttributeValue> m_before;
};

/** @return the lower end and the higher one */
std::pair<const PimHopEnd*, const PimHopEnd*> SortByHeight(const HopQuery& hop);

/** Says that a model is used at the carrier, unless its own frequency is all but the same. */
void WarnOfOwnFrequency(const Object& model, double ownHz, const HopQuery& hop);

/** Asks loss models other than 3GPP's about one hop, at the carrier and within their ranges. */
class StockLoss
{
  public:
    LossAnswer Ask(PropagationLossModel& model, double txPowerDbm, const HopQuery& hop);

  private:
    /** Stand for ends on the ground. They last, since the building models keep shadowing by them.
     */
    std::array<Ptr<MobilityModel>, 2> m_lifted;
};

} // namespace pim

} // namespace ns3

#endif // PIM_STOCK_LOSS_H
