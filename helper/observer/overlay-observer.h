// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_OBSERVER_H
#define OVERLAY_OBSERVER_H

#include "ns3/application-container.h"
#include "ns3/overlay-application.h"

#include <unordered_map>

namespace ns3
{

namespace overlay
{
class LossLedger;
class Oracle;

/** What one operation cost, and whether its answer was right. */
struct OperationStatistics
{
    Operation operation{Operation::LOOKUP};
    Status status{Status::FAILED};
    bool ended{false};
    bool answerable{true}; //!< its data was on a live peer throughout
    bool wrong{false};
    uint32_t hops{0};
    uint64_t messages{0};
    uint64_t bytes{0};
    uint64_t results{0}; //!< the records that a read returned, or that another operation moved
    Time start;
    Time latency;
    std::string reason;     //!< why it did not end ok
    bool originGone{false}; //!< its own peer crashed or left before it could end ok
};

/** What one peer carries. */
struct PeerLoad
{
    uint64_t records{0};
    uint64_t links{0};
    uint64_t forwarded{0};
};

/** The state of a whole overlay. Means and maxima are over its live peers. */
struct OverlayStatistics
{
    uint32_t peers{0};
    double linksMean{0};
    uint64_t linksMax{0};
    uint64_t records{0};
    uint64_t recordsLost{0};
    uint64_t recordsMax{0};
    double forwardedMean{0};
    uint64_t forwardedMax{0};
    uint64_t maintenanceMessages{0};
    uint64_t maintenanceBytes{0};
    uint32_t components{0};
    uint64_t handshakes{0};
    uint64_t malformed{0};
    double clusterImbalance{
        0}; //!< the most records on a peer, over the mean of its cluster or overlay
    std::vector<PeerLoad> percentiles; //!< from 0 to 100, each measure by itself
};
} // namespace overlay

/**
 * Watches an overlay from outside: it counts costs and checks every answer against the ground
 * truth. It never helps a peer, and it must outlive the run.
 */
class OverlayObserver
{
  public:
    /** \param records those that the overlay was installed with */
    OverlayObserver(const ApplicationContainer& peers,
                    std::shared_ptr<const overlay::RecordSet> records);
    ~OverlayObserver();
    OverlayObserver(const OverlayObserver&) = delete;
    OverlayObserver& operator=(const OverlayObserver&) = delete;

    /** Watches a peer that was added later. */
    void Watch(Ptr<OverlayApplication> peer);
    /**
     * Gives the records that pass a select's filter, whether or not they are stored at the time.
     */
    using Matches = std::function<std::vector<overlay::Record>(const overlay::Result&)>;

    /**
     * Has a select checked, as the observer knows no values, and counted as some kind of operation.
     */
    void Expect(overlay::OperationId select, overlay::Operation countAs, Matches matches);

    /**
     * Checks the invariants that hold once the overlay is at rest.
     * \return the first fault, or ""
     */
    std::string Audit() const;

    /** How many operations have begun and not ended. */
    size_t CountPending() const
    {
        return m_pending;
    }

    /** The messages and bytes so far that no operation caused. */
    std::pair<uint64_t, uint64_t> GetMaintenance() const;

    /** \internal With several ranks, takes in what all have seen since the last call. */
    void Synchronize();

    /** \internal Likewise, once at the end, adds up the costs and faults of the operations. */
    void Merge();

    /** Forgets the costs so far, to keep a warm-up out of the measurement. */
    void ResetCosts();

    /** The operations, in the order in which they began. */
    const std::vector<overlay::OperationStatistics>& GetOperations() const
    {
        return m_operations;
    }

    overlay::OverlayStatistics GetOverlay() const;

    /**
     * Stops taking lost records for faults. Call it before a partition that outlasts MaxOutage, as
     * the guarantee does not hold then.
     */
    void PermitLosses();

    /** A line for each wrong answer, and for each loss of records that the guarantee forbids. */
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
    void OnSend(overlay::OperationId cause, Ipv4Address to, uint32_t bytes);
    void OnForward(overlay::OperationId cause, Ipv4Address from, Ipv4Address to);
    void OnConnect(Ipv4Address to);
    void OnMalformed();
    void OnMoved(overlay::OperationId cause, uint64_t records);
    void OnStop(Ipv4Address peer);
    overlay::OperationStatistics* Find(overlay::OperationId id);

    std::vector<Ptr<OverlayApplication>> m_peers;
    std::unordered_map<overlay::PeerId, size_t> m_peerIndexes;
    std::vector<std::pair<Ptr<const TraceSourceAccessor>, CallbackBase>> m_sinks;
    std::unique_ptr<overlay::Oracle> m_oracle;
    std::unique_ptr<overlay::LossLedger> m_losses;
    std::unordered_map<overlay::OperationId, std::pair<overlay::Operation, Matches>> m_expected;
    std::vector<std::pair<bool, overlay::Result>> m_unshared; //!< with whether they have ended
    /** The costs of operations that another rank has begun, and not yet told of. */
    std::unordered_map<overlay::OperationId, overlay::OperationStatistics> m_early;
    bool m_distributed;
    size_t m_pending{0};
    std::vector<overlay::OperationStatistics> m_operations;
    std::unordered_map<overlay::OperationId, size_t> m_indexes;
    std::unordered_map<overlay::PeerId, uint64_t> m_forwarded;
    overlay::OverlayStatistics m_counters;
    std::vector<std::string> m_faults;
};

} // namespace ns3

#endif // OVERLAY_OBSERVER_H
