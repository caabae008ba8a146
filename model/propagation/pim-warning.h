// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WARNING_H
#define PIM_WARNING_H

#include <iostream>
#include <set>
#include <string>

namespace ns3
{

class Object;

namespace pim
{

/** Tells the user of a doubtful set-up. Unlike NS_LOG_WARN, it does so in every build profile. */
template <typename... Parts>
void
Warn(const Parts&... parts)
{
    ((std::cerr << "Warning: ") << ... << parts) << std::endl;
}

/** Gives the first warning on each topic, and discards the others. */
class WarnOnce
{
  public:
    template <typename... Parts>
    void operator()(const std::string& topic, const Parts&... parts)
    {
        if (m_topics.insert(topic).second)
        {
            Warn(parts...);
        }
    }

  private:
    std::set<std::string> m_topics;
};

/** @return whether an attribute differs from the default that its class declares */
bool IsChanged(const Object& object, const std::string& attribute);

} // namespace pim

} // namespace ns3

#endif // PIM_WARNING_H
