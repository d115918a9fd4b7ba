// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_RECORD_SET_H
#define OVERLAY_RECORD_SET_H

#include "ns3/overlay-types.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-peers
 * A sorted set of distinct records, such as those with which an overlay starts. Records are read by
 * rank, which is their index in the order, so a subclass can compute them instead of storing them.
 */
class RecordSet
{
  public:
    virtual ~RecordSet() = default;

    /**
     * Counts the records.
     * \return their number
     */
    virtual uint64_t GetSize() const = 0;

    /**
     * Reads a record.
     * \param rank below GetSize()
     * \return the record that has so many before it
     */
    virtual Record At(uint64_t rank) const = 0;

    /**
     * Reads the data that a record carries. Either all records of a set have a value, or none has.
     * \param rank below GetSize()
     * \return the value; by default it is empty
     */
    virtual std::string ValueAt([[maybe_unused]] uint64_t rank) const
    {
        return {};
    }

    /**
     * Finds a point of the order by binary search.
     * \param point any record, whether in the set or not
     * \return how many records lie before it
     */
    uint64_t Rank(const Record& point) const;

    /**
     * Copies a part of the set.
     * \param interval the part
     * \return its records, in order
     */
    std::vector<Record> Within(const Interval& interval) const;
};

/**
 * \ingroup overlay-peers
 * A RecordSet that is held in memory, without values.
 */
class RecordList : public RecordSet
{
  public:
    /**
     * Makes a set.
     * \param records in any order; repeats are dropped
     * \throws Error if one is END_RECORD
     */
    explicit RecordList(std::vector<Record> records = {});

    uint64_t GetSize() const override
    {
        return m_records.size();
    }

    Record At(uint64_t rank) const override
    {
        return m_records[rank];
    }

  private:
    std::vector<Record> m_records;
};

} // namespace ns3::overlay

#endif // OVERLAY_RECORD_SET_H
