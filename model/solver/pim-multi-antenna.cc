// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-multi-antenna.h"

#include "pim-stream-search.h"

#include <optional>

namespace ns3
{

namespace pim::solver
{

namespace
{

/**
 * Follows the best streams as the phases move. Choosing their numbers is costly and makes the score
 * jump, so most assessments only adapt the accepted combiners. At the best combiners, the gradient
 * is the one for fixed combiners.
 */
class MultiAntennaSolver : public SubbandSolver
{
  public:
    explicit MultiAntennaSolver(const ScaledProblem& problem)
        : SubbandSolver(problem.shape),
          m_subband{problem, {}, {}},
          m_derivative(m_channel)
    {
    }

    Outcome Assess() override
    {
        m_subband.adjoint = ToAdjoint(m_channel);
        m_subband.isHeld = m_isHeld;
        m_subband.price = m_price;
        m_last = m_subband.problem.users == 1 ? ServeOneUser() : ServeUsers();
        return m_last->GetOutcome();
    }

    const SplitMatrix& Differentiate(double factor) override
    {
        m_last->Differentiate(factor, m_derivative);
        return m_derivative;
    }

    SubbandSolution Finish() override
    {
        Assess();
        return m_last->Finish();
    }

    /** A user begins with a stream for each of its rows that has a share. */
    void Restart(const std::vector<double>& shares) override;

    void Accept() override;

    void ReviseStreams() override
    {
        m_revises = true;
    }

  private:
    /** @return the eigenmodes, which reach the capacity */
    StreamSet ServeOneUser() const;

    StreamSet ServeUsers() const;

    MimoSubband m_subband;
    std::vector<size_t> m_firstCounts; //!< For SeedStreams.
    MimoStreams m_accepted;            //!< Empty after a restart.
    bool m_revises{true};
    std::optional<StreamSet> m_last;
    SplitMatrix m_derivative;
};

void
MultiAntennaSolver::Restart(const std::vector<double>& shares)
{
    const ScaledProblem& problem = m_subband.problem;
    m_accepted.clear();
    m_revises = true;
    m_firstCounts.clear();
    m_subband.shares.resize(shares.empty() ? 0 : problem.users);
    for (size_t k = 0; k < m_subband.shares.size(); ++k)
    {
        const double* first = &shares[k * problem.userAntennas];
        const double* end = first + problem.userAntennas;
        m_subband.shares[k] = *std::max_element(first, end);
        m_firstCounts.push_back(problem.userAntennas - std::count(first, end, 0.0));
    }
}

void
MultiAntennaSolver::Accept()
{
    m_accepted = m_last->GetStreams();
    if (!m_isHeld)
    {
        m_revises = false;
        m_subband.shares.clear();
    }
}

StreamSet
MultiAntennaSolver::ServeOneUser() const
{
    return SeedStreams(m_subband, m_isHeld ? m_firstCounts : std::vector<size_t>());
}

StreamSet
MultiAntennaSolver::ServeUsers() const
{
    // A start with given shares is to find another optimum than SelectStreams would.
    const bool selects = m_revises && !m_isHeld && m_subband.shares.empty();
    if (selects && m_accepted.empty())
    {
        return SelectStreams(m_subband);
    }
    StreamSet set = m_accepted.empty() ? SeedStreams(m_subband, m_firstCounts)
                                       : StreamSet(m_subband, m_accepted);
    if (set.IsSingular() && !m_accepted.empty())
    {
        set = SeedStreams(m_subband, m_firstCounts);
    }
    if (m_revises && !m_isHeld)
    {
        ImproveStreams(set);
    }
    else
    {
        AdaptCombiners(set);
    }
    if (selects)
    {
        KeepBetter(set, SelectStreams(m_subband));
    }
    return set;
}

/** @return for each user, its streams that have an SINR, the highest first */
std::vector<std::vector<size_t>>
RankStreams(const SubbandSolution& subband, size_t users)
{
    std::vector<std::vector<size_t>> ranked(users);
    for (size_t i = 0; i < subband.sinrs.size(); ++i)
    {
        if (subband.sinrs[i] > 0)
        {
            auto& own = ranked[subband.streamUsers[i]];
            const auto isWeaker = [&](size_t j) { return subband.sinrs[j] < subband.sinrs[i]; };
            own.insert(std::find_if(own.begin(), own.end(), isWeaker), i);
        }
    }
    return ranked;
}

} // namespace

std::unique_ptr<SubbandSolver>
MakeMultiAntennaSolver(const ScaledProblem& problem)
{
    return std::make_unique<MultiAntennaSolver>(problem);
}

void
AlignStreams(const ScaledProblem& problem,
             Regime regime,
             std::vector<SubbandSolution>& subbands,
             PimSolution& solution)
{
    std::vector ranked(subbands.size(), std::vector<std::vector<size_t>>(problem.users));
    for (size_t s = 0; regime >= Regime::LIMITED && s < subbands.size(); ++s)
    {
        ranked[s] = RankStreams(subbands[s], problem.users);
    }
    std::vector<size_t> firstStreams;
    solution.streamUsers.clear();
    for (uint32_t k = 0; k < problem.users; ++k)
    {
        size_t count = 1;
        for (const auto& users : ranked)
        {
            count = std::max(count, users[k].size());
        }
        firstStreams.push_back(solution.streamUsers.size());
        solution.streamUsers.insert(solution.streamUsers.end(), count, k);
    }

    const size_t streams = solution.streamUsers.size();
    for (size_t s = 0; s < subbands.size(); ++s)
    {
        SplitMatrix precoder(problem.shape.antennas, streams);
        std::vector<double> sinrs(streams);
        PimMatrix& combiners = solution.combiners.emplace_back(problem.userAntennas, streams);
        for (size_t to = 0; to < streams; ++to)
        {
            const uint32_t user = solution.streamUsers[to];
            if (to - firstStreams[user] >= ranked[s][user].size())
            {
                combiners(0, to) = 1;
                continue;
            }
            const size_t from = ranked[s][user][to - firstStreams[user]];
            sinrs[to] = subbands[s].sinrs[from];
            for (size_t m = 0; m < problem.shape.antennas; ++m)
            {
                precoder.Set(m, to, subbands[s].precoder.Get(m, from));
            }
            for (size_t r = 0; r < problem.userAntennas; ++r)
            {
                combiners(r, to) = subbands[s].combiners(r, from);
            }
        }
        subbands[s].precoder = std::move(precoder);
        subbands[s].sinrs = std::move(sinrs);
    }
}

} // namespace pim::solver

} // namespace ns3
