// SPDX-License-Identifier: GPL-2.0-only

// An overlay on a network built with stock helpers: two CSMA LANs and a point-to-point link.

#include "ns3/art-overlay-module.h"
#include "ns3/core-module.h"
#include "ns3/csma-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string name = "art";
    CommandLine cmd(__FILE__);
    cmd.AddValue("overlay", "The overlay to install", name);
    cmd.Parse(argc, argv);

    NodeContainer west;
    NodeContainer east;
    west.Create(12);
    east.Create(12);
    const NodeContainer nodes(west, east);
    InternetStackHelper().Install(nodes);

    CsmaHelper lan;
    lan.SetChannelAttribute("DataRate", StringValue("100Mbps"));
    PointToPointHelper wan;
    wan.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    wan.SetChannelAttribute("Delay", StringValue("30ms"));
    Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(lan.Install(west));
    Ipv4AddressHelper("10.1.2.0", "255.255.255.0").Assign(lan.Install(east));
    Ipv4AddressHelper("10.1.3.0", "255.255.255.0").Assign(wan.Install(west.Get(0), east.Get(0)));
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();

    const auto records = CreateObject<OverlayKeyDistribution>()->Generate(2400);
    OverlayHelper helper(name);
    helper.SetRecords(records);
    const ApplicationContainer peers = helper.Install(nodes);
    OverlayObserver observer(peers, records);

    for (uint32_t i = 0; i < peers.GetN(); ++i)
    {
        DynamicCast<OverlayApplication>(peers.Get(i))->Range(i * 40000000, i * 40000000 + 80000000);
    }
    Simulator::Stop(Minutes(1));
    Simulator::Run();

    uint32_t right = 0;
    for (const overlay::OperationStatistics& query : observer.GetOperations())
    {
        right += query.status == overlay::Status::OK && !query.wrong;
    }
    std::cout << right << " of " << peers.GetN() << " range queries were answered correctly\n";
    Simulator::Destroy();
    return right == peers.GetN() ? 0 : 1;
}
