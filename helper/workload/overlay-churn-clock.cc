// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-clock.h"

#include "overlay-quantity.h"
#include "overlay-spelling.h"
#include "overlay-time-cell.h"

#include "ns3/overlay-algorithm.h"

#include <array>
#include <boost/algorithm/string.hpp>
#include <utility>

namespace ns3::overlay
{

namespace
{

/** The units of times of day: in order and within a day, in any order, and past midnight. */
const Columns::Words CLOCK_UNITS{"clock", "sameday", "overnight"};

/** Whether a cell says that a session has not ended, as 0 does unless it is a length. */
bool
IsOpenEnd(const std::string& cell, bool length)
{
    return LooksMissing(cell) || cell == "-1" || (cell == "0" && !length);
}

/** The unit that the flag, the row of units or the name gives a column, or "". */
std::string
FindNamedUnit(const Columns& columns, size_t column)
{
    return columns.UnitOf(column, [&](const std::string& word) {
        // As a part of a name, these are no units.
        return word == "date" || word == "d" || Has(CLOCK_UNITS, word)
                   ? word == columns[column].unit
                   : ParseSeconds("1", word).has_value();
    });
}

/** The unit in which numbers are times since 1970 that lie in the years of real traces, or "". */
std::string
FindEpochUnit(double least, double most)
{
    for (const char* unit : {"s", "ms", "us", "ns"})
    {
        const double size = ParseSeconds("1", unit).value_or(1);
        if (IsRecent(least * size) && IsRecent(most * size))
        {
            return unit;
        }
    }
    return "";
}

} // namespace

std::optional<Moment>
ParseTraceMoment(const std::string& cell)
{
    const auto number = ParseNumber(Spelling(cell).text);
    if (!number)
    {
        const auto moment = ParseMoment(cell);
        return moment ? moment : ParseCompactMoment(cell);
    }
    // A program that took it for a number may have written 20260301.0 or 2.0260301E+7.
    const bool whole = *number > 0 && *number < 1e15 && *number == std::floor(*number);
    std::string digits = whole ? std::to_string(static_cast<int64_t>(*number)) : cell;
    // It may end with the hour, or go on with milliseconds.
    digits.append(whole && digits.size() == 10 ? "00" : "");
    if (digits.size() == 17 && boost::all(digits, boost::is_digit()))
    {
        digits.insert(14, ".");
    }
    // In 2.0260301E+13, a spreadsheet has rounded the time away.
    const bool rounded = cell.find_first_of("eE") <= digits.size();
    return rounded ? std::nullopt : ParseCompactMoment(digits);
}

ChurnClock::ChurnClock(const CsvReader& top,
                       ChurnColumns& columns,
                       const ChurnHints& hints,
                       std::vector<std::string>& notes)
    : m_columns(columns),
      m_hints(hints)
{
    const std::array timed{columns.day, columns.endDay, columns.time, columns.end};
    for (const auto& column : timed)
    {
        if (column)
        {
            columns.all[*column].unit = FindUnit(top, *column, notes);
        }
    }
    // A file has one order of day and month, so other columns may show it if these do not.
    DateOrder own;
    DateOrder any;
    for (CsvReader rows = top; IsDated() && rows.Next();)
    {
        for (size_t i = 0; i < columns.all.size(); ++i)
        {
            const Moment moment = ParseMoment(rows.Cell(i)).value_or(Moment());
            own.Add(Has(timed, i) ? moment : Moment());
            any.Add(moment);
        }
    }
    m_dayFirst = own.IsDayFirst(hints.dateOrder);
    m_dayFirst = m_dayFirst ? m_dayFirst : any.IsDayFirst("");
}

std::string
ChurnClock::FindUnit(CsvReader rows, size_t column, std::vector<std::string>& notes) const
{
    const ChurnColumns& c = m_columns;
    const bool length = column == c.end && c.endIsLength;
    const bool days = column == c.day || column == c.endDay;
    std::string named = FindNamedUnit(c.all, column);
    if (c.all[column].stated && !c.all[column].unit.empty())
    {
        return named;
    }

    size_t dates = 0;
    size_t clocks = 0;
    size_t numbers = 0;
    size_t compact = 0; // of the numbers, those that also spell a date
    double least = HUGE_VAL;
    double most = 0;
    std::optional<CsvReader> first; // at the first number
    while (rows.Next())
    {
        const std::string& cell = rows.Cell(column);
        const auto moment = ParseTraceMoment(cell);
        const auto number = LooksNumeric(cell) ? ParseNumber(rows.Plain(column)) : std::nullopt;
        if (number && !(column == c.end && IsOpenEnd(cell, length)))
        {
            least = std::min(least, *number);
            most = std::max(most, *number);
            compact += moment.has_value();
            if (numbers++ == 0)
            {
                first.emplace(rows);
            }
        }
        else if (moment)
        {
            ++(moment->dated ? dates : clocks);
        }
    }
    const std::string endUnit = c.end && !c.endIsLength ? FindNamedUnit(c.all, *c.end) : "";
    // Refuses the numbers, with the flag for each of their readings.
    const auto ask = [&](const char* readings, Columns::Words units) {
        // --churnUnit is for all columns, and only for units of time.
        const bool alone = !c.endIsLength && !c.day && endUnit.empty() && units[0] != "date";
        for (std::string& unit : units)
        {
            unit = alone ? Concat("--churnUnit=", unit) : c.ToFlag(column, unit);
        }
        first->Fail(Excerpt(first->Cell(column)),
                    " could be ",
                    readings,
                    "; give ",
                    boost::join(units, " or "));
    };

    const std::string& start = c.all[*c.time].unit;
    const std::string epoch = FindEpochUnit(least, most);
    if (dates + clocks >= numbers && !length)
    {
        return clocks > dates ? "clock" : dates > 0 ? "date" : "s";
    }
    if (days)
    {
        return compact == numbers ? "date" : "d";
    }
    if (!m_hints.unit.empty() || !named.empty() || !first)
    {
        return !m_hints.unit.empty() ? m_hints.unit : first ? named : "s";
    }
    if (length && start != "s")
    {
        ask("a length in any unit", {"s", "min"});
    }
    if (column == c.end && (length || start != "date" || compact > 0))
    {
        return start;
    }
    if (c.day)
    {
        if (most < SECONDS_A_DAY)
        {
            ask("hours, minutes and seconds, or seconds since midnight", {"clock", "s"});
        }
        return "clock";
    }
    if (compact == numbers && !epoch.empty())
    {
        ask("a date with its hour, or seconds since 1970", {"date", "s"});
    }
    // If half of them spell a date, the others are reported as bad ones.
    if (2 * compact >= numbers && epoch.empty())
    {
        return "date";
    }
    if (CouldBeSerialDate(least) && CouldBeSerialDate(most))
    {
        ask("a spreadsheet's date in days, or seconds", {"d", "s"});
    }
    if (epoch.empty() && least >= LEAST_EPOCH_TIME)
    {
        ask("a time in any unit, or a date that should be written as 2026-03-01 10:00",
            {"s", "ms", "us"});
    }
    if (epoch.empty() && ParseSeconds("1", endUnit).value_or(1) != 1)
    {
        ask("in seconds, or in the unit of the other column", {"s", endUnit});
    }
    std::string unit = epoch.empty() ? "s" : epoch;
    notes.push_back("took times without a unit as " + unit + " (--churnUnit)");
    return unit;
}

bool
ChurnClock::IsDated() const
{
    const std::string& unit = m_columns.all[*m_columns.time].unit;
    return m_columns.day || unit == "date" || Has(CLOCK_UNITS, unit);
}

long double
ChurnClock::Read(CsvReader& rows, size_t column)
{
    const std::string& cell = rows.Cell(column);
    const std::string& unit = m_columns.all[column].unit;
    const bool clock = Has(CLOCK_UNITS, unit);
    auto moment = ParseMoment(cell, m_dayFirst.value_or(false));
    if (moment && moment->dated && !m_dayFirst)
    {
        // Times count from the earliest, so the order does not matter if it moves all alike.
        const int64_t shift = ParseMoment(cell, true).value_or(*moment).seconds - moment->seconds;
        if (std::exchange(m_shift, shift).value_or(shift) != shift)
        {
            rows.Fail(
                "the dates up to ",
                Excerpt(cell),
                " could have the day or the month first; give --dateOrder=dmy or --dateOrder=mdy");
        }
    }
    if (!moment && unit == "date")
    {
        moment = ParseTraceMoment(cell);
    }
    else if (!moment && clock && !cell.empty() && cell.size() <= 6)
    {
        moment =
            ParseMoment((std::string(6 - cell.size(), '0') + cell).insert(4, ":").insert(2, ":"));
    }
    // As a length, 05:30 could be hours or minutes.
    const bool length = column == m_columns.end && m_columns.endIsLength &&
                        std::count(cell.begin(), cell.end(), ':') == 2;
    if (moment && (moment->dated ? unit == "date" : clock || length))
    {
        return static_cast<long double>(moment->seconds) +
               ParseNumber("0." + moment->fraction).value_or(0);
    }
    const auto seconds = moment ? std::nullopt : ParseSeconds(rows.Plain(column), unit);
    if (!seconds || *seconds < 0 || *seconds > 1e18)
    {
        rows.Fail(Excerpt(cell),
                  " in ",
                  Excerpt(m_columns.all[column].name),
                  " is not a time such as ",
                  unit == "date" ? "2026-03-01T10:00:00Z"
                  : clock        ? "10:00:05"
                                 : "12.5 or 20 ms");
    }
    return *seconds;
}

long double
ChurnClock::ReadTime(CsvReader& rows)
{
    const size_t column = *m_columns.time;
    const std::string& unit = m_columns.all[column].unit;
    const long double time = Read(rows, column);
    if (m_columns.day)
    {
        return Read(rows, *m_columns.day) + time;
    }
    if (time < m_last && unit == "clock")
    {
        rows.Fail(Excerpt(rows.Cell(column)),
                  " is earlier than the time above it; give ",
                  m_columns.ToFlag(column, "overnight"),
                  " if the next day has begun, or else ",
                  m_columns.ToFlag(column, "sameday"));
    }
    m_midnight += time < m_last && unit == "overnight" ? SECONDS_A_DAY : 0;
    m_last = time;
    return m_midnight + time;
}

long double
ChurnClock::ReadEnd(CsvReader& rows, long double start)
{
    const ChurnColumns& c = m_columns;
    if (IsOpenEnd(rows.Cell(*c.end), c.endIsLength || start == 0))
    {
        return HUGE_VAL;
    }
    const long double end = Read(rows, *c.end);
    if (c.endIsLength || c.endDay)
    {
        return end + (c.endIsLength ? start : Read(rows, *c.endDay));
    }
    if (!Has(CLOCK_UNITS, c.all[*c.end].unit))
    {
        return end + (c.day && c.all[*c.end].unit != "date" ? Read(rows, *c.day) : 0);
    }
    // A time of day is the first such after the start.
    return end + std::ceil((start - end) / SECONDS_A_DAY) * SECONDS_A_DAY;
}

} // namespace ns3::overlay
