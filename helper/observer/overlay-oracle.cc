// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-oracle.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/simulator.h"

#include <boost/icl/interval_map.hpp>
#include <boost/icl/right_open_interval.hpp>

namespace ns3::overlay
{

using Span = boost::icl::right_open_interval<Record>;

/** The last time step, plus one, at which each interval was destroyed. */
struct Oracle::Destruction
{
    boost::icl::interval_map<Record,
                             int64_t,
                             boost::icl::partial_absorber,
                             std::less,
                             boost::icl::inplace_max,
                             boost::icl::inter_section,
                             Span>
        times;
};

static std::string
Blame(const Record& record, bool returned)
{
    return Concat("record ", record, returned ? " should not be there" : " is missing");
}

Oracle::Oracle(std::shared_ptr<const RecordSet> initial)
    : m_initial(std::move(initial)),
      m_destruction(std::make_unique<Destruction>())
{
}

Oracle::~Oracle() = default;

void
Oracle::OnDestroyed(const Interval& interval, const Time& time)
{
    m_destruction->times.add({Span(interval.begin, interval.end), time.GetTimeStep() + 1});
}

bool
Oracle::IsDestroyed(const Interval& interval) const
{
    return !interval.IsEmpty() && m_destruction->times.find(Span(interval.begin, interval.end)) !=
                                      m_destruction->times.end();
}

bool
Oracle::IsAnswerable(const Result& result) const
{
    if (IsRead(result.operation))
    {
        return !IsDestroyed(result.interval);
    }
    return !AnyOf(result.parts, [this](const Interval& part) { return IsDestroyed(part); }) &&
           !AnyOf(result.changes, [this](const Change& change) {
               return IsDestroyed(Interval::OfRecord(change.record));
           });
}

std::vector<Interval>
Oracle::GetDestroyed() const
{
    std::vector<Interval> intervals;
    for (const auto& [span, time] : m_destruction->times)
    {
        intervals.push_back({span.lower(), span.upper()});
    }
    return intervals;
}

Time
Oracle::DestroyedAt(const Record& record) const
{
    const auto it = m_destruction->times.find(Span(record, Interval::OfRecord(record).end));
    return Time(it == m_destruction->times.end() ? -1 : it->second - 1);
}

std::vector<Record>
Oracle::Expected(const Interval& interval) const
{
    std::vector<Record> records = m_initial->Within(interval);
    EraseIf(records, [this](const Record& record) { return m_writes.count(record); });
    for (auto it = m_writes.lower_bound(interval.begin);
         it != m_writes.end() && it->first < interval.end;
         ++it)
    {
        if (!StatesSince(it->first, Time::Max(), Time(-1)).absent)
        {
            records.push_back(it->first);
        }
    }
    return records;
}

bool
Oracle::IsCertain(const Record& record, bool present) const
{
    const Possible possible = StatesSince(record, Time::Max(), DestroyedAt(record));
    return present ? !possible.absent : !possible.present;
}

void
Oracle::OnWriteBegin(const Result& write)
{
    for (const Change& change : write.changes)
    {
        m_writes[change.record].push_back({write.id, change.present, write.start, Time::Max()});
    }
}

void
Oracle::OnWriteEnd(const Result& write)
{
    for (const Change& change : write.changes)
    {
        for (Entry& entry : m_writes[change.record])
        {
            if (entry.id == write.id && write.status == Status::OK)
            {
                entry.acknowledged = write.start + write.latency;
            }
        }
    }
}

Oracle::Possible
Oracle::StatesSince(const Record& record, const Time& start, const Time& destroyed) const
{
    static const std::vector<Entry> none;
    const auto written = m_writes.find(record);
    const std::vector<Entry>& history = written == m_writes.end() ? none : written->second;
    const Entry* settled = nullptr;
    for (const Entry& entry : history)
    {
        if (entry.acknowledged < start && entry.began > destroyed)
        {
            settled = &entry;
        }
    }
    const uint64_t rank = settled ? 0 : m_initial->Rank(record);
    const bool present =
        settled ? settled->present : rank < m_initial->GetSize() && m_initial->At(rank) == record;
    Possible possible{present, !present || (!settled && !destroyed.IsStrictlyNegative())};
    for (const Entry& entry : history)
    {
        if (!settled || entry.began >= settled->began)
        {
            (entry.present ? possible.present : possible.absent) = true;
        }
    }
    return possible;
}

std::string
Oracle::Check(const Result& read) const
{
    const auto& records = read.records;
    if (std::adjacent_find(records.begin(), records.end(), std::greater_equal<>()) != records.end())
    {
        return "records are repeated or out of order";
    }
    if (!records.empty() &&
        !(read.interval.Contains(records.front()) && read.interval.Contains(records.back())))
    {
        return "records lie outside the query";
    }
    if (read.status == Status::OK)
    {
        return CheckPart(read, read.interval);
    }
    Record from = read.interval.begin;
    for (const Interval& missing : read.missing)
    {
        if (std::string fault = CheckPart(read, {from, missing.begin}); !fault.empty())
        {
            return fault;
        }
        from = missing.end;
    }
    return CheckPart(read, {from, read.interval.end});
}

std::vector<Record>
Oracle::FindDepartures(const Result& result, const std::vector<Record>* matches) const
{
    std::vector<Record> records = matches ? *matches : m_initial->Within(result.interval);
    for (auto it = m_writes.lower_bound(result.interval.begin);
         !matches && it != m_writes.end() && it->first < result.interval.end;
         ++it)
    {
        records.push_back(it->first);
    }
    EraseIf(records, [&](const Record& record) {
        const bool returned =
            std::binary_search(result.records.begin(), result.records.end(), record);
        if (!matches && !m_writes.count(record))
        {
            return returned;
        }
        const Possible possible = StatesSince(record, result.start, Time(-1));
        return returned ? possible.present : possible.absent;
    });
    return records;
}

bool
Oracle::KeepStored(std::vector<Record>& records, const Time& start) const
{
    bool certain = true;
    EraseIf(records, [&](const Record& record) {
        const Possible possible = StatesSince(record, start, Time(-1));
        certain = certain && possible.present != possible.absent;
        return possible.absent;
    });
    return certain;
}

std::string
Oracle::CheckSelect(const Result& select, std::vector<Record> matches) const
{
    std::sort(matches.begin(), matches.end());
    if (!std::includes(matches.begin(),
                       matches.end(),
                       select.records.begin(),
                       select.records.end()))
    {
        return "records are repeated or do not meet the conditions";
    }
    for (const Record& record : matches)
    {
        const bool returned =
            std::binary_search(select.records.begin(), select.records.end(), record);
        const bool excused = AnyOf(select.missing, [&record](const Interval& part) {
            return part.Contains(record);
        });
        const Possible possible = StatesSince(record, select.start, DestroyedAt(record));
        if (returned ? !possible.present : !possible.absent && !excused)
        {
            return Blame(record, returned);
        }
    }
    return "";
}

std::string
Oracle::CheckPart(const Result& read, const Interval& part) const
{
    if (part.IsEmpty())
    {
        return "";
    }
    const auto first = std::lower_bound(read.records.begin(), read.records.end(), part.begin);
    const auto last = std::lower_bound(first, read.records.end(), part.end);
    const std::vector<Record> initial = m_initial->Within(part);
    std::vector<Record> changed;
    std::set_symmetric_difference(first,
                                  last,
                                  initial.begin(),
                                  initial.end(),
                                  std::back_inserter(changed));
    for (auto it = m_writes.lower_bound(part.begin); it != m_writes.end() && it->first < part.end;
         ++it)
    {
        changed.push_back(it->first);
    }

    for (const Record& record : changed)
    {
        const bool returned = std::binary_search(first, last, record);
        const Time destroyed = DestroyedAt(record);
        if (!returned && !destroyed.IsStrictlyNegative() && !m_writes.count(record))
        {
            continue;
        }
        const Possible possible = StatesSince(record, read.start, destroyed);
        if (returned ? !possible.present : !possible.absent)
        {
            return Blame(record, returned);
        }
    }
    return "";
}

} // namespace ns3::overlay
