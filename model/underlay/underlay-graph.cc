// SPDX-License-Identifier: GPL-2.0-only

#include "underlay-graph.h"

#include "ns3/overlay-random.h"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <numeric>

namespace ns3::overlay
{

namespace
{

/** Delay first, then hops. No edge is free, so following equal costs cannot loop. */
int64_t
CostOf(const RouterGraph::Edge& edge)
{
    return edge.path.delay.GetNanoSeconds() * 1024 + 1;
}

} // namespace

struct RouterGraph::Adjacency
{
    struct EdgeData
    {
        uint32_t index{0};
        int64_t cost{0};
    };

    boost::
        adjacency_list<boost::vecS, boost::vecS, boost::undirectedS, boost::no_property, EdgeData>
            graph;
};

RouterGraph::RouterGraph(uint32_t routers, std::vector<Edge> edges)
    : m_edges(std::move(edges)),
      m_trees(routers)
{
}

RouterGraph::~RouterGraph() = default;

std::optional<CloudChannel::Path>
RouterGraph::PathBetween(uint32_t from, uint32_t to)
{
    const Branch& branch = TreeTo(to)[from];
    if (branch.edge == NO_EDGE && from != to)
    {
        return std::nullopt;
    }
    return CloudChannel::Path{NanoSeconds(branch.delay), branch.nanosecondsPerByte, branch.loss};
}

std::optional<uint32_t>
RouterGraph::NextEdge(uint32_t from, uint32_t to)
{
    const uint32_t edge = TreeTo(to)[from].edge;
    return edge == NO_EDGE ? std::nullopt : std::optional(edge);
}

void
RouterGraph::SetUp(uint32_t edge, bool up)
{
    m_edges.at(edge).up = up;
    m_adjacency.reset();
    m_trees.assign(m_trees.size(), {});
}

const std::vector<RouterGraph::Branch>&
RouterGraph::TreeTo(uint32_t root)
{
    std::vector<Branch>& tree = m_trees[root];
    if (!tree.empty())
    {
        return tree;
    }
    const size_t routers = m_trees.size();
    if (!m_adjacency)
    {
        m_adjacency = std::make_unique<Adjacency>(Adjacency{routers});
        for (uint32_t i = 0; i < m_edges.size(); ++i)
        {
            if (m_edges[i].up)
            {
                boost::add_edge(m_edges[i].a,
                                m_edges[i].b,
                                {i, CostOf(m_edges[i])},
                                m_adjacency->graph);
            }
        }
    }
    const auto& graph = m_adjacency->graph;
    std::vector<int64_t> costs(routers);
    boost::dijkstra_shortest_paths_no_color_map(
        graph,
        root,
        boost::weight_map(boost::get(&Adjacency::EdgeData::cost, graph))
            .distance_map(costs.data()));

    std::vector<uint32_t> nearestFirst(routers);
    std::iota(nearestFirst.begin(), nearestFirst.end(), 0);
    std::sort(nearestFirst.begin(), nearestFirst.end(), [&costs](uint32_t a, uint32_t b) {
        return costs[a] < costs[b];
    });
    tree.resize(routers);
    for (const uint32_t router : nearestFirst)
    {
        // A hash picks among equal routes, which spreads a fat-tree's traffic over its core.
        uint64_t best = 0;
        for (const auto& out : boost::make_iterator_range(boost::out_edges(router, graph)))
        {
            const size_t next = boost::target(out, graph);
            const uint64_t rank = Mix(uint64_t{root} << 32 | graph[out].index);
            if (costs[next] == costs[router] - graph[out].cost && rank >= best)
            {
                best = rank;
                const CloudChannel::Path& path = m_edges[graph[out].index].path;
                tree[router] = {
                    tree[next].delay + path.delay.GetNanoSeconds(),
                    static_cast<float>(tree[next].nanosecondsPerByte + path.nanosecondsPerByte),
                    static_cast<float>(1 - (1 - tree[next].loss) * (1 - path.loss)),
                    graph[out].index};
            }
        }
    }
    return tree;
}

} // namespace ns3::overlay
