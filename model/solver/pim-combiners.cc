// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-combiners.h"

#include <Eigen/Eigenvalues>

namespace ns3
{

namespace pim::solver
{

namespace
{

using Eigen::MatrixXcd;
using Eigen::VectorXcd;
using Eigensystem = Eigen::SelfAdjointEigenSolver<MatrixXcd>; //!< Its eigenvalues rise.

/** Below this share of a channel's gain, 120 dB, rounding errors decide a direction. */
constexpr double MIN_GAIN_SHARE = 1e-12;

/** @return basisᴴ·a·basis */
MatrixXcd
Project(const MatrixXcd& a, const MatrixXcd& basis)
{
    return AdjointTimes(basis, Times(a, basis));
}

/** @return uᴴ·a·u, for a Hermitian matrix */
double
GetQuadraticForm(const MatrixXcd& a, const VectorXcd& u)
{
    return Project(a, u)(0, 0).real();
}

/** @return the eigenvector of a Hermitian matrix with the largest eigenvalue */
VectorXcd
GetTopEigenvector(const MatrixXcd& a)
{
    return Eigensystem(a).eigenvectors().rightCols<1>();
}

/**
 * What the other streams leave to a user. A stream with the combiner u, the loading d and the price
 * π has R_ii = 1/(uᴴ·A·u + d), and adds (π + uᴴ·C·u)·R_ii to the priced cost.
 */
struct Room
{
    /** The streams from first to before end are not among the others. */
    Room(const StreamSet& set, size_t user, size_t first, size_t end);

    MatrixXcd gain;         //!< A: H_k·H_kᴴ, less what avoiding the other streams takes.
    MatrixXcd interference; //!< C
    double leastGain;       //!< What is not rounding error.
};

Room::Room(const StreamSet& set, size_t user, size_t first, size_t end)
{
    // X = R·G·H_kᴴ fits the user's rows by the streams'. A Gauss-Jordan step takes a stream out.
    const MatrixXcd own = set.GetSubband().GetAdjoint(user);
    MatrixXcd fit = Times(set.GetInverse(), AdjointTimes(own, set.GetAdjoint()).adjoint());
    MatrixXcd inverse = set.GetInverse().middleCols(first, end - first);
    for (size_t i = first; i < end; ++i)
    {
        const MatrixXcd factors = inverse.col(i - first) / inverse(i, i - first).real();
        fit -= Times(factors, fit.row(i));
        inverse -= Times(factors, inverse.row(i));
    }
    fit.middleRows(first, end - first).setZero();

    // As a sum of squares, A does not cancel where the others leave little.
    const MatrixXcd residual = own - Times(set.GetAdjoint(), fit);
    gain = AdjointTimes(residual, residual) + GetWeightedGram(fit, set.GetLoadings());
    interference = GetWeightedGram(fit, set.GetPrices());
    leastGain = MIN_GAIN_SHARE * own.squaredNorm();
}

/**
 * Gives the streams from first to before end, which are one user's, the generalised eigenvectors of
 * its gain against the price of its power. Then they do not interfere with each other.
 * @param budgetPrice what a unit of the budget is worth
 */
void
DiagonalizeUser(const StreamSet& set,
                size_t first,
                size_t end,
                double budgetPrice,
                MimoStreams& streams)
{
    const size_t count = end - first;
    MatrixXcd basis(streams[first].combiner.size(), count);
    for (size_t i = 0; i < count; ++i)
    {
        basis.col(i) = streams[first + i].combiner;
    }
    // The matrix form of Wmmse::ComputeInterferencePrices. Zero forcing has none.
    MatrixXcd leaks = set.GetInverse().middleCols(first, count) *
                      set.GetLoadings().segment(first, count).asDiagonal();
    leaks.middleRows(first, count).setZero();
    const Eigensystem price(MatrixXcd(GetWeightedGram(leaks, set.GetPrices()) +
                                      budgetPrice * AdjointTimes(basis, basis)));
    if (!(price.eigenvalues()[0] > MIN_GAIN_SHARE * price.eigenvalues()[count - 1]))
    {
        return;
    }
    const Eigen::VectorXd scales = price.eigenvalues().cwiseSqrt().cwiseInverse();
    basis = Times(basis, price.eigenvectors()) * scales.asDiagonal();
    const Room room(set, streams[first].user, first, end);
    basis = Times(basis, Eigensystem(Project(room.gain, basis)).eigenvectors());
    for (size_t i = 0; i < count; ++i)
    {
        streams[first + i].combiner = basis.col(count - 1 - i).normalized();
    }
}

} // namespace

Eigen::MatrixXcd
FindEigenmodes(const MimoSubband& subband, size_t user)
{
    const MatrixXcd own = subband.GetAdjoint(user);
    const Eigensystem modes(AdjointTimes(own, own));
    const auto gains = modes.eigenvalues().array();
    const Eigen::Index rank = (gains > MIN_GAIN_SHARE * gains.maxCoeff()).count();
    return modes.eigenvectors().rightCols(std::max<Eigen::Index>(rank, 1)).rowwise().reverse();
}

std::optional<MimoStreams>
DiagonalizeUsers(const StreamSet& set)
{
    const size_t users = set.GetSubband().problem.users;
    if (set.GetStreams().size() == users)
    {
        return std::nullopt;
    }
    // Scaling all powers is scaling G·Gᴴ, which gives the worth of the budget. Zero forcing needs
    // none.
    MimoStreams streams = set.GetStreams();
    double budgetPrice = 1;
    if (set.GetLoadings().any())
    {
        const MatrixXcd beams = Times(set.GetAdjoint(), set.GetInverse());
        budgetPrice = beams.colwise().squaredNorm().dot(set.GetPrices()) / GetTotalPower(streams);
    }
    for (size_t k = 0; k < users; ++k)
    {
        if (const auto [first, end] = FindStreams(streams, k); end - first > 1)
        {
            DiagonalizeUser(set, first, end, budgetPrice, streams);
        }
    }
    return streams;
}

std::optional<Eigen::VectorXcd>
TurnCombiner(const StreamSet& set, size_t stream, double tolerance)
{
    const auto& [user, combiner, power] = set.GetStreams()[stream];
    const Room room(set, user, stream, stream + 1);
    const double loading = set.GetLoadings()[stream];
    const double gain = GetQuadraticForm(room.gain, combiner);
    const double interference = GetQuadraticForm(room.interference, combiner);
    const double cost = (set.GetPrices()[stream] + interference) / (gain + loading);

    // One step of Dinkelbach's method for that ratio. The saving is written so as not to cancel.
    const VectorXcd turned = GetTopEigenvector(cost * room.gain - room.interference);
    const double newGain = GetQuadraticForm(room.gain, turned);
    const double newInterference = GetQuadraticForm(room.interference, turned);
    const double saving =
        (cost * (newGain - gain) - (newInterference - interference)) / (newGain + loading);
    const Outcome& outcome = set.GetOutcome();
    if (newGain > room.leastGain &&
        saving >
            tolerance * (outcome.regime == Regime::LIMITED ? outcome.GetValue(0) : outcome.power))
    {
        return turned;
    }
    return std::nullopt;
}

std::optional<Eigen::VectorXcd>
FindNewCombiner(const StreamSet& set, size_t user)
{
    const size_t first = FindStreams(set.GetStreams(), user).first;
    const Room room(set, user, first, first + (set.GetStreams()[first].power == 0));
    const VectorXcd strongest = GetTopEigenvector(room.gain);
    const double gain = GetQuadraticForm(room.gain, strongest);
    if (!(gain > room.leastGain))
    {
        return std::nullopt;
    }
    // The step of TurnCombiner, as if the stream's own cost were that of the costliest one.
    const double cost =
        set.GetPrices().cwiseProduct(set.GetInverse().diagonal().real()).maxCoeff() +
        GetQuadraticForm(room.interference, strongest) / gain;
    return cost > 0 ? GetTopEigenvector(cost * room.gain - room.interference) : strongest;
}

} // namespace pim::solver

} // namespace ns3
