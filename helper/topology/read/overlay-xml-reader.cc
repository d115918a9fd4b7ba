// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"
#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"

#include <numeric>
#include <pugixml.hpp>

namespace ns3::overlay
{

namespace
{

/** Of a longer list of coordinates a sample is taken, as a matrix grows with the square. */
constexpr size_t MOST_COORDINATES = 3000;

/** Whether an element has a tag, with or without the prefix of a namespace. */
bool
HasTag(const pugi::xml_node& element, std::string_view tag)
{
    const std::string_view name = element.name();
    return name.substr(name.find(':') + 1) == tag;
}

std::vector<pugi::xml_node>
Children(const pugi::xml_node& parent, std::string_view tag)
{
    std::vector<pugi::xml_node> children(parent.begin(), parent.end());
    EraseIf(children, [tag](const pugi::xml_node& child) { return !HasTag(child, tag); });
    return children;
}

/** A parsed file. pugixml skips a DOCTYPE, so it neither loads nor expands its entities. */
class XmlFile : public pugi::xml_document, private pugi::xml_tree_walker
{
  public:
    explicit XmlFile(const TextFile& file)
        : m_file(file)
    {
        const std::string_view text = file.Text();
        file.Limit(1, text.size(), MAX_TREE_BYTES, "bytes (128 MiB) of XML");
        const auto result = load_buffer(text.data(),
                                        text.size(),
                                        pugi::parse_default | pugi::parse_trim_pcdata,
                                        pugi::encoding_utf8);
        traverse(*this);
        if (!result)
        {
            file.Fail(LineAt(result.offset),
                      "the XML is truncated or not well formed: ",
                      result.description());
        }
    }

    /** The line of an offset. It counts on from the last, so ask in the order of the file. */
    size_t LineAt(size_t offset)
    {
        const std::string_view text = m_file.Text().substr(0, offset);
        const size_t from = offset < m_offset ? 0 : std::min(m_offset, text.size());
        m_line = (from == 0 ? 1 : m_line) + std::count(text.begin() + from, text.end(), '\n');
        m_offset = offset;
        return std::min(m_line, m_lastLine);
    }

  private:
    bool for_each(pugi::xml_node& node) override
    {
        const bool deep = depth() >= static_cast<int>(MAX_NESTING);
        if (deep || HasTag(node, "hyperedge") || (HasTag(node, "graph") && ++m_graphs > 1))
        {
            m_file.Fail(LineAt(node.offset_debug()),
                        deep ? Concat("elements nest deeper than the limit of ", MAX_NESTING)
                             : "hyperedges, nested graphs and further graphs are not supported");
        }
        return true;
    }

    const TextFile& m_file;
    size_t m_lastLine{m_file.LastLine()};
    size_t m_offset{0};
    size_t m_line{1};
    size_t m_graphs{0};
};

/** What the keys of a GraphML file declare for nodes, for edges or for the graph. */
struct Keys
{
    Keys(const pugi::xml_node& root, const std::string& kind)
    {
        for (const pugi::xml_node& key : Children(root, "key"))
        {
            if (const std::string scope = key.attribute("for").as_string("all");
                scope == kind || scope == "all")
            {
                const char* id = key.attribute("id").value();
                const std::string& name = names[id] = key.attribute("attr.name").as_string(id);
                for (const pugi::xml_node& value : Children(key, "default"))
                {
                    defaults[name] = value.text().get();
                }
            }
        }
    }

    void Fill(AttributeGraph::Element& element, const pugi::xml_node& source) const
    {
        element.attributes = defaults;
        for (const pugi::xml_node& data : Children(source, "data"))
        {
            const std::string key = data.attribute("key").value();
            element.attributes[names.count(key) ? names.at(key) : key] = data.text().get();
        }
        for (const char* name : {"id", "source", "target"})
        {
            if (const pugi::xml_attribute attribute = source.attribute(name))
            {
                element.attributes[name] = attribute.value();
            }
        }
    }

    std::map<std::string, std::string> names;    //!< by the id of their key
    std::map<std::string, std::string> defaults; //!< by name
};

/** In OverSim's lists, the distance between two nodes is their one-way delay in ms. */
Topology
ReadCoordinates(const TextFile& file, XmlFile& xml)
{
    const auto nodes = Children(xml.document_element(), "node");
    Topology topology;
    std::vector<std::vector<double>> points;
    const size_t count = std::min(nodes.size(), MOST_COORDINATES);
    for (size_t i = 0; i < count; ++i)
    {
        const size_t index = i * nodes.size() / count;
        std::vector<double>& point = points.emplace_back();
        for (const pugi::xml_node& coordinate : Children(nodes[index], "coord"))
        {
            point.push_back(ParseNumber(coordinate.text().get()).value_or(HUGE_VAL));
        }
        if (point.empty() || point.size() > 100 || point.size() != points[0].size() ||
            AnyOf(point, [](double each) { return std::abs(each) > 1e6; }))
        {
            file.Fail(
                xml.LineAt(nodes[index].offset_debug()),
                "a node needs as many coord elements as the first, up to 100, each a number of ms");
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
            const double sum =
                std::inner_product(from.begin(), from.end(), to.begin(), 0.0, std::plus(), square);
            topology.delays.push_back(1e-3 * std::sqrt(sum));
        }
    }
    topology.notes = {
        "read OverSim's coordinates: " + Counted(nodes.size(), "site"),
        "took each distance as the one-way delay in ms, without the jitter that OverSim adds"};
    NoteIf(topology.notes,
           count < nodes.size(),
           Concat("kept ", count, " sites, evenly spread over the list"));
    return topology;
}

} // namespace

Topology
ReadXmlTopology(const TopologyFile& file)
{
    XmlFile xml(file);
    const pugi::xml_node root = xml.document_element();
    if (HasTag(root, "nodelist"))
    {
        return ReadCoordinates(file, xml);
    }
    if (!HasTag(root, "graphml"))
    {
        file.Fail(xml.LineAt(root.offset_debug()),
                  "this XML is not GraphML: its root is " + Excerpt(root.name()),
                  HasTag(root, "network") ? "; for SNDlib, give the native file"
                  : HasTag(root, "gexf")  ? "; save the graph as GraphML"
                                          : "");
    }
    AttributeGraph graph;
    const pugi::xml_node whole = root.find_child([](auto child) { return HasTag(child, "graph"); });
    Keys(root, "graph").Fill(graph.whole, whole);
    const bool directed = whole.attribute("edgedefault").value() == std::string_view("directed");
    const Keys ofNodes(root, "node");
    const Keys ofEdges(root, "edge");
    for (const pugi::xml_node& child : whole)
    {
        if (HasTag(child, "node"))
        {
            ofNodes.Fill(graph.AddNode(file, xml.LineAt(child.offset_debug())), child);
        }
        else if (HasTag(child, "edge"))
        {
            ofEdges.Fill(graph.AddEdge(file, xml.LineAt(child.offset_debug())), child);
            graph.edges.back().directed = child.attribute("directed").as_bool(directed);
        }
    }
    return graph.ToTopology(file, "GraphML");
}

} // namespace ns3::overlay
