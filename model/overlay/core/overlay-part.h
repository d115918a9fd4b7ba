// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PART_H
#define OVERLAY_PART_H

#include "ns3/overlay-peer-state.h"
#include "ns3/overlay-runtime.h"

#include <boost/container/small_vector.hpp>

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * Marks a part as running while this object lives. The events that it publishes wait until the
 * outermost handler has ended, so that no part finds its own state changed under it.
 */
class PartScope
{
  public:
    /**
     * \param state the peer's
     * \param part must not be running already, unless it is calling itself
     */
    PartScope(PeerState& state, const void* part)
        : m_state(state),
          m_part(part),
          m_outer(std::exchange(state.m_running, this))
    {
        NS_ASSERT_MSG(!IsReentry(), "a part is entered twice on one stack");
    }

    /** If it is the outermost, it takes the steps that have waited for it. */
    ~PartScope() noexcept(false)
    {
        m_state.m_running = m_outer;
        if (!m_steps.empty())
        {
            TakeSteps();
        }
    }

    PartScope(const PartScope&) = delete;
    PartScope& operator=(const PartScope&) = delete;

    /**
     * \param state the peer's
     * \param step is taken after those that already wait, or at once if no part is running
     */
    static void Defer(PeerState& state, std::function<void()> step);

  private:
    bool IsReentry() const;
    void TakeSteps();

    PeerState& m_state;
    const void* m_part;
    PartScope* m_outer;
    boost::container::small_vector<std::function<void()>, 4> m_steps;
};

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

    /**
     * This peer has started from its disk, after a crash at some time. Its timers are lost. A part
     * drops what a real peer keeps in memory only, and begins anew any wait for a silent peer.
     */
    virtual void OnRecover(const Time& /*crashed*/)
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
     * Tells all parts of an event, when the parts that are running have returned.
     * \param event one of the functions above
     * \param arguments its arguments
     */
    template <class Event, class... Arguments>
    void Publish(Event event, const Arguments&... arguments)
    {
        PartScope::Defer(m_state, [this, event, cause = m_runtime.GetCause(), arguments...] {
            const Runtime::CauseScope scope(m_runtime, cause);
            for (Part* part = m_state.m_parts; part; part = part->m_next)
            {
                const PartScope running(m_state, part);
                (part->*event)(arguments...);
            }
        });
    }

    /**
     * \param function goes on with this part's work, when the events so far have been delivered
     * \param part whose work it is instead; a router calls back, so it needs a step of its own
     */
    template <class F>
    void Then(F function, const void* part = nullptr)
    {
        PartScope::Defer(
            m_state,
            [this, part, cause = m_runtime.GetCause(), f = std::move(function)]() mutable {
                const Runtime::CauseScope scope(m_runtime, cause);
                const PartScope running(m_state, part ? part : this);
                f();
            });
    }

    /**
     * Like Runtime::After, for a function of this part.
     * \param delay from now
     * \param function takes no arguments
     * \return the event, for cancelling it
     */
    template <class F>
    EventId Later(const Time& delay, F function)
    {
        return m_runtime.After(delay, [this, f = std::move(function)]() mutable {
            const PartScope running(m_state, this);
            f();
        });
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
