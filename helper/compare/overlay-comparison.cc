// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-comparison.h"

#include "overlay-jobs.h"
#include "overlay-memory.h"
#include "overlay-result-directory.h"
#include "overlay-result-files.h"
#include "overlay-run-info.h"
#include "overlay-sketch.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <array>
#include <boost/range/adaptor/map.hpp>
#include <iostream>
#include <spawn.h>
#include <sys/wait.h>

extern char** environ; // NOLINT(readability-redundant-declaration): not every system declares it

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
                  {"complete", "complete"},
                  {"incomplete_lost", "lost"},
                  {"incomplete_unreachable", "unreachable"},
                  {"incomplete_stale", "stale"},
                  {"incomplete_origin_gone", "origin gone"},
                  {"wrong", "wrong"},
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

/** What the result files are made from. */
struct Findings
{
    const Scenario& scenario;
    const std::vector<Report>& reports;
    Table summary{SummaryTable(reports)};
    Table overlays{OverlaysTable(reports)};
    Sketches sketches{DrawSketches(scenario)};
};

/** Each result file, and how it is written. A run for which that writes nothing lacks the file. */
const std::map<std::string, void (*)(std::ostream&, const Findings&)> RESULT_FILES{
    {"answers.csv",
     [](auto& os, const auto& f) {
         if (!f.scenario.table.queryFile.empty())
         {
             WriteAnswers(os, f.scenario.table.queries, f.reports);
         }
     }},
    {"latency.csv",
     [](auto& os, const auto& f) {
         WriteCsv(os, f.scenario.ranks > 1 ? Table() : LatencyTable(f.reports));
     }},
    {"load.csv", [](auto& os, const auto& f) { WriteCsv(os, LoadTable(f.reports)); }},
    {"map.csv", [](auto& os, const auto& f) { WriteCsv(os, f.sketches.map); }},
    {"operations.csv", [](auto& os, const auto& f) { WriteOperations(os, f.reports); }},
    {"overlays.csv", [](auto& os, const auto& f) { WriteCsv(os, f.overlays); }},
    {"run.json", [](auto& os, const auto& f) { WriteRunInfo(os, f.scenario, f.reports); }},
    {"sketch.csv", [](auto& os, const auto& f) { WriteCsv(os, f.sketches.overlays); }},
    {"summary.csv", [](auto& os, const auto& f) { WriteCsv(os, f.summary); }},
    {"timeseries.csv", [](auto& os, const auto& f) { WriteCsv(os, TimeSeriesTable(f.reports)); }},
    {"upkeep.csv", [](auto& os, const auto& f) { WriteCsv(os, UpkeepTable(f.reports)); }}};

std::vector<std::string>
ListResultFiles()
{
    const auto names = RESULT_FILES | boost::adaptors::map_keys;
    return {names.begin(), names.end()};
}

/**
 * Runs the program that utils/run names for the report. That says itself why it fails.
 * \return its exit status, which is 0 if there is none to run
 */
int
RunReport(std::string option, std::string directory)
{
    char* program = std::getenv("OVERLAY_REPORT");
    std::array<char*, 4> words{program, option.data(), directory.data(), nullptr};
    std::cout.flush();
    int status = 0;
    if (pid_t child = 0;
        program && posix_spawn(&child, program, nullptr, nullptr, words.data(), environ) == 0)
    {
        waitpid(child, &status, 0);
    }
    return WEXITSTATUS(status);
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
    RunExperiments(scenario, launch, 1);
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
    const std::string stagedPcap = ResultDirectory::StageCaptures(scenario.network.pcap);
    if (!launch.IsFirst())
    {
        scenario.network.pcap = stagedPcap;
        BuildTable(scenario);
        return Assist(scenario, launch);
    }
    ResultDirectory directory(scenario, ListResultFiles());
    if (RunReport("--check", directory.GetPath()) == BAD_INPUT)
    {
        launch.Abort(BAD_INPUT);
        return BAD_INPUT;
    }
    scenario.network.pcap = stagedPcap;
    launch.Spread(scenario.ranks, command);
    std::cout << scenario.peers << " peers on " << scenario.network.topologyName << ", "
              << scenario.network.transport << " transport\n";
    for (const std::string& note : scenario.notes)
    {
        std::cout << "  " << note << '\n';
    }
    std::cout << std::endl;
    const uint32_t jobs = CountJobs(scenario);
    BuildTable(scenario);
    const Experiments experiments = RunExperiments(scenario, launch, jobs);
    const std::vector<Report>& reports = experiments.reports;
    for (const std::string& failure : experiments.failures)
    {
        std::cerr << "overlay-compare: internal fault: " << failure << '\n';
        scenario.notes.push_back("warning: " + failure + ", so the results lack that overlay");
    }
    if (reports.empty())
    {
        return INTERNAL_FAULT;
    }
    EraseIf(scenario.overlays, [&reports](const std::string& name) {
        return !AnyOf(reports, [&name](const Report& report) { return report.name == name; });
    });
    for (const Report& report : reports)
    {
        for (const std::string& warning : report.warnings)
        {
            if (!Has(scenario.notes, warning))
            {
                scenario.notes.push_back(warning);
                std::cout << "  " << warning << "\n\n";
            }
        }
    }

    const Findings findings{scenario, reports};
    PrintResults(findings.summary, findings.overlays);
    for (const auto& file : RESULT_FILES)
    {
        directory.Write(file.first, [&](std::ostream& os) { file.second(os, findings); });
    }
    directory.Commit();
    std::cout << "Results are in " << directory.GetPath() << '\n';
    // The results stand even if this fails.
    RunReport("--alone", directory.GetPath());
    return std::max(ReportFaults(reports), experiments.failures.empty() ? 0 : INTERNAL_FAULT);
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
