// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-surface-flags.h"

#include "pim-defaults.h"
#include "pim-element-flags.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"

#include <cctype>

namespace ns3
{

namespace pim
{

std::string
Capitalize(std::string choice)
{
    choice.front() = std::toupper(choice.front());
    return choice;
}

void
SurfaceFlags::AddTo(PimCommandLine& cmd)
{
    AddElementFlags(cmd, amplitudes, states, circuit);
    cmd.AddChoice("surface",
                  "Whether a mirror also transmits (STAR) or amplifies: passive",
                  surface,
                  ListSurfaceNames());
    cmd.AddText("usersBehind",
                "For STAR in paper and files, the users on the far side, from 0, as in 1,3",
                usersBehind);
    cmd.AddNumber("amplifierPowerDbm",
                  "What each active mirror may radiate, beside the base station's power: 10",
                  amplifierPowerDbm,
                  -100,
                  100,
                  "dBm");
    cmd.AddSwitch("twoBounces", "Add the paths over two mirrors of a cell in a row", twoBounces);
}

std::vector<std::string>
SurfaceFlags::ListChosen() const
{
    std::vector<std::string> flags;
    for (const auto& [flag, isChosen] : {std::pair{"amplitudes", !amplitudes.empty()},
                                         {"states", !states.empty()},
                                         {"circuit", circuit},
                                         {"surface", !surface.empty() && surface != "passive"},
                                         {"usersBehind", !usersBehind.empty()},
                                         {"amplifierPowerDbm", !std::isnan(amplifierPowerDbm)},
                                         {"twoBounces", twoBounces}})
    {
        if (isChosen)
        {
            flags.emplace_back(flag);
        }
    }
    return flags;
}

void
SurfaceFlags::Apply(PimHelper& pim) const
{
    for (const auto& [attribute, text] : {std::pair{"AmplitudeTable", amplitudes},
                                          {"States", states},
                                          {"Kind", surface.empty() ? "" : GetKind()},
                                          {"UsersBehind", usersBehind}})
    {
        if (!text.empty())
        {
            pim.SetMirrorAttribute(attribute, StringValue(text));
        }
    }
    if (circuit)
    {
        pim.SetMirrorAttribute("Circuit", BooleanValue(true));
    }
    if (!std::isnan(amplifierPowerDbm))
    {
        pim.SetMirrorAttribute("AmplifierPowerDbm", DoubleValue(amplifierPowerDbm));
    }
    if (twoBounces)
    {
        pim.GetChannel()->GetLossModel()->SetAttribute("TwoBounces", BooleanValue(true));
    }
}

std::string
SurfaceFlags::GetKind() const
{
    return surface.empty() ? GetDefault<StringValue>("ns3::PimMirror", "Kind")
                           : Capitalize(surface);
}

bool
SurfaceFlags::HasStates() const
{
    return !states.empty() || IsDefaultChanged(PimMirror::GetTypeId(), "States");
}

bool
SurfaceFlags::MayDependOnFrequency() const
{
    return circuit || HasStates() || IsDefaultChanged(PimMirror::GetTypeId(), "Circuit");
}

bool
SurfaceFlags::IsStar() const
{
    return GetKind().rfind("Star", 0) == 0;
}

bool
SurfaceFlags::IsActive() const
{
    return GetKind().rfind("Active", 0) == 0;
}

bool
SurfaceFlags::HasUsersBehind() const
{
    return !usersBehind.empty() || IsDefaultChanged(PimMirror::GetTypeId(), "UsersBehind");
}

} // namespace pim

} // namespace ns3
