// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_VECTOR_H
#define PIM_VECTOR_H

#include "ns3/vector.h"

#include <cmath>
#include <complex>

namespace ns3
{

namespace pim
{

constexpr double LIGHT_SPEED_MPS = 299792458;
constexpr double THERMAL_NOISE_W_PER_HZ = 1.380649e-23 * 290; //!< At 290 K.

inline double
Dot(const Vector& a, const Vector& b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

inline Vector
Cross(const Vector& a, const Vector& b)
{
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vector
Scale(const Vector& a, double factor)
{
    return {a.x * factor, a.y * factor, a.z * factor};
}

inline Vector
Unit(const Vector& a)
{
    const double length = std::hypot(a.x, a.y, a.z);
    return {a.x / length, a.y / length, a.z / length};
}

inline bool
IsFinite(const Vector& a)
{
    return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
}

inline bool
AreEqual(const Vector& a, const Vector& b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/** @return the nearest point of a cubic grid through the origin */
inline Vector
SnapToGrid(const Vector& position, const Vector& origin, double pitchM)
{
    const Vector steps = Scale(position - origin, 1 / pitchM);
    return origin + Scale({std::rint(steps.x), std::rint(steps.y), std::rint(steps.z)}, pitchM);
}

/** @return exp(j·2π·turns). Whole turns go first, which keeps sine and cosine fast. */
inline std::complex<double>
Phasor(double turns)
{
    return std::polar(1.0, 2 * M_PI * (turns - std::rint(turns)));
}

} // namespace pim

} // namespace ns3

#endif // PIM_VECTOR_H
