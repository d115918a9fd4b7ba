// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-outages.h"
#include "simulation.h"

namespace ns3::overlay
{

namespace
{

class OutagesTest : public SimulationTest
{
  protected:
    /** The routers x, y and z form a ring, and p, q and r each hang on x. */
    Outages Find(const std::set<std::string>& sites = {"x", "y", "z", "p", "q", "r"}) const
    {
        Topology topology;
        topology.names = {"x", "y", "z", "p", "q", "r"};
        topology.links = {{0, 1, 0}, {1, 2, 0}, {2, 0, 0}, {0, 3, 0}, {0, 4, 0}, {0, 5, 0}};
        return {topology, sites, m_events};
    }

    double Longest(const std::vector<Outage>& partitions = {}) const
    {
        return Find().FindLongest(partitions, Seconds(5)).GetSeconds();
    }

    /** Takes down the link between x and a router. */
    void Fail(const char* router, double begin, double end)
    {
        m_events.push_back({Seconds(end), router, "x", true});
        m_events.push_back({Seconds(begin), "x", router, false});
    }

    std::vector<LinkEvent> m_events;
};

TEST_F(OutagesTest, OnlyTheTimeWithoutAnyRouteCounts)
{
    Fail("y", 10, 500);
    EXPECT_EQ(Longest(), 0);
    Fail("z", 470, 900);
    EXPECT_EQ(Longest(), 30);
    EXPECT_FALSE(Find().LeavesCut());
}

TEST_F(OutagesTest, ARouterWithoutHostsIsNotMissed)
{
    Fail("p", 10, 500);
    EXPECT_EQ(Find({"x", "y"}).FindLongest({}, Seconds(5)), Time(0));
    EXPECT_EQ(Find({"p", "y"}).FindLongest({}, Seconds(5)), Seconds(490));
}

TEST_F(OutagesTest, CutsCountAsOneOnlyIfTheyAreClose)
{
    Fail("p", 10, 20);
    Fail("p", 30, 40);
    EXPECT_EQ(Longest(), 10);
    Fail("p", 41, 50);
    EXPECT_EQ(Longest(), 20);
}

TEST_F(OutagesTest, OverlappingCutsAddUpForTheHostsThatTheyKeepApart)
{
    Fail("p", 0, 50);
    Fail("q", 40, 90);
    Fail("r", 80, 130);
    // Always some host is cut off, but p reaches q from 90 s on, and r between 50 and 80 s.
    EXPECT_EQ(Longest(), 90);
    EXPECT_EQ(Longest({{Seconds(45), Seconds(85)}}), 130);
}

TEST_F(OutagesTest, PartitionsAddUpWhereTheyOverlap)
{
    EXPECT_EQ(Longest({{Seconds(100), Seconds(130)}, {Seconds(10), Seconds(30)}}), 30);
    EXPECT_EQ(Longest({{Seconds(20), Seconds(70)}, {Seconds(10), Seconds(30)}}), 60);
}

TEST_F(OutagesTest, ACutThatNeverHealsIsToldApart)
{
    m_events.push_back({Seconds(10), "x", "y", false});
    EXPECT_FALSE(Find().LeavesCut());
    m_events.push_back({Seconds(900), "x", "p", false});
    EXPECT_TRUE(Find().LeavesCut());
    Fail("q", 950, 970);
    EXPECT_TRUE(Find().LeavesCut());
    EXPECT_EQ(Longest(), 20);
}

} // namespace

} // namespace ns3::overlay
