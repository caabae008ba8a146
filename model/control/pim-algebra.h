// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ALGEBRA_H
#define PIM_ALGEBRA_H

#include "ns3/pim-matrix.h"

#include <cstdint>
#include <string>

namespace ns3
{

namespace pim
{

PimMatrix SelectRows(const PimMatrix& matrix, const std::vector<uint32_t>& rows);

void ScaleRow(PimMatrix& matrix, size_t row, double factor);

/** @return hd + h2 · diag(coefficients) · h1 */
PimMatrix CombineHops(const PimHops& hops, const std::vector<std::complex<double>>& coefficients);

/**
 * @param gains K×M, with each user's power and the noise scaled to 1
 * @param[out] sinrs of the users
 * @return M×K unit-norm MMSE combiners, applied without conjugation
 */
PimMatrix MakeCombiners(const PimMatrix& gains, std::vector<double>& sinrs);

/**
 * @return rows a_j such that the a_j · matrix are an orthonormal basis of the matrix's row space
 */
PimMatrix MakeRowBasis(const PimMatrix& matrix);

/** @return how alike two matrices are, from 0 to 1, whatever the phase of each row */
double GetCorrelation(const PimMatrix& a, const PimMatrix& b);

/** Throws unless a user's code returned one finite phase for each element. */
void CheckPhases(const std::vector<double>& phasesRad, size_t elements, const std::string& who);

} // namespace pim

} // namespace ns3

#endif // PIM_ALGEBRA_H
