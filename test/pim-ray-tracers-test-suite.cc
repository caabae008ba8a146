// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The readers of the ray tracers' files, on free space above a reflecting floor.

#include "pim-test-folder.h"
#include "pim-test-memory-arrays.h"
#include "pim-test-tools.h"

#include "ns3/pim-text.h"
#include "ns3/pim-trace-reader.h"

#include <boost/algorithm/string/replace.hpp>

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-ray-tracers");

constexpr double CARRIER_HZ = 3.5e9;
constexpr double SPEED_MPS = 299792458;
constexpr double DEGREE = M_PI / 180;

// The base station, the mirror, a user who moves, and one whom only the mirror reaches.
constexpr uint32_t POINTS = 4;

Coordinates
GetPlace(uint32_t point, uint32_t step)
{
    const Coordinates places[] = {{0, 0, 10}, {20, 15, 5}, {30.0 + step, -4, 1.5}, {-9, 7, 2}};
    return places[point];
}

std::vector<TracedPath>
Trace(uint32_t from, uint32_t to, uint32_t step)
{
    std::vector<TracedPath> paths;
    if (from == to || (std::min(from, to) == 0 && std::max(from, to) == 3))
    {
        return paths;
    }
    const Coordinates a = GetPlace(from, step);
    const Coordinates b = GetPlace(to, step);
    for (const double image : {1, -1})
    {
        const double lengthM = std::hypot(b[0] - a[0], b[1] - a[1], image * b[2] - a[2]);
        const double x = (b[0] - a[0]) / lengthM;
        const double y = (b[1] - a[1]) / lengthM;
        const double z = (image * b[2] - a[2]) / lengthM;
        const double waves = lengthM * CARRIER_HZ / SPEED_MPS;
        const std::complex<double> floor = image > 0 ? 1 : std::polar(0.5, 2.0);
        paths.push_back({floor * std::polar(1 / (4 * M_PI * waves), -2 * M_PI * waves),
                         lengthM / SPEED_MPS,
                         {x, y, z},
                         {-x, -y, -image * z}});
    }
    return paths;
}

/** The places of a path's numbers in a row. Angles are in degrees, from the zenith. */
enum Field
{
    GAIN_DB,
    PHASE,
    DELAY,
    FROM_ZENITH,
    FROM_AZIMUTH,
    TO_ZENITH,
    TO_AZIMUTH,
    FIELDS
};

using Row = std::array<double, FIELDS>;

std::vector<Row>
ListRows(uint32_t from,
         uint32_t to,
         uint32_t step,
         PhaseConvention phases = PhaseConvention::COMPLETE)
{
    std::vector<Row> rows;
    for (const auto& [gain, delayS, out, in] : Trace(from, to, step))
    {
        double phaseDeg = std::arg(gain) / DEGREE * (phases == PhaseConvention::CONJUGATE ? -1 : 1);
        phaseDeg += phases == PhaseConvention::WITHOUT_CARRIER ? 360 * CARRIER_HZ * delayS : 0;
        rows.push_back({20 * std::log10(std::abs(gain)),
                        std::remainder(phaseDeg, 360),
                        delayS,
                        std::acos(out[2]) / DEGREE,
                        std::atan2(out[1], out[0]) / DEGREE,
                        std::acos(in[2]) / DEGREE,
                        std::atan2(in[1], in[0]) / DEGREE});
    }
    return rows;
}

std::string
FormatPlace(uint32_t point, uint32_t step = 0, const char* separator = " ")
{
    const Coordinates place = GetPlace(point, step);
    return FormatList({place.begin(), place.end()}, separator);
}

/** @return the largest error of any path, if the names are those of the four points in order */
double
GetLargestError(const TracedScene& scene, const std::string& names, uint32_t steps)
{
    const std::vector<uint32_t> places = scene.FindPoints(names);
    if (places.size() != POINTS || scene.points.size() != POINTS || scene.steps != steps)
    {
        return INFINITY;
    }
    double largest = 0;
    const auto note = [&](double error) {
        largest = std::isnan(error) ? INFINITY : std::max(largest, error);
    };
    const auto compare = [&](const Coordinates& a, const Coordinates& b) {
        note(std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]));
    };
    for (uint32_t step = 0; step < steps; ++step)
    {
        for (const auto& [from, to] : {std::pair(0, 1), {1, 0}, {0, 2}, {3, 0}, {2, 1}, {1, 3}})
        {
            compare(scene.points[places[from]].positionsM[step], GetPlace(from, step));
            const std::vector<TracedPath> read = scene.GetPaths(places[from], places[to], step);
            const std::vector<TracedPath> right = Trace(from, to, step);
            note(read.size() == right.size() ? 0 : INFINITY);
            for (size_t i = 0; i < std::min(read.size(), right.size()); ++i)
            {
                note(std::abs(read[i].gain / right[i].gain - 1.0));
                note(std::abs(read[i].delayS / right[i].delayS - 1));
                compare(read[i].fromDirection, right[i].fromDirection);
                compare(read[i].toDirection, right[i].toDirection);
            }
        }
    }
    return largest;
}

#define EXPECT_SCENE(scene, names, steps)                                                          \
    PIM_EXPECT_NEAR(GetLargestError(scene, names, steps), 0, 1e-9, "the paths of " #scene)

#define EXPECT_SAYS(sentences, text)                                                               \
    NS_TEST_EXPECT_MSG_EQ(CountOccurrences(Join(sentences), text), 1, Join(sentences))

#define EXPECT_NO_WARNING(scene) NS_TEST_EXPECT_MSG_EQ(Join((scene).warnings), "", "warnings")

/** Text files by name, which a test may change before they are written. */
class Files : public std::map<std::string, std::string>
{
  public:
    /** @return a copy with the first occurrence of a text replaced in one file */
    Files With(const std::string& name, const std::string& text, const std::string& other) const
    {
        Files files = *this;
        boost::replace_first(files.at(name), text, other);
        return files;
    }

    Files Without(const std::string& name) const
    {
        Files files = *this;
        files.erase(name);
        return files;
    }

    void Write(const PimTestFolder& folder) const
    {
        for (const auto& [name, text] : *this)
        {
            std::filesystem::create_directories(
                std::filesystem::path(folder.GetPath(name)).parent_path());
            folder.Write(name, text);
        }
    }

    TracedScene Read(TraceRequest request = {{""}, "", CARRIER_HZ}) const
    {
        const PimTestFolder folder;
        Write(folder);
        request.paths[0] = folder.GetPath(request.paths[0]);
        return ReadTracedScene(request);
    }
};

using Arrays = std::map<std::string, Array>;

std::unique_ptr<ArrayFile>
OpenInMemory(const Arrays& arrays)
{
    auto file = std::make_unique<PimMemoryArrays>();
    for (const auto& [name, array] : arrays)
    {
        file->Set(name, array);
    }
    return file;
}

Array
ListPlaces(const std::vector<uint32_t>& points, uint32_t step)
{
    Array array{{points.size(), 3}, {}, false};
    for (const uint32_t point : points)
    {
        const Coordinates place = GetPlace(point, step);
        array.values.insert(array.values.end(), place.begin(), place.end());
    }
    return array;
}

Arrays
MakeSionna(uint32_t steps,
           const std::vector<uint32_t>& sources = {0, 1},
           const std::vector<uint32_t>& targets = {1, 2, 3},
           PhaseConvention phases = PhaseConvention::WITHOUT_CARRIER)
{
    Arrays arrays = {{"frequency", {{1}, {CARRIER_HZ}, false}}, {"times", {{steps}, {}, false}}};
    const char* keys[] = {"tau", "theta_t", "phi_t", "theta_r", "phi_r"};
    for (uint32_t step = 0; step < steps; ++step)
    {
        const std::string end = "_" + std::to_string(step);
        arrays["times"].values.emplace_back(0.5 * step);
        arrays["sources" + end] = ListPlaces(sources, step);
        arrays["targets" + end] = ListPlaces(targets, step);
        arrays["a" + end].shape = {targets.size(), 1, sources.size(), 1, 3};
        for (size_t pair = 0; pair < targets.size() * sources.size(); ++pair)
        {
            auto rows = ListRows(sources[pair % sources.size()],
                                 targets[pair / sources.size()],
                                 step,
                                 phases);
            rows.resize(3, {-INFINITY, 0, -1});
            for (const Row& row : rows)
            {
                arrays["a" + end].values.push_back(
                    std::polar(std::pow(10, row[GAIN_DB] / 20), row[PHASE] * DEGREE));
                for (int field = DELAY; field < FIELDS; ++field)
                {
                    Array& array = arrays[keys[field - DELAY] + end];
                    array.shape = {targets.size(), sources.size(), 3};
                    array.values.emplace_back(row[field] * (field == DELAY ? 1 : DEGREE));
                }
            }
        }
    }
    return arrays;
}

TracedScene
ReadSionna(const std::vector<Arrays>& files, const TraceRequest& request = {})
{
    std::vector<std::unique_ptr<TraceReader>> readers;
    for (const Arrays& arrays : files)
    {
        readers.push_back(
            OpenSionna("p.npz", [&](const std::string&) { return OpenInMemory(arrays); }));
    }
    return AssembleTracedScene(readers, request);
}

/** @return Sionna's scene with each value of one variable changed */
Arrays
ChangeSionna(const std::string& name, double factor, double offset = 0)
{
    Arrays arrays = MakeSionna(1);
    for (std::complex<double>& value : arrays.at(name).values)
    {
        value = value == -1.0 ? value : value * factor + offset;
    }
    return arrays;
}

PIM_TEST(g_suite,
         SionnaPaths,
         "Sionna's arrays give the closed forms, with the mirror as one point")
{
    const TracedScene scene = ReadSionna({MakeSionna(3)});
    EXPECT_SCENE(scene, "tx,rx", 3);
    EXPECT_NO_WARNING(scene);
    NS_TEST_EXPECT_MSG_EQ(FormatList(scene.timesS), "0,0.5,1", "times");
    NS_TEST_EXPECT_MSG_EQ(Join(scene.points[1].names), "tx:1, rx:0", "the mirror");
    NS_TEST_EXPECT_MSG_EQ((scene.points[1].transmits && scene.points[1].receives),
                          true,
                          "its roles");
    NS_TEST_EXPECT_MSG_EQ(scene.IsTraced(3, 0), true, "blocked");
    NS_TEST_EXPECT_MSG_EQ(scene.IsTraced(2, 3), false, "two users");

    Arrays plain;
    for (const auto& [name, array] : MakeSionna(1))
    {
        plain[boost::replace_all_copy(name, "_0", "")] = array;
    }
    Array& a = plain["a"];
    a.isComplex = false;
    a.shape.insert(a.shape.begin(), 2);
    for (size_t i = 0, count = a.values.size(); i < count; ++i)
    {
        a.values.emplace_back(a.values[i].imag());
    }
    plain["doppler"] = plain["tau"];
    plain.erase("frequency");
    const TracedScene pair = ReadSionna({plain}, {{}, "", CARRIER_HZ});
    EXPECT_SCENE(pair, "tx,rx", 1);
    EXPECT_SAYS(pair.notes, "unused: \"doppler\"");
    EXPECT_SAYS(pair.notes, "completed for 3.5 GHz");
    PIM_EXPECT_ERROR(ReadSionna({plain}), "give the carrier");
}

PIM_TEST(g_suite, SeveralTraces, "Traces join by position, and a single step serves for all")
{
    const Arrays still = MakeSionna(1, {0}, {3, 1});
    const Arrays moving = MakeSionna(2, {2, 3}, {1, 0});
    const TracedScene scene = ReadSionna({still, moving});
    EXPECT_SCENE(scene, "tx,rx:1,2.tx", 2);
    EXPECT_NO_WARNING(scene);
    EXPECT_SAYS(ReadSionna({still, still}).warnings, "has 2 of its hops too");
    PIM_EXPECT_ERROR(ReadSionna({moving, MakeSionna(3)}), "its 3 time steps are not the 2");
    PIM_EXPECT_ERROR(ReadSionna({still, ChangeSionna("frequency", 2)}), "trace all at one carrier");

    const TracedScene twins = ReadSionna({MakeSionna(1, {0}, {2, 2})});
    NS_TEST_EXPECT_MSG_EQ(twins.hops.size(), 2, "two users at one place stay two");
}

PIM_TEST(g_suite, PointNames, "Only the named points are read, under all their names")
{
    const TracedScene scene = ReadSionna({MakeSionna(1)}, {{}, "RX:2, tx:1,rx:2-2"});
    NS_TEST_ASSERT_MSG_EQ(scene.points.size(), 2, "points");
    NS_TEST_EXPECT_MSG_EQ(scene.hops.size(), 1, "hops");
    NS_TEST_EXPECT_MSG_EQ((scene.FindPoints("rx") == std::vector<uint32_t>{1, 0}),
                          true,
                          "by number");
    PIM_EXPECT_ERROR(scene.FindPoints("rx:0-2"), "its points are rx:0, rx:2, tx:1");
    for (const char* names : {"rx:3", "rx:2-1", "rx:1-", "rx:", "ue", "tx,,rx", "rx:99999999999"})
    {
        PIM_EXPECT_ERROR(ReadSionna({MakeSionna(1)}, {{}, names}), "its points are tx:0-1, rx:0-2");
    }
    Arrays grid = MakeSionna(1);
    grid["targets_0"] = {{70000, 3}, std::vector<std::complex<double>>(210000)};
    PIM_EXPECT_ERROR(ReadSionna({grid}), "name some of tx:0-1, rx:0-69999");
}

PIM_TEST(g_suite, WrongConventions, "Wrong units and conventions are found by the positions")
{
    const auto read = [](const std::string& name, double factor, double offset = 0) {
        return ReadSionna({ChangeSionna(name, factor, offset)});
    };
    PIM_EXPECT_ERROR(read("tau_0", 1, -3e-8), "not normalised ones");
    PIM_EXPECT_ERROR(read("tau_0", 1e9), "p.npz: a path from tx:0 to tx:1 has the delay");
    PIM_EXPECT_ERROR(read("targets_0", 100), "faster than light");
    PIM_EXPECT_ERROR(read("targets_0", NAN), "rx:0 has the coordinate");
    PIM_EXPECT_ERROR(read("a_0", 1e5), "amplitude gain");
    PIM_EXPECT_ERROR(read("a_0", NAN), "amplitude gain");
    PIM_EXPECT_ERROR(read("theta_t_0", 1 / DEGREE), "check the angles' units");
    PIM_EXPECT_ERROR(read("phi_r_0", 1, M_PI), "4 of 4 lines of sight do not point");
    PIM_EXPECT_ERROR(read("frequency", 1e-9), "give it in Hz");
    EXPECT_SAYS(read("a_0", 2).warnings, "up to 6 dB stronger");
    EXPECT_SAYS(read("a_0", 0.1).warnings, "at least 20 dB weaker");
    EXPECT_NO_WARNING(read("a_0", -1));

    Arrays turned = MakeSionna(1);
    turned["phi_t_0"].values[0] += 1;
    EXPECT_SAYS(ReadSionna({turned}).warnings, "1 of 4 lines of sight");
    for (std::complex<double>& value : turned["a_0"].values)
    {
        value *= std::complex<double>(0, 1);
    }
    EXPECT_SAYS(ReadSionna({turned}).warnings, "3 of 3 lines of sight do not fit their delays");

    // As cir(normalize_delays=False) gives them.
    const TracedScene complete =
        ReadSionna({MakeSionna(1, {0, 1}, {1, 2, 3}, PhaseConvention::COMPLETE)});
    EXPECT_SCENE(complete, "tx,rx", 1);
    EXPECT_SAYS(complete.warnings, "already hold the carrier's delay");
}

PIM_TEST(g_suite, FewLinesOfSight, "One convention holds for files with few lines of sight or none")
{
    const auto complete = PhaseConvention::COMPLETE;
    const TracedScene blocked = ReadSionna({MakeSionna(1, {0, 1}, {1, 3}, complete)});
    EXPECT_SAYS(blocked.warnings, "already hold the carrier's delay");

    // The third file's hop has only the floor's reflection.
    Arrays hidden = MakeSionna(1, {1}, {2}, complete);
    hidden["a_0"].values[0] = 0;
    const Arrays station = MakeSionna(1, {0}, {1, 2, 3}, complete);
    const Arrays mirror = MakeSionna(1, {1}, {3}, complete);
    const TracedScene parts = ReadSionna({station, mirror, hidden});
    NS_TEST_EXPECT_MSG_LT(std::abs(parts.GetPaths(1, 3, 0)[0].gain / Trace(1, 3, 0)[0].gain - 1.0),
                          1e-9,
                          "a file with one line of sight");
    NS_TEST_EXPECT_MSG_LT(std::abs(parts.GetPaths(1, 2, 0)[0].gain / Trace(1, 2, 0)[1].gain - 1.0),
                          1e-9,
                          "a file with none");
    EXPECT_SAYS(ReadSionna({hidden}).notes, "no line of sight");
    EXPECT_SCENE(ReadSionna({station, MakeSionna(1, {1}, {2, 3})}), "tx,rx", 1);
}

PIM_TEST(g_suite, OneDirection, "A hop takes its paths from the direction that has some")
{
    Arrays arrays = MakeSionna(1, {0, 1}, {1, 0});
    std::fill_n(arrays["a_0"].values.begin(), 3, 0.0);
    NS_TEST_EXPECT_MSG_EQ(ReadSionna({arrays}).GetPaths(0, 1, 0).size(), 2, "paths");
}

PIM_TEST(g_suite, BadSionnaArrays, "Arrays that are not Sionna's for one antenna are refused")
{
    const auto read = [](const std::string& name, const Array& array) {
        Arrays arrays = MakeSionna(2);
        arrays[name] = array;
        return ReadSionna({arrays});
    };
    Array a = MakeSionna(1)["a_0"];
    PIM_EXPECT_ERROR(read("a_3", a), "a_3 is none of its time steps");
    a.isComplex = false;
    PIM_EXPECT_ERROR(read("a_1", a), "a_1 is real");
    PIM_EXPECT_ERROR(read("a_0", {{3, 2, 2, 1, 3}, {}}), "a_0 is 3x2x2x1x3 and should be 3x2x3");
    PIM_EXPECT_ERROR(read("sources_0", {{3, 2}, {}}), "sources_0 is 3x2 and should be 2x3");
    PIM_EXPECT_ERROR(read("targets_1", ListPlaces({1, 2}, 1)), "the same points at every step");
    PIM_EXPECT_ERROR(read("times", {{2}, {1, 1}}), "the times must rise");
    PIM_EXPECT_ERROR(ReadSionna({Arrays()}), "no variable a or a_0");
}

/** Its arrays are column-major, as in a .mat file. Step 9 comes before step 10. */
TracedScene
ReadDeepMimo(const std::string& tracer, uint32_t steps, PhaseConvention phases, uint32_t stated)
{
    const PimTestFolder folder;
    const char* keys[] = {"power", "phase", "delay", "aod_el", "aod_az", "aoa_el", "aoa_az"};
    Files files;
    std::map<std::string, Arrays> arrays;
    for (uint32_t i = 0; i < 2 * steps; ++i)
    {
        const uint32_t step = i / 2;
        const uint32_t tx = i % 2;
        const std::string place = steps > 1 ? "scene_" + std::to_string(9 + step) + "/" : "";
        const auto add = [&](const std::string& key, const Array& array) {
            const std::string name =
                place + key + "_t001_tx00" + std::to_string(3 * tx) + "_r000.mat";
            files[name] = "";
            arrays[name][key] = array;
        };
        files[place + "params.json"] =
            R"({"rt_params": {"frequency": 3500000000, "raw": [NaN, -Infinity, "\"["], "raytracer_name": ")" +
            tracer + R"("}, "scene": {"num_scenes": )" + std::to_string(stated) + "}}";
        add("tx_pos", ListPlaces({tx}, step));
        add("rx_pos", ListPlaces({1, 2, 3}, step));
        for (int field = 0; field < FIELDS; ++field)
        {
            Array array{{3, 4}, {}, false, true};
            for (uint32_t entry = 0; entry < 12; ++entry)
            {
                const std::vector<Row> rows = ListRows(tx, 1 + entry % 3, step, phases);
                array.values.emplace_back(entry / 3 < rows.size() ? rows[entry / 3][field] : NAN);
            }
            add(keys[field], array);
        }
    }
    files.Write(folder);
    const std::string root = folder.GetPath(".");
    std::vector<std::unique_ptr<TraceReader>> readers;
    readers.push_back(OpenDeepMimo(root, [&](const std::string& path) {
        return OpenInMemory(arrays.at(path.substr(root.size() + 1)));
    }));
    return AssembleTracedScene(readers, {{}, "r0:2,t1:3,t1:0,r0:1"});
}

PIM_TEST(g_suite, DeepMimoPaths, "DeepMIMO's phases follow the ray tracer that it names")
{
    const TracedScene inSite =
        ReadDeepMimo("Remcom Wireless Insite", 1, PhaseConvention::COMPLETE, 1);
    const TracedScene sionna =
        ReadDeepMimo("Sionna Ray Tracing", 2, PhaseConvention::WITHOUT_CARRIER, 2);
    EXPECT_SCENE(inSite, "t1,r0", 1);
    EXPECT_SCENE(sionna, "t1,r0", 2);
    EXPECT_NO_WARNING(inSite);
    EXPECT_NO_WARNING(sionna);
    NS_TEST_EXPECT_MSG_EQ(inSite.files.size(), 18, "params.json, rx_pos, and twice the others");
    const auto read = [](const std::string& tracer, uint32_t stated) {
        ReadDeepMimo(tracer, 2, PhaseConvention::COMPLETE, stated);
    };
    PIM_EXPECT_ERROR(read("Aerial Omniverse Digital Twin", 2), "params.json: it comes from Aerial");
    PIM_EXPECT_ERROR(read("", 3), "it states 3 scenes, and 2 folders");
    PIM_EXPECT_ERROR(read("\"", 2), "params.json: its JSON is");
    PIM_EXPECT_ERROR(read("\", \"x\": " + std::string(40, '['), 2), "nested deeper");
}

constexpr char QD_PATHS[] = "Output/Ns3/QdFiles/qdOutput.json";
constexpr char QD_NODES[] = "Output/Visualizer/NodePositions.json";
constexpr char QD_SETTINGS[] = "Input/paraCfgCurrent.txt";

/** @return Q-D's rows in the order of its text files. The mirror is turned by 90° about z. */
std::vector<std::vector<double>>
ListQdRows(uint32_t from, uint32_t to, uint32_t step, PhaseConvention phases)
{
    std::vector<std::vector<double>> lists;
    for (const Field field :
         {DELAY, GAIN_DB, PHASE, FROM_ZENITH, FROM_AZIMUTH, TO_ZENITH, TO_AZIMUTH})
    {
        const bool isTurned =
            (field == FROM_AZIMUTH && from == 1) || (field == TO_AZIMUTH && to == 1);
        lists.emplace_back();
        for (const Row& row : ListRows(from, to, step, phases))
        {
            lists.back().push_back(row[field] * (field == PHASE ? DEGREE : 1) -
                                   (isTurned ? 90 : 0));
        }
    }
    return lists;
}

/** @return two steps in all of Q-D's forms at once */
Files
MakeQd(PhaseConvention phases = PhaseConvention::WITHOUT_CARRIER)
{
    const char* keys[] = {"Delay", "Gain", "Phase", "AODEL", "AODAZ", "AOAEL", "AOAAZ"};
    Files files;
    files[QD_SETTINGS] =
        "ParameterName\tParameterValue\nreferencePoint\t[0,0,0]\n"
        "carrierFrequency\t3.5e9\nnumberOfTimeDivisions\t2\ntotalTimeDuration\t5\n";
    for (uint32_t from = 0; from < POINTS; ++from)
    {
        const std::string node = std::to_string(from);
        const std::string rotation = FormatList({from == 1 ? M_PI_2 : 0, 0, 0});
        files["Input/NodeRotation" + node + ".dat"] = rotation;
        files["Input/NodePosition" + node + ".dat"] =
            Join({FormatPlace(from, 0, ","), FormatPlace(from, 1, ","), "7,7,7"}, "\n");
        files[QD_NODES] += Join({"{\"Node\":",
                                 node,
                                 ",\"Position\":[[",
                                 FormatPlace(from, 0, ","),
                                 "],[",
                                 FormatPlace(from, 1, ","),
                                 "]],\"Rotation\":[",
                                 rotation,
                                 "]}\n"},
                                "");
        for (uint32_t to = from + 1; to < POINTS; ++to)
        {
            const std::array steps = {ListQdRows(from, to, 0, phases),
                                      ListQdRows(from, to, 1, phases)};
            files[QD_PATHS] +=
                "{\"TX\":" + node + ",\"RX\":" + std::to_string(to) + ",\"PAA_TX\":0";
            for (int field = 0; field < FIELDS; ++field)
            {
                files[QD_PATHS] += Join({",\"",
                                         keys[field],
                                         "\":[[",
                                         FormatList(steps[0][field]),
                                         "],[",
                                         FormatList(steps[1][field]),
                                         "]]"},
                                        "");
            }
            files[QD_PATHS] += "}\n";
            std::string& text =
                files["Output/Ns3/QdFiles/Tx" + node + "Rx" + std::to_string(to) + ".txt"];
            for (const auto& rows : steps)
            {
                text += std::to_string(rows[0].size()) + "\n";
                for (const std::vector<double>& row : rows)
                {
                    text += FormatList(row) + "\n";
                }
            }
        }
    }
    return files;
}

PIM_TEST(g_suite, QdPaths, "Each of Q-D's forms gives the closed forms in the scene's frame")
{
    const Files files = MakeQd();
    const Files withPhases = MakeQd(PhaseConvention::CONJUGATE)
                                 .With(QD_SETTINGS, "total", "enablePhaseOutput\t1\ntotal");
    for (const Files& form : {files,
                              files.Without(QD_PATHS),
                              files.Without(QD_NODES),
                              withPhases,
                              files.With(QD_PATHS, "AODEL", "aodEl")})
    {
        const TracedScene scene = form.Read({{""}});
        EXPECT_SCENE(scene, "node", 2);
        EXPECT_NO_WARNING(scene);
        NS_TEST_EXPECT_MSG_EQ(FormatList(scene.timesS), "0,2.5", "times");
    }
    Files flat;
    flat["S-qdOutput.json"] = files.at(QD_PATHS) + R"({"TX":0,"RX":1,"paaTx":1})";
    flat["S-NodePositions.json"] = files.at(QD_NODES);
    const TracedScene scene = flat.Read({{"S-qdOutput.json"}, "", CARRIER_HZ});
    EXPECT_SCENE(scene, "node", 2);
    EXPECT_SAYS(scene.notes, "first antenna array");
}

PIM_TEST(g_suite,
         QdFrames,
         "Q-D's rotations are about z, x and y, and a lone path needs no brackets")
{
    // The array's turn about y takes its z to the node's x. The node's turn about x leaves that,
    // and its turn about z takes it to y. The other node's turn about x takes its z to −y.
    const std::string right = FormatNumber(M_PI_2);
    Files files;
    files["NodePositions.json"] =
        R"({"Node":0,"Position":[0,0,0],"Rotation":[)" + right + "," + right + "," + "0]}\n" +
        R"({"Node":1,"Position":[0,30,0],"Rotation":[0,)" + right + ",0]}";
    files["PAAPosition.json"] =
        R"({"Node":0,"PAA":0,"Position":[[0,1,0]],"Orientation":[0,0,)" + right + "]}";
    files["qdOutput.json"] =
        R"({"TX":0,"RX":1,"Delay":2e-7,"Gain":-80,"Phase":0,"AODEL":0,"AODAZ":0,"AOAEL":0,"AOAAZ":0})";
    const TracedScene scene = files.Read();
    const TracedPath path = scene.GetPaths(0, 1, 0).at(0);
    PIM_EXPECT_NEAR(path.fromDirection[1], 1, 1e-12, "departure");
    PIM_EXPECT_NEAR(path.toDirection[1], -1, 1e-12, "arrival");
    PIM_EXPECT_NEAR(scene.points[0].positionsM[0][1], 1, 0, "the array's position");
}

PIM_TEST(g_suite, BadQdFiles, "Q-D's errors name the file and the line")
{
    const Files files = MakeQd();
    const auto read = [&](const char* name, const char* text, const char* other) {
        files.With(name, text, other).Read();
    };
    PIM_EXPECT_ERROR(read(QD_PATHS, "}\n{", "}\n{{"), "qdOutput.json: line 2: its JSON is damaged");
    PIM_EXPECT_ERROR(read(QD_PATHS, "Gain", "Loss"), "line 1: it lacks \"Gain\"");
    PIM_EXPECT_ERROR(read(QD_PATHS, "Gain\":[[", "Gain\":[[1,"), "2 values of Delay and 3 of Gain");
    PIM_EXPECT_ERROR(read(QD_PATHS, "Gain\":[[", "Gain\":[[\"1\","), "where a number should be");
    PIM_EXPECT_ERROR(read(QD_PATHS, "Gain\":[", "Gain\":[[],"), "3 time steps and the positions 2");
    PIM_EXPECT_ERROR(read(QD_PATHS, "RX\":1", "RX\":9"), "node 9 has no position");
    PIM_EXPECT_ERROR(read(QD_PATHS, "RX\":2", "RX\":1"),
                     "line 2: the paths from node 0 to node 1 come twice");
    PIM_EXPECT_ERROR(read(QD_NODES, "Node\":1", "Node\":2"), "NodePositions.json: line 2");
    PIM_EXPECT_ERROR(read(QD_SETTINGS, "3.5e9", "3,5e9"), "paraCfgCurrent.txt: line 3");
    PIM_EXPECT_ERROR(files.Without(QD_NODES).Without("Input/NodePosition0.dat").Read(),
                     "positions are missing");
    Files text = files.Without(QD_PATHS);
    text["Output/Ns3/QdFiles/Tx0Rx1.txt"] += "1\n1e-7\n";
    PIM_EXPECT_ERROR(text.Read(), "Tx0Rx1.txt: it ends where Gain should follow");
}

Files
MakeInSiteLists()
{
    const auto list = [](uint32_t from, uint32_t to) {
        std::string text;
        for (const Row& row : ListRows(from, to, 0))
        {
            text += FormatList({row[PHASE],
                                row[DELAY],
                                row[GAIN_DB] + 30,
                                row[TO_AZIMUTH],
                                90 - row[TO_ZENITH],
                                row[FROM_AZIMUTH],
                                90 - row[FROM_ZENITH]},
                               " ") +
                    "\r\n";
        }
        return text;
    };
    Files files;
    files["AP_pos.txt"] = "\xEF\xBB\xBF" + FormatPlace(0, 0, ", ");
    files["RIS_pos.txt"] = "RIS positions (x y z)\r\n" + FormatPlace(1, 0, "\t");
    files["UE_pos.txt"] = "UE positions (x y z)\n" + FormatPlace(2) + "\n\n" + FormatPlace(3);
    files["Info_BR.txt"] = list(0, 1);
    files["Info_RM.txt"] = list(1, 2) + "<ue>\r\n" + list(1, 3) + "<ue>";
    files["Info_BM.txt"] = list(0, 2) + "<ue>\r\n" + list(0, 3);
    return files;
}

PIM_TEST(g_suite, InSiteLists, "InSite's lists have elevations from the horizon and 30 dBm sent")
{
    const Files files = MakeInSiteLists();
    const TracedScene scene = files.Read();
    EXPECT_SCENE(scene, "ap,ris,ue", 1);
    EXPECT_SCENE(files.Read({{""}}), "ap,ris,ue", 1);
    EXPECT_NO_WARNING(scene);
    EXPECT_SAYS(scene.notes, "30 dBm is sent");
    EXPECT_SAYS(files.Read({{""}, "", CARRIER_HZ, 20}).warnings, "10 dB stronger");
    PIM_EXPECT_ERROR(files.With("Info_BM.txt", "<ue>", "").Read(),
                     "Info_BM.txt: it has the paths of fewer");
    PIM_EXPECT_ERROR(files.With("Info_RM.txt", "<ue>", "<ue>\n<ue>").Read(),
                     "line 5: it has the paths of more");
    PIM_EXPECT_ERROR(files.With("Info_BR.txt", ".", ",").Read(),
                     "line 1: it has 8 numbers and needs 7");
    PIM_EXPECT_ERROR(files.With("UE_pos.txt", "-9", "x").Read(),
                     "UE_pos.txt: line 4: \"x\" is not");
    PIM_EXPECT_ERROR(files.With("RIS_pos.txt", "\n", "\n1 2 3\n").Read(),
                     "2 positions and needs one");
    PIM_EXPECT_ERROR(files.Without("Info_BM.txt").Read(), "Info_BM.txt");
}

constexpr char STATION_P2M[] = "a.paths.t001_01.r002.p2m";
constexpr char MIRROR_P2M[] = "a.paths.t002_01.r002.p2m";

Files
MakeP2m()
{
    Files files;
    for (uint32_t from = 0; from < 2; ++from)
    {
        std::string& text = files[from == 0 ? STATION_P2M : MIRROR_P2M];
        text = "# <number of receiver points>\n3\n";
        for (uint32_t to = 1; to < POINTS; ++to)
        {
            const std::vector<Row> rows = ListRows(from, to, 0);
            text += std::to_string(to) + (rows.empty() ? " 0\n" : " 2\n-70 1e-07 1e-08\n");
            double bounces = 0;
            for (const Row& row : rows)
            {
                text += FormatList({bounces + 1,
                                    bounces,
                                    row[GAIN_DB],
                                    row[PHASE],
                                    row[DELAY],
                                    row[TO_ZENITH],
                                    row[TO_AZIMUTH],
                                    row[FROM_ZENITH],
                                    row[FROM_AZIMUTH]},
                                   " ");
                text += Join({bounces == 0 ? "\nTx-Rx \n" : "\nTx-R-Rx \n",
                              FormatPlace(from),
                              bounces == 0 ? "\n" : "\n1 1 0\n",
                              FormatPlace(to),
                              "\n"},
                             "");
                ++bounces;
            }
        }
    }
    return files;
}

PIM_TEST(g_suite, InSiteP2m, "InSite's own files place a point by its paths or by its path loss")
{
    Files files = MakeP2m();
    const TracedScene scene = files.Read();
    EXPECT_SCENE(scene, "t1,r2", 1);
    EXPECT_NO_WARNING(scene);
    EXPECT_SAYS(files.Read({{STATION_P2M}}).warnings, "1 points without any path");
    files["a.pl.t001_01.r002.p2m"] = "# <X(m)>\n3 " + FormatPlace(3) + " 13.9 250\n";
    NS_TEST_EXPECT_MSG_EQ(files.Read({{STATION_P2M}, "r2:3"}).points[0].positionsM[0][0], -9, "x");

    const auto read = [&](const char* text, const char* other) {
        files.With(STATION_P2M, text, other).Read();
    };
    PIM_EXPECT_ERROR(read("\n1 0 ", "\n0 "), "r002.p2m: line 5: the path has no phase");
    PIM_EXPECT_ERROR(read("\n3\n", "\n4\n"), "the file is cut short");
    PIM_EXPECT_ERROR(read("\n3\n", "\n2\n"), "it goes on after its 2 receivers");
    PIM_EXPECT_ERROR(read("\n3 0\n", "\n2 0\n"), "their numbers must rise");
    PIM_EXPECT_ERROR(read("Tx-Rx \n", ""), "line 6: a path's interactions");
    files["b.paths.t001_01.r002.p2m"] = "";
    PIM_EXPECT_ERROR(files.Read(), "another project");
}

PIM_TEST(g_suite, NoTrace, "What is no trace gets the list of the formats")
{
    Files files;
    files["notes.txt"] = "1 2 3";
    PIM_EXPECT_ERROR(files.Read(), "it holds no traced paths; give a .npz");
    PIM_EXPECT_ERROR(files.Read({{"notes.txt"}}), "it holds no traced paths; give a .npz");
    PIM_EXPECT_ERROR(files.Read({{"absent"}}), "no such file or folder");
    PIM_EXPECT_ERROR(files.Read({{""}, "", 3.5}), "give it in Hz");
    PIM_EXPECT_ERROR(files.Read({{""}, "", {}, NAN}), "give it in dBm");
    PIM_EXPECT_ERROR(ReadTracedScene({}), "name one");
}

} // namespace
