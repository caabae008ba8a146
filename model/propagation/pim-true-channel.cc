// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-true-channel.h"

#include "pim-ray-link-model.h"
#include "pim-scalar-hops.h"
#include "pim-true-channel-paths.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-vector.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimTrueChannel");

namespace pim
{

namespace
{

/** A moving hop that is not asked for during this time is freed. */
constexpr double IDLE_HOP_S = 0.5;

void
CheckGains(const Hop& hop, const PimLinkModel& model)
{
    const auto refuse = [&](const auto&... fault) {
        throw PimError("For the hop from node ",
                       hop.from->end.node->GetId(),
                       " to node ",
                       hop.to->end.node->GetId(),
                       ", ",
                       model.GetInstanceTypeId().GetName(),
                       " returned ",
                       fault...);
    };
    if (hop.gains.size() > 1 && hop.gains.size() != hop.frequenciesHz->size())
    {
        refuse(hop.gains.size(),
               " matrices. Return none, one, or one for each of the ",
               hop.frequenciesHz->size(),
               " frequencies.");
    }
    for (const PimMatrix& gains : hop.gains)
    {
        if (gains.GetRows() != hop.to->GetSize() || gains.GetColumns() != hop.from->GetSize())
        {
            refuse("a matrix of ",
                   gains.GetRows(),
                   " x ",
                   gains.GetColumns(),
                   ". Return ",
                   hop.to->GetSize(),
                   " x ",
                   hop.from->GetSize(),
                   ".");
        }
        if (!std::all_of(
                gains.GetData(),
                gains.GetData() + gains.GetRows() * gains.GetColumns(),
                [](std::complex<double> gain) { return std::isfinite(gain.real() + gain.imag()); }))
        {
            refuse("a gain that is not finite. Check the model and its loss models.");
        }
    }
}

} // namespace

void
TrueChannel::SetLinkModel(Ptr<PimLinkModel> model)
{
    m_linkModel = model;
    AnnounceCarrier();
    m_laidOut = false;
}

Ptr<PimLinkModel>
TrueChannel::GetLinkModel() const
{
    return m_linkModel;
}

void
TrueChannel::SetScalarLoss(Ptr<PropagationLossModel> model)
{
    m_scalarLoss = model;
    m_scalarHops.reset();
    m_laidOut = false;
}

Ptr<PropagationLossModel>
TrueChannel::GetScalarLoss() const
{
    return m_scalarLoss;
}

void
TrueChannel::SetNegligibleShare(double share)
{
    m_laidOut = m_laidOut && share == m_negligibleShare;
    m_negligibleShare = share;
}

double
TrueChannel::GetNegligibleShare() const
{
    return m_negligibleShare;
}

void
TrueChannel::SetTwoBounces(bool isOn)
{
    m_laidOut = m_laidOut && isOn == m_hasTwoBounces;
    m_hasTwoBounces = isOn;
}

bool
TrueChannel::HasTwoBounces() const
{
    return m_hasTwoBounces;
}

TwoBounces*
TrueChannel::GetTwoBounces()
{
    return m_twoBounces ? &*m_twoBounces : nullptr;
}

int64_t
TrueChannel::AssignStreams(int64_t stream)
{
    m_laidOut = false;
    const int64_t used = m_linkModel ? m_linkModel->AssignStreams(stream) : 0;
    return used + (m_scalarLoss ? GetScalarHops().AssignStreams(stream + used) : 0);
}

const std::vector<Ptr<PimMirror>>&
TrueChannel::GetMirrors() const
{
    return m_mirrors;
}

size_t
TrueChannel::FindMirror(Ptr<PimMirror> mirror) const
{
    return std::find(m_mirrors.begin(), m_mirrors.end(), mirror) - m_mirrors.begin();
}

MirrorStates
TrueChannel::GetMirrorStates() const
{
    MirrorStates states;
    states.reserve(m_mirrors.size());
    for (const Ptr<PimMirror>& mirror : m_mirrors)
    {
        states.push_back(mirror->GetState());
    }
    return states;
}

void
TrueChannel::WarnOfFullDuplex(const Node& node)
{
    m_warn("full duplex",
           "Node ",
           node.GetId(),
           " sends on one PHY while it receives on another in the same band. The two are taken as "
           "perfectly isolated, which is ideal full duplex. If they are not, give them bands that "
           "do not overlap, or nodes of their own.");
}

const std::vector<double>&
TrueChannel::GetBand(const std::vector<double>& frequenciesHz)
{
    if (frequenciesHz.empty() ||
        !std::all_of(frequenciesHz.begin(), frequenciesHz.end(), [](double frequencyHz) {
            return std::isfinite(frequencyHz) && frequencyHz > 0;
        }))
    {
        throw PimError(
            "A channel needs at least one frequency, and each must be finite and above 0 Hz.");
    }
    if (m_bands.empty())
    {
        m_firstCarrierHz = GetMiddleHz(frequenciesHz);
        AnnounceCarrier();
    }
    return m_bands.try_emplace(frequenciesHz).first->first;
}

std::optional<double>
TrueChannel::GetMeanGain(const Endpoint& baseStation,
                         const Endpoint& user,
                         const std::vector<Ptr<PimMirror>>& tunedMirrors,
                         const std::vector<double>& frequenciesHz,
                         double negligibleGain,
                         const Tiling& tiling)
{
    const std::vector<double>& band = GetBand(frequenciesHz);
    // Refresh looks at every array, which is too slow for each of many pairs in one event.
    if (!m_laidOut || m_courseChanged || m_refreshedInEvent != Simulator::GetEventCount() ||
        Simulator::GetEventCount() == 0)
    {
        Refresh();
    }
    if (!m_meanGains)
    {
        return std::nullopt;
    }
    EndpointState& from = GetState(baseStation);
    EndpointState& to = GetState(user);
    double gain = m_meanGains->GetPowerGain(GetDirectHop(from, to, band));
    for (const Ptr<PimMirror>& mirror : tunedMirrors)
    {
        // The paths leave the array in different directions, so their powers add.
        gain +=
            m_meanGains->GetTunedGain(from, to, FindMirror(mirror), band, negligibleGain, tiling);
    }
    return gain;
}

std::shared_ptr<Paths>
TrueChannel::GetPaths(const Endpoint& from,
                      const std::vector<Endpoint>& to,
                      const std::vector<double>& frequenciesHz)
{
    const std::vector<double>& band = GetBand(frequenciesHz);
    std::vector<Endpoint::Key> keys{from.GetKey()};
    for (const Endpoint& receiver : to)
    {
        keys.push_back(receiver.GetKey());
    }
    auto& kept = m_bands[band];
    if (const auto found = kept.find(keys); found != kept.end())
    {
        return found->second;
    }
    // Each handover leaves the paths to a list of users that nobody will ask for again.
    for (auto old = kept.lower_bound({keys[0]}); old != kept.end() && old->first[0] == keys[0];)
    {
        old = old->second.use_count() == 1 ? kept.erase(old) : std::next(old);
    }
    return kept[keys] = MakePaths(weak_from_this(), from, to, band);
}

std::shared_ptr<Paths>
TrueChannel::GetPaths(Ptr<Node> from,
                      const NodeContainer& to,
                      const std::vector<double>& frequenciesHz)
{
    std::vector<Endpoint> receivers;
    for (auto node = to.Begin(); node != to.End(); ++node)
    {
        receivers.push_back(GetFirstEndpoint(*node));
    }
    return GetPaths(GetFirstEndpoint(from), receivers, frequenciesHz);
}

void
TrueChannel::Follow(EndpointState& state)
{
    if (!state.IsFollowed())
    {
        state.Follow(m_courseChanged);
        m_followed.push_back(&state);
        state.Locate(m_periodStart);
        state.lastStep = state.end.position;
    }
}

void
TrueChannel::UpdatePositions()
{
    m_positionsAskedAt = Simulator::Now();
}

bool
TrueChannel::NoticeTurns(const std::vector<EndpointState*>& arrays)
{
    const uint64_t before = m_revision;
    for (EndpointState* state : arrays)
    {
        if (CountAntennas(*state->end.array) != state->GetSize())
        {
            m_laidOut = false;
        }
        else if (m_hasGeometry && (state->IsReshaped() || state->HasNewPattern()))
        {
            NS_LOG_DEBUG("An array of node " << state->end.node->GetId()
                                             << " has turned, so its hops are out of date");
            state->Shape(m_linkModel->GetFrequency());
            state->end.shapeRevision = state->movedAt = state->steppedAt = ++m_revision;
        }
    }
    return !m_laidOut || m_revision != before;
}

uint64_t
TrueChannel::Refresh()
{
    m_refreshedInEvent = Simulator::GetEventCount();
    if (m_linkModel)
    {
        const int64_t period = m_linkModel->GetUpdatePeriod().GetTimeStep();
        const Time start = std::max(TimeStep(Simulator::Now().GetTimeStep() / period * period),
                                    m_positionsAskedAt);
        if (m_laidOut && start != m_periodStart)
        {
            NoticeTurns(m_arrays);
        }
        m_courseChanged |= start != m_periodStart;
        m_periodStart = start;
    }
    if (!m_laidOut || std::any_of(m_shaped.begin(), m_shaped.end(), [](const EndpointState* state) {
            return state->IsReshaped();
        }))
    {
        NS_LOG_INFO("All hops are forgotten, since "
                    << (m_laidOut ? "an array or a mirror has changed its shape"
                                  : "the cells, mirrors, models or streams are new"));
        LayOut();
    }
    if (const int64_t block = m_linkModel->GetBlock(); block != m_coherenceBlock)
    {
        NS_LOG_DEBUG("Coherence block " << block << " begins, so every hop is out of date");
        m_coherenceBlock = block;
        m_coherenceBlockBeganAt = ++m_revision;
        if (m_meanGains)
        {
            m_meanGains->NoteBlock(m_revision);
        }
    }
    if (m_courseChanged)
    {
        for (EndpointState* state : m_followed)
        {
            if (!state->Locate(m_periodStart))
            {
                continue;
            }
            state->movedAt = ++m_revision;
            if (m_meanGains)
            {
                m_meanGains->NoteMove(*state);
            }
        }
        m_courseChanged = false;
        ForgetIdleHops();
    }
    return m_revision;
}

void
TrueChannel::ForgetIdleHops()
{
    if (!LeavesOutPaths() || (m_periodStart - m_idleHopsForgottenAt).GetSeconds() < IDLE_HOP_S)
    {
        return;
    }
    m_idleHopsForgottenAt = m_periodStart;
    for (auto& [key, hop] : m_hops)
    {
        if (!std::exchange(hop.isUsed, false) && hop.revision != 0 &&
            hop.revision != GetRevision(hop))
        {
            static_cast<RayLinkModel&>(*m_linkModel).Forget(hop.from->end, hop.to->end);
            hop.revision = 0;
            hop.gains = std::vector<PimMatrix>();
            hop.interpolator.reset();
        }
    }
}

uint64_t
TrueChannel::GetLayout() const
{
    return m_layout;
}

MeanGains*
TrueChannel::GetMeanGains()
{
    return m_meanGains ? &*m_meanGains : nullptr;
}

bool
TrueChannel::LeavesOutPaths() const
{
    // The bounds on weak paths know of one bounce only.
    return m_meanGains && m_negligibleShare > 0 && !m_twoBounces;
}

bool
TrueChannel::MayLeaveOut(const EndpointState& sender, size_t mirror) const
{
    const std::optional<uint32_t> cell = m_mirrorEnds.at(mirror).cell;
    return LeavesOutPaths() && sender.end.isBaseStation && sender.cell && cell &&
           cell != sender.cell;
}

Hop*
TrueChannel::GetDirectHop(EndpointState& a,
                          EndpointState& b,
                          const std::vector<double>& frequenciesHz)
{
    if (a.end.node == b.end.node)
    {
        return nullptr;
    }
    const auto rank = [](const PimHopEnd& end) { // The same for all sectors.
        return std::pair(!end.isBaseStation, end.GetDrawId());
    };
    const bool aFirst = rank(a.end) < rank(b.end);
    EndpointState& from = aFirst ? a : b;
    EndpointState& to = aFirst ? b : a;
    const bool inCell =
        from.end.isBaseStation && !to.end.isBaseStation && from.cell && from.cell == to.cell;
    return &GetHop(from, to, frequenciesHz, !m_hasGeometry && !inCell);
}

Hop*
TrueChannel::GetMirrorHop(EndpointState& state,
                          size_t mirror,
                          const std::vector<double>& frequenciesHz)
{
    EndpointState& to = m_mirrorEnds[mirror];
    const bool inCell = state.cell && state.cell == to.cell;
    const bool reaches = (m_hasGeometry || inCell) && state.end.node != to.end.node;
    return reaches ? &GetHop(state, to, frequenciesHz, false) : nullptr;
}

Hop&
TrueChannel::GetHopBetween(size_t a, size_t b, const std::vector<double>& frequenciesHz)
{
    return GetHop(m_mirrorEnds[std::min(a, b)], m_mirrorEnds[std::max(a, b)], frequenciesHz, false);
}

Hop&
TrueChannel::GetHop(EndpointState& from,
                    EndpointState& to,
                    const std::vector<double>& frequenciesHz,
                    bool scalar)
{
    if (scalar && !m_scalarLoss)
    {
        throw PimError(m_linkModel->GetInstanceTypeId().GetName(),
                       " has no geometry, so it does not know the gain between nodes ",
                       from.end.node->GetId(),
                       " and ",
                       to.end.node->GetId(),
                       ". Set the PropagationLossModel attribute of PimSpectrumLossModel.");
    }
    if (uint64_t{from.GetSize()} * to.GetSize() * frequenciesHz.size() > MAX_ENTRIES)
    {
        throw PimError("A hop of ",
                       to.GetSize(),
                       " x ",
                       from.GetSize(),
                       " gains at ",
                       frequenciesHz.size(),
                       " frequencies is too large. The limit is ",
                       MAX_ENTRIES,
                       " gains.");
    }
    const double carrierHz = m_linkModel->GetFrequency();
    const auto isNear = [carrierHz](double hz) { return std::abs(hz / carrierHz - 1) < 0.2; };
    if (m_hasGeometry && std::none_of(frequenciesHz.begin(), frequenciesHz.end(), isNear))
    {
        m_warn("carrier",
               "A signal at ",
               frequenciesHz.front(),
               " Hz is far from the link model's Frequency, ",
               carrierHz,
               " Hz, for which its arrays, loss models and fading are made. Set that attribute, or "
               "give each band a channel of its own.");
    }
    if (scalar || m_hasGeometry)
    {
        Follow(from);
        Follow(to);
    }
    return m_hops
        .try_emplace({from.end.id, to.end.id, &frequenciesHz},
                     Hop{&from, &to, &frequenciesHz, scalar})
        .first->second;
}

uint64_t
TrueChannel::GetRevision(const Hop& hop) const
{
    const uint64_t movedAt =
        hop.scalar || m_hasGeometry ? std::max(hop.from->movedAt, hop.to->movedAt) : 0;
    return std::max(movedAt, m_coherenceBlockBeganAt);
}

ScalarHops&
TrueChannel::GetScalarHops()
{
    if (!m_scalarHops)
    {
        m_scalarHops = std::make_shared<ScalarHops>(m_scalarLoss);
    }
    return *m_scalarHops;
}

void
TrueChannel::PrepareToAsk(const Hop& hop)
{
    if (hop.scalar || m_hasGeometry)
    {
        CheckApart(hop.from->end, hop.to->end);
    }
    if (hop.revision == 0)
    {
        KeepIdentity(hop.from->end);
        KeepIdentity(hop.to->end);
    }
}

bool
TrueChannel::Interpolate(Hop& hop)
{
    if (hop.revision < hop.GetShapeRevision()) // It is new, or its samples are of no more use.
    {
        hop.interpolator.reset();
        return false;
    }
    if (!LeavesOutPaths() || !static_cast<const RayLinkModel&>(*m_linkModel).IsSmooth())
    {
        return false;
    }
    const std::vector<double>& frequenciesHz = *hop.frequenciesHz;
    if (!hop.interpolator)
    {
        // A cell's own hops are among these, and its nulls need them more exactly than its beams.
        hop.interpolator = std::make_unique<HopInterpolator>(
            m_negligibleShare / 10,
            *std::max_element(frequenciesHz.begin(), frequenciesHz.end()));
    }
    return hop.interpolator->Interpolate(*m_linkModel,
                                         hop.from->end,
                                         hop.to->end,
                                         frequenciesHz,
                                         hop.computedAt,
                                         hop.gains);
}

bool
TrueChannel::IsBehind(const Hop& hop) const
{
    const PimHopEnd& from = hop.from->end;
    const PimHopEnd& to = hop.to->end;
    if (!to.mirror || !to.mirror->IsStar())
    {
        return false;
    }
    if (!m_hasGeometry)
    {
        const std::vector<uint32_t>& users = to.mirror->GetUsersBehind();
        return !from.isBaseStation && std::count(users.begin(), users.end(), from.index) > 0;
    }
    const auto rays = DynamicCast<RayLinkModel>(m_linkModel);
    const Vector shift = rays ? rays->GetImageShift(from.position, to.position) : Vector();
    return Dot(from.position + shift - to.position, to.mirror->GetNormal()) < 0;
}

void
TrueChannel::Update(Hop& hop, double slackM)
{
    const uint64_t revision = GetRevision(hop);
    hop.isUsed = true;
    if (hop.revision == revision ||
        (slackM > 0 && hop.revision >= std::max(m_coherenceBlockBeganAt, hop.GetShapeRevision()) &&
         hop.computedAt.GetMotionM(hop.from->end, hop.to->end) < slackM))
    {
        return;
    }
    PrepareToAsk(hop);
    const bool isInterpolated = Interpolate(hop);
    if (hop.scalar)
    {
        hop.gains = {
            GetScalarHops().GetGains(hop.from->end, hop.to->end, GetMiddleHz(*hop.frequenciesHz))};
    }
    else if (!isInterpolated)
    {
        hop.gains = m_linkModel->GetHop(hop.from->end, hop.to->end, *hop.frequenciesHz);
        CheckGains(hop, *m_linkModel);
    }
    NS_LOG_DEBUG("The hop from node "
                 << hop.from->end.node->GetId() << " to node " << hop.to->end.node->GetId()
                 << (isInterpolated ? " is interpolated between samples of the "
                                    : " is computed by the ")
                 << (hop.scalar ? "PropagationLossModel" : "link model") << ", since "
                 << (hop.revision == 0                     ? "it is new"
                     : revision == m_coherenceBlockBeganAt ? "a coherence block has begun"
                                                           : "an end has moved or turned")
                 << (hop.gains.empty() ? ". It has no path" : ""));
    hop.revision = revision;
    hop.isBehind = IsBehind(hop);
    hop.computedAt = {hop.from->end.position, hop.to->end.position};
}

} // namespace pim

} // namespace ns3
