// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-reunion.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

constexpr size_t MAX_LOST = 16;
constexpr size_t MAX_SILENT = 8;
constexpr size_t MAX_FOUND = 8;
constexpr uint8_t PROBES = 24;

void
Reunion::Tick()
{
    Greet();
    Probe();
}

void
Reunion::Greet()
{
    const Time now = Simulator::Now();
    const auto due = std::min_element(m_lost.begin(), m_lost.end(), [](auto& a, auto& b) {
        return a.nextGreeting < b.nextGreeting;
    });
    if (due == m_lost.end() || due->nextGreeting > now)
    {
        return;
    }
    // Most of them are really dead, so the greetings thin out.
    const Settings& settings = m_peer.settings;
    due->nextGreeting =
        now +
        m_peer.Jitter(std::clamp((now - due->since) / 2, settings.Lease(), settings.GiveUp()));
    m_peer.directory.Ask(due->peer);
}

void
Reunion::Probe()
{
    if (m_probesLeft == 0 || !m_peer.IsMember() || m_peer.Random(2) != 0)
    {
        return;
    }
    m_peer.Send(m_found[m_probesLeft % m_found.size()],
                m_peer.forwarder.MakePost(RequestKind::PROBE, m_peer.GetSelf().range.begin, {}));
    if (--m_probesLeft == 0)
    {
        m_found.clear();
    }
}

void
Reunion::OnHeard(PeerId peer)
{
    Erase(m_silent, peer);
    const auto it = FindIf(m_lost, [peer](const LostPeer& lost) { return lost.peer == peer; });
    if (it != m_lost.end())
    {
        m_lost.erase(it);
        OnFound({peer});
    }
}

void
Reunion::OnSilent(PeerId peer)
{
    Erase(m_silent, peer);
    if (m_silent.size() == MAX_SILENT)
    {
        m_silent.erase(m_silent.begin());
    }
    m_silent.push_back(peer);
}

void
Reunion::OnEvicted(PeerId peer)
{
    const Time now = Simulator::Now();
    Add({peer, now, true, now + m_peer.settings.Lease()});
}

void
Reunion::OnGivenUp(const std::vector<PeerId>& peers)
{
    // The neighbours may all have left by the time that the partition heals.
    std::vector<PeerId> all = std::exchange(m_silent, {});
    all.insert(all.end(), peers.begin(), peers.end());
    for (const PeerId peer : all)
    {
        Add({peer, Simulator::Now(), false, Simulator::Now()});
    }
}

void
Reunion::OnFound(const std::vector<PeerId>& peers)
{
    m_found.insert(m_found.begin(), peers.begin(), peers.end());
    m_found.resize(std::min(m_found.size(), MAX_FOUND));
    m_probesLeft = m_found.empty() ? 0 : PROBES;
}

std::vector<LostPeer>
Reunion::Bequeath() const
{
    std::vector<LostPeer> peers = m_lost;
    for (const PeerId peer : m_found)
    {
        peers.push_back({peer, Simulator::Now(), true, Simulator::Now()});
    }
    return peers;
}

void
Reunion::Inherit(const std::vector<LostPeer>& peers)
{
    for (const LostPeer& lost : peers)
    {
        Add(lost);
    }
}

void
Reunion::Add(const LostPeer& lost)
{
    if (lost.peer == m_peer.GetId())
    {
        return;
    }
    const auto it = FindIf(m_lost, [&](const LostPeer& other) { return other.peer == lost.peer; });
    if (it != m_lost.end())
    {
        it->outvoted = it->outvoted && lost.outvoted;
    }
    else if (m_lost.size() < MAX_LOST)
    {
        m_lost.push_back(lost);
    }
    else
    {
        // An old entry is as likely as a new one to be the only way to the other side.
        m_lost[m_peer.Random(MAX_LOST)] = lost;
    }
}

bool
Reunion::ExpectsOthers() const
{
    return AnyOf(m_lost, [this](const LostPeer& lost) {
        return !lost.outvoted || Simulator::Now() - lost.since < m_peer.settings.GiveUp();
    });
}

std::vector<PeerId>
Reunion::GetContacts() const
{
    std::vector<PeerId> peers = m_found;
    for (const LostPeer& lost : m_lost)
    {
        peers.push_back(lost.peer);
    }
    return peers;
}

} // namespace ns3::overlay
