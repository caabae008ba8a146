// SPDX-License-Identifier: GPL-2.0-only

#include "pim-knowledge.h"

#include "pim-algebra.h"

#include "ns3/simulator.h"

#include <cmath>

namespace ns3
{

namespace pim
{

Knowledge::Knowledge(std::shared_ptr<const CellSetup> cell,
                     std::shared_ptr<Paths> paths,
                     const Settings& settings,
                     Ptr<NormalRandomVariable> errors)
    : m_cell(std::move(cell)),
      m_paths(std::move(paths)),
      m_settings(settings),
      m_errors(errors)
{
}

Time
Knowledge::GetPilotTime() const
{
    // Orthogonal pilots need a symbol for each user in each subband.
    const double needed = m_cell->users.GetN() * m_cell->frequenciesHz.size();
    const double symbols = m_cell->bandwidthHz * m_settings.pilotDuration.GetSeconds();
    return m_settings.pilotDuration * static_cast<int64_t>(std::ceil(needed / symbols));
}

double
Knowledge::GetErrorVariance() const
{
    if (!m_settings.estimated)
    {
        return 0;
    }
    const double symbols =
        m_cell->bandwidthHz * GetPilotTime().GetSeconds() / m_cell->frequenciesHz.size();
    const double powerW = m_cell->uplinkPowerW * std::pow(10, m_settings.pilotBoostDb / 10);
    return m_cell->uplinkNoiseW / (powerW * symbols); // Least squares.
}

void
Knowledge::Observe(const MirrorStates& states)
{
    if (m_settings.delay.IsZero())
    {
        return;
    }
    m_history.emplace_back(Simulator::Now(), m_paths->GetHops(m_cell->mirrors, states));
    while (m_history.size() > 1 && m_history[1].first + m_settings.delay <= Simulator::Now())
    {
        m_history.pop_front();
    }
}

Gains
Knowledge::GetGains(const MirrorStates& states, const MirrorStates& own)
{
    if (m_history.empty() && !m_settings.estimated)
    {
        return m_paths->GetGains(states);
    }
    auto gains = std::make_shared<std::vector<PimMatrix>>();
    if (m_history.empty())
    {
        *gains = *m_paths->GetGains(states);
    }
    else
    {
        std::vector<std::complex<double>> coefficients;
        for (size_t i = 0; i < own.size(); ++i)
        {
            const size_t end = coefficients.size() + m_cell->mirrors[i]->GetElementCount();
            coefficients.insert(coefficients.end(),
                                own[i]->coefficients.begin(),
                                own[i]->coefficients.end());
            coefficients.resize(end); // A mirror that is off has none.
        }
        for (const PimHops& hops : *m_history.front().second)
        {
            gains->push_back(CombineHops(hops, coefficients));
        }
    }
    for (PimMatrix& subband : *gains)
    {
        AddErrors(subband, GetErrorVariance());
    }
    return gains;
}

Hops
Knowledge::GetHops(const MirrorStates& states, const std::vector<std::vector<uint32_t>>& groups)
{
    Hops truth =
        m_history.empty() ? m_paths->GetHops(m_cell->mirrors, states) : m_history.front().second;
    if (!m_settings.estimated)
    {
        return truth;
    }
    // Orthogonal patterns let every round count for every group.
    const double variance = GetErrorVariance() / (groups.size() + 1);
    auto estimate = std::make_shared<std::vector<PimHops>>(*truth);
    for (PimHops& hops : *estimate)
    {
        AddErrors(hops.hd, variance);
        for (const auto& group : groups)
        {
            // h1 is known, so only the error within the span of the group's rows of it survives.
            const PimMatrix basis = MakeRowBasis(SelectRows(hops.h1, group));
            for (size_t user = 0; user < hops.h2.GetRows(); ++user)
            {
                for (size_t direction = 0; direction < basis.GetRows(); ++direction)
                {
                    const auto error = DrawError(variance);
                    for (size_t i = 0; i < group.size(); ++i)
                    {
                        hops.h2(user, group[i]) += error * basis(direction, i);
                    }
                }
            }
        }
    }
    return estimate;
}

std::complex<double>
Knowledge::DrawError(double variance)
{
    return std::sqrt(variance / 2) *
           std::complex<double>{m_errors->GetValue(0, 1), m_errors->GetValue(0, 1)};
}

void
Knowledge::AddErrors(PimMatrix& matrix, double variance)
{
    for (size_t i = 0; variance > 0 && i < matrix.GetRows() * matrix.GetColumns(); ++i)
    {
        matrix.GetData()[i] += DrawError(variance);
    }
}

} // namespace pim

} // namespace ns3
