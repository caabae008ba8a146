// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-estimator.h"

#include "pim-algebra.h"
#include "pim-amplifier-gains.h"
#include "pim-training-time.h"

#include "ns3/log.h"
#include "ns3/pim-kernels.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimChannelEstimator");

namespace pim
{
namespace
{

/** The running means of an estimate's accuracy span this many frames. */
constexpr uint64_t ACCURACY_FRAMES = 16;

/** Fading and noise seldom lift a power this far above its mean; a turn of the mirror does. */
constexpr double FADING_PEAK = 8;

/** @return for each row, the sum over the elements of the power of the path through each */
std::vector<double>
GetReflectedPowers(const PimHops& hops, const std::vector<double>& elementPowers)
{
    std::vector<double> powers(hops.hd.GetRows());
    for (size_t element = 0; element < hops.h1.GetRows(); ++element)
    {
        const double incident = elementPowers[element] * GetRowPower(hops.h1, element);
        for (size_t row = 0; row < powers.size(); ++row)
        {
            powers[row] += std::norm(hops.h2(row, element)) * incident;
        }
    }
    return powers;
}

/**
 * What the two settings of a training have in common was measured with the direct path. Taking it
 * out by the estimated paths leaves their error there.
 * @param missed the true hops from the mirrors, less the estimated ones, in each subband
 */
void
SeparateDirectPaths(const Cascade& hardware,
                    const TrainingPatterns& patterns,
                    std::vector<PimMatrix> missed,
                    std::vector<PimHops>& estimate)
{
    PimProblem errors = hardware.GetProblem();
    for (size_t subband = 0; subband < estimate.size(); ++subband)
    {
        const PimHops& hops = estimate[subband];
        errors.subbands[subband] = {hops.h1,
                                    std::move(missed[subband]),
                                    PimMatrix(hops.hd.GetRows(), hops.hd.GetColumns())};
    }
    const Cascade cascade(std::move(errors));
    for (const PimSetting& setting : patterns.settings)
    {
        const std::vector<PimMatrix> gains = cascade.GetGains(setting);
        for (size_t subband = 0; subband < estimate.size(); ++subband)
        {
            AddScaled(estimate[subband].hd, gains[subband], 0.5);
        }
    }
}

} // namespace

ChannelEstimator::ChannelEstimator(std::shared_ptr<const CellSetup> cell,
                                   std::shared_ptr<Paths> paths,
                                   std::vector<Flow*> uplinks,
                                   const Settings& settings,
                                   Ptr<NormalRandomVariable> errors)
    : m_cell(std::move(cell)),
      m_paths(std::move(paths)),
      m_uplinks(std::move(uplinks)),
      m_settings(settings),
      m_pilotBoost(std::pow(10, settings.pilotBoostDb / 10)),
      m_errors(errors)
{
    SizePilots();
    ForgetErrors();
}

void
ChannelEstimator::SizePilots()
{
    const size_t subbands = m_cell->frequenciesHz.size();
    const Time shortest = m_settings.pilotDuration;
    m_pilotTime =
        shortest *
        CountPilotDurations(m_cell->CountUserAntennas(), subbands, m_cell->bandwidthHz, shortest);
    m_pilotSymbols = m_cell->bandwidthHz * m_pilotTime.GetSeconds() / subbands;
}

void
ChannelEstimator::ChangeUsers(const UserChange& change,
                              std::shared_ptr<Paths> paths,
                              std::vector<Flow*> uplinks,
                              const MirrorStates& states)
{
    m_paths = std::move(paths);
    m_uplinks = std::move(uplinks);
    m_gains = nullptr;
    m_standing = {};
    SizePilots();
    for (std::vector<Accuracy>& accuracies : m_accuracies)
    {
        change.Apply(accuracies);
    }
    if (m_uplinks.empty())
    {
        m_history.clear();
    }
    for (auto& [time, hops] : m_history)
    {
        hops = change.MoveRows(hops, m_paths->GetHops(m_cell->mirrors, states));
    }
}

void
ChannelEstimator::ForgetErrors()
{
    m_accuracies.fill(std::vector<Accuracy>(m_cell->users.GetN()));
}

bool
ChannelEstimator::UsesPilots() const
{
    return m_settings.usesPilots;
}

bool
ChannelEstimator::Ages() const
{
    return m_settings.usesPilots || m_settings.delay.IsStrictlyPositive();
}

Time
ChannelEstimator::GetPilotTime() const
{
    return m_pilotTime;
}

Time
ChannelEstimator::GetFramePilotTime() const
{
    return m_settings.usesPilots ? m_pilotTime : Time(0);
}

double
ChannelEstimator::GetErrorVariance(size_t user) const
{
    return m_amplifiedError * GetPassiveVariance(user);
}

std::vector<double>
ChannelEstimator::GetPilotPowersW() const
{
    std::vector<double> powersW;
    for (const Flow* uplink : m_uplinks)
    {
        powersW.insert(powersW.end(),
                       m_cell->userAntennas,
                       uplink->GetTxPowerW() * m_pilotBoost / m_cell->userAntennas);
    }
    return powersW;
}

PimMatrix
ChannelEstimator::GetNoiseShape(const std::vector<Amplifier>& amplifiers, size_t subband) const
{
    if (amplifiers.empty() || !m_settings.usesPilots)
    {
        return {};
    }
    const PimMatrix noise = GetUplinkNoise(amplifiers, subband, m_uplinks.front()->GetNoiseW());
    return MultiplyMatrices(MakeWhitener(noise), noise);
}

double
ChannelEstimator::GetPilotShare() const
{
    double share = 1;
    for (const Amplifier& amplifier : m_standing.amplifiers)
    {
        const std::vector<double> powersW = GetPilotPowersW();
        double outputW = amplifier.idleOutputW;
        for (size_t row = 0; row < powersW.size(); ++row)
        {
            outputW += powersW[row] * GetMeanRowPower(amplifier.toUsers, row);
        }
        share = std::min(share, amplifier.budgetW / outputW);
    }
    return share;
}

double
ChannelEstimator::GetPassiveVariance(size_t user) const
{
    if (!m_settings.usesPilots)
    {
        return 0;
    }
    const Flow& uplink = *m_uplinks[user];
    // A user's antennas send orthogonal pilots at once, and share its power.
    const double powerW = uplink.GetTxPowerW() * m_pilotBoost / m_cell->userAntennas;
    return uplink.GetNoiseW() / (powerW * m_pilotSymbols); // Least squares.
}

void
ChannelEstimator::Observe(const MirrorStates& states)
{
    if (Ages())
    {
        m_paths->UpdatePositions();
    }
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

Hops
ChannelEstimator::GetKnownHops(const MirrorStates& states) const
{
    return m_history.empty() ? m_paths->GetHops(m_cell->mirrors, states) : m_history.front().second;
}

Cascade
ChannelEstimator::MakeCascade(const MirrorStates& states, const Hops& hops) const
{
    return {m_cell->mirrors, *m_paths, states, *hops, m_cell->frequenciesHz, m_cell->userAntennas};
}

void
ChannelEstimator::EstimateGains(const MirrorStates& states, const PimSetting& setting)
{
    if (Ages())
    {
        m_paths->UpdatePositions();
    }
    if (m_history.empty() && setting.gains.empty())
    {
        m_standing = {};
    }
    else if (const Hops hops = GetKnownHops(states);
             hops != m_standing.hops || states != m_standing.states)
    {
        const Cascade cascade = MakeCascade(states, hops);
        m_standing = {hops, states, cascade.GetGains(setting), cascade.GetAmplifiers(setting)};
    }
    if (!Ages())
    {
        m_gains = m_paths->GetGains(states);
        return;
    }
    auto gains = std::make_shared<std::vector<PimMatrix>>(
        m_history.empty() ? *m_paths->GetGains(states) : m_standing.gains);
    const double share = GetPilotShare();
    double noiseSum = 0;
    for (size_t subband = 0; subband < gains->size(); ++subband)
    {
        const PimMatrix shape = GetNoiseShape(m_standing.amplifiers, subband);
        noiseSum += shape.IsEmpty() ? 1 : SquaredNorm(shape) / shape.GetColumns();
        for (size_t row = 0; row < (*gains)[subband].GetRows(); ++row)
        {
            const double variance = GetPassiveVariance(row / m_cell->userAntennas) / share;
            AddErrors((*gains)[subband], row, variance, shape);
        }
    }
    m_amplifiedError = noiseSum / gains->size() / share;
    m_gains = gains;
}

const std::vector<Amplifier>&
ChannelEstimator::GetAmplifiers() const
{
    return m_standing.amplifiers;
}

const std::vector<PimMatrix>&
ChannelEstimator::GetGains() const
{
    return *m_gains;
}

void
ChannelEstimator::Train(const MirrorStates& states)
{
    const Hops hops = GetKnownHops(states);
    if (!m_settings.usesPilots)
    {
        m_training.last = hops;
        return;
    }
    if (m_training.parts == 0)
    {
        m_training.patterns.emplace(m_training.hardware.emplace(MakeCascade(states, hops)),
                                    GetPilotPowersW());
    }
    if (m_training.parts > 0 && hops != m_training.last && m_training.sums.empty())
    {
        Accumulate(m_training.parts);
    }
    m_training.last = hops;
    ++m_training.parts;
    if (!m_training.sums.empty())
    {
        Accumulate(1);
    }
}

void
ChannelEstimator::DiscardTraining()
{
    m_training = {};
}

void
ChannelEstimator::Accumulate(double times)
{
    const std::vector<PimHops>& hops = *m_training.last;
    const std::vector<double> zeros(m_cell->CountUserAntennas());
    m_training.sums.resize(hops.size());
    m_training.directPowers.resize(hops.size(), zeros);
    m_training.reflectedPowers.resize(hops.size(), zeros);
    for (size_t subband = 0; subband < hops.size(); ++subband)
    {
        AddScaled(m_training.sums[subband].hd, hops[subband].hd, times);
        AddScaled(m_training.sums[subband].h1, hops[subband].h1, times);
        AddScaled(m_training.sums[subband].h2, hops[subband].h2, times);
        const std::vector<double> reflected =
            GetReflectedPowers(hops[subband], m_training.patterns->powers[subband]);
        for (size_t row = 0; row < zeros.size(); ++row)
        {
            m_training.directPowers[subband][row] += times * GetRowPower(hops[subband].hd, row);
            m_training.reflectedPowers[subband][row] += times * reflected[row];
        }
    }
}

Hops
ChannelEstimator::EstimateHops(const std::vector<std::vector<uint32_t>>& groups)
{
    const Training training = std::exchange(m_training, {});
    if (!m_settings.usesPilots)
    {
        return training.last;
    }
    // Orthogonal patterns let every round count for every group. Least squares then finds each
    // path's mean over the training, and what the paths did beside their means adds to the noise.
    const double rounds = groups.size() + 1;
    const size_t rows = m_cell->CountUserAntennas();
    auto estimate = std::make_shared<std::vector<PimHops>>(training.last->size());
    const TrainingPatterns& patterns = *training.patterns;
    std::vector<PimMatrix> missed;
    for (size_t subband = 0; subband < estimate->size(); ++subband)
    {
        PimHops& hops = (*estimate)[subband];
        std::vector<double> variances(rows);
        for (size_t row = 0; row < rows; ++row)
        {
            variances[row] = GetPassiveVariance(row / m_cell->userAntennas) / rounds;
        }
        std::vector<double> directVariances(rows);
        std::vector<double> reflectedSpreads(rows);
        if (training.sums.empty())
        {
            hops = (*training.last)[subband];
        }
        else
        {
            const double share = 1.0 / training.parts;
            AddScaled(hops.hd, training.sums[subband].hd, share);
            AddScaled(hops.h1, training.sums[subband].h1, share);
            AddScaled(hops.h2, training.sums[subband].h2, share);
            const std::vector<double> reflected =
                GetReflectedPowers(hops, patterns.powers[subband]);
            for (size_t row = 0; row < rows; ++row)
            {
                const double directSpread =
                    share * training.directPowers[subband][row] - GetRowPower(hops.hd, row);
                directVariances[row] =
                    std::max(directSpread, 0.0) / (hops.hd.GetColumns() * rounds);
                reflectedSpreads[row] =
                    std::max(share * training.reflectedPowers[subband][row] - reflected[row], 0.0);
            }
        }
        const PimMatrix shape = GetNoiseShape(patterns.amplifiers, subband);
        for (size_t row = 0; row < rows; ++row)
        {
            // White errors are drawn as one.
            AddErrors(hops.hd, row, shape.IsEmpty() ? 0 : variances[row], shape);
            AddErrors(hops.hd,
                      row,
                      (shape.IsEmpty() ? variances[row] : 0) + directVariances[row] +
                          reflectedSpreads[row] / (hops.hd.GetColumns() * rounds));
        }
        PimHops heard{hops.h1, hops.h2, {}};
        for (size_t element = 0; element < heard.h1.GetRows(); ++element)
        {
            ScaleRow(heard.h1, element, patterns.contrasts[subband][element]);
        }
        AddCascadeErrors(heard, groups, variances, shape, directVariances, reflectedSpreads);
        AddScaled(missed.emplace_back(std::move(hops.h2)), heard.h2, -1);
        hops.h2 = std::move(heard.h2);
    }
    if (!patterns.isBalanced)
    {
        SeparateDirectPaths(*training.hardware, patterns, std::move(missed), *estimate);
    }
    return estimate;
}

void
ChannelEstimator::AddCascadeErrors(PimHops& hops,
                                   const std::vector<std::vector<uint32_t>>& groups,
                                   const std::vector<double>& variances,
                                   const PimMatrix& noiseShape,
                                   const std::vector<double>& directVariances,
                                   const std::vector<double>& reflectedSpreads)
{
    const size_t rows = hops.h2.GetRows();
    std::vector<double> errorPowers(rows);
    std::vector<double> estimatedPowers(rows);
    std::vector<std::complex<double>> path(hops.h1.GetColumns());
    for (const auto& group : groups)
    {
        // h1 is known, so only the error within the span of the group's rows of it survives.
        const PimMatrix incident = SelectRows(hops.h1, group);
        const PimMatrix basis = MakeRowBasis(incident);
        const PimMatrix noises =
            noiseShape.IsEmpty() || basis.IsEmpty()
                ? PimMatrix()
                : MultiplyMatrices(MultiplyMatrices(basis, incident), Adjoint(noiseShape));
        for (size_t row = 0; row < rows; ++row)
        {
            for (size_t direction = 0; direction < basis.GetRows(); ++direction)
            {
                const double variance =
                    variances[row] * (noises.IsEmpty() ? 1 : GetRowPower(noises, direction)) +
                    directVariances[row] +
                    reflectedSpreads[row] / (basis.GetRows() * (groups.size() + 1));
                const auto error = DrawError(variance);
                errorPowers[row] += variance;
                for (size_t i = 0; i < group.size(); ++i)
                {
                    hops.h2(row, group[i]) += error * basis(direction, i);
                }
            }
            std::fill(path.begin(), path.end(), 0.0);
            for (uint32_t element : group)
            {
                for (size_t antenna = 0; antenna < path.size(); ++antenna)
                {
                    path[antenna] += Multiply(hops.h2(row, element), hops.h1(element, antenna));
                }
            }
            estimatedPowers[row] += SquaredNorm(path.data(), path.size());
        }
    }
    // Without Wiener's factor, phases fitted to pure noise would promise a strong beam.
    for (size_t row = 0; row < rows; ++row)
    {
        const double factor = estimatedPowers[row] > errorPowers[row]
                                  ? 1 - errorPowers[row] / estimatedPowers[row]
                                  : 0;
        ScaleRow(hops.h2, row, factor);
        NS_LOG_DEBUG("Cell " << m_cell->baseStation->GetId() << ": of the estimated paths of user "
                             << row / m_cell->userAntennas << " through the mirror, a share of "
                             << factor << " is not error");
    }
}

ChannelEstimator::Accuracy
ChannelEstimator::Compare(const PimMatrix& truth,
                          const PimMatrix& estimate,
                          size_t firstRow,
                          size_t rows,
                          bool uplink)
{
    Accuracy sum;
    double power = 0;
    std::complex<double> overlap = 0;
    for (size_t row = firstRow; row < firstRow + rows; ++row)
    {
        const double estimated = GetRowPower(estimate, row);
        const std::complex<double> own = MultiplyRows(truth, estimate, row);
        sum.estimated += estimated;
        sum.useful += estimated > 0 ? std::norm(own) / estimated : 0;
        power += GetRowPower(truth, row);
        overlap += own;
    }
    // A user that receives follows the phase at each antenna. One that sends relies on the
    // estimate.
    if (uplink && sum.estimated > 0)
    {
        sum.useful = std::norm(overlap) / sum.estimated;
    }
    sum.leaking = std::max(power - sum.useful, 0.0);
    return sum;
}

void
ChannelEstimator::MeasureError(bool uplink, const MirrorStates& states)
{
    m_paths->UpdatePositions();
    const Gains truth = m_paths->GetGains(states);
    const size_t antennas = truth->front().GetColumns();
    const size_t rows = m_cell->userAntennas;
    for (size_t user = 0; user < m_accuracies[uplink].size(); ++user)
    {
        Accuracy now;
        for (size_t subband = 0; subband < truth->size(); ++subband)
        {
            const Accuracy own =
                Compare((*truth)[subband], (*m_gains)[subband], user * rows, rows, uplink);
            now.estimated += own.estimated / truth->size();
            now.useful += own.useful / truth->size();
            now.leaking += antennas > 1 ? own.leaking / ((antennas - 1) * rows * truth->size()) : 0;
        }
        Accuracy& mean = m_accuracies[uplink][user];
        const double step = 1.0 / std::min(mean.measurements + 1, ACCURACY_FRAMES);
        mean.estimated += step * (now.estimated - mean.estimated);
        mean.useful += step * (now.useful - mean.useful);
        const double leaking = GetLeakageGain(uplink, user);
        mean.leaking = leaking + step * (now.leaking - leaking);
        ++mean.measurements;
    }
}

double
ChannelEstimator::GetUsefulShare(bool uplink, uint32_t user) const
{
    if (!Ages())
    {
        return 1;
    }
    const double power = GetUserPower(*m_gains, user, m_cell->userAntennas);
    if (power == 0)
    {
        return 1;
    }
    // What aging and noise take away does not grow when the mirror turns its beam to the user.
    const Accuracy& mean = m_accuracies[uplink][user];
    const double lost =
        (mean.estimated - mean.useful) / std::max(mean.estimated, power / FADING_PEAK);
    // Once the beam has turned away, the means say nothing of how much of what is left is noise.
    const bool isNew = mean.measurements == 0 || power * FADING_PEAK < mean.useful;
    const size_t entries = m_cell->userAntennas * m_gains->front().GetColumns();
    const double noise = isNew ? GetErrorVariance(user) * entries / power : 0;
    return std::clamp(1 - std::max(lost, noise), 0.0, 1.0);
}

double
ChannelEstimator::GetLeakageGain(bool uplink, uint32_t user) const
{
    const Accuracy& mean = m_accuracies[uplink][user];
    return mean.measurements > 0 ? mean.leaking : GetErrorVariance(user);
}

std::complex<double>
ChannelEstimator::DrawError(double variance)
{
    return std::sqrt(variance / 2) *
           std::complex<double>{m_errors->GetValue(0, 1), m_errors->GetValue(0, 1)};
}

void
ChannelEstimator::AddErrors(PimMatrix& matrix, size_t row, double variance, const PimMatrix& shape)
{
    if (!shape.IsEmpty())
    {
        PimMatrix white(1, matrix.GetColumns());
        AddErrors(white, 0, variance);
        MultiplyAdd(white.GetData(),
                    shape.GetData(),
                    &matrix(row, 0),
                    1,
                    shape.GetRows(),
                    shape.GetColumns());
        return;
    }
    for (size_t column = 0; variance > 0 && column < matrix.GetColumns(); ++column)
    {
        matrix(row, column) += DrawError(variance);
    }
}

} // namespace pim

} // namespace ns3
