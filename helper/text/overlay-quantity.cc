// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-quantity.h"

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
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
                                                     {"us", 1e-6},
                                                     {"µs", 1e-6},
                                                     {"ms", 1e-3},
                                                     {"s", 1},
                                                     {"sec", 1},
                                                     {"min", 60},
                                                     {"h", 3600},
                                                     {"d", 86400}};
    const auto [number, name] = SplitUnit(text, unit);
    const auto it = units.find(boost::to_lower_copy(name));
    return number && it != units.end() ? std::optional(*number * it->second) : std::nullopt;
}

std::optional<double>
ParseBitRate(std::string_view text, std::string_view unit)
{
    static const std::map<char, double> prefixes{{'k', 1e3}, {'m', 1e6}, {'g', 1e9}, {'t', 1e12}};
    auto [number, name] = SplitUnit(text, unit);
    if (!number || name.empty())
    {
        return std::nullopt;
    }
    if (const auto it = prefixes.find(static_cast<char>(std::tolower(name[0])));
        it != prefixes.end())
    {
        *number *= it->second;
        name.erase(0, 1);
    }
    // As in ns-3, a capital B means bytes.
    if (name == "Bps" || name == "B/s")
    {
        return *number * 8;
    }
    boost::to_lower(name);
    return name == "bps" || name == "b/s" || name == "bit/s" ? number : std::nullopt;
}

} // namespace ns3::overlay
