// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARRAY_FILE_H
#define PIM_ARRAY_FILE_H

#include <complex>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * The newest version of channel files. It is written only for users with several antennas, which a
 * reader of version 1 would take for so many users.
 */
constexpr uint32_t CHANNEL_FORMAT_VERSION = 2;

// The names of a channel file's optional variables.
constexpr char VERSION_NAME[] = "pimFormatVersion";
constexpr char SUBBANDS_NAME[] = "subbands";
constexpr char TIMES_NAME[] = "timesS";
constexpr char MIRRORS_NAME[] = "mirrorElements";
constexpr char SNR_NAME[] = "snrDb";
constexpr char INTERVAL_NAME[] = "tuningIntervalS";
constexpr char USER_ANTENNAS_NAME[] = "userAntennas";
constexpr char END_NAME[] = "pimEnd"; //!< The last thing in an exported .csv or .mat.

constexpr uint64_t MAX_SNAPSHOTS = 1 << 22; //!< Drops times subbands in one file.

using Shape = std::vector<uint64_t>;

/** @return the product of the lengths, or UINT64_MAX if that overflows */
uint64_t CountEntries(const Shape& shape);

/** @return the shape as "3x4x5" */
std::string FormatShape(const Shape& shape);

/** @throws PimError unless this release reads that version */
void CheckFormatVersion(double version);

/** For a file that has VERSION_NAME but not END_NAME. Cut in the right place, it would look whole.
 */
[[noreturn]] void RefuseUnfinishedExport();

/** The values of a variable. */
struct Array
{
    Shape shape;
    std::vector<std::complex<double>> values;
    bool isComplex{true};
    bool isColumnMajor{false}; //!< The first index runs fastest, as in MATLAB.
};

/**
 * Named arrays whose shapes are known before their values are read. Errors omit the path.
 *
 * What is nested has a flat name, as MATLAB writes it: `s.H`, `s(2).H`, `A{2}` in a row or column
 * of cells, and `A{1,2}` in a matrix of them. An HDF5 dataset in a group is `group.H`.
 */
class ArrayFile
{
  public:
    struct Variable
    {
        Shape shape;
        std::string unusable;    //!< Why it is no array of numbers, as "is text". Else empty.
        uint32_t line{0};        //!< Of its last entry in a CSV.
        bool isComplex{false};   //!< As stored. The imaginary parts may still be zero.
        bool isContainer{false}; //!< An unusable struct, cell or group whose contents are listed.

        /** From Find, if the name is no key of `variables`: the keys that it stands for. */
        std::vector<std::string> parts{};
    };

    virtual ~ArrayFile() = default;

    /**
     * Finds a key of `variables`, another spelling of one (`A{1,2}` for `A{2}`, `/group/H`), or a
     * stack. In the stacks `A{:}`, `A{2,:}` and `s(:).H`, each colon adds an axis at the end, the
     * innermost first. `vertcat(A{:})` and `horzcat(A{:})` join along the first of those colons by
     * rows or columns instead. A stack whose parts do not fit together is unusable.
     * @return nullptr if there is none. The pointer lasts as long as the file.
     */
    virtual const Variable* Find(const std::string& name) const;

    /**
     * Reads a usable variable that is not empty, by any name that Find takes. A CSV's can be read
     * only once.
     * @throws PimError if it is damaged, or has more than MAX_ENTRIES entries
     */
    virtual Array Read(const std::string& name) = 0;

    /** All that the file holds, usable or not. */
    std::map<std::string, Variable> variables;

    /** Drops come last, trailing axes of length one are left out, and indices count from 1. */
    bool hasMatlabAxes{false};
};

/** @return the stack that a name belongs to, as `s(:).A{:,:}` for `s(3).A{1,2}`, or the name */
std::string GetStackName(const std::string& name);

enum class Container
{
    CSV,
    NPY,
    NPZ,
    MAT,
    HDF5
};

/**
 * @return the container that the first bytes show, or else the extension. Any other file is CSV.
 * @throws PimError if it is unreadable, or of a known kind that is not read, such as a pickle
 */
Container IdentifyContainer(const std::string& path);

/** Opens a file of any container. The one variable of a .npy is named after the file's stem. */
std::unique_ptr<ArrayFile> OpenArrays(const std::string& path);

/** @throws PimError that names the package, if the module was built without libzip */
void RequireZip();

std::unique_ptr<ArrayFile> OpenNpz(const std::string& path);
std::unique_ptr<ArrayFile> OpenMat(const std::string& path);

/** Each name in the column `link` becomes an array, with the axes drop, subband, row and column. */
std::unique_ptr<ArrayFile> OpenCsv(const std::string& path);

} // namespace pim

} // namespace ns3

#endif // PIM_ARRAY_FILE_H
