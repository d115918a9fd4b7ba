// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_LINK_H
#define OVERLAY_LINK_H

#include "ns3/overlay-codec.h"

#include <optional>

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * A direction in the order of records.
 */
enum Side : uint8_t
{
    LEFT, //!< towards smaller keys
    RIGHT //!< towards larger keys
};

/**
 * \ingroup overlay-toolkit
 * Reverses a direction.
 * \param side a direction
 * \return the other one
 */
constexpr Side
Opposite(Side side)
{
    return side == LEFT ? RIGHT : LEFT;
}

/**
 * \ingroup overlay-toolkit
 * A peer's description of itself, also called its claim. Other peers keep copies as the entries of
 * their routing tables. A copy may be out of date; the version tells which of two is newer.
 */
struct Link
{
    PeerId peer{NO_PEER}; //!< its address
    uint32_t group{0};    //!< its cluster, in an overlay that has clusters
    Interval range;       //!< the records that it owns; empty if it has no place in the overlay
    uint64_t slot{0};     //!< its position within the group, in the router's own terms
    uint64_t version{0};  //!< of two claims by one peer, or to one record, the higher holds

    OVERLAY_FIELDS(peer, group, range, slot, version)
};

/**
 * \ingroup overlay-toolkit
 * A new peer's request for a place in the overlay. It first goes to a bootstrap peer, and routers
 * pass it on until one admits the joiner.
 */
struct JoinRequest
{
    PeerId joiner{NO_PEER}; //!< the new peer
    bool keyed{false};      //!< whether the joiner asks to be placed near the key
    Record key;             //!< where it asks to be placed, if keyed is set
    uint32_t hops{0};       //!< how often the request has been forwarded
    uint8_t stage{0};       //!< 0 at the bootstrap peer; a router defines the other values
    uint64_t slot{0};       //!< for the router's own use, such as the position that is to be filled
    std::vector<Link> hints; //!< links that the joiner learns when it is admitted

    OVERLAY_FIELDS(joiner, keyed, key, hops, stage, slot, hints)
};

} // namespace ns3::overlay

#endif // OVERLAY_LINK_H
