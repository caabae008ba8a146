// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// This file only defines the module's group in Doxygen.

/**
 * @defgroup pim Passive intelligent mirrors
 *
 * A base station with several antennas serves several users through passive intelligent mirrors,
 * also called reconfigurable intelligent surfaces (RIS).
 *
 * ns3::PimHelper builds mirrors and cells, and ns3::PimComparison runs a scenario with and without
 * its mirrors. In each frame an ns3::PimController chooses the users, the precoder and the phases
 * of each ns3::PimMirror. The ns3::PimChannel computes the SINRs from the gains that an
 * ns3::PimLinkModel supplies. ns3::PimSolve optimises given channel matrices without a simulation.
 *
 * The manual, which starts at `doc/pim.rst`, has a tutorial and the equations.
 */
