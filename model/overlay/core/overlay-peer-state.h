// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PEER_STATE_H
#define OVERLAY_PEER_STATE_H

#include "ns3/overlay-maintenance.h"
#include "ns3/overlay-neighbourhood.h"
#include "ns3/overlay-router.h"

#include <memory>

namespace ns3::overlay
{

class PartScope;
class Part;

/**
 * \ingroup overlay-parts
 * What a peer knows of itself and of those round it. Any part may read it. Each field is written
 * by the one part that its comment names.
 */
struct PeerState
{
    Link self; //!< this peer's claim (ownership)
    /** The claim's version when the peer took its place, or 0 if it was installed there. Before
     * its first place it equals #born (ownership). */
    uint64_t incarnation{0};
    /** The claim's version when the peer started with nothing, or 0 if it was installed. Its lower
     * versions are of earlier lives (ownership). */
    uint64_t born{0};
    Neighbourhood neighbourhood;    //!< the nearest peers in key order (the directory)
    std::unique_ptr<Router> router; //!< the overlay's own links (the peer)
    OverlayMaintenance* maintenance{&OverlayMaintenance::None()}; //!< never null (the peer)
    Interval frozen; //!< has been sent to another peer, and is not served any more (transfers)
    std::vector<PeerId> bootstraps; //!< whom a peer without a place asks for one (membership)
    uint64_t loadLimit{0};    //!< with more records than this, the peer sheds some (balancing)
    bool transferring{false}; //!< a range is being given or taken (transfers)
    /** A dead neighbour's range is about to be taken, which no transfer may delay (maintenance). */
    bool takingOver{false};
    /** Copies of a range that it has taken over are being called in, which no other peer could
     * finish (recall). */
    bool recalling{false};
    bool leaving{false};    //!< the peer has begun to leave (membership)
    bool keepsHints{false}; //!< it has writes that their owners have yet to get (hints)

    /** \return whether the peer owns a range */
    bool IsMember() const
    {
        return !self.range.IsEmpty();
    }

    /** \return whether it has given up its range for good */
    bool HasLeft() const
    {
        return !IsMember() && leaving;
    }

    /** \return whether it has no range and wants one */
    bool SeeksPlace() const
    {
        return !IsMember() && !leaving;
    }

    /** \return whether it may answer for its range now */
    bool MayServe() const
    {
        return IsMember() && maintenance->MayServe();
    }

    /** \return whether it may begin to hand over some of its range */
    bool IsFree() const
    {
        return !transferring && !takingOver && !recalling && MayServe();
    }

    /** \return whether all of its range has been sent to another peer */
    bool IsGivingAll() const
    {
        return !frozen.IsEmpty() && frozen == self.range;
    }

    /** \param visit is given each neighbour, and each of the router's links */
    void VisitLinks(const LinkVisitor& visit) const
    {
        for (const Neighbourhood::Entry& entry : neighbourhood.GetEntries())
        {
            visit(entry.link, true);
        }
        if (router)
        {
            router->VisitLinks(visit);
        }
    }

    /** Notes that the peer's timers have been lost in a crash. */
    void OnTimersLost()
    {
        m_resumeDue = false;
    }

  private:
    friend class PartScope;
    friend class Part;

    bool m_resumeDue{false};
    PartScope* m_running{nullptr}; //!< the innermost that is running
    Part* m_parts{nullptr};        //!< the first of those that have subscribed to the events
};

} // namespace ns3::overlay

#endif // OVERLAY_PEER_STATE_H
