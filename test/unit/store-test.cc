// SPDX-License-Identifier: GPL-2.0-only

// Stamps, and how they expire.

#include "lone-peer.h"

#include "ns3/cloud-helper.h"
#include "ns3/overlay-direct-channel.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-random.h"

namespace ns3::overlay
{

namespace
{

class Stamps : public LonePeer
{
  protected:
    Write WriteNow(const Record& record, bool present)
    {
        RunFor(Seconds(1));
        return {record, {Simulator::Now(), ++m_lastId}, present};
    }

    OperationId m_lastId{0};
};

using LateWrites = SimulationTest;

TEST_F(Stamps, ADamagedSnapshotLeavesTheRecordsInOrder)
{
    const std::vector<Record> records{{1, 0}, {2, 0}, {3, 0}};
    m_store.Merge({EVERYTHING, records, {}, {}, {}});
    m_store.Merge({EVERYTHING, {{3, 0}, {1, 0}, {1, 0}}, {WriteNow(END_RECORD, true)}, {}, {}});
    EXPECT_EQ(m_store.Read(EVERYTHING), records);
}

TEST(StampTable, ActsLikeAMap)
{
    const auto random = MakeUniform(1);
    StampTable table;
    StampTable::Place place;
    std::map<Record, OperationId> truth;
    for (OperationId step = 1; step <= 600; ++step)
    {
        const Key key = Below(*random, 2000);
        const Interval interval = Interval::OfKeys(key, key + Below(*random, 300));
        if (step % 8 == 0)
        {
            table.Erase(interval);
            truth.erase(truth.lower_bound(interval.begin), truth.lower_bound(interval.end));
        }
        for (Key next = key; step % 8 != 0 && next < key + 100; next += Below(*random, 6))
        {
            table.FindOrAdd({next, 0}, place).stamp.operation = truth[{next, 0}] = step;
        }
        const Interval asked = Interval::OfKeys(Below(*random, 1000), 1000 + Below(*random, 1200));
        std::vector<std::pair<Record, OperationId>> found;
        table.Visit(asked, [&found](const StampTable::Entry& entry) {
            found.emplace_back(entry.record, entry.stamp.operation);
        });
        ASSERT_EQ(found,
                  decltype(found)(truth.lower_bound(asked.begin), truth.lower_bound(asked.end)));
        ASSERT_EQ(table.Count(asked), found.size());
        ASSERT_EQ(table.Find(asked.begin) != nullptr, truth.count(asked.begin) > 0);
    }
}

TEST_F(Stamps, ADeleteOutweighsOldCopiesForItsLifetimeAndIsThenForgotten)
{
    m_store.Apply(WriteNow({1, 1}, true));
    const Snapshot old = m_store.Pack(EVERYTHING);
    m_store.Apply(WriteNow({1, 1}, false));
    m_store.Apply(WriteNow({2, 1}, true));
    RunFor(m_settings.stampLifetime - Seconds(1));
    m_store.Merge(old);
    EXPECT_EQ(m_store.Read(EVERYTHING), std::vector<Record>({{2, 1}}));
    EXPECT_EQ(m_store.Pack(EVERYTHING).writes.size(), 2U);
    RunFor(m_settings.stampLifetime / 8);
    EXPECT_EQ(m_store.Pack(EVERYTHING).writes.size(), 1U);
    EXPECT_EQ(m_store.Find(EVERYTHING).versions, std::vector<OperationId>{3});
}

TEST_F(Stamps, StoresAgreeOnWhatHasExpiredAndStayLevel)
{
    m_settings.stampLifetime = Seconds(100);
    Store idle(m_runtime);
    for (uint64_t id = 1; id <= 1000; ++id)
    {
        m_store.Apply(WriteNow({id % 7, id}, true));
        if (id > 10)
        {
            m_store.Apply(WriteNow({(id - 10) % 7, id - 10}, false));
        }
        ASSERT_LE(m_store.Pack(EVERYTHING).writes.size(), 10U + 58U);
        if (id % 25 == 0)
        {
            idle.KeepOnly({});
            idle.Merge(m_store.Pack(EVERYTHING));
            // Only one of the two frees its expired stamps.
            RunFor(Seconds(static_cast<double>(id % 90)));
            m_store.Merge({});
            ASSERT_EQ(idle.Digest(EVERYTHING), m_store.Digest(EVERYTHING)) << id;
        }
    }
    EXPECT_EQ(m_store.Count(EVERYTHING), 10U);
}

TEST_F(Stamps, AProlongedWaitIsKeptOnce)
{
    for (const int seconds : {20, 40, 30})
    {
        m_store.Merge({{}, {}, {}, {{EVERYTHING, 4, Seconds(seconds)}}, {}});
    }
    const std::vector<Unrestored> waits = m_store.GetUnrestored(EVERYTHING);
    ASSERT_EQ(waits.size(), 1U);
    EXPECT_EQ(waits[0].left, Seconds(40));
}

TEST_F(Stamps, AWaitGoesWithItsPartOfTheRange)
{
    m_store.Merge({{}, {}, {}, {{Interval::OfKeys(10, 29), 4, Seconds(90)}}, {}});
    m_store.KeepOnly({Interval::OfKeys(20, 99)});
    EXPECT_TRUE(m_store.GetUnrestored(Interval::OfKeys(10, 19)).empty());
    EXPECT_EQ(m_store.GetUnrestored(Interval::OfKeys(20, 29)).size(), 1U);
}

TEST_F(LateWrites, FailRatherThanRiskUndoingADelete)
{
    for (const std::string name : {"art", "pastry"})
    {
        for (const int lifetime : {1, 60})
        {
            NodeContainer nodes;
            nodes.Create(2);
            CloudHelper().Install(nodes);
            const auto channel = CreateObject<OverlayDirectChannel>();
            channel->SetAttribute("Delay", TimeValue(MilliSeconds(600)));
            OverlayHelper helper(name);
            helper.UseDirectChannel(channel);
            helper.SetAttribute("StampLifetime", TimeValue(Seconds(lifetime)));
            const ApplicationContainer peers = helper.Install(nodes);
            // At least one of the two must send it to the other.
            size_t failed = 0;
            for (const uint32_t i : {0, 1})
            {
                failed += Await([&](auto done) {
                              PeerAt(peers, i).Insert({1, i}, done);
                          }).status != Status::OK;
            }
            EXPECT_EQ(failed > 0, lifetime == 1) << name;
            Simulator::Destroy();
        }
    }
}

} // namespace

} // namespace ns3::overlay
