// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traced-motion.h"

#include "ns3/pim-error.h"
#include "ns3/pim-vector.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

TracedMotion::TracedMotion(std::shared_ptr<const TracedScene> scene,
                           uint32_t firstStep,
                           Time stepDuration)
    : m_scene(std::move(scene)),
      m_firstStep(firstStep),
      m_times{Time(0)}
{
    if (firstStep >= m_scene->steps)
    {
        throw PimError("The scene has no time step ",
                       firstStep,
                       ". Give a first step from 0 to ",
                       m_scene->steps - 1,
                       ".");
    }
    const bool hasOwnTimes = stepDuration.IsStrictlyNegative();
    const std::vector<double>& timesS = m_scene->timesS;
    for (uint32_t step = firstStep + 1; step < m_scene->steps && !stepDuration.IsZero(); ++step)
    {
        if (hasOwnTimes && timesS.empty())
        {
            throw PimError("The scene has ",
                           m_scene->steps,
                           " time steps, and does not say how far apart. Give --stepDuration, or "
                           "in a script the StepDuration; 0 holds the first step.");
        }
        const double timeS = hasOwnTimes ? timesS[step] - timesS[firstStep]
                                         : stepDuration.GetSeconds() * (step - firstStep);
        if (!(timeS < Time::Max().GetSeconds() / 2) || Seconds(timeS) <= m_times.back())
        {
            throw PimError("The scene's time step ",
                           step,
                           " comes after ",
                           timeS,
                           " s, which ns-3's clock cannot reach or tell from the step before. "
                           "Give another --stepDuration, or in a script another StepDuration.");
        }
        m_times.push_back(hasOwnTimes ? Seconds(timeS) : m_times.back() + stepDuration);
    }
}

const TracedScene&
TracedMotion::GetScene() const
{
    return *m_scene;
}

uint32_t
TracedMotion::GetFirstStep() const
{
    return m_firstStep;
}

const std::vector<Time>&
TracedMotion::GetTimes() const
{
    return m_times;
}

std::pair<uint32_t, double>
TracedMotion::Locate(Time time) const
{
    const auto next = std::upper_bound(m_times.begin(), m_times.end(), time);
    const auto reached = next - 1;
    return {m_firstStep + (reached - m_times.begin()),
            next == m_times.end() ? 0
                                  : (time - *reached).GetDouble() / (*next - *reached).GetDouble()};
}

uint32_t
TracedMotion::GetNearestStep(Time time) const
{
    const auto [step, share] = Locate(time);
    return step + (share >= 0.5);
}

Vector
TracedMotion::GetTracedPosition(uint32_t point, uint32_t step) const
{
    return ToVector(m_scene->points[point].positionsM[step]);
}

Vector
TracedMotion::GetPosition(uint32_t point, Time time) const
{
    const auto [step, share] = Locate(time);
    const Vector reached = GetTracedPosition(point, step);
    return share == 0 ? reached
                      : reached + Scale(GetTracedPosition(point, step + 1) - reached, share);
}

} // namespace pim

} // namespace ns3
