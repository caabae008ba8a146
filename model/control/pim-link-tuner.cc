// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link-tuner.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-stock-radios.h"
#include "ns3/pim-true-channel.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** The weight of a link that falls short is doubled at most this often. */
constexpr int MAX_DOUBLINGS = 8;

} // namespace

LinkTuner::LinkTuner(Ptr<PimSpectrumLossModel> lossModel,
                     Ptr<Node> baseStation,
                     const NodeContainer& users,
                     const std::vector<Ptr<PimMirror>>& mirrors,
                     std::vector<double> carriersHz)
    : m_lossModel(lossModel),
      m_baseStation(baseStation),
      m_mirrors(mirrors),
      m_carriersHz(std::move(carriersHz)),
      m_bank(mirrors, lossModel->GetTrueChannel().shared_from_this(), 1, false),
      m_beamFinders(m_carriersHz.size())
{
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        m_links.push_back({*user});
    }
}

MirrorBank&
LinkTuner::GetBank()
{
    return m_bank;
}

const LinkTuner::Aim&
LinkTuner::GetAim(size_t link) const
{
    return m_links[link].aim;
}

MirrorStates
LinkTuner::SelectOwn(MirrorStates states) const
{
    MirrorStates own(states.size());
    for (const Ptr<PimMirror>& mirror : m_mirrors)
    {
        const size_t place = m_lossModel->GetTrueChannel().FindMirror(mirror);
        own[place] = std::move(states[place]);
    }
    return own;
}

void
LinkTuner::Update()
{
    m_lossModel->GetTrueChannel().RefuseActiveMirrors("A stock PHY");
    if (m_bank.HasTwoBounces())
    {
        throw PimError("PimLinkController does not tune paths over two mirrors. Turn TwoBounces "
                       "off, give it one mirror, or use InstallLink for a single link.");
    }
    const StockRadios& radios = m_lossModel->GetStockRadios();
    const MirrorStates states = m_bank.GetAllStates();
    const std::vector<uint64_t> hardware = m_bank.ListHardware();
    const bool isNewHardware = std::exchange(m_hardware, hardware) != hardware;
    for (Link& link : m_links)
    {
        link.paths =
            m_lossModel->GetTrueChannel().GetPaths(radios.GetEndpoint(m_baseStation, *link.user),
                                                   {radios.GetEndpoint(link.user, *m_baseStation)},
                                                   m_carriersHz);
        const Hops hops = link.paths->GetHops(m_mirrors, states);
        if (std::exchange(link.hops, hops) == hops && !isNewHardware)
        {
            continue;
        }
        m_cascade = m_bank.MakeCascade(*link.paths, hops, m_carriersHz, hops->front().hd.GetRows());
        const PimProblem& problem = m_cascade->GetProblem();
        link.carriers.clear();
        for (size_t carrier = 0; carrier < m_carriersHz.size(); ++carrier)
        {
            BeamGains& gains = link.carriers.emplace_back(
                m_beamFinders[carrier].Reduce(problem.subbands[carrier]));
            gains.carrier = carrier;
            for (size_t i = 0; i < problem.surfaces.size() && m_cascade->HasStar(); ++i)
            {
                const PimSurface& surface = problem.surfaces[i];
                gains.sides.insert(gains.sides.end(), surface.elements, surface.GetSide(0));
            }
        }
        AimAt(link);
        m_sharedFor.clear();
    }
}

void
LinkTuner::AimAt(Link& link) const
{
    // At a high SNR each carrier gets the same share of its best gain.
    LinkFairness fairness{{}, 1e-300};
    for (const BeamGains& carrier : link.carriers)
    {
        fairness.terms.push_back({&carrier, 1});
        fairness.minGain = std::max(fairness.minGain, SquaredNorm(carrier.byElement));
    }
    link.ideal = fairness.Maximize(link.ideal);
    Aim& aim = link.aim;
    aim.setting = FitLinkSetting(*m_cascade, fairness, link.ideal);
    aim.states = SelectOwn(m_bank.GetAllStates(aim.setting));
    aim.gains.clear();
    aim.directGains.clear();
    const LinkCoefficients real(*m_cascade, aim.setting);
    for (const BeamGains& carrier : link.carriers)
    {
        aim.gains.push_back(real.GetPower(carrier));
        aim.directGains.push_back(carrier.GetPower({}));
    }
}

LinkFairness
LinkTuner::MakeFairness(const std::vector<double>& weights, double minGain) const
{
    LinkFairness fairness{{}, minGain};
    for (size_t link = 0; link < m_links.size(); ++link)
    {
        for (size_t i = 0; i < m_carriersHz.size() && weights[link] > 0; ++i)
        {
            fairness.terms.push_back({&m_links[link].carriers[i], weights[link]});
        }
    }
    return fairness;
}

PimSetting
LinkTuner::Share(const std::vector<double>& weights,
                 const std::vector<bool>& needy,
                 double minGain,
                 bool& isShort)
{
    std::vector<double> arguments = weights;
    arguments.insert(arguments.end(), needy.begin(), needy.end());
    arguments.push_back(minGain);
    const bool isNew = std::exchange(m_sharedFor, arguments) != arguments;

    // A rate has no threshold, but a receiver has. So fairness alone can leave a weak link unheard.
    std::vector<double> raised = weights;
    Reflections ideal = m_shared;
    for (int doubling = 0; isNew && doubling <= MAX_DOUBLINGS; ++doubling)
    {
        const LinkFairness fairness = MakeFairness(raised, minGain);
        ideal = fairness.Maximize(ideal);
        const PimSetting setting = FitLinkSetting(*m_cascade, fairness, ideal);
        const LinkCoefficients real(*m_cascade, setting);
        m_isShort = false;
        for (size_t link = 0; link < m_links.size(); ++link)
        {
            const std::vector<BeamGains>& carriers = m_links[link].carriers;
            if (needy[link] &&
                std::all_of(carriers.begin(), carriers.end(), [&](const auto& carrier) {
                    return real.GetPower(carrier) < minGain;
                }))
            {
                raised[link] *= 2;
                m_isShort = true;
            }
        }
        if (doubling == 0 || !m_isShort)
        {
            m_shared = ideal;
            m_sharedSetting = setting;
        }
        if (!m_isShort)
        {
            break;
        }
    }
    isShort = m_isShort;
    return m_sharedSetting;
}

} // namespace pim

} // namespace ns3
