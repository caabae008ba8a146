// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Real elements, STAR and active surfaces, and paths over two mirrors, in the solver.

#include "pim-solver-test-tools.h"

#include "ns3/pim-problem-channel.h"

using namespace ns3;
using namespace pim::reference;

namespace
{

PimTestSuite g_suite("pim-solver-surfaces");

using Kind = PimSurfaceKind;

constexpr double DEGREE = M_PI / 180;
constexpr double DESIGN_HZ = 3e9;

double
ToDb(double ratio)
{
    return 10 * std::log10(ratio);
}

PimElement
MakeElement(std::shared_ptr<const PimElementResponse> response, uint32_t bits = 0)
{
    return {bits, {1.0}, std::move(response)};
}

PimElement
MakeCircuit(uint32_t bits = 0)
{
    return MakeElement(PimMakeCircuitResponse(PimCircuit::ScaledTo(DESIGN_HZ), DESIGN_HZ), bits);
}

PimElement
MakeNarrow(uint32_t bits = 0)
{
    return MakeElement(
        PimMakeTableResponse({-30 * DEGREE, 20 * DEGREE, 70 * DEGREE}, {0.9, 0.8, 1}),
        bits);
}

PimElement
MakeThreeStates()
{
    return MakeElement(PimMakeStateResponse(
        {{{std::polar(0.9, 0.3)}}, {{std::polar(0.7, 2.4)}}, {{std::polar(0.4, -1.5)}}}));
}

std::vector<PimElement>
ListHardware()
{
    return {{},
            {2},
            MakeLossyElement(),
            MakeCircuit(),
            MakeCircuit(2),
            MakeNarrow(),
            MakeThreeStates()};
}

/** @return hops of magnitude 1 and random phases */
PimHops
DrawUnitHops(pim::SolverDrops& random, size_t users, size_t elements)
{
    PimHops hops = random.DrawHops(users, 1, elements);
    for (PimMatrix* hop : {&hops.h1, &hops.h2})
    {
        Transform(*hop, [](auto entry) { return entry / std::abs(entry); });
    }
    return hops;
}

PIM_TEST(g_suite, Circuit, "the circuit gives the published phases and amplitudes")
{
    const PimCircuit circuit;
    const auto response = PimMakeCircuitResponse(circuit, 3e9);
    for (const auto [picofarads, degrees, amplitude, degreesAbove] :
         {std::array{0.79, 91.4, 0.881, 44.7},
          {0.88, -0.2, 0.710, -70.2},
          {0.96, -88.8, 0.802, -120.2},
          {2.2, -175.7, 0.991, -176.3}})
    {
        const auto value = circuit.Reflect(picofarads * 1e-12, 3e9);
        PIM_EXPECT_NEAR(std::arg(value) / DEGREE, degrees, 0.051, picofarads << " pF");
        PIM_EXPECT_NEAR(std::abs(value), amplitude, 5.1e-4, picofarads << " pF");
        PIM_EXPECT_NEAR(std::abs(response->Reflect(std::arg(value), 3e9) - value),
                        0,
                        1e-12,
                        "nominal");
        PIM_EXPECT_NEAR(std::arg(response->Reflect(std::arg(value), 3.1e9)) / DEGREE,
                        degreesAbove,
                        0.051,
                        "3.1 GHz");
    }
    PIM_EXPECT_NEAR(
        std::abs(PimCircuit::ScaledTo(24e9).Reflect(1e-13, 24e9) - circuit.Reflect(1e-12, 2.4e9)),
        0,
        1e-12,
        "scaled");
    PIM_EXPECT_ERROR(PimMakeCircuitResponse({2.5e-9, 0.7e-9, 10}, 2.4e9), "does not sweep one way");
}

PIM_TEST(g_suite, Reach, "a wide gap is out of reach, and bits lie within the range")
{
    const auto getReach = [](std::vector<double> phases) {
        std::transform(phases.begin(), phases.end(), phases.begin(), [](double degrees) {
            return degrees * DEGREE;
        });
        return PimMakeTableResponse(phases, std::vector<double>(phases.size(), 1))
            ->GetReach()
            .Describe();
    };
    NS_TEST_EXPECT_MSG_EQ(getReach({0, 90, 180}), "any phase", "a gap of just twice a step");
    NS_TEST_EXPECT_MSG_EQ(getReach({0, 89, 178}), "phases from 0 to 178 degrees", "a wider one");
    NS_TEST_EXPECT_MSG_EQ(getReach({20, 340, 0}), "phases from -20 to 20 degrees", "across 0");
    PIM_EXPECT_NEAR(MakeNarrow().Quantize(199 * DEGREE), 70 * DEGREE, 1e-12, "the nearer end");
    PIM_EXPECT_NEAR(MakeNarrow().Quantize(201 * DEGREE), 330 * DEGREE, 1e-12, "the other end");
    PIM_EXPECT_NEAR(MakeNarrow(1).Quantize(21 * DEGREE),
                    70 * DEGREE,
                    1e-12,
                    "one bit takes the ends");
    PIM_EXPECT_NEAR(std::abs(MakeNarrow().Reflect(45 * DEGREE)), 0.9, 1e-12, "between two rows");
    PIM_EXPECT_NEAR(std::abs(MakeCircuit().GetUnpowered().Reflect(1) + std::complex(0.0, 1.0)),
                    0,
                    1e-12,
                    "a plate");
}

PIM_TEST(g_suite, Measured, "measured states follow frequency, and bad ones are refused")
{
    const PimMeasuredState turning{{std::polar(0.8, 3.0), std::polar(0.6, -3.0)},
                                   {1e9, 2e9},
                                   "a.s1p"};
    const PimElement element = MakeElement(PimMakeStateResponse({turning, {{1.0}}}, 1e9));
    PIM_EXPECT_NEAR(std::abs(element.GetCoefficients({{3.0}}, 1.5e9)[0] + 0.7),
                    0,
                    1e-12,
                    "halfway");
    PIM_EXPECT_ERROR(element.Check(2.1e9),
                     "a.s1p: the frequency 2.1 GHz is outside the measured band");
    PIM_EXPECT_ERROR(PimMakeStateResponse({{{0.5}}, {{0.7}}}), "repeats that of state 0");
    PIM_EXPECT_ERROR(PimMakeStateResponse({{{1.1}}}), "the amplitude is 1.1");
    PIM_EXPECT_ERROR(MakeElement(element.response, 1).Check(), "set the bits to 0");

    struct Amplifying : PimElementResponse
    {
        std::complex<double> Reflect(double phaseRad, double) const override
        {
            return std::polar(1.2, phaseRad);
        }
    };

    PIM_EXPECT_ERROR(MakeElement(std::make_shared<Amplifying>()).Check(), "the amplitude 1.2");
}

PIM_TEST(g_suite, Passive, "no passive surface gives out more than it gets")
{
    pim::SolverDrops random;
    for (PimElement element : ListHardware())
    {
        for (const Kind kind :
             {Kind::PASSIVE, Kind::STAR_COUPLED, Kind::STAR_INDEPENDENT, Kind::STAR_SWITCHED})
        {
            element.kind = kind;
            PimSetting setting{random.DrawPhases(100), {}, random.DrawPhases(100)};
            std::generate_n(std::back_inserter(setting.transmittedShares), 100, [&] {
                return random.DrawNumber(0, 1);
            });
            setting = element.Realize(setting);
            NS_TEST_EXPECT_MSG_EQ((element.Realize(setting) == setting),
                                  true,
                                  "it is within reach");
            const double frequencyHz = random.DrawNumber(0.8, 1.2) * DESIGN_HZ;
            const auto r = element.GetCoefficients(setting, frequencyHz, PimSide::REFLECTED);
            const auto t = element.GetCoefficients(setting, frequencyHz, PimSide::TRANSMITTED);
            const bool isLossless = !element.response && element.amplitudes.size() == 1;
            for (size_t n = 0; n < r.size(); ++n)
            {
                const double power = std::norm(r[n]) + std::norm(t[n]);
                NS_TEST_ASSERT_MSG_EQ((power < 1 + 1e-12 && (!isLossless || power > 1 - 1e-12)),
                                      true,
                                      power);
                if (kind != Kind::STAR_INDEPENDENT)
                { // Then waves from both sides at once gain nothing either.
                    PIM_EXPECT_NEAR((r[n] * std::conj(t[n])).real(), 0, 1e-12, "quadrature");
                }
            }
        }
    }
}

/** @return two surfaces, of which the second has this hardware, with any demands and objective */
PimProblem
DrawSurfaces(pim::SolverDrops& random, PimElement element, int drop)
{
    const size_t users = random.DrawCount(1, 3);
    const uint32_t count = 2 * random.DrawCount(4, 8);
    PimProblem problem = MakeProblem({}, random.DrawNumber(-10, 15), drop % 3 ? ZF : WMMSE);
    problem.objective = static_cast<PimObjective>(drop % 4);
    problem.userAntennas = problem.precoder == ZF && drop % 5 == 0 ? 2 : 1;
    const size_t rows = users * problem.userAntennas;
    const size_t antennas = rows + random.DrawCount(1, 2);
    problem.frequenciesHz = {0.98 * DESIGN_HZ, 1.02 * DESIGN_HZ, 0.98 * DESIGN_HZ};
    problem.frequenciesHz.resize(random.DrawCount(1, 3));
    element.amplifiers = {problem.maxPowerW * random.DrawNumber(1, 20), 0.02 * problem.maxPowerW};
    problem.surfaces = {{4, {}}, {count, element}};
    for (size_t k = 0; k < users; ++k)
    {
        problem.weights.push_back(random.DrawNumber(0.5, 2));
        if (drop % 11 < 4 && problem.userAntennas == 1)
        {
            problem.maxSinrs.push_back(random.DrawNumber(2, 60));
        }
        problem.minRates.push_back(problem.objective == PimObjective::MIN_POWER ? 1.5 : 0);
        problem.surfaces[1].userSides.push_back(
            element.IsStar() && k % 2 == 0 ? PimSide::TRANSMITTED : PimSide::REFLECTED);
    }
    for (size_t n = 0; drop % 7 == 0 && n < 4 + count; ++n)
    {
        problem.groups.push_back(n / 2);
    }
    if (element.kind == Kind::PASSIVE)
    {
        problem.mirrorHops = {{0, 1}, {1, 0}};
    }
    problem.subbands.resize(problem.frequenciesHz.size());
    for (PimHops& hops : problem.subbands)
    {
        hops = random.DrawHops(rows, antennas, 4 + count);
        hops.hd = random.DrawMatrix(rows, antennas);
        for (auto& [from, to, subbands] : problem.mirrorHops)
        {
            subbands.push_back(
                random.DrawMatrix(problem.surfaces[to].elements, problem.surfaces[from].elements));
        }
    }
    return problem;
}

PIM_TEST(g_suite,
         Truth,
         "every kind of surface has true answers, and the gradient of finite differences")
{
    pim::SolverDrops random;
    int drop = 0;
    for (PimElement element : ListHardware())
    {
        for (int trial = 0; trial < 6 * 4; ++trial, ++drop)
        {
            element.kind = static_cast<Kind>(trial / 4);
            const PimProblem problem = DrawSurfaces(random, element, drop);
            PimSolverOptions options;
            options.maxIterations = 8;
            const PimSolution solution = PimSolve(problem, options);
            NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", "drop " << drop);
            PIM_EXPECT_NEAR(GetPowerW(pim::CombineHops(problem, solution.setting, 0)) /
                                GetPowerW(GetChannel(problem, solution.setting, 0)),
                            1,
                            1e-12,
                            "the channel of drop " << drop);

            options.startSetting = solution.setting;
            options.method = PimMethod::NONE;
            const PimSolution held = PimSolve(problem, options);
            NS_TEST_EXPECT_MSG_EQ((!problem.groups.empty() ||
                                   held.setting == pim::RealizeSetting(problem, solution.setting)),
                                  true,
                                  "drop " << drop);
            options.method = PimMethod::MM;
            NS_TEST_EXPECT_MSG_GT_OR_EQ(PimSolve(problem, options).merit,
                                        held.merit * (1 - 1e-3),
                                        "a warm start, drop " << drop);
            if (!element.response || element.GetReach().statesRad.empty())
            {
                const bool iterates = problem.userAntennas > 1 || problem.precoder == WMMSE;
                PIM_EXPECT_NEAR(
                    GradientProbe(problem, random).GetError(random, iterates ? 1e-3 : 1e-4),
                    0,
                    iterates ? 2e-2 : 2e-3,
                    "drop " << drop);
            }
        }
    }
}

PIM_TEST(g_suite, OneUser, "real elements reach the best sum of one user's paths")
{
    // For each direction of the sum, every element goes as far along it as it can.
    pim::SolverDrops random;
    std::vector<PimElement> elements{MakeNarrow(), MakeThreeStates(), MakeNarrow(2), MakeCircuit()};
    for (size_t i = 0; i < 2; ++i)
    {
        elements.push_back(elements[i]);
        elements.back().kind = Kind::STAR_COUPLED;
    }
    for (const PimElement& element : elements)
    {
        PimProblem problem = MakeProblem(random.DrawHops(1, 1, 100), 0);
        problem.surfaces = {
            {100, element, {element.IsStar() ? PimSide::TRANSMITTED : PimSide::REFLECTED}}};
        problem.frequenciesHz = {DESIGN_HZ};
        std::vector<std::complex<double>> reachable;
        for (int degrees = 0; degrees < 360; degrees += 2)
        {
            reachable.push_back(element.Reflect(element.Quantize(degrees * DEGREE)));
            if (element.IsStar()) // It transmits with either sign.
            {
                reachable.push_back(-reachable.back());
            }
        }
        double best = 0;
        for (int degrees = 0; degrees < 360; ++degrees)
        {
            double sum = 0;
            for (size_t n = 0; n < 100; ++n)
            {
                const auto path = problem.subbands[0].h1(n, 0) * problem.subbands[0].h2(0, n) *
                                  std::polar(1.0, degrees * DEGREE);
                double farthest = -INFINITY;
                for (const auto coefficient : reachable)
                {
                    farthest = std::max(farthest, (path * coefficient).real());
                }
                sum += farthest;
            }
            best = std::max(best, sum * sum);
        }
        PIM_EXPECT_NEAR(ToDb(PimSolve(problem).sinrs[0][0] / best),
                        0,
                        0.03,
                        element.GetReach().Describe());
    }
}

PIM_TEST(g_suite,
         WideBand,
         "on a wide band, knowing the circuit's response beats taking it for flat")
{
    pim::SolverDrops random;
    for (int drop = 0; drop < 4; ++drop)
    {
        PimProblem problem = MakeProblem(random.DrawHops(2, 4, 64), -20);
        problem.subbands.resize(8, problem.subbands[0]);
        problem.surfaces = {{64, MakeCircuit()}};
        problem.frequenciesHz.assign(8, DESIGN_HZ);
        const std::vector<double> flatRad = PimSolve(problem).phasesRad;
        for (size_t s = 0; s < 8; ++s)
        {
            problem.frequenciesHz[s] *= 1 + 0.1 * (s - 3.5) / 8;
        }
        NS_TEST_EXPECT_MSG_GT(PimSolve(problem).sumRate,
                              1.005 * SolveAt(problem, flatRad).sumRate,
                              "drop " << drop);
    }
}

PIM_TEST(g_suite, Star, "a STAR surface costs each of two users what the closed forms say")
{
    // Each user has a subband to itself, so that only the surface is shared.
    constexpr uint32_t ELEMENTS = 2048;
    pim::SolverDrops random;
    PimProblem problem = MakeProblem(DrawUnitHops(random, 2, ELEMENTS), 0, WMMSE);
    problem.subbands.resize(2, problem.subbands[0]);
    std::fill_n(&problem.subbands[0].h2(1, 0), ELEMENTS, 0);
    std::fill_n(&problem.subbands[1].h2(0, 0), ELEMENTS, 0);
    problem.surfaces = {{ELEMENTS, {}, {PimSide::REFLECTED, PimSide::TRANSMITTED}}};
    for (const auto& [kind, lossDb] : {std::pair{Kind::STAR_INDEPENDENT, -3.01},
                                       {Kind::STAR_SWITCHED, -6.02},
                                       {Kind::STAR_COUPLED, -3.92}})
    {
        problem.surfaces[0].element.kind = kind;
        const PimSolution solution = PimSolve(problem);
        for (size_t k = 0; k < 2; ++k)
        {
            PIM_EXPECT_NEAR(ToDb(solution.sinrs[k][k] / ELEMENTS / ELEMENTS),
                            lossDb,
                            0.1,
                            "user " << k);
        }
    }
}

PIM_TEST(g_suite, Active, "an active surface reaches the SNRs of the closed forms")
{
    constexpr uint32_t ELEMENTS = 256;
    constexpr int DROPS = 100;
    pim::SolverDrops random;
    double passive = 0;
    double common = 0;
    for (int drop = 0; drop < DROPS; ++drop)
    {
        PimProblem problem = MakeProblem(random.DrawHops(1, 1, ELEMENTS), ToDb(2));
        PimHops& hops = problem.subbands[0];
        Scale(hops.h1, std::sqrt(1e-7));
        Scale(hops.h2, std::sqrt(1e-7));
        problem.noisePowerW = 1e-13;
        passive += PimSolve(problem).sinrs[0][0] / DROPS;
        problem.maxPowerW = 1;
        problem.surfaces = {{ELEMENTS, {0, {1.0}, nullptr, Kind::ACTIVE_COMMON, {1, 1e-13}}}};
        common += PimSolve(problem).sinrs[0][0] / DROPS;
        if (drop < 8)
        {
            // With the budget in the noise term, the SNR is a Rayleigh quotient in the gains.
            const double budgetW = std::pow(10, 2 - drop);
            problem.surfaces[0].element = {0, {1.0}, nullptr, Kind::ACTIVE, {budgetW, 1e-13}};
            double best = 0;
            for (size_t n = 0; n < ELEMENTS; ++n)
            {
                const double in = std::norm(hops.h1(n, 0));
                const double out = std::norm(hops.h2(0, n));
                best += in * out / (1e-13 * (out + (in + 1e-13) / budgetW));
            }
            PIM_EXPECT_NEAR(ToDb(PimSolve(problem).sinrs[0][0] / best), 0, 0.02, budgetW << " W");
        }
    }
    PIM_EXPECT_NEAR(ToDb(passive), 39.08, 0.1, "passive, 2 W (Zhang, Dai et al.)");
    PIM_EXPECT_NEAR(ToDb(common), 78.97, 0.1, "active, 1 + 1 W");
}

PIM_TEST(g_suite, ActiveObjectives, "power and gain match a search over both, for every objective")
{
    constexpr double N = 16;
    pim::SolverDrops random;
    PimProblem problem = MakeProblem(DrawUnitHops(random, 1, N), 0);
    Scale(problem.subbands[0].h1, 0.1);
    Scale(problem.subbands[0].h2, 0.1);
    problem.noisePowerW = 1e-3;
    for (int trial = 0; trial < 48; ++trial)
    {
        problem.objective = static_cast<PimObjective>(trial % 4);
        problem.maxPowerW = trial / 4 % 2 ? 0.3 : 20;
        const PimAmplifiers amplifiers{std::array{0.05, 0.2, 10.0}[trial / 8 % 3],
                                       1e-3,
                                       trial < 24 ? 1e3 : 2.5,
                                       0.25};
        problem.surfaces = {{16, {0, {1.0}, nullptr, Kind::ACTIVE, amplifiers}}};
        const bool savesPower = problem.objective == PimObjective::MIN_POWER;
        problem.minRates = {savesPower ? 2.5 : 0};
        double best = 0;
        for (double gain = amplifiers.maxGain; gain > 0.01; gain /= 1.002)
        {
            const double power = gain * gain;
            const double snrPerW = N * N * 1e-4 * power / (1e-3 + 1e-3 * N * 0.01 * power);
            const double mostW =
                std::min(problem.maxPowerW, (amplifiers.budgetW / N / power - 1e-3) / 0.01);
            const auto getConsumedW = [&](double sentW) {
                return sentW / 0.5 + N * power * (0.01 * sentW + 1e-3) / 0.25;
            };
            const double neededW = (std::exp2(2.5) - 1) / snrPerW;
            best = std::max(best, savesPower && neededW <= mostW ? 1 / getConsumedW(neededW) : 0);
            for (double sentW = mostW; !savesPower && sentW > 0.01; sentW /= 1.05)
            {
                const double rate = std::log2(1 + sentW * snrPerW);
                best = std::max(best,
                                problem.objective == PimObjective::EFFICIENCY
                                    ? rate / (getConsumedW(sentW) + 0.28)
                                    : rate);
            }
        }
        const PimSolution solution = PimSolve(problem);
        NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", "trial " << trial);
        PIM_EXPECT_NEAR(solution.merit, best, 0.005 * best, "trial " << trial);
    }
}

PIM_TEST(g_suite,
         UnequalBudgets,
         "an active surface keeps minimum rates, however its budget compares")
{
    pim::SolverDrops random;
    for (const auto& [ownW, amplifiedW] : {std::pair{1e-8, 1e12}, {1e14, 1e-6}})
    {
        PimProblem problem = MakeProblem(DrawUnitHops(random, 1, 4), ToDb(ownW));
        problem.objective = PimObjective::MIN_POWER;
        problem.minRates = {2};
        problem.surfaces = {{4, {0, {1.0}, nullptr, Kind::ACTIVE, {amplifiedW, 1}}}};
        const PimSolution solution = PimSolve(problem); // One of the two budgets is far too small.
        NS_TEST_EXPECT_MSG_EQ((solution.status == PimStatus::INFEASIBLE), true, ownW << " W");
    }
}

PIM_TEST(g_suite, TwoBounces, "two mirrors in a row add up all their paths")
{
    // Lines of sight, with and without a path over the second mirror alone.
    constexpr uint32_t N = 64;
    pim::SolverDrops random;
    for (const double single : {0.0, 0.4 * N})
    {
        PimProblem problem = MakeProblem(DrawUnitHops(random, 1, 2 * N), 0);
        PimHops& hops = problem.subbands[0];
        const PimHops ends = DrawUnitHops(random, 1, N);
        for (size_t n = 0; n < N; ++n)
        {
            hops.h2(0, n) = 0;
            hops.h1(N + n, 0) *= single;
        }
        problem.mirrorHops = {{0, 1, {Multiply(ends.h1, ends.h2)}}};
        for (const uint32_t bits : {0, 3})
        {
            problem.surfaces = {{N, {bits}}, {N, {bits}}};
            const PimSolution solution = PimSolve(problem);
            NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", bits << " bits");
            double best = 0;
            for (int degrees = 0; degrees < 360; ++degrees)
            {
                double sum = 0;
                for (size_t n = 0; n < N; ++n)
                {
                    sum += std::abs(hops.h1(N + n, 0) +
                                    ends.h1(n, 0) * std::polar<double>(N, degrees * DEGREE));
                }
                best = std::max(best, sum * sum);
            }
            PIM_EXPECT_NEAR(ToDb(solution.sinrs[0][0] / best),
                            bits ? -0.4 : 0,
                            bits ? 0.15 : 0.02,
                            bits << " bits, " << single);
        }
    }
}

PIM_TEST(g_suite, HiddenBounce, "a path over two mirrors is found, though it is weaker at first")
{
    // User 0 has the first mirror alone, and is the stronger only while the phases are scattered.
    constexpr uint32_t N = 64;
    pim::SolverDrops random;
    for (int drop = 0; drop < 4; ++drop)
    {
        PimProblem problem = MakeProblem(DrawUnitHops(random, 2, 2 * N), -70, WMMSE);
        PimHops& hops = problem.subbands[0];
        for (size_t n = 0; n < N; ++n)
        {
            hops.h2(0, n) *= 0.9 * N;
            hops.h2(0, N + n) = hops.h2(1, n) = hops.h1(N + n, 0) = 0;
        }
        const PimHops ends = DrawUnitHops(random, 1, N);
        problem.surfaces = {{N, {}}, {N, {}}};
        problem.mirrorHops = {{0, 1, {Multiply(ends.h1, ends.h2)}}};
        PIM_EXPECT_NEAR(PimSolve(problem).sumRate,
                        std::log2(1 + 1e-7 * std::pow(N, 4)),
                        1e-3,
                        "drop " << drop);
    }
}

PIM_TEST(g_suite, Statistics, "channel samples as subbands give the phases of the mean channel")
{
    pim::SolverDrops random;
    const PimHops mean = DrawUnitHops(random, 1, 32);
    PimProblem problem = MakeProblem(mean, 0);
    problem.subbands.resize(400, mean);
    for (PimHops& hops : problem.subbands)
    {
        Transform(hops.h2, [&](auto entry) { return entry + random.DrawMatrix(1, 1)(0, 0); });
    }
    const std::vector<double> phasesRad = PimSolve(problem).phasesRad;
    PIM_EXPECT_NEAR(ToDb(SolveAt(MakeProblem(mean, 0), phasesRad).sinrs[0][0] / 32 / 32),
                    0,
                    0.02,
                    "the mean's gain");
}

PIM_TEST(g_suite, BarePhases, "phases alone get a sensible split and gain")
{
    pim::SolverDrops random;
    PimProblem problem = MakeProblem(DrawUnitHops(random, 1, 8), 0);
    const std::vector<double> alignedRad = PimSolve(problem).phasesRad;
    problem.surfaces = {{8, {0, {1.0}, nullptr, Kind::STAR_INDEPENDENT}, {PimSide::TRANSMITTED}}};
    PIM_EXPECT_NEAR(SolveAt(problem, alignedRad).sinrs[0][0],
                    64,
                    0.01,
                    "all goes to the user's side");
    problem.surfaces[0].element.kind = Kind::PASSIVE;
    PIM_EXPECT_NEAR(SolveAt(problem, alignedRad).sumRate,
                    0,
                    0,
                    "a passive surface lets nothing through");
    problem.surfaces = {{8, {0, {1.0}, nullptr, Kind::ACTIVE, {64, 1}}}};
    PimMatrix beam(1, 2); // The mirror gets twice what two antennas would send it evenly.
    beam(0, 0) = beam(0, 1) = M_SQRT1_2;
    problem.subbands[0].h1 = Multiply(problem.subbands[0].h1, beam);
    PIM_EXPECT_NEAR(SolveAt(problem, alignedRad).setting.gains.at(7),
                    2,
                    1e-3,
                    "the budget is spent");
}

PIM_TEST(g_suite,
         WeakSide,
         "zero forcing keeps a channel to the users on a STAR surface's weak side")
{
    pim::SolverDrops random;
    for (const Kind kind : {Kind::STAR_SWITCHED, Kind::STAR_COUPLED, Kind::STAR_INDEPENDENT})
    {
        for (size_t drop = 0; drop < 24; ++drop)
        {
            // Only user 0 is worth any power, and nobody has a direct path.
            const size_t users = 2 + drop % 2;
            const bool isWeakBehind = drop % 4 < 2;
            PimProblem problem = MakeProblem(random.DrawHops(users, 3, 6), -10);
            PimMatrix& h2 = problem.subbands[0].h2;
            std::for_each(&h2(1, 0), &h2(0, 0) + 6 * users, [](auto& entry) { entry *= 0.01; });
            PimElement element = drop < 12 ? MakeNarrow() : MakeThreeStates();
            element.kind = kind;
            std::vector sides(users, isWeakBehind ? PimSide::TRANSMITTED : PimSide::REFLECTED);
            sides[0] = isWeakBehind ? PimSide::REFLECTED : PimSide::TRANSMITTED;
            problem.surfaces = {{6, element, sides}};
            NS_TEST_EXPECT_MSG_GT(PimSolve(problem).rates[0],
                                  0,
                                  "kind " << static_cast<int>(kind) << ", drop " << drop);
        }
    }
}

PIM_TEST(g_suite, LoudAmplifiers, "a larger budget for the amplifiers does not lower the rate")
{
    pim::SolverDrops random;
    for (size_t drop = 0; drop < 4; ++drop)
    {
        // Over a line of sight the surface carries one stream, so the other needs the direct path.
        PimHops hops = DrawUnitHops(random, 2, 32);
        hops.h1 = Multiply(hops.h1, DrawUnitHops(random, 1, 4).h2);
        hops.hd = random.DrawHops(1, 4, 2).h1;
        Scale(hops.hd, 5);
        std::fill_n(&hops.hd(1, 0), 4, 0.0);
        PimProblem problem = MakeProblem(hops, 0);
        const auto getRate = [&](double budgetW) {
            problem.surfaces = {{32, {0, {1.0}, nullptr, Kind::ACTIVE, {budgetW, 1}}}};
            return PimSolve(problem).sumRate;
        };
        const double modestRate = getRate(100);
        NS_TEST_EXPECT_MSG_GT(getRate(1e8), 0.99 * modestRate, "drop " << drop);
    }
}

PIM_TEST(g_suite, Refusals, "combinations that do not work are refused by name")
{
    pim::SolverDrops random;
    PimProblem problem = MakeProblem(random.DrawHops(1, 1, 2), 0);
    const PimElement active{0, {1.0}, nullptr, Kind::ACTIVE, {1, 1}};
    problem.surfaces = {{1, active}, {1, active}};
    PIM_EXPECT_ERROR(PimSolve(problem), "2 active surfaces");
    problem.surfaces[1].element = {};
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startSetting = {{0, 0}, {}, {}, {2, 1}};
    PIM_EXPECT_ERROR(PimSolve(problem, options), "4 W of noise alone");
    problem.groups = {0, 0};
    PIM_EXPECT_ERROR(PimSolve(problem), "Keep the group on one surface");
    problem.groups.clear();
    problem.mirrorHops = {{0, 1, {PimMatrix(2, 1)}}};
    PIM_EXPECT_ERROR(PimSolve(problem), "do not work with a STAR or active surface");
    problem.surfaces[0].element = {};
    PIM_EXPECT_ERROR(PimSolve(problem), "A hop between mirrors is 2×1");
    problem.surfaces[0].userSides.resize(2);
    PIM_EXPECT_ERROR(PimSolve(problem), "2 sides for 1 users");
}

} // namespace
