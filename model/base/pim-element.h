// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_H
#define PIM_ELEMENT_H

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{
class SurfaceResponse;
} // namespace pim

/**
 * @ingroup pim
 *
 * How one element of a mirror reflects: the phases that it can take, and its amplitude at each. The
 * default is ideal, with any phase and no loss. PimMirror::GetElement makes one from a mirror's
 * attributes, and a PimSurface hands it to the solver.
 */
struct PimElement
{
    /** The phases are 2πi/2^bits, for 1 to 8 bits. 0 means continuous. */
    uint32_t bits{0};

    /**
     * The amplitude at the phases 2πi/size, losses included, linear in between.
     * One entry is an amplitude that does not depend on phase.
     */
    std::vector<double> amplitudes{1.0};

    /** @internal If it is set, it gives the coefficients in place of the amplitudes. */
    std::shared_ptr<const pim::SurfaceResponse> response{};

    /** @return the nearest phase that the element can take, in [0, 2π) */
    double Quantize(double phaseRad) const;

    /** @return the reflection coefficient at a phase */
    std::complex<double> Reflect(double phaseRad) const;
};

} // namespace ns3

#endif // PIM_ELEMENT_H
