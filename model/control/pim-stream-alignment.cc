// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-stream-alignment.h"

#include "pim-algebra.h"
#include "pim-planner.h"

#include "ns3/pim-combiners.h"
#include "ns3/pim-stream-search.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr int MAX_ALIGNMENT_SWEEPS = 6;
constexpr double LEAST_SWEEP_GAIN = 0.003;

/** Users may share their strongest mode. If any combiners separate them, almost all do. */
solver::MimoStreams
Scatter(solver::MimoStreams streams)
{
    for (solver::MimoStream& stream : streams)
    {
        for (Eigen::Index mode = 0; mode < stream.combiner.size(); ++mode)
        {
            stream.combiner[mode] = std::polar(1.0, (stream.user + 1.0) * mode);
        }
        stream.combiner.normalize();
    }
    return streams;
}

/** Turns each combiner in turn, until a sweep over them gains little. */
void
TurnAllCombiners(solver::StreamSet& set)
{
    // The first to turn gives way to the others, so it should be the one with most in its other
    // modes.
    const size_t count = set.GetStreams().size();
    std::vector<std::pair<double, size_t>> order;
    for (size_t i = 0; i < count && !set.IsSingular(); ++i)
    {
        order.emplace_back(set.GetAdjoint().col(i).squaredNorm() /
                               std::max(set.GetSubband().GetAdjoint(i).squaredNorm(), DBL_MIN),
                           i);
    }
    std::sort(order.begin(), order.end());
    for (int sweep = 0; sweep < MAX_ALIGNMENT_SWEEPS && !set.IsSingular(); ++sweep)
    {
        const solver::Score before = set.GetScore();
        for (const auto& [ownShare, i] : order)
        {
            if (auto combiner = solver::TurnCombiner(set, i, LEAST_SWEEP_GAIN / (2 * count)))
            {
                solver::MimoStreams streams = set.GetStreams();
                streams[i].combiner = std::move(*combiner);
                solver::KeepBetter(set, {set.GetSubband(), std::move(streams)});
            }
        }
        if (!set.GetScore().Gains(before, LEAST_SWEEP_GAIN))
        {
            break;
        }
    }
}

} // namespace

std::vector<PimMatrix>
AlignStreams(const Demand& demand,
             PimPrecoder precoder,
             const std::vector<PimMatrix>& gains,
             const ScheduledSet& set)
{
    const size_t users = demand.GetUserCount();
    const size_t modes = gains.front().GetRows() / users;
    if (modes == 1 || set.size() < 2)
    {
        return {};
    }
    // To the solver, each stream is a user whose antennas are the modes. The uplink is the dual of
    // a WMMSE downlink whose powers are held.
    PimProblem problem;
    problem.precoder = demand.uplink ? PimPrecoder::WMMSE : precoder;
    problem.userAntennas = modes;
    SetUsers(problem, demand, set);
    std::vector<uint32_t> rows;
    std::vector<double> amplitudes;
    std::vector<double> powerShares;
    solver::MimoStreams streams;
    for (const Member& member : set)
    {
        for (size_t stream = 0; stream < member.CountStreams(); ++stream)
        {
            for (size_t mode = 0; mode < modes; ++mode)
            {
                rows.push_back(mode * users + member.user);
            }
            amplitudes.push_back(GetSharedAmplitude(set, member));
            powerShares.push_back(1.0 / (set.size() * member.CountStreams()));
            streams.push_back(
                {static_cast<uint32_t>(streams.size()), Eigen::VectorXcd::Unit(modes, stream)});
        }
    }
    problem.subbands = {{{}, {}, SelectRows(gains.front(), rows)}};
    const solver::ScaledProblem scaled(problem);

    std::vector<PimMatrix> allShares;
    for (const PimMatrix& modeGains : gains)
    {
        solver::MimoSubband subband{scaled,
                                    Eigen::MatrixXcd(modeGains.GetColumns(), rows.size()),
                                    demand.uplink ? powerShares : std::vector<double>(),
                                    demand.uplink};
        for (size_t i = 0; i < rows.size(); ++i)
        {
            for (size_t antenna = 0; antenna < modeGains.GetColumns(); ++antenna)
            {
                subband.adjoint(antenna, i) =
                    amplitudes[i / modes] * std::conj(modeGains(rows[i], antenna));
            }
        }
        solver::StreamSet aligned(subband, streams);
        if (aligned.IsSingular())
        {
            aligned = solver::StreamSet(subband, Scatter(streams));
        }
        TurnAllCombiners(aligned);
        PimMatrix& shares = allShares.emplace_back(streams.size(), modeGains.GetRows());
        for (size_t i = 0; i < rows.size(); ++i)
        {
            shares(i / modes, rows[i]) =
                std::conj(aligned.GetStreams()[i / modes].combiner[i % modes]);
        }
    }
    return allShares;
}

Eigenmodes
AlignModes(const Demand& demand, PimPrecoder precoder, Eigenmodes modes, const ScheduledSet& set)
{
    if (demand.modeFinder.userAntennas == 1)
    {
        return modes;
    }
    const std::vector<uint32_t> rows = GetStreamRows(set);
    const std::vector<PimMatrix> shares =
        AlignStreams(demand, precoder, demand.ScaleModes(modes.gains), set);
    for (size_t subband = 0; subband < shares.size(); ++subband)
    {
        MixRows(modes.gains[subband], rows, shares[subband]);
        MixRows(modes.weights[subband], rows, shares[subband]);
    }
    return modes;
}

void
MixRows(PimMatrix& matrix, const std::vector<uint32_t>& rows, const PimMatrix& shares)
{
    const PimMatrix mixed = MultiplyMatrices(shares, matrix);
    for (size_t i = 0; i < rows.size(); ++i)
    {
        std::copy_n(&mixed(i, 0), mixed.GetColumns(), &matrix(rows[i], 0));
    }
}

} // namespace pim

} // namespace ns3
