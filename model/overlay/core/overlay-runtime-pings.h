// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RUNTIME_PINGS_H
#define OVERLAY_RUNTIME_PINGS_H

#include "ns3/overlay-runtime.h"

#include <map>

namespace ns3::overlay
{

/** Asks for a sign of life from a peer's process, as its host acknowledges even without it. */
struct Ping
{
    bool reply{false};

    OVERLAY_MESSAGE(PING, reply)
};

struct Runtime::Pings
{
    /** A peer that has sent no message since a ping. */
    struct Debtor
    {
        Time since;       //!< the first such ping
        Time pinged;      //!< the last
        bool mute{false}; //!< it has been given up, and its host's acknowledgements count no more
    };

    std::map<PeerId, Debtor> debtors;
    std::map<OperationId, Time> doubtedUntil;
    Time nextPurge;
};

} // namespace ns3::overlay

#endif // OVERLAY_RUNTIME_PINGS_H
