// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-outages.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

/** For each of some routers, one that stands for the piece of the graph that it is in. */
std::vector<uint32_t>
FindPieces(const Topology& topology,
           const std::vector<bool>& linksUp,
           const std::vector<uint32_t>& routers)
{
    boost::disjoint_sets_with_storage<> sets(topology.names.size());
    for (size_t i = 0; i < linksUp.size(); ++i)
    {
        if (linksUp[i])
        {
            sets.union_set(topology.links[i].a, topology.links[i].b);
        }
    }
    std::vector<uint32_t> pieces(routers.size());
    std::transform(routers.begin(), routers.end(), pieces.begin(), [&sets](uint32_t router) {
        return sets.find_set(router);
    });
    return pieces;
}

uint32_t
FindCommonest(const std::vector<uint32_t>& pieces, size_t routers)
{
    std::vector<uint32_t> counts(routers);
    for (const uint32_t piece : pieces)
    {
        ++counts[piece];
    }
    return std::max_element(counts.begin(), counts.end()) - counts.begin();
}

Time
FindLongestStretch(std::vector<Outage> outages, const Time& respite)
{
    std::sort(outages.begin(), outages.end(), [](const Outage& a, const Outage& b) {
        return a.begin < b.begin;
    });
    Time longest;
    for (auto next = outages.begin(); next != outages.end();)
    {
        Outage stretch = *next;
        for (++next; next != outages.end() && next->begin - respite < stretch.end; ++next)
        {
            stretch.end = std::max(stretch.end, next->end);
        }
        if (stretch.end != Time::Max())
        {
            longest = std::max(longest, stretch.end - stretch.begin);
        }
    }
    return longest;
}

} // namespace

Outages::Outages(const Topology& topology,
                 const std::set<std::string>& sites,
                 std::vector<LinkEvent> events)
{
    std::vector<uint32_t> routers;
    for (uint32_t i = 0; i < topology.names.size(); ++i)
    {
        if (sites.count(topology.names[i]) > 0)
        {
            routers.push_back(i);
        }
    }
    std::map<std::pair<std::string, std::string>, size_t> links;
    for (size_t i = 0; i < topology.links.size(); ++i)
    {
        const Topology::Link& link = topology.links[i];
        links.emplace(std::minmax(topology.names[link.a], topology.names[link.b]), i);
    }
    std::stable_sort(events.begin(), events.end(), [](const LinkEvent& a, const LinkEvent& b) {
        return a.time < b.time;
    });

    std::vector<bool> linksUp(topology.links.size(), true);
    std::vector<History> histories(routers.size());
    for (size_t i = 0; i < events.size(); ++i)
    {
        const LinkEvent& event = events[i];
        linksUp[links.at(std::minmax(event.a, event.b))] = event.up;
        const bool last = i + 1 == events.size();
        if (!last && events[i + 1].time == event.time)
        {
            continue;
        }
        const std::vector<uint32_t> pieces = FindPieces(topology, linksUp, routers);
        const uint32_t largest = FindCommonest(pieces, topology.names.size());
        for (size_t site = 0; site < pieces.size(); ++site)
        {
            if (pieces[site] != largest)
            {
                histories[site].emplace_back(m_periods.size(), pieces[site]);
                m_leavesCut = last;
            }
        }
        m_periods.push_back({event.time, last ? Time::Max() : events[i + 1].time});
    }
    const std::set<History> different(histories.begin(), histories.end());
    m_histories.assign(different.begin(), different.end());
}

Time
Outages::FindLongest(const std::vector<Outage>& partitions, const Time& respite) const
{
    Time longest = FindLongestStretch(partitions, respite);
    for (auto a = m_histories.begin(); a != m_histories.end(); ++a)
    {
        for (auto b = m_histories.begin(); b != a; ++b)
        {
            History differences;
            std::set_symmetric_difference(a->begin(),
                                          a->end(),
                                          b->begin(),
                                          b->end(),
                                          std::back_inserter(differences));
            std::vector<Outage> outages = partitions;
            for (const auto& [period, piece] : differences)
            {
                outages.push_back(m_periods[period]);
            }
            longest = std::max(longest, FindLongestStretch(std::move(outages), respite));
        }
    }
    return longest;
}

} // namespace ns3::overlay
