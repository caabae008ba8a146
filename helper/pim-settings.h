// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SETTINGS_H
#define PIM_SETTINGS_H

#include "pim-impairments.h"

#include "ns3/pim-link-model.h"
#include "ns3/pim-warning.h"

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace ns3
{

namespace pim
{

/** Remembers what a PimHelper was told, and warns of whatever has no effect. */
class Settings : public std::enable_shared_from_this<Settings>
{
  public:
    /** What a setting applies to. A cell has a controller too, and a cell of Install has users. */
    enum Part
    {
        MIRROR,
        CONTROLLER,
        CELL,
        USER,
        GATEWAY
    };

    /** Stands before an attribute of the users' arrays, whose class is the base station's too. */
    static constexpr char USER_ARRAY[] = "The users' UniformPlanarArray::";

    /** @param name an attribute as Class::Name, or the helper's method */
    void Note(Part part, const std::string& name);

    bool WasGiven(const std::string& name) const;

    /** A setting was made on the user's behalf, so it may go unused. */
    void Excuse(const std::string& name);

    /** A part was made with the settings so far. */
    void NoteUse(Part part);

    /** Warns of the PHY's and the array's settings that a cell on this link model ignores. */
    void CheckCell(const PimLinkModel& linkModel, bool hasMirrors);

    WarnOnce warn;
    std::optional<PimImpairments> impairments; //!< The last that were applied.

  private:
    /** Warns of those of a class's attributes that the helper or Config was given. */
    void WarnIfGiven(const std::string& type,
                     std::initializer_list<const char*> attributes,
                     const std::string& why);
    void WarnOfUnused();

    std::set<std::string> m_given;
    std::map<std::string, Part> m_unused; //!< Given after their part was last made.
    std::set<Part> m_made;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SETTINGS_H
