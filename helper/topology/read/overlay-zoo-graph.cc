// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-zoo-graph.h"

#include "overlay-graph-draft.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"

#include <algorithm>
#include <array>
#include <boost/math/constants/constants.hpp>
#include <cmath>

namespace ns3::overlay
{

namespace
{

constexpr double EARTH_RADIUS = 6371; // km

/** A direction from the centre of the earth, so that averages hold across the date line. */
using Place = std::array<double, 3>;
using Places = std::vector<std::optional<Place>>;
using Element = ZooGraph::Element;

/** The value of the first of these attributes that the element has, or nothing. */
std::string
Get(const Element& element, std::initializer_list<const char*> names)
{
    for (const char* name : names)
    {
        const auto it = element.attributes.find(name);
        if (it != element.attributes.end() && !Trim(it->second).empty())
        {
            return std::string(Trim(it->second));
        }
    }
    return "";
}

std::optional<Place>
ReadPlace(const TextFile& file, const Element& node)
{
    const std::string latitude = Get(node, {"latitude", "lat"});
    const std::string longitude = Get(node, {"longitude", "lon", "long", "lng"});
    if (LooksMissing(latitude) || LooksMissing(longitude))
    {
        return std::nullopt;
    }
    const auto radians = [&](const std::string& text, const char* what, double limit) {
        // No angle has thousands, so a comma is a decimal mark.
        const auto degrees = ParseNumber(Spelling(text).text);
        if (!degrees || std::abs(*degrees) > limit)
        {
            file.Fail(node.line, Excerpt(text), " is not a ", what, " in degrees");
        }
        return *degrees * boost::math::double_constants::degree;
    };
    const double north = radians(latitude, "latitude", 90);
    const double east = radians(longitude, "longitude", 360);
    return Place{std::cos(north) * std::cos(east),
                 std::cos(north) * std::sin(east),
                 std::sin(north)};
}

double
Kilometres(const Place& p, const Place& q)
{
    const double sine =
        std::hypot(p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]);
    const double distance =
        EARTH_RADIUS * std::atan2(sine, p[0] * q[0] + p[1] * q[1] + p[2] * q[2]);
    return distance < 1e-6 ? 0 : distance; // rounding error
}

/** Puts nodes without a place amid their neighbours, in waves from those with one. */
size_t
PlaceAmidNeighbours(Places& places, const std::vector<Topology::Link>& links)
{
    std::vector<std::vector<uint32_t>> neighbours(places.size());
    for (const auto& link : links)
    {
        neighbours[link.a].push_back(link.b);
        neighbours[link.b].push_back(link.a);
    }
    std::map<uint32_t, Place> wave;
    for (uint32_t i = 0; i < places.size(); ++i)
    {
        auto& list = neighbours[i];
        std::sort(list.begin(), list.end());
        list.erase(std::unique(list.begin(), list.end()), list.end());
        if (const auto& place = places[i])
        {
            wave[i] = *place;
        }
    }
    size_t placed = 0;
    while (!wave.empty())
    {
        std::map<uint32_t, Place> next;
        for (const auto& [node, place] : wave)
        {
            for (const uint32_t neighbour : neighbours[node])
            {
                for (size_t axis = 0; axis < 3 && !places[neighbour]; ++axis)
                {
                    next[neighbour][axis] += place[axis];
                }
            }
        }
        for (auto& [node, sum] : next)
        {
            const double length = std::max(std::hypot(sum[0], sum[1], sum[2]), 1e-300);
            sum = {sum[0] / length, sum[1] / length, sum[2] / length};
            places[node] = sum;
        }
        placed += next.size();
        wave = std::move(next);
    }
    return placed;
}

/** An attribute that holds a quantity, if the edge has it. */
std::optional<double>
ReadQuantity(const TextFile& file,
             const Element& edge,
             std::initializer_list<const char*> names,
             decltype(ParseSeconds) parse,
             const char* unit)
{
    const std::string text = Get(edge, names);
    const Spelling number(text);
    const auto value = parse(number.text, unit);
    if (!LooksMissing(text) && (!value || number.mark == Spelling::MAYBE_COMMA))
    {
        file.Fail(edge.line,
                  "the edge's ",
                  *names.begin(),
                  " is ",
                  Excerpt(text),
                  "; expected a value such as 2.5 ",
                  unit);
    }
    return value;
}

double
ReadRate(const TextFile& file, const Element& edge)
{
    if (const auto raw = ReadQuantity(file, edge, {"linkspeedraw"}, ParseBitRate, "bps"))
    {
        return *raw;
    }
    // Some of the Zoo's edges have a speed and its prefix, but no raw speed.
    return ParseBitRate(Get(edge, {"linkspeed"}) + Get(edge, {"linkspeedunits"}) + "bps")
        .value_or(0);
}

} // namespace

Topology
ZooGraph::ToTopology(const TextFile& file, const char* format) const
{
    GraphDraft draft(file);
    Places places;
    for (const Element& node : nodes)
    {
        auto& router = draft.routers[draft.Declare(Get(node, {"id"}), node.line)];
        if (const std::string label = Get(node, {"label", "name"}); !label.empty())
        {
            router.name = label;
        }
        const std::string internal = FoldName(Get(node, {"internal"}));
        const std::string junction = FoldName(Get(node, {"hyperedge"}));
        router.takesHosts =
            internal != "0" && internal != "false" && junction != "1" && junction != "true";
        places.push_back(ReadPlace(file, node));
    }
    std::vector<Topology::Link> links;
    for (const Element& edge : edges)
    {
        const auto end = [&](const char* name) {
            const std::string id = Get(edge, {name});
            if (id.empty())
            {
                file.Fail(edge.line, "the edge has no ", name);
            }
            return draft.Find(id, edge.line);
        };
        links.push_back({end("source"), end("target"), 0, ReadRate(file, edge)});
    }
    // Spreading from a single place would make every distance 0.
    const auto first =
        std::find_if(places.begin(), places.end(), [](auto& p) { return p.has_value(); });
    const bool spread = std::any_of(first, places.end(), [&](auto& p) { return p && p != *first; });
    if (const size_t placed = spread ? PlaceAmidNeighbours(places, links) : 0; placed > 0)
    {
        draft.notes.push_back(Concat(placed * 2 > nodes.size() ? "warning: " : "",
                                     "placed ",
                                     Counted(placed, "router"),
                                     " without coordinates amid their neighbours"));
    }
    size_t given = 0;
    size_t assumed = 0;
    size_t rated = 0;
    for (size_t i = 0; i < links.size(); ++i)
    {
        auto& link = links[i];
        const auto& from = places[link.a];
        const auto& to = places[link.b];
        if (const auto delay =
                ReadQuantity(file, edges[i], {"delay", "latency"}, ParseSeconds, "ms"))
        {
            link.delay = *delay;
            ++given;
        }
        else if (from && to)
        {
            link.delay = Kilometres(*from, *to) / FIBRE_SPEED;
        }
        else
        {
            link.delay = ASSUMED_DELAY;
            ++assumed;
        }
        rated += link.rate > 0;
        draft.Link(link, edges[i].line);
    }
    if (given > 0)
    {
        draft.notes.push_back("delays given for " + Counted(given, "link") +
                              ", in ms if without a unit");
    }
    if (given + assumed < links.size())
    {
        draft.notes.emplace_back("delays from great-circle distance at 200,000 km/s");
    }
    if (assumed > 0)
    {
        draft.notes.push_back("warning: assumed 1 ms for " + Counted(assumed, "link") +
                              " without coordinates");
    }
    draft.notes.push_back(
        Concat("speeds given for ", rated, " of ", Counted(links.size(), "link")));
    return draft.Finish(format);
}

} // namespace ns3::overlay
