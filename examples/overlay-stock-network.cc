// SPDX-License-Identifier: GPL-2.0-only

// Compares overlays on a network built with stock helpers: two CSMA LANs, and a point-to-point link
// between their routers. It takes the flags of overlay-compare, and writes the same results.

#include "ns3/art-overlay-module.h"
#include "ns3/core-module.h"
#include "ns3/csma-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    Time delay = MilliSeconds(30);
    OverlayExperiment experiment("two-lans");
    experiment.AddValue("wanDelay", "of the link between the LANs", delay);
    experiment.SetDefault("peers", "40");
    experiment.SetDefault("recordsPerPeer", "20");
    experiment.SetNetwork([&delay](const OverlayExperiment::Simulation& simulation) {
        NodeContainer hosts(simulation.hosts);
        const NodeContainer routers(2);
        InternetStackHelper().Install(NodeContainer(hosts, routers));
        NodeContainer lans[]{routers.Get(0), routers.Get(1)};
        for (uint32_t i = 0; i < hosts.GetN(); ++i)
        {
            lans[i % 2].Add(hosts.Get(i));
        }
        CsmaHelper lan;
        lan.SetChannelAttribute("DataRate", StringValue("1Gbps"));
        PointToPointHelper wan;
        wan.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
        wan.SetChannelAttribute("Delay", TimeValue(delay));
        Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(lan.Install(lans[0]));
        Ipv4AddressHelper("10.2.0.0", "255.255.0.0").Assign(lan.Install(lans[1]));
        Ipv4AddressHelper("10.3.0.0", "255.255.0.0").Assign(wan.Install(routers));
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
        return hosts;
    });
    return experiment.Run(argc, argv);
}
