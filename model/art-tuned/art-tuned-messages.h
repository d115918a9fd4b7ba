// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_MESSAGES_H
#define ART_TUNED_MESSAGES_H

#include "art-tuned-plan.h"

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

/** What the routers of art-tuned tell each other. A kind uses the fields that its comment names. */
struct TunedMessage
{
    enum Kind : uint8_t
    {
        WHO, //!< routed to a hole in the sender's directory; the records are its end and beginning
        MATES,  //!< the links of the peers there
        DRAW,   //!< routed into the label with this number, for the link with this index
        DRAWN,  //!< a peer of that label
        BORROW, //!< to a peer of the sender's new label
        LENT,   //!< the sender's label as the index, and the peers that its links lead to
        PING, //!< to the peer of a link, or to a candidate for it, with the time and the number of
              //!< rounds
        PONG, //!< adds the size of the cluster, and a mate as the next candidate
        FIND_LIGHT, //!< wanders in search of a peer with at most this number of records
        NO_HELP,
        ALARM,   //!< routed to the first peer: the sender's cluster has the wrong size
        COUNT,   //!< routed into the label with this index
        COUNTED, //!< the records at which the peers there begin
        PLAN,    //!< the plans, which are one
        LAST = PLAN,
    };

    Kind kind{WHO};
    Link sender;
    Time plan{}; //!< the activation of the plan that the message is about
    uint32_t index{0};
    uint64_t number{0};
    Time time{};
    uint32_t peerCount{0};
    std::vector<Record> records{};
    std::vector<Link> links{};
    std::vector<PeerId> peers{};
    std::vector<TunedPlan> plans{};

    OVERLAY_FIELDS(kind, sender, plan, index, number, time, peerCount, records, links, peers, plans)
};

} // namespace ns3::overlay

#endif // ART_TUNED_MESSAGES_H
