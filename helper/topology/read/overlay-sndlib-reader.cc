// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"
#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/split.hpp>

namespace ns3::overlay
{

namespace
{

/** A line's words, without its brackets and its comment. */
std::vector<std::string>
WordsOnLine(std::string_view line)
{
    std::vector<std::string> words;
    boost::split(words, line.substr(0, line.find('#')), [](char c) {
        return std::string_view(" \t()").find(c) != std::string_view::npos;
    });
    Erase(words, "");
    return words;
}

/** SNDlib's coordinates are for drawing, and in many of its networks they are no degrees. */
void
NameCoordinates(AttributeGraph& graph)
{
    const bool plane = AnyOf(graph.nodes, [](const AttributeGraph::Element& node) {
        const auto beyond = [&node](const char* name, double limit) {
            return node.attributes.count(name) &&
                   std::abs(ParseNumber(node.attributes.at(name)).value_or(0)) > limit;
        };
        return beyond("x", 180) || beyond("y", 90);
    });
    if (plane)
    {
        return;
    }
    graph.notes.emplace_back("took the coordinates as degrees, which the format does not promise");
    for (AttributeGraph::Element& node : graph.nodes)
    {
        node.attributes = {{"id", node.attributes["id"]},
                           {"longitude", node.attributes["x"]},
                           {"latitude", node.attributes["y"]}};
    }
}

} // namespace

Topology
ReadSndLib(const TopologyFile& file)
{
    AttributeGraph graph;
    std::string section;
    std::string unit = "capacity";
    std::vector<std::string> ignored;
    int depth = 0;
    for (LineReader lines(file); lines.Next();)
    {
        const std::string_view text = lines.Text();
        const std::vector<std::string> words = WordsOnLine(text);
        if (text[0] == '?' && text.find("network") == std::string_view::npos)
        {
            file.Fail(lines.Line(),
                      "this is a model or a solution of SNDlib; give the file of its network");
        }
        if (depth == 0 && !words.empty() && text[0] != '?')
        {
            section = words[0];
            ignored.insert(ignored.end(),
                           section != "NODES" && section != "LINKS" && section != "META",
                           section);
        }
        else if (section == "META" && words.size() == 3 && words[0] == "unit")
        {
            unit = words[2] == "BITSPERSEC"   ? "capacity_bps"
                   : words[2] == "MBITPERSEC" ? "capacity_Mbps"
                                              : unit;
        }
        else if (section == "NODES" && !words.empty())
        {
            auto& attributes = graph.AddNode(file, lines.Line()).attributes = {{"id", words[0]}};
            if (words.size() >= 3)
            {
                attributes.insert({{"x", words[1]}, {"y", words[2]}});
            }
        }
        else if (section == "LINKS" && !words.empty())
        {
            if (words.size() < 4)
            {
                file.Fail(lines.Line(),
                          Excerpt(text),
                          " is not a link such as L1 ( A B ) 100 0 0 0 ( )");
            }
            graph.AddEdge(file, lines.Line()).attributes = {{"source", words[1]},
                                                            {"target", words[2]},
                                                            {unit, words[3]},
                                                            {"costs", ""},
                                                            {"modules", ""}};
        }
        // The free text of META need not close its brackets.
        const std::string_view code =
            section == "META" && depth > 0 && text != ")" ? "" : text.substr(0, text.find('#'));
        depth += static_cast<int>(std::count(code.begin(), code.end(), '(') -
                                  std::count(code.begin(), code.end(), ')'));
    }
    if (depth != 0)
    {
        file.Fail(file.LastLine(),
                  "the file ends inside the section ",
                  Excerpt(section),
                  "; is it truncated?");
    }
    NameCoordinates(graph);
    NoteIf(graph.notes, !ignored.empty(), "ignored the sections " + ListNames(ignored));
    return graph.ToTopology(file, "an SNDlib network");
}

} // namespace ns3::overlay
