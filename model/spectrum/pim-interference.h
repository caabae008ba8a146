// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_INTERFERENCE_H
#define PIM_INTERFERENCE_H

#include "pim-radio.h"
#include "pim-stock-links.h"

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
    struct Active
    {
        Ptr<AddressedSignal> signal;
        const Radio* sender;
        Time end;
    };

    /** Adds what one signal does to the receptions of another, or to its own. */
    void Couple(const Active& source, const Active& victim);

    /** The same, with the channel of this instant. @param overlap as a share of the victim */
    void AddPowers(const Active& source, const Active& victim, double overlap);

    /** @return the true channel between two radios, kept for the whole cell of a user */
    Paths& GetPaths(const Radio& from, const Radio& to);

    std::shared_ptr<TrueChannel> m_trueChannel;
    StockLinks m_scalarLinks; //!< Between cells, if the link model has no geometry.
    std::vector<Active> m_active;
    std::map<std::tuple<const Radio*, const CellSetup*, bool>, std::shared_ptr<Paths>> m_paths;
};

} // namespace pim

} // namespace ns3

#endif // PIM_INTERFERENCE_H
