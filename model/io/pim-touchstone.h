// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TOUCHSTONE_H
#define PIM_TOUCHSTONE_H

#include <complex>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** What a Touchstone file says of a passive network with one port. */
struct OnePort
{
    std::vector<double> frequenciesHz;             //!< They rise, and there is at least one.
    std::vector<std::complex<double>> reflections; //!< S11 at each, of a magnitude up to 1.
    double referenceOhm{50};
};

/**
 * Reads the text of a Touchstone file of version 1.0 to 2.1. Z and Y parameters become S11 against
 * the file's reference resistance. Errors name the line.
 */
OnePort ParseTouchstone(const std::string& text);

} // namespace pim

} // namespace ns3

#endif // PIM_TOUCHSTONE_H
