// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REPLICATION_MESSAGES_H
#define OVERLAY_REPLICATION_MESSAGES_H

#include "overlay-snapshot.h"

#include "ns3/overlay-link.h"
#include "ns3/overlay-message.h"

namespace ns3::overlay
{

/** From an owner to a holder of its copy: a write, or with `whole` its entire range. */
struct Replicate
{
    uint64_t incarnation{0}; //!< tells apart the places that the owner has had
    uint64_t serial{0};
    Interval range; //!< the owner's
    bool whole{false};
    Snapshot snapshot;

    OVERLAY_MESSAGE(REPLICATE, incarnation, serial, range, whole, snapshot)
};

/** The owner needs the copy no longer. */
struct Release
{
    uint64_t incarnation{0};
    uint64_t serial{0};

    OVERLAY_MESSAGE(RELEASE, incarnation, serial)
};

/** From a holder to a neighbour, while the owner is silent and nobody has taken over from it. */
struct Safekeep
{
    PeerId owner{NO_PEER};
    uint64_t incarnation{0};
    Snapshot snapshot;

    OVERLAY_MESSAGE(SAFEKEEP, owner, incarnation, snapshot)
};

/** Acknowledges a Replicate or a Release. */
struct Replicated
{
    uint64_t serial{0};

    OVERLAY_MESSAGE(REPLICATED, serial)
};

} // namespace ns3::overlay

#endif // OVERLAY_REPLICATION_MESSAGES_H
