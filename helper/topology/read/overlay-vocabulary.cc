// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-vocabulary.h"

#include "overlay-quantity.h"
#include "overlay-spelling.h"
#include "overlay-text-file.h"

#include "ns3/overlay-algorithm.h"

#include <cctype>
#include <tuple>

namespace ns3::overlay
{

namespace
{

/** The names of each role as FoldName gives them, with their ranks. */
struct Vocabulary : std::map<std::string, std::pair<Role, size_t>>
{
    void Add(Role role,
             size_t rank,
             const char* names,
             const char* before = "",
             const char* after = "")
    {
        for (const std::string& name : WordsOf(names))
        {
            try_emplace(before + name + after, role, rank);
        }
    }
};

Vocabulary
MakePlainNames()
{
    Vocabulary names;
    for (const auto& [role, starts, endings, letters] :
         {std::tuple{Role::SOURCE, "source src from origin sending", "1 a", "u a start"},
          {Role::TARGET, "target dst dest destination to receiving", "2 b", "v b end"}})
    {
        names.Add(role, 0, starts);
        for (const auto& thing :
             WordsOf("node id site region router host name city location zone dc as asn ip"))
        {
            names.Add(role, 1, starts, "", thing.c_str());
            names.Add(role, 1, endings, thing.c_str());
        }
        names.Add(role, 2, letters);
    }
    for (const auto& [role, words] : {std::pair{Role::WEIGHT, "weight"},
                                      {Role::SPEED, "linkspeed"},
                                      {Role::SPEED_PREFIX, "linkspeedunits"},
                                      {Role::ID, "id"},
                                      {Role::LABEL, "label"},
                                      {Role::X, "x"},
                                      {Role::Y, "y"},
                                      {Role::INTERNAL, "internal"},
                                      {Role::JUNCTION, "hyperedge"}})
    {
        names.Add(role, 0, words);
    }
    for (const char* unit : {"", "deg", "degrees", "\u00b0"})
    {
        names.Add(Role::LATITUDE, 0, "latitude lat", "", unit);
        names.Add(Role::LONGITUDE, 0, "longitude lon long lng", "", unit);
    }
    names.Add(Role::LABEL, 1, "name");
    names.Add(Role::ROUND_TRIP, 5, "avg"); // the summary of ping has min, avg, max and mdev
    return names;
}

/** These may have "link" before them, and a unit after them. */
Vocabulary
MakeQuantities()
{
    Vocabulary names;
    for (const auto& [role, words] :
         {std::pair{Role::DELAY, "delay latency onewaydelay propagationdelay"},
          {Role::ROUND_TRIP, "rtt roundtrip roundtriptime ping"},
          {Role::DISTANCE, "dist distance length"},
          {Role::RATE, "rate bandwidth bw capacity speed datarate bitrate"},
          {Role::LOSS, "loss lossrate packetloss packetlossrate lossprobability errorrate plr"},
          {Role::UP_RATE, "hostbandwidthup bandwidthup uplink upload"},
          {Role::DOWN_RATE, "hostbandwidthdown bandwidthdown downlink download"}})
    {
        names.Add(role, 1, words);
        for (const auto& [statistic, rank] : {std::pair{"median", 2},
                                              {"p50", 2},
                                              {"avg", 3},
                                              {"mean", 3},
                                              {"average", 3},
                                              {"min", 4}})
        {
            names.Add(role, rank, role <= Role::ROUND_TRIP ? words : "", statistic);
            names.Add(role, rank, role <= Role::ROUND_TRIP ? words : "", "", statistic);
        }
    }
    return names;
}

using Names = std::vector<std::string>;

/** In the order of Role. */
const Names ROLE_NAMES{"",        "source", "target", "delay",    "rtt",
                       "dist",    "weight", "rate",   "speed",    "prefix of the speed",
                       "loss",    "id",     "label",  "latitude", "longitude",
                       "x",       "y",      "uplink", "downlink", "internal",
                       "junction"};

/** What follows a name in a heading, as a unit: "ms" in "Link delay (ms)". */
std::string
UnitAfter(std::string_view heading, const std::string& name)
{
    // The name's letters are all ASCII, so each is one byte of the heading.
    for (const char letter : name)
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
    return unit.erase(0, FoldName(unit.substr(0, 2)) == "in" ? 2 : unit.rfind('/', 0) == 0);
}

} // namespace

Term
TermOf(std::string_view name)
{
    static const Vocabulary plain = MakePlainNames();
    static const Vocabulary quantities = MakeQuantities();
    const std::string folded = FoldName(name);
    if (const auto it = plain.find(folded); it != plain.end())
    {
        return {it->second.first, "", it->second.second};
    }
    if (folded == "linkspeedraw")
    {
        return {Role::RATE, "bps"};
    }
    Term term;
    const std::string link = folded.rfind("link", 0) == 0 ? "link" : "";
    for (const auto& [word, meaning] : quantities)
    {
        if (folded.compare(link.size(), word.size(), word) != 0)
        {
            continue;
        }
        const std::string unit = UnitAfter(name, link + word);
        // "rtt_min" is the least round trip and "pings" a plural, whatever else min and s are.
        const bool other = FoldName(unit) == "min" || (unit == "s" && WordsOf(name).back() != "s");
        if (unit.empty() || (!other && ParseAs(meaning.first, "1", unit)))
        {
            return {meaning.first, unit, meaning.second};
        }
        term = {meaning.first, "", 0, true};
    }
    return term;
}

Terms
TermsOf(const Columns& columns)
{
    // A link has one length, whichever role gives it.
    const auto group = [](Role role) {
        return role > Role::DELAY && role <= Role::WEIGHT ? Role::DELAY : role;
    };
    const auto roleOf = [](const FileColumn& column) {
        const auto it = std::find(ROLE_NAMES.begin(), ROLE_NAMES.end(), column.role);
        return it == ROLE_NAMES.end() ? Role::NONE : static_cast<Role>(it - ROLE_NAMES.begin());
    };
    std::vector<Role> given;
    for (const FileColumn& column : columns)
    {
        given.insert(given.end(), roleOf(column) != Role::NONE, group(roleOf(column)));
    }
    Terms terms;
    for (size_t i = 0; i < columns.size(); ++i)
    {
        const FileColumn& column = columns[i];
        Term term = TermOf(column.name);
        if (!column.role.empty() || Has(given, group(term.role)))
        {
            term = {roleOf(column), term.role == roleOf(column) ? term.unit : "", 0, false, true};
        }
        if (IsQuantity(term.role) && !term.unclear &&
            (!column.unit.empty() || (column.stated && term.unit.empty())))
        {
            term.unit = columns.UnitOf(i, [&](const std::string& unit) {
                return ParseAs(term.role, "1", unit) &&
                       (unit == column.unit || !Has(Names{"min", "h", "d", "m"}, FoldName(unit)));
            });
        }
        terms[column.name] = term;
    }
    return terms;
}

const std::string&
NameOfRole(Role role)
{
    return ROLE_NAMES.at(static_cast<size_t>(role));
}

ColumnFlag
ParseTopologyColumns(const std::string& text)
{
    return {"--topologyColumns",
            {"source",
             "target",
             "delay",
             "rtt",
             "dist",
             "weight",
             "rate",
             "loss",
             "label",
             "latitude",
             "longitude"},
            text};
}

std::optional<double>
ParseAs(Role role, std::string_view text, std::string_view unit)
{
    switch (role)
    {
    case Role::DISTANCE:
        return ParseKilometres(text, unit);
    case Role::LOSS:
        return ParseLoss(text, unit);
    case Role::RATE:
    case Role::UP_RATE:
    case Role::DOWN_RATE:
        return ParseBitRate(text, unit);
    default:
        return ParseSeconds(text, unit);
    }
}

} // namespace ns3::overlay
