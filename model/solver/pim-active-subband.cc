// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-active-subband.h"

#include "pim-eigen.h"

#include <Eigen/Cholesky>
#include <array>
#include <boost/math/tools/toms748_solve.hpp>
#include <utility>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double TILT_MARGIN = 20; //!< So far beyond equal weights, one budget no longer counts.
constexpr double LOAD_TOLERANCE = 1e-8; //!< An overdraft that ends the search for the balance.
constexpr double MAX_SHORTFALL = 1e-6;  //!< A share of the power that minimum rates may lack.
constexpr double FULL_BUDGET = 1 - 1e-6;
constexpr double HELD_LOAD_TOLERANCE = 2e-3;
constexpr double MAX_TILT_STEP = 3;

// A load falls with its weight to a power from 1/2 to 2. These steps converge for any of them.
constexpr double STEP_IF_BINDING = 0.7;
constexpr double STEP_IF_SLACK = 1.5;

using RowMajorMatrix =
    Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::MatrixXcd
ToEigen(const PimMatrix& a)
{
    return Eigen::Map<const RowMajorMatrix>(a.GetData(), a.GetRows(), a.GetColumns());
}

/** @return L⁻¹ with L·Lᴴ = a, for a positive definite matrix */
Eigen::MatrixXcd
GetWhitener(Eigen::MatrixXcd a)
{
    // The loading keeps the pivots positive where the matrix is singular but for rounding errors.
    a.diagonal() *= 1 + 1e-13;
    const Eigen::LLT<Eigen::MatrixXcd> factors(a);
    Eigen::MatrixXcd inverse = Eigen::MatrixXcd::Identity(a.rows(), a.cols());
    for (Eigen::Index column = 0; column < a.cols(); ++column)
    {
        factors.matrixL().solveInPlace(inverse.col(column));
    }
    return inverse;
}

/** @return the diagonal of a·b·aᴴ, for a Hermitian b */
Eigen::VectorXd
GetRowForms(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b)
{
    return Times(a, b).cwiseProduct(a.conjugate()).real().rowwise().sum();
}

/** The balance is given by a tilt: log(w1/w0), less its value at the ratio of what they consume. */
class BalancedSubband : public ActiveSubband
{
  public:
    BalancedSubband(const ScaledProblem& problem,
                    size_t subband,
                    std::unique_ptr<SubbandSolver> whitened)
        : ActiveSubband(problem.shape),
          m_problem(problem),
          m_amplifiers(*problem.amplifiers),
          m_whitened(std::move(whitened)),
          m_input(ToEigen(m_amplifiers.inputs[subband])),
          m_output(ToEigen(m_amplifiers.outputs[subband])),
          m_evenTilt(-std::log(m_amplifiers.costRatio)),
          m_derivative(m_channel)
    {
    }

    void SetCoefficients(const SplitMatrix& reflections) override;
    Outcome Assess() override;
    const SplitMatrix& Differentiate(double factor) override;
    SubbandSolution Finish() override;
    void Restart(const std::vector<double>& shares) override;
    bool Rebalance() override;

    void AddPowerDerivative(SplitMatrix& byReflection) const override
    {
        Eigen::Map<Eigen::VectorXd>(byReflection.Re(1) + m_amplifiers.first, m_byPower.size()) +=
            m_byPower;
    }

    void HoldBalance(bool hold) override
    {
        m_holdsBalance = hold;
    }

    void Accept() override
    {
        m_whitened->Accept();
        m_acceptedTilt = m_holdsBalance ? m_acceptedTilt : m_tilt;
    }

    void ReviseStreams() override
    {
        m_whitened->ReviseStreams();
    }

  private:
    /** @return the matrix without the entries between different users */
    Eigen::MatrixXcd KeepUserBlocks(const Eigen::MatrixXcd& a) const;

    /** Solves the whitened problem of one balance. */
    void AssessAt(double tilt);

    /** Computes m_loads for that, from the gradient, which is the precoder's covariance scaled. */
    void ComputeLoads();

    /** Assesses at the balance at which neither budget is overdrawn, nor wasted while it counts. */
    void FindBalance();

    /** @return the SINRs of a whitened precoder, behind a solution's whitened combiners */
    std::vector<double> MeasureSinrs(const SubbandSolution& beams,
                                     const Eigen::MatrixXcd& precoder) const;

    /** @return how far the tilt may go from 0, in the direction of a sign */
    double GetMaxTilt(double sign) const
    {
        return std::max(sign * m_evenTilt, 0.0) + TILT_MARGIN;
    }

    /** @return the share of the whitened budget that the last outcome spends */
    double GetSpent() const
    {
        return m_inner.power < FULL_BUDGET ? m_inner.power : 1;
    }

    const ScaledProblem& m_problem;
    const ScaledAmplifiers& m_amplifiers;
    std::unique_ptr<SubbandSolver> m_whitened;
    const Eigen::MatrixXcd m_input;
    const Eigen::MatrixXcd m_output;
    const double m_evenTilt; //!< That of equal weights.

    // Of the coefficients:
    Eigen::VectorXd m_powerGains;     //!< |φ|²
    Eigen::MatrixXcd m_load;          //!< A, with y1 = tr(Wᴴ·A·W) + m_noiseLoad.
    double m_noiseLoad{0};            //!< b
    Eigen::MatrixXcd m_noise;         //!< The covariance of the amplifiers' noise at the users.
    Eigen::MatrixXcd m_noiseWhitener; //!< V

    // Of the last assessment:
    Eigen::MatrixXcd m_quietAdjoint; //!< (V·H)ᴴ
    double m_tilt{0};
    double m_weight{0};              //!< w1 = 1 − w0
    double m_budget{1};              //!< 1 − w1·b, which the noise leaves to the precoder.
    double m_markup{1};              //!< What a unit of w0·y0 + w1·y1 consumes, at the margin.
    Eigen::MatrixXcd m_loadWhitener; //!< Tᴴ, with W = T × the whitened precoder.
    Eigen::MatrixXcd m_adjoint;      //!< (V·H·T)ᴴ
    Outcome m_inner;
    std::array<double, 2> m_loads{}; //!< y0, and y1 − b.

    bool m_holdsBalance{false};
    double m_heldTilt{0};
    double m_acceptedTilt{0};
    SplitMatrix m_derivative;
    Eigen::VectorXd m_byPower;
};

void
BalancedSubband::Restart(const std::vector<double>& shares)
{
    m_whitened->Restart(shares);
    m_powerGains.resize(0);
    m_acceptedTilt = 0;
    m_heldTilt = m_problem.objective == PimObjective::MIN_POWER ? 0 : m_evenTilt;
}

Eigen::MatrixXcd
BalancedSubband::KeepUserBlocks(const Eigen::MatrixXcd& a) const
{
    const Eigen::Index size = m_problem.userAntennas;
    Eigen::MatrixXcd blocks = Eigen::MatrixXcd::Zero(a.rows(), a.cols());
    for (Eigen::Index first = 0; first < a.rows(); first += size)
    {
        blocks.block(first, first, size, size) = a.block(first, first, size, size);
    }
    return blocks;
}

void
BalancedSubband::SetCoefficients(const SplitMatrix& reflections)
{
    // A search among states changes few amplitudes or none, and then only their terms are added.
    const bool isKnown = m_powerGains.size() > 0;
    Eigen::VectorXd powerGains(m_input.rows());
    std::vector<Eigen::Index> changed;
    for (Eigen::Index n = 0; n < powerGains.size(); ++n)
    {
        powerGains[n] = std::norm(reflections.Get(0, m_amplifiers.first + n));
        if (isKnown && std::abs(powerGains[n] - m_powerGains[n]) > 1e-13 * powerGains[n])
        {
            changed.push_back(n);
        }
    }
    if (isKnown && changed.empty())
    {
        return;
    }
    if (isKnown && 8 * changed.size() < size_t(powerGains.size()))
    {
        for (const Eigen::Index n : changed)
        {
            const Eigen::VectorXd change = powerGains.segment(n, 1) - m_powerGains.segment(n, 1);
            m_load += GetWeightedGram(m_input.row(n), change);
            m_noise += GetWeightedGram(m_output.row(n), change);
        }
    }
    else
    {
        m_load = GetWeightedGram(m_input, powerGains);
        m_noise = GetWeightedGram(m_output, powerGains);
    }
    m_powerGains = std::move(powerGains);
    m_noiseLoad = m_amplifiers.noise * m_powerGains.sum();
    Eigen::MatrixXcd covariance = KeepUserBlocks(m_noise);
    covariance.diagonal().array() += 1;
    m_noiseWhitener = GetWhitener(std::move(covariance));
}

void
BalancedSubband::AssessAt(double tilt)
{
    const double costRatio = m_amplifiers.costRatio;
    const double ratio = costRatio * std::exp(tilt);
    m_tilt = tilt;
    m_weight = ratio / (1 + ratio);
    m_markup = m_holdsBalance || tilt == 0
                   ? 1
                   : (1 + ratio) / (1 + costRatio) * std::exp(std::max(-tilt, 0.0));
    m_budget = 1 / (1 + ratio) + m_weight * (1 - m_noiseLoad);
    if (!(m_budget > 0))
    {
        m_inner = {};
        return;
    }
    Eigen::MatrixXcd constraint = m_weight / m_budget * m_load;
    constraint.diagonal().array() += 1 / (1 + ratio) / m_budget;
    m_loadWhitener = GetWhitener(std::move(constraint));
    m_adjoint = Times(m_loadWhitener, m_quietAdjoint);
    if (!m_adjoint.allFinite())
    {
        m_inner = {};
        return;
    }
    SetToAdjoint(m_adjoint, m_whitened->GetChannel());
    m_whitened->HoldPowers(m_isHeld);
    m_whitened->SetPrice(m_price * m_markup * m_budget);
    m_inner = m_whitened->Assess();
}

void
BalancedSubband::ComputeLoads()
{
    m_loads = {};
    if (m_inner.regime == Regime::SINGULAR)
    {
        return;
    }
    const Eigen::MatrixXcd covariance =
        Times(ToAdjoint(m_whitened->Differentiate(1)).conjugate(), m_adjoint.adjoint());
    if (const double trace = covariance.trace().real(); trace > 0)
    {
        const Eigen::MatrixXcd sent =
            GetSpent() / trace * AdjointTimes(m_loadWhitener, Times(covariance, m_loadWhitener));
        m_loads[0] += sent.trace().real();
        m_loads[1] += sent.cwiseProduct(m_load.conjugate()).sum().real();
    }
}

void
BalancedSubband::FindBalance()
{
    AssessAt(0);
    ComputeLoads();
    const auto getShare = [this](bool isAmplified) {
        return isAmplified ? m_loads[1] / (1 - m_noiseLoad) : m_loads[0];
    };
    const bool weighsAmplifiers = getShare(true) > getShare(false);
    const double sign = weighsAmplifiers ? 1 : -1;
    const auto getExcess = [&] {
        const double excess =
            getShare(weighsAmplifiers) - std::max(getShare(!weighsAmplifiers), 1.0);
        return std::abs(excess) < LOAD_TOLERANCE ? 0 : excess / (1 + std::abs(excess));
    };
    const auto tryDistance = [&](double distance) {
        AssessAt(sign * distance);
        ComputeLoads();
        return getExcess();
    };
    double near = 0;
    double nearExcess = getExcess();
    double far = sign * m_acceptedTilt > 0.01 ? sign * m_acceptedTilt : 1;
    while (nearExcess > 0 && near < GetMaxTilt(sign))
    {
        const double farExcess = tryDistance(far);
        if (farExcess < 0)
        {
            std::uintmax_t evaluations = 40;
            const auto isNarrow = [](double low, double high) { return high - low < 1e-9; };
            boost::math::tools::toms748_solve(tryDistance,
                                              near,
                                              far,
                                              nearExcess,
                                              farExcess,
                                              isNarrow,
                                              evaluations);
            return; // Its last trial is an end of the bracket.
        }
        near = far;
        nearExcess = farExcess;
        far = std::min(2 * far + 1, GetMaxTilt(sign));
    }
}

Outcome
BalancedSubband::Assess()
{
    m_quietAdjoint = Times(ToAdjoint(m_channel), m_noiseWhitener.adjoint());
    if (m_holdsBalance)
    {
        AssessAt(m_heldTilt);
    }
    else if (m_noiseLoad < 1)
    {
        FindBalance();
    }
    else
    {
        m_inner = {};
    }
    Outcome outcome = m_inner;
    if (outcome.regime >= Regime::LIMITED)
    {
        const double costRatio = m_amplifiers.costRatio;
        outcome.power =
            m_holdsBalance || m_tilt == 0
                ? m_budget * GetSpent() + m_weight * m_noiseLoad
                : (m_loads[0] + costRatio * (m_loads[1] + m_noiseLoad)) / (1 + costRatio);
    }
    return outcome;
}

bool
BalancedSubband::Rebalance()
{
    if (m_inner.regime == Regime::SINGULAR)
    {
        return false;
    }
    ComputeLoads();
    const double own = m_loads[0];
    const double amplified = m_loads[1] + m_noiseLoad;
    const double before = m_heldTilt;
    const bool isOverdrawn = std::max(own, amplified) > 1 + HELD_LOAD_TOLERANCE;
    const auto shift = [&](double step, double ratio) {
        m_heldTilt += std::clamp(step * std::log(ratio), -MAX_TILT_STEP, MAX_TILT_STEP);
        m_heldTilt = std::clamp(m_heldTilt, -GetMaxTilt(-1), GetMaxTilt(1));
    };
    const double least = std::numeric_limits<double>::min();
    if (GetSpent() == 1)
    {
        shift(STEP_IF_BINDING, (amplified + least) / (own + least));
        return isOverdrawn && m_heldTilt != before;
    }
    // With power to spare, a budget counts for more than it consumes only as far as it is used up.
    const bool weighsAmplifiers = before == 0 ? amplified > own : before > 0;
    shift(STEP_IF_SLACK, weighsAmplifiers ? amplified + least : 1 / (own + least));
    m_heldTilt = weighsAmplifiers ? std::max(m_heldTilt, 0.0) : std::min(m_heldTilt, 0.0);
    return std::abs(m_heldTilt - before) > HELD_LOAD_TOLERANCE;
}

const SplitMatrix&
BalancedSubband::Differentiate(double factor)
{
    // At the balance, it and the precoder can count as fixed. G is the whitened ∂/∂H, transposed.
    const double powerPrice = factor * m_markup * m_budget;
    const bool savesPower = m_inner.regime == Regime::SATURATED;
    const Eigen::MatrixXcd g =
        ToAdjoint(m_whitened->Differentiate(savesPower ? powerPrice : factor)).conjugate();
    const Eigen::MatrixXcd byChannel = Times(AdjointTimes(m_loadWhitener, g), m_noiseWhitener);
    SetToAdjoint(byChannel.conjugate(), m_derivative);

    const Eigen::MatrixXcd sent = Times(g, m_adjoint.adjoint());
    const Eigen::MatrixXcd received = KeepUserBlocks(AdjointTimes(m_adjoint, g));
    const double budgetPrice =
        GetSpent() == 1 ? sent.trace().real() : powerPrice * (savesPower ? 1 : m_price);
    Eigen::VectorXd byLoad =
        GetRowForms(m_input, AdjointTimes(m_loadWhitener, Times(sent, m_loadWhitener)));
    byLoad.array() += budgetPrice * m_amplifiers.noise;
    m_byPower =
        -m_weight / m_budget * byLoad -
        GetRowForms(m_output, AdjointTimes(m_noiseWhitener, Times(received, m_noiseWhitener)));
    return m_derivative;
}

std::vector<double>
BalancedSubband::MeasureSinrs(const SubbandSolution& beams, const Eigen::MatrixXcd& precoder) const
{
    const Eigen::MatrixXcd received = AdjointTimes(m_adjoint, precoder);
    const Eigen::MatrixXcd combiners = ToEigen(beams.combiners);
    const Eigen::Index size = m_problem.userAntennas;
    std::vector<double> sinrs(precoder.cols());
    for (size_t i = 0; i < sinrs.size(); ++i)
    {
        Eigen::MatrixXcd heard =
            size == 1 ? Eigen::MatrixXcd(received.row(i))
                      : AdjointTimes(combiners.col(i),
                                     received.middleRows(beams.streamUsers[i] * size, size));
        const double own = std::norm(std::exchange(heard(0, i), 0));
        sinrs[i] = own / (1 + heard.squaredNorm());
    }
    return sinrs;
}

SubbandSolution
BalancedSubband::Finish()
{
    if (Assess().regime == Regime::SINGULAR)
    {
        return {Regime::SINGULAR, {0, 0}, {}, {}};
    }
    SubbandSolution beams = m_whitened->Finish();
    if (beams.regime < Regime::LIMITED)
    {
        return beams;
    }
    // What the search for the balance leaves of an overdraft is taken from all streams.
    const Eigen::MatrixXcd whitened = ToAdjoint(beams.precoder).adjoint();
    const Eigen::MatrixXcd precoder = AdjointTimes(m_loadWhitener, whitened);
    const double amplified =
        m_powerGains.dot(Times(m_input, precoder).rowwise().squaredNorm()) / (1 - m_noiseLoad);
    const double load = std::max({1.0, precoder.squaredNorm(), amplified});
    const double scale = 1 / std::sqrt(load);
    const std::vector<double>& minSinrs = m_problem.demands.minSinrs;
    if (load > 1 + MAX_SHORTFALL && *std::max_element(minSinrs.begin(), minSinrs.end()) > 0)
    {
        beams.regime = Regime::INFEASIBLE;
    }
    beams.sinrs = MeasureSinrs(beams, scale * whitened);
    SetToAdjoint(scale * precoder.adjoint(), beams.precoder);

    const Eigen::Index size = m_problem.userAntennas;
    const Eigen::MatrixXcd combiners = ToEigen(beams.combiners);
    for (size_t i = 0; i < beams.streamUsers.size(); ++i)
    {
        const Eigen::Index first = beams.streamUsers[i] * size;
        const Eigen::MatrixXcd combiner =
            AdjointTimes(m_noiseWhitener.block(first, first, size, size), combiners.col(i));
        for (Eigen::Index r = 0; r < size; ++r)
        {
            beams.combiners(r, i) = combiner(r, 0) / combiner.norm();
        }
    }
    return beams;
}

} // namespace

std::unique_ptr<ActiveSubband>
MakeActiveSubband(const ScaledProblem& problem,
                  size_t subband,
                  std::unique_ptr<SubbandSolver> whitened)
{
    return std::make_unique<BalancedSubband>(problem, subband, std::move(whitened));
}

} // namespace pim::solver

} // namespace ns3
