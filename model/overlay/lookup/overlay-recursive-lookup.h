// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RECURSIVE_LOOKUP_H
#define OVERLAY_RECURSIVE_LOOKUP_H

#include "overlay-lazy.h"
#include "overlay-repeat-filter.h"

#include "ns3/overlay-lookup.h"

#include <optional>

namespace ns3::overlay
{

/**
 * Each peer passes a request on to the next. It follows the router while that works, and otherwise
 * searches depth first, nearest link first. A request enters no peer twice except to backtrack, so
 * it cannot loop.
 */
class RecursiveLookup : public OverlayLookup
{
  public:
    static TypeId GetTypeId();

    void Route(Routed request) override;
    bool OnMessage(PeerId from, MessageType type, Decoder& decoder) override;
    void OnUnreachable(PeerId to, MessageType type, Decoder& decoder) override;

  private:
    /** The link whose peer owns the target, as far as this peer knows. */
    std::optional<Link> FindOwner(const Routed& request) const;
    /** Deals with a request whose owner is known, but out of reach. */
    void Bypass(Routed request, const Link& owner, const PeerFilter& usable);
    PeerId ChooseNext(const Routed& request, const PeerFilter& usable);
    void Forward(PeerId next, Routed request);
    void Backtrack(Routed request);

    Lazy<RepeatFilter> m_repeats;
};

} // namespace ns3::overlay

#endif // OVERLAY_RECURSIVE_LOOKUP_H
