// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-workload-options.h"

#include "overlay-counted-workload.h"
#include "overlay-monitoring-workload.h"
#include "overlay-quantity.h"
#include "overlay-scenario.h"
#include "overlay-table-workload.h"
#include "overlay-trace-workload.h"
#include "overlay-variable.h"
#include "overlay-ycsb-workload.h"

#include "ns3/overlay-error.h"

#include <boost/algorithm/string/join.hpp>
#include <filesystem>

namespace ns3::overlay
{

namespace
{

Words
ListWorkloads()
{
    Words names = ListYcsbWorkloads();
    names.emplace_back(MONITORING);
    return names;
}

/** With --phased, the writes are over before the clock of the arrivals starts. */
const TaskCounts::Kinds&
ListPacedKinds(const Scenario& s)
{
    return s.phased ? TaskCounts::READS : TaskCounts::DATA;
}

/** Turns YCSB's proportions into counts, which those that the user has given replace. */
void
PlanYcsbCounts(Scenario& s, const YcsbProperties& p, const Flags& flags)
{
    const std::tuple<TaskCounts::Kind, double, const char*> kinds[] = {
        {&TaskCounts::lookups, p.reads, "lookups"},
        {&TaskCounts::ranges, p.scans, "ranges"},
        {&TaskCounts::inserts, p.inserts, "inserts"},
        {&TaskCounts::updates, p.updates, "updates"},
        {&TaskCounts::readModifyWrites, p.readModifyWrites, "updates"}};
    TaskCounts mix{0, 0};
    bool counted = false;
    for (const auto& [kind, proportion, flag] : kinds)
    {
        mix.*kind = std::llround(proportion * 1e12);
        counted = counted || flags.IsGiven(flag);
    }
    const double timed = s.workload.rate * s.duration.GetSeconds();
    Require(p.operations > 0 || timed > 0 || counted,
            "--workload=" + s.workload.name,
            ": has no operationcount; add one, or give --rate and --duration");
    // The rounding of a few operations must not distort the mix of many.
    mix.ScaleTo(timed > 0 && !counted ? std::llround(std::min<double>(timed, MAX_OPERATIONS))
                                      : p.operations,
                TaskCounts::DATA);
    if (flags.IsGiven("updates") && p.updates == 0 && p.readModifyWrites > 0)
    {
        s.counts.readModifyWrites = std::exchange(s.counts.updates, 0);
    }
    for (const auto& [kind, proportion, flag] : kinds)
    {
        s.counts.*kind = flags.IsGiven(flag) ? s.counts.*kind : mix.*kind;
    }
}

void
PlanYcsb(Scenario& s, YcsbProperties& p, const Flags& flags)
{
    WorkloadOptions& w = s.workload;
    s.notes.insert(s.notes.end(), p.notes.begin(), p.notes.end());
    p.records = flags.IsGiven("recordsPerPeer") ? s.recordsPerPeer * s.peers : p.records;
    Require(p.records > 0 && p.records <= MAX_OPERATIONS,
            "--workload=" + w.name,
            ": needs a recordcount, or --recordsPerPeer, that makes 1 to ",
            MAX_OPERATIONS,
            " records");
    s.recordsPerPeer = (p.records + s.peers - 1) / s.peers;
    p.requests = flags.IsGiven("zipf") ? "uniform" : p.requests;
    s.concurrency = p.threads == 0 || flags.IsGiven("concurrency") ? s.concurrency : p.threads;
    if (p.target > 0 && w.rate == 0 && !flags.IsGiven("concurrency"))
    {
        w.rate = p.target;
        w.arrivals = w.arrivals.empty() ? "even" : w.arrivals;
    }
    const auto limit = static_cast<double>(p.maxSeconds);
    if (limit > 0 && w.rate > 0 && s.duration.IsZero() &&
        (p.operations == 0 || static_cast<double>(p.operations) > limit * w.rate))
    {
        s.duration = Seconds(limit);
    }
    PlanYcsbCounts(s, p, flags);
    const auto bytes = static_cast<double>(p.fields * p.fieldLength);
    s.valueSize = w.ownSizes ? ConstantVariable(bytes) : s.valueSize; // for estimates
    s.notes.push_back("YCSB with " + Counted(p.records, "record"));
    if (p.writesAllFields == "false" && s.counts.updates + s.counts.readModifyWrites > 0)
    {
        s.notes.emplace_back("an update sends its whole record, where YCSB sends one field");
    }
}

void
PlanTrace(Scenario& s, const OperationTrace& trace, const Flags& flags)
{
    WorkloadOptions& w = s.workload;
    s.notes.insert(s.notes.end(), trace.notes.begin(), trace.notes.end());
    flags.WarnOfUnused(
        {"lookups", "ranges", "inserts", "updates", "deletes", "recordsPerPeer", "zipf"},
        "a trace",
        s.notes);
    for (const TaskCounts::Kind kind : TaskCounts::DATA)
    {
        s.counts.*kind = trace.counts.*kind;
    }
    s.recordsPerPeer = (trace.initial.count() + s.peers - 1) / s.peers;
    w.ownSizes = w.ownSizes && trace.sized;
    w.ownTimes = trace.timed && w.rate == 0 && !flags.IsGiven("concurrency");
    Require(!s.phased || w.rate == 0 || s.duration.IsZero(),
            "--phased: with --rate, a trace sets its own --duration");
    const uint64_t paced = s.counts.Sum(ListPacedKinds(s));
    Require(std::round(w.rate * s.duration.GetSeconds()) <= static_cast<double>(paced),
            Concat("--rate=", w.rate, ": the trace has only ", paced),
            " operations; shorten --duration, or leave it out");
    if (!w.ownTimes)
    {
        return;
    }
    flags.WarnOfUnused({"arrivals"}, "the times of a trace", s.notes);
    const Time last = NanoSeconds(trace.steps.back().nanoseconds);
    s.duration = s.duration.IsZero() ? last : s.duration;
    Require(s.duration <= Days(MAX_DAYS),
            Concat("--workload=", w.name, ": the trace lasts longer than ", MAX_DAYS, " days"),
            "; give --duration, --rate, or the unit of its times in --workloadColumns");
    const auto late = std::count_if(trace.steps.begin(), trace.steps.end(), [&s](const auto& step) {
        return step.nanoseconds > s.duration.GetNanoSeconds();
    });
    if (late > 0)
    {
        s.counts.ScaleTo(trace.steps.size() - late, TaskCounts::DATA); // for estimates
        s.notes.push_back(Concat("warning: ignored ", late, " of the ", trace.steps.size()) +
                          " operations of --workload, which come after --duration");
    }
}

void
PlanRate(Scenario& s)
{
    const double rate = s.workload.rate;
    if (rate == 0)
    {
        return;
    }
    const auto count = static_cast<double>(s.counts.Sum(ListPacedKinds(s)));
    Require(count > 0,
            "--rate needs ",
            s.phased ? "reads, with --phased" : "reads or writes",
            "; give a count such as --lookups");
    if (s.duration.IsZero())
    {
        Require(count / rate <= Days(MAX_DAYS).GetSeconds(),
                Concat("--rate=", rate, ": the operations would take more than ", MAX_DAYS),
                " days");
        s.duration = Seconds(count / rate);
    }
    const double total = std::round(rate * s.duration.GetSeconds());
    Require(total >= 1 && total <= MAX_OPERATIONS,
            Concat("--rate=", rate, ": --duration must have room for 1 to ", MAX_OPERATIONS),
            " operations");
}

} // namespace

bool
WorkloadOptions::NamesFile() const
{
    return !name.empty() && !Has(ListWorkloads(), name);
}

void
DeclareWorkloadOptions(Flags& cmd, WorkloadOptions& w)
{
    cmd.Add("workload",
            "monitoring, ycsb-a to ycsb-f, a file of YCSB's properties, or a trace of operations")
        .Input(w.name, ListWorkloads());
    cmd.Add("workloadColumns",
            "roles and their columns in that trace, such as time:1,key:2,size:4,op:6")
        .Text(w.columns)
        .Needs("a file for --workload", [&w] { return w.NamesFile(); });
    cmd.Add("rate",
            "if not 0, reads and writes a second, whether or not earlier ones have ended; with "
            "--duration, the counts give only their mix")
        .Real(w.rate, 0, 1e8);
    cmd.Add("arrivals",
            "whether the gaps between operations are random; by default poisson with --rate, and "
            "else even")
        .Choice(w.arrivals, {"poisson", "even"});
}

WorkloadOptions
ReadWorkload(const Scenario& s)
{
    WorkloadOptions w = s.workload;
    if (Has(ListYcsbWorkloads(), w.name))
    {
        w.ycsb = GetYcsbWorkload(w.name);
    }
    if (!w.NamesFile())
    {
        return w;
    }
    std::error_code error;
    Require(std::filesystem::exists(w.name, error),
            "--workload=" + w.name + ": neither a file nor one of ",
            boost::join(ListWorkloads(), ", "));
    const TableHints& given = s.table.hints;
    TextFile file = TextFile::OpenInParts(w.name, given.encoding);
    if (w.columns.empty() && HasYcsbProperties(file))
    {
        w.ycsb = ReadYcsbProperties(file);
    }
    else
    {
        const ChurnHints
            hints{"", 1, given.header, w.columns, "", given.dateOrder, given.decimalMark};
        w.trace = std::make_shared<OperationTrace>(ReadOperationTrace(file, hints));
    }
    return w;
}

void
PlanWorkload(Scenario& s, const Flags& flags)
{
    WorkloadOptions& w = s.workload = ReadWorkload(s);
    if (w.ycsb || w.trace)
    {
        const std::string flag = "--workload=" + w.name;
        Require(s.table.grouping.empty(),
                flag,
                " has its own records, so it cannot go with --records or --attributes");
        Require(!s.attack.IsSybil(),
                "--attack=sybil chooses the keys, so it cannot go with ",
                flag);
        flags.WarnOfUnused({"distribution", "insertDistribution", "rangePeers"}, flag, s.notes);
        w.ownSizes = !flags.IsGiven("valueSize");
        w.ycsb ? PlanYcsb(s, *w.ycsb, flags) : PlanTrace(s, *w.trace, flags);
    }
    if (s.program.workload)
    {
        Require(!s.attack.IsSybil(),
                "--attack=sybil chooses the keys, so it cannot go with this program's workload");
        PlanOwnWorkload(s);
    }
    if (w.name == MONITORING)
    {
        return; // it is planned once the duration is known
    }
    PlanRate(s);
    if (w.rate > 0 && !s.phased)
    {
        flags.WarnOfUnused({"concurrency"}, "--rate", s.notes);
    }
}

TaskCounts
CountMeasured(const Scenario& s)
{
    if (s.workload.name == MONITORING)
    {
        return CountMonitoring(s);
    }
    TaskCounts counts = s.counts;
    if (s.workload.rate > 0)
    {
        counts.ScaleTo(std::llround(s.workload.rate * s.duration.GetSeconds()), ListPacedKinds(s));
    }
    return counts;
}

PhasePlans
PlanPhases(const Scenario& s)
{
    const auto plan = [&s](TaskCounts counts, uint32_t peers, int64_t stream, const Time& time) {
        // A slow operation takes a few times as long as the mean, or a few seconds.
        const double underWay =
            time.IsZero()
                ? 4.0 * s.concurrency
                : 5 * static_cast<double>(counts.Sum(TaskCounts::DATA)) / time.GetSeconds();
        return PhasePlan{counts,
                         peers,
                         stream,
                         static_cast<uint64_t>(underWay),
                         s.workload.rate == 0};
    };
    TaskCounts rehearsal{s.attack.IsAtBusiest() ? std::max(2000U, 4 * s.CountMembers()) : 0, 0};
    rehearsal.zipf = s.counts.zipf;
    return {{Phase::WARMUP, plan(s.warmup.counts, s.peers, WARMUP_STREAM, s.warmup.time)},
            {Phase::MEASUREMENT,
             plan(CountMeasured(s),
                  s.peers + s.counts.joins * s.phased,
                  TASK_STREAM,
                  s.phased ? Time(0) : s.duration)},
            {Phase::REHEARSAL, plan(rehearsal, s.peers, REHEARSAL_STREAM, Time(0))}};
}

std::shared_ptr<Workload>
MakeWorkload(const Scenario& s, const std::string& overlay)
{
    const WorkloadOptions& w = s.workload;
    if (s.program.workload)
    {
        return s.program.workload(s.peers);
    }
    if (w.name == MONITORING)
    {
        return MakeMonitoring(s, overlay);
    }
    if (w.ycsb)
    {
        return std::make_shared<YcsbWorkload>(*w.ycsb, PlanPhases(s), w.ownSizes);
    }
    if (w.trace)
    {
        return std::make_shared<TraceWorkload>(w.trace, PlanPhases(s), w.ownTimes, w.ownSizes);
    }
    if (!s.table.workloads.empty())
    {
        return s.table.workloads.at(overlay);
    }
    const auto keys = MakeKeys(s.distribution);
    return std::make_shared<CountedWorkload>(
        keys,
        keys->Generate(s.recordsPerPeer * s.peers, RECORD_STREAM),
        s.insertDistribution,
        PlanPhases(s));
}

} // namespace ns3::overlay
