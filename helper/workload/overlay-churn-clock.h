// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHURN_CLOCK_H
#define OVERLAY_CHURN_CLOCK_H

#include "overlay-churn-columns.h"
#include "overlay-churn-trace.h"
#include "overlay-date.h"

namespace ns3::overlay
{

constexpr int64_t SECONDS_A_DAY = 86400;

/** A date or a time of day, with marks or without, as in 20260301100000. */
std::optional<Moment> ParseTraceMoment(const std::string& cell);

/** Reads the times in a trace's rows as seconds. */
class ChurnClock
{
  public:
    /**
     * Tells each column of times its unit. Fails with the flag to give if that is in doubt.
     * \param columns must outlive the clock
     */
    ChurnClock(const CsvReader& top,
               ChurnColumns& columns,
               const ChurnHints& hints,
               std::vector<std::string>& notes);

    /** Whether the times are dates or times of day, rather than counted from a start. */
    bool IsDated() const;

    /** The time of the current row's event or start. Rows must come in the file's order. */
    long double ReadTime(CsvReader& rows);

    /** The end of the current row's session, which is infinite if it has none. */
    long double ReadEnd(CsvReader& rows, long double start);

  private:
    std::string FindUnit(CsvReader rows, size_t column, std::vector<std::string>& notes) const;
    long double Read(CsvReader& rows, size_t column);

    ChurnColumns& m_columns;
    ChurnHints m_hints;
    std::optional<bool> m_dayFirst;
    std::optional<int64_t> m_shift; //!< of the last date, if it had the other order
    long double m_last{0};          //!< the time of day in the row above
    long double m_midnight{0};      //!< at which that row's day began
};

} // namespace ns3::overlay

#endif // OVERLAY_CHURN_CLOCK_H
