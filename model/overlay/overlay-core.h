// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CORE_H
#define OVERLAY_CORE_H

#include "overlay-operations.h"
#include "overlay-peer-view.h"

#include "ns3/overlay-requests.h"

namespace ns3::overlay
{

class Core;

/** What a peer has when it starts from its disk. */
struct Restarting
{
    const Core& disk;               //!< the core that crashed
    Time crashed;                   //!< when it did, on this host's clock
    std::vector<PeerId> bootstraps; //!< for when all the peers that it knew have gone
};

/**
 * One life of an OverlayApplication, from its start to its stop: who keeps which records, and how
 * operations reach them. The application adds attributes, traces and the order of events.
 */
class Core : public PeerView, public Runtime::Receiver
{
  public:
    /** Takes a place in a converged overlay, before the start. */
    virtual void Converge(Builder& builder,
                          const Layout& layout,
                          uint32_t index,
                          const RecordSet& records) = 0;
    /** The runtime has started. */
    virtual void Start() = 0;

    /** Whether it can go on after a crash. If not, a new core takes what it needs from it. */
    virtual bool CanResume() const
    {
        return true;
    }

    /**
     * Is called instead of Start when the peer has its disk. All timers of the last life are lost,
     * and all its operations have ended.
     */
    virtual void Recover(const Restarting& restart) = 0;

    /** Begins a read or a write, or the dismissal of another peer. */
    virtual void Request(Result result, RequestKind kind, Bytes body, Completion done) = 0;
    /**
     * Seeks a place. Like Leave, it ends its operation by Operations::End.
     * \param bootstraps are asked in turn
     * \param stagger whether to wait a random moment, as many peers may start at one instant
     */
    virtual void Join(const std::vector<PeerId>& bootstraps,
                      std::optional<Key> key,
                      bool stagger) = 0;
    /** \param stop whether to stop even if the records cannot be handed over */
    virtual void Leave(bool stop) = 0;
};

} // namespace ns3::overlay

#endif // OVERLAY_CORE_H
