// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_BUILDER_H
#define DHT_BUILDER_H

#include "dht-lookup.h"

#include "ns3/overlay-builder.h"

namespace ns3::overlay
{

/** Lays out a converged hashed overlay: every item at its closest peers, and all tables full. */
class DhtBuilder : public Builder
{
  public:
    DhtBuilder(Key maxKey, uint32_t leafSize, const DhtRouting& routing)
        : Builder(maxKey),
          m_leafSize(leafSize),
          m_routing(routing)
    {
    }

    virtual std::unique_ptr<DhtTable> CreateTable(Runtime& runtime,
                                                  DhtServices& services) const = 0;
    /** Fills the table that CreateTable has made for an installed peer. */
    virtual void Fill(DhtTable& table, Runtime& runtime, const Layout& layout) = 0;

    /** The items of one peer. The first call deals them out to all. */
    DhtCopy TakeItems(const Layout& layout,
                      PeerId peer,
                      const RecordSet& records,
                      uint32_t replicas);

    uint32_t GetLeafSize() const
    {
        return m_leafSize;
    }

    const DhtRouting& GetRouting() const
    {
        return m_routing;
    }

    /** That of the leaf with the median record. */
    int GetLeafDepth() const
    {
        return m_leafDepth;
    }

    /** It owns no intervals, and so cannot serve in one of ART's clusters. */
    bool HasClusters() const override
    {
        return true;
    }

    std::unique_ptr<Router> CreateRouter(PeerContext&) const override
    {
        return nullptr;
    }

    std::unique_ptr<Router> Build(PeerContext&, const Layout&, uint32_t) override
    {
        return nullptr;
    }

  protected:
    using Span = std::pair<size_t, size_t>;

    /** The places in m_ids of those that begin with the same bits as an identifier. */
    Span WithPrefix(DhtId id, uint32_t bits) const;
    /** Places in m_ids, among which are the closest so many to an identifier. */
    virtual Span Around(DhtId id, size_t count) const = 0;
    virtual uint64_t Distance(DhtId a, DhtId b) const = 0;

    std::vector<DhtId> m_ids;    //!< of all peers, in order
    std::vector<PeerId> m_peers; //!< likewise

  private:
    void Deal(const Layout& layout, const RecordSet& records, uint32_t replicas);
    std::vector<size_t> FindHolders(DhtId id, size_t count) const;

    uint32_t m_leafSize;
    DhtRouting m_routing;
    int m_leafDepth{0};
    std::vector<std::vector<uint32_t>> m_ranks; //!< of the records under each peer's keys
    std::vector<std::vector<std::pair<Interval, NodeState>>> m_nodes;
};

} // namespace ns3::overlay

#endif // DHT_BUILDER_H
