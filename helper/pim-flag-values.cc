// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-flag-values.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/data-rate.h"
#include "ns3/double.h"
#include "ns3/global-value.h"
#include "ns3/integer.h"
#include "ns3/object-factory.h"
#include "ns3/pim-error.h"
#include "ns3/pim-text.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/type-id.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>

namespace ns3
{

namespace pim
{

namespace
{

constexpr double LARGEST = std::numeric_limits<double>::max();

/** @return the power of ten that a suffix such as MHz stands for, if it is a form of the unit */
std::optional<int>
GetExponent(const std::string& suffix, const std::string& unit)
{
    if (suffix.empty() || suffix == unit)
    {
        return 0;
    }
    if (unit.empty() || unit.rfind("dB", 0) == 0)
    {
        return ToLower(suffix) == ToLower(unit) ? std::optional(0) : std::nullopt;
    }
    // Bps would be bytes, so only hertz may be in another case.
    const auto isUnit = [&unit](const std::string& text) {
        return text == unit || (unit == "Hz" && ToLower(text) == "hz") ||
               (unit == "bps" && (text == "b/s" || text == "bit/s"));
    };
    if (isUnit(suffix))
    {
        return 0;
    }
    const std::map<char, int> prefixes{{'p', -12},
                                       {'n', -9},
                                       {'u', -6},
                                       {'m', -3},
                                       {'c', -2},
                                       {'k', 3},
                                       {'K', 3},
                                       {'M', 6},
                                       {'G', 9},
                                       {'T', 12}};
    const auto prefix = prefixes.find(suffix[0]);
    // Whoever types mhz or mbps does not mean milli.
    if (prefix == prefixes.end() || !isUnit(suffix.substr(1)) ||
        (prefix->second < 0 && (unit == "Hz" || unit == "bps")))
    {
        return std::nullopt;
    }
    return prefix->second;
}

/** @return the number at the start of the text, and what follows it */
std::pair<std::string, std::string>
SplitSuffix(std::string_view text)
{
    text = Trim(text);
    const size_t end = std::min(text.find_first_not_of("+-.0123456789eE"), text.size());
    return {std::string(text.substr(0, end)), std::string(Trim(text.substr(end)))};
}

std::optional<double>
ParseQuantity(const std::string& text, const std::string& unit)
{
    const auto [digits, suffix] = SplitSuffix(text);
    const auto number = ParseNumber(digits);
    const auto exponent = GetExponent(suffix, unit);
    if (!number || !exponent)
    {
        return std::nullopt;
    }
    // Shifting the decimal point rounds once, so that 5.21GHz is exactly 5.21e9.
    const auto shifted = ParseNumber(digits + "e" + std::to_string(*exponent));
    return shifted ? *shifted : *number * std::pow(10, *exponent);
}

std::string
DescribeLimits(double min, double max)
{
    if (max >= LARGEST)
    {
        return min <= -LARGEST ? "" : " of at least " + FormatNumber(min);
    }
    return " from " + FormatNumber(min) + " to " + FormatNumber(max);
}

TypeId
FindClass(const std::string& name)
{
    TypeId type;
    if (!TypeId::LookupByNameFailSafe(name, &type))
    {
        throw PimError("there is no class ", name, "; --PrintTypeIds lists them");
    }
    return type;
}

Ptr<AttributeValue> ReadValidValue(const AttributeChecker& checker, const std::string& text);

/** @return an attribute that can be given to a new object. A default is the declaring class's. */
TypeId::AttributeInformation
FindAttribute(TypeId type, const std::string& name, bool mayBeInherited)
{
    std::vector<std::string> known;
    for (TypeId owner = type;; owner = owner.GetParent())
    {
        for (size_t i = 0; i < owner.GetAttributeN(); ++i)
        {
            auto attribute = owner.GetAttribute(i);
            if (attribute.name != name)
            {
                known.push_back(attribute.name);
            }
            else if ((attribute.flags & TypeId::ATTR_CONSTRUCT) && attribute.accessor->HasSetter())
            {
                return attribute;
            }
            else
            {
                throw PimError(name, " cannot be given to a new object; leave it out");
            }
        }
        if (!mayBeInherited || !owner.HasParent())
        {
            throw PimError(type.GetName(),
                           " declares no such attribute",
                           known.empty() ? "" : "; it has " + Join(known));
        }
    }
}

/**
 * Checks Class[Attribute=value|...]. Without asserts, ns-3 crashes on a class that it cannot make,
 * and it ignores a value that is out of range.
 */
void
CheckObject(const std::string& text)
{
    const size_t open = text.find('[');
    const TypeId type = FindClass(text.substr(0, open));
    if (!type.HasConstructor())
    {
        throw PimError("no object of ", type.GetName(), " can be made; name one of its subclasses");
    }
    if (open == std::string::npos)
    {
        return;
    }
    if (text.back() != ']' || text.find(' ') != std::string::npos)
    {
        throw PimError("expected Class[Attribute=value|Attribute=value], without spaces");
    }
    for (const std::string& item : Split(text.substr(open + 1, text.size() - open - 2), '|'))
    {
        const size_t equals = item.find('=');
        if (equals == std::string::npos)
        {
            continue; // ns-3 refuses it, unless it is empty.
        }
        try
        {
            const auto checker = FindAttribute(type, item.substr(0, equals), true).checker;
            if (DynamicCast<PointerValue>(checker->Create()))
            {
                CheckObject(item.substr(equals + 1)); // Making it would use up random streams.
            }
            else
            {
                ReadValidValue(*checker, item.substr(equals + 1));
            }
        }
        catch (const PimError& error)
        {
            throw PimError(item, ": ", error.what());
        }
    }
}

/** ns-3 reads -1 as a huge count and aborts on 20x, so the common types are read here. */
Ptr<AttributeValue>
ReadAttributeValue(const AttributeChecker& checker, const std::string& text)
{
    const auto blank = checker.Create();
    if (DynamicCast<UintegerValue>(blank))
    {
        return Create<UintegerValue>(ReadCount(text, 0, UINT64_MAX));
    }
    if (DynamicCast<IntegerValue>(blank))
    {
        const bool isNegative = text[0] == '-';
        const int64_t size = ReadCount(text.substr(isNegative), 0, INT64_MAX);
        return Create<IntegerValue>(isNegative ? -size : size);
    }
    if (DynamicCast<DoubleValue>(blank))
    {
        return Create<DoubleValue>(ReadQuantity(text, -LARGEST, LARGEST));
    }
    if (DynamicCast<BooleanValue>(blank))
    {
        return Create<BooleanValue>(ReadSwitch(text));
    }
    if (DynamicCast<TimeValue>(blank))
    {
        return Create<TimeValue>(ReadTime(text, Time::Min()));
    }
    if (DynamicCast<VectorValue>(blank))
    {
        return Create<VectorValue>(ReadVector(text));
    }
    if (DynamicCast<DataRateValue>(blank))
    {
        if (!ParseNumber(SplitSuffix(text).first) || text[0] == '-' || ParseQuantity(text, "bps"))
        {
            const auto bps = static_cast<uint64_t>(std::round(ReadQuantity(text, 0, 1e18, "bps")));
            return Create<DataRateValue>(DataRate(bps));
        }
    }
    if (DynamicCast<PointerValue>(blank) || DynamicCast<ObjectFactoryValue>(blank))
    {
        CheckObject(text);
    }
    if (DynamicCast<TypeIdValue>(blank))
    {
        FindClass(text);
    }
    if (checker.GetValueTypeName().rfind("ns3::EnumValue", 0) == 0)
    {
        // On an unknown name ns-3 aborts or, without asserts, reads past the end of its list.
        return Create<StringValue>(
            ReadChoice(text, Split(checker.GetUnderlyingTypeInformation(), '|')));
    }
    return Create<StringValue>(text);
}

/** @return what an attribute takes. ns-3 gives a number's range as "type min:max". */
std::string
DescribeValues(const AttributeChecker& checker)
{
    if (!checker.HasUnderlyingTypeInformation())
    {
        return checker.GetValueTypeName();
    }
    std::string text = checker.GetUnderlyingTypeInformation();
    const auto ends = Split(text.substr(text.rfind(' ') + 1), ':');
    if (ends.size() == 2 && text.rfind("Time ", 0) == 0)
    {
        return "a time from " + ends[0] + " to " + ends[1];
    }
    if (ends.size() != 2 || !ParseNumber(ends[0]) || !ParseNumber(ends[1]))
    {
        return text;
    }
    return "a number" + (*ParseNumber(ends[1]) > 1e300 ? " of at least " + ends[0]
                                                       : " from " + ends[0] + " to " + ends[1]);
}

Ptr<AttributeValue>
ReadValidValue(const AttributeChecker& checker, const std::string& text)
{
    const auto value = checker.CreateValidValue(*ReadAttributeValue(checker, text));
    if (!value)
    {
        throw PimError("expected ", DescribeValues(checker));
    }
    return value;
}

bool
SetGlobal(const std::string& name, const std::string& text)
{
    for (auto global = GlobalValue::Begin(); global != GlobalValue::End(); ++global)
    {
        if ((*global)->GetName() != name)
        {
            continue;
        }
        if (text.empty())
        {
            return true;
        }
        if (name == "RngSeed")
        {
            ReadCount(text, 1, 4294944442); // Below the smaller modulus of MRG32k3a.
        }
        return (*global)->SetValue(*ReadValidValue(*(*global)->GetChecker(), text));
    }
    return false;
}

} // namespace

uint64_t
ReadCount(const std::string& text, uint64_t min, uint64_t max)
{
    const auto digits = Trim(text);
    uint64_t count = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
    bool isWhole = error == std::errc() && end == digits.data() + digits.size();
    if (const auto number = ParseNumber(digits); !isWhole && number)
    {
        isWhole = *number >= 0 && *number < 0x1p53 && *number == std::floor(*number);
        count = isWhole ? static_cast<uint64_t>(*number) : 0;
    }
    if (!isWhole || count < min || count > max)
    {
        throw PimError("expected a whole number from ", min, " to ", max);
    }
    return count;
}

double
ReadQuantity(const std::string& text, double min, double max, const std::string& unit)
{
    const auto value = ParseQuantity(text, unit);
    if (!value || !std::isfinite(*value) || *value < min || *value > max)
    {
        const bool hasPrefixes = unit == "Hz" || unit == "bps";
        throw PimError("expected a number",
                       DescribeLimits(min, max),
                       unit.empty() ? "" : ", in " + unit,
                       hasPrefixes ? " (or k" + unit + ", M" + unit + ", G" + unit + ")" : "");
    }
    return *value;
}

double
ToSeconds(Time time)
{
    return time.GetDouble() / Seconds(1).GetDouble();
}

Time
ReadTime(const std::string& text, Time min)
{
    const auto [digits, suffix] = SplitSuffix(text);
    const std::map<std::string, double> longUnits{{"min", 60}, {"h", 3600}, {"d", 86400}};
    const auto unit = longUnits.find(suffix);
    auto seconds = ParseQuantity(unit == longUnits.end() ? text : digits, "s");
    if (seconds && unit != longUnits.end())
    {
        *seconds *= unit->second;
    }
    // 1Ms and 1KS are slips of the shift key.
    const bool isSlip = suffix.size() == 2 && GetExponent(suffix, "s") > 0;
    if (!seconds || isSlip || std::abs(*seconds) > Time::Max().GetSeconds() / 2 ||
        Seconds(*seconds) < min)
    {
        throw PimError("expected a time such as 2s, 10ms or 500us",
                       min == Time::Min() ? ""
                                          : ", of at least " + FormatNumber(ToSeconds(min)) + "s");
    }
    return Seconds(*seconds);
}

Vector
ReadVector(const std::string& text)
{
    const auto parts = Split(text, ':');
    if (parts.size() != 3 || !ParseNumber(parts[0]) || !ParseNumber(parts[1]) ||
        !ParseNumber(parts[2]))
    {
        throw PimError("expected three numbers as x:y:z, such as 10:0:1.5");
    }
    return {*ParseNumber(parts[0]), *ParseNumber(parts[1]), *ParseNumber(parts[2])};
}

std::string
ReadChoice(const std::string& text, const std::vector<std::string>& choices)
{
    if (std::find(choices.begin(), choices.end(), text) != choices.end())
    {
        return text;
    }
    for (const auto& choice : choices)
    {
        // SEM hands a default of 64 back as 64.0.
        if (ToLower(choice) == ToLower(text) ||
            (ParseNumber(text) && ParseNumber(text) == ParseNumber(choice)))
        {
            return choice;
        }
    }
    throw PimError("expected one of ", Join(choices));
}

bool
ReadSwitch(const std::string& text)
{
    const std::string word = ToLower(Trim(text));
    if (word == "true" || word == "t" || ParseNumber(word) == 1.0)
    {
        return true;
    }
    if (word == "false" || word == "f" || ParseNumber(word) == 0.0)
    {
        return false;
    }
    throw PimError("expected true or false");
}

bool
SetAttributeOrGlobal(const std::string& name, const std::string& text)
{
    const size_t colons = name.rfind("::");
    if (colons == std::string::npos)
    {
        return SetGlobal(name, text);
    }
    const auto attribute =
        FindAttribute(FindClass(name.substr(0, colons)), name.substr(colons + 2), false);
    return text.empty() ||
           Config::SetDefaultFailSafe(name, *ReadValidValue(*attribute.checker, text));
}

void
CheckAgainstAttribute(const std::string& flag, double value, const std::string& attribute)
{
    const size_t colons = attribute.rfind("::");
    const auto checker =
        FindAttribute(FindClass(attribute.substr(0, colons)), attribute.substr(colons + 2), false)
            .checker;
    try
    {
        ReadValidValue(*checker, FormatNumber(value));
    }
    catch (const PimError& error)
    {
        throw PimError("--", flag, "=", FormatNumber(value), ": ", error.what());
    }
}

} // namespace pim

} // namespace ns3
