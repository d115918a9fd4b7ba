// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LOSSES_H
#define OVERLAY_LOSSES_H

#include "overlay-loss-judge.h"
#include "overlay-oracle.h"
#include "overlay-peer-view.h"
#include "overlay-severance.h"
#include "overlay-snapshot.h"

#include "ns3/overlay-application.h"
#include "ns3/simulator.h"

#include <list>
#include <set>
#include <unordered_map>

namespace ns3::overlay
{

/** What a peer stores, whether it runs or is down with its disk; or else null. */
inline const PeerView*
FindStored(const OverlayApplication& peer)
{
    return peer.GetView().IsRunning() ? &peer.GetView() : peer.GetDisk();
}

/**
 * Works out which records were destroyed when peers stopped: those that are on no running peer,
 * and on no disk of one that is down.
 * Peers that stop at one instant are dealt with together, in one pass over the others.
 */
class LossLedger
{
  public:
    /** \param faults gets a line for each loss that the guarantee forbids */
    LossLedger(const std::vector<Ptr<OverlayApplication>>& peers,
               const std::unordered_map<PeerId, size_t>& indexes,
               Oracle& oracle,
               std::vector<std::string>& faults)
        : m_peers(peers),
          m_indexes(indexes),
          m_oracle(oracle),
          m_faults(faults),
          m_judge(oracle)
    {
    }

    /** Is told of each peer that is watched, and has a place already. */
    void OnInstalled()
    {
        ++m_members;
    }

    void OnRangeChange(PeerId peer, const Interval& before, const Interval& after);

    /** Notes how many members the overlay has now. It takes all ranks. */
    void NoteSize();

    /**
     * Whether a peer without a place knows no member to hand its copies to or to ask for a place,
     * and the history can explain that.
     */
    bool IsStranded(const PeerView& peer) const;

    const Severance& GetSeverance() const
    {
        return m_severance;
    }

    void PermitAll()
    {
        m_permitAll = true;
    }

    /** Notes what a peer stores, just before it stops. */
    void OnStop(const PeerView& peer);
    /** Likewise if its disk survives, so that nothing is lost. */
    void OnShelved(const PeerView& peer);
    /** A disk is about to be used again, or to be wiped. */
    void OnDiskTaken(const PeerView& disk, bool wiped);
    /** Whether records have been only on disks of peers that are down for longer than MaxOutage. */
    bool AreDisksOverdue() const;
    /** Whether they are so now, but not for that long. */
    bool AreDisksAwaited() const;
    /** Whether disks have broken the conditions of the guarantee for some records of a read. */
    bool DisksExcuse(const Result& read) const;

    /** Tells the oracle of the losses since the last call. */
    void Settle();
    /** How many of the destroyed records should exist, and are on no peer or disk. */
    uint64_t CountLost() const;
    /** How many records should exist, and are in a running peer's copy but not at an owner. */
    uint64_t CountUnowned() const;

  private:
    /** What some running peers store within one of several intervals. */
    using Holdings = std::vector<Snapshot>;

    using Peers = std::vector<Ptr<OverlayApplication>>;

    /** What a stopped peer stored that others do not. */
    struct Loss
    {
        std::vector<Interval> uncovered;
        /** The records of whose latest state there is no copy, each with the state that is left. */
        std::vector<std::pair<Record, Oracle::State>> changed;
    };

    /** A time in which some records were only on the disks of peers that were down. */
    struct Absence
    {
        Snapshot stored; //!< by the last peer that ran with them
        Time since;      //!< later by any time in which no member ran at all
        std::optional<Time> until{};
    };

    /**
     * What some peers of each rank store within each of some intervals.
     * \param disks whether those count that are down with their disks
     */
    static std::vector<Holdings> FindHoldings(const std::vector<Interval>& intervals,
                                              const Peers& peers,
                                              bool disks = true);
    /** Those of this rank among some peers, which any rank may name. */
    Peers FindPeers(std::vector<PeerId> ids) const;
    /** Begins and ends the absences that the stops and returns since the last call cause. */
    void ReviewAbsences();
    /** For each absence, whether it holds now. \param near are likely to have the records */
    std::vector<bool> TestAbsences(const std::vector<Absence*>& absences, const Peers& near) const;
    bool IsOverdue(const Absence& absence) const;
    const Settings& GetSettings() const;
    /** A hashed overlay keeps no intervals, so all its records are compared, at the end. */
    uint64_t CountLostByHash() const;
    Loss FindLoss(const Snapshot& gone, const Holdings& holdings) const;
    /** \param crashed for each snapshot, or empty if the peers have been counted before */
    void CompareAll(const std::vector<Snapshot>& gone,
                    const std::vector<uint8_t>& crashed,
                    const Peers& near,
                    const Time& time);
    /**
     * A peer that was told, just before a crash, that it may drop its copy still does so, and one
     * that is paused only on waking.
     */
    void CompareAgain(std::vector<Snapshot> gone, Peers near, const Time& time);
    /** How many copies a record must have had: fewer if the overlay was lately too small. */
    uint32_t CountPromisedCopies(const Time& before) const;
    void Compare(const Snapshot& gone, const Time& time, const Holdings& holdings, uint32_t copies);

    const std::vector<Ptr<OverlayApplication>>& m_peers;
    const std::unordered_map<PeerId, size_t>& m_indexes;
    Oracle& m_oracle;
    std::vector<std::string>& m_faults;
    LossJudge m_judge;
    Severance m_severance;
    uint32_t m_members{0}; //!< of this rank
    bool m_permitAll{false};
    bool m_anyStopped{false};
    std::vector<std::pair<Time, uint32_t>> m_sizes; //!< how many members it has had, up to Replicas
    std::vector<Snapshot> m_gone;
    std::vector<uint8_t> m_crashed; //!< for each of m_gone
    std::vector<PeerId> m_near;     //!< their neighbours, which nearly always have the copies
    Time m_goneAt;

    bool m_anyDisks{false};          //!< on any rank, so far
    bool m_disksChanged{false};      //!< on this one, since the last review
    std::vector<Snapshot> m_shelved; //!< since then
    std::vector<Interval> m_taken;   //!< what the disks had that have been taken since then
    std::list<Absence> m_absences;
    std::optional<Time> m_darkSince; //!< while no member runs
    std::unordered_map<PeerId, Time> m_shelvedAt;
    /** Deleted records on disks that have returned too late for the stamps of those deletes. */
    std::set<Record> m_undead;
    std::vector<Record> m_newUndead;
};

} // namespace ns3::overlay

#endif // OVERLAY_LOSSES_H
