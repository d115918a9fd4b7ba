// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-comparison.h"

#include "overlay-memory.h"
#include "overlay-result-directory.h"
#include "overlay-result-files.h"
#include "overlay-run-info.h"
#include "overlay-sketch.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <boost/algorithm/string/replace.hpp>
#include <cstring>
#include <iostream>

namespace ns3::overlay
{

namespace
{

constexpr int BAD_INPUT = 1;
constexpr int INTERNAL_FAULT = 2;

void
PrintResults(const Table& summary, const Table& overlays)
{
    PrintColumns(std::cout,
                 summary,
                 {{"overlay", "overlay"},
                  {"operation", "operation"},
                  {"count", "count"},
                  {"ok", "ok"},
                  {"partial", "partial"},
                  {"failed", "failed"},
                  {"wrong", "wrong"},
                  {"stale", "stale"},
                  {"hops_mean", "hops"},
                  {"messages_mean", "messages"},
                  {"latency_ms_mean", "mean ms"},
                  {"latency_ms_p99", "p99 ms"}});
    PrintColumns(std::cout,
                 overlays,
                 {{"overlay", "overlay"},
                  {"peers", "peers"},
                  {"links_mean", "links"},
                  {"links_max", "max links"},
                  {"records", "records"},
                  {"records_lost", "lost"},
                  {"records_max", "fullest peer"},
                  {"forwarded_max", "max forwarded"},
                  {"upkeep_bytes_per_peer_s", "upkeep B/s"}});
}

std::string
ShellWord(const std::string& text)
{
    const bool plain =
        !AnyOf(text, [](unsigned char c) { return !std::isalnum(c) && !std::strchr("/._-", c); });
    return plain ? text : '\'' + boost::replace_all_copy(text, "'", "'\\''") + '\'';
}

int
ReportFaults(const std::vector<Report>& reports)
{
    int status = 0;
    for (const Report& report : reports)
    {
        if (!report.faults.empty())
        {
            std::cerr << "overlay-compare: internal fault in " << report.name << " ("
                      << report.faults.size() << " in all): " << report.faults.front() << '\n';
            status = INTERNAL_FAULT;
        }
    }
    return status;
}

/** The other ranks only take part. */
int
Assist(const Scenario& scenario, const Launch& launch)
{
    for (const std::string& overlay : scenario.overlays)
    {
        RunExperiment(scenario, overlay, launch);
    }
    return 0;
}

int
Compare(const std::vector<std::string>& command, const Launch& launch)
{
    std::optional<Scenario> parsed =
        ParseScenario({command.begin() + 1, command.end()}, launch.GetCount());
    if (!parsed)
    {
        return 0;
    }
    Scenario& scenario = *parsed;
    if (scenario.estimate)
    {
        std::cout << EstimateMemory(scenario) * scenario.ranks << '\n';
        return 0;
    }
    RequireMemory(scenario, scenario.ranks / launch.GetCount());
    if (!launch.IsFirst())
    {
        BuildTable(scenario);
        return Assist(scenario, launch);
    }
    const ResultDirectory directory(scenario.out);
    launch.Spread(scenario.ranks, command);
    std::cout << scenario.peers << " peers on " << scenario.network.topologyName << ", "
              << scenario.network.transport << " transport\n";
    for (const std::string& note : scenario.notes)
    {
        std::cout << "  " << note << '\n';
    }
    std::cout << std::endl;

    BuildTable(scenario);
    std::vector<Report> reports;
    reports.reserve(scenario.overlays.size());
    for (const std::string& overlay : scenario.overlays)
    {
        reports.push_back(RunExperiment(scenario, overlay, launch));
    }

    const Table summary = SummaryTable(reports);
    const Table overlays = OverlaysTable(reports);
    const Table sketch = SketchTable(scenario);
    PrintResults(summary, overlays);
    const ResultDirectory::Writer answers = [&](std::ostream& os) { WriteAnswers(os, reports); };
    directory.Replace({
        {"answers.csv", scenario.table.queryFile.empty() ? nullptr : answers},
        {"summary.csv", [&](std::ostream& os) { WriteCsv(os, summary); }},
        {"overlays.csv", [&](std::ostream& os) { WriteCsv(os, overlays); }},
        {"operations.csv", [&](std::ostream& os) { WriteOperations(os, reports); }},
        {"timeseries.csv", [&](std::ostream& os) { WriteCsv(os, TimeSeriesTable(reports)); }},
        {"load.csv", [&](std::ostream& os) { WriteCsv(os, LoadTable(reports)); }},
        {"upkeep.csv", [&](std::ostream& os) { WriteCsv(os, UpkeepTable(reports)); }},
        {"sketch.csv", [&](std::ostream& os) { WriteCsv(os, sketch); }},
        {"run.json", [&](std::ostream& os) { WriteRunInfo(os, scenario, reports); }},
    });
    std::cout << "Results are in " << directory.GetPath() << '\n';
    if (const char* report = std::getenv("OVERLAY_REPORT"))
    {
        std::cout << "For plots in report.html there, run: " << ShellWord(report) << ' '
                  << ShellWord(directory.GetPath()) << '\n';
    }
    return ReportFaults(reports);
}

} // namespace

int
RunComparison(int argc, const char* const* argv)
{
    const Launch launch;
    try
    {
        return Compare({argv, argv + argc}, launch);
    }
    catch (const Error& error)
    {
        std::cerr << "overlay-compare: " << error.what() << '\n';
        launch.Abort(BAD_INPUT);
        return BAD_INPUT;
    }
    catch (const std::exception& error)
    {
        std::cerr << "overlay-compare: internal fault: " << error.what() << '\n';
        launch.Abort(INTERNAL_FAULT);
        return INTERNAL_FAULT;
    }
}

} // namespace ns3::overlay
