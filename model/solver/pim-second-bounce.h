// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SECOND_BOUNCE_H
#define PIM_SECOND_BOUNCE_H

#include "pim-solver.h"

#include "ns3/pim-split-matrix.h"

namespace ns3
{

namespace pim::solver
{

/** One subband's path over two mirrors, H2·diag(φ)·D·diag(φ)·H1, scaled as ScaledHops are. */
class SecondBounce
{
  public:
    /** The elements of the two mirrors begin at `from` and `to` in the hops. */
    SecondBounce(const PimHops& hops,
                 const PimMatrix& between,
                 size_t from,
                 size_t to,
                 double scale);

    /** Adds the path to a channel, for the row φ of all coefficients. */
    void AddTo(const SplitMatrix& reflections, SplitMatrix& channel) const;

    /** Adds what a change of one element's coefficient from that in φ does to the channel. */
    void AddChange(size_t element,
                   std::complex<double> change,
                   const SplitMatrix& reflections,
                   SplitMatrix& channel) const;

    /** The chain rule: adds ∂f/∂φ to the row byReflection, given byChannel = ∂f/∂H. */
    void AddDerivative(const SplitMatrix& byChannel,
                       const SplitMatrix& reflections,
                       SplitMatrix& byReflection) const;

    /** @return the product of the three hops' squared norms */
    double GetStrength() const;

  private:
    /** @return H2·diag(φ)·D, the hop from the first mirror to the users over the second */
    PimMatrix GetOnwardHop(const SplitMatrix& reflections) const;

    size_t m_from;
    size_t m_to;
    PimMatrix m_h1; //!< To the first mirror.
    PimMatrix m_between;
    PimMatrix m_h2; //!< From the second.
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_SECOND_BOUNCE_H
