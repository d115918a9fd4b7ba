// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LIVE_RECORDS_H
#define OVERLAY_LIVE_RECORDS_H

#include "ns3/overlay-workload.h"

#include <deque>
#include <unordered_set>

namespace ns3::overlay
{

/**
 * Follows which records a workload's own tasks leave in existence, so that updates and deletes hit
 * those. It does not know how a task ended, as all overlays must meet the same ones.
 */
class LiveRecords
{
  public:
    /** \param initial how many there are at first; Task::item is the rank of one of those */
    LiveRecords(std::shared_ptr<const RecordSet> records, uint64_t initial)
        : m_records(std::move(records)),
          m_initial(initial)
    {
    }

    /**
     * Takes the next task. An update or a delete names an initial record, and may get another.
     * \param underWay so many of the latest tasks are taken not to have ended. Their new records
     *                 are hit only if no other is left, as a delete could overtake the insert.
     * \param popular whether an update is to keep its record for as long as that exists
     */
    void Aim(Task& task, UniformRandomVariable& random, uint64_t underWay, bool popular);

  private:
    struct Inserted
    {
        Record record;
        size_t item;
        uint64_t task; //!< how many came before its insert
    };

    std::shared_ptr<const RecordSet> m_records;
    uint64_t m_initial;
    uint64_t m_tasks{0};
    std::unordered_set<uint64_t> m_deleted; //!< of the initial ones
    std::deque<Inserted> m_recent;
    std::vector<Inserted> m_settled;
};

} // namespace ns3::overlay

#endif // OVERLAY_LIVE_RECORDS_H
