// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ORACLE_H
#define OVERLAY_ORACLE_H

#include "ns3/overlay-record-set.h"

#include <map>
#include <memory>

namespace ns3::overlay
{

/**
 * The ground truth: the initial records, and the history of each record written since.
 *
 * Writes to a record take effect in the order in which they began. A read must see the last one
 * that was acknowledged before it began, or any later one.
 */
class Oracle
{
  public:
    explicit Oracle(std::shared_ptr<const RecordSet> initial);
    ~Oracle();

    void OnWriteBegin(const Result& write);
    void OnWriteEnd(const Result& write);
    /** Crashes have destroyed what was written to an interval before a time. */
    void OnDestroyed(const Interval& interval, const Time& time);
    bool IsDestroyed(const Interval& interval) const;
    std::vector<Interval> GetDestroyed() const;

    /** Whether nothing that an operation reads or writes has been destroyed. */
    bool IsAnswerable(const Result& result) const;

    /** The records that would be there for certain, had nothing been destroyed. */
    std::vector<Record> Expected(const Interval& interval) const;

    /** Whether a read that began now would have to show a record as present, or as absent. */
    bool IsCertain(const Record& record, bool present) const;

    /**
     * Checks the answered part of a read that ends now.
     * \return the contradiction, or ""
     */
    std::string Check(const Result& read) const;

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

  private:
    struct Entry
    {
        OperationId id;
        bool present;
        Time began;
        Time acknowledged;
    };

    struct Possible
    {
        bool present;
        bool absent;
    };

    struct Destruction;

    /** \param destroyed when the record was last destroyed, or a negative time */
    Possible StatesSince(const Record& record, const Time& start, const Time& destroyed) const;
    Time DestroyedAt(const Record& record) const;
    std::string CheckPart(const Result& read, const Interval& part) const;

    std::shared_ptr<const RecordSet> m_initial;
    std::map<Record, std::vector<Entry>> m_writes;
    std::unique_ptr<Destruction> m_destruction;
};

} // namespace ns3::overlay

#endif // OVERLAY_ORACLE_H
