// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-graph-draft.h"
#include "overlay-spelling.h"
#include "overlay-zoo-graph.h"

#include <algorithm>
#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

namespace ns3::overlay
{

namespace
{

using boost::property_tree::ptree;

/** The parser recurses, and its tree takes many times the memory of the text. */
constexpr size_t MAX_DEPTH = 100;
constexpr size_t MAX_XML_BYTES = size_t{128} << 20;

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
ZooGraph
Outline(const TextFile& file)
{
    ZooGraph graph;
    const GraphDraft limits(file);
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
            if (open.empty() && name != "graphml")
            {
                file.Fail(line, "this XML is not GraphML: its root is ", Excerpt(name));
            }
            if (name == "hyperedge" || (name == "graph" && ++graphs > 1))
            {
                file.Fail(line, "hyperedges, nested graphs and further graphs are not supported");
            }
            if (open.size() == 2 && open[1] == "graph" && (name == "node" || name == "edge"))
            {
                (name == "node" ? graph.nodes : graph.edges).push_back({line, {}});
                limits.CheckSize(graph.nodes.size(), graph.edges.size(), line);
            }
            if (rest[end - 1] != '/')
            {
                open.push_back(name);
            }
            if (open.size() > MAX_DEPTH)
            {
                file.Fail(line, "elements nest deeper than the limit of ", MAX_DEPTH);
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

/** Fills in the attributes of all nodes or of all edges. */
void
Fill(const TextFile& file,
     const ptree& document,
     const std::string& kind,
     std::vector<ZooGraph::Element>& elements)
{
    const auto root = Children({&document}, "graphml");
    std::map<std::string, std::string> names; // by the id of their key
    std::map<std::string, std::string> defaults;
    for (const ptree* key : Children(root, "key"))
    {
        if (const auto scope = Attribute(*key, "for");
            scope == kind || scope == "all" || scope.empty())
        {
            const auto& name = names[Attribute(*key, "id")] =
                FoldName(Attribute(*key, "attr.name"));
            for (const ptree* value : Children({key}, "default"))
            {
                defaults[name] = value->data();
            }
        }
    }
    const auto sources = Children(Children(root, "graph"), kind);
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
            attributes[it == names.end() || it->second.empty() ? FoldName(key) : it->second] =
                data->data();
        }
        for (const char* name : {"id", "source", "target"})
        {
            attributes[name] = Attribute(*sources[i], name);
        }
    }
}

} // namespace

Topology
ReadGraphMl(const TextFile& file)
{
    Require(file.Text().size() <= MAX_XML_BYTES,
            file.Path(),
            ": is larger than the limit of 128 MiB for GraphML");
    ZooGraph graph = Outline(file);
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
    Fill(file, document, "node", graph.nodes);
    Fill(file, document, "edge", graph.edges);
    return graph.ToTopology(file, "GraphML");
}

} // namespace ns3::overlay
