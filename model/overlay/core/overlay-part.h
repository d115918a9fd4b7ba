// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PART_H
#define OVERLAY_PART_H

#include "ns3/overlay-peer-state.h"
#include "ns3/overlay-runtime.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * A part of a peer. It calls the parts below it, which it is given when it is made. It never calls
 * one above it: it publishes an event instead, and whoever cares overrides that event's function.
 */
class Part
{
  public:
    /** Parts hear of an event from the lowest layer up, so each finds those below it up to date. */
    enum Layer : uint8_t
    {
        STORAGE,            //!< claims and replication
        MAINTENANCE_POLICY, //!< the parts of an OverlayMaintenance
        SERVICE,            //!< requests, transfers, joins, leaves and balancing
    };

    virtual ~Part();
    Part(const Part&) = delete;
    Part& operator=(const Part&) = delete;

    /** News has come of a peer's claim, or this peer's own range has grown. */
    virtual void OnLearn(const Link& /*link*/)
    {
    }

    /** A peer has said that it is leaving for good. */
    virtual void OnFarewell(PeerId /*peer*/)
    {
    }

    /** A newer claim covers the range that this peer is handing over. */
    virtual void OnSuccessor(const Link& /*link*/)
    {
    }

    /** A newer claim covers a range that this peer still takes for its own. */
    virtual void OnSuperseded(const Link& /*link*/)
    {
    }

    /** This peer has got a place, after its request has taken so many hops. */
    virtual void OnPlaced(uint32_t /*hops*/)
    {
    }

    /** This peer's range has grown. */
    virtual void OnGrown()
    {
    }

    /** This peer is about to lose a part of its range, whose new owner may have made its copies. */
    virtual void OnShrinking(const Interval& /*part*/, bool /*replicated*/)
    {
    }

    /** It has lost that part, which may have been all that it had. */
    virtual void OnShrunk(bool /*replicated*/)
    {
    }

    /** It has no range any more, and has told its links. */
    virtual void OnUnplaced()
    {
    }

    /** It has given up its range for good, and will stop soon. */
    virtual void OnLeft()
    {
    }

    /** An attempt to hand over a range has ended. The hops are those of the join that it served. */
    virtual void OnTransferEnded(bool /*taken*/, uint32_t /*hops*/)
    {
    }

    /** Another peer's request for a place has been routed here. */
    virtual void OnJoinRequest(PeerId /*from*/, const JoinRequest& /*request*/)
    {
    }

    /** Records have been written here. */
    virtual void OnWritten()
    {
    }

    /** Something has changed that postponed work may have been waiting for. */
    virtual void OnResume()
    {
    }

    /** This peer is about to stop, for a reason that its unfinished operations report. */
    virtual void OnStop(const std::string& /*reason*/)
    {
    }

  protected:
    /**
     * Subscribes to the peer's events.
     * \param runtime the peer's
     * \param state the peer's, which must outlive the part
     * \param layer when it hears of an event
     */
    Part(Runtime& runtime, PeerState& state, Layer layer);

    /**
     * Tells all parts of an event.
     * \param event one of the functions above
     * \param arguments its arguments
     */
    template <class Event, class... Arguments>
    void Publish(Event event, const Arguments&... arguments)
    {
        for (Part* part = m_state.m_parts; part; part = part->m_next)
        {
            (part->*event)(arguments...);
        }
    }

    /** Publishes OnResume when the present event is over, once for all changes of one instant. */
    void ResumeSoon();

    Runtime& m_runtime; //!< messages, timers and attributes
    PeerState& m_state; //!< what the peer knows

  private:
    Part* m_next{nullptr};
    Layer m_layer;
};

} // namespace ns3::overlay

#endif // OVERLAY_PART_H
