// SPDX-License-Identifier: GPL-2.0-only

// The part of GraphDraft that finds paths.

#include "overlay-graph-draft.h"

#include "ns3/overlay-algorithm.h"

#include <cmath>
#include <set>
#include <utility>

namespace ns3::overlay
{

namespace
{

/** Finding all paths in more takes too long for a reader. */
constexpr size_t MAX_ROUTERS_FOR_PATHS = 2000;

/** A path's delay and then its loss, which is the order in which Shadow prefers paths. */
using Cost = std::pair<double, double>;
using Exits = std::vector<std::map<uint32_t, Topology::Link>>;

constexpr Cost NO_PATH{HUGE_VAL, 1};

Cost
Chain(const Cost& path, const Topology::Link& link)
{
    return {path.first + link.delay, path.second + link.loss - path.second * link.loss};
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

bool
GraphDraft::NeedsDirections() const
{
    Exits entries(routers.size());
    bool oneWay = false;
    for (uint32_t from = 0; from < routers.size(); ++from)
    {
        for (const auto& [to, link] : m_exits[from])
        {
            entries[to].emplace(from, link);
            oneWay = oneWay || !FindLink(to, from);
        }
    }
    return oneWay && !Has(CostsFrom(0, m_exits), NO_PATH) && !Has(CostsFrom(0, entries), NO_PATH);
}

bool
GraphDraft::HasShortcut() const
{
    // Where most pairs have a link, it is enough to try the routes of two links.
    const auto delay = [this](uint32_t a, uint32_t b) {
        const Topology::Link* link = FindLink(a, b) ? FindLink(a, b) : FindLink(b, a);
        return link ? link->delay : HUGE_VAL;
    };
    for (const auto& [a, b, line] : m_pairs)
    {
        for (uint32_t via = 0; via < routers.size(); ++via)
        {
            if (delay(a, via) + delay(via, b) < delay(a, b) * (1 - 1e-9))
            {
                return true;
            }
        }
    }
    return false;
}

Topology
GraphDraft::FinishAsShadow(const char* format, bool old, bool directed, bool preferDirect)
{
    const size_t count = routers.size();
    const bool complete = !AnyOf(routers, [](const Router& each) { return !each.hasLoop; }) &&
                          !AnyOf(m_exits, [count](auto& each) { return each.size() + 1 < count; });
    const bool direct = old && (complete || preferDirect);
    for (size_t i = 0; old && i < count; ++i)
    {
        // Shadow 1 takes the way to the nearest other router and back, if that is shorter.
        Topology::Site& site = routers[i].site;
        Cost inner = routers[i].hasLoop ? Cost(site.innerDelay, site.innerLoss) : NO_PATH;
        for (const auto& [next, link] : m_exits[i])
        {
            const Cost trip = Chain(Chain({}, link), link);
            inner = direct && routers[i].hasLoop ? inner : std::min(inner, trip);
        }
        std::tie(site.innerDelay, site.innerLoss) = inner == NO_PATH ? Cost() : inner;
    }
    return direct || directed || count == 1 ? FinishAsPaths(format, direct) : Finish(format);
}

Topology
GraphDraft::FinishAsPaths(const char* format, bool direct)
{
    const size_t count = routers.size();
    const size_t line = m_file.LastLine();
    m_file.Limit(line, count, MAX_ROUTERS_FOR_PATHS, "routers with one-way links or direct paths");
    NoteCounts(format);
    notes.push_back(Concat(direct ? "as in Shadow, a link is the path between its ends"
                                  : "each direction has its own shortest path",
                           ", so this is a matrix, without the rates of links"));
    Topology topology = TakeSites();
    for (uint32_t from = 0; from < count; ++from)
    {
        const bool linked = direct && m_exits[from].size() + 1 == count;
        std::vector<Cost> costs = linked ? std::vector<Cost>(count) : CostsFrom(from, m_exits);
        for (const auto& [to, link] : m_exits[from])
        {
            costs[to] = direct ? Chain({}, link) : costs[to];
        }
        Topology::Site& site = topology.sites[from];
        costs[from] = {std::exchange(site.innerDelay, 0), std::exchange(site.innerLoss, 0)};
        for (uint32_t to = 0; to < count; ++to)
        {
            if (costs[to] == NO_PATH)
            {
                const auto& names = topology.names;
                m_file.Fail(line,
                            "no path leads from ",
                            Excerpt(names[from]),
                            " to ",
                            Excerpt(names[to]));
            }
            topology.delays.push_back(costs[to].first);
            topology.losses.push_back(costs[to].second);
        }
    }
    return topology;
}

} // namespace ns3::overlay
