// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PEER_VIEW_H
#define OVERLAY_PEER_VIEW_H

#include "overlay-store.h"

#include "ns3/overlay-peer-state.h"
#include "ns3/overlay-runtime.h"

namespace ns3::overlay
{

/** What helpers and the observer may see of a peer. Nothing here changes it. */
class PeerView
{
  public:
    virtual ~PeerView() = default;

    /** Its address and attributes, and whether it runs. */
    virtual const Runtime& GetRuntime() const = 0;
    /** Its claim, neighbours and router, and whether it is leaving. */
    virtual const PeerState& GetState() const = 0;
    virtual const Store& GetStore() const = 0;
    /** All that it stores: its range, and its copies of others'. */
    virtual std::vector<Interval> GetKept() const = 0;
    /** The peers that hold copies of its range. */
    virtual std::vector<PeerId> GetHolders() const = 0;
    /** Whether it has all that an owner has acknowledged in an interval. */
    virtual bool HasCopy(PeerId owner, const Interval& part) const = 0;
    /** Whether the overlay lets peers join, leave and be replaced. */
    virtual bool IsDynamic() const = 0;

    /** Whether it keeps records by hash, rather than owning a range. */
    virtual bool IsHashed() const
    {
        return false;
    }

    /** Those that it owns, without its copies of others'. */
    virtual uint64_t CountRecords() const
    {
        return GetStore().Count(GetState().self.range);
    }

    /** All peers whose address it holds, some perhaps twice. */
    virtual std::vector<PeerId> GetLinks() const
    {
        std::vector<PeerId> peers = GetState().maintenance->GetContacts();
        GetState().VisitLinks([&peers](const Link& link, bool) { peers.push_back(link.peer); });
        for (const PeerId holder : GetHolders())
        {
            peers.push_back(holder);
        }
        return peers;
    }

    bool IsRunning() const
    {
        return GetRuntime().IsRunning();
    }

    /** Without repair no range ever has two owners, so only a repair can break that promise. */
    bool PromisesRightAnswers() const
    {
        return !IsHashed() && (!IsRepairing() || GetState().maintenance->Guarantees());
    }

    virtual bool IsRepairing() const
    {
        return GetState().maintenance->Repairs();
    }
};

} // namespace ns3::overlay

#endif // OVERLAY_PEER_VIEW_H
