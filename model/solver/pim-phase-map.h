// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PHASE_MAP_H
#define PIM_PHASE_MAP_H

#include "pim-solver.h"

#include "ns3/pim-split-matrix.h"

namespace ns3
{

namespace pim::solver
{

/**
 * What the search may choose, one phase for each group, and the reflection coefficients φ that the
 * hardware makes of it.
 */
class PhaseMap
{
  public:
    PhaseMap(const PimProblem& problem, size_t elements);

    /** @return the number of phases to choose */
    size_t GetSize() const
    {
        return m_bits.size();
    }

    /** @return the bits of a group's coarsest element, or 0 if all are continuous */
    uint32_t GetBits(size_t group) const
    {
        return m_bits[group];
    }

    /** @return the elements of a group, as a range */
    std::pair<const uint32_t*, const uint32_t*> GetMembers(size_t group) const
    {
        return {m_members.data() + m_firstMember[group],
                m_members.data() + m_firstMember[group + 1]};
    }

    bool HasDiscretePhases() const;
    bool HasContinuousPhases() const;
    bool HasVaryingAmplitude() const;

    /** @return the number of subbands if the coefficients depend on frequency, and otherwise 1 */
    size_t CountFrequencies() const
    {
        return m_frequenciesHz.size();
    }

    /** @return one element's reflection coefficient, at one of those frequencies */
    std::complex<double> Reflect(size_t element, double phaseRad, size_t frequency) const;

    /** Moves each phase to the nearest that its group can take. */
    void Quantize(PaddedVector& phases) const;

    /** @return for each group, the phase of its first element */
    PaddedVector FromElements(const std::vector<double>& phasesRad) const;

    /** @return for each element, the phase of its group, in [0, 2π) */
    std::vector<double> ToElements(const PaddedVector& phases) const;

    /**
     * Computes the reflection coefficients.
     * @param phases one for each group
     * @param flat whether to take each surface's largest amplitude at every phase
     * @param phasors scratch, one for each group
     * @param reflections for each frequency, φ in row 0 and, unless it is simply jφ, dφ/dθ in row 1
     */
    void Apply(const PaddedVector& phases,
               bool flat,
               SplitMatrix& phasors,
               std::vector<SplitMatrix>& reflections) const;

    /**
     * The chain rule, from byReflection = ∂f/∂φ to the groups.
     * @param reflections as Apply left them
     * @param byReflection for each frequency, a row of N entries
     * @param slopes df/dθ
     * @param radial df/dr, if the group's coefficients were scaled by r
     */
    void PullBack(const std::vector<SplitMatrix>& reflections,
                  const std::vector<SplitMatrix>& byReflection,
                  PaddedVector& slopes,
                  PaddedVector& radial) const;

  private:
    std::vector<PimSurface> m_surfaces;
    std::vector<PimSurface> m_flatSurfaces; //!< With their largest amplitudes at every phase.
    std::vector<double> m_frequenciesHz;
    bool m_isGrouped;
    bool m_isIdeal; //!< No groups, and every coefficient is exp(jθ).
    std::vector<uint32_t> m_surfaceOf;
    std::vector<uint32_t> m_groupOf;
    std::vector<uint32_t> m_members; //!< The elements, ordered by group.
    std::vector<uint32_t> m_firstMember;
    std::vector<uint8_t> m_bits;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PHASE_MAP_H
