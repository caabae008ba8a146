// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NESTED_ARRAYS_H
#define PIM_NESTED_ARRAYS_H

#include "pim-array-file.h"

#include <functional>

namespace ns3
{

namespace pim
{

constexpr size_t MAX_ARRAY_NAMES = 1 << 18;  //!< At a file's top, and again inside what is there.
constexpr size_t MAX_ARRAY_NAME_BYTES = 512; //!< Of a flat name, which also bounds the nesting.
constexpr size_t MAX_ARRAY_AXES = 32;
constexpr uint64_t MAX_SPARSE_ENTRIES = 1 << 24; //!< Zeros included, as it is read in full.

/** What a binary file holds. Its reader adds the variables, and this names, finds and stacks them.
 */
class NestedArrays : public ArrayFile
{
  public:
    using Loader = std::function<Array()>;

    /** Adds the entry with this index, in MATLAB's order, under this name. */
    using EntryAdder = std::function<void(uint64_t index, const std::string& name)>;

    const Variable* Find(const std::string& name) const override;
    Array Read(const std::string& name) override;

    /**
     * Calls a function that adds one variable and all that is in it. If that throws a PimError, or
     * exceeds a limit, the variable alone is listed, as unusable. All adding happens within this.
     */
    void TryToAdd(const std::string& name, const std::function<void()>& add);

    void AddArray(const std::string& name, const Shape& shape, bool isComplex, Loader load);
    void AddSparse(const std::string& name, const Shape& shape, bool isComplex, Loader load);
    void AddUnusable(const std::string& name, const std::string& reason);

    /** @param className such as `string` or `datetime` */
    void AddMatlabObject(const std::string& name, const std::string& className);

    /** @param kind what holds members of the name `name.member`, such as "an HDF5 group" */
    void AddGroup(const std::string& name, const std::string& kind);

    void AddCell(const std::string& name, const Shape& shape, const EntryAdder& addEntry);

    /** @param addEntry adds the fields of one entry, as `name.field` */
    void AddStruct(const std::string& name, const Shape& shape, const EntryAdder& addEntry);

  private:
    /** A cell array or a struct array. */
    struct Grid
    {
        Shape shape;
        char bracket;

        std::string NameEntry(const std::string& name, uint64_t index) const;
    };

    struct Stack
    {
        Variable variable;
        size_t joinedAxis{0};
        uint64_t joinedParts{1}; //!< So many parts in a row are joined along that axis.
    };

    void Add(const std::string& name, Variable variable);
    void AddGrid(const std::string& name,
                 const Grid& grid,
                 const std::string& reason,
                 const EntryAdder& addEntry);
    void RequireRoom(uint64_t names) const;

    /**
     * Appends the keys that `key + rest` stands for to the stack's parts.
     * @param counts gets the number of entries for each colon, the innermost first
     * @return whether they all exist
     */
    bool Expand(std::string key, std::string_view rest, Variable& stack, Shape& counts) const;

    /** Gives the stack its shape, or the reason why it has none. */
    void Fit(Stack& stack, const Shape& counts) const;

    Array ReadStack(const Stack& stack) const;

    std::map<std::string, Loader> m_loaders;
    std::map<std::string, Grid> m_grids;
    mutable std::map<std::string, Stack> m_stacks; //!< By the name that Find was given.
    std::vector<std::string> m_added;              //!< The keys, in the order in which they came.
    size_t m_depth{0};                             //!< Of the calls of TryToAdd.
    size_t m_topNames{0};
    std::string m_topName; //!< The latest.
    size_t m_attempts{0};  //!< Counts the names that were taken back too.
};

/** @return whether fields of these names are a real and an imaginary part, in this order */
bool AreComplexParts(const std::string& real, const std::string& imaginary);

/** Adds a value to a sparse matrix in its full form. Rows and columns count from 0. */
void AddSparseEntry(Array& matrix, double row, double column, std::complex<double> value);

/** @return the full form of a matrix in MATLAB's compressed columns */
Array ExpandSparse(const Shape& shape,
                   const Array& rows,
                   const Array& columnStarts,
                   const Array& entries);

} // namespace pim

} // namespace ns3

#endif // PIM_NESTED_ARRAYS_H
