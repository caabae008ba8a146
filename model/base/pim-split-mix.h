// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SPLIT_MIX_H
#define PIM_SPLIT_MIX_H

#include <cstdint>

namespace ns3
{

namespace pim
{

/**
 * Steele, Lea and Flood's SplitMix64 generator.
 *
 * Each start of the solver and each hop of the channel seeds a sequence of its own, often to draw a
 * few numbers. A Mersenne Twister or an ns-3 stream takes far longer to seed than that.
 */
class SplitMix
{
  public:
    explicit SplitMix(uint64_t seed)
        : m_state(seed)
    {
    }

    /** @return a number's hash, which makes unrelated seeds of neighbouring numbers */
    static uint64_t Hash(uint64_t x)
    {
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    uint64_t GetBits()
    {
        return Hash(m_state += 0x9e3779b97f4a7c15);
    }

    /** @return a number in (0, 1) */
    double GetUniform()
    {
        return ((GetBits() >> 12) + 0.5) * 0x1p-52;
    }

  private:
    uint64_t m_state;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SPLIT_MIX_H
