// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PEER_VIEW_H
#define OVERLAY_PEER_VIEW_H

#include "overlay-store.h"

#include "ns3/overlay-peer-state.h"
#include "ns3/overlay-runtime.h"

namespace ns3::overlay
{

/** What helpers and the observer may see of a peer that owns a range, beside its PeerView. */
class OrderedView
{
  public:
    virtual ~OrderedView() = default;

    /** Its claim, neighbours and router. */
    virtual const PeerState& GetState() const = 0;

    /** All that it stores: its range, and its copies of others'. */
    virtual std::vector<Interval> GetKept() const = 0;

    /** The peers that hold copies of its range. */
    virtual std::vector<PeerId> GetHolders() const = 0;

    /** Whether it has all that an owner has acknowledged in an interval. */
    virtual bool HasCopy(PeerId owner, const Interval& part) const = 0;
};

/** What helpers and the observer may see of any peer. Nothing here changes it. */
class PeerView
{
  public:
    virtual ~PeerView() = default;

    /** Its address and attributes, and whether it runs. */
    virtual const Runtime& GetRuntime() const = 0;

    /** Null if it keeps records by hash. */
    virtual const OrderedView* GetOrdered() const = 0;
    virtual const Store& GetStore() const = 0;

    /** Where a read of a range looks, which on a hashed overlay is not where a lookup does. */
    virtual const Store& GetRangeStore() const
    {
        return GetStore();
    }

    virtual bool HasPlace() const = 0;
    virtual bool IsLeaving() const = 0;

    /** Whether the overlay lets peers join, leave and be replaced. */
    virtual bool IsDynamic() const = 0;
    virtual bool IsRepairing() const = 0;

    /** Those that it owns, without its copies of others'. */
    virtual uint64_t CountRecords() const = 0;

    /** All that it stores, with its copies of others' records and its part of any index. */
    virtual uint64_t CountStored() const
    {
        return GetStore().Count(EVERYTHING);
    }

    /** All peers whose address it holds, some perhaps twice. */
    virtual std::vector<PeerId> GetLinks() const = 0;

    bool IsRunning() const
    {
        return GetRuntime().IsRunning();
    }

    bool HasLeft() const
    {
        return IsLeaving() && !HasPlace();
    }
};

} // namespace ns3::overlay

#endif // OVERLAY_PEER_VIEW_H
