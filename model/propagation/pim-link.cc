// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link.h"

#include "pim-true-channel.h"

#include "ns3/log.h"
#include "ns3/pim-vector.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimLink");

namespace pim
{

Link::Link(TrueChannel& trueChannel,
           EndpointState& from,
           EndpointState& to,
           const std::vector<double>& frequenciesHz)
    : m_trueChannel(trueChannel),
      m_from(from),
      m_to(to),
      m_frequenciesHz(frequenciesHz),
      m_direct(trueChannel.GetDirectHop(from, to, frequenciesHz))
{
    if (!trueChannel.LeavesOutPaths())
    {
        m_budget = {INFINITY, INFINITY};
        m_strongestBounce = INFINITY;
    }
}

const Link::Budget&
Link::GetBudget()
{
    if (std::isinf(m_budget.direct))
    {
        return m_budget;
    }
    MeanGains& means = *m_trueChannel.GetMeanGains();
    if (const uint64_t revision = means.GetRevision(m_from, m_to); revision != m_budgetRevision)
    {
        m_budgetRevision = revision;
        m_budget.direct = means.GetPowerGain(m_direct);
        const std::vector<double>& incident = means.GetAmplitudes(m_from, m_frequenciesHz);
        const std::vector<double>& reflected = means.GetAmplitudes(m_to, m_frequenciesHz);
        double amplitude = std::sqrt(m_budget.direct);
        m_strongestBounce = 0;
        for (size_t mirror = 0; mirror < incident.size(); ++mirror)
        {
            amplitude += incident[mirror] * reflected[mirror];
            m_strongestBounce = std::max(m_strongestBounce, incident[mirror] * reflected[mirror]);
        }
        m_budget.strongest = amplitude * amplitude;
        m_bounces.clear(); // Most would never be needed again, and none outlasts a turn of an end.
        NS_LOG_DEBUG("Between nodes " << m_from.end.node->GetId() << " and "
                                      << m_to.end.node->GetId() << ", the mean direct gain is "
                                      << 10 * std::log10(m_budget.direct)
                                      << " dB, and no mirror can give more than "
                                      << 20 * std::log10(m_strongestBounce) << " dB");
    }
    return m_budget;
}

double
Link::GetSlackM(double amplitude, double error) const
{
    // No ray's phase turns faster than 2π in a wavelength.
    const double radianM = LIGHT_SPEED_MPS / (2 * M_PI * m_frequenciesHz.back());
    return error > 0 ? std::min(radianM * error / amplitude, MeanGains::STEP_M) : 0;
}

const Link::Bounce&
Link::GetBounce(size_t mirror, const std::shared_ptr<const PimMirrorState>& state, double slackM)
{
    const auto [place, isNew] = m_bounces.try_emplace(mirror);
    Bounce& bounce = place->second;
    if (isNew)
    {
        bounce.incident = m_trueChannel.GetMirrorHop(m_from, mirror, m_frequenciesHz);
        bounce.reflected = m_trueChannel.GetMirrorHop(m_to, mirror, m_frequenciesHz);
    }
    if (!bounce.incident || !bounce.reflected)
    {
        return bounce;
    }
    // Another link may have refreshed a hop, which is no reason to multiply again.
    const uint64_t revision = std::max(m_trueChannel.GetRevision(*bounce.incident),
                                       m_trueChannel.GetRevision(*bounce.reflected));
    const double movedM = bounce.incidentAt.GetMotionM(m_from.end, bounce.incident->to->end) +
                          bounce.reflectedAt.GetMotionM(m_to.end, bounce.reflected->to->end);
    if (state == bounce.state && (revision == bounce.revision || movedM < slackM))
    {
        return bounce;
    }
    CheckState(*bounce.incident->to->end.mirror, *state);
    m_trueChannel.Update(*bounce.incident, slackM / 2);
    m_trueChannel.Update(*bounce.reflected, slackM / 2);
    bounce.state = state;
    bounce.revision = std::max(bounce.incident->revision, bounce.reflected->revision);
    bounce.incidentAt = bounce.incident->computedAt;
    bounce.reflectedAt = bounce.reflected->computedAt;
    bounce.gains.assign(m_frequenciesHz.size(), PimMatrix(m_to.GetSize(), m_from.GetSize()));
    AddBounce(*bounce.incident, *state, {{bounce.reflected, 0}}, bounce.gains);
    return bounce;
}

void
Link::AddBounces(const MirrorStates& states,
                 double error,
                 std::vector<PimMatrix>& sums,
                 size_t firstRow)
{
    const bool isExact = std::isinf(GetBudget().direct);
    if (!m_direct || m_strongestBounce <= error)
    {
        return;
    }
    MeanGains* means = m_trueChannel.GetMeanGains();
    const auto* incident = isExact ? nullptr : &means->GetAmplitudes(m_from, m_frequenciesHz);
    const auto* reflected = isExact ? nullptr : &means->GetAmplitudes(m_to, m_frequenciesHz);
    for (size_t mirror = 0; mirror < states.size(); ++mirror)
    {
        const double amplitude = isExact ? INFINITY : (*incident)[mirror] * (*reflected)[mirror];
        if (amplitude <= error || !states[mirror] || states[mirror]->coefficients.empty())
        {
            continue;
        }
        const auto& gains = GetBounce(mirror, states[mirror], GetSlackM(amplitude, error)).gains;
        for (size_t frequency = 0; frequency < gains.size(); ++frequency)
        {
            const PimMatrix& path = gains[frequency];
            std::complex<double>* sum = &sums[frequency](firstRow, 0);
            std::transform(path.GetData(),
                           path.GetData() + path.GetRows() * path.GetColumns(),
                           sum,
                           sum,
                           std::plus<>());
        }
    }
}

void
Link::AddTwoBounces(const MirrorStates& states)
{
    TwoBounces* twoBounces = m_trueChannel.GetTwoBounces();
    for (size_t mirror = 0; twoBounces && mirror < states.size(); ++mirror)
    {
        const bool reflects = states[mirror] && !states[mirror]->coefficients.empty();
        Hop* reflected = m_trueChannel.GetMirrorHop(m_to, mirror, m_frequenciesHz);
        if (const Hop* incident =
                reflects && reflected
                    ? twoBounces->GetIncident(m_from, mirror, states, m_frequenciesHz)
                    : nullptr)
        {
            m_trueChannel.Update(*reflected);
            AddBounce(*incident, *states[mirror], {{reflected, 0}}, m_sums);
        }
    }
}

const std::vector<PimMatrix>&
Link::GetGains(const MirrorStates& states, double error)
{
    if (!m_direct)
    {
        return m_sums;
    }
    m_trueChannel.Update(*m_direct, GetSlackM(std::sqrt(GetBudget().direct), error));
    if (m_strongestBounce <= error && m_direct->to == &m_to &&
        m_direct->gains.size() == m_frequenciesHz.size())
    {
        return m_direct->gains;
    }
    m_sums.resize(m_frequenciesHz.size(), PimMatrix(m_to.GetSize(), m_from.GetSize()));
    for (PimMatrix& sum : m_sums)
    {
        std::fill_n(sum.GetData(), sum.GetRows() * sum.GetColumns(), 0.0);
    }
    AddDirect(*m_direct, m_to, m_sums, 0);
    AddBounces(states, error, m_sums, 0);
    AddTwoBounces(states);
    return m_sums;
}

} // namespace pim

} // namespace ns3
