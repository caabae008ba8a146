// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-eigen.h"

namespace ns3
{

namespace pim::solver
{

Eigen::MatrixXcd
ToAdjoint(const SplitMatrix& a)
{
    Eigen::MatrixXcd adjoint(a.GetColumns(), a.GetRows());
    for (size_t row = 0; row < a.GetRows(); ++row)
    {
        for (size_t column = 0; column < a.GetColumns(); ++column)
        {
            adjoint(column, row) = std::conj(a.Get(row, column));
        }
    }
    return adjoint;
}

void
SetToAdjoint(const Eigen::MatrixXcd& a, SplitMatrix& adjoint)
{
    for (size_t row = 0; row < adjoint.GetRows(); ++row)
    {
        for (size_t column = 0; column < adjoint.GetColumns(); ++column)
        {
            adjoint.Set(row, column, std::conj(a(column, row)));
        }
    }
}

Eigen::MatrixXcd
Times(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b)
{
    // The kernels go row by row, so they see the transposes.
    Eigen::MatrixXcd product = Eigen::MatrixXcd::Zero(a.rows(), b.cols());
    MultiplyAdd(b.data(), a.data(), product.data(), b.cols(), a.cols(), a.rows());
    return product;
}

Eigen::MatrixXcd
AdjointTimes(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b)
{
    return Times(a.adjoint(), b);
}

Eigen::MatrixXcd
GetWeightedGram(const Eigen::MatrixXcd& a, const Eigen::VectorXd& weights)
{
    return AdjointTimes(a, weights.asDiagonal() * a);
}

} // namespace pim::solver

} // namespace ns3
