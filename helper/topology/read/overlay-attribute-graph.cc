// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"

#include "overlay-graph-draft.h"
#include "overlay-places.h"
#include "overlay-quantity.h"
#include "overlay-round-trips.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <set>
#include <utility>

namespace ns3::overlay
{

namespace
{

using Element = AttributeGraph::Element;

/** What --topologyColumns says of the attributes of edges. */
Terms
StatedTerms(const TopologyFile& file, const AttributeGraph& graph)
{
    if (file.flag.items.empty() || !graph.terms.empty() || graph.edges.empty())
    {
        return graph.terms;
    }
    std::set<std::string> names;
    for (const Element& edge : graph.edges)
    {
        for (const auto& [name, value] : edge.attributes)
        {
            names.insert(name);
        }
    }
    return TermsOf(
        Columns(file, graph.edges[0].line, {names.begin(), names.end()}, file.flag, false));
}

/** Turns the nodes and edges of one file into routers and links, or into measurements. */
class Interpreter
{
  public:
    Interpreter(const TopologyFile& file, const AttributeGraph& graph);

    /** Whether the edges are measurements between sites, rather than links. Fails in doubt. */
    bool AreRoundTrips();

    Topology ToRoundTrips();
    Topology ToGraph(const char* format);

  private:
    void ReadNode(const Element& node);
    uint32_t ReadEnd(const Element& edge, Role end);
    void PlaceRouters();
    /** Gives a link the best that the file says of its length. \return the source, or NONE */
    Role ReadDelay(const Element& edge, Topology::Link& link);
    /** Gives each link its delay. \return their sources */
    std::vector<Role> ReadDelays();
    void ReadRatesAndLosses();
    [[noreturn]] void AskWhatPairsAre(const char* cause) const;
    bool IsSet(const char* attribute) const;

    const TopologyFile& m_file;
    const AttributeGraph& m_graph;
    AttributeReader m_nodes{m_file, m_graph.nodes};
    AttributeReader m_edges{m_file, m_graph.edges, StatedTerms(m_file, m_graph)};
    GraphDraft m_draft{m_file};
    Places m_places;
    const Element* m_offGlobe{nullptr}; //!< a node whose coordinates are no degrees
    std::vector<Topology::Link> m_links;
    std::map<std::string, std::string> m_spellings; //!< of the ends in a list, by their lower case
    int m_shadow{0};     //!< the version of Shadow that the graph is for, if any
    bool m_dense{false}; //!< it is a list of most pairs, which measurements would be too
};

Interpreter::Interpreter(const TopologyFile& file, const AttributeGraph& graph)
    : m_file(file),
      m_graph(graph)
{
    const std::string up = m_nodes.NameOf(Role::UP_RATE);
    m_shadow = up == "bandwidthup" ? 1 : up == "host_bandwidth_up" || up == "bandwidth_up" ? 2 : 0;
    m_draft.notes = graph.notes;
    for (const Element& node : graph.nodes)
    {
        ReadNode(node);
    }
    for (const Element& edge : graph.edges)
    {
        m_links.push_back({ReadEnd(edge, Role::SOURCE), ReadEnd(edge, Role::TARGET), 0});
    }
    m_places.resize(m_draft.routers.size());
    if (!m_edges.Has(Role::DELAY) && !m_edges.Has(Role::ROUND_TRIP))
    {
        m_edges.RefuseUnknown(Role::DELAY, false);
        m_edges.RefuseUnknown(Role::ROUND_TRIP, false);
    }
}

void
Interpreter::ReadNode(const Element& node)
{
    auto& router = m_draft.routers[m_draft.Declare(m_nodes.Text(node, Role::ID), node.line)];
    const std::string label = m_nodes.Text(node, Role::LABEL);
    router.name = label.empty() ? router.name : label;
    const std::string internal = FoldName(m_nodes.Text(node, Role::INTERNAL));
    const std::string junction = FoldName(m_nodes.Text(node, Role::JUNCTION));
    router.takesHosts =
        internal != "0" && internal != "false" && junction != "1" && junction != "true";

    Topology::Site& site = router.site;
    const char* unit = std::array{"Mbit/s", "KiB/s", "bit/s"}[m_shadow];
    site.upRate = m_nodes.Rate(node, Role::UP_RATE, unit);
    site.downRate = m_nodes.Rate(node, Role::DOWN_RATE, unit);
    for (const double rate : {site.upRate, site.downRate})
    {
        if (rate != 0 && (rate < 1e3 || rate > 1e15))
        {
            m_file.Fail(node.line, "the rate of ", rate, " bit/s is not between 1e3 and 1e15");
        }
    }
    site.loss = m_shadow == 2 ? 0 : m_nodes.Loss(node);

    const auto degrees = m_nodes.Degrees(node);
    m_places.push_back(degrees ? ToPlace(degrees->first, degrees->second) : std::nullopt);
    const auto read = [&](Role role) { return ParseNumber(m_nodes.Text(node, role)); };
    if (degrees)
    {
        site.place = {degrees->second, degrees->first};
        m_offGlobe = m_offGlobe || m_places.back() ? m_offGlobe : &node;
    }
    else if (const auto x = read(Role::X), y = read(Role::Y); x && y)
    {
        site.place = {*x, *y};
    }
}

uint32_t
Interpreter::ReadEnd(const Element& edge, Role end)
{
    const std::string id = m_edges.Text(edge, end);
    if (id.empty())
    {
        m_file.Fail(edge.line, "the edge has no ", NameOfRole(end));
    }
    if (!m_graph.nodes.empty())
    {
        return m_draft.Find(id, edge.line);
    }
    if (const auto& first = m_spellings.try_emplace(boost::to_lower_copy(id), id).first->second;
        first != id)
    {
        m_file.RequireAsIs(edge.line,
                           Excerpt(first) + " and " + Excerpt(id) + " differ only in case",
                           "take them as two, or else spell them alike");
    }
    return m_draft.Mention(id, edge.line);
}

void
Interpreter::AskWhatPairsAre(const char* cause) const
{
    m_file.Fail(m_graph.edges[0].line,
                cause,
                "; give --pairsAs=links to route over the pairs, or if they were measured from end "
                "to end --pairsAs=round-trips or --pairsAs=one-way");
}

bool
Interpreter::AreRoundTrips()
{
    if (m_file.hints.pairs != PairsAs::DETECTED)
    {
        return m_file.hints.pairs != PairsAs::LINKS;
    }
    const std::string delay = FoldName(m_edges.NameOf(Role::DELAY));
    const bool trips = delay.empty() && m_edges.Has(Role::ROUND_TRIP);
    if (!m_graph.nodes.empty() || (delay.empty() && !trips && !m_edges.Has(Role::WEIGHT)))
    {
        return false;
    }
    std::set<std::pair<uint32_t, uint32_t>> ordered;
    std::set<std::pair<uint32_t, uint32_t>> pairs;
    for (const Topology::Link& link : m_links)
    {
        ordered.emplace(link.a, link.b);
        if (link.a != link.b)
        {
            pairs.insert(std::minmax(link.a, link.b));
        }
    }
    // Networks have far fewer links than pairs of routers, and measurements cover most pairs.
    const size_t sites = m_draft.routers.size();
    const double covered = 2.0 * pairs.size() / std::max<size_t>(1, sites * (sites - 1));
    const bool rated = m_edges.Has(Role::RATE);
    const bool repeats = covered > 0.5 && !rated && m_links.size() > ordered.size();
    m_dense = covered > (sites > 4 ? 0.5 : 0.75) && sites > (rated ? 4 : 2);
    if (trips && (repeats || (!rated && covered >= 0.75 && sites > 2)))
    {
        return true;
    }
    if (trips && (m_dense || (!rated && sites > 2)))
    {
        AskWhatPairsAre("these round trips could be those of links or of whole paths");
    }
    if (repeats && 2 * m_links.size() > 3 * ordered.size())
    {
        AskWhatPairsAre("the pairs recur, as parallel links or as samples");
    }
    // A delay is one way, but a latency may be a round trip. No large network is that dense.
    if (m_dense && ((!rated && delay.find("latency") != std::string::npos) || sites > 100))
    {
        AskWhatPairsAre("the list has most pairs of its sites");
    }
    return false;
}

Topology
Interpreter::ToRoundTrips()
{
    Role role = Role::WEIGHT;
    const bool oneWay = m_file.hints.pairs == PairsAs::ONE_WAY;
    for (const Role better :
         {oneWay ? Role::ROUND_TRIP : Role::DELAY, oneWay ? Role::DELAY : Role::ROUND_TRIP})
    {
        role = m_edges.Has(better) ? better : role;
    }
    if (!m_edges.Has(role))
    {
        m_edges.RefuseUnknown(oneWay ? Role::DELAY : Role::ROUND_TRIP, true);
    }
    RoundTrips trips(m_file);
    for (const GraphDraft::Router& router : m_draft.routers)
    {
        trips.AddSite(router.name, m_graph.edges[0].line);
    }
    for (size_t i = 0; i < m_links.size(); ++i)
    {
        const auto seconds = m_edges.Value(m_graph.edges[i], role, m_file.unit);
        trips.samples.emplace_back(m_links[i].a, m_links[i].b, seconds.value_or(0));
    }
    trips.notes = m_draft.notes;
    trips.notes.push_back("took " + Excerpt(m_edges.NameOf(role)) + " as measured from end to end");
    m_edges.AddNotes("pairs", trips.notes);
    trips.column = m_edges.Describe(role);
    trips.bare = m_edges.IsBare(role);
    trips.measured = true;
    return trips.Finish("a list");
}

void
Interpreter::PlaceRouters()
{
    // Spreading from a single place would make every distance 0.
    const auto first = FindIf(m_places, [](const auto& place) { return place.has_value(); });
    if (m_offGlobe ||
        std::none_of(first, m_places.end(), [&](auto& p) { return p && p != *first; }))
    {
        return;
    }
    const size_t placed = PlaceAmidNeighbours(m_places, m_links);
    const std::string routers = Counted(placed, "router") + " without coordinates";
    if (2 * placed > m_places.size() && !m_edges.Has(Role::DELAY) &&
        !m_edges.Has(Role::ROUND_TRIP) && !m_edges.Has(Role::DISTANCE))
    {
        m_file.RequireAsIs(m_graph.nodes[0].line,
                           "most delays would rest on " + routers,
                           "place those amid their neighbours");
    }
    NoteIf(m_draft.notes, placed > 0, "placed " + routers + " amid their neighbours");
    for (size_t i = 0; i < m_places.size(); ++i)
    {
        auto& drawn = m_draft.routers[i].site.place;
        if (const auto& place = m_places[i]; place && !drawn)
        {
            drawn = ToDegrees(*place);
        }
    }
}

Role
Interpreter::ReadDelay(const Element& edge, Topology::Link& link)
{
    const auto read = [&](Role role, const std::string& unit, double divisor) {
        const auto value = m_edges.Value(edge, role, unit);
        link.delay = value ? *value / divisor : ASSUMED_DELAY;
        return value.has_value();
    };
    for (const auto& [role, unit, divisor] :
         {std::tuple{Role::DELAY, std::array{m_file.unit.c_str(), "ms", "s"}[m_shadow], 1.0},
          {Role::ROUND_TRIP, m_file.unit.c_str(), 2},
          {Role::DISTANCE, "km", FIBRE_SPEED}})
    {
        if (read(role, unit, divisor))
        {
            return role;
        }
    }
    if (m_offGlobe)
    {
        m_file.Fail(m_offGlobe->line,
                    "the coordinates are no degrees; give each edge a delay, or a dist in km");
    }
    if (const auto& from = m_places[link.a], &to = m_places[link.b]; from && to)
    {
        link.delay = Kilometres(*from, *to) / FIBRE_SPEED;
        return Role::LATITUDE;
    }
    // A weight may be a cost or a length, unless a flag speaks of it as a time.
    const bool timed = !m_file.hints.unit.empty() || m_file.hints.pairs == PairsAs::LINKS ||
                       AnyOf(m_file.flag.items, [](auto& item) { return item.first == "weight"; });
    return timed && read(Role::WEIGHT, m_file.unit, 1) ? Role::WEIGHT : Role::NONE;
}

std::vector<Role>
Interpreter::ReadDelays()
{
    std::vector<Role> sources;
    std::map<Role, std::vector<double>> trips;
    size_t lacking = 0; // the line of the first link without a delay
    for (size_t i = 0; i < m_links.size(); ++i)
    {
        sources.push_back(ReadDelay(m_graph.edges[i], m_links[i]));
        trips[sources[i]].push_back(2 * m_links[i].delay);
        const bool lacks = sources[i] == Role::NONE && m_links[i].a != m_links[i].b;
        lacking = lacking == 0 && lacks ? m_graph.edges[i].line : lacking;
    }
    if (lacking > 0 && trips.size() == 1)
    {
        m_edges.RefuseUnknown(Role::DELAY, true);
    }
    else if (lacking > 0)
    {
        m_file.RequireAsIs(lacking, "this link has no delay, and others have", "assume 1 ms");
    }
    static const std::map<Role, const char*> notes{
        {Role::NONE, "assumed 1 ms for "},
        {Role::DELAY, "delays given for "},
        {Role::ROUND_TRIP, "took half of the round trip as the delay of "},
        {Role::DISTANCE, "delays from the length at 200,000 km/s for "},
        {Role::WEIGHT, "took the weight as the delay of "},
        {Role::LATITUDE, "delays from great-circle distance at 200,000 km/s for "}};
    for (auto& [role, each] : trips)
    {
        m_draft.notes.push_back(notes.at(role) + Counted(each.size(), "link"));
        // Many links are short, so only the longest can show that a unit is too small.
        std::sort(each.begin(), each.end());
        const double typical = std::max(each[(each.size() - 1) / 2], std::min(each.back(), 1.0));
        const bool bare = m_edges.IsBare(role) && role != Role::DISTANCE && m_shadow == 0;
        if (typical > (bare ? 0 : 1))
        {
            m_file.CheckUnit(m_graph.edges[0].line, typical, m_edges.Describe(role), bare);
        }
    }
    return sources;
}

void
Interpreter::ReadRatesAndLosses()
{
    for (const Role role : {Role::RATE, Role::LOSS})
    {
        if (!m_edges.Has(role))
        {
            m_edges.RefuseUnknown(role, false);
        }
    }
    size_t rated = 0;
    size_t lossy = 0;
    for (size_t i = 0; i < m_links.size(); ++i)
    {
        // Some of the Zoo's edges have a speed and its prefix, but no raw speed.
        const Element& edge = m_graph.edges[i];
        const std::string prefix = m_edges.Text(edge, Role::SPEED_PREFIX);
        const auto speed =
            ParseBitRate(m_edges.Text(edge, Role::SPEED), prefix.empty() ? "Mbps" : prefix + "bps");
        const double rate = m_edges.Rate(edge, Role::RATE, "Mbit/s");
        m_links[i].rate = rate != 0 ? rate : speed.value_or(0);
        m_links[i].loss = m_edges.Loss(edge);
        rated += m_links[i].rate > 0;
        lossy += m_links[i].loss > 0;
    }
    m_draft.notes.push_back(Concat("speeds given for ", rated, " and losses for ", lossy, " of ") +
                            Counted(m_links.size(), "link"));
}

bool
Interpreter::IsSet(const char* attribute) const
{
    return AnyOf(m_graph.whole.attributes, [attribute](const auto& each) {
        return FoldName(each.first) == attribute &&
               Has(std::array{"1", "true", "yes"}, FoldName(each.second));
    });
}

Topology
Interpreter::ToGraph(const char* format)
{
    PlaceRouters();
    const std::vector<Role> sources = ReadDelays();
    try
    {
        ReadRatesAndLosses();
    }
    catch (const Error& doubt)
    {
        if (!m_file.hints.delaysOnly)
        {
            throw;
        }
        m_draft.notes.push_back(
            Concat("a run that uses rates and losses would stop at ", doubt.what()));
    }
    const bool list = m_graph.nodes.empty();
    const bool allDirected = IsSet("directed");
    const bool directed =
        allDirected || AnyOf(m_graph.edges, [](auto& edge) { return edge.directed; });
    size_t inner = 0;
    for (size_t i = 0; i < m_links.size(); ++i)
    {
        const Topology::Link& link = m_links[i];
        const Element& edge = m_graph.edges[i];
        GraphDraft::Router& router = m_draft.routers[link.a];
        const bool timed = sources[i] == Role::DELAY || sources[i] == Role::ROUND_TRIP;
        if (link.a == link.b && timed && link.delay >= 0 && link.delay <= MAX_DELAY &&
            !std::exchange(router.hasLoop, true))
        {
            router.site.innerDelay = link.delay;
            router.site.innerLoss = link.loss;
            ++inner;
            continue;
        }
        m_draft.Link(link, edge.line, list || allDirected || edge.directed);
    }
    if (m_dense && m_draft.HasShortcut())
    {
        AskWhatPairsAre("the list has most pairs of its sites, and a route is shorter than one");
    }
    const bool asLinks = m_file.hints.pairs == PairsAs::LINKS;
    if (list && !directed && !asLinks && m_draft.IsAsymmetric())
    {
        m_draft.RequireBothWays(
            ", but others are, with another delay; give --pairsAs=links if those are two "
            "directions, or list parallel links from the same end");
    }

    std::vector<std::string>& notes = m_draft.notes;
    NoteIf(notes,
           inner > 0,
           "took " + Counted(inner, "self-loop") + " as the path between two hosts of one router");
    const bool rated = m_nodes.Has(Role::UP_RATE) || m_nodes.Has(Role::DOWN_RATE);
    NoteIf(notes, rated, "hosts get the rates of their router, up and down");
    NoteIf(notes, m_nodes.Has(Role::X), "ignored the positions x and y, except for drawing");
    m_nodes.AddNotes("routers", notes);
    m_edges.AddNotes("links", notes);
    if (m_shadow > 0)
    {
        return m_draft.FinishAsShadow(format, m_shadow == 1, directed, IsSet("preferdirectpaths"));
    }
    if (directed && !asLinks && m_draft.NeedsDirections())
    {
        return m_draft.FinishAsPaths(format, false);
    }
    NoteIf(notes, directed, "each link is used both ways");
    return m_draft.Finish(format);
}

} // namespace

Topology
AttributeGraph::ToTopology(const TopologyFile& file, const char* format) const
{
    Interpreter interpreter(file, *this);
    return !edges.empty() && interpreter.AreRoundTrips() ? interpreter.ToRoundTrips()
                                                         : interpreter.ToGraph(format);
}

Topology
AttributeGraph::ToPlaces(const TopologyFile& file) const
{
    file.Limit(file.LastLine(), nodes.size(), MAX_SITES, "sites");
    AttributeReader reader(file, nodes, terms);
    Topology topology;
    for (const Element& node : nodes)
    {
        const auto degrees = reader.Degrees(node);
        if (!degrees || !ToPlace(degrees->first, degrees->second))
        {
            file.Fail(node.line, "a place needs a latitude and a longitude in degrees");
        }
        std::string name = reader.Text(node, Role::LABEL);
        name = name.empty() ? reader.Text(node, Role::ID) : name;
        topology.names.push_back(name.empty() ? std::to_string(topology.names.size()) : name);
        topology.sites.emplace_back().place = {degrees->second, degrees->first};
    }
    if (nodes.size() < 2)
    {
        file.Fail(file.LastLine(), "the file ends with fewer than two places");
    }
    MakeDistinct(topology.names);
    SetDelaysByDistance(topology);
    topology.notes = {"read a table of places: " + Counted(nodes.size(), "site"),
                      "delays from distance, with the detours and last miles of --topology=world"};
    topology.notes.insert(topology.notes.end(), notes.begin(), notes.end());
    reader.AddNotes("places", topology.notes);
    return topology;
}

AttributeGraph::Element&
AttributeGraph::AddEdge(const TextFile& file, size_t line)
{
    file.Limit(line, edges.size() + 1, MAX_LINKS, "links");
    return edges.emplace_back(Element{line});
}

AttributeGraph::Element&
AttributeGraph::AddNode(const TextFile& file, size_t line)
{
    file.Limit(line, nodes.size() + 1, MAX_ROUTERS, "routers");
    return nodes.emplace_back(Element{line});
}

} // namespace ns3::overlay
