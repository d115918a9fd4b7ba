// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"

#include <algorithm>
#include <cctype>
#include <pugixml.hpp>

namespace ns3::overlay
{

namespace
{

/** Splits GML into words, strings with their quotes, and brackets. */
class GmlTokens
{
  public:
    explicit GmlTokens(const TextFile& file)
        : m_file(file),
          m_rest(file.Text())
    {
    }

    /** Empty at the end. */
    std::string_view Next()
    {
        while (!m_rest.empty())
        {
            size_t size = 1;
            if (m_rest[0] == '"')
            {
                size = m_rest.find('"', 1) + 1;
                if (size == 0)
                {
                    m_file.Fail(line, "a quote is never closed; is the file truncated?");
                }
            }
            else if (m_rest[0] != '[' && m_rest[0] != ']')
            {
                size =
                    std::max<size_t>(1,
                                     m_rest.find_first_of(m_rest[0] == '#' ? "\n" : " \t\n[]\""));
            }
            const auto text = m_rest.substr(0, size);
            line += std::count(text.begin(), text.end(), '\n');
            m_rest.remove_prefix(text.size());
            if (text[0] != '#' && !Trim(text).empty())
            {
                return Trim(text);
            }
        }
        return {};
    }

    size_t line{1};

  private:
    const TextFile& m_file;
    std::string_view m_rest;
};

/** A value without its quotes. Its entities, such as "&amp;", are those of XML. */
std::string
Unquote(std::string_view token)
{
    if (token[0] != '"' || token.find_first_of("&\n") == std::string_view::npos)
    {
        return std::string(token[0] == '"' ? token.substr(1, token.size() - 2) : token);
    }
    pugi::xml_document xml;
    xml.load_string(Concat("<a b=", token, "/>").c_str());
    return xml.first_child().first_attribute().value();
}

} // namespace

Topology
ReadGml(const TopologyFile& file)
{
    AttributeGraph graph;
    GmlTokens tokens(file);
    size_t depth = 0;
    size_t graphs = 0;
    bool inGraph = false;
    AttributeGraph::Element* element = nullptr;
    for (auto key = tokens.Next(); !key.empty(); key = tokens.Next())
    {
        if (key == "]" && depth > 0)
        {
            element = --depth < 2 ? nullptr : element;
            continue;
        }
        const size_t line = tokens.line;
        if (!std::isalpha(static_cast<unsigned char>(key[0])) && key[0] != '_')
        {
            file.Fail(line, "expected the name of an attribute, not ", Excerpt(key));
        }
        const std::string name = FoldName(key);
        const auto value = tokens.Next();
        if (value.empty() || value == "]")
        {
            file.Fail(line,
                      Excerpt(key),
                      " has no value",
                      value.empty() ? "; is the file truncated?" : "");
        }
        if (auto* owner = depth == 2                              ? element
                          : depth == 1 && inGraph && value != "[" ? &graph.whole
                                                                  : nullptr)
        {
            owner->attributes[std::string(key)] = value == "[" ? "" : Unquote(value);
        }
        if (value == "[" && ++depth == 1)
        {
            inGraph = name == "graph";
            if (inGraph && ++graphs > 1)
            {
                file.Fail(line, "a second graph is not supported");
            }
        }
        else if (value == "[" && depth == 2 && inGraph && (name == "node" || name == "edge"))
        {
            element = &(name == "node" ? graph.AddNode(file, line) : graph.AddEdge(file, line));
        }
    }
    if (depth > 0)
    {
        file.Fail(file.LastLine(), "the file ends before its last ']'; is it truncated?");
    }
    return graph.ToTopology(file, "GML");
}

} // namespace ns3::overlay
