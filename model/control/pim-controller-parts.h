// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROLLER_PARTS_H
#define PIM_CONTROLLER_PARTS_H

#include "pim-frame-planner.h"
#include "pim-tuning-procedure.h"

#include "ns3/pim-warning.h"

namespace ns3
{

/** The inside of a controller that has a cell. Each part refers only to those above it. */
struct PimController::Parts
{
    Parts(PimController& controller,
          pim::ControlSetup controlSetup,
          std::shared_ptr<const pim::CellSetup> cellSetup,
          pim::TrueChannel& channel);

    /** Estimates the gains through the mirrors as they are believed to stand. */
    void EstimateGains();

    pim::ControlSetup setup;
    const std::shared_ptr<const pim::CellSetup> cell;
    pim::TrueChannel& trueChannel;
    std::shared_ptr<pim::Paths> paths;
    pim::MirrorBank bank;
    pim::ChannelEstimator estimator;
    pim::ChannelStatistics statistics;
    pim::ReachMonitor reach{setup};
    pim::RateDeficits deficits{setup};
    pim::SchedulerState state{setup, estimator, reach, deficits};
    pim::MirrorTurns turns{setup, state};
    pim::FramePlanner planner{setup, state, turns};
    pim::TuningProcedure tuning;

    bool hasStarted{false};
    bool isMethodNew{false}; //!< The mode, the optimiser or the scheduler, since the last tuning.
    Time frameStart;
    Time intervalStart;
    Time nextTuning;
    PimFeedback feedback; //!< Of the last interval.
    std::function<void()> onReady;
    std::vector<Callback<void>> channelUseCallbacks;
    pim::WarnOnce warn;
};

} // namespace ns3

#endif // PIM_CONTROLLER_PARTS_H
