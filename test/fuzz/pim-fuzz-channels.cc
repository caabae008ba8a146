// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Channel files in CSV, and layouts.

#include "../pim-test-memory-arrays.h"
#include "pim-fuzz.h"

#include "ns3/pim-channel-reader.h"
#include "ns3/pim-channel-report.h"

using namespace ns3;
using namespace ns3::pim;

namespace
{

/** Whatever is accepted must be consistent enough to be exported, and to come back the same. */
void
CheckRoundTrip(const ChannelSet& channels)
{
    try
    {
        WriteChannels(GetFuzzFolder().GetPath("out.csv"), channels);
        const ChannelSet again = ReadChannels(GetFuzzFolder().GetPath("out.csv"));
        const PimHops& a = channels.drops.back().back();
        const PimHops& b = again.drops.back().back();
        Check(a.h1 == b.h1 && a.h2 == b.h2 && a.hd == b.hd && again.timesS == channels.timesS);
    }
    catch (const PimError& error)
    {
        throw std::logic_error(error.what());
    }
}

void
FuzzCsv(const std::string& bytes)
{
    CheckRoundTrip(ReadChannels(GetFuzzFolder().Write("in.csv", bytes)));
}

/** @return a file of small variables, in which K is 2, M is 3, N is 4, and there are 5 drops */
std::unique_ptr<ArrayFile>
MakeVariables(const std::map<std::string, Shape>& shapes, bool isMatlab)
{
    auto file = std::make_unique<PimMemoryArrays>();
    file->hasMatlabAxes = isMatlab;
    for (const auto& [name, shape] : shapes)
    {
        Array array{shape, {}, name[0] < 'a', isMatlab};
        for (uint64_t i = 1; i <= CountEntries(shape); ++i)
        {
            array.values.emplace_back(i, array.isComplex ? 1 : 0);
        }
        file->Set(name, array);
    }
    return file;
}

void
FuzzLayout(const std::string& bytes)
{
    const Layout layout(bytes);
    FileVariables variables;
    variables.Add("a.npz",
                  MakeVariables({{"G", {4, 3}},
                                 {"Hr", {5, 4, 2}},
                                 {"C", {5, 2, 4, 3}},
                                 {"x", {5, 2, 3, 2}},
                                 {"t", {5}},
                                 {"n", {}}},
                                false));
    variables.Add("b.mat",
                  MakeVariables({{"G", {4, 3, 5}},
                                 {"s.H", {2, 4, 1, 5}},
                                 {"D", {2, 3}},
                                 {"A{1}", {1, 4}},
                                 {"A{2}", {1, 4}},
                                 {"p", {2, 1}},
                                 {"e", {0, 0}}},
                                true));
    const ChannelSet channels = ReadOpenChannels(variables, layout, 0);
    FormatReport(channels.report);
    HintAtSnr(channels, 20);
    CheckRoundTrip(channels);
}

const std::string SPREADSHEET =
    "Title\r\nLink;Row;Col;Re;Im\r\n\"H1\";1;1;0,5;-1\r\nh2;1;1;2;1e-3\r\n";

const FuzzTarget g_csv(
    "csv",
    FuzzCsv,
    {SPREADSHEET,
     Widen(SPREADSHEET, 2),
     "drop,timeS,subband,link,row,col,re,im\n0,0,0,Hd,0,0,1,2\n1,0.5,0,Hd,0,0,3,4\n"});
const FuzzTarget g_layout(
    "layout",
    FuzzLayout,
    {"H1=file1.G.static,H2=Hr',Hd=conj(D).static,timesS=t",
     "H1=G,H2=Hr.H*sqrt(p)./t.axes(D),Hd=complex(x[...,0],x[:,:,0:3,-1]),snrDb=pow2db(t(end))",
     "H1=G(:,1:2,3),H2=vertcat(A{:})*db2mag(-p.T),Hd=e,mirrorElements=vertcat(1,3)",
     "H1=horzcat(G,G),H2=s.H.axes(RND)*exp(2j)+1,Hd=none,userAntennas=2",
     "cascade=C.axes(DKNM)*p.axes(K),Hd=(D-n).static,split=nearest,subbands=1",
     "H1=none,H2=none,Hd=x.',drops=last,tuningIntervalS=1e-3"});

} // namespace
