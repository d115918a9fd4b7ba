// SPDX-License-Identifier: GPL-2.0-only

// The part of Peer that starts from a disk.

#include "overlay-peer.h"

namespace ns3::overlay
{

void
Peer::Recover(const Restarting& restart)
{
    m_state.OnTimersLost();
    m_store.ResumeWaits(restart.crashed);
    m_root.Publish(&Part::OnRecover, restart.crashed);
    m_state.maintenance->Recover();
    for (auto it = m_routerTimers->begin(); it != m_routerTimers->end(); ++it)
    {
        it->due += m_runtime.Now() - restart.crashed;
        Arm(it);
    }
    m_membership.Rejoin(restart.bootstraps);
    if (m_state.IsMember() && m_state.maintenance->Repairs())
    {
        SeekRival(restart.bootstraps, m_state.incarnation);
    }
    m_root.Publish(&Part::OnResume);
}

void
Peer::SeekRival(std::vector<PeerId> through, uint64_t incarnation)
{
    for (const PeerId peer : through)
    {
        Probe(m_state.self.range.begin, peer);
    }
    m_runtime.After(m_runtime.settings.Lease(), [this, through = std::move(through), incarnation] {
        if (m_state.IsMember() && m_state.incarnation == incarnation && !m_state.MayServe())
        {
            SeekRival(through, incarnation);
        }
    });
}

void
Peer::Arm(std::list<RouterTimer>::iterator timer)
{
    m_runtime.After(std::max(Time(0), timer->due - m_runtime.Now()), [this, timer] {
        const RouterTimer due = std::move(*timer);
        m_routerTimers->erase(timer);
        if (m_state.IsMember() && m_state.incarnation == due.incarnation)
        {
            due.function();
        }
    });
}

} // namespace ns3::overlay
