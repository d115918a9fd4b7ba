// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-quantity.h"

#include "ns3/overlay-algorithm.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

/** Splits "1.5 ms" into its number and its unit, which is the default one if the text has none. */
std::pair<std::optional<double>, std::string>
SplitUnit(std::string_view text, std::string_view unit)
{
    const size_t end = text.find_last_of("0123456789.") + 1;
    const size_t start = text.find_first_not_of(' ', end);
    return {ParseNumber(text.substr(0, end)),
            std::string(start == std::string_view::npos ? unit : text.substr(start))};
}

} // namespace

std::optional<double>
ParseSeconds(std::string_view text, std::string_view unit)
{
    static const std::map<std::string, double> units{{"ns", 1e-9},
                                                     {"nanosecond", 1e-9},
                                                     {"us", 1e-6},
                                                     {"µs", 1e-6},
                                                     {"μs", 1e-6},
                                                     {"usec", 1e-6},
                                                     {"microsecond", 1e-6},
                                                     {"ms", 1e-3},
                                                     {"msec", 1e-3},
                                                     {"millisecond", 1e-3},
                                                     {"s", 1},
                                                     {"sec", 1},
                                                     {"second", 1},
                                                     {"min", 60},
                                                     {"minute", 60},
                                                     {"h", 3600},
                                                     {"hr", 3600},
                                                     {"hour", 3600},
                                                     {"d", 86400},
                                                     {"day", 86400}};
    auto [number, name] = SplitUnit(text, unit);
    boost::to_lower(name);
    const bool plural = name.size() > 2 && name.back() == 's' && !units.count(name);
    const auto it = units.find(name.substr(0, name.size() - plural));
    return number && it != units.end() ? std::optional(*number * it->second) : std::nullopt;
}

std::optional<double>
ParseBitRate(std::string_view text, std::string_view unit)
{
    // Of two that begin alike, the longer comes first.
    static const std::vector<std::pair<std::string, double>> prefixes{{"kilo", 1e3},
                                                                      {"mega", 1e6},
                                                                      {"giga", 1e9},
                                                                      {"tera", 1e12},
                                                                      {"kibi", 0x1p10},
                                                                      {"mebi", 0x1p20},
                                                                      {"gibi", 0x1p30},
                                                                      {"tebi", 0x1p40},
                                                                      {"ki", 0x1p10},
                                                                      {"mi", 0x1p20},
                                                                      {"gi", 0x1p30},
                                                                      {"ti", 0x1p40},
                                                                      {"k", 1e3},
                                                                      {"m", 1e6},
                                                                      {"g", 1e9},
                                                                      {"t", 1e12},
                                                                      {"", 1}};
    const auto [number, name] = SplitUnit(text, unit);
    for (const auto& [prefix, factor] : prefixes)
    {
        if (!number || !boost::istarts_with(name, prefix))
        {
            continue;
        }
        // As in ns-3, a capital B means bytes.
        const std::string rest = name.substr(prefix.size());
        if (rest == "Bps" || rest == "B/s")
        {
            return *number * factor * 8;
        }
        if (Has(std::array{"bps", "b/s", "bit/s", "bits/s", "bit", "bits"},
                boost::to_lower_copy(rest)))
        {
            return *number * factor;
        }
    }
    return std::nullopt;
}

std::optional<double>
ParseLoss(std::string_view text, std::string_view unit)
{
    const auto [number, name] = SplitUnit(text, unit);
    const bool percent =
        name == "%" || boost::iequals(name, "percent") || boost::iequals(name, "pct");
    return number && (percent || name.empty() || name == "fraction")
               ? std::optional(*number / (percent ? 100 : 1))
               : std::nullopt;
}

std::optional<double>
ParseKilometres(std::string_view text, std::string_view unit)
{
    static const std::map<std::string, double> units{{"m", 1e-3},
                                                     {"km", 1},
                                                     {"mi", 1.609344},
                                                     {"miles", 1.609344}};
    const auto [number, name] = SplitUnit(text, unit);
    const auto it = units.find(boost::to_lower_copy(name));
    return number && it != units.end() ? std::optional(*number * it->second) : std::nullopt;
}

} // namespace ns3::overlay
