// SPDX-License-Identifier: GPL-2.0-only

// Turns the nodes and edges of any format into routers and links, measurements, or places.

#include "overlay-attributes.h"
#include "overlay-places.h"
#include "overlay-round-trips.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

/** Gives a node's site its coordinates. \return nothing without those, or if they are no degrees */
std::optional<Place>
ReadPlace(Attributes& nodes, size_t node, Topology::Site& site)
{
    const auto north = nodes.Value(node, "latitude");
    const auto east = nodes.Value(node, "longitude");
    site.place = north && east ? std::optional(std::pair(*east, *north)) : std::nullopt;
    return north && east ? ToPlace(*north, *east) : std::nullopt;
}

class Interpreter
{
  public:
    explicit Interpreter(AttributeGraph& graph)
        : m_graph(graph)
    {
        m_nodes.Settle(false);
        m_edges.Settle(true);
        const std::string up = m_nodes.Best("uplink").name;
        m_shadow = up == "bandwidthup"                                 ? 1
                   : up == "host_bandwidth_up" || up == "bandwidth_up" ? 2
                                                                       : 0;
        m_timed = m_edges.Has("delay") || m_edges.Has("rtt");
        for (size_t i = 0; i < m_nodes.lines.size(); ++i)
        {
            ReadNode(i);
        }
        for (size_t i = 0; i < m_edges.lines.size(); ++i)
        {
            m_links.push_back({ReadEnd(i, "source"), ReadEnd(i, "target"), 0});
        }
        m_places.resize(m_draft.routers.size());
        if (!m_timed)
        {
            m_edges.RefuseUnknown("delay", false);
            m_edges.RefuseUnknown("rtt", false);
        }
    }

    /** Whether the edges are measurements between sites, rather than links. Fails in doubt. */
    bool AreRoundTrips()
    {
        if (m_file.hints.pairs != PairsAs::DETECTED || !m_list ||
            !(m_timed || m_edges.Has("weight")))
        {
            return m_file.hints.pairs > PairsAs::LINKS;
        }
        std::set<std::pair<uint32_t, uint32_t>> ordered;
        size_t pairs = 0;
        for (const Topology::Link& link : m_links)
        {
            pairs += ordered.emplace(link.a, link.b).second && !ordered.count({link.b, link.a});
        }
        // Networks have far fewer links than pairs of routers, and measurements cover most pairs.
        const size_t sites = m_draft.routers.size();
        const double covered = 2.0 * pairs / std::max<size_t>(1, sites * (sites - 1));
        const bool trips = m_timed && !m_edges.Has("delay");
        const bool rated = m_edges.Has("rate");
        const bool repeats = covered > 0.5 && !rated && m_links.size() > ordered.size();
        m_dense = covered > (sites > 4 ? 0.5 : 0.75) && sites > (rated ? 4 : 2);
        if (trips && (repeats || (!rated && covered >= 0.75 && sites > 2)))
        {
            return true;
        }
        AskIf(trips && (m_dense || (!rated && sites > 2)),
              "these round trips could be those of links or of whole paths");
        AskIf(repeats && 2 * m_links.size() > 3 * ordered.size(),
              "the pairs recur, as parallel links or as samples");
        // A delay is one way, but a latency may be a round trip. No large network is that dense.
        const bool latency = boost::icontains(m_edges.Best("delay").name, "latency");
        AskIf(m_dense && ((latency && !rated) || sites > 100),
              "the list has most pairs of its sites");
        return false;
    }

    Topology ToRoundTrips()
    {
        RoundTrips trips{m_file};
        const Words roles{trips.oneWay ? "delay" : "rtt", trips.oneWay ? "rtt" : "delay", "weight"};
        const auto found = FindIf(roles, [this](auto& role) { return m_edges.Has(role); });
        const std::string& role = found == roles.end() ? roles[0] : *found;
        m_edges.RefuseUnknown(role, found == roles.end());
        for (const GraphDraft::Router& router : m_draft.routers)
        {
            trips.AddSite(router.name, m_edges.lines[0]);
        }
        for (size_t i = 0; i < m_links.size(); ++i)
        {
            const auto seconds = m_edges.Value(i, role, m_file.unit.c_str());
            trips.samples.emplace_back(m_links[i].a, m_links[i].b, seconds.value_or(0));
        }
        m_file.notes.push_back("took " + Excerpt(m_edges.Best(role).name) +
                               " as measured from end to end");
        m_edges.Report("pairs");
        trips.column = Describe(role);
        trips.bare = m_edges.IsBare(role);
        trips.measured = true;
        return trips.Finish("a list");
    }

    Topology ToGraph(const char* format)
    {
        PlaceRouters();
        const Words sources = ReadDelays();
        try
        {
            ReadRatesAndLosses();
        }
        catch (const Error& doubt)
        {
            Require(m_file.hints.delaysOnly, doubt.what());
            m_file.notes.push_back(
                Concat("a run that uses rates and losses would stop at ", doubt.what()));
        }
        m_graph.directed.resize(m_links.size(), IsSet("directed"));
        const bool directed = IsSet("directed") || Has(m_graph.directed, true);
        for (size_t i = 0; i < m_links.size(); ++i)
        {
            const bool timed = sources[i] == "delay" || sources[i] == "rtt";
            m_draft.Link(m_links[i], m_edges.lines[i], m_list || m_graph.directed[i], timed);
        }
        AskIf(m_dense && m_draft.HasShortcut(),
              "the list has most pairs of its sites, and a route is shorter than one");
        const bool asLinks = m_file.hints.pairs == PairsAs::LINKS;
        if (m_list && !directed && !asLinks && m_draft.IsAsymmetric())
        {
            m_draft.RequireBothWays(
                ", but others are, with another delay; give --pairsAs=links if those are two "
                "directions, or list parallel links from the same end");
        }
        m_file.NoteIf(m_nodes.Has("uplink") || m_nodes.Has("downlink"),
                      "hosts get the rates of their router, up and down");
        m_file.NoteIf(m_nodes.Has("x"), "ignored the positions x and y, except for drawing");
        m_nodes.Report("routers");
        m_edges.Report("links");
        if (const bool direct = IsSet("preferdirectpaths"); m_shadow > 0)
        {
            return m_draft.FinishAsShadow(format, m_shadow == 1, directed, direct);
        }
        const bool paths = directed && !asLinks && m_draft.NeedsDirections();
        m_file.NoteIf(directed && !paths, "each link is used both ways");
        return paths ? m_draft.FinishAsPaths(format, false) : m_draft.Finish(format);
    }

  private:
    void ReadNode(size_t i)
    {
        GraphDraft::Router& router = m_draft.Declare(m_nodes.Text(i, "id"), m_nodes.lines[i]);
        const std::string label = m_nodes.Text(i, "label");
        router.name = label.empty() ? router.name : label;
        const std::string internal = FoldName(m_nodes.Text(i, "internal"));
        const std::string junction = FoldName(m_nodes.Text(i, "junction"));
        router.takesHosts =
            internal != "0" && internal != "false" && junction != "1" && junction != "true";
        Topology::Site& site = router.site;
        for (const auto& [role, rate] :
             {std::pair{"uplink", &site.upRate}, {"downlink", &site.downRate}})
        {
            *rate = m_nodes.Value(i, role, std::array{"Mbit/s", "KiB/s", "bit/s"}[m_shadow])
                        .value_or(0);
            m_file.Check(*rate == 0 || (*rate >= 1e3 && *rate <= 1e15),
                         m_nodes.lines[i],
                         Concat("the rate of ", *rate, " bit/s is not between 1e3 and 1e15"));
        }
        site.loss = m_shadow == 2 ? 0 : m_nodes.Value(i, "loss").value_or(0);
        m_places.push_back(ReadPlace(m_nodes, i, site));
        m_offGlobe =
            m_offGlobe == 0 && site.place && !m_places.back() ? m_nodes.lines[i] : m_offGlobe;
        const auto read = [&](const char* role) {
            return site.place ? std::nullopt : ParseNumber(m_nodes.Text(i, role));
        };
        if (const auto x = read("x"), y = read("y"); x && y)
        {
            site.place = {*x, *y};
        }
    }

    uint32_t ReadEnd(size_t i, const char* end)
    {
        const std::string id = m_edges.Text(i, end);
        m_file.Check(!id.empty(), m_edges.lines[i], "the edge has no ", end);
        const auto& first =
            m_list ? m_spellings.try_emplace(boost::to_lower_copy(id), id).first->second : id;
        if (first != id)
        {
            m_file.RequireAsIs(m_edges.lines[i],
                               Excerpt(first) + " and " + Excerpt(id) + " differ only in case",
                               "take them as two, or else spell them alike");
        }
        if (m_list && AnyOf(id, [](char c) { return c & 0x80; }))
        {
            CheckAccents(id, m_edges.lines[i]);
        }
        return m_draft.Find(id, m_edges.lines[i]);
    }

    /** Unicode has an accented letter as one code, and as a letter that its accent follows. */
    void CheckAccents(const std::string& id, size_t line)
    {
        // Either form becomes one mark. In UTF-8, the common accents are two bytes that begin with
        // 0xcc, and Latin letters that have them two that begin with 0xc3 to 0xc5.
        std::string outline;
        for (size_t i = 0; i < id.size(); ++i)
        {
            const bool accent = id[i] == '\xcc' && !outline.empty();
            const bool marked = accent || (id[i] >= '\xc3' && id[i] <= '\xc5');
            outline.resize(outline.size() - accent);
            outline += marked ? '\n' : id[i];
            i += marked;
        }
        const std::string& first = m_spellings.try_emplace(outline, id).first->second;
        if (std::count(first.begin(), first.end(), '\xcc') !=
            std::count(id.begin(), id.end(), '\xcc'))
        {
            m_file.RequireAsIs(line,
                               Excerpt(first) + " and " + Excerpt(id) +
                                   " store their accents in different ways",
                               "take them as two, or else spell them alike");
        }
    }

    void PlaceRouters()
    {
        // Spreading from a single place would make every distance 0.
        const auto first = FindIf(m_places, [](const auto& place) { return place.has_value(); });
        if (m_offGlobe > 0 ||
            !AnyOf(m_places, [&](auto& place) { return place && place != *first; }))
        {
            return;
        }
        const size_t placed = PlaceAmidNeighbours(m_places, m_links);
        if (2 * placed > m_places.size() && !m_timed && !m_edges.Has("dist"))
        {
            m_file.RequireAsIs(m_nodes.lines[0],
                               "most delays would rest on " + Counted(placed, "router") +
                                   " without coordinates",
                               "place those amid their neighbours");
        }
        m_file.NoteCount("placed ", placed, "router", " without coordinates amid their neighbours");
        for (size_t i = 0; i < m_places.size(); ++i)
        {
            const auto& place = m_places[i];
            auto& drawn = m_draft.routers[i].site.place;
            drawn = place && !drawn ? ToDegrees(*place) : drawn;
        }
    }

    /** The best that the file says of a link's delay, and the role that says it, or "". */
    std::pair<double, std::string> ReadDelay(size_t i)
    {
        const char* time = m_file.unit.c_str();
        for (const auto& [role, unit, divisor] :
             {std::tuple{"delay", std::array{time, "ms", "s"}[m_shadow], 1.0},
              {"rtt", time, 2},
              {"dist", "km", FIBRE_SPEED}})
        {
            if (const auto value = m_edges.Value(i, role, unit))
            {
                return {*value / divisor, role};
            }
        }
        m_file.Check(m_offGlobe == 0,
                     m_offGlobe,
                     "the coordinates are no degrees; give each edge a delay, or a dist in km");
        if (const auto& from = m_places[m_links[i].a], &to = m_places[m_links[i].b]; from && to)
        {
            return {Kilometres(*from, *to) / FIBRE_SPEED, "latitude"};
        }
        // A weight may be a cost or a length, unless a flag speaks of it as a time.
        const bool timed = !m_file.hints.unit.empty() || m_file.hints.pairs == PairsAs::LINKS ||
                           m_edges.Best("weight").stated;
        const auto weight = timed ? m_edges.Value(i, "weight", time) : std::nullopt;
        return {weight.value_or(ASSUMED_DELAY), weight ? "weight" : ""};
    }

    /** Gives each link its delay. \return the roles that gave them */
    Words ReadDelays()
    {
        Words sources(m_links.size());
        std::map<std::string, std::vector<double>> trips;
        size_t lacking = 0; // the line of the first link without a delay
        for (size_t i = 0; i < m_links.size(); ++i)
        {
            std::tie(m_links[i].delay, sources[i]) = ReadDelay(i);
            trips[sources[i]].push_back(2 * m_links[i].delay);
            const bool lacks = sources[i].empty() && m_links[i].a != m_links[i].b;
            lacking = lacking == 0 && lacks ? m_edges.lines[i] : lacking;
        }
        if (lacking > 0 && trips.size() == 1)
        {
            m_edges.RefuseUnknown("delay", true);
        }
        else if (lacking > 0)
        {
            m_file.RequireAsIs(lacking, "this link has no delay, and others have", "assume 1 ms");
        }
        static const std::map<std::string, const char*> notes{
            {"", "assumed 1 ms for "},
            {"delay", "delays given for "},
            {"rtt", "took half of the round trip as the delay of "},
            {"dist", "delays from the length at 200,000 km/s for "},
            {"weight", "took the weight as the delay of "},
            {"latitude", "delays from great-circle distance at 200,000 km/s for "}};
        for (auto& [role, each] : trips)
        {
            m_file.NoteCount(notes.at(role), each.size(), "link");
            // Many links are short, so only the longest can show that a unit is too small.
            std::sort(each.begin(), each.end());
            const double typical =
                std::max(each[(each.size() - 1) / 2], std::min(each.back(), 1.0));
            const bool bare = m_edges.IsBare(role) && role != "dist" && m_shadow == 0;
            if (typical > (bare ? 0 : 1))
            {
                m_file.CheckUnit(m_edges.lines[0], typical, Describe(role), bare);
            }
        }
        return sources;
    }

    void ReadRatesAndLosses()
    {
        m_edges.RefuseUnknown("rate", false);
        m_edges.RefuseUnknown("loss", false);
        size_t rated = 0;
        size_t lossy = 0;
        for (size_t i = 0; i < m_links.size(); ++i)
        {
            // Some of the Zoo's edges have a speed and its prefix, but no raw speed.
            const std::string prefix = m_edges.Text(i, "prefix of the speed");
            const auto speed =
                ParseBitRate(m_edges.Text(i, "speed"), prefix.empty() ? "Mbps" : prefix + "bps");
            const double rate = m_edges.Value(i, "rate", "Mbit/s").value_or(0);
            m_links[i].rate = rate != 0 ? rate : speed.value_or(0);
            m_links[i].loss = m_edges.Value(i, "loss").value_or(0);
            rated += m_links[i].rate > 0;
            lossy += m_links[i].loss > 0;
        }
        const std::string counts =
            Concat("speeds given for ", rated, " and losses for ", lossy, " of ");
        m_file.NoteCount(counts.c_str(), m_links.size(), "link");
    }

    /** The attribute of edges that has a role, and the unit in which it was read. */
    std::string Describe(const std::string& role) const
    {
        const FileColumn best = m_edges.Best(role);
        return Excerpt(best.name) + " in " +
               (best.unit.empty() ? "the units of its cells" : best.unit);
    }

    void AskIf(bool doubt, const char* cause) const
    {
        const char* advice =
            "; give --pairsAs=links to route over the pairs, or if they were measured "
            "from end to end --pairsAs=round-trips or --pairsAs=one-way";
        m_file.Check(!doubt, doubt ? m_edges.lines[0] : 0, cause, advice);
    }

    bool IsSet(const char* attribute) const
    {
        return AnyOf(m_graph.whole, [attribute](const auto& each) {
            return FoldName(each.first) == attribute &&
                   Has(Words{"1", "true", "yes"}, FoldName(each.second));
        });
    }

    AttributeGraph& m_graph;
    TopologyFile& m_file{m_graph.file};
    Attributes& m_nodes{m_graph.nodes};
    Attributes& m_edges{m_graph.edges};
    GraphDraft m_draft{m_file};
    std::vector<Topology::Link> m_links;
    Places m_places;
    std::map<std::string, std::string> m_spellings; //!< of the ends in a list, by their lower case
    size_t m_offGlobe{0};               //!< the line of a node whose coordinates are no degrees
    int m_shadow{0};                    //!< the version of Shadow that the graph is for, if any
    bool m_list{m_nodes.lines.empty()}; //!< it has only edges, which may also be measurements
    bool m_timed{false};                //!< they have a delay or a round trip
    bool m_dense{false};                //!< it is a list of most pairs, as measurements would be
};

} // namespace

Topology
AttributeGraph::ToTopology(const char* format)
{
    Interpreter graph(*this);
    return !edges.lines.empty() && graph.AreRoundTrips() ? graph.ToRoundTrips()
                                                         : graph.ToGraph(format);
}

Topology
AttributeGraph::ToPlaces()
{
    const size_t count = nodes.lines.size();
    file.Limit(file.LastLine(), count, MAX_SITES, "sites");
    nodes.Settle(true);
    Topology topology;
    for (size_t i = 0; i < count; ++i)
    {
        file.Check(ReadPlace(nodes, i, topology.sites.emplace_back()).has_value(),
                   nodes.lines[i],
                   "a place needs a latitude and a longitude in degrees");
        std::string name = nodes.Text(i, "label");
        name = name.empty() ? nodes.Text(i, "id") : name;
        topology.names.push_back(name.empty() ? std::to_string(i) : name);
    }
    file.Check(count > 1, AT_END, "the file ends with fewer than two places");
    MakeDistinct(topology.names);
    SetDelaysByDistance(topology);
    file.summary = "a table of places: " + Counted(count, "site");
    file.notes.emplace_back(
        "delays from distance, with the detours and last miles of --topology=world");
    nodes.Report("places");
    return topology;
}

} // namespace ns3::overlay
