// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STREAM_SET_H
#define PIM_STREAM_SET_H

#include "pim-eigen.h"
#include "pim-objective.h"
#include "pim-precoding.h"

namespace ns3
{

namespace pim::solver
{

/** One subband of users with several antennas, at one setting of the mirror. */
struct MimoSubband
{
    const ScaledProblem& problem;
    Eigen::MatrixXcd adjoint; //!< Hᴴ
    std::vector<double>
        shares;         //!< Of the power, that each user's streams begin with. Empty: equal.
    bool isHeld{false}; //!< Whether the powers stay at those shares.
    double price{0};    //!< See SubbandSolver::SetPrice.

    /** @return H_kᴴ, with a column for each of the user's antennas */
    auto GetAdjoint(size_t user) const
    {
        return adjoint.middleCols(user * problem.userAntennas, problem.userAntennas);
    }
};

/** A stream before it has a precoder. */
struct MimoStream
{
    uint32_t user;
    Eigen::VectorXcd combiner; //!< u, of norm 1.
    double power{0};           //!< As Precoding::GetPowers gives it.
};

/** Ordered by user, with at least one stream for each. */
using MimoStreams = std::vector<MimoStream>;

/** @return the indices of a user's first stream, and of the one after its last */
std::pair<size_t, size_t> FindStreams(const MimoStreams& streams, size_t user);

/** @return the sum of the streams' powers */
double GetTotalPower(const MimoStreams& streams);

/**
 * Streams with fixed combiners, and the best precoder for them.
 *
 * Behind its combiner u, a stream of user k is a user with one antenna and the channel uᴴ·H_k.
 * These rows form the effective channel G, which a Precoding solves.
 */
class StreamSet
{
  public:
    /** Chooses the powers, starting from those of the streams unless all are 0. */
    StreamSet(const MimoSubband& subband, MimoStreams streams);

    const MimoSubband& GetSubband() const
    {
        return *m_subband;
    }

    /** @return the streams, with the powers that were chosen */
    const MimoStreams& GetStreams() const
    {
        return m_streams;
    }

    const Outcome& GetOutcome() const
    {
        return m_outcome;
    }

    /** @return whether zero forcing cannot separate the streams */
    bool IsSingular() const
    {
        return m_outcome.regime == Regime::SINGULAR;
    }

    /** @return the outcome in a form that can be compared, with rates in nats */
    Score GetScore() const;

    /** @return Gᴴ */
    const Eigen::MatrixXcd& GetAdjoint() const
    {
        return m_adjoint;
    }

    /** @return R = (G·Gᴴ + D)⁻¹, unless the set is singular */
    const Eigen::MatrixXcd& GetInverse() const
    {
        return m_inverse;
    }

    /** @return the diagonal of D: 1/power under WMMSE, but 0 if there is none or under zero forcing
     */
    const Eigen::VectorXd& GetLoadings() const
    {
        return m_loadings;
    }

    /** @return π: how much the outcome loses for each unit on the diagonal of R */
    const Eigen::VectorXd& GetPrices() const
    {
        return m_prices;
    }

    /** Sets byChannel as SubbandSolver::Differentiate does, with the combiners fixed. */
    void Differentiate(double factor, SplitMatrix& byChannel);

    /** @return the precoder, with all the streams in their present order */
    SubbandSolution Finish();

  private:
    /** Makes m_precoding for the streams' demands and effective channel. */
    void SetUpPrecoding();

    /** @return the nats of each of a user's streams that carry a rate at the least power, for the
     * present R */
    std::vector<double> SplitRate(size_t user, double nats) const;

    /** Under max-min, moves each user's weight among its streams until the level stops rising. */
    void ShareWeights();

    /**
     * Shares each user's minimum rate among its streams, at the least power for the present R.
     * @return whether some user has one
     */
    bool ShareMinRates();

    /** Copies what the precoding chose. */
    void ReadPrecoding();

    const MimoSubband* m_subband;
    MimoStreams m_streams;
    std::unique_ptr<Demands> m_demands; //!< Of the streams. The precoding refers to them.
    std::unique_ptr<Precoding> m_precoding;
    Outcome m_outcome;
    Eigen::MatrixXcd m_adjoint;
    Eigen::MatrixXcd m_inverse;
    Eigen::VectorXd m_loadings;
    Eigen::VectorXd m_prices;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_STREAM_SET_H
