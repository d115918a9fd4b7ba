// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REQUESTS_H
#define OVERLAY_REQUESTS_H

#include "overlay-message.h"

namespace ns3::overlay
{

/** Where the replies to one attempt at an operation go. */
struct ReturnAddress
{
    PeerId origin{NO_PEER};
    uint32_t sequence{0}; //!< 0 if no reply is wanted
    uint16_t attempt{0};

    OVERLAY_FIELDS(origin, sequence, attempt)
};

enum class RequestKind : uint8_t
{
    READ,
    WRITE,
    RESTORE,
    JOIN,
    DISMISS,
    ROUTER,
    PROBE, //!< asks the owner to greet the origin
};

/** A request on its way to the owner of a record. It carries all the state of its search. */
struct Routed
{
    RequestKind kind{RequestKind::READ};
    ReturnAddress reply;
    Interval interval; //!< the request seeks the owner of its beginning
    uint32_t hops{0};
    std::vector<PeerId> path;     //!< the way back, for backtracking
    std::vector<PeerId> deadEnds; //!< peers from which it had to go back
    std::vector<PeerId> silent;   //!< peers that did not take it
    Bytes body;

    OVERLAY_MESSAGE(ROUTED, kind, reply, interval, hops, path, deadEnds, silent, body)
};

/** All records within an interval, or the acknowledgement of a write to it. */
struct Answer
{
    uint32_t sequence{0};
    uint32_t hops{0};
    Interval interval;
    std::vector<Record> records;

    std::vector<std::string> values{}; //!< if the request had a filter, one for each record

    OVERLAY_MESSAGE(ANSWER, sequence, hops, interval, records, values)
};

enum class GapReason : uint8_t
{
    OWNER_SILENT,
    NO_ROUTE,
    UNCONFIRMED,
    UNREPLICATED,
    UNRESTORED
};

/** An attempt could not reach an interval. */
struct Gap
{
    ReturnAddress reply;
    uint32_t hops{0};
    Interval interval;
    GapReason reason{GapReason::NO_ROUTE};

    OVERLAY_MESSAGE(GAP, reply, hops, interval, reason)
};

/** An attempt is slow but alive, so its origin need not start another. */
struct Progress
{
    ReturnAddress reply;

    OVERLAY_MESSAGE(PROGRESS, reply)
};

} // namespace ns3::overlay

#endif // OVERLAY_REQUESTS_H
