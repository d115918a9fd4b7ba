// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ORACLE_H
#define OVERLAY_ORACLE_H

#include "overlay-history.h"

#include "ns3/overlay-record-set.h"

#include <map>
#include <memory>
#include <optional>
#include <set>

namespace ns3::overlay
{

/**
 * The ground truth: the initial records, and the history of each record written since.
 *
 * A write takes effect at some moment before it is acknowledged, so two that overlap may do so in
 * either order. A read must not show a write that had ended when another began, if that other was
 * acknowledged before the read began. That holds for the record's presence and for its version,
 * which is the id of the write whose value it has.
 *
 * A write that has failed may take effect a little later, or never. So may one that was
 * acknowledged without the guarantee; GetUsersView counts those as acknowledged too.
 */
class Oracle
{
  public:
    explicit Oracle(std::shared_ptr<const RecordSet> initial);
    ~Oracle();

    /** What a read or a store shows of a record: its version, or nothing if it is absent. */
    using State = std::optional<OperationId>;

    /**
     * Is told of operations in the order of time. It forgets the writes that neither a read under
     * way nor a later one may show, so a read must be checked before the next write ends.
     */
    void OnBegin(const Result& operation);
    /**
     * \param guaranteed false for an available operation that has ended without confirmation
     * \param straggling for how long after its end, or its stamp if that is later, a write that is
     *     not acknowledged with the guarantee may still prevail over new ones
     */
    void OnEnd(const Result& operation, bool guaranteed = true, const Time& straggling = Time(0));

    /** The truth as users have been told it, in which every write that has ended ok is binding. */
    const Oracle& GetUsersView() const
    {
        return m_usersView ? *m_usersView : *this;
    }

    /** From now on it remembers writes for long enough to tell how stale most reads are. */
    void ExpectStaleReads();
    /**
     * For how long the most outdated record of a read had been so when that began.
     * \param departures the records in which it departs from the acknowledged writes
     * \return 0 if it misses no write, but only initial records
     */
    Time MeasureStaleness(const Result& read, const std::vector<Record>& departures) const;
    /**
     * Now and then, forgets the records that were inserted and deleted so long ago that no copy of
     * them can be left. A read that shows one is as wrong as before.
     */
    void ForgetDeleted(const Time& now, const Time& stampLifetime);
    /** How many writes it remembers. */
    size_t CountWrites() const;
    /** Crashes have destroyed what was written to an interval before a time. */
    void OnDestroyed(const Interval& interval, const Time& time);
    /** The last peer with an unconfirmed write to a record has gone, which only its user notices.
     */
    void OnHintLost(const Record& record, const Time& time);
    bool IsDestroyed(const Interval& interval) const;
    std::vector<Interval> GetDestroyed() const;

    /** Whether nothing that an operation reads or writes has been destroyed. */
    bool IsAnswerable(const Result& result) const;

    /** The records that would be there for certain, had nothing been destroyed. */
    std::vector<Record> Expected(const Interval& interval) const;

    /** Whether a read that began now might show a record so, given what has been destroyed. */
    bool Allows(const Record& record, const State& state) const;

    /** Likewise for a read that began at some time, had nothing been destroyed. */
    bool IsCurrent(const Record& record, const State& state, const Time& start) const;

    /** Whether a record that a read has returned should be there, but with a later version. */
    bool IsOutdated(const Record& record, const Result& read) const;

    /**
     * Checks the answered part of a read that ends now.
     * \return the contradiction, or ""
     */
    std::string Check(const Result& read) const;
    /** Checks only what holds of any read, however stale: each record has been stored at some time.
     */
    std::string CheckPossible(const Result& read) const;

    /**
     * The records in which an answer departs from the acknowledged writes, whatever has been
     * destroyed and however the operation has ended.
     * \param matches of a select, the records that pass its filter; null for a read by key
     */
    std::vector<Record> FindDepartures(const Result& result,
                                       const std::vector<Record>* matches) const;

    /**
     * Drops the records that a read need not show, whatever has been destroyed.
     * \return whether it must show none of those either, so that it has one right answer
     */
    bool KeepStored(std::vector<Record>& records, const Time& start) const;

    /**
     * Like Check, for a select.
     * \param matches the records that pass its filter, stored or not
     */
    std::string CheckSelect(const Result& select, std::vector<Record> matches) const;

    /**
     * Checks only the records that a select has returned, which needs no knowledge of its filter.
     * \param departures gets those that depart from the acknowledged writes
     */
    std::string CheckReturned(const Result& select, std::vector<Record>& departures) const;

  private:
    struct Destruction;

    /** Makes the users' view, which so far has been the same as this one. */
    Oracle& PartUsersView();

    /** \param destroyed when the record was last destroyed, or a negative time */
    bool Allows(const Record& record,
                const State& state,
                const Time& start,
                const Time& destroyed) const;
    /** Whether it allows any version. */
    bool MayBePresent(const Record& record, const Time& start, const Time& destroyed) const;
    /** \return what is wrong with the state in which a read shows a record, or "" */
    std::string Blame(const Record& record, const State& state, const Time& start) const;
    /** The record's writes, which may be none. */
    const History& HistoryOf(const Record& record) const;
    bool IsInitial(const Record& record) const;
    Time DestroyedAt(const Record& record) const;
    std::string CheckPart(const Result& read, const Interval& part) const;

    std::shared_ptr<const RecordSet> m_initial;
    std::map<Record, History> m_writes;
    std::multiset<Time> m_reads;   //!< when those began that are under way
    std::multiset<Time> m_writing; //!< likewise
    std::unique_ptr<Destruction> m_destruction;
    std::unique_ptr<Oracle> m_usersView; //!< none while it would be the same as this
    Time m_memory;                       //!< for which it keeps writes beyond their need
    Time m_forgot;                       //!< when ForgetDeleted last looked at all records
};

} // namespace ns3::overlay

#endif // OVERLAY_ORACLE_H
