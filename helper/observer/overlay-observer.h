// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_OBSERVER_H
#define OVERLAY_OBSERVER_H

#include "ns3/application-container.h"
#include "ns3/overlay-application.h"
#include "ns3/overlay-traced-operation.h"

#include <map>
#include <optional>
#include <set>
#include <unordered_map>
#include <unordered_set>

namespace ns3
{

namespace overlay
{

class HintLedger;
class LatencyLedger;
class LossLedger;
class OperationLog;
class Oracle;
class RestoreLedger;

/**
 * \ingroup overlay-helpers
 * Where an operation's time went, along the chain of messages that ended it. The parts add up to
 * its latency.
 */
struct LatencyParts
{
    Time propagation;  //!< the delay of the paths
    Time handshakes;   //!< waiting for connections to open
    Time transmission; //!< the rest of the messages' time: sending, queues, windows and losses
    Time processing;   //!< at the peers, with the wait for earlier messages
    Time timeouts;     //!< waiting for peers that stayed silent
    Time repair;       //!< held back while a range changed hands, and pauses between attempts
};

/**
 * \ingroup overlay-helpers
 * Whether an operation gave its user all that had been written, and if not, why. The rule is the
 * same on every overlay, whatever that promises.
 */
enum class Completeness : uint8_t
{
    UNREACHABLE, //!< it did not end ok, though its records exist
    COMPLETE,    //!< it ended ok, with all that the acknowledged writes call for
    STALE,       //!< it ended ok, but misses a write that some peer has
    LOST,        //!< it lacks a record, or a value, that no running peer has
    ORIGIN_GONE, //!< its own peer crashed or left first
};

/**
 * \ingroup overlay-helpers
 * Prints an outcome in lower case, as in the result files.
 * \param os the stream
 * \param outcome any
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, Completeness outcome);

/**
 * \ingroup overlay-helpers
 * The counts of one operation that are added up over MPI ranks. Each must be a uint64_t.
 */
struct OperationCounts
{
    uint64_t messages{0}; //!< all that it caused
    uint64_t bytes{0};    //!< of those messages
    uint64_t results{0};  //!< the records that a read returned, or that another operation moved
    uint64_t timeouts{0}; //!< the silent peers that it waited for
};

/**
 * \ingroup overlay-helpers
 * What one operation cost, and whether its answer was right.
 */
struct OperationStatistics : OperationCounts
{
    Operation operation{Operation::LOOKUP}; //!< its kind
    Status status{Status::FAILED};          //!< how it ended
    bool ended{false};                      //!< whether it has
    bool answerable{true};                  //!< its data was on a live peer throughout
    bool wrong{false};                      //!< the ground truth contradicts its answer
    uint32_t hops{0};                       //!< forwards on the longest path of its request
    Time start;                             //!< when it began
    Time latency;                           //!< how long it took
    std::string reason;                     //!< why it did not end ok
    bool stale{false};      //!< instead of wrong, where it misses a write that was not promised
    bool originGone{false}; //!< its own peer crashed or left before it could end ok
    LatencyParts parts{};   //!< all 0 without OverlayObserver::ExplainLatency or Trace
    Completeness outcome{Completeness::UNREACHABLE}; //!< what its user got
    OperationId id{0};                               //!< as in its Result
    std::optional<Key> key{};                        //!< the lowest that it read or wrote
    OperationId version{0}; //!< of the first record that it returned with a written value, if any
    bool confirmed{false};  //!< it has ended ok, with the guarantee
    /** For how long its most outdated record had been so when it began, if it misses a write. */
    Time staleness{};
    uint64_t record{0}; //!< the id of the record that it wrote or returned, if that is just one
};

/**
 * \ingroup overlay-helpers
 * What one peer carries.
 */
struct PeerLoad
{
    uint64_t records{0};   //!< that it owns
    uint64_t links{0};     //!< the distinct peers whose address it holds
    uint64_t forwarded{0}; //!< the requests that it has passed on
};

/**
 * \ingroup overlay-helpers
 * One running member or client, and what it has handled since OverlayObserver::ResetCosts.
 */
struct PeerStatistics
{
    PeerId peer{NO_PEER}; //!< its address
    uint32_t node{0};     //!< its host's id
    uint32_t group{0};    //!< its cluster, on an overlay that has such
    bool member{false};   //!< otherwise it is a client
    PeerLoad load;        //!< what it carries
    Meter meter;          //!< its traffic and its work

    OVERLAY_FIELDS(peer,
                   node,
                   group,
                   member,
                   load.records,
                   load.links,
                   load.forwarded,
                   meter.bytesSent,
                   meter.bytesReceived,
                   meter.busy,
                   meter.queueMax)
};

/**
 * \ingroup overlay-helpers
 * An operation that began before OverlayObserver::ResetCosts, and ended complete after it.
 */
struct CarriedOver
{
    Operation operation{Operation::LOOKUP}; //!< its kind
    Time end;                               //!< when it ended

    OVERLAY_FIELDS(operation, end)
};

/**
 * \ingroup overlay-helpers
 * The counts of a whole overlay that are added up over MPI ranks. Each must be a uint64_t.
 */
struct OverlayCounts
{
    uint64_t maintenanceMessages{0}; //!< those that no operation caused
    uint64_t maintenanceBytes{0};    //!< of those messages
    uint64_t handshakes{0};          //!< connections that were opened
    uint64_t malformed{0};           //!< messages that were dropped as such
    uint64_t recordsStored{0};       //!< on live peers, with all copies, and those in an index
    uint64_t liveEvictions{0};       //!< times that a running peer lost its range to a takeover
};

/**
 * \ingroup overlay-helpers
 * The state of a whole overlay. Means and maxima are over its live peers.
 */
struct OverlayStatistics : OverlayCounts
{
    uint32_t peers{0};        //!< that run and own a range
    double linksMean{0};      //!< see PeerLoad
    uint64_t linksMax{0};     //!< likewise
    uint64_t records{0};      //!< that they own
    uint64_t recordsLost{0};  //!< that should exist, and are on no running peer
    uint64_t recordsMax{0};   //!< on one peer
    double forwardedMean{0};  //!< see PeerLoad
    uint64_t forwardedMax{0}; //!< likewise
    uint32_t components{0};   //!< the connected pieces of the graph of links
    /** The most records on a peer, over the mean of its cluster or overlay. */
    double clusterImbalance{0};
    std::vector<PeerLoad> percentiles; //!< from 0 to 100, each measure by itself
    uint64_t recordsStoredMax{0};      //!< those of recordsStored on the fullest peer
    bool ownsRanges{true}; //!< false for a hashed overlay, whose peers cannot be evicted
    /** With repair and on one rank, the departures whose surviving records have been followed. */
    uint64_t restores{0};
    uint64_t restoresUnfinished{0}; //!< of those; they count with their time so far
    Time restoreMean; //!< from a departure until its records have all their copies again
    Time restoreMax;  //!< likewise
    std::vector<PeerStatistics> each; //!< the live peers and the clients, by address
};

/**
 * \ingroup overlay-helpers
 * Messages and their bytes, by the type of message.
 */
using Traffic = std::map<MessageType, std::pair<uint64_t, uint64_t>>;

} // namespace overlay

/**
 * \ingroup overlay-helpers
 * Watches an overlay from outside: it counts costs and checks every answer against the ground
 * truth. It never helps a peer, and it must outlive the run.
 */
class OverlayObserver
{
  public:
    /**
     * \param peers the overlay, as it was installed
     * \param records those that it was installed with
     */
    OverlayObserver(const ApplicationContainer& peers,
                    std::shared_ptr<const overlay::RecordSet> records);
    ~OverlayObserver();
    OverlayObserver(const OverlayObserver&) = delete;
    OverlayObserver& operator=(const OverlayObserver&) = delete;

    /** \param peer one that was added later */
    void Watch(Ptr<OverlayApplication> peer);

    /**
     * Gives the records that pass a select's filter, whether or not they are stored at the time.
     */
    using Matches = std::function<std::vector<overlay::Record>(const overlay::Result&)>;

    /**
     * Has a select checked, as the observer itself knows no values.
     * \param select its id
     * \param countAs the kind of operation that it counts as
     * \param matches its right answer
     */
    void Expect(overlay::OperationId select, overlay::Operation countAs, Matches matches);

    /** Gives the fault of a select's answer, or "", if these of its matches, in their order, are
     * stored. */
    using Check =
        std::function<std::string(const overlay::Result&, const std::vector<overlay::Record>&)>;

    /**
     * Has a select checked whose owners sum their records up. That is possible only if it ends ok,
     * and no write to a record that passes its filter overlaps it.
     * \param select its id
     * \param matches the records that pass its filter
     * \param check judges its answer
     */
    void ExpectSummary(overlay::OperationId select, Matches matches, Check check);

    /** Gives the one-way delay from one peer to another. */
    using Delays = std::function<Time(overlay::PeerId, overlay::PeerId)>;

    /**
     * Has the latency of each later operation split into its parts. That needs a single rank.
     * \param delays the network's, without queues
     */
    void ExplainLatency(Delays delays);

    /**
     * Has some later operations followed step by step, which changes nothing in the run. That needs
     * a single rank. With ExplainLatency too, steps say when a message is slower than its path.
     * \param selection as from overlay::TraceSelection::Parse
     */
    void Trace(overlay::TraceSelection selection);

    /** \return the selected operations that have ended, in the order in which they began */
    std::vector<overlay::TracedOperation> GetTraces() const;

    /**
     * Checks the invariants that hold once the overlay is at rest.
     * \return the first fault, or ""
     */
    std::string Audit() const;

    /**
     * Tells whether crashes have left peers with no link to the others. From then on nothing is
     * promised, and an answer that misses data counts as stale. With several ranks it is never
     * found.
     * \return whether they have, now or at an earlier call
     */
    bool IsSevered();

    /** Notes that a peer founds a new overlay, which has none of the old one's records. */
    void NoteFounding();

    /** \return how many operations have begun and not ended */
    size_t CountPending() const
    {
        return m_pending;
    }

    /** \return how long the latest departure whose copies are still lacking has waited, if any */
    Time GetShortestRestoreWait() const;

    /** \return whether a peer has unconfirmed writes that their owners have yet to get */
    bool AreHintsKept() const;

    /** \return how many records survive only in copies, and wait for their owner */
    uint64_t CountUnowned() const;

    /** \return the messages and bytes so far that no operation caused */
    std::pair<uint64_t, uint64_t> GetMaintenance() const;

    /** \return all that has been sent so far, other than for reads and writes */
    overlay::Traffic GetUpkeep() const;

    /**
     * With several ranks, takes in what all have seen since the last call.
     * \internal
     */
    void Synchronize();
    /**
     * Likewise, once at the end, adds up the costs and faults of the operations.
     * \internal
     */
    void Merge();

    /**
     * Forgets the costs so far, to keep a warm-up out of the measurement. Reads and writes that
     * are under way are still checked, but count nowhere.
     */
    void ResetCosts();

    /** Likewise forgets the evictions, and the times to restore copies, so far. */
    void ResetRepairs();

    /** \return the operations, in the order in which they began */
    const std::vector<overlay::OperationStatistics>& GetOperations() const;

    /**
     * \return the same, for a program that has too many to keep them as a list
     * \internal
     */
    overlay::OperationLog& GetLog()
    {
        return *m_operations;
    }

    /** \return those of a warm-up that have been completed since, which add to the throughput */
    std::vector<overlay::CarriedOver> GetCarriedOver() const;

    /** Makes the peers' busy times begin now. */
    void ResetBusyTimes();

    /** Makes the peers' busy times end now, before a calm that would thin them out. */
    void StopBusyTimes();

    /** \return the overlay's state now */
    overlay::OverlayStatistics GetOverlay() const;

    /**
     * Stops taking lost records for faults. Call it before a partition that outlasts MaxOutage, as
     * the guarantee does not hold then.
     */
    void PermitLosses();

    /** Says that the scenario is beyond the guarantee. Bad answers then count as stale, and no loss
     * as a fault. */
    void WaiveGuarantee();

    /** \return a line for each wrong answer, and for each loss of records that the guarantee
     * forbids */
    const std::vector<std::string>& GetFaults() const
    {
        return m_faults;
    }

  private:
    void OnBegin(const overlay::Result& result);
    void OnEnd(const overlay::Result& result);
    void NoteBegin(const overlay::Result& result);
    void NoteEnd(const overlay::Result& result);
    /** Checks an operation that began in this process. */
    void Judge(const overlay::Result& result);

    /** What is wrong with an answer. */
    struct Verdict
    {
        std::string fault;                       //!< that destroyed records do not excuse
        bool incomplete{false};                  //!< it departs from the acknowledged writes
        std::vector<overlay::Record> suspects{}; //!< in which it departs from them, or may
        std::string impossible{};                //!< a fault that no staleness explains
    };

    /** Judges the answer to a read or a select by one view of the truth. */
    Verdict JudgeBy(const overlay::Oracle& oracle, const overlay::Result& result) const;
    /** \param matches of a select, the records that pass its filter */
    static Verdict JudgeRecords(const overlay::Oracle& oracle,
                                const overlay::Result& result,
                                const std::vector<overlay::Record>* matches);
    Verdict JudgeSummary(const overlay::Oracle& oracle,
                         const overlay::Result& result,
                         const Matches& matches,
                         const Check& check) const;
    /** False for an available operation that has done without the guarantee which it could have
     * had. */
    bool IsBinding(const overlay::Result& result) const;

    /** Says what an operation's user has got. */
    overlay::Completeness FindOutcome(const overlay::Result& result, Verdict verdict);

    /** Looks for the records that reads of a hashed overlay have missed. It takes all ranks. */
    void FindLostByHash();
    void OnSend(overlay::OperationId cause,
                Ipv4Address to,
                uint32_t bytes,
                overlay::MessageType type);
    void OnForward(overlay::OperationId cause, Ipv4Address from, Ipv4Address to);
    void OnSuspect(overlay::OperationId cause, Ipv4Address to, overlay::MessageType type);
    void OnConnect(Ipv4Address to);
    void OnTransit(const overlay::Transit& transit);
    void OnMalformed();
    void OnMoved(overlay::OperationId cause, uint64_t records);
    void OnStop(Ipv4Address peer);
    void OnRecover(Ipv4Address peer);
    void OnDiskLost(Ipv4Address peer);
    /** Has the ledgers take in the stops of this instant together. */
    void SettleSoon();
    void OnUnreachable(Ipv4Address peer);
    void OnEvict(Ipv4Address peer, const overlay::Interval& range);
    void OnSuperseded(Ipv4Address peer);
    static void OnRangeChange(OverlayObserver* self,
                              OverlayApplication* peer,
                              const overlay::Interval& before,
                              const overlay::Interval& after);

    /** Counts an eviction if its victim is here, and still takes the range for its own. */
    void NoteEviction(overlay::PeerId peer, const overlay::Interval& range);
    void NoteDeparture(overlay::PeerId peer);
    overlay::OperationStatistics* Find(overlay::OperationId id);
    overlay::LatencyLedger& GetLatencyLedger();

    std::vector<Ptr<OverlayApplication>> m_peers;
    std::unordered_map<overlay::PeerId, size_t> m_peerIndexes;
    std::vector<std::pair<Ptr<const TraceSourceAccessor>, CallbackBase>> m_sinks;
    std::unique_ptr<overlay::Oracle> m_oracle;
    std::unique_ptr<overlay::LossLedger> m_losses;
    std::unique_ptr<overlay::HintLedger> m_hints;
    std::unique_ptr<overlay::LatencyLedger> m_latency;
    std::map<overlay::Operation, uint64_t> m_begun; //!< since ResetCosts, by kind
    Time m_costsReset;
    std::unique_ptr<overlay::RestoreLedger> m_restores;
    std::set<std::pair<overlay::PeerId, uint64_t>> m_liveEvicted; //!< with the incarnation
    std::vector<overlay::Link> m_unsharedEvictions;

    /** The records that a read of a hashed overlay lacks, or has outdated values of, in order. */
    struct Missed
    {
        overlay::OperationId id;
        bool byKey;
        std::vector<overlay::Record> records;
        OVERLAY_FIELDS(id, byKey, records)
    };

    std::vector<Missed> m_missed;
    std::unordered_map<overlay::OperationId, std::pair<overlay::Operation, Matches>> m_expected;
    std::unordered_map<overlay::OperationId, std::pair<Matches, Check>> m_summaries;
    std::vector<std::pair<bool, overlay::Result>> m_unshared; //!< with whether they have ended
    /** The costs of operations that another rank has begun, and not yet told of. */
    std::unordered_map<overlay::OperationId, overlay::OperationStatistics> m_early;
    std::unordered_map<overlay::OperationId, overlay::Traffic> m_earlyTraffic;
    bool m_distributed;
    bool m_severed{false};
    Time m_nextLook; //!< for a cut that returning disks would hide
    bool m_waived{false};
    bool m_disturbed{false}; //!< a peer has joined, gone or been unreachable
    size_t m_pending{0};
    std::unique_ptr<overlay::OperationLog> m_operations;
    /** The reads and writes before ResetCosts, with the kind that each counts as. */
    std::unordered_map<overlay::OperationId, overlay::Operation> m_unmeasured;
    std::vector<overlay::CarriedOver> m_carriedOver;
    std::optional<std::unordered_map<overlay::PeerId, Time>> m_busyTimes; //!< once stopped
    std::unordered_map<overlay::PeerId, uint64_t> m_forwarded;
    overlay::OverlayStatistics m_counters;
    overlay::Traffic m_upkeep;
    std::vector<std::string> m_faults;
};

} // namespace ns3

#endif // OVERLAY_OBSERVER_H
