// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-table-options.h"

#include "overlay-index.h"
#include "overlay-scenario.h"
#include "overlay-table-workload.h"
#include "overlay-text-file.h"

#include "ns3/overlay-catalog.h"
#include "ns3/overlay-error.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

/** Generated rows take about 1 kB each with the paper's 12 attributes. */
constexpr uint64_t MAX_GENERATED_CELLS = 120000000;

TableFile
Generate(const Scenario& s)
{
    return TableWorkload::Generate(s.table.rows,
                                   s.table.attributes,
                                   *MakeKeys(s.distribution),
                                   RECORD_STREAM);
}

Grouping
ChooseGrouping(const TableOptions& options)
{
    const Schema& schema = options.file.schema;
    if (!options.indexes.empty())
    {
        try
        {
            Grouping grouping = ParseGrouping(options.indexes, schema);
            const OverlayTable check(schema, grouping, {});
            return grouping;
        }
        catch (const Error& error)
        {
            throw Error(Concat("--indexes=", options.indexes, ": ", error.what()));
        }
    }
    if (!options.queries.empty())
    {
        return DeriveGrouping(options.queries);
    }
    if (options.attributes > 0)
    {
        return TableWorkload::GroupAsInPaper(options.attributes);
    }
    // Without queries to go by, the attributes after the id are indexed alone.
    Grouping grouping;
    for (size_t i = schema.attributes.size() > 1;
         i < std::min(schema.attributes.size(), OverlayTable::MAX_INDEXES);
         ++i)
    {
        grouping.push_back({schema.Get(schema.attributes[i].name)}); // fails on one in doubt
    }
    return grouping;
}

} // namespace

IndexLayout
LayoutOf(const std::string& overlay)
{
    return Catalog::CreateFactory(overlay).Create<OverlayApplication>()->GetIndexLayout();
}

size_t
TableOptions::CountIndexes(const std::string& overlay) const
{
    return Regroup(grouping, LayoutOf(overlay)).size();
}

void
DeclareTableFlags(Flags& flags, TableOptions& t)
{
    flags.AddText("records", "a table in CSV or JSON lines", t.recordFile);
    flags.AddText(
        "id",
        "its column that identifies a record, or none; by default the first that is unique",
        t.hints.id);
    flags.Add("header",
              "whether the first row of --records, --churn, or a topology with --topologyColumns "
              "names the columns; by default detected",
              "",
              [&t](const std::string& text) { t.hints.header = Flags::ParseSwitch(text); });
    flags.Add("encoding",
              "of input files that are not UTF-8, such as windows-1252, gbk, cp932 or utf-16le",
              "",
              [&t](const std::string& text) {
                  CheckEncoding(text);
                  t.hints.encoding = text;
              });
    flags.Add("dateOrder",
              "dmy or mdy, for dates such as 01/02/2020 in a column that does not show its order",
              "",
              [&t](const std::string& text) {
                  Require(text.empty() || text == "dmy" || text == "mdy", "must be dmy or mdy");
                  t.hints.dateOrder = text;
              });
    flags.Add("decimalMark",
              "point or comma, for numbers such as 1,234 in a file that does not show its mark",
              "",
              [&t](const std::string& text) {
                  Require(text.empty() || text == "point" || text == "comma",
                          "must be point or comma");
                  t.hints.decimalMark = text;
              });
    flags.Add(
        "missing",
        "words that mean no value among the numbers or dates of --records, such as unknown,tbd",
        "",
        [&t](const std::string& text) {
            boost::split(t.hints.missing, text, boost::is_any_of(","));
        });
    flags.AddSwitch("inspect", "only print what the input files are read as", t.inspect);
    flags.AddText("queries", "a text file of SELECT statements", t.queryFile);
    flags.Add(
        "schema",
        "types that are not to be inferred, such as zip:text,cpu:real,cores:integer,sold:date",
        "",
        [&t](const std::string& text) { t.hints.stated = ParseSchema(text); });
    flags.AddText("indexes",
                  "such as cpu,memory+disk; by default derived from the queries",
                  t.indexes);
    flags.AddCount("attributes",
                   "generate records with so many attributes; the paper has 12",
                   t.attributes,
                   0,
                   255);
    flags.AddReal("selectivity",
                  "share of such records in a range; 0 is as many as 1 to 10 peers hold",
                  t.selectivity,
                  0,
                  1);
}

void
PlanTable(Scenario& s, const Flags& flags)
{
    TableOptions& t = s.table;
    Require(t.recordFile.empty() || t.attributes == 0,
            "--attributes generates records, so it cannot go with --records");
    Require(!t.recordFile.empty() || !flags.IsGiven("schema"), "--schema needs --records");
    Require(!t.recordFile.empty() || !flags.IsGiven("id"), "--id needs --records");
    Require(!t.recordFile.empty() || !flags.IsGiven("missing"), "--missing needs --records");
    if (t.recordFile.empty() && t.attributes == 0)
    {
        for (const char* flag : {"queries", "indexes", "selectivity"})
        {
            Require(!flags.IsGiven(flag), "--", flag, " needs --records or --attributes");
        }
        return;
    }

    t.file = t.attributes > 0 ? Generate(s) : ReadTableAs(t.recordFile, t.hints);
    if (!t.queryFile.empty())
    {
        t.queries = ReadQueriesAs(t.queryFile, t.file.schema, t.hints.encoding);
        s.counts.selects = t.queries.size();
        s.counts.lookups *= flags.IsGiven("lookups");
        s.counts.ranges *= flags.IsGiven("ranges");
    }
    t.grouping = ChooseGrouping(t);
    t.rows = t.attributes > 0
                 ? std::max<uint64_t>(1, s.recordsPerPeer * s.peers / t.grouping.size())
                 : t.file.rows.size();
    Require(t.rows * t.attributes <= MAX_GENERATED_CELLS,
            "--attributes: at most ",
            MAX_GENERATED_CELLS,
            " values can be generated; lower --recordsPerPeer");
    s.notes.insert(s.notes.end(), t.file.notes.begin(), t.file.notes.end());
    s.notes.push_back(Concat(t.rows,
                             " records in each of the indexes ",
                             DescribeGrouping(t.grouping, t.file.schema)));
    for (const std::string& overlay : s.overlays)
    {
        if (const IndexLayout layout = LayoutOf(overlay); layout != IndexLayout::SECTIONS)
        {
            s.notes.push_back(overlay + (layout == IndexLayout::Z_ORDER
                                             ? " has one index for all those attributes"
                                             : " has an index for each of those attributes"));
        }
    }
}

void
BuildTable(Scenario& s)
{
    TableOptions& t = s.table;
    if (t.grouping.empty())
    {
        return;
    }
    std::map<IndexLayout, std::vector<std::string>> users;
    for (const std::string& overlay : s.overlays)
    {
        users[LayoutOf(overlay)].push_back(overlay);
    }
    if (t.attributes > 0)
    {
        t.file.rows = Generate(s).rows;
    }
    for (const auto& [layout, overlays] : users)
    {
        // The last layout takes the rows themselves.
        TableFile file{t.file.schema,
                       layout == users.rbegin()->first ? std::exchange(t.file.rows, {})
                                                       : std::vector(t.file.rows),
                       {}};
        const auto workload =
            std::make_shared<TableWorkload>(std::move(file), t.grouping, t.queries, layout);
        workload->tasks =
            DrawTaskLists(s, [&](const TaskCounts& counts, uint32_t peers, int64_t stream) {
                return workload->Draw(counts, peers, t.selectivity, stream);
            });
        for (const std::string& overlay : overlays)
        {
            t.workloads[overlay] = workload;
        }
    }
}

} // namespace ns3::overlay
