// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_TABLE_H
#define DHT_TABLE_H

#include "dht-messages.h"

#include "ns3/overlay-runtime.h"

namespace ns3::overlay
{

/** What a routing table may ask of the rest of its peer. */
class DhtServices
{
  public:
    virtual ~DhtServices() = default;
    /** \param via where the search begins, or NO_PEER for the table */
    virtual void Call(DhtCall call, DhtCallback done, PeerId via = NO_PEER) = 0;
    /** A peer near this one has entered the table, and may have to hold some of its items. */
    virtual void OnArrived(PeerId peer) = 0;
    /** A peer near this one has left the table, and its copies are to be made up for. */
    virtual void OnGone(PeerId peer) = 0;
    /** Sends each item to all that should hold it, and drops those that belong elsewhere. */
    virtual void Republish() = 0;
};

/** The part of a hashed overlay that is its own: a metric, a routing table, and their upkeep. */
class DhtTable
{
  public:
    using Filter = std::function<bool(PeerId)>;

    DhtTable(Runtime& runtime, DhtServices& services)
        : m_runtime(runtime),
          m_services(services),
          m_id(IdOfPeer(runtime.GetId()))
    {
    }

    virtual ~DhtTable() = default;

    virtual uint64_t Distance(PeerId peer, DhtId id) const = 0;
    virtual std::vector<PeerId> GetPeers() const = 0;
    /** The known peers that are closest to an identifier, in that order, without this one. */
    virtual std::vector<PeerId> Closest(DhtId id, size_t count) const = 0;
    /** \return NO_PEER if this peer is the closest of the usable ones */
    virtual PeerId NextHop(DhtId id, const Filter& usable) const = 0;

    /** Begins the periodic upkeep. It is called only with repair. */
    virtual void StartUpkeep() = 0;
    virtual void Join(PeerId bootstrap, DhtCallback done) = 0;

    /** The join of another peer passes through, or ends here. */
    virtual void OnJoinPassing(PeerId /*joiner*/, bool /*last*/)
    {
    }

    /** This peer is about to leave. From then on the table takes note only of others that do. */
    virtual void Leave() = 0;

    /** A lookup for an identifier begins here. */
    virtual void OnLookup(DhtId /*id*/)
    {
    }

    virtual void OnHeard(PeerId peer) = 0;
    virtual void OnUnreachable(PeerId peer) = 0;
    virtual bool OnMessage(PeerId from, const Bytes& message) = 0;

  protected:
    std::vector<PeerId> KeepClosest(std::vector<PeerId> peers, DhtId id, size_t count) const
    {
        std::vector<std::pair<uint64_t, PeerId>> ranked(peers.size());
        std::transform(peers.begin(), peers.end(), ranked.begin(), [&](PeerId peer) {
            return std::pair(Distance(peer, id), peer);
        });
        peers.resize(std::min(count, peers.size()));
        std::partial_sort(ranked.begin(), ranked.begin() + peers.size(), ranked.end());
        std::transform(ranked.begin(),
                       ranked.begin() + peers.size(),
                       peers.begin(),
                       [](const auto& each) { return each.second; });
        return peers;
    }

    Runtime& m_runtime;
    DhtServices& m_services;
    const DhtId m_id;
    bool m_leaving{false};
};

} // namespace ns3::overlay

#endif // DHT_TABLE_H
