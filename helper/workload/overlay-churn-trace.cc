// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-trace.h"

#include "overlay-churn-clock.h"
#include "overlay-churn-events.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"
#include "overlay-time-cell.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/predicate.hpp>
#include <set>
#include <unordered_map>

namespace ns3::overlay
{

namespace
{

/** Within what ns-3's Time can hold. */
constexpr double LONGEST_TRACE = 3e9;

/** An event, before its time counts from the start. */
struct Entry
{
    long double seconds;
    uint32_t peer;
    ChurnTrace::Kind kind;
};

/** A stretch of time in which a peer is up, or else down. */
struct Session
{
    uint32_t peer;
    long double start;
    long double end;
    ChurnTrace::Kind kind; //!< JOIN if it is up
};

/** Sessions of a peer that touch or overlap are one. If any are up, the others tell nothing new. */
std::vector<Entry>
ToEntries(std::vector<Session> sessions)
{
    std::set<uint32_t> everUp;
    for (const Session& session : sessions)
    {
        if (session.kind == ChurnTrace::JOIN)
        {
            everUp.insert(session.peer);
        }
    }
    EraseIf(sessions, [&everUp](const Session& each) {
        return each.kind != ChurnTrace::JOIN && everUp.count(each.peer);
    });
    std::sort(sessions.begin(), sessions.end(), [](const Session& a, const Session& b) {
        return std::tie(a.peer, a.start) < std::tie(b.peer, b.start);
    });
    std::vector<Entry> entries;
    for (auto it = sessions.begin(); it != sessions.end();)
    {
        Session whole = *it;
        for (; it != sessions.end() && it->peer == whole.peer && it->start <= whole.end; ++it)
        {
            whole.end = std::max(whole.end, it->end);
        }
        entries.push_back({whole.start, whole.peer, whole.kind});
        if (whole.end < HUGE_VAL)
        {
            entries.push_back(
                {whole.end,
                 whole.peer,
                 whole.kind == ChurnTrace::JOIN ? ChurnTrace::CRASH : ChurnTrace::JOIN});
        }
    }
    return entries;
}

/** A file's events in its own time. */
struct Entries
{
    std::vector<Entry> list;
    std::unordered_map<std::string, uint32_t> peers;
    bool dated{false};
    std::string source; //!< the column and the unit of the times

    uint32_t Number(const std::string& peer)
    {
        return peers.emplace(peer, peers.size()).first->second;
    }
};

/** Whether each line is a peer, a count and so many pairs of start and end, as in .avt files. */
bool
IsAvailabilityTrace(const TextFile& file)
{
    std::vector<TextRow> rows = RowReader::Sample(file, RowReader::SPACE);
    EraseIf(rows, [](const TextRow& row) { return row.cells[0][0] == '#'; });
    const size_t fitting = std::count_if(rows.begin(), rows.end(), [](const TextRow& row) {
        return row.cells.size() > 1 && row.cells.size() % 2 == 0 &&
               row.cells[1] == std::to_string(row.cells.size() / 2 - 1) &&
               std::all_of(row.cells.begin() + 2, row.cells.end(), LooksNumeric);
    });
    return 2 * fitting > rows.size() || (fitting > 0 && boost::icontains(file.Path(), ".avt"));
}

Entries
ReadAvailability(const TextFile& file,
                 const ChurnHints& hints,
                 std::vector<std::string>& notes,
                 FileReading& reading)
{
    const std::string unit = hints.unit.empty() ? "s" : hints.unit;
    const double size = ParseSeconds("1", unit).value_or(1);
    Entries entries;
    std::vector<Session> sessions;
    for (RowReader rows(file); rows.Next();)
    {
        const size_t width = 2 + 2 * rows.Whole(1);
        rows.RequireWidth(width);
        for (size_t i = 2; i < width; i += 2)
        {
            const double start = rows.Number(i) * size;
            const double end = rows.Number(i + 1) * size;
            if (start < 0 || end < start || end > 1e18)
            {
                rows.Fail("session ",
                          i / 2,
                          " cannot last from ",
                          Excerpt(rows.Cell(i)),
                          " to ",
                          Excerpt(rows.Cell(i + 1)));
            }
            sessions.push_back({entries.Number(rows.Cell(0)), start, end, ChurnTrace::JOIN});
        }
    }
    reading = {"an availability trace, with a line for each peer",
               {{"column1", "peer"},
                {"column2", "number of sessions"},
                {"the others", "start and end", unit}}};
    notes.push_back(Concat("read an availability trace of ",
                           Counted(sessions.size(), "session"),
                           " in ",
                           unit,
                           " (--churnUnit)"));
    entries.list = ToEntries(std::move(sessions));
    entries.source = "its times in " + unit;
    return entries;
}

Entries
ReadEntries(const TextFile& file,
            const ChurnHints& hints,
            std::vector<std::string>& notes,
            FileReading& reading)
{
    const ColumnFlag flag = ChurnColumns::ParseFlag(hints.columns);
    CsvReader rows = ChurnColumns::Open(file, flag, hints.header);
    ChurnColumns columns = ChurnColumns::Find(file, rows, flag);
    const Columns& all = columns.all;
    const EventWords words(columns.event ? all[*columns.event] : FileColumn());
    all.AddNotes(notes, rows.Header() != Columns::Words{"time_s", "peer", "event"});
    ChurnClock clock(rows, columns, hints, notes);
    reading = {rows.Describe(), all};

    const FileColumn& times = all[*columns.time];
    Entries entries{{},
                    {},
                    clock.IsDated(),
                    Excerpt(times.name) + (clock.IsDated() ? " as dates" : " in " + times.unit)};
    std::vector<Session> sessions;
    std::map<std::string, std::pair<size_t, size_t>> ignored; // by cause: how many, and from where
    while (rows.Next())
    {
        const std::string& event = columns.event     ? rows.Cell(*columns.event)
                                   : columns.outages ? "down"
                                                     : "up";
        const bool startless = columns.end && LooksMissing(rows.Cell(*columns.time));
        if (startless || words.IsIgnored(event))
        {
            const std::string cause =
                startless ? "without a start" : "with the event " + Excerpt(words.Decode(event));
            ++ignored.try_emplace(cause, 0, rows.Line()).first->second.first;
            continue;
        }
        const auto kind = words.KindOf(event);
        if (!kind && !event.empty())
        {
            const std::string& codes = all[*columns.event].unit;
            rows.Fail(
                "the event ",
                Excerpt(event),
                " is not known; give ",
                columns.ToFlag(*columns.event,
                               (codes.empty() ? "" : codes + '/') + ToEventCode(event) + "=WORD"),
                " with join, crash, leave or ignore as the word, and a '/' before more codes");
        }
        if (!kind || rows.Cell(*columns.peer).empty())
        {
            rows.Fail("the ", kind ? "peer" : "event", " is missing");
        }
        const uint32_t peer = entries.Number(rows.Cell(*columns.peer));
        const long double time = clock.ReadTime(rows);
        if (!columns.end)
        {
            entries.list.push_back({time, peer, *kind});
            continue;
        }
        sessions.push_back({peer, time, clock.ReadEnd(rows, time), *kind});
        if (sessions.back().end < time)
        {
            rows.Fail("the session ends before it starts, with the columns taken as ",
                      all.ToFlag());
        }
    }
    rows.AddNotes(notes);
    for (const auto& [cause, found] : ignored)
    {
        const auto [count, line] = found;
        notes.push_back(
            Concat("ignored ", Counted(count, "row"), ' ', cause, ", first on line ", line));
    }
    if (columns.end)
    {
        entries.list = ToEntries(std::move(sessions));
    }
    return entries;
}

} // namespace

ChurnTrace
ReadChurnTrace(const std::string& path, const ChurnHints& hints)
{
    FileReading reading;
    std::vector<std::string> names;
    return InspectChurnTrace(path, hints, reading, names);
}

ChurnTrace
InspectChurnTrace(const std::string& path,
                  const ChurnHints& hints,
                  FileReading& reading,
                  std::vector<std::string>& names)
{
    TextFile file(path, hints.encoding);
    file.UnwrapMarkdown();
    file.SetDecimalMark(hints.decimalMark);
    ChurnTrace trace;
    auto [entries, peers, dated, source] = hints.columns.empty() && IsAvailabilityTrace(file)
                                               ? ReadAvailability(file, hints, trace.notes, reading)
                                               : ReadEntries(file, hints, trace.notes, reading);
    if (entries.empty())
    {
        file.Fail(file.LastLine(), "there are no events");
    }
    trace.upAtStart.resize(peers.size());
    names.resize(peers.size());
    for (const auto& [name, peer] : peers)
    {
        names[peer] = name;
    }
    std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
        return a.seconds < b.seconds;
    });
    const long double first = entries.front().seconds;
    const long double origin = dated || first >= LEAST_EPOCH_TIME ? first : 0;
    if (origin != 0)
    {
        trace.notes.emplace_back("times count from the earliest");
    }
    if ((entries.back().seconds - origin) / hints.speed > LONGEST_TRACE)
    {
        file.Fail(file.LastLine(),
                  "with ",
                  source,
                  ", the trace lasts longer than the limit of 95 years; check --churnUnit and "
                  "--churnColumns");
    }

    for (auto it = entries.rbegin(); it != entries.rend(); ++it)
    {
        trace.upAtStart[it->peer] = it->kind != ChurnTrace::JOIN || it->seconds == origin;
    }
    std::vector<bool> up = trace.upAtStart;
    size_t repeats = 0;
    for (const auto& [seconds, peer, kind] : entries)
    {
        if (up[peer] != (kind == ChurnTrace::JOIN))
        {
            up[peer].flip();
            trace.events.push_back(
                {NanoSeconds(std::llround((seconds - origin) / hints.speed * 1e9)), peer, kind});
        }
        else
        {
            repeats += seconds > origin || kind != ChurnTrace::JOIN;
        }
    }
    if (trace.events.empty())
    {
        file.Fail(file.LastLine(), "there are no events after the start");
    }
    trace.notes.push_back(Concat("read ",
                                 trace.events.size(),
                                 " events of ",
                                 up.size(),
                                 " peers over ",
                                 trace.events.back().time.GetSeconds(),
                                 " s"));
    if (repeats > 0)
    {
        trace.notes.push_back(Concat("ignored ", repeats, " events that repeat a peer's state"));
    }
    return trace;
}

} // namespace ns3::overlay
