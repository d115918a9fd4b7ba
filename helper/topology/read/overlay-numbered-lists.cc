// SPDX-License-Identifier: GPL-2.0-only

// Lists with fixed columns and numbered nodes: BRITE, Inet, Orbis, CAIDA, p2psim and Meridian.

#include "overlay-round-trips.h"

#include <unordered_set>

namespace ns3::overlay
{

namespace
{

/** Builds a graph from such rows. */
struct NumberedGraph
{
    /** Adds the link of the current row, whose ends are in a column and the next. */
    void Link(size_t column, double delay, double rate = 0)
    {
        const auto end = [this](size_t i) {
            return draft.Find(std::to_string(rows.Whole(i)), rows.Line());
        };
        draft.Link({end(column), end(column + 1), delay, rate}, rows.Line());
    }

    /** Moves to one of the rows whose number the file has declared. */
    void Next(uint64_t done, uint64_t count, const char* what)
    {
        if (const bool more = rows.Next(); !more || Begins("edges"))
        {
            const std::string part = Concat(done, " of ", Counted(count, what));
            file.Check(!more, rows.Line(), "the edges start after ", part);
            file.Fail(file.LastLine(), "the file ends after ", part, "; is it truncated?");
        }
        rows.RequireWidth(width > 0 ? width : rows.Row().Width());
    }

    void ReadNodes(uint64_t count)
    {
        file.Limit(rows.Line(), count, MAX_ROUTERS, "routers");
        for (uint64_t i = 0; i < count; ++i)
        {
            Next(i, count, "node");
            draft.Declare(std::to_string(rows.Whole(0)), rows.Line());
        }
    }

    /** Finishes a file that must have no more than the links that it declares. */
    Topology Finish(uint64_t links, const char* format)
    {
        const bool more = rows.Next();
        file.Check(!more,
                   rows.Line(),
                   "the file goes on after the " + Counted(links, "link") + " that it declares");
        return draft.Finish(format);
    }

    bool Begins(const char* heading) const
    {
        return FoldName(rows.Cell(0)).rfind(heading, 0) == 0;
    }

    TopologyFile& file;
    RowReader& rows;
    size_t width{0}; //!< of the declared rows, or 0 for any
    GraphDraft draft{file};
};

} // namespace

Topology
ReadBrite(TopologyFile& file, RowReader rows)
{
    NumberedGraph graph{file, rows};
    rows.Next();
    std::vector<uint64_t> counts;
    for (const std::string& word : rows.Row().cells)
    {
        if (const size_t start = word.find_first_of("0123456789"); start != std::string::npos)
        {
            counts.push_back(std::strtoull(word.c_str() + start, nullptr, 10));
        }
    }
    file.Check(counts.size() == 2, rows.Line(), "expected 'Topology: ( N Nodes, M Edges )'");
    double lowest = 0;
    while (!graph.Begins("nodes"))
    {
        graph.Next(0, counts[0], "node");
        // A model's parameters end in its lowest and highest bandwidth.
        if (const size_t width = rows.Row().Width(); graph.Begins("model") && width >= 10)
        {
            const double declared = ParseNumber(rows.Cell(width - 2)).value_or(0) * 1e6;
            lowest = lowest > 0 ? std::min(lowest, declared) : declared;
        }
    }
    graph.ReadNodes(counts[0]);
    file.Check(rows.Next(), AT_END, "the file ends before its edges; is it truncated?");
    file.Check(graph.Begins("edges"),
               rows.Line(),
               "expected 'Edges:' after ",
               Counted(counts[0], "node"));
    size_t derived = 0;
    size_t slow = 0;
    for (uint64_t i = 0; i < counts[1]; ++i)
    {
        // id, from, to, length, delay, bandwidth, two ASes, type and, in some versions, direction
        graph.Next(i, counts[1], "link");
        graph.width = std::max<size_t>(rows.Row().Width(), 9);
        rows.RequireWidth(graph.width);
        const double delay = rows.Number(4);
        const double rate = rows.Number(5) * 1e6;
        derived += delay < 0;
        slow += rate > 0 && rate < lowest;
        graph.Link(1,
                   delay < 0 ? rows.Number(3) / FIBRE_SPEED : delay / 1000,
                   rate > 0 ? std::max(rate, lowest) : 0);
    }
    file.notes.emplace_back("took delays in ms and bandwidths in Mbit/s");
    file.NoteCount("took the length of ",
                   derived,
                   "link",
                   " without a delay as km at 200,000 km/s");
    file.NoteIf(slow > 0,
                Concat("raised ", Counted(slow, "link"), " to ", lowest / 1e6) +
                    " Mbit/s, the lowest bandwidth that the file's model allows");
    return graph.Finish(counts[1], "BRITE");
}

Topology
ReadInet(TopologyFile& file, RowReader rows)
{
    NumberedGraph graph{file, rows, 3};
    rows.Next();
    const uint64_t links = rows.Whole(1);
    graph.ReadNodes(rows.Whole(0));
    for (uint64_t i = 0; i < links; ++i)
    {
        graph.Next(i, links, "link");
        graph.Link(0, rows.Number(2) / FIBRE_SPEED);
    }
    file.notes.emplace_back("took link weights as km at 200,000 km/s");
    return graph.Finish(links, "Inet");
}

Topology
ReadOrbis(TopologyFile& file, RowReader rows)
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
    file.Check(links > 1, AT_END, "too short to tell Inet from Orbis; is the file truncated?");
    const bool possible = counts.Whole(1) == links && counts.Whole(0) >= ends.size();
    const bool exact = counts.Whole(0) == ends.size();
    if (possible && (exact || !ends.count(counts.Cell(0))))
    {
        file.notes.emplace_back("took the first line as the numbers of routers and links");
        rows.Next();
    }
    else if (possible || (exact && !ends.count(counts.Cell(1))))
    {
        counts.Fail("this line may be a link, or the numbers of routers and links; give "
                    "--topologyColumns=source:1,target:2, and for numbers also --header=true");
    }
    NumberedGraph graph{file, rows};
    while (rows.Next())
    {
        rows.RequireWidth(2);
        graph.Link(0, ASSUMED_DELAY);
    }
    file.notes.emplace_back("the file has no delays: assumed 1 ms for every link");
    return graph.draft.Finish("Orbis");
}

Topology
ReadRelationships(TopologyFile& file, RowReader rows)
{
    NumberedGraph graph{file, rows};
    while (rows.Next())
    {
        const double kind = rows.Number(2);
        file.Check(kind == -1 || kind == 0,
                   rows.Line(),
                   kind,
                   " is not a relationship: -1 for a customer, or 0 for a peer");
        graph.Link(0, ASSUMED_DELAY);
    }
    file.notes = {"assumed 1 ms for each link",
                  "ignored the kinds of relationship: routes are the shortest, whoever pays whom"};
    return graph.draft.Finish("AS relationships");
}

Topology
ReadPairList(TopologyFile& file, RowReader rows)
{
    RoundTrips trips{file};
    trips.ReadTitle("in us");
    trips.measured = true;
    size_t declared = 0;
    size_t width = 0;
    const auto site = [&](const std::string& id) { return trips.Name(id, rows.Line()); };
    const auto siteIn = [&](size_t column) { return site(std::to_string(rows.Whole(column))); };
    while (rows.Next())
    {
        const std::string& first = rows.Cell(0);
        declared = first == "topology" ? rows.Whole(2) : declared;
        if (first == "node")
        {
            siteIn(1);
        }
        else if (first != "topology" && first != "failure_model")
        {
            // p2psim joins the sites as in "1,2 40000".
            const size_t comma = first.find(',');
            const bool joined = comma != std::string::npos;
            width = width > 0 ? width : std::max<size_t>(rows.Row().Width(), joined ? 2 : 3);
            rows.RequireWidth(width);
            const std::string from = first.substr(0, comma);
            const std::string to = joined ? first.substr(comma + 1) : "";
            if (width == 2 && !(ParseNumber(from) && ParseNumber(to)))
            {
                rows.Fail(Excerpt(first), " is not a pair of sites such as 1,2");
            }
            const double seconds = trips.Parse(rows.Plain(width > 2 ? 2 : 1), rows.Line());
            trips.samples.emplace_back(width > 2 ? siteIn(0) : site(from),
                                       width > 2 ? siteIn(1) : site(to),
                                       seconds);
        }
    }
    trips.SortSites();
    const size_t count = trips.names.size();
    const size_t pairs = trips.samples.size();
    // However a list is sorted, the pair of its last two sites comes at the end.
    const auto lists = [&trips](size_t from, size_t to) {
        return AnyOf(trips.samples, [&](auto& each) {
            return std::get<0>(each) == from && std::get<1>(each) == to;
        });
    };
    const int last = lists(count - 2, count - 1) + lists(count - 1, count - 2);
    file.Check(count >= std::max<size_t>(declared, 2) && pairs * 4 >= count * (count - 1) &&
                   last > (lists(0, 1) && lists(1, 0)),
               AT_END,
               "the list ends after " + Counted(pairs, "pair") + " of " +
                   Counted(std::max(count, declared), "site") +
                   "; is the file truncated? If not, " + ADD_HEADER);
    file.NoteIf(width > 3, "ignored the fourth column");
    return trips.Finish("a list");
}

} // namespace ns3::overlay
