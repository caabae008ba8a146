// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ISOLATION_H
#define PIM_ISOLATION_H

#include "ns3/attribute.h"

#include <vector>

namespace ns3
{

namespace pim
{

/**
 * Keeps one simulation apart from those before and after it in the same process, so that its result
 * depends on neither. When it ends, by an exception too, it destroys the simulation, clears the
 * Names and puts the attributes' defaults back.
 */
class Isolation
{
  public:
    /** @param firstStream from here it numbers the random variables that are given no stream */
    explicit Isolation(int64_t firstStream);
    ~Isolation();
    Isolation(const Isolation&) = delete;
    Isolation& operator=(const Isolation&) = delete;

    /** Throws if the seed or the run number has been changed since. */
    void CheckSeed() const;

  private:
    std::vector<std::vector<Ptr<const AttributeValue>>> m_defaults; //!< By type and attribute.
    uint32_t m_seed;
    uint64_t m_run;
};

} // namespace pim

} // namespace ns3

#endif // PIM_ISOLATION_H
