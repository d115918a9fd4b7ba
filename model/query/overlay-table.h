// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TABLE_H
#define OVERLAY_TABLE_H

#include "ns3/overlay-application.h"
#include "ns3/overlay-grouping.h"
#include "ns3/overlay-record-set.h"

namespace ns3
{

namespace overlay
{
class Index;
}

/**
 * Stores rows in any overlay, once for each index, and answers queries on them. It holds no rows:
 * it is the constant configuration that all peers share, and any peer can carry out its operations.
 */
class OverlayTable
{
  public:
    static constexpr size_t MAX_INDEXES = 255;
    static constexpr size_t MAX_GROUP = 8;

    /** Is given the rows that were found, with NULL for the attributes that were not asked for. */
    using RowsCallback =
        std::function<void(const overlay::Result&, const std::vector<overlay::Row>&)>;

    /**
     * \param sample typical rows, by which the load is evened out; answers do not depend on it
     * \throws overlay::Error if the grouping is empty or beyond the limits
     */
    OverlayTable(overlay::Schema schema,
                 const overlay::Grouping& grouping,
                 const std::vector<overlay::Row>& sample);
    ~OverlayTable();
    OverlayTable(const OverlayTable&) = delete;
    OverlayTable& operator=(const OverlayTable&) = delete;

    const overlay::Schema& GetSchema() const
    {
        return m_schema;
    }

    /** The value for the overlay's MaxKey attribute. */
    overlay::Key GetMaxKey() const;

    /**
     * The records of some rows, for OverlayHelper::SetRecords.
     * \throws overlay::Error if an id repeats
     */
    std::shared_ptr<const overlay::RecordSet> Load(const std::vector<overlay::Row>& rows) const;

    /** Adds a row whose id is new. Repeating this changes nothing. */
    overlay::OperationId Insert(OverlayApplication& peer,
                                const overlay::Row& row,
                                overlay::Completion done = {}) const;

    /** \param row as it was stored, as that says where its records are */
    overlay::OperationId Delete(OverlayApplication& peer,
                                const overlay::Row& row,
                                overlay::Completion done = {}) const;

    /** Replaces a row. A query that overlaps this may see the old row, the new one, or neither. */
    overlay::OperationId Update(OverlayApplication& peer,
                                const overlay::Row& before,
                                const overlay::Row& after,
                                overlay::Completion done = {}) const;

    overlay::OperationId Select(OverlayApplication& peer,
                                const overlay::Query& query,
                                RowsCallback done) const;

    /** Where a row is stored: a record in each index. */
    std::vector<overlay::Record> RecordsOf(const overlay::Row& row) const;

  private:
    std::string ValueOf(const overlay::Row& row) const;
    std::vector<overlay::Change> ChangesOf(const overlay::Row& row, bool present) const;
    overlay::Filter FilterOf(const overlay::Query& query) const;

    /** The intervals to read, from the index that takes the fewest messages. */
    std::vector<overlay::Interval> Plan(const overlay::Filter& filter,
                                        const overlay::Interval& ownRange) const;

    overlay::Schema m_schema;
    std::vector<overlay::Index> m_indexes;
};

} // namespace ns3

#endif // OVERLAY_TABLE_H
