// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What the controller's log says of users who are not served, and of the mirror.

#include "pim-test-cell.h"

#include "ns3/log.h"

#include <iostream>
#include <sstream>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-reasons");

#ifdef NS3_LOG_ENABLE

constexpr uint16_t PROTOCOL = 0x88b5;

/** @return the log of five frames, in which the first so many users have data */
std::string
GetLog(TestCell& cell, uint32_t usersWithData, bool uplink = false)
{
    cell.Install();
    for (uint32_t user = 1; user <= usersWithData; ++user)
    {
        for (int packet = 0; packet < 8; ++packet)
        {
            cell.devices.Get(uplink ? user : 0)
                ->Send(Create<Packet>(1000),
                       cell.devices.Get(uplink ? 0 : user)->GetAddress(),
                       PROTOCOL);
        }
    }
    std::ostringstream text;
    std::streambuf* before = std::clog.rdbuf(text.rdbuf());
    LogComponentEnable("PimController", LOG_LEVEL_ALL);
    Simulator::Stop(MicroSeconds(4500));
    Simulator::Run();
    LogComponentDisable("PimController", LOG_LEVEL_ALL);
    std::clog.rdbuf(before);
    return text.str();
}

/** In each frame user 0 is served, and user 1 is not, for this reason. */
#define EXPECT_REASON(log, reason)                                                                 \
    do                                                                                             \
    {                                                                                              \
        const std::string text = (log);                                                            \
        NS_TEST_EXPECT_MSG_EQ(CountOccurrences(text,                                               \
                                               "user 1 (node " +                                   \
                                                   std::to_string(cell.users.Get(1)->GetId()) +    \
                                                   ") is not served" + (reason)),                  \
                              5,                                                                   \
                              text);                                                               \
        NS_TEST_EXPECT_MSG_EQ(CountOccurrences(text, "is not served"), 5, text);                   \
    } while (false)

PIM_TEST(g_suite, NoData, "A user without data")
{
    TestCell cell(MakeDiagonalHops({1, 1}));
    EXPECT_REASON(GetLog(cell, 1), ": no data");
}

PIM_TEST(g_suite, Weak, "A weak user is out of reach, gets no power, or too little to send with")
{
    // At 20 dB the water level is near 101, and a unit of SINR costs 1/amplitude².
    for (const auto& [amplitude, reason] :
         {std::pair{1e-3, "out of reach: the whole power gives an SINR of -40 dB"},
          {0.09, "no power from water-filling"},
          {0.1, "below the lowest MCS"}})
    {
        TestCell cell(MakeDiagonalHops({1, amplitude}));
        EXPECT_REASON(GetLog(cell, 2), std::string(" in the downlink: ") + reason);
    }
    TestCell cell(MakeDiagonalHops({1, 1e-3}));
    EXPECT_REASON(GetLog(cell, 2, true), " in the uplink: out of reach");
}

PIM_TEST(g_suite, Infeasible, "A user whose minimum rate costs more than the budget")
{
    TestCell cell(MakeDiagonalHops({1, 0.2}));
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(4));
    EXPECT_REASON(GetLog(cell, 2), " in the downlink: minimum rate infeasible");
}

PIM_TEST(g_suite, NotSelected, "A user whose turn has not come")
{
    PimMatrix direct(2, 1);
    direct(0, 0) = direct(1, 0) = 1;
    TestCell cell({{}, {}, direct});
    EXPECT_REASON(GetLog(cell, 2), " in the downlink: not selected, in favour of user 0");
}

PIM_TEST(g_suite, WaitsForMirror, "A user in the null of another's beam")
{
    PimHops hops{PimMatrix(2, 1), PimMatrix(2, 2), {}};
    hops.h1(0, 0) = hops.h1(1, 0) = hops.h2(0, 0) = hops.h2(0, 1) = hops.h2(1, 0) = 1;
    hops.h2(1, 1) = -1;
    TestCell cell(hops);
    const std::string log = GetLog(cell, 2);
    // log2(1 + 400)
    EXPECT_REASON(
        log,
        " in the downlink: waiting for the mirror: turned to it, the mirror would give 8.65");
    NS_TEST_EXPECT_MSG_EQ(CountOccurrences(log, "the mirror is retuned for user 0"), 1, log);
    NS_TEST_EXPECT_MSG_EQ(CountOccurrences(log, "not retuned: the next tuning is due at +10ms"),
                          4,
                          log);
}

PIM_TEST(g_suite, NoEstimate, "A user whose pilots are far below the noise")
{
    TestCell cell(MakeDiagonalHops({1}));
    cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    cell.pim.SetControllerAttribute("PilotBoostDb", DoubleValue(-100));
    const std::string log = GetLog(cell, 1);
    NS_TEST_EXPECT_MSG_GT(CountOccurrences(log, "is not served in the downlink: no estimate"),
                          0,
                          log);
    NS_TEST_EXPECT_MSG_EQ(CountOccurrences(log, "not retuned: the cell has no mirror that is on"),
                          1,
                          log);
}

PIM_TEST(g_suite, Tunings, "Each mode says what it did with the mirror")
{
    for (const auto& [mode, line] : {std::pair{"Fixed", "not retuned: MirrorMode is Fixed"},
                                     {"Random", "is retuned: random phases"},
                                     {"Codebook", "no user is served until the mirror's training"},
                                     {"Codebook", "is retuned for user 0: the best beam"}})
    {
        TestCell cell(DrawHops(1, 1, 4));
        cell.pim.SetControllerAttribute("MirrorMode", StringValue(mode));
        const std::string log = GetLog(cell, 1);
        NS_TEST_EXPECT_MSG_EQ(CountOccurrences(log, line), 1, log);
    }
}

#endif // NS3_LOG_ENABLE

} // namespace

} // namespace ns3
