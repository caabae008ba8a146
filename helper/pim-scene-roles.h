// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCENE_ROLES_H
#define PIM_SCENE_ROLES_H

#include "ns3/pim-traced-motion.h"

#include <string>
#include <vector>

namespace ns3
{

class PimRayScene;

namespace pim
{

/** Which of a traced scene's points are base stations, mirrors and users. */
struct SceneRoles
{
    /** Takes what the settings name, and the rest from what each point does in the files. */
    SceneRoles(const PimRayScene& settings, const TracedMotion& motion);

    /** @return the greatest speed of any of them, in m/s */
    double FindTopSpeed(const TracedMotion& motion) const;

    /** @return the lines of PimRayScene::Describe that follow the path */
    std::string Describe(const TracedMotion& motion) const;

    std::vector<uint32_t> ListAll() const;

    std::vector<uint32_t> baseStations;
    std::vector<uint32_t> mirrors;
    std::vector<uint32_t> users;
    std::vector<Vector> normals; //!< Of the mirrors.
};

} // namespace pim

} // namespace ns3

#endif // PIM_SCENE_ROLES_H
