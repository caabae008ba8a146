// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-attributes.h"

#include "ns3/double.h"
#include "ns3/pim-error.h"

#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** @return whether a value is the present one, exactly or as ConfigStore saves it */
bool
IsSame(const AttributeValue& value,
       const AttributeValue& present,
       Ptr<const AttributeChecker> checker)
{
    const std::string saved = present.SerializeToString(checker);
    const auto* number = dynamic_cast<const DoubleValue*>(&value);
    if (!number)
    {
        return value.SerializeToString(checker) == saved;
    }
    DoubleValue rounded;
    rounded.DeserializeFromString(saved, checker);
    return number->Get() == static_cast<const DoubleValue&>(present).Get() ||
           number->Get() == rounded.Get();
}

class WatchedAccessor : public AttributeAccessor
{
  public:
    /** @param handler null to refuse changes */
    WatchedAccessor(Ptr<const AttributeAccessor> accessor, ChangeHandler handler)
        : m_accessor(accessor),
          m_handler(std::move(handler))
    {
    }

    bool Set(ObjectBase* base, const AttributeValue& value) const override
    {
        auto* object = dynamic_cast<Object*>(base);
        if (!object || !object->IsInitialized())
        {
            return m_accessor->Set(base, value);
        }
        const auto [type, info] = Find(*object);
        const Ptr<AttributeValue> present = info.checker->Create();
        m_accessor->Get(base, *present);
        if (IsSame(value, *present, info.checker))
        {
            return true;
        }
        if (!m_handler)
        {
            throw PimError(type.GetName(),
                           "::",
                           info.name,
                           " cannot change from ",
                           present->SerializeToString(info.checker),
                           " to ",
                           value.SerializeToString(info.checker),
                           " once it is installed. Set it before, through PimHelper or with "
                           "Config::SetDefault.");
        }
        if (!m_accessor->Set(base, value))
        {
            return false;
        }
        m_handler(*object, info.name);
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        return m_accessor->Get(object, value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    /** @return the attribute that has this accessor, and the class that declares it */
    std::pair<TypeId, TypeId::AttributeInformation> Find(const Object& object) const
    {
        for (TypeId type = object.GetInstanceTypeId();; type = type.GetParent())
        {
            for (size_t i = 0; i < type.GetAttributeN(); ++i)
            {
                if (PeekPointer(type.GetAttribute(i).accessor) == this)
                {
                    return {type, type.GetAttribute(i)};
                }
            }
        }
    }

    Ptr<const AttributeAccessor> m_accessor;
    ChangeHandler m_handler;
};

} // namespace

Ptr<const AttributeAccessor>
FixOnceInstalled(Ptr<const AttributeAccessor> accessor)
{
    return Create<WatchedAccessor>(accessor, nullptr);
}

Ptr<const AttributeAccessor>
NotifyOfChange(Ptr<const AttributeAccessor> accessor, ChangeHandler handler)
{
    return Create<WatchedAccessor>(accessor, std::move(handler));
}

double
GetNumber(const Object& object, const std::string& attribute)
{
    DoubleValue value;
    object.GetAttribute(attribute, value);
    return value.Get();
}

} // namespace pim

} // namespace ns3
