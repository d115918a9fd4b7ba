// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_VERSION_H
#define OVERLAY_VERSION_H

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

// A claim that gains records is stamped with the time, and any other change adds one. So the
// owners of a record have rising versions, and an evicted peer cannot outbid its successor.

constexpr uint64_t FIRST_VERSION = 1;
constexpr uint64_t VERSIONS_PER_STEP = 256;

inline uint64_t
VersionOfTime(const Time& time)
{
    return (time.GetTimeStep() + 1) * VERSIONS_PER_STEP;
}

inline Time
TimeOfVersion(uint64_t version)
{
    return TimeStep(version / VERSIONS_PER_STEP);
}

/** Whether one claim takes records from another. */
inline bool
Supersedes(const Link& newer, const Link& older)
{
    return std::tie(newer.version, newer.peer) > std::tie(older.version, older.peer) &&
           newer.range.Overlaps(older.range);
}

/** The part of a range on one side of a cut. */
inline Interval
PartBeyond(const Interval& range, Side side, const Record& cut)
{
    return side == LEFT ? Interval{range.begin, cut} : Interval{cut, range.end};
}

} // namespace ns3::overlay

#endif // OVERLAY_VERSION_H
