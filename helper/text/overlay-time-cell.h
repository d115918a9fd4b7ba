// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TIME_CELL_H
#define OVERLAY_TIME_CELL_H

namespace ns3::overlay
{

/** The longest that a scenario may last. */
constexpr int MAX_DAYS = 30;

/** Times that all lie beyond this many seconds, about three years, count from 1970. */
constexpr double LEAST_EPOCH_TIME = 1e8;

/** Whether so many seconds since 1970 lie in the years of real traces, from 1990 to 2037. */
constexpr bool
IsRecent(double seconds)
{
    return seconds >= 631152000 && seconds < 2145916800;
}

/** Whether a number is such a date in a spreadsheet, in which 1970 begins on day 25569. */
constexpr bool
CouldBeSerialDate(double number)
{
    return IsRecent((number - 25569) * 86400);
}

} // namespace ns3::overlay

#endif // OVERLAY_TIME_CELL_H
