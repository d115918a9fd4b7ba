// SPDX-License-Identifier: GPL-2.0-only

// An overlay on a mobile ad hoc network: pedestrians with 802.11g, and OLSR or AODV beneath. One
// of them crashes and joins again, while all go on making range queries.

#include "ns3/aodv-module.h"
#include "ns3/art-overlay-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/olsr-module.h"
#include "ns3/wifi-module.h"

#include <iostream>

using namespace ns3;

namespace
{

void
InstallMobility(const NodeContainer& nodes, double side)
{
    const StringValue anywhere(overlay::Concat("ns3::UniformRandomVariable[Max=", side, "]"));
    const auto places =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X", anywhere, "Y", anywhere);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                              "Speed",
                              StringValue("ns3::UniformRandomVariable[Min=0.5|Max=1.5]"),
                              "PositionAllocator",
                              PointerValue(places));
    mobility.Install(nodes);
}

NetDeviceContainer
InstallWifi(const NodeContainer& nodes)
{
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211g);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("ErpOfdmRate12Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

void
Query(Ptr<OverlayApplication> peer, overlay::Key low)
{
    if (peer->IsMember())
    {
        peer->Range(low, low + 100000000);
    }
}

void
Rejoin(Ptr<OverlayApplication> peer, Ipv4Address bootstrap)
{
    peer->Join(bootstrap);
}

} // namespace

int
main(int argc, char* argv[])
try
{
    std::string name = "art";
    std::string routing = "olsr";
    uint32_t size = 16;
    double side = 100;
    CommandLine cmd(__FILE__);
    cmd.AddValue("overlay", "The overlay to install", name);
    cmd.AddValue("routing", "olsr or aodv", routing);
    cmd.AddValue("peers", "How many", size);
    cmd.AddValue("side", "Of the square in which they walk, in metres", side);
    cmd.Parse(argc, argv);
    overlay::Require(routing == "olsr" || routing == "aodv", "--routing must be olsr or aodv");
    overlay::Require(size >= 2 && side > 0, "--peers must be at least 2, and --side above 0");

    const NodeContainer nodes(size);
    InstallMobility(nodes, side);
    const NetDeviceContainer devices = InstallWifi(nodes);
    InternetStackHelper stack;
    routing == "olsr" ? stack.SetRoutingHelper(OlsrHelper()) : stack.SetRoutingHelper(AodvHelper());
    stack.Install(nodes);
    Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);

    const auto records = CreateObject<OverlayKeyDistribution>()->Generate(uint64_t{20} * size);
    OverlayHelper helper(name);
    helper.SetAttribute("Repair", BooleanValue(true));
    helper.SetAttribute("Replicas", UintegerValue(3));
    helper.SetRecords(records);
    ApplicationContainer peers = helper.Install(nodes);
    peers.Start(Seconds(20)); // OLSR has found its routes by then
    OverlayObserver observer(peers, records);

    const auto peerAt = [&peers](uint32_t i) {
        return DynamicCast<OverlayApplication>(peers.Get(i));
    };
    for (uint32_t i = 0; i < 100; ++i)
    {
        Simulator::Schedule(Seconds(30 + i), &Query, peerAt(i % size), i * overlay::Key{9000000});
    }
    Simulator::Schedule(Seconds(50), &OverlayApplication::Crash, peerAt(1));
    Simulator::Schedule(Seconds(100), &Rejoin, peerAt(1), peerAt(0)->GetAddress());
    Simulator::Stop(Seconds(200));
    Simulator::Run();

    std::vector<Time> latencies;
    uint32_t queries = 0;
    for (const overlay::OperationStatistics& each : observer.GetOperations())
    {
        queries += each.operation == overlay::Operation::RANGE;
        if (each.operation == overlay::Operation::RANGE && each.status == overlay::Status::OK)
        {
            latencies.push_back(each.latency);
        }
    }
    std::sort(latencies.begin(), latencies.end());
    std::cout << latencies.size() << " of " << queries << " range queries ended ok";
    if (!latencies.empty())
    {
        std::cout << ", with a median of " << latencies[latencies.size() / 2].As(Time::MS);
    }
    std::cout << "; " << observer.GetOverlay().peers << " peers are members\n";
    for (const std::string& fault : observer.GetFaults())
    {
        std::cout << "fault: " << fault << '\n';
    }
    Simulator::Destroy();
    return !latencies.empty() && observer.GetFaults().empty() ? 0 : 1;
}

catch (const overlay::Error& error)
{
    std::cerr << "overlay-manet: " << error.what() << '\n';
    Simulator::Destroy();
    return 1;
}
