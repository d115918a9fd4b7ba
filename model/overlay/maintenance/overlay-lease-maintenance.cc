// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-lease-maintenance.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

NS_OBJECT_ENSURE_REGISTERED(LeaseMaintenance);

TypeId
LeaseMaintenance::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OverlayLeaseMaintenance")
            .SetParent<OverlayMaintenance>()
            .SetGroupName("ArtOverlay")
            .AddConstructor<LeaseMaintenance>()
            .AddAttribute("Witnesses",
                          "How many of its nearest peers acknowledge a peer's heartbeats, and vote "
                          "on its eviction.",
                          UintegerValue(4),
                          MakeUintegerAccessor(&LeaseMaintenance::m_witnesses),
                          MakeUintegerChecker<uint32_t>(2, 32))
            .AddAttribute(
                "IsolationFactor",
                "A peer that hears nobody at all waits so many times longer than others before it "
                "goes on alone, as it is far more likely cut off than the last one alive.",
                UintegerValue(10),
                MakeUintegerAccessor(&LeaseMaintenance::m_isolationFactor),
                MakeUintegerChecker<uint32_t>(1, 1000));
    return tid;
}

LeaseMaintenance::Parts::Parts(const MaintenanceContext& context, const Lease::Rules& rules)
    : Part(context.runtime, context.state, MAINTENANCE_POLICY),
      MaintenanceContext(context),
      lease(runtime, state, directory, services, rules),
      reunion(runtime, state, directory, services),
      takeover(runtime, state, directory, services, lease, reunion)
{
}

void
LeaseMaintenance::Parts::Tick()
{
    runtime.After(runtime.settings.heartbeat, [this] { Tick(); });
    if (!state.HasLeft())
    {
        lease.Tick();
    }
    takeover.Tick();
    reunion.Tick();
    if (state.IsMember())
    {
        state.router->Maintain();
    }
    ResumeSoon();
}

void
LeaseMaintenance::Parts::Receive(PeerId from, const Heartbeat& heartbeat)
{
    if (state.HasLeft())
    {
        directory.Ask(from);
        return;
    }
    directory.Learn(heartbeat.self, Directory::FIRST_HAND);
    directory.Learn(heartbeat.neighbours);
    services.OnCopyReport(from, heartbeat.copies, heartbeat.sent);
    lease.Receive(from, heartbeat);
}

void
LeaseMaintenance::Attach(const MaintenanceContext& context)
{
    m_parts.emplace(context, Lease::Rules{m_witnesses, m_isolationFactor});
}

void
LeaseMaintenance::Converge(const Layout& layout, uint32_t index)
{
    for (uint32_t other = index - std::min(index, m_witnesses);
         other <= index + m_witnesses && other < layout.size;
         ++other)
    {
        if (const auto [first, end] = RunAround(other, m_witnesses, layout.size);
            other != index && index >= first && index < end)
        {
            std::vector<PeerId> witnesses(layout.peers + first, layout.peers + end);
            Erase(witnesses, layout.peers[other]);
            m_parts->lease.Converge(layout.peers[other], std::move(witnesses));
        }
    }
}

void
LeaseMaintenance::Start()
{
    if (m_parts->state.IsMember())
    {
        m_parts->lease.Start();
    }
    // Peers that start together must not send their heartbeats together.
    Runtime& runtime = m_parts->runtime;
    const Time& period = runtime.settings.heartbeat;
    runtime.After(runtime.Jitter(period) - period / 2 + TimeStep(2), [this] { m_parts->Tick(); });
}

std::vector<PeerId>
LeaseMaintenance::GetContacts() const
{
    std::vector<PeerId> peers = m_parts->lease.GetContacts();
    const std::vector<PeerId> lost = m_parts->reunion.GetContacts();
    peers.insert(peers.end(), lost.begin(), lost.end());
    return peers;
}

Bytes
LeaseMaintenance::Export(bool all) const
{
    return Encode(m_parts->lease.GetWitnesses(),
                  all ? m_parts->reunion.Export() : std::vector<LostPeer>());
}

void
LeaseMaintenance::Import(PeerId giver, const Bytes& exported)
{
    std::vector<WitnessList> witnesses;
    std::vector<LostPeer> lost;
    Decoder(exported).Finish(witnesses, lost);
    m_parts->lease.Inherit(giver, std::move(witnesses));
    m_parts->reunion.Import(lost);
}

void
LeaseMaintenance::OnHeard(PeerId peer)
{
    m_parts->state.neighbourhood.OnHeard(peer);
    m_parts->reunion.OnHeard(peer);
}

void
LeaseMaintenance::OnUnreachable(PeerId peer)
{
    m_parts->state.neighbourhood.OnSilent(peer);
    m_parts->reunion.OnSilent(peer);
    m_parts->state.router->Forget(peer);
}

bool
LeaseMaintenance::OnMessage(PeerId from, MessageType type, Decoder& decoder)
{
    switch (type)
    {
    case MessageType::HEARTBEAT:
        return Deliver<Heartbeat>(from, decoder, *m_parts);
    case MessageType::POLL:
        return Deliver<Poll>(from, decoder, m_parts->lease);
    case MessageType::VOTE:
        return Deliver<Vote>(from, decoder, m_parts->takeover);
    default:
        return false;
    }
}

} // namespace ns3::overlay
