// SPDX-License-Identifier: GPL-2.0-only

// What the parts of a hashed peer do when it starts from its disk. Items and the routing table are
// on the disk. Searches, writes under way and the cache are not.

#include "dht-peer.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

bool
DhtPeer::CanResume() const
{
    return HasPlace();
}

void
DhtPeer::Recover(const Restarting& restart)
{
    const auto& disk = dynamic_cast<const DhtPeer&>(restart.disk);
    const std::vector<PeerId> near =
        disk.m_table->Closest(IdOfPeer(m_runtime.GetId()), GetHoldersReach());
    std::vector<PeerId> known = restart.bootstraps;
    known.insert(known.end(), near.begin(), near.begin() + std::min<size_t>(near.size(), 2));
    m_lookup.Recover();
    m_client.Recover();
    Start();
    if (HasPlace())
    {
        m_storage.Recover(m_storage);
        m_reconciler.Recover(near);
        m_reunion.Recover(known);
        return;
    }
    m_storage.Recover(disk.m_storage);
    known.insert(known.end(), disk.m_bootstraps.begin(), disk.m_bootstraps.end());
    MakeSet(known);
    m_bootstraps = known;
    m_recovered = !m_storage.ListItems().empty();
    // The last peer of an overlay knows nobody.
    if (known.empty())
    {
        m_stage = DhtStage::MEMBER;
        return;
    }
    JoinThrough(known);
}

void
DhtLookup::Recover()
{
    m_searches.clear();
    m_cache.clear();
}

void
DhtClient::Recover()
{
    m_descents.clear();
}

void
DhtStorage::Recover(const DhtStorage& disk)
{
    if (&disk != this)
    {
        m_keys = disk.m_keys;
        m_index = disk.m_index;
        m_nodes = disk.m_nodes;
        m_grafts = disk.m_grafts;
    }
    m_pending.clear();
    m_renewed.reset();
    // A split or a merge that was under way is then found abandoned, as if its peer had died.
    for (auto& [name, node] : m_nodes)
    {
        node.working = false;
        node.changing = 0;
    }
    for (auto& [node, data] : std::exchange(m_grafts, {}))
    {
        Graft(node, std::move(data));
    }
    ExpectItems(m_doubt != nullptr);
}

void
DhtReconciler::Recover(const std::vector<PeerId>& near)
{
    // The timers have been lost, though they may not have expired yet.
    m_timer.Cancel();
    m_auditTimer.Cancel();
    m_open = false;
    m_partners.clear();
    for (size_t i = 0; m_enabled && i < near.size(); ++i)
    {
        m_runtime.Send(near[i], DhtExchange{DhtExchange::RECOVERED});
    }
    OnJoined();
}

void
DhtReconciler::OnRecovered(PeerId peer)
{
    for (auto it = m_recovered.begin(); it != m_recovered.end();)
    {
        it = HasRecovered(it->first) ? std::next(it) : m_recovered.erase(it);
    }
    m_recovered[peer] = m_runtime.Now() + m_runtime.settings.Patience();
}

bool
DhtReconciler::HasRecovered(PeerId peer) const
{
    const auto it = m_recovered.find(peer);
    return m_enabled && it != m_recovered.end() && m_runtime.Now() < it->second;
}

void
DhtReunion::Recover(const std::vector<PeerId>& peers)
{
    m_timer.Cancel();
    std::vector<PeerId> all = GetPeers();
    all.insert(all.end(), peers.begin(), peers.end());
    m_lost.clear();
    for (const PeerId peer : all)
    {
        OnUnreachable(peer);
    }
    for (const PeerId peer : peers)
    {
        if (HasPeer(m_lost, peer))
        {
            Call(peer, true);
        }
    }
}

} // namespace ns3::overlay
