// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCENE_PATHS_H
#define PIM_SCENE_PATHS_H

#include "pim-endpoint.h"
#include "pim-paths.h"

namespace ns3
{

namespace pim
{

class Scene;

/** @return paths that add up the scene's hops. The scene owns the list of frequencies. */
std::shared_ptr<Paths> MakeScenePaths(std::weak_ptr<Scene> scene,
                                      const Endpoint& from,
                                      const std::vector<Endpoint>& to,
                                      const std::vector<double>& frequenciesHz);

} // namespace pim

} // namespace ns3

#endif // PIM_SCENE_PATHS_H
