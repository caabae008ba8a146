// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACE_READER_H
#define PIM_TRACE_READER_H

// What the readers of the ray tracers' formats share.

#include "pim-array-file.h"
#include "pim-traced-scene.h"

#include <functional>
#include <memory>
#include <string_view>

namespace ns3
{

namespace pim
{

// More than these is refused.
constexpr uint32_t MAX_TRACED_POINTS = 1 << 16; //!< Chosen from the files.
constexpr uint32_t MAX_TRACED_STEPS = 1 << 15;
constexpr uint64_t MAX_TRACED_POSITIONS = 1 << 24; //!< In the files, and in the scene.
constexpr uint64_t MAX_TRACED_PATHS = 1 << 23;     //!< A hop's time step counts as one more.

/** What the phases in a file mean. */
enum class PhaseConvention
{
    COMPLETE,        //!< They hold the carrier's term, −2π·carrier·delay.
    WITHOUT_CARRIER, //!< That term is still to be added.
    CONJUGATE        //!< They are the negatives of complete phases.
};

/** Points that a file names together. */
struct PointGroup
{
    std::string name;
    std::vector<uint32_t> numbers; //!< Rising.
    bool transmits{false};
    bool receives{false};

    /** [step][point]. Steps without motion share their positions. One step stands for all. */
    std::vector<std::shared_ptr<const std::vector<Coordinates>>> positionsM{};

    const Coordinates& GetPosition(size_t point, size_t step) const;
    std::string GetPointName(size_t point) const;
};

/** A point of one reader, by its places in `groups` and in the group. */
struct PointPlace
{
    size_t group;
    size_t point;
};

class PathSink;

/**
 * The files of one trace. The constructor finds their points, so that only the paths between the
 * chosen ones need be read. All errors begin with the path of a file.
 */
class TraceReader
{
  public:
    virtual ~TraceReader() = default;

    virtual void ReadPaths(PathSink& sink) = 0;

    std::string path;  //!< As the user gave it.
    TracedScene scene; //!< All but its points and hops.
    std::vector<PointGroup> groups;
    PhaseConvention phases{PhaseConvention::COMPLETE};

  protected:
    TraceReader(const std::string& tracePath, const char* format);

    /** Adds a group whose points are numbered from 0 and have no positions yet. */
    PointGroup& AddGroup(const std::string& name, size_t points, bool transmits, bool receives);

    /** Gives a group its positions at its next time step. */
    void AddPositions(PointGroup& group, std::vector<Coordinates> positionsM);

    /** @return the path, after listing it in the scene's files */
    std::string Use(const std::string& file);

    void SetCarrier(double carrierHz);
    void SetSteps(uint64_t steps);

  private:
    uint64_t m_positions{0};
};

/** Takes a reader's paths between the chosen points, and refuses those that cannot be. */
class PathSink
{
  public:
    static constexpr uint32_t UNCHOSEN = UINT32_MAX;

    /**
     * @param places in `scene.points`, or UNCHOSEN, by the reader's [group][point]
     * @param paths counts those of all readers
     */
    PathSink(const TracedScene& scene,
             std::vector<std::vector<uint32_t>> places,
             uint32_t steps,
             uint64_t& paths);

    bool IsChosen(PointPlace point) const;

    /** Marks a pair as traced, and turns to its paths at a step. @return whether they are wanted */
    bool Open(PointPlace from, PointPlace to, uint32_t step);

    /** Adds a path to the open pair, with its phase as the file has it. A gain of 0 is no path. */
    void Add(const TracedPath& path);

    decltype(TracedScene::hops) hops;

  private:
    /** Counts towards MAX_TRACED_PATHS. */
    void Count(uint64_t paths);

    const TracedScene& m_scene;
    std::vector<std::vector<uint32_t>> m_places;
    uint32_t m_steps;
    uint64_t& m_paths;

    /** Which of the reader's groups gave each hop, since two can have points at the same places. */
    std::map<std::pair<uint32_t, uint32_t>, std::pair<size_t, size_t>> m_owners;

    std::pair<uint32_t, uint32_t> m_pair;
    uint32_t m_step{0};
    std::vector<TracedPath>* m_open{nullptr};
    double m_leastDelayS{0};
};

/** A numeric variable as [a][b][c][d], whatever its order and its further axes of length one. */
class TraceArray
{
  public:
    using Lengths = std::array<uint64_t, 4>;

    /** @throws PimError, with `axes` for what it should have, unless it has these lengths */
    TraceArray(ArrayFile& file, const std::string& name, const Lengths& lengths, const char* axes);

    std::complex<double> Get(uint64_t a, uint64_t b = 0, uint64_t c = 0, uint64_t d = 0) const;

  private:
    std::vector<std::complex<double>> m_values;
    Lengths m_strides{};
};

/** @throws PimError unless the file has such an array of numbers */
const ArrayFile::Variable& FindTraceArray(const ArrayFile& file, const std::string& name);

/** @return a variable with a row of x, y and z for each point */
std::vector<Coordinates> ReadPositionArray(ArrayFile& file, const std::string& name);

/** @return the unit vector. @throws PimError for angles that are out of range */
Coordinates GetTracedDirection(double zenithRad, double azimuthRad);

/** A path in the units of most formats. The angles are away from each end. */
struct PathInDegrees
{
    double gainDb;
    double phaseDeg;
    double delayS;
    double departureZenithDeg;
    double departureAzimuthDeg;
    double arrivalZenithDeg;
    double arrivalAzimuthDeg;

    TracedPath Convert() const;
};

/** @return the numbers of a text that fits a pattern in which # stands for one, or else none */
std::vector<uint32_t> MatchNumbers(std::string_view text, std::string_view pattern);

/** @return the names in a folder, sorted, without hidden ones; none if it is no folder */
std::vector<std::string> ListFolder(const std::string& folder);

/** @return whether there is something at the path */
bool PathExists(const std::string& path);

// Each of these returns nullptr if the path does not hold its format.
using ArrayOpener = std::function<std::unique_ptr<ArrayFile>(const std::string& path)>;
std::unique_ptr<TraceReader> OpenDeepMimo(const std::string& path, const ArrayOpener& open);
std::unique_ptr<TraceReader> OpenQd(const std::string& path);
std::unique_ptr<TraceReader> OpenInSiteLists(const std::string& path, double sentPowerDbm);
std::unique_ptr<TraceReader> OpenInSiteP2m(const std::string& path, double sentPowerDbm);

/** Takes any file of arrays for Sionna's. */
std::unique_ptr<TraceReader> OpenSionna(const std::string& path, const ArrayOpener& open);

/** Chooses the requested points of the readers, joins those at one place and reads their paths. */
TracedScene AssembleTracedScene(const std::vector<std::unique_ptr<TraceReader>>& readers,
                                const TraceRequest& request);

} // namespace pim

} // namespace ns3

#endif // PIM_TRACE_READER_H
