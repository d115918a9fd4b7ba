// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-result-files.h"

#include "ns3/overlay-error.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <map>
#include <numeric>

namespace ns3::overlay
{

namespace
{

template <class T>
std::string
Text(const T& value)
{
    return Concat(value);
}

std::string
Text(double value)
{
    return Concat(std::fixed, std::setprecision(3), value);
}

template <class... Ts>
std::vector<std::string>
Texts(const Ts&... values)
{
    return {Text(values)...};
}

double
Milliseconds(const Time& time)
{
    return static_cast<double>(time.GetNanoSeconds()) / 1e6;
}

/** One measure of all operations of a kind, whatever their status. */
class Measure
{
  public:
    void Add(double value)
    {
        m_values.push_back(value);
    }

    double Mean() const
    {
        return std::accumulate(m_values.begin(), m_values.end(), 0.0) /
               static_cast<double>(m_values.size());
    }

    /** By nearest rank, so it is a value that was observed. */
    double Percentile(size_t percent)
    {
        const auto nth =
            m_values.begin() + static_cast<ptrdiff_t>((m_values.size() * percent + 99) / 100 - 1);
        std::nth_element(m_values.begin(), nth, m_values.end());
        return *nth;
    }

  private:
    std::vector<double> m_values;
};

struct Summary
{
    uint64_t count{0};
    uint64_t answerable{0};
    uint64_t wrong{0};
    uint64_t originGone{0};
    uint64_t stale{0};
    std::map<Status, uint64_t> statuses;
    std::map<Completeness, uint64_t> outcomes;
    uint64_t answerableOk{0};
    double answerableMessages{0};
    Measure hops;
    Measure messages;
    Measure bytes;
    Measure latency;
    Measure results;
    Measure timeouts;
};

/** Divides by the time for which peers ran in the measurement. */
double
PerPeerSecond(const Report& report, uint64_t bytes)
{
    return report.peerSeconds > 0 ? static_cast<double>(bytes) / report.peerSeconds : 0;
}

double
UpkeepOf(const Report& report)
{
    uint64_t bytes = 0;
    for (const auto& [type, sent] : report.upkeep)
    {
        bytes += sent.second;
    }
    return PerPeerSecond(report, bytes);
}

} // namespace

Table
SummaryTable(const std::vector<Report>& reports)
{
    Table table{{"overlay",
                 "operation",
                 "count",
                 "answerable",
                 "ok",
                 "partial",
                 "failed",
                 "wrong",
                 "hops_mean",
                 "hops_p99",
                 "messages_mean",
                 "bytes_mean",
                 "latency_ms_mean",
                 "latency_ms_p50",
                 "latency_ms_p99",
                 "answerable_ok",
                 "answerable_messages_mean",
                 "results_mean",
                 "origin_gone",
                 "timeouts_mean",
                 "stale",
                 "complete",
                 "incomplete_lost",
                 "incomplete_unreachable",
                 "incomplete_stale",
                 "incomplete_origin_gone"}};
    for (const Report& report : reports)
    {
        std::map<Operation, Summary> summaries;
        for (const OperationStatistics& operation : report.operations)
        {
            Summary& s = summaries[operation.operation];
            ++s.count;
            s.answerable += operation.answerable;
            s.answerableOk += operation.answerable && operation.status == Status::OK;
            s.answerableMessages += operation.answerable ? operation.messages : 0;
            s.results.Add(static_cast<double>(operation.results));
            s.wrong += operation.wrong;
            s.stale += operation.stale;
            s.timeouts.Add(operation.timeouts);
            s.originGone += operation.originGone && operation.status == Status::FAILED;
            ++s.statuses[operation.status];
            ++s.outcomes[operation.outcome];
            s.hops.Add(operation.hops);
            s.messages.Add(static_cast<double>(operation.messages));
            s.bytes.Add(static_cast<double>(operation.bytes));
            s.latency.Add(Milliseconds(operation.latency));
        }
        for (auto& [operation, s] : summaries)
        {
            const double latency =
                s.latency.Mean(); // before percentiles reorder the terms of the sum
            table.push_back(Texts(report.name,
                                  operation,
                                  s.count,
                                  s.answerable,
                                  s.statuses[Status::OK],
                                  s.statuses[Status::PARTIAL],
                                  s.statuses[Status::FAILED],
                                  s.wrong,
                                  s.hops.Mean(),
                                  std::llround(s.hops.Percentile(99)),
                                  s.messages.Mean(),
                                  s.bytes.Mean(),
                                  latency,
                                  s.latency.Percentile(50),
                                  s.latency.Percentile(99),
                                  s.answerableOk,
                                  s.answerableMessages / std::max<uint64_t>(1, s.answerable),
                                  s.results.Mean(),
                                  s.originGone,
                                  s.timeouts.Mean(),
                                  s.stale,
                                  s.outcomes[Completeness::COMPLETE],
                                  s.outcomes[Completeness::LOST],
                                  s.outcomes[Completeness::UNREACHABLE],
                                  s.outcomes[Completeness::STALE],
                                  s.outcomes[Completeness::ORIGIN_GONE]));
        }
    }
    return table;
}

Table
OverlaysTable(const std::vector<Report>& reports)
{
    Table table{{"overlay",           "peers",
                 "links_mean",        "links_max",
                 "records",           "records_lost",
                 "records_max",       "forwarded_mean",
                 "forwarded_max",     "maintenance_messages",
                 "components",        "handshakes",
                 "malformed",         "label_map_bytes",
                 "maintenance_bytes", "setup_messages",
                 "cluster_imbalance", "upkeep_bytes_per_peer_s",
                 "live_evictions",    "restore_s_mean",
                 "restore_s_max",     "restores_unfinished",
                 "records_stored",    "records_stored_max"}};
    for (const Report& report : reports)
    {
        const OverlayStatistics& o = report.overlay;
        table.push_back(Texts(report.name,
                              o.peers,
                              o.linksMean,
                              o.linksMax,
                              o.records,
                              o.recordsLost,
                              o.recordsMax,
                              o.forwardedMean,
                              o.forwardedMax,
                              o.maintenanceMessages,
                              o.components,
                              o.handshakes,
                              o.malformed,
                              report.mapBytes,
                              o.maintenanceBytes,
                              report.setupMessages,
                              o.clusterImbalance,
                              UpkeepOf(report),
                              o.ownsRanges ? Text(o.liveEvictions) : "",
                              o.restores > 0 ? Text(o.restoreMean.GetSeconds()) : "",
                              o.restores > 0 ? Text(o.restoreMax.GetSeconds()) : "",
                              o.restoresUnfinished,
                              o.recordsStored,
                              o.recordsStoredMax));
    }
    return table;
}

Table
TimeSeriesTable(const std::vector<Report>& reports)
{
    Table table{{"overlay",
                 "time_s",
                 "peers",
                 "operations",
                 "ok",
                 "success_rate",
                 "latency_ms_mean",
                 "maintenance_messages",
                 "maintenance_bytes",
                 "complete",
                 "complete_rate",
                 "hops_mean",
                 "links_mean",
                 "latency_ms_p50"}};
    for (const Report& report : reports)
    {
        auto operation = report.operations.begin();
        for (size_t i = 1; i < report.samples.size(); ++i)
        {
            const Sample& before = report.samples[i - 1];
            const Sample& after = report.samples[i];
            uint64_t count = 0;
            uint64_t ok = 0;
            uint64_t complete = 0;
            uint64_t hops = 0;
            Measure latency;
            for (; operation != report.operations.end() && operation->start < after.time;
                 ++operation)
            {
                if (IsData(operation->operation))
                {
                    ++count;
                    ok += operation->status == Status::OK;
                    complete += operation->outcome == Completeness::COMPLETE;
                    hops += operation->hops;
                    latency.Add(Milliseconds(operation->latency));
                }
            }
            const auto mean = [count](double sum) { return count > 0 ? Text(sum / count) : ""; };
            table.push_back(Texts(
                report.name,
                (after.time - report.samples.front().time).GetSeconds(),
                after.peers,
                count,
                ok,
                mean(ok),
                count > 0 ? Text(latency.Mean()) : "",
                after.maintenanceMessages - before.maintenanceMessages,
                after.maintenanceBytes - before.maintenanceBytes,
                complete,
                mean(complete),
                mean(hops),
                after.linked > 0 ? Text(static_cast<double>(after.links) / after.linked) : ""));
            table.back().push_back(count > 0 ? Text(latency.Percentile(50)) : "");
        }
    }
    return table;
}

Table
UpkeepTable(const std::vector<Report>& reports)
{
    Table table{{"overlay", "message", "messages", "bytes", "bytes_per_peer_s"}};
    for (const Report& report : reports)
    {
        for (const auto& [type, sent] : report.upkeep)
        {
            table.push_back(Texts(report.name,
                                  type,
                                  sent.first,
                                  sent.second,
                                  PerPeerSecond(report, sent.second)));
        }
    }
    return table;
}

Table
LatencyTable(const std::vector<Report>& reports)
{
    Table table{Texts("overlay", "operation")};
    for (const auto& [column, part] : LATENCY_COLUMNS)
    {
        table[0].push_back(column);
    }
    for (const Report& report : reports)
    {
        std::map<Operation, std::vector<Measure>> means;
        for (const OperationStatistics& operation : report.operations)
        {
            auto mean = means.try_emplace(operation.operation, LATENCY_COLUMNS.size())
                            .first->second.begin();
            for (const auto& [column, part] : LATENCY_COLUMNS)
            {
                mean++->Add(Milliseconds(operation.parts.*part));
            }
        }
        for (const auto& [operation, parts] : means)
        {
            table.push_back(Texts(report.name, operation));
            for (const Measure& part : parts)
            {
                table.back().push_back(Text(part.Mean()));
            }
        }
    }
    return table;
}

Table
LoadTable(const std::vector<Report>& reports)
{
    Table table{{"overlay", "percentile", "records", "links", "forwarded"}};
    for (const Report& report : reports)
    {
        for (size_t i = 0; i < report.overlay.percentiles.size(); ++i)
        {
            const PeerLoad& load = report.overlay.percentiles[i];
            table.push_back(Texts(report.name, i, load.records, load.links, load.forwarded));
        }
    }
    return table;
}

void
WriteOperations(std::ostream& os, const std::vector<Report>& reports)
{
    WriteCsv(os,
             {{"overlay",
               "operation",
               "id",
               "status",
               "hops",
               "messages",
               "bytes",
               "latency_ms",
               "results",
               "answerable",
               "start_s",
               "reason",
               "timeouts",
               "stale",
               "complete",
               "outcome",
               "query"}});
    for (const Report& report : reports)
    {
        std::map<OperationId, std::string> queries;
        for (const QueryAnswer& answer : report.answers)
        {
            queries[answer.operation] = Text(answer.query);
        }
        std::map<Operation, uint64_t> ids;
        for (const OperationStatistics& o : report.operations)
        {
            WriteCsv(os,
                     {Texts(report.name,
                            o.operation,
                            ++ids[o.operation],
                            o.status,
                            o.hops,
                            o.messages,
                            o.bytes,
                            Milliseconds(o.latency),
                            o.results,
                            o.answerable,
                            (o.start - report.samples.front().time).GetSeconds(),
                            TextCell(o.reason),
                            o.timeouts,
                            o.stale,
                            o.outcome == Completeness::COMPLETE,
                            o.outcome,
                            queries.count(o.id) ? queries[o.id] : "")});
        }
    }
}

void
WriteAnswers(std::ostream& os,
             const std::vector<Query>& queries,
             const std::vector<Report>& reports)
{
    os << "overlay,query,id,row,column\n";
    for (const Report& report : reports)
    {
        for (const auto& [operation, query, rows, cells] : report.answers)
        {
            const Query& asked = queries.at(query - 1);
            const size_t width = std::max<size_t>(1,
                                                  asked.groups ? asked.groups->columns.size()
                                                               : asked.aggregates.size());
            for (size_t i = 0; i < cells.size(); ++i)
            {
                os << report.name << ',' << query << ',' << cells[i] << ',' << i / width + 1 << ','
                   << i % width + 1 << '\n';
            }
        }
    }
}

} // namespace ns3::overlay
