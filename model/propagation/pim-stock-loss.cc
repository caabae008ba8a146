// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-stock-loss.h"

#include "pim-stand-ins.h"

#include "ns3/double.h"
#include "ns3/mobility-building-info.h"
#include "ns3/pim-error.h"

namespace ns3
{

namespace pim
{

namespace
{

/** What a loss model's figure stands for. */
enum class Scope
{
    OPEN_PATH,
    OBSTRUCTED_PATH, //!< It counts the buildings in the way, or was fitted to paths among them.
    NO_PATH
};

/** What one of ns-3's loss models needs, by its source and its manual. */
struct Contract
{
    const char* type;
    Scope scope{Scope::OPEN_PATH};
    Range carrierHz{};
    bool needsHeights{false}; //!< It divides by them, or takes their logarithm.
    bool needsBuildings{false};
    Range distanceM{};
};

constexpr Range HATA_M{1e3, 20e3};
constexpr Scope OBSTRUCTED = Scope::OBSTRUCTED_PATH;

constexpr Contract CONTRACTS[] = {
    {"ns3::TwoRayGroundPropagationLossModel", Scope::OPEN_PATH, {}, true},
    {"ns3::Cost231PropagationLossModel", OBSTRUCTED, {1.5e9, 2e9}, false, false, HATA_M},
    {"ns3::OkumuraHataPropagationLossModel", OBSTRUCTED, {150e6, 2e9}, true, false, HATA_M},
    {"ns3::Kun2600MhzPropagationLossModel", OBSTRUCTED},
    {"ns3::ItuR1411LosPropagationLossModel", Scope::OPEN_PATH, {300e6, 100e9}, true},
    {"ns3::ItuR1411NlosOverRooftopPropagationLossModel", OBSTRUCTED, {300e6, 100e9}, true},
    {"ns3::ItuR1238PropagationLossModel", OBSTRUCTED, {}, false, true},
    {"ns3::HybridBuildingsPropagationLossModel", OBSTRUCTED, {300e6, 2.6e9}, true, true},
    {"ns3::OhBuildingsPropagationLossModel", OBSTRUCTED, {150e6, 2e9}, true, true, HATA_M},
    {"ns3::BuildingsPropagationLossModel", OBSTRUCTED, {}, false, true},
    {"ns3::NakagamiPropagationLossModel", Scope::NO_PATH},
    {"ns3::JakesPropagationLossModel", Scope::NO_PATH},
    {"ns3::RangePropagationLossModel", Scope::NO_PATH},
};

/** The log-distance models' default ReferenceLoss is that of free space at 1 m and 5.15 GHz. */
constexpr double DEFAULT_REFERENCE_LOSS_DB = 46.6777;
constexpr double DEFAULT_REFERENCE_HZ = 5.15e9;

Contract
FindContract(const PropagationLossModel& model)
{
    for (const Contract& contract : CONTRACTS)
    {
        if (IsKindOf(model, contract.type))
        {
            return contract;
        }
    }
    return {};
}

/** @return an attribute's value, if the model has it as a number that can be read */
std::optional<double>
ReadNumber(const PropagationLossModel& model, const std::string& attribute)
{
    DoubleValue value;
    return model.GetAttributeFailSafe(attribute, value) ? std::optional(value.Get()) : std::nullopt;
}

/** Throws if a model has a frequency that cannot be set, and is far from the carrier. */
void
CheckFixedFrequency(const PropagationLossModel& model, double carrierHz)
{
    double fixedHz = carrierHz;
    const char* remedy = "Choose another model.";
    if (IsKindOf(model, "ns3::Kun2600MhzPropagationLossModel"))
    {
        fixedHz = 2.6e9;
    }
    else if (IsKindOf(model, "ns3::OhBuildingsPropagationLossModel"))
    {
        TypeId::AttributeInformation info;
        TypeId::LookupByName("ns3::OkumuraHataPropagationLossModel")
            .LookupAttributeByName("Frequency", &info);
        fixedHz = DynamicCast<const DoubleValue>(info.initialValue)->Get();
        remedy = "Set the default of ns3::OkumuraHataPropagationLossModel::Frequency before the "
                 "model is made.";
    }
    if (std::abs(fixedHz / carrierHz - 1) > 0.1)
    {
        throw PimError(model.GetInstanceTypeId().GetName(),
                       " gives the loss at ",
                       fixedHz / 1e9,
                       " GHz, and the carrier is ",
                       carrierHz / 1e9,
                       " GHz. ",
                       remedy);
    }
}

/** Puts a model on the carrier, for as long as `tuning` lasts. */
void
Tune(PropagationLossModel& model, const HopQuery& hop, std::optional<ScopedAttribute>& tuning)
{
    CheckFixedFrequency(model, hop.carrierHz);
    TypeId::AttributeInformation info;
    if (model.GetInstanceTypeId().LookupAttributeByName("Frequency", &info) &&
        info.checker->Check(DoubleValue(hop.carrierHz)))
    {
        const double ownHz = ReadNumber(model, "Frequency").value_or(hop.carrierHz);
        if (ownHz >= 1e6) // A user's model may mean another unit, or a Doppler shift.
        {
            WarnOfOwnFrequency(model, ownHz, hop);
            tuning.emplace(model, "Frequency", DoubleValue(hop.carrierHz));
        }
    }
    else if (ReadNumber(model, "ReferenceLoss") == DEFAULT_REFERENCE_LOSS_DB)
    {
        WarnOfOwnFrequency(model, DEFAULT_REFERENCE_HZ, hop);
        tuning.emplace(model,
                       "ReferenceLoss",
                       DoubleValue(DEFAULT_REFERENCE_LOSS_DB +
                                   20 * std::log10(hop.carrierHz / DEFAULT_REFERENCE_HZ)));
    }
}

/** Prepares the ends for a model that looks for buildings, and throws where it would crash. */
void
CheckBuildings(const PropagationLossModel& model, const HopQuery& hop)
{
    const Ptr<Building> fromBuilding = LocateInBuildings(hop.from);
    const Ptr<Building> toBuilding = LocateInBuildings(hop.to);
    if (!IsKindOf(model, "ns3::ItuR1238PropagationLossModel"))
    {
        return;
    }
    if (!fromBuilding || fromBuilding != toBuilding)
    {
        throw PimError("ns3::ItuR1238PropagationLossModel holds inside one building, and ",
                       hop.Describe(),
                       " is not. Use ns3::HybridBuildingsPropagationLossModel.");
    }
    for (const PimHopEnd* end : {&hop.from, &hop.to}) // It reads the floors without updating them.
    {
        end->node->GetObject<MobilityBuildingInfo>()->MakeConsistent(GetMobility(*end));
    }
}

/** @return whether the hybrid model takes a hop for a line of sight, whatever stands in its way */
bool
IsShortOutdoorHop(const PropagationLossModel& model, double distanceM, const HopQuery& hop)
{
    return IsKindOf(model, "ns3::HybridBuildingsPropagationLossModel") &&
           distanceM < ReadNumber(model, "Los2NlosThr").value_or(0) &&
           !LocateInBuildings(hop.from) && !LocateInBuildings(hop.to);
}

void
WarnIfOutside(const std::string& model,
              const std::string& quantity,
              double value,
              Range range,
              double scale,
              const char* unit,
              const HopQuery& hop)
{
    if (!range.Contains(value))
    {
        hop.warn(model + quantity,
                 model,
                 " holds from ",
                 range.least / scale,
                 " to ",
                 range.most / scale,
                 unit,
                 ", and the ",
                 quantity,
                 " is ",
                 value / scale,
                 unit,
                 ". Its formula is used all the same.");
    }
}

} // namespace

ScopedAttribute::ScopedAttribute(Object& object,
                                 const std::string& name,
                                 const AttributeValue& value)
    : m_object(object),
      m_name(name),
      m_before(value.Copy())
{
    object.GetAttributeFailSafe(name, *m_before);
    object.SetAttribute(name, value);
}

ScopedAttribute::~ScopedAttribute()
{
    m_object.SetAttribute(m_name, *m_before);
}

std::pair<const PimHopEnd*, const PimHopEnd*>
SortByHeight(const HopQuery& hop)
{
    return hop.from.position.z > hop.to.position.z ? std::pair(&hop.to, &hop.from)
                                                   : std::pair(&hop.from, &hop.to);
}

void
WarnOfOwnFrequency(const Object& model, double ownHz, const HopQuery& hop)
{
    if (std::abs(ownHz / hop.carrierHz - 1) > 0.01)
    {
        const std::string name = model.GetInstanceTypeId().GetName();
        hop.warn(name + "frequency",
                 name,
                 " is set up for ",
                 ownHz / 1e9,
                 " GHz. It is used at the carrier instead, ",
                 hop.carrierHz / 1e9,
                 " GHz.");
    }
}

LossAnswer
StockLoss::Ask(PropagationLossModel& model, double txPowerDbm, const HopQuery& hop)
{
    const Contract contract = FindContract(model);
    const std::string name = model.GetInstanceTypeId().GetName();
    if (IsKindOf(model, "ns3::FixedRssLossModel"))
    {
        throw PimError(name,
                       " fixes the received power, and a hop needs a gain. Use "
                       "ns3::MatrixPropagationLossModel for a fixed loss.");
    }
    std::optional<ScopedAttribute> tuning;
    Tune(model, hop, tuning);
    WarnIfOutside(name, "carrier", hop.carrierHz, contract.carrierHz, 1e9, " GHz", hop);
    if (contract.needsBuildings)
    {
        CheckBuildings(model, hop);
    }

    const auto [low, high] = SortByHeight(hop);
    std::array places{GetMobility(*low), GetMobility(*high)};
    std::optional<double> distanceM;
    const double groundM = -ReadNumber(model, "HeightAboveZ").value_or(0);
    for (size_t i = 0; i < places.size() && contract.needsHeights; ++i)
    {
        const Vector position = places[i]->GetPosition();
        if (position.z > groundM)
        {
            continue;
        }
        hop.warn(name + "height",
                 name,
                 " needs heights above 0 m, and ",
                 hop.Describe(),
                 " has ",
                 position.z - groundM,
                 " m. The path loss is taken at ",
                 HANDSET_HEIGHT_M,
                 " m.");
        if (!m_lifted[i])
        {
            m_lifted[i] = MakePlace({});
            m_lifted[i]->AggregateObject(CreateObject<MobilityBuildingInfo>());
        }
        places[i] = m_lifted[i];
        places[i]->SetPosition({position.x, position.y, groundM + HANDSET_HEIGHT_M});
        distanceM = places[0]->GetDistanceFrom(places[1]);
    }
    const double apartM = places[0]->GetDistanceFrom(places[1]);
    WarnIfOutside(name, "distance", apartM, contract.distanceM, 1e3, " km", hop);
    // ns-3 draws normal numbers in pairs, so asking twice leaves none over for the next hop.
    model.CalcRxPower(txPowerDbm, places[0], places[1]);
    return {model.CalcRxPower(txPowerDbm, places[0], places[1]),
            distanceM,
            contract.scope == OBSTRUCTED && !IsShortOutdoorHop(model, apartM, hop),
            contract.scope != Scope::NO_PATH};
}

} // namespace pim

} // namespace ns3
