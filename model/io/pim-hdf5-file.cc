// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-hdf5-file.h"

#include "pim-hdf5-object.h"
#include "pim-nested-arrays.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <set>

namespace ns3
{

namespace pim
{

bool
IsHdf5(const BinaryFile& file)
{
    for (uint64_t start = 0; start < file.GetSize(); start = std::max<uint64_t>(512, 2 * start))
    {
        if (file.Peek(start, 8) == "\x89HDF\r\n\x1A\n")
        {
            return true;
        }
    }
    return false;
}

#ifdef PIM_HAVE_HDF5

namespace
{

/** Who wrote the file, which decides what its groups and attributes mean. */
enum class Hdf5Dialect
{
    PLAIN,
    MATLAB,
    OCTAVE,
    JULIA
};

/** A language whose first index runs fastest stores its axes in reverse. */
Shape
ToMatlabShape(Shape shape)
{
    std::reverse(shape.begin(), shape.end());
    shape.resize(std::max<size_t>(shape.size(), 2), 1);
    return shape;
}

Shape
ReadHdf5Lengths(const Hdf5Object& list)
{
    if (CountEntries(list.GetShape()) > MAX_ARRAY_AXES)
    {
        RefuseDamagedFile();
    }
    Shape lengths;
    for (const auto& value : list.ReadNumbers().values)
    {
        if (!(value.real() >= 0 && value.real() < 1e18))
        {
            RefuseDamagedFile();
        }
        lengths.push_back(static_cast<uint64_t>(value.real()));
    }
    lengths.resize(std::max<size_t>(lengths.size(), 2), 1);
    return lengths;
}

Hdf5Dialect
FindHdf5Dialect(const std::string& path,
                const Hdf5Object& root,
                const std::vector<std::string>& members)
{
    const std::string header = BinaryFile(path).Peek(0, 16);
    if (header.rfind("MATLAB", 0) == 0)
    {
        return Hdf5Dialect::MATLAB;
    }
    if (header == "HDF5-based Julia")
    {
        return Hdf5Dialect::JULIA;
    }
    // Octave writes no header, and a copy by h5py or h5repack may have lost MATLAB's.
    for (const std::string& name : members)
    {
        try
        {
            const Hdf5Object member = root.OpenMember(name);
            if (member.FindAttribute("MATLAB_class"))
            {
                return Hdf5Dialect::MATLAB;
            }
            if (member.FindAttribute("OCTAVE_NEW_FORMAT"))
            {
                return Hdf5Dialect::OCTAVE;
            }
        }
        catch (const PimError&)
        {
            continue; // The walk will list it with this error.
        }
    }
    return Hdf5Dialect::PLAIN;
}

/** Lists what is in a file. */
class Hdf5Walk
{
  public:
    Hdf5Walk(NestedArrays& arrays, const Hdf5Object& root, Hdf5Dialect dialect)
        : m_arrays(arrays),
          m_root(root),
          m_dialect(dialect),
          m_ancestors{root.GetAddress()}
    {
    }

    void AddRoot(const std::vector<std::string>& members)
    {
        for (const std::string& name : members)
        {
            // These hold the contents of cells and objects.
            if (m_dialect != Hdf5Dialect::MATLAB || (name != "#refs#" && name != "#subsystem#"))
            {
                Add(name, [&] { return m_root.OpenMember(name); });
            }
        }
        AddAttributes("", m_root);
    }

  private:
    using Field = Hdf5Object::Field;

    void Add(const std::string& name, const std::function<Hdf5Object()>& open)
    {
        const size_t depth = m_ancestors.size();
        m_arrays.TryToAdd(name, [&] {
            const Hdf5Object object = open();
            const auto address = object.GetAddress();
            if (std::count(m_ancestors.begin(), m_ancestors.end(), address) > 0)
            {
                m_arrays.AddUnusable(name, "is a link back to what holds it");
                return;
            }
            m_ancestors.push_back(address);
            if (m_dialect == Hdf5Dialect::MATLAB)
            {
                AddMatlab(name, object);
            }
            else if (m_dialect == Hdf5Dialect::OCTAVE && object.IsGroup())
            {
                AddOctave(name, object);
            }
            else
            {
                AddPlain(name, object);
            }
        });
        m_ancestors.resize(depth);
    }

    void AddMembers(const std::string& name, const Hdf5Object& group)
    {
        for (const std::string& member : group.ListMembers())
        {
            Add(name + '.' + member, [&] { return group.OpenMember(member); });
        }
    }

    /** @return what opens the object again, as keeping all of them open takes much memory */
    std::function<Hdf5Object()> Remember(const Hdf5Object& object) const
    {
        return [root = m_root, address = object.GetAddress()] { return root.Follow(address); };
    }

    void AddField(const std::string& name,
                  const Shape& stored,
                  const Field& field,
                  const std::function<Hdf5Object()>& open)
    {
        if (field.kind != Field::REAL && field.kind != Field::COMPLEX)
        {
            m_arrays.AddUnusable(
                name,
                field.kind == Field::TEXT
                    ? "is text"
                    : "has an HDF5 type that is no number; save it as complex128 or float64");
            return;
        }
        const bool isReversed = m_arrays.hasMatlabAxes;
        m_arrays.AddArray(name,
                          isReversed ? ToMatlabShape(stored) : stored,
                          field.kind == Field::COMPLEX,
                          [open, field, isReversed] {
                              Array array = open().ReadNumbers(field.name);
                              array.shape = isReversed ? ToMatlabShape(array.shape) : array.shape;
                              array.isColumnMajor = isReversed;
                              return array;
                          });
    }

    /** @param object a dataset or an attribute */
    void AddValues(const std::string& name,
                   const Hdf5Object& object,
                   const std::function<Hdf5Object()>& open)
    {
        const Shape shape = object.GetShape();
        if (const Field::Kind kind = object.GetKind(); kind != Field::RECORD)
        {
            AddField(name, shape, {kind}, open);
            return;
        }
        m_arrays.AddGroup(name, "a table of records");
        for (const Field& field : object.ListFields())
        {
            AddField(name + '.' + field.name, shape, field, open);
        }
    }

    /** A path loss may be kept in one, and must not go unnoticed. */
    void AddAttributes(const std::string& prefix, const Hdf5Object& owner)
    {
        if (m_dialect != Hdf5Dialect::PLAIN)
        {
            return;
        }
        for (const std::string& attribute : owner.ListAttributes())
        {
            const std::string name = prefix + "attrs." + attribute;
            m_arrays.TryToAdd(name, [&] {
                const auto open = [openOwner = Remember(owner), attribute] {
                    const auto found = openOwner().FindAttribute(attribute);
                    if (!found)
                    {
                        RefuseDamagedFile();
                    }
                    return *found;
                };
                AddValues(name, open(), open);
            });
        }
    }

    void AddPlain(const std::string& name, const Hdf5Object& object)
    {
        if (object.IsGroup())
        {
            m_arrays.AddGroup(name, "an HDF5 group");
            AddMembers(name, object);
        }
        else if (object.IsDataset())
        {
            AddValues(name, object, Remember(object));
        }
        else
        {
            m_arrays.AddUnusable(name, "is a data type without values");
        }
        AddAttributes(name + '.', object);
    }

    /** @param lengths the dataset that holds the shape, where the values would be */
    void AddEmpty(const std::string& name, const Hdf5Object& lengths)
    {
        const Shape shape = ReadHdf5Lengths(lengths);
        if (CountEntries(shape) != 0)
        {
            RefuseDamagedFile();
        }
        m_arrays.AddArray(name, shape, false, nullptr);
    }

    void AddMatlab(const std::string& name, const Hdf5Object& object)
    {
        const std::set<std::string> numeric{"",
                                            "canonical empty",
                                            "double",
                                            "single",
                                            "logical",
                                            "int8",
                                            "uint8",
                                            "int16",
                                            "uint16",
                                            "int32",
                                            "uint32",
                                            "int64",
                                            "uint64"};
        const auto attribute = object.FindAttribute("MATLAB_class");
        const std::string className = attribute ? attribute->ReadText() : "";
        const bool isEmpty = HasFlag(object, "MATLAB_empty");
        const auto sparseRows = object.FindAttribute("MATLAB_sparse");
        if (className == "cell")
        {
            AddMatlabCell(name, object, isEmpty);
        }
        else if (className == "struct")
        {
            isEmpty ? m_arrays.AddStruct(name, {0, 0}, nullptr) : AddMatlabStruct(name, object);
        }
        else if (numeric.count(className) == 0)
        {
            m_arrays.AddMatlabObject(name, className);
        }
        else if (sparseRows)
        {
            AddMatlabSparse(name, object, ReadHdf5Lengths(*sparseRows)[0]);
        }
        else
        {
            isEmpty ? AddEmpty(name, object) : AddPlain(name, object);
        }
    }

    static bool HasFlag(const Hdf5Object& object, const std::string& name)
    {
        const auto flag = object.FindAttribute(name);
        return flag && ReadHdf5Lengths(*flag)[0] != 0;
    }

    void AddMatlabCell(const std::string& name, const Hdf5Object& cell, bool isEmpty)
    {
        std::vector<Hdf5Object::Address> entries;
        m_arrays.AddCell(name,
                         isEmpty ? Shape{0, 0} : ToMatlabShape(cell.GetShape()),
                         [&](uint64_t index, const std::string& entry) {
                             if (index ==
                                 0) // Only now is their number known to be within the limit.
                             {
                                 entries = cell.ReadReferences();
                             }
                             Add(entry, [&] { return m_root.Follow(entries[index]); });
                         });
    }

    /** In a struct array, each field is a dataset of references, which unlike a cell has no class.
     */
    void AddMatlabStruct(const std::string& name, const Hdf5Object& group)
    {
        const auto fields = group.ListMembers();
        Shape shape;
        if (!fields.empty())
        {
            const Hdf5Object first = group.OpenMember(fields[0]);
            if (first.IsDataset() && first.GetKind() == Field::REFERENCE &&
                !first.FindAttribute("MATLAB_class"))
            {
                shape = ToMatlabShape(first.GetShape());
            }
        }
        if (shape.empty())
        {
            m_arrays.AddStruct(name, {1, 1}, [&](uint64_t, const std::string&) {
                AddMembers(name, group);
            });
            return;
        }
        std::vector<std::vector<Hdf5Object::Address>> columns;
        m_arrays.AddStruct(name, shape, [&](uint64_t index, const std::string& entry) {
            for (size_t i = 0; i < fields.size(); ++i)
            {
                if (index == 0)
                {
                    const Hdf5Object column = group.OpenMember(fields[i]);
                    if (ToMatlabShape(column.GetShape()) != shape)
                    {
                        RefuseDamagedFile();
                    }
                    columns.push_back(column.ReadReferences());
                }
                Add(entry + '.' + fields[i], [&] { return m_root.Follow(columns[i][index]); });
            }
        });
    }

    /** A matrix of zeros has only the starts of its columns. */
    void AddMatlabSparse(const std::string& name, const Hdf5Object& group, uint64_t rows)
    {
        const auto members = group.ListMembers();
        const bool hasEntries = std::count(members.begin(), members.end(), "data") > 0;
        const bool isComplex = hasEntries && group.OpenMember("data").GetKind() == Field::COMPLEX;
        const uint64_t starts = CountEntries(group.OpenMember("jc").GetShape());
        const Shape shape{rows, std::max<uint64_t>(starts, 1) - 1};
        m_arrays.AddSparse(name, shape, isComplex, [open = Remember(group), shape, hasEntries] {
            const auto read = [&](const char* part) {
                return open().OpenMember(part).ReadNumbers();
            };
            const Array none{{}, {}, false};
            return ExpandSparse(shape,
                                hasEntries ? read("ir") : none,
                                read("jc"),
                                hasEntries ? read("data") : none);
        });
    }

    /** Each variable is a group of the members `type` and `value`. */
    void AddOctave(const std::string& name, const Hdf5Object& variable)
    {
        const std::string type = variable.OpenMember("type").ReadText();
        const Hdf5Object value = variable.OpenMember("value");
        const std::string lastWord = Split(type, ' ').back();
        if (lastWord == "string" || lastWord == "sq_string")
        {
            m_arrays.AddMatlabObject(name, "char");
        }
        else if (HasFlag(variable, "OCTAVE_EMPTY_MATRIX"))
        {
            type == "cell" ? m_arrays.AddCell(name, {0, 0}, nullptr) : AddEmpty(name, value);
        }
        else if (type == "cell")
        {
            AddOctaveCell(name, value);
        }
        else if (type == "scalar struct")
        {
            m_arrays.AddStruct(name, {1, 1}, [&](uint64_t, const std::string&) {
                AddMembers(name, value);
            });
        }
        else if (value.IsDataset() &&
                 (lastWord == "matrix" || lastWord == "scalar" || lastWord == "bool"))
        {
            AddValues(name, value, Remember(value));
        }
        else
        {
            m_arrays.AddUnusable(name, "has Octave's type " + Quote(type) + "; use save -v7");
        }
    }

    /** Beside `dims`, the cells are _00, _01 and so on, with as many digits as their number has. */
    void AddOctaveCell(const std::string& name, const Hdf5Object& group)
    {
        const Shape shape = ToMatlabShape(ReadHdf5Lengths(group.OpenMember("dims")));
        const size_t digits = std::to_string(CountEntries(shape)).size();
        m_arrays.AddCell(name, shape, [&](uint64_t index, const std::string& entry) {
            const std::string number = std::to_string(index);
            Add(entry, [&] {
                return group.OpenMember('_' + std::string(digits - number.size(), '0') + number);
            });
        });
    }

    NestedArrays& m_arrays;
    Hdf5Object m_root;
    Hdf5Dialect m_dialect;
    std::vector<Hdf5Object::Address> m_ancestors;
};

} // namespace

std::unique_ptr<ArrayFile>
OpenHdf5(const std::string& path)
{
    const Hdf5Object root = Hdf5Object::OpenFile(path);
    const auto members = root.ListMembers();
    const Hdf5Dialect dialect = FindHdf5Dialect(path, root, members);
    auto arrays = std::make_unique<NestedArrays>();
    arrays->hasMatlabAxes = dialect != Hdf5Dialect::PLAIN;
    Hdf5Walk(*arrays, root, dialect).AddRoot(members);
    return arrays;
}

#else

std::unique_ptr<ArrayFile>
OpenHdf5(const std::string&)
{
    throw PimError("this build reads neither HDF5 nor MATLAB 7.3; install libhdf5 (Debian: "
                   "libhdf5-dev) and build again, or use numpy.savez or save -v7");
}

#endif

} // namespace pim

} // namespace ns3
