// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-columns.h"

#include "overlay-date.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

// Of the words in a column's name, the better ones come first.
using Words = std::vector<std::string>;
const Words PEER_WORDS{"peer",
                       "node",
                       "host",
                       "machine",
                       "server",
                       "instance",
                       "worker",
                       "vm",
                       "hostname",
                       "nodeid",
                       "peerid",
                       "client",
                       "user",
                       "ip",
                       "address",
                       "name",
                       "id"};
const Words TIME_WORDS{"time",
                       "timestamp",
                       "datetime",
                       "date",
                       "ts",
                       "t",
                       "when",
                       "epoch",
                       "seconds",
                       "ms"};
const Words START_WORDS{"start",
                        "started",
                        "starttime",
                        "begin",
                        "join",
                        "joined",
                        "arrival",
                        "login",
                        "created",
                        "first",
                        "from",
                        "up",
                        "online",
                        "recovered",
                        "recovery",
                        "repaired",
                        "repair",
                        "fixed"};
const Words END_WORDS{"end",
                      "ended",
                      "endtime",
                      "stop",
                      "finish",
                      "leave",
                      "left",
                      "departure",
                      "logout",
                      "deleted",
                      "last",
                      "until",
                      "to",
                      "down",
                      "offline",
                      "failed",
                      "failure",
                      "crash"};
const Words LENGTH_WORDS{"duration", "length", "lifetime", "uptime", "downtime"};
const Words OUTAGE_WORDS{"outage", "downtime", "failure", "fault", "down"};
const Words STATE_WORDS{"up",
                        "online",
                        "available",
                        "alive",
                        "active",
                        "status",
                        "state",
                        "down",
                        "offline",
                        "failed"};
const Words EVENT_WORDS{"event", "action", "status", "state", "type"};

const std::map<ChurnTrace::Kind, Words> EVENTS{
    {ChurnTrace::JOIN,
     {"join",     "joined",    "recover",   "recovered", "recovery", "up",      "online",
      "on",       "add",       "added",     "start",     "started",  "arrive",  "arrival",
      "connect",  "connected", "available", "alive",     "boot",     "restart", "repair",
      "repaired", "restore",   "restored",  "login",     "ready",    "running"}},
    {ChurnTrace::CRASH,
     {"crash",      "crashed",      "fail",        "failed",      "failure", "fault",   "down",
      "offline",    "off",          "remove",      "removed",     "stop",    "stopped", "end",
      "disconnect", "disconnected", "unavailable", "unreachable", "dead",    "die",     "kill",
      "killed",     "preempt",      "preempted",   "notready"}},
    {ChurnTrace::LEAVE,
     {"leave", "left", "depart", "departure", "quit", "exit", "logout", "shutdown"}}};

std::optional<ChurnTrace::Kind>
KindOfWord(const std::string& cell)
{
    const std::string word = FoldName(cell);
    const auto it = FindIf(EVENTS, [&word](const auto& each) { return Has(each.second, word); });
    return it == EVENTS.end() ? std::nullopt : std::optional(it->first);
}

bool
IsFlag(const std::string& cell)
{
    return Has(std::array{"0", "1", "true", "false", "yes", "no"}, boost::to_lower_copy(cell));
}

/** What the cells of a column are like. */
struct Contents
{
    size_t rows{0};
    size_t events{0};
    size_t times{0}; //!< the empty ones too, as a session need not have ended
    size_t flags{0};
    size_t moments{0};
    size_t clocks{0};    //!< times of day without a date
    size_t states{0};    //!< words that say how a peer is, rather than how its session ended
    bool counting{true}; //!< whether each number is one more than the last
    bool rising{true};
    bool belowNext{true}; //!< whether no time is after that in the next column
    double last{-HUGE_VAL};
};

std::vector<Contents>
SurveyTrace(CsvReader& rows)
{
    std::vector<Contents> columns(rows.Header().size());
    while (rows.Next())
    {
        std::optional<double> before;
        for (size_t i = 0; i < columns.size(); ++i)
        {
            Contents& column = columns[i];
            const std::string& cell = rows.Cell(i);
            const auto moment = ParseMoment(cell);
            const auto time = moment ? static_cast<double>(moment->seconds)
                                     : ParseSeconds(Spelling(cell).text, "s");
            ++column.rows;
            column.events += !time && KindOfWord(cell);
            column.times += time || LooksMissing(cell);
            column.flags += cell.size() < 6 && IsFlag(cell);
            column.moments += moment.has_value();
            column.clocks += moment && !moment->dated;
            column.states += !time && Has(Words{"up",
                                                "down",
                                                "online",
                                                "offline",
                                                "available",
                                                "unavailable",
                                                "on",
                                                "off"},
                                          FoldName(cell));
            column.counting =
                column.counting && time && (column.rows == 1 || *time == column.last + 1);
            column.rising = column.rising && time.value_or(column.last) >= column.last;
            column.last = time.value_or(column.last);
            if (before && time && *before > *time)
            {
                columns[i - 1].belowNext = false;
            }
            before = time;
        }
    }
    if (columns.empty() || columns[0].rows == 0)
    {
        rows.Fail("there are no events");
    }
    return columns;
}

bool
HasWord(const std::string& name, const Words& words)
{
    return AnyOf(WordsOf(name), [&words](const std::string& word) { return Has(words, word); });
}

/** Hands out each column once. */
class Picker
{
  public:
    Picker(const std::vector<std::string>& header, std::vector<Contents> contents)
        : columns(std::move(contents)),
          taken(columns.size()),
          m_header(header)
    {
    }

    /** The first free column that passes a test. */
    template <class Test>
    std::optional<size_t> First(Test test)
    {
        for (size_t i = 0; i < columns.size(); ++i)
        {
            if (!taken[i] && test(i))
            {
                taken[i] = true;
                return i;
            }
        }
        return std::nullopt;
    }

    /** Likewise, of those with the best of some words in their name. */
    template <class Test>
    std::optional<size_t> Named(const Words& words, Test test)
    {
        for (const std::string& word : words)
        {
            if (const auto found =
                    First([&](size_t i) { return test(i) && HasWord(m_header[i], {word}); }))
            {
                return found;
            }
        }
        return std::nullopt;
    }

    std::vector<Contents> columns;
    std::vector<bool> taken;

  private:
    const std::vector<std::string>& m_header;
};

} // namespace

bool
ChurnColumns::IsHeader(const std::vector<std::string>& cells)
{
    const auto names = [&cells](const Words& words) {
        return AnyOf(cells, [&words](const std::string& cell) { return HasWord(cell, words); });
    };
    return cells.size() > 2 && cells.size() <= 1000 &&
           !AnyOf(
               cells,
               [](const std::string& cell) { return LooksNumeric(cell) || ParseMoment(cell); }) &&
           names(PEER_WORDS) && (names(TIME_WORDS) || names(START_WORDS));
}

ChurnColumns::ChurnColumns(CsvReader rows)
{
    const std::vector<std::string>& header = rows.Header();
    const size_t line = rows.Line();
    Picker pick(header, SurveyTrace(rows));
    const std::vector<Contents>& columns = pick.columns;
    // Most cells must agree, so that one bad value is reported as such.
    const auto hasEvents = [&](size_t i) { return 2 * columns[i].events >= columns[i].rows; };
    const auto isNews = [&](size_t i) {
        return hasEvents(i) &&
               !HasWord(header[i],
                        {"old", "prev", "previous", "from", "before", "reason", "cause"});
    };
    const auto hasFlags = [&](size_t i) { return columns[i].flags == columns[i].rows; };
    const auto hasTimes = [&](size_t i) {
        return 2 * columns[i].times >= columns[i].rows && !hasEvents(i);
    };
    const auto any = [](size_t) { return true; };

    event = pick.Named(EVENT_WORDS, isNews);
    event = event ? event : pick.Named(STATE_WORDS, hasFlags);
    event = event ? event : pick.First([&](size_t i) {
        return Has(Words{"event", "eventtype"}, FoldName(header[i])) ||
               (header.size() == 3 && HasWord(header[i], EVENT_WORDS));
    });
    event = event ? event : pick.First(isNews);
    auto start = pick.Named(START_WORDS, hasTimes);
    end = pick.Named(END_WORDS, [&](size_t i) {
        return hasTimes(i) && (start || !event) && !HasWord(header[i], {"reason", "cause", "code"});
    });
    if (const auto length = pick.Named(LENGTH_WORDS, [&](size_t i) {
            return hasTimes(i) && (!end || !start) && (start || !event);
        }))
    {
        // What begins with a failure is an outage.
        start = start ? start : end;
        end = length;
        endIsLength = true;
    }
    auto named = pick.Named(PEER_WORDS, [&](size_t i) {
        return !HasWord(header[i], {"time", "timestamp", "event"}) && columns[i].moments == 0 &&
               (FoldName(header[i]) != "id" || !columns[i].counting || header.size() < 4 || end);
    });
    start = start ? start : pick.Named(TIME_WORDS, any);
    if (!start && !event)
    {
        start = pick.First([&](size_t i) {
            return i + 1 < columns.size() && hasTimes(i) && hasTimes(i + 1) &&
                   columns[i].belowNext &&
                   (i > 0 || columns.size() != 3 || !hasTimes(2) || !columns[1].belowNext);
        });
        end = start ? pick.First([&](size_t i) { return i == *start + 1; }) : end;
    }
    start = start ? start : pick.First([&](size_t i) { return columns[i].moments > 0; });
    start = start ? start : pick.First([&](size_t i) { return hasTimes(i) && columns[i].rising; });
    start = start ? start : pick.First(hasTimes);
    named = named ? named : pick.First([&](size_t i) {
        return !columns[i].counting && columns[i].moments == 0;
    });
    named = named ? named : pick.First(any);
    if (!start || !named || (!event && !end))
    {
        rows.FailAt(line,
                    "found no column for the ",
                    !start   ? "time"
                    : !named ? "peer"
                             : "event",
                    "; a trace needs a time, a peer and a word such as up or down, or else a peer, "
                    "a start and an end. For 0 and 1, name their column up or down");
    }
    time = *start;
    peer = *named;
    if (!end && columns[time].moments > 0)
    {
        const bool clock = columns[time].clocks > 0;
        day = pick.First(
            [&](size_t i) { return columns[i].moments > 0 && (columns[i].clocks > 0) != clock; });
        if (day && !clock)
        {
            std::swap(time, *day);
        }
    }
    if (end && event && !hasFlags(*event) && columns[*event].states < columns[*event].events)
    {
        // Words such as "failed" say how a session ended, and not that the peer was down in it.
        pick.taken[*event] = false;
        event.reset();
    }
    if (!rows.IsHeaded() && columns[peer].rising && columns[peer].times == columns[peer].rows &&
        !end)
    {
        notes.emplace_back(
            "warning: two columns rise as times do; a header would say which is the time");
    }
    if (end && !endIsLength &&
        HasWord(header[*end], {"down", "offline", "failed", "failure", "crash"}) &&
        (*end < time ||
         HasWord(header[time], {"recovered", "recovery", "repaired", "repair", "fixed"})) &&
        !HasWord(header[time], OUTAGE_WORDS))
    {
        std::swap(time, *end);
    }
    outages = end && (HasWord(header[time], OUTAGE_WORDS) ||
                      HasWord(header[time], {"offline", "failed", "crash"}) ||
                      (endIsLength && HasWord(header[*end], OUTAGE_WORDS)));
    if (event && hasFlags(*event))
    {
        // The Failure Trace Archive marks sessions by 1, but the events of Google's traces begin
        // with 0.
        if (!end && !HasWord(header[*event], STATE_WORDS))
        {
            rows.FailAt(line,
                        "cannot tell whether 1 in ",
                        Excerpt(header[*event]),
                        " means up or down; name the column up or down");
        }
        oneIsUp = HasWord(header[*event], {"down", "offline", "failed"}) ==
                  HasWord(header[*event], {"not", "no"});
        notes.push_back(
            Concat("took 1 in ", Excerpt(header[*event]), " as ", *oneIsUp ? "up" : "down"));
    }

    if (header != Words{"time_s", "peer", "event"})
    {
        notes.push_back(Concat("took ",
                               Excerpt(header[peer]),
                               " as the peer",
                               event ? ", " + Excerpt(header[*event]) + " as its state" : "",
                               " and ",
                               day ? Excerpt(header[*day]) + " with " : "",
                               Excerpt(header[time]),
                               " as the ",
                               !end ? "time"
                                    : Concat("start of ",
                                             outages && !event ? "an outage" : "a session",
                                             ", with its ",
                                             endIsLength ? "length" : "end",
                                             " in ",
                                             Excerpt(header[*end]))));
    }
    Words ignored;
    for (size_t i = 0; i < header.size(); ++i)
    {
        ignored.insert(ignored.end(), !pick.taken[i] && !header[i].empty(), header[i]);
    }
    if (!ignored.empty())
    {
        notes.push_back("ignored the columns " + ListNames(ignored));
    }
}

std::optional<ChurnTrace::Kind>
ChurnColumns::KindOf(const std::string& cell) const
{
    if (!oneIsUp)
    {
        return KindOfWord(cell);
    }
    return Has(std::array{"1", "true", "yes"}, FoldName(cell)) == *oneIsUp ? ChurnTrace::JOIN
                                                                           : ChurnTrace::CRASH;
}

} // namespace ns3::overlay
