// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_OPERATIONS_H
#define OVERLAY_OPERATIONS_H

#include "overlay-interval-set.h"

#include "ns3/overlay-findings.h"
#include "ns3/overlay-runtime.h"

#include <list>

namespace ns3::overlay
{

class Operations;

/** The reason of an operation that has met a full queue. */
constexpr const char* REFUSED_AS_BUSY = "a peer is too busy";

/** The peer at which an operation began. */
inline PeerId
OriginOf(OperationId id)
{
    return id >> 32;
}

/**
 * An operation that is under way at its origin. It gathers the answer and knows what is missing.
 * It ends once: when a core ends it, at its deadline, or when the peer stops, whichever is first.
 * So a core must ask HasEnded before it makes another attempt.
 */
class PendingOperation
{
  public:
    PendingOperation(Operations& owner, Result asked, Completion done);

    /** What was asked, and when. After the end, only its id, kind and times are left. */
    const Result& Get() const
    {
        return m_result;
    }

    /** The intervals or records that have not been answered yet. */
    const IntervalSet& GetMissing() const
    {
        return m_missing;
    }

    /** For how long it has been under way at this peer. */
    Time GetAge() const;

    /** When the last new part of the answer came, or else the operation began here. */
    Time GetLastAnswer() const
    {
        return m_lastAnswer;
    }

    /** When it will have been without an answer for too long. It ends then, unless Deadline is 0.
     */
    Time GetLimit() const;

    bool HasEnded() const
    {
        return m_ended;
    }

    /**
     * Takes an answer for an interval. Attempts can overlap, so it takes only what is missing.
     * \param found the message that has the answer's records and their values
     * \return whether any of it was new
     */
    template <class Found = Findings>
    bool Take(const Interval& interval, const Found& found = {})
    {
        const size_t count = found.records.size();
        const bool sound =
            found.values.size() == (m_result.operation == Operation::SELECT ? count : 0) &&
            (found.versions.empty() || found.versions.size() == count) &&
            (found.sizes.empty() || found.sizes.size() == count);
        const std::vector<Interval> wanted = MarkAnswered(interval, sound);
        for (const Interval& part : wanted)
        {
            AppendFindings(m_result, found, part);
        }
        return !wanted.empty();
    }

    /** Puts the deadline off, as a peer that acts for this one, or a repair, is still at work. */
    void NoteProgress();

    /** Gives a write a stamp that is later than any that this peer has heard of. */
    void Restamp();

    /** A part of the answer that it has taken lacks the guarantee. */
    void NoteUnconfirmed()
    {
        m_result.confirmed = false;
    }

    /** The operation's hops are those of its longest path. */
    void NoteHops(uint32_t hops)
    {
        m_result.hops = std::max(m_result.hops, hops);
    }

    /** Gives the reason that the result will have if something stays missing. */
    void Explain(std::string reason)
    {
        m_result.reason = std::move(reason);
    }

    /** Ends it with what it has: ok if nothing is missing. */
    void End();
    /** \param originGone whether the cause is that this peer has stopped or left */
    void Fail(std::string reason, bool originGone = false);

  private:
    friend class Operations;

    /** \return the parts of the interval that were missing, or none if the answer is not sound */
    std::vector<Interval> MarkAnswered(const Interval& interval, bool sound);
    void Report(Status status);

    Operations& m_owner;
    Result m_result;
    Completion m_done;
    IntervalSet m_missing;
    Time m_began;
    Time m_lastAnswer;
    std::optional<Time> m_repairTime; //!< none if it has no deadline
    std::list<std::shared_ptr<PendingOperation>>::iterator m_place;
    bool m_answered{false};
    bool m_ended{false};
};

using OperationPtr = std::shared_ptr<PendingOperation>;

/**
 * The life of the operations that begin at one peer, from their ids to their results. It is the
 * same for both cores and for clients, which add only their ways of making attempts.
 */
class Operations
{
  public:
    explicit Operations(Runtime& runtime)
        : m_runtime(runtime)
    {
    }

    /** The result of a new operation, with an id of its own. */
    Result NewResult(Operation operation, const Interval& interval);
    /** Gives a result its start and its stamp. */
    void NoteStart(Result& result) const;

    /**
     * \param asked from NewResult, with its start, and its parts or changes if it has any
     * \param repairTime for a request to the owners of records, how long a repair may hold it up.
     * That gives it a deadline. Joins, leaves and balancing are bounded by their own attempts.
     */
    OperationPtr Begin(Result asked, Completion done, std::optional<Time> repairTime = {});

    /** Ends this peer's own join, leaves or balancing: ok unless there is a failure. */
    void End(Operation kind, uint32_t hops, const std::string& failure = "");
    /** The peer has begun to leave, so it will not join any more. */
    void OnLeaving();
    /** Ends all operations with what they have. */
    void OnStop(const std::string& reason);
    /** Forgets them without a result, as the simulation is over. */
    void Dispose();

    /** Whether a read, a write or a dismissal is under way. */
    bool HasRequests() const;

    /** Hands a result over in an event of its own, as the user may then stop the peer. */
    void Report(Result result, Completion done);

  private:
    friend class PendingOperation;

    /** Those that no request carries out: a dismissal is a leave too, but another peer's. */
    std::vector<OperationPtr> FindOwn(Operation kind) const;
    /** One timer serves all deadlines, as nearly all operations end long before theirs. */
    void WatchDeadline(const PendingOperation& operation);
    void EndOverdue();

    Runtime& m_runtime;
    std::list<OperationPtr> m_pending;
    EventId m_timer;
    Time m_nextCheck{Time::Max()};
};

} // namespace ns3::overlay

#endif // OVERLAY_OPERATIONS_H
