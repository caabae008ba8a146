// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mirror-bank.h"

#include "ns3/pim-error.h"
#include "ns3/pim-tiling.h"
#include "ns3/pim-true-channel.h"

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
         bool columnTiles,
         std::vector<std::vector<uint32_t>>& groups)
{
    const uint32_t rows = mirror.GetRows();
    const uint32_t columns = mirror.GetColumns();
    const uint32_t height = Tiling{groupSize, columnTiles}.GetHeight(mirror);
    const uint32_t width = groupSize / height;
    const uint32_t across = (columns - 1) / width + 1;
    const size_t start = groups.size();
    const size_t polarisations = mirror.GetPolarizationCount(); // Each has tiles of its own.
    groups.resize(start + polarisations * across * ((rows - 1) / height + 1));
    for (uint32_t element = 0, count = mirror.GetElementCount(); element < count; ++element)
    {
        const size_t place = element / polarisations;
        const size_t tile = place / columns / height * across + place % columns / width;
        groups[start + tile * polarisations + element % polarisations].push_back(first + element);
    }
}

/** With two polarisations, the beams come twice: the second time, the two have opposite signs. */
std::vector<double>
MakeBeam(const PimMirror& mirror, size_t beam)
{
    const size_t rows = mirror.GetRows();
    const size_t columns = mirror.GetColumns();
    const size_t rowTurns = beam / columns % rows;
    const size_t columnTurns = beam % columns;
    std::vector<double> phasesRad;
    phasesRad.reserve(mirror.GetElementCount());
    for (size_t row = 0; row < rows; ++row)
    {
        for (size_t column = 0; column < columns; ++column)
        {
            phasesRad.push_back(2 * M_PI *
                                (static_cast<double>(row * rowTurns) / rows +
                                 static_cast<double>(column * columnTurns) / columns));
            if (mirror.GetPolarizationCount() == 2)
            {
                phasesRad.push_back(phasesRad.back() + (beam < rows * columns ? 0 : M_PI));
            }
        }
    }
    return phasesRad;
}

bool
IsPlate(const PimMirror& mirror)
{
    return !mirror.IsEnabled() && mirror.GetState()->isPlate;
}

size_t
CountOwnBeams(const PimMirror& mirror)
{
    return IsPlate(mirror) ? 0 : size_t{mirror.GetElementCount()} * (mirror.IsStar() ? 2 : 1);
}

} // namespace

MirrorBank::MirrorBank(std::vector<Ptr<PimMirror>> mirrors,
                       std::shared_ptr<const TrueChannel> trueChannel,
                       uint32_t groupSize,
                       bool columnTiles)
    : m_mirrors(std::move(mirrors)),
      m_trueChannel(trueChannel),
      m_firsts{0},
      m_set(m_mirrors.size())
{
    for (const auto& mirror : m_mirrors)
    {
        m_places.push_back(m_trueChannel->FindMirror(mirror));
        AddTiles(*mirror, m_firsts.back(), groupSize, columnTiles, m_groups);
        m_rows.push_back(mirror->GetRows());
        m_firsts.push_back(m_firsts.back() + mirror->GetElementCount());
    }
}

size_t
MirrorBank::GetMirrorCount() const
{
    return m_mirrors.size();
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

std::vector<std::vector<uint32_t>>
MirrorBank::GetTrainedGroups() const
{
    std::vector<std::vector<uint32_t>> groups;
    size_t mirror = 0;
    for (const std::vector<uint32_t>& group : m_groups)
    {
        mirror += group.front() >= m_firsts[mirror + 1];
        if (!IsPlate(*m_mirrors[mirror]))
        {
            groups.push_back(group);
        }
    }
    return groups;
}

std::vector<uint32_t>
MirrorBank::ListGroupOfEach() const
{
    std::vector<uint32_t> groups(m_groups.size() < GetElementCount() ? GetElementCount() : 0);
    for (size_t group = 0; group < m_groups.size() && !groups.empty(); ++group)
    {
        for (uint32_t element : m_groups[group])
        {
            groups[element] = group;
        }
    }
    return groups;
}

size_t
MirrorBank::CountActive() const
{
    return std::count_if(m_mirrors.begin(), m_mirrors.end(), [](const auto& mirror) {
        return mirror->IsActive() && mirror->IsEnabled();
    });
}

bool
MirrorBank::HasTwoBounces() const
{
    return m_trueChannel->HasTwoBounces() && m_mirrors.size() > 1;
}

std::vector<uint64_t>
MirrorBank::ListHardware() const
{
    std::vector<uint64_t> hardware;
    for (const auto& mirror : m_mirrors)
    {
        hardware.insert(hardware.end(), {mirror->IsEnabled(), mirror->GetHardwareRevision()});
    }
    return hardware;
}

Hops
MirrorBank::GetHops(Paths& paths) const
{
    return paths.GetHops(m_mirrors, GetAllStates());
}

Cascade
MirrorBank::MakeCascade(Paths& paths,
                        const Hops& hops,
                        const std::vector<double>& frequenciesHz,
                        uint32_t userAntennas) const
{
    return {m_mirrors, paths, GetAllStates(), *hops, frequenciesHz, userAntennas};
}

void
MirrorBank::CheckShapes() const
{
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        const PimMirror& mirror = *m_mirrors[i];
        const size_t elements = m_firsts[i + 1] - m_firsts[i];
        if (mirror.GetRows() != m_rows[i] || mirror.GetElementCount() != elements)
        {
            throw PimError(
                "A mirror was installed with ",
                m_rows[i],
                " x ",
                elements / m_rows[i],
                " elements and now has ",
                mirror.GetRows(),
                " x ",
                mirror.GetElementCount() / mirror.GetRows(),
                ". Do not resize a mirror that is in use: set Rows, Columns and Polarization "
                "before Install.");
        }
    }
}

PimSetting
MirrorBank::GetPart(const PimSetting& setting, size_t mirror) const
{
    return setting.Slice(m_firsts[mirror], m_firsts[mirror + 1] - m_firsts[mirror]);
}

Time
MirrorBank::SetSetting(const PimSetting& setting)
{
    Time delay;
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        if (IsPlate(*m_mirrors[i]))
        {
            continue;
        }
        m_set[i] = m_mirrors[i]->SetSetting(GetPart(setting, i));
        if (m_set[i] != m_mirrors[i]->GetState())
        {
            delay = std::max(delay, m_mirrors[i]->GetSwitchingDelay());
        }
    }
    return delay;
}

void
MirrorBank::Release()
{
    m_set.assign(m_set.size(), nullptr);
}

PimSetting
MirrorBank::GetSetting() const
{
    PimSetting setting;
    for (const auto& state : GetOwnStates())
    {
        setting.Append(state->setting);
    }
    return setting;
}

PimSetting
MirrorBank::DrawSetting(UniformRandomVariable& uniform) const
{
    PimSetting setting;
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        // Rounding to a limited reach would heap the phases up at its ends.
        const PimElement element = m_mirrors[i]->GetElement();
        const auto [firstRad, spanRad, statesRad] =
            element.response ? element.GetReach() : PimReach();
        while (setting.phasesRad.size() < m_firsts[i + 1])
        {
            setting.phasesRad.push_back(
                statesRad.empty() ? uniform.GetValue(firstRad, firstRad + spanRad)
                                  : statesRad[uniform.GetInteger(0, statesRad.size() - 1)]);
        }
    }
    return setting;
}

MirrorStates
MirrorBank::GetOwnStates() const
{
    CheckShapes();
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
MirrorBank::GetTrueStates() const
{
    return m_trueChannel->GetMirrorStates();
}

MirrorStates
MirrorBank::AddOtherStates(const MirrorStates& own) const
{
    MirrorStates states = GetTrueStates();
    for (size_t i = 0; i < own.size(); ++i)
    {
        states[m_places[i]] = own[i];
    }
    return states;
}

MirrorStates
MirrorBank::GetAllStates() const
{
    return AddOtherStates(GetOwnStates());
}

MirrorStates
MirrorBank::GetAllStates(const PimSetting& setting) const
{
    CheckShapes();
    MirrorStates own;
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        own.push_back(m_mirrors[i]->MakeStateFor(GetPart(setting, i)));
    }
    return AddOtherStates(own);
}

size_t
MirrorBank::CountBeams() const
{
    size_t beams = 0;
    for (const auto& mirror : m_mirrors)
    {
        beams += CountOwnBeams(*mirror);
    }
    return beams;
}

PimSetting
MirrorBank::WithBeam(const PimSetting& setting, size_t beam) const
{
    PimSetting turned;
    size_t firstBeam = 0;
    for (size_t i = 0; i < m_mirrors.size(); ++i)
    {
        const PimMirror& mirror = *m_mirrors[i];
        PimSetting own = GetPart(setting, i);
        if (beam >= firstBeam && beam < firstBeam + CountOwnBeams(mirror))
        {
            const size_t elements = mirror.GetElementCount();
            own.phasesRad = MakeBeam(mirror, (beam - firstBeam) % elements);
            own.transmittedPhasesRad.clear();
            own.transmittedShares.assign(mirror.IsStar() ? elements : 0,
                                         beam - firstBeam >= elements);
        }
        turned.Append(mirror.IsStar() ? mirror.GetElement().Realize(own) : own);
        firstBeam += CountOwnBeams(mirror);
    }
    return turned;
}

} // namespace pim

} // namespace ns3
