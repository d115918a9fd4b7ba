// SPDX-License-Identifier: GPL-2.0-only

// The part of GraphDraft that finds paths as the simulator Shadow does.

#include "overlay-graph-draft.h"

#include "ns3/overlay-algorithm.h"

#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace ns3::overlay
{

namespace
{

/** Finding all paths in more takes too long for a reader. */
constexpr size_t MAX_SHADOW_ROUTERS = 2000;

/** A path's delay and then its loss, which is the order in which Shadow prefers paths. */
using Cost = std::pair<double, double>;
using Exits = std::vector<std::map<uint32_t, Cost>>;

constexpr Cost NO_PATH{HUGE_VAL, 1};

Cost
Chain(const Cost& first, const Cost& second)
{
    return {first.first + second.first,
            first.second + second.second - first.second * second.second};
}

/** Dijkstra's algorithm, whose costs here are pairs. */
std::vector<Cost>
CostsFrom(uint32_t source, const Exits& exits)
{
    std::vector<Cost> costs(exits.size(), NO_PATH);
    std::set<std::pair<Cost, uint32_t>> open{{costs[source] = {0, 0}, source}};
    while (!open.empty())
    {
        const uint32_t here = open.extract(open.begin()).value().second;
        for (const auto& [next, link] : exits[here])
        {
            if (const Cost cost = Chain(costs[here], link); cost < costs[next])
            {
                open.erase({costs[next], next});
                open.emplace(costs[next] = cost, next);
            }
        }
    }
    return costs;
}

} // namespace

Topology
GraphDraft::FinishAsShadow(const char* format, const ShadowRules& rules)
{
    const size_t count = routers.size();
    Exits exits(count);
    for (const auto& [a, b, delay, rate, loss] : m_links)
    {
        for (const auto& [from, to] :
             {std::pair(a, b), rules.directed ? std::pair(a, b) : std::pair(b, a)})
        {
            Cost& cost = exits[from].try_emplace(to, NO_PATH).first->second;
            cost = std::min(cost, {delay, loss});
        }
    }
    const bool complete = m_innerLinks == count && !AnyOf(exits, [count](const auto& each) {
                              return each.size() + 1 < count;
                          });
    const bool direct = rules.old && (complete || rules.preferDirect);
    for (size_t i = 0; rules.old && i < count; ++i)
    {
        // Shadow 1 takes the way to the nearest other router and back, if that is shorter.
        Topology::Site& site = routers[i].site;
        Cost inner = routers[i].hasLoop ? Cost(site.innerDelay, site.innerLoss) : NO_PATH;
        for (const auto& [next, link] : exits[i])
        {
            inner = direct && routers[i].hasLoop ? inner : std::min(inner, Chain(link, link));
        }
        std::tie(site.innerDelay, site.innerLoss) = inner == NO_PATH ? Cost() : inner;
    }
    if (!direct && !rules.directed && count > 1)
    {
        return Finish(format);
    }
    if (count > (direct && complete ? MAX_SITES : MAX_SHADOW_ROUTERS))
    {
        m_file.Fail(m_file.LastLine(),
                    "more than the limit of ",
                    MAX_SHADOW_ROUTERS,
                    " routers for a graph of Shadow's with directions or direct paths");
    }

    notes.insert(notes.begin(),
                 Concat("read ",
                        format,
                        ": ",
                        Counted(count, "router"),
                        ", ",
                        Counted(m_links.size(), "link")));
    notes.emplace_back(
        direct ? "as in Shadow, a link is the path between its ends, so this is a matrix"
               : "as in Shadow, each direction has its own shortest path, so this is a matrix");
    Topology topology = TakeSites();
    for (uint32_t from = 0; from < count; ++from)
    {
        std::vector<Cost> costs =
            direct && complete ? std::vector<Cost>(count) : CostsFrom(from, exits);
        for (const auto& [to, link] : exits[from])
        {
            costs[to] = direct ? link : costs[to];
        }
        Topology::Site& site = topology.sites[from];
        costs[from] = {std::exchange(site.innerDelay, 0), std::exchange(site.innerLoss, 0)};
        for (uint32_t to = 0; to < count; ++to)
        {
            if (costs[to] == NO_PATH)
            {
                m_file.Fail(m_file.LastLine(),
                            "no path leads from ",
                            Excerpt(topology.names[from]),
                            " to ",
                            Excerpt(topology.names[to]));
            }
            topology.delays.push_back(costs[to].first);
            topology.losses.push_back(costs[to].second);
        }
    }
    return topology;
}

} // namespace ns3::overlay
