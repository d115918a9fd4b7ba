// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-graph-draft.h"

#include "ns3/overlay-algorithm.h"

#include <boost/pending/disjoint_sets.hpp>
#include <unordered_set>

namespace ns3::overlay
{

void
MakeDistinct(std::vector<std::string>& names)
{
    std::unordered_set<std::string> taken(names.begin(), names.end());
    std::unordered_map<std::string, uint32_t> uses;
    for (std::string& name : names)
    {
        if (uint32_t& count = uses[name]; ++count > 1)
        {
            while (!taken.insert(Concat(name, '#', count)).second)
            {
                ++count;
            }
            name = Concat(name, '#', count);
        }
    }
}

uint32_t
GraphDraft::Declare(const std::string& id, size_t line)
{
    if (m_index.count(id) > 0)
    {
        m_file.Fail(line, "node ", Excerpt(id), " is declared twice");
    }
    return Mention(id, line);
}

uint32_t
GraphDraft::Find(const std::string& id, size_t line) const
{
    const auto it = m_index.find(id);
    if (it == m_index.end())
    {
        m_file.Fail(line, "node ", Excerpt(id), " is not declared; is the file truncated?");
    }
    return it->second;
}

uint32_t
GraphDraft::Mention(const std::string& id, size_t line)
{
    if (id.empty())
    {
        m_file.Fail(line, "the name of a node is missing");
    }
    const auto [it, added] = m_index.try_emplace(id, routers.size());
    if (added)
    {
        routers.push_back({id});
        m_exits.emplace_back();
        m_file.Limit(line, routers.size(), MAX_ROUTERS, "routers");
    }
    return it->second;
}

void
GraphDraft::Link(const Topology::Link& link, size_t line, bool directed)
{
    if (link.delay < 0 || link.delay > MAX_DELAY)
    {
        m_file.Fail(line, "the delay of ", link.delay, " s is not between 0 and an hour");
    }
    if (link.rate < 0 || link.rate > 1e18)
    {
        m_file.Fail(line, "the rate of ", link.rate, " bit/s is not between 0 and 1e18");
    }
    m_file.Limit(line, m_pairs.size() + m_loops + m_parallel + 1, MAX_LINKS, "links");
    if (link.a == link.b)
    {
        ++m_loops;
        return;
    }
    const bool there = FindLink(link.a, link.b);
    const bool back = FindLink(link.b, link.a);
    m_parallel += there || (back && !directed);
    m_pairs.insert(m_pairs.end(), !there && !back, {link.a, link.b, line});
    const auto rank = [](const Topology::Link& l) { return std::tuple(l.delay, -l.rate, l.loss); };
    for (const uint32_t from : {link.a, directed ? link.a : link.b})
    {
        auto& kept =
            m_exits[from].try_emplace(from == link.a ? link.b : link.a, link).first->second;
        kept = rank(link) < rank(kept) ? link : kept;
    }
}

const Topology::Link*
GraphDraft::FindLink(uint32_t from, uint32_t to) const
{
    const auto it = m_exits[from].find(to);
    return it == m_exits[from].end() ? nullptr : &it->second;
}

void
GraphDraft::RequireBothWays(const std::string& cause) const
{
    for (const auto& [a, b, line] : m_pairs)
    {
        if (!FindLink(b, a))
        {
            m_file.Fail(line,
                        Concat("the link from ", Excerpt(routers[a].name), " to "),
                        Concat(Excerpt(routers[b].name), " is not listed in the other direction"),
                        cause);
        }
    }
}

bool
GraphDraft::IsAsymmetric() const
{
    return AnyOf(m_pairs, [this](const auto& pair) {
        const auto& [a, b, line] = pair;
        return FindLink(b, a) && FindLink(b, a)->delay != FindLink(a, b)->delay;
    });
}

std::vector<Topology::Link>
GraphDraft::JoinDirections()
{
    std::vector<Topology::Link> links;
    for (const auto& [a, b, line] : m_pairs)
    {
        Topology::Link& link = links.emplace_back(*FindLink(a, b));
        if (const Topology::Link* back = FindLink(b, a))
        {
            link.delay = (link.delay + back->delay) / 2;
            link.loss = (link.loss + back->loss) / 2;
            link.rate = link.rate * back->rate > 0 ? std::min(link.rate, back->rate)
                                                   : link.rate + back->rate;
        }
    }
    NoteIf(notes,
           IsAsymmetric(),
           "gave each link the mean of its two directions, which keeps its round trip");
    return links;
}

void
GraphDraft::KeepLargestPiece(std::vector<Topology::Link>& links)
{
    const size_t count = routers.size();
    boost::disjoint_sets_with_storage<> pieces(count);
    for (const auto& link : links)
    {
        pieces.union_set(size_t{link.a}, size_t{link.b});
    }
    std::vector<size_t> sizes(count);
    for (size_t i = 0; i < count; ++i)
    {
        ++sizes[pieces.find_set(i)];
    }
    size_t largest = pieces.find_set(size_t{0});
    for (size_t i = 0; i < count; ++i)
    {
        largest = sizes[pieces.find_set(i)] > sizes[largest] ? pieces.find_set(i) : largest;
    }
    const size_t dropped = count - sizes[largest];
    const std::string all =
        Concat(count - std::count(sizes.begin(), sizes.end(), 0), " disconnected pieces");
    if (dropped * 10 > count)
    {
        m_file.RequireAsIs(m_file.LastLine(),
                           Concat("the graph has ",
                                  all,
                                  ", and the largest lacks ",
                                  dropped,
                                  " of its ",
                                  count,
                                  " routers"),
                           "keep only that piece");
    }
    NoteIf(notes,
           dropped > 0,
           "kept the largest of " + all + ", dropping " + Counted(dropped, "router"));
    std::vector<Router> kept;
    std::vector<uint32_t> renumbered;
    for (size_t i = 0; i < count; ++i)
    {
        renumbered.push_back(kept.size());
        kept.insert(kept.end(), pieces.find_set(i) == largest, routers[i]);
    }
    routers = std::move(kept);
    EraseIf(links, [&](const auto& link) { return pieces.find_set(size_t{link.a}) != largest; });
    for (Topology::Link& link : links)
    {
        link.a = renumbered[link.a];
        link.b = renumbered[link.b];
    }
}

void
GraphDraft::NoteCounts(const char* format)
{
    const std::string links = Counted(m_pairs.size() + m_loops + m_parallel, "link");
    notes.insert(notes.begin(),
                 Concat("read ", format, ": ", Counted(routers.size(), "router"), ", ", links));
    NoteIf(notes, m_loops > 0, "dropped " + Counted(m_loops, "self-loop"));
    NoteIf(notes,
           m_parallel > 0,
           "dropped " + Counted(m_parallel, "parallel link") +
               ", keeping the least delay, then the highest rate");
}

Topology
GraphDraft::Finish(const char* format)
{
    if (m_pairs.empty())
    {
        m_file.Fail(m_file.LastLine(), "the file ends without a link between two routers");
    }
    NoteCounts(format);
    std::vector<Topology::Link> links = JoinDirections();
    KeepLargestPiece(links);
    Topology topology = TakeSites();
    topology.links = std::move(links);
    return topology;
}

Topology
GraphDraft::TakeSites()
{
    Topology topology;
    for (uint32_t i = 0; i < routers.size(); ++i)
    {
        topology.names.push_back(std::move(routers[i].name));
        topology.sites.push_back(routers[i].site);
        if (routers[i].takesHosts)
        {
            topology.edgeRouters.push_back(i);
        }
    }
    MakeDistinct(topology.names);
    // A single edge router would leave the network unused.
    if (topology.edgeRouters.size() < 2 || topology.edgeRouters.size() == routers.size())
    {
        topology.edgeRouters.clear();
    }
    else
    {
        notes.push_back(Concat("hosts attach at ", topology.edgeRouters.size(), " of ") +
                        Counted(routers.size(), "router"));
    }
    topology.notes = std::move(notes);
    return topology;
}

} // namespace ns3::overlay
