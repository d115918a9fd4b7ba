// SPDX-License-Identifier: GPL-2.0-only

#include "underlay-link-queues.h"

#include <algorithm>

namespace ns3::overlay
{

namespace
{

/** A wait is negligible if the delay of its packet's path is so many times as long. */
constexpr int64_t NEGLIGIBLE_WAIT = 10;
/** A router's queue that has no room for so much refuses short packets too. */
constexpr uint32_t FULL_PACKET_BYTES = 1500;

} // namespace

uint32_t
LinkQueues::GetQueueBytes(double rate)
{
    // The usual rule gives a queue one round trip of 100 ms.
    return static_cast<uint32_t>(std::clamp(rate / 80, 64e3, 1e9));
}

LinkQueues::LinkQueues(std::shared_ptr<const UnderlayMap> map)
    : m_map(std::move(map))
{
    for (const RouterGraph::Edge& edge : m_map->graph->GetEdges())
    {
        m_slowestPerByte = std::max(m_slowestPerByte, edge.path.nanosecondsPerByte);
    }
}

void
LinkQueues::Divide(uint32_t parts, std::function<void(uint32_t)> onFill)
{
    m_parts = parts;
    m_onFill = std::move(onFill);
}

template <class Visit>
void
LinkQueues::Walk(Ipv4Address from, Ipv4Address to, Visit visit) const
{
    const UnderlayMap::Host& sender = *m_map->Find(from);
    const uint32_t goal = m_map->Find(to)->site;
    Time distance = sender.accessDelay;
    uint32_t router = sender.site;
    while (const std::optional<uint32_t> index = m_map->graph->NextEdge(router, goal))
    {
        const RouterGraph::Edge& edge = m_map->graph->GetEdges()[*index];
        const bool back = router == edge.b;
        visit(2 * *index + back, distance);
        distance += edge.path.delay;
        router = back ? edge.a : edge.b;
    }
}

LinkQueues::Route
LinkQueues::Offer(Ipv4Address from,
                  Ipv4Address to,
                  uint32_t bytes,
                  const Time& departure,
                  const Time& delay)
{
    const Time now = Simulator::Now();
    const Time negligible = TimeStep(delay.GetTimeStep() / NEGLIGIBLE_WAIT);
    // While the slowest link alone could carry all the traffic, no route needs to be followed.
    m_slowestBusyUntil = std::max(m_slowestBusyUntil, now) +
                         NanoSeconds(static_cast<uint64_t>(m_slowestPerByte * bytes * m_parts));
    if (!m_hasQueues && m_slowestBusyUntil - now <= negligible)
    {
        return {};
    }

    m_links.resize(2 * m_map->graph->GetEdges().size());
    Route route;
    Time lastStop;
    Walk(from, to, [&](uint32_t index, const Time& distance) {
        Link& link = m_links[index];
        if (!link.hasQueue)
        {
            // Senders whose rates together fit the link never leave it work after their last bit.
            link.lastDeparture = std::max(link.lastDeparture, now + departure);
            if (link.busyUntil - link.lastDeparture <= negligible)
            {
                link.busyUntil = std::max(link.busyUntil, now) + TimeOn(index, bytes * m_parts);
                return;
            }
            if (m_onFill)
            {
                m_onFill(index / 2);
            }
            link.hasQueue = m_hasQueues = true;
        }
        route.push_back({index, distance - std::exchange(lastStop, distance)});
    });
    return route;
}

void
LinkQueues::Cross(Route route,
                  uint32_t bytes,
                  const Time& departure,
                  Overflow overflow,
                  Crossed crossed)
{
    std::reverse(route.begin(), route.end());
    Advance({std::move(route), bytes, overflow, std::move(crossed)}, departure);
}

bool
LinkQueues::IsFull(Ipv4Address from, Ipv4Address to, uint32_t bytes) const
{
    bool full = false;
    if (m_hasQueues)
    {
        Walk(from, to, [&](uint32_t link, const Time&) {
            full = full || (m_links[link].hasQueue && !HasRoom(link, bytes));
        });
    }
    return full;
}

void
LinkQueues::Occupy(Ipv4Address from, Ipv4Address to, uint32_t bytes)
{
    if (m_hasQueues)
    {
        Walk(from, to, [&](uint32_t index, const Time&) {
            if (Link& link = m_links[index]; link.hasQueue && HasRoom(index, bytes))
            {
                link.busyUntil = std::max(link.busyUntil, Simulator::Now()) + TimeOn(index, bytes);
            }
        });
    }
}

Time
LinkQueues::TimeOn(uint32_t link, uint32_t bytes) const
{
    const double perByte = m_map->graph->GetEdges()[link / 2].path.nanosecondsPerByte;
    return NanoSeconds(static_cast<uint64_t>(perByte * bytes));
}

bool
LinkQueues::HasRoom(uint32_t link, uint32_t bytes) const
{
    const double perByte = m_map->graph->GetEdges()[link / 2].path.nanosecondsPerByte;
    const Time backlog = m_links[link].busyUntil - Simulator::Now();
    return backlog.GetNanoSeconds() / perByte + std::max(bytes, FULL_PACKET_BYTES) <=
           GetQueueBytes(8e9 / perByte);
}

void
LinkQueues::Advance(Passage&& passage, const Time& lead)
{
    const Time delay = lead + passage.route.back().distance;
    m_timers.After(delay,
                   [this, passage = std::move(passage)]() mutable { Enqueue(std::move(passage)); });
}

void
LinkQueues::Enqueue(Passage&& passage)
{
    const uint32_t index = passage.route.back().link;
    passage.route.pop_back();
    if (passage.overflow == Overflow::DROP && !HasRoom(index, passage.bytes))
    {
        return;
    }
    const Time now = Simulator::Now();
    Time& busyUntil = m_links[index].busyUntil;
    busyUntil = std::max(busyUntil, now);
    passage.waited += busyUntil - now;
    busyUntil += TimeOn(index, passage.bytes);
    if (passage.route.empty())
    {
        passage.crossed(passage.waited);
    }
    else
    {
        Advance(std::move(passage), busyUntil - now);
    }
}

} // namespace ns3::overlay
