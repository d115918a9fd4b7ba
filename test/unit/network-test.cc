// SPDX-License-Identifier: GPL-2.0-only

#include "simulation.h"
#include "underlay-graph.h"

#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-topology-generators.h"
#include "ns3/overlay-topology-helper.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <set>

namespace ns3::overlay
{

namespace
{

class BothFidelities : public SimulationTest,
                       public testing::WithParamInterface<OverlayTopologyHelper::Fidelity>
{
  protected:
    /** Puts one host at each router. */
    void Build(const Topology& topology)
    {
        m_network = std::make_unique<OverlayTopologyHelper>(topology, GetParam());
        m_network->AssignStreams(1);
        m_hosts.Create(topology.names.size());
        for (uint32_t i = 0; i < m_hosts.GetN(); ++i)
        {
            m_network->Attach(m_hosts.Get(i), topology.names[i]);
            m_sockets.push_back(
                Socket::CreateSocket(m_hosts.Get(i), UdpSocketFactory::GetTypeId()));
            m_sockets[i]->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
        }
        Simulator::Run();
    }

    /** The seconds that a small packet takes, or -1 if it is lost. */
    double OneWay(uint32_t from, uint32_t to)
    {
        const Time start = Simulator::Now();
        m_sockets[from]->SendTo(Create<Packet>(1),
                                0,
                                InetSocketAddress(CloudHelper::GetAddress(to), 9));
        Simulator::Run();
        return m_sockets[to]->Recv() ? (Simulator::Now() - start).GetSeconds() : -1;
    }

    static Topology Triangle(double loss = 0)
    {
        Topology topology;
        topology.names = {"a", "b", "c"};
        topology.links = {{0, 1, 0.010, 0, loss}, {1, 2, 0.010, 0, loss}, {0, 2, 0.050}};
        return topology;
    }

    std::unique_ptr<OverlayTopologyHelper> m_network;
    NodeContainer m_hosts;
    std::vector<Ptr<Socket>> m_sockets;
};

using NetworkTest = SimulationTest;

/** Two access links take 5 us for a small packet. */
constexpr double TOLERANCE = 1e-5;

} // namespace

TEST_P(BothFidelities, RoundTripsMatchFloydWarshall)
{
    const Topology topology = MakeTransitStub(100, 7);
    const size_t n = topology.names.size();
    std::vector<std::vector<double>> least(n, std::vector<double>(n, 1e9));
    for (const Topology::Link& link : topology.links)
    {
        least[link.a][link.b] = least[link.b][link.a] = link.delay;
    }
    for (size_t via = 0; via < n; ++via)
    {
        for (size_t i = 0; i < n; ++i)
        {
            for (size_t j = 0; j < n; ++j)
            {
                least[i][j] = std::min(least[i][j], least[i][via] + least[via][j]);
            }
        }
    }
    Build(topology);
    const auto random = MakeUniform(0);
    for (int i = 0; i < 500; ++i)
    {
        const uint32_t a = Below(*random, n);
        const uint32_t b = (a + 1 + Below(*random, n - 1)) % n;
        ASSERT_NEAR(OneWay(a, b) + OneWay(b, a), 2 * least[a][b], 2 * TOLERANCE);
        ASSERT_LE(least[a][b], m_network->GetLongestDelay().GetSeconds());
    }
}

TEST_P(BothFidelities, PathsMayBeLongAndLinksWithoutDelay)
{
    Topology chain;
    for (uint32_t i = 0; i < 100; ++i)
    {
        chain.names.push_back(Concat(i));
        chain.links.push_back({i, (i + 1) % 100, i == 99 ? 1.0 : i % 2 * 0.001});
    }
    Build(chain);
    EXPECT_NEAR(OneWay(0, 99), 0.049, TOLERANCE);
}

TEST_P(BothFidelities, RoutesFollowLinksThatFailAndReturn)
{
    Build(Triangle());
    const auto after = [this](const char* a, const char* b, bool up) {
        m_network->ScheduleLink(Seconds(1), a, b, up);
        Simulator::Run();
        return OneWay(0, 2);
    };
    EXPECT_NEAR(after("b", "a", false), 0.050, TOLERANCE);
    EXPECT_EQ(after("a", "c", false), -1);
    EXPECT_NEAR(after("a", "b", true), 0.020, TOLERANCE);
    EXPECT_CONTAINS(ErrorOf([&] { after("a", "x", true); }), "no router is named 'x'");
}

TEST_P(BothFidelities, APartitionSeparatesItsSidesUntilItHeals)
{
    Build(Triangle());
    m_network->SchedulePartition(Seconds(1), NodeContainer(m_hosts.Get(0), m_hosts.Get(2)));
    Simulator::Run();
    EXPECT_EQ(OneWay(0, 1), -1);
    EXPECT_EQ(OneWay(1, 2), -1);
    EXPECT_GT(OneWay(0, 2), 0);
    m_network->SchedulePartition(Seconds(1), {});
    Simulator::Run();
    EXPECT_GT(OneWay(0, 1), 0);
}

TEST_P(BothFidelities, PartitionsThatOverlapEachHoldForTheirOwnTime)
{
    Build(Triangle());
    m_network->AddPartition(Seconds(1), Seconds(5), m_hosts.Get(0));
    m_network->AddPartition(Seconds(3), Seconds(7), m_hosts.Get(1));
    RunFor(Seconds(0.5));
    // Which of the pairs 0 and 1, 0 and 2, and 1 and 2 are joined at 2.5, 4.5, 6.5 and 8.5 s.
    for (const char* expected : {"--+", "---", "-+-", "+++"})
    {
        RunFor(Seconds(1.7));
        std::string joined;
        for (const auto& [from, to] : {std::pair(0, 1), {0, 2}, {1, 2}})
        {
            m_sockets[from]->SendTo(Create<Packet>(1),
                                    0,
                                    InetSocketAddress(CloudHelper::GetAddress(to), 9));
            RunFor(Seconds(0.1));
            joined += m_sockets[to]->Recv() ? '+' : '-';
        }
        EXPECT_EQ(joined, expected);
    }
}

using RoundTrips = SimulationTest;

TEST_F(RoundTrips, DoNotCrossAPartition)
{
    for (const Topology& topology : {MakeCloud(MilliSeconds(20)), MakeStar(MilliSeconds(20))})
    {
        OverlayTopologyHelper network(topology, OverlayTopologyHelper::DIRECT);
        NodeContainer hosts;
        hosts.Create(3);
        network.Install(hosts);
        network.SchedulePartition(Seconds(1), hosts.Get(2));
        Simulator::Run();
        const auto address = [&](int i) {
            return CloudHelper::GetAddress(hosts.Get(i)->GetId()).Get();
        };
        EXPECT_EQ(network.GetRoundTrips()(address(0), address(1)), MilliSeconds(40));
        EXPECT_EQ(network.GetRoundTrips()(address(0), address(2)), Time::Max());
    }
}

TEST_P(BothFidelities, LossCompoundsAlongAPath)
{
    Build(Triangle(0.2));
    int arrived = 0;
    for (int i = 0; i < 4000; ++i)
    {
        arrived += OneWay(0, 2) > 0;
    }
    EXPECT_NEAR(arrived, 0.64 * 4000, 122); // four standard deviations
}

INSTANTIATE_TEST_SUITE_P(Network,
                         BothFidelities,
                         testing::Values(OverlayTopologyHelper::ROUTERS,
                                         OverlayTopologyHelper::PATHS));

TEST_F(NetworkTest, AFatTreeHasItsTextbookSizeAndUsesItsWholeCore)
{
    const Topology tree = MakeFatTree(128);
    EXPECT_EQ(tree.names.size(), 80U);
    EXPECT_EQ(tree.links.size(), 256U);
    std::vector<RouterGraph::Edge> edges;
    for (const Topology::Link& link : tree.links)
    {
        edges.push_back({link.a, link.b, {MicroSeconds(5)}});
    }
    RouterGraph graph(80, edges);
    std::set<uint32_t> used;
    for (const uint32_t from : tree.edgeRouters)
    {
        for (const uint32_t to : tree.edgeRouters)
        {
            for (uint32_t at = from; at != to; used.insert(at))
            {
                const RouterGraph::Edge& edge = edges[graph.NextEdge(at, to).value()];
                at = edge.a + edge.b - at;
            }
        }
    }
    EXPECT_EQ(used.size(), 80U);
}

} // namespace ns3::overlay
