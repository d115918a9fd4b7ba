// SPDX-License-Identifier: GPL-2.0-only

// The part of LossLedger that follows the disks of peers that are down. What is on one is not lost.
// But to the others a peer that is down is one that is cut off, and they wait for it no longer than
// MaxOutage. Reads can then miss what it alone has, until it has returned and handed that on.

#include "overlay-losses.h"
#include "overlay-ranks.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

const Settings&
LossLedger::GetSettings() const
{
    return m_peers.front()->GetView().GetRuntime().settings;
}

void
LossLedger::OnShelved(const PeerView& peer)
{
    m_anyStopped = m_disksChanged = true;
    m_shelvedAt[peer.GetRuntime().GetId()] = Simulator::Now();
    m_severance.OnCrash(peer.GetState().self.range);
    for (const Link& link : peer.GetState().neighbourhood.GetLinks())
    {
        m_near.push_back(link.peer);
    }
    for (const Interval& interval : peer.GetKept())
    {
        m_shelved.push_back(peer.GetStore().PackVersions(interval));
    }
}

void
LossLedger::OnDiskTaken(const PeerView& disk, bool wiped)
{
    m_disksChanged = true;
    const Time away = Simulator::Now() - m_shelvedAt[disk.GetRuntime().GetId()];
    for (const Interval& interval : disk.GetKept())
    {
        m_taken.push_back(interval);
        if (!wiped && away * 2 > GetSettings().stampLifetime)
        {
            const std::vector<Record> stored = disk.GetStore().Read(interval);
            const std::vector<Record> expected = m_oracle.Expected(interval);
            std::set_difference(stored.begin(),
                                stored.end(),
                                expected.begin(),
                                expected.end(),
                                std::back_inserter(m_newUndead));
        }
    }
    wiped ? OnStop(disk) : m_severance.OnRecover(disk.GetRuntime().GetId());
}

void
LossLedger::ReviewAbsences()
{
    if (ranks::Max(std::exchange(m_disksChanged, false)) == 0 && (!m_anyDisks || m_gone.empty()))
    {
        return;
    }
    m_anyDisks = true;
    const Time now = Simulator::Now();
    for (const Record& record : ranks::Gather(std::exchange(m_newUndead, {})))
    {
        m_undead.insert(record);
    }
    IntervalSet taken;
    for (const Interval& interval : ranks::Gather(std::exchange(m_taken, {})))
    {
        taken.Add(interval);
    }
    m_absences.remove_if([&](const Absence& absence) {
        return absence.until && now - *absence.until > GetSettings().LongestRepair();
    });
    std::vector<Absence*> doubtful;
    for (Absence& absence : m_absences)
    {
        // Nobody waits while all are down.
        absence.since += absence.until ? Time(0) : now - m_darkSince.value_or(now);
        if (!absence.until && !taken.Within(absence.stored.interval).empty())
        {
            doubtful.push_back(&absence);
        }
    }
    m_darkSince = ranks::Sum(m_members) == 0 ? std::optional(now) : std::nullopt;
    const size_t old = doubtful.size();
    std::vector<Snapshot> stopped = ranks::Gather(std::exchange(m_shelved, {}));
    stopped.insert(stopped.end(), m_gone.begin(), m_gone.end());
    std::list<Absence> begun;
    for (Snapshot& stored : stopped)
    {
        doubtful.push_back(&begun.emplace_back(Absence{std::move(stored), now}));
    }
    const std::vector<bool> holds =
        TestAbsences(doubtful, FindPeers(m_gone.empty() ? std::exchange(m_near, {}) : m_near));
    for (size_t i = 0; i < doubtful.size(); ++i)
    {
        Absence& absence = *doubtful[i];
        absence.until = holds[i] ? std::nullopt : std::optional(now);
        // A peer that was back for a moment only may not have been heard.
        for (auto it = m_absences.begin(); holds[i] && i >= old && it != m_absences.end(); ++it)
        {
            if (it->until && now - *it->until < GetSettings().Lease() &&
                it->stored.interval.Overlaps(absence.stored.interval))
            {
                absence.since = std::min(absence.since, it->since);
            }
        }
    }
    begun.remove_if([](const Absence& absence) { return absence.until.has_value(); });
    m_absences.splice(m_absences.end(), begun);
}

std::vector<bool>
LossLedger::TestAbsences(const std::vector<Absence*>& absences, const Peers& near) const
{
    std::vector<Interval> intervals(absences.size());
    std::transform(absences.begin(), absences.end(), intervals.begin(), [](const Absence* each) {
        return each->stored.interval;
    });
    std::vector<bool> holds(absences.size());
    std::vector<Holdings> running;
    // Mostly the neighbours settle it, which saves a pass over all peers.
    for (const Peers* peers : {&near, &m_peers})
    {
        running = FindHoldings(intervals, *peers, false);
        for (size_t i = 0; i < absences.size(); ++i)
        {
            holds[i] = !FindLoss(absences[i]->stored, running[i]).changed.empty();
        }
        if (!Has(holds, true))
        {
            return holds;
        }
    }
    const std::vector<Holdings> all = FindHoldings(intervals, m_peers);
    for (size_t i = 0; i < absences.size(); ++i)
    {
        holds[i] = holds[i] && all[i].size() > running[i].size();
    }
    return holds;
}

bool
LossLedger::IsOverdue(const Absence& absence) const
{
    return absence.until.value_or(m_darkSince.value_or(Simulator::Now())) - absence.since >
           GetSettings().maxOutage;
}

bool
LossLedger::AreDisksOverdue() const
{
    return AnyOf(m_absences, [this](const Absence& each) { return IsOverdue(each); });
}

bool
LossLedger::AreDisksAwaited() const
{
    return AnyOf(m_absences, [](const Absence& each) { return !each.until; }) && !AreDisksOverdue();
}

bool
LossLedger::DisksExcuse(const Result& read) const
{
    const auto undead = m_undead.lower_bound(read.interval.begin);
    return (undead != m_undead.end() && *undead < read.interval.end) ||
           AnyOf(m_absences, [&](const Absence& absence) {
               return absence.stored.interval.Overlaps(read.interval) && IsOverdue(absence) &&
                      (!absence.until || read.start - *absence.until < GetSettings().Patience());
           });
}

} // namespace ns3::overlay
