// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SETTING_H
#define PIM_SETTING_H

#include <cstddef>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * What the elements of a mirror are set to. Several mirrors follow each other in each list.
 *
 * Only the phases must be given. Each other list is empty or as long as the phases, and a surface
 * ignores those that its kind has no use for. PimElement::Realize fills in the defaults.
 */
struct PimSetting
{
    /** The nominal phases: those of the reflection at the element's design frequency. */
    std::vector<double> phasesRad;

    /**
     * STAR: the share of its power that each element transmits, from 0 to 1. The default is 0.5.
     * On a switched surface it is 0 for the first half of the elements, and 1 for the rest.
     */
    std::vector<double> transmittedShares{};

    /**
     * STAR: the nominal phases of the transmission. The default is phasesRad, or a quarter of a
     * turn more if the phases are coupled.
     */
    std::vector<double> transmittedPhasesRad{};

    /** Active: the amplitude gain of each element's amplifier. The default is 1. */
    std::vector<double> gains{};

    /** @return the setting of so many consecutive elements */
    PimSetting Slice(size_t first, size_t count) const;

    /**
     * Adds another mirror's elements at the end. If only one of the two has some list, the other's
     * elements get a share of 0, a transmitted phase of 0 or a gain of 1.
     */
    void Append(const PimSetting& other);

    /** @throws PimError unless every list suits so many elements, with values in their ranges */
    void Check(size_t elements) const;

    bool operator==(const PimSetting& other) const;
    bool operator!=(const PimSetting& other) const;
};

} // namespace ns3

#endif // PIM_SETTING_H
