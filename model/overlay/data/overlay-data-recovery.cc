// SPDX-License-Identifier: GPL-2.0-only

// What the parts that keep and serve records do when their peer starts from its disk. Records,
// stamps, hints, and which copies are where, are on the disk. Requests under way are not.

#include "overlay-server.h"

namespace ns3::overlay
{

void
Store::ResumeWaits(const Time& crashed)
{
    for (Wait& wait : m_unrestored)
    {
        wait.until += wait.until > crashed ? m_clock->Now() - crashed : Time(0);
    }
}

void
Server::OnRecover(const Time&)
{
    m_parked.clear();
    m_longReads.clear();
}

void
Replicator::OnRecover(const Time&)
{
    for (const Pending& pending : std::exchange(m_pending, {}))
    {
        m_givenUp.Add(pending.written);
    }
    m_watching = false;
    m_recovering = true;
    for (Holder& holder : m_holders)
    {
        holder.since = m_runtime.Now();
    }
}

void
Copies::OnRecover(const Time&)
{
    for (Copy& copy : m_copies)
    {
        copy.heard = m_runtime.Now();
        copy.restoring = false;
    }
    m_spare = GetKept();
    Later(m_runtime.settings.Patience(), [this] {
        m_spare = {};
        Prune();
    });
}

void
Hints::OnRecover(const Time&)
{
    m_work->due.clear();
    m_work->underWay = 0;
    for (auto& [record, kept] : m_work->kept)
    {
        Schedule(kept);
    }
}

void
Recall::OnRecover(const Time&)
{
    for (Offer& offer : m_offers)
    {
        offer.time = m_runtime.Now();
    }
    if (!m_search)
    {
        return;
    }
    for (auto& [peer, candidate] : m_search->candidates)
    {
        candidate.heard = m_runtime.Now();
    }
}

} // namespace ns3::overlay
