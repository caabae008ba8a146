// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-blocked-mirrors.h"

#include "ns3/mobility-model.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-radio.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-vector.h"
#include "ns3/pim-warning.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

/** More than a line of sight loses to shadowing or a fade, and less than a building takes. */
constexpr double BLOCKED_LOSS_DB = 20;

/** @return the loss beyond free space of a hop with this mean power gain */
double
GetExcessLossDb(double powerGain, const Object& a, const Object& b, double frequencyHz)
{
    const double distanceM =
        a.GetObject<MobilityModel>()->GetDistanceFrom(b.GetObject<MobilityModel>());
    return 20 * std::log10(LIGHT_SPEED_MPS / (4 * M_PI * frequencyHz * distanceM)) -
           10 * std::log10(powerGain);
}

} // namespace

void
WarnOfBlockedMirrors(const CellSetup& cell, TrueChannel& trueChannel)
{
    if (!trueChannel.GetLinkModel()->HasGeometry())
    {
        return;
    }
    const double frequencyHz = cell.frequenciesHz.front();
    for (const auto& mirror : cell.mirrors)
    {
        const Hops hops =
            cell.GetPaths(trueChannel)->GetHops({mirror}, trueChannel.GetMirrorStates());
        const PimMatrix& h1 = hops->front().h1;
        const PimMatrix& h2 = hops->front().h2;
        const size_t elements = h1.GetRows();
        const double incidentDb = GetExcessLossDb(SquaredNorm(h1) / (elements * h1.GetColumns()),
                                                  *cell.baseStation,
                                                  *mirror,
                                                  frequencyHz);
        double reflectedDb = INFINITY;
        for (uint32_t user = 0; user < cell.users.GetN(); ++user)
        {
            const double gain = SquaredNorm(&h2(user, 0), elements) / elements;
            reflectedDb =
                std::min(reflectedDb,
                         GetExcessLossDb(gain, *cell.users.Get(user), *mirror, frequencyHz));
        }
        for (const auto& [lossDb, hop] : {std::pair{incidentDb, "from the base station"},
                                          {reflectedDb, "to even its best user"}})
        {
            // No gain at all is a mirror that faces away, which has a warning of its own.
            if (lossDb > BLOCKED_LOSS_DB && std::isfinite(lossDb))
            {
                Warn("The mirror at ",
                     mirror->GetObject<MobilityModel>()->GetPosition(),
                     " will add little: in the first drop, its hop ",
                     hop,
                     " is ",
                     std::round(lossDb),
                     " dB weaker than in free space. Give it a line of sight, in front of its "
                     "wall.");
            }
        }
    }
}

} // namespace pim

} // namespace ns3
