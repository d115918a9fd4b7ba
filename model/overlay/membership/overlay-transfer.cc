// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-transfer.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

/** Room for the giver's claim to change while the range is on its way. */
constexpr uint64_t VERSION_MARGIN = 64;

void
Transfer::Give(Plan plan)
{
    if (!m_peer.IsFree())
    {
        return;
    }
    const Offer offer{m_peer.NextSerial(), plan.part, plan.join.has_value()};
    m_peer.Send(plan.receiver, offer);
    m_giving = std::make_unique<Giving>(
        Giving{std::move(plan), offer.serial, m_peer.GetCause(), std::nullopt, {}});
    Watch(offer.serial);
}

bool
Transfer::Shift(Side side, const Record& cut)
{
    const Interval& range = m_peer.GetSelf().range;
    const auto adjacent = m_peer.neighbourhood.LiveAdjacent(side);
    if (!m_peer.IsFree() || !adjacent || cut <= range.begin || cut >= range.end)
    {
        return false;
    }
    Give({adjacent->peer, PartBeyond(range, side, cut), std::nullopt});
    return true;
}

void
Transfer::Cancel()
{
    m_giving.reset();
    m_reserved.reset();
    m_peer.balancer.OnTransferEnded(false);
}

bool
Transfer::IsGivingAll() const
{
    return m_giving && m_giving->sent && m_giving->plan.part == m_peer.GetSelf().range;
}

bool
Transfer::NoteSuccessor(const Link& link)
{
    if (!m_giving || !m_giving->sent ||
        link.range.Overlaps(m_peer.GetSelf().range.Without(m_giving->plan.part)))
    {
        return false;
    }
    m_giving->successors.push_back(link);
    return true;
}

void
Transfer::Watch(uint64_t serial)
{
    m_peer.After(m_peer.settings.timeout * 2, [this, serial] {
        if (!m_giving || m_giving->serial != serial)
        {
            return;
        }
        if (!m_giving->successors.empty())
        {
            Finish(true, false);
        }
        else if (!m_giving->sent || Simulator::Now() - *m_giving->sent > m_peer.settings.GiveUp())
        {
            Finish(false, false);
        }
        else
        {
            m_peer.Send(m_giving->plan.receiver, Inquiry{serial});
            Watch(serial);
        }
    });
}

void
Transfer::OnUnreachable(PeerId peer)
{
    if (m_giving && !m_giving->sent && m_giving->plan.receiver == peer)
    {
        Finish(false, false);
    }
}

bool
Transfer::CanTake(const Offer& offer) const
{
    const Interval& range = m_peer.GetSelf().range;
    if (offer.part.IsEmpty())
    {
        return false;
    }
    return offer.newcomer ? m_peer.membership.SeeksPlace()
                          : m_peer.lease.Holds() &&
                                (offer.part.end == range.begin || offer.part.begin == range.end);
}

void
Transfer::Receive(PeerId from, const Offer& offer)
{
    const bool accepted = IsIdle() && CanTake(offer);
    if (accepted)
    {
        m_reserved = std::make_unique<Reservation>(Reservation{from, offer});
        Expire(offer.serial);
    }
    m_peer.Send(from, Acceptance{offer.serial, accepted, m_peer.GetSelf()});
}

void
Transfer::Expire(uint64_t serial)
{
    m_peer.After(m_peer.settings.timeout * 2, [this, serial] {
        if (!m_reserved || m_reserved->offer.serial != serial)
        {
            return;
        }
        if (m_peer.IsReceiving())
        {
            Expire(serial);
            return;
        }
        m_reserved.reset();
        m_peer.Poke();
    });
}

void
Transfer::Receive(PeerId from, const Acceptance& acceptance)
{
    m_peer.directory.Learn(acceptance.self, Directory::FIRST_HAND);
    if (!m_giving || m_giving->serial != acceptance.serial || m_giving->sent)
    {
        return;
    }
    if (!acceptance.accepted || !m_peer.lease.Holds())
    {
        if (acceptance.accepted)
        {
            m_peer.Send(from, Inquiry{acceptance.serial});
        }
        Finish(false, false);
        return;
    }
    m_giving->sent = Simulator::Now();
    const Plan& plan = m_giving->plan;
    // The version is that of sending, so a handover that arrives after this peer's eviction loses.
    Handover handover{
        acceptance.serial,
        {from,
         plan.group,
         plan.part,
         plan.slot,
         std::max(VersionOfTime(Simulator::Now()), m_peer.GetSelf().version + VERSION_MARGIN)},
        0,
        m_peer.balancer.GetLimit(),
        m_peer.store.Pack(plan.part),
        m_peer.neighbourhood.GetLinks(),
        {}};
    handover.links.push_back(m_peer.GetSelf());
    handover.witnesses = m_peer.lease.GetWitnesses();
    if (plan.join)
    {
        handover.hops = plan.join->hops;
        handover.links.insert(handover.links.end(),
                              plan.join->hints.begin(),
                              plan.join->hints.end());
        handover.welcome = m_peer.GetRouter().Welcome(plan.group, plan.slot);
    }
    if (IsGivingAll())
    {
        m_peer.copies.MarkIncomplete();
        handover.lost = m_peer.reunion.Bequeath();
    }
    m_peer.Send(from, handover);
}

void
Transfer::Receive(PeerId from, const Handover& handover)
{
    if (!m_reserved || m_reserved->giver != from || m_reserved->offer.serial != handover.serial)
    {
        return;
    }
    const Offer offer = std::exchange(m_reserved, nullptr)->offer;
    m_peer.Poke();
    const bool superseded = AnyOf(m_peer.neighbourhood.GetEntries(), [&](const auto& entry) {
        return Supersedes(entry.link, handover.claim);
    });
    if (!CanTake(offer) || superseded)
    {
        m_peer.Send(from, Receipt{handover.serial, false, false, m_peer.GetSelf()});
        return;
    }
    EraseIf(m_taken, [this](const Taken& taken) {
        return Simulator::Now() - taken.time > m_peer.settings.GiveUp() * 2;
    });
    m_taken.push_back({from, handover.serial, m_peer.GetCause(), Simulator::Now(), false});
    m_peer.store.Merge(handover.snapshot);
    m_peer.TraceMoved(handover.snapshot.records.size());
    m_peer.lease.Inherit(from, handover.witnesses);
    m_peer.reunion.Inherit(handover.lost);
    if (offer.newcomer)
    {
        m_peer.balancer.SetLimit(handover.loadLimit);
        m_peer.Place(handover.claim, handover.links, handover.welcome);
        m_peer.membership.OnPlaced(handover.hops);
        m_peer.balancer.Check();
    }
    else
    {
        m_peer.Grow(offer.part, handover.claim.version, handover.links);
    }
}

void
Transfer::Resume()
{
    for (Taken& taken : m_taken)
    {
        if (!taken.confirmed && m_peer.lease.Holds() && m_peer.replicator.IsSynced())
        {
            taken.confirmed = true;
            const Peer::CauseScope scope(m_peer, taken.cause);
            m_peer.Send(taken.giver, Receipt{taken.serial, true, true, m_peer.GetSelf()});
        }
    }
}

void
Transfer::Receive(PeerId from, const Inquiry& inquiry)
{
    if (m_reserved && m_reserved->giver == from && m_reserved->offer.serial == inquiry.serial)
    {
        m_reserved.reset();
        m_peer.Poke();
    }
    const auto it = FindIf(m_taken, [&](const Taken& taken) {
        return taken.giver == from && taken.serial == inquiry.serial;
    });
    m_peer.Send(from,
                Receipt{inquiry.serial,
                        it != m_taken.end(),
                        it != m_taken.end() && it->confirmed,
                        m_peer.GetSelf()});
}

void
Transfer::Receive(PeerId, const Receipt& receipt)
{
    if (!m_giving || m_giving->serial != receipt.serial || !m_giving->sent)
    {
        return;
    }
    // A receiver that has restarted denies what others have already heard it claim.
    const bool taken = receipt.taken || !m_giving->successors.empty();
    m_giving->successors.push_back(receipt.self);
    Finish(taken, receipt.replicated);
}

void
Transfer::Finish(bool taken, bool replicated)
{
    const std::unique_ptr<Giving> giving = std::move(m_giving);
    const Peer::CauseScope scope(m_peer, giving->cause);
    const Plan& plan = giving->plan;
    if (taken)
    {
        if (!replicated)
        {
            m_peer.copies.AdoptOrphan(plan.part);
        }
        m_peer.Shrink(plan.part, giving->successors, replicated);
    }
    m_peer.membership.OnTransferEnded(taken, plan.join ? plan.join->hops : 0);
    m_peer.balancer.OnTransferEnded(taken);
    m_peer.Poke();
}

} // namespace ns3::overlay
