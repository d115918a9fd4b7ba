// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef UNDERLAY_LINK_QUEUES_H
#define UNDERLAY_LINK_QUEUES_H

#include "underlay-map.h"

#include "ns3/overlay-events.h"

namespace ns3::overlay
{

/**
 * The queues of a graph's links, where its routers are not simulated.
 *
 * A queue costs an event for each packet, and most links of a large network never need one. So a
 * link only counts what it is offered, until that is more than it can carry. From then on it has a
 * drop-tail queue in that direction, as a router's link has.
 */
class LinkQueues
{
  public:
    /** A queue on a packet's way. */
    struct Stop
    {
        uint32_t link;
        Time distance; //!< from the queue before it, or from the sender
    };

    using Route = std::vector<Stop>;
    /** Is told for how long a packet has waited in all, as it enters its last queue. */
    using Crossed = std::function<void(const Time& waited)>;

    /** What a full queue does with one more packet. */
    enum class Overflow : uint8_t
    {
        DROP,
        KEEP, //!< for a sender that has asked IsFull() before it sent
    };

    /** The size of the queue of a link with a rate in bits a second, with or without routers. */
    static uint32_t GetQueueBytes(double rate);

    /** \param map must have a graph */
    explicit LinkQueues(std::shared_ptr<const UnderlayMap> map);

    /**
     * Leaves this process an equal part of each link's rate, as other processes send over it too.
     * \param onFill is given the edge of a link whose part is not enough
     */
    void Divide(uint32_t parts, std::function<void(uint32_t edge)> onFill);

    /**
     * Counts a packet on each link of its route.
     * \param departure how long from now its last bit leaves the sender
     * \param delay that of its path
     * \return the queues that it has to Cross(), which usually are none
     */
    Route Offer(Ipv4Address from,
                Ipv4Address to,
                uint32_t bytes,
                const Time& departure,
                const Time& delay);

    /** Takes a packet through the queues of a route, which must have one. */
    void Cross(Route route,
               uint32_t bytes,
               const Time& departure,
               Overflow overflow,
               Crossed crossed);

    /** Whether a queue between two hosts has no room now for so many more bytes. */
    bool IsFull(Ipv4Address from, Ipv4Address to, uint32_t bytes) const;

    /** Takes room in the queues between two hosts, for a packet whose arrival plays no part. */
    void Occupy(Ipv4Address from, Ipv4Address to, uint32_t bytes);

  private:
    /** One direction of an edge. */
    struct Link
    {
        bool hasQueue{false};
        Time busyUntil;     //!< without a queue, as if each packet had come when it was offered
        Time lastDeparture; //!< when all that was offered will have left its senders
    };

    struct Passage
    {
        Route route; //!< what is left of it, with the next stop last
        uint32_t bytes;
        Overflow overflow;
        Crossed crossed;
        Time waited{};
    };

    /** Gives each link of a route to a function, with its distance from the sender. */
    template <class Visit>
    void Walk(Ipv4Address from, Ipv4Address to, Visit visit) const;
    Time TimeOn(uint32_t link, uint32_t bytes) const;
    bool HasRoom(uint32_t link, uint32_t bytes) const;
    /** \param lead how long from now the packet sets out for its next stop */
    void Advance(Passage&& passage, const Time& lead);
    void Enqueue(Passage&& passage);

    std::shared_ptr<const UnderlayMap> m_map;
    std::vector<Link> m_links;  //!< two for each edge: from a to b, and back
    double m_slowestPerByte{0}; //!< in nanoseconds
    Time m_slowestBusyUntil;    //!< if the slowest link had to carry every packet
    bool m_hasQueues{false};
    uint32_t m_parts{1};
    std::function<void(uint32_t)> m_onFill;
    TimerScope m_timers;
};

} // namespace ns3::overlay

#endif // UNDERLAY_LINK_QUEUES_H
