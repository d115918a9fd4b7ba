// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_KEY_SPACE_H
#define OVERLAY_KEY_SPACE_H

#include "ns3/overlay-types.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * A record as one 128-bit number, for computing distances and midpoints in the order of records.
 */
using Point = __uint128_t;

/**
 * \ingroup overlay-toolkit
 * Turns a record into a number.
 * \param record any record
 * \return its key in the upper 64 bits, and its id in the lower
 */
inline Point
ToPoint(const Record& record)
{
    return Point{record.key} << 64 | record.id;
}

/**
 * \ingroup overlay-toolkit
 * The inverse of ToPoint().
 * \param point any number
 * \return the record at that point
 */
inline Record
ToRecord(Point point)
{
    return {static_cast<Key>(point >> 64), static_cast<uint64_t>(point)};
}

/**
 * \ingroup overlay-toolkit
 * Measures an interval.
 * \param interval any interval
 * \return how many records could lie in it; each key counts 2^64
 */
inline Point
Width(const Interval& interval)
{
    return interval.IsEmpty() ? 0 : ToPoint(interval.end) - ToPoint(interval.begin);
}

/**
 * \ingroup overlay-toolkit
 * Measures how far a record lies outside an interval, without wrapping round.
 * \param interval a nonempty interval, such as a peer's range
 * \param record any record
 * \return the distance to the interval's nearest point, which is 0 if it contains the record
 */
inline Point
Distance(const Interval& interval, const Record& record)
{
    if (record < interval.begin)
    {
        return ToPoint(interval.begin) - ToPoint(record);
    }
    return record < interval.end ? 0 : ToPoint(record) - ToPoint(interval.end) + 1;
}

/**
 * \ingroup overlay-toolkit
 * Cuts an interval into equally wide parts. If a part is at least one key wide, the cut is rounded
 * down so that all records of a key stay on one side.
 * \param interval what to cut
 * \param part which part, counted from 0
 * \param parts how many parts there are
 * \return where that part begins
 */
inline Record
EvenCut(const Interval& interval, uint64_t part, uint64_t parts)
{
    const Point step = Width(interval) / parts;
    const Record cut = ToRecord(ToPoint(interval.begin) + step * part);
    // Between keys where there is room, so that a lookup needs only one peer.
    return part > 0 && step >> 64 ? Record{cut.key, 0} : cut;
}

/**
 * \ingroup overlay-toolkit
 * Places a border between two consecutive records. If their keys differ, all records of a key stay
 * on one side, so that a lookup needs only one peer.
 * \param before the last record on the left
 * \param after the first record on the right
 * \return where the right side begins
 */
inline Record
CutBetween(const Record& before, const Record& after)
{
    return before.key < after.key ? Record{after.key, 0} : after;
}

/**
 * \ingroup overlay-toolkit
 * Trims an interval to the keys that are in use. The last peer's range reaches to the end of the
 * order, so cutting it evenly would give parts in which no record ever lies.
 * \param interval what to trim
 * \param maxKey the largest key to expect
 * \param parts how many parts the caller will cut
 * \return the interval up to maxKey, or all of it if that would be too narrow for the parts
 */
inline Interval
Populated(const Interval& interval, Key maxKey, uint64_t parts)
{
    const Interval populated = interval.Intersect(Interval::OfKeys(0, maxKey));
    return Width(populated) >= parts ? populated : interval;
}

} // namespace ns3::overlay

#endif // OVERLAY_KEY_SPACE_H
