// SPDX-License-Identifier: GPL-2.0-only

#include "pim-algebra.h"

#include "ns3/pim-arithmetic.h"
#include "ns3/pim-error.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

namespace ns3
{

namespace pim
{
namespace
{

using Matrix = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Matrix>
View(const PimMatrix& matrix)
{
    return {matrix.GetData(), Eigen::Index(matrix.GetRows()), Eigen::Index(matrix.GetColumns())};
}

PimMatrix
ToPimMatrix(const Matrix& matrix)
{
    PimMatrix copy(matrix.rows(), matrix.cols());
    std::copy_n(matrix.data(), matrix.size(), copy.GetData());
    return copy;
}

} // namespace

PimMatrix
SelectRows(const PimMatrix& matrix, const std::vector<uint32_t>& rows)
{
    PimMatrix selected(rows.size(), matrix.GetColumns());
    for (size_t i = 0; i < rows.size(); ++i)
    {
        std::copy_n(&matrix(rows[i], 0), matrix.GetColumns(), &selected(i, 0));
    }
    return selected;
}

void
ScaleRow(PimMatrix& matrix, size_t row, double factor)
{
    for (size_t column = 0; column < matrix.GetColumns(); ++column)
    {
        matrix(row, column) *= factor;
    }
}

PimMatrix
CombineHops(const PimHops& hops, const std::vector<std::complex<double>>& coefficients)
{
    PimMatrix reflected = hops.h2;
    for (size_t user = 0; user < reflected.GetRows(); ++user)
    {
        std::transform(coefficients.begin(),
                       coefficients.end(),
                       reflected.GetData() + user * coefficients.size(),
                       reflected.GetData() + user * coefficients.size(),
                       Multiply);
    }
    PimMatrix sum = hops.hd;
    MultiplyAdd(reflected.GetData(),
                hops.h1.GetData(),
                sum.GetData(),
                sum.GetRows(),
                coefficients.size(),
                sum.GetColumns());
    return sum;
}

PimMatrix
MakeCombiners(const PimMatrix& gains, std::vector<double>& sinrs)
{
    // Row k of (H Hᴴ + I)⁻¹ H, conjugated, is user k's MMSE combiner.
    const Matrix channel = View(gains);
    const Matrix adjoint = channel.adjoint();
    Matrix gram = channel * adjoint;
    gram.diagonal().array() += 1;
    Matrix combiners = Eigen::LLT<Matrix>(gram).solve(channel).adjoint();
    combiners.colwise().normalize();

    Matrix outputs = channel * combiners;
    sinrs.resize(gains.GetRows());
    for (Eigen::Index user = 0; user < outputs.rows(); ++user)
    {
        const double wanted = std::norm(std::exchange(outputs(user, user), 0.0));
        sinrs[user] = wanted / (1 + outputs.col(user).squaredNorm());
    }
    return ToPimMatrix(combiners);
}

PimMatrix
MakeRowBasis(const PimMatrix& matrix)
{
    // Gram-Schmidt with pivoting, applied alike to the rows and to the identity beside them.
    Matrix residuals = View(matrix);
    const Eigen::Index rows = residuals.rows();
    const double negligible = 1e-10 * residuals.squaredNorm();
    Matrix shares = Matrix::Zero(rows, std::min(rows, residuals.cols()));
    Matrix basis = Matrix::Zero(shares.cols(), rows);
    Eigen::Index rank = 0;
    for (; rank < basis.rows(); ++rank)
    {
        Eigen::Index pivot = 0;
        const double power = residuals.rowwise().squaredNorm().maxCoeff(&pivot);
        if (power <= negligible)
        {
            break;
        }
        basis(rank, pivot) = 1;
        for (Eigen::Index earlier = 0; earlier < rank; ++earlier)
        {
            basis.row(rank) -= shares(pivot, earlier) * basis.row(earlier);
        }
        basis.row(rank) /= std::sqrt(power);
        const Eigen::RowVectorXcd direction = residuals.row(pivot) / std::sqrt(power);
        for (Eigen::Index row = 0; row < rows; ++row)
        {
            shares(row, rank) = direction.dot(residuals.row(row));
            residuals.row(row) -= shares(row, rank) * direction;
        }
    }
    return ToPimMatrix(basis.topRows(rank));
}

double
GetCorrelation(const PimMatrix& a, const PimMatrix& b)
{
    double shared = 0;
    for (size_t row = 0; row < a.GetRows(); ++row)
    {
        shared += std::abs(View(a).row(row).dot(View(b).row(row)));
    }
    return shared > 0 ? shared / std::sqrt(SquaredNorm(a) * SquaredNorm(b)) : 0;
}

void
CheckPhases(const std::vector<double>& phasesRad, size_t elements, const std::string& who)
{
    if (phasesRad.size() != elements)
    {
        throw PimError(who,
                       " returned ",
                       phasesRad.size(),
                       " phases. Return one for each of the ",
                       elements,
                       " elements.");
    }
    for (size_t element = 0; element < elements; ++element)
    {
        if (!std::isfinite(phasesRad[element]))
        {
            throw PimError(who,
                           " returned the phase ",
                           phasesRad[element],
                           " for element ",
                           element,
                           ". Return finite radians.");
        }
    }
}

} // namespace pim

} // namespace ns3
