// Copyright (c) 2026 The pim project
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

PimMatrix SelectColumns(const PimMatrix& matrix, const std::vector<uint32_t>& columns);

PimMatrix Transpose(const PimMatrix& matrix);

PimMatrix Adjoint(const PimMatrix& matrix);

PimMatrix MultiplyMatrices(const PimMatrix& left, const PimMatrix& right);

/** @return the inner product of the same row of two matrices, the second one conjugated */
std::complex<double> MultiplyRows(const PimMatrix& a, const PimMatrix& b, size_t row);

void ScaleRow(PimMatrix& matrix, size_t row, double factor);

/** sum += factor · term. An empty sum counts as zeros. */
void AddScaled(PimMatrix& sum, const PimMatrix& term, double factor);

void AddToDiagonal(PimMatrix& matrix, double value);

/** Copies some consecutive rows in each subband. */
void CopyRows(const std::vector<PimMatrix>& from,
              size_t fromRow,
              std::vector<PimMatrix>& to,
              size_t toRow,
              size_t count);

/** @return the unit phasor with a value's phase; 1 for 0 */
inline std::complex<double>
ToUnitSize(std::complex<double> value)
{
    const double size = std::sqrt(std::norm(value));
    return size > 0 ? value / size : 1.0;
}

/** @return a row's squared norm */
double GetRowPower(const PimMatrix& matrix, size_t row);

/** @return a row's squared norm in each subband */
std::vector<double> GetRowPowers(const std::vector<PimMatrix>& gains, size_t row);

/** @return the mean of those */
double GetMeanRowPower(const std::vector<PimMatrix>& gains, size_t row);

/** @return the same, summed over a user's consecutive rows, one for each of its antennas */
double GetUserPower(const std::vector<PimMatrix>& gains, size_t user, size_t userAntennas);

/** @return the rows of all antennas of these users */
std::vector<uint32_t> ListAntennaRows(const std::vector<uint32_t>& users, size_t userAntennas);

/** @return the mean of log2(1 + SINR) over the subbands */
double GetCapacity(const std::vector<double>& sinrs);

/**
 * @param coefficients one row for all, or one for each of some equally long runs of the rows
 * @return h2 · diag(coefficients) · h1 in each subband, for these rows of h2
 */
std::vector<PimMatrix> GetReflections(const std::vector<PimHops>& hops,
                                      const std::vector<uint32_t>& rows,
                                      const PimMatrix& coefficients);

/** @return hd + h2 · diag(coefficients) · h1 in each subband */
std::vector<PimMatrix> CombineHops(const std::vector<PimHops>& hops,
                                   const std::vector<std::complex<double>>& coefficients);

/**
 * @param gains K×M, with each user's power and the noise scaled to 1
 * @param leakages what each user adds to the noise of the others, since its gains are not exact
 * @param[out] sinrs of the users
 * @return M×K unit-norm MMSE combiners, applied without conjugation
 */
PimMatrix MakeCombiners(const PimMatrix& gains,
                        const std::vector<double>& leakages,
                        std::vector<double>& sinrs);

/**
 * @return rows a_j such that the a_j · matrix are an orthonormal basis of the matrix's row space
 */
PimMatrix MakeRowBasis(const PimMatrix& matrix);

/**
 * @return orthonormal rows a_j such that the a_j · matrix are orthogonal, the strongest first: the
 * conjugates of the first left singular vectors
 */
PimMatrix FindStrongestDirections(const PimMatrix& matrix, size_t count);

/** @return matrix⁻¹ · columns */
PimMatrix SolvePositiveDefinite(const PimMatrix& matrix, const PimMatrix& columns);

/** @return W such that W · covariance · Wᴴ = I, for a positive definite covariance */
PimMatrix MakeWhitener(const PimMatrix& covariance);

/** @return how alike two matrices are, from 0 to 1, whatever the phase of each row */
double GetCorrelation(const PimMatrix& a, const PimMatrix& b);

/** Throws unless a user's code returned one finite phase for each element. */
void CheckPhases(const std::vector<double>& phasesRad, size_t elements, const std::string& who);

} // namespace pim

} // namespace ns3

#endif // PIM_ALGEBRA_H
