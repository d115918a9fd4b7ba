// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_BUILDER_H
#define OVERLAY_BUILDER_H

#include "ns3/overlay-record-set.h"
#include "ns3/overlay-router.h"
#include "ns3/random-variable-stream.h"

#include <functional>
#include <memory>

namespace ns3::overlay
{

/** The round trip that one peer would measure to another. */
using RoundTripModel = std::function<Time(PeerId from, PeerId to)>;

/** Consecutive peers of a converged overlay, in key order. It does not own the arrays. */
struct Layout
{
    const PeerId* peers;
    const Record* borders; //!< one more than there are peers
    uint32_t size;
    uint32_t group{0};
    const RoundTripModel* roundTrip{nullptr}; //!< null if the network's delays are not known

    Link At(uint32_t index) const
    {
        return {peers[index], group, {borders[index], borders[index + 1]}, 0, 1};
    }

    Layout Slice(uint32_t begin, uint32_t end, uint32_t newGroup) const
    {
        return {peers + begin, borders + begin, end - begin, newGroup, roundTrip};
    }

    /** The index of the peer that owns a record. */
    uint32_t OwnerOf(const Record& record) const
    {
        return std::upper_bound(borders + 1, borders + size, record) - borders - 1;
    }
};

/** A running peer, as the observer sees it. */
struct Member
{
    Link link;
    const Router* router;
};

/**
 * Makes an overlay's routers. It also lays out an overlay that has already converged, and checks
 * one at rest. Only the helpers ask that of it, which is why it may then see all peers.
 */
class Builder
{
  public:
    /** \param maxKey the largest key to expect, for dividing the key space where records are few */
    explicit Builder(Key maxKey)
        : m_maxKey(maxKey)
    {
    }

    virtual ~Builder() = default;

    /** The peers + 1 rising borders between the peers. By default all get equally many records. */
    virtual std::vector<Record> Divide(const RecordSet& records,
                                       uint32_t peers,
                                       UniformRandomVariable& random);

    /** The router of a peer that has no place yet. */
    virtual std::unique_ptr<Router> CreateRouter(PeerContext& peer) const = 0;

    /** Whether peers can join, leave and be replaced. */
    virtual bool IsDynamic() const
    {
        return true;
    }

    /** Whether the overlay is made of clusters, so that it cannot be one of ART's. */
    virtual bool HasClusters() const
    {
        return false;
    }

    /** Checks the overlay's own invariants. \param members in key order \return a fault, or "" */
    virtual std::string Audit(const std::vector<Member>& /*members*/) const
    {
        return "";
    }

    /** One peer's claim, with its group and slot. */
    virtual Link Describe(const Layout& layout, uint32_t index)
    {
        return layout.At(index);
    }

    /** The router of one peer, with all its links. */
    virtual std::unique_ptr<Router> Build(PeerContext& peer,
                                          const Layout& layout,
                                          uint32_t index) = 0;

    struct RouterSize
    {
        double links;
        double bytes;
    };

    /**
     * Roughly what a router holds in an overlay of some size, for refusing a run that cannot fit.
     */
    virtual RouterSize EstimateRouter(double peers) const;

    /** The size of a map from keys to peers or clusters that every peer holds beside its links. */
    virtual size_t GetMapBytes() const
    {
        return 0;
    }

    /** The messages that the peers built so far would have needed for measuring round trips. */
    uint64_t GetSetupMessages() const
    {
        return m_setupMessages;
    }

  protected:
    /** Appends the ends of nonempty parts of an interval that hold about equally many records. */
    void AppendBorders(const RecordSet& records,
                       const Interval& interval,
                       uint32_t parts,
                       std::vector<Record>& borders) const;

    Key m_maxKey;
    uint64_t m_setupMessages{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_BUILDER_H
