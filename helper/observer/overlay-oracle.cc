// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-oracle.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-findings.h"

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

static Oracle::State
StateIn(const Result& read, const Record& record)
{
    const auto place = std::lower_bound(read.records.begin(), read.records.end(), record);
    return place == read.records.end() || *place != record
               ? std::nullopt
               : std::optional(EntryOf(read.versions, place - read.records.begin()));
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
    if (m_usersView)
    {
        m_usersView->OnDestroyed(interval, time);
    }
}

void
Oracle::OnHintLost(const Record& record, const Time& time)
{
    PartUsersView().OnDestroyed(Interval::OfRecord(record), time);
}

Oracle&
Oracle::PartUsersView()
{
    if (!m_usersView)
    {
        m_usersView = std::make_unique<Oracle>(m_initial);
        m_usersView->m_writes = m_writes;
        m_usersView->m_reads = m_reads;
        m_usersView->m_writing = m_writing;
        *m_usersView->m_destruction = *m_destruction;
        m_usersView->m_memory = m_memory;
    }
    return *m_usersView;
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
        if (!IsCurrent(it->first, std::nullopt, Time::Max()))
        {
            records.push_back(it->first);
        }
    }
    return records;
}

void
Oracle::OnBegin(const Result& operation)
{
    if (IsRead(operation.operation) || operation.operation == Operation::SELECT)
    {
        m_reads.insert(operation.start);
    }
    if (!operation.changes.empty())
    {
        m_writing.insert(operation.start);
    }
    for (const Change& change : operation.changes)
    {
        m_writes[change.record].OnBegin(operation.id, change.present, operation.start);
    }
    if (m_usersView)
    {
        m_usersView->OnBegin(operation);
    }
}

void
Oracle::ExpectStaleReads()
{
    m_memory = Minutes(30);
    if (m_usersView)
    {
        m_usersView->ExpectStaleReads();
    }
}

Time
Oracle::MeasureStaleness(const Result& read, const std::vector<Record>& departures) const
{
    Time outdated = read.start;
    for (const Record& record : departures)
    {
        const History& history = HistoryOf(record);
        const State state = StateIn(read, record);
        outdated = std::min(
            outdated,
            history.GetSuperseded(state ? history.GetLimit(*state) : history.GetLatest(false)));
    }
    return read.start - outdated;
}

void
Oracle::OnEnd(const Result& operation, bool guaranteed, const Time& straggling)
{
    if (m_usersView ||
        (!guaranteed && operation.status == Status::OK && !operation.changes.empty()))
    {
        PartUsersView().OnEnd(operation, true, straggling);
    }
    if (const auto read = m_reads.find(operation.start);
        read != m_reads.end() &&
        (IsRead(operation.operation) || operation.operation == Operation::SELECT))
    {
        m_reads.erase(read);
    }
    if (const auto write = m_writing.find(operation.start);
        write != m_writing.end() && !operation.changes.empty())
    {
        m_writing.erase(write);
    }
    const bool binding = operation.status == Status::OK && guaranteed;
    const Time end = operation.start + operation.latency;
    for (const Change& change : operation.changes)
    {
        History& history = m_writes[change.record];
        // A stamp from a clock that is ahead beats the writes that begin before that time has come.
        history.OnEnd(operation.id,
                      change.present,
                      binding ? end : std::max(end, operation.stamp) + straggling);
        if (binding)
        {
            history.OnAcknowledged(operation.start, end);
            history.Prune((m_reads.empty() ? end : *m_reads.begin()) - m_memory);
        }
    }
}

void
Oracle::ForgetDeleted(const Time& now, const Time& stampLifetime)
{
    if (now - m_forgot < stampLifetime / 2)
    {
        return;
    }
    m_forgot = now;
    if (m_usersView)
    {
        m_usersView->ForgetDeleted(now, stampLifetime);
    }
    const Time before = std::min({now - stampLifetime,
                                  m_reads.empty() ? now : *m_reads.begin(),
                                  m_writing.empty() ? now : *m_writing.begin()});
    for (auto it = m_writes.begin(); it != m_writes.end();)
    {
        const auto& [record, history] = *it;
        const bool gone = history.GetLatest(false).IsPositive() &&
                          history.GetLatest(false) < before &&
                          !MayBePresent(record, before, DestroyedAt(record)) && !IsInitial(record);
        it = gone ? m_writes.erase(it) : std::next(it);
    }
}

size_t
Oracle::CountWrites() const
{
    size_t count = 0;
    for (const auto& [record, history] : m_writes)
    {
        count += history.GetSize();
    }
    return count;
}

const History&
Oracle::HistoryOf(const Record& record) const
{
    static const History none;
    const auto written = m_writes.find(record);
    return written == m_writes.end() ? none : written->second;
}

bool
Oracle::IsInitial(const Record& record) const
{
    const uint64_t rank = m_initial->Rank(record);
    return rank < m_initial->GetSize() && m_initial->At(rank) == record;
}

bool
Oracle::MayBePresent(const Record& record, const Time& start, const Time& destroyed) const
{
    const History& history = HistoryOf(record);
    const Time settled = history.GetSettled(start);
    return settled > destroyed ? history.GetLatest(true) >= settled
                               : history.GetLatest(true).IsPositive() || IsInitial(record);
}

bool
Oracle::Allows(const Record& record,
               const State& state,
               const Time& start,
               const Time& destroyed) const
{
    const History& history = HistoryOf(record);
    if (const Time settled = history.GetSettled(start); settled > destroyed)
    {
        return (state ? history.GetLimit(*state) : history.GetLatest(false)) >= settled;
    }
    // Where the latest state has been destroyed, any older copy may turn up.
    if (destroyed.IsPositive())
    {
        return !state || MayBePresent(record, start, destroyed);
    }
    return !state        ? history.GetLatest(false).IsPositive() || !IsInitial(record)
           : *state == 0 ? IsInitial(record)
                         : history.GetLimit(*state).IsPositive();
}

bool
Oracle::Allows(const Record& record, const State& state) const
{
    return Allows(record, state, Time::Max(), DestroyedAt(record));
}

bool
Oracle::IsCurrent(const Record& record, const State& state, const Time& start) const
{
    return Allows(record, state, start, Time(-1));
}

bool
Oracle::IsOutdated(const Record& record, const Result& read) const
{
    return m_writes.count(record) && !IsCurrent(record, StateIn(read, record), read.start) &&
           MayBePresent(record, read.start, Time(-1));
}

std::string
Oracle::Blame(const Record& record, const State& state, const Time& start) const
{
    const Time destroyed = DestroyedAt(record);
    return Allows(record, state, start, destroyed)
               ? ""
               : Concat("record ",
                        record,
                        !state                                   ? " is missing"
                        : MayBePresent(record, start, destroyed) ? " has an outdated value"
                                                                 : " should not be there");
}

static std::string
CheckForm(const Result& read)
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
    return "";
}

std::string
Oracle::CheckPossible(const Result& read) const
{
    for (size_t i = 0; i < read.records.size(); ++i)
    {
        const Record& record = read.records[i];
        if (EntryOf(read.versions, i) == 0 ? !IsInitial(record)
                                           : HistoryOf(record).GetLatest(true).IsStrictlyNegative())
        {
            return Concat("record ", record, " has a value that nobody wrote");
        }
    }
    return CheckForm(read);
}

std::string
Oracle::Check(const Result& read) const
{
    if (std::string fault = CheckForm(read); !fault.empty())
    {
        return fault;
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
        const State state = StateIn(result, record);
        return !matches && !m_writes.count(record) ? state == OperationId{0}
                                                   : IsCurrent(record, state, result.start);
    });
    MakeSet(records);
    return records;
}

bool
Oracle::KeepStored(std::vector<Record>& records, const Time& start) const
{
    bool certain = true;
    EraseIf(records, [&](const Record& record) {
        const History& history = HistoryOf(record);
        const bool absent = IsCurrent(record, std::nullopt, start);
        // A write that is under way may also give a record another value.
        certain = certain && !(absent && MayBePresent(record, start, Time(-1))) &&
                  history.HasOneValue(history.GetSettled(start));
        return absent;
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
        const State state = StateIn(select, record);
        const bool excused = AnyOf(select.missing, [&record](const Interval& part) {
            return part.Contains(record);
        });
        if (std::string fault = !state && excused ? "" : Blame(record, state, select.start);
            !fault.empty())
        {
            return fault;
        }
    }
    return "";
}

std::string
Oracle::CheckReturned(const Result& select, std::vector<Record>& departures) const
{
    std::string fault;
    for (size_t i = 0; i < select.records.size(); ++i)
    {
        const Record& record = select.records[i];
        if (const OperationId version = EntryOf(select.versions, i);
            (version != 0 || m_writes.count(record)) && !IsCurrent(record, version, select.start))
        {
            departures.push_back(record);
            fault = fault.empty() ? Blame(record, version, select.start) : fault;
        }
    }
    return fault;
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
    for (auto it = first; !read.versions.empty() && it != last; ++it)
    {
        if (EntryOf(read.versions, it - read.records.begin()) != 0 && !m_writes.count(*it))
        {
            changed.push_back(*it);
        }
    }

    for (const Record& record : changed)
    {
        if (std::string fault = Blame(record, StateIn(read, record), read.start); !fault.empty())
        {
            return fault;
        }
    }
    return "";
}

} // namespace ns3::overlay
