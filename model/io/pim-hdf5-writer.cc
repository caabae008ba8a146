// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>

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

/**
 * An HDF5 file whose datasets have their places but no values, so it takes a few blocks of disk.
 * HDF5 writes only to a named file, and does not recover from a full disk. So it makes just this,
 * which has a name only for that moment, and the values are filled in while it is copied.
 */
class Hdf5Skeleton
{
  public:
    Hdf5Skeleton(const std::string& path, const SpooledArrays& arrays, bool isMatlab)
        : m_path(path),
          m_isMatlab(isMatlab)
    {
        const std::string name = NameDraft(path);
        const std::shared_ptr<void> removal(nullptr, [&name](void*) { std::remove(name.c_str()); });
        m_file.open(name, std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc);
        if (!m_file)
        {
            RefuseToWrite(path, errno);
        }
        uint64_t bytes = 0;
        for (const SpooledArray& array : arrays)
        {
            bytes += array.values.GetSize();
        }
        std::error_code error; // The file system may allow no file of this size.
        std::filesystem::resize_file(name, bytes + (1 << 16), error);
        if (error)
        {
            RefuseToWrite(path, error.value());
        }
        Make(name, arrays);
        m_size = std::filesystem::file_size(name);
    }

    /** Copies the file to a stream, with the values of the same arrays. */
    void Fill(std::ostream& stream, SpooledArrays& arrays)
    {
        const std::string header = m_isMatlab ? FormatMatHeader(true) : "";
        stream << header;
        std::map<uint64_t, Spool*> places; // Small datasets fill gaps, out of their order.
        for (SpooledArray& array : arrays)
        {
            places[m_offsets.at(array.name)] = &array.values;
        }
        uint64_t done = header.size();
        for (const auto& [offset, values] : places)
        {
            Copy(done, offset, stream);
            values->CopyTo(stream);
            done = offset + values->GetSize();
        }
        Copy(done, m_size, stream);
    }

  private:
    template <typename Result>
    Result Check(Result result) const
    {
        if (result < 0)
        {
            throw PimError("cannot write ", m_path, ": HDF5 failed; make room, or use .npz");
        }
        return result;
    }

    /** @return the identifier, which is closed with this object at the latest */
    hid_t Keep(hid_t id)
    {
        m_ids.emplace_back(nullptr, [id = Check(id)](void*) { H5Idec_ref(id); });
        return id;
    }

    void Make(const std::string& name, const SpooledArrays& arrays)
    {
        const hid_t options = Keep(H5Pcreate(H5P_FILE_CREATE));
        Check(H5Pset_userblock(options, m_isMatlab ? 512 : 0));
        Check(H5Pset_obj_track_times(options, false)); // The same run gives the same bytes.
        const hid_t file = Keep(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, options, H5P_DEFAULT));
        for (const SpooledArray& array : arrays)
        {
            m_offsets[array.name] = H5Dget_offset(AddDataset(file, array));
        }
        Check(H5Fflush(file, H5F_SCOPE_LOCAL));
        m_ids.clear();
    }

    hid_t AddDataset(hid_t file, const SpooledArray& array)
    {
        std::vector<hsize_t> lengths(array.shape.begin(), array.shape.end());
        if (m_isMatlab)
        {
            lengths.resize(std::max<size_t>(lengths.size(), 2), 1);
            std::reverse(lengths.begin(), lengths.end());
        }
        hid_t type = H5T_NATIVE_DOUBLE;
        if (array.isComplex)
        {
            type = Keep(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
            Check(H5Tinsert(type, m_isMatlab ? "real" : "r", 0, H5T_NATIVE_DOUBLE));
            Check(H5Tinsert(type, m_isMatlab ? "imag" : "i", sizeof(double), H5T_NATIVE_DOUBLE));
        }
        const hid_t options = Keep(H5Pcreate(H5P_DATASET_CREATE));
        Check(H5Pset_alloc_time(options, H5D_ALLOC_TIME_EARLY));
        Check(H5Pset_fill_time(options, H5D_FILL_TIME_NEVER));
        Check(H5Pset_obj_track_times(options, false));
        const hid_t space = Keep(H5Screate_simple(lengths.size(), lengths.data(), nullptr));
        const hid_t dataset = Keep(
            H5Dcreate2(file, array.name.c_str(), type, space, H5P_DEFAULT, options, H5P_DEFAULT));
        if (m_isMatlab)
        {
            constexpr std::string_view CLASS = "double";
            const hid_t text = Keep(H5Tcopy(H5T_C_S1));
            Check(H5Tset_size(text, CLASS.size()));
            const hid_t scalar = Keep(H5Screate(H5S_SCALAR));
            const hid_t attribute =
                Keep(H5Acreate2(dataset, "MATLAB_class", text, scalar, H5P_DEFAULT, H5P_DEFAULT));
            Check(H5Awrite(attribute, text, CLASS.data()));
        }
        return dataset;
    }

    void Copy(uint64_t from, uint64_t to, std::ostream& stream)
    {
        Check(from <= to && to <= m_size ? 0 : -1);
        std::string bytes(to - from, '\0');
        Check(m_file.seekg(from).read(bytes.data(), bytes.size()) ? 0 : -1);
        stream << bytes;
    }

    std::string m_path;
    bool m_isMatlab;
    std::fstream m_file;
    uint64_t m_size{0};
    std::map<std::string, uint64_t> m_offsets; //!< Of each dataset's values.
    std::vector<std::shared_ptr<void>> m_ids;
};

void
WriteDatasets(const std::string& path, SpooledArrays& arrays, bool isMatlab)
{
    OutputFile file(path);
    Hdf5Skeleton skeleton(path, arrays, isMatlab);
    file.Write([&](std::ostream& stream) { skeleton.Fill(stream, arrays); });
    file.Commit();
}

} // namespace

void
RequireHdf5Writer()
{
}

#else

void
RequireHdf5Writer()
{
    throw PimError("this build writes no .h5, and no .mat with a variable of 2 GiB; install HDF5 "
                   "(Debian: libhdf5-dev) and build again, or use .npz");
}

namespace
{

void
WriteDatasets(const std::string&, SpooledArrays&, bool)
{
    RequireHdf5Writer();
}

} // namespace

#endif

void
WriteHdf5(const std::string& path, SpooledArrays& arrays)
{
    WriteDatasets(path, arrays, false);
}

void
WriteMat73(const std::string& path, SpooledArrays& arrays)
{
    WriteDatasets(path, arrays, true);
}

} // namespace pim

} // namespace ns3
