// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-sharing.h"

#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/pim-attributes.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <typeinfo>
#include <vector>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimSharing");

namespace pim
{

namespace
{

/** Is aggregated to a part that has had an owner. */
struct Ownership : public Object
{
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::PimClaim").SetParent<Object>().SetGroupName("Pim");
        return tid;
    }

    bool held{false}; //!< By an owner in the present simulation.
};

/** @return the attributes that can be read, and given to a new object */
std::vector<TypeId::AttributeInformation>
GetCopyableAttributes(const Object& object)
{
    std::vector<TypeId::AttributeInformation> attributes;
    for (const auto& [type, info] : ListAttributes(object))
    {
        if ((info.flags & TypeId::ATTR_CONSTRUCT) && info.accessor->HasGetter() &&
            info.accessor->HasSetter())
        {
            attributes.push_back(info);
        }
    }
    return attributes;
}

/** @return a new object of the same class with the same attributes; null if none can be made */
Ptr<Object>
CopyByAttributes(const Object& original)
{
    if (!original.GetInstanceTypeId().HasConstructor())
    {
        return nullptr;
    }
    ObjectFactory factory;
    factory.SetTypeId(original.GetInstanceTypeId());
    for (const auto& info : GetCopyableAttributes(original))
    {
        const Ptr<AttributeValue> value = info.checker->Create();
        if (info.accessor->Get(&original, *value))
        {
            factory.Set(info.name, *value);
        }
    }
    const Ptr<Object> copy = factory.Create();
    const Object& made = *copy;
    return typeid(made) == typeid(original) ? copy : nullptr;
}

/** @return the part, or a copy if another owner has it; null if it must be shared */
Ptr<Object>
Take(Ptr<Object> part, const std::string& attribute, WarnOnce& warn)
{
    // A user's own class may carry what it has learned into the next simulation. Ours must not.
    const TypeId tid = part->GetInstanceTypeId();
    const bool ours = tid.GetName().rfind("ns3::Pim", 0) == 0 && tid.HasConstructor();
    if (const auto ownership = part->GetObject<Ownership>(); ownership && (ownership->held || ours))
    {
        NS_LOG_INFO("Copies the " << attribute << ", a " << tid.GetName()
                                  << ", since it has had an owner");
        part = CopyByAttributes(*part);
        if (!part)
        {
            warn(attribute,
                 "The same ",
                 attribute,
                 " is used more than once, with one state, since its class has no TypeId with a "
                 "constructor. Register one, or set a new object before each installation.");
            return nullptr;
        }
        if (!ours)
        {
            warn(attribute,
                 "The ",
                 attribute,
                 " is in use already, so a new ",
                 tid.GetName(),
                 " with the same attributes stands in for it. Nothing else is copied. To avoid "
                 "that, set a new object before each installation.");
        }
    }
    if (!part->GetObject<Ownership>())
    {
        part->AggregateObject(CreateObject<Ownership>());
    }
    const auto ownership = part->GetObject<Ownership>();
    ownership->held = true;
    Simulator::ScheduleDestroy([ownership] { ownership->held = false; });
    return part;
}

} // namespace

void
Unshare(Object& owner, TypeId kind, WarnOnce& warn)
{
    for (const auto& info : GetCopyableAttributes(owner))
    {
        const auto* checker = dynamic_cast<const PointerChecker*>(PeekPointer(info.checker));
        PointerValue value;
        if (checker &&
            (checker->GetPointeeTypeId() == kind || checker->GetPointeeTypeId().IsChildOf(kind)) &&
            info.accessor->Get(&owner, value) && value.GetObject())
        {
            if (const Ptr<Object> part = Take(value.GetObject(), info.name, warn))
            {
                info.accessor->Set(&owner, PointerValue(part));
                Unshare(*part, kind, warn);
            }
        }
    }
}

Ptr<Object>
Replace(Ptr<Object> old, Ptr<Object> part, const std::string& attribute, WarnOnce& warn)
{
    if (const auto ownership = old->GetObject<Ownership>())
    {
        ownership->held = false;
    }
    const Ptr<Object> own = Take(part, attribute, warn);
    return own ? own : part;
}

} // namespace pim

} // namespace ns3
