// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_BANK_H
#define PIM_MIRROR_BANK_H

#include "pim-cascade.h"

#include "ns3/random-variable-stream.h"

namespace ns3
{

namespace pim
{

class TrueChannel;

/** The mirrors of one controller as one long row of elements, and what it has set them to. */
class MirrorBank
{
  public:
    MirrorBank(std::vector<Ptr<PimMirror>> mirrors,
               std::shared_ptr<const TrueChannel> trueChannel,
               uint32_t groupSize,
               bool columnTiles);

    size_t GetMirrorCount() const;
    size_t GetElementCount() const;

    /** @return whether any mirror is on */
    bool IsEnabled() const;

    /** @return the longest switching delay */
    Time GetSwitchingDelay() const;

    /** @return the elements of each group: tiles, as nearly square as the mirror allows */
    const std::vector<std::vector<uint32_t>>& GetGroups() const;

    /** @return those of the mirrors that do not stand as plates */
    std::vector<std::vector<uint32_t>> GetTrainedGroups() const;

    /** @return PimProblem::groups */
    std::vector<uint32_t> ListGroupOfEach() const;

    /** @return how many of the mirrors are active and on */
    size_t CountActive() const;

    /** @return whether a signal can go over two of the mirrors in a row */
    bool HasTwoBounces() const;

    /** @return numbers to compare, which change with all that decides a setting's coefficients */
    std::vector<uint64_t> ListHardware() const;

    /** @return the true hops of this instant */
    Hops GetHops(Paths& paths) const;

    /** @return the cascade of these mirrors, with hops that are believed of these paths */
    Cascade MakeCascade(Paths& paths,
                        const Hops& hops,
                        const std::vector<double>& frequenciesHz,
                        uint32_t userAntennas) const;

    /** Sets all mirrors but the plates. @return how long that takes to apply */
    Time SetSetting(const PimSetting& setting);

    /** Hands the mirrors over: whatever is set on them from now on is believed. */
    void Release();

    /** @return the setting as believed */
    PimSetting GetSetting() const;

    /** @return phases that are uniform over each element's range or states */
    PimSetting DrawSetting(UniformRandomVariable& uniform) const;

    /** @return the states of all mirrors of the channel, with the bank's as believed */
    MirrorStates GetAllStates() const;

    /** @return the same, with the bank's at this setting */
    MirrorStates GetAllStates(const PimSetting& setting) const;

    /** @return the states of all mirrors of the channel, as they really are */
    MirrorStates GetTrueStates() const;

    /** @return those of a two-dimensional DFT codebook: one for each element and side it serves */
    size_t CountBeams() const;

    /** @return the setting, with the beam's mirror set to it. That mirror keeps its gains. */
    PimSetting WithBeam(const PimSetting& setting, size_t beam) const;

  private:
    /** Throws if a mirror no longer has the rows and columns that it had at first. */
    void CheckShapes() const;

    /** @return the bank's states as they were last set, whatever has become of them since */
    MirrorStates GetOwnStates() const;
    PimSetting GetPart(const PimSetting& setting, size_t mirror) const;
    MirrorStates AddOtherStates(const MirrorStates& own) const;

    std::vector<Ptr<PimMirror>> m_mirrors;
    std::shared_ptr<const TrueChannel> m_trueChannel;
    std::vector<size_t> m_places; //!< In the true channel's list.
    std::vector<size_t> m_firsts; //!< Each mirror's first element, and the total.
    std::vector<uint32_t> m_rows;
    std::vector<std::vector<uint32_t>> m_groups;
    MirrorStates m_set; //!< Null until set.
};

} // namespace pim

} // namespace ns3

#endif // PIM_MIRROR_BANK_H
