// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-oracle.h"
#include "simulation.h"

namespace ns3::overlay
{

namespace
{

class OracleTest : public SimulationTest
{
  protected:
    std::string Read(std::vector<Record> records, std::vector<Interval> missing = {})
    {
        RunFor(Seconds(1));
        Result read;
        read.interval = Interval::OfKeys(1, 5);
        read.start = Simulator::Now();
        read.status = missing.empty() ? Status::OK : Status::PARTIAL;
        read.records = std::move(records);
        read.missing = std::move(missing);
        return m_oracle.Check(read);
    }

    void Write(Operation operation, const Record& record, Status status)
    {
        RunFor(Seconds(1));
        Result write;
        write.id = ++m_lastId;
        write.operation = operation;
        write.changes = {{record, operation == Operation::INSERT}};
        write.start = Simulator::Now();
        write.status = status;
        m_oracle.OnBegin(write);
        m_oracle.OnEnd(write);
    }

    /** An operation on m_a that begins at some second. */
    Result Begin(Operation operation, double start, bool present = true)
    {
        Result result;
        result.id = ++m_lastId;
        result.operation = operation;
        result.interval = Interval::OfRecord(m_a);
        result.start = Seconds(start);
        if (IsWrite(operation))
        {
            result.changes = {{m_a, present}};
        }
        m_oracle.OnBegin(result);
        return result;
    }

    void End(Result& result, double end, Status status = Status::OK)
    {
        result.status = status;
        result.latency = Seconds(end) - result.start;
        m_oracle.OnEnd(result);
    }

    /** What the oracle says if a read shows m_a so. */
    std::string Judge(Result read, Oracle::State state) const
    {
        read.status = Status::OK;
        if (state)
        {
            read.records = {m_a};
            read.versions = {*state};
        }
        return m_oracle.Check(read);
    }

    const Record m_a{1, 1};
    const Record m_b{3, 1};
    Oracle m_oracle{std::make_shared<RecordList>(std::vector<Record>{m_a, m_b, {9, 1}})};
    OperationId m_lastId{0};
};

} // namespace

TEST_F(OracleTest, CatchesEachKindOfWrongAnswer)
{
    EXPECT_EQ(Read({m_a, m_b}), "");
    EXPECT_CONTAINS(Read({m_a}), "3/1 is missing");
    EXPECT_CONTAINS(Read({m_a, {2, 2}, m_b}), "2/2 should not be there");
    EXPECT_CONTAINS(Read({m_a, m_b, m_b}), "repeated");
    EXPECT_CONTAINS(Read({m_a, m_b, {9, 1}}), "outside");
}

TEST_F(OracleTest, CatchesEachKindOfWrongSelect)
{
    const auto check = [this](std::vector<Record> records) {
        Result select;
        select.records = std::move(records);
        return m_oracle.CheckSelect(select, {m_b, {7, 7}, m_a});
    };
    EXPECT_EQ(check({m_a, m_b}), "");
    EXPECT_CONTAINS(check({m_a}), "3/1 is missing");
    EXPECT_CONTAINS(check({m_a, m_b, {7, 7}}), "7/7 should not be there");
    EXPECT_CONTAINS(check({m_a, m_b, {9, 1}}), "do not meet");
}

TEST_F(OracleTest, ExcusesOnlyWhatAPartialAnswerSaysIsMissing)
{
    EXPECT_EQ(Read({m_a}, {Interval::OfKeys(3, 4)}), "");
    EXPECT_CONTAINS(Read({}, {Interval::OfKeys(3, 4)}), "1/1 is missing");
}

TEST_F(OracleTest, AllowsEitherOutcomeOfAFailedWriteUntilALaterOneIsAcknowledged)
{
    Write(Operation::DELETE, m_b, Status::FAILED);
    EXPECT_EQ(Read({m_a}), "");
    EXPECT_EQ(Read({m_a, m_b}), "");
    Write(Operation::INSERT, m_b, Status::OK);
    EXPECT_CONTAINS(Read({m_a}), "missing");
    Write(Operation::DELETE, m_b, Status::OK);
    EXPECT_CONTAINS(Read({m_a, m_b}), "should not be there");
}

TEST_F(OracleTest, WantsTheLastAcknowledgedVersionOrALaterOne)
{
    Result first = Begin(Operation::UPDATE, 1);
    const Result early = Begin(Operation::LOOKUP, 2);
    End(first, 3);
    Result second = Begin(Operation::UPDATE, 4);
    End(second, 5);
    const Result third = Begin(Operation::UPDATE, 6);
    const Result late = Begin(Operation::LOOKUP, 7);
    for (const OperationId version : {OperationId{0}, first.id, second.id, third.id})
    {
        EXPECT_EQ(Judge(early, version), "");
        EXPECT_EQ(Judge(late, version),
                  version < second.id ? "record 1/1 has an outdated value" : "");
    }
    EXPECT_CONTAINS(Judge(early, 999), "outdated");

    Result select = late;
    select.records = {m_a, m_b};
    select.versions = {first.id, 0};
    std::vector<Record> departures;
    EXPECT_CONTAINS(m_oracle.CheckSelect(select, {m_a, m_b}), "1/1 has an outdated value");
    EXPECT_CONTAINS(m_oracle.CheckReturned(select, departures), "1/1 has an outdated value");
    EXPECT_EQ(departures, std::vector{m_a});

    m_oracle.OnDestroyed(Interval::OfRecord(m_a), Seconds(6.5));
    EXPECT_EQ(Judge(late, first.id), "");
    EXPECT_EQ(m_oracle.FindDepartures(select, nullptr), std::vector{m_a});
}

TEST_F(OracleTest, ForgetsRecordsThatWereDeletedLongAgo)
{
    Write(Operation::DELETE, m_a, Status::OK);
    Write(Operation::INSERT, {2, 0}, Status::OK);
    Write(Operation::DELETE, {2, 0}, Status::FAILED);
    for (uint64_t id = 1; id <= 1000; ++id)
    {
        Write(Operation::INSERT, {2, id}, Status::OK);
        Write(Operation::DELETE, {2, id}, Status::OK);
        m_oracle.ForgetDeleted(Simulator::Now(), Seconds(100));
        ASSERT_LT(m_oracle.CountWrites(), 200U);
    }
    EXPECT_EQ(Read({m_b}), "");
    EXPECT_CONTAINS(Read({{2, 1}, m_b}), "2/1 should not be there");
    EXPECT_CONTAINS(Read({m_a, m_b}), "1/1 should not be there");
    EXPECT_EQ(m_oracle.IsCurrent({2, 0}, 2, Simulator::Now()), true) << "its delete failed";
}

TEST_F(OracleTest, AgreesWithAWalkOfTheWholeHistoryAndForgetsMostOfIt)
{
    const auto random = MakeUniform(1);
    std::vector<Result> writes;
    std::vector<Result> open;
    size_t most = 0;
    size_t faults = 0;
    for (int now = 1; now <= 3000; ++now)
    {
        if (open.size() < 1 + Below(*random, 12))
        {
            const bool reads = Below(*random, 2);
            open.push_back(
                Begin(reads ? Operation::LOOKUP : Operation::UPDATE, now, Below(*random, 5) > 0));
            writes.insert(writes.end(), !reads, open.back());
            continue;
        }
        std::swap(open[Below(*random, open.size())], open.back());
        Result ended = open.back();
        open.pop_back();
        End(ended, now, Below(*random, 4) ? Status::OK : Status::FAILED);
        if (IsWrite(ended.operation))
        {
            *FindIf(writes, [&](const Result& each) { return each.id == ended.id; }) = ended;
            continue;
        }
        // Each write is allowed that had not ended when an acknowledged one began.
        Time settled(-1);
        for (const Result& write : writes)
        {
            const bool before =
                write.status == Status::OK && write.start + write.latency < ended.start;
            settled = before ? write.start : settled;
        }
        std::set<Oracle::State> allowed;
        for (const Result& write : writes)
        {
            if (write.latency.IsZero() || write.start + write.latency >= settled)
            {
                allowed.insert(write.changes[0].present ? Oracle::State(write.id) : std::nullopt);
            }
        }
        if (settled.IsStrictlyNegative())
        {
            allowed.insert(0);
        }
        for (OperationId back = 0; back <= std::min<OperationId>(30, m_lastId); ++back)
        {
            const Oracle::State state = back ? Oracle::State(m_lastId - back) : std::nullopt;
            ASSERT_EQ(Judge(ended, state).empty(), allowed.count(state) > 0) << now;
            faults += !allowed.count(state);
        }
        most = std::max(most, m_oracle.CountWrites());
    }
    EXPECT_GT(faults, 1000U);
    EXPECT_LT(most, writes.size() / 8);
}

} // namespace ns3::overlay
