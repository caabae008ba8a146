// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_INTERFERENCE_H
#define PIM_INTERFERENCE_H

#include "pim-amplifiers.h"
#include "pim-inter-cell-interference.h"

#include <map>

namespace ns3
{

namespace pim
{

/** The precoded signals under way, and the power that each puts into every reception. */
class Interference
{
  public:
    explicit Interference(std::shared_ptr<TrueChannel> trueChannel);

    /** Adds a signal that begins now, and schedules the ends of its receptions. */
    void Start(Ptr<AddressedSignal> signal);

  private:
    using Active = std::shared_ptr<const Transmission>;

    /** Adds what one signal does to the receptions of another, or to its own. */
    void Couple(const Active& source, const Active& victim);

    /** The same within a cell, with the channel of this instant. */
    void AddPowers(const Overlap& overlap, const Transmission& victim);

    /** @return the true channel from a cell's base station to its users */
    Paths& GetPaths(const CellSetup& cell);

    std::shared_ptr<TrueChannel> m_trueChannel;
    InterCellInterference m_interCell;
    Amplifiers m_amplifiers;
    bool m_isAmplified{false}; //!< The newest signal meets an active mirror.
    std::vector<Active> m_active;
    StreamAmplitudes m_amplitudes;

    /** With the revision of the cell's users. */
    std::map<const CellSetup*, std::pair<uint64_t, std::shared_ptr<Paths>>> m_paths;
};

} // namespace pim

} // namespace ns3

#endif // PIM_INTERFERENCE_H
