// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_FILE_H
#define PIM_ELEMENT_FILE_H

#include <complex>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** A table of an element's amplitude against its phase. */
struct PhaseTable
{
    /** They rise by less than a turn in all. Those of a limited range run from one end to the
     * other. */
    std::vector<double> phasesRad;

    std::vector<double> amplitudes; //!< At each of those phases.

    /** A gap is more than twice every other step, so the phases in it are out of reach. */
    bool isLimited{false};

    /** @return the amplitudes on an even grid around the circle, for PimElement::amplitudes */
    std::vector<double> Resample() const;

    /** @return the sentence with which a run says what a limited table reaches */
    std::string DescribeRange(const std::string& path) const;
};

PhaseTable ReadPhaseTable(const std::string& path);

/** One of the few states that an element can be in. */
struct MeasuredState
{
    std::vector<double> frequenciesHz;              //!< They rise. None: all frequencies are alike.
    std::vector<std::complex<double>> coefficients; //!< At each frequency, or one.
};

/**
 * @param source a table with a row for each state, a folder with a Touchstone file (.s1p or .ts)
 * for each state, or such files with commas between them
 * @return the states in the order of the rows or of the list. A folder's are sorted by name, with 2
 * before 10.
 */
std::vector<MeasuredState> ReadStates(const std::string& source);

/** @return the files that ReadStates reads, or none for an empty source */
std::vector<std::string> ListStateFiles(const std::string& source);

} // namespace pim

} // namespace ns3

#endif // PIM_ELEMENT_FILE_H
