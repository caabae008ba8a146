// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Wireless InSite's paths as lists: a file for each of the three hops, and one for each kind of
// point.

#include "pim-text-rows.h"
#include "pim-text.h"
#include "pim-trace-reader.h"

namespace ns3
{

namespace pim
{

namespace
{

class InSiteListReader : public TraceReader
{
  public:
    InSiteListReader(const std::string& folder, double sentPowerDbm)
        : TraceReader(folder, "Wireless InSite"),
          m_sentPowerDbm(sentPowerDbm)
    {
        ReadPoints("AP_pos.txt", "ap", true, false);
        ReadPoints("RIS_pos.txt", "ris", true, true);
        ReadPoints("UE_pos.txt", "ue", false, true);
    }

    void ReadPaths(PathSink& sink) override
    {
        ReadHops("Info_BR.txt", 0, 1, sink);
        ReadHops("Info_RM.txt", 1, 2, sink);
        ReadHops("Info_BM.txt", 0, 2, sink);
    }

  private:
    void ReadPoints(const std::string& name, const char* group, bool transmits, bool receives)
    {
        ReadRows(Use(path + "/" + name), [&](TextRows& rows) {
            std::vector<Coordinates> positionsM;
            for (bool mayBeTitle = true; rows.Next(); mayBeTitle = false)
            {
                // A title may come first. With a damaged first point, the users would not add up.
                const std::vector<std::string_view> words = rows.GetWords();
                if (!mayBeTitle || (!words.empty() && ParseNumber(words[0])))
                {
                    const std::vector<double> row = rows.GetNumbers(3, "x, y and z");
                    positionsM.push_back({row[0], row[1], row[2]});
                }
            }
            if (positionsM.empty() || (transmits && positionsM.size() > 1))
            {
                throw PimError("it has ",
                               positionsM.size(),
                               " positions and needs ",
                               transmits ? "one" : "one for each user");
            }
            PointGroup& added = AddGroup(group, positionsM.size(), transmits, receives);
            AddPositions(added, std::move(positionsM));
        });
    }

    void ReadHops(const std::string& name, size_t from, size_t to, PathSink& sink)
    {
        const size_t points = groups[to].numbers.size();
        const auto refuseCount = [&](const char* comparison) {
            throw PimError("it has the paths of ",
                           comparison,
                           " than the ",
                           points,
                           " points of ",
                           groups[to].name,
                           "; a line <ue> stands between those of two users");
        };
        ReadRows(Use(path + "/" + name), [&](TextRows& rows) {
            size_t point = 0;
            bool isWanted = sink.Open({from, 0}, {to, point}, 0);
            while (rows.Next())
            {
                const bool isMark = ToLower(rows.GetText()) == "<ue>";
                if (point == points) // One mark may follow the last user.
                {
                    refuseCount("more");
                }
                if (isMark)
                {
                    isWanted = ++point < points && sink.Open({from, 0}, {to, point}, 0);
                    continue;
                }
                const std::vector<double> row = rows.GetNumbers(
                    7,
                    "phase, delay, power, and azimuth and elevation of arrival and of departure");
                if (isWanted)
                {
                    sink.Add(PathInDegrees{row[2] - m_sentPowerDbm,
                                           row[0],
                                           row[1],
                                           90 - row[6],
                                           row[5],
                                           90 - row[4],
                                           row[3]}
                                 .Convert());
                }
            }
            if (point + 1 < points)
            {
                refuseCount("fewer");
            }
        });
    }

    double m_sentPowerDbm;
};

} // namespace

std::unique_ptr<TraceReader>
OpenInSiteLists(const std::string& path, double sentPowerDbm)
{
    for (const std::string& folder : {path, path + "/data"})
    {
        if (PathExists(folder + "/Info_BM.txt") || PathExists(folder + "/Info_RM.txt"))
        {
            return std::make_unique<InSiteListReader>(folder, sentPowerDbm);
        }
    }
    return nullptr;
}

} // namespace pim

} // namespace ns3
