// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-trace.h"

#include "overlay-churn-table.h"
#include "overlay-quantity.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/predicate.hpp>
#include <unordered_map>
#include <utility>

namespace ns3::overlay
{

namespace
{

/** Within what ns-3's Time can hold. */
constexpr double LONGEST_TRACE = 3e9;

/** A file's events, in its own time. */
struct ChurnLog
{
    struct Entry
    {
        long double seconds;
        uint32_t peer;
        ChurnTrace::Kind kind;
        int step; //!< 1 at the start of a session or an outage, -1 at its end, and else 0
        bool restarts{false}; //!< it is a join, before which a peer that is up crashes
    };

    /** Adds an event, or if there is an end, a stretch of time in which the peer stays so. */
    void Add(const std::string& name,
             ChurnTrace::Kind kind,
             long double start,
             std::optional<long double> end)
    {
        const uint32_t peer = peers.try_emplace(name, peers.size()).first->second;
        const bool up = kind == ChurnTrace::JOIN;
        hasSessions.resize(peers.size());
        hasSessions[peer] = hasSessions[peer] || up;
        const bool pauses = kind == ChurnTrace::PAUSE;
        entries.push_back({start, peer, kind, end && !pauses});
        if (end && *end < HUGE_VAL && pauses)
        {
            entries.push_back({*end, peer, ChurnTrace::RESUME, 0});
        }
        else if (end && *end < HUGE_VAL)
        {
            entries.push_back({*end, peer, up ? ChurnTrace::CRASH : ChurnTrace::JOIN, -1});
        }
    }

    /** Sorts by time, and makes one of a peer's sessions or outages that touch or overlap. */
    void Sort()
    {
        const auto key = [](const Entry& e) {
            return std::tuple(e.seconds, e.step ? e.peer : 0, -e.step);
        };
        std::stable_sort(entries.begin(), entries.end(), [&](auto& a, auto& b) {
            return key(a) < key(b);
        });
        std::vector<int> open(peers.size());
        EraseIf(entries, [&](const Entry& each) {
            // Beside sessions, outages tell nothing new.
            const bool outage = (each.kind == ChurnTrace::JOIN) != (each.step > 0);
            return each.step != 0 && ((outage && hasSessions[each.peer]) ||
                                      (open[each.peer] += each.step) != (each.step > 0));
        });
    }

    std::vector<Entry> entries;
    std::unordered_map<std::string, uint32_t> peers;
    std::vector<bool> hasSessions;
    bool dated{false};
    std::string source; //!< the column and the unit of the times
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

ChurnLog
ReadAvailability(const TextFile& file, const ChurnHints& hints, Words& notes, FileReading& reading)
{
    const std::string unit = hints.unit.empty() ? "s" : hints.unit;
    const double size = ParseSeconds("1", unit).value_or(1);
    ChurnLog log;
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
                const std::string span = Excerpt(rows.Cell(i)) + " to " + Excerpt(rows.Cell(i + 1));
                rows.Fail("session ", i / 2, " cannot last from ", span);
            }
            log.Add(rows.Cell(0), ChurnTrace::JOIN, start, end);
        }
    }
    reading.format = "an availability trace, with a line for each peer";
    reading.columns = {{"column1", "peer"},
                       {"column2", "number of sessions"},
                       {"the others", "start and end", unit}};
    const std::string sessions = Counted(log.entries.size() / 2, "session");
    notes.push_back("read an availability trace of " + sessions + " in " + unit + " (--churnUnit)");
    log.source = "its times in " + unit;
    return log;
}

ChurnLog
ReadChurnTable(const TextFile& file, const ChurnHints& hints, Words& notes, FileReading& reading)
{
    ChurnTable table = ChurnTable::Open(file, hints);
    auto& [rows, columns, peer, time, end, event, day, endDay, endIsLength] = table;
    const EventCodes codes(event ? columns[*event] : FileColumn());
    const std::string state = columns.With({"failed"}) ? "down" : "up";
    columns.AddNotes(notes, rows.Header() != Words{"time_s", "peer", "event"});
    ChurnClock clock(table, hints, notes);
    reading = {rows.Describe(), columns};
    ChurnLog log;
    log.dated = clock.IsDated();
    log.source =
        Excerpt(columns[*time].name) + (log.dated ? " as dates" : " in " + columns[*time].unit);
    std::map<std::string, std::pair<size_t, size_t>> ignored; // by cause: how many, and from where
    while (rows.Next())
    {
        const std::string& cell = event ? rows.Cell(*event) : state;
        const std::string word = codes.Decode(cell);
        if (const bool startless = end && LooksMissing(rows.Cell(*time));
            startless || IsIgnoredEvent(word))
        {
            const auto cause = startless ? " without a start" : " with the event " + Excerpt(word);
            ++ignored.try_emplace(cause, 0, rows.Line()).first->second.first;
            continue;
        }
        const auto kind = KindOfEvent(word);
        if (!kind && !cell.empty())
        {
            std::string all = columns[*event].unit;
            all += Concat(all.empty() ? "" : "/", ToEventCode(cell), "=WORD");
            rows.Fail(Concat("the event ", Excerpt(cell), " is not known; give "),
                      columns.ToFlag(*event, all),
                      " with join, crash, leave, restart, pause, resume or ignore as the word, and "
                      "a '/' before more codes");
        }
        if (!kind || rows.Cell(*peer).empty())
        {
            rows.Fail("the ", kind ? "peer" : "event", " is missing");
        }
        const long double start = clock.ReadTime();
        const auto stop = end ? std::optional(clock.ReadEnd(start)) : std::nullopt;
        if (stop && *stop < start)
        {
            rows.Fail("the session ends before it starts, with the columns taken as ",
                      columns.ToFlag());
        }
        log.Add(rows.Cell(*peer), *kind, start, stop);
        log.entries.back().restarts = !stop && IsRestart(word);
    }
    rows.AddNotes(notes);
    for (const auto& [cause, found] : ignored)
    {
        const auto [count, line] = found;
        notes.push_back(Concat("ignored ", Counted(count, "row"), cause, ", first on line ", line));
    }
    return log;
}

} // namespace

size_t
ChurnTrace::CountCrashes() const
{
    return std::count_if(events.begin(), events.end(), [](const Event& event) {
        return event.kind == CRASH;
    });
}

size_t
ChurnTrace::CountReturns() const
{
    std::vector<bool> crashed(upAtStart.size());
    size_t returns = 0;
    for (const Event& event : events)
    {
        returns += event.kind == JOIN && crashed[event.peer];
        crashed[event.peer] = event.kind == CRASH;
    }
    return returns;
}

ChurnTrace
ReadChurnTrace(const std::string& path, const ChurnHints& hints)
{
    FileReading reading;
    Words names;
    return InspectChurnTrace(path, hints, reading, names);
}

ChurnTrace
InspectChurnTrace(const std::string& path,
                  const ChurnHints& hints,
                  FileReading& reading,
                  Words& names)
{
    TextFile file(path, hints.encoding);
    file.UnwrapMarkdown();
    file.SetDecimalMark(hints.decimalMark);
    ChurnTrace trace;
    Words& notes = trace.notes;
    const bool availability = hints.columns.empty() && IsAvailabilityTrace(file);
    ChurnLog log = (availability ? ReadAvailability : ReadChurnTable)(file, hints, notes, reading);
    log.Sort();
    if (log.entries.empty())
    {
        file.Fail(file.LastLine(), "there are no events");
    }
    names.resize(log.peers.size());
    for (const auto& [name, peer] : log.peers)
    {
        names[peer] = name;
    }
    const long double first = log.entries.front().seconds;
    const long double origin = log.dated || first >= LEAST_EPOCH_TIME ? first : 0;
    notes.insert(notes.end(), origin != 0, "times count from the earliest");
    if ((log.entries.back().seconds - origin) / hints.speed > LONGEST_TRACE)
    {
        file.Fail(file.LastLine(),
                  "with " + log.source + ", the trace lasts longer than the limit of 95 years",
                  "; check --churnUnit and --churnColumns");
    }
    trace.upAtStart.resize(names.size());
    std::vector<std::optional<bool>> up(names.size());
    std::vector<bool> paused(names.size());
    size_t repeats = 0;
    for (const auto& [seconds, peer, kind, step, restarts] : log.entries)
    {
        const Time time = NanoSeconds(std::llround((seconds - origin) / hints.speed * 1e9));
        // A paused peer that is said to be up again resumes, and a departure ends its pause too.
        const bool pauses = kind == ChurnTrace::PAUSE;
        if (pauses || kind == ChurnTrace::RESUME ||
            (kind == ChurnTrace::JOIN && paused[peer] && !restarts))
        {
            if (!up[peer])
            {
                up[peer] = trace.upAtStart[peer] = true;
            }
            if (up[peer] == false || paused[peer] == pauses)
            {
                ++repeats;
                continue;
            }
            paused[peer] = pauses;
            trace.events.push_back({time, peer, pauses ? kind : ChurnTrace::RESUME});
            continue;
        }
        paused[peer] = false;
        const bool joins = kind == ChurnTrace::JOIN;
        if (!up[peer])
        {
            up[peer] = trace.upAtStart[peer] = !joins || restarts || seconds == origin;
        }
        if (const bool wasUp = *std::exchange(up[peer], joins); wasUp != joins || restarts)
        {
            trace.events.insert(trace.events.end(),
                                wasUp && restarts,
                                {time, peer, ChurnTrace::CRASH});
            trace.events.push_back({time, peer, kind});
            continue;
        }
        repeats += seconds > origin || !joins;
    }
    if (trace.events.empty())
    {
        file.Fail(file.LastLine(), "there are no events after the start");
    }
    const std::string over = Concat(" peers over ", trace.events.back().time.GetSeconds(), " s");
    notes.push_back(Concat("read ", trace.events.size(), " events of ", up.size(), over));
    const std::string repeated = Concat("ignored ", repeats, " events that repeat a peer's state");
    notes.insert(notes.end(), repeats > 0, repeated);
    return trace;
}

} // namespace ns3::overlay
