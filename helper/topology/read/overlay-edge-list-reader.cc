// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-csv-reader.h"
#include "overlay-graph-draft.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"

#include <algorithm>
#include <cctype>
#include <map>

namespace ns3::overlay
{

namespace
{

using Names = CsvReader::Names;
using Parser = std::optional<double> (*)(std::string_view text, std::string_view unit);

// All as FoldName gives them.
const Names SOURCES{"source",
                    "src",
                    "from",
                    "sourcenode",
                    "srcnode",
                    "fromnode",
                    "sourceid",
                    "srcid",
                    "fromid",
                    "origin",
                    "node1",
                    "nodea",
                    "router1",
                    "routera",
                    "u",
                    "a"};
const Names TARGETS{"target",
                    "dst",
                    "dest",
                    "destination",
                    "to",
                    "targetnode",
                    "dstnode",
                    "destinationnode",
                    "tonode",
                    "targetid",
                    "dstid",
                    "toid",
                    "node2",
                    "nodeb",
                    "router2",
                    "routerb",
                    "v",
                    "b"};
const Names DELAYS{"delay", "latency", "onewaydelay", "propagationdelay"};
const Names ROUND_TRIPS{"rtt", "roundtrip", "roundtriptime", "ping"};
const Names RATES{"rate", "bandwidth", "bw", "capacity", "speed", "datarate", "bitrate"};
const Names LOSSES{"loss",
                   "lossrate",
                   "packetloss",
                   "packetlossrate",
                   "lossprobability",
                   "errorrate",
                   "plr"};

std::optional<double>
ParseLoss(std::string_view text, std::string_view unit)
{
    const bool sign = !text.empty() && text.back() == '%';
    const auto number = ParseNumber(Trim(text.substr(0, text.size() - sign)));
    if (!number || !(unit.empty() || unit == "%" || unit == "fraction"))
    {
        return std::nullopt;
    }
    return *number / (sign || unit == "%" ? 100 : 1);
}

/** What follows a name in a heading, as a unit: "ms" in "Link delay (ms)". */
std::optional<std::string>
UnitAfter(std::string_view heading, std::string_view name)
{
    static const std::map<std::string, std::string> spelledOut{{"seconds", "s"},
                                                               {"milliseconds", "ms"},
                                                               {"msec", "ms"},
                                                               {"microseconds", "us"},
                                                               {"usec", "us"},
                                                               {"μs", "us"},
                                                               {"kbit", "kbps"},
                                                               {"kbits", "kbps"},
                                                               {"mbit", "Mbps"},
                                                               {"mbits", "Mbps"},
                                                               {"gbit", "Gbps"},
                                                               {"gbits", "Gbps"},
                                                               {"percent", "%"},
                                                               {"pct", "%"}};
    const std::string folded = FoldName(heading);
    const std::string start = (folded.rfind("link", 0) == 0 ? "link" : "") + std::string(name);
    if (folded.rfind(start, 0) != 0)
    {
        return std::nullopt;
    }
    // The name's letters are all ASCII, so each is one byte of the heading.
    for (const char letter : start)
    {
        heading.remove_prefix(
            heading.find_first_of(std::string{letter, static_cast<char>(std::toupper(letter))}) +
            1);
    }
    std::string unit;
    for (const char c : Trim(heading))
    {
        unit +=
            std::string_view(" _-()[]").find(c) == std::string_view::npos ? std::string(1, c) : "";
    }
    unit.erase(0, FoldName(unit.substr(0, 2)) == "in" ? 2 : unit.rfind('/', 0) == 0);
    const auto it = spelledOut.find(FoldName(unit));
    return it == spelledOut.end() ? unit : it->second;
}

/** A column of values with units. */
struct Quantity
{
    size_t column;
    std::string unit; //!< from the heading, or empty
    Parser parse;

    /** The current row's value, unless its cell is blank. */
    std::optional<double> Read(CsvReader& csv, const char* defaultUnit, const char* example) const
    {
        if (LooksMissing(csv.Cell(column)))
        {
            return std::nullopt;
        }
        const auto value = parse(csv.Plain(column), unit.empty() ? defaultUnit : unit);
        if (!value)
        {
            csv.Fail(Excerpt(csv.Cell(column)),
                     " in column ",
                     Excerpt(csv.Header()[column]),
                     " is not a value such as ",
                     example);
        }
        return value;
    }

    bool LacksUnit(const CsvReader& csv) const
    {
        return unit.empty() && LooksNumeric(csv.Cell(column));
    }
};

std::optional<Quantity>
FindQuantity(const CsvReader& csv, const Names& names, Parser parse)
{
    std::optional<Quantity> found;
    std::string unclear;
    for (size_t i = 0; i < csv.Header().size(); ++i)
    {
        const std::string& heading = csv.Header()[i];
        for (const auto name : names)
        {
            const auto unit = UnitAfter(heading, name);
            if (unit && (unit->empty() || parse("1", *unit)))
            {
                if (found)
                {
                    csv.Fail("both ",
                             Excerpt(csv.Header()[found->column]),
                             " and ",
                             Excerpt(heading),
                             " give the ",
                             names[0]);
                }
                found = Quantity{i, *unit, parse};
                break;
            }
            unclear = unit ? heading : unclear;
        }
    }
    if (!found && !unclear.empty())
    {
        csv.Fail("the column ", Excerpt(unclear), " has no known unit; rename it");
    }
    return found;
}

bool
IsHeader(const std::vector<std::string>& cells)
{
    // Single letters also name the sites of a matrix, so they count only beside a quantity.
    bool quantity = false;
    for (const std::string& cell : cells)
    {
        for (const Names* names : {&DELAYS, &ROUND_TRIPS, &RATES, &LOSSES})
        {
            quantity |=
                &cell != &cells[0] && std::any_of(names->begin(), names->end(), [&](auto name) {
                    return UnitAfter(cell, name).has_value();
                });
        }
    }
    const auto has = [&](const Names& names) {
        return std::any_of(cells.begin(), cells.end(), [&](const std::string& cell) {
            const std::string name = FoldName(cell);
            return (quantity || name.size() > 1) &&
                   std::count(names.begin(), names.end(), name) > 0;
        });
    };
    return has(SOURCES) && has(TARGETS);
}

} // namespace

bool
IsEdgeList(const TextFile& file)
{
    return CsvReader::HasHeader(file, [](const std::vector<std::string>& cells) {
        // Spares the search of a wide matrix's rows.
        return cells.size() <= 200 && IsHeader(cells);
    });
}

Topology
ReadEdgeList(const TextFile& file)
{
    CsvReader csv(file, IsHeader);
    const size_t source = csv.Column(SOURCES);
    const size_t target = csv.Column(TARGETS);
    const auto oneWay = FindQuantity(csv, DELAYS, ParseSeconds);
    const auto delay = oneWay ? oneWay : FindQuantity(csv, ROUND_TRIPS, ParseSeconds);
    const auto rate = FindQuantity(csv, RATES, ParseBitRate);
    const auto loss = FindQuantity(csv, LOSSES, ParseLoss);
    GraphDraft draft(file);
    bool bareDelay = false;
    bool bareRate = false;
    size_t assumed = 0;
    while (csv.Next())
    {
        Topology::Link link{draft.Mention(csv.Cell(source), csv.Line()),
                            draft.Mention(csv.Cell(target), csv.Line()),
                            ASSUMED_DELAY};
        if (const auto value = delay ? delay->Read(csv, "ms", "2.5 ms") : std::nullopt)
        {
            link.delay = oneWay ? *value : *value / 2;
        }
        else
        {
            ++assumed;
        }
        link.rate = rate ? rate->Read(csv, "Mbps", "100 Mbps").value_or(0) : 0;
        link.loss = loss ? loss->Read(csv, "", "0.01 or 1%").value_or(0) : 0;
        bareDelay |= delay && delay->LacksUnit(csv);
        if (rate && rate->LacksUnit(csv))
        {
            bareRate = true;
            if (link.rate >= 1e12)
            {
                csv.Fail("the rate ",
                         Excerpt(csv.Cell(rate->column)),
                         " has no unit and is unlikely in Mbit/s; name the column rate_bps or "
                         "rate_mbps");
            }
        }
        if (link.loss < 0 || link.loss >= 1)
        {
            csv.Fail("the loss ",
                     link.loss,
                     " is not at least 0 and below 1; write a percentage with %");
        }
        draft.Link(link, csv.Line());
    }
    for (const auto& [applies, note] :
         {std::pair{bareDelay, "took delays without a unit as ms"},
          {bareRate, "took rates without a unit as Mbit/s"},
          {delay && !oneWay, "took half of each round trip as the delay"}})
    {
        if (applies)
        {
            draft.notes.emplace_back(note);
        }
    }
    if (assumed > 0)
    {
        draft.notes.push_back("warning: assumed 1 ms for " + Counted(assumed, "link") +
                              " without a delay");
    }
    std::string ignored;
    for (size_t i = 0; i < csv.Header().size(); ++i)
    {
        const auto holds = [i](const std::optional<Quantity>& q) { return q && q->column == i; };
        if (i != source && i != target && !holds(delay) && !holds(rate) && !holds(loss) &&
            !csv.Header()[i].empty())
        {
            ignored += (ignored.empty() ? "" : ", ") + Excerpt(csv.Header()[i]);
        }
    }
    if (!ignored.empty())
    {
        draft.notes.push_back("ignored the columns " + ignored);
    }
    return draft.Finish("an edge list");
}

} // namespace ns3::overlay
