// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The arrays of Sionna RT's Paths, as the manual's lines save them.

#include "pim-csv-table.h"
#include "pim-text.h"
#include "pim-trace-checks.h"

#include <cmath>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

class SionnaReader : public TraceReader
{
  public:
    SionnaReader(const std::string& file, const ArrayOpener& open)
        : TraceReader(file, "Sionna RT"),
          m_file(open(Use(file)))
    {
        phases = PhaseConvention::WITHOUT_CARRIER;
        m_isNumbered = !m_file->Find("a");
        uint32_t steps = 1;
        while (m_isNumbered && m_file->Find(GetName("a", steps)))
        {
            ++steps;
        }
        if (!m_file->Find(GetName("a", 0)))
        {
            throw PimError(
                "it has no variable a or a_0, so it holds no paths of Sionna's; save them "
                "with the lines on the manual's page on ray tracers");
        }
        SetSteps(steps);
        ReadPoints("tx", "sources", true);
        ReadPoints("rx", "targets", false);
        if (m_file->Find("frequency"))
        {
            SetCarrier(TraceArray(*m_file, "frequency", {1, 1, 1, 1}, "the carrier").Get(0).real());
        }
        ReadTimes();
        NoteUnused();
    }

    void ReadPaths(PathSink& sink) override
    {
        ReadNamed(path, [&](const std::string&) {
            for (uint32_t step = 0; step < scene.steps; ++step)
            {
                ReadStep(step, sink);
            }
        });
    }

  private:
    std::string GetName(const std::string& key, uint32_t step) const
    {
        return m_isNumbered ? key + "_" + std::to_string(step) : key;
    }

    void ReadPoints(const char* group, const char* key, bool transmits)
    {
        if (!m_file->Find(GetName(key, 0)))
        {
            throw PimError("it lacks the positions; save ",
                           GetName(key, 0),
                           ", with a row of x, y and z in metres for each ",
                           transmits ? "transmitter" : "receiver");
        }
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            std::vector<Coordinates> positionsM = ReadPositionArray(*m_file, GetName(key, step));
            if (step == 0)
            {
                AddGroup(group, positionsM.size(), transmits, !transmits);
            }
            AddPositions(groups.back(), std::move(positionsM));
        }
    }

    void ReadTimes()
    {
        if (!m_file->Find("times"))
        {
            return;
        }
        const TraceArray times(*m_file, "times", {scene.steps, 1, 1, 1}, "a time for each step");
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            const double timeS = times.Get(step).real();
            if (!(std::abs(timeS) <= 1e9) || (step > 0 && timeS <= scene.timesS.back()))
            {
                throw PimError("times has ",
                               timeS,
                               " for step ",
                               step,
                               "; the times must rise, in seconds up to 1e9");
            }
            scene.timesS.push_back(timeS);
        }
    }

    void NoteUnused()
    {
        std::set<std::string> used = {"frequency", "times"};
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            for (const char* key :
                 {"a", "tau", "theta_t", "phi_t", "theta_r", "phi_r", "sources", "targets"})
            {
                used.insert(GetName(key, step));
            }
        }
        constexpr size_t mostNames = 10;
        std::vector<std::string> unused;
        for (const auto& [name, variable] : m_file->variables)
        {
            if (used.count(name) != 0 || variable.isContainer)
            {
                continue;
            }
            if (!MatchNumbers(name, "a_#").empty())
            {
                throw PimError(name,
                               " is none of its time steps; number them from a_0 without gaps, "
                               "or save one step as a");
            }
            if (unused.size() <= mostNames)
            {
                unused.push_back(unused.size() < mostNames ? Quote(name) : "and more");
            }
        }
        if (!unused.empty())
        {
            scene.notes.push_back("left unused: " + Join(unused) + ".");
        }
    }

    void ReadStep(uint32_t step, PathSink& sink)
    {
        const uint64_t transmitters = groups[0].numbers.size();
        const uint64_t receivers = groups[1].numbers.size();
        const Shape& shape = FindTraceArray(*m_file, GetName("tau", step)).shape;
        // MATLAB leaves out a last axis of length one.
        const uint64_t paths = m_file->hasMatlabAxes || shape.empty()
                                   ? CountEntries(shape) / (transmitters * receivers)
                                   : shape.back();
        const auto read = [&](const char* key, uint64_t parts = 1) {
            return TraceArray(*m_file,
                              GetName(key, step),
                              {parts, receivers, transmitters, paths},
                              "targets by sources by paths, traced with one antenna of one "
                              "polarisation at each end");
        };
        // Sionna's own a is a pair of real and imaginary parts.
        const ArrayFile::Variable& saved = FindTraceArray(*m_file, GetName("a", step));
        const bool isPair = !saved.isComplex && saved.shape.size() == 6 && saved.shape[0] == 2;
        const TraceArray tau = read("tau");
        const TraceArray a = read("a", isPair ? 2 : 1);
        const TraceArray angles[] = {read("theta_t"),
                                     read("phi_t"),
                                     read("theta_r"),
                                     read("phi_r")};
        const bool isReal = !saved.isComplex && !isPair;
        for (uint64_t tx = 0; tx < transmitters; ++tx)
        {
            for (uint64_t rx = 0; sink.IsChosen({0, tx}) && rx < receivers; ++rx)
            {
                const bool isWanted = sink.Open({0, tx}, {1, rx}, step);
                for (uint64_t i = 0; isWanted && i < paths; ++i)
                {
                    const auto get = [&](const TraceArray& array) {
                        return array.Get(0, rx, tx, i).real();
                    };
                    const std::complex<double> gain =
                        isPair ? std::complex<double>(get(a), a.Get(1, rx, tx, i).real())
                               : a.Get(0, rx, tx, i);
                    // Padding has the delay −1 and the gain 0.
                    if (get(tau) == -1 || gain == 0.0)
                    {
                        continue;
                    }
                    // Free space is real, but a reflection may have lost its imaginary part.
                    if (isReal && !IsStraight(get(tau),
                                              groups[0].GetPosition(tx, step),
                                              groups[1].GetPosition(rx, step)))
                    {
                        throw PimError(GetName("a", step),
                                       " is real, and has more than lines of sight; save a[0] + "
                                       "1j * a[1], or a complex copy if it is truly real");
                    }
                    sink.Add({gain,
                              get(tau),
                              GetTracedDirection(get(angles[0]), get(angles[1])),
                              GetTracedDirection(get(angles[2]), get(angles[3]))});
                }
            }
        }
    }

    std::unique_ptr<ArrayFile> m_file;
    bool m_isNumbered{false}; //!< Each name ends with its time step.
};

} // namespace

std::unique_ptr<TraceReader>
OpenSionna(const std::string& path, const ArrayOpener& open)
{
    return ReadNamed(path, [&](const std::string&) {
        return std::make_unique<SionnaReader>(path, open);
    });
}

} // namespace pim

} // namespace ns3
