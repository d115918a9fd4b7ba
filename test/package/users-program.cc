// SPDX-License-Identifier: GPL-2.0-only

// A user's program, which test/cli/test_package.py builds against the installed package. The
// environment variable CASE chooses a network, or a mistake.

#include "ns3/art-overlay-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/point-to-point-helper.h"

#include <cstdlib>
#include <fstream>
#include <iostream>

using namespace ns3;
using namespace ns3::overlay;

namespace
{

/** A star whose delays come from a stream that nobody has assigned. */
NodeContainer
BuildRandomStar(uint32_t size, const Time& longest)
{
    NodeContainer hosts(size);
    const NodeContainer hub(1);
    InternetStackHelper().Install(NodeContainer(hosts, hub));
    const auto random = CreateObject<UniformRandomVariable>();
    Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.252");
    for (uint32_t i = 0; i < size; ++i)
    {
        PointToPointHelper link;
        link.SetChannelAttribute("Delay",
                                 TimeValue(Seconds(longest.GetSeconds() * random->GetValue())));
        addresses.Assign(link.Install(hosts.Get(i), hub.Get(0)));
        addresses.NewNetwork();
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    return hosts;
}

/** Its stream of tasks never ends. */
class Endless : public Workload
{
  public:
    std::shared_ptr<const RecordSet> GetRecords() const override
    {
        return std::make_shared<RecordList>();
    }

    Key GetMaxKey() const override
    {
        return 1000;
    }

    Tasks Draw(Phase) const override
    {
        return {[] { return std::optional(Task()); }, 5};
    }
};

} // namespace

int
main(int argc, char* argv[])
{
    const char* chosen = std::getenv("CASE");
    const std::string which = chosen ? chosen : "star";
    std::cout << "a line of the user's own\n";
    Time latency = MilliSeconds(10);
    std::string input;
    OverlayExperiment experiment("users-program");
    // The flag of the built-in network has made way.
    experiment.AddValue(which == "taken" ? "peers" : "latency", "of the longest link", latency);
    experiment.AddInput("notes", "any file", input);
    experiment.SetDefault("ns3::PointToPointNetDevice::DataRate", "100Mbps");
    std::optional<OverlayTopologyHelper> cloud;
    Ptr<NetDevice> kept;
    experiment.SetNetwork([&](const auto& simulation) -> OverlayExperiment::Network {
        if (which == "cloud" || which == "no-delays")
        {
            const NodeContainer hosts(simulation.hosts);
            cloud.emplace(MakeCloud(MilliSeconds(20)), OverlayTopologyHelper::PATHS);
            cloud->Install(hosts);
            return {hosts, which == "cloud" ? cloud->GetDelays() : nullptr};
        }
        if (which == "stop")
        {
            Simulator::Stop(MilliSeconds(5));
        }
        const NodeContainer hosts =
            which == "no-ip" ? NodeContainer(simulation.hosts)
                             : BuildRandomStar(which == "few" ? 3 : simulation.hosts, latency);
        if (which == "pcap")
        {
            kept = hosts.Get(0)->GetDevice(1);
            PointToPointHelper().EnablePcap(simulation.prefix, kept);
        }
        return hosts;
    });
    experiment.SetEndCallback([](const auto& simulation, const OverlayPopulation& population) {
        std::ofstream(simulation.prefix + ".txt") << population.CountMembers();
    });
    if (which == "endless")
    {
        experiment.SetWorkload([](uint32_t) { return std::make_shared<Endless>(); });
    }
    if (which == "early")
    {
        CreateObject<Node>();
    }
    return experiment.Run(argc, argv);
}
