// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The containers of arrays. libhdf5 itself does not survive damaged bytes, so the target hdf5 has
// it write a sound file of whatever groups, types, links and attributes the input spells.

#include "../pim-test-mat-bytes.h"
#include "pim-fuzz.h"

#include "ns3/pim-hdf5-file.h"
#include "ns3/pim-nested-arrays.h"
#include "ns3/pim-npy.h"

#include <cstring>
#include <fuzzer/FuzzedDataProvider.h>
#include <hdf5.h>
#include <random>

using namespace ns3;
using namespace ns3::pim;

namespace
{

/** What is read must have the shape that was listed. */
void
CheckVariable(ArrayFile& file, const std::string& name)
{
    const ArrayFile::Variable* variable = file.Find(name);
    if (!variable || !variable->unusable.empty())
    {
        return;
    }
    // A few bytes can hold a large sparse matrix, which is slow but no fault.
    const uint64_t count = CountEntries(variable->shape);
    if (count > 1 << 16 && (count <= MAX_SPARSE_ENTRIES || !variable->parts.empty()))
    {
        return;
    }
    AllowRefusal([&] {
        const Array array = file.Read(name);
        Check(array.shape == variable->shape && array.values.size() == count &&
              array.isComplex == variable->isComplex);
    });
}

/** Reads the first variables, the stacks that they belong to, and what a user might type. */
void
CheckVariables(ArrayFile& file, const std::string& typed = "")
{
    CheckVariable(file, typed);
    size_t left = 64;
    for (auto named = file.variables.begin(); named != file.variables.end() && left-- > 0; ++named)
    {
        CheckVariable(file, named->first);
        if (const std::string stack = GetStackName(named->first);
            stack != named->first && left % 2 == 0)
        {
            for (const std::string& name :
                 {stack, "vertcat(" + stack + ")", "horzcat(" + stack + ")"})
            {
                CheckVariable(file, name);
            }
        }
    }
}

void
FuzzNpy(const std::string& bytes)
{
    const std::string path = GetFuzzFolder().Write("in.npy", bytes);
    if (const Container container = IdentifyContainer(path);
        container == Container::NPY || container == Container::NPZ)
    {
        CheckVariables(*OpenArrays(path));
    }
}

/** The header's free text doubles as a name to look up. */
void
FuzzMat(const std::string& bytes)
{
    const std::string path = GetFuzzFolder().Write("in.mat", bytes);
    if (!IsHdf5(BinaryFile(path)))
    {
        CheckVariables(*OpenArrays(path), bytes.substr(0, bytes.find(' ')));
    }
}

/** Closes an identifier of libhdf5. A call that fails just leaves something out of the file. */
struct Owned
{
    hid_t id;

    operator hid_t() const
    {
        return id;
    }

    ~Owned()
    {
        H5Idec_ref(id);
    }
};

class Hdf5Author
{
  public:
    Hdf5Author(const std::string& bytes, const std::string& path)
        : m_input(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()),
          m_file{H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT)}
    {
        m_dialect = Choose(3);
        AddMembers(m_file, 0);
    }

  private:
    size_t Choose(size_t count)
    {
        return m_input.ConsumeIntegralInRange<size_t>(0, count - 1);
    }

    const char* ChooseText(const std::vector<const char*>& texts)
    {
        return texts[Choose(texts.size())];
    }

    const char* ChooseName()
    {
        return ChooseText({"H",
                           "A",
                           "A.H",
                           "A{1}",
                           "attrs",
                           "#refs#",
                           "jc",
                           "ir",
                           "data",
                           "value",
                           "dims",
                           "_0",
                           "_1"});
    }

    hid_t MakeType(bool mayNest = true)
    {
        const hid_t plain[] =
            {H5T_IEEE_F64LE, H5T_IEEE_F32BE, H5T_STD_U64LE, H5T_STD_I8LE, H5T_STD_B8LE, H5T_C_S1};
        const size_t choice = Choose(std::size(plain) + (mayNest ? 3 : 1));
        if (choice < std::size(plain))
        {
            return H5Tcopy(plain[choice]);
        }
        const size_t partBytes = choice == std::size(plain) ? 8 : 16;
        const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * partBytes);
        for (const size_t offset : {size_t{0}, partBytes})
        {
            const Owned part{partBytes == 8 ? H5Tcopy(plain[Choose(4)]) : MakeType(false)};
            H5Tinsert(pair, ChooseText({"r", "i", "real", "imag", "H"}), offset, part);
        }
        return pair;
    }

    hid_t MakeSpace(std::vector<hsize_t>& lengths)
    {
        lengths.resize(Choose(4));
        for (hsize_t& length : lengths)
        {
            length = m_input.PickValueInArray<hsize_t>({1, 2, 2, 3, 0, 1 << 20});
        }
        return Choose(16) == 15 ? H5Screate(H5S_NULL)
                                : H5Screate_simple(lengths.size(), lengths.data(), nullptr);
    }

    std::vector<uint8_t> MakeValues(size_t count, hid_t type)
    {
        const size_t size = H5Tget_size(type);
        std::vector<uint8_t> bytes(count * size + 1);
        for (size_t i = 0; i < count; ++i)
        {
            // Small whole numbers make sense as lengths and indices.
            bytes[i * size + (Choose(8) == 7 ? size - 1 : 0)] =
                Choose(2) == 0 ? Choose(4) : Choose(256);
        }
        return bytes;
    }

    void AddText(hid_t owner, const char* name, const char* text, bool isAttribute)
    {
        const Owned type{H5Tcopy(H5T_C_S1)};
        const Owned space{H5Screate(H5S_SCALAR)};
        const bool isVariable = Choose(4) == 3;
        H5Tset_size(type, isVariable ? H5T_VARIABLE : std::strlen(text) + 1);
        const void* bytes = isVariable ? static_cast<const void*>(&text) : text;
        isAttribute
            ? H5Awrite(Owned{H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT)},
                       type,
                       bytes)
            : H5Dwrite(
                  Owned{
                      H5Dcreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)},
                  type,
                  H5S_ALL,
                  H5S_ALL,
                  H5P_DEFAULT,
                  bytes);
    }

    void Annotate(hid_t object)
    {
        if (m_dialect == 1 && Choose(8) != 7)
        {
            AddText(object,
                    "MATLAB_class",
                    ChooseText({"double", "cell", "struct", "char", "table"}),
                    true);
        }
        for (size_t count = Choose(8) / 3; count > 0; --count)
        {
            const char* name = ChooseText({"MATLAB_empty",
                                           "MATLAB_sparse",
                                           "MATLAB_class",
                                           "OCTAVE_NEW_FORMAT",
                                           "OCTAVE_EMPTY_MATRIX",
                                           "H"});
            std::vector<hsize_t> lengths;
            const Owned type{MakeType()};
            const Owned space{MakeSpace(lengths)};
            if (const uint64_t entries = CountEntries({lengths.begin(), lengths.end()});
                entries < 64)
            {
                H5Awrite(Owned{H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT)},
                         type,
                         MakeValues(entries, type).data());
            }
        }
        H5Rcreate(&m_objects.emplace_back(), object, ".", H5R_OBJECT, -1);
    }

    void AddDataset(hid_t group, const char* name, bool holdsReferences)
    {
        std::vector<hsize_t> lengths;
        const Owned type{holdsReferences ? H5Tcopy(H5T_STD_REF_OBJ) : MakeType()};
        const Owned space{MakeSpace(lengths)};
        const Owned properties{H5Pcreate(H5P_DATASET_CREATE)};
        const uint64_t entries = CountEntries({lengths.begin(), lengths.end()});
        const size_t storage = Choose(8);
        if (storage >= 6 && entries > 0 && H5Sget_simple_extent_ndims(space) > 0)
        {
            H5Pset_chunk(properties,
                         lengths.size(),
                         std::vector<hsize_t>(lengths.size(), 1).data());
            H5Pset_deflate(properties, 1);
        }
        else if (storage == 5)
        {
            H5Pset_external(properties, "absent", 0, H5F_UNLIMITED);
        }
        const Owned dataset{
            H5Dcreate2(group, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT)};
        Annotate(dataset);
        if (entries > 64 || storage == 4 || storage == 5)
        {
            return;
        }
        auto bytes = MakeValues(entries, type);
        for (size_t i = 0; holdsReferences && i < entries; ++i)
        {
            std::memcpy(&bytes[i * sizeof(hobj_ref_t)],
                        &m_objects[Choose(m_objects.size())],
                        sizeof(hobj_ref_t));
        }
        H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data());
    }

    void AddGroup(hid_t parent, const char* name, int depth)
    {
        const Owned group{H5Gcreate2(parent, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)};
        Annotate(group);
        if (m_dialect == 2 && std::strcmp(name, "value") != 0)
        {
            AddText(group, "OCTAVE_NEW_FORMAT", "1", true);
            AddText(group,
                    "type",
                    ChooseText({"matrix", "cell", "scalar struct", "string", "range", ""}),
                    false);
            Choose(2) == 0 ? AddDataset(group, "value", false)
                           : AddGroup(group, "value", depth + 1);
            return;
        }
        AddMembers(group, depth + 1);
    }

    void AddMembers(hid_t group, int depth)
    {
        // Few objects, since links among many make a walk that is bounded but slow.
        for (size_t count = Choose(5); count > 0 && depth < 5 && m_objects.size() < 12; --count)
        {
            const char* name = ChooseName();
            switch (Choose(8))
            {
            case 0:
            case 1:
                AddDataset(group, name, false);
                break;
            case 2:
                AddDataset(group, name, true);
                break;
            case 3:
                H5Lcreate_soft(ChooseText({"/", "/A", "H", "/A/H"}),
                               group,
                               name,
                               H5P_DEFAULT,
                               H5P_DEFAULT);
                break;
            case 4:
                H5Lcreate_external("absent", "/", group, name, H5P_DEFAULT, H5P_DEFAULT);
                break;
            default:
                AddGroup(group, name, depth);
            }
        }
    }

    FuzzedDataProvider m_input;
    Owned m_file;
    size_t m_dialect; //!< Plain, MATLAB's or Octave's.
    std::vector<hobj_ref_t> m_objects;
};

void
FuzzHdf5(const std::string& bytes)
{
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    const std::string path = GetFuzzFolder().GetPath("in.h5");
    std::filesystem::remove(path);
    static_cast<void>(Hdf5Author(bytes, path));
    CheckVariables(*OpenHdf5(path));
    Check(H5Fget_obj_count(H5F_OBJ_ALL,
                           H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_GROUP | H5F_OBJ_ATTR) == 0);
}

std::string
MakeNpy(const std::string& type, const std::string& shape, size_t bytes)
{
    const std::string header =
        "{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + "}";
    return std::string(NPY_MAGIC) + '\1' + '\0' + static_cast<char>(header.size()) + '\0' + header +
           std::string(bytes, '?');
}

std::vector<std::string>
MakeMatSeeds()
{
    std::vector<std::string> seeds{ReadWholeFile("test/data/channels-v1.mat"),
                                   ReadWholeFile("test/data/octave-v7.mat")};
    for (const bool isBigEndian : {false, true})
    {
        const MatBytes mat{isBigEndian};
        const std::string row = mat.Numbers("", {1, 2}, {1, 2}, {3, 4});
        const std::string cells = mat.Cell("", {1, 2}, row + row);
        for (const std::string& variables :
             {mat.Cell("A", {2, 2}, row + row + row + row) + mat.Object("t", "table"),
              mat.Struct("s",
                         {2, 1},
                         {"H", "x"},
                         cells + mat.Object("", "string") + cells + mat.Numbers("", {0, 0}, {})),
              mat.Sparse("S", {2, 3}, {1, 0}, {0, 1, 1, 2}, {5, 6})})
        {
            seeds.push_back(mat.File(variables));
            seeds.push_back(mat.File(variables).replace(0, 16, "vertcat(A{1,:}) "));
        }
        seeds.push_back(mat.Version4("H", 0, 1, 2, {1, 2, 3, 4}) +
                        mat.Version4("S", 2, 2, 3, {1, 2, 1, 2, 5, 0}));
    }
    return seeds;
}

/** Any bytes spell a file, but libFuzzer would take long to make them many. */
std::vector<std::string>
MakeHdf5Seeds()
{
    std::minstd_rand random;
    std::vector<std::string> seeds(64, std::string(400, '\0'));
    for (std::string& seed : seeds)
    {
        std::generate(seed.begin(), seed.end(), std::ref(random));
    }
    return seeds;
}

const FuzzTarget g_npy("npy",
                       FuzzNpy,
                       {MakeNpy("'<c16'", "(2, 1)", 32),
                        MakeNpy("[('r', '>f4'), ('i', '>f4')]", "(2,)", 16),
                        MakeNpy("[('H', '<f2', (2,)), ('t', '<U1')]", "(2L,)", 16),
                        ReadWholeFile("test/data/channels-v1.npz")});
const FuzzTarget g_mat("mat", FuzzMat, MakeMatSeeds());
const FuzzTarget g_hdf5("hdf5", FuzzHdf5, MakeHdf5Seeds());

} // namespace
