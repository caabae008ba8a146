// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-amplifiers.h"

#include "ns3/log.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-state-coefficients.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimAmplifiers");

namespace pim
{

namespace
{

bool
Amplifies(const PimMirrorState& state)
{
    return !state.coefficients.empty() && state.element->IsActive();
}

bool
IsOwn(const CellSetup& cell, Ptr<PimMirror> mirror)
{
    return std::count(cell.mirrors.begin(), cell.mirrors.end(), mirror) > 0;
}

std::shared_ptr<const PimMirrorState>
BackOff(const PimMirrorState& state, double factor)
{
    auto limited = std::make_shared<PimMirrorState>(state);
    for (size_t n = 0; n < limited->coefficients.size(); ++n)
    {
        limited->coefficients[n] *= factor;
        limited->setting.gains[n] *= factor;
    }
    return limited;
}

/**
 * @param gains between the mirror's elements and the receiver's antennas
 * @param amplitudes of the noise that each element sends, in √W
 */
void
AddElementNoise(const PimMatrix& gains,
                const std::vector<std::complex<double>>& amplitudes,
                bool isOwn,
                size_t subband,
                Reception& reception)
{
    const size_t antennas = gains.GetColumns();
    std::vector<std::complex<double>> heard(amplitudes.size() * antennas);
    for (size_t i = 0; i < heard.size(); ++i)
    {
        heard[i] = Multiply(gains.GetData()[i], amplitudes[i / antennas]);
    }
    // The elements' noises are independent, so each is as one more stream.
    if (!reception.arrivals.empty())
    {
        Arrivals& arrivals = reception.arrivals[subband];
        if (isOwn)
        {
            arrivals.ownCell.insert(arrivals.ownCell.end(), heard.begin(), heard.end());
        }
        else
        {
            AddCovariance(arrivals.external, heard.data(), amplitudes.size(), antennas, 1);
        }
        return;
    }
    double& noiseW = (isOwn ? reception.ownCellW : reception.externalW)[subband];
    for (size_t n = 0; n < amplitudes.size(); ++n)
    {
        std::complex<double> combined = reception.receiver->isBaseStation ? 0 : heard[n];
        for (size_t antenna = 0; reception.receiver->isBaseStation && antenna < antennas; ++antenna)
        {
            combined += Multiply((*reception.combiners)[subband](antenna, reception.combiner),
                                 heard[n * antennas + antenna]);
        }
        noiseW += std::norm(combined);
    }
}

} // namespace

Amplifiers::Amplifiers(std::shared_ptr<TrueChannel> trueChannel)
    : m_trueChannel(std::move(trueChannel))
{
}

const Hop*
Amplifiers::GetHop(const Radio& radio, size_t mirror, const std::vector<double>& band)
{
    Hop* hop =
        m_trueChannel->GetMirrorHop(m_trueChannel->GetState(radio.GetEndpoint()), mirror, band);
    if (hop)
    {
        m_trueChannel->Update(*hop);
    }
    return hop && !hop->gains.empty() ? hop : nullptr;
}

bool
Amplifiers::IsNegligible(const Radio& radio,
                         size_t mirror,
                         const std::vector<double>& band,
                         double powerW,
                         double levelW)
{
    const Ptr<PimMirror> hardware = m_trueChannel->GetMirrors()[mirror];
    if (!m_trueChannel->LeavesOutPaths() || IsOwn(*radio.cell, hardware))
    {
        return false;
    }
    EndpointState& end = m_trueChannel->GetState(radio.GetEndpoint());
    const double amplitude = m_trueChannel->GetMeanGains()->GetAmplitudes(end, band)[mirror];
    return powerW * end.GetSize() * amplitude * amplitude * hardware->GetMaxGain() <
           m_trueChannel->GetNegligibleShare() * levelW;
}

Amplifiers::Load
Amplifiers::GetLoad(const std::shared_ptr<const Transmission>& transmission, size_t mirror)
{
    const AddressedSignal& signal = *transmission->signal;
    const Radio& sender = *transmission->sender;
    const PimMirrorState& state = *signal.mirrorStates[mirror];
    const std::vector<double>& band = m_trueChannel->GetBand(transmission->cell->frequenciesHz);
    const Ptr<PimMirror> hardware = m_trueChannel->GetMirrors()[mirror];
    const double inputNoiseW = hardware->GetAmplifierNoiseW(transmission->cell->bandwidthHz);
    // Not against the budget, of which the output, and with it the energy, may be a small part.
    const double fullNoiseW =
        inputNoiseW * state.coefficients.size() * std::pow(hardware->GetMaxGain(), 2);
    const Hop* hop = IsNegligible(sender, mirror, band, transmission->meanPowerW, fullNoiseW)
                         ? nullptr
                         : GetHop(sender, mirror, band);
    Load load{transmission, Simulator::Now(), signal.mirrorStates[mirror], 0, 0};
    std::vector<std::complex<double>> scratch;
    for (size_t subband = 0; subband < band.size(); ++subband)
    {
        const auto& coefficients =
            GetCoefficients(state, band[subband], PimSide::REFLECTED, scratch);
        const PimMatrix& precoder = (*signal.precoders)[subband];
        PimMatrix incident(coefficients.size(), precoder.GetColumns());
        if (hop)
        {
            MultiplyAdd(hop->At(subband).GetData(),
                        precoder.GetData(),
                        incident.GetData(),
                        incident.GetRows(),
                        precoder.GetRows(),
                        precoder.GetColumns());
        }
        const size_t streams = incident.GetColumns();
        for (size_t n = 0; n < coefficients.size(); ++n)
        {
            const double gain = std::norm(coefficients[n]) / band.size();
            load.signalW += gain * SquaredNorm(incident.GetData() + n * streams, streams);
            load.noiseW += gain * inputNoiseW;
        }
    }
    return load;
}

bool
Amplifiers::Start(const std::shared_ptr<const Transmission>& transmission)
{
    const MirrorStates& states = transmission->signal->mirrorStates;
    bool meetsAny = false;
    for (size_t mirror = 0; mirror < states.size(); ++mirror)
    {
        if (!Amplifies(*states[mirror]))
        {
            continue;
        }
        if (!std::exchange(meetsAny, true))
        {
            m_trueChannel->Refresh();
        }
        CheckState(*m_trueChannel->GetMirrors()[mirror], *states[mirror]);
        m_loads[mirror].push_back(GetLoad(transmission, mirror));
        Limit(mirror);
        Simulator::Schedule(transmission->signal->duration, &Amplifiers::Limit, this, mirror);
    }
    return meetsAny;
}

void
Amplifiers::Limit(size_t mirror)
{
    const Time now = Simulator::Now();
    const Ptr<PimMirror> hardware = m_trueChannel->GetMirrors()[mirror];
    std::vector<Load>& loads = m_loads[mirror];
    loads.erase(std::remove_if(loads.begin(),
                               loads.end(),
                               [now](const Load& load) { return load.transmission->end <= now; }),
                loads.end());
    if (loads.empty())
    {
        hardware->SetOutputPower(0);
        return;
    }
    double outputW = 0;
    std::map<double, double> noisesW; // Once for each band, however many signals are in it.
    for (const Load& load : loads)
    {
        outputW += load.signalW;
        noisesW[load.transmission->cell->frequenciesHz[0]] = load.noiseW;
    }
    for (const auto& [frequencyHz, noiseW] : noisesW)
    {
        outputW += noiseW;
    }
    const PimAmplifiers& amplifiers = loads.back().state->element->amplifiers;
    if (const double factor = amplifiers.GetBackOff(outputW); factor < 1)
    {
        NS_LOG_DEBUG("The mirror on node " << hardware->GetObject<Node>()->GetId()
                                           << " would give out " << outputW << " W of "
                                           << amplifiers.budgetW << " W, so its gains fall by "
                                           << -20 * std::log10(factor) << " dB");
        // The signals of an uplink share one state, so that its paths are added up once.
        const auto& newest = loads.back().state;
        const auto limited = BackOff(*newest, factor);
        for (const Load& load : loads)
        {
            if (load.start == now)
            {
                load.transmission->signal->mirrorStates[mirror] =
                    load.state == newest ? limited : BackOff(*load.state, factor);
            }
        }
    }
    hardware->SetOutputPower(hardware->IsEnabled() ? std::min(outputW, amplifiers.budgetW) : 0);
}

void
Amplifiers::AddNoise(const Transmission& transmission)
{
    const CellSetup& cell = *transmission.cell;
    const MirrorStates& states = transmission.signal->mirrorStates;
    std::vector<std::complex<double>> scratch;
    for (size_t mirror = 0; mirror < states.size() && !m_loads.empty(); ++mirror)
    {
        if (!Amplifies(*states[mirror]))
        {
            continue;
        }
        const std::vector<double>& band = m_trueChannel->GetBand(cell.frequenciesHz);
        const Ptr<PimMirror> hardware = m_trueChannel->GetMirrors()[mirror];
        const double noiseW = hardware->GetAmplifierNoiseW(cell.bandwidthHz);
        for (Reception& reception : *transmission.signal->receptions)
        {
            const Radio& receiver = *reception.receiver;
            const Hop* hop = IsNegligible(receiver, mirror, band, noiseW, receiver.noiseW)
                                 ? nullptr
                                 : GetHop(receiver, mirror, band);
            for (size_t subband = 0; hop && subband < band.size(); ++subband)
            {
                auto amplitudes =
                    GetCoefficients(*states[mirror], band[subband], PimSide::REFLECTED, scratch);
                for (std::complex<double>& amplitude : amplitudes)
                {
                    amplitude *= std::sqrt(noiseW);
                }
                AddElementNoise(hop->At(subband),
                                amplitudes,
                                IsOwn(cell, hardware),
                                subband,
                                reception);
            }
        }
    }
}

} // namespace pim

} // namespace ns3
