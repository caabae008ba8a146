// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAT_FRAMING_H
#define PIM_MAT_FRAMING_H

#include <cstdint>
#include <istream>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * Checks the lengths in a MATLAB file of version 5 to 7. matio trusts them, and would return zeros
 * or the bytes of the next variable for values that are not there.
 */
class MatFraming
{
  public:
    /** @throws PimError if this is no MATLAB file, or if a variable runs past its end */
    explicit MatFraming(std::istream& stream);

    /** @return whether this is version 7.3, which HDF5 checks; it has no variables here */
    bool IsHdf5() const;

    size_t CountVariables() const;

    /** @throws PimError unless the numeric variable at this position has that many entries */
    void CheckVariable(size_t index, uint64_t entries, bool isComplex) const;

  private:
    struct Extent
    {
        uint64_t start; //!< After the tag.
        uint64_t bytes;
        bool isCompressed;
    };

    std::istream& m_stream;
    bool m_isBigEndian{false};
    bool m_isHdf5{false};
    std::vector<Extent> m_extents;
};

} // namespace pim

} // namespace ns3

#endif // PIM_MAT_FRAMING_H
