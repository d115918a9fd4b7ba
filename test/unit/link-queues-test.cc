// SPDX-License-Identifier: GPL-2.0-only

#include "endpoint.h"
#include "simulation.h"
#include "underlay-link-queues.h"

#include "ns3/inet-socket-address.h"
#include "ns3/overlay-linux-tcp.h"
#include "ns3/overlay-topology-helper.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::overlay
{

namespace
{

/** Thin links lead from a to b and on to c. The way round by d is wide, but longer. */
Topology
MakeThinChain()
{
    Topology topology;
    topology.names = {"a", "b", "c", "d"};
    topology.links = {{0, 1, 0.005, 2e6}, {1, 2, 0.005, 1e6}, {0, 3, 0.02}, {3, 2, 0.02}};
    return topology;
}

class LinkQueuesTest : public SimulationTest
{
  protected:
    struct Delivery
    {
        uint32_t packets{0};
        double lastSeconds{0};
    };

    /** Hosts at a and at b each send 100 packets at once to one at c. */
    static Delivery Flood(OverlayTopologyHelper::Fidelity fidelity)
    {
        OverlayTopologyHelper network(MakeThinChain(), fidelity);
        const NodeContainer hosts(3);
        network.Attach(hosts.Get(0), "a");
        network.Attach(hosts.Get(1), "b");
        const InetSocketAddress goal(network.Attach(hosts.Get(2), "c"), 9);
        const auto sink = Socket::CreateSocket(hosts.Get(2), UdpSocketFactory::GetTypeId());
        sink->Bind(goal);
        for (uint32_t i = 0; i < 2; ++i)
        {
            After(Seconds(1), [host = hosts.Get(i), goal] {
                const auto socket = Socket::CreateSocket(host, UdpSocketFactory::GetTypeId());
                for (int n = 0; n < 100; ++n)
                {
                    socket->SendTo(Create<Packet>(1000), 0, goal);
                }
            });
        }
        Simulator::Run();
        Delivery delivery{0, Simulator::Now().GetSeconds() - 1};
        while (sink->Recv())
        {
            ++delivery.packets;
        }
        Simulator::Destroy();
        return delivery;
    }

    /** Whether ten hosts of 1 Mbit/s that send all the time fill a link of 12 Mbit/s. */
    static bool FillsItsPart(uint32_t parts)
    {
        const auto map = std::make_shared<UnderlayMap>();
        map->hosts.resize(2);
        map->hosts[0].site = 0;
        map->hosts[1].site = 1;
        map->graph = std::make_unique<RouterGraph>(
            2,
            std::vector<RouterGraph::Edge>{{0, 1, {MilliSeconds(1), 8e9 / 12e6}}});
        LinkQueues queues(map);
        bool filled = false;
        queues.Divide(parts, [&filled](uint32_t) { filled = true; });
        for (int packet = 1; packet <= 200; ++packet)
        {
            for (int host = 0; host < 10; ++host)
            {
                const LinkQueues::Route route = queues.Offer(CloudHelper::GetAddress(0),
                                                             CloudHelper::GetAddress(1),
                                                             1000,
                                                             MilliSeconds(8) * packet,
                                                             MilliSeconds(1));
                EXPECT_EQ(route.size(), filled ? 1U : 0U);
            }
        }
        return filled;
    }
};

TEST_F(LinkQueuesTest, PathsDelayAndDropWhatRoutersDo)
{
    const Delivery routed = Flood(OverlayTopologyHelper::ROUTERS);
    const Delivery modelled = Flood(OverlayTopologyHelper::PATHS);
    EXPECT_LT(routed.packets, 120U);
    EXPECT_NEAR(modelled.packets, routed.packets, 0.05 * routed.packets);
    EXPECT_NEAR(modelled.lastSeconds, routed.lastSeconds, 0.05 * routed.lastSeconds);
}

TEST_F(LinkQueuesTest, ALinkThatItsSendersCannotFillGetsNoQueue)
{
    EXPECT_FALSE(FillsItsPart(1));
}

TEST_F(LinkQueuesTest, ARankLearnsThatItsPartOfALinkIsFull)
{
    EXPECT_TRUE(FillsItsPart(2));
}

TEST_F(LinkQueuesTest, TheModelOfTcpKeepsItsOrderWhenANewRouteAvoidsTheQueues)
{
    UseLinuxTcp();
    OverlayTopologyHelper network(MakeThinChain(), OverlayTopologyHelper::DIRECT);
    const auto channel = network.GetTcpModelChannel();
    const NodeContainer hosts(2);
    std::array<Endpoint, 2> ends;
    for (uint32_t i = 0; i < 2; ++i)
    {
        const PeerId self = network.Attach(hosts.Get(i), i == 0 ? "a" : "c").Get();
        ends[i].settings.timeout = Seconds(10);
        ends[i].settings.maxConnections = 8;
        ends[i].transport = channel->CreateTransport();
        ends[i].transport->Open(hosts.Get(i), self, ends[i].settings, ends[i]);
    }
    std::vector<Bytes> sent;
    for (uint8_t i = 0; i < 200; ++i)
    {
        sent.emplace_back(i % 2 == 0 ? 5000 : 10, i);
        ends[0].transport->Send(CloudHelper::GetAddress(1).Get(), sent.back(), false);
    }
    network.ScheduleLink(Seconds(1), "a", "b", false);
    RunFor(Seconds(1));
    // At 1 Mbit/s a quarter gets through in a second, and the rest would take three more.
    EXPECT_LT(ends[1].received.size(), 50U);
    RunFor(Seconds(2));
    EXPECT_TRUE(ends[1].received == sent);
}

} // namespace

} // namespace ns3::overlay
