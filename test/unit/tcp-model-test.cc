// SPDX-License-Identifier: GPL-2.0-only

#include "endpoint.h"
#include "simulation.h"
#include "tcp-model-channel.h"

#include "ns3/cloud-helper.h"
#include "ns3/overlay-linux-tcp.h"

#include <cmath>
#include <set>

namespace ns3::overlay
{

namespace
{

using TcpModelTest = SimulationTest;

TEST_F(TcpModelTest, APeerThatRestartsDuringALongMessageIsReachedAgain)
{
    const auto channel = CreateObject<TcpModelChannel>(
        [](Ipv4Address, Ipv4Address) {
            return std::optional(CloudChannel::Path{MilliSeconds(20), 0, 0});
        },
        [](PeerId) { return std::pair<uint64_t, uint64_t>(256000, 256000); },
        1);
    const NodeContainer nodes(2);
    std::array<Endpoint, 2> ends;
    const auto id = [](uint32_t i) { return CloudHelper::GetAddress(i).Get(); };
    const auto open = [&](uint32_t i) {
        ends[i].settings.timeout = Seconds(10);
        ends[i].settings.resends = 1;
        ends[i].settings.maxConnections = 8;
        ends[i].transport = channel->CreateTransport();
        ends[i].transport->Open(nodes.Get(i), id(i), ends[i].settings, ends[i]);
    };
    open(0);
    open(1);
    const Bytes large(100000, 7);
    ends[0].transport->Send(id(1), large, true);
    RunFor(Seconds(1));
    ends[1].transport->Abort();
    ends[1].transport = nullptr;
    RunFor(Seconds(3));

    // It speaks first, while the other still waits for acknowledgements from before the crash.
    open(1);
    ends[1].transport->Send(id(0), {1}, true);
    RunFor(Seconds(1));
    ends[0].transport->Send(id(1), {2}, true);
    RunFor(Minutes(1));
    EXPECT_EQ(ends[0].received, std::vector<Bytes>{{1}});
    EXPECT_TRUE(ends[1].received == (std::vector<Bytes>{large, {2}}));
}

TEST_F(TcpModelTest, RepeatsASynAsLinuxDoes)
{
    UseLinuxTcp();
    const auto channel = CreateObject<TcpModelChannel>(
        [](Ipv4Address, Ipv4Address) {
            return std::optional(CloudChannel::Path{MilliSeconds(1), 0, 0.6});
        },
        [](PeerId) { return std::pair<uint64_t, uint64_t>(1e9, 1e9); },
        1);
    const NodeContainer nodes(1000);
    std::vector<Endpoint> ends(nodes.GetN());
    for (uint32_t i = 0; i < ends.size(); ++i)
    {
        ends[i].settings.timeout = Seconds(25);
        ends[i].settings.resends = 0;
        ends[i].settings.maxConnections = 8;
        ends[i].transport = channel->CreateTransport();
        ends[i].transport->Open(nodes.Get(i),
                                CloudHelper::GetAddress(i).Get(),
                                ends[i].settings,
                                ends[i]);
        if (i > 0)
        {
            ends[i].transport->Send(CloudHelper::GetAddress(0).Get(), {1}, false);
        }
    }
    RunFor(Minutes(1));
    std::set<int64_t> handshakeSeconds;
    for (const Endpoint& end : ends)
    {
        if (!end.roundTrips.empty())
        {
            handshakeSeconds.insert(std::llround(end.roundTrips.front().GetSeconds()));
        }
    }
    EXPECT_EQ(handshakeSeconds, (std::set<int64_t>{0, 1, 2, 3, 4, 5, 7, 11, 19}));
}

} // namespace

} // namespace ns3::overlay
