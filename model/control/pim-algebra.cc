// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-algebra.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"

// g++ 12 takes the undefined lanes of its own AVX-512 intrinsics for uninitialised variables.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>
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
SelectColumns(const PimMatrix& matrix, const std::vector<uint32_t>& columns)
{
    return Transpose(SelectRows(Transpose(matrix), columns));
}

PimMatrix
Transpose(const PimMatrix& matrix)
{
    PimMatrix transposed(matrix.GetColumns(), matrix.GetRows());
    Eigen::Map<Matrix>(transposed.GetData(), matrix.GetColumns(), matrix.GetRows()) =
        View(matrix).transpose();
    return transposed;
}

PimMatrix
MultiplyMatrices(const PimMatrix& left, const PimMatrix& right)
{
    PimMatrix product(left.GetRows(), right.GetColumns());
    MultiplyAdd(left.GetData(),
                right.GetData(),
                product.GetData(),
                left.GetRows(),
                left.GetColumns(),
                right.GetColumns());
    return product;
}

std::complex<double>
MultiplyRows(const PimMatrix& a, const PimMatrix& b, size_t row)
{
    return View(b).row(row).dot(View(a).row(row));
}

void
CopyRow(const std::vector<PimMatrix>& from,
        size_t fromRow,
        std::vector<PimMatrix>& to,
        size_t toRow)
{
    for (size_t subband = 0; subband < from.size(); ++subband)
    {
        std::copy_n(&from[subband](fromRow, 0), from[subband].GetColumns(), &to[subband](toRow, 0));
    }
}

double
GetRowPower(const PimMatrix& matrix, size_t row)
{
    return SquaredNorm(&matrix(row, 0), matrix.GetColumns());
}

std::vector<double>
GetRowPowers(const std::vector<PimMatrix>& gains, size_t row)
{
    std::vector<double> powers;
    powers.reserve(gains.size());
    for (const PimMatrix& subband : gains)
    {
        powers.push_back(GetRowPower(subband, row));
    }
    return powers;
}

double
GetMeanRowPower(const std::vector<PimMatrix>& gains, size_t row)
{
    double sum = 0;
    for (const PimMatrix& subband : gains)
    {
        sum += GetRowPower(subband, row);
    }
    return sum / gains.size();
}

double
GetCapacity(const std::vector<double>& sinrs)
{
    double nats = 0;
    for (double sinr : sinrs)
    {
        nats += std::log1p(sinr);
    }
    return nats / (M_LN2 * sinrs.size());
}

std::vector<PimMatrix>
GetReflections(const std::vector<PimHops>& hops,
               const std::vector<uint32_t>& users,
               const PimMatrix& coefficients)
{
    const size_t elements = coefficients.GetColumns();
    PimMatrix reflected(users.size(), elements);
    std::vector<PimMatrix> reflections;
    for (const PimHops& subband : hops)
    {
        for (size_t i = 0; i < users.size(); ++i)
        {
            const auto* row = &subband.h2(users[i], 0);
            const auto* factors = &coefficients(coefficients.GetRows() > 1 ? i : 0, 0);
            for (size_t element = 0; element < elements; ++element)
            {
                reflected(i, element) = Multiply(row[element], factors[element]);
            }
        }
        reflections.push_back(MultiplyMatrices(reflected, subband.h1));
    }
    return reflections;
}

std::vector<PimMatrix>
CombineHops(const std::vector<PimHops>& hops, const std::vector<std::complex<double>>& coefficients)
{
    const PimMatrix& direct = hops.front().hd;
    std::vector<PimMatrix> sums(hops.size(), PimMatrix(direct.GetRows(), direct.GetColumns()));
    if (!coefficients.empty())
    {
        std::vector<uint32_t> users(direct.GetRows());
        std::iota(users.begin(), users.end(), 0);
        PimMatrix row(1, coefficients.size());
        std::copy(coefficients.begin(), coefficients.end(), row.GetData());
        sums = GetReflections(hops, users, row);
    }
    for (size_t subband = 0; subband < hops.size(); ++subband)
    {
        AddScaled(sums[subband], hops[subband].hd, 1);
    }
    return sums;
}

void
AddScaled(PimMatrix& sum, const PimMatrix& term, double factor)
{
    if (sum.IsEmpty())
    {
        sum = PimMatrix(term.GetRows(), term.GetColumns());
    }
    for (size_t i = 0; i < term.GetRows() * term.GetColumns(); ++i)
    {
        sum.GetData()[i] += factor * term.GetData()[i];
    }
}

PimMatrix
MakeCombiners(const PimMatrix& gains,
              const std::vector<double>& leakages,
              std::vector<double>& sinrs)
{
    // Row k of (H Hᴴ + noise·I)⁻¹ H, conjugated, is user k's MMSE combiner.
    const Matrix channel = View(gains);
    const Matrix adjoint = channel.adjoint();
    Matrix gram = channel * adjoint;
    const double noise = std::accumulate(leakages.begin(), leakages.end(), 1.0);
    gram.diagonal().array() += noise;
    Matrix combiners = Eigen::LLT<Matrix>(gram).solve(channel).adjoint();
    combiners.colwise().normalize();

    Matrix outputs = channel * combiners;
    sinrs.resize(gains.GetRows());
    for (Eigen::Index user = 0; user < outputs.rows(); ++user)
    {
        const double wanted = std::norm(std::exchange(outputs(user, user), 0.0));
        sinrs[user] =
            wanted / (std::max(noise - leakages[user], 1.0) + outputs.col(user).squaredNorm());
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
        shared += std::abs(MultiplyRows(a, b, row));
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
