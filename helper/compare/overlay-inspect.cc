// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-inspect.h"

#include "overlay-column-survey.h"
#include "overlay-operation-trace.h"
#include "overlay-scenario.h"
#include "overlay-text-table.h"
#include "overlay-topology-formats.h"

#include <iomanip>

namespace ns3::overlay
{

namespace
{

constexpr size_t INSPECTED_ROWS = 5;

/** Prints the rows of a table, with their cells aligned and cut short. */
void
PrintIndented(std::ostream& os, Table table)
{
    const auto letters = [](const std::string& text) -> size_t {
        return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; });
    };
    std::vector<size_t> widths(table[0].size());
    for (auto& row : table)
    {
        for (size_t i = 0; i < row.size(); ++i)
        {
            const std::string quoted = Excerpt(row[i]);
            row[i] = quoted.substr(1, quoted.size() - 2);
            widths[i] = std::max(widths[i], letters(row[i]));
        }
    }
    os << '\n';
    for (const auto& row : table)
    {
        std::string line = "  ";
        for (size_t i = 0; i < row.size(); ++i)
        {
            line += row[i] + std::string(widths[i] + 2 - letters(row[i]), ' ');
        }
        os << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
    }
}

/** \param rows the first, below their headings */
void
PrintReading(std::ostream& os,
             const std::string& flag,
             const FileReading& reading,
             const Table& rows,
             const std::vector<std::string>& notes)
{
    os << flag << (reading.format.empty() ? "" : ": ") << reading.format << '\n';
    for (const std::string& note : notes)
    {
        os << "  " << note << '\n';
    }
    Table columns{{"column", "read as", "unit"}};
    for (const auto& [name, role, unit, stated] : reading.columns)
    {
        const bool used = !role.empty() && role != ColumnFlag::IGNORE;
        columns.push_back(
            {name.empty() ? "(no name)" : name, used ? role : "ignored", used ? unit : ""});
    }
    if (columns.size() > 1)
    {
        PrintIndented(os, columns);
    }
    PrintIndented(os, rows);
    os << '\n';
}

void
InspectNetwork(const NetworkOptions& options, std::ostream& os)
{
    FileReading reading;
    const Topology topology = InspectTopology(options.topologyName, options.ToHints(), reading);
    const std::vector<std::string>& names = topology.names;
    Table rows{{"from", "to", "one way (ms)", "rate (Mbit/s)", "loss"}};
    for (size_t i = 0; i < std::min(topology.links.size(), INSPECTED_ROWS); ++i)
    {
        const auto& [a, b, delay, rate, loss] = topology.links[i];
        rows.push_back({names[a],
                        names[b],
                        Concat(delay * 1e3),
                        rate > 0 ? Concat(rate / 1e6) : "",
                        Concat(loss)});
    }
    for (size_t i = 0; i < topology.delays.size() && rows.size() <= INSPECTED_ROWS; ++i)
    {
        rows[0].resize(3);
        if (topology.delays[i] > 0)
        {
            rows.push_back({names[i / names.size()],
                            names[i % names.size()],
                            Concat(topology.delays[i] * 1e3)});
        }
    }
    PrintReading(os, "--topology=" + options.topologyName, reading, rows, topology.notes);
}

void
InspectLinkEvents(const NetworkOptions& options, uint32_t peers, std::ostream& os)
{
    auto [events, notes] = ReadLinkEvents(options.linkEventFile,
                                          LoadTopology(options, peers),
                                          options.hints.encoding,
                                          options.hints.decimalMark);
    Table rows{{"time (s)", "from", "to", "event"}};
    for (size_t i = 0; i < std::min(events.size(), INSPECTED_ROWS); ++i)
    {
        const auto& [time, a, b, up] = events[i];
        rows.push_back(
            {Concat(std::setprecision(12), time.GetSeconds()), a, b, up ? "restore" : "fail"});
    }
    notes.insert(notes.begin(), "read " + Counted(events.size(), "event"));
    PrintReading(os, "--linkEvents=" + options.linkEventFile, {}, rows, notes);
}

void
InspectChurn(const Dynamics& dynamics, std::ostream& os)
{
    FileReading reading;
    std::vector<std::string> names;
    ChurnTrace trace = InspectChurnTrace(dynamics.churn, dynamics.hints, reading, names);
    Table rows{{"time (s)", "peer", "event"}};
    std::array<size_t, 5> counts{};
    const std::array kinds{"crash", "leave", "join", "pause", "resume"};
    for (const auto& [time, peer, kind] : trace.events)
    {
        ++counts[kind];
        if (rows.size() <= INSPECTED_ROWS)
        {
            rows.push_back(
                {Concat(std::setprecision(12), time.GetSeconds()), names[peer], kinds[kind]});
        }
    }
    trace.notes.push_back(Concat(
        "peers at the start: ",
        std::count(trace.upAtStart.begin(), trace.upAtStart.end(), true),
        ", joins: ",
        counts[ChurnTrace::JOIN],
        ", leaves: ",
        counts[ChurnTrace::LEAVE],
        ", crashes: ",
        counts[ChurnTrace::CRASH],
        counts[ChurnTrace::PAUSE] > 0 ? Concat(", pauses: ", counts[ChurnTrace::PAUSE]) : ""));
    PrintReading(os, "--churn=" + dynamics.churn, reading, rows, trace.notes);
}

void
InspectRecords(const TableOptions& options, std::ostream& os)
{
    FileReading reading;
    const TableFile file = InspectTable(options.recordFile, options.hints, reading);
    Table rows(1);
    for (const Schema::Attribute& attribute : file.schema.attributes)
    {
        rows[0].push_back(attribute.name);
    }
    for (size_t i = 0; i < std::min(file.rows.size(), INSPECTED_ROWS); ++i)
    {
        rows.emplace_back();
        for (const Cell& cell : file.rows[i].cells)
        {
            const bool null = std::holds_alternative<std::monostate>(cell);
            rows.back().push_back(null ? "NULL" : ShowCell(cell));
        }
    }
    PrintReading(os, "--records=" + options.recordFile, reading, rows, file.notes);
    if (!options.queryFile.empty())
    {
        const size_t count =
            ReadQueriesAs(options.queryFile, file.schema, options.hints.encoding).size();
        os << "--queries=" << options.queryFile << ": " << Counted(count, "statement") << "\n\n";
    }
}

void
InspectWorkload(const WorkloadOptions& options, std::ostream& os)
{
    const std::string flag = "--workload=" + options.name;
    if (options.ycsb)
    {
        Table rows{{"property", "value"}};
        for (const auto& [name, value] : options.ycsb->used)
        {
            rows.push_back({name, value});
        }
        PrintReading(os, flag, {"YCSB's properties", {}}, rows, options.ycsb->notes);
        return;
    }
    const OperationTrace& trace = *options.trace;
    Table rows{{"time (s)", "operation", "key", "as", "bytes, or records"}};
    for (size_t i = 0; i < trace.firstKeys.size(); ++i)
    {
        const OperationTrace::Step& step = trace.steps[i];
        const double seconds = static_cast<double>(step.nanoseconds) / 1e9;
        rows.push_back({trace.timed ? Concat(std::setprecision(12), seconds) : "",
                        Concat(static_cast<Operation>(step.operation)),
                        trace.firstKeys[i],
                        std::to_string(trace.keys[step.rank]),
                        step.amount > 0 ? std::to_string(uint32_t{step.amount}) : ""});
    }
    PrintReading(os, flag, trace.reading, rows, trace.notes);
}

} // namespace

void
ShareFileHints(Scenario& s)
{
    s.network.hints.encoding = s.dynamics.hints.encoding = s.table.hints.encoding;
    s.network.hints.decimalMark = s.dynamics.hints.decimalMark = s.table.hints.decimalMark;
    s.dynamics.hints.dateOrder = s.table.hints.dateOrder;
    s.network.hints.header = s.dynamics.hints.header = s.table.hints.header;
}

void
InspectFiles(const Scenario& s, std::ostream& os)
{
    const bool network = !IsGeneratedTopology(s.network.topologyName);
    const bool churn = s.dynamics.NamesTrace();
    const bool records = !s.table.recordFile.empty();
    const bool events = !s.network.linkEventFile.empty();
    const bool workload = s.workload.NamesFile();
    Require(
        network || events || churn || records || workload,
        "--inspect needs a file for --topology, --linkEvents, --churn, --records or --workload");
    if (network)
    {
        InspectNetwork(s.network, os);
    }
    if (events)
    {
        InspectLinkEvents(s.network, s.peers, os);
    }
    if (churn)
    {
        InspectChurn(s.dynamics, os);
    }
    if (records)
    {
        InspectRecords(s.table, os);
    }
    if (workload)
    {
        InspectWorkload(ReadWorkload(s), os);
    }
}

} // namespace ns3::overlay
