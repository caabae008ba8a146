// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EIGEN_H
#define PIM_EIGEN_H

#include "ns3/pim-kernels.h"

// g++ 12 takes the undefined lanes of its own AVX-512 intrinsics for uninitialised variables.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <Eigen/Core>

namespace ns3
{

namespace pim::solver
{

/** @return aᴴ */
Eigen::MatrixXcd ToAdjoint(const SplitMatrix& a);

/** Sets a matrix of the right shape to aᴴ. */
void SetToAdjoint(const Eigen::MatrixXcd& a, SplitMatrix& adjoint);

/** @return a·b, by the kernels: Eigen's products compile slowly, and are slower at these sizes */
Eigen::MatrixXcd Times(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

/** @return aᴴ·b */
Eigen::MatrixXcd AdjointTimes(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

/** @return aᴴ·diag(weights)·a */
Eigen::MatrixXcd GetWeightedGram(const Eigen::MatrixXcd& a, const Eigen::VectorXd& weights);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_EIGEN_H
