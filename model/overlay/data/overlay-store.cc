// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-store.h"

#include "overlay-algorithm.h"
#include "overlay-key-space.h"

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
Store::Merge(const Parcel& parcel)
{
    if (!parcel.records.empty())
    {
        std::vector<Record> merged = Read(EVERYTHING);
        // A record that has a stamp here is decided by the stamps alone.
        std::copy_if(parcel.records.begin(),
                     parcel.records.end(),
                     std::back_inserter(merged),
                     [this](const Record& record) { return !m_stamps.count(record); });
        std::inplace_merge(merged.begin(), merged.begin() + m_records.GetSize(), merged.end());
        merged.erase(std::unique(merged.begin(), merged.end()), merged.end());
        m_records.Assign(merged);
    }
    std::vector<std::pair<Record, std::string>> values;
    for (const auto& [record, value] : parcel.values)
    {
        if (!m_stamps.count(record))
        {
            values.emplace_back(record, value);
        }
    }
    m_values.insert(values.begin(), values.end());
    for (const Write& write : parcel.writes)
    {
        Apply(write);
    }
    for (const Doubt& doubt : parcel.doubts)
    {
        if (!AnyOf(m_doubts, [&doubt](const Doubt& known) {
                return known.interval == doubt.interval && known.owner == doubt.owner &&
                       known.until == doubt.until;
            }))
        {
            m_doubts.push_back(doubt);
        }
    }
    for (const Doubt& settled : parcel.settled)
    {
        Settle(settled);
    }
}

void
Store::Settle(const Doubt& settled)
{
    for (const Doubt& doubt : std::exchange(m_doubts, {}))
    {
        const bool affected = doubt.owner == settled.owner;
        for (const Interval& left :
             {affected ? Interval{FIRST_RECORD, settled.interval.begin} : EVERYTHING,
              affected ? Interval{settled.interval.end, END_RECORD} : Interval()})
        {
            if (doubt.interval.Overlaps(left))
            {
                m_doubts.push_back({doubt.interval.Intersect(left), doubt.owner, doubt.until});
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
    if (std::vector<Record> kept = Read(EVERYTHING); EraseIf(kept, isDropped))
    {
        m_records.Assign(kept);
        EraseIf(m_values, [&](const auto& each) { return isDropped(each.first); });
        m_values.shrink_to_fit();
    }
    for (auto it = m_stamps.begin(); it != m_stamps.end();)
    {
        it = isDropped(it->first) ? m_stamps.erase(it) : std::next(it);
    }
    EraseIf(m_doubts, [&intervals](const Doubt& doubt) {
        return doubt.until <= Simulator::Now() ||
               !AnyOf(intervals, [&doubt](const Interval& interval) {
                   return interval.Overlaps(doubt.interval);
               });
    });
}

Parcel
Store::Pack(const Interval& interval) const
{
    Parcel parcel{interval, Read(interval), {}, GetDoubts(interval), {}};
    for (auto it = m_stamps.lower_bound(interval.begin);
         it != m_stamps.end() && it->first < interval.end;
         ++it)
    {
        const auto value = m_values.find(it->first);
        parcel.writes.push_back(
            {it->first,
             it->second,
             std::binary_search(parcel.records.begin(), parcel.records.end(), it->first),
             value == m_values.end() ? "" : value->second});
    }
    for (auto it = m_values.lower_bound(interval.begin);
         it != m_values.end() && it->first < interval.end;
         ++it)
    {
        if (!m_stamps.count(it->first))
        {
            parcel.values.push_back({it->first, it->second});
        }
    }
    return parcel;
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
    for (Doubt& doubt : m_doubts)
    {
        doubt.until = doubt.until > Simulator::Now() ? std::max(doubt.until, until) : doubt.until;
    }
}

std::vector<Doubt>
Store::GetDoubts(const Interval& interval) const
{
    std::vector<Doubt> doubts = Clip(m_doubts, interval);
    EraseIf(doubts, [](const Doubt& doubt) { return doubt.until <= Simulator::Now(); });
    return doubts;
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
}

size_t
Store::Count(const Interval& interval) const
{
    return interval.IsEmpty() ? 0 : m_records.Rank(interval.end) - m_records.Rank(interval.begin);
}

} // namespace ns3::overlay
