// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solver.h"

#include "pim-answer.h"
#include "pim-gain-search.h"
#include "pim-grid-search.h"
#include "pim-neglected-users.h"
#include "pim-parallel.h"
#include "pim-problem-channel.h"
#include "pim-problem-check.h"
#include "pim-projection.h"

#include "ns3/pim-split-mix.h"

#include <cmath>
#include <optional>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr uint32_t MAX_ITERATIONS = 2000;
constexpr uint32_t MAX_PLAIN_ITERATIONS = 20000;
constexpr uint32_t HELD_ITERATIONS = 15;

constexpr int MAX_AIMED_SEARCHES = 4;
constexpr uint32_t TRIAL_ITERATIONS = 15; //!< After these, an aimed search must look promising:
constexpr double PROMISING_SHARE = 0.8;   //!< it must have this share of the best rate.

/** Under WMMSE, the share that the other users begin with, so that they can join the beam. */
constexpr double SIDE_SHARE = 0.1;

/** The relative gain of other streams for which the phases are searched again. */
constexpr double REVISION_TOLERANCE = 1e-4;

constexpr int MAX_BALANCE_ROUNDS = 16;

/** So far above the quiet gain, the amplifiers' noise drowns the users' own. */
constexpr double LOUD_GAIN_RATIO = 3;

/** @return the random numbers of one start */
SplitMix
MakeGenerator(uint64_t seed, uint64_t start)
{
    return SplitMix(SplitMix::Hash(SplitMix::Hash(seed) + start));
}

/** One thread's starts, and the best of them. */
class Search
{
  public:
    /** @param given the setting to start from, or to keep. It is empty for a cold start. */
    Search(const ScaledProblem& problem, const PimSolverOptions& options, const PimSetting& given)
        : m_problem(problem),
          m_options(options),
          m_given(given),
          m_objective(problem)
    {
        if (options.method != PimMethod::NONE && problem.shape.elements > 0)
        {
            m_ascent.emplace(m_objective, options.method);
        }
    }

    /** Runs one start. Its result depends on its number alone, not on the starts before. */
    void Run(size_t start);

    /** Takes over another thread's results. */
    void Merge(Search& other)
    {
        m_iterations += other.m_iterations;
        if (other.m_best && Improves(other.m_best->score, other.m_best->start))
        {
            m_best = std::move(other.m_best);
        }
    }

    PimSolution TakeSolution()
    {
        m_best->solution.iterations = std::min<uint64_t>(m_iterations, UINT32_MAX);
        return std::move(m_best->solution);
    }

  private:
    struct Result
    {
        Score score;
        size_t start;
        PimSolution solution;
    };

    bool Improves(const Score& score, size_t start) const
    {
        return !m_best || score > m_best->score ||
               (!(m_best->score > score) && start < m_best->start);
    }

    /** Keeps the phases, with the objective's accepted powers, if they are the best so far. */
    void Offer(const Score& score, size_t start, const PaddedVector& phases)
    {
        if (Improves(score, start))
        {
            m_best = {score, start, Finish(phases)};
        }
    }

    PimSolution Finish(const PaddedVector& phases)
    {
        return m_objective.Finish(m_problem.map.ToSetting(phases));
    }

    /** @return false if no user may be left out, and for the paper's algorithm, which runs as
     * printed */
    bool ChoosesUsers() const
    {
        return !m_problem.ServesEveryUser() && (m_problem.precoder == PimPrecoder::WMMSE ||
                                                m_options.method != PimMethod::PLAIN_MM);
    }

    /** @return whether the optimum for ideal elements needs more than rounding to suit the hardware
     */
    bool Projects() const
    {
        return m_problem.map.HasResponses() || m_problem.map.IsLayered();
    }

    /** @return whether the hardware has local optima of its own, which no slope leads out of */
    bool IsRugged() const
    {
        return m_problem.map.HasResponses() || m_problem.map.HasDiscretePhases();
    }

    /** @return scattered phases: all-zero ones are a stationary point of real channels */
    PaddedVector DrawPhases(SplitMix& generator) const;

    /** @return a random subset of the users or their streams, as each row's share of the power */
    std::vector<double> DrawUsers(SplitMix& generator) const;

    /** Climbs over continuous phases, unobserved, until the count of steps reaches a limit. */
    Score AscendUnobserved(PaddedVector& phases, uint32_t limit, Progress& progress);

    /** Solves easier problems first, so that the real search begins near a good optimum. */
    void Prepare(PaddedVector& phases, bool holdsPowers, Progress& progress);

    /** @return whether there is no slope to follow, as at flat phases on real channels */
    bool IsStationary(const PaddedVector& phases);

    /**
     * Moves a start to the optimum of continuous or ideal elements, brought onto the hardware.
     * @param phases the start, and then the result
     * @param warmScore that of a warm start, which stays if it is better
     * @param progress where the steps are counted
     * @return the score before the phases were rounded to a grid, if they were
     */
    std::optional<Score> Approach(PaddedVector& phases,
                                  std::optional<Score> warmScore,
                                  Progress& progress);

    /** Searches among the phases that the hardware can take. */
    Score Refine(PaddedVector& phases, Progress& progress);

    /** Refines, and does so again for as long as other numbers of streams suit the phases better.
     */
    Score RefineWithStreams(PaddedVector& phases, Progress& progress);

    /** The same, while the balance between the two budgets of an active surface is found. */
    Score RefineWithBudgets(PaddedVector& phases, Progress& progress);

    /** Searches from other phases, unobserved, and offers the result. */
    void SearchAgain(PaddedVector& phases, size_t start, Progress& progress);

    /** Searches again from low gains, if the first search began with the users deafened. */
    void StartQuietly(size_t start, Progress& progress);

    /** Searches again, with two mirrors first turned to the path over both. */
    void AimOverMirrorHops(size_t start, Progress& progress);

    /**
     * Searches again, with the mirror first turned to a user that the result neglects.
     * @param result of the cold start, and then the best
     * @param relaxed its score before the phases were put on their grid
     * @param progress where the steps are counted
     */
    void AimAtNeglectedUsers(Result& result, Score relaxed, Progress& progress);

    const ScaledProblem& m_problem;
    const PimSolverOptions& m_options;
    const PimSetting& m_given;
    Objective m_objective;
    std::optional<Ascent> m_ascent;
    std::optional<Result> m_best;
    uint64_t m_iterations{0};
};

PaddedVector
Search::DrawPhases(SplitMix& generator) const
{
    PaddedVector phases(PadSize(m_problem.map.GetSize()));
    std::generate_n(phases.begin(), m_problem.map.GetSize(), [&] {
        return 2 * M_PI * generator.GetUniform();
    });
    m_problem.map.StartLayers(phases, m_problem.GetStartGain());
    return phases;
}

std::vector<double>
Search::DrawUsers(SplitMix& generator) const
{
    const auto [rows, antennas, elements] = m_problem.shape;
    std::vector<double> shares(rows);
    const size_t count = 1 + generator.GetUniform() * std::min(rows, antennas);
    for (size_t k = 0, left = count; k < rows; ++k)
    {
        shares[k] = generator.GetUniform() * (rows - k) < left;
        left -= shares[k] > 0;
    }
    return shares;
}

Score
Search::AscendUnobserved(PaddedVector& phases, uint32_t limit, Progress& progress)
{
    Progress stage{progress.iterations, std::min(limit, progress.limit), {}};
    const Score score = m_ascent->Run(phases, Projects() && !m_objective.IsRelaxed(), stage);
    progress.iterations = stage.iterations;
    return score;
}

void
Search::Prepare(PaddedVector& phases, bool holdsPowers, Progress& progress)
{
    m_objective.HoldBalance(true);
    if (holdsPowers)
    { // A user without power does not pull on the phases, so the choice of users must wait.
        m_objective.Relax(true, true);
        AscendUnobserved(phases,
                         progress.iterations + std::min(HELD_ITERATIONS, progress.limit / 4),
                         progress);
    }
    if (m_problem.map.HasVaryingAmplitude() || Projects())
    {
        m_objective.Relax(true, false);
        AscendUnobserved(phases, progress.limit / 2, progress);
    }
    m_objective.Relax(false, false);
    if (Projects())
    {
        ProjectOntoHardware(m_objective, phases);
    }
    m_objective.HoldBalance(false);
}

bool
Search::IsStationary(const PaddedVector& phases)
{
    if (!m_problem.map.HasResponses())
    {
        return m_ascent->IsStationary();
    }
    m_objective.Relax(true, false); // A list of states has no slopes anywhere.
    const bool isStationary =
        m_objective.Evaluate(phases).regime != Regime::SINGULAR && m_ascent->IsStationary();
    m_objective.Relax(false, false);
    return isStationary;
}

std::optional<Score>
Search::Approach(PaddedVector& phases, std::optional<Score> warmScore, Progress& progress)
{
    if (warmScore && !IsRugged())
    {
        return std::nullopt;
    }
    PaddedVector moved = phases;
    if (!warmScore || Projects())
    {
        Prepare(moved, !warmScore && (ChoosesUsers() || m_problem.amplifiers), progress);
    }
    std::optional<Score> relaxed;
    if (!Projects() && m_problem.map.HasDiscretePhases())
    {
        relaxed = AscendUnobserved(moved, progress.limit * 3 / 4, progress);
        m_problem.map.Quantize(moved);
    }
    if (!warmScore || (m_problem.amplifiers ? FitGains(m_objective, moved)
                                            : m_objective.Evaluate(moved)) > *warmScore)
    {
        phases = moved;
    }
    else
    {
        m_objective.Restart({});
    }
    return relaxed;
}

Score
Search::Refine(PaddedVector& phases, Progress& progress)
{
    const PhaseMap& map = m_problem.map;
    map.Quantize(phases);
    if (!map.HasDiscretePhases())
    {
        const Score score = m_ascent->Run(phases, false, progress);
        if (!IsRugged())
        {
            return score;
        }
    }
    Score score = SearchGrid(m_objective, phases, progress);
    while (map.HasContinuousPhases() && !progress.IsOver())
    {
        const Score before = score;
        m_ascent->Run(phases, true, progress);
        score = SearchGrid(m_objective, phases, progress);
        if (!score.Gains(before, 1e-5))
        {
            break;
        }
    }
    return score;
}

Score
Search::RefineWithStreams(PaddedVector& phases, Progress& progress)
{
    Score score = Refine(phases, progress);
    while (m_problem.userAntennas > 1)
    {
        m_objective.ReviseStreams();
        const Score revised = m_objective.Evaluate(phases);
        m_objective.Accept();
        if (!revised.Gains(score, REVISION_TOLERANCE) || progress.IsOver())
        {
            return revised;
        }
        score = Refine(phases, progress);
    }
    return score;
}

Score
Search::RefineWithBudgets(PaddedVector& phases, Progress& progress)
{
    if (!m_problem.amplifiers)
    {
        return RefineWithStreams(phases, progress);
    }
    Progress unseen{progress.iterations, progress.limit, {}};
    m_objective.HoldBalance(true);
    for (int round = 0; round < MAX_BALANCE_ROUNDS; ++round)
    {
        if (round == 0)
        {
            ReviveGains(m_problem.map, phases);
        }
        RefineWithStreams(phases, unseen);
        m_objective.Evaluate(phases);
        if (unseen.IsOver() || !m_objective.Rebalance())
        {
            break;
        }
    }
    m_objective.HoldBalance(false);
    Score score = FitGains(m_objective, phases);
    if (m_problem.objective == PimObjective::EFFICIENCY)
    {
        RefineWithStreams(phases, unseen);
        score = FitGains(m_objective, phases);
    }
    m_objective.Accept();
    progress.iterations = unseen.iterations;
    if (progress.observer)
    {
        progress.observer(score, phases);
    }
    return score;
}

void
Search::SearchAgain(PaddedVector& phases, size_t start, Progress& progress)
{
    Progress unseen{0, progress.limit, {}};
    Approach(phases, std::nullopt, unseen);
    const Score score = RefineWithBudgets(phases, unseen);
    if (progress.observer && Improves(score, start))
    {
        progress.observer(score, phases);
    }
    Offer(score, start, phases);
    progress.iterations += unseen.iterations;
}

void
Search::StartQuietly(size_t start, Progress& progress)
{
    // Under loud noise the direct paths do not count, so no slope leads to the streams on them.
    const double gain = FindQuietGain(*m_problem.amplifiers);
    if (m_problem.shape.rows > 1 && m_problem.GetStartGain() > LOUD_GAIN_RATIO * gain)
    {
        SplitMix generator = MakeGenerator(1, 0);
        m_objective.Restart({});
        PaddedVector phases = DrawPhases(generator);
        m_problem.map.StartLayers(phases, gain);
        SearchAgain(phases, start, progress);
    }
}

void
Search::AimOverMirrorHops(size_t start, Progress& progress)
{
    // At scattered phases, a path over two mirrors is much farther from its best than one over one.
    std::vector<std::pair<double, size_t>> hops;
    for (size_t hop = 0; hop < m_problem.bounces.size(); ++hop)
    {
        hops.emplace_back(m_problem.bounces[hop][0].GetStrength(), hop);
    }
    std::sort(hops.rbegin(), hops.rend());
    hops.resize(std::min<size_t>(hops.size(), MAX_AIMED_SEARCHES));
    SplitMix generator = MakeGenerator(1, 2);
    for (const auto& [strength, hop] : hops)
    {
        if (strength == 0)
        {
            break;
        }
        m_objective.Restart({});
        PaddedVector phases = DrawPhases(generator);
        m_objective.AimOver(hop, phases);
        SearchAgain(phases, start, progress);
    }
}

void
Search::AimAtNeglectedUsers(Result& result, Score relaxed, Progress& progress)
{
    NeglectedUsers neglected(m_problem);
    SplitMix generator = MakeGenerator(1, 1);
    Progress unseen{progress.iterations, progress.limit, {}};
    for (int search = 0; search < MAX_AIMED_SEARCHES; ++search)
    {
        const auto user = neglected.Take(result.solution);
        if (!user || result.score.regime != Regime::LIMITED || unseen.IsOver())
        {
            break;
        }
        std::vector<double> shares(m_problem.shape.rows,
                                   m_problem.precoder == PimPrecoder::WMMSE ? SIDE_SHARE : 0);
        std::fill_n(&shares[*user * m_problem.userAntennas], m_problem.userAntennas, 1);
        m_objective.Restart(shares);
        PaddedVector phases = DrawPhases(generator);
        m_objective.Aim(*user, phases);
        Prepare(phases, true, unseen);
        if (m_problem.amplifiers)
        {
            FitGains(m_objective, phases);
        }
        Score score = AscendUnobserved(phases, unseen.iterations + TRIAL_ITERATIONS, unseen);
        if (!(score > relaxed.WithValue(PROMISING_SHARE * relaxed.value)))
        {
            continue;
        }
        score = AscendUnobserved(phases, unseen.limit, unseen);
        if (!(score > relaxed))
        {
            continue;
        }
        relaxed = score;
        score = RefineWithBudgets(phases, unseen);
        if (score > result.score)
        {
            result = {score, result.start, Finish(phases)};
            if (progress.observer)
            {
                progress.observer(score, phases);
            }
        }
    }
    progress.iterations = unseen.iterations;
}

void
Search::Run(size_t start)
{
    const PhaseMap& map = m_problem.map;
    SplitMix first = MakeGenerator(1, 0);
    SplitMix generator = MakeGenerator(m_options.seed, start);
    const bool isFirst = start == 0 || !m_ascent;
    bool isWarm = isFirst && !m_given.phasesRad.empty();
    PaddedVector phases = isWarm ? map.FromSetting(m_given, m_problem.GetStartGain())
                                 : DrawPhases(isFirst ? first : generator);
    if (isWarm || !m_ascent)
    {
        map.Quantize(phases);
    }
    // Zero forcing nulls toward every user, so only maximum SINRs or streams make a subset matter.
    const bool hasSubsets = m_problem.demands.HasMaxSinrs() || m_problem.userAntennas > 1;
    const bool drawsUsers =
        m_problem.precoder == PimPrecoder::WMMSE ? start > 0 : hasSubsets && start % 4 >= 2;
    m_objective.Restart(drawsUsers ? DrawUsers(generator) : std::vector<double>());
    if (m_problem.amplifiers && (isWarm || !m_ascent) && m_given.gains.empty())
    {
        FitGains(m_objective, phases);
    }
    if (!m_ascent)
    {
        Offer(m_options.starts > 1 ? m_objective.Evaluate(phases) : Score{}, start, phases);
        return;
    }

    Progress progress{0, m_options.maxIterations, {}};
    if (progress.limit == 0)
    {
        progress.limit =
            m_options.method == PimMethod::PLAIN_MM ? MAX_PLAIN_ITERATIONS : MAX_ITERATIONS;
    }
    if (m_options.onIteration)
    {
        progress.observer = [&](const Score& score, const PaddedVector& reached) {
            m_options.onIteration(score.rate, map.ToElements(reached));
        };
    }
    const Score warmScore = isWarm ? m_objective.Evaluate(phases) : Score{};
    if (isWarm && (warmScore.regime == Regime::SINGULAR || IsStationary(phases)))
    {
        Offer(warmScore, start, phases);
        isWarm = false;
        phases = DrawPhases(first);
    }
    else if (isWarm && m_problem.amplifiers)
    {
        Offer(warmScore, start, phases); // The search follows a bound, so it could end lower.
    }
    // Relaxed optima are few, so every other start goes straight to the hardware.
    std::optional<Score> relaxed;
    if (!IsRugged() || start % 2 == 0)
    {
        relaxed = Approach(phases, isWarm ? std::optional(warmScore) : std::nullopt, progress);
    }
    const Score score = RefineWithBudgets(phases, progress);
    const bool aims = isFirst && m_given.phasesRad.empty();
    // The efficiency saves power by leaving users out, so it matters which the mirror serves.
    const bool favoursSome = hasSubsets || m_problem.objective == PimObjective::EFFICIENCY;
    if (aims && ChoosesUsers() && favoursSome && score.regime == Regime::LIMITED)
    {
        Result result{score, start, Finish(phases)};
        AimAtNeglectedUsers(result, relaxed.value_or(score), progress);
        if (Improves(result.score, start))
        {
            m_best = std::move(result);
        }
    }
    else
    {
        Offer(score, start, phases);
    }
    if (aims)
    {
        AimOverMirrorHops(start, progress);
    }
    if (aims && m_problem.amplifiers)
    {
        StartQuietly(start, progress);
    }
    m_iterations += progress.iterations;
}

/** Gives back a setting that was to be kept, free of the rounding errors of the map's variables. */
void
RestoreSetting(const PimProblem& problem, PimSetting given, PimSolution& solution)
{
    for (const auto list :
         {&PimSetting::transmittedShares, &PimSetting::transmittedPhasesRad, &PimSetting::gains})
    {
        if ((given.*list).empty())
        {
            given.*list = solution.setting.*list;
        }
    }
    solution.setting = pim::RealizeSetting(problem, given);
    solution.phasesRad = solution.setting.phasesRad;
}

} // namespace

} // namespace pim::solver

PimSolution
PimSolve(const PimProblem& problem, const PimSolverOptions& options)
{
    using namespace pim::solver;
    CheckProblem(problem, options);
    const PimSetting given = options.startSetting.phasesRad.empty()
                                 ? PimSetting{options.startPhasesRad}
                                 : options.startSetting;
    const ScaledProblem scaled(problem);
    const bool hasChoice = problem.precoder == PimPrecoder::WMMSE ||
                           (options.method != PimMethod::NONE && scaled.shape.elements > 0);
    const size_t starts = hasChoice ? options.starts : 1;
    const uint32_t threads = pim::CountThreads(starts, options.onIteration ? 1 : options.threads);
    std::vector<std::unique_ptr<Search>> searches(threads);
    for (auto& search : searches)
    {
        search = std::make_unique<Search>(scaled, options, given);
    }
    pim::ParallelFor(starts, threads, [&](size_t start, size_t thread) {
        searches[thread]->Run(start);
    });
    for (size_t thread = 1; thread < threads; ++thread)
    {
        searches[0]->Merge(*searches[thread]);
    }
    PimSolution solution = searches[0]->TakeSolution();
    if (options.method == PimMethod::NONE && !given.phasesRad.empty() && problem.groups.empty() &&
        (scaled.map.HasResponses() || scaled.map.IsLayered()))
    {
        RestoreSetting(problem, given, solution);
    }
    AddPowersAndMerit(problem, solution);
    return solution;
}

} // namespace ns3
