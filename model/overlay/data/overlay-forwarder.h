// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_FORWARDER_H
#define OVERLAY_FORWARDER_H

#include "overlay-repeat-filter.h"
#include "overlay-requests.h"

#include "ns3/overlay-router.h"

#include <memory>
#include <optional>

namespace ns3::overlay
{

class Peer;

/**
 * Moves a request to the owner of its interval. It follows the router while that works, and
 * otherwise searches depth first, nearest link first. A request enters no peer twice except to
 * backtrack, so it cannot loop.
 */
class Forwarder
{
  public:
    explicit Forwarder(Peer& peer)
        : m_peer(peer)
    {
    }

    void Route(Routed request);
    /** Routes a request that wants no reply. */
    void Post(RequestKind kind, const Record& target, Bytes body);
    /** The request that Post routes, for sending it to another peer to route. */
    Routed MakePost(RequestKind kind, const Record& target, Bytes body);
    void Receive(PeerId from, Routed request);
    void ReportGap(const Routed& request, const Interval& interval, GapReason reason);
    /** Sends the rest of a request on, once the part up to `from` has been dealt with. */
    void Continue(Routed request, const Record& from);
    void OnUnreachable(PeerId peer, Routed request);

  private:
    /** The link whose peer owns the target, as far as this peer knows. */
    std::optional<Link> FindOwner(const Routed& request) const;
    /** Deals with a request whose owner is known, but out of reach. */
    void Bypass(Routed request, const Link& owner, const PeerFilter& usable);
    PeerId ChooseNext(const Routed& request, const PeerFilter& usable);
    void Forward(PeerId next, Routed request);
    void Backtrack(Routed request);

    Peer& m_peer;
    std::unique_ptr<RepeatFilter> m_repeats; //!< made at the first need, as most peers have none
    uint16_t m_posts{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_FORWARDER_H
