// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-store.h"

#include "overlay-interval-set.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-key-space.h"
#include "ns3/simulator.h"

namespace ns3::overlay
{

void
Store::Load(const RecordSet& records, const Interval& interval)
{
    const std::vector<Record> part = records.Within(interval);
    m_records.Assign(part);
    if (part.empty() || records.ValueAt(0).empty())
    {
        return;
    }
    m_values.reserve(part.size());
    uint64_t rank = records.Rank(interval.begin);
    for (const Record& record : part)
    {
        m_values.emplace_hint(m_values.end(), record, records.ValueAt(rank++));
    }
}

void
Store::Apply(const Write& write)
{
    Stamp& stamp = m_stamps[write.record];
    if (!(stamp < write.stamp))
    {
        return;
    }
    stamp = write.stamp;
    m_records.Set(write.record, write.present);
    if (write.present && !write.value.empty())
    {
        m_values[write.record] = write.value;
    }
    else
    {
        m_values.erase(write.record);
    }
}

void
Store::Merge(const Snapshot& snapshot)
{
    // A record that has a stamp here is decided by the stamps alone. Mostly a snapshot repeats what
    // is here, and then the store need not be unpacked.
    std::vector<Record> added;
    std::copy_if(snapshot.records.begin(),
                 snapshot.records.end(),
                 std::back_inserter(added),
                 [this](const Record& record) {
                     return Count(Interval::OfRecord(record)) == 0 && !m_stamps.count(record);
                 });
    if (!added.empty())
    {
        std::vector<Record> merged = Read(EVERYTHING);
        merged.insert(merged.end(), added.begin(), added.end());
        std::inplace_merge(merged.begin(), merged.end() - added.size(), merged.end());
        m_records.Assign(merged);
    }
    std::vector<std::pair<Record, std::string>> values;
    for (const auto& [record, value] : snapshot.values)
    {
        if (!m_stamps.count(record))
        {
            values.emplace_back(record, value);
        }
    }
    m_values.insert(values.begin(), values.end());
    for (const Write& write : snapshot.writes)
    {
        Apply(write);
    }
    for (const Unrestored& wait : snapshot.unrestored)
    {
        if (!AnyOf(m_unrestored, [&wait](const Unrestored& known) {
                return known.interval == wait.interval && known.owner == wait.owner &&
                       known.until == wait.until;
            }))
        {
            m_unrestored.push_back(wait);
        }
    }
    for (const Unrestored& restored : snapshot.restored)
    {
        MarkRestored(restored);
    }
}

void
Store::MarkRestored(const Unrestored& restored)
{
    for (const Unrestored& wait : std::exchange(m_unrestored, {}))
    {
        const bool affected = wait.owner == restored.owner;
        for (const Interval& left :
             {affected ? Interval{FIRST_RECORD, restored.interval.begin} : EVERYTHING,
              affected ? Interval{restored.interval.end, END_RECORD} : Interval()})
        {
            if (wait.interval.Overlaps(left))
            {
                m_unrestored.push_back({wait.interval.Intersect(left), wait.owner, wait.until});
            }
        }
    }
}

void
Store::KeepOnly(const std::vector<Interval>& intervals)
{
    const auto isDropped = [&intervals](const Record& record) {
        return !AnyOf(intervals,
                      [&record](const Interval& interval) { return interval.Contains(record); });
    };
    // Mostly there is nothing to drop, which counting shows without unpacking the records.
    IntervalSet dropped(EVERYTHING);
    for (const Interval& interval : intervals)
    {
        dropped.Remove(interval);
    }
    if (AnyOf(dropped.Within(), [this](const Interval& interval) { return Count(interval) > 0; }))
    {
        std::vector<Record> kept = Read(EVERYTHING);
        EraseIf(kept, isDropped);
        m_records.Assign(kept);
        EraseIf(m_values, [&](const auto& each) { return isDropped(each.first); });
        m_values.shrink_to_fit();
    }
    for (auto it = m_stamps.begin(); it != m_stamps.end();)
    {
        it = isDropped(it->first) ? m_stamps.erase(it) : std::next(it);
    }
    EraseIf(m_unrestored, [&intervals](const Unrestored& wait) {
        return wait.until <= Simulator::Now() ||
               !AnyOf(intervals, [&wait](const Interval& interval) {
                   return interval.Overlaps(wait.interval);
               });
    });
}

Snapshot
Store::Pack(const Interval& interval) const
{
    Snapshot snapshot{interval, Read(interval), {}, GetUnrestored(interval), {}};
    for (auto it = m_stamps.lower_bound(interval.begin);
         it != m_stamps.end() && it->first < interval.end;
         ++it)
    {
        const auto value = m_values.find(it->first);
        snapshot.writes.push_back(
            {it->first,
             it->second,
             std::binary_search(snapshot.records.begin(), snapshot.records.end(), it->first),
             value == m_values.end() ? "" : value->second});
    }
    for (auto it = m_values.lower_bound(interval.begin);
         it != m_values.end() && it->first < interval.end;
         ++it)
    {
        if (!m_stamps.count(it->first))
        {
            snapshot.values.push_back({it->first, it->second});
        }
    }
    return snapshot;
}

Record
Store::CutAfter(const Interval& interval, size_t count) const
{
    const size_t next = m_records.Rank(interval.begin) + count;
    return CutBetween(m_records.At(next - 1), m_records.At(next));
}

void
Store::Prolong(const Time& until)
{
    for (Unrestored& wait : m_unrestored)
    {
        wait.until = wait.until > Simulator::Now() ? std::max(wait.until, until) : wait.until;
    }
}

std::vector<Unrestored>
Store::GetUnrestored(const Interval& interval) const
{
    std::vector<Unrestored> unrestored = Clip(m_unrestored, interval);
    EraseIf(unrestored, [](const Unrestored& wait) { return wait.until <= Simulator::Now(); });
    return unrestored;
}

std::vector<Record>
Store::Read(const Interval& interval) const
{
    return m_records.Within(interval);
}

void
Store::Select(const Interval& interval,
              const Filter& filter,
              std::vector<Record>& records,
              std::vector<std::string>& values) const
{
    for (auto it = m_values.lower_bound(interval.begin);
         it != m_values.end() && it->first < interval.end;
         ++it)
    {
        if (filter.Matches(it->second))
        {
            records.push_back(it->first);
            values.push_back(filter.Project(it->second));
        }
    }
    filter.Summarize(records, values);
}

size_t
Store::Count(const Interval& interval) const
{
    return interval.IsEmpty() ? 0 : m_records.Rank(interval.end) - m_records.Rank(interval.begin);
}

} // namespace ns3::overlay
