// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TRIAL_WORLD_H
#define OVERLAY_TRIAL_WORLD_H

#include "ns3/overlay-events.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-impairments.h"
#include "ns3/overlay-observer.h"
#include "ns3/overlay-random.h"

#include <set>

namespace ns3::overlay
{

/** What the peers of one round suffer, beside joins, leaves and data operations. */
enum class Trouble
{
    NONE,
    FEW_CRASHES,    //!< fewer than there are copies
    MANY_CRASHES,   //!< up to half of the peers
    PARTITION,      //!< within MaxOutage
    LONG_PARTITION, //!< beyond it
    ALL,            //!< crashes, few or many, and a partition within MaxOutage
    FAST_CHURN,     //!< sessions of about two minutes, each ended by a crash and followed by a join
    COUNT,
};

/** The network and the peers of a fault trial, as its seed chooses them, and what befalls them. */
class TrialWorld
{
  protected:
    static constexpr double BURST_LOSS = 0.02;

    /** \param hashed for such an overlay, it takes equal clocks, and fewer peers on slow links or
     * TCP */
    TrialWorld(const ObjectFactory& overlay, uint64_t seed, bool hashed = false);
    /** Makes the first peers, with the attributes that #m_helper has by now. */
    void Install();

    uint32_t Draw(uint32_t bound)
    {
        return Below(*m_random, bound);
    }

    Record DrawRecord()
    {
        return {m_keyStep * Draw(m_keys), Draw(8) * uint64_t{1000003}};
    }

    bool AreParted(uint32_t a, uint32_t b) const
    {
        return m_cutOff.count(a) != m_cutOff.count(b);
    }

    /** Whether a partition drops what one sends to the other, and not what comes back. */
    bool IsUnheard(uint32_t from, uint32_t to) const
    {
        return m_oneWay && m_cutOff.count(from) > m_cutOff.count(to);
    }

    /** In half of the crashes only the process goes. */
    Crashed DrawCrashed()
    {
        return Below(*m_faults, 2) == 0 ? Crashed::HOST : Crashed::PROCESS;
    }

    /** In half of the rounds, makes some peers stand still once. No outage exceeds MaxOutage. */
    void SprinklePauses(Trouble trouble, const Time& span);

    /** Whether all other members on its side of the partition are leaving. */
    bool IsLastOfItsSide(const Ptr<OverlayApplication>& peer) const;

    /** A random member. The last one is spared, unless it is only to begin an operation. */
    Ptr<OverlayApplication> DrawMember(size_t spare = 0);

    template <class F>
    void Sprinkle(uint32_t count, const Time& span, F action)
    {
        for (uint32_t i = 0; i < count; ++i)
        {
            After(span * m_random->GetValue(), action);
        }
    }

    void SetIfKnown(const std::string& attribute, uint32_t value);
    void Partition(const Time& length);
    void Join();
    void Leave();
    /**
     * Has some members crash and return within a round: with their disks or without, at once or
     * after their eviction. In one round of six all lose power, and return with their disks.
     * \param lossy whether any may be without its disk
     * \param wipe crashes a peer so
     * \return by when all are back
     */
    Time SprinkleRestarts(bool lossy, std::function<void(const Ptr<OverlayApplication>&)> wipe);
    /** A fault that no trouble excuses in any overlay, or "". */
    std::string FindBreakdown() const;
    std::string Describe(int round, Trouble trouble, const std::string& fault) const;

    Ptr<UniformRandomVariable> m_random{MakeUniform(0)};
    /** A stream of their own, so that one more message does not change the rest of the history. */
    Ptr<UniformRandomVariable> m_delays{MakeUniform(3)};
    Ptr<UniformRandomVariable> m_values{MakeUniform(7)};      //!< likewise
    Ptr<UniformRandomVariable> m_faults{MakeUniform(9000)};   //!< likewise, for the kinds of fault
    Ptr<UniformRandomVariable> m_restarts{MakeUniform(1000)}; //!< likewise
    std::shared_ptr<const ValueSizes> m_sizes;
    ObjectFactory m_overlay;
    OverlayHelper m_helper;
    NodeContainer m_nodes;
    NodeContainer m_first; //!< those of the installed peers
    std::shared_ptr<RecordList> m_initial;
    std::vector<Ptr<OverlayApplication>> m_peers;
    std::unique_ptr<OverlayObserver> m_observer;
    std::set<uint32_t> m_cutOff;
    bool m_oneWay{false};              //!< those that are cut off still hear the others
    std::set<Ipv4Address> m_mayStop;   //!< those that were told to go, or whose joins may yet fail
    std::set<Ipv4Address> m_dismissed; //!< a dismissal may reach a later peer at the same address
    std::string m_unbidden;            //!< the fault, if another has stopped
    bool m_slowPeers;   //!< whether one peer in eight has a long path, and all take time to process
    bool m_slowLinks;   //!< whether large ranges saturate the access links
    bool m_brokenPairs; //!< whether peers relay, and in most rounds 5% of their pairs are broken
    bool m_bursts;      //!< whether packets have jitter, and are lost in bursts too
    bool m_stretches;   //!< whether the many crashes of a round hit adjacent peers
    bool m_skewed;      //!< the clocks disagree
    Ptr<OverlayImpairments> m_impairments{CreateObject<OverlayImpairments>()};
    uint32_t m_replicas;
    uint32_t m_keys;
    Key m_keyStep;
    Time m_maxDelay;
    Time m_counted;
    uint64_t m_sent{0}; //!< since m_counted
    bool m_tcp;
    bool m_mayRead{true}; //!< no partition of this round outlasts what the overlay promises
    bool m_calm{false};   //!< no message is very late, and no packet is lost at random

  private:
    void BuildNetwork(bool tcp);
    std::optional<Time> Delay(uint32_t from, uint32_t to);
    void Watch(const Ptr<OverlayApplication>& peer);
    void OnStop(Ipv4Address peer);
    /** A random member, or null. */
    Ptr<OverlayApplication> DrawForRestart();
    /** Crashes a peer with its disk, and has it recover after some time. */
    void PowerCycle(const Ptr<OverlayApplication>& peer, const Time& downtime);
};

} // namespace ns3::overlay

#endif // OVERLAY_TRIAL_WORLD_H
