// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_LINK_H
#define OVERLAY_LINK_H

#include "ns3/overlay-codec.h"

#include <optional>

namespace ns3::overlay
{

enum Side : uint8_t
{
    LEFT,
    RIGHT
};

constexpr Side
Opposite(Side side)
{
    return side == LEFT ? RIGHT : LEFT;
}

/** What a peer says of itself, and so what others know of it. */
struct Link
{
    PeerId peer{NO_PEER};
    uint32_t group{0};   //!< its cluster, in an overlay that has clusters
    Interval range;      //!< the records that it owns; empty if it has no place in the overlay
    uint64_t slot{0};    //!< its place within the group, in the router's own terms
    uint64_t version{0}; //!< of two claims to one peer or to one record, the higher holds

    OVERLAY_FIELDS(peer, group, range, slot, version)
};

/** A peer's request for a place, as routers pass it on. */
struct JoinRequest
{
    PeerId joiner{NO_PEER};
    bool keyed{false}; //!< whether the joiner asks to be placed near the key
    Record key;
    uint32_t hops{0};
    uint8_t stage{0};        //!< 0 at the bootstrap; routers give other values their own meaning
    uint64_t slot{0};        //!< likewise
    std::vector<Link> hints; //!< links that the joiner learns when it is admitted

    OVERLAY_FIELDS(joiner, keyed, key, hops, stage, slot, hints)
};

} // namespace ns3::overlay

#endif // OVERLAY_LINK_H
