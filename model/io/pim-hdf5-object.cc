// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-hdf5-object.h"

#include "pim-byte-reader.h"
#include "pim-nested-arrays.h"
#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#ifdef PIM_HAVE_HDF5
#include <hdf5.h>
#endif

namespace ns3
{

namespace pim
{

#ifdef PIM_HAVE_HDF5

namespace
{

constexpr size_t MAX_HDF5_TEXT_BYTES = 4096;

template <typename Result>
Result
CheckHdf5(Result result)
{
    if (result < 0)
    {
        RefuseDamagedFile();
    }
    return result;
}

std::string
GetMemberName(hid_t type, unsigned index)
{
    const std::unique_ptr<char, decltype(&H5free_memory)> name(H5Tget_member_name(type, index),
                                                               H5free_memory);
    return name ? name.get() : "";
}

bool
IsHdf5Number(H5T_class_t type)
{
    return type == H5T_INTEGER || type == H5T_FLOAT;
}

/** For libhdf5's iterations over links and attributes. It stops just above the limit. */
template <typename Info>
herr_t
CollectHdf5Name(hid_t, const char* name, const Info*, void* list)
{
    auto& names = *static_cast<std::vector<std::string>*>(list);
    names.emplace_back(name);
    return names.size() > MAX_ARRAY_NAMES ? 1 : 0;
}

} // namespace

Hdf5Object::Id::Id(int64_t id)
    : m_id(new int64_t(CheckHdf5(id)), [](const int64_t* owned) {
          H5Idec_ref(*owned);
          delete owned;
      })
{
}

Hdf5Object::Id::operator int64_t() const
{
    return *m_id;
}

Hdf5Object::Hdf5Object(Id file, Id id)
    : m_file(std::move(file)),
      m_id(std::move(id))
{
}

Hdf5Object
Hdf5Object::OpenFile(const std::string& path)
{
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    const hid_t opened = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    if (opened < 0)
    {
        throw PimError("libhdf5 cannot open it: it is cut short or damaged, or the program that "
                       "writes it has not closed it");
    }
    const Id file(opened);
    return {file, Id(H5Oopen(file, "/", H5P_DEFAULT))};
}

bool
Hdf5Object::IsGroup() const
{
    return H5Iget_type(m_id) == H5I_GROUP;
}

bool
Hdf5Object::IsDataset() const
{
    return H5Iget_type(m_id) == H5I_DATASET;
}

Hdf5Object::Address
Hdf5Object::GetAddress() const
{
    // Unlike the fields of H5O_info_t, references are the same in all versions of libhdf5.
    hobj_ref_t reference = 0;
    CheckHdf5(H5Rcreate(&reference, m_id, ".", H5R_OBJECT, -1));
    return reference;
}

Hdf5Object
Hdf5Object::Follow(Address address) const
{
    const hobj_ref_t reference = address;
    Hdf5Object object(m_file, Id(H5Rdereference2(m_file, H5P_DEFAULT, H5R_OBJECT, &reference)));
    object.CheckSelfContained();
    return object;
}

std::vector<std::string>
Hdf5Object::ListMembers() const
{
    std::vector<std::string> names;
    CheckHdf5(H5Literate(m_id,
                         H5_INDEX_NAME,
                         H5_ITER_NATIVE,
                         nullptr,
                         CollectHdf5Name<H5L_info_t>,
                         &names));
    return names;
}

Hdf5Object
Hdf5Object::OpenMember(const std::string& name) const
{
    // This also stops a soft link that leads to an external one.
    const auto refuse =
        [](const char*, const char*, const char*, const char*, unsigned*, hid_t, void* isExternal) {
            *static_cast<bool*>(isExternal) = true;
            return herr_t{-1};
        };
    bool isExternal = false;
    const Id access(H5Pcreate(H5P_LINK_ACCESS));
    CheckHdf5(H5Pset_elink_cb(access, refuse, &isExternal));
    const hid_t opened = H5Oopen(m_id, name.c_str(), access);
    if (isExternal)
    {
        throw PimError("it is a link to another file; name that file itself");
    }
    if (H5L_info_t link; opened < 0 && H5Lget_info(m_id, name.c_str(), &link, access) >= 0 &&
                         link.type == H5L_TYPE_SOFT)
    {
        throw PimError("it is a link that leads nowhere");
    }
    Hdf5Object object(m_file, Id(opened));
    object.CheckSelfContained();
    return object;
}

void
Hdf5Object::CheckSelfContained() const
{
    if (!IsDataset())
    {
        return;
    }
    const Id properties(H5Dget_create_plist(m_id));
    if (H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0)
    {
        throw PimError(
            "it is a virtual dataset or is stored in other files; save a copy of its values");
    }
    for (int i = 0; i < H5Pget_nfilters(properties); ++i)
    {
        char name[32] = {};
        const H5Z_filter_t filter =
            H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, sizeof(name), name, nullptr);
        if (H5Zfilter_avail(filter) <= 0)
        {
            throw PimError("libhdf5 lacks its filter ",
                           filter,
                           " ",
                           Quote(name),
                           "; save it with gzip or without compression");
        }
    }
}

std::vector<std::string>
Hdf5Object::ListAttributes() const
{
    std::vector<std::string> names;
    CheckHdf5(H5Aiterate2(m_id,
                          H5_INDEX_NAME,
                          H5_ITER_NATIVE,
                          nullptr,
                          CollectHdf5Name<H5A_info_t>,
                          &names));
    return names;
}

std::optional<Hdf5Object>
Hdf5Object::FindAttribute(const std::string& name) const
{
    if (CheckHdf5(H5Aexists(m_id, name.c_str())) == 0)
    {
        return std::nullopt;
    }
    return Hdf5Object(m_file, Id(H5Aopen(m_id, name.c_str(), H5P_DEFAULT)));
}

Shape
Hdf5Object::GetShape() const
{
    const Id space(IsDataset() ? H5Dget_space(m_id) : H5Aget_space(m_id));
    if (H5Sget_simple_extent_type(space) == H5S_NULL)
    {
        return {0};
    }
    std::vector<hsize_t> lengths(CheckHdf5(H5Sget_simple_extent_ndims(space)));
    CheckHdf5(H5Sget_simple_extent_dims(space, lengths.data(), nullptr));
    return {lengths.begin(), lengths.end()};
}

Hdf5Object::Id
Hdf5Object::GetType() const
{
    return Id(IsDataset() ? H5Dget_type(m_id) : H5Aget_type(m_id));
}

Hdf5Object::Field::Kind
Hdf5Object::Classify(const Id& type)
{
    const H5T_class_t typeClass = H5Tget_class(type);
    // h5py stores a bool as an enumeration.
    if (IsHdf5Number(typeClass) || (typeClass == H5T_ENUM && H5Tget_nmembers(type) == 2))
    {
        return Field::REAL;
    }
    if (typeClass != H5T_COMPOUND)
    {
        return typeClass == H5T_STRING               ? Field::TEXT
               : H5Tequal(type, H5T_STD_REF_OBJ) > 0 ? Field::REFERENCE
                                                     : Field::OTHER;
    }
    const bool isComplex = H5Tget_nmembers(type) == 2 &&
                           IsHdf5Number(H5Tget_member_class(type, 0)) &&
                           IsHdf5Number(H5Tget_member_class(type, 1)) &&
                           (AreComplexParts(GetMemberName(type, 0), GetMemberName(type, 1)) ||
                            AreComplexParts(GetMemberName(type, 1), GetMemberName(type, 0)));
    return isComplex ? Field::COMPLEX : Field::RECORD;
}

Hdf5Object::Field::Kind
Hdf5Object::GetKind() const
{
    return Classify(GetType());
}

std::vector<Hdf5Object::Field>
Hdf5Object::ListFields() const
{
    const Id type = GetType();
    std::vector<Field> fields;
    for (int i = 0; i < H5Tget_nmembers(type); ++i)
    {
        fields.push_back({Classify(Id(H5Tget_member_type(type, i))), GetMemberName(type, i)});
    }
    return fields;
}

uint64_t
Hdf5Object::CountWritten() const
{
    const Shape shape = GetShape();
    const uint64_t count = CountEntries(shape);
    bool isWritten = true;
    // libhdf5 would fill in zeros for what was never written.
    if (IsDataset() && count > 0)
    {
        const Id properties(H5Dget_create_plist(m_id));
        if (H5Pget_layout(properties) == H5D_CHUNKED)
        {
            std::vector<hsize_t> chunk(shape.size());
            CheckHdf5(H5Pget_chunk(properties, chunk.size(), chunk.data()));
            Shape chunks;
            for (size_t axis = 0; axis < shape.size(); ++axis)
            {
                chunks.push_back(chunk[axis] == 0 ? 0 : (shape[axis] - 1) / chunk[axis] + 1);
            }
            hsize_t stored = 0;
            CheckHdf5(H5Dget_num_chunks(m_id, Id(H5Dget_space(m_id)), &stored));
            isWritten = stored == CountEntries(chunks);
        }
        else
        {
            isWritten = H5Dget_storage_size(m_id) >= CountEntries({count, H5Tget_size(GetType())});
        }
    }
    if (!isWritten)
    {
        throw PimError("some or all of its ",
                       FormatShape(shape),
                       " entries were never written; the file is unfinished or cut short");
    }
    hsize_t fileBytes = 0;
    CheckHdf5(H5Fget_filesize(m_file, &fileBytes));
    if (count > MAX_ENTRIES || count / MAX_INFLATION > fileBytes)
    {
        RefuseDamagedFile();
    }
    return count;
}

void
Hdf5Object::ReadInto(const Id& memoryType, void* buffer) const
{
    CheckHdf5(IsDataset() ? H5Dread(m_id, memoryType, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer)
                          : H5Aread(m_id, memoryType, buffer));
}

Hdf5Object::Id
Hdf5Object::MakeMemoryType(const Id& type)
{
    const Field::Kind kind = Classify(type);
    if (kind == Field::REAL)
    {
        return Id(H5Tcopy(H5T_NATIVE_DOUBLE));
    }
    if (kind != Field::COMPLEX)
    {
        RefuseDamagedFile();
    }
    // libhdf5 matches the parts by their names.
    const std::string names[] = {GetMemberName(type, 0), GetMemberName(type, 1)};
    const size_t real = AreComplexParts(names[0], names[1]) ? 0 : 1;
    Id pair(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
    CheckHdf5(H5Tinsert(pair, names[real].c_str(), 0, H5T_NATIVE_DOUBLE));
    CheckHdf5(H5Tinsert(pair, names[1 - real].c_str(), sizeof(double), H5T_NATIVE_DOUBLE));
    return pair;
}

Array
Hdf5Object::ReadNumbers(const std::string& field) const
{
    const Id stored = GetType();
    const Id type =
        field.empty()
            ? stored
            : Id(H5Tget_member_type(stored, CheckHdf5(H5Tget_member_index(stored, field.c_str()))));
    Id memoryType = MakeMemoryType(type);
    if (!field.empty())
    {
        const Id record(H5Tcreate(H5T_COMPOUND, H5Tget_size(memoryType)));
        CheckHdf5(H5Tinsert(record, field.c_str(), 0, memoryType));
        memoryType = record;
    }
    Array array{GetShape(), {}, Classify(type) == Field::COMPLEX};
    array.values.resize(CountWritten());
    if (array.values.empty())
    {
        return array;
    }
    ReadInto(memoryType, array.values.data());
    // Real numbers have filled the first half, and are spread from the back.
    const auto* reals = reinterpret_cast<const double*>(array.values.data());
    for (size_t i = array.values.size(); !array.isComplex && i-- > 0;)
    {
        array.values[i] = std::complex<double>(reals[i]);
    }
    return array;
}

std::string
Hdf5Object::ReadText() const
{
    const Id type = GetType();
    if (Classify(type) != Field::TEXT || CountWritten() != 1 ||
        H5Tget_size(type) > MAX_HDF5_TEXT_BYTES)
    {
        RefuseDamagedFile();
    }
    if (H5Tis_variable_str(type) > 0)
    {
        char* text = nullptr;
        ReadInto(type, static_cast<void*>(&text));
        const std::unique_ptr<char, decltype(&H5free_memory)> owner(text, H5free_memory);
        return text ? text : "";
    }
    std::string text(H5Tget_size(type), '\0');
    ReadInto(type, text.data());
    return std::string(Trim(text.substr(0, text.find('\0'))));
}

std::vector<Hdf5Object::Address>
Hdf5Object::ReadReferences() const
{
    if (GetKind() != Field::REFERENCE)
    {
        RefuseDamagedFile();
    }
    std::vector<hobj_ref_t> references(CountWritten());
    ReadInto(Id(H5Tcopy(H5T_STD_REF_OBJ)), references.data());
    return {references.begin(), references.end()};
}

#endif

} // namespace pim

} // namespace ns3
