// SPDX-License-Identifier: GPL-2.0-only

// The part of OverlayObserver that judges answers.

#include "overlay-losses.h"
#include "overlay-ranks.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-observer.h"

#include <array>

namespace ns3
{

using namespace overlay;

std::ostream&
overlay::operator<<(std::ostream& os, Completeness outcome)
{
    static constexpr std::array NAMES{"unreachable", "complete", "stale", "lost", "origin_gone"};
    return os << NAMES.at(static_cast<size_t>(outcome));
}

OverlayObserver::Verdict
OverlayObserver::JudgeRecords(const Oracle& oracle,
                              const Result& result,
                              const std::vector<Record>* matches)
{
    Verdict verdict{matches ? oracle.CheckSelect(result, *matches) : oracle.Check(result)};
    if (!verdict.fault.empty())
    {
        const bool strays = matches && AnyOf(result.records, [matches](const Record& record) {
                                return !Has(*matches, record);
                            });
        verdict.impossible = !matches ? oracle.CheckPossible(result) : strays ? verdict.fault : "";
    }
    // The check of answers excuses destroyed records, which their user misses all the same.
    if (result.status != Status::OK || !verdict.fault.empty() || !oracle.IsAnswerable(result))
    {
        verdict.suspects = oracle.FindDepartures(result, matches);
    }
    verdict.incomplete = !verdict.fault.empty() || !verdict.suspects.empty();
    return verdict;
}

OverlayObserver::Verdict
OverlayObserver::JudgeSummary(const Oracle& oracle,
                              const Result& result,
                              const Matches& matches,
                              const Check& check) const
{
    std::vector<Record> stored = matches(result);
    const bool checkable = oracle.KeepStored(stored, result.start) && result.status == Status::OK;
    const std::string found = checkable ? check(result, stored) : "";
    Verdict verdict{oracle.IsAnswerable(result) ? found : "", !found.empty()};
    if (verdict.incomplete || (!checkable && m_disturbed))
    {
        // A sum does not show which records it lacks, so any of those that were asked for may be.
        IntervalSet asked;
        for (const Interval& part : result.parts)
        {
            asked.Add(part);
        }
        EraseIf(stored, [&asked](const Record& record) {
            return asked.Within(Interval::OfRecord(record)).empty();
        });
        verdict.suspects = std::move(stored);
    }
    return verdict;
}

OverlayObserver::Verdict
OverlayObserver::JudgeBy(const Oracle& oracle, const Result& result) const
{
    Verdict verdict;
    if (IsRead(result.operation))
    {
        verdict = JudgeRecords(oracle, result, nullptr);
    }
    else if (const auto expected = m_expected.find(result.id); expected != m_expected.end())
    {
        const std::vector<Record> matches = expected->second.second(result);
        verdict = JudgeRecords(oracle, result, &matches);
    }
    else if (const auto sum = m_summaries.find(result.id); sum != m_summaries.end())
    {
        verdict = JudgeSummary(oracle, result, sum->second.first, sum->second.second);
    }
    if (result.operation == Operation::SELECT && verdict.fault.empty())
    {
        const size_t suspects = verdict.suspects.size();
        verdict.fault = oracle.CheckReturned(result, verdict.suspects);
        verdict.incomplete = verdict.incomplete || verdict.suspects.size() > suspects;
    }
    return verdict;
}

bool
OverlayObserver::IsBinding(const Result& result) const
{
    return result.confirmed || result.consistency == Consistency::STRICT ||
           m_peers.front()->GetView().GetPromise() != Promise::ALWAYS;
}

void
OverlayObserver::Judge(const Result& result)
{
    // What its user misses is judged by all acknowledged writes, and a fault by the confirmed ones.
    const Oracle& users = m_oracle->GetUsersView();
    Verdict verdict = JudgeBy(users, result);
    const Verdict strict = &users == m_oracle.get()
                               ? Verdict{verdict.fault, false, {}, verdict.impossible}
                               : JudgeBy(*m_oracle, result);
    const std::string& fault = IsBinding(result) ? strict.fault : strict.impossible;
    m_expected.erase(result.id);
    const bool summary = m_summaries.erase(result.id) > 0;
    const Promise promise = m_waived ? Promise::NEVER : m_peers.front()->GetView().GetPromise();
    const bool promised = promise == Promise::ALWAYS
                              ? fault.empty() || !(m_losses->DisksExcuse(result) || IsSevered())
                              : promise == Promise::UNDISTURBED && !m_disturbed;
    if (!fault.empty() && promised)
    {
        m_faults.push_back(Concat(result.operation,
                                  " of ",
                                  result.interval,
                                  " at ",
                                  result.start.GetSeconds(),
                                  " s: ",
                                  fault));
    }
    if (const auto earlier = m_unmeasured.find(result.id);
        earlier != m_unmeasured.end() && result.status == Status::OK && !verdict.incomplete)
    {
        m_carriedOver.push_back({earlier->second, result.start + result.latency});
    }
    if (OperationStatistics* operation = Find(result.id))
    {
        operation->wrong = !fault.empty() && promised;
        operation->stale = !verdict.fault.empty() && !operation->wrong;
        operation->results += result.records.size();
        const auto written = FindIf(result.versions, [](OperationId id) { return id != 0; });
        operation->version = written == result.versions.end() ? 0 : *written;
        operation->record = result.changes.size() == 1   ? result.changes.front().record.id
                            : result.records.size() == 1 ? result.records.front().id
                                                         : 0;
        operation->answerable = m_oracle->IsAnswerable(result);
        // A sum does not show which versions it has.
        const Time staleness = summary ? Time(0) : users.MeasureStaleness(result, verdict.suspects);
        operation->outcome = FindOutcome(result, std::move(verdict));
        operation->staleness = operation->outcome == Completeness::STALE ? staleness : Time(0);
    }
}

Completeness
OverlayObserver::FindOutcome(const Result& result, Verdict verdict)
{
    const bool ok = result.status == Status::OK;
    if (!ok && result.originGone)
    {
        return Completeness::ORIGIN_GONE;
    }
    std::vector<Record>& suspects = verdict.suspects;
    if (AnyOf(suspects, [this](const Record& record) {
            return m_oracle->GetUsersView().IsDestroyed(Interval::OfRecord(record));
        }))
    {
        return Completeness::LOST;
    }
    if (!m_peers.front()->GetView().OwnsRanges())
    {
        EraseIf(suspects, [&](const Record& record) {
            return std::binary_search(result.records.begin(), result.records.end(), record) &&
                   !m_oracle->IsOutdated(record, result);
        });
        if (!suspects.empty())
        {
            MakeSet(suspects);
            m_missed.push_back(
                {result.id, result.operation == Operation::LOOKUP, std::move(suspects)});
        }
    }
    return !ok                  ? Completeness::UNREACHABLE
           : verdict.incomplete ? Completeness::STALE
                                : Completeness::COMPLETE;
}

void
OverlayObserver::FindLostByHash()
{
    if (m_peers.front()->GetView().OwnsRanges())
    {
        return;
    }
    for (const Missed& missed : ranks::Gather(std::exchange(m_missed, {})))
    {
        const Interval hull{missed.records.front(), Interval::OfRecord(missed.records.back()).end};
        std::vector<Record> stored;
        for (const Ptr<OverlayApplication>& peer : m_peers)
        {
            if (const PeerView* view = FindStored(*peer))
            {
                Result own;
                own.start = Time::Max();
                SetFindings(own,
                            (missed.byKey ? view->GetStore() : view->GetRangeStore()).Find(hull));
                std::copy_if(
                    own.records.begin(),
                    own.records.end(),
                    std::back_inserter(stored),
                    [&](const Record& record) { return !m_oracle->IsOutdated(record, own); });
            }
        }
        stored = ranks::Gather(std::move(stored));
        MakeSet(stored);
        if (OperationStatistics* operation = Find(missed.id);
            operation && !std::includes(stored.begin(),
                                        stored.end(),
                                        missed.records.begin(),
                                        missed.records.end()))
        {
            operation->outcome = Completeness::LOST;
            operation->staleness = Time(0);
        }
    }
}

} // namespace ns3
