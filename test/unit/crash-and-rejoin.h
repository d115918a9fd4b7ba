// SPDX-License-Identifier: GPL-2.0-only

#ifndef CRASH_AND_REJOIN_H
#define CRASH_AND_REJOIN_H

#include "simulation.h"

#include "ns3/boolean.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-key-distribution.h"
#include "ns3/overlay-observer.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

/** Installs an overlay on any network, crashes one peer, and has it join again. */
inline void
ExpectCrashAndRejoin(const std::string& overlay, const NodeContainer& nodes, const Time& start)
{
    const uint32_t size = nodes.GetN();
    const auto records = CreateObject<OverlayKeyDistribution>()->Generate(10 * size, 0);
    OverlayHelper helper(overlay);
    helper.SetAttribute("Repair", BooleanValue(true));
    helper.SetAttribute("Replicas", UintegerValue(3));
    helper.SetRecords(records);
    helper.AssignStreams(1000, size);
    ApplicationContainer peers = helper.Install(nodes);
    peers.Start(start);
    OverlayObserver observer(peers, records);
    const auto expectAllRecords = [&](uint32_t origin, uint32_t members) {
        for (int wait = 0; wait == 0 || (wait < 30 && !observer.Audit().empty()); ++wait)
        {
            RunFor(Seconds(20));
        }
        EXPECT_EQ(observer.Audit(), "");
        EXPECT_EQ(observer.GetOverlay().peers, members);
        const Result all =
            Await([&](auto done) { PeerAt(peers, origin).Range(0, UINT64_MAX, done); });
        EXPECT_EQ(all.records.size(), records->GetSize()) << all.reason;
    };

    RunFor(start + Seconds(15));
    OverlayApplication& victim = PeerAt(peers, size - 1);
    victim.Crash();
    expectAllRecords(0, size - 1);

    const Result join =
        Await([&](auto done) { victim.Join(PeerAt(peers, 0).GetAddress(), std::nullopt, done); });
    ASSERT_EQ(join.status, Status::OK) << join.reason;
    expectAllRecords(size - 1, size);
    EXPECT_EQ(observer.GetFaults(), std::vector<std::string>());
}

} // namespace ns3::overlay

#endif // CRASH_AND_REJOIN_H
