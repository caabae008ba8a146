// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-probe.h"

#include "pim-channel-streams.h"

#include "ns3/log.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-vector.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimChannelProbe");

namespace
{

/** Throws if a path goes over a mirror that is sought, whose state is null, and one that is not. */
void
CheckOtherMirrors(pim::TrueChannel& trueChannel, const pim::MirrorStates& states)
{
    const pim::TwoBounces* twoBounces = trueChannel.GetTwoBounces();
    for (size_t other = 0; other < states.size(); ++other)
    {
        if (!states[other] || states[other]->coefficients.empty())
        {
            continue;
        }
        const uint32_t node = trueChannel.GetMirrors()[other]->GetObject<Node>()->GetId();
        for (size_t i = 0; twoBounces && i < states.size(); ++i)
        {
            if (!states[i] && twoBounces->ArePartners(i, other))
            {
                throw PimError(
                    "With TwoBounces, the problem would lack the paths over the mirror on "
                    "node ",
                    node,
                    " and another. List that mirror too, or disable it.");
            }
        }
    }
}

} // namespace

PimChannelProbe::PimChannelProbe(Ptr<PimChannel> channel,
                                 Ptr<Node> transmitter,
                                 const NodeContainer& receivers,
                                 const std::vector<double>& frequenciesHz)
    : m_receivers(receivers),
      m_frequenciesHz(frequenciesHz)
{
    if (!channel || !channel->GetLossModel() || !channel->GetLossModel()->GetLinkModel())
    {
        throw PimError("A PimChannelProbe needs a channel with a link model. Call "
                       "PimHelper::SetLinkModel or Install, and then pass GetChannel().");
    }
    if (!transmitter || receivers.GetN() == 0 ||
        std::any_of(receivers.Begin(), receivers.End(), [&](Ptr<Node> node) {
            return !node || node == transmitter;
        }))
    {
        throw PimError("A PimChannelProbe has a null node, no receiver, or its transmitter among "
                       "the receivers. Give it a transmitter and at least one other node.");
    }
    pim::TrueChannel& trueChannel = channel->GetLossModel()->GetTrueChannel();
    m_trueChannel = trueChannel.weak_from_this();
    m_paths = trueChannel.GetPaths(transmitter, receivers, frequenciesHz);
    NS_LOG_INFO("reads node " << transmitter->GetId() << " to " << receivers.GetN()
                              << " receivers at " << frequenciesHz.size() << " frequencies from "
                              << frequenciesHz.front() << " Hz");
}

std::shared_ptr<pim::TrueChannel>
PimChannelProbe::GetTrueChannel() const
{
    pim::ChannelStreams::AssignIfBuilding();
    for (uint32_t i = 0; i < m_receivers.GetN(); ++i)
    {
        if (m_paths->IsScalar(i)) // It throws if the true channel is gone.
        {
            throw PimError("Only a loss of power is known towards node ",
                           m_receivers.Get(i)->GetId(),
                           ", since the link model has no geometry. Probe a base station and its "
                           "own users, or use a link model with geometry.");
        }
    }
    return m_trueChannel.lock();
}

std::vector<PimMatrix>
PimChannelProbe::GetGains() const
{
    return *m_paths->GetGains(GetTrueChannel()->GetMirrorStates());
}

PimProblem
PimChannelProbe::GetProblem(const NodeContainer& mirrors, double txPowerW, double noisePowerW) const
{
    if (!(std::isfinite(txPowerW + noisePowerW) && txPowerW > 0 && noisePowerW > 0))
    {
        throw PimError("A problem cannot have a power of ",
                       txPowerW,
                       " W and a noise of ",
                       noisePowerW,
                       " W. Give both in watts, above 0.");
    }
    PimProblem problem;
    problem.maxPowerW = txPowerW;
    problem.noisePowerW = noisePowerW;
    const auto countAntennas = [trueChannel = GetTrueChannel()](Ptr<Node> node) {
        const Ptr<PhasedArrayModel> array = trueChannel->GetFirstEndpoint(node).array;
        return array ? pim::CountAntennas(*array) : 1;
    };
    problem.userAntennas = countAntennas(m_receivers.Get(0));
    for (auto node = m_receivers.Begin(); node != m_receivers.End(); ++node)
    {
        if (countAntennas(*node) != problem.userAntennas)
        {
            throw PimError("A problem's users have equally many antennas, but node ",
                           (*node)->GetId(),
                           " has ",
                           countAntennas(*node),
                           " and the first has ",
                           problem.userAntennas,
                           ". Give each kind of receiver a probe of its own.");
        }
    }
    std::vector<Ptr<PimMirror>> sought;
    for (auto node = mirrors.Begin(); node != mirrors.End(); ++node)
    {
        const auto mirror = *node ? (*node)->GetObject<PimMirror>() : nullptr;
        if (!mirror || std::find(sought.begin(), sought.end(), mirror) != sought.end())
        {
            throw PimError("Entry ",
                           sought.size(),
                           " of the mirrors is no mirror, or is listed twice. List each node of "
                           "PimHelper::InstallMirror at most once.");
        }
        sought.push_back(mirror);
    }
    const std::shared_ptr<pim::TrueChannel> trueChannel = GetTrueChannel();
    pim::MirrorStates states = trueChannel->GetMirrorStates();
    for (size_t i = 0; i < states.size(); ++i)
    {
        const bool isSought =
            std::count(sought.begin(), sought.end(), trueChannel->GetMirrors()[i]);
        states[i] = isSought ? nullptr : states[i];
    }
    CheckOtherMirrors(*trueChannel, states);
    problem.subbands = *m_paths->GetHops(sought, states);
    problem.mirrorHops = m_paths->GetMirrorHops(sought, states);
    problem.frequenciesHz = m_frequenciesHz;
    for (const Ptr<PimMirror>& mirror : sought)
    {
        PimElement element = mirror->GetElement();
        if (double& noiseW = element.amplifiers.noisePowerW; noiseW == 0)
        {
            noiseW = mirror->GetAmplifierNoiseW(noisePowerW / pim::THERMAL_NOISE_W_PER_HZ);
        }
        problem.surfaces.push_back({mirror->GetElementCount(), element, m_paths->GetSides(mirror)});
    }
    return problem;
}

} // namespace ns3
