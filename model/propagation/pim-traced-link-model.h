// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACED_LINK_MODEL_H
#define PIM_TRACED_LINK_MODEL_H

#include "pim-ray-link-model.h"
#include "pim-traced-motion.h"

#include <optional>
#include <string>

namespace ns3
{

/**
 * @ingroup pim
 * Hops from the paths that a ray tracer found between isotropic antennas, which FileName names.
 * They are expanded over the arrays and the mirrors, so one trace serves every size and setting.
 *
 * A node has the paths of the scene's point at which it stands. PimRayScene puts it there, and
 * moves it with the scene's time steps.
 */
class PimTracedLinkModel : public pim::RayLinkModel
{
  public:
    /** What becomes of a hop that the scene lacks. */
    enum Untraced
    {
        REFUSED,
        NO_PATH,
        FREE_SPACE
    };

    /** The value of ScenePowerDbm that leaves it to the format. */
    static constexpr double USUAL_POWER_DBM = -1000;

    static TypeId GetTypeId();

    /** @return the scene that the attributes describe, with its carrier, read anew */
    std::shared_ptr<const pim::TracedScene> ReadScene() const;

    /** Uses a scene that has been read already, and has a carrier. */
    void SetScene(std::shared_ptr<const pim::TracedScene> scene);

    /** @return the scene and its motion, which are read if need be */
    const pim::TracedMotion& GetMotion() const;

    /** @return whether the scene's motion has been fixed */
    bool IsInUse() const;

    /** @return the time step whose paths hold now, counted from FirstStep */
    int64_t GetBlock() const override;

  private:
    class Supplier;

    std::unique_ptr<pim::RaySupplier> MakeSupplier(const pim::HopQuery& hop,
                                                   pim::DrawSource& draws) override;
    void CheckBand(const std::vector<double>& frequenciesHz) const override;

    /** @return the point at which an end stands now */
    uint32_t FindPoint(const PimHopEnd& end);

    /** @return the paths between two points, or what UntracedHops puts in their place */
    std::vector<pim::TracedPath> GetPaths(const pim::HopQuery& hop,
                                          uint32_t from,
                                          uint32_t to,
                                          uint32_t step) const;

    std::string m_fileName;
    std::string m_points;
    double m_sceneFrequencyHz{0};
    double m_scenePowerDbm{USUAL_POWER_DBM};
    uint32_t m_firstStep{0};
    Time m_stepDuration;
    double m_maxOffsetM{0};
    Untraced m_untraced{REFUSED};

    std::shared_ptr<const pim::TracedScene> m_scene;
    mutable std::optional<pim::TracedMotion> m_motion;
    std::map<uint32_t, uint32_t> m_lastPoints; //!< By node.
    mutable pim::WarnOnce m_warnOfScene;
};

} // namespace ns3

#endif // PIM_TRACED_LINK_MODEL_H
