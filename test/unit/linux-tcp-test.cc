// SPDX-License-Identifier: GPL-2.0-only

#include "../../examples/overlay-tcp-exchanges.h"
#include "simulation.h"

#include "ns3/overlay-linux-tcp.h"

namespace ns3::overlay
{

namespace
{

using LinuxTcpTest = SimulationTest;

// The expected means were measured on Linux; see doc/transports.rst.

TEST_F(LinuxTcpTest, TakesAsLongAsLinuxWithoutLoss)
{
    UseLinuxTcp();
    for (const auto& [exchanges, expected] : {std::pair(Exchanges{32000, 50, 100, 0, 3, 10}, 202.6),
                                              {{112000, 50, 100, 0, 3, 10}, 403.1},
                                              {{112000, 50, 100, 0, 0, 30}, 111.7},
                                              {{32000, 50, 0.256, 0, 3, 8}, 1190.4},
                                              {{64000, 30, 100, 0, 0.4, 10}, 122.4},
                                              {{1600000, 50, 100, 0, 0, 10}, 725.2}})
    {
        EXPECT_NEAR(TimeExchanges(exchanges, 1), expected, 0.1 * expected);
    }
}

TEST_F(LinuxTcpTest, TakesAsLongAsLinuxWithLoss)
{
    UseLinuxTcp();
    for (const auto& [exchanges, expected] : {std::pair(Exchanges{80, 50, 100, 0.02, 1, 20}, 110.7),
                                              {{8000, 25, 5, 0.03, 1, 40}, 115.8},
                                              {{32000, 50, 10, 0.02, 3, 15}, 371.9}})
    {
        EXPECT_NEAR(TimeExchanges(exchanges, 30), expected, 0.2 * expected);
    }
}

TEST_F(LinuxTcpTest, OpensConnectionsAsQuicklyAsLinux)
{
    UseLinuxTcp();
    EXPECT_NEAR(TimeExchanges({32000, 50, 100, 0, 0, 0}, 1), 302.7, 3);
    EXPECT_NEAR(TimeExchanges({80, 50, 100, 0.1, 0, 0}, 1000), 525.9, 0.2 * 525.9);
}

TEST_F(LinuxTcpTest, AHandshakeSurvivesTheRepeatedSynsOfALongPath)
{
    UseLinuxTcp();
    for (int oneWayMs = 1000; oneWayMs <= 6000; oneWayMs += 250)
    {
        const Exchanges first{80, 1.0 * oneWayMs, 100, 0, 0, 0};
        EXPECT_NEAR(TimeExchanges(first, 1), 4 * oneWayMs, 1);
    }
}

TEST_F(LinuxTcpTest, AProgramThatDoesNotAskKeepsItsWindowThroughPauses)
{
    EXPECT_FALSE(IsLinuxTcpUsed());
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    EXPECT_LT(TimeExchanges({32000, 50, 100, 0, 3, 10}, 1), 150);
}

TEST_F(LinuxTcpTest, LeavesWhatTheUserHasSet)
{
    // With segments of 536 bytes, the initial window holds only a part of the answer.
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(536));
    UseLinuxTcp();
    EXPECT_NEAR(TimeExchanges({10000, 50, 100, 0, 3, 3}, 1), 200, 5);
    EXPECT_TRUE(IsLinuxTcpUsed());
    Config::SetDefault("ns3::TcpL4Protocol::SocketType", StringValue("ns3::TcpNewReno"));
    EXPECT_FALSE(IsLinuxTcpUsed());
}

} // namespace

} // namespace ns3::overlay
