// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-graph-draft.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Maps name cities and give no distances. */
constexpr double INTERCITY_DELAY = 10e-3;

/** The directions of links, each with its line. */
using Arcs = std::vector<std::pair<Topology::Link, size_t>>;

/** Rocketfuel lists both directions of each link, which is what shows a truncated file. */
void
LinkArcs(GraphDraft& draft, Arcs& arcs)
{
    // A link stands where its earlier router lists it.
    std::stable_partition(arcs.begin(), arcs.end(), [](auto& arc) {
        return arc.first.a <= arc.first.b;
    });
    for (const auto& [link, line] : arcs)
    {
        draft.Link(link, line, true);
    }
    draft.RequireBothWays("; is the file truncated?");
}

/** Fails unless the line ends in "=name rN", as all of a map's do. */
void
RequireEnding(const RowReader& rows)
{
    const auto& words = rows.Row().cells;
    const std::string& last = words.back();
    if (last.size() < 2 || last[0] != 'r' || !LooksNumeric(last.substr(1)) ||
        std::none_of(words.begin(), words.end(), [](auto& word) { return word[0] == '='; }))
    {
        rows.Fail("the line does not end in '=name rN'; is the file truncated?");
    }
}

} // namespace

Topology
ReadRocketfuelMap(const TopologyFile& file, size_t firstLine)
{
    GraphDraft draft(file);
    std::vector<std::string> cities;
    std::vector<std::tuple<uint32_t, std::string, size_t>> references; // from, to and the line
    std::set<std::string> externals;
    for (RowReader rows(file, RowReader::SPACE, firstLine); rows.Next();)
    {
        RequireEnding(rows);
        const auto& words = rows.Row().cells;
        if (rows.Number(0) < 0)
        {
            externals.insert(words[0]);
            continue;
        }
        const auto arrow = std::find(words.begin(), words.end(), "->");
        if (words[1][0] != '@' || arrow == words.end())
        {
            rows.Fail("expected 'id @city (count) -> <neighbour> ... =name rN'");
        }
        const uint32_t router = draft.Declare(words[0], rows.Line());
        draft.routers[router].takesHosts = std::find(words.begin(), arrow, "bb") == arrow;
        cities.push_back(words[1] == "@?" || words[1] == "@T" ? "" : words[1]);
        for (auto word = arrow + 1; word != words.end() && (*word)[0] != '='; ++word)
        {
            const std::string brackets{(*word)[0], (*word)[word->size() - !word->empty()]};
            if (word->size() < 3 || (brackets != "<>" && brackets != "{}"))
            {
                rows.Fail(Excerpt(*word), " is not a neighbour such as <12> or {-12}");
            }
            references.emplace_back(router, word->substr(1, word->size() - 2), rows.Line());
        }
        file.Limit(rows.Line(), references.size() / 2, MAX_LINKS, "links");
    }
    Arcs arcs;
    for (const auto& [from, id, line] : references)
    {
        if (externals.count(id) == 0)
        {
            const uint32_t to = draft.Find(id, line);
            const bool apart =
                !cities[from].empty() && !cities[to].empty() && cities[from] != cities[to];
            arcs.push_back({{from, to, apart ? INTERCITY_DELAY : ASSUMED_DELAY}, line});
        }
    }
    draft.notes.emplace_back("the map has no delays: assumed 10 ms between cities, otherwise 1 ms");
    NoteIf(draft.notes,
           !externals.empty(),
           "left out " + Counted(externals.size(), "external node") + " of other networks");
    LinkArcs(draft, arcs);
    return draft.Finish("a Rocketfuel map");
}

Topology
ReadRocketfuelLatencies(const TopologyFile& file, RowReader rows)
{
    GraphDraft draft(file);
    Arcs arcs;
    const bool weights =
        file.Path().find("weights", file.Path().rfind('/') + 1) != std::string::npos;
    while (rows.Next())
    {
        rows.RequireWidth(3);
        const double value = rows.Number(2);
        if ((weights || value != std::floor(value)) && file.hints.pairs != PairsAs::LINKS)
        {
            rows.Fail("these look like Rocketfuel's routing weights, whose delays are in "
                      "latencies.intra; if they are delays in ms, give --pairsAs=links");
        }
        const auto end = [&](size_t i) { return draft.Mention(rows.Cell(i), rows.Line()); };
        arcs.push_back({{end(0), end(1), value / 1000}, rows.Line()});
        file.Limit(rows.Line(), arcs.size() / 2, MAX_LINKS, "links");
    }
    draft.notes.emplace_back("took the third column as the one-way delay in ms");
    LinkArcs(draft, arcs);
    return draft.Finish("Rocketfuel latencies");
}

} // namespace ns3::overlay
