// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WARNING_H
#define PIM_WARNING_H

#include <iostream>

namespace ns3
{

namespace pim
{

/** Tells the user of a doubtful set-up. Unlike NS_LOG_WARN, it does so in every build profile. */
template <typename... Parts>
void
Warn(const Parts&... parts)
{
    ((std::cerr << "Warning: ") << ... << parts) << std::endl;
}

} // namespace pim

} // namespace ns3

#endif // PIM_WARNING_H
