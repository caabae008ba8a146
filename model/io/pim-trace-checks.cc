// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-trace-checks.h"

#include "pim-csv-table.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr double VACUUM_SPEED_MPS = 299792458;
constexpr double QD_SPEED_MPS = 3e8;
constexpr double SIX_DIGITS = 5e-6; //!< The relative rounding of the text formats.
constexpr double SIGHT_TOLERANCE_RAD = 5 * M_PI / 180;
constexpr double SIGHT_TOLERANCE_DB = 1;
constexpr double VAGUE_PHASE_RAD = M_PI / 6;

/** @return by how much a file's rounding can change the distance between two positions */
double
GetRoundingM(const Coordinates& from, const Coordinates& to)
{
    return 0.002 + 4 * SIX_DIGITS * (GetSeparationM(from, {}) + GetSeparationM(to, {}));
}

/** @return the angle between a unit vector and the line from one position to another */
double
GetAngleToLineRad(const Coordinates& direction, const Coordinates& from, const Coordinates& to)
{
    double alongM = 0;
    for (size_t axis = 0; axis < 3; ++axis)
    {
        alongM += direction[axis] * (to[axis] - from[axis]);
    }
    return std::acos(std::clamp(alongM / GetSeparationM(from, to), -1.0, 1.0));
}

/**
 * @return the strongest path, if it is as long as the straight line. A weaker one proves nothing:
 * Q-D's diffuse rays can be that short where the line is blocked.
 */
const TracedPath*
FindStraightPath(const std::vector<TracedPath>& paths,
                 const Coordinates& from,
                 const Coordinates& to)
{
    const bool hasDirection =
        GetSeparationM(from, to) * SIGHT_TOLERANCE_RAD > 2 * GetRoundingM(from, to);
    if (paths.empty() || !hasDirection)
    {
        return nullptr;
    }
    const TracedPath& strongest =
        *std::max_element(paths.begin(), paths.end(), [](const auto& a, const auto& b) {
            return std::norm(a.gain) < std::norm(b.gain);
        });
    return IsStraight(strongest.delayS, from, to) ? &strongest : nullptr;
}

/** @return the lines of sight, after checking their directions */
std::vector<TracedPath>
FindLinesOfSight(const decltype(TracedScene::hops)& hops,
                 const std::vector<TracedPoint>& points,
                 std::vector<std::string>& warnings)
{
    std::vector<TracedPath> sights;
    size_t astray = 0;
    std::string example;
    for (const auto& [pair, steps] : hops)
    {
        const TracedPoint& from = points[pair.first];
        const TracedPoint& to = points[pair.second];
        for (size_t step = 0; step < steps.size(); ++step)
        {
            const Coordinates& fromM = from.positionsM[step];
            const Coordinates& toM = to.positionsM[step];
            const TracedPath* straight = FindStraightPath(steps[step], fromM, toM);
            if (!straight)
            {
                continue;
            }
            const double errorRad = std::max(GetAngleToLineRad(straight->fromDirection, fromM, toM),
                                             GetAngleToLineRad(straight->toDirection, toM, fromM));
            if (errorRad <= SIGHT_TOLERANCE_RAD)
            {
                sights.push_back(*straight);
            }
            else if (astray++ == 0)
            {
                example = "from " + from.names.front() + " to " + to.names.front() + " by " +
                          FormatNumber(std::round(errorRad * 180 / M_PI)) + " degrees";
            }
        }
    }
    const std::string finding =
        std::to_string(astray) + " of " + std::to_string(astray + sights.size()) +
        " lines of sight do not point at their other end, as that " + example +
        "; angles must be in the scene's frame, in the format's units, and away from each end";
    if (astray > sights.size())
    {
        throw PimError(finding);
    }
    if (astray > 0)
    {
        warnings.push_back(finding + ".");
    }
    return sights;
}

double
GetExcessOverFreeSpaceDb(const TracedPath& sight, double carrierHz)
{
    return 20 * std::log10(std::abs(sight.gain) * 4 * M_PI * sight.delayS * carrierHz);
}

/** Drops the lines of sight that lose so much that they may pass through a wall. */
void
CheckSightGains(std::vector<TracedPath>& sights, double carrierHz, TracedScene& findings)
{
    double mostDb = -INFINITY;
    for (const TracedPath& sight : sights)
    {
        mostDb = std::max(mostDb, GetExcessOverFreeSpaceDb(sight, carrierHz));
    }
    const std::string amount = FormatNumber(std::round(10 * std::abs(mostDb)) / 10) + " dB ";
    const std::string freeSpace = "free space at " + FormatNumber(carrierHz / 1e9) + " GHz";
    if (mostDb > SIGHT_TOLERANCE_DB)
    {
        findings.warnings.push_back(
            "lines of sight are up to " + amount + "stronger than in " + freeSpace +
            "; the paths hold antenna gains, or the carrier or the power sent was another.");
    }
    else if (!sights.empty() && mostDb < -SIGHT_TOLERANCE_DB)
    {
        findings.warnings.push_back(
            "every line of sight is at least " + amount + "weaker than in " + freeSpace +
            "; unless they all pass through walls, the paths hold antenna gains, or the carrier "
            "or the power sent was another.");
    }
    const auto isWeak = [&](const TracedPath& sight) {
        return GetExcessOverFreeSpaceDb(sight, carrierHz) < -SIGHT_TOLERANCE_DB;
    };
    sights.erase(std::remove_if(sights.begin(), sights.end(), isWeak), sights.end());
}

std::complex<double>
GetCarrierTerm(const TracedPath& path, double carrierHz)
{
    return std::polar(1.0, -2 * M_PI * std::remainder(carrierHz * path.delayS, 1));
}

std::complex<double>
GetCompleteGain(const TracedPath& path, PhaseConvention phases, double carrierHz)
{
    if (phases == PhaseConvention::WITHOUT_CARRIER)
    {
        return path.gain * GetCarrierTerm(path, carrierHz);
    }
    return phases == PhaseConvention::CONJUGATE ? std::conj(path.gain) : path.gain;
}

/** What the phases of some lines of sight say about their convention. */
class SightPhases
{
  public:
    SightPhases(std::vector<TracedPath> sights, double carrierHz)
        : m_sights(std::move(sights)),
          m_carrierHz(carrierHz)
    {
        // A hop's other direction, or a step without motion, proves nothing new.
        const auto isEarlier = [](const auto& a, const auto& b) { return a.delayS < b.delayS; };
        const auto isSame = [carrierHz](const auto& a, const auto& b) {
            return std::abs(a.delayS - b.delayS) * carrierHz < 0.01;
        };
        std::sort(m_sights.begin(), m_sights.end(), isEarlier);
        m_sights.erase(std::unique(m_sights.begin(), m_sights.end(), isSame), m_sights.end());
    }

    double GetWorstErrorRad(PhaseConvention phases) const
    {
        double worstRad = 0;
        for (const TracedPath& sight : m_sights)
        {
            worstRad = std::max(worstRad, GetErrorRad(sight, phases));
        }
        return worstRad;
    }

    /** @return how many break a convention by more than rounding, and how many could show that */
    std::pair<size_t, size_t> CountMisfits(PhaseConvention phases) const
    {
        const double rounding = phases == PhaseConvention::WITHOUT_CARRIER ? 0 : SIX_DIGITS;
        size_t misfits = 0;
        size_t sharp = 0;
        for (const TracedPath& sight : m_sights)
        {
            const double toleranceRad =
                SIGHT_TOLERANCE_RAD + 2 * M_PI * m_carrierHz * sight.delayS * rounding;
            if (toleranceRad <= VAGUE_PHASE_RAD)
            {
                ++sharp;
                misfits += GetErrorRad(sight, phases) > toleranceRad ? 1 : 0;
            }
        }
        return {misfits, sharp};
    }

    /** @return whether all fit another convention than the usual one, too well for chance */
    bool Prove(PhaseConvention other, PhaseConvention usual) const
    {
        const double errorRad = GetWorstErrorRad(other);
        const double chance = std::pow(errorRad / M_PI_2, m_sights.size());
        // Where rounded delays could explain the misfit, it takes more.
        return errorRad <= VAGUE_PHASE_RAD &&
               GetWorstErrorRad(usual) > errorRad + SIGHT_TOLERANCE_RAD &&
               chance <= (CountMisfits(usual).first > 0 ? 1e-3 : 1e-6);
    }

  private:
    /** Horizontal antennas that face each other turn the sign, so that is no error. */
    double GetErrorRad(const TracedPath& sight, PhaseConvention phases) const
    {
        const std::complex<double> turn =
            GetCompleteGain(sight, phases, m_carrierHz) / GetCarrierTerm(sight, m_carrierHz);
        return std::abs(std::remainder(std::arg(turn), M_PI));
    }

    std::vector<TracedPath> m_sights;
    double m_carrierHz;
};

/**
 * @param alike the lines of sight of all files of the reader's format
 * @return the format's convention, unless the lines of sight prove another
 */
PhaseConvention
JudgePhases(const SightPhases& own, const SightPhases& alike, double carrierHz, TraceReader& reader)
{
    const PhaseConvention usual = reader.phases;
    const std::pair<PhaseConvention, const char*> others[] = {
        {PhaseConvention::COMPLETE, "already hold the carrier's delay, so they are used as given"},
        {PhaseConvention::WITHOUT_CARRIER, "lack the carrier's delay, so it is added"},
        {PhaseConvention::CONJUGATE, "grow with the delay, so their sign is turned"}};
    for (const auto& [phases, finding] : others)
    {
        const bool mayFollow =
            own.GetWorstErrorRad(phases) <= own.GetWorstErrorRad(usual) + SIGHT_TOLERANCE_RAD;
        if (own.Prove(phases, usual) || (mayFollow && alike.Prove(phases, usual)))
        {
            reader.scene.warnings.push_back(
                std::string("the scene's lines of sight show that the phases ") + finding + ".");
            return phases;
        }
    }
    if (const auto [misfits, sharp] = own.CountMisfits(usual); 4 * misfits > sharp)
    {
        reader.scene.warnings.push_back(
            "the phases of " + std::to_string(misfits) + " of " + std::to_string(sharp) +
            " lines of sight do not fit their delays at " + FormatNumber(carrierHz / 1e9) +
            " GHz; the paths may add up otherwise than they would at that carrier.");
    }
    return usual;
}

/** @return the lines of sight whose phases can be judged, after checking all else about them */
std::vector<TracedPath>
CheckLinesOfSight(const HopsOfReader& trace,
                  const std::vector<TracedPoint>& points,
                  std::optional<double> carrierHz)
{
    TracedScene& findings = trace.reader->scene;
    std::vector<TracedPath> sights = FindLinesOfSight(trace.hops, points, findings.warnings);
    if (sights.empty())
    {
        findings.notes.emplace_back(
            "it has no line of sight by which to check its units and phases.");
    }
    if (carrierHz)
    {
        CheckSightGains(sights, *carrierHz, findings);
    }
    else if (trace.reader->phases == PhaseConvention::WITHOUT_CARRIER)
    {
        throw PimError("its phases need the carrier, which it does not state; give the carrier as "
                       "--sceneFrequency, or in a script as the SceneFrequency");
    }
    return sights;
}

void
CompletePhases(HopsOfReader& trace, PhaseConvention phases, double carrierHz)
{
    if (phases == PhaseConvention::WITHOUT_CARRIER && !trace.reader->scene.carrierHz)
    {
        trace.reader->scene.notes.push_back(
            "it states no carrier, so its phases are completed for " +
            FormatNumber(carrierHz / 1e9) + " GHz.");
    }
    for (auto& [pair, steps] : trace.hops)
    {
        for (std::vector<TracedPath>& paths : steps)
        {
            for (TracedPath& path : paths)
            {
                path.gain = GetCompleteGain(path, phases, carrierHz);
            }
        }
    }
}

} // namespace

double
GetSeparationM(const Coordinates& a, const Coordinates& b)
{
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

double
GetLeastDelayS(const Coordinates& from, const Coordinates& to)
{
    return (0.998 * GetSeparationM(from, to) - 0.02 - GetRoundingM(from, to)) / VACUUM_SPEED_MPS;
}

bool
IsStraight(double delayS, const Coordinates& from, const Coordinates& to)
{
    const auto fits = [&](double speedMps) {
        return std::abs(delayS * speedMps - GetSeparationM(from, to)) <= GetRoundingM(from, to);
    };
    return fits(VACUUM_SPEED_MPS) || fits(QD_SPEED_MPS);
}

void
CheckTracedCarrier(double carrierHz)
{
    if (!(carrierHz >= 1e6 && carrierHz <= 1e13))
    {
        throw PimError("the carrier is ", carrierHz, "; give it in Hz, from 1e6 to 1e13");
    }
}

void
CompleteTracedHops(std::vector<HopsOfReader>& traces,
                   const std::vector<TracedPoint>& points,
                   std::optional<double> carrierHz)
{
    // A file may have too few lines of sight, and must not end up in another convention for that.
    std::map<std::pair<std::string, PhaseConvention>, std::vector<TracedPath>> byFormat;
    std::vector<std::vector<TracedPath>> sights;
    for (const HopsOfReader& trace : traces)
    {
        sights.push_back(ReadNamed(trace.reader->path, [&](const std::string&) {
            return CheckLinesOfSight(trace, points, carrierHz);
        }));
        auto& alike = byFormat[{trace.reader->scene.format, trace.reader->phases}];
        alike.insert(alike.end(), sights.back().begin(), sights.back().end());
    }
    for (size_t i = 0; i < traces.size(); ++i)
    {
        TraceReader& reader = *traces[i].reader;
        const PhaseConvention phases =
            carrierHz ? JudgePhases({std::move(sights[i]), *carrierHz},
                                    {byFormat[{reader.scene.format, reader.phases}], *carrierHz},
                                    *carrierHz,
                                    reader)
                      : reader.phases;
        CompletePhases(traces[i], phases, carrierHz.value_or(0));
    }
}

} // namespace pim

} // namespace ns3
