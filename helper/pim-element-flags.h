// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_FLAGS_H
#define PIM_ELEMENT_FLAGS_H

#include "pim-command-line.h"

namespace ns3
{

namespace pim
{

/** @return the choices of --surface, in the order of PimSurfaceKind */
inline std::vector<std::string>
ListSurfaceNames()
{
    return {"passive", "starCoupled", "starIndependent", "starSwitched", "active", "activeCommon"};
}

/** Adds the flags that choose a real element, which several programs share. */
inline void
AddElementFlags(PimCommandLine& cmd, std::string& amplitudes, std::string& states, bool& circuit)
{
    cmd.AddText("amplitudes", "A table of the elements' amplitude against phase", amplitudes);
    cmd.AddText("states",
                "The only states of an element: a table, or a folder or list of Touchstone files",
                states);
    cmd.AddSwitch("circuit",
                  "Each element is a varactor's circuit, which depends on frequency",
                  circuit);
}

} // namespace pim

} // namespace ns3

#endif // PIM_ELEMENT_FLAGS_H
