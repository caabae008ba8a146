// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCALED_HOPS_H
#define PIM_SCALED_HOPS_H

#include "ns3/pim-matrix.h"
#include "ns3/pim-split-matrix.h"

namespace ns3
{

namespace pim::solver
{

/** The sizes of a problem. */
struct Shape
{
    size_t rows;     //!< Of H: one for each antenna of each user.
    size_t antennas; //!< M
    size_t elements; //!< N
};

/** @return the sizes that the hops imply; whether they agree is not checked */
Shape GetShape(const PimHops& hops);

/**
 * One subband's hops, scaled so that the budget and the noise are both 1, and laid out so that each
 * pass reads them once, in order. Threads share it; each brings scratch rows of its own.
 */
class ScaledHops
{
  public:
    /** The rows of the scratch matrix, which has M columns and should stay in the first cache. */
    static constexpr size_t BLOCK = 32;

    /** @param scale √(Pmax/σ²) */
    ScaledHops(const PimHops& hops, double scale);

    /** channel = Hd + H2·diag(φ)·H1, for the row φ of reflection coefficients */
    void Combine(const SplitMatrix& reflections, SplitMatrix& scratch, SplitMatrix& channel) const;

    /** Adds what a change of one element's coefficient does to the channel, which has rank one. */
    void AddChange(size_t element,
                   std::complex<double> change,
                   SplitMatrix& scratch,
                   SplitMatrix& channel) const;

    /** The chain rule: adds ∂f/∂φ to the row byReflection, given byChannel = ∂f/∂H. */
    void AddDerivative(const SplitMatrix& byChannel,
                       SplitMatrix& scratch,
                       SplitMatrix& byReflection) const;

    /**
     * @param gain the largest magnitude of a coefficient
     * @return for each row, a bound on its SNR with all the power; tight if H1 has rank one
     */
    std::vector<double> BoundSnrs(double gain) const;

  private:
    /** Adds the paths through at most BLOCK elements with the coefficients re + j·im. */
    void AddPaths(size_t first,
                  size_t count,
                  const double* re,
                  const double* im,
                  SplitMatrix& scratch,
                  SplitMatrix& channel) const;

    Shape m_shape;
    SplitMatrix m_h1;
    std::vector<double> m_h2; //!< [element][user][real, imaginary]
    SplitMatrix m_hd;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_SCALED_HOPS_H
