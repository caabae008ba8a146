// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STREET_H
#define PIM_STREET_H

#include "pim-helper.h"

#include "ns3/rectangle.h"

namespace ns3
{

/**
 * @ingroup pim
 *
 * A street that ends at a square, with the users behind a building and mirrors on the facade that
 * faces the base station. The radio is the urban microcell of 3GPP TR 38.901; the layout is ours.
 *
 * Set the members, then call Install. Where it sets an attribute whose default you have changed
 * with Config::SetDefault, yours prevails, except for the carrier and the mirrors' size.
 */
struct PimStreet
{
    static constexpr double USER_HEIGHT_M = 1.5;
    static constexpr double USER_NOISE_FIGURE_DB = 9;

    double frequencyHz{3.5e9};
    uint32_t elements{1024};  //!< Over all mirrors, which share them equally.
    double speedMps{3 / 3.6}; //!< 0 keeps the users still.
    bool fading{true};        //!< Without it there is neither scattering nor shadowing.

    /**
     * Places the nodes, makes the buildings and the mirrors, and sets the helper's link model,
     * carrier, antenna element and orientation, powers and noise figures. The bandwidth and the
     * array's size are left to the caller, who then calls PimHelper::Install.
     * @param mirrors a node for each mirror, or none for the same street without mirrors
     * @param stream the first of the random streams for the users' places and walks
     * @return how many streams were used, which does not depend on the mirrors
     */
    int64_t Install(PimHelper& pim,
                    Ptr<Node> baseStation,
                    const NodeContainer& users,
                    const NodeContainer& mirrors,
                    int64_t stream) const;

    /** @return the base station's power in TR 38.901's Table 7.8-1: 44 dBm, or 35 from 13 GHz */
    double GetTxPowerDbm() const;

    /** @return the bandwidth that goes with that power: 20 MHz, or 100 from 13 GHz */
    double GetBandwidthHz() const;

    /** @return where the users walk */
    static Rectangle GetUserArea();
};

} // namespace ns3

#endif // PIM_STREET_H
