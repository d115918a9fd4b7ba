// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-trace.h"
#include "scratch-file.h"
#include "simulation.h"

#include "ns3/overlay-churn.h"
#include "ns3/string.h"

namespace ns3::overlay
{

namespace
{

using ChurnTest = SimulationTest;

TEST_F(ChurnTest, LifetimesHaveTheirMeanAndTheirRemainder)
{
    // A life met at a random moment has E[X^2] / 2E[X] left: 1, 3 and 2 means at our shapes.
    for (const auto& [name, left] :
         {std::pair{"exponential", 1.0}, {"weibull", 3.0}, {"pareto", 2.0}})
    {
        const auto churn = CreateObjectWithAttributes<OverlayChurn>("Lifetime", StringValue(name));
        churn->AssignStreams(1);
        constexpr int DRAWS = 40000;
        double whole = 0;
        double residual = 0;
        for (int i = 0; i < DRAWS; ++i)
        {
            whole += churn->DrawLifetime(false).GetMinutes() / 30 / DRAWS;
            residual += churn->DrawLifetime(true).GetMinutes() / 30 / DRAWS;
        }
        EXPECT_NEAR(whole, 1, 0.05) << name;
        EXPECT_NEAR(residual, left, 0.1 * left) << name;
    }
}

TEST_F(ChurnTest, ATraceIsSortedAndLosesOnlyRepeats)
{
    const ScratchFile file("\xef\xbb\xbfTime_s;Peer;Event\r\n2,5;a;Join\r\n1,5;a;CRASH\r\n2;a;"
                           "crash\r\n\r\n3;b;join\r\n");
    const ChurnTrace trace = ReadChurnTrace(file.path);
    ASSERT_EQ(trace.events.size(), 3U);
    EXPECT_EQ(trace.events[0].time, MilliSeconds(1500));
    EXPECT_EQ(trace.events[1].kind, ChurnTrace::JOIN);
    EXPECT_EQ(trace.upAtStart, (std::vector{true, false}));
    EXPECT_CONTAINS(trace.notes.back(), "ignored 1");
}

TEST_F(ChurnTest, ABadTraceNamesItsLine)
{
    EXPECT_CONTAINS(ScratchFile("time_s,peer,event\n1,a,crash\n2,a,nap\n").Failure(ReadChurnTrace),
                    ":3: the event 'nap'");
    EXPECT_CONTAINS(ScratchFile("time_s,peer,event\n-1,a,crash\n").Failure(ReadChurnTrace), ":2:");
    EXPECT_CONTAINS(ScratchFile("time_s,peer,event\n").Failure(ReadChurnTrace), "no events");
}

} // namespace

} // namespace ns3::overlay
