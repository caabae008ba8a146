// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ATTRIBUTES_H
#define PIM_ATTRIBUTES_H

// Accessors for attributes that are set on an object in use. ConfigStore saves only attributes with
// a setter, and sets them all when it loads. So to set the value that an attribute has, or the
// rounded one that ConfigStore saves for it, is no change.

#include "ns3/object.h"

#include <functional>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** An attribute, and the class that declares it. */
struct DeclaredAttribute
{
    TypeId type;
    TypeId::AttributeInformation info;
};

/** @return the attributes of an object's class, and then those of its bases */
std::vector<DeclaredAttribute> ListAttributes(const Object& object);

/** A new value for an attribute of an object in use. */
struct AttributeChange
{
    Object& object;
    std::string type; //!< The class that declares the attribute.
    std::string attribute;
    std::string from;
    std::string to;
    std::function<void()> apply; //!< Unless this is called, the old value stays.

    /** Warns that the old value stays. @param since as in "it is installed" */
    void WarnOfNoEffect(const char* since) const;
};

/**
 * @param isInUse by default, whether the object has been initialised
 * @return an accessor that leaves each change of an object in use to the handler
 */
Ptr<const AttributeAccessor> WatchChanges(Ptr<const AttributeAccessor> accessor,
                                          std::function<void(const AttributeChange&)> handler,
                                          std::function<bool(const Object&)> isInUse = nullptr);

/** @return an accessor that keeps the value of an object in use, with a warning */
Ptr<const AttributeAccessor> FixOnceInstalled(Ptr<const AttributeAccessor> accessor);

using ChangeHandler = std::function<void(Object& object, const std::string& attribute)>;

/** @return an accessor that calls the handler once the attribute of an object in use has changed */
Ptr<const AttributeAccessor> NotifyOfChange(Ptr<const AttributeAccessor> accessor,
                                            ChangeHandler handler);

/** @return the value of a DoubleValue attribute */
double GetNumber(const Object& object, const std::string& attribute);

} // namespace pim

} // namespace ns3

#endif // PIM_ATTRIBUTES_H
