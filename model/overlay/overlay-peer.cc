// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-peer.h"

#include "ns3/overlay-version.h"

namespace ns3::overlay
{

Peer::Root::Root(Peer& owner)
    : Part(owner.m_runtime, owner.m_state, SERVICE),
      peer(owner)
{
}

void
Peer::Root::OnUnplaced()
{
    // The old router may be further up the stack.
    m_runtime.After(Time(0), [old = std::shared_ptr<Router>(std::move(m_state.router))] {});
    m_state.router = peer.GetBuilder().CreateRouter(peer.m_context);
}

Peer::Peer(Runtime& runtime, const OverlayApplication& application)
    : m_runtime(runtime),
      m_application(application),
      m_lookup(application.CreateLookup())
{
    m_state.self.peer = runtime.GetId();
    m_lookup->Attach(m_runtime, m_state, m_server);
}

void
Peer::Converge(Builder& builder, const Layout& layout, uint32_t index, const RecordSet& records)
{
    m_dynamic = builder.IsDynamic();
    m_state.self = builder.Describe(layout, index);
    ChooseMaintenance();
    m_state.neighbourhood.SetOwnRange(m_state.self.range);
    const uint32_t replicas = m_runtime.settings.replicas;
    const auto width = std::max<uint32_t>(m_state.maintenance->GetWidth(), replicas);
    Interval stored = m_state.self.range;
    for (uint32_t other = index - std::min(index, width);
         other <= index + width && other < layout.size;
         ++other)
    {
        if (other == index)
        {
            continue;
        }
        const Link link = builder.Describe(layout, other);
        m_state.neighbourhood.Learn(link);
        if (const auto [first, end] = RunAround(other, replicas - 1, layout.size);
            index >= first && index < end)
        {
            m_copies.Converge(link);
            stored = {std::min(stored.begin, link.range.begin),
                      std::max(stored.end, link.range.end)};
        }
    }
    m_store.Load(records, stored);
    m_replicator.Converge();
    m_state.maintenance->Converge(layout, index);
    m_state.loadLimit = Balancer::InitialLimit(records.GetSize() / layout.size);
    m_state.router = builder.Build(m_context, layout, index);
}

void
Peer::Start()
{
    ChooseMaintenance();
    if (!m_state.IsMember())
    {
        m_state.self.version = VersionOfTime(Simulator::Now());
        m_state.router = GetBuilder().CreateRouter(m_context);
    }
    m_state.maintenance->Start();
}

void
Peer::ChooseMaintenance()
{
    if (!m_runtime.settings.repair || !IsDynamic())
    {
        m_maintenance = nullptr;
    }
    else if (!m_maintenance)
    {
        m_maintenance = m_application.CreateMaintenance();
        m_maintenance->Attach({m_runtime, m_state, m_directory, *this});
    }
    m_state.maintenance = m_maintenance ? PeekPointer(m_maintenance) : &OverlayMaintenance::None();
    // Without repair or copies, a peer knows its adjacents alone, as in the papers.
    m_state.neighbourhood.SetWidth(
        std::max<size_t>(m_state.maintenance->GetWidth(), m_runtime.settings.replicas));
}

bool
Peer::IsDynamic() const
{
    return m_dynamic ? *m_dynamic : GetBuilder().IsDynamic();
}

const Builder&
Peer::GetBuilder() const
{
    m_builder = m_builder ? std::move(m_builder) : m_application.CreateBuilder();
    return *m_builder;
}

void
Peer::Request(Result result, RequestKind kind, Bytes body, Completion done)
{
    m_client.Begin(std::move(result), kind, std::move(body), std::move(done));
}

void
Peer::Join(PeerId bootstrap, std::optional<Key> key, bool stagger, Result result, Completion done)
{
    m_membership.Join(bootstrap, key, stagger, std::move(result), std::move(done));
}

void
Peer::Leave(bool stop, Result result, Completion done)
{
    m_membership.Leave(stop, std::move(result), std::move(done));
}

bool
Peer::OnMessage(PeerId from, MessageType type, Decoder& decoder)
{
    m_state.maintenance->OnHeard(from);
    switch (type)
    {
    case MessageType::ANSWER:
        return Deliver<Answer>(from, decoder, m_client);
    case MessageType::GAP:
        return Deliver<Gap>(from, decoder, m_client);
    case MessageType::PROGRESS:
        return Deliver<Progress>(from, decoder, m_client);
    case MessageType::REPLICATE:
        return Deliver<Replicate>(from, decoder, m_copies);
    case MessageType::RELEASE:
        return Deliver<Release>(from, decoder, m_copies);
    case MessageType::SAFEKEEP:
        return Deliver<Safekeep>(from, decoder, m_copies);
    case MessageType::REPLICATED:
        return Deliver<Replicated>(from, decoder, m_replicator);
    case MessageType::HELLO:
        return Deliver<Hello>(from, decoder, m_directory);
    case MessageType::INTRODUCTION:
        return Deliver<Introduction>(from, decoder, m_directory);
    case MessageType::JOIN:
        return Deliver<overlay::Join>(from, decoder, m_membership);
    case MessageType::DISMISS:
        return Deliver<Dismiss>(from, decoder, m_membership);
    case MessageType::OFFER:
        return Deliver<Offer>(from, decoder, m_transfer);
    case MessageType::ACCEPTANCE:
        return Deliver<Acceptance>(from, decoder, m_transfer);
    case MessageType::HANDOVER:
        return Deliver<Handover>(from, decoder, m_transfer);
    case MessageType::INQUIRY:
        return Deliver<Inquiry>(from, decoder, m_transfer);
    case MessageType::RECEIPT:
        return Deliver<Receipt>(from, decoder, m_transfer);
    case MessageType::LOAD_QUERY:
        return Deliver<LoadQuery>(from, decoder, m_balancer);
    case MessageType::LOAD:
        return Deliver<Load>(from, decoder, m_balancer);
    case MessageType::ROUTER: {
        RouterMessage message;
        return decoder.Finish(message) &&
               (!m_state.IsMember() || m_state.router->OnMessage(from, message.body));
    }
    default:
        return m_lookup->OnMessage(from, type, decoder) ||
               m_state.maintenance->OnMessage(from, type, decoder);
    }
}

bool
Peer::OnUndelivered(PeerId to, MessageType type, Decoder& decoder, bool early)
{
    if (type != MessageType::JOIN)
    {
        return m_lookup->OnUndelivered(to, type, decoder, early);
    }
    // The router has just forgotten the dead peer, and will choose another.
    return !early && IsRepairing() && Deliver<overlay::Join>(to, decoder, m_membership);
}

void
Peer::OnUnreachable(PeerId peer)
{
    m_state.maintenance->OnUnreachable(peer);
    m_transfer.OnUnreachable(peer);
}

void
Peer::OnStop(const std::string& reason)
{
    m_root.Publish(&Part::OnStop, reason);
    if (m_state.IsMember())
    {
        m_runtime.traces.range(std::exchange(m_state.self.range, {}), {});
    }
    m_store = Store();
}

void
Peer::TakeOver(const Interval& interval, PeerId owner, const Time& until)
{
    // A request may have set this off, but the repair would have been due anyway.
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    for (const Link& link : m_state.neighbourhood.GetLinks())
    {
        if (link.range.Overlaps(interval))
        {
            m_runtime.traces.evict(Ipv4Address(link.peer), link.range);
            m_state.router->Forget(link.peer);
        }
    }
    m_store.Merge({interval, {}, {}, {{interval, owner, until}}, {}});
    m_ownership.Grow(interval, VersionOfTime(Simulator::Now()));
}

void
Peer::ProlongWaits(const Time& until)
{
    m_store.Prolong(until);
}

void
Peer::Probe(const Record& target, PeerId via)
{
    m_lookup->SendToOwner(RequestKind::PROBE, target, {}, via);
}

CopyReport
Peer::ReportCopies(PeerId to, const Link& claim) const
{
    // While its claim is not known, there is nothing to complain of.
    return {m_state.incarnation,
            m_replicator.IsHolder(to),
            claim.peer == NO_PEER ||
                (!claim.range.IsEmpty() && m_copies.IsComplete(to, claim.range))};
}

void
Peer::OnCopyReport(PeerId from, const CopyReport& report, const Time& sent)
{
    m_copies.OnHeartbeat(from, report.incarnation, report.holder, sent);
    m_replicator.OnReport(from, report.holding, sent);
}

} // namespace ns3::overlay
