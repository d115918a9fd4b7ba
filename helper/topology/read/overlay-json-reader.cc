// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"
#include "overlay-graph-draft.h"
#include "overlay-json.h"
#include "overlay-quantity.h"
#include "overlay-round-trips.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Copies the members of an object. An array, as which NetworkX saves a tuple, becomes words. */
void
CopyMembers(const Json& object, AttributeGraph::Element& element)
{
    for (const Json& value : object.members)
    {
        if (value.name == "pos" && value.members.size() >= 2)
        {
            element.attributes.insert({{"x", value.members[0].text}, {"y", value.members[1].text}});
            continue;
        }
        std::string& text = element.attributes[value.name] = value.text;
        for (size_t i = 0; value.kind == Json::ARRAY && i < value.members.size(); ++i)
        {
            text += (i > 0 ? " " : "") + value.members[i].text;
        }
    }
}

/** Whether a cell of a matrix is a time, or has a name and an array of samples. */
bool
IsTime(const Json& cell)
{
    const bool samples = cell.kind == Json::ARRAY && !cell.name.empty() && !cell.members.empty();
    return ParseSeconds((samples ? cell.members[0] : cell).text, "s").has_value();
}

/** The two sites in a key such as "a-b", "eu-1 -> us-2" or "(0, 1)", split at a mark. */
std::vector<std::string>
SplitKey(const std::string& key, const char* mark)
{
    std::vector<std::string> sites;
    boost::iter_split(sites, key, boost::first_finder(mark));
    for (std::string& site : sites)
    {
        boost::trim_if(site, boost::is_any_of(" -<=>()[]'\""));
    }
    return sites.size() == 2 && !Has(sites, "") ? sites : std::vector<std::string>();
}

/** What joins two sites in each key of an object of times, or null. */
const char*
FindMark(const Json& object)
{
    for (const char* mark : {"\u2192", ">", "|", ",", ";", " to ", "--", ":", "/", "_", "-", " "})
    {
        std::set<std::string> sites;
        const auto isNoPair = [&](const Json& cell) {
            const auto pair = SplitKey(cell.name, mark);
            sites.insert(pair.begin(), pair.end());
            return pair.empty() || cell.kind == Json::OBJECT;
        };
        // Keys such as "file_size" and "run_time" have no site in common.
        if (AnyOf(object.members, IsTime) && !AnyOf(object.members, isNoPair) &&
            sites.size() <= object.members.size() + 1)
        {
            return mark;
        }
    }
    return nullptr;
}

/** Whether most members are rows of times. */
bool
IsTable(const Json& value)
{
    std::set<std::string_view> names;
    for (const Json& row : value.members)
    {
        names.insert(row.name);
    }
    size_t rows = 0;
    bool shared = value.kind == Json::ARRAY;
    for (const Json& row : value.members)
    {
        rows += AnyOf(row.members, IsTime);
        shared = shared || AnyOf(row.members, [&names](const Json& cell) {
                     return cell.name.empty() || names.count(cell.name) > 0 ||
                            TermOf(cell.name).role == Role::LATITUDE;
                 });
    }
    return shared && value.members.size() > 1 && 2 * rows > value.members.size();
}

/** Collects the tables and the objects of pairs in a value. */
void
FindTables(const Json& value, std::vector<const Json*>& tables)
{
    if (IsTable(value) || FindMark(value))
    {
        tables.push_back(&value);
        return;
    }
    for (const Json& inner : value.members)
    {
        FindTables(inner, tables);
    }
}

void
AddCell(RoundTrips& trips, const std::string& from, const std::string& to, const Json& cell)
{
    trips.AddSample(from, to, cell.text, cell.line);
    for (const Json& sample : cell.members)
    {
        trips.AddSample(from, to, sample.text, sample.line);
    }
}

Topology
ReadJsonTable(const TopologyFile& file, const Json& document, const Json& table)
{
    const std::vector<Json>& rows = table.members;
    RoundTrips trips(file);
    trips.ReadTitle(table.name + ' ' + document["unit"].text);
    // The sites of a table of arrays may be listed beside it.
    const Json* listed = nullptr;
    for (const Json& value : document.members)
    {
        if (&document == &table || &value == &table)
        {
            continue;
        }
        if (!listed && table.kind == Json::ARRAY && value.members.size() == rows.size())
        {
            listed = &value;
        }
        else if (value.name != "unit" &&
                 !AnyOf(value.members, [&](auto& each) { return &each == &table; }))
        {
            trips.notes.push_back("ignored the member " + Excerpt(value.name));
        }
    }
    std::vector<std::string> names;
    for (size_t i = 0; i < rows.size(); ++i)
    {
        names.push_back(listed                      ? listed->members[i].text
                        : table.kind == Json::ARRAY ? std::to_string(i)
                                                    : rows[i].name);
    }
    MakeDistinct(names);
    const char* mark = IsTable(table) ? nullptr : FindMark(table);
    for (size_t i = 0; i < rows.size(); ++i)
    {
        const std::vector<Json>& cells = rows[i].members;
        if (mark)
        {
            const auto sites = SplitKey(rows[i].name, mark);
            AddCell(trips, sites[0], sites[1], rows[i]);
            continue;
        }
        if (rows[i].kind == Json::ARRAY && cells.size() != rows.size())
        {
            file.Fail(rows[i].line,
                      Concat("the row has ", cells.size(), " values for ", rows.size(), " sites"));
        }
        for (size_t j = 0; j < cells.size(); ++j)
        {
            AddCell(trips,
                    names[i],
                    rows[i].kind == Json::ARRAY ? names[j] : cells[j].name,
                    cells[j]);
        }
    }
    // The members of an object have no order, so theirs must not decide where peers are placed.
    if (mark || rows[0].kind == Json::OBJECT)
    {
        trips.SortSites();
    }
    return trips.Finish(mark ? "pairs" : "a matrix");
}

void
AddNodes(const TopologyFile& file, const Json& nodes, AttributeGraph& graph)
{
    for (const Json& node : nodes.members)
    {
        const std::string& id = node.text.empty() ? node.name : node.text;
        AttributeGraph::Element& element = graph.AddNode(file, node.line);
        element.attributes["id"] = id.empty() ? std::to_string(graph.nodes.size() - 1) : id;
        CopyMembers(node, element);
    }
}

/** D3 and NetworkX 1 name the ends of a link by their places in the list of nodes. */
void
ResolvePlaces(AttributeGraph& graph)
{
    std::set<std::string> ids;
    std::map<std::string, std::string> byPlace;
    for (AttributeGraph::Element& node : graph.nodes)
    {
        ids.insert(node.attributes["id"]);
        byPlace.emplace(std::to_string(byPlace.size()), node.attributes["id"]);
    }
    std::vector<std::string*> ends;
    for (AttributeGraph::Element& edge : graph.edges)
    {
        for (auto& [name, value] : edge.attributes)
        {
            ends.insert(ends.end(), name == "source" || name == "target", &value);
        }
    }
    if (AnyOf(ends, [&](auto* end) { return ids.count(*end) == 0; }) &&
        !AnyOf(ends, [&](auto* end) { return byPlace.count(*end) == 0; }))
    {
        graph.notes.emplace_back("took the ends of links as places in the list of nodes");
        for (std::string* end : ends)
        {
            *end = byPlace[*end];
        }
    }
}

} // namespace

Topology
ReadJsonTopology(const TopologyFile& file)
{
    JsonReader reader{file};
    const Json document = reader.Read();
    const auto isList = [](const Json& value) {
        return value.kind == Json::ARRAY && !value.members.empty() &&
               value.members[0].kind == Json::OBJECT;
    };
    if (!reader.AtEnd() || isList(document))
    {
        return ReadList(file, ListHeader::NONE, true);
    }
    const auto links = FindIf(document.members, [&](const Json& list) {
        return isList(list) && AnyOf(list.members[0].members, [&file](const Json& each) {
                   return TermOf(each.name).role == Role::SOURCE ||
                          Has(file.flag.items, std::pair(NameOfRole(Role::SOURCE), each.name));
               });
    });
    AttributeGraph graph;
    if (links != document.members.end())
    {
        for (const Json& edge : links->members)
        {
            CopyMembers(edge, graph.AddEdge(file, edge.line));
        }
        AddNodes(file, document["nodes"], graph);
        ResolvePlaces(graph);
        graph.whole.attributes["directed"] = document["directed"].text;
        return graph.ToTopology(file, "JSON");
    }
    std::vector<const Json*> tables;
    FindTables(document, tables);
    if (tables.size() != 1 || document["adjacency"])
    {
        file.Fail(tables.size() > 1 ? tables[1]->line : 1,
                  "this JSON needs links with a source and a target, as NetworkX's node_link_data "
                  "writes them, or else a single matrix, object of pairs or table of places");
    }
    if (AnyOf(tables[0]->members[0].members,
              [](auto& each) { return TermOf(each.name).role == Role::LATITUDE; }))
    {
        AddNodes(file, *tables[0], graph);
        return graph.ToPlaces(file);
    }
    return ReadJsonTable(file, document, *tables[0]);
}

} // namespace ns3::overlay
