// SPDX-License-Identifier: GPL-2.0-only

#include "simulation.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-key-distribution.h"
#include "ns3/overlay-observer.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/string.h"

namespace ns3::overlay
{

namespace
{

using TracingTest = SimulationTest;

} // namespace

TEST_F(TracingTest, AProgramTracesOnItsOwnNetworkWhoseDelaysAreUnknown)
{
    NodeContainer nodes;
    nodes.Create(8);
    InternetStackHelper().Install(nodes);
    SimpleNetDeviceHelper lan;
    lan.SetChannelAttribute("Delay", StringValue("5ms"));
    Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(lan.Install(nodes));
    const auto records = CreateObject<OverlayKeyDistribution>()->Generate(80);
    OverlayHelper helper("chord");
    helper.SetRecords(records);
    const ApplicationContainer peers = helper.Install(nodes);
    OverlayObserver observer(peers, records);
    observer.Trace(TraceSelection::Parse("lookup:2"));

    const auto lookUp = [&](uint32_t owner) {
        const Key key = PeerAt(peers, owner).GetRange().begin.key + 1;
        return Await([&](auto done) { PeerAt(peers, 0).Lookup(key, done); });
    };
    lookUp(0);
    const Result second = lookUp(5);
    lookUp(7);

    const std::vector<TracedOperation> traces = observer.GetTraces();
    ASSERT_EQ(traces.size(), 1U);
    EXPECT_EQ(traces[0].id, second.id);
    Time time = second.start;
    std::map<StepKind, uint32_t> counts;
    for (const TracedStep& step : traces[0].steps)
    {
        EXPECT_EQ(std::exchange(time, step.end), step.start);
        EXPECT_GE(step.end - step.start, MilliSeconds(step.kind == StepKind::HANDSHAKE ? 10 : 5));
        EXPECT_EQ(step.what.find("more than"), std::string::npos) << step.what;
        ++counts[step.kind];
    }
    EXPECT_EQ(time, second.start + second.latency);
    EXPECT_EQ(counts[StepKind::MESSAGE], second.hops + 1);
    EXPECT_GT(counts[StepKind::HANDSHAKE], 0U);
}

} // namespace ns3::overlay
