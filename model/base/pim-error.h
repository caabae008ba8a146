// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ERROR_H
#define PIM_ERROR_H

#include <sstream>
#include <stdexcept>

namespace ns3
{

/**
 * @ingroup pim
 *
 * What the module throws for bad input. The message names the value and the remedy. Unlike an
 * NS_ASSERT, the check is made in every build profile, and a program can catch the error.
 */
class PimError : public std::runtime_error
{
  public:
    /** The message is the parts, written one after the other. */
    template <typename... Parts>
    explicit PimError(const char* start, const Parts&... parts)
        : std::runtime_error(Join(start, parts...))
    {
    }

    /** The same, for a message that starts with a string. */
    template <typename... Parts>
    explicit PimError(const std::string& start, const Parts&... parts)
        : std::runtime_error(Join(start, parts...))
    {
    }

  private:
    template <typename... Parts>
    static std::string Join(const Parts&... parts)
    {
        std::ostringstream text;
        (text << ... << parts);
        return text.str();
    }
};

} // namespace ns3

#endif // PIM_ERROR_H
