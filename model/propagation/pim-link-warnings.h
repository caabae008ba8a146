// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_WARNINGS_H
#define PIM_LINK_WARNINGS_H

#include "pim-warning.h"

#include "ns3/object.h"

#include <functional>
#include <string>

namespace ns3
{

namespace pim
{

/** Warns if the object has this attribute, at another value than its class declares. */
inline void
WarnIfSet(WarnOnce& warn, const Object& object, const std::string& attribute, const char* when)
{
    const TypeId type = object.GetInstanceTypeId();
    TypeId::AttributeInformation info;
    if (type.LookupAttributeByName(attribute, &info) && IsChanged(object, attribute))
    {
        warn(attribute, type.GetName(), "::", attribute, " has no effect ", when, ".");
    }
}

/** Accesses an attribute that must be set before the model is in use, and warns of later changes.
 */
template <typename Model>
class EarlyAccessor : public AttributeAccessor
{
  public:
    using Predicate = std::function<bool(const Model&)>;

    EarlyAccessor(Ptr<const AttributeAccessor> accessor, Predicate isInUse)
        : m_accessor(accessor),
          m_isInUse(std::move(isInUse))
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        if (const auto model = dynamic_cast<const Model*>(object); model && m_isInUse(*model))
        {
            const TypeId type = Model::GetTypeId();
            for (size_t i = 0; i < type.GetAttributeN(); ++i)
            {
                const TypeId::AttributeInformation info = type.GetAttribute(i);
                if (PeekPointer(info.accessor) == this && !Holds(object, value, info.checker))
                {
                    Warn(type.GetAttributeFullName(i),
                         " was set while the model is in use, so hops may keep its old value. Set "
                         "it before the first signal.");
                }
            }
        }
        return m_accessor->Set(object, value);
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        return m_accessor->Get(object, value);
    }

    bool HasGetter() const override
    {
        return m_accessor->HasGetter();
    }

    bool HasSetter() const override
    {
        return m_accessor->HasSetter();
    }

  private:
    /** ConfigStore sets each attribute again, which is no change. */
    bool Holds(const ObjectBase* object,
               const AttributeValue& value,
               Ptr<const AttributeChecker> checker) const
    {
        const Ptr<AttributeValue> held = checker->Create();
        return Get(object, *held) &&
               held->SerializeToString(checker) == value.SerializeToString(checker);
    }

    Ptr<const AttributeAccessor> m_accessor;
    Predicate m_isInUse;
};

template <typename Model>
Ptr<const AttributeAccessor>
MakeEarly(Ptr<const AttributeAccessor> accessor,
          typename EarlyAccessor<Model>::Predicate isInUse = &Model::IsInUse)
{
    return Create<EarlyAccessor<Model>>(accessor, isInUse);
}

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_WARNINGS_H
