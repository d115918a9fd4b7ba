// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TYPES_H
#define OVERLAY_TYPES_H

#include "ns3/nstime.h"

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <string>
#include <tuple>
#include <vector>

namespace ns3::overlay
{

using Key = uint64_t;

/**
 * What an overlay stores. Records are ordered by key and then by id, so that peers can divide the
 * records of one key between them. A Record also names a point in that order.
 */
struct Record
{
    Key key{0};
    uint64_t id{0};

    friend bool operator<(const Record& a, const Record& b)
    {
        return std::tie(a.key, a.id) < std::tie(b.key, b.id);
    }

    friend bool operator==(const Record& a, const Record& b)
    {
        return a.key == b.key && a.id == b.id;
    }

    friend bool operator!=(const Record& a, const Record& b)
    {
        return !(a == b);
    }

    friend bool operator>(const Record& a, const Record& b)
    {
        return b < a;
    }

    friend bool operator<=(const Record& a, const Record& b)
    {
        return !(b < a);
    }

    friend bool operator>=(const Record& a, const Record& b)
    {
        return !(a < b);
    }
};

constexpr Record FIRST_RECORD{0, 0};
/** The end of the order, and the only Record that cannot be stored. */
constexpr Record END_RECORD{UINT64_MAX, UINT64_MAX};

/** The records from begin up to, but without, end. */
struct Interval
{
    Record begin;
    Record end;

    /** All records whose key lies from low to high, both included. */
    static Interval OfKeys(Key low, Key high);
    static Interval OfRecord(const Record& record);

    bool IsEmpty() const
    {
        return end <= begin;
    }

    bool Contains(const Record& record) const
    {
        return begin <= record && record < end;
    }

    Interval Intersect(const Interval& other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }

    /** What another interval leaves of this one; of two pieces, the first. */
    Interval Without(const Interval& other) const
    {
        if (!Overlaps(other))
        {
            return *this;
        }
        return begin < other.begin ? Interval{begin, other.begin} : Interval{other.end, end};
    }

    bool Overlaps(const Interval& other) const
    {
        return !Intersect(other).IsEmpty();
    }

    friend bool operator==(const Interval& a, const Interval& b)
    {
        return a.begin == b.begin && a.end == b.end;
    }

    friend bool operator!=(const Interval& a, const Interval& b)
    {
        return !(a == b);
    }
};

constexpr Interval EVERYTHING{FIRST_RECORD, END_RECORD};

enum class Operation : uint8_t
{
    LOOKUP,
    RANGE,
    INSERT,
    DELETE,
    JOIN,
    LEAVE,
    BALANCE,
    SELECT,
    UPDATE
};

constexpr bool
IsRead(Operation operation)
{
    return operation == Operation::LOOKUP || operation == Operation::RANGE;
}

constexpr bool
IsWrite(Operation operation)
{
    return operation == Operation::INSERT || operation == Operation::DELETE ||
           operation == Operation::UPDATE;
}

/** Whether an operation reads or writes records, rather than changing who owns them. */
constexpr bool
IsData(Operation operation)
{
    return IsRead(operation) || IsWrite(operation) || operation == Operation::SELECT;
}

/** One part of a write. */
struct Change
{
    Record record;
    bool present{true};  //!< false deletes the record
    std::string value{}; //!< what the record carries, if anything
};

enum class Status : uint8_t
{
    OK,
    PARTIAL, //!< Result::missing says which part went unanswered
    FAILED,  //!< Result::reason says why; a failed write may still take effect
};

/** Unique within an overlay. Each message carries the id of the operation that caused it. */
using OperationId = uint64_t;
/** The cause of messages that belong to no operation. */
constexpr OperationId MAINTENANCE = 0;

/** How an operation ended. */
struct Result
{
    OperationId id{0};
    Operation operation{Operation::LOOKUP};
    Interval interval;           //!< what was asked for or written, from its first part to its last
    std::vector<Interval> parts; //!< those of a select
    std::vector<Change> changes; //!< those of a write
    Status status{Status::FAILED};
    std::vector<Record> records;     //!< the answer to a read, in order
    std::vector<std::string> values; //!< after a select, one for each record
    std::vector<Interval> missing;
    std::string reason;
    uint32_t hops{0}; //!< forwards on the longest path of the request, without the reply
    Time start;
    Time latency;
    bool originGone{false}; //!< the operation did not end ok because its own peer crashed or left
};

/** Called exactly once, and never from inside the call that began the operation. */
using Completion = std::function<void(const Result&)>;

std::ostream& operator<<(std::ostream& os, const Record& record);
std::ostream& operator<<(std::ostream& os, const Interval& interval);
std::ostream& operator<<(std::ostream& os, Operation operation);
std::ostream& operator<<(std::ostream& os, Status status);

} // namespace ns3::overlay

#endif // OVERLAY_TYPES_H
