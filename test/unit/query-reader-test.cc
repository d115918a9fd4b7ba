// SPDX-License-Identifier: GPL-2.0-only

#include "scratch-file.h"
#include "simulation.h"

#include "ns3/overlay-grouping.h"
#include "ns3/overlay-table-files.h"

namespace ns3::overlay
{

namespace
{

const Schema SCHEMA{{{"NodeId", Schema::TEXT},
                     {"load", Schema::REAL},
                     {"OS", Schema::TEXT},
                     {"free cores", Schema::INTEGER},
                     {"disk", Schema::INTEGER},
                     {"rack", Schema::TEXT}}};

std::string
Show(const Cell& cell)
{
    return cell.index() == 0   ? "null"
           : cell.index() == 1 ? Concat('i', std::get<1>(cell))
           : cell.index() == 2 ? Concat('r', std::get<2>(cell))
                               : std::get<3>(cell);
}

std::string
Where(const std::string& conditions)
{
    std::string shown;
    const Query query = ParseQuery("SELECT * FROM t WHERE " + conditions, SCHEMA).value();
    for (const Condition& each : query.conditions)
    {
        shown += Concat(each.attribute,
                        std::array{"<", "<=", "=", ">=", ">"}[each.comparison],
                        Show(each.constant),
                        ' ');
    }
    return shown;
}

std::string
ReadCells(const std::string& bytes, const std::string& schema = "")
{
    std::string shown;
    for (const Row& row :
         ReadTable(ScratchFile(bytes).path, schema.empty() ? Schema() : ParseSchema(schema)).rows)
    {
        for (const Cell& cell : row.cells)
        {
            shown += Show(cell) + '|';
        }
    }
    return shown;
}

TEST(QueryReader, ReadsEveryFormOfCondition)
{
    EXPECT_EQ(Where("20 < load < 60 AND OS = UNIX"), "1>i20 1<i60 2=UNIX ");
    EXPECT_EQ(Where("60>=LOAD>-2.5e0 and unix=os;; -- so"), "1<=i60 1>r-2.5 2=unix ");
    EXPECT_EQ(Where("\"Free Cores\" BeTwEeN 1 aNd 4 AND 7 <= disk # why"), "3>=i1 3<=i4 4>=i7 ");
    EXPECT_EQ(Where("os = 'it''s # -- ;' /* and */ and rack == \"\""), "2=it's # -- ; 5= ");
    EXPECT_EQ(Where("os = \u201cZ\u00fcrich\u201d and rack=eu-west-1.\u00e4"),
              "2=Z\u00fcrich 5=eu-west-1.\u00e4 ");
    EXPECT_EQ(Where("os = android and rack = 007 and disk = '5'"), "2=android 5=007 4=i5 ");
    EXPECT_EQ(ParseQuery("select os, nodeid from t", SCHEMA)->attributes,
              (std::vector<size_t>{2, 0}));
    EXPECT_FALSE(ParseQuery("  -- SELECT", SCHEMA));
}

TEST(QueryReader, NamesTheLineAndColumnOfAFault)
{
    const std::pair<const char*, const char*> cases[] = {
        {"SELECT lode FROM t", "8: unknown column 'lode'"},
        {"SELECT * FROM t WHERE 1 < lode", "27: unknown column 'lode'"},
        {"SELECT * FROM t WHERE os = \u00e4 OR load = 2",
         "30: expected AND or the end of the query, found 'OR'"},
        {"SELECT * FROM t WHERE load <> 2", "28: expected =, <, <=, >, >= or BETWEEN, found '<>'"},
        {"SELECT * FROM t WHERE load < 2,5", "31: expected AND"},
        {"SELECT * FROM t WHERE load < high", "30: the column load holds numbers"},
        {"SELECT * FROM t WHERE os < 20", "28: the column OS holds text"},
        {"SELECT * FROM t WHERE os = rack", "28: two columns"},
        {"SELECT * FROM t WHERE os = 'x", "30: expected a closing quote"},
        {"SELECT * FROM t WHERE load > 1 AND", "35: expected a column or a value before the end"},
        {"SELECT * FROM t LIMIT 5", "17: expected WHERE"},
        {"DROP TABLE t", "1: expected SELECT"},
    };
    for (const auto& [text, message] : cases)
    {
        const ScratchFile file(Concat("# first\r\n\r\n", text, "\r\n"));
        EXPECT_CONTAINS(file.Failure([](const std::string& path) { ReadQueries(path, SCHEMA); }),
                        Concat(":3:", message));
    }
}

TEST(QueryReader, DerivesTheGroupingFromUse)
{
    std::vector<Query> queries(8, *ParseQuery("select * from t where load < 5", SCHEMA));
    queries.push_back(*ParseQuery("select * from t where os = a and disk > 1", SCHEMA));
    EXPECT_EQ(DescribeGrouping(DeriveGrouping(queries), SCHEMA), "load,OS+disk");
    EXPECT_EQ(ParseGrouping("LOAD, os + disk", SCHEMA), DeriveGrouping(queries));
}

TEST(TableReader, ReadsATableHoweverItWasSaved)
{
    const std::string clean =
        ReadCells("id,cpu,n,city\na,1.5,-3,Z\u00fcrich\nb,,4,\"x,y\"\nc,2,,\n");
    EXPECT_EQ(clean, "a|r1.5|i-3|Z\u00fcrich|b|null|i4|x,y|c|r2|null|null|");
    EXPECT_EQ(
        ReadCells("Export\r\n\r\nID;CPU;N;City\r\na;1,5;-3;Z\xfcrich\r\n\r\nb;;4;x,y\r\nc;2;;\r\n"),
        clean);
    EXPECT_EQ(
        ReadCells(",id,cpu,n,city\n0,a,1.5,-3.0,Z\u00fcrich\n1,b,NaN,4.0,\"x,y\"\n2,c,2.0,,\n",
                  "n:integer"),
        clean);
    EXPECT_EQ(ReadCells("id,zip\n1,007\n", "ZIP:text"), "i1|007|");
    EXPECT_EQ(ReadCells(",cpu\n0,5\n1,5\n"), "i0|i5|i1|i5|");
    EXPECT_EQ(ReadCells("id,big\na,9007199254740993\n"), "a|i9007199254740993|");
}

TEST(TableReader, WarnsOfWhatChangesAnswersUnseen)
{
    const auto note = [](const std::string& bytes) {
        return ReadTable(ScratchFile(bytes).path).notes.front();
    };
    EXPECT_CONTAINS(note("id,n\na,1\nTotal,1\n"), "looks like a summary");
    EXPECT_CONTAINS(note("id,n,city\na,1,Zu\u0308rich\n"), "NFD");
    EXPECT_CONTAINS(note("id,n\na,1\nb,2\nc,#DIV/0!\n"), "on line 4");
}

TEST(TableReader, NamesTheLineOfAFault)
{
    const auto failure = [](const std::string& bytes) {
        return ScratchFile(bytes).Failure(
            [](const std::string& path) { ReadTable(path, ParseSchema("n:integer")); });
    };
    EXPECT_CONTAINS(failure("id,n\na,1\na,2\n"), ":3: the first column must identify");
    EXPECT_CONTAINS(failure("id,n\na,1\nb,2.5\n"),
                    ":3: '2.5' in the column 'n' is not of type integer");
    EXPECT_CONTAINS(failure("id,n,N\na,1,2\n"), ":1: two columns");
    EXPECT_CONTAINS(failure("id,m\na,1\n"), ":1: the schema names 'n'");
    EXPECT_CONTAINS(failure("id,n\n"), "no records");
}

} // namespace

} // namespace ns3::overlay
