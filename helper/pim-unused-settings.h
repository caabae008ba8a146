// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_UNUSED_SETTINGS_H
#define PIM_UNUSED_SETTINGS_H

#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

struct CellFacts;
struct Scenario;

/** Settings that act only under one condition. */
struct Need
{
    bool isMet;
    const char* what;
    std::vector<std::string> settings; //!< Flags, attributes, and classes for all of theirs.
};

/** @return the module's attributes whose defaults were set, as in PimMirror::Rows */
std::vector<std::string> ListSetAttributes();

/** Warns of each of these flags and attributes that has a need which is not met. */
void WarnOfUnmet(const std::vector<std::string>& settings, const std::vector<Need>& needs);

/** Warns of each flag or attribute that is set, but that none of these arms reads in such cells. */
void WarnOfUnusedSettings(const Scenario& scenario,
                          const std::vector<std::string>& arms,
                          const std::vector<CellFacts>& cells);

} // namespace pim

} // namespace ns3

#endif // PIM_UNUSED_SETTINGS_H
