// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_MEMORY_ARRAYS_H
#define PIM_TEST_MEMORY_ARRAYS_H

#include "ns3/pim-array-file.h"

namespace ns3
{

/** Arrays that stand for a file of any container. */
class PimMemoryArrays : public pim::ArrayFile
{
  public:
    void Set(const std::string& name, const pim::Array& array)
    {
        m_arrays[name] = array;
        variables[name].shape = array.shape;
        variables[name].isComplex = array.isComplex;
    }

    pim::Array Read(const std::string& name) override
    {
        return m_arrays.at(name);
    }

  private:
    std::map<std::string, pim::Array> m_arrays;
};

} // namespace ns3

#endif // PIM_TEST_MEMORY_ARRAYS_H
