// SPDX-License-Identifier: GPL-2.0-only
// Crashes of a process, pauses and one-way partitions. test/cli/test_linux_faults.py shows that
// Linux does what the transports are asked to do here.

#include "endpoint.h"
#include "overlay-tcp-transport.h"
#include "overlay-udp-transport.h"
#include "simulation.h"

#include "ns3/boolean.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-key-distribution.h"
#include "ns3/overlay-linux-tcp.h"
#include "ns3/overlay-observer.h"
#include "ns3/overlay-topology-generators.h"
#include "ns3/overlay-topology-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

namespace
{

/** Hosts that are 20 ms apart, on the transport that is named. */
struct FaultyNetwork
{
    FaultyNetwork(const std::string& name, uint32_t size)
        : transport(name),
          nodes(size),
          helper(MakeCloud(MilliSeconds(20)),
                 name == "direct" || name == "tcp-model" ? OverlayTopologyHelper::DIRECT
                                                         : OverlayTopologyHelper::PATHS)
    {
        if (name != "tcp-of-ns-3")
        {
            UseLinuxTcp();
        }
        helper.AssignStreams(1000);
        helper.Install(nodes);
        channel = name == "direct"      ? helper.GetDirectChannel()
                  : name == "tcp-model" ? helper.GetTcpModelChannel()
                                        : nullptr;
    }

    std::string transport;
    NodeContainer nodes;
    OverlayTopologyHelper helper;
    Ptr<OverlayDirectChannel> channel;
};

class TransportFault : public SimulationTest, public testing::WithParamInterface<std::string>
{
  protected:
    void SetUp() override
    {
        Open(0);
        Open(1);
    }

    void Open(uint32_t i)
    {
        Endpoint& end = m_ends.at(i);
        end.settings = {7400, Seconds(4), 1, 8};
        end.transport = m_network.channel     ? m_network.channel->CreateTransport()
                        : GetParam() == "udp" ? Ptr<OverlayTransport>(CreateObject<UdpTransport>())
                                              : Ptr<OverlayTransport>(CreateObject<TcpTransport>());
        end.transport->Open(m_network.nodes.Get(i), Id(i), end.settings, end);
    }

    static PeerId Id(uint32_t i)
    {
        return CloudHelper::GetAddress(i).Get();
    }

    void Send(uint32_t from, uint8_t number)
    {
        m_ends.at(from).transport->Send(Id(1 - from), {number}, false);
    }

    void Connect()
    {
        Send(0, 0);
        RunFor(Seconds(1));
        m_ends[1].received.clear();
    }

    void Kill()
    {
        std::exchange(m_ends[1].transport, nullptr)->Close();
    }

    /** Sends a message to the second host, and gives the round trips until it is reported. */
    double TimeRefusal()
    {
        const Time sent = Simulator::Now();
        Send(0, 1);
        RunFor(Seconds(20));
        EXPECT_EQ(m_ends[0].unreachable.size(), 1U);
        return (m_ends[0].unreachable.at(0) - sent).GetSeconds() / 0.04;
    }

    bool HasConnections() const
    {
        return GetParam().find("tcp") == 0;
    }

    FaultyNetwork m_network{GetParam(), 2};
    std::array<Endpoint, 2> m_ends;
};

TEST_P(TransportFault, AStrangerIsRefusedInARoundTrip)
{
    Kill();
    EXPECT_NEAR(TimeRefusal(), 1, 0.01);
}

TEST_P(TransportFault, SoIsAPeerWhoseConnectionHasBeenClosed)
{
    Connect();
    Kill();
    RunFor(Seconds(1));
    EXPECT_NEAR(TimeRefusal(), 1, 0.01);
}

TEST_P(TransportFault, DataThatCrossesTheFinIsResetAndItsRepetitionRefused)
{
    Connect();
    Kill();
    EXPECT_NEAR(TimeRefusal(), HasConnections() ? 2 : 1, 0.01);
}

TEST_P(TransportFault, ALaterProcessListensAtOnce)
{
    Connect();
    Kill();
    Open(1);
    Send(0, 1);
    RunFor(Seconds(1));
    EXPECT_EQ(m_ends[1].received, std::vector<Bytes>{{1}});
    EXPECT_TRUE(m_ends[0].unreachable.empty());
}

TEST_P(TransportFault, ARefusalThatCannotReturnIsSilence)
{
    m_network.helper.AddOneWayPartition(Time(0), Minutes(1), m_network.nodes.Get(1));
    RunFor(Seconds(1));
    Kill();
    EXPECT_NEAR(TimeRefusal(), 100, 1);
}

TEST_P(TransportFault, InAOneWayPartitionDataArrivesButIsNotAcknowledged)
{
    Connect();
    m_network.helper.AddOneWayPartition(Time(0), Seconds(40), m_network.nodes.Get(1));
    RunFor(Seconds(1));
    Send(0, 1);
    Send(1, 2);
    RunFor(Seconds(20));
    EXPECT_EQ(m_ends[1].received, std::vector<Bytes>{{1}});
    EXPECT_TRUE(m_ends[0].received.empty());
    EXPECT_EQ(m_ends[0].unreachable.size(), 1U);
    EXPECT_EQ(m_ends[1].unreachable.size(), 1U);

    // The connection has been given up, and no handshake can succeed.
    Send(0, 3);
    RunFor(Seconds(20));
    EXPECT_EQ(m_ends[1].received.size(), HasConnections() ? 1U : 2U);
    EXPECT_EQ(m_ends[0].unreachable.size(), 2U);

    Send(1, 4);
    RunFor(Seconds(1));
    EXPECT_EQ(m_ends[0].received, std::vector<Bytes>{{4}});
}

INSTANTIATE_TEST_SUITE_P(Transports,
                         TransportFault,
                         testing::Values("tcp", "tcp-of-ns-3", "udp", "tcp-model", "direct"),
                         NameOfParameter);

class ProcessFault : public SimulationTest, public testing::WithParamInterface<std::string>
{
  protected:
    static constexpr uint32_t VICTIM = 5;

    /** Peers are numbered in key order, if they own ranges. */
    void Install(const std::string& overlay, const std::string& transport, uint32_t size = 12)
    {
        m_network.emplace(transport, size);
        OverlayHelper helper(overlay);
        if (m_network->channel)
        {
            helper.UseDirectChannel(m_network->channel);
        }
        else if (transport == "udp")
        {
            helper.SetAttribute("Transport", StringValue("ns3::OverlayUdpTransport"));
        }
        helper.SetAttribute("Repair", BooleanValue(true));
        helper.SetAttribute("Replicas", UintegerValue(3));
        m_records = CreateObject<OverlayKeyDistribution>()->Generate(10 * size, 0);
        helper.SetRecords(m_records);
        helper.AssignStreams(1, size);
        const ApplicationContainer peers = helper.Install(m_network->nodes);
        m_observer = std::make_unique<OverlayObserver>(peers, m_records);
        for (uint32_t i = 0; i < size; ++i)
        {
            m_peers.push_back(&PeerAt(peers, i));
            m_peers[i]->TraceConnectWithoutContext("Evict",
                                                   MakeCallback(&ProcessFault::OnEvict, this));
            m_peers[i]->TraceConnectWithoutContext("Suspect",
                                                   MakeCallback(&ProcessFault::OnSuspect, this));
        }
        std::stable_sort(m_peers.begin(), m_peers.end(), [](const auto* a, const auto* b) {
            return a->GetRange().begin < b->GetRange().begin;
        });
        m_victim = m_peers[VICTIM];
        m_record = m_records->At(m_records->Rank(m_victim->GetRange().begin) + 1);
        RunFor(Seconds(12));
    }

    void OnEvict(Ipv4Address peer, const Interval&)
    {
        m_evictions.emplace_back(peer, Simulator::Now());
    }

    void OnSuspect(OperationId, Ipv4Address peer, MessageType)
    {
        m_suspects.insert(peer);
    }

    Result Update()
    {
        return Await([this](auto done) { m_peers[0]->Update(m_record, 10, done); });
    }

    void ExpectSound()
    {
        EXPECT_EQ(m_observer->GetFaults(), std::vector<std::string>());
        EXPECT_EQ(m_observer->CountPending(), 0U);
        EXPECT_EQ(m_observer->Audit(), "");
    }

    std::optional<FaultyNetwork> m_network;
    std::shared_ptr<const RecordSet> m_records;
    std::unique_ptr<OverlayObserver> m_observer;
    std::vector<OverlayApplication*> m_peers;
    OverlayApplication* m_victim{nullptr};
    Record m_record; //!< one of the victim's
    std::vector<std::pair<Ipv4Address, Time>> m_evictions;
    std::set<Ipv4Address> m_suspects;
};

TEST_P(ProcessFault, ARefusalDoesNotShortenALease)
{
    Install("baton-star", GetParam());
    const Time crash = Simulator::Now();
    m_victim->CrashAs(Crashed::PROCESS);
    EXPECT_EQ(Update().status, Status::OK);
    ASSERT_EQ(m_evictions.size(), 1U);
    // The last heartbeat was at most 5 s before the crash, and its lease is 15 s.
    EXPECT_GE(m_evictions[0].second - crash, Seconds(10));

    const auto join = [this](auto done) { m_victim->Join(m_peers[0]->GetAddress(), {}, done); };
    EXPECT_EQ(Await(join).status, Status::OK);
    RunFor(Minutes(1));
    ExpectSound();
}

TEST_P(ProcessFault, APausedPeerIsReplacedAndDoesNotServeOnItsOldLease)
{
    Install("baton-star", GetParam());
    m_victim->Pause(Seconds(55));
    const Result write = Update();
    ASSERT_EQ(write.status, Status::OK);
    ASSERT_TRUE(m_victim->IsPaused());
    ASSERT_EQ(m_evictions.size(), 1U);

    // It wakes with its range and the old value, and its user's operations are waiting.
    ASSERT_TRUE(m_victim->GetRange().Contains(m_record));
    const Result read = Await([this](auto done) { m_victim->Lookup(m_record.key, done); });
    EXPECT_FALSE(m_victim->IsPaused());
    EXPECT_EQ(read.status, Status::OK);
    EXPECT_EQ(read.versions, std::vector{write.id});
    RunFor(Minutes(1));
    EXPECT_EQ(m_suspects, std::set{m_victim->GetAddress()});
    EXPECT_TRUE(m_victim->IsMember());
    ExpectSound();
}

TEST_P(ProcessFault, NorDoesItIfNoNewsHasReachedIt)
{
    Install("baton-star", GetParam());
    m_victim->Pause(Seconds(40));
    m_network->helper.AddPartition(Time(0), Seconds(50), m_victim->GetNode());
    const Time healed = Simulator::Now() + Seconds(50);
    const Result write = Update();
    ASSERT_TRUE(m_victim->IsPaused());
    const Result read = Await([this](auto done) { m_victim->Lookup(m_record.key, done); });
    EXPECT_GT(Simulator::Now(), healed);
    EXPECT_EQ(read.versions, std::vector{write.id});
}

TEST_P(ProcessFault, AWakingPeerSuspectsNobodyThoughItsQueueDelaysTheirHeartbeats)
{
    Config::SetDefault("ns3::OverlayApplication::Processing",
                       StringValue("ns3::ConstantRandomVariable[Constant=0.002]"));
    Install("art", GetParam());
    m_victim->Pause(Seconds(9));
    RunFor(Minutes(1));
    m_suspects.erase(m_victim->GetAddress());
    EXPECT_EQ(m_suspects, std::set<Ipv4Address>());
    ExpectSound();
}

TEST_P(ProcessFault, APeerThatIsNotHeardIsReplacedAndReturns)
{
    Install("baton-star", GetParam());
    m_network->helper.AddOneWayPartition(Time(0), Seconds(50), m_victim->GetNode());
    const Result write = Update();
    EXPECT_LT(write.latency, Seconds(30));
    const Result read = Await([this](auto done) { m_victim->Lookup(m_record.key, done); });
    EXPECT_EQ(read.versions, std::vector{write.id});
    RunFor(Minutes(2));
    EXPECT_EQ(m_evictions.size(), 1U);
    ExpectSound();
}

INSTANTIATE_TEST_SUITE_P(Transports,
                         ProcessFault,
                         testing::Values("tcp", "udp", "tcp-model", "direct"),
                         NameOfParameter);

using PausedPeer = ProcessFault;

TEST_P(PausedPeer, RequestsGoRoundIt)
{
    Install(GetParam(), "direct", 30);
    m_victim->Pause(Minutes(10));
    uint32_t ok = 0;
    for (uint32_t i = 0; i < m_records->GetSize(); ++i)
    {
        const auto done = [&ok](const Result& result) { ok += result.status == Status::OK; };
        OverlayApplication* origin = m_peers[i % 29 + (i % 29 >= VICTIM)];
        i % 3 == 0 ? origin->Update(m_records->At(i), 10, done)
                   : origin->Lookup(m_records->At(i).key, done);
    }
    RunFor(Minutes(2));
    EXPECT_EQ(ok, m_records->GetSize());
    EXPECT_EQ(m_observer->GetFaults(), std::vector<std::string>());
}

TEST_P(PausedPeer, ItsOperationsEndOnceIfItCrashes)
{
    Install(GetParam(), "direct");
    std::vector<Result> ended;
    const auto note = [&ended](const Result& result) { ended.push_back(result); };
    m_victim->Range(0, 1000000000, note);
    RunFor(MilliSeconds(1));
    m_victim->Pause(Minutes(1));
    m_victim->Lookup(1, note);
    RunFor(Seconds(30));
    EXPECT_TRUE(ended.empty());
    m_victim->Crash();
    EXPECT_FALSE(m_victim->IsPaused());
    RunFor(Minutes(1));
    ASSERT_EQ(ended.size(), 2U);
    EXPECT_TRUE(ended[0].originGone && ended[1].originGone);
    EXPECT_NEAR(ended[1].latency.GetSeconds(), 30, 0.01);
}

INSTANTIATE_TEST_SUITE_P(
    Overlays,
    PausedPeer,
    testing::Values("art", "baton-star", "chord", "kademlia", "pastry", "tapestry", "kelips"),
    NameOfParameter);

using ProcessTest = SimulationTest;

TEST_F(ProcessTest, InputComesBeforeLateTimersAndMayCancelThem)
{
    Process process;
    std::string order;
    EventId cancelled = process.After(Seconds(1), [&order] { order += "x"; });
    const EventId late = process.After(Seconds(2), [&order] { order += "t"; });
    process.Pause(Seconds(5));
    process.Pause(Seconds(1));
    process.WhenAwake([&order] { order += "c"; });
    RunFor(Seconds(4));
    EXPECT_FALSE(late.IsExpired());
    process.HoldInput([&] {
        order += "i";
        cancelled.Cancel();
    });
    EXPECT_EQ(order, "");
    RunFor(Seconds(2));
    EXPECT_EQ(order, "itc");
    EXPECT_TRUE(late.IsExpired());
}

} // namespace

} // namespace ns3::overlay
