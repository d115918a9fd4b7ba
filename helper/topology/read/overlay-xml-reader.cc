// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"
#include "overlay-number.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <algorithm>
#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <numeric>

namespace ns3::overlay
{

namespace
{

using boost::property_tree::ptree;

/** Of a longer list of coordinates a sample is taken, as a matrix grows with the square. */
constexpr size_t MOST_COORDINATES = 3000;

/** A tag without its namespace prefix. */
std::string_view
LocalName(std::string_view tag)
{
    return tag.substr(tag.find(':') + 1);
}

/** The position of the '>' that ends the markup at the start of a text. */
size_t
MarkupEnd(std::string_view text)
{
    for (const auto& [open, close] : {std::pair<std::string_view, std::string_view>{"<!--", "-->"},
                                      {"<![CDATA[", "]]>"},
                                      {"<?", "?>"}})
    {
        if (text.substr(0, open.size()) == open)
        {
            const size_t end = text.find(close, open.size());
            return end == std::string_view::npos ? end : end + close.size() - 1;
        }
    }
    size_t end = text.find_first_of("\"'>");
    while (end != std::string_view::npos && text[end] != '>')
    {
        end = text.find(text[end], end + 1);
        end = end == std::string_view::npos ? end : text.find_first_of("\"'>", end + 1);
    }
    return end;
}

/** The graph's elements with their lines, which a property tree does not keep, and nothing else. */
AttributeGraph
Outline(const TextFile& file)
{
    AttributeGraph graph;

    std::vector<std::string_view> open;
    size_t graphs = 0;
    size_t line = 1;
    std::string_view rest = file.Text();
    const auto skip = [&](size_t size) {
        line += std::count(rest.begin(), rest.begin() + size, '\n');
        rest.remove_prefix(size);
    };
    while (rest.find('<') != std::string_view::npos)
    {
        skip(rest.find('<'));
        const size_t end = MarkupEnd(rest);
        if (end == std::string_view::npos)
        {
            file.Fail(line, "a tag is never closed; is the file truncated?");
        }
        const size_t start = rest[1] == '/' ? 2 : 1;
        const auto name =
            LocalName(rest.substr(start, rest.find_first_of(" \t\n/>", start) - start));
        if (rest[1] == '/')
        {
            if (open.empty() || open.back() != name)
            {
                file.Fail(line,
                          "the end tag of ",
                          Excerpt(name),
                          " does not match an open element");
            }
            open.pop_back();
        }
        else if (rest[1] != '!' && rest[1] != '?')
        {
            if (open.empty() && name != "graphml" && name != "nodelist")
            {
                file.Fail(line,
                          "this XML is not GraphML: its root is ",
                          Excerpt(name),
                          name == "network" ? "; for SNDlib, give the native file"
                          : name == "gexf"  ? "; save the graph as GraphML"
                                            : "");
            }
            if (name == "hyperedge" || (name == "graph" && ++graphs > 1))
            {
                file.Fail(line, "hyperedges, nested graphs and further graphs are not supported");
            }
            if (open.size() == 2 && open[1] == "graph" && (name == "node" || name == "edge"))
            {
                name == "node" ? graph.AddNode(file, line) : graph.AddEdge(file, line);
            }
            if (rest[end - 1] != '/')
            {
                open.push_back(name);
            }
            if (open.size() > MAX_NESTING)
            {
                file.Fail(line, "elements nest deeper than the limit of ", MAX_NESTING);
            }
        }
        skip(end + 1);
    }
    if (!open.empty())
    {
        file.Fail(file.LastLine(),
                  "the file ends inside the element ",
                  Excerpt(open.back()),
                  "; is it truncated?");
    }
    return graph;
}

std::vector<const ptree*>
Children(const std::vector<const ptree*>& parents, std::string_view name)
{
    std::vector<const ptree*> children;
    for (const ptree* parent : parents)
    {
        for (const auto& [tag, child] : *parent)
        {
            if (LocalName(tag) == name)
            {
                children.push_back(&child);
            }
        }
    }
    return children;
}

std::string
Attribute(const ptree& element, const char* name)
{
    const auto all = element.find("<xmlattr>");
    if (all == element.not_found())
    {
        return "";
    }
    const auto it = all->second.find(name);
    return it == all->second.not_found() ? "" : it->second.data();
}

/** Fills in the attributes of all nodes, of all edges, or of the graph. */
void
Fill(const TextFile& file,
     const ptree& document,
     const std::string& kind,
     std::vector<AttributeGraph::Element>& elements)
{
    const auto root = Children({&document}, "graphml");
    std::map<std::string, std::string> names; // by the id of their key
    std::map<std::string, std::string> defaults;
    for (const ptree* key : Children(root, "key"))
    {
        if (const auto scope = Attribute(*key, "for");
            scope == kind || scope == "all" || scope.empty())
        {
            const auto& name = names[Attribute(*key, "id")] = Attribute(*key, "attr.name");
            for (const ptree* value : Children({key}, "default"))
            {
                defaults[name] = value->data();
            }
        }
    }
    const auto sources = Children(kind == "graph" ? root : Children(root, "graph"), kind);
    if (sources.size() != elements.size())
    {
        file.Fail(file.LastLine(), "the XML is not well formed");
    }
    for (size_t i = 0; i < elements.size(); ++i)
    {
        auto& attributes = elements[i].attributes = defaults;
        for (const ptree* data : Children({sources[i]}, "data"))
        {
            const std::string key = Attribute(*data, "key");
            const auto it = names.find(key);
            attributes[it == names.end() || it->second.empty() ? key : it->second] = data->data();
        }
        for (const char* name : {"id", "source", "target", "edgedefault"})
        {
            if (const std::string value = Attribute(*sources[i], name); !value.empty())
            {
                attributes[name] = value;
            }
        }
    }
}

/** In OverSim's lists, the distance between two nodes is their one-way delay in ms. */
Topology
ReadCoordinates(const TextFile& file, const std::vector<const ptree*>& nodes)
{
    Topology topology;
    std::vector<std::vector<double>> points;
    const size_t count = std::min(nodes.size(), MOST_COORDINATES);
    for (size_t i = 0; i < count; ++i)
    {
        const size_t index = i * nodes.size() / count;
        std::vector<double>& point = points.emplace_back();
        for (const ptree* coordinate : Children({nodes[index]}, "coord"))
        {
            point.push_back(ParseNumber(coordinate->data()).value_or(HUGE_VAL));
        }
        if (point.empty() || point.size() > 100 || point.size() != points[0].size() ||
            AnyOf(point, [](double each) { return std::abs(each) > 1e6; }))
        {
            file.Fail(1,
                      "node ",
                      index + 1,
                      " needs as many coord elements as the first, up to 100, each a number of ms");
        }
        topology.names.push_back(std::to_string(index));
        topology.sites.emplace_back().place = {point[0], point.size() > 1 ? point[1] : 0};
    }
    if (count < 2)
    {
        file.Fail(file.LastLine(), "the list has fewer than two nodes");
    }
    for (const auto& from : points)
    {
        for (const auto& to : points)
        {
            const auto square = [](double a, double b) { return (a - b) * (a - b); };
            topology.delays.push_back(1e-3 * std::sqrt(std::inner_product(from.begin(),
                                                                          from.end(),
                                                                          to.begin(),
                                                                          0.0,
                                                                          std::plus<>(),
                                                                          square)));
        }
    }
    topology.notes = {
        "read OverSim's coordinates: " + Counted(nodes.size(), "site"),
        "took each distance as the one-way delay in ms, without the jitter that OverSim adds"};
    if (count < nodes.size())
    {
        topology.notes.push_back(Concat("kept ", count, " sites, evenly spread over the list"));
    }
    return topology;
}

} // namespace

Topology
ReadXmlTopology(const TopologyFile& file)
{
    Require(file.Text().size() <= MAX_TREE_BYTES,
            file.Path(),
            ": is larger than the limit of 128 MiB for XML");
    AttributeGraph graph = Outline(file);
    ptree document;
    try
    {
        namespace xml = boost::property_tree::xml_parser;
        std::istringstream in{std::string(file.Text())};
        xml::read_xml(in, document, xml::no_comments | xml::trim_whitespace);
    }
    catch (const boost::property_tree::xml_parser_error& error)
    {
        file.Fail(error.line(), "the XML is not well formed: ", error.message());
    }
    if (const auto lists = Children({&document}, "nodelist"); !lists.empty())
    {
        return ReadCoordinates(file, Children(lists, "node"));
    }
    std::vector<AttributeGraph::Element> whole(1);
    Fill(file, document, "graph", whole);
    graph.whole = whole[0];
    graph.whole.attributes["directed"] =
        whole[0].attributes["edgedefault"] == "directed" ? "1" : "0";
    Fill(file, document, "node", graph.nodes);
    Fill(file, document, "edge", graph.edges);
    return graph.ToTopology(file, "GraphML");
}

} // namespace ns3::overlay
