// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-hints.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayHints");

/** So that the hints of a long outage do not all fall on their owner at once. */
constexpr uint32_t MAX_DELIVERIES = 32;

void
Hints::Take(const std::vector<Write>& writes)
{
    const PartScope running(m_state, this);
    if (writes.empty())
    {
        return;
    }
    for (const Write& write : writes)
    {
        Keep(write, m_runtime.GetTimeout());
    }
    m_runtime.Charge(writes.size());
    // Reads look for a copy at these same peers.
    const uint32_t others = m_runtime.settings.replicas - 1;
    const OverlayLiveness& liveness = m_runtime.GetLiveness();
    std::vector<Link> near =
        m_state.neighbourhood.Surround(m_state.self,
                                       writes.front().record,
                                       others + 1,
                                       [&](PeerId peer) { return !liveness.IsSuspected(peer); });
    EraseIf(near, [&](const Link& link) {
        return link.peer == m_runtime.GetId() || link.range.Contains(writes.front().record);
    });
    for (size_t i = 0; i < others && i < near.size(); ++i)
    {
        m_runtime.Send(near[i].peer, Hint{writes});
        for (const Write& write : writes)
        {
            std::vector<PeerId>& sharedWith = m_work->kept.at(write.record).sharedWith;
            sharedWith.push_back(near[i].peer);
            MakeSet(sharedWith);
        }
    }
}

void
Hints::Receive(PeerId, const Hint& hint)
{
    if (hint.confirmed)
    {
        Forget(hint.writes);
        return;
    }
    // The sender delivers them too, so these copies matter only if it fails.
    for (const Write& write : hint.writes)
    {
        Keep(write, m_runtime.settings.Lease() * 2);
    }
    m_runtime.Charge(hint.writes.size());
}

void
Hints::Keep(const Write& write, const Time& pause)
{
    Kept& kept = m_work->kept.try_emplace(write.record, Kept{write, pause}).first->second;
    NS_LOG_INFO(m_runtime << "keeps a hint for " << write.record);
    m_state.keepsHints = true;
    m_runtime.CatchUp(write.stamp.time);
    if (kept.write.stamp < write.stamp)
    {
        kept.write = write;
        kept.pause = std::min(kept.pause, pause);
    }
    // A running timer stays, or a record that is written all the time would never be delivered.
    if (kept.serial == 0)
    {
        Schedule(kept);
    }
}

void
Hints::Forget(const std::vector<Write>& writes)
{
    for (const Write& write : writes)
    {
        if (const auto it = m_work->kept.find(write.record);
            it != m_work->kept.end() && !(write.stamp < it->second.write.stamp))
        {
            for (const PeerId peer : it->second.sharedWith)
            {
                m_runtime.Send(peer, Hint{{{write.record, write.stamp}}, true});
            }
            m_work->kept.erase(it);
        }
    }
    m_state.keepsHints = !m_work->kept.empty();
}

std::vector<Write>
Hints::Find(const Interval& interval) const
{
    std::vector<Write> writes;
    if (m_state.keepsHints)
    {
        for (auto it = m_work->kept.lower_bound(interval.begin);
             it != m_work->kept.end() && it->first < interval.end;
             ++it)
        {
            writes.push_back(it->second.write);
        }
    }
    return writes;
}

void
Hints::OnStop(const std::string&)
{
    m_work = {};
    m_state.keepsHints = false;
}

void
Hints::Schedule(Kept& kept)
{
    // Without repair a dead owner is never replaced, so the attempts thin out, and in the end stop.
    const Time age =
        m_state.maintenance->Repairs() ? Time(0) : m_runtime.LogicalNow() - kept.write.stamp.time;
    if (age > m_runtime.settings.LongestRepair())
    {
        kept.serial = 0;
        return;
    }
    kept.serial = m_runtime.NextSerial();
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    Later(m_runtime.Jitter(std::max(kept.pause, age)),
          [this, record = kept.write.record, serial = kept.serial] {
              m_work->due.emplace_back(record, serial);
              DeliverDue();
          });
}

void
Hints::DeliverDue()
{
    for (; !m_work->due.empty() && m_work->underWay < MAX_DELIVERIES; m_work->due.pop_front())
    {
        const auto it = m_work->kept.find(m_work->due.front().first);
        if (it == m_work->kept.end() || it->second.serial != m_work->due.front().second)
        {
            continue;
        }
        ++m_work->underWay;
        const std::vector<Write> writes{it->second.write};
        m_client.Attempt(RequestKind::WRITE,
                         Interval::OfRecord(it->first),
                         Encode(writes),
                         [this, writes](const std::vector<Interval>& missing, bool) {
                             const PartScope running(m_state, this);
                             --m_work->underWay;
                             Forget(missing.empty() ? writes : std::vector<Write>());
                             if (const auto left = m_work->kept.find(writes.front().record);
                                 left != m_work->kept.end())
                             {
                                 Schedule(left->second);
                             }
                             DeliverDue();
                         });
    }
}

} // namespace ns3::overlay
