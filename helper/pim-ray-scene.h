// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RAY_SCENE_H
#define PIM_RAY_SCENE_H

#include "pim-command-line.h"
#include "pim-helper.h"

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * A place whose paths a ray tracer has found: Sionna RT, DeepMIMO, NIST's Q-D or Wireless InSite.
 * It puts nodes at the traced points, moves them with the time steps, and gives the helper an
 * ns3::PimTracedLinkModel. That serves the module's own cells and stock devices alike.
 *
 * Set the members, call Read, and then Install. Points are named as in "tx:0", "rx:3,rx:10-19" or
 * "rx". Copies share the paths.
 */
class PimRayScene
{
  public:
    std::string path; //!< A file or a folder, or several with commas between them.

    std::string baseStationPoints; //!< By default those that only transmit.
    std::string mirrorPoints;      //!< By default those that transmit and receive. Or "none".
    std::string userPoints;        //!< By default all others that receive.
    std::string normals;           //!< Where each mirror faces, as in "0:-1:0,1:0:0".

    double frequencyHz{0}; //!< The carrier of the trace, if its files do not state it.
    double powerDbm{NAN};  //!< What Wireless InSite sent, if not the format's usual power.
    uint32_t firstStep{0}; //!< The time step that is played at time 0.

    /** From one time step to the next. 0 holds the first; a negative one leaves it to the files. */
    Time stepDuration{Seconds(-1)};

    /**
     * Adds --scene, --baseStationPoints, --mirrorPoints, --userPoints, --normals, --sceneFrequency,
     * --scenePowerDbm, --firstStep and --stepDuration.
     */
    void AddFlags(PimCommandLine& cmd);

    /** Reads the files, and gives the points their roles. */
    void Read();

    /**
     * The same for a program with AddFlags, after Parse. It refuses outputs that would replace the
     * scene's files and, without --scene, the other flags.
     * @param replacedFlags the program's own that a scene leaves without effect, for a warning
     * @return whether there is a scene
     */
    bool Read(const PimCommandLine& cmd, const std::vector<std::string>& replacedFlags = {});

    /** @return lines on what was read, which point has which role, and what is left unused */
    std::string Describe() const;

    /** @return what looks wrong in the files. Read has printed it. */
    const std::vector<std::string>& GetWarnings() const;

    /** @return the carrier for which it was traced */
    double GetFrequency() const;

    uint32_t GetBaseStationCount() const;
    uint32_t GetMirrorCount() const;
    uint32_t GetUserCount() const;

    /** @return the greatest speed of its points, in m/s */
    double GetTopSpeed() const;

    /**
     * Drops take their users from a shuffled list of the points, which is shuffled anew when too
     * few are left. The shuffles take the last of the streams that a PimDrop leaves to a scenario.
     * @return the points of so many users in a drop; all points in their order, if it has all
     */
    std::vector<std::string> DrawUsers(uint32_t users, uint32_t drop) const;

    /**
     * Sets the helper's link model and carrier, places the nodes, and makes the mirrors with the
     * helper's attributes. The caller then installs cells or stock devices.
     * @param mirrors a node for each mirror, or none for the same scene without mirrors
     * @param drop if it is given, the users stand as DrawUsers says; or else one at each point
     * @return the link model
     */
    Ptr<PimLinkModel> Install(PimHelper& pim,
                              const NodeContainer& baseStations,
                              const NodeContainer& users,
                              const NodeContainer& mirrors,
                              std::optional<uint32_t> drop = std::nullopt) const;

  private:
    struct Cast;

    const Cast& GetCast() const;

    std::shared_ptr<const Cast> m_cast;
};

} // namespace ns3

#endif // PIM_RAY_SCENE_H
