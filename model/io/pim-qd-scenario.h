// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_QD_SCENARIO_H
#define PIM_QD_SCENARIO_H

// What NIST's Q-D keeps beside its paths: the settings, and the places of the nodes.

#include "pim-traced-scene.h"

namespace ns3
{

namespace pim
{

/** Angles about z, x and y, each about the axis that those before it have turned. */
using EulerAnglesRad = std::array<double, 3>;

/** A node with its first antenna array. Each list has an entry for every step, or one for all. */
struct QdNode
{
    std::vector<Coordinates> positionsM;
    std::vector<EulerAnglesRad> rotations;
    EulerAnglesRad arrayOrientation{};

    /** @return a direction in the scene's frame. Q-D gives it in that of the array. */
    Coordinates TurnToScene(const Coordinates& direction, size_t step) const;
};

struct QdScenario
{
    std::vector<std::string> files;
    std::vector<QdNode> nodes;
    size_t steps{1};
    bool isStill{false}; //!< No node moves or turns.
    std::optional<double> carrierHz;
    std::optional<double> durationS;
    bool writesPhases{false}; //!< Its enablePhaseOutput.
};

/**
 * @param folder that of the paths. The other files are there, or where Q-D puts them.
 * @param prefix what stands before each of Q-D's own names
 */
QdScenario ReadQdScenario(const std::string& folder, const std::string& prefix);

} // namespace pim

} // namespace ns3

#endif // PIM_QD_SCENARIO_H
