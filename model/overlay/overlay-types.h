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

/**
 * \ingroup overlay-peers
 * What records are ordered and searched by.
 */
using Key = uint64_t;

/**
 * \ingroup overlay-peers
 * What an overlay stores. Records are ordered by key and then by id, so that peers can divide the
 * records of one key between them. A Record also names a point in that order.
 */
struct Record
{
    Key key{0};     //!< what lookups and range queries search by
    uint64_t id{0}; //!< tells the records of one key apart

    /**
     * Compares by key, and then by id.
     * \param a a record
     * \param b another
     * \return whether a comes before b
     */
    friend bool operator<(const Record& a, const Record& b)
    {
        return std::tie(a.key, a.id) < std::tie(b.key, b.id);
    }

    /**
     * Compares keys and ids.
     * \param a a record
     * \param b another
     * \return whether both are equal
     */
    friend bool operator==(const Record& a, const Record& b)
    {
        return a.key == b.key && a.id == b.id;
    }

    /**
     * Compares keys and ids.
     * \param a a record
     * \param b another
     * \return whether either differs
     */
    friend bool operator!=(const Record& a, const Record& b)
    {
        return !(a == b);
    }

    /**
     * Compares by key, and then by id.
     * \param a a record
     * \param b another
     * \return whether a comes after b
     */
    friend bool operator>(const Record& a, const Record& b)
    {
        return b < a;
    }

    /**
     * Compares by key, and then by id.
     * \param a a record
     * \param b another
     * \return whether a does not come after b
     */
    friend bool operator<=(const Record& a, const Record& b)
    {
        return !(b < a);
    }

    /**
     * Compares by key, and then by id.
     * \param a a record
     * \param b another
     * \return whether a does not come before b
     */
    friend bool operator>=(const Record& a, const Record& b)
    {
        return !(a < b);
    }
};

/**
 * \ingroup overlay-peers
 * The beginning of the order.
 */
constexpr Record FIRST_RECORD{0, 0};

/**
 * \ingroup overlay-peers
 * The end of the order, and the only Record that cannot be stored.
 */
constexpr Record END_RECORD{UINT64_MAX, UINT64_MAX};

/**
 * \ingroup overlay-peers
 * A half-open stretch of the order of records, such as a peer's range or what a query asks for. It
 * never wraps round.
 */
struct Interval
{
    Record begin; //!< the first point inside
    Record end;   //!< the first point beyond

    /**
     * Covers a range of keys.
     * \param low the first key
     * \param high the last key, which is included
     * \return the interval of all records with such keys
     */
    static Interval OfKeys(Key low, Key high);

    /**
     * Covers one record.
     * \param record the record
     * \return the interval that holds nothing else
     */
    static Interval OfRecord(const Record& record);

    /**
     * Tests for emptiness.
     * \return whether the end is at or before the beginning
     */
    bool IsEmpty() const
    {
        return end <= begin;
    }

    /**
     * Tests a record.
     * \param record any record
     * \return whether it lies inside
     */
    bool Contains(const Record& record) const
    {
        return begin <= record && record < end;
    }

    /**
     * Intersects two intervals.
     * \param other any interval
     * \return the part that both share, which may be empty
     */
    Interval Intersect(const Interval& other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }

    /**
     * Subtracts an interval.
     * \param other what to take away
     * \return what is left, which may be empty; of two pieces, only the first
     */
    Interval Without(const Interval& other) const
    {
        if (!Overlaps(other))
        {
            return *this;
        }
        return begin < other.begin ? Interval{begin, other.begin} : Interval{other.end, end};
    }

    /**
     * Tests for a common part.
     * \param other any interval
     * \return whether some record lies in both
     */
    bool Overlaps(const Interval& other) const
    {
        return !Intersect(other).IsEmpty();
    }

    /**
     * Compares the bounds, so two empty intervals may differ.
     * \param a an interval
     * \param b another
     * \return whether both bounds are equal
     */
    friend bool operator==(const Interval& a, const Interval& b)
    {
        return a.begin == b.begin && a.end == b.end;
    }

    /**
     * Compares the bounds.
     * \param a an interval
     * \param b another
     * \return whether either bound differs
     */
    friend bool operator!=(const Interval& a, const Interval& b)
    {
        return !(a == b);
    }
};

/**
 * \ingroup overlay-peers
 * The whole order, which the peers' ranges divide between them.
 */
constexpr Interval EVERYTHING{FIRST_RECORD, END_RECORD};

/**
 * \ingroup overlay-peers
 * The kinds of operation whose results and costs are reported.
 */
enum class Operation : uint8_t
{
    LOOKUP,  //!< reads the records of one key
    RANGE,   //!< reads the records of a range of keys
    INSERT,  //!< stores records
    DELETE,  //!< removes records
    JOIN,    //!< a peer gets a place in the overlay
    LEAVE,   //!< a peer hands over its range and goes
    BALANCE, //!< an overloaded peer sheds records; peers start this by themselves
    SELECT,  //!< reads several intervals, and returns the values that pass a Filter
    UPDATE   //!< gives a record a new value, or stores some records and removes others
};

/**
 * \ingroup overlay-peers
 * Tests for a read by key. A select is not one.
 * \param operation the kind of operation
 * \return whether it is a lookup or a range query
 */
constexpr bool
IsRead(Operation operation)
{
    return operation == Operation::LOOKUP || operation == Operation::RANGE;
}

/**
 * \ingroup overlay-peers
 * Tests for a write.
 * \param operation the kind of operation
 * \return whether it is an insert, a delete or an update
 */
constexpr bool
IsWrite(Operation operation)
{
    return operation == Operation::INSERT || operation == Operation::DELETE ||
           operation == Operation::UPDATE;
}

/**
 * \ingroup overlay-peers
 * Tells operations on records from those that change who owns them.
 * \param operation the kind of operation
 * \return whether it is a read, a write or a select
 */
constexpr bool
IsData(Operation operation)
{
    return IsRead(operation) || IsWrite(operation) || operation == Operation::SELECT;
}

/**
 * \ingroup overlay-peers
 * The most bytes that one record's value may have: 1 MiB.
 */
constexpr uint32_t MAX_VALUE_BYTES = 1 << 20;

/**
 * \ingroup overlay-peers
 * One part of a write: it stores or deletes one record. A value is either a text, which a select
 * can filter, or has only a size. The latter fills messages as a text would, but no peer's memory.
 */
struct Change
{
    Record record;       //!< the record to store or delete
    bool present{true};  //!< false deletes the record
    std::string value{}; //!< the text that the record carries, if any
    uint32_t size{0};    //!< the bytes of a value that has no text
};

/**
 * \ingroup overlay-peers
 * The three ways in which an operation can end.
 */
enum class Status : uint8_t
{
    OK,      //!< every part was answered
    PARTIAL, //!< Result::missing says which part went unanswered
    FAILED,  //!< Result::reason says why; a failed write may still take effect
};

/**
 * \ingroup overlay-peers
 * What a read or a write does when the owner of its records cannot serve it under the guarantee.
 */
enum class Consistency : uint8_t
{
    STRICT,    //!< it waits for the repair
    AVAILABLE, //!< it uses the peers that can be reached, and its result is not confirmed
};

/**
 * \ingroup overlay-peers
 * Names an operation, uniquely within an overlay. Each message carries the id of the operation that
 * caused it, so that its cost can be charged to that operation.
 */
using OperationId = uint64_t;

/**
 * \ingroup overlay-peers
 * The id carried by messages that belong to no operation, such as heartbeats.
 */
constexpr OperationId MAINTENANCE = 0;

/**
 * \ingroup overlay-peers
 * How an operation ended, as the peer that began it saw it.
 */
struct Result
{
    OperationId id{0};                      //!< as returned by the call that began it
    Operation operation{Operation::LOOKUP}; //!< its kind
    Interval interval;                      //!< spans all that was asked for or written
    std::vector<Interval> parts;            //!< the intervals that a select asked for
    std::vector<Change> changes;            //!< the changes that a write asked for
    Status status{Status::FAILED};          //!< whether it succeeded
    std::vector<Record> records;            //!< the answer to a read, in order
    std::vector<std::string> values;        //!< after a select, one for each record
    std::vector<Interval> missing;          //!< the parts for which no answer came
    std::string reason;                     //!< why it failed, in words
    uint32_t hops{0};       //!< forwards on the longest path of the request, without the reply
    Time start;             //!< when it began, by the simulator's clock
    Time latency;           //!< how long it took
    bool originGone{false}; //!< the operation did not end ok because its own peer crashed or left
    bool interim{false};    //!< it ends only one round of a select, and so is not traced
    Consistency consistency{Consistency::STRICT}; //!< what a read or a write asked for
    /**
     * Whether the guarantee covers all that was read or written. It never does on a hashed overlay
     * or under native maintenance.
     */
    bool confirmed{false};

    /**
     * For each record, the id of the write whose value it has, or 0 for an initial value. It is
     * empty if all values are initial.
     */
    std::vector<OperationId> versions;
    /** For each record, the bytes of its value that has no text. It is empty if all have none. */
    std::vector<uint32_t> sizes;
    /**
     * The logical time by which a write is ordered: at first that of its beginning, and a later one
     * if an owner has asked for that.
     */
    Time stamp;
};

/**
 * \ingroup overlay-peers
 * Receives an operation's result. It is called exactly once, and never from inside the call that
 * began the operation.
 */
using Completion = std::function<void(const Result&)>;

/**
 * \ingroup overlay-peers
 * Prints a record as "key/id".
 * \param os the stream
 * \param record the record
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, const Record& record);

/**
 * \ingroup overlay-peers
 * Prints an interval as "[begin, end)".
 * \param os the stream
 * \param interval the interval
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, const Interval& interval);

/**
 * \ingroup overlay-peers
 * Prints a kind of operation in lower case, as in the result files.
 * \param os the stream
 * \param operation the kind
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, Operation operation);

/**
 * \ingroup overlay-peers
 * Prints "ok", "partial" or "failed".
 * \param os the stream
 * \param status the status
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, Status status);

} // namespace ns3::overlay

#endif // OVERLAY_TYPES_H
