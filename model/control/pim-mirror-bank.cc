// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mirror-bank.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

void
AddTiles(const PimMirror& mirror,
         uint32_t first,
         uint32_t groupSize,
         std::vector<std::vector<uint32_t>>& groups)
{
    const uint32_t rows = mirror.GetRows();
    const uint32_t columns = mirror.GetColumns();
    uint32_t height = 1;
    for (uint32_t tried = 2; tried <= std::min(rows, groupSize); ++tried)
    {
        if (groupSize % tried == 0 && (tried <= groupSize / tried || groupSize / height > columns))
        {
            height = tried;
        }
    }
    const uint32_t width = groupSize / height;
    const uint32_t across = (columns - 1) / width + 1;
    const size_t start = groups.size();
    groups.resize(start + static_cast<size_t>(across) * ((rows - 1) / height + 1));
    for (uint32_t element = 0; element < rows * columns; ++element)
    {
        const size_t tileRow = element / columns / height;
        groups[start + tileRow * across + element % columns / width].push_back(first + element);
    }
}

std::vector<double>
MakeBeam(const PimMirror& mirror, size_t beam)
{
    const size_t rows = mirror.GetRows();
    const size_t columns = mirror.GetColumns();
    const size_t rowTurns = beam / columns;
    const size_t columnTurns = beam % columns;
    std::vector<double> phasesRad;
    phasesRad.reserve(rows * columns);
    for (size_t row = 0; row < rows; ++row)
    {
        for (size_t column = 0; column < columns; ++column)
        {
            phasesRad.push_back(2 * M_PI *
                                (static_cast<double>(row * rowTurns) / rows +
                                 static_cast<double>(column * columnTurns) / columns));
        }
    }
    return phasesRad;
}

} // namespace

MirrorBank::MirrorBank(std::vector<Ptr<PimMirror>> mirrors,
                       Ptr<PimSpectrumLossModel> lossModel,
                       uint32_t groupSize)
    : m_mirrors(std::move(mirrors)),
      m_lossModel(lossModel),
      m_firsts{0},
      m_set(m_mirrors.size())
{
    const auto& all = m_lossModel->GetMirrors();
    for (const auto& mirror : m_mirrors)
    {
        m_places.push_back(std::find(all.begin(), all.end(), mirror) - all.begin());
        AddTiles(*mirror, m_firsts.back(), groupSize, m_groups);
        m_firsts.push_back(m_firsts.back() + mirror->GetElementCount());
    }
}

size_t
MirrorBank::GetElementCount() const
{
    return m_firsts.back();
}

bool
MirrorBank::IsEnabled() const
{
    return std::any_of(m_mirrors.begin(), m_mirrors.end(), [](const auto& mirror) {
        return mirror->IsEnabled();
    });
}

Time
MirrorBank::GetSwitchingDelay() const
{
    Time delay;
    for (const auto& mirror : m_mirrors)
    {
        delay = std::max(delay, mirror->GetSwitchingDelay());
    }
    return delay;
}

const std::vector<std::vector<uint32_t>>&
MirrorBank::GetGroups() const
{
    return m_groups;
}

PimProblem
MirrorBank::DescribeHardware() const
{
    PimProblem problem;
    for (const auto& mirror : m_mirrors)
    {
        problem.surfaces.push_back({mirror->GetElementCount(), mirror->GetElement()});
    }
    if (m_groups.size() < GetElementCount())
    {
        problem.groups.resize(GetElementCount());
        for (size_t group = 0; group < m_groups.size(); ++group)
        {
            for (uint32_t element : m_groups[group])
            {
                problem.groups[element] = group;
            }
        }
    }
    return problem;
}

void
MirrorBank::Mute(PimMatrix& h2) const
{
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        for (size_t user = 0; !m_mirrors[i]->IsEnabled() && user < h2.GetRows(); ++user)
        {
            std::fill_n(&h2(user, m_firsts[i]), m_mirrors[i]->GetElementCount(), 0.0);
        }
    }
}

Time
MirrorBank::SetPhases(const std::vector<double>& phasesRad)
{
    Time delay;
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        m_set[i] = m_mirrors[i]->SetPhases(
            {phasesRad.begin() + m_firsts[i], phasesRad.begin() + m_firsts[i + 1]});
        if (m_set[i] != m_mirrors[i]->GetState())
        {
            delay = std::max(delay, m_mirrors[i]->GetSwitchingDelay());
        }
    }
    return delay;
}

std::vector<double>
MirrorBank::GetPhases() const
{
    std::vector<double> phasesRad;
    for (const auto& state : GetOwnStates())
    {
        phasesRad.insert(phasesRad.end(), state->phasesRad.begin(), state->phasesRad.end());
    }
    return phasesRad;
}

MirrorStates
MirrorBank::GetOwnStates() const
{
    MirrorStates states = m_set;
    for (size_t i = 0; i < states.size(); ++i)
    {
        // Whether a mirror has power is no secret.
        if (!states[i] || states[i]->coefficients.empty() || !m_mirrors[i]->IsEnabled())
        {
            states[i] = m_mirrors[i]->GetState();
        }
    }
    return states;
}

MirrorStates
MirrorBank::GetAllStates() const
{
    MirrorStates states = m_lossModel->GetMirrorStates();
    const MirrorStates own = GetOwnStates();
    for (size_t i = 0; i < own.size(); ++i)
    {
        states[m_places[i]] = own[i];
    }
    return states;
}

std::vector<double>
MirrorBank::Sweep(size_t beams, const std::function<double(const MirrorStates&)>& score)
{
    std::vector<double> phasesRad = GetPhases();
    MirrorStates best = GetAllStates();
    double bestScore = score(best);
    for (size_t count = 0; count < beams; ++count)
    {
        const size_t i =
            std::upper_bound(m_firsts.begin(), m_firsts.end(), m_nextBeam) - m_firsts.begin() - 1;
        const auto beam = MakeBeam(*m_mirrors[i], m_nextBeam - m_firsts[i]);
        m_nextBeam = (m_nextBeam + 1) % GetElementCount();
        MirrorStates tried = best;
        tried[m_places[i]] = m_mirrors[i]->MakeState(beam);
        if (const double triedScore = score(tried); triedScore > bestScore)
        {
            bestScore = triedScore;
            best = tried;
            std::copy(beam.begin(), beam.end(), phasesRad.begin() + m_firsts[i]);
        }
    }
    return phasesRad;
}

} // namespace pim

} // namespace ns3
