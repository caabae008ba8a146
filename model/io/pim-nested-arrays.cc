// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-nested-arrays.h"

#include "pim-byte-reader.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

/** Is no PimError, so that it gives up the whole variable and not one member after the other. */
struct TooManyNames : std::exception
{
};

} // namespace

std::string
NestedArrays::Grid::NameEntry(const std::string& name, uint64_t index) const
{
    const uint64_t count = CountEntries(shape);
    if (bracket == '(' && count == 1)
    {
        return name;
    }
    const bool isVector = shape.size() == 2 && (shape[0] == 1 || shape[1] == 1);
    std::vector<std::string> indices;
    for (const uint64_t length : isVector ? Shape{count} : shape)
    {
        indices.push_back(std::to_string(index % length + 1));
        index /= length;
    }
    return name + bracket + Join(indices, ",") + (bracket == '(' ? ')' : '}');
}

void
NestedArrays::TryToAdd(const std::string& name, const std::function<void()>& add)
{
    if (m_depth == 0 && (++m_topNames > MAX_ARRAY_NAMES || name.size() > MAX_ARRAY_NAME_BYTES))
    {
        throw PimError("it has more than ",
                       MAX_ARRAY_NAMES,
                       " variables, or a name of more than ",
                       MAX_ARRAY_NAME_BYTES,
                       " bytes; save the channels alone");
    }
    if (m_depth > 0)
    {
        RequireRoom(1);
    }
    else
    {
        m_topName = name;
    }
    const size_t before = m_added.size();
    std::string reason;
    ++m_depth;
    try
    {
        add();
    }
    catch (const PimError& error)
    {
        reason = std::string("cannot be read: ") + error.what();
    }
    catch (const TooManyNames&)
    {
        if (m_depth > 1)
        {
            --m_depth;
            throw;
        }
        reason = "holds more than the limit of " + std::to_string(MAX_ARRAY_NAMES) +
                 " cells and fields in a file; join them into one array, as with cat(3, c{:})";
    }
    --m_depth;
    if (reason.empty())
    {
        return;
    }
    for (; m_added.size() > before; m_added.pop_back())
    {
        variables.erase(m_added.back());
        m_loaders.erase(m_added.back());
        m_grids.erase(m_added.back());
    }
    ++m_attempts;
    if (variables.insert_or_assign(name, Variable{{}, reason}).second)
    {
        m_added.push_back(name);
    }
}

void
NestedArrays::RequireRoom(uint64_t names) const
{
    // Links let a small HDF5 file repeat a large group without end, hence the limit on attempts.
    if (names > MAX_ARRAY_NAMES || m_added.size() + names > MAX_ARRAY_NAMES + m_topNames ||
        m_attempts + names > 3 * MAX_ARRAY_NAMES + m_topNames)
    {
        throw TooManyNames();
    }
}

void
NestedArrays::Add(const std::string& name, Variable variable)
{
    // What is not nested is read however much room the others have taken.
    if (name != m_topName)
    {
        RequireRoom(1);
    }
    ++m_attempts;
    if (name.size() > MAX_ARRAY_NAME_BYTES)
    {
        throw PimError("it is nested so deeply that a name exceeds ",
                       MAX_ARRAY_NAME_BYTES,
                       " bytes");
    }
    if (variable.shape.size() > MAX_ARRAY_AXES)
    {
        throw PimError("it has more than ", MAX_ARRAY_AXES, " axes");
    }
    if (const auto [place, isNew] = variables.try_emplace(name, std::move(variable)); isNew)
    {
        m_added.push_back(name);
    }
    else
    {
        place->second = {{}, "is the name of two variables; rename one"};
    }
}

void
NestedArrays::AddArray(const std::string& name, const Shape& shape, bool isComplex, Loader load)
{
    Add(name, {shape, "", 0, isComplex});
    m_loaders[name] = std::move(load);
}

void
NestedArrays::AddSparse(const std::string& name, const Shape& shape, bool isComplex, Loader load)
{
    if (shape.size() != 2)
    {
        RefuseDamagedFile();
    }
    if (CountEntries(shape) > MAX_SPARSE_ENTRIES)
    {
        AddUnusable(name,
                    "is sparse and " + FormatShape(shape) + ", above the limit of " +
                        std::to_string(MAX_SPARSE_ENTRIES) + " entries; convert it with full()");
        return;
    }
    AddArray(name, shape, isComplex, std::move(load));
}

void
NestedArrays::AddUnusable(const std::string& name, const std::string& reason)
{
    Add(name, {{}, reason});
}

void
NestedArrays::AddMatlabObject(const std::string& name, const std::string& className)
{
    AddUnusable(name,
                className == "char" || className == "string" ? "is text"
                : className == "function_handle"
                    ? "is a function handle"
                    : "is a MATLAB object of the class " + Quote(className) +
                          "; save its numbers as an array");
}

void
NestedArrays::AddGroup(const std::string& name, const std::string& kind)
{
    Add(name, {{}, "is " + kind + "; name a member, as in " + name + ".NAME", 0, false, true});
}

void
NestedArrays::AddGrid(const std::string& name,
                      const Grid& grid,
                      const std::string& reason,
                      const EntryAdder& addEntry)
{
    const uint64_t count = CountEntries(grid.shape);
    RequireRoom(count);
    Add(name, {{}, reason, 0, false, count > 0});
    m_grids[name] = grid;
    for (uint64_t index = 0; index < count; ++index)
    {
        const size_t before = m_attempts;
        addEntry(index, grid.NameEntry(name, index));
        if (m_attempts == before)
        {
            break; // A struct without fields.
        }
    }
}

void
NestedArrays::AddCell(const std::string& name, const Shape& shape, const EntryAdder& addEntry)
{
    AddGrid(name,
            {shape, '{'},
            CountEntries(shape) == 0
                ? "is an empty cell array"
                : "is a cell array of " + FormatShape(shape) + "; name one cell, as in " + name +
                      "{1}, or stack them, as in " + name + "{:} for drops or vertcat(" + name +
                      "{:}) for users",
            addEntry);
}

void
NestedArrays::AddStruct(const std::string& name, const Shape& shape, const EntryAdder& addEntry)
{
    const uint64_t count = CountEntries(shape);
    AddGrid(name,
            {shape, '('},
            count == 0   ? "is an empty struct"
            : count == 1 ? "is a struct; name a field, as in " + name + ".NAME"
                         : "is a struct array of " + FormatShape(shape) +
                               "; name one entry's field, as in " + name +
                               "(1).NAME, or stack them, as in " + name + "(:).NAME",
            addEntry);
}

bool
AreComplexParts(const std::string& real, const std::string& imaginary)
{
    const std::set<std::string> pairs{"r i", "re im", "re_ im_", "real imag", "real imaginary"};
    return pairs.count(ToLower(real + ' ' + imaginary)) > 0;
}

void
AddSparseEntry(Array& matrix, double row, double column, std::complex<double> value)
{
    if (!(row >= 0 && row < matrix.shape[0] && column >= 0 && column < matrix.shape[1]))
    {
        RefuseDamagedFile();
    }
    matrix.values[static_cast<size_t>(row) + static_cast<size_t>(column) * matrix.shape[0]] +=
        value;
}

Array
ExpandSparse(const Shape& shape, const Array& rows, const Array& columnStarts, const Array& entries)
{
    const auto& starts = columnStarts.values;
    const size_t stored = std::min(rows.values.size(), entries.values.size());
    if (starts.size() != shape[1] + 1 || starts[0] != 0.0)
    {
        RefuseDamagedFile();
    }
    Array matrix{shape, {}, entries.isComplex, true};
    matrix.values.resize(CountEntries(shape));
    for (size_t column = 0, i = 0; column < shape[1]; ++column)
    {
        const double end = starts[column + 1].real();
        if (!(end >= i && end <= stored))
        {
            RefuseDamagedFile();
        }
        for (; i < static_cast<size_t>(end); ++i)
        {
            AddSparseEntry(matrix, rows.values[i].real(), column, entries.values[i]);
        }
    }
    return matrix;
}

} // namespace pim

} // namespace ns3
