// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Channel files in CSV, and layouts.

#include "pim-fuzz.h"

#include "ns3/pim-channel-file.h"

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

void
FuzzLayout(const std::string& bytes)
{
    static const std::string path = GetFuzzFolder().Write(
        "layout.csv",
        "drop,link,row,col,re,im\n0,G,0,0,1,1\n0,G,1,0,2,1\n0,Hr,0,0,3,1\n0,Hr,1,0,4,1\n"
        "1,Hr,0,0,5,1\n1,Hr,1,0,6,1\n0,D,0,0,2,0\n0,t,0,0,1,0\n1,t,0,0,2,0\n");
    CheckRoundTrip(ReadChannels(path, bytes));
}

const std::string SPREADSHEET =
    "Title\r\nLink;Row;Col;Re;Im\r\n\"H1\";1;1;0,5;-1\r\nh2;1;1;2;1e-3\r\n";

const FuzzTarget g_csv(
    "csv",
    FuzzCsv,
    {SPREADSHEET,
     Widen(SPREADSHEET, 2),
     "drop,timeS,subband,link,row,col,re,im\n0,0,0,Hd,0,0,1,2\n1,0.5,0,Hd,0,0,3,4\n"});
const FuzzTarget g_layout("layout", FuzzLayout, {"H1=G.static,H2=Hr',Hd=conj(D).static,timesS=t"});

} // namespace
