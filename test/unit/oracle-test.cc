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
        m_oracle.OnWriteBegin(write);
        m_oracle.OnWriteEnd(write);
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

} // namespace ns3::overlay
