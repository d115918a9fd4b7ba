// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_BUILDER_H
#define OVERLAY_BUILDER_H

#include "ns3/overlay-record-set.h"
#include "ns3/overlay-router.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <functional>
#include <memory>

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * Gives the round-trip time that one peer would measure to another on the idle network.
 */
using RoundTripModel = std::function<Time(PeerId from, PeerId to)>;

/**
 * \ingroup overlay-toolkit
 * Consecutive peers of a converged overlay and their ranges, in key order. It is a view, and does
 * not own the arrays.
 */
struct Layout
{
    const PeerId* peers;   //!< the peers' addresses
    const Record* borders; //!< peer i owns the records from borders[i] up to borders[i + 1]
    uint32_t size;         //!< the number of peers; there is one more border
    uint32_t group{0};     //!< the cluster that the peers form, if any
    const RoundTripModel* roundTrip{nullptr}; //!< null if the network's delays are not known

    /**
     * Describes one peer.
     * \param index the peer's place in key order
     * \return a link to it, with slot 0 and the first version
     */
    Link At(uint32_t index) const
    {
        return {peers[index], group, {borders[index], borders[index + 1]}, 0, 1};
    }

    /**
     * Selects some of the peers, for example to lay out one cluster.
     * \param begin the index of the first
     * \param end the index after the last
     * \param newGroup the group that they form
     * \return a view of the same arrays
     */
    Layout Slice(uint32_t begin, uint32_t end, uint32_t newGroup) const
    {
        return {peers + begin, borders + begin, end - begin, newGroup, roundTrip};
    }

    /**
     * Finds the owner of a record.
     * \param record any record
     * \return the owner's index, or the nearest peer's if the record is outside the layout
     */
    uint32_t OwnerOf(const Record& record) const
    {
        return std::upper_bound(borders + 1, borders + size, record) - borders - 1;
    }
};

/**
 * \ingroup overlay-toolkit
 * Measures some candidates for a link, and keeps the nearest. Of equally near ones the first win.
 * \param count how many candidates there are
 * \param room how many to keep
 * \param measure is called for each number below the count in turn, and gives that one's round trip
 * \param nearest is set to the round trips and numbers of those kept, nearest first. An install
 * that passes the same one each time allocates nothing.
 */
template <class Measure, class RoundTrip>
void
KeepNearest(size_t count,
            size_t room,
            Measure measure,
            std::vector<std::pair<RoundTrip, size_t>>& nearest)
{
    nearest.clear();
    for (size_t number = 0; number < count && room > 0; ++number)
    {
        const std::pair<RoundTrip, size_t> candidate{measure(number), number};
        if (nearest.size() == room)
        {
            if (!(candidate.first < nearest.back().first))
            {
                continue;
            }
            nearest.pop_back();
        }
        nearest.insert(std::upper_bound(nearest.begin(), nearest.end(), candidate), candidate);
    }
}

/**
 * \ingroup overlay-toolkit
 * A running peer, as Builder::Audit sees it.
 */
struct Member
{
    Link link;            //!< its address, range, group and slot
    const Router* router; //!< its router, which the same builder has made
};

/**
 * \ingroup overlay-toolkit
 * Makes the routers of one kind of overlay.
 *
 * A builder also lays out a converged overlay, which saves simulating a join for every peer, and
 * checks an overlay at rest. For these two jobs it sees all peers, which a running peer never does.
 * An install calls Divide() once, and then Describe() and Build() for each peer.
 *
 * A subclass must implement CreateRouter() and Build(). A builder may outlive the application that
 * made it, so it must copy the attribute values that it needs.
 */
class Builder
{
  public:
    /**
     * Makes a builder.
     * \param maxKey the largest key to expect, for dividing the key space where records are few
     */
    explicit Builder(Key maxKey)
        : m_maxKey(maxKey)
    {
    }

    virtual ~Builder() = default;

    /**
     * Chooses the peers' ranges. By default all peers get equally many records.
     * \param records the initial records
     * \param peers the number of peers
     * \param random for any random choices
     * \return peers + 1 rising borders, from FIRST_RECORD to END_RECORD
     */
    virtual std::vector<Record> Divide(const RecordSet& records,
                                       uint32_t peers,
                                       UniformRandomVariable& random);

    /**
     * Makes the router of a peer that has yet to join.
     * \param peer the router's own peer
     * \return a router without links
     */
    virtual std::unique_ptr<Router> CreateRouter(PeerContext& peer) const = 0;

    /**
     * Tells the helpers whether to allow joins, leaves and repair.
     * \return true, the default, unless the overlay's membership is fixed
     */
    virtual bool IsDynamic() const
    {
        return true;
    }

    /** What GetSessionsToSettle gives by default, and the least that is used. */
    static constexpr uint32_t USUAL_SESSIONS = 2;

    /**
     * Tells overlay-compare for how long to turn the peers over before it measures under churn.
     * \return after how many mean sessions an installed overlay takes the hops that it then keeps
     */
    virtual uint32_t GetSessionsToSettle() const
    {
        return USUAL_SESSIONS;
    }

    /**
     * Tells ART whether the overlay can serve inside its clusters. One that has clusters itself
     * cannot.
     * \return whether the overlay is made of clusters; false by default
     */
    virtual bool HasClusters() const
    {
        return false;
    }

    /**
     * Tells ordered overlays from hashed ones.
     * \return whether each peer owns a range of keys; true by default
     */
    virtual bool OwnsRanges() const
    {
        return true;
    }

    /**
     * Checks the invariants that are particular to this overlay, once it is at rest.
     * \param members all peers that own a range, in key order
     * \return a description of the first fault, or "" if there is none
     */
    virtual std::string Audit([[maybe_unused]] const std::vector<Member>& members) const
    {
        return "";
    }

    /**
     * Says how one peer of a converged overlay describes itself. Override it to give peers a group
     * or a slot.
     * \param layout all peers
     * \param index the peer's place in the layout
     * \return what PeerContext::GetSelf is to return for it
     */
    virtual Link Describe(const Layout& layout, uint32_t index)
    {
        return layout.At(index);
    }

    /**
     * Makes the router of one peer of a converged overlay.
     * \param peer the router's own peer
     * \param layout all peers
     * \param index the peer's place in the layout
     * \return a router with all its links
     */
    virtual std::unique_ptr<Router> Build(PeerContext& peer,
                                          const Layout& layout,
                                          uint32_t index) = 0;

    /** The size of an average router. */
    struct RouterSize
    {
        double links; //!< how many links it holds
        double bytes; //!< how much memory they take
    };

    /**
     * Estimates a router's size, so that a run that cannot fit in memory is refused before it
     * starts. The default assumes 2 log2(peers) links.
     * \param peers the size of the overlay
     * \return the estimate
     */
    virtual RouterSize EstimateRouter(double peers) const;

    /**
     * Reports routing state other than links: a map from keys to peers or clusters that every peer
     * holds.
     * \return the map's size in bytes; 0 by default
     */
    virtual size_t GetMapBytes() const
    {
        return 0;
    }

    /**
     * Reports the cost of choosing near links, which a converged install does without messages.
     * \return how many messages the peers built so far would have needed to measure round trips
     */
    uint64_t GetSetupMessages() const
    {
        return m_setupMessages;
    }

  protected:
    /**
     * Cuts an interval into nonempty parts with about equally many records, for use in Divide().
     * With fewer records than parts, the parts are equally wide.
     * \param records the initial records
     * \param interval what to cut
     * \param parts how many parts to make
     * \param borders the end of each part is appended to this
     * \throws Error if the interval is too narrow for so many parts
     */
    void AppendBorders(const RecordSet& records,
                       const Interval& interval,
                       uint32_t parts,
                       std::vector<Record>& borders) const;

    Key m_maxKey;                //!< the largest key to expect
    uint64_t m_setupMessages{0}; //!< Build() adds to this; see GetSetupMessages()
};

} // namespace ns3::overlay

#endif // OVERLAY_BUILDER_H
