// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-healing-trial.h"

#include "dht-peer.h"
#include "overlay-trial-world.h"
#include "overlay-write-model.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayHealingTrial");

namespace
{

/** The manual's time to heal, which is five minutes with the default Timeout. */
constexpr int64_t HEALING_TIMEOUTS = 75;
/** Items that were on their way to a peer when it crashed have been dropped by then. */
constexpr int64_t HANDOVER_TIMEOUTS = 3;
/** Of the keys that no write has touched, a check looks up about so many. */
constexpr size_t MOST_LOOKUPS = 300;

/**
 * A trial of a hashed overlay. Answers may be stale during a round. Some time after it, the peers
 * must be one component, and must read every write that was acknowledged and has survived.
 */
class HealingTrial : private TrialWorld
{
  public:
    HealingTrial(const ObjectFactory& overlay, uint64_t seed);
    std::string Run();

    bool IsSevered() const
    {
        return m_severed;
    }

  private:
    /** Written records lie under the first so many keys. */
    static constexpr uint32_t WRITTEN_KEYS = 40;

    void RunFor(const Time& duration);
    void Suffer(Trouble trouble);
    void Operate();
    void Crash();
    /** Watches the peers that have been made since the last call. */
    void WatchNewPeers();
    void OnBegin(const Result& result);
    void OnEnd(const Result& result);
    void OnStop(Ipv4Address peer);
    void KeepSurviving();
    /** Whether the members are in groups of which none has the address of a peer in another. */
    bool AreStrangers() const;
    std::string Check();

    Time m_timeout;
    WriteModel m_byKey;
    WriteModel m_byRange; //!< the index has its own copies, and so loses other records
    size_t m_watched{0};
    Time m_lastLoss{Time::Min()}; //!< when a peer last went with its items
    bool m_troubled{false};       //!< this round has crashes or a partition, so a leave may fail
    bool m_severed{false};
};

HealingTrial::HealingTrial(const ObjectFactory& overlay, uint64_t seed)
    : TrialWorld(overlay, seed, true),
      m_byKey(m_initial->Within(EVERYTHING)),
      m_byRange(m_byKey)
{
    // Leaves are small, so that they split and merge, on both sides of a partition too.
    m_helper.SetAttribute("LeafSize", UintegerValue(4 + m_initial->GetSize() / (2 + Draw(40))));
    m_helper.SetAttribute("RecursiveDescent", BooleanValue(seed % 3 == 1));
    if (seed % 7 == 3 || seed % 7 == 5)
    {
        m_helper.SetAttribute("Routing", StringValue(seed % 7 == 3 ? "iterative" : "recursive"));
    }
    // Tables that hold only some of the peers, as in a large overlay.
    if (seed % 2 == 0)
    {
        SetIfKnown("BucketSize", 8);
        SetIfKnown("LeafSet", 8);
    }
    // Stamps of the first round are then too old for a write in the third, and those of deletes
    // expire.
    if (seed % 3 == 2 && !m_slowLinks)
    {
        m_helper.SetAttribute("StampLifetime", TimeValue(Minutes(12)));
    }
    Install();
    WatchNewPeers();
    m_timeout = m_peers.front()->GetView().GetRuntime().settings.timeout;
}

void
HealingTrial::RunFor(const Time& duration)
{
    Simulator::Stop(duration);
    Simulator::Run();
}

void
HealingTrial::WatchNewPeers()
{
    for (; m_watched < m_peers.size(); ++m_watched)
    {
        OverlayApplication& peer = *m_peers[m_watched];
        peer.TraceConnectWithoutContext("OperationBegin",
                                        MakeCallback(&HealingTrial::OnBegin, this));
        peer.TraceConnectWithoutContext("OperationEnd", MakeCallback(&HealingTrial::OnEnd, this));
        peer.TraceConnectWithoutContext("Stop", MakeCallback(&HealingTrial::OnStop, this));
    }
}

void
HealingTrial::OnBegin(const Result& result)
{
    m_byKey.OnBegin(result);
    m_byRange.OnBegin(result);
}

void
HealingTrial::OnEnd(const Result& result)
{
    if (result.status != Status::OK || result.changes.empty())
    {
        return;
    }
    m_byKey.OnAcknowledged(result);
    m_byRange.OnAcknowledged(result);
    // Its only holder may have crashed while the acknowledgement was on its way.
    if (result.start <= m_lastLoss)
    {
        KeepSurviving();
    }
}

void
HealingTrial::OnStop(Ipv4Address address)
{
    const auto& stopped =
        *FindIf(m_peers, [address](const auto& peer) { return peer->GetAddress() == address; });
    const PeerView& view = stopped->GetView();
    if (!stopped->HasDisk() &&
        (view.GetRuntime().HasCrashed() || (m_troubled && view.IsLeaving() && !view.HasLeft())))
    {
        NS_LOG_INFO(address << " goes with its items");
        m_lastLoss = Simulator::Now();
        After(m_timeout * HANDOVER_TIMEOUTS, [this] { KeepSurviving(); });
    }
}

void
HealingTrial::KeepSurviving()
{
    std::vector<const Store*> keys;
    std::vector<const Store*> indexes;
    for (const auto& peer : m_peers)
    {
        if (const PeerView* view = peer->IsMember() ? &peer->GetView() : peer->GetDisk())
        {
            keys.push_back(&view->GetStore());
            indexes.push_back(&view->GetRangeStore());
        }
    }
    m_byKey.KeepSurviving(keys);
    m_byRange.KeepSurviving(indexes);
}

void
HealingTrial::Operate()
{
    const auto peer = DrawMember();
    const Record record{m_keyStep * Draw(WRITTEN_KEYS), Draw(Draw(2) ? 2 : 8) * uint64_t{1000003}};
    const Key key = Draw(2) ? record.key : DrawRecord().key;
    switch (peer ? Draw(6) : 6)
    {
    case 0:
        peer->Insert(record, m_sizes->Draw(*m_values));
        break;
    case 1:
        peer->Update(record, m_sizes->Draw(*m_values));
        break;
    case 2:
    case 3:
        peer->Delete(record);
        break;
    case 4:
        peer->Range(key, key + Draw(300000000));
        break;
    case 5:
        peer->Lookup(key);
        break;
    default:
        break;
    }
}

void
HealingTrial::Crash()
{
    if (const auto peer = DrawMember(2))
    {
        m_mayStop.insert(peer->GetAddress());
        peer->CrashAs(DrawCrashed());
    }
}

void
HealingTrial::Suffer(Trouble trouble)
{
    const Time span = Seconds(Draw(2) ? 3 : 60);
    const uint32_t size = m_observer->GetOverlay().peers;
    const Time cut = Seconds(trouble == Trouble::LONG_PARTITION ? 100 + Draw(200) : 1 + Draw(55));
    const bool parts = trouble >= Trouble::PARTITION && trouble <= Trouble::ALL;
    const Time length = std::max(Seconds(90), parts ? span + cut : span);
    const auto join = [this] {
        Join();
        WatchNewPeers();
    };
    m_troubled = trouble != Trouble::NONE;
    m_calm = false;
    m_impairments->SetAttribute("BurstLoss", DoubleValue(m_bursts ? BURST_LOSS : 0));

    Sprinkle(150, length, [this] { Operate(); });
    // In a long partition, peers may come and go all along.
    Sprinkle(Draw(m_tcp ? 8 : 25), Draw(2) ? span : length, join);
    Sprinkle(Draw(size / 2 + 2), Draw(2) ? span : length, [this] { Leave(); });
    const uint32_t crashes = trouble == Trouble::FEW_CRASHES    ? m_replicas - 1
                             : trouble == Trouble::MANY_CRASHES ? 1 + Draw(size / 2 + 1)
                             : trouble == Trouble::ALL          ? 1 + Draw(size / 6 + 1)
                                                                : 0;
    Sprinkle(crashes, span, [this] { Crash(); });
    Sprinkle(trouble == Trouble::FAST_CHURN ? size * 3 / 4 : 0, length, [this, join] {
        Crash();
        join();
    });
    Sprinkle(parts, span, [this, cut] { Partition(cut); });
    SprinklePauses(trouble, std::min(span, length - Seconds(55)));
    const auto wipe = [this](const Ptr<OverlayApplication>& peer) {
        m_mayStop.insert(peer->GetAddress());
        peer->Crash();
    };
    RunFor(m_troubled ? std::max(length, SprinkleRestarts(crashes > 0, wipe)) : length);

    m_calm = true;
    m_impairments->SetAttribute("BurstLoss", DoubleValue(0));
}

bool
HealingTrial::AreStrangers() const
{
    std::map<PeerId, PeerId> groups; // of each member, named after one of theirs
    for (const auto& peer : m_peers)
    {
        if (peer->IsMember())
        {
            groups[peer->GetAddress().Get()] = peer->GetAddress().Get();
        }
    }
    size_t count = groups.size();
    for (const auto& peer : m_peers)
    {
        const PeerId self = peer->GetAddress().Get();
        for (const PeerId other : dynamic_cast<const DhtPeer&>(peer->GetView()).GetContacts())
        {
            if (peer->IsMember() && groups.count(other) && groups[other] != groups[self])
            {
                const PeerId merged = groups[other];
                for (auto& [member, group] : groups)
                {
                    group = group == merged ? groups[self] : group;
                }
                --count;
            }
        }
    }
    return count != 1;
}

std::string
HealingTrial::Check()
{
    if (!m_observer->GetFaults().empty())
    {
        return m_observer->GetFaults().front();
    }
    if (const uint32_t components = m_observer->GetOverlay().components; components != 1)
    {
        return Concat("there are ", components, " components");
    }
    if (m_observer->CountPending() > 0 || AnyOf(m_peers, [](const auto& peer) {
            return peer->GetView().IsRunning() && !peer->IsMember();
        }))
    {
        return "an operation does not end, or a peer lingers";
    }

    std::vector<Interval> reads(3, EVERYTHING);
    const std::vector<Key> keys = m_byKey.ListKeys();
    for (const Key key : keys)
    {
        // A narrow range begins its search deep in the tree, and a wide one at the root.
        if (key < m_keyStep * WRITTEN_KEYS || Draw(keys.size()) < MOST_LOOKUPS)
        {
            reads.push_back(Interval::OfKeys(key, key));
            reads.insert(reads.end(), Draw(4) == 0, Interval::OfKeys(key, key + m_keyStep));
        }
    }
    std::string fault;
    for (auto read = reads.begin(); read != reads.end() && fault.empty(); ++read)
    {
        const Key low = read->begin.key;
        const Key high = *read == EVERYTHING ? UINT64_MAX : read->end.key - 1;
        const auto peer = DrawMember();
        const auto done = [&](const Result& result) {
            fault = result.status != Status::OK ? "it fails, as " + result.reason
                                                : (low == high ? m_byKey : m_byRange).Check(result);
            if (!fault.empty())
            {
                fault = Concat(result.operation,
                               " of ",
                               result.interval,
                               " by ",
                               peer->GetAddress(),
                               ": ",
                               fault);
            }
            Simulator::Stop();
        };
        low == high ? peer->Lookup(low, done) : peer->Range(low, high, done);
        Simulator::Run();
    }
    return fault;
}

std::string
HealingTrial::Run()
{
    for (int round = 1; round <= 3 && !m_severed; ++round)
    {
        const auto trouble = static_cast<Trouble>(Draw(static_cast<uint32_t>(Trouble::COUNT)));
        NS_LOG_INFO("round " << round << " has trouble " << static_cast<int>(trouble));
        const Time began = Simulator::Now();
        Suffer(trouble);
        // No protocol can join up peers of whose addresses crashes have destroyed all knowledge.
        const Time handover = m_timeout * HANDOVER_TIMEOUTS;
        RunFor(handover);
        const bool strangers = m_lastLoss >= began && AreStrangers();
        RunFor(m_timeout * HEALING_TIMEOUTS - handover);
        m_severed = !DrawMember() || (strangers && AreStrangers());
        NS_LOG_INFO("the overlay should have healed");
        std::string fault = FindBreakdown();
        if (fault = fault.empty() && !m_severed ? Check() : fault; !fault.empty())
        {
            return Describe(round, trouble, fault);
        }
    }
    return "";
}

} // namespace

std::string
RunHealingTrial(const ObjectFactory& overlay, uint64_t seed, bool* severed)
{
    HealingTrial trial(overlay, seed);
    std::string fault = trial.Run();
    if (severed)
    {
        *severed = trial.IsSevered();
    }
    return fault;
}

} // namespace ns3::overlay
