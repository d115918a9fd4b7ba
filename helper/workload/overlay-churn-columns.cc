// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-columns.h"

#include "overlay-churn-clock.h"
#include "overlay-churn-events.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/join.hpp>
#include <filesystem>
#include <set>
#include <utility>

namespace ns3::overlay
{

namespace
{

using Words = Columns::Words;

// What the names of columns say.
const Words PEER_WORDS = WordsOf("peer node host machine server instance worker vm hostname nodeid "
                                 "peerid nodenum hostid machineid");
const Words CLIENT_WORDS = WordsOf("client user ip address");
const Words TIME_WORDS = WordsOf("time timestamp datetime date ts t when epoch seconds ms");
const Words START_WORDS = WordsOf("start started starttime begin first from since");
const Words END_WORDS = WordsOf("end ended endtime stop finish last until to");
const Words UP_WORDS =
    WordsOf("up online available alive active join joined arrival login created "
            "insert added recovered recovery repaired repair fixed restored resolved");
const Words DOWN_WORDS = WordsOf("down offline unavailable failed failure fault crash leave left "
                                 "departure logout deleted remove removed");
const Words LENGTH_WORDS = WordsOf("duration length elapsed lifetime uptime downtime");
const Words EVENT_WORDS = WordsOf("event action status state type");
const Words OUTAGE_WORDS = WordsOf("outage outages downtime maintenance incident incidents");
/** These make a column a detail of the event. */
const Words ASIDE_WORDS = WordsOf("old prev previous before reason cause count");
/** These add nothing to a name: "node_id" is "node", and "failed_at" is "failed". */
const Words FILLER_WORDS =
    WordsOf("id name num number ip address at time date timestamp event utc");
/** In a column's name or cells, these suggest a log of trouble rather than of sessions. */
const Words TROUBLE_WORDS = WordsOf("reason cause ticket severity impact note notes description "
                                    "failure failures fault faults repair repairs reboot upgrade");

bool
HasWord(const std::string& text, const Words& words)
{
    return AnyOf(WordsOf(text), [&words](const std::string& word) { return Has(words, word); });
}

/** Whether a row names all that a trace needs, which a title such as "node start times" does not.
 */
bool
IsTraceHeader(const Words& cells)
{
    const std::string names = boost::join(cells, " ");
    const auto says = [&names](const Words& words) { return HasWord(names, words); };
    return cells.size() > 2 && !AnyOf(cells, LooksNumeric) && !AnyOf(cells, ParseTraceMoment) &&
           (says(PEER_WORDS) || says(CLIENT_WORDS) || says({"id", "name"})) &&
           (says(TIME_WORDS) || says(START_WORDS)) &&
           (says(EVENT_WORDS) || says(END_WORDS) || says(LENGTH_WORDS) || says({"online", "up"}));
}

/** A file's name, and what it says above its header. */
std::string
FindTitle(const TextFile& file, size_t headerLine)
{
    size_t size = 0;
    for (size_t line = 1; line < headerLine; ++line)
    {
        size = file.Text().find('\n', size) + 1;
    }
    return Concat(std::filesystem::path(file.Path()).stem(), ' ', file.Text().substr(0, size));
}

/** The first cells of a column, without the missing ones, and what they are like. */
struct ColumnSample
{
    enum Form
    {
        TEXT,
        EVENT,
        NUMBER,
        CLOCK, //!< a time of day
        DAY,   //!< a date without one
        MOMENT
    };

    void Add(const std::string& cell, const EventWords& words)
    {
        const auto moment = ParseTraceMoment(cell);
        const auto number = ParseSeconds(Spelling(cell).text, "s");
        ++counts[words.KindOf(cell) ? EVENT
                 : !moment          ? (number ? NUMBER : TEXT)
                 : !moment->dated   ? CLOCK
                                    : DAY];
        joins = joins || words.KindOf(cell) == ChurnTrace::JOIN;
        timed = timed || (moment && moment->seconds % SECONDS_A_DAY != 0);
        bits = bits && Has(Words{"0", "1"}, ToEventCode(cell));
        rising = rising && number >= last;
        counting = counting && number && (!last || *number == *last + 1);
        last = number;
        recurs = !cells.insert(cell).second || recurs;
    }

    /** That of most cells, so that a bad value is reported as such. */
    Form GetForm() const
    {
        const auto form = Form(std::max_element(counts.begin(), counts.end()) - counts.begin());
        return form == DAY && timed ? MOMENT : form;
    }

    std::set<std::string> cells;
    std::array<size_t, MOMENT> counts{};
    std::optional<double> last;
    bool joins{false};
    bool timed{false}; //!< whether a date has a time of day
    bool bits{true};   //!< whether all are 1 or 0
    bool rising{true};
    bool counting{true};
    bool recurs{false};
};

/** Gives the columns their roles, and collects what the file leaves in doubt. */
class RoleFinder : public ChurnColumns
{
  public:
    RoleFinder(const TextFile& file, const CsvReader& top, const ColumnFlag& flag)
        : ChurnColumns{Columns(file, top, flag)},
          m_top(top),
          m_samples(all.size())
    {
        constexpr size_t MOST_COLUMNS = 1000;
        constexpr size_t SAMPLED_ROWS = 1000;
        file.Limit(top.Line(), all.size(), MOST_COLUMNS, "columns");
        const std::vector<EventWords> words(all.begin(), all.end());
        size_t sampled = 0;
        for (CsvReader rows = top; sampled < SAMPLED_ROWS && rows.Next(); ++sampled)
        {
            for (size_t i = 0; i < all.size(); ++i)
            {
                if (!LooksMissing(rows.Cell(i)) && !words[i].IsIgnored(rows.Cell(i)))
                {
                    m_samples[i].Add(rows.Cell(i), words[i]);
                }
            }
        }
        if (sampled == 0)
        {
            top.Fail("there are no events");
        }
        peer = all.With({"peer"});
        time = all.With({"time", "start", "failed"});
        end = all.With({"end", "repaired", "duration", "downtime"});
        event = all.With({"event", "up", "down"});
        day = all.With({"date"});
        endDay = all.With({"enddate"});
        endIsLength = all.With({"duration", "downtime"}).has_value();
        // A compute_node_id is a peer, and a node_type is not.
        const auto endsAsPeer = [this](size_t i) {
            Words name = WordsOf(all[i].name);
            EraseIf(name, [](const std::string& word) { return Has(FILLER_WORDS, word); });
            return !name.empty() && Has(PEER_WORDS, name.back());
        };
        Pick(peer,
             "peer",
             {Called({"peer"}), Called(PEER_WORDS), endsAsPeer, Called(CLIENT_WORDS)});
        // A flag that names all that a trace needs leaves only the dates to be found.
        if (!peer || !all[*peer].stated || !time || !(end || (event && all.With({"time"}))))
        {
            FindSpan();
            FindEvent();
        }
        FindTimeAndPeer();
        RequireOneReading(FindTitle(file, top.Line()));
    }

  private:
    using Test = Columns::Test;

    ColumnSample::Form FormOf(size_t column) const
    {
        return m_samples[column].GetForm();
    }

    /** Whether a name has one of some words, and beside it only fillers and units. */
    Test Called(const Words& words) const
    {
        return [this, words](size_t i) {
            return all.Says(i, words) && !AnyOf(WordsOf(all[i].name), [&](const auto& word) {
                       return !Has(words, word) && !Has(FILLER_WORDS, word) &&
                              !ParseSeconds("1", word);
                   });
        };
    }

    Test Saying(const Words& words) const
    {
        return [this, words](size_t i) { return all.Says(i, words); };
    }

    /** The columns without a role that pass a test. That of the ends may be empty. */
    std::vector<size_t> ListFree(const Test& test) const
    {
        std::vector<size_t> columns;
        for (size_t i = 0; i < all.size(); ++i)
        {
            if (all[i].role.empty() && (!m_samples[i].cells.empty() || all.Says(i, END_WORDS)) &&
                test(i))
            {
                columns.push_back(i);
            }
        }
        return columns;
    }

    /** Whether two columns group the rows alike, as a host's name and its address do. */
    bool AreAlike(size_t a, size_t b) const
    {
        std::map<std::string, size_t> left;
        std::map<std::string, size_t> right;
        for (CsvReader rows = m_top; rows.Next();)
        {
            if (left.emplace(rows.Cell(a), left.size()).first->second !=
                right.emplace(rows.Cell(b), right.size()).first->second)
            {
                return false;
            }
        }
        return true;
    }

    /**
     * Gives a role that is still open to the column that fits it and passes the earliest test. If
     * several do, the role is in doubt, and the first holds it only so that the search goes on.
     */
    void Pick(std::optional<size_t>& column,
              const char* role,
              const std::vector<Test>& tests,
              const Test& fits = nullptr)
    {
        for (auto test = tests.begin(); !column && test != tests.end(); ++test)
        {
            const auto found = ListFree([&](size_t i) { return (*test)(i) && (!fits || fits(i)); });
            column = all.First(role, [&found](size_t i) { return Has(found, i); });
            if (found.size() > 1 && (&column != &peer || AnyOf(found, [&](size_t i) {
                    return !AreAlike(found[0], i);
                })))
            {
                Words names;
                for (const size_t i : found)
                {
                    names.push_back(all[i].name);
                }
                m_doubts.push_back(Concat("the ", role, " could be any of ", ListNames(names)));
                m_doubted.insert(found.begin(), found.end());
            }
        }
    }

    /** Whether a column has dates without a time of day, perhaps as a spreadsheet's numbers. */
    bool HasDays(size_t column) const
    {
        return FormOf(column) == ColumnSample::DAY ||
               (FormOf(column) == ColumnSample::NUMBER &&
                Has(Words{"date", "day"}, FoldName(all[column].name)));
    }

    /** Whether a column has times, and does not only add the day to another that has. */
    bool HasTimes(size_t column) const
    {
        const auto isFiner = [&](size_t i) {
            const bool clock = FormOf(i) == ColumnSample::CLOCK && !all.Says(i, LENGTH_WORDS);
            const bool moment =
                FormOf(i) == ColumnSample::MOMENT || FoldName(all[i].name) == "time";
            return (clock && (i == column + 1 || all.Says(column, {"date", "day"}))) ||
                   (moment && FoldName(all[column].name) == "date");
        };
        return (FormOf(column) >= ColumnSample::NUMBER || m_samples[column].cells.empty()) &&
               !all.Says(column, ASIDE_WORDS) && !IsSerial(column) &&
               !(HasDays(column) && !ListFree(isFiner).empty());
    }

    /** Whether a column only numbers the rows. */
    bool IsSerial(size_t column) const
    {
        return m_samples[column].counting &&
               Has(Words{"", "id", "index", "row", "no", "seq"}, FoldName(all[column].name));
    }

    /** Whether a column has 1 and 0, and a name that says which is up. */
    bool IsState(size_t column) const
    {
        return m_samples[column].bits && all.Says(column, UP_WORDS) != all.Says(column, DOWN_WORDS);
    }

    /** Finds the start and the end of sessions or outages, if the names speak of them. */
    void FindSpan()
    {
        const auto timed = [this](size_t i) { return HasTimes(i); };
        const auto isLength = [this](size_t i) {
            return all.Says(i, LENGTH_WORDS) && FormOf(i) < ColumnSample::DAY;
        };
        // Such as failed_at or login, which may be a start or an end.
        const auto isTurn = [&](size_t i) {
            return !m_samples[i].bits && (all.Says(i, UP_WORDS) || all.Says(i, DOWN_WORDS));
        };
        // Beside an event and its time, a column such as last_seen is a detail. So is a
        // duration, unless peers only go down, when it says how long they stay so.
        const auto isEvent = [this](size_t i) {
            return FormOf(i) == ColumnSample::EVENT || Called(EVENT_WORDS)(i) || IsState(i);
        };
        const bool events =
            (event || !ListFree(isEvent).empty()) &&
            (ListFree(Called({"duration", "downtime"})).empty() ||
             AnyOf(m_samples, [](const auto& each) { return each.joins || each.bits; }));
        const bool instants =
            !time && !ListFree(Called(TIME_WORDS)).empty() && ListFree(Called(START_WORDS)).empty();
        if (!end && (all.With({"time"}) || (events && instants)))
        {
            return;
        }
        Pick(time, "start", {Called(START_WORDS), Saying(START_WORDS), Called(TIME_WORDS)}, timed);
        Pick(end, "end", {Called(END_WORDS), Saying(END_WORDS)}, timed);
        time = time ? time : all.First("start", [&](size_t i) { return isTurn(i) && timed(i); });
        if (time && !end)
        {
            Pick(end,
                 "end",
                 {[&](size_t i) { return isTurn(i) && !isLength(i); }, isLength},
                 timed);
            // The up_time after a down_time is an end, and the repair_time after a date a length.
            endIsLength =
                end && (FormOf(*time) >= ColumnSample::CLOCK
                            ? isLength(*end) || FormOf(*end) == ColumnSample::NUMBER
                            : isLength(*end) && !(isTurn(*end) && Saying({"time"})(*time)));
        }
    }

    void FindEvent()
    {
        // Beside an end, "failed" says how a session ended, and only "down" that it was none.
        const auto fits = [this](size_t i) {
            static const Words states =
                WordsOf("up down online offline available unavailable on off");
            const EventWords words(all[i]);
            const auto isOutcome = [&words](const std::string& cell) {
                return !Has(states, words.Decode(cell)) && words.KindOf(cell);
            };
            return !all.Says(i, ASIDE_WORDS) && !all.Says(i, {"from"}) &&
                   !(end && (AnyOf(m_samples[i].cells, isOutcome) || all.Says(i, {"failed"}) ||
                             (time && all.Says(*time, DOWN_WORDS))));
        };
        const auto hasWords = [this](size_t i) { return FormOf(i) == ColumnSample::EVENT; };
        Pick(event,
             "event",
             {[&](size_t i) { return hasWords(i) && all.Says(i, {"event"}); },
              [&](size_t i) { return (hasWords(i) && all.Says(i, EVENT_WORDS)) || IsState(i); },
              hasWords,
              [&](size_t i) {
                  return all.Says(i, EVENT_WORDS) && !all.Says(i, TIME_WORDS) &&
                         !all.Says(i, {"id"}) && (!end || m_samples[i].bits);
              }},
             fits);
        // The Failure Trace Archive has these names, and 1 for a peer that is up.
        const bool archive = event && time && all[*event].name == "event_type" &&
                             all[*time].name == "event_start_time" && m_samples[*event].bits;
        if (event && all[*event].role == "event" && !hasWords(*event) &&
            (archive || IsState(*event)))
        {
            const bool down = all.Says(*event, DOWN_WORDS) != all.Says(*event, {"not", "no"});
            all[*event].role = down ? "down" : "up";
        }
    }

    /** Finds what the names have left open by the cells. */
    void FindTimeAndPeer()
    {
        const auto timed = [this](size_t i) { return HasTimes(i); };
        const auto dated = [this](size_t i) { return FormOf(i) >= ColumnSample::CLOCK; };
        const std::vector<size_t> times = ListFree(timed);
        // Of two columns of numbers, the times are in order, and the peers recur more.
        const auto outnumbers = [&](size_t i) {
            return all.size() == 3 && times.size() == 2 && m_samples[i].rising &&
                   m_samples[i].cells.size() > m_samples[times[times[0] == i]].cells.size();
        };
        if (!time && !end && !event && times.size() == 2)
        {
            time = all.First("start", timed);
            end = all.First("end", timed);
        }
        Pick(time,
             "time",
             {Called(TIME_WORDS), Saying(TIME_WORDS), dated, outnumbers, timed},
             timed);
        Pick(time, "time", {Called(TIME_WORDS)});
        // Beside a date, digits such as 100130 can be a time of day too.
        const bool clock = time && FormOf(*time) == ColumnSample::CLOCK;
        if (clock || (time && FoldName(all[*time].name) == "time" && !dated(*time) &&
                      m_samples[*time].last < 240000))
        {
            const auto days = [this](size_t i) { return HasDays(i); };
            const auto precedes = [&](size_t i) { return clock && i + 1 == time; };
            Pick(endDay, "enddate", {Saying(end ? END_WORDS : Words())}, days);
            Pick(day, "date", {Saying({"date", "day"}), precedes}, days);
        }
        // An id or a name that never recurs may be the row's own.
        const auto isLabel = [&](size_t i) {
            return m_samples[i].recurs && Has(Words{"id", "name"}, FoldName(all[i].name));
        };
        Pick(peer,
             "peer",
             {isLabel,
              [&](size_t i) {
                  return !dated(i) && !IsSerial(i) && FormOf(i) != ColumnSample::EVENT;
              },
              [&](size_t i) { return !dated(i); }});
    }

    /** Whether rows are outages rather than sessions, if the flag or the file shows it. */
    std::optional<bool> AreOutages(const std::string& title) const
    {
        if (all[*time].stated || all[*end].stated)
        {
            return all.With({"failed"}) || all.With({"repaired", "downtime"});
        }
        // In "start, failed" a peer goes down at the end, and in "start, down_until" it is down.
        const bool within = endIsLength || all.Says(*end, END_WORDS);
        const bool down = all.Says(*time, DOWN_WORDS) || all.Says(*time, OUTAGE_WORDS) ||
                          all.Says(*end, within ? DOWN_WORDS : UP_WORDS) ||
                          all.Says(*end, OUTAGE_WORDS);
        const bool up = all.Says(*time, UP_WORDS) || all.Says(*time, {"session"}) ||
                        all.Says(*end, within ? Words{"uptime", "lifetime"} : DOWN_WORDS);
        // A plain start is that of a session, unless the table reads like a log of trouble.
        const auto troubles = [](const std::string& text) {
            return HasWord(text, OUTAGE_WORDS) || HasWord(text, TROUBLE_WORDS);
        };
        const auto isTroubled = [&](size_t i) {
            return troubles(all[i].name) || AnyOf(m_samples[i].cells, troubles) ||
                   (FormOf(i) == ColumnSample::EVENT && !all.Says(*time, START_WORDS));
        };
        const bool plain = (all.Says(*time, START_WORDS) || endIsLength) &&
                           ListFree(isTroubled).empty() && !troubles(title);
        const bool repairs = within && (all.Says(*time, {"repair"}) || all.Says(*end, {"repair"}));
        return (up ? !down && !repairs : down || (plain && !repairs)) ? std::optional(down)
                                                                      : std::nullopt;
    }

    /** Names the roles of the times, and returns the flag with those that are in doubt left open.
     */
    std::string Settle(bool down)
    {
        outages = down;
        all[*time].role = !end ? "time" : down ? "failed" : "start";
        if (end)
        {
            all[*end].role =
                endIsLength ? (down ? "downtime" : "duration") : (down ? "repaired" : "end");
        }
        Columns certain = all;
        Words open;
        for (const size_t column : m_doubted)
        {
            open.push_back(std::exchange(certain[column].role, ""));
        }
        Erase(open, std::string());
        return certain.ToFlag(open);
    }

    void RequireOneReading(const std::string& title)
    {
        if (!time || !peer || (!event && !end))
        {
            m_top.Fail("found no ",
                       !time   ? "time"
                       : !peer ? "peer"
                               : "event or end",
                       " among ",
                       ListNames(m_top.Header()),
                       "; give --churnColumns=time:COLUMN,peer:COLUMN,event:COLUMN for events, or "
                       "--churnColumns=peer:COLUMN,start:COLUMN,end:COLUMN for sessions, with "
                       "failed and repaired in place of start and end for outages");
        }
        const std::optional<bool> down = end && !event ? AreOutages(title) : false;
        std::string hint = Settle(down.value_or(false));
        if (!down)
        {
            m_doubts.emplace_back(
                "a row could be a session, in which its peer is up, or an outage");
            hint += " for sessions, or " + Settle(true) + " for outages";
        }
        else if (event && m_samples[*event].bits && FormOf(*event) != ColumnSample::EVENT &&
                 all[*event].role == "event")
        {
            m_doubts.push_back("cannot tell whether 1 in " + Excerpt(all[*event].name) +
                               " means up");
            all[*event].role = "up";
            hint = Settle(false) + " if so, or else ";
            all[*event].role = "down";
            hint += Settle(false);
        }
        if (!m_doubts.empty())
        {
            m_top.Fail(boost::join(m_doubts, ", and "), "; give ", hint);
        }
    }

    const CsvReader& m_top;
    std::vector<ColumnSample> m_samples;
    Words m_doubts;
    std::set<size_t> m_doubted; //!< the columns that tie for a role
};

} // namespace

ColumnFlag
ChurnColumns::ParseFlag(const std::string& text)
{
    const char* roles =
        "peer time date event up down start end enddate duration failed repaired downtime";
    return {"--churnColumns", WordsOf(roles), text};
}

CsvReader
ChurnColumns::Open(const TextFile& file, const ColumnFlag& flag, std::optional<bool> headed)
{
    // A comment that lacks a name is prose, and so is one above the real header.
    return flag.Open(file, IsTraceHeader, headed, [](const Words& names, const auto& below) {
        return names[0][0] != '#' && !below.empty() && AnyOf(below[0].cells, LooksLikeValue);
    });
}

ChurnColumns
ChurnColumns::Find(const TextFile& file, const CsvReader& top, const ColumnFlag& flag)
{
    return RoleFinder(file, top, flag);
}

std::string
ChurnColumns::ToFlag(size_t column, const std::string& unit) const
{
    Columns columns = all;
    columns[column].unit = unit;
    columns[column].stated = true;
    return columns.ToFlag();
}

} // namespace ns3::overlay
