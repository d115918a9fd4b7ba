// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_REQUESTS_H
#define OVERLAY_REQUESTS_H

#include "ns3/overlay-findings.h"
#include "ns3/overlay-message.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * Where the replies to one attempt at an operation go.
 */
struct ReturnAddress
{
    PeerId origin{NO_PEER}; //!< the peer that made the request
    uint32_t sequence{0};   //!< its number there, or 0 if no reply is wanted
    uint16_t attempt{0};    //!< tells it apart from earlier tries, whose gaps are old news

    OVERLAY_FIELDS(origin, sequence, attempt)
};

/**
 * \ingroup overlay-parts
 * What the owner of a record is to do.
 */
enum class RequestKind : uint8_t
{
    READ,    //!< send its records
    WRITE,   //!< insert or delete records
    RESTORE, //!< take in a dead peer's records
    JOIN,    //!< give a join to its router
    DISMISS, //!< tell a peer to leave
    ROUTER,  //!< give a message to its router
    PROBE,   //!< greet the origin
    REPLACE, //!< take over the range of a dead peer beside it
};

/**
 * \ingroup overlay-parts
 * A request on its way to the owner of a record. It carries all the state of its search.
 */
struct Routed
{
    RequestKind kind{RequestKind::READ}; //!< what the owner is to do
    ReturnAddress reply;                 //!< where it answers
    Interval interval;                   //!< the request seeks the owner of its beginning
    uint32_t hops{0};                    //!< so far
    std::vector<PeerId> path;            //!< the way back, for backtracking
    std::vector<PeerId> deadEnds;        //!< peers from which it had to go back
    std::vector<PeerId> silent;          //!< peers that were unreachable
    std::vector<PeerId> slow;            //!< peers that were late, and may have taken it after all
    bool orphaned{false};  //!< the sender knows of no live peer from the target up to the receiver
    Bytes body;            //!< for the owner alone
    Time begun{};          //!< its operation's stamp, if peers have queues to order by that; else 0
    bool available{false}; //!< a read or a write that any peer may serve, without the guarantee
    bool hinted{false};    //!< a write that has been acknowledged already, and so keeps its stamp

    static constexpr MessageType TYPE = MessageType::ROUTED; //!< as from OVERLAY_MESSAGE

    /** \param codec reads or writes the fields */
    template <class Codec>
    void Fields(Codec& codec)
    {
        codec.Compactly(kind, reply, interval, hops);
        if (codec.Announce(!begun.IsZero()))
        {
            codec.Compactly(begun);
        }
        uint8_t flags = (orphaned ? 1 : 0) | (available ? 2 : 0) | (hinted ? 4 : 0);
        codec.Compactly(path, deadEnds, silent, slow, flags, body);
        if constexpr (Codec::READS)
        {
            orphaned = flags & 1;
            available = flags & 2;
            hinted = flags & 4;
        }
    }
};

/**
 * \ingroup overlay-parts
 * All records within an interval, or the acknowledgement of a write to it.
 */
struct Answer
{
    uint32_t sequence{0};                //!< the request's
    uint32_t hops{0};                    //!< that it took
    Interval interval;                   //!< the part of it that is answered
    std::vector<Record> records;         //!< in order
    std::vector<std::string> values{};   //!< if the request had a filter, one for each record
    std::vector<OperationId> versions{}; //!< as in Result
    std::vector<uint32_t> sizes{};       //!< likewise
    bool confirmed{true};                //!< the guarantee covers it

    static constexpr MessageType TYPE = MessageType::ANSWER; //!< the message's

    /** \param codec reads or writes the fields */
    template <class Codec>
    void Fields(Codec& codec)
    {
        FindingsField<Answer> findings{*this};
        // The flag shares the byte of the hops.
        uint32_t shared = hops << 1 | (confirmed ? 0 : 1);
        codec.Compactly(sequence, shared, interval, findings);
        if constexpr (Codec::READS)
        {
            hops = shared >> 1;
            confirmed = !(shared & 1);
        }
    }
};

/**
 * \ingroup overlay-parts
 * Why part of a request was not served.
 */
enum class GapReason : uint8_t
{
    OWNER_SILENT, //!< its owner is known, and does not answer
    NO_ROUTE,     //!< no owner was found
    UNCONFIRMED,  //!< the owner may not serve its range now
    UNREPLICATED, //!< a write did not reach every copy
    UNRESTORED,   //!< the owner has taken over from a dead peer, and lacks its records so far
    DIFFERENT,    //!< a restore gave only digests there, and the owner needs the records themselves
    NO_COPY,      //!< only a silent peer has the records, so asking again would not help
    UNREPAIRED,   //!< its owner is silent, and a peer beside it waits to take the range over
    OVERDUE,      //!< a hint's stamp is older than half of StampLifetime
    BEHIND,       //!< a write needs a later stamp, which only its origin may give it
};

/**
 * \param reason any
 * \return whether a repair is under way that will end such a gap
 */
constexpr bool
AwaitsRepair(GapReason reason)
{
    return reason == GapReason::UNCONFIRMED || reason == GapReason::UNRESTORED ||
           reason == GapReason::UNREPAIRED;
}

/**
 * \param reason any
 * \return the words for it in Result::reason
 */
const char* Explain(GapReason reason);

/**
 * \ingroup overlay-parts
 * An attempt could not reach an interval.
 */
struct Gap
{
    ReturnAddress reply;                   //!< the attempt's
    uint32_t hops{0};                      //!< that it took
    Interval interval;                     //!< what it did not reach
    GapReason reason{GapReason::NO_ROUTE}; //!< why not
    Time clock{};                          //!< with BEHIND, the owner's logical time

    static constexpr MessageType TYPE = MessageType::GAP; //!< the message's

    /** \param codec reads or writes the fields */
    template <class Codec>
    void Fields(Codec& codec)
    {
        codec.Compactly(reply, hops, interval, reason);
        if (reason == GapReason::BEHIND)
        {
            codec.Compactly(clock);
        }
    }
};

/**
 * \ingroup overlay-parts
 * An attempt is slow but alive, so its origin need not start another.
 */
struct Progress
{
    ReturnAddress reply; //!< the attempt's

    OVERLAY_MESSAGE(PROGRESS, reply)
};

} // namespace ns3::overlay

#endif // OVERLAY_REQUESTS_H
