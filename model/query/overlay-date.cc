// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-date.h"

#include <algorithm>
#include <array>
#include <boost/date_time/gregorian/gregorian_types.hpp>
#include <cctype>
#include <vector>

namespace ns3::overlay
{

namespace
{

namespace gregorian = boost::gregorian;

constexpr int64_t DAY_SECONDS = 86400;

/** Takes pieces off the front of a text in lower case. */
class Cursor
{
  public:
    explicit Cursor(std::string_view text)
        : rest(text)
    {
    }

    bool Take(std::string_view start)
    {
        const bool found = rest.substr(0, start.size()) == start;
        rest.remove_prefix(found ? start.size() : 0);
        return found;
    }

    std::string_view TakeAll(const char* characters)
    {
        const std::string_view run = rest.substr(0, rest.find_first_not_of(characters));
        rest.remove_prefix(run.size());
        return run;
    }

    std::string_view Digits()
    {
        return TakeAll("0123456789");
    }

    std::string_view Letters()
    {
        return TakeAll("abcdefghijklmnopqrstuvwxyz");
    }

    std::string_view rest;
};

/** The value of up to four digits, or else -1. */
int
ValueOfDigits(std::string_view digits)
{
    return digits.empty() || digits.size() > 4 ? -1 : std::stoi(std::string(digits));
}

/** Which of some names a word is, or is short for, counted from 1; else 0. */
int
NumberOfName(std::string_view word, std::initializer_list<std::string_view> names)
{
    const auto it = std::find_if(names.begin(), names.end(), [word](std::string_view name) {
        return word.size() >= 3 && name.substr(0, word.size()) == word;
    });
    return it == names.end() ? 0 : static_cast<int>(it - names.begin()) + 1;
}

int
YearOf(std::string_view digits)
{
    const int year = ValueOfDigits(digits);
    // POSIX's rule for two digits.
    return digits.size() == 4 ? year : digits.size() == 2 ? year + (year < 69 ? 2000 : 1900) : -1;
}

/**
 * Reads a time of day with its zone into a moment.
 * \return false if it is none
 */
bool
ReadClock(Cursor clock, Moment& moment)
{
    int hour = ValueOfDigits(clock.Digits());
    const auto sixtieths = [&clock] {
        const std::string_view digits = clock.Digits();
        return digits.size() == 2 && digits[0] < '6' ? ValueOfDigits(digits) : -1;
    };
    const int minute = clock.Take(":") ? sixtieths() : -1;
    const int second = clock.Take(":") ? sixtieths() : 0;
    const std::string_view fraction = clock.Take(".") || clock.Take(",") ? clock.Digits() : "";
    moment.fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
    clock.TakeAll(" ");
    if (const bool afternoon = clock.Take("pm"); afternoon || clock.Take("am"))
    {
        hour = hour >= 1 && hour <= 12 ? hour % 12 + (afternoon ? 12 : 0) : -1;
    }
    const auto skipZone = [&clock] {
        clock.TakeAll(" ");
        return clock.Take("utc") || clock.Take("gmt") || clock.Take("z");
    };
    skipZone();
    int offset = 0;
    if (const bool west = moment.dated && clock.Take("-");
        west || (moment.dated && clock.Take("+")))
    {
        const std::string_view digits = clock.Digits();
        const int hours = ValueOfDigits(digits.substr(0, 2));
        const int minutes = digits.size() > 2 ? ValueOfDigits(digits.substr(2))
                            : clock.Take(":") ? sixtieths()
                                              : 0;
        hour = hours < 0 || hours > 14 || minutes < 0 || minutes > 59 ? -1 : hour;
        offset = (hours * 60 + minutes) * (west ? -1 : 1);
        skipZone();
    }
    moment.seconds += (hour * 60 + minute - offset) * int64_t{60} + second;
    return clock.rest.empty() && hour >= 0 && hour < 24 && minute >= 0 && second >= 0;
}

/** The year, the month and the day, each below 1 if it is not there. */
std::array<int, 3>
ReadDay(Cursor date, bool dayFirst, Moment::Order& order)
{
    std::vector<std::string_view> numbers;
    std::string marks;
    int month = 0;
    bool ordinal = false;
    while (!date.rest.empty())
    {
        marks += date.TakeAll(" ,./-'");
        if (const std::string_view digits = date.Digits(); !digits.empty())
        {
            numbers.push_back(digits);
            ordinal =
                date.Take("st") || date.Take("nd") || date.Take("rd") || date.Take("th") || ordinal;
            continue;
        }
        const std::string_view word = date.Letters();
        const int quarter = word == "q" ? ValueOfDigits(date.Digits()) : 0;
        const int named = quarter > 0 ? 3 * quarter - 2
                                      : NumberOfName(word,
                                                     {"january",
                                                      "february",
                                                      "march",
                                                      "april",
                                                      "may",
                                                      "june",
                                                      "july",
                                                      "august",
                                                      "september",
                                                      "october",
                                                      "november",
                                                      "december"});
        const bool weekday =
            NumberOfName(
                word,
                {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) > 0;
        if (named > 0 ? month > 0 : !weekday && !(word.empty() && date.rest.empty()))
        {
            return {};
        }
        month += named;
    }
    const size_t count = numbers.size();
    numbers.resize(3);
    const bool yearFirst = numbers[0].size() == 4;
    if (month > 0)
    {
        // "May 12" names no year, but "Q3'16" and "Nov '18" do.
        return count == 1 && (yearFirst || marks.find('\'') != std::string::npos)
                   ? std::array{YearOf(numbers[0]), month, 1}
               : count == 2 ? std::array{YearOf(numbers[!yearFirst]),
                                         month,
                                         ValueOfDigits(numbers[yearFirst])}
                            : std::array<int, 3>{};
    }
    marks.erase(std::remove(marks.begin(), marks.end(), ' '), marks.end());
    const int first = ValueOfDigits(numbers[0]);
    const int second = ValueOfDigits(numbers[1]);
    if (count == 2 && yearFirst && marks == "-" && numbers[1].size() == 2)
    {
        return {first, second, 1};
    }
    // With points or dashes, three short numbers are more likely a version or a code.
    if (ordinal || count != 3 ||
        (marks != "//" &&
         ((marks != "--" && marks != "..") || (!yearFirst && numbers[2].size() != 4))))
    {
        return {};
    }
    if (yearFirst)
    {
        return {first, second, ValueOfDigits(numbers[2])};
    }
    order = first > 12        ? Moment::DAY_FIRST
            : second > 12     ? Moment::MONTH_FIRST
            : first == second ? Moment::PLAIN
            : marks == ".."   ? Moment::DOTTED
                              : Moment::EITHER;
    const bool swapped = order == Moment::DAY_FIRST || (order >= Moment::DOTTED && dayFirst);
    return {YearOf(numbers[2]), swapped ? second : first, swapped ? first : second};
}

gregorian::date
Epoch()
{
    return {1970, 1, 1};
}

} // namespace

std::optional<Moment>
ParseMoment(std::string_view text, bool dayFirst)
{
    if (text.size() < 4 || text.size() > 64 ||
        text.find_first_of("0123456789") == std::string_view::npos)
    {
        return std::nullopt;
    }
    if (text.find_first_not_of("0123456789") == 8 && text[8] == 'T')
    {
        return ParseCompactMoment(text);
    }
    std::string lower(text);
    std::transform(lower.begin(), lower.end(), lower.begin(), [](unsigned char c) {
        return std::tolower(c);
    });
    const size_t colon = lower.find(':');
    const size_t clock = colon == std::string::npos || colon == 0
                             ? lower.size()
                             : lower.find_last_not_of("0123456789", colon - 1) + 1;
    Moment moment;
    moment.dated = clock > 0;
    if (moment.dated)
    {
        const bool joined = clock < lower.size() && lower[clock - 1] == 't';
        const auto [year, month, day] =
            ReadDay(Cursor(std::string_view(lower).substr(0, clock - joined)),
                    dayFirst,
                    moment.order);
        // Boost's calendar ends with the year 9999, which a zone must not pass.
        if (year < 1401 || year > 9998 || month < 1 || month > 12 || day < 1 ||
            day > gregorian::gregorian_calendar::end_of_month_day(year, month))
        {
            return std::nullopt;
        }
        moment.seconds = (gregorian::date(year, month, day) - Epoch()).days() * DAY_SECONDS;
    }
    return clock == lower.size() || ReadClock(Cursor(std::string_view(lower).substr(clock)), moment)
               ? std::optional(moment)
               : std::nullopt;
}

std::optional<Moment>
ParseCompactMoment(std::string_view text)
{
    if (Cursor(text).Digits().size() < 8 ||
        (text.substr(0, 2) != "19" && text.substr(0, 2) != "20"))
    {
        return std::nullopt;
    }
    Cursor clock(text.substr(8));
    clock.TakeAll("T _-");
    std::string digits(clock.Digits());
    for (size_t at = digits.size(); digits.size() <= 7 && at > 2 && at % 2 == 0;)
    {
        digits.insert(at -= 2, ":");
    }
    std::string marked = std::string(text.substr(0, 8)).insert(6, "-").insert(4, "-");
    return ParseMoment(marked.append(" ").append(digits).append(clock.rest));
}

std::optional<bool>
DateOrder::IsDayFirst(const std::string& given) const
{
    if (Shows(Moment::DAY_FIRST) != Shows(Moment::MONTH_FIRST))
    {
        return Shows(Moment::DAY_FIRST);
    }
    if (given.empty() && (Shows(Moment::EITHER) || (IsMixed() && Shows(Moment::DOTTED))))
    {
        return std::nullopt;
    }
    return given != "mdy";
}

bool
FitsMoments(std::string_view pattern, bool dated)
{
    // Each digit is the highest that can stand there. Bit i is set if the first i places can match.
    const std::string_view shape =
        std::string_view("9999-19-39 29:59:59.999999999").substr(dated ? 0 : 11);
    uint64_t matched = 1;
    for (const char c : pattern)
    {
        uint64_t next = c == '%' ? matched : 0;
        for (size_t i = 0; i < shape.size(); ++i)
        {
            const bool fits = c == '%' || c == '_' ||
                              (std::isdigit(shape[i]) ? c >= '0' && c <= shape[i] : c == shape[i]);
            next |= (((c == '%' ? next : matched) >> i) & fits) << (i + 1);
        }
        matched = next;
    }
    // Without a colon, a fraction of a second needs its point and at most three digits, as the 2019
    // of "%2019" or "%.2019" is a year.
    const size_t point = shape.find('.');
    const uint64_t fractions = matched >> (point + 2);
    const auto has = [pattern](char c) { return pattern.find(c) != std::string_view::npos; };
    return (dated && (matched >> 10 & 1)) || (matched >> point & 1) ||
           (has(':') && fractions != 0) || (has('.') && (fractions & 7) != 0);
}

std::string
Moment::ToText() const
{
    const int64_t time = (seconds % DAY_SECONDS + DAY_SECONDS) % DAY_SECONDS;
    const auto two = [](int64_t number) {
        return (number < 10 ? "0" : "") + std::to_string(number);
    };
    std::string text;
    if (dated)
    {
        const auto day =
            (Epoch() + gregorian::days((seconds - time) / DAY_SECONDS)).year_month_day();
        text = std::to_string(day.year) + '-' + two(day.month) + '-' + two(day.day);
    }
    if (!dated || time > 0 || !fraction.empty())
    {
        text += (dated ? " " : "") + two(time / 3600) + ':' + two(time / 60 % 60) + ':' +
                two(time % 60) + (fraction.empty() ? "" : '.' + fraction);
    }
    return text;
}

} // namespace ns3::overlay
