// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-snapshot.h"

#include <algorithm>

namespace ns3::overlay
{

size_t
Snapshot::CountRecords() const
{
    size_t count = records.size();
    auto record = records.begin();
    for (const Write& write : writes)
    {
        while (record != records.end() && *record < write.record)
        {
            ++record;
        }
        count += record == records.end() || *record != write.record;
    }
    return count;
}

Snapshot
Snapshot::Slice(const Interval& part) const
{
    const auto first = std::lower_bound(records.begin(), records.end(), part.begin);
    Snapshot slice{part,
                   {first, std::lower_bound(first, records.end(), part.end)},
                   {},
                   Clip(unrestored, part),
                   Clip(restored, part)};
    std::copy_if(writes.begin(),
                 writes.end(),
                 std::back_inserter(slice.writes),
                 [&part](const Write& write) { return part.Contains(write.record); });
    std::copy_if(values.begin(),
                 values.end(),
                 std::back_inserter(slice.values),
                 [&part](const Valued& each) { return part.Contains(each.record); });
    if (sizes.size() == records.size())
    {
        slice.sizes.resize(slice.records.size());
        std::copy_n(sizes.begin() + (first - records.begin()),
                    slice.sizes.size(),
                    slice.sizes.begin());
    }
    return slice;
}

size_t
Snapshot::CountBytes() const
{
    size_t bytes = std::accumulate(sizes.begin(), sizes.end(), records.size() * sizeof(Record));
    for (const Write& write : writes)
    {
        bytes += sizeof(Record) + sizeof(Stamp) + write.value.size() + write.size;
    }
    for (const Valued& valued : values)
    {
        bytes += sizeof(Record) + valued.value.size();
    }
    return bytes;
}

std::vector<Unrestored>
Clip(const std::vector<Unrestored>& unrestored, const Interval& interval)
{
    std::vector<Unrestored> clipped;
    for (const Unrestored& wait : unrestored)
    {
        if (wait.interval.Overlaps(interval))
        {
            clipped.push_back(
                {wait.interval.Intersect(interval), wait.owner, wait.left, wait.excused});
        }
    }
    return clipped;
}

} // namespace ns3::overlay
