// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHURN_TABLE_H
#define OVERLAY_CHURN_TABLE_H

// What the columns, the events and the times in a table of churn mean.

#include "overlay-churn-trace.h"
#include "overlay-columns.h"
#include "overlay-date.h"

namespace ns3::overlay
{

constexpr int64_t SECONDS_A_DAY = 86400;

/** Times that all lie beyond this many seconds, about three years, count from 1970. */
constexpr double LEAST_EPOCH_TIME = 1e8;

/** A table of churn, and which of its columns says what. */
struct ChurnTable
{
    /** Fails with the flag to give, unless the names and the cells leave only one reading. */
    static ChurnTable Open(const TextFile& file, const ChurnHints& hints);

    CsvReader rows;
    Columns columns;
    std::optional<size_t> peer{columns.With({"peer"})};
    /** Of the event, or of the start of a session or an outage. */
    std::optional<size_t> time{columns.With({"time", "start", "failed"})};
    std::optional<size_t> end{columns.With({"end", "repaired", "duration", "downtime"})};
    /** With an end, whether the peer is up or down until then. */
    std::optional<size_t> event{columns.With({"event", "up", "down"})};
    std::optional<size_t> day{columns.With({"date"})}; //!< if the time is one of day
    std::optional<size_t> endDay{columns.With({"enddate"})};
    bool endIsLength{columns.With({"duration", "downtime"})};
};

/** A cell without case and punctuation, with 1 for "1.0" and "true", and 0 likewise. */
std::string ToEventCode(const std::string& cell);

/** What a word such as "fail" means, if anything. Being up or down stands for getting there. */
std::optional<ChurnTrace::Kind> KindOfEvent(const std::string& word);

/** Whether an event is a join before which a peer that is up crashes. */
bool IsRestart(const std::string& word);

/** Whether an event leaves its peer as it is, as "update" does. */
bool IsIgnoredEvent(const std::string& word);

/** The words for which the cells in a column of events stand. */
class EventCodes
{
  public:
    /**
     * Takes the codes that the column's name explains, as in "type (0=add 1=remove)", and those of
     * --churnColumns: a role of up or down, or a list such as "0=add/nap=ignore" for a unit.
     */
    explicit EventCodes(const FileColumn& column);

    std::string Decode(const std::string& cell) const;

  private:
    std::map<std::string, std::string> m_words;
};

/** A date or a time of day, with marks or without, as in 20260301100000. */
std::optional<Moment> ParseTraceMoment(const std::string& cell);

/** Reads the times in a table's rows as seconds. */
class ChurnClock
{
  public:
    /**
     * Tells each column of times its unit. Fails with the flag to give if that is in doubt.
     * \param table is at its header, and must outlive the clock
     * \param hasUnitFlag whether --churnUnit applies to the table
     */
    ChurnClock(ChurnTable& table, const ChurnHints& hints, Words& notes, bool hasUnitFlag = true);

    /** Whether the times are dates or times of day, rather than counted from a start. */
    bool IsDated() const;
    /** The time of the current row's event or start. Rows must come in the file's order. */
    long double ReadTime();
    /** The end of the current row's session, which is infinite if it has none. */
    long double ReadEnd(long double start);

  private:
    std::string FindUnit(size_t column,
                         const std::string& given,
                         DateOrder& order,
                         Words& notes) const;
    long double Read(size_t column);

    ChurnTable& m_table;
    bool m_hasUnitFlag;
    std::optional<bool> m_dayFirst;
    std::optional<int64_t> m_shift; //!< of the last date, if it had the other order
    long double m_last{0};          //!< the time of day in the row above
    long double m_midnight{0};      //!< at which that row's day began
};

} // namespace ns3::overlay

#endif // OVERLAY_CHURN_TABLE_H
