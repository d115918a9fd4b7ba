// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_PEER_H
#define DHT_PEER_H

#include "dht-client.h"
#include "dht-departure.h"
#include "dht-lookup.h"
#include "dht-reconciler.h"
#include "dht-reunion.h"
#include "overlay-core.h"

namespace ns3::overlay
{

/** The attributes of DhtApplication, which documents them. */
struct DhtOptions
{
    bool recursiveDescent;
    bool reconcile;
    Time reunion;
};

/**
 * The core of a hashed overlay. Items live at the peers whose identifiers are closest to theirs.
 * There are no ranges, leases or votes, and so answers can be stale until it has healed.
 */
class DhtPeer : public Core, private DhtServices
{
  public:
    DhtPeer(Runtime& runtime, const DhtBuilder& builder, const DhtOptions& options);

    void Converge(Builder& builder,
                  const Layout& layout,
                  uint32_t index,
                  const RecordSet& records) override;
    void Start() override;
    /** A table that was joining or leaving cannot go on. */
    bool CanResume() const override;
    void Recover(const Restarting& restart) override;
    void Request(Result result, RequestKind kind, Bytes body, Completion done) override;
    void Join(const std::vector<PeerId>& bootstraps, std::optional<Key> key, bool stagger) override;
    void Leave(bool stop) override;

    // clang-format off
    const Runtime& GetRuntime() const override { return m_runtime; }
    bool OwnsRanges() const override { return false; }
    // Writes do not reach caches.
    Promise GetPromise() const override { return m_lookup.IsCaching() ? Promise::NEVER : Promise::UNDISTURBED; }
    std::optional<Point> PositionWith(const Interval&) const override { return IdOfPeer(m_runtime.GetId()); }
    Point PositionOf(const Record& record) const override { return IdOfKey(record.key); }
    // By XOR, the closest peers may lie a whole subtree away.
    size_t GetHoldersReach() const override { return 4 * m_runtime.settings.replicas + 16; }
    const Store& GetStore() const override { return m_storage.GetKeys(); }
    bool HasPlace() const override { return m_stage == DhtStage::MEMBER; }
    bool IsLeaving() const override { return m_stage == DhtStage::LEAVING; }
    bool HasLeft() const override { return m_departure && m_departure->IsDone(); }
    bool IsDynamic() const override { return true; }
    bool IsRepairing() const override { return m_runtime.settings.repair; }
    uint64_t CountRecords() const override { return m_storage.CountOwned(); }
    const Store& GetRangeStore() const override { return m_storage.GetIndex(); }
    uint64_t CountStored() const override { return m_storage.CountStored() + m_lookup.CountCached(); }
    std::vector<PeerId> GetLinks() const override { return m_table->GetPeers(); }
    const DhtTable& GetTable() const { return *m_table; }
    const DhtRouting& GetRouting() const { return m_lookup.GetRouting(); }

    // clang-format on

    /** The peers in its table, and those that it has given up but still calls. */
    std::vector<PeerId> GetContacts() const;

  private:
    bool OnMessage(PeerId from, MessageType type, Decoder& decoder) override;
    bool OnUndelivered(PeerId to, MessageType type, Decoder& decoder, bool early) override;
    std::optional<QueuedRequest> AsRequest(PeerId from,
                                           MessageType type,
                                           Decoder decoder) const override;
    void OnRefused(PeerId by, uint64_t number) override;
    void OnUnreachable(PeerId peer) override;
    void OnStop(const std::string& reason) override;

    void Find(DhtId id, Found done) override;
    void FindSelf(PeerId bootstrap, Found done) override;
    void OnArrived(PeerId peer) override;
    void OnGone(PeerId peer) override;
    void Republish() override;

    /** Tells the table of a peer. What the table then sends is counted for the cause. */
    void OnHeard(PeerId peer, OperationId cause);
    void Receive(PeerId from, DhtRequest request);
    void Receive(PeerId from, const DhtExchange& exchange);
    /** After a leaver has been given items. */
    void PassOn(PeerId from, const DhtCopy& copy);
    /** Goes on with a join, through each of some peers in turn. */
    void JoinThrough(std::vector<PeerId> bootstraps);
    /** Reads and writes wait while the peer is joining. */
    void BeginPostponed();
    void Depart();
    /** Ends the leave, and answers those who asked for it, once the items are handed over. */
    void EndLeaveIfDone();
    void Linger();

    Runtime& m_runtime;
    DhtStage m_stage{DhtStage::OUTSIDE};
    std::unique_ptr<DhtTable> m_table;
    DhtStorage m_storage;
    DhtLookup m_lookup;
    DhtClient m_client;
    DhtReconciler m_reconciler;
    DhtReunion m_reunion;
    std::vector<std::pair<OperationPtr, Bytes>> m_postponed; //!< with their filters
    std::vector<DhtRequest> m_dismissals;
    std::unique_ptr<DhtDeparture> m_departure; //!< once it is leaving
    std::vector<PeerId> m_bootstraps;          //!< of its join
    /** It has items from its disk, which would be lost if it gave its join up. */
    bool m_recovered{false};
};

} // namespace ns3::overlay

#endif // DHT_PEER_H
