// SPDX-License-Identifier: GPL-2.0-only

// The part of OverlayObserver that joins what the ranks of a distributed simulation have seen.

#include "overlay-hint-ledger.h"
#include "overlay-losses.h"
#include "overlay-operation-log.h"
#include "overlay-ranks.h"

#include "ns3/overlay-observer.h"

#include <unordered_set>
#include <utility>

namespace ns3
{

using namespace overlay;

namespace
{

/** The beginning or the end of an operation, without the records that it read. */
struct Notice
{
    bool ended{false};
    Result result;
    std::vector<Write> writes;

    Time GetTime() const
    {
        return result.start + result.latency;
    }

    OVERLAY_FIELDS(ended,
                   result.id,
                   result.operation,
                   result.interval,
                   result.status,
                   result.hops,
                   result.start,
                   result.latency,
                   result.stamp,
                   result.reason,
                   result.originGone,
                   result.consistency,
                   result.confirmed,
                   writes)
};

/** What one rank knows of how an operation is to be judged. */
struct Share
{
    uint64_t index;
    OperationStatistics of;

    OVERLAY_FIELDS(index,
                   of.operation,
                   of.answerable,
                   of.wrong,
                   of.stale,
                   of.outcome,
                   of.version,
                   of.staleness,
                   of.record)
};

std::vector<std::string>
WithoutRepeats(std::vector<std::string> faults)
{
    std::vector<std::string> distinct;
    std::unordered_set<std::string> seen;
    for (std::string& fault : faults)
    {
        if (seen.insert(fault).second)
        {
            distinct.push_back(std::move(fault));
        }
    }
    return distinct;
}

} // namespace

void
OverlayObserver::Synchronize()
{
    m_losses->Settle();
    if (m_peers.front()->GetView().OwnsRanges())
    {
        m_hints->Settle();
        m_losses->NoteSize();
        for (const Link& evicted : ranks::Gather(std::exchange(m_unsharedEvictions, {})))
        {
            NoteEviction(evicted.peer, evicted.range);
        }
    }
    else
    {
        m_disturbed = ranks::Max(m_disturbed);
    }
    std::vector<Notice> own;
    std::unordered_map<OperationId, Result> whole;
    for (auto& [ended, result] : std::exchange(m_unshared, {}))
    {
        own.push_back({ended, result, {}});
        for (const Change& change : result.changes)
        {
            own.back().writes.push_back({change.record, {}, change.present});
        }
        if (ended)
        {
            whole[result.id] = std::move(result);
        }
    }

    std::vector<Notice> notices = ranks::Gather(std::move(own));
    std::stable_sort(notices.begin(), notices.end(), [](const Notice& a, const Notice& b) {
        return a.GetTime() < b.GetTime();
    });
    for (Notice& notice : notices)
    {
        for (const Write& write : notice.writes)
        {
            notice.result.changes.push_back({write.record, write.present});
        }
        if (!notice.ended)
        {
            NoteBegin(notice.result);
            continue;
        }
        NoteEnd(notice.result);
        if (const auto it = whole.find(notice.result.id); it != whole.end())
        {
            Judge(it->second);
        }
    }
    FindLostByHash();
}

void
OverlayObserver::Merge()
{
    if (!m_distributed)
    {
        m_faults = WithoutRepeats(std::move(m_faults));
        return;
    }
    OperationLog::List& operations = m_operations->GetList();
    std::vector<Share> own;
    for (size_t i = 0; i < operations.size(); ++i)
    {
        own.push_back({i, operations[i]});
    }
    for (const auto& [index, share] : ranks::Gather(std::move(own)))
    {
        OperationStatistics& all = operations[index];
        // Only its origin knows what a select is to be counted as.
        all.operation = share.operation == Operation::SELECT ? all.operation : share.operation;
        all.answerable = all.answerable && share.answerable;
        all.wrong = all.wrong || share.wrong;
        all.stale = all.stale || share.stale;
        all.version = std::max(all.version, share.version);
        all.record = std::max(all.record, share.record);
        all.staleness = std::max(all.staleness, share.staleness);
        // A rank that has not judged the operation has left the least value.
        all.outcome = std::max(all.outcome, share.outcome);
    }
    ranks::AddUp<OperationCounts>(operations.data(), operations.size());
    // Every rank has found the same losses.
    m_faults = WithoutRepeats(ranks::Gather(std::move(m_faults)));
}

} // namespace ns3
