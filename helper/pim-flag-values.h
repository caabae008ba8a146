// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FLAG_VALUES_H
#define PIM_FLAG_VALUES_H

#include "ns3/nstime.h"
#include "ns3/vector.h"

#include <cstdint>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** As Time::GetSeconds, which misses the nearest double of many round times. */
double ToSeconds(Time time);

// Each function below reads the whole text, or throws a PimError that says what it expected.

/** A whole number in [min, max], which may be written 16.0 or 1e3. */
uint64_t ReadCount(const std::string& text, uint64_t min, uint64_t max);

/** A finite number in [min, max], which the unit may follow with an SI prefix. */
double ReadQuantity(const std::string& text, double min, double max, const std::string& unit = "");

/** A time of at least min. A bare number is in seconds. */
Time ReadTime(const std::string& text, Time min);

/** x:y:z */
Vector ReadVector(const std::string& text);

/** One of the choices, in any letter case. @return it as the list spells it */
std::string ReadChoice(const std::string& text, const std::vector<std::string>& choices);

/** True or false. */
bool ReadSwitch(const std::string& text);

/**
 * Sets a global value, or the default of an attribute named ns3::Class::Attribute.
 * @return false if the name is neither
 */
bool SetAttributeOrGlobal(const std::string& name, const std::string& text);

/** Throws, naming the flag, unless the attribute ns3::Class::Attribute takes the flag's value. */
void CheckAgainstAttribute(const std::string& flag, double value, const std::string& attribute);

} // namespace pim

} // namespace ns3

#endif // PIM_FLAG_VALUES_H
