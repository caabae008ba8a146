// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mean-gains.h"

#include "pim-ray-link-model.h"
#include "pim-true-channel.h"

#include "ns3/isotropic-antenna-model.h"

#include <algorithm>
#include <numeric>

namespace ns3
{

namespace pim
{

namespace
{

/** @return the share of the amplitude that an element adds to a beam, over all wanted phases */
double
GetBeamAmplitude(PimElement element, double frequencyHz)
{
    if (element.response)
    {
        constexpr size_t samples = 64;
        PimSetting wanted;
        for (size_t i = 0; i < samples; ++i)
        {
            wanted.phasesRad.push_back(2 * M_PI * (i + 0.5) / samples);
        }
        element.kind = PimSurfaceKind::PASSIVE;
        const auto coefficients = element.GetCoefficients(element.Realize(wanted), frequencyHz);
        std::complex<double> sum;
        for (size_t i = 0; i < samples; ++i)
        {
            sum += coefficients[i] * std::polar(1.0, -wanted.phasesRad[i]);
        }
        return std::abs(sum) / samples;
    }
    const std::vector<double>& amplitudes = element.amplitudes;
    const double mean =
        std::accumulate(amplitudes.begin(), amplitudes.end(), 0.0) / amplitudes.size();
    const double halfStepRad = M_PI / (1U << element.bits);
    return element.bits == 0 ? mean : mean * std::sin(halfStepRad) / halfStepRad;
}

/** @return the mean power gain of a mirror's amplifiers as they are set, or 1 without any */
double
GetAmplification(const PimMirror& mirror)
{
    if (!mirror.IsActive())
    {
        return 1;
    }
    const auto state = mirror.GetState();
    const std::vector<double>& gains = state->setting.gains;
    return std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0) / gains.size();
}

/** @return the power gain of a user whose antennas have the same in all directions */
std::optional<double>
GetIsotropicGain(const PimHopEnd& end)
{
    if (!end.array)
    {
        return 1;
    }
    if (end.isBaseStation ||
        !DynamicCast<const IsotropicAntennaModel>(end.array->GetAntennaElement()))
    {
        return std::nullopt;
    }
    const Field field = GetFields(end, {1, 0, 0}, Slant::KEEP)[0];
    return field.theta * field.theta + field.phi * field.phi;
}

} // namespace

MeanGains::MeanGains(TrueChannel& trueChannel,
                     Ptr<RayLinkModel> model,
                     std::vector<const EndpointState*> mirrors)
    : m_trueChannel(trueChannel),
      m_model(model),
      m_mirrors(std::move(mirrors)),
      m_mirrorsRevision(trueChannel.GetLayout())
{
}

MeanGains::~MeanGains() = default;

void
MeanGains::NoteMove(EndpointState& state)
{
    if (CalculateDistance(state.end.position, state.lastStep) >= STEP_M)
    {
        state.lastStep = state.end.position;
        state.steppedAt = state.movedAt;
        m_mirrorsRevision = state.end.mirror ? state.movedAt : m_mirrorsRevision;
    }
}

void
MeanGains::NoteBlock(uint64_t revision)
{
    m_mirrorsRevision = revision;
}

uint64_t
MeanGains::GetRevision(const EndpointState& a, const EndpointState& b) const
{
    return std::max({a.steppedAt, b.steppedAt, m_mirrorsRevision});
}

double
MeanGains::GetPowerGain(Hop* hop)
{
    if (!hop)
    {
        return 0;
    }
    if (const uint64_t revision = GetRevision(*hop->from, *hop->to); hop->meanRevision != revision)
    {
        m_trueChannel.PrepareToAsk(*hop);
        const PimHopEnd& from = hop->from->end;
        const PimHopEnd& to = hop->to->end;
        // Between isotropic antennas the rays' directions do not matter, so none are drawn.
        hop->meanGain = from.array || to.array || to.mirror ? m_model->GetMeanPowerGain(from, to)
                                                            : m_model->GetPathGain(from, to);
        hop->meanRevision = revision;
    }
    return hop->meanGain;
}

const std::vector<double>&
MeanGains::GetAmplitudes(EndpointState& state, const std::vector<double>& frequenciesHz)
{
    Amplitudes& kept = m_amplitudes[&state];
    if (kept.revision == GetRevision(state, state))
    {
        return kept.byMirror;
    }
    kept.byMirror.assign(m_mirrors.size(), 0);
    const std::optional<double> isotropicGain = GetIsotropicGain(state.end);
    for (size_t mirror = 0; mirror < m_mirrors.size(); ++mirror)
    {
        Hop* hop = m_trueChannel.GetMirrorHop(state, mirror, frequenciesHz);
        const PimHopEnd& end = m_mirrors[mirror]->end;
        double gain = 0;
        if (hop && !isotropicGain)
        {
            gain = GetPowerGain(hop);
        }
        else if (hop) // There are too many of these to draw rays for. No element gains more.
        {
            m_trueChannel.PrepareToAsk(*hop);
            gain = *isotropicGain * m_model->GetPathGain(state.end, end) *
                   std::pow(ElementPattern(end, m_model->GetFrequency()).GetBroadside().GetLength(),
                            2);
        }
        kept.byMirror[mirror] = std::sqrt(end.offsets.size() * gain * end.mirror->GetMaxGain());
    }
    kept.revision = GetRevision(state, state);
    return kept.byMirror;
}

double
MeanGains::GetTunedGain(EndpointState& a,
                        EndpointState& b,
                        size_t mirror,
                        const std::vector<double>& frequenciesHz,
                        double least,
                        const Tiling& tiling)
{
    const double bound =
        GetAmplitudes(a, frequenciesHz)[mirror] * GetAmplitudes(b, frequenciesHz)[mirror];
    if (bound * bound <= least)
    {
        return 0;
    }
    const PimMirror& hardware = *m_mirrors[mirror]->end.mirror;
    Hop* incident = m_trueChannel.GetMirrorHop(a, mirror, frequenciesHz);
    Hop* reflected = m_trueChannel.GetMirrorHop(b, mirror, frequenciesHz);
    const auto multiply = [](const PowerGains& first, const PowerGains& second) {
        return PowerGains{first[0] * second[0], first[1] * second[1]};
    };
    const auto getWhole = [&](Hop* hop) {
        const double kept = GetPowerGain(hop);
        return hardware.GetPolarizationCount() == 1
                   ? PowerGains{kept, 0}
                   : m_model->GetMeanPowerGains(hop->from->end, hop->to->end);
    };
    const PowerGains whole = multiply(getWhole(incident), getWhole(reflected));
    const PowerGains sight = multiply(m_model->GetSightPowerGains(a.end, incident->to->end),
                                      m_model->GetSightPowerGains(b.end, reflected->to->end));
    // Between single polarisations, the mirror's two add up in phase. An end with two gets the sum
    // of their powers, whatever the phases.
    const double apart = sight[0] + sight[1];
    const bool addUp = CountPolarisations(a.end) == 1 && CountPolarisations(b.end) == 1;
    const double inSight = apart + (addUp ? 2 * std::sqrt(sight[0] * sight[1]) : 0);
    const double places = hardware.GetRows() * hardware.GetColumns();
    const auto toward = [&, centre = m_mirrors[mirror]->end.position](const Vector& position) {
        return position + m_model->GetImageShift(position, centre) - centre;
    };
    const double beamShare = tiling.GetBeamShare(hardware,
                                                 toward(a.end.position),
                                                 toward(b.end.position),
                                                 m_model->GetFrequency());
    return std::pow(GetBeamAmplitude(hardware.GetElement(), GetMiddleHz(frequenciesHz)), 2) *
           GetAmplification(hardware) * places *
           (places * beamShare * inSight + std::max(whole[0] + whole[1] - apart, 0.0));
}

} // namespace pim

} // namespace ns3
