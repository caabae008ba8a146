// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The files that describe a mirror's elements and their setting.

#include "pim-fuzz.h"

#include "ns3/pim-element-file.h"
#include "ns3/pim-touchstone.h"

#include <algorithm>
#include <cmath>

using namespace ns3;
using namespace ns3::pim;

namespace
{

/** Whatever is accepted must be a passive element at every phase. */
void
CheckElement(const PimElement& element, double frequencyHz)
{
    const PimSetting setting = element.Realize({{0, 1, 2, 3, 4, 5, 6}});
    for (const std::complex<double> coefficient : element.GetCoefficients(setting, frequencyHz))
    {
        Check(std::abs(coefficient) <= 1 + 1e-9);
    }
}

void
FuzzTable(const std::string& bytes)
{
    const PimElement element = ReadElementTable(GetFuzzFolder().Write("in.csv", bytes));
    for (const double amplitude : element.amplitudes)
    {
        Check(amplitude >= 0 && amplitude <= 1);
    }
    CheckElement(element, 0);
}

void
FuzzStates(const std::string& bytes)
{
    CheckElement({0, {1}, PimMakeStateResponse(ReadStates(GetFuzzFolder().Write("in.csv", bytes)))},
                 0);
}

void
FuzzTouchstone(const std::string& bytes)
{
    const OnePort port = ParseTouchstone(bytes);
    const std::vector<double>& frequenciesHz = port.frequenciesHz;
    Check(port.reflections.size() == frequenciesHz.size() &&
          std::is_sorted(frequenciesHz.begin(), frequenciesHz.end()));
    CheckElement(
        {0, {1}, PimMakeStateResponse({{port.reflections, frequenciesHz}}, frequenciesHz.back())},
        frequenciesHz.front() / 2 + frequenciesHz.back() / 2);
}

void
FuzzSetting(const std::string& bytes)
{
    Check(ReadSetting(GetFuzzFolder().Write("in.csv", bytes), 1, 2, {0, 1}).phasesRad.size() == 2);
}

const std::vector<std::string> TABLES{"phaseDeg,amplitude\n0,0.5\n90,1\n-90,0.25\n360,0.5\n",
                                      Widen("phase [rad];amplitude [dB]\n1,5;-3\n4;0\n", 4)};

const FuzzTarget g_table("table", FuzzTable, TABLES);
const FuzzTarget g_states("states", FuzzStates, TABLES);
const FuzzTarget g_touchstone(
    "touchstone",
    FuzzTouchstone,
    {"! note\r\n# MHz Z DB R 75\r\n3000 -1 20 ! x\r\n4e3 -3 -70\r\n",
     ("[Version] 2.0\n# S RI\n[Number of Ports] 1\n[Number of Frequencies] "
      "2\n[Reference]\n377\n[Matrix Format] Full\n[Begin Information]\n[End Information]\n[Network "
      "Data]\n3 0 0.5\n4 -0.6\n0\n[End]\n")});
const FuzzTarget g_setting(
    "setting",
    FuzzSetting,
    {"row,col,state\n0,1,0\n0,0,1\n",
     "phaseDeg,transmittedShare,transmittedPhaseRad,gainDb\n1,0,2,3\n90,1,0,20\n"});

} // namespace
