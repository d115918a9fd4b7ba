// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_DATE_H
#define OVERLAY_DATE_H

#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ns3::overlay
{

/** A date, a time of day, or both. */
struct Moment
{
    /** How a date of three numbers with the year last is ordered. */
    enum Order
    {
        PLAIN, //!< it is no such date, or both orders mean the same
        MONTH_FIRST,
        DAY_FIRST,
        DOTTED, //!< it could be either, but 1.2.2020 has the day first by custom
        EITHER,
    };

    /** As ISO 8601 in UTC, without a time of midnight, so that texts sort as moments do. */
    std::string ToText() const;

    int64_t seconds{0};     //!< since 1970 began in UTC, or since midnight
    std::string fraction{}; //!< the digits after the point, without zeros at the end
    bool dated{true};
    Order order{PLAIN};
};

/** What the dates of one column show about their order of day and month. */
class DateOrder
{
  public:
    void Add(const Moment& moment)
    {
        m_seen[moment.order] = true;
    }

    void Add(const DateOrder& other)
    {
        m_seen |= other.m_seen;
    }

    /** Whether a date of this kind has been seen. */
    bool Shows(Moment::Order order) const
    {
        return m_seen[order];
    }

    /** Whether some dates can only have the day first, and others only the month. */
    bool IsMixed() const
    {
        return Shows(Moment::DAY_FIRST) && Shows(Moment::MONTH_FIRST);
    }

    /**
     * Whether the day comes first: as the dates show, or else as the user says.
     * \param given "dmy", "mdy" or ""
     * \return nothing if that changes a date, and is not settled
     */
    std::optional<bool> IsDayFirst(const std::string& given) const;

  private:
    std::bitset<Moment::EITHER + 1> m_seen;
};

/**
 * Reads forms such as "2020-03-01T10:00:00Z", "March 2020", "Dec 11, 2021 4:30 PM", "3/1/2020",
 * "Q3 2016" and "10:00:05". A month or a quarter stands for its first day.
 * \param dayFirst for a date that could have either order
 */
std::optional<Moment> ParseMoment(std::string_view text, bool dayFirst = false);

/**
 * Reads a date without marks, with or without a time: "20200301", "202003011000", "20200301_100005"
 * or "20200301T100005Z". ParseMoment reads only the last, as the others could be numbers or codes.
 */
std::optional<Moment> ParseCompactMoment(std::string_view text);

/**
 * Whether a pattern of LIKE is written for the texts of Moment::ToText, as "2019-%" is and "%2019"
 * is not.
 * \param dated whether they have a date
 */
bool FitsMoments(std::string_view pattern, bool dated);

} // namespace ns3::overlay

#endif // OVERLAY_DATE_H
