// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-graph-draft.h"
#include "overlay-row-reader.h"
#include "overlay-spelling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Maps name cities and give no distances. */
constexpr double INTERCITY_DELAY = 10e-3;

/** One direction of a link. Rocketfuel lists both, which is what shows a truncated file. */
struct Arc
{
    uint32_t from;
    uint32_t to;
    double delay;
    size_t line;
};

void
LinkArcs(const TextFile& file,
         GraphDraft& draft,
         const std::vector<Arc>& arcs,
         const std::string& advice)
{
    std::map<std::pair<uint32_t, uint32_t>, double> delays;
    for (const Arc& arc : arcs)
    {
        delays[{arc.from, arc.to}] = arc.delay;
    }
    size_t unequal = 0;
    for (const auto& [from, to, delay, line] : arcs)
    {
        const auto back = delays.find({to, from});
        if (back == delays.end())
        {
            file.Fail(line,
                      "the link from ",
                      Excerpt(draft.routers[from].name),
                      " to ",
                      Excerpt(draft.routers[to].name),
                      " is not listed in the other direction; is the file truncated?",
                      advice);
        }
        if (from <= to)
        {
            unequal += delay != back->second;
            draft.Link({from, to, (delay + back->second) / 2}, line);
        }
    }
    if (unequal > 0)
    {
        draft.notes.push_back("took the mean for " + Counted(unequal, "link") +
                              " whose two directions differ");
    }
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
ReadRocketfuelMap(const TextFile& file, size_t firstLine)
{
    struct Reference
    {
        uint32_t from;
        std::string to;
        size_t line;
    };

    GraphDraft draft(file);
    std::vector<std::string> cities;
    std::vector<Reference> references;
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
            references.push_back({router, word->substr(1, word->size() - 2), rows.Line()});
        }
        draft.CheckSize(0, references.size() / 2, rows.Line());
    }
    std::vector<Arc> arcs;
    for (const auto& [from, id, line] : references)
    {
        if (externals.count(id) == 0)
        {
            const uint32_t to = draft.Find(id, line);
            const bool apart =
                !cities[from].empty() && !cities[to].empty() && cities[from] != cities[to];
            arcs.push_back({from, to, apart ? INTERCITY_DELAY : ASSUMED_DELAY, line});
        }
    }
    draft.notes.emplace_back("the map has no delays: assumed 10 ms between cities, otherwise 1 ms");
    if (!externals.empty())
    {
        draft.notes.push_back("left out " + Counted(externals.size(), "external node") +
                              " of other networks");
    }
    LinkArcs(file, draft, arcs, "");
    return draft.Finish("a Rocketfuel map");
}

Topology
ReadRocketfuelLatencies(const TextFile& file, const TableLayout& layout)
{
    GraphDraft draft(file);
    std::vector<Arc> arcs;
    bool fractions = false;
    for (RowReader rows(file, layout.separator, layout.firstLine); rows.Next();)
    {
        rows.RequireWidth(3);
        const double value = rows.Number(2);
        if (value < 0)
        {
            rows.Fail("the latency ", value, " is negative");
        }
        fractions |= value != std::floor(value);
        const size_t line = rows.Line();
        arcs.push_back({draft.Mention(rows.Cell(0), line),
                        draft.Mention(rows.Cell(1), line),
                        value / 1000,
                        line});
        draft.CheckSize(0, arcs.size() / 2, line);
    }
    draft.notes.emplace_back("took the third column as the one-way delay in ms");
    if (fractions || file.Path().find("weights", file.Path().rfind('/') + 1) != std::string::npos)
    {
        draft.notes.emplace_back("warning: this looks like Rocketfuel's routing weights; its "
                                 "delays are in latencies.intra");
    }
    LinkArcs(file, draft, arcs, Concat(" (", ADD_HEADER, ")"));
    return draft.Finish("Rocketfuel latencies");
}

} // namespace ns3::overlay
