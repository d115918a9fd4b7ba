// SPDX-License-Identifier: GPL-2.0-only

#include "endpoint.h"
#include "overlay-tcp-transport.h"
#include "simulation.h"

#include "ns3/cloud-helper.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4.h"
#include "ns3/object-ptr-container.h"
#include "ns3/overlay-linux-tcp.h"
#include "ns3/string.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-socket-factory.h"

namespace ns3::overlay
{

namespace
{

/** The parameter says whose TCP the hosts have. */
class TcpTransportTest : public SimulationTest, public testing::WithParamInterface<std::string>
{
  protected:
    void SetUp() override
    {
        if (GetParam() == "linux")
        {
            UseLinuxTcp();
            // So that a message of 1 MB still overflows it.
            Config::SetDefault("ns3::TcpSocket::SndBufSize", StringValue("131072"));
        }
    }

    void Build(uint32_t hosts, double loss = 0, uint32_t pool = 8, Time timeout = Seconds(4))
    {
        m_nodes.Create(hosts);
        CloudHelper cloud;
        cloud.SetChannelAttribute("Loss", DoubleValue(loss));
        CloudHelper::AssignStreams(cloud.Install(m_nodes), 1);
        m_ends.resize(hosts);
        for (uint32_t i = 0; i < hosts; ++i)
        {
            Listen(i, pool);
            m_ends[i].settings.timeout = timeout;
        }
    }

    void Listen(uint32_t i, uint32_t pool = 8)
    {
        Endpoint& end = m_ends[i];
        end.settings.port = 7400;
        end.settings.timeout = Seconds(4);
        end.settings.resends = 1;
        end.settings.maxConnections = pool;
        end.settings.idleTimeout = Minutes(2);
        end.transport = CreateObject<TcpTransport>();
        end.transport->Open(m_nodes.Get(i), Id(i), end.settings, end);
    }

    static PeerId Id(uint32_t i)
    {
        return CloudHelper::GetAddress(i).Get();
    }

    void Send(uint32_t from, uint32_t to, Bytes message)
    {
        m_ends[from].transport->Send(Id(to), std::move(message), true);
    }

    /** How many TCP sockets a host has, its listener included. */
    size_t CountSockets(uint32_t i) const
    {
        ObjectPtrContainerValue sockets;
        m_nodes.Get(i)->GetObject<TcpL4Protocol>()->GetAttribute("SocketList", sockets);
        return sockets.GetN();
    }

    NodeContainer m_nodes;
    std::vector<Endpoint> m_ends;
};

INSTANTIATE_TEST_SUITE_P(Both, TcpTransportTest, testing::Values("linux", "ns-3"), NameOfParameter);

TEST_P(TcpTransportTest, AStraySegmentDoesNotHarmAFreshListener)
{
    Build(2);
    TcpHeader header;
    header.SetFlags(TcpHeader::FIN);
    header.SetSourcePort(50000);
    header.SetDestinationPort(7400);
    m_nodes.Get(0)->GetObject<TcpL4Protocol>()->SendPacket(Create<Packet>(),
                                                           header,
                                                           Ipv4Address(Id(0)),
                                                           Ipv4Address(Id(1)));
    RunFor(Seconds(60));
    m_ends[0].transport->Send(Id(1), {7}, false);
    RunFor(Seconds(1));
    EXPECT_EQ(m_ends[1].received, std::vector<Bytes>{{7}});
}

} // namespace

TEST_P(TcpTransportTest, CarriesMessagesLargerThanTheSendBufferInOrderDespiteLoss)
{
    Build(2, 0.01);
    std::vector<Bytes> sent{Bytes(1000000), {}, {1}, Bytes(200000, 2)};
    for (size_t i = 0; i < sent[0].size(); ++i)
    {
        sent[0][i] = Mix(i);
    }
    for (const Bytes& message : sent)
    {
        Send(0, 1, message);
    }
    RunFor(Minutes(2));
    EXPECT_TRUE(m_ends[1].received == sent);
    EXPECT_TRUE(m_ends[0].unreachable.empty());
}

TEST_P(TcpTransportTest, CarriesMessagesOfMixedSizesBothWaysDespiteHeavyLoss)
{
    Build(2, 0.1, 8, Hours(1));
    const auto random = MakeUniform(2);
    std::vector<Bytes> sent[2];
    for (uint32_t i = 0; i < 300; ++i)
    {
        const uint32_t from = Below(*random, 2);
        Send(from, 1 - from, sent[from].emplace_back(Below(*random, i % 10 ? 200 : 20000), i));
        RunFor(MilliSeconds(Below(*random, 200)));
    }
    RunFor(Hours(1));
    EXPECT_TRUE(m_ends[1].received == sent[0]);
    EXPECT_TRUE(m_ends[0].received == sent[1]);
}

TEST_P(TcpTransportTest, ReusesAConnectionInBothDirections)
{
    Build(2);
    for (uint32_t i = 0; i < 4; ++i)
    {
        Send(i % 2, 1 - i % 2, {1});
        RunFor(Seconds(10));
    }
    EXPECT_EQ(m_ends[0].received.size() + m_ends[1].received.size(), 4U);
    EXPECT_EQ(m_ends[0].connects + m_ends[1].connects, 1);
}

TEST_P(TcpTransportTest, DeliversOnceWhenBothEndsConnectAtOnce)
{
    Build(2);
    for (uint8_t i = 0; i < 3; ++i)
    {
        Send(0, 1, {i});
        Send(1, 0, {i});
        RunFor(Seconds(1));
    }
    for (const Endpoint& end : m_ends)
    {
        EXPECT_EQ(end.received, (std::vector<Bytes>{{0}, {1}, {2}}));
        EXPECT_EQ(end.connects, 1);
    }
}

TEST_P(TcpTransportTest, BoundsThePoolWithoutLosingOrRepeatingMessages)
{
    Build(12, 0, 2);
    const auto random = MakeUniform(2);
    std::vector<std::vector<Bytes>> expected(12);
    for (uint32_t i = 0; i < 2000; ++i)
    {
        const uint32_t from = Below(*random, 12);
        const uint32_t to = (from + 1 + Below(*random, 11)) % 12;
        expected[to].push_back({static_cast<uint8_t>(i >> 8), static_cast<uint8_t>(i)});
        Send(from, to, expected[to].back());
        RunFor(MilliSeconds(Below(*random, 30)));
    }
    RunFor(Seconds(20));
    for (uint32_t i = 0; i < 12; ++i)
    {
        std::sort(m_ends[i].received.begin(), m_ends[i].received.end());
        EXPECT_EQ(m_ends[i].received, expected[i]);
        EXPECT_LE(StaticCast<TcpTransport>(m_ends[i].transport)->CountOpenConnections(), 2U);
        EXPECT_TRUE(m_ends[i].unreachable.empty());
    }
}

TEST_P(TcpTransportTest, ReportsAClosedPortOnceAfterARoundTrip)
{
    Build(2);
    m_ends[1].transport->Close();
    m_ends[1].transport = nullptr;
    Send(0, 1, {1});
    RunFor(Minutes(5));
    ASSERT_EQ(m_ends[0].unreachable.size(), 1U);
    EXPECT_NEAR(m_ends[0].unreachable[0].GetSeconds(), 0.04, 0.001);
    EXPECT_EQ(CountSockets(0), 1U);
}

TEST_P(TcpTransportTest, RepeatsASynAsItsTcpDoes)
{
    Build(2, 1, 8, Seconds(25));
    std::vector<double> seconds;
    m_nodes.Get(0)->GetDevice(1)->TraceConnectWithoutContext(
        "Sniffer",
        MakeBoundCallback(
            +[](std::vector<double>* times, Ptr<const Packet>) {
                times->push_back(Simulator::Now().GetSeconds());
            },
            &seconds));
    Send(0, 1, {1});
    RunFor(Minutes(1));
    const std::vector<double> ofLinux{0, 1, 2, 3, 4, 5, 7, 11, 19};
    const std::vector<double> ofNs3{0, 3, 9, 21};
    EXPECT_EQ(seconds, GetParam() == "linux" ? ofLinux : ofNs3);
}

TEST_P(TcpTransportTest, TriesANewConnectionBeforeReportingAPeerThatFellSilent)
{
    Build(2);
    Send(0, 1, {1});
    RunFor(Seconds(1));
    m_nodes.Get(1)->GetObject<Ipv4>()->SetDown(1);
    Send(0, 1, {2});
    RunFor(Minutes(5));
    EXPECT_EQ(m_ends[0].resends, 1);
    EXPECT_EQ(m_ends[0].unreachable, std::vector{Seconds(9)});
}

TEST_P(TcpTransportTest, AConnectionThatIsGivenUpFallsSilentAndFreesItsSocket)
{
    // Host 0 gives up host 1 with data under way, host 2 while closing, and 3 while connecting.
    Build(5, 0, 1);
    Send(0, 2, {1});
    RunFor(Seconds(1));
    for (const uint32_t dead : {2, 3})
    {
        m_nodes.Get(dead)->GetObject<Ipv4>()->SetDown(1);
    }
    Send(0, 1, {1});
    RunFor(Seconds(1));
    m_nodes.Get(1)->GetObject<Ipv4>()->SetDown(1);
    Send(0, 1, {2});
    Send(0, 3, {3});
    RunFor(Seconds(15));
    EXPECT_EQ(CountSockets(0), 1U);
    const uint64_t events = Simulator::GetEventCount();
    int packets = 0;
    m_nodes.Get(0)->GetDevice(1)->TraceConnectWithoutContext(
        "Sniffer",
        MakeBoundCallback(
            +[](int* count, Ptr<const Packet>) { ++*count; },
            &packets));
    RunFor(Hours(1));
    EXPECT_EQ(packets, 0);
    EXPECT_LT(Simulator::GetEventCount() - events, 20U);
}

TEST_P(TcpTransportTest, ClosingTowardsADeadPeerEnds)
{
    Build(2);
    Send(0, 1, {1});
    RunFor(Seconds(1));
    m_nodes.Get(1)->GetObject<Ipv4>()->SetDown(1);
    m_ends[0].transport->Close();
    m_ends[0].transport = nullptr;
    RunFor(Seconds(5));
    EXPECT_EQ(CountSockets(0), 0U);
}

TEST_P(TcpTransportTest, ARestartedPeerIsReachedWithoutWaitingForATimeout)
{
    Build(2);
    for (const uint32_t restarted : {0, 1}) // the end that connected, and the end that accepted
    {
        Send(0, 1, {1});
        RunFor(Seconds(1));
        m_ends[restarted].transport->Abort();
        m_ends[restarted].transport = nullptr;
        RunFor(Seconds(1));
        Listen(restarted);
        Send(1 - restarted, restarted, {9});
        RunFor(Seconds(1));
        EXPECT_EQ(m_ends[restarted].received.back(), Bytes{9});
        m_ends[0].transport->Close();
        m_ends[0].transport = nullptr;
        RunFor(Seconds(1));
        Listen(0);
    }
}

TEST_P(TcpTransportTest, IdleConnectionsCloseAsNewOnesOpen)
{
    Build(4);
    Send(0, 1, {1});
    Send(0, 2, {1});
    RunFor(Minutes(3));
    Send(0, 3, {1});
    RunFor(Seconds(5));
    EXPECT_EQ(CountSockets(0), 2U);
    EXPECT_EQ(CountSockets(1), 1U);
}

TEST_P(TcpTransportTest, CountsAFrameThatEndsEarly)
{
    Build(2);
    const auto socket = Socket::CreateSocket(m_nodes.Get(0), TcpSocketFactory::GetTypeId());
    socket->Connect(InetSocketAddress(Ipv4Address(Id(1)), 7400));
    const Bytes frame = EncodeFrame(Id(0), Bytes(100));
    socket->Send(frame.data(), 50, 0);
    RunFor(Seconds(1));
    socket->Close();
    RunFor(Seconds(1));
    EXPECT_EQ(m_ends[1].badFrames, 1);
    EXPECT_TRUE(m_ends[1].received.empty());
}

} // namespace ns3::overlay
