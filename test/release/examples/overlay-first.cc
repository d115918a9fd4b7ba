// SPDX-License-Identifier: GPL-2.0-only

// A small ART overlay: one peer stores a record, and another finds it. Copy this to scratch/.

#include "ns3/art-overlay-module.h"
#include "ns3/core-module.h"
#include "ns3/network-module.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(200);
    CloudHelper cloud;
    cloud.SetChannelAttribute("Delay", StringValue("15ms"));
    cloud.Install(nodes);

    OverlayHelper art("art");
    art.SetRecords(CreateObject<OverlayKeyDistribution>()->Generate(20000));
    ApplicationContainer peers = art.Install(nodes);
    auto writer = DynamicCast<OverlayApplication>(peers.Get(0));
    auto reader = DynamicCast<OverlayApplication>(peers.Get(199));

    bool found = false;
    writer->Insert({500000000, 42}, [&](const overlay::Result&) {
        reader->Range(500000000, 510000000, [&](const overlay::Result& result) {
            std::cout << result.status << ": " << result.records.size() << " records in "
                      << result.hops << " hops and " << result.latency.As(Time::MS) << '\n';
            found = !result.records.empty() && result.records.front().id == 42;
        });
    });

    Simulator::Run();
    Simulator::Destroy();
    return found ? 0 : 1;
}
