// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-observer.h"

#include "overlay-audit.h"
#include "overlay-hint-ledger.h"
#include "overlay-latency-ledger.h"
#include "overlay-losses.h"
#include "overlay-operation-log.h"
#include "overlay-oracle.h"
#include "overlay-peer-view.h"
#include "overlay-ranks.h"
#include "overlay-restore-ledger.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

namespace ns3
{

using namespace overlay;

namespace
{

struct Sent
{
    MessageType type;
    uint64_t messages;
    uint64_t bytes;

    OVERLAY_FIELDS(type, messages, bytes)
};

} // namespace

OverlayObserver::OverlayObserver(const ApplicationContainer& peers,
                                 std::shared_ptr<const RecordSet> records)
    : m_oracle(std::make_unique<Oracle>(std::move(records))),
      m_losses(std::make_unique<LossLedger>(m_peers, m_peerIndexes, *m_oracle, m_faults)),
      m_hints(std::make_unique<HintLedger>(m_peers, *m_oracle)),
      m_restores(std::make_unique<RestoreLedger>(m_peers)),
      m_distributed(ranks::Count() > 1),
      m_operations(std::make_unique<OperationLog>())
{
    const std::pair<std::string, CallbackBase> sinks[] = {
        {"OperationBegin", MakeCallback(&OverlayObserver::OnBegin, this)},
        {"OperationEnd", MakeCallback(&OverlayObserver::OnEnd, this)},
        {"Message", MakeCallback(&OverlayObserver::OnSend, this)},
        {"Forward", MakeCallback(&OverlayObserver::OnForward, this)},
        {"Suspect", MakeCallback(&OverlayObserver::OnSuspect, this)},
        {"Transit", MakeCallback(&OverlayObserver::OnTransit, this)},
        {"Connect", MakeCallback(&OverlayObserver::OnConnect, this)},
        {"Malformed", MakeCallback(&OverlayObserver::OnMalformed, this)},
        {"RecordsMoved", MakeCallback(&OverlayObserver::OnMoved, this)},
        {"Stop", MakeCallback(&OverlayObserver::OnStop, this)},
        {"Recover", MakeCallback(&OverlayObserver::OnRecover, this)},
        {"DiskLost", MakeCallback(&OverlayObserver::OnDiskLost, this)},
        {"Evict", MakeCallback(&OverlayObserver::OnEvict, this)},
        {"Superseded", MakeCallback(&OverlayObserver::OnSuperseded, this)},
        {"Pause", MakeCallback(&OverlayObserver::OnUnreachable, this)},
        {"Unreachable", MakeCallback(&OverlayObserver::OnUnreachable, this)},
    };
    for (const auto& [name, sink] : sinks)
    {
        m_sinks.emplace_back(OverlayApplication::GetTypeId().LookupTraceSourceByName(name), sink);
    }
    for (auto it = peers.Begin(); it != peers.End(); ++it)
    {
        Watch(DynamicCast<OverlayApplication>(*it));
    }
    m_losses->NoteSize();
}

void
OverlayObserver::Watch(Ptr<OverlayApplication> peer)
{
    Require(peer, "OverlayObserver watches only overlay applications");
    m_peerIndexes[peer->GetAddress().Get()] = m_peers.size();
    m_peers.push_back(peer);
    for (const auto& [source, sink] : m_sinks)
    {
        source->ConnectWithoutContext(PeekPointer(peer), sink);
    }
    static const auto range =
        OverlayApplication::GetTypeId().LookupTraceSourceByName("RangeChange");
    range->ConnectWithoutContext(
        PeekPointer(peer),
        MakeBoundCallback(&OverlayObserver::OnRangeChange, this, PeekPointer(peer)));
    m_restores->OnMoved(*peer, {});
    if (peer->GetView().HasPlace())
    {
        m_losses->OnInstalled();
    }
}

void
OverlayObserver::Expect(OperationId select, Operation countAs, Matches matches)
{
    m_expected[select] = {countAs, std::move(matches)};
}

void
OverlayObserver::ExpectSummary(OperationId select, Matches matches, Check check)
{
    m_summaries[select] = {std::move(matches), std::move(check)};
}

void
OverlayObserver::ExplainLatency(Delays delays)
{
    GetLatencyLedger().SetDelays(std::move(delays));
}

void
OverlayObserver::Trace(TraceSelection selection)
{
    if (m_latency || !selection.IsEmpty())
    {
        GetLatencyLedger().Select(std::move(selection));
    }
}

std::vector<TracedOperation>
OverlayObserver::GetTraces() const
{
    return m_latency ? m_latency->GetTraces() : std::vector<TracedOperation>();
}

LatencyLedger&
OverlayObserver::GetLatencyLedger()
{
    Require(!m_distributed, "OverlayObserver::ExplainLatency and Trace need a single rank");
    if (!m_latency)
    {
        m_latency = std::make_unique<LatencyLedger>();
        m_latency->Reset(m_costsReset);
    }
    return *m_latency;
}

std::string
OverlayObserver::Audit() const
{
    m_losses->Settle();
    m_hints->Settle();
    if (AreHintsKept())
    {
        return "an unconfirmed write has not reached its owner";
    }
    // All hints have been delivered, so the unconfirmed writes must be in their places too.
    // Only where clocks disagree can they have lost to earlier writes.
    const bool skewed = AnyOf(m_peers, [](const Ptr<OverlayApplication>& peer) {
        return peer->GetView().GetRuntime().Now() != Simulator::Now();
    });
    const Oracle& users = skewed ? *m_oracle : m_oracle->GetUsersView();
    const std::string fault = overlay::Audit(m_peers, *m_oracle);
    return !fault.empty() || &users == m_oracle.get() ? fault : overlay::Audit(m_peers, users);
}

bool
OverlayObserver::AreHintsKept() const
{
    return ranks::Max(
        AnyOf(m_peers, [](const auto& peer) { return peer->GetView().GetState().keepsHints; }));
}

bool
OverlayObserver::IsSevered()
{
    if (m_severed || m_distributed || !m_peers.front()->GetView().OwnsRanges() ||
        m_losses->AreDisksAwaited())
    {
        return m_severed;
    }
    // A peer that is moving, or has left and still keeps records, has only the links that it left
    // behind.
    m_severed = AnyOf(m_peers,
                      [this](const auto& peer) {
                          const PeerView& view = peer->GetView();
                          const PeerState& state = view.GetState();
                          const bool moving = state.SeeksPlace() && state.incarnation != state.born;
                          return view.IsRunning() && (moving || !view.GetKept().empty()) &&
                                 m_losses->IsStranded(view);
                      }) ||
                (m_losses->GetSeverance().MayBeCut() && GetOverlay().components > 1);
    if (m_severed)
    {
        PermitLosses();
    }
    return m_severed;
}

void
OverlayObserver::NoteFounding()
{
    m_oracle->OnDestroyed(EVERYTHING, Simulator::Now());
}

OverlayObserver::~OverlayObserver() = default;

void
OverlayObserver::PermitLosses()
{
    m_losses->PermitAll();
}

void
OverlayObserver::WaiveGuarantee()
{
    m_waived = true;
    PermitLosses();
}

void
OverlayObserver::ResetCosts()
{
    for (const OperationStatistics& operation : *m_operations)
    {
        if (IsData(operation.operation))
        {
            m_unmeasured.emplace(operation.id, operation.operation);
        }
    }
    m_operations->Clear();
    m_begun.clear();
    m_costsReset = Simulator::Now();
    if (m_latency)
    {
        m_latency->Reset(m_costsReset);
    }
    m_forwarded.clear();
    m_counters = {};
    m_upkeep.clear();
    m_carriedOver.clear();
    m_busyTimes.reset();
    for (const auto& peer : m_peers)
    {
        peer->GetView().GetRuntime().meter = {};
    }
}

std::vector<CarriedOver>
OverlayObserver::GetCarriedOver() const
{
    return ranks::Gather(m_carriedOver);
}

void
OverlayObserver::ResetBusyTimes()
{
    for (const auto& peer : m_peers)
    {
        peer->GetView().GetRuntime().meter.busy = Time(0);
    }
}

void
OverlayObserver::StopBusyTimes()
{
    m_busyTimes.emplace();
    for (const auto& peer : m_peers)
    {
        if (const Runtime& runtime = peer->GetView().GetRuntime(); !runtime.meter.busy.IsZero())
        {
            m_busyTimes->emplace(runtime.GetId(), runtime.meter.busy);
        }
    }
}

const std::vector<OperationStatistics>&
OverlayObserver::GetOperations() const
{
    return m_operations->GetList();
}

void
OverlayObserver::ResetRepairs()
{
    m_liveEvicted.clear();
    m_restores->Reset();
}

std::pair<uint64_t, uint64_t>
OverlayObserver::GetMaintenance() const
{
    return {ranks::Sum(m_counters.maintenanceMessages), ranks::Sum(m_counters.maintenanceBytes)};
}

Traffic
OverlayObserver::GetUpkeep() const
{
    std::vector<Sent> own;
    for (const auto& [type, sent] : m_upkeep)
    {
        own.push_back({type, sent.first, sent.second});
    }
    Traffic all;
    for (const Sent& sent : ranks::Gather(std::move(own)))
    {
        all[sent.type].first += sent.messages;
        all[sent.type].second += sent.bytes;
    }
    return all;
}

void
OverlayObserver::OnBegin(const Result& result)
{
    m_distributed ? void(m_unshared.emplace_back(false, result)) : NoteBegin(result);
    // A dismissal has the interval in which it seeks another peer.
    if (result.operation == Operation::LEAVE && result.interval.IsEmpty())
    {
        NoteDeparture(result.id >> 32);
    }
}

void
OverlayObserver::OnEnd(const Result& result)
{
    if (m_distributed)
    {
        m_unshared.emplace_back(true, result);
        return;
    }
    m_losses->Settle();
    NoteEnd(result);
    Judge(result);
    FindLostByHash();
}

void
OverlayObserver::NoteBegin(const Result& result)
{
    ++m_pending;
    // A hashed overlay orders writes by their origins' clocks alone.
    const bool skewed =
        !result.changes.empty() && Abs(result.stamp - result.start) > MicroSeconds(1);
    m_disturbed = m_disturbed || skewed || result.operation == Operation::JOIN ||
                  result.operation == Operation::LEAVE;
    const auto early = m_early.extract(result.id);
    OperationStatistics begun = early ? early.mapped() : OperationStatistics();
    begun.id = result.id;
    OperationStatistics& operation = m_operations->Add(std::move(begun));
    const auto expected = m_expected.find(result.id);
    operation.operation = expected == m_expected.end() ? result.operation : expected->second.first;
    const uint64_t number = ++m_begun[operation.operation];
    if (m_latency)
    {
        m_latency->Begin(result.id, operation.operation, number);
    }
    operation.start = result.start;
    if (const auto traffic = m_earlyTraffic.extract(result.id);
        traffic && !IsData(result.operation))
    {
        for (const auto& [type, sent] : traffic.mapped())
        {
            m_upkeep[type].first += sent.first;
            m_upkeep[type].second += sent.second;
        }
    }
    if (result.consistency == Consistency::AVAILABLE ||
        (m_disturbed && m_peers.front()->GetView().GetPromise() != Promise::ALWAYS))
    {
        m_oracle->ExpectStaleReads();
    }
    m_oracle->OnBegin(result);
}

void
OverlayObserver::NoteEnd(const Result& result)
{
    --m_pending;
    const LatencyParts parts = m_latency ? m_latency->End(result) : LatencyParts();
    const Settings& settings = m_peers.front()->GetView().GetRuntime().settings;
    const Time end = result.start + result.latency;
    // An owner raises a stamp only within two timeouts, and the slowest clock falls ever further
    // behind.
    const Time lag = settings.Outlast(end) - end;
    m_oracle->OnEnd(result, IsBinding(result), settings.Outlast(settings.timeout * 2) + lag);
    m_oracle->ForgetDeleted(end, settings.stampLifetime);
    if (OperationStatistics* operation = Find(result.id))
    {
        operation->ended = true;
        operation->parts = parts;
        operation->status = result.status;
        operation->hops = result.hops;
        operation->latency = result.latency;
        operation->reason = result.reason;
        operation->originGone = result.originGone;
        // A hashed peer cannot know that nothing has disturbed its overlay so far.
        const bool undisturbed =
            !m_disturbed && m_peers.front()->GetView().GetPromise() == Promise::UNDISTURBED;
        operation->confirmed = result.status == Status::OK &&
                               (result.confirmed || undisturbed || !IsData(result.operation));
        operation->key = IsData(result.operation) && !result.interval.IsEmpty()
                             ? std::optional(result.interval.begin.key)
                             : std::nullopt;
    }
}

void
OverlayObserver::OnSend(OperationId cause, Ipv4Address, uint32_t bytes, MessageType type)
{
    if (cause != MAINTENANCE && m_unmeasured.count(cause))
    {
        return;
    }
    OperationStatistics* operation = Find(cause);
    if (const bool early = m_distributed && m_early.count(cause);
        early || !operation || !IsData(operation->operation))
    {
        auto& sent = (early ? m_earlyTraffic[cause] : m_upkeep)[type];
        ++sent.first;
        sent.second += bytes;
    }
    if (operation)
    {
        ++operation->messages;
        operation->bytes += bytes;
    }
    else
    {
        ++m_counters.maintenanceMessages;
        m_counters.maintenanceBytes += bytes;
    }
}

void
OverlayObserver::OnForward(OperationId, Ipv4Address from, Ipv4Address)
{
    ++m_forwarded[from.Get()];
}

void
OverlayObserver::OnSuspect(OperationId cause, Ipv4Address, MessageType type)
{
    // Nothing waits for the other messages, such as a joiner's greetings.
    if (OperationStatistics* operation = Find(cause);
        operation &&
        (type == MessageType::ROUTED || type == MessageType::JOIN || type == MessageType::OFFER))
    {
        ++operation->timeouts;
    }
}

void
OverlayObserver::OnUnreachable(Ipv4Address)
{
    m_disturbed = true;
}

void
OverlayObserver::OnRangeChange(OverlayObserver* self,
                               OverlayApplication* peer,
                               const Interval& before,
                               const Interval& after)
{
    self->m_losses->OnRangeChange(peer->GetAddress().Get(), before, after);
    self->m_restores->OnMoved(*peer, before);
}

void
OverlayObserver::OnEvict(Ipv4Address peer, const Interval& range)
{
    m_distributed ? m_unsharedEvictions.push_back({peer.Get(), 0, range})
                  : NoteEviction(peer.Get(), range);
}

void
OverlayObserver::OnSuperseded(Ipv4Address peer)
{
    // A peer that takes a range without a vote may not know who owned it.
    NoteEviction(peer.Get(), EVERYTHING);
}

void
OverlayObserver::NoteEviction(PeerId peer, const Interval& range)
{
    if (const auto index = m_peerIndexes.find(peer);
        index != m_peerIndexes.end() && m_peers[index->second]->GetRange().Overlaps(range))
    {
        m_liveEvicted.emplace(peer, m_peers[index->second]->GetView().GetState().incarnation);
    }
}

void
OverlayObserver::NoteDeparture(PeerId id)
{
    // Without repair no copy is made up for, and waiting would keep the simulation from ending.
    if (const OverlayApplication& peer = *m_peers[m_peerIndexes.at(id)];
        !m_distributed && peer.GetView().IsRepairing() && peer.GetView().HasPlace())
    {
        m_restores->OnDeparture(peer);
    }
}

Time
OverlayObserver::GetShortestRestoreWait() const
{
    return m_restores->GetShortestWait();
}

uint64_t
OverlayObserver::CountUnowned() const
{
    return m_losses->CountUnowned();
}

void
OverlayObserver::OnConnect(Ipv4Address)
{
    ++m_counters.handshakes;
}

void
OverlayObserver::OnTransit(const Transit& transit)
{
    if (m_latency)
    {
        m_latency->Note(transit);
    }
}

void
OverlayObserver::OnMalformed()
{
    ++m_counters.malformed;
}

void
OverlayObserver::OnMoved(OperationId cause, uint64_t records)
{
    // Only joins, leaves and balancing move records, so an operation that is not yet known is one.
    OperationStatistics* operation = Find(cause);
    if (operation && (!IsData(operation->operation) || m_early.count(cause)))
    {
        operation->results += records;
    }
}

void
OverlayObserver::OnStop(Ipv4Address peer)
{
    m_disturbed = true;
    const PeerView& view = m_peers[m_peerIndexes.at(peer.Get())]->GetView();
    if (m_peers[m_peerIndexes.at(peer.Get())]->HasDisk())
    {
        m_losses->OnShelved(view);
    }
    else
    {
        m_losses->OnStop(view);
        m_hints->OnStop(view);
    }
    if (m_latency)
    {
        m_latency->OnStop(m_peers[m_peerIndexes.at(peer.Get())]);
    }
    if (!view.IsLeaving())
    {
        NoteDeparture(peer.Get());
    }
    SettleSoon();
}

void
OverlayObserver::OnRecover(Ipv4Address peer)
{
    const PeerView& disk = *m_peers[m_peerIndexes.at(peer.Get())]->GetDisk();
    // Those that run may have been without a link to each other for longer than any partition may
    // last, and this peer may be about to join them up.
    if (Simulator::Now() >= m_nextLook && m_losses->AreDisksOverdue())
    {
        m_nextLook = Simulator::Now() + disk.GetRuntime().settings.Lease();
        IsSevered();
    }
    m_losses->OnDiskTaken(disk, false);
    SettleSoon();
}

void
OverlayObserver::OnDiskLost(Ipv4Address peer)
{
    const PeerView& disk = *m_peers[m_peerIndexes.at(peer.Get())]->GetDisk();
    m_losses->OnDiskTaken(disk, true);
    m_hints->OnStop(disk);
    SettleSoon();
}

void
OverlayObserver::SettleSoon()
{
    if (!m_distributed)
    {
        After(Time(0), [this] {
            m_losses->Settle();
            m_hints->Settle();
        });
    }
}

OperationStatistics*
OverlayObserver::Find(OperationId id)
{
    if (OperationStatistics* operation = m_operations->Find(id))
    {
        return operation;
    }
    return m_distributed && id != MAINTENANCE ? &m_early[id] : nullptr;
}

} // namespace ns3
