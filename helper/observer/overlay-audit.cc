// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-audit.h"

#include "overlay-peer.h"

#include "ns3/overlay-error.h"

#include <algorithm>
#include <unordered_map>

namespace ns3::overlay
{

namespace
{

std::string
AuditRanges(const std::vector<const Peer*>& members)
{
    Record end = FIRST_RECORD;
    for (const Peer* peer : members)
    {
        const Interval& range = peer->GetSelf().range;
        if (range.begin != end)
        {
            return Concat(range.begin < end ? "two peers own " : "nobody owns ",
                          std::min(range.begin, end));
        }
        end = range.end;
    }
    return end == END_RECORD ? "" : Concat("nobody owns ", end);
}

std::string
AuditRecords(const Peer& peer,
             const std::unordered_map<PeerId, const Peer*>& members,
             const Oracle& oracle)
{
    Result read;
    read.status = Status::OK;
    read.interval = peer.GetSelf().range;
    read.start = Simulator::Now();
    read.records = peer.store.Read(read.interval);
    if (std::string fault = oracle.Check(read); !fault.empty())
    {
        return fault;
    }
    const std::vector<PeerId> holders = peer.replicator.GetHolders();
    if (holders.size() + 1 != std::min<size_t>(peer.settings.replicas, members.size()))
    {
        return Concat("it has ", holders.size(), " copies");
    }
    for (const PeerId id : holders)
    {
        const auto holder = members.find(id);
        if (holder == members.end() ||
            !holder->second->copies.IsComplete(peer.GetId(), read.interval))
        {
            return Concat(Ipv4Address(id), " has no complete copy");
        }
        Result copy = read;
        copy.records = holder->second->store.Read(read.interval);
        if (const std::string fault = oracle.Check(copy); !fault.empty())
        {
            return Concat("in the copy at ", Ipv4Address(id), ", ", fault);
        }
    }
    return "";
}

std::string
AuditLinks(const Peer& peer, const std::unordered_map<PeerId, const Peer*>& members)
{
    std::string fault;
    const Interval& range = peer.GetSelf().range;
    if ((range.begin != FIRST_RECORD && !peer.neighbourhood.LiveAdjacent(LEFT)) ||
        (range.end != END_RECORD && !peer.neighbourhood.LiveAdjacent(RIGHT)))
    {
        return "it lacks an adjacent peer";
    }
    peer.VisitLinks([&](const Link& link, bool direct) {
        const auto other = members.find(link.peer);
        if (other == members.end() || peer.neighbourhood.IsSuspected(link.peer) ||
            (direct && (other->second->GetSelf().range != link.range ||
                        other->second->GetSelf().slot != link.slot)))
        {
            fault = Concat("its link to ", Ipv4Address(link.peer), " is stale");
        }
    });
    return fault;
}

} // namespace

std::string
Audit(const std::vector<Ptr<OverlayApplication>>& peers, const Oracle& oracle)
{
    std::vector<const Peer*> ordered;
    std::unordered_map<PeerId, const Peer*> byId;
    for (const auto& application : peers)
    {
        const Peer& peer = application->GetPeer();
        if (peer.IsRunning() && !peer.membership.HasLeft())
        {
            if (!peer.IsFree())
            {
                return Concat("peer ",
                              application->GetAddress(),
                              peer.IsMember() ? " cannot serve its range" : " has no place");
            }
            ordered.push_back(&peer);
            byId[peer.GetId()] = &peer;
        }
    }
    if (ordered.empty())
    {
        return "";
    }
    std::sort(ordered.begin(), ordered.end(), [](const Peer* a, const Peer* b) {
        return a->GetSelf().range.begin < b->GetSelf().range.begin;
    });
    if (std::string fault = AuditRanges(ordered); !fault.empty())
    {
        return fault;
    }

    std::vector<Member> members;
    for (const Peer* peer : ordered)
    {
        for (const std::string& fault :
             {AuditRecords(*peer, byId, oracle), AuditLinks(*peer, byId)})
        {
            if (!fault.empty())
            {
                return Concat("peer ", Ipv4Address(peer->GetId()), ": ", fault);
            }
        }
        members.push_back({peer->GetSelf(), &peer->GetRouter()});
    }
    return peers.front()->CreateBuilder()->Audit(members);
}

} // namespace ns3::overlay
