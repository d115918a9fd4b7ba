// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-healing-trial.h"
#include "overlay-peer-view.h"
#include "overlay-trial-scope.h"
#include "overlay-trial-world.h"

#include "ns3/dht-application.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-conformance.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayFaultTrial");

namespace
{

/** A trial of an ordered overlay, which must keep the guarantee throughout. */
class Trial : private TrialWorld
{
  public:
    Trial(const ObjectFactory& overlay, uint64_t seed)
        : TrialWorld(overlay, seed),
          m_mixed(seed % 11 >= 3)
    {
        Install();
    }

    std::string Run();

    bool IsSevered() const
    {
        return m_severed.has_value();
    }

  private:
    std::string Round(Trouble trouble);
    void Operate();
    void Write(const Ptr<OverlayApplication>& peer,
               Operation kind,
               const Record& record,
               uint32_t size);
    void Crash(const Ptr<OverlayApplication>& peer);
    void CrashAdjacent(uint32_t count);
    void NoteSevered();
    std::string Rest();

    bool m_mixed; //!< whether half of the operations are available ones
    /** In this round. In a partition, a peer may have found nobody else to keep its hints. */
    uint64_t m_hintsCrashed{0};
    std::multiset<std::pair<Ipv4Address, Record>> m_writers; //!< of the writes under way
    bool m_anyIsolated{false}; //!< crashes have left a member without a link to any other
    /**
     * Set once crashes have left peers with no link to the others, which no protocol can mend. It
     * holds the first wrong answer up to then, or "".
     */
    std::optional<std::string> m_severed;
};

void
Trial::Operate()
{
    const auto peer = DrawMember();
    // Few records are written, so that writes meet, and they lie together, so that peers overflow.
    const Record record{m_keyStep * Draw(40), Draw(Draw(2) ? 2 : 8) * uint64_t{1000003}};
    const Key key = Draw(2) ? record.key : DrawRecord().key;
    if (peer)
    {
        const bool available = m_mixed && Below(*m_values, 2) == 0;
        peer->SetAttribute("Consistency", StringValue(available ? "available" : "strict"));
    }
    switch (peer ? Draw(m_mayRead ? 6 : 3) : 6)
    {
    case 0:
        Write(peer, Operation::INSERT, record, m_sizes->Draw(*m_values));
        break;
    case 1: {
        // A few records are hot, so that their updates overlap each other and their reads.
        const Record hot =
            Below(*m_values, 2) ? record : Record{m_keyStep * Below(*m_values, 3), 0};
        Write(peer, Operation::UPDATE, hot, m_sizes->Draw(*m_values));
        break;
    }
    case 2:
        Write(peer, Operation::DELETE, record, 0);
        break;
    case 3:
        peer->Range(key, key + Draw(300000000));
        break;
    case 4:
    case 5:
        peer->Lookup(Below(*m_values, 4) ? key : m_keyStep * Below(*m_values, 3));
        break;
    default:
        break;
    }
}

void
Trial::Write(const Ptr<OverlayApplication>& peer,
             Operation kind,
             const Record& record,
             uint32_t size)
{
    // A write that ends after a later one of the same peer gives that its stamp, which can then
    // beat writes on the far side of a long partition. The guarantee does not order those.
    const std::pair writer{peer->GetAddress(), record};
    if (!m_mayRead && m_writers.count(writer))
    {
        return;
    }
    const Completion done = [this, entry = m_writers.insert(writer)](const Result&) {
        m_writers.erase(entry);
    };
    kind == Operation::INSERT   ? peer->Insert(record, size, done)
    : kind == Operation::UPDATE ? peer->Update(record, size, done)
                                : peer->Delete(record, done);
}

void
Trial::NoteSevered()
{
    m_anyIsolated = m_anyIsolated || AnyOf(m_peers, [this](const auto& peer) {
                        const std::vector<Ipv4Address> links = peer->GetLinks();
                        return peer->IsMember() && !AnyOf(m_peers, [&links](const auto& other) {
                                   return other->IsMember() && Has(links, other->GetAddress());
                               });
                    });
    if (!m_severed && m_cutOff.empty() && m_observer->IsSevered())
    {
        NS_LOG_INFO("crashes have cut the link graph, which ends the trial");
        m_severed = m_observer->GetFaults().empty() ? "" : m_observer->GetFaults().front();
    }
}

void
Trial::Crash(const Ptr<OverlayApplication>& peer)
{
    if (!peer)
    {
        return;
    }
    m_mayStop.insert(peer->GetAddress());
    m_hintsCrashed += peer->GetView().GetHints(EVERYTHING).size();
    peer->CrashAs(DrawCrashed());
    // The last link may also be that of a peer that is about to leave.
    for (const Time& delay : {Time(0), Seconds(30)})
    {
        After(delay, [this] { NoteSevered(); });
    }
}

void
Trial::CrashAdjacent(uint32_t count)
{
    for (Ptr<OverlayApplication> peer = DrawMember(count + 1); peer && count > 0; --count)
    {
        const Record end = peer->GetRange().end;
        Crash(peer);
        const auto next = FindIf(m_peers, [&end](const auto& other) {
            return other->IsMember() && other->GetRange().begin == end;
        });
        peer = next == m_peers.end() ? nullptr : *next;
    }
}

std::string
Trial::Round(Trouble trouble)
{
    const Time span = Seconds(Draw(2) ? 3 : 60);
    const auto crash = [this] { Crash(DrawMember(2)); };
    const uint32_t size = m_observer->GetOverlay().peers;
    const uint64_t lostBefore = m_observer->GetOverlay().recordsLost;
    const uint64_t evictedBefore = m_observer->GetOverlay().liveEvictions;
    const size_t firstOperation = m_observer->GetOperations().size();
    m_hintsCrashed = 0;
    m_impairments->SetAttribute("BurstLoss", DoubleValue(m_bursts ? BURST_LOSS : 0));
    m_mayRead = trouble != Trouble::LONG_PARTITION;

    // After a long partition the later stamp wins, which is the later write only if clocks agree.
    Sprinkle(m_mayRead || !m_skewed ? 150 : 0, Seconds(90), [this] { Operate(); });
    Sprinkle(Draw(25), span, [this] { Join(); });
    Sprinkle(Draw(size / 2 + 2), span, [this] { Leave(); });
    const bool few = trouble == Trouble::FEW_CRASHES || (trouble == Trouble::ALL && Draw(2));
    const bool churn = trouble == Trouble::FAST_CHURN;
    const bool many = trouble == Trouble::MANY_CRASHES || (trouble == Trouble::ALL && !few);
    if (few)
    {
        // An overlay of fewer peers than replicas has only as many copies as peers.
        Sprinkle(std::clamp(size, 1U, m_replicas) - 1, span, crash);
    }
    if (many && m_stretches)
    {
        Sprinkle(1, span, [this, count = 1 + Draw(size / 4 + 1)] { CrashAdjacent(count); });
    }
    else if (many)
    {
        Sprinkle(1 + Draw(size / (trouble == Trouble::ALL ? 6 : 2) + 1), span, crash);
    }
    // The guarantee covers broken pairs only where peers have enough others to relay for them.
    m_impairments->SetAttribute(
        "BrokenPairs",
        DoubleValue(m_brokenPairs && size >= 16 && !many && m_mayRead ? 0.05 : 0));
    if (churn)
    {
        Sprinkle(size * 3 / 4, Seconds(90), [this, crash] {
            crash();
            Join();
        });
    }
    else if (trouble >= Trouble::PARTITION)
    {
        Sprinkle(1, span, [this] {
            Partition(Seconds(m_mayRead ? 1 + Draw(55) : 100 + Draw(200)));
        });
    }
    SprinklePauses(trouble, span);
    if (trouble != Trouble::NONE && m_mayRead)
    {
        SprinkleRestarts(many || churn, [this](const auto& peer) { Crash(peer); });
    }
    Simulator::Stop(Seconds(m_mayRead ? 120 : 360));
    Simulator::Run();

    if (std::string fault = Rest(); !fault.empty())
    {
        return fault;
    }
    // After many crashes the observer has judged each loss. No peer has stopped unbidden, so if
    // none is left, the last was told to leave, and took the records along.
    if (!many && !churn && m_observer->GetOverlay().recordsLost > lostBefore + m_hintsCrashed &&
        m_observer->GetOverlay().peers > 0)
    {
        return "records were lost";
    }
    // A burst is a short partition, and can outlast a lease.
    if (trouble == Trouble::NONE && !m_bursts &&
        m_observer->GetOverlay().liveEvictions > evictedBefore)
    {
        return "a live peer was evicted";
    }
    const auto& operations = m_observer->GetOperations();
    for (size_t i = firstOperation; trouble == Trouble::NONE && i < operations.size(); ++i)
    {
        if (operations[i].status != Status::OK && operations[i].operation != Operation::BALANCE &&
            m_observer->GetOverlay().peers > 0)
        {
            return Concat("a ",
                          operations[i].operation,
                          " at ",
                          operations[i].start.GetSeconds(),
                          " s failed without cause: ",
                          operations[i].reason);
        }
    }
    return "";
}

std::string
Trial::Rest()
{
    std::string fault;
    for (int wait = 0, calm = 0; calm < 2 && !m_severed && m_unbidden.empty(); ++wait)
    {
        if (!m_observer->GetFaults().empty())
        {
            return m_observer->GetFaults().front();
        }
        if (wait == 120)
        {
            return "no rest: " + fault;
        }
        // A burst is a short partition. While they go on, some link may be wrong at every look.
        m_impairments->SetAttribute("BurstLoss",
                                    DoubleValue(m_bursts && wait < 15 ? BURST_LOSS : 0));
        Simulator::Stop(Seconds(20));
        Simulator::Run();
        // A link that leads only towards a peer can be replaced before anybody has used it.
        if (m_anyIsolated)
        {
            NoteSevered();
        }
        fault = m_observer->CountPending() > 0 ? "an operation does not end" : m_observer->Audit();
        fault = AnyOf(m_peers, [](const auto& peer) { return peer->HasDisk(); }) ? "a peer is down"
                                                                                 : fault;
        // Records that are still being restored make reads wait, which rest does not allow.
        for (const auto& peer : m_peers)
        {
            if (fault.empty() && peer->GetView().IsRunning() &&
                (!peer->IsMember() ||
                 !peer->GetView().GetStore().GetUnrestored(peer->GetRange()).empty()))
            {
                fault = "a peer lingers or waits for records";
            }
        }
        NS_LOG_INFO((fault.empty() ? "all is at rest" : fault));
        calm = fault.empty() ? calm + 1 : 0;
    }
    return "";
}

std::string
Trial::Run()
{
    for (int round = 1; round <= 3 && !m_severed; ++round)
    {
        const uint32_t trouble = Draw(static_cast<uint32_t>(Trouble::COUNT));
        NS_LOG_INFO("round " << round << " has trouble " << trouble);
        const std::string found = Round(static_cast<Trouble>(trouble));
        const std::string breakdown = FindBreakdown();
        if (const std::string fault = breakdown.empty() ? m_severed.value_or(found) : breakdown;
            !fault.empty())
        {
            return Describe(round, static_cast<Trouble>(trouble), fault);
        }
    }
    return "";
}

} // namespace

std::string
RunFaultTrial(const ObjectFactory& overlay, uint64_t seed, bool* severed)
{
    const TrialScope scope(seed);
    if (overlay.GetTypeId().IsChildOf(DhtApplication::GetTypeId()))
    {
        return RunHealingTrial(overlay, seed, severed);
    }
    Trial trial(overlay, seed);
    std::string fault = trial.Run();
    if (severed)
    {
        *severed = trial.IsSevered();
    }
    return fault;
}

} // namespace ns3::overlay
