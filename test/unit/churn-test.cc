// SPDX-License-Identifier: GPL-2.0-only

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

} // namespace

} // namespace ns3::overlay
