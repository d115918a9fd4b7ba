// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-store.h"
#include "simulation.h"

#include "ns3/cloud-helper.h"
#include "ns3/overlay-catalog.h"
#include "ns3/overlay-conformance.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-observer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <set>

namespace ns3::overlay
{

namespace
{

using OperationsTest = SimulationTest;

class EveryOverlay : public SimulationTest, public testing::WithParamInterface<std::string>
{
};

} // namespace

TEST_P(EveryOverlay, AnswersLikeASortedSetAtAnySize)
{
    uint64_t seed = 1;
    for (const uint32_t size : {1, 2, 3, 4, 5, 11, 12, 37, 112, 300})
    {
        const int rounds = !SANITIZED ? 4 : size <= 12 ? 1 : 0;
        for (int round = 0; round < rounds; ++round, ++seed)
        {
            EXPECT_EQ(RunDataTrial(Catalog::CreateFactory(GetParam()), size, seed), "")
                << size << " peers, seed " << seed;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Operations,
                         EveryOverlay,
                         testing::ValuesIn(Catalog::GetNames()),
                         NameOfParameter);

TEST_F(OperationsTest, ArtAnswersLikeASortedSetWithAnyAttributes)
{
    const auto random = MakeUniform(5);
    for (uint64_t seed = 1; seed <= 40; ++seed)
    {
        ObjectFactory art = Catalog::CreateFactory("art");
        art.Set("Base", UintegerValue(std::array{2, 4, 16}[seed % 3]));
        art.Set("Fanout", UintegerValue(random->GetInteger(2, 7)));
        art.Set("LrtLevels", UintegerValue(random->GetInteger(1, 3)));
        art.Set("BucketConstant", StringValue(Concat(random->GetValue())));
        art.Set("ClusterSize", UintegerValue(random->GetInteger(1, 12)));
        art.Set("EqualWidth", StringValue(seed % 7 ? "false" : "true"));
        EXPECT_EQ(RunDataTrial(art, random->GetInteger(1, 400), seed), "") << seed;
    }
}

TEST_F(OperationsTest, ALateRepeatOfAnInsertDoesNotUndoADelete)
{
    Clock clock;
    Store store(clock);
    const Write insert{{1, 1}, {Seconds(10), 1}, true};
    store.Apply(insert);
    store.Apply({{1, 1}, {Seconds(20), 2}, false});
    store.Apply(insert);
    EXPECT_EQ(store.Count(EVERYTHING), 0U);
}

TEST_F(OperationsTest, AnOperationOnAPeerThatHasNotStartedFails)
{
    NodeContainer nodes;
    nodes.Create(1);
    CloudHelper().Install(nodes);
    ApplicationContainer peers = OverlayHelper("art").Install(nodes);
    peers.Start(Seconds(5));
    const Result result = Await([&](auto done) { PeerAt(peers, 0).Lookup(1, done); });
    EXPECT_EQ(result.status, Status::FAILED);
    EXPECT_CONTAINS(result.reason, "not running");
}

TEST_F(OperationsTest, BadConfigurationsNameTheirCause)
{
    NodeContainer bare;
    bare.Create(1);
    EXPECT_CONTAINS(ErrorOf([] { OverlayHelper("gnutella"); }), "unknown overlay 'gnutella'");
    EXPECT_CONTAINS(ErrorOf([] { OverlayHelper("art").SetAttribute("Base", UintegerValue(3)); }),
                    "Base must be 2|4|16");
    EXPECT_CONTAINS(
        ErrorOf([] { OverlayHelper("baton-star").SetAttribute("Fanout", UintegerValue(1)); }),
        "Fanout");
    EXPECT_CONTAINS(ErrorOf([] { OverlayHelper("art").Install(NodeContainer()); }),
                    "at least one node");
    EXPECT_CONTAINS(ErrorOf([&] { OverlayHelper("art").Install(bare); }), "no IPv4 address");
}

} // namespace ns3::overlay
