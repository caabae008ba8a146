// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The solver with the phases held: kernels, powers, precoders, statuses and bad input.

#include "pim-solver-test-tools.h"

#include "ns3/pim-algebra.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-water-filling.h"

using namespace ns3;
using namespace ns3::pim::reference;

namespace
{

PimTestSuite g_suite("pim-solver-precoder");

using pim::SplitMatrix;

SplitMatrix
Split(const PimMatrix& matrix)
{
    SplitMatrix split(matrix.GetRows(), matrix.GetColumns());
    for (size_t i = 0; i < matrix.GetRows() * matrix.GetColumns(); ++i)
    {
        split.Set(i / matrix.GetColumns(), i % matrix.GetColumns(), matrix.GetData()[i]);
    }
    return split;
}

double
GetDistance(const SplitMatrix& actual, const PimMatrix& expected)
{
    double sum = 0;
    for (size_t i = 0; i < expected.GetRows() * expected.GetColumns(); ++i)
    {
        sum += std::norm(actual.Get(i / expected.GetColumns(), i % expected.GetColumns()) -
                         expected.GetData()[i]);
    }
    return std::sqrt(sum);
}

PimMatrix
GetAdjoint(const PimMatrix& matrix)
{
    PimMatrix adjoint = pim::Transpose(matrix);
    Transform(adjoint, [](auto entry) { return std::conj(entry); });
    return adjoint;
}

PimMatrix
MakeDiagonal(const std::vector<double>& entries)
{
    PimMatrix matrix(entries.size(), entries.size());
    for (size_t k = 0; k < entries.size(); ++k)
    {
        matrix(k, k) = entries[k];
    }
    return matrix;
}

PIM_TEST(g_suite, MatrixKernels, "each instruction set's matrix kernels match plain loops")
{
    pim::SolverDrops random;
    for (const auto& kernels : pim::ListKernels())
    {
        for (size_t size = 1; size <= 26; ++size)
        {
            const PimMatrix a = random.DrawMatrix(random.DrawCount(1, 11), size);
            const PimMatrix b = random.DrawMatrix(size, 27 - size);
            PimMatrix expected = Multiply(a, b);
            SplitMatrix product = Split(random.DrawMatrix(a.GetRows(), b.GetColumns()));
            kernels.multiply(AsLeftFactor(Split(a)), Split(b), product, false);
            kernels.multiply(AsLeftFactor(Split(a)), Split(b), product, true);
            Scale(expected, 2);
            PIM_EXPECT_NEAR(GetDistance(product, expected), 0, 1e-12, kernels.name << " product");

            const PimMatrix left = random.DrawMatrix(a.GetRows(), 6 * size);
            const PimMatrix right = random.DrawMatrix(6 * size, 27 - size);
            PimMatrix sum = Multiply(left, right);
            Scale(sum, -1);
            kernels.multiplyAdd(left.GetData(),
                                right.GetData(),
                                sum.GetData(),
                                a.GetRows(),
                                6 * size,
                                27 - size);
            PIM_EXPECT_NEAR(std::sqrt(GetPowerW(sum)), 0, 1e-11, kernels.name << " added product");

            const PimMatrix wide = random.DrawMatrix(size, 2 * size);
            const PimMatrix gram = Multiply(wide, GetAdjoint(wide));
            SplitMatrix inverse = Split(gram);
            NS_TEST_EXPECT_MSG_EQ(kernels.invert(inverse), true, kernels.name);
            SplitMatrix identity(size, size);
            kernels.multiply(AsLeftFactor(inverse), Split(gram), identity, false);
            PIM_EXPECT_NEAR(GetDistance(identity, MakeDiagonal(std::vector(size, 1.0))),
                            0,
                            1e-12,
                            kernels.name << " inverse");

            const SplitMatrix scales = Split(random.DrawMatrix(1, size));
            SplitMatrix scaled(size, b.GetColumns());
            SplitMatrix sums(1, size);
            kernels.scaleRows(Split(b), 1, size - 1, scales.Re(0), scales.Im(0), scaled);
            kernels.addRowProducts(Split(b), 1, size - 1, scaled, sums.Re(0), sums.Im(0));
            PimMatrix squares(1, size);
            for (size_t i = b.GetColumns(); i < size * b.GetColumns(); ++i)
            {
                const size_t row = i / b.GetColumns() - 1;
                squares(0, row) += scales.Get(0, row) * b.GetData()[i] * b.GetData()[i];
            }
            PIM_EXPECT_NEAR(GetDistance(sums, squares), 0, 1e-12, kernels.name << " rows");
        }
    }
}

PIM_TEST(g_suite, VectorKernels, "each instruction set's vector kernels match the C library")
{
    pim::SolverDrops random;
    for (const auto& kernels : pim::ListKernels())
    {
        constexpr size_t SIZE = 1000;
        pim::PaddedVector angles(SIZE);
        std::generate(angles.begin(), angles.end(), [&] { return random.DrawNumber(-20, 20); });
        auto re = angles;
        auto im = angles;
        auto sum = angles;
        kernels.toPhasors(angles.data(), re.data(), im.data(), SIZE);
        kernels.addScaled(re.data(), 3, im.data(), sum.data(), SIZE);
        for (size_t i = 0; i < SIZE; ++i)
        {
            PIM_EXPECT_NEAR(std::abs(std::complex(re[i], im[i]) - std::polar(1.0, angles[i])),
                            0,
                            1e-14,
                            kernels.name << " phasor");
            PIM_EXPECT_NEAR(sum[i], re[i] + 3 * im[i], 1e-14, kernels.name << " sum");
        }
        for (size_t count = 0; count < 20; ++count)
        {
            std::vector<std::complex<double>> phasors(count + 1);
            kernels.toComplexPhasors(&angles[count], -3, phasors.data(), count);
            for (size_t i = 0; i <= count; ++i)
            {
                const auto expected =
                    std::polar(i < count ? 1.0 : 0, -6 * M_PI * angles[count + i]);
                PIM_EXPECT_NEAR(std::abs(phasors[i] - expected),
                                0,
                                1e-12,
                                kernels.name << " phasor " << i << " of " << count);
            }
        }
        PIM_EXPECT_NEAR(kernels.dot(re.data(), angles.data(), SIZE),
                        std::inner_product(re.begin(), re.end(), angles.begin(), 0.0),
                        1e-10,
                        kernels.name << " dot");
    }
}

PIM_TEST(g_suite, RowBasis, "a basis of a matrix's rows is orthonormal, and has their rank")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 60; ++trial)
    {
        const size_t rows = random.DrawCount(1, 6);
        const size_t columns = random.DrawCount(1, 6);
        const size_t rank = random.DrawCount(0, std::min(rows, columns));
        PimMatrix matrix =
            Multiply(random.DrawMatrix(rows, rank), random.DrawMatrix(rank, columns));
        Scale(matrix, 1e-6);
        const PimMatrix basis = Multiply(pim::MakeRowBasis(matrix), matrix);
        NS_TEST_ASSERT_MSG_EQ(basis.GetRows(), rank, "trial " << trial);
        PIM_EXPECT_NEAR(GetDistance(Split(Multiply(basis, GetAdjoint(basis))),
                                    MakeDiagonal(std::vector(rank, 1.0))),
                        0,
                        1e-9,
                        "trial " << trial);
    }
}

PIM_TEST(g_suite, Kkt, "water-filling meets the KKT conditions")
{
    using pim::solver::Regime;
    pim::SolverDrops random;
    int seen[4] = {};
    for (int trial = 0; trial < 2000; ++trial)
    {
        pim::solver::Demands demands;
        auto& [weights, minSinrs, maxSinrs] = demands;
        std::vector<double> costs(random.DrawCount(1, 12));
        const double scale = std::pow(10, random.DrawNumber(-4, trial % 4 == 0 ? 20 : 0));
        for (double& cost : costs)
        {
            cost = scale * random.DrawNumber(0.05, 1);
            weights.push_back(random.DrawNumber(0.1, 1));
            minSinrs.push_back(trial % 2 * random.DrawCount(0, 1) * random.DrawNumber(0, 5));
            maxSinrs.push_back(
                random.DrawCount(0, 3) > 0 ? minSinrs.back() + random.DrawNumber(0, 50) : INFINITY);
        }
        pim::solver::WaterFilling filling(demands);
        const Regime regime = filling.Fill(costs).regime;
        ++seen[static_cast<int>(regime)];
        const auto& received = filling.GetReceived();
        const double spent = std::inner_product(costs.begin(), costs.end(), received.begin(), 0.0);
        if (regime != Regime::LIMITED)
        {
            const bool isRight = regime == Regime::INFEASIBLE ? received == minSinrs && spent > 1
                                                              : received == maxSinrs && spent <= 1;
            NS_TEST_EXPECT_MSG_EQ(isRight, true, "trial " << trial);
            continue;
        }
        PIM_EXPECT_NEAR(spent, 1, 1e-12, "the budget, in trial " << trial);
        for (size_t k = 0; k < costs.size(); ++k)
        {
            // Power is worth 1/α to a user between its bounds, less at the lower and more at the
            // upper.
            const double worth = weights[k] / (costs[k] * (1 + received[k])) * filling.GetLevel();
            const bool holds = received[k] >= minSinrs[k] && received[k] <= maxSinrs[k] &&
                               (worth < 1 + 1e-12 || received[k] == maxSinrs[k]) &&
                               (worth > 1 - 1e-12 || received[k] == minSinrs[k]);
            NS_TEST_EXPECT_MSG_EQ(holds, true, "user " << k << " in trial " << trial);
        }
    }
    NS_TEST_EXPECT_MSG_GT(std::min({seen[1], seen[2], seen[3]}), 50, "each regime is tried");
}

PIM_TEST(g_suite, ParallelChannels, "users that do not interfere get the water-filling on paper")
{
    for (const auto precoder : {ZF, WMMSE})
    {
        // Costs 1/4, 1 and 100. A level of 2.625 spends 2.375 + 1.625 = 4 and leaves the third dry.
        PimProblem problem = MakeProblem({{}, {}, MakeDiagonal({2, 1, 0.1})}, 0, precoder);
        problem.maxPowerW = 4;
        auto sinrs = PimSolve(problem).sinrs[0];
        PIM_EXPECT_NEAR(sinrs[0], 9.5, 1e-6, "the strong user");
        PIM_EXPECT_NEAR(sinrs[1], 1.625, 1e-6, "the middle user");
        PIM_EXPECT_NEAR(sinrs[2], 0, 0, "the weak user");

        problem.weights = {1, 2, 1}; // The level is 1.75.
        PIM_EXPECT_NEAR(PimSolve(problem).sinrs[0][1], 2.5, 1e-6, "twice the weight");

        problem.maxSinrs = {4, INFINITY, INFINITY};
        PIM_EXPECT_NEAR(PimSolve(problem).sinrs[0][1], 3, 1e-3, "what the maximum SINR leaves");

        problem.maxSinrs = {4, 1, 0};
        PIM_EXPECT_NEAR(GetPowerW(PimSolve(problem).precoders[0]),
                        2,
                        1e-9,
                        "all at their maximum SINRs");
    }
}

PIM_TEST(g_suite,
         Infeasible,
         "minimum rates beyond the budget are reported, with their highest costs")
{
    PimProblem problem = MakeProblem({{}, {}, MakeDiagonal({2, 1})}, 0);
    problem.subbands.push_back({{}, {}, MakeDiagonal({1, 4})});
    problem.noisePowerW = 2;
    problem.minRates = {1, 2};
    problem.maxPowerW = 6.49; // The first subband needs 2·(1/4 + 3).
    const PimSolution solution = PimSolve(problem);
    NS_TEST_ASSERT_MSG_EQ((solution.status == PimStatus::INFEASIBLE), true, "just short");
    PIM_EXPECT_NEAR(solution.minRateCostsW.at(0), 2, 1e-12, "costliest in the second subband");
    PIM_EXPECT_NEAR(solution.minRateCostsW.at(1), 6, 1e-12, "costliest in the first subband");
    problem.maxPowerW = 6.51;
    NS_TEST_EXPECT_MSG_EQ((PimSolve(problem).status == PimStatus::OK), true, "just enough");
}

PIM_TEST(g_suite,
         RankDeficient,
         "zero forcing reports users that it cannot separate; WMMSE serves some")
{
    pim::SolverDrops random;
    PimHops lineOfSight = random.DrawHops(2, 4, 16);
    lineOfSight.h1 = Multiply(random.DrawMatrix(16, 1), random.DrawMatrix(1, 4));
    for (const PimHops& hops : {random.DrawHops(5, 4, 16),
                                random.DrawHops(4, 8, 3),
                                lineOfSight,
                                PimHops{{}, {}, MakeDiagonal({1, 0})}})
    {
        for (const auto precoder : {ZF, WMMSE})
        {
            const PimProblem problem = MakeProblem(hops, 20, precoder);
            const PimSolution solution = PimSolve(problem);
            NS_TEST_EXPECT_MSG_EQ((solution.status == PimStatus::RANK_DEFICIENT),
                                  (precoder == ZF),
                                  "the status");
            NS_TEST_EXPECT_MSG_EQ((solution.sumRate > 6), (precoder == WMMSE), "the rate");
            NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", "the answer");
        }
    }
}

PIM_TEST(g_suite, IllConditioned, "nearly dependent users at physical scales get true answers")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 600; ++trial)
    {
        const size_t users = random.DrawCount(2, 9);
        const size_t antennas = random.DrawCount(users, 16);
        const size_t rank = random.DrawCount(1, users - 1);
        const double scatter = std::pow(10, random.DrawNumber(-9, -1));
        PimMatrix channel =
            Multiply(random.DrawMatrix(users, rank), random.DrawMatrix(rank, antennas));
        Transform(channel,
                  [&](auto gain) { return gain + scatter * random.DrawMatrix(1, 1)(0, 0); });
        std::vector<double> gains(users);
        std::generate(gains.begin(), gains.end(), [&] {
            return std::pow(10, random.DrawNumber(-10, -3));
        });
        PimProblem problem = MakeProblem({{}, {}, Multiply(MakeDiagonal(gains), channel)}, 0);
        problem.noisePowerW = 1e-13;
        problem.maxSinrs.assign(users, trial % 2 == 0 ? INFINITY : 1000);
        const PimSolution nulled = PimSolve(problem);
        NS_TEST_EXPECT_MSG_EQ(FindFault(problem, nulled), "", "zero forcing in trial " << trial);
        NS_TEST_EXPECT_MSG_EQ((nulled.status == PimStatus::OK || scatter < 1e-4),
                              true,
                              "separable, in trial " << trial);

        problem.precoder = WMMSE;
        const PimSolution weighted = PimSolve(problem);
        NS_TEST_EXPECT_MSG_EQ(FindFault(problem, weighted), "", "WMMSE in trial " << trial);
        NS_TEST_EXPECT_MSG_GT(weighted.sumRate,
                              nulled.sumRate * (1 - 1e-4),
                              "WMMSE is no worse, in trial " << trial);
    }
}

PIM_TEST(g_suite, SameChannel, "of users with one channel, WMMSE serves one at the full SNR")
{
    PimMatrix channel(3, 2);
    Transform(channel, [](auto) { return 1.0; });
    for (const double snrDb : {-60, 0, 30, 100})
    {
        const PimProblem problem = MakeProblem({{}, {}, channel}, snrDb, WMMSE);
        PIM_EXPECT_NEAR(PimSolve(problem).sumRate / std::log2(1 + 2 * problem.maxPowerW),
                        1,
                        1e-6,
                        snrDb << " dB");
    }
}

PIM_TEST(g_suite, WmmseIsStationary, "no small change of the WMMSE precoder raises its rate")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 100; ++trial)
    {
        const size_t users = random.DrawCount(2, 6);
        const PimMatrix channel = random.DrawMatrix(users, random.DrawCount(2, 5));
        PimProblem problem = MakeProblem({{}, {}, channel}, random.DrawNumber(-5, 25), WMMSE);
        problem.weights.resize(users);
        std::generate(problem.weights.begin(), problem.weights.end(), [&] {
            return random.DrawNumber(0.5, 1);
        });
        const PimSolution solution = PimSolve(problem);
        for (int probe = 0; probe < 50; ++probe)
        {
            PimMatrix precoder = solution.precoders[0];
            const double size = 1e-4 * std::sqrt(problem.maxPowerW);
            Transform(precoder,
                      [&](auto entry) { return entry + size * random.DrawMatrix(1, 1)(0, 0); });
            Scale(precoder, std::sqrt(problem.maxPowerW / GetPowerW(precoder)));
            const auto sinrs = GetSinrs(channel, precoder, 1);
            double rate = 0;
            for (size_t k = 0; k < users; ++k)
            {
                rate += problem.weights[k] * std::log2(1 + sinrs[k]);
            }
            NS_TEST_ASSERT_MSG_LT(rate,
                                  GetWeightedRate(problem, solution) + 1e-6,
                                  "trial " << trial);
        }
    }
}

PIM_TEST(g_suite, BadInput, "bad input is named")
{
    pim::SolverDrops random;
    const PimProblem good = MakeProblem(random.DrawHops(2, 3, 4), 10);
    using Spoiler = void (*)(PimProblem&, PimSolverOptions&);
    const std::pair<Spoiler, std::string> cases[] = {
        {[](auto& p, auto&) { p.subbands.clear(); }, "0 subbands"},
        {[](auto& p, auto&) { p.subbands = {{}}; }, "0 users"},
        {[](auto& p, auto&) {
             p.subbands[0].h2 = {2, 5};
         },
         "H2 is 2×5"},
        {[](auto& p, auto&) {
             p.subbands[0].hd = {3, 2};
         },
         "Hd is 3×2"},
        {[](auto& p, auto&) { p.subbands.emplace_back(); }, "H1 is 0×0"},
        {[](auto& p, auto&) { p.subbands[0].h1(3, 2) = NAN; }, "H1 has an entry"},
        {[](auto& p, auto&) { p.maxPowerW = 0; }, "maxPowerW is 0"},
        {[](auto& p, auto&) { p.noisePowerW = NAN; }, "noisePowerW is nan"},
        {[](auto& p, auto&) { p.noisePowerW = 1e-100; }, "Check their units"},
        {[](auto& p, auto&) { p.weights = {1}; }, "1 weights for 2 users"},
        {[](auto& p, auto&) {
             p.weights = {1, 0};
         },
         "weights is 0"},
        {[](auto& p, auto&) {
             p.weights = {1, 1e40};
         },
         "weights range"},
        {[](auto& p, auto&) {
             p.minRates = {1, -1};
         },
         "minimum rates is -1"},
        {[](auto& p, auto&) {
             p.maxSinrs = {1, NAN};
         },
         "maximum SINRs is nan"},
        {[](auto& p, auto&) {
             p.minRates = {0, 1}, p.precoder = WMMSE;
         },
         "cannot hold a minimum"},
        {[](auto& p, auto&) {
             p.surfaces = {{3, {}}};
         },
         "3 elements, but the channel has 4"},
        {[](auto& p, auto&) {
             p.surfaces = {{4, {9}}};
         },
         "9 phase bits"},
        {[](auto& p, auto&) {
             p.surfaces = {{4, {0, {}}}};
         },
         "no amplitudes"},
        {[](auto& p, auto&) {
             p.surfaces = {{4, {0, {-1}}}};
         },
         "amplitudes is -1"},
        {[](auto& p, auto&) {
             p.groups = {0, 1, 2, 4};
         },
         "group numbers is 4"},
        {[](auto&, auto& o) { o.startPhasesRad = {0}; }, "1 starting phases for 4"},
        {[](auto&, auto& o) {
             o.startPhasesRad = {0, 0, 0, INFINITY};
         },
         "phases is inf"},
        {[](auto&, auto& o) { o.starts = 0; }, "starts is 0"}};
    for (const auto& [spoil, message] : cases)
    {
        PimProblem problem = good;
        PimSolverOptions options;
        spoil(problem, options);
        PIM_EXPECT_ERROR(PimSolve(problem, options), message);
    }
}

} // namespace
