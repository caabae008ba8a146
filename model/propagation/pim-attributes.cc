// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-attributes.h"

#include "pim-warning.h"

#include "ns3/double.h"

#include <algorithm>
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
    WatchedAccessor(Ptr<const AttributeAccessor> accessor,
                    std::function<void(const AttributeChange&)> handler,
                    std::function<bool(const Object&)> isInUse)
        : m_accessor(accessor),
          m_handler(std::move(handler)),
          m_isInUse(isInUse ? std::move(isInUse) : &Object::IsInitialized)
    {
    }

    bool Set(ObjectBase* base, const AttributeValue& value) const override
    {
        auto* object = dynamic_cast<Object*>(base);
        if (!object || !m_isInUse(*object))
        {
            return m_accessor->Set(base, value);
        }
        const std::vector<DeclaredAttribute> all = ListAttributes(*object);
        const auto& [type, info] = *std::find_if(all.begin(), all.end(), [this](const auto& each) {
            return PeekPointer(each.info.accessor) == this;
        });
        const Ptr<AttributeValue> present = info.checker->Create();
        m_accessor->Get(base, *present);
        bool isValid = true;
        if (!IsSame(value, *present, info.checker))
        {
            m_handler({*object,
                       type.GetName(),
                       info.name,
                       present->SerializeToString(info.checker),
                       value.SerializeToString(info.checker),
                       [&] { isValid = m_accessor->Set(base, value); }});
        }
        return isValid;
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
    Ptr<const AttributeAccessor> m_accessor;
    std::function<void(const AttributeChange&)> m_handler;
    std::function<bool(const Object&)> m_isInUse;
};

} // namespace

std::vector<DeclaredAttribute>
ListAttributes(const Object& object)
{
    std::vector<DeclaredAttribute> attributes;
    for (TypeId type = object.GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            attributes.push_back({type, type.GetAttribute(i)});
        }
    }
    return attributes;
}

void
AttributeChange::WarnOfNoEffect(const char* since) const
{
    Warn(type,
         "::",
         attribute,
         " cannot change from ",
         from,
         " to ",
         to,
         " once ",
         since,
         ", so the old value stays. Set it before, through PimHelper or with Config::SetDefault.");
}

Ptr<const AttributeAccessor>
WatchChanges(Ptr<const AttributeAccessor> accessor,
             std::function<void(const AttributeChange&)> handler,
             std::function<bool(const Object&)> isInUse)
{
    return Create<WatchedAccessor>(accessor, std::move(handler), std::move(isInUse));
}

Ptr<const AttributeAccessor>
FixOnceInstalled(Ptr<const AttributeAccessor> accessor)
{
    return WatchChanges(accessor, [](const AttributeChange& change) {
        change.WarnOfNoEffect("it is installed");
    });
}

Ptr<const AttributeAccessor>
NotifyOfChange(Ptr<const AttributeAccessor> accessor, ChangeHandler handler)
{
    return WatchChanges(accessor, [handler = std::move(handler)](const AttributeChange& change) {
        change.apply();
        handler(change.object, change.attribute);
    });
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
