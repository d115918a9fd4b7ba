// SPDX-License-Identifier: GPL-2.0-only

#include "peer-in-test.h"
#include "simulation.h"

#include "ns3/boolean.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-key-distribution.h"
#include "ns3/overlay-observer.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

namespace
{

class Restarts : public SimulationTest
{
  protected:
    void Install(const std::string& overlay, uint32_t size, uint32_t replicas, uint32_t each = 20)
    {
        NodeContainer nodes;
        nodes.Create(size);
        m_records = CreateObject<OverlayKeyDistribution>()->Generate(each * size, 0);
        OverlayHelper helper(overlay);
        helper.SetAttribute("Repair", BooleanValue(true));
        helper.SetAttribute("Replicas", UintegerValue(replicas));
        helper.UseDirectChannel(CreateObject<OverlayDirectChannel>());
        helper.SetRecords(m_records);
        helper.AssignStreams(1000, size);
        m_peers = helper.Install(nodes);
        m_observer = std::make_unique<OverlayObserver>(m_peers, m_records);
        RunFor(Seconds(12));
    }

    /** The peers of an ordered overlay are in key order. */
    OverlayApplication& At(uint32_t index)
    {
        return PeerAt(m_peers, index);
    }

    Result ReadAll(uint32_t origin)
    {
        return Await([&](auto done) { At(origin).Range(0, UINT64_MAX, done); });
    }

    /** Adds to m_bytes what all peers send to one from now on. */
    void CountBytesTo(uint32_t receiver)
    {
        m_receiver = At(receiver).GetAddress();
        for (uint32_t i = 0; i < m_peers.GetN(); ++i)
        {
            At(i).TraceConnectWithoutContext("Send", MakeCallback(&Restarts::OnSend, this));
        }
    }

    void OnSend(OperationId, Ipv4Address to, uint32_t bytes)
    {
        m_bytes += to == m_receiver ? bytes : 0;
    }

    std::shared_ptr<const RecordSet> m_records;
    ApplicationContainer m_peers;
    std::unique_ptr<OverlayObserver> m_observer;
    Ipv4Address m_receiver;
    uint64_t m_bytes{0};
};

TEST_F(Restarts, RecoverNeedsADisk)
{
    Install("chord", 3, 1);
    const uint64_t owned = At(1).GetRecordCount();
    EXPECT_CONTAINS(ErrorOf([&] { At(1).Recover(); }), "has no disk");
    At(1).CrashKeepingDisk();
    EXPECT_TRUE(At(1).HasDisk());
    EXPECT_FALSE(At(1).IsMember());
    EXPECT_EQ(m_observer->GetOverlay().recordsLost, 0U);
    At(1).Crash();
    EXPECT_CONTAINS(ErrorOf([&] { At(1).Recover(); }), "has no disk");
    EXPECT_EQ(m_observer->GetOverlay().recordsLost, owned);
}

TEST_F(Restarts, AWriteThatIsMissingFromADiskIsFound)
{
    Install("chord", 8, 1);
    const Record record{At(3).GetRange().begin.key + 1, 7};
    ASSERT_EQ(Await([&](auto done) { At(0).Insert(record, done); }).status, Status::OK);
    Store& store = PeerInTest(At(3)).store;
    At(3).CrashKeepingDisk();
    RunFor(Seconds(1));
    store.KeepOnly({{FIRST_RECORD, record}, {Interval::OfRecord(record).end, END_RECORD}});
    At(3).Recover();
    Await([&](auto done) { At(0).Lookup(record.key, done); });
    EXPECT_EQ(m_observer->GetFaults().size(), 1U);
    EXPECT_NE(m_observer->Audit(), "");
}

TEST_F(Restarts, TheRangeOfAPeerThatReturnsWithNothingIsServedBeforeItsLeaseHasRunOut)
{
    // The first and the last peer, and two adjacent ones; each joins again beside its old place.
    for (const std::vector<uint32_t>& victims : {std::vector{0U}, {11U}, {5U}, {5U, 6U}})
    {
        Install("chord", 12, 3);
        for (const uint32_t victim : victims)
        {
            const Key beside = At(std::min(victim + 1, 10U)).GetRange().begin.key + 1;
            At(victim).Crash();
            At(victim).Join(At(2).GetAddress(), beside);
        }
        const Result all = ReadAll(2);
        EXPECT_EQ(all.records.size(), m_records->GetSize()) << victims.front();
        EXPECT_LT(all.latency, Seconds(12)) << victims.front();
        RunFor(Seconds(100));
        EXPECT_EQ(m_observer->Audit(), "");
        EXPECT_EQ(m_observer->GetFaults(), std::vector<std::string>());
        m_observer.reset();
        Simulator::Destroy();
    }
}

TEST_F(Restarts, WithItsDiskAPeerFetchesOnlyWhatItMissed)
{
    const auto fetched = [this](const std::string& overlay, const Time& downtime, bool disk) {
        Install(overlay, 12, 3, 1000);
        const Key key = At(5).GetRange().begin.key;
        disk ? At(5).CrashKeepingDisk() : At(5).Crash();
        At(0).Insert({key + 1, 7});
        RunFor(downtime);
        m_bytes = 0;
        CountBytesTo(5);
        At(5).SetOtherBootstraps({At(0).GetAddress()});
        disk ? At(5).Recover() : void(At(5).Join(At(0).GetAddress(), key));
        RunFor(Seconds(30));
        const uint64_t bytes = m_bytes;
        EXPECT_EQ(m_observer->GetOverlay().peers, 12U);
        EXPECT_EQ(ReadAll(5).records.size(), m_records->GetSize() + 1);
        EXPECT_EQ(m_observer->GetFaults(), std::vector<std::string>());
        m_observer.reset();
        Simulator::Destroy();
        return bytes;
    };
    for (const std::string overlay : {"art", "kademlia", "pastry"})
    {
        // Before it has been given up, and after. ART then puts it beside its old place.
        for (const Time& downtime : {Seconds(3), Seconds(100)})
        {
            const double share = overlay == "art" && downtime > Seconds(15) ? 0.7 : 0.1;
            EXPECT_LT(fetched(overlay, downtime, true), fetched(overlay, downtime, false) * share)
                << overlay << ", " << downtime.As(Time::S);
        }
    }
}

class PowerLoss : public Restarts, public testing::WithParamInterface<std::string>
{
};

TEST_P(PowerLoss, LosesNoAcknowledgedWrite)
{
    constexpr uint32_t PEERS = 14;
    Install(GetParam(), PEERS, 2);
    const auto random = MakeUniform(1);
    std::set<Record> acknowledged;
    uint32_t cutShort = 0;
    for (uint32_t i = 0; i < 300; ++i)
    {
        const Record record{Below(*random, 1000000000), 1000000 + i};
        After(MilliSeconds(5 * i), [&, i, record] {
            At(i % PEERS).Insert(record, [&, record](const Result& write) {
                write.status == Status::OK ? void(acknowledged.insert(record)) : void(++cutShort);
            });
        });
    }
    RunFor(MilliSeconds(1500));
    for (uint32_t i = 0; i < PEERS; ++i)
    {
        At(i).CrashKeepingDisk();
        After(Seconds(random->GetValue(600, 640)), [this, i] { At(i).Recover(); });
    }
    RunFor(Seconds(900));
    ASSERT_GT(acknowledged.size(), 100U);
    ASSERT_GT(cutShort, 0U);

    const Result all = ReadAll(1);
    ASSERT_EQ(all.status, Status::OK) << all.reason;
    const std::vector<Record> initial = m_records->Within(EVERYTHING);
    EXPECT_TRUE(
        std::includes(all.records.begin(), all.records.end(), initial.begin(), initial.end()));
    for (const Record& record : acknowledged)
    {
        EXPECT_TRUE(Has(all.records, record)) << record;
        const Result found = Await([&](auto done) { At(2).Lookup(record.key, done); });
        EXPECT_TRUE(Has(found.records, record)) << record;
    }
    EXPECT_EQ(Await([&](auto done) { At(3).Insert({5, 5}, done); }).status, Status::OK);
    EXPECT_EQ(m_observer->GetOverlay().peers, PEERS);
    EXPECT_EQ(m_observer->GetOverlay().recordsLost, 0U);
    EXPECT_EQ(m_observer->GetFaults(), std::vector<std::string>());
}

INSTANTIATE_TEST_SUITE_P(All, PowerLoss, testing::ValuesIn(Catalog::GetNames()), NameOfParameter);

} // namespace

} // namespace ns3::overlay
