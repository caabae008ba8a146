// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-csv-table.h"
#include "pim-element-file.h"

#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

enum SettingColumn : size_t
{
    SETTING_VALUE,
    SETTING_ROW,
    SETTING_COLUMN,
    SETTING_SHARE,
    SETTING_TRANSMITTED_PHASE,
    SETTING_GAIN
};

double
ReadPhaseRad(CsvTable& table, size_t column)
{
    const double phase = table.GetNumber(column);
    return table.GetName(column).find("Deg") == std::string::npos ? phase : phase / 180 * M_PI;
}

double
ReadStateRad(CsvTable& table, const std::vector<double>& statesRad)
{
    const uint32_t state = table.GetIndex(SETTING_VALUE);
    if (state >= statesRad.size())
    {
        table.Refuse("there is no state ",
                     state,
                     ", since the mirror has ",
                     statesRad.size(),
                     "; count from 0, and give the mirror states or phase bits");
    }
    return statesRad[state];
}

/** @return the element that the current line is for */
size_t
ReadPlace(CsvTable& table, uint32_t rows, uint32_t columns)
{
    const uint32_t row = table.GetIndex(SETTING_ROW);
    const uint32_t column = table.GetIndex(SETTING_COLUMN);
    if (row >= rows || column >= columns)
    {
        table.Refuse("row ",
                     row,
                     " col ",
                     column,
                     " is not on a mirror of ",
                     rows,
                     " x ",
                     columns,
                     "; count both from 0");
    }
    return size_t{row} * columns + column;
}

PimSetting
ReadSettingTable(const std::string& path,
                 uint32_t rows,
                 uint32_t columns,
                 const std::vector<double>& statesRad)
{
    CsvTable table(path,
                   {{{"phaseDeg", "phaseDegrees", "phaseRad", "phaseRadians", "state"}},
                    {{"row"}, false},
                    {{"col", "column"}, false},
                    {{"transmittedShare"}, false},
                    {{"transmittedPhaseDeg", "transmittedPhaseRad"}, false},
                    {{"gainDb"}, false}});
    if (table.Has(SETTING_ROW) != table.Has(SETTING_COLUMN))
    {
        throw PimError("it has only one of the columns row and col; give both or neither");
    }
    const size_t elements = size_t{rows} * columns;
    const auto makeList = [&](size_t column) {
        return std::vector<double>(table.Has(column) ? elements : 0);
    };
    PimSetting setting{makeList(SETTING_VALUE),
                       makeList(SETTING_SHARE),
                       makeList(SETTING_TRANSMITTED_PHASE),
                       makeList(SETTING_GAIN)};
    std::vector<uint32_t> lines(elements);
    size_t count = 0;
    for (; table.Next(); ++count)
    {
        const size_t n = table.Has(SETTING_ROW) ? ReadPlace(table, rows, columns) : count;
        if (n >= elements)
        {
            table.Refuse("more lines than the mirror's ", elements, " elements");
        }
        if (lines[n] != 0)
        {
            table.Refuse("the element repeats that of line ", lines[n], "; remove one");
        }
        lines[n] = table.GetLine();
        setting.phasesRad[n] = table.GetName(SETTING_VALUE) == "state"
                                   ? ReadStateRad(table, statesRad)
                                   : ReadPhaseRad(table, SETTING_VALUE);
        if (table.Has(SETTING_SHARE))
        {
            setting.transmittedShares[n] = table.GetNumber(SETTING_SHARE);
        }
        if (table.Has(SETTING_TRANSMITTED_PHASE))
        {
            setting.transmittedPhasesRad[n] = ReadPhaseRad(table, SETTING_TRANSMITTED_PHASE);
        }
        if (table.Has(SETTING_GAIN))
        {
            setting.gains[n] = std::pow(10, table.GetNumber(SETTING_GAIN) / 20);
        }
    }
    if (count != elements)
    {
        throw PimError("it sets ",
                       count,
                       " elements, and the mirror has ",
                       rows,
                       " x ",
                       columns,
                       "; give each a line");
    }
    setting.Check(elements);
    return setting;
}

} // namespace

PimSetting
ReadSetting(const std::string& path,
            uint32_t rows,
            uint32_t columns,
            const std::vector<double>& statesRad)
{
    return ReadNamed(path, [&](const std::string& name) {
        return ReadSettingTable(name, rows, columns, statesRad);
    });
}

} // namespace pim

} // namespace ns3
