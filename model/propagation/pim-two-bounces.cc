// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-two-bounces.h"

#include "pim-true-channel.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-state-coefficients.h"

namespace ns3
{

namespace pim
{

namespace
{

/** @return a matrix's transpose, with each of its new columns multiplied by a factor, if any */
PimMatrix
TransposeScaled(const PimMatrix& matrix, const std::vector<std::complex<double>>& factors = {})
{
    PimMatrix transposed(matrix.GetColumns(), matrix.GetRows());
    for (size_t row = 0; row < matrix.GetRows(); ++row)
    {
        for (size_t column = 0; column < matrix.GetColumns(); ++column)
        {
            transposed(column, row) =
                factors.empty() ? matrix(row, column) : Multiply(matrix(row, column), factors[row]);
        }
    }
    return transposed;
}

/** Adds D·diag(φ)·H1 of the first of two mirrors to the sum of each frequency. */
void
AddFirstBounce(const Hop& incident,
               const PimMirrorState& state,
               const Hop& between,
               std::vector<PimMatrix>& sums)
{
    std::vector<std::complex<double>> scratch;
    for (size_t frequency = 0; frequency < sums.size(); ++frequency)
    {
        const double frequencyHz = (*incident.frequenciesHz)[frequency];
        const PimMatrix leaving =
            TransposeScaled(incident.At(frequency),
                            GetCoefficients(state, frequencyHz, PimSide::REFLECTED, scratch));
        const PimMatrix& gains = between.At(frequency);
        PimMatrix& sum = sums[frequency];
        // D is by far the largest, so it is never transposed.
        if (between.from == incident.to)
        {
            MultiplyAdd(gains.GetData(),
                        TransposeScaled(leaving).GetData(),
                        sum.GetData(),
                        sum.GetRows(),
                        gains.GetColumns(),
                        sum.GetColumns());
            continue;
        }
        PimMatrix transposed = TransposeScaled(sum);
        MultiplyAdd(leaving.GetData(),
                    gains.GetData(),
                    transposed.GetData(),
                    sum.GetColumns(),
                    gains.GetRows(),
                    sum.GetRows());
        sum = TransposeScaled(transposed);
    }
}

} // namespace

TwoBounces::TwoBounces(TrueChannel& trueChannel, std::vector<const EndpointState*> mirrors)
    : m_trueChannel(trueChannel),
      m_mirrors(std::move(mirrors))
{
    for (size_t a = 0; a < m_mirrors.size(); ++a)
    {
        const PimHopEnd& end = m_mirrors[a]->end;
        for (size_t b = 0; b < m_mirrors.size(); ++b)
        {
            if (ArePartners(a, b) && end.mirror->GetKind() != PimSurfaceKind::PASSIVE)
            {
                throw PimError("TwoBounces is for passive mirrors, and that on node ",
                               end.node->GetId(),
                               end.mirror->IsStar() ? " is a STAR mirror" : " is active",
                               ". Set its Kind to Passive, or turn TwoBounces off.");
            }
            if (ArePartners(a, b) && a < b)
            {
                m_elementPairs += uint64_t{m_mirrors[a]->GetSize()} * m_mirrors[b]->GetSize();
            }
        }
    }
    const PimLinkModel& model = *trueChannel.GetLinkModel();
    if (HasPairs() && !model.HasHopsBetweenMirrors())
    {
        throw PimError("TwoBounces needs the hops between mirrors, which ",
                       model.GetInstanceTypeId().GetName(),
                       " does not have. Turn it off, or use another link model.");
    }
}

bool
TwoBounces::HasPairs() const
{
    return m_elementPairs > 0;
}

bool
TwoBounces::ArePartners(size_t a, size_t b) const
{
    return a != b && m_mirrors[a]->cell == m_mirrors[b]->cell &&
           (m_mirrors[a]->cell || m_trueChannel.GetLinkModel()->HasGeometry());
}

const Hop&
TwoBounces::GetHop(size_t a, size_t b, const std::vector<double>& frequenciesHz)
{
    if (m_elementPairs > MAX_GAINS / frequenciesHz.size())
    {
        throw PimError("TwoBounces would keep ",
                       m_elementPairs,
                       " pairs of elements at ",
                       frequenciesHz.size(),
                       " frequencies, and the limit on their product is ",
                       MAX_GAINS,
                       ". Use fewer elements or subbands, or a coarser FrequencyResolution.");
    }
    Hop& hop = m_trueChannel.GetHopBetween(a, b, frequenciesHz);
    m_trueChannel.Update(hop);
    return hop;
}

std::vector<PimMatrix>
TwoBounces::GetGains(size_t from, size_t to, const std::vector<double>& frequenciesHz)
{
    const Hop& hop = GetHop(from, to, frequenciesHz);
    std::vector<PimMatrix> gains;
    for (size_t frequency = 0; frequency < frequenciesHz.size() && !hop.gains.empty(); ++frequency)
    {
        gains.push_back(hop.from == m_mirrors[from] ? hop.At(frequency)
                                                    : TransposeScaled(hop.At(frequency)));
    }
    return gains;
}

const Hop*
TwoBounces::GetIncident(EndpointState& sender,
                        size_t mirror,
                        const MirrorStates& states,
                        const std::vector<double>& frequenciesHz)
{
    MirrorStates partners;
    std::vector<std::pair<const Hop*, const Hop*>> routes;
    uint64_t revision = 0;
    for (size_t first = 0; first < states.size(); ++first)
    {
        if (!ArePartners(first, mirror) || !states[first] || states[first]->coefficients.empty())
        {
            continue;
        }
        if (Hop* incident = m_trueChannel.GetMirrorHop(sender, first, frequenciesHz))
        {
            m_trueChannel.Update(*incident);
            CheckState(*m_mirrors[first]->end.mirror, *states[first]);
            routes.emplace_back(incident, &GetHop(first, mirror, frequenciesHz));
            partners.push_back(states[first]);
            revision = std::max({revision, incident->revision, routes.back().second->revision});
        }
    }
    if (routes.empty())
    {
        return nullptr;
    }
    Incident& kept = m_incident[{&sender, mirror, &frequenciesHz}];
    if (kept.states != partners || kept.hop.revision != revision)
    {
        kept.hop = {&sender, m_mirrors[mirror], &frequenciesHz, false, revision};
        kept.hop.gains.assign(frequenciesHz.size(),
                              PimMatrix(m_mirrors[mirror]->GetSize(), sender.GetSize()));
        for (size_t i = 0; i < routes.size(); ++i)
        {
            const auto [incident, between] = routes[i];
            if (!incident->gains.empty() && !between->gains.empty())
            {
                AddFirstBounce(*incident, *partners[i], *between, kept.hop.gains);
            }
        }
        kept.states = std::move(partners);
    }
    return &kept.hop;
}

} // namespace pim

} // namespace ns3
