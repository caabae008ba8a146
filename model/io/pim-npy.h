// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NPY_H
#define PIM_NPY_H

#include "pim-array-file.h"

#include <functional>
#include <string_view>

namespace ns3
{

namespace pim
{

constexpr std::string_view NPY_MAGIC = "\x93NUMPY";

/** Reads one array in NumPy's .npy format, versions 1 to 3. */
class NpyReader
{
  public:
    /** Fills the buffer with the next bytes, or throws. */
    using Source = std::function<void(char* buffer, size_t size)>;

    /** Reads the header. */
    NpyReader(Source source, uint64_t totalBytes);

    const ArrayFile::Variable& GetVariable() const;

    /** Reads the values of a usable variable. */
    Array Read();

  private:
    void ParseHeader(const std::string& header);
    double Decode(const char* bytes, size_t size) const;

    Source m_source;
    ArrayFile::Variable m_variable;
    uint64_t m_dataBytes{0};
    char m_kind{0}; //!< NumPy's letter: f, c, i or u.
    size_t m_itemBytes{0};
    bool m_isBigEndian{false};
    bool m_isColumnMajor{false};
};

} // namespace pim

} // namespace ns3

#endif // PIM_NPY_H
