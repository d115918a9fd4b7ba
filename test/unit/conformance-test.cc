// SPDX-License-Identifier: GPL-2.0-only

#include "simulation.h"

#include "ns3/overlay-catalog.h"
#include "ns3/overlay-conformance.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"

#include <cstdlib>

namespace ns3::overlay
{

namespace
{

class Faults : public SimulationTest, public testing::WithParamInterface<std::string>
{
};

/** The seeds in OVERLAY_SEEDS, which is FIRST or FIRST-LAST, or else the usual ones. */
std::pair<uint64_t, uint64_t>
Seeds(uint64_t usual)
{
    const char* text = std::getenv("OVERLAY_SEEDS");
    if (!text)
    {
        return {1, usual};
    }
    char* rest = nullptr;
    const uint64_t first = std::strtoull(text, &rest, 10);
    return {first, *rest == '-' ? std::strtoull(rest + 1, nullptr, 10) : first};
}

} // namespace

/** "art_with_chord" stands for ART with clusters of Chord. */
const std::string CLUSTERS = "art_with_";

TEST_P(Faults, AnswersStayRightAndInvariantsReturn)
{
    const bool nested = GetParam().rfind(CLUSTERS, 0) == 0;
    ObjectFactory factory = Catalog::CreateFactory(nested ? "art" : GetParam());
    if (nested)
    {
        factory.Set("ClusterOverlay", StringValue(GetParam().substr(CLUSTERS.size())));
    }
    const auto [first, last] = Seeds(30);
    uint64_t endedEarly = 0;
    for (uint64_t seed = first; seed <= last; ++seed)
    {
        bool severed = false;
        EXPECT_EQ(RunFaultTrial(factory, seed, &severed), "") << "replay with OVERLAY_SEEDS=" << seed;
        endedEarly += severed;
        EXPECT_EQ(nested ? RunDataTrial(factory, 1 + seed % 30 * 9, seed) : "", "")
            << "seed " << seed;
    }
    // A trial that ends early checks little, so that must stay the exception.
    EXPECT_LE(endedEarly, 2 + (last - first) / 20);
    RecordProperty("ended_early", std::to_string(endedEarly));
}

using PastFaults = SimulationTest;

TEST_F(PastFaults, StayMended)
{
    ObjectFactory art = Catalog::CreateFactory("art");
    art.Set("ClusterOverlay", StringValue("chord"));
    // Both halves of a long partition became whole again, and never met.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("skip-graph"), 184), "");
    // A joiner served its range while its giver's witnesses, who had not heard of it, gave that
    // away.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("lprs-chord"), 170), "");
    // Records were not restored, because their interval began in a hole.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("art-tuned"), 267), "");
    // The last addresses of the other side of a partition went with a peer that left.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("baton-star"), 13), "");
    // The wait for lost records ran out while their new owner could not take them.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("baton-star"), 84), "");
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("baton-star"), 110), "");
    // Gossip kept reviving a dead peer's claim, so its range was never taken over.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("art"), 2731), "");
    // A peer that a partition had left alone took itself for the last one, and left with its
    // records.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("chord"), 1856), "");
    // After many crashes, the only link to the other survivors was a distant peer's.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("art-tuned"), 4292), "");
    // A peer that had lost its place knew only entrances that were gone.
    EXPECT_EQ(RunFaultTrial(Catalog::CreateFactory("baton-star"), 5182), "");
    // Restored records came just after the wait for them had ended.
    EXPECT_EQ(RunFaultTrial(art, 1933), "");
    // A joiner kept landing beyond its cluster's border.

    EXPECT_EQ(RunFaultTrial(art, 165), "");
}

INSTANTIATE_TEST_SUITE_P(Random, Faults, testing::ValuesIn(DynamicOverlays()), NameOfParameter);
INSTANTIATE_TEST_SUITE_P(Clusters,
                         Faults,
                         testing::Values(CLUSTERS + "chord", CLUSTERS + "skip-graph"),
                         NameOfParameter);

} // namespace ns3::overlay
