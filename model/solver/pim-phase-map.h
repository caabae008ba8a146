// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PHASE_MAP_H
#define PIM_PHASE_MAP_H

#include "pim-solver.h"

#include "ns3/pim-split-matrix.h"

#include <optional>

namespace ns3
{

namespace pim::solver
{

/** @return whether an element takes any phase, and has the same amplitude at each */
inline bool
HasIdealPhases(const PimElement& element)
{
    return element.bits == 0 && element.amplitudes.size() == 1 && !element.response;
}

/** What a variable of the search stands for. */
enum class Role : uint8_t
{
    PHASE,
    TRANSMITTED_PHASE,
    SPLIT, //!< α: a STAR element reflects cos α of the amplitude, and transmits sin α.
    GAIN   //!< The logarithm of an amplitude gain.
};

/** The values that a variable can take. */
struct Domain
{
    Role role;
    uint32_t surface;
    double min{-INFINITY};
    double max{INFINITY};
    std::vector<double> states{}; //!< Rising. If there are any, only these.

    bool IsPhase() const
    {
        return role == Role::PHASE || role == Role::TRANSMITTED_PHASE;
    }
};

/**
 * What the search may choose, and the coefficients φ that the hardware makes of it.
 *
 * The variables are one phase for each group, and then whatever STAR and active surfaces add. The
 * solver calls them all phases. A coefficient belongs to a *path*: there is one for the reflection
 * of each element, and then one for the transmission of each STAR element.
 */
class PhaseMap
{
  public:
    PhaseMap(const PimProblem& problem, size_t elements);

    /** @return the number of variables */
    size_t GetSize() const
    {
        return m_domainOf.size();
    }

    size_t CountPaths() const
    {
        return m_phaseOf.size();
    }

    const Domain& GetDomain(size_t variable) const
    {
        return m_domains[m_domainOf[variable]];
    }

    bool IsDiscrete(size_t variable) const
    {
        return !GetDomain(variable).states.empty();
    }

    const std::vector<PimSurface>& GetSurfaces() const
    {
        return m_surfaces;
    }

    /** @return the paths that a variable acts on, as a range */
    std::pair<const uint32_t*, const uint32_t*> GetMembers(size_t variable) const
    {
        return {m_members.data() + m_firstMember[variable],
                m_members.data() + m_firstMember[variable + 1]};
    }

    /** @return the variable of the split, if this one is a phase of a coupled STAR surface */
    std::optional<size_t> FindCoupledSplit(size_t variable) const;

    bool HasDiscretePhases() const;
    bool HasContinuousPhases() const;
    bool HasVaryingAmplitude() const;
    bool HasResponses() const;

    /** @return whether some surface is STAR or active */
    bool IsLayered() const
    {
        return !m_layerOf.empty();
    }

    /** @return the subbands' distinct frequencies, or only one if the coefficients ignore it */
    const std::vector<double>& GetFrequenciesHz() const
    {
        return m_frequenciesHz;
    }

    /** @return a subband's index among those */
    size_t GetFrequency(size_t subband) const
    {
        return m_frequencyOf.empty() ? 0 : m_frequencyOf[subband];
    }

    /** @return one path's coefficient, at one of those frequencies */
    std::complex<double> GetCoefficient(size_t path,
                                        const PaddedVector& phases,
                                        size_t frequency) const;

    /** Sets row 0 to the coefficients of a setting, as PimElement::GetCoefficients gives them. */
    void SetCoefficients(const PimSetting& setting, std::vector<SplitMatrix>& reflections) const;

    /** Moves each variable to the nearest value that it can take. */
    void Quantize(PaddedVector& phases) const;

    /** Brings each split into its range, and turns the phases so that ideal elements act alike. */
    void FoldSplits(PaddedVector& phases) const;

    /** Gives the splits and the gains their first values; the splits' signs are kept. */
    void StartLayers(PaddedVector& phases, double gain) const;

    /** @return for each group the setting of its first element, with this gain if it has none */
    PaddedVector FromSetting(const PimSetting& setting, double gain = 1) const;

    /** @return for each element, the phase of its group, in [0, 2π) */
    std::vector<double> ToElements(const PaddedVector& phases) const;

    /** @return the setting, for variables that are within their domains */
    PimSetting ToSetting(PaddedVector phases) const;

    /**
     * Computes the coefficients.
     * @param phases the variables
     * @param flat whether to take ideal elements, with each surface's largest amplitude
     * @param phasors scratch, one for each variable
     * @param reflections for each frequency: φ in row 0; dφ/dθ in row 1, unless it is simply jφ;
     * and the derivative by the split or the gain in row 2, if there are any
     */
    void Apply(const PaddedVector& phases,
               bool flat,
               SplitMatrix& phasors,
               std::vector<SplitMatrix>& reflections) const;

    /**
     * The chain rule, from the coefficients to the variables.
     * @param reflections as Apply left them
     * @param byReflection for each frequency: ∂f/∂φ in row 0 and, if there are splits or gains,
     * what acts through the amplifiers' noise and load in row 1, as ∂f/∂|φ|²
     * @param slopes df/dθ
     * @param radial df/dr, if the variable's paths were scaled by r in the channel
     */
    void PullBack(const std::vector<SplitMatrix>& reflections,
                  const std::vector<SplitMatrix>& byReflection,
                  PaddedVector& slopes,
                  PaddedVector& radial) const;

  private:
    static constexpr double GAIN_LIMIT = 1e12; //!< Gains lie between this and its inverse.

    /** The consecutive paths by which waves leave one surface on one side. */
    struct PathRun
    {
        uint32_t surface;
        PimSide side;
        uint32_t first;        //!< Its first path.
        uint32_t firstElement; //!< Its surface's.
    };

    void ListFrequencies(const PimProblem& problem);

    /** Makes one phase for each group. */
    void AddPhases(const std::vector<uint32_t>& groups);

    /** Makes the paths and the variables that a STAR or active surface adds. */
    void AddLayer(PathRun reflected);

    /** Makes a variable for each group of a run, or one for all. @return that of each element */
    std::vector<uint32_t> AddVariables(const PathRun& run, Domain domain, bool isCommon);

    /** Lists the paths of each variable. */
    void ListMembers();

    const PathRun& FindRun(size_t path) const;

    /** @return the factor that a split or gain puts on a run's path, and its derivative */
    PimCoefficient GetLayerFactor(const PathRun& run, double value) const;

    std::vector<PimSurface> m_surfaces;
    std::vector<PimElement> m_flatElements; //!< Ideal, with each surface's largest amplitude.
    std::vector<PathRun> m_runs;
    std::vector<double> m_frequenciesHz;
    std::vector<uint32_t> m_frequencyOf; //!< Of each subband. Empty if there is only one.
    size_t m_elements;
    bool m_isIdeal; //!< No groups, and every coefficient is exp(jθ).

    std::vector<Domain> m_domains; //!< The first are those of each surface's phases.
    std::vector<uint32_t> m_domainOf;
    std::vector<uint32_t> m_phaseOf;                //!< The variable of each path's phase.
    std::vector<std::optional<uint32_t>> m_layerOf; //!< That of its split or gain.
    std::vector<uint32_t> m_members;                //!< The paths, ordered by variable.
    std::vector<uint32_t> m_firstMember;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PHASE_MAP_H
