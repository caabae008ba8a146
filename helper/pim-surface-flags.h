// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SURFACE_FLAGS_H
#define PIM_SURFACE_FLAGS_H

#include "pim-command-line.h"
#include "pim-helper.h"

#include <cmath>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * pim-compare's flags for the mirrors' elements and kind. One that is empty, false or NaN leaves
 * its attribute to the user.
 */
struct SurfaceFlags
{
    std::string amplitudes;
    std::string states;
    bool circuit{false};
    std::string surface;
    std::string usersBehind;
    double amplifierPowerDbm{NAN};
    bool twoBounces{false};

    /** Adds a flag for each member, under its name. */
    void AddTo(PimCommandLine& cmd);

    /** @return the flags that ask for something */
    std::vector<std::string> ListChosen() const;

    /** Sets the attributes that they stand for. */
    void Apply(PimHelper& pim) const;

    // By the flag, or else by the default of its attribute:
    bool HasStates() const;
    bool MayDependOnFrequency() const;
    bool IsStar() const;
    bool IsActive() const;
    bool HasUsersBehind() const;

  private:
    /** @return the kind as the attribute spells it */
    std::string GetKind() const;
};

/** @return a flag's choice as an attribute spells it */
std::string Capitalize(std::string choice);

} // namespace pim

} // namespace ns3

#endif // PIM_SURFACE_FLAGS_H
