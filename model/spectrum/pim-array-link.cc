// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-link.h"

#include "pim-stock-links.h"

#include "ns3/log.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-state-coefficients.h"
#include "ns3/pim-traced-link-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimArrayLink");

namespace pim
{

namespace
{

/** Three samples give a parabola, and two more tell how far the path is from one. */
constexpr size_t COARSE_FREQUENCIES = 5;

constexpr size_t KEPT_STATES = 32;

/** While the ends move, a state that has not come back within this time is forgotten. */
constexpr double UNUSED_STATE_S = 0.01;

/** A path is held for at most this many times the motion over which holding it has been checked. */
constexpr double SLACK_GROWTH = 4;

double
GetLengthM(const std::vector<Hop*>& hops)
{
    double lengthM = 0;
    for (const Hop* hop : hops)
    {
        lengthM += CalculateDistance(hop->from->end.position, hop->to->end.position);
    }
    return lengthM;
}

/** @return what a further length multiplies a path by, at each frequency */
std::vector<std::complex<double>>
GetDelays(const std::vector<double>& frequenciesHz, double lengthM)
{
    return MakePhasors(frequenciesHz, -lengthM / LIGHT_SPEED_MPS);
}

/** sum += gains, with each column multiplied by its factor. */
void
AddColumns(const PimMatrix& gains, const std::vector<std::complex<double>>& factors, PimMatrix& sum)
{
    for (size_t row = 0; row < gains.GetRows(); ++row)
    {
        for (size_t column = 0; column < factors.size(); ++column)
        {
            sum(row, column) += Multiply(gains(row, column), factors[column]);
        }
    }
}

/** @return the power of rays with other delays than the path's length, from third differences */
double
GetRoughness(const PimMatrix& gains, const std::vector<std::complex<double>>& delays)
{
    constexpr double taps[] = {1, -3, 3, -1};
    constexpr double tapPower = 20;
    PimMatrix filter(COARSE_FREQUENCIES, COARSE_FREQUENCIES - 3);
    for (size_t first = 0; first < filter.GetColumns(); ++first)
    {
        for (size_t i = 0; i < 4; ++i)
        {
            filter(first + i, first) = taps[i] * std::conj(delays[first + i]);
        }
    }
    PimMatrix differences(gains.GetRows(), filter.GetColumns());
    MultiplyAdd(gains.GetData(),
                filter.GetData(),
                differences.GetData(),
                gains.GetRows(),
                filter.GetRows(),
                filter.GetColumns());
    return MeanPowerGain(differences) / tapPower;
}

/** @return Lagrange's weight of each sample at each frequency */
PimMatrix
MakeInterpolation(const std::vector<double>& samplesHz, const std::vector<double>& frequenciesHz)
{
    PimMatrix weights(samplesHz.size(), frequenciesHz.size());
    for (size_t sample = 0; sample < samplesHz.size(); ++sample)
    {
        for (size_t band = 0; band < frequenciesHz.size(); ++band)
        {
            double weight = 1;
            for (const double otherHz : samplesHz)
            {
                const double apartHz = samplesHz[sample] - otherHz;
                weight *= apartHz == 0 ? 1 : (frequenciesHz[band] - otherHz) / apartHz;
            }
            weights(sample, band) = weight;
        }
    }
    return weights;
}

} // namespace

ArrayLink::ArrayLink(Endpoint from, Endpoint to, std::vector<double> frequenciesHz)
    : m_from(std::move(from)),
      m_to(std::move(to)),
      m_bandsHz(std::move(frequenciesHz)),
      m_coarseHz(m_bandsHz)
{
    if (m_bandsHz.size() > 2 * COARSE_FREQUENCIES)
    {
        const auto [low, high] = std::minmax_element(m_bandsHz.begin(), m_bandsHz.end());
        m_coarseHz.resize(COARSE_FREQUENCIES);
        for (size_t i = 0; i < COARSE_FREQUENCIES; ++i)
        {
            m_coarseHz[i] = *low + (*high - *low) * i / (COARSE_FREQUENCIES - 1);
        }
        m_interpolation = MakeInterpolation(m_coarseHz, m_bandsHz);
    }
}

std::vector<Hop*>
ArrayLink::GetHops(TrueChannel& trueChannel,
                   std::optional<size_t> mirror,
                   const std::vector<double>& frequenciesHz) const
{
    const std::vector<double>& band = trueChannel.GetBand(frequenciesHz);
    std::vector<Hop*> hops{trueChannel.GetDirectHop(*m_ends[0], *m_ends[1], band)};
    if (mirror && hops[0])
    {
        hops = {trueChannel.GetMirrorHop(*m_ends[0], *mirror, band),
                trueChannel.GetMirrorHop(*m_ends[1], *mirror, band)};
    }
    return hops.front() && hops.back() ? hops : std::vector<Hop*>();
}

void
ArrayLink::Bind(TrueChannel& trueChannel)
{
    m_ends = {&trueChannel.GetState(m_from), &trueChannel.GetState(m_to)};
    m_paths.clear();
    for (size_t i = 0; i <= trueChannel.GetMirrors().size(); ++i)
    {
        const auto mirror = i == 0 ? std::nullopt : std::optional(i - 1);
        if (const auto hops = GetHops(trueChannel, mirror, m_coarseHz); !hops.empty())
        {
            m_paths.push_back({mirror, hops});
        }
    }
    m_layout = trueChannel.GetLayout();
    m_revision = 0;
}

void
ArrayLink::Update(TrueChannel& trueChannel, const MirrorStates& states, double tolerance)
{
    if (m_layout == 0)
    {
        trueChannel.GetBand(m_coarseHz); // The first band gives the link model its carrier.
    }
    do
    {
        trueChannel.Refresh();
        if (m_layout != trueChannel.GetLayout() || tolerance != m_tolerance)
        {
            m_tolerance = tolerance;
            Bind(trueChannel);
        }
    } while (trueChannel.NoticeTurns(m_ends));

    uint64_t revision = m_layout;
    for (const Path& path : m_paths)
    {
        // The motion of `to` shows in the direct hop.
        revision = std::max(revision, trueChannel.GetRevision(*path.hops[0]));
    }
    if (revision == m_revision && states == m_states)
    {
        return;
    }
    if (m_paths.empty()) // Two arrays of one node.
    {
        m_gains = PimMatrix(size_t{m_ends[1]->GetSize()} * m_ends[0]->GetSize(), m_bandsHz.size());
    }
    m_directPower = 0;
    for (Path& path : m_paths)
    {
        const State state = path.mirror ? states[*path.mirror] : nullptr;
        if (!state)
        {
            const Samples& direct = GetSamples(trueChannel, path, state);
            m_directPower = direct.power;
            Add(path, direct);
        }
        else if (!state->coefficients.empty() && !IsNegligible(trueChannel, *path.mirror))
        {
            Add(path, GetSamples(trueChannel, path, state));
        }
    }
    m_revision = revision;
    m_states = states;
    m_toWeights = PimMatrix();
}

bool
ArrayLink::IsNegligible(TrueChannel& trueChannel, size_t mirror) const
{
    if (m_tolerance == 0 || !trueChannel.LeavesOutPaths())
    {
        return false;
    }
    MeanGains& means = *trueChannel.GetMeanGains();
    Hop& direct = *m_paths[0].hops[0];
    const double amplitude = means.GetAmplitudes(*m_ends[0], *direct.frequenciesHz)[mirror] *
                             means.GetAmplitudes(*m_ends[1], *direct.frequenciesHz)[mirror];
    return amplitude <=
           trueChannel.GetNegligibleShare() / 2 * std::sqrt(means.GetPowerGain(&direct));
}

const ArrayLink::Samples&
ArrayLink::GetSamples(TrueChannel& trueChannel, Path& path, const State& state)
{
    std::deque<Samples>& kept = path.kept;
    const auto old = std::find_if(kept.begin(), kept.end(), [&](const Samples& samples) {
        return samples.state == state || AreAlike(*samples.state, *state);
    });
    const bool isKnown = old != kept.end();
    const int64_t coherenceBlock = trueChannel.GetLinkModel()->GetBlock();
    bool hasOnlyMoved = isKnown && coherenceBlock == old->coherenceBlock;
    uint64_t revision = 0;
    double movedM = 0;
    for (size_t i = 0; i < path.hops.size(); ++i)
    {
        const Hop& hop = *path.hops[i];
        revision = std::max(revision, trueChannel.GetRevision(hop));
        hasOnlyMoved = hasOnlyMoved && hop.GetShapeRevision() <= old->revision;
        movedM += isKnown ? old->positions[i].GetMotionM(hop.from->end, hop.to->end) : 0;
    }
    if (hasOnlyMoved && (revision == old->revision || movedM < old->slackM))
    {
        old->usedAt = Simulator::Now();
        return *old;
    }

    const Samples* like = isKnown ? &*old : (kept.empty() ? nullptr : &kept.front());
    Samples samples = Compute(trueChannel, path, state, like);
    samples.usedAt = Simulator::Now();
    samples.revision = revision;
    samples.coherenceBlock = coherenceBlock;
    samples.lengthM = GetLengthM(path.hops);
    for (const Hop* hop : path.hops)
    {
        samples.positions.push_back({hop->from->end.position, hop->to->end.position});
    }
    if (IsFaint(samples))
    {
        samples.slackM = MeanGains::STEP_M;
    }
    else if (hasOnlyMoved && old->gains.GetColumns() == samples.gains.GetColumns())
    {
        samples.slackM = FindSlackM(samples, *old, movedM);
    }
    NS_LOG_DEBUG("Between nodes " << m_from.node->GetId() << " and " << m_to.node->GetId() << ", "
                                  << (state ? "a mirror's" : "the direct")
                                  << " path is computed at " << samples.gains.GetColumns()
                                  << " frequencies for " << m_bandsHz.size()
                                  << " bands, and held for " << samples.slackM << " m of motion");
    if (isKnown)
    {
        kept.erase(old);
    }
    const auto isLeftBehind = [&samples](const Samples& other) {
        return other.revision != samples.revision &&
               (samples.usedAt - other.usedAt).GetSeconds() > UNUSED_STATE_S;
    };
    kept.erase(std::remove_if(kept.begin(), kept.end(), isLeftBehind), kept.end());
    kept.push_front(std::move(samples));
    kept.resize(std::min(kept.size(), KEPT_STATES));
    return kept.front();
}

double
ArrayLink::FindSlackM(const Samples& samples, const Samples& old, double movedM) const
{
    // The error's power grows with the square of the motion, and half the motion that it allows is
    // taken. A path that fades is given up after its first rows.
    const auto delays = GetDelays(GetFrequencies(old.gains), samples.lengthM - old.lengthM);
    const double allowed = GetAllowedError(samples) * old.gains.GetRows() * delays.size();
    double error = 0;
    for (size_t row = 0; row < old.gains.GetRows() && error < allowed; ++row)
    {
        for (size_t column = 0; column < delays.size(); ++column)
        {
            error += std::norm(samples.gains(row, column) -
                               Multiply(old.gains(row, column), delays[column]));
        }
    }
    const double growth = error < allowed ? std::sqrt(allowed / error) / 2 : 0;
    return std::min(movedM * std::min(growth, SLACK_GROWTH), MeanGains::STEP_M);
}

double
ArrayLink::GetAllowedError(const Samples& samples) const
{
    return m_tolerance * (samples.power + m_directPower);
}

bool
ArrayLink::IsFaint(const Samples& samples) const
{
    return 4 * samples.power < m_tolerance * m_directPower;
}

const std::vector<double>&
ArrayLink::GetFrequencies(const PimMatrix& gains) const
{
    return gains.GetColumns() == m_bandsHz.size() ? m_bandsHz : m_coarseHz;
}

ArrayLink::Samples
ArrayLink::Compute(TrueChannel& trueChannel,
                   const Path& path,
                   const State& state,
                   const Samples* like) const
{
    const auto sample = [&](const std::vector<Hop*>& hops, double slackM) {
        for (Hop* hop : hops)
        {
            trueChannel.Update(*hop, slackM);
        }
        Samples samples{state, SamplePath(hops, state)};
        samples.power = MeanPowerGain(samples.gains);
        return samples;
    };
    // A faint path, as between two users, is not worth new hops.
    if (like && IsFaint(*like))
    {
        if (Samples stale = sample(path.hops, MeanGains::STEP_M); IsFaint(stale))
        {
            return stale;
        }
    }
    // A path that was rough is tried again only with a new state, or every few centimetres.
    const double lengthM = GetLengthM(path.hops);
    const bool staysRough =
        like && like->state == state && like->gains.GetColumns() == m_bandsHz.size() &&
        std::floor(lengthM / MeanGains::STEP_M) == std::floor(like->lengthM / MeanGains::STEP_M);
    // An element can resonate between two of the coarse frequencies.
    const bool mayResonate = state && state->element && state->element->DependsOnFrequency();
    // One strong echo looks smooth if it turns a whole number of times between them.
    const bool mayAlias = DynamicCast<PimTracedLinkModel>(trueChannel.GetLinkModel()) != nullptr;
    if (m_coarseHz.size() < m_bandsHz.size() && m_tolerance > 0 && !staysRough && !mayResonate &&
        !mayAlias)
    {
        Samples coarse = sample(path.hops, 0);
        if (GetRoughness(coarse.gains, GetDelays(m_coarseHz, lengthM)) <= GetAllowedError(coarse))
        {
            return coarse;
        }
    }
    return sample(GetHops(trueChannel, path.mirror, m_bandsHz), 0);
}

PimMatrix
ArrayLink::SamplePath(const std::vector<Hop*>& hops, const State& state) const
{
    const Hop& first = *hops[0];
    const size_t rows = m_ends[1]->GetSize();
    const size_t columns = m_ends[0]->GetSize();
    PimMatrix gains(rows * columns, first.frequenciesHz->size());
    std::vector<PimMatrix> sums;
    // Most direct hops need no copy, which would take as long as computing them.
    const bool isReady = !state && first.to == m_ends[1] && !first.gains.empty();
    if (!isReady)
    {
        sums.assign(gains.GetColumns(), PimMatrix(rows, columns));
    }
    if (state)
    {
        CheckState(*first.to->end.mirror, *state);
        AddBounce(first, *state, {{hops[1], 0}}, sums);
    }
    else if (!isReady)
    {
        AddDirect(first, *m_ends[1], sums, 0);
    }
    for (size_t frequency = 0; frequency < gains.GetColumns(); ++frequency)
    {
        const std::complex<double>* sum =
            (isReady ? first.At(frequency) : sums[frequency]).GetData();
        for (size_t pair = 0; pair < gains.GetRows(); ++pair)
        {
            gains(pair, frequency) = sum[pair];
        }
    }
    return gains;
}

void
ArrayLink::Add(const Path& path, const Samples& samples)
{
    const double lengthM = GetLengthM(path.hops);
    const PimMatrix& gains = samples.gains;
    const bool hasAllBands = gains.GetColumns() == m_bandsHz.size();
    if (!path.mirror) // It comes first.
    {
        if (hasAllBands && lengthM == samples.lengthM)
        {
            m_gains = gains;
            return;
        }
        m_gains = PimMatrix(gains.GetRows(), m_bandsHz.size());
    }
    if (hasAllBands)
    {
        AddColumns(gains, GetDelays(m_bandsHz, lengthM - samples.lengthM), m_gains);
        return;
    }
    const auto undone = GetDelays(m_coarseHz, -samples.lengthM);
    const auto delays = GetDelays(m_bandsHz, lengthM);
    PimMatrix weights = m_interpolation;
    for (size_t sample = 0; sample < undone.size(); ++sample)
    {
        for (size_t band = 0; band < delays.size(); ++band)
        {
            weights(sample, band) =
                weights(sample, band).real() * Multiply(undone[sample], delays[band]);
        }
    }
    MultiplyAdd(gains.GetData(),
                weights.GetData(),
                m_gains.GetData(),
                gains.GetRows(),
                undone.size(),
                delays.size());
}

const PimMatrix&
ArrayLink::GetGains() const
{
    return m_gains;
}

PimMatrix
ArrayLink::GetPortGains(const PimMatrix& fromWeights, const PimMatrix& toWeights)
{
    const size_t antennas = fromWeights.GetColumns();
    const size_t bands = m_bandsHz.size();
    if (!(toWeights == m_toWeights)) // A user keeps its beam, while a base station turns its own.
    {
        m_toWeights = toWeights;
        m_atPorts = PimMatrix(toWeights.GetRows(), antennas * bands);
        MultiplyAdd(toWeights.GetData(),
                    m_gains.GetData(),
                    m_atPorts.GetData(),
                    toWeights.GetRows(),
                    toWeights.GetColumns(),
                    antennas * bands);
    }
    PimMatrix gains(toWeights.GetRows() * fromWeights.GetRows(), bands);
    for (size_t port = 0; port < toWeights.GetRows(); ++port)
    {
        MultiplyAdd(fromWeights.GetData(),
                    &m_atPorts(port, 0),
                    &gains(port * fromWeights.GetRows(), 0),
                    fromWeights.GetRows(),
                    antennas,
                    bands);
    }
    return gains;
}

} // namespace pim

} // namespace ns3
