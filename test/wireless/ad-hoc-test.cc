// SPDX-License-Identifier: GPL-2.0-only

// Overlays on ad hoc Wi-Fi.

#include "crash-and-rejoin.h"

#include "ns3/aodv-helper.h"
#include "ns3/double.h"
#include "ns3/dsdv-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/string.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::overlay
{

namespace
{

/** How long the routing protocols get before the overlay starts, in seconds. */
constexpr int64_t WARM_UP = 30;

/** A square of 802.11g hosts, which hear their neighbours in the grid but not all the others. */
NodeContainer
BuildGrid(uint32_t width, const Ipv4RoutingHelper& routing)
{
    NodeContainer nodes(width * width);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(30),
                                  "DeltaY",
                                  DoubleValue(30),
                                  "GridWidth",
                                  UintegerValue(width));
    mobility.Install(nodes);

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211g);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("ErpOfdmRate12Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    return nodes;
}

class AdHoc : public SimulationTest, public testing::WithParamInterface<std::string>
{
};

TEST_P(AdHoc, APeerRejoinsUnderOlsr)
{
    ExpectCrashAndRejoin(GetParam(), BuildGrid(3, OlsrHelper()), Seconds(WARM_UP));
}

TEST_P(AdHoc, APeerRejoinsUnderAodv)
{
    ExpectCrashAndRejoin(GetParam(), BuildGrid(3, AodvHelper()), Seconds(WARM_UP));
}

TEST_P(AdHoc, APeerRejoinsUnderDsdv)
{
    ExpectCrashAndRejoin(GetParam(), BuildGrid(3, DsdvHelper()), Seconds(WARM_UP));
}

INSTANTIATE_TEST_SUITE_P(Dynamic, AdHoc, testing::ValuesIn(DynamicOverlays()), NameOfParameter);

using Bursts = SimulationTest;

TEST_F(Bursts, RepairDoesNotStallQueries)
{
    const NodeContainer nodes = BuildGrid(5, OlsrHelper());
    // Whether hidden hosts lose each other's ARP requests is chance, and must not depend on earlier
    // tests.
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        WifiHelper().AssignStreams(nodes.Get(i)->GetDevice(0), 2000 + 100 * i);
    }
    InternetStackHelper().AssignStreams(nodes, 100);
    OlsrHelper().AssignStreams(nodes, 500);
    OverlayHelper helper("art");
    helper.SetAttribute("Repair", BooleanValue(true));
    helper.SetAttribute("Replicas", UintegerValue(3));
    helper.SetRecords(CreateObject<OverlayKeyDistribution>()->Generate(250, 0));
    helper.AssignStreams(1000, nodes.GetN());
    ApplicationContainer peers = helper.Install(nodes);
    peers.Start(Seconds(WARM_UP));
    RunFor(Seconds(WARM_UP + 10));

    std::vector<double> seconds;
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        PeerAt(peers, i).Range(i * 30000000, i * 30000000 + 80000000, [&](const Result& result) {
            EXPECT_EQ(result.status, Status::OK) << result.reason;
            seconds.push_back(result.latency.GetSeconds());
        });
        RunFor(Seconds(1));
    }
    RunFor(Seconds(30));
    ASSERT_EQ(seconds.size(), nodes.GetN());
    std::sort(seconds.begin(), seconds.end());
    EXPECT_LT(seconds[seconds.size() / 2], 0.2);
    RecordProperty("median_s", std::to_string(seconds[seconds.size() / 2]));
}

} // namespace

} // namespace ns3::overlay
