// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Wireless InSite's own output: PROJECT.paths.tPOINT_SET.rSET.p2m for each transmitter and set.

#include "pim-text-rows.h"
#include "pim-trace-reader.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

namespace ns3
{

namespace pim
{

namespace
{

constexpr std::string_view P2M_KIND = ".paths.";

/** The transmitter's set, its number there, and the receivers' set. */
using P2mPair = std::array<uint32_t, 3>;

struct P2mReceiver
{
    uint32_t number;
    std::vector<PathInDegrees> paths{}; //!< With the powers received as their gains.
    Coordinates fromM{};                //!< Known if there are paths.
    Coordinates toM{};
};

Coordinates
ReadP2mPosition(TextRows& rows)
{
    rows.Expect("a point of a path");
    const std::vector<double> row = rows.GetNumbers(3, "x, y and z");
    return {row[0], row[1], row[2]};
}

void
ReadP2mPath(TextRows& rows, P2mReceiver& receiver)
{
    rows.Expect("a path");
    if (rows.GetWords().size() == 8)
    {
        throw PimError("the path has no phase; trace it with Wireless InSite 3.3 or later");
    }
    const std::vector<double> row = rows.GetNumbers(
        9,
        "number, interactions, power, phase, delay, and theta and phi of arrival and of departure");
    const uint32_t interactions = ToWholeNumber(row[1], "the number of interactions");
    receiver.paths.push_back({row[2], row[3], row[4], row[7], row[8], row[5], row[6]});
    rows.Expect("a path's interactions");
    if (!boost::istarts_with(rows.GetText(), "Tx"))
    {
        throw PimError("a path's interactions should stand here, as in Tx-R-Rx");
    }
    receiver.fromM = ReadP2mPosition(rows);
    for (uint32_t i = 0; i <= interactions; ++i)
    {
        receiver.toM = ReadP2mPosition(rows);
    }
}

void
ReadP2mReceivers(const std::string& file, const std::function<void(const P2mReceiver&)>& take)
{
    ReadRows(file, [&](TextRows& rows) {
        constexpr char count[] = "the number of receivers";
        rows.Expect(count);
        const uint32_t receivers = ToWholeNumber(rows.GetNumbers(1, count)[0], count);
        int64_t last = -1;
        for (uint32_t i = 0; i < receivers; ++i)
        {
            rows.Expect("a receiver");
            const std::vector<double> row =
                rows.GetNumbers(2, "a receiver and its number of paths");
            P2mReceiver receiver{ToWholeNumber(row[0], "the receiver's number")};
            const uint32_t paths = ToWholeNumber(row[1], "the number of paths");
            if (receiver.number <= last)
            {
                throw PimError("receiver ",
                               receiver.number,
                               " follows ",
                               last,
                               "; their numbers must rise");
            }
            last = receiver.number;
            if (paths > 0)
            {
                rows.Expect("a receiver's summary");
                rows.GetNumbers(3, "power, mean delay and delay spread");
            }
            while (receiver.paths.size() < paths)
            {
                ReadP2mPath(rows, receiver);
            }
            take(receiver);
        }
        if (rows.Next())
        {
            throw PimError("it goes on after its ",
                           receivers,
                           " receivers; use the file as InSite wrote it");
        }
    });
}

class InSiteP2mReader : public TraceReader
{
  public:
    InSiteP2mReader(const std::string& given,
                    std::map<P2mPair, std::string> files,
                    double sentPowerDbm)
        : TraceReader(given, "Wireless InSite"),
          m_files(std::move(files)),
          m_sentPowerDbm(sentPowerDbm)
    {
        Sets transmitters;
        Sets receivers;
        for (const auto& [pair, file] : m_files)
        {
            std::optional<Coordinates>& from = transmitters[pair[0]][pair[1]];
            Set& to = receivers[pair[2]];
            ReadP2mReceivers(Use(file), [&](const P2mReceiver& receiver) {
                std::optional<Coordinates>& position = to[receiver.number];
                if (!receiver.paths.empty())
                {
                    from = receiver.fromM;
                    position = receiver.toM;
                }
            });
            FindUnreached(file, to);
        }
        // A set that both transmits and receives has one number.
        for (auto& [set, points] : transmitters)
        {
            for (auto& [number, position] : points)
            {
                if (receivers.count(set) != 0 && receivers[set].count(number) != 0)
                {
                    std::optional<Coordinates>& received = receivers[set][number];
                    position = position ? position : received;
                    received = received ? received : position;
                }
            }
        }
        ReadNamed(path, [&](const std::string&) {
            AddSets(transmitters, true);
            AddSets(receivers, false);
            if (groups.empty())
            {
                throw PimError("it has no path at all; check the study area");
            }
        });
        if (m_unplaced > 0)
        {
            scene.warnings.push_back(std::to_string(m_unplaced) +
                                     " points without any path are left out, since only the .pl, "
                                     ".pg and .power files tell where a receiver is.");
        }
    }

    void ReadPaths(PathSink& sink) override
    {
        for (const auto& [pair, file] : m_files)
        {
            const uint32_t set = pair[2];
            const std::optional<PointPlace> from = Find(true, pair[0], pair[1]);
            if (!from || !sink.IsChosen(*from))
            {
                continue;
            }
            ReadP2mReceivers(file, [&](const P2mReceiver& receiver) {
                const std::optional<PointPlace> to = Find(false, set, receiver.number);
                if (!to || !sink.Open(*from, *to, 0))
                {
                    return;
                }
                for (PathInDegrees received : receiver.paths)
                {
                    received.gainDb -= m_sentPowerDbm;
                    sink.Add(received.Convert());
                }
            });
        }
    }

  private:
    using Set = std::map<uint32_t, std::optional<Coordinates>>; //!< Positions, by point.
    using Sets = std::map<uint32_t, Set>;

    /** Takes the positions of receivers without paths from a file of another kind. */
    void FindUnreached(const std::string& file, Set& receivers)
    {
        for (const char* kind : {".pl.", ".pg.", ".power."})
        {
            const std::string other =
                std::string(file).replace(file.rfind(P2M_KIND), P2M_KIND.size(), kind);
            const auto isPlaced = [](const auto& receiver) { return receiver.second.has_value(); };
            if (std::all_of(receivers.begin(), receivers.end(), isPlaced) || !PathExists(other))
            {
                continue;
            }
            ReadRows(Use(other), [&](TextRows& rows) {
                while (rows.Next())
                {
                    const std::vector<double> row = rows.GetNumbers();
                    if (row.size() < 4)
                    {
                        throw PimError("it must begin with a receiver's number, x, y and z");
                    }
                    const auto receiver =
                        receivers.find(ToWholeNumber(row[0], "the receiver's number"));
                    if (receiver != receivers.end() && !receiver->second)
                    {
                        receiver->second = Coordinates{row[1], row[2], row[3]};
                    }
                }
            });
        }
    }

    void AddSets(const Sets& sets, bool transmit)
    {
        for (const auto& [set, points] : sets)
        {
            std::vector<uint32_t> numbers;
            std::vector<Coordinates> positionsM;
            for (const auto& [number, position] : points)
            {
                if (position)
                {
                    numbers.push_back(number);
                    positionsM.push_back(*position);
                }
            }
            m_unplaced += points.size() - numbers.size();
            if (!numbers.empty())
            {
                m_groups[{transmit, set}] = groups.size();
                PointGroup& group =
                    AddGroup((transmit ? "t" : "r") + std::to_string(set), 0, transmit, !transmit);
                group.numbers = std::move(numbers);
                AddPositions(group, std::move(positionsM));
            }
        }
    }

    std::optional<PointPlace> Find(bool transmits, uint32_t set, uint32_t number) const
    {
        const auto group = m_groups.find({transmits, set});
        if (group == m_groups.end())
        {
            return std::nullopt;
        }
        const std::vector<uint32_t>& numbers = groups[group->second].numbers;
        const auto found = std::lower_bound(numbers.begin(), numbers.end(), number);
        if (found == numbers.end() || *found != number)
        {
            return std::nullopt;
        }
        return PointPlace{group->second, static_cast<size_t>(found - numbers.begin())};
    }

    std::map<P2mPair, std::string> m_files;
    double m_sentPowerDbm;
    std::map<std::pair<bool, uint32_t>, size_t> m_groups; //!< By whether it transmits, and its set.
    size_t m_unplaced{0};
};

} // namespace

std::unique_ptr<TraceReader>
OpenInSiteP2m(const std::string& path, double sentPowerDbm)
{
    std::vector<std::string> candidates = {path};
    for (const std::string& name : ListFolder(path))
    {
        candidates.push_back(path + "/" + name);
    }
    std::map<P2mPair, std::string> files;
    for (const std::string& file : candidates)
    {
        const size_t kind = file.rfind(P2M_KIND);
        const std::vector<uint32_t> ids =
            kind == std::string::npos
                ? std::vector<uint32_t>()
                : MatchNumbers(file.substr(kind + P2M_KIND.size()), "t#_#.r#.p2m");
        if (!ids.empty() && !files.emplace(P2mPair{ids[1], ids[0], ids[2]}, file).second)
        {
            throw PimError(
                file,
                ": another project in the folder has the same points; keep each in its own folder");
        }
    }
    return files.empty() ? nullptr
                         : std::make_unique<InSiteP2mReader>(path, std::move(files), sentPowerDbm);
}

} // namespace pim

} // namespace ns3
