// SPDX-License-Identifier: GPL-2.0-only

// What the parts that move ranges do when their peer starts from its disk. Handovers that have been
// sent or taken are on the disk. Offers, and the wish to leave or to shed records, are not.

#include "overlay-balancer.h"
#include "overlay-membership.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

void
Transfer::OnRecover(const Time&)
{
    m_reserved.reset();
    if (m_giving && !m_giving->sent)
    {
        m_giving.reset();
    }
    UpdateState();
    for (Taken& taken : m_taken)
    {
        taken.time = m_runtime.Now();
        taken.cause = MAINTENANCE;
    }
    // The range stays frozen until the receiver has said whether it took it.
    if (m_giving)
    {
        m_giving->sent = m_runtime.Now();
        m_giving->cause = MAINTENANCE;
        m_runtime.Send(m_giving->plan.receiver, Inquiry{m_giving->serial, m_giving->acceptedAt});
        Watch(m_giving->serial);
    }
}

void
Membership::OnRecover(const Time&)
{
    const JoinRequest last = std::exchange(*m_work, {}).request;
    m_work->request.keyed = last.keyed;
    m_work->request.key = last.key;
    m_state.leaving = false;
}

void
Membership::Rejoin(const std::vector<PeerId>& bootstraps)
{
    const PartScope running(m_state, this);
    if (m_state.IsMember())
    {
        return;
    }
    for (const PeerId peer : bootstraps)
    {
        if (!Has(m_state.bootstraps, peer))
        {
            m_state.bootstraps.insert(m_state.bootstraps.begin(), peer);
        }
    }
    // With nothing to hand back, it gives up when a joiner would.
    if (m_copies.IsEmpty() && !m_state.keepsHints)
    {
        m_work->joinBegan = m_runtime.Now();
    }
    if (!m_state.bootstraps.empty())
    {
        SeekPlace();
    }
}

void
Balancer::OnRecover(const Time&)
{
    m_round.reset();
    m_paused = false;
}

} // namespace ns3::overlay
