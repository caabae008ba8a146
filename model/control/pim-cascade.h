// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CASCADE_H
#define PIM_CASCADE_H

#include "ns3/pim-paths.h"
#include "ns3/pim-solver.h"

namespace ns3
{

namespace pim
{

/** An active mirror at one setting. Powers are over the whole band; φ includes the gains. */
struct Amplifier
{
    double budgetW{0};
    double noiseW{0}; //!< At the input of each element.
    double efficiency{1};
    double idleOutputW{0};                    //!< Its amplified noise, noiseW · Σ|φ|².
    std::vector<PimMatrix> fromBaseStation{}; //!< A = diag(φ)·H1 in each subband.
    std::vector<PimMatrix> toUsers{};         //!< H2·diag(φ), with a row for each user's antenna.
    std::vector<PimMatrix> grams{};           //!< Aᴴ·A
};

/**
 * The hops through a controller's mirrors, with all else that turns a setting into a channel: the
 * elements, the users' sides, and the hops between the mirrors. Nothing is scaled.
 */
class Cascade
{
  public:
    /**
     * No path goes through the mirrors that are off.
     * @param hops as believed. If there are more than frequencies, they take those in turn.
     */
    Cascade(const std::vector<Ptr<PimMirror>>& mirrors,
            Paths& paths,
            const MirrorStates& states,
            const std::vector<PimHops>& hops,
            const std::vector<double>& frequenciesHz,
            uint32_t userAntennas);

    explicit Cascade(PimProblem problem);

    /** @return its subbands, frequencies, surfaces, hops between mirrors and users' antennas */
    const PimProblem& GetProblem() const;

    /** @return the index of a surface's first element */
    size_t GetFirstElement(size_t surface) const;

    bool HasStar() const;
    bool HasActive() const;

    /** @return whether each element has one coefficient, for all users and subbands, and no gain */
    bool IsPlain() const;

    /** @return the same with the rows of some users only */
    Cascade Select(const std::vector<uint32_t>& users) const;

    /** @return what each element multiplies a wave by, at the nearest setting that it can take */
    std::vector<std::complex<double>> GetCoefficients(const PimSetting& setting,
                                                      size_t subband,
                                                      PimSide side = PimSide::REFLECTED) const;

    /** @return the channel in each subband, at the nearest setting that the mirrors can take */
    std::vector<PimMatrix> GetGains(const PimSetting& setting) const;

    /** @return one for each active mirror */
    std::vector<Amplifier> GetAmplifiers(const PimSetting& setting) const;

  private:
    PimProblem m_problem;
};

/** @return an element's states, or else some phases that span its range */
std::vector<double> ListPhases(const PimElement& element);

/** @return PimSurface::userSides for some of its users, who may repeat */
std::vector<PimSide> SelectSides(const PimSurface& surface, const std::vector<uint32_t>& users);

} // namespace pim

} // namespace ns3

#endif // PIM_CASCADE_H
