// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link-controller.h"

#include "pim-link-activity.h"
#include "pim-link-tuner.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-stock-radios.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimLinkController");

NS_OBJECT_ENSURE_REGISTERED(PimLinkController);

namespace
{

/** Until the base station has sent, its weakest link is taken to be this far above the least gain.
 */
constexpr double ASSUMED_MARGIN = 100;

/** A link with this share of the turns loses little between them. */
constexpr double NEARLY_ALL_TURNS = 0.95;

double
GetBestGain(const pim::LinkTuner::Aim& aim)
{
    return *std::max_element(aim.gains.begin(), aim.gains.end());
}

/** @return the sum of the carriers' rates, in any unit */
double
GetLinkRate(const std::vector<double>& gains, double minGain)
{
    double rate = 0;
    for (const double gain : gains)
    {
        rate += gain < minGain ? 0 : std::log1p(gain / minGain);
    }
    return rate;
}

} // namespace

struct PimLinkController::Parts
{
    ~Parts()
    {
        if (isScheduled && !lastCall)
        {
            pim::Warn("The Sharing of node ",
                      baseStation->GetId(),
                      "'s links is Scheduled, but StartTurn was never called, so the mirror has "
                      "served none. Call it for each transmission, or use Joint.");
        }
    }

    /** Lets a beam scan meet the mirrors as the link's data will, also outside the link's turn. */
    void PrepareScan(PimLinkController& controller,
                     uint32_t a,
                     uint32_t b,
                     pim::MirrorStates& states)
    {
        if (plannedFor != lossModel->GetStockRadios().GetRevision())
        {
            controller.Plan();
        }
        const uint32_t base = baseStation->GetId();
        const auto link = linksByNode.find(a == base ? b : a);
        const bool hasTurns =
            (a == base || b == base) && link != linksByNode.end() && shares[link->second] > 0;
        const pim::MirrorStates& own = hasTurns ? tuner.GetAim(link->second).states : jointStates;
        const std::vector<Ptr<PimMirror>>& all = lossModel->GetMirrors();
        for (size_t mirror = 0; mirror < own.size(); ++mirror)
        {
            states[mirror] = own[mirror] && all[mirror]->IsEnabled() ? own[mirror] : states[mirror];
        }
    }

    /** Warns of a call of StartTurn that leaves a transmission without the mirrors. */
    void CheckCall(size_t link)
    {
        if (lastCall && lastCall->first == Simulator::Now() && lastCall->second != link)
        {
            warn("at once",
                 "StartTurn was called for two links of node ",
                 baseStation->GetId(),
                 " at one instant, and only the second gets the mirror. Use a TDMA scheduler, or "
                 "the Sharing Joint.");
        }
        if (tuner.GetBank().GetSwitchingDelay().IsStrictlyPositive())
        {
            warn(
                "delay",
                "The mirror of node ",
                baseStation->GetId(),
                "'s links has a SwitchingDelay, so a transmission that begins with StartTurn meets "
                "the setting of an earlier turn. Call it that much sooner, or use Joint.");
        }
        lastCall = {Simulator::Now(), link};
    }

    Ptr<PimSpectrumLossModel> lossModel;
    Ptr<Node> baseStation;
    NodeContainer users;
    pim::LinkTuner tuner;
    pim::LinkActivity activity;
    std::shared_ptr<pim::StockRadios::ScanHook> scanHook{};
    std::map<uint32_t, size_t> linksByNode{};

    std::optional<uint64_t> plannedFor{}; //!< The revision of the stock radios.
    pim::MirrorStates jointStates{};      //!< As last set; empty with Turns.
    std::vector<double> shares{};         //!< Of the turns; all 0 with Joint.
    std::vector<double> credits{};        //!< Each link's shares so far, less its turns.
    std::optional<size_t> current{};      //!< The link that had the last turn.
    uint64_t turns{0};
    bool isScheduled{false};                           //!< By the last plan.
    std::optional<std::pair<Time, size_t>> lastCall{}; //!< Of StartTurn, with its link.
    pim::WarnOnce warn{};
};

TypeId
PimLinkController::GetTypeId()
{
    using Controller = PimLinkController;
    static TypeId tid =
        TypeId("ns3::PimLinkController")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimLinkController>()
            .AddAttribute("Sharing",
                          "One setting of the mirrors for all links, a turn for each, or the turns "
                          "that StartTurn gives.",
                          EnumValue(JOINT),
                          pim::MakeEnumMemberAccessor(&Controller::m_sharing),
                          MakeEnumChecker(JOINT, "Joint", TURNS, "Turns", SCHEDULED, "Scheduled"))
            .AddAttribute("TuningInterval",
                          "How often the mirrors are tuned, and so the length of a turn.",
                          TimeValue(MilliSeconds(10)),
                          MakeTimeAccessor(&Controller::m_tuningInterval),
                          MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute(
                "IdleTimeout",
                "A link is idle when no IP packet has been sent to or by its user for this "
                "long. At 0 no link is ever idle.",
                TimeValue(MilliSeconds(200)),
                MakeTimeAccessor(&Controller::m_idleTimeout),
                MakeTimeChecker(Time(0)))
            .AddAttribute("IdleWeight",
                          "What all idle links count together, as a share of the others' weights. "
                          "It helps them to stay connected.",
                          DoubleValue(0.02),
                          MakeDoubleAccessor(&Controller::m_idleWeight),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute(
                "MaxLossDb",
                "A link is out of reach if it loses more than this, with the beams of its "
                "ends and the mirrors aimed at it. 0 takes the loss that brings the base "
                "station's signal down to thermal noise, or for Wi-Fi to -82 dBm.",
                DoubleValue(0),
                MakeDoubleAccessor(&Controller::m_maxLossDb),
                MakeDoubleChecker<double>(0, 500))
            .AddTraceSource("Turn",
                            "A link's turn begins.",
                            MakeTraceSourceAccessor(&Controller::m_turnTrace),
                            "ns3::PimLinkController::TurnTracedCallback");
    return tid;
}

PimLinkController::PimLinkController() = default;

PimLinkController::~PimLinkController() = default;

void
PimLinkController::DoDispose()
{
    m_nextInterval.Cancel();
    m_parts.reset();
    m_turnTrace = {};
    Object::DoDispose();
}

void
PimLinkController::SetWeights(const std::vector<double>& weights)
{
    const auto isValid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
    if ((!weights.empty() && weights.size() != m_links) ||
        !std::all_of(weights.begin(), weights.end(), isValid))
    {
        throw PimError("PimLinkController got ",
                       weights.size(),
                       " weights. Give each of its ",
                       m_links,
                       " links a finite weight of at least 0, or give none.");
    }
    m_weights = weights.empty() ? std::vector<double>(m_links, 1) : weights;
}

void
PimLinkController::Attach(Ptr<PimSpectrumLossModel> lossModel,
                          Ptr<Node> baseStation,
                          const NodeContainer& users,
                          const std::vector<Ptr<PimMirror>>& mirrors,
                          const std::vector<double>& carriersHz)
{
    m_links = users.GetN();
    SetWeights({});
    // The first band gives the link model its carrier, which a run without mirrors must share.
    lossModel->GetTrueChannel().GetBand(carriersHz);
    if (mirrors.empty())
    {
        return;
    }
    m_parts.reset(
        new Parts{lossModel,
                  baseStation,
                  users,
                  {lossModel, baseStation, users, mirrors, carriersHz},
                  {users, [this](size_t link, Time silence) { NotePacket(link, silence); }}});
    Parts& parts = *m_parts;
    parts.shares = parts.credits = std::vector<double>(m_links);
    pim::StockRadios& radios = lossModel->GetStockRadios();
    for (size_t link = 0; link < m_links; ++link)
    {
        parts.linksByNode[users.Get(link)->GetId()] = link;
        if (radios.GetEndpoint(baseStation, *users.Get(link)).array)
        {
            parts.warn(
                "late",
                "InstallLinks comes after node ",
                users.Get(link)->GetId(),
                " has chosen its beam, which it did without the tuned mirror and keeps until "
                "its next beam scan. Call InstallLinks before attaching the users.");
        }
    }
    parts.scanHook = std::make_shared<pim::StockRadios::ScanHook>(
        [this](uint32_t a, uint32_t b, pim::MirrorStates& states) {
            m_parts->PrepareScan(*this, a, b, states);
        });
    radios.Watch(*baseStation, users, carriersHz, parts.scanHook);

    Simulator::ScheduleWithContext(baseStation->GetId(), Time(0), [this] {
        BeginInterval(std::nullopt);
    });
    // This also keeps the controller alive for its events.
    Simulator::ScheduleDestroy([self = Ptr<PimLinkController>(this)] { self->m_parts.reset(); });
}

bool
PimLinkController::IsIdleAfter(Time silence) const
{
    return m_idleTimeout.IsStrictlyPositive() && silence > m_idleTimeout;
}

void
PimLinkController::NotePacket(size_t link, Time silence)
{
    // A lone packet, such as TCP's retransmission, would be lost before the next interval.
    if (IsIdleAfter(silence))
    {
        NS_LOG_INFO("Link " << link << " has traffic again");
        Simulator::ScheduleWithContext(m_parts->baseStation->GetId(),
                                       Time(0),
                                       &PimLinkController::BeginInterval,
                                       this,
                                       std::optional(link));
    }
}

void
PimLinkController::BeginInterval(std::optional<size_t> woken)
{
    if (!m_parts)
    {
        return;
    }
    m_nextInterval.Cancel();
    m_nextInterval = Simulator::Schedule(m_tuningInterval,
                                         &PimLinkController::BeginInterval,
                                         this,
                                         std::optional<size_t>());
    m_parts->activity.Update();
    Plan();
    if (m_sharing == TURNS)
    {
        ChooseTurn(woken);
    }
    else if (m_parts->current && m_parts->shares[*m_parts->current] > 0)
    {
        GiveTurn(*m_parts->current); // The link may have moved.
    }
}

void
PimLinkController::StartTurn(uint32_t link)
{
    if (link >= m_links || m_sharing != SCHEDULED)
    {
        throw PimError("StartTurn was called for link ",
                       link,
                       ". It needs the Sharing Scheduled, and a link below ",
                       m_links,
                       ".");
    }
    if (!m_parts)
    {
        return;
    }
    m_parts->CheckCall(link);
    if (!m_parts->plannedFor)
    {
        Plan();
    }
    if (m_parts->shares[link] > 0 && m_parts->current != link)
    {
        GiveTurn(link);
        m_turnTrace(link);
    }
}

void
PimLinkController::GiveTurn(size_t link)
{
    m_parts->current = link;
    m_parts->tuner.GetBank().SetSetting(m_parts->tuner.GetAim(link).setting);
}

std::vector<double>
PimLinkController::GetWeights(double minGain) const
{
    std::vector<double> weights = m_weights;
    std::array<double, 2> sums{}; // Of the links with traffic, and of the idle ones.
    for (size_t link = 0; link < m_links; ++link)
    {
        if (m_parts->lossModel->GetStockRadios().IsServedElsewhere(*m_parts->users.Get(link),
                                                                   *m_parts->baseStation))
        {
            weights[link] = 0; // A beam aimed at it would bring it nothing but interference.
        }
        const double gain = GetBestGain(m_parts->tuner.GetAim(link));
        if (weights[link] > 0 && gain < minGain)
        {
            weights[link] = 0;
            m_parts->warn(
                "reach",
                "Node ",
                m_parts->users.Get(link)->GetId(),
                " is out of reach and gets no share of the mirror: it would lose ",
                std::round(-10 * std::log10(gain)),
                " dB with all of it, and the limit is ",
                std::round(-10 * std::log10(minGain)),
                " dB. Check the mirror's Normal and size, or set PimLinkController::MaxLossDb.");
        }
        sums[IsIdleAfter(m_parts->activity.GetSilence(link))] += weights[link];
    }
    for (size_t link = 0; link < m_links && sums[0] > 0 && sums[1] > 0; ++link)
    {
        if (IsIdleAfter(m_parts->activity.GetSilence(link)))
        {
            weights[link] *= m_idleWeight * sums[0] / sums[1];
        }
    }
    return weights;
}

void
PimLinkController::Plan()
{
    Parts& parts = *m_parts;
    pim::LinkTuner& tuner = parts.tuner;
    const pim::StockRadios& radios = parts.lossModel->GetStockRadios();
    parts.plannedFor = radios.GetRevision();
    parts.shares.assign(m_links, 0);
    parts.jointStates.clear();
    parts.isScheduled = m_sharing == SCHEDULED;
    if (!tuner.GetBank().IsEnabled())
    {
        NS_LOG_INFO("The mirrors are not tuned, since none is on");
        return;
    }
    tuner.Update();

    double weakest = 1;
    bool reflects = false;
    for (size_t link = 0; link < m_links; ++link)
    {
        const pim::LinkTuner::Aim& aim = tuner.GetAim(link);
        weakest = GetBestGain(aim) > 0 ? std::min(weakest, GetBestGain(aim)) : weakest;
        reflects |= aim.gains != aim.directGains;
    }
    if (!reflects)
    {
        parts.warn("facing",
                   "The mirrors of node ",
                   parts.baseStation->GetId(),
                   "'s links reflect nothing between it and its users. Check their Normal.");
        return;
    }
    double minGain =
        m_maxLossDb > 0 ? std::pow(10, -m_maxLossDb / 10) : radios.GetMinGain(*parts.baseStation);
    minGain = minGain > 0 ? minGain : weakest / ASSUMED_MARGIN;

    const std::vector<double> weights = GetWeights(minGain);
    std::vector<double> aimedRates;
    std::vector<double> directRates;
    std::vector<bool> needy;
    for (size_t link = 0; link < m_links; ++link)
    {
        const pim::LinkTuner::Aim& aim = tuner.GetAim(link);
        aimedRates.push_back(GetLinkRate(aim.gains, minGain));
        directRates.push_back(GetLinkRate(aim.directGains, minGain));
        needy.push_back(weights[link] > 0 && !IsIdleAfter(parts.activity.GetSilence(link)));
        NS_LOG_DEBUG("Link " << link << " has the weight " << weights[link] << ", and would be "
                             << 10 * std::log10(GetBestGain(aim) / minGain)
                             << " dB above the least gain with the mirrors to itself");
    }
    if (m_sharing == TURNS)
    {
        parts.shares = pim::ShareTurns(weights, aimedRates, directRates);
        for (size_t link = 0; link < m_links; ++link)
        {
            if (needy[link] && parts.shares[link] > 0 && parts.shares[link] < NEARLY_ALL_TURNS)
            {
                parts.warn("turns",
                           "The links of node ",
                           parts.baseStation->GetId(),
                           " have the mirror in turns, of which their devices know nothing. What "
                           "they send at other times may be lost, so TCP can starve, and 5G-LENA "
                           "can carry less than without a mirror. Compare with the Sharing Joint.");
            }
        }
    }
    else if (m_sharing == SCHEDULED)
    {
        parts.shares.assign(m_links, 1); // The script's scheduler decides.
    }
    else if (*std::max_element(weights.begin(), weights.end()) > 0)
    {
        bool isShort = false;
        tuner.GetBank().SetSetting(tuner.Share(weights, needy, minGain, isShort));
        parts.jointStates = tuner.SelectOwn(tuner.GetBank().GetAllStates());
        if (isShort)
        {
            parts.warn("short",
                       "No single setting of the mirror was found that reaches all users of node ",
                       parts.baseStation->GetId(),
                       ", though it can reach each alone. Set PimLinkController::Sharing to Turns, "
                       "or use a larger mirror.");
        }
    }
}

void
PimLinkController::ChooseTurn(std::optional<size_t> woken)
{
    Parts& parts = *m_parts;
    std::vector<size_t> due;
    std::optional<size_t> first; // The link that is owed most.
    for (size_t link = 0; link < m_links; ++link)
    {
        double& credit = parts.credits[link];
        credit = parts.shares[link] > 0 ? std::clamp(credit + parts.shares[link], -2.0, 2.0) : 0;
        if (credit > 1e-9)
        {
            due.push_back(link);
        }
        if (parts.shares[link] > 0 && (!first || credit > parts.credits[*first]))
        {
            first = link;
        }
    }
    if (!first)
    {
        return;
    }
    size_t link = *first;
    if (woken && parts.shares[*woken] > 0)
    {
        link = *woken;
    }
    else if (!due.empty() && parts.credits[link] < 1)
    {
        // In a fixed order, a link's beacons or sounding signals could always miss its turn. The
        // multiples of the golden ratio have no period.
        link = due[due.size() * std::fmod(parts.turns * (std::sqrt(5.0) - 1) / 2, 1)];
    }
    ++parts.turns;
    --parts.credits[link];
    NS_LOG_INFO("It is the turn of link " << link << ", whose share is " << parts.shares[link]);
    GiveTurn(link);
    m_turnTrace(link);
}

} // namespace ns3
