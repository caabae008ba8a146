// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SHARING_H
#define PIM_SHARING_H

#include "ns3/object.h"
#include "ns3/pim-warning.h"

namespace ns3
{

namespace pim
{

/**
 * Gives an object its own parts of one kind. The value of a pointer attribute is one object, even
 * if it was given as a type's name, so all that are made with that value would share its state.
 * The first to ask keeps the part, and the others get a new one with the same attributes.
 *
 * @param kind the base class of the parts. Their own parts of this kind are treated alike.
 */
void Unshare(Object& owner, TypeId kind, WarnOnce& warn);

/**
 * The same for one part, which takes the place of another that its owner has.
 * @return the new part, or a copy of it
 */
Ptr<Object> Replace(Ptr<Object> old,
                    Ptr<Object> part,
                    const std::string& attribute,
                    WarnOnce& warn);

} // namespace pim

} // namespace ns3

#endif // PIM_SHARING_H
