// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RANKED_H
#define OVERLAY_RANKED_H

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-types.h"

namespace ns3::overlay
{

// Searches in anything that has GetSize and At, and whose records are in order.

/** How many records lie before a point. */
template <class Records>
size_t
RankIn(const Records& records, const Record& point)
{
    return PartitionPoint(records.GetSize(), [&](size_t rank) { return records.At(rank) < point; });
}

template <class Records>
std::vector<Record>
CopyWithin(const Records& records, const Interval& interval)
{
    const size_t first = RankIn(records, interval.begin);
    std::vector<Record> part(std::max(first, RankIn(records, interval.end)) - first);
    for (size_t i = 0; i < part.size(); ++i)
    {
        part[i] = records.At(first + i);
    }
    return part;
}

} // namespace ns3::overlay

#endif // OVERLAY_RANKED_H
