// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TRACED_OPERATION_H
#define OVERLAY_TRACED_OPERATION_H

#include "ns3/overlay-codec.h"
#include "ns3/overlay-peer-id.h"

#include <map>
#include <optional>
#include <set>

namespace ns3::overlay
{

/**
 * \ingroup overlay-helpers
 * What a step of an operation spends its time on.
 */
enum class StepKind : uint8_t
{
    MESSAGE,    //!< on its way through the network
    HANDSHAKE,  //!< a message waits for its connection to open
    QUEUE,      //!< a message waits for its receiver's processor, or for the end of a pause
    PROCESSING, //!< of a message, or of records
    TIMEOUT,    //!< a peer waits for one that stays silent
    REPAIR,     //!< a peer holds the request back, or pauses between attempts
};

/**
 * \ingroup overlay-helpers
 * Prints a kind in lower case, as in traces.csv.
 * \param os the stream
 * \param kind any
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, StepKind kind);

/**
 * \ingroup overlay-helpers
 * One stretch of time that an operation spends at a peer, or between two.
 */
struct TracedStep
{
    Time start;                       //!< as TracedOperation::start counts
    Time end;                         //!< likewise
    PeerId from{NO_PEER};             //!< the peer that sends, works or waits
    PeerId to{NO_PEER};               //!< the one that it sends to or waits for, or else itself
    StepKind kind{StepKind::MESSAGE}; //!< what the time goes to
    bool critical{false};             //!< whether it is on the chain that ended the operation
    std::string what;                 //!< in words, with `from` as their subject

    OVERLAY_FIELDS(start, end, from, to, kind, critical, what)
};

/**
 * \ingroup overlay-helpers
 * An operation with all its steps. The critical ones follow each other without a gap, from its
 * start to its end.
 */
struct TracedOperation
{
    Operation operation{Operation::LOOKUP}; //!< its kind
    uint64_t number{0};                     //!< counts those of its kind from 1, as they begin
    OperationId id{0};                      //!< as in its Result
    Time start;                    //!< in simulated time since OverlayObserver::ResetCosts, if any
    Time latency;                  //!< how long it took
    std::vector<TracedStep> steps; //!< in the order of their starts

    OVERLAY_FIELDS(operation, number, id, start, latency, steps)
};

/**
 * \ingroup overlay-helpers
 * Which operations are to be traced.
 */
struct TraceSelection
{
    /**
     * \param text a list such as "lookup:17,range:3,slowest:5,slowest-join:1", or ""
     * \return what it selects
     * \throws Error that says which item is malformed
     */
    static TraceSelection Parse(const std::string& text);

    /** \return whether it selects nothing */
    bool IsEmpty() const
    {
        return named.empty() && slowest.empty();
    }

    std::set<std::pair<Operation, uint64_t>> named; //!< by kind and TracedOperation::number
    /** How many of the slowest, of one kind or of all. */
    std::map<std::optional<Operation>, uint64_t> slowest;
};

} // namespace ns3::overlay

#endif // OVERLAY_TRACED_OPERATION_H
