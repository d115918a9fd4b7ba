// SPDX-License-Identifier: GPL-2.0-only

// Overlays on a mobile ad hoc network: pedestrians with 802.11g, and OLSR or AODV beneath. One peer
// crashes during the queries, and FlowMonitor shows what the network does to the peers' packets.

#include "ns3/aodv-module.h"
#include "ns3/art-overlay-module.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-module.h"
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

/** Sums up the flows from and to the peers' port, and so leaves the routing protocol's out. */
void
PrintFlows(const std::string& overlay, FlowMonitorHelper& monitors, uint16_t port)
{
    const auto classifier = DynamicCast<Ipv4FlowClassifier>(monitors.GetClassifier());
    uint64_t sent = 0;
    uint64_t arrived = 0;
    Time delays;
    for (const auto& [id, flow] : monitors.GetMonitor()->GetFlowStats())
    {
        const Ipv4FlowClassifier::FiveTuple ends = classifier->FindFlow(id);
        if (ends.sourcePort == port || ends.destinationPort == port)
        {
            sent += flow.txPackets;
            arrived += flow.rxPackets;
            delays += flow.delaySum;
        }
    }
    std::cout << overlay << ": " << arrived << " of the peers' " << sent
              << " packets arrived, after "
              << delays.GetSeconds() * 1000 / std::max<double>(1, arrived) << " ms on average\n\n";
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string protocol = "olsr";
    double side = 100;
    OverlayExperiment experiment("overlay-manet");
    experiment.AddValue("protocol", "that finds the routes: olsr or aodv", protocol);
    experiment.AddValue("side", "of the square in which the hosts walk, in metres", side);
    experiment.SetDefault("overlays", "art,chord");
    experiment.SetDefault("peers", "16");
    experiment.SetDefault("recordsPerPeer", "20");
    experiment.SetDefault("replicas", "3");
    experiment.SetDefault("repair", "true"); // the experiment does not know of the crash below
    experiment.SetDefault("lookups", "50");
    experiment.SetDefault("ranges", "50");
    experiment.SetDefault("duration", "100s");

    const auto build = [&](const OverlayExperiment::Simulation& simulation) {
        overlay::Require(protocol == "olsr" || protocol == "aodv",
                         "--protocol must be olsr or aodv");
        overlay::Require(side > 0, "--side must be above 0");
        NodeContainer hosts(simulation.hosts);
        InstallMobility(hosts, side);
        const NetDeviceContainer devices = InstallWifi(hosts);
        InternetStackHelper stack;
        protocol == "olsr" ? stack.SetRoutingHelper(OlsrHelper())
                           : stack.SetRoutingHelper(AodvHelper());
        stack.Install(hosts);
        Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
        return hosts;
    };
    experiment.SetNetwork(build, Seconds(20)); // OLSR has found its routes by then

    FlowMonitorHelper monitors;
    UintegerValue port;
    experiment.SetBeginCallback([&](const auto&, OverlayPopulation& population) {
        monitors.InstallAll();
        const Ptr<Node> victim = population.GetHosts().back();
        population.PeerOn(victim)->GetAttribute("Port", port);
        overlay::After(Seconds(10), [&population, victim] { population.Depart(victim, false); });
    });
    experiment.SetEndCallback([&](const OverlayExperiment::Simulation& simulation, const auto&) {
        monitors.SerializeToXmlFile(simulation.prefix + "-flows.xml", false, false);
        PrintFlows(simulation.overlay, monitors, port.Get());
    });
    return experiment.Run(argc, argv);
}
