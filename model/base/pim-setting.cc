// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-setting.h"

#include "pim-error.h"

#include <array>
#include <limits>

namespace ns3
{

namespace
{

/** One of the lists of a setting. */
struct SettingList
{
    std::vector<double> PimSetting::*values;
    const char* name;
    double padding;
    double min;
    double max;
    const char* range;
};

constexpr double FINITE = std::numeric_limits<double>::max();
constexpr const char* RADIANS = "a finite number of radians";

constexpr std::array<SettingList, 4> SETTING_LISTS{
    {{&PimSetting::phasesRad, "phase", 0, -FINITE, FINITE, RADIANS},
     {&PimSetting::transmittedShares, "transmitted share", 0, 0, 1, "0 to 1"},
     {&PimSetting::transmittedPhasesRad, "transmitted phase", 0, -FINITE, FINITE, RADIANS},
     {&PimSetting::gains, "gain", 1, 0, 1e12, "a linear amplitude from 0 to 1e12"}}};

} // namespace

PimSetting
PimSetting::Slice(size_t first, size_t count) const
{
    Check(phasesRad.size());
    if (first > phasesRad.size() || count > phasesRad.size() - first)
    {
        throw PimError("A setting of ",
                       phasesRad.size(),
                       " elements was asked for ",
                       count,
                       " from element ",
                       first,
                       " on. Give one phase for each element.");
    }
    PimSetting part;
    for (const SettingList& list : SETTING_LISTS)
    {
        if (const std::vector<double>& all = this->*list.values; !all.empty())
        {
            (part.*list.values).assign(all.begin() + first, all.begin() + first + count);
        }
    }
    return part;
}

void
PimSetting::Append(const PimSetting& other)
{
    const size_t before = phasesRad.size();
    const size_t after = before + other.phasesRad.size();
    for (const SettingList& list : SETTING_LISTS)
    {
        std::vector<double>& own = this->*list.values;
        const std::vector<double> added = other.*list.values; // The other may be this one.
        if (!own.empty() || !added.empty())
        {
            own.resize(before, list.padding);
            own.insert(own.end(), added.begin(), added.end());
            own.resize(after, list.padding);
        }
    }
}

void
PimSetting::Check(size_t elements) const
{
    for (const SettingList& list : SETTING_LISTS)
    {
        const std::vector<double>& values = this->*list.values;
        if (values.size() != elements && (&values == &phasesRad || !values.empty()))
        {
            throw PimError("A mirror of ",
                           elements,
                           " elements was given ",
                           values.size(),
                           " ",
                           list.name,
                           "s. Give one for each element.");
        }
        for (size_t n = 0; n < values.size(); ++n)
        {
            if (!(values[n] >= list.min && values[n] <= list.max))
            {
                throw PimError("The ",
                               list.name,
                               " of mirror element ",
                               n,
                               " is ",
                               values[n],
                               ". Give ",
                               list.range,
                               ".");
            }
        }
    }
}

bool
PimSetting::operator==(const PimSetting& other) const
{
    return phasesRad == other.phasesRad && transmittedShares == other.transmittedShares &&
           transmittedPhasesRad == other.transmittedPhasesRad && gains == other.gains;
}

bool
PimSetting::operator!=(const PimSetting& other) const
{
    return !(*this == other);
}

} // namespace ns3
