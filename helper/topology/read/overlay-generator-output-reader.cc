// SPDX-License-Identifier: GPL-2.0-only

// The files that the topology generators BRITE, Inet and Orbis write.

#include "overlay-graph-draft.h"
#include "overlay-quantity.h"

#include <algorithm>
#include <cstdlib>
#include <unordered_set>

namespace ns3::overlay
{

namespace
{

/** Moves to one of the rows whose number the file has declared. */
void
NextDeclared(const TextFile& file, RowReader& rows, uint64_t done, uint64_t count, const char* what)
{
    if (!rows.Next())
    {
        const std::string part = Concat(done, " of ", Counted(count, what));
        file.Fail(file.LastLine(), "the file ends after ", part, "; is it truncated?");
    }
}

void
RequireEnd(RowReader& rows, uint64_t links)
{
    if (rows.Next())
    {
        rows.Fail("the file goes on after the ", Counted(links, "link"), " that it declares");
    }
}

std::string
Id(RowReader& rows, size_t column)
{
    return std::to_string(rows.Whole(column));
}

/** The whole numbers in a heading such as "Topology: ( 100 Nodes, 200 Edges )". */
std::vector<uint64_t>
Counts(const TextRow& row)
{
    std::vector<uint64_t> counts;
    for (const std::string& word : row.cells)
    {
        if (const size_t start = word.find_first_of("0123456789"); start != std::string::npos)
        {
            counts.push_back(std::strtoull(word.c_str() + start, nullptr, 10));
        }
    }
    return counts;
}

bool
IsHeading(const RowReader& rows, std::string_view name)
{
    return FoldName(rows.Cell(0)).rfind(name, 0) == 0;
}

} // namespace

Topology
ReadBrite(const TopologyFile& file, size_t firstLine)
{
    GraphDraft draft(file);
    RowReader rows(file, RowReader::SPACE, firstLine);
    const auto counts = rows.Next() ? Counts(rows.Row()) : std::vector<uint64_t>();
    if (counts.size() != 2)
    {
        rows.Fail("expected 'Topology: ( N Nodes, M Edges )'");
    }
    file.Limit(rows.Line(), counts[0], MAX_ROUTERS, "routers");
    double lowestRate = 0;
    do
    {
        NextDeclared(file, rows, 0, counts[0], "node");
        // A model's parameters end in its lowest and highest bandwidth.
        if (const size_t width = rows.Row().Width(); IsHeading(rows, "model") && width >= 10)
        {
            const double declared = ParseNumber(rows.Cell(width - 2)).value_or(0) * 1e6;
            lowestRate = lowestRate > 0 ? std::min(lowestRate, declared) : declared;
        }
    } while (!IsHeading(rows, "nodes"));
    for (uint64_t i = 0; i < counts[0]; ++i)
    {
        NextDeclared(file, rows, i, counts[0], "node");
        if (IsHeading(rows, "edges"))
        {
            rows.Fail("the edges start after ", i, " of ", Counted(counts[0], "node"));
        }
        draft.Declare(Id(rows, 0), rows.Line());
    }
    NextDeclared(file, rows, 0, counts[1], "link");
    if (!IsHeading(rows, "edges"))
    {
        rows.Fail("expected 'Edges:' after ", Counted(counts[0], "node"));
    }
    // id, from, to, length, delay, bandwidth, two ASes, type and, in some versions, direction
    size_t width = 0;
    size_t derived = 0;
    size_t slow = 0;
    for (uint64_t i = 0; i < counts[1]; ++i)
    {
        NextDeclared(file, rows, i, counts[1], "link");
        width = i == 0 ? std::max<size_t>(rows.Row().Width(), 9) : width;
        rows.RequireWidth(width);
        const double delay = rows.Number(4);
        const double rate = std::max(rows.Number(5), 0.0) * 1e6;
        derived += delay < 0;
        slow += rate > 0 && rate < lowestRate;
        draft.Link({draft.Find(Id(rows, 1), rows.Line()),
                    draft.Find(Id(rows, 2), rows.Line()),
                    delay < 0 ? rows.Number(3) / FIBRE_SPEED : delay / 1000,
                    rate > 0 ? std::max(rate, lowestRate) : 0},
                   rows.Line());
    }
    RequireEnd(rows, counts[1]);
    draft.notes.emplace_back("took delays in ms and bandwidths in Mbit/s");
    NoteIf(draft.notes,
           derived > 0,
           "took the length of " + Counted(derived, "link") +
               " without a delay as km at 200,000 km/s");
    NoteIf(draft.notes,
           slow > 0,
           Concat("raised ", Counted(slow, "link"), " to ", lowestRate / 1e6) +
               " Mbit/s, the lowest bandwidth that the file's model allows");
    return draft.Finish("BRITE");
}

Topology
ReadInet(const TopologyFile& file, RowReader rows)
{
    GraphDraft draft(file);
    rows.Next();
    const uint64_t nodes = rows.Whole(0);
    const uint64_t links = rows.Whole(1);
    file.Limit(rows.Line(), nodes, MAX_ROUTERS, "routers");
    for (uint64_t i = 0; i < nodes; ++i)
    {
        NextDeclared(file, rows, i, nodes, "node");
        rows.RequireWidth(3);
        draft.Declare(Id(rows, 0), rows.Line());
    }
    for (uint64_t i = 0; i < links; ++i)
    {
        NextDeclared(file, rows, i, links, "link");
        rows.RequireWidth(3);
        draft.Link({draft.Find(Id(rows, 0), rows.Line()),
                    draft.Find(Id(rows, 1), rows.Line()),
                    rows.Number(2) / FIBRE_SPEED},
                   rows.Line());
    }
    RequireEnd(rows, links);
    draft.notes.emplace_back("took link weights as km at 200,000 km/s");
    return draft.Finish("Inet");
}

Topology
ReadOrbis(const TopologyFile& file, RowReader rows)
{
    // Many lists begin with the numbers of their routers and links, which look like a link.
    RowReader counts = rows;
    counts.Next();
    std::unordered_set<std::string> ends;
    size_t links = 0;
    for (RowReader below = counts; links <= MAX_LINKS && below.Next(); ++links)
    {
        ends.insert({below.Cell(0), below.Cell(1)});
    }
    if (links < 2)
    {
        file.Fail(file.LastLine(), "too short to tell Inet from Orbis; is the file truncated?");
    }
    const bool possible = counts.Whole(1) == links && counts.Whole(0) >= ends.size();
    const bool exact = counts.Whole(0) == ends.size();
    GraphDraft draft(file);
    if (possible && (exact || !ends.count(counts.Cell(0))))
    {
        draft.notes.emplace_back("took the first line as the numbers of routers and links");
        rows.Next();
    }
    else if (possible || (exact && !ends.count(counts.Cell(1))))
    {
        counts.Fail("this line may be a link, or the numbers of routers and links; give "
                    "--topologyColumns=source:1,target:2, and for numbers also --header=true");
    }
    while (rows.Next())
    {
        rows.RequireWidth(2);
        const size_t line = rows.Line();
        draft.Link(
            {draft.Mention(Id(rows, 0), line), draft.Mention(Id(rows, 1), line), ASSUMED_DELAY},
            line);
    }
    draft.notes.emplace_back("the file has no delays: assumed 1 ms for every link");
    return draft.Finish("Orbis");
}

} // namespace ns3::overlay
