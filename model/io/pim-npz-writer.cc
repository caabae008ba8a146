// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-npy.h"
#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <boost/endian/conversion.hpp>
#include <exception>

#ifdef PIM_HAVE_ZIP
#include <zip.h>
#endif

namespace ns3
{

namespace pim
{

#ifdef PIM_HAVE_ZIP

namespace
{

/** @return what comes before the values in the .npy file of a row-major array */
std::string
FormatNpyHeader(const SpooledArray& array)
{
    std::string header = "{'descr': '";
    header += boost::endian::order::native == boost::endian::order::little ? '<' : '>';
    header += array.isComplex ? "c16" : "f8";
    header += "', 'fortran_order': False, 'shape': (";
    for (const uint64_t length : array.shape)
    {
        header += std::to_string(length) + ", ";
    }
    header += "), }";
    // The values start on a multiple of 64.
    header.append(63 - (10 + header.size()) % 64, ' ') += '\n';
    unsigned char versionAndLength[4] = {1, 0};
    boost::endian::store_little_u16(versionAndLength + 2, header.size());
    return std::string(NPY_MAGIC) + std::string(versionAndLength, versionAndLength + 4) + header;
}

/** Answers the commands of a source of libzip. An exception must not pass through that library. */
class ZipSource
{
  public:
    /** @param failure takes the first exception */
    explicit ZipSource(std::exception_ptr& failure)
        : m_failure(failure)
    {
    }

    virtual ~ZipSource() = default;

    static zip_int64_t Call(void* source, void* data, zip_uint64_t size, zip_source_cmd_t command)
    {
        auto& self = *static_cast<ZipSource*>(source);
        if (command == ZIP_SOURCE_ERROR)
        {
            const zip_error_t error{ZIP_ER_INTERNAL, 0, nullptr};
            return zip_error_to_data(&error, data, size);
        }
        try
        {
            return self.Answer(command, data, size);
        }
        catch (const std::exception&)
        {
            self.m_failure = self.m_failure ? self.m_failure : std::current_exception();
            return -1;
        }
    }

  protected:
    /** Describes bytes that are neither compressed nor encrypted. */
    static zip_int64_t Describe(void* data, uint64_t size)
    {
        auto& stat = *static_cast<zip_stat_t*>(data);
        zip_stat_init(&stat);
        stat.size = stat.comp_size = size;
        stat.comp_method = ZIP_CM_STORE;
        stat.valid = ZIP_STAT_SIZE | ZIP_STAT_COMP_SIZE | ZIP_STAT_COMP_METHOD;
        return sizeof(stat);
    }

  private:
    virtual zip_int64_t Answer(zip_source_cmd_t command, void* data, size_t size) = 0;

    std::exception_ptr& m_failure;
};

/** An array as the bytes of a .npy file. */
class NpySource : public ZipSource
{
  public:
    NpySource(SpooledArray& array, std::exception_ptr& failure)
        : ZipSource(failure),
          m_header(FormatNpyHeader(array)),
          m_values(array.values)
    {
    }

  private:
    zip_int64_t Answer(zip_source_cmd_t command, void* data, size_t size) override
    {
        switch (command)
        {
        case ZIP_SOURCE_SUPPORTS:
            return ZIP_SOURCE_SUPPORTS_READABLE;
        case ZIP_SOURCE_STAT:
            return Describe(data, m_header.size() + m_values.GetSize());
        case ZIP_SOURCE_OPEN:
            m_unread = m_header;
            m_values.Rewind();
            return 0;
        case ZIP_SOURCE_READ: {
            const size_t count = m_unread.copy(static_cast<char*>(data), size);
            m_unread.remove_prefix(count);
            return count + m_values.Read(static_cast<char*>(data) + count, size - count);
        }
        default:
            return 0;
        }
    }

    std::string m_header;
    std::string_view m_unread; //!< Of the header.
    Spool& m_values;
};

/** An empty archive in a stream. Given a path, libzip would make a named draft of its own. */
class ArchiveSource : public ZipSource
{
  public:
    ArchiveSource(std::ostream& stream, std::exception_ptr& failure)
        : ZipSource(failure),
          m_stream(stream)
    {
    }

  private:
    zip_int64_t Answer(zip_source_cmd_t command, void* data, size_t size) override
    {
        switch (command)
        {
        case ZIP_SOURCE_SUPPORTS:
            return ZIP_SOURCE_SUPPORTS_WRITABLE;
        case ZIP_SOURCE_STAT:
            return Describe(data, 0);
        case ZIP_SOURCE_WRITE:
            m_stream.write(static_cast<const char*>(data), size);
            return size;
        case ZIP_SOURCE_TELL_WRITE:
            return m_stream.tellp();
        case ZIP_SOURCE_SEEK_WRITE: {
            const auto& seek = *static_cast<const zip_source_args_seek_t*>(data);
            m_stream.seekp(seek.offset,
                           seek.whence == SEEK_SET   ? std::ios::beg
                           : seek.whence == SEEK_CUR ? std::ios::cur
                                                     : std::ios::end);
            return 0;
        }
        default:
            return 0;
        }
    }

    std::ostream& m_stream;
};

void
WriteArchive(const std::string& path, std::ostream& stream, SpooledArrays& arrays)
{
    if (stream.tellp() < 0)
    {
        throw PimError("cannot write ", path, ": a .npz must be an ordinary file");
    }
    std::exception_ptr failure;
    ArchiveSource target(stream, failure);
    std::list<NpySource> members; // libzip reads them when it closes the archive.
    zip_source_t* source = zip_source_function_create(ZipSource::Call, &target, nullptr);
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
        zip_open_from_source(source, ZIP_CREATE | ZIP_TRUNCATE, nullptr),
        zip_discard);
    if (!archive)
    {
        zip_source_free(source);
        throw PimError("cannot write ", path, ": libzip makes no archive; use .mat or .csv");
    }
    for (SpooledArray& array : arrays)
    {
        source = zip_source_function(archive.get(),
                                     ZipSource::Call,
                                     &members.emplace_back(array, failure));
        const auto index = zip_file_add(archive.get(), (array.name + ".npy").c_str(), source, 0);
        if (index < 0)
        {
            zip_source_free(source);
            throw PimError("cannot write ", path, ": ", zip_strerror(archive.get()));
        }
        // Fading does not compress, and a fixed date gives the same run the same bytes.
        zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0);
        zip_file_set_mtime(archive.get(), index, 1000000000, 0);
    }
    if (zip_close(archive.get()) != 0)
    {
        if (failure)
        {
            std::rethrow_exception(failure);
        }
        throw PimError("cannot write ", path, ": ", zip_strerror(archive.get()));
    }
    static_cast<void>(archive.release()); // zip_close has freed it.
}

} // namespace

void
WriteNpz(const std::string& path, SpooledArrays& arrays)
{
    OutputFile file(path);
    file.Write([&](std::ostream& stream) { WriteArchive(path, stream, arrays); });
    file.Commit();
}

#else

void
WriteNpz(const std::string&, SpooledArrays&)
{
    RequireZip();
}

#endif

} // namespace pim

} // namespace ns3
