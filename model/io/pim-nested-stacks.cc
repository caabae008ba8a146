// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The part of NestedArrays that turns a user's name into one array.

#include "pim-nested-arrays.h"
#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#include <algorithm>
#include <charconv>

namespace ns3
{

namespace pim
{

namespace
{

/**
 * @param subscripts the text between the brackets, such as `2,:`
 * @param counts gets the length of each axis that has a colon
 * @return the entries that MATLAB would select, in its order; none if one is out of range
 */
std::vector<uint64_t>
SelectEntries(Shape shape, std::string_view subscripts, Shape& counts)
{
    const auto texts = Split(subscripts, ',');
    if (CountEntries(shape) == 0 || (texts.size() > 1 && texts.size() < shape.size()))
    {
        return {};
    }
    if (texts.size() == 1)
    {
        shape = {CountEntries(shape)};
    }
    shape.resize(texts.size(), 1);
    std::vector<uint64_t> entries{0};
    for (uint64_t axis = 0, stride = 1; axis < shape.size(); stride *= shape[axis++])
    {
        const std::string& text = texts[axis];
        uint64_t first = 1;
        uint64_t last = shape[axis];
        if (text == ":")
        {
            counts.push_back(last);
        }
        else
        {
            const auto [end, error] =
                std::from_chars(text.data(), text.data() + text.size(), first);
            if (error != std::errc() || *end != '\0' || first < 1 || first > last)
            {
                return {};
            }
            last = first;
        }
        std::vector<uint64_t> longer;
        for (uint64_t index = first; index <= last; ++index)
        {
            for (const uint64_t entry : entries)
            {
                longer.push_back(entry + (index - 1) * stride);
            }
        }
        entries = std::move(longer);
    }
    return entries;
}

} // namespace

bool
NestedArrays::Expand(std::string key, std::string_view rest, Variable& stack, Shape& counts) const
{
    const size_t open = rest.find_first_of("({");
    key += Trim(rest.substr(0, open));
    if (open == std::string_view::npos)
    {
        stack.parts.push_back(key);
        return variables.count(key) > 0;
    }
    const size_t close = rest.find(rest[open] == '(' ? ')' : '}', open);
    const auto grid = m_grids.find(key);
    if (close == std::string_view::npos || grid == m_grids.end() ||
        grid->second.bracket != rest[open])
    {
        return false;
    }
    Shape ownCounts;
    const auto entries =
        SelectEntries(grid->second.shape, rest.substr(open + 1, close - open - 1), ownCounts);
    for (const uint64_t entry : entries)
    {
        const std::string name = grid->second.NameEntry(key, entry);
        Shape innerCounts;
        if (!Expand(name, rest.substr(close + 1), stack, innerCounts))
        {
            return false;
        }
        if (entry == entries[0])
        {
            counts = innerCounts;
        }
        else if (innerCounts != counts && stack.unusable.empty())
        {
            stack.unusable = "cannot be stacked: " + name + " holds " + FormatShape(innerCounts) +
                             " entries, but " + grid->second.NameEntry(key, entries[0]) +
                             " holds " + FormatShape(counts);
        }
    }
    counts.insert(counts.end(), ownCounts.begin(), ownCounts.end());
    return !entries.empty();
}

void
NestedArrays::Fit(Stack& stack, const Shape& counts) const
{
    Variable& whole = stack.variable;
    const auto& parts = whole.parts;
    uint64_t joinedLength = 0;
    for (size_t i = 0; i < parts.size() && whole.unusable.empty(); ++i)
    {
        const Variable& part = variables.at(parts[i]);
        if (!part.unusable.empty())
        {
            whole.unusable = "cannot be stacked: " + parts[i] + " " + part.unusable;
            return;
        }
        // Parts that are joined may differ along that axis, but alike in every drop.
        const bool isFirstRound = i < stack.joinedParts;
        const std::string& model = parts[isFirstRound ? 0 : i % stack.joinedParts];
        Shape expected = variables.at(model).shape;
        if (isFirstRound)
        {
            expected.at(stack.joinedAxis) = part.shape.at(stack.joinedAxis);
            joinedLength += std::min(part.shape[stack.joinedAxis], MAX_ENTRIES + 1);
        }
        if (part.shape != expected)
        {
            whole.unusable = "cannot be stacked: " + parts[i] + " is " + FormatShape(part.shape) +
                             ", but " + model + " is " + FormatShape(variables.at(model).shape);
        }
        whole.isComplex = whole.isComplex || part.isComplex;
    }
    if (!whole.unusable.empty())
    {
        return;
    }
    whole.shape = variables.at(parts[0]).shape;
    whole.shape[stack.joinedAxis] = joinedLength;
    whole.shape.insert(whole.shape.end(), counts.begin(), counts.end());
    while (whole.shape.size() > 2 && whole.shape.back() == 1)
    {
        whole.shape.pop_back();
    }
}

const ArrayFile::Variable*
NestedArrays::Find(const std::string& name) const
{
    if (const Variable* variable = ArrayFile::Find(name))
    {
        return variable;
    }
    if (const auto known = m_stacks.find(name); known != m_stacks.end())
    {
        return &known->second.variable;
    }
    std::string text(Trim(name));
    const std::string function = text.substr(0, 8);
    const bool isJoined = (function == "vertcat(" || function == "horzcat(") && text.back() == ')';
    text = isJoined ? text.substr(8, text.size() - 9) : text.substr(text[0] == '/' ? 1 : 0);
    std::replace(text.begin(), text.end(), '/', '.');

    Stack stack;
    Shape counts;
    if (text.size() > 2 * MAX_ARRAY_NAME_BYTES || !Expand("", text, stack.variable, counts) ||
        (isJoined && counts.empty()))
    {
        return nullptr;
    }
    if (counts.empty())
    {
        const auto parts = stack.variable.parts;
        stack.variable = variables.at(parts[0]);
        stack.variable.parts = parts;
    }
    else
    {
        if (isJoined)
        {
            stack.joinedAxis = function == "vertcat(" ? 0 : 1;
            stack.joinedParts = counts[0];
            counts.erase(counts.begin());
        }
        Fit(stack, counts);
    }
    return &m_stacks.emplace(name, std::move(stack)).first->second.variable;
}

Array
NestedArrays::ReadStack(const Stack& stack) const
{
    const Variable& whole = stack.variable;
    Array array{whole.shape, {}, whole.isComplex, true};
    for (size_t first = 0; first < whole.parts.size(); first += stack.joinedParts)
    {
        // The array grows with the values that are really there.
        std::vector<Array> joined;
        for (size_t i = first; i < first + stack.joinedParts; ++i)
        {
            if (CountEntries(variables.at(whole.parts[i]).shape) > 0)
            {
                joined.push_back(m_loaders.at(whole.parts[i])());
            }
        }
        const Shape& shape = joined.at(0).shape;
        const uint64_t runs = CountEntries({shape.begin() + stack.joinedAxis + 1, shape.end()});
        for (uint64_t run = 0; run < runs; ++run)
        {
            for (const Array& part : joined)
            {
                const size_t length = part.values.size() / runs;
                const auto start = part.values.begin() + run * length;
                array.values.insert(array.values.end(), start, start + length);
            }
        }
    }
    return array;
}

Array
NestedArrays::Read(const std::string& name)
{
    const Variable* variable = Find(name);
    if (!variable || !variable->unusable.empty())
    {
        throw PimError("it ", variable ? variable->unusable : "is not in the file");
    }
    const uint64_t count = CountEntries(variable->shape);
    if (count > MAX_ENTRIES)
    {
        throw PimError("it is ",
                       FormatShape(variable->shape),
                       ", above the limit of ",
                       MAX_ENTRIES,
                       " entries");
    }
    if (count == 0)
    {
        return {variable->shape, {}, variable->isComplex, hasMatlabAxes};
    }
    if (variable->parts.size() > 1)
    {
        return ReadStack(m_stacks.at(name));
    }
    Array array = m_loaders.at(variable->parts.empty() ? name : variable->parts[0])();
    array.shape = variable->shape;
    return array;
}

} // namespace pim

} // namespace ns3
