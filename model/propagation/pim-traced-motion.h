// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACED_MOTION_H
#define PIM_TRACED_MOTION_H

#include "ns3/nstime.h"
#include "ns3/pim-traced-scene.h"
#include "ns3/vector.h"

#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{

inline Vector
ToVector(const Coordinates& coordinates)
{
    return {coordinates[0], coordinates[1], coordinates[2]};
}

/**
 * A traced scene's time steps on the simulation's clock. A point goes straight and steadily from
 * its place at one step to that at the next, and stays at the last.
 */
class TracedMotion
{
  public:
    /**
     * @param firstStep is played at time 0
     * @param stepDuration 0 holds the first step, and a negative one takes the scene's own times
     */
    TracedMotion(std::shared_ptr<const TracedScene> scene, uint32_t firstStep, Time stepDuration);

    const TracedScene& GetScene() const;
    uint32_t GetFirstStep() const;

    /** @return when each step that is played is reached, from the first on */
    const std::vector<Time>& GetTimes() const;

    /** @return the scene's step that is nearest in time */
    uint32_t GetNearestStep(Time time) const;

    Vector GetTracedPosition(uint32_t point, uint32_t step) const;
    Vector GetPosition(uint32_t point, Time time) const;

  private:
    /** @return the latest step that has been reached, and the share of the way to the next */
    std::pair<uint32_t, double> Locate(Time time) const;

    std::shared_ptr<const TracedScene> m_scene;
    uint32_t m_firstStep;
    std::vector<Time> m_times;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRACED_MOTION_H
