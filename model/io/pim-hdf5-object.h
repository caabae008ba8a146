// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_HDF5_OBJECT_H
#define PIM_HDF5_OBJECT_H

#include "pim-array-file.h"

#include <optional>

namespace ns3
{

namespace pim
{

/**
 * A group, dataset or attribute of an HDF5 file, which stays open as long as any of them. Whatever
 * fails throws a PimError. It exists only in a build with libhdf5.
 */
class Hdf5Object
{
  public:
    using Address = uint64_t; //!< Tells the groups and datasets of a file apart.

    /** What the entries of a dataset or attribute are, or one field of them. */
    struct Field
    {
        enum Kind
        {
            REAL,
            COMPLEX,
            TEXT,
            REFERENCE,
            RECORD,
            OTHER
        };

        Kind kind;
        std::string name{};
    };

    /** @return the root group */
    static Hdf5Object OpenFile(const std::string& path);

    bool IsGroup() const;
    bool IsDataset() const;
    Address GetAddress() const;

    /** @return the object at an address of the same file */
    Hdf5Object Follow(Address address) const;

    std::vector<std::string> ListMembers() const;
    Hdf5Object OpenMember(const std::string& name) const;

    std::vector<std::string> ListAttributes() const;
    std::optional<Hdf5Object> FindAttribute(const std::string& name) const;

    /** @return the shape as h5py shows it */
    Shape GetShape() const;

    Field::Kind GetKind() const;

    /** @return those of a RECORD */
    std::vector<Field> ListFields() const;

    /** @param field of a RECORD, or empty. @return row-major values */
    Array ReadNumbers(const std::string& field = "") const;

    std::string ReadText() const;
    std::vector<Address> ReadReferences() const;

  private:
    /** Owns one of libhdf5's identifiers. */
    class Id
    {
      public:
        /** @param id as a function of libhdf5 returns it: negative if that failed */
        explicit Id(int64_t id);

        operator int64_t() const;

      private:
        std::shared_ptr<const int64_t> m_id;
    };

    Hdf5Object(Id file, Id id);

    static Field::Kind Classify(const Id& type);

    /** @return the type in memory of a number of this type in the file */
    static Id MakeMemoryType(const Id& type);

    Id GetType() const;

    /** Throws if reading a dataset would open another file or need a filter that is missing. */
    void CheckSelfContained() const;

    /** @return the number of entries, after checking that the file holds them all */
    uint64_t CountWritten() const;

    void ReadInto(const Id& memoryType, void* buffer) const;

    Id m_file;
    Id m_id;
};

} // namespace pim

} // namespace ns3

#endif // PIM_HDF5_OBJECT_H
