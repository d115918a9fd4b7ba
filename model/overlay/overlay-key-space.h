// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_KEY_SPACE_H
#define OVERLAY_KEY_SPACE_H

#include "ns3/overlay-types.h"

namespace ns3::overlay
{

/** A record as one number, for arithmetic on the order. */
using Point = __uint128_t;

inline Point
ToPoint(const Record& record)
{
    return Point{record.key} << 64 | record.id;
}

inline Record
ToRecord(Point point)
{
    return {static_cast<Key>(point >> 64), static_cast<uint64_t>(point)};
}

inline Point
Width(const Interval& interval)
{
    return interval.IsEmpty() ? 0 : ToPoint(interval.end) - ToPoint(interval.begin);
}

/** How far a record lies outside an interval. */
inline Point
Distance(const Interval& interval, const Record& record)
{
    if (record < interval.begin)
    {
        return ToPoint(interval.begin) - ToPoint(record);
    }
    return record < interval.end ? 0 : ToPoint(record) - ToPoint(interval.end) + 1;
}

/** Where part number `part` begins, when an interval is cut into equally wide parts. */
inline Record
EvenCut(const Interval& interval, uint64_t part, uint64_t parts)
{
    const Point step = Width(interval) / parts;
    const Record cut = ToRecord(ToPoint(interval.begin) + step * part);
    // Between keys where there is room, so that a lookup needs only one peer.
    return part > 0 && step >> 64 ? Record{cut.key, 0} : cut;
}

/** A border between two consecutive records that keeps a key on one side if it can. */
inline Record
CutBetween(const Record& before, const Record& after)
{
    return before.key < after.key ? Record{after.key, 0} : after;
}

/** The part of an interval where keys are expected, if that can be cut into so many parts. */
inline Interval
Populated(const Interval& interval, Key maxKey, uint64_t parts)
{
    const Interval populated = interval.Intersect(Interval::OfKeys(0, maxKey));
    return Width(populated) >= parts ? populated : interval;
}

} // namespace ns3::overlay

#endif // OVERLAY_KEY_SPACE_H
