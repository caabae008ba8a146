// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPERIMENT_H
#define PIM_EXPERIMENT_H

#include "pim-comparison.h"
#include "pim-file-channels.h"
#include "pim-impairments.h"
#include "pim-network.h"
#include "pim-ray-scene.h"
#include "pim-solver-flags.h"
#include "pim-surface-flags.h"

#include <cmath>
#include <optional>

namespace ns3
{

namespace pim
{

/**
 * The built-in scenarios: one cell in the paper's fading, in the street, on a file's channels or in
 * a traced scene, or a network of cells. The members are pim-compare's flags. Those that are 0, NaN
 * or empty are left to the scenario.
 */
struct Experiment
{
    std::string scenario{"paper"};
    std::string impairments;
    uint32_t sites{0};
    std::string environment;
    double indoorShare{NAN};
    uint32_t users{0};
    uint32_t antennas{0};
    uint32_t userAntennas{0};
    uint32_t elements{0};
    uint32_t mirrors{0};
    uint32_t subbands{0};
    double bandwidthHz{0};
    double snrDb{NAN};
    double frequencyHz{0};
    double txPowerDbm{NAN};
    double noiseDbm{NAN};
    double speedMps{NAN};
    std::string channelsPath;
    std::string layout;
    bool timeSeries{false};
    PimRayScene scene;
    std::string link;
    std::string scheduler;
    std::string knowledge;
    uint32_t groupSize{0};
    Time tuningInterval;
    std::string objective;
    SolverFlags solver;
    SurfaceFlags surfaces;
    std::string exportPath;
    std::string pcapPrefix;

    // Resolve sets these.
    std::optional<PimFileChannels> channels;
    std::vector<std::string> arms;
    Time duration;
    bool hasGivenTiles{false}; //!< groupSize is the user's, and not what the training needs.
    uint32_t optimizerThreads{1};
    double fixedUplinkShare{0}; //!< This and the next are left to their attributes if they are 0.
    uint32_t maxRetransmissions{0};

    /** Adds its own flags and the comparison's, whose drops and warm-up it leaves to the scenario.
     */
    void AddTo(PimCommandLine& cmd, PimComparison& comparison);

    /** Throws if a flag was given together with the attribute that it sets. */
    static void RefuseDoubleSettings(const PimCommandLine& cmd);

    /**
     * Reads the channels or the scene, fills in what is left to the scenario, and refuses
     * contradictions.
     * @param comparison its drops, times and threads are filled in too
     */
    void Resolve(PimComparison& comparison, const PimCommandLine& cmd);

    /** Builds a drop of a resolved experiment. */
    void Build(const PimDrop& drop) const;

    bool IsPaper() const;
    bool IsStreet() const;
    bool IsNetwork() const;
    bool IsTraced() const;
    bool HasGeometry() const;

    /** @return whether powers are in watts: with geometry, or with a file and its noise power */
    bool HasAbsolutePowers() const;

    bool IsPractical() const;

    bool HasArm(const std::string& arm) const;

    /** @return the elements of all mirrors of one cell */
    uint32_t CountCellElements() const;

    PimImpairments GetImpairments() const;
    PimNetwork GetNetwork() const;

    /** @return whether the flag, or else the attribute's default, asks for estimated channels */
    bool IsEstimated() const;

  private:
    void RefuseMisplacedFlags() const;
    void CheckSurfaces() const;
    void CheckRelayArm() const;
    void OpenShownDefaults(PimComparison& comparison, const PimCommandLine& cmd);
    void ResolveFile(uint32_t& drops);
    void ResolveFilePowers();
    void ResolveScene(uint32_t& drops);
    void ResolveStreet();
    void ResolveNetwork();
    void ResolveNetworkTcp();
    void ResolveControl();
    void ResolveRun(PimComparison& comparison);
    void CheckSizes() const;

    /** Builds any scenario but the network. @return as PimHelper::Install */
    NetDeviceContainer InstallCell(PimHelper& pim, const PimDrop& drop) const;
};

} // namespace pim

} // namespace ns3

#endif // PIM_EXPERIMENT_H
