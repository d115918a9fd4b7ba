// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-unit.h"

#include "overlay-number.h"

#include "ns3/overlay-error.h"

#include <iomanip>
#include <map>

namespace ns3::overlay
{

namespace
{

/** What a unit measures, named by its base unit, and how many of those it is. */
using Meaning = std::pair<std::string, double>;

std::map<std::string, Meaning>
MakeUnits()
{
    std::map<std::string, Meaning> units{{"min", {"s", 60}},
                                         {"h", {"s", 3600}},
                                         {"hours", {"s", 3600}},
                                         {"days", {"s", 86400}},
                                         {"cm", {"m", 0.01}},
                                         {"%", {"%", 1}}};
    const std::map<std::string, double>
        large{{"", 1}, {"k", 1e3}, {"K", 1e3}, {"M", 1e6}, {"G", 1e9}, {"T", 1e12}, {"P", 1e15}};
    const std::map<std::string, double> binary{{"Ki", 0x1p10},
                                               {"Mi", 0x1p20},
                                               {"Gi", 0x1p30},
                                               {"Ti", 0x1p40}};
    const std::map<std::string, double> small{{"", 1},
                                              {"m", 1e-3},
                                              {"u", 1e-6},
                                              {"µ", 1e-6},
                                              {"μ", 1e-6},
                                              {"n", 1e-9}};
    const auto add = [&units](const std::map<std::string, double>& prefixes,
                              const std::string& symbol,
                              const Meaning& base) {
        for (const auto& [prefix, factor] : prefixes)
        {
            units[prefix + symbol] = {base.first, base.second * factor};
        }
    };
    for (const char* symbol : {"Hz", "W", "Wh", "T/s"})
    {
        add(large, symbol, {symbol, 1});
    }
    for (const char* symbol : {"s", "m", "W", "V"})
    {
        add(small, symbol, {symbol, 1});
    }
    for (const auto* prefixes : {&large, &binary})
    {
        add(*prefixes, "B", {"B", 1});
        add(*prefixes, "B/s", {"bps", 8});
        for (const char* symbol : {"bps", "bit/s", "b/s"})
        {
            add(*prefixes, symbol, {"bps", 1});
        }
    }
    // These spellings are common, if not the standard's.
    add(large, "hz", {"Hz", 1});
    add({{"m", 1e6}, {"g", 1e9}}, "hz", {"Hz", 1});
    add(small, "sec", {"s", 1});
    add(large, "", {"", 1});
    add(binary, "", {"", 1});
    units["km"] = {"m", 1e3};
    return units;
}

const std::map<std::string, Meaning>&
KnownUnits()
{
    static const std::map<std::string, Meaning> units = MakeUnits();
    return units;
}

Meaning
MeaningOf(const std::string& unit)
{
    const auto it = KnownUnits().find(unit);
    return it == KnownUnits().end() ? Meaning(unit, 1) : it->second;
}

} // namespace

size_t
CurrencySize(std::string_view text)
{
    for (const std::string_view sign : {"$", "€", "£", "¥"})
    {
        if (text.substr(0, sign.size()) == sign)
        {
            return sign.size();
        }
    }
    return 0;
}

std::optional<Amount>
ParseAmount(std::string_view text)
{
    if (const size_t size = CurrencySize(text); size > 0)
    {
        const auto number =
            ParseNumber(text.substr(std::min(text.size(), text.find_first_not_of(' ', size))));
        return number ? std::optional(Amount{*number, std::string(text.substr(0, size))})
                      : std::nullopt;
    }
    const size_t end = text.find_first_not_of("+-0123456789.");
    const size_t start = text.find_first_not_of(' ', end);
    const auto number =
        start == std::string_view::npos ? std::nullopt : ParseNumber(text.substr(0, end));
    if (!number)
    {
        return std::nullopt;
    }
    const std::string unit(text.substr(start));
    return KnownUnits().count(unit) || (start > end && (unit[0] < 'A' || unit[0] > 'Z') &&
                                        unit.find_first_of(" 0123456789") == std::string::npos)
               ? std::optional(Amount{*number, unit})
               : std::nullopt;
}

std::optional<double>
Amount::In(const std::string& other) const
{
    const Meaning from = MeaningOf(unit);
    const Meaning to = MeaningOf(other);
    // Rounding to the digits that a double holds makes 800 MHz exactly the 0.8 GHz of a query.
    return from.first != to.first
               ? std::nullopt
               : ParseNumber(Concat(std::setprecision(15), number * from.second / to.second));
}

} // namespace ns3::overlay
