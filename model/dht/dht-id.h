// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_ID_H
#define DHT_ID_H

#include "ns3/overlay-peer-id.h"
#include "ns3/overlay-random.h"
#include "ns3/overlay-types.h"

namespace ns3::overlay
{

/**
 * A place in the identifier space of a hashed overlay. The papers' identifiers have 128 or 160
 * bits. No two addresses hash to the same leading 64, so the rest could never decide anything.
 */
using DhtId = uint64_t;

inline DhtId
IdOfPeer(PeerId peer)
{
    return Mix(peer);
}

inline DhtId
IdOfKey(Key key)
{
    return Mix(key + 0x9e3779b97f4a7c15);
}

/** Where a node of the prefix hash tree is stored. */
inline DhtId
IdOfNode(const Interval& node)
{
    DhtId id = 1;
    for (const uint64_t word : {node.begin.key, node.begin.id, node.end.key, node.end.id})
    {
        id = IdOfKey(id ^ word);
    }
    return id;
}

/** How many leading bits two identifiers have in common. */
inline uint32_t
SharedBits(DhtId a, DhtId b)
{
    return a == b ? 64 : __builtin_clzll(a ^ b);
}

} // namespace ns3::overlay

#endif // DHT_ID_H
