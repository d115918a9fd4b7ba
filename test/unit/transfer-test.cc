// SPDX-License-Identifier: GPL-2.0-only

// Replication and transfers, without the rest of a peer.

#include "lone-peer.h"

namespace ns3::overlay
{

namespace
{

/** Keeps the requests that a peer makes, instead of routing them. */
struct KeptRequests : OverlayLookup
{
    void Route(Routed request) override
    {
        requests.push_back(std::move(request));
    }

    std::vector<Routed> requests;
};

class Replication : public LonePeer
{
  protected:
    Replication()
    {
        m_store.Load(RecordList({{510, 1}, {590, 1}}), EVERYTHING);
        m_replicator.Converge();
    }

    /**
     * Begins a write, which sets m_written when it ends.
     * \return its serial
     */
    uint64_t Insert(const Record& record)
    {
        Snapshot write;
        write.writes = {{record, {Simulator::Now(), 1}, true}};
        m_replicator.Write(write, [this](bool ok) { m_written = ok; });
        return Sent<Replicate>().at(6).serial;
    }

    Ptr<KeptRequests> m_lookup{CreateObject<KeptRequests>()};
    Replicator m_replicator{m_runtime, m_state, m_store};
    Client m_client{m_runtime, m_state, *m_lookup};
    Copies m_copies{m_runtime, m_state, m_store, m_client};
    std::optional<bool> m_written;
};

TEST_F(Replication, AWriteWaitsForEveryHolder)
{
    const uint64_t serial = Insert({520, 1});
    m_replicator.Receive(6, Replicated{serial});
    m_replicator.Receive(7, Replicated{serial});
    EXPECT_FALSE(m_written);
    m_replicator.Receive(4, Replicated{serial});
    EXPECT_EQ(m_written, true);
}

TEST_F(Replication, AWriteFailsIfAHolderStaysSilent)
{
    m_replicator.Receive(6, Replicated{Insert({520, 1})});
    RunFor(Minutes(1));
    EXPECT_EQ(m_written, false);
}

TEST_F(Replication, ARestoreThatIsRepeatedSetsOffNoMoreCopies)
{
    const auto restore = [this](const Record& record) {
        m_replicator.Restore({m_state.self.range, {record}, {}, {}, {}}, [](bool) {});
        const auto copies = Sent<Replicate>();
        for (const auto& [holder, copy] : copies)
        {
            m_replicator.Receive(holder, Replicated{copy.serial});
        }
        return copies.size();
    };
    EXPECT_EQ(restore({520, 1}), 2U);
    EXPECT_EQ(restore({520, 1}), 0U);
    EXPECT_EQ(restore({530, 1}), 2U);
    m_store.Merge({{}, {{540, 1}}, {}, {}, {}});
    EXPECT_EQ(restore({540, 1}), 2U) << "the owner had it from elsewhere, but not its holders";
}

TEST_F(Replication, AnOldHolderIsReleasedOnlyWhenTheNewOneHasItsCopy)
{
    m_directory.Learn({10, 0, Interval::OfKeys(600, 649), 0, 2}, Directory::FIRST_HAND);
    const Replicate copy = Sent<Replicate>().at(10);
    EXPECT_EQ(copy.snapshot.records.size(), 2U);
    EXPECT_TRUE(Sent<Release>().empty());
    m_replicator.Receive(10, Replicated{copy.serial});
    const Release release = Sent<Release>().at(6);
    EXPECT_FALSE(m_replicator.IsSynced());
    m_replicator.Receive(6, Replicated{release.serial});
    EXPECT_TRUE(m_replicator.IsSynced());
}

TEST_F(Replication, ALateCopyDoesNotUndoARelease)
{
    const Interval range = ClaimOf(4).range;
    const Replicate copy{0, 1, range, true, {range, {{410, 1}}, {}, {}, {}}};
    m_copies.Receive(4, copy);
    EXPECT_TRUE(m_copies.IsComplete(4, range));
    EXPECT_EQ(m_store.Count(range), 1U);
    m_copies.Receive(4, Release{0, 2});
    m_copies.Receive(4, copy);
    EXPECT_FALSE(m_copies.IsComplete(4, range));
    EXPECT_EQ(m_store.Count(range), 0U);
}

/** Peer 4 has 1,000 records, and has sent this one their digests. */
class LargeCopy : public Replication
{
  protected:
    LargeCopy()
    {
        std::vector<Record> records;
        for (uint64_t i = 0; i < 1000; ++i)
        {
            records.push_back({400 + i / 10, i});
        }
        m_theirs.Load(RecordList(records), EVERYTHING);
    }

    void SendDigests(uint64_t serial)
    {
        Replicate message{0, serial, m_range, true, {}};
        message.snapshot = m_theirs.Outline(m_range, message.pieces);
        m_copies.Receive(4, message);
    }

    Replicate Answer(const Pull& pull) const
    {
        return {0,
                pull.serial,
                m_range,
                false,
                m_theirs.Pack(m_theirs.Prefix(pull.lacking, 2800)),
                {},
                true};
    }

    /** \return how many records were pulled */
    size_t AnswerAllPulls()
    {
        size_t records = 0;
        for (auto pulls = Sent<Pull>(); !pulls.empty(); pulls = Sent<Pull>())
        {
            EXPECT_FALSE(m_copies.IsComplete(4, m_range));
            const Replicate part = Answer(pulls.at(4));
            records += part.snapshot.records.size();
            m_copies.Receive(4, part);
        }
        return records;
    }

    const Interval m_range{ClaimOf(4).range};
    Clock m_clock;
    Store m_theirs{m_clock};
};

TEST_F(LargeCopy, AHolderPullsOnlyWhatItLacks)
{
    m_store.Merge(m_theirs.Pack(Interval::OfKeys(400, 469)));
    SendDigests(1);
    const size_t pulled = AnswerAllPulls();
    EXPECT_GE(pulled, 300U);
    EXPECT_LE(pulled, 340U);
    EXPECT_TRUE(m_copies.IsComplete(4, m_range));
    EXPECT_EQ(m_store.Read(m_range), m_theirs.Read(m_range));
    EXPECT_EQ(Sent<Replicated>().at(4).serial, 1U);
}

TEST_F(LargeCopy, AMissedDeleteIsPulledToo)
{
    m_store.Merge(m_theirs.Pack(m_range));
    m_theirs.Apply({{450, 500}, {Seconds(1), 1}, false});
    SendDigests(1);
    EXPECT_LT(AnswerAllPulls(), 40U);
    EXPECT_EQ(m_store.Read(m_range), m_theirs.Read(m_range));
}

TEST_F(LargeCopy, APartThatComesTwiceIsFollowedByOnePull)
{
    SendDigests(1);
    const Replicate part = Answer(Sent<Pull>().at(4));
    m_copies.Receive(4, part);
    EXPECT_EQ(Sent<Pull>().size(), 1U);
    m_copies.Receive(4, part);
    EXPECT_TRUE(Sent<Pull>().empty());
}

TEST_F(LargeCopy, IsNotCompleteIfItWasDroppedHalfway)
{
    SendDigests(1);
    m_copies.Receive(4, Answer(Sent<Pull>().at(4)));
    m_copies.Receive(4, Release{0, 2});
    m_copies.Receive(4, Replicate{0, 3, m_range, false, {}});
    AnswerAllPulls();
    EXPECT_FALSE(m_copies.IsComplete(4, m_range));
}

class Transfers : public Replication
{
  protected:
    /**
     * Gives the upper half to peer 6, up to the handover.
     * \return its serial
     */
    uint64_t HandOver()
    {
        EXPECT_TRUE(m_transfer.Shift(RIGHT, m_half.begin));
        const uint64_t serial = Sent<Offer>().at(6).serial;
        EXPECT_TRUE(m_state.frozen.IsEmpty());
        m_transfer.Receive(6, Acceptance{serial, true, ClaimOf(6)});
        EXPECT_EQ(Sent<Handover>().at(6).snapshot.records, (std::vector<Record>{{590, 1}}));
        EXPECT_EQ(m_state.frozen, m_half);
        return serial;
    }

    const Interval m_half{Interval::OfKeys(550, 599)};
    const Link m_grown{6, 0, Interval::OfKeys(550, 699), 0, 1000};
    Transfer m_transfer{m_runtime, m_state, m_store, m_ownership, m_replicator, m_copies};
};

TEST_F(Transfers, TheGiverKeepsTheRecordsUntilTheyAreReplicated)
{
    m_transfer.Receive(6, Receipt{HandOver(), true, false, m_grown});
    EXPECT_EQ(m_state.self.range, Interval::OfKeys(500, 549));
    EXPECT_EQ(m_store.Count(m_half), 1U);
    RunFor(Seconds(1));
    ASSERT_EQ(m_lookup->requests.size(), 1U);
    EXPECT_EQ(m_lookup->requests[0].kind, RequestKind::RESTORE);
}

TEST_F(Transfers, TheGiverDropsThemOnceTheyAre)
{
    m_transfer.Receive(6, Receipt{HandOver(), true, true, m_grown});
    EXPECT_EQ(m_store.Count(m_half), 0U);
    EXPECT_TRUE(m_state.IsFree());
}

TEST_F(Transfers, AJoinerRefusesAPlaceWithAMalformedWelcome)
{
    uint32_t malformed = 0;
    m_traces.malformed.ConnectWithoutContext(MakeBoundCallback(
        +[](uint32_t* count) { ++*count; },
        &malformed));
    m_state.self.range = {};
    uint64_t serial = 0;
    for (const char* name : {"art",
                             "art-tuned",
                             "baton",
                             "can",
                             "chord",
                             "mercury",
                             "multiway-tree",
                             "p-grid",
                             "p-tree",
                             "skipnet"})
    {
        SCOPED_TRACE(name);
        const auto application = Catalog::CreateFactory(name).Create<OverlayApplication>();
        m_state.router = application->CreateBuilder()->CreateRouter(m_context);
        m_transfer.Receive(6, Offer{++serial, m_half, true});
        ASSERT_TRUE(Sent<Acceptance>().at(6).accepted);
        m_transfer.Receive(
            6,
            Handover{serial, {SELF, 0, m_half, 0, 1000}, 0, 0, m_store.Pack(m_half), {}, {7}});
        ASSERT_FALSE(m_state.IsMember());
        EXPECT_FALSE(Sent<Receipt>().at(6).taken);
        EXPECT_EQ(malformed, serial);
    }
}

TEST_F(Transfers, ARangeStaysFrozenUntilItsFateIsKnown)
{
    const uint64_t serial = HandOver();
    RunFor(Seconds(30));
    EXPECT_EQ(Sent<Inquiry>().at(6).serial, serial);
    EXPECT_EQ(m_state.frozen, m_half);
    m_transfer.Receive(6, Receipt{serial, false, false, ClaimOf(6)});
    EXPECT_TRUE(m_state.frozen.IsEmpty());
    EXPECT_EQ(m_state.self.range, ClaimOf(SELF).range);
}

TEST_F(Transfers, ATakeoverDoesNotWaitForTheReceipt)
{
    const uint64_t serial = HandOver();
    m_state.takingOver = true;
    static_cast<Part&>(m_transfer).OnResume();
    EXPECT_EQ(Sent<Inquiry>().at(6).serial, serial);
}

TEST_F(Transfers, NorForTheReceiverIfItsClaimHasBeenHeard)
{
    HandOver();
    m_directory.Learn(m_grown, Directory::FIRST_HAND);
    m_state.takingOver = true;
    static_cast<Part&>(m_transfer).OnResume();
    EXPECT_FALSE(m_state.transferring);
    EXPECT_EQ(m_store.Count(m_half), 1U);
}

TEST_F(Transfers, AHandoverIsTakenOnlyWithAllItsParts)
{
    const Interval part = Interval::OfKeys(450, 499);
    m_transfer.Receive(4, Offer{7, part, false});
    for (const Key low : {475, 475, 450})
    {
        EXPECT_EQ(m_state.self.range, ClaimOf(SELF).range);
        EXPECT_EQ(m_store.Count(part), 0U);
        const Snapshot half{Interval::OfKeys(low, low + 24), {{low, 1}}, {}, {}, {}};
        m_transfer.Receive(4, Handover{7, {SELF, 0, part, 0, 1000}, 0, 0, half, {}, {}});
    }
    EXPECT_EQ(m_state.self.range.begin, part.begin);
    EXPECT_EQ(m_store.Count(part), 2U);
}

TEST_F(Transfers, ANewLifeDoesNotDenyWhatAnEarlierOneMayHaveTaken)
{
    m_state.born = 1000;
    m_transfer.Receive(4, Inquiry{7, 999});
    EXPECT_TRUE(Sent<Receipt>().empty());
    m_transfer.Receive(4, Inquiry{8, 1000});
    EXPECT_FALSE(Sent<Receipt>().at(4).taken);
}

TEST_F(Transfers, AGiverThatHearsNothingOutbidsTheHandoverThatADiskMayKeep)
{
    const uint64_t before = VersionOfTime(Simulator::Now() + Seconds(1));
    HandOver();
    RunFor(m_settings.GiveUp() * 2);
    EXPECT_TRUE(m_state.frozen.IsEmpty());
    EXPECT_EQ(m_state.self.range, ClaimOf(SELF).range);
    EXPECT_GT(m_state.self.version, before);
}

TEST_F(Transfers, AHandoverThatComesAfterItsInquiryIsNotTaken)
{
    const Interval part = Interval::OfKeys(450, 499);
    m_transfer.Receive(4, Offer{7, part, false});
    EXPECT_TRUE(Sent<Acceptance>().at(4).accepted);
    m_transfer.Receive(6, Offer{8, ClaimOf(6).range, false});
    EXPECT_FALSE(Sent<Acceptance>().at(6).accepted);

    m_transfer.Receive(4, Inquiry{7});
    EXPECT_FALSE(Sent<Receipt>().at(4).taken);
    m_transfer.Receive(4, Handover{7, {SELF, 0, part, 0, 1000}, 0, 0, m_store.Pack(part), {}, {}});
    EXPECT_EQ(m_state.self.range, ClaimOf(SELF).range);
}

} // namespace

} // namespace ns3::overlay
