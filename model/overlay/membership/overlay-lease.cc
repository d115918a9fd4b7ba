// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-lease.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

/** A peer that hears nobody at all is far more likely cut off than the last one alive. */
constexpr int64_t ISOLATION_FACTOR = 10;

void
Lease::Converge(const Link& owner, std::vector<PeerId> witnesses)
{
    Contact& contact = FindOrAdd(owner.peer);
    contact.ward = true;
    contact.claim = owner;
    MakeSet(witnesses);
    contact.witnesses = {Time(0), std::move(witnesses)};
}

void
Lease::Converge()
{
    m_started = m_lastHeld = Simulator::Now();
    m_witnesses = {m_lastHeld, Candidates()};
    for (Contact& contact : m_contacts)
    {
        contact.heard = m_started;
    }
    for (const PeerId peer : m_witnesses.peers)
    {
        FindOrAdd(peer).echo = m_lastHeld;
    }
}

bool
Lease::Holds() const
{
    return m_peer.IsMember() &&
           (!m_peer.IsRepairing() ||
            (m_inherited.empty() &&
             HasQuorum(std::max(m_grown, Simulator::Now() - m_peer.settings.Lease()))));
}

bool
Lease::HasLostTouch(const Link& link) const
{
    const Contact* contact = Find(link.peer);
    return Simulator::Now() -
               std::max(
                   {TimeOfVersion(link.version), m_started, contact ? contact->heard : Time(0)}) >
           m_peer.settings.Lease();
}

std::vector<PeerId>
Lease::GetContacts() const
{
    std::vector<PeerId> peers(m_contacts.size());
    std::transform(m_contacts.begin(), m_contacts.end(), peers.begin(), [](const Contact& contact) {
        return contact.peer;
    });
    return peers;
}

void
Lease::Tick()
{
    if (m_peer.IsMember())
    {
        ReviseWitnesses();
    }
    const std::vector<PeerId> watchers = Watchers();
    const Time now = Simulator::Now();
    // Records cannot be restored to a peer that may not serve, so the wait must not run out.
    if (m_peer.IsMember() && !Holds())
    {
        m_peer.store.Prolong(now + m_peer.settings.Lease() * 3);
    }
    EraseIf(m_contacts, [&](const Contact& contact) {
        const bool ward = contact.ward && now - contact.heard < m_peer.settings.GiveUp() * 2;
        return !ward && now >= contact.promised && !Has(watchers, contact.peer);
    });
    SendHeartbeats(Heartbeat::PERIODIC);
}

void
Lease::ReviseWitnesses()
{
    const Time now = Simulator::Now();
    const Time since = now - m_peer.settings.Lease();
    const std::vector<PeerId> candidates = Candidates();
    std::vector<PeerId> fresh = Fresh(candidates, std::max(since, Time(0)));
    if (Holds())
    {
        m_lastHeld = now;
        const bool better = fresh.size() == candidates.size() ||
                            fresh.size() > Fresh(m_witnesses.peers, since).size();
        // A peer whose neighbours all seem dead keeps its list, or it would need nobody's word.
        if (!m_proposed && better && !fresh.empty() && fresh != m_witnesses.peers)
        {
            m_proposed = {now, std::move(fresh)};
        }
    }
    else if (now - m_lastHeld > m_peer.settings.GiveUp() * (fresh.empty() ? ISOLATION_FACTOR : 1))
    {
        m_witnesses = {now, std::move(fresh)};
        m_proposed.reset();
        EndInheritance();
        m_peer.Poke();
    }
}

void
Lease::OnGrown()
{
    if (!m_peer.IsRepairing())
    {
        return;
    }
    m_grown = m_lastHeld = Simulator::Now();
    if (m_witnesses.since.IsStrictlyNegative())
    {
        m_witnesses = {m_grown, Candidates()};
    }
    SendHeartbeats(Heartbeat::URGENT);
}

void
Lease::OnUnplaced()
{
    m_witnesses = {};
    m_proposed.reset();
    EndInheritance();
}

std::vector<WitnessList>
Lease::GetWitnesses() const
{
    return m_proposed ? std::vector{m_witnesses, *m_proposed} : std::vector{m_witnesses};
}

void
Lease::Inherit(PeerId giver, std::vector<WitnessList> witnesses)
{
    m_giver = giver;
    m_inherited = std::move(witnesses);
    m_grown = Simulator::Now();
    if (IsInheritanceConfirmed())
    {
        EndInheritance();
    }
}

void
Lease::EndInheritance()
{
    m_giver = NO_PEER;
    m_inherited.clear();
}

bool
Lease::IsInheritanceConfirmed() const
{
    return !AnyOf(m_inherited, [this](const WitnessList& list) {
        const bool self = Has(list.peers, m_peer.GetId()) && !HasVotedAgainst(m_giver);
        return 2 * (Fresh(list.peers, m_grown).size() + self + 1) < list.peers.size() + 1;
    });
}

bool
Lease::HasVotedAgainst(PeerId peer) const
{
    return Find(peer) && Simulator::Now() < Find(peer)->promised;
}

void
Lease::OnLearn(const Link& link)
{
    for (Contact& contact : m_contacts)
    {
        // A ward that has merely given a part away stays one, even if joiners have come in between.
        const bool replaced = contact.promised.IsStrictlyPositive() ||
                              contact.claim.range.Without(link.range).IsEmpty();
        if (contact.ward && contact.peer != link.peer && Supersedes(link, contact.claim) &&
            replaced && !m_peer.neighbourhood.Find(contact.peer))
        {
            contact.ward = false;
        }
    }
}

void
Lease::OnFarewell(PeerId peer)
{
    EraseIf(m_contacts, [peer](const Contact& contact) { return contact.peer == peer; });
    for (Contact& contact : m_contacts)
    {
        Erase(contact.witnesses.peers, peer);
    }
    Erase(m_witnesses.peers, peer);
    if (m_proposed)
    {
        Erase(m_proposed->peers, peer);
    }
    for (WitnessList& list : m_inherited)
    {
        Erase(list.peers, peer);
    }
    m_peer.Poke();
}

void
Lease::Receive(PeerId from, const Heartbeat& heartbeat)
{
    if (m_peer.membership.HasLeft())
    {
        m_peer.directory.Ask(from);
        return;
    }
    m_peer.directory.Learn(heartbeat.self, Directory::FIRST_HAND);
    m_peer.directory.Learn(heartbeat.neighbours);
    m_peer.copies.OnHeartbeat(from, heartbeat.incarnation, heartbeat.holder, heartbeat.sent);
    m_peer.replicator.OnReport(from, heartbeat.holding, heartbeat.sent);

    const bool held = Holds();
    Contact& contact = FindOrAdd(from);
    contact.echo = std::max(contact.echo, heartbeat.echo);
    // An evicted peer is neither a ward nor a neighbour any more, and learns why from the reply.
    // The witnesses of a giver answer its heir even if they have moved away.
    const bool known =
        (contact.ward || m_peer.neighbourhood.Find(from) || heartbeat.giver != NO_PEER) &&
        !heartbeat.self.range.IsEmpty();
    const bool accept = known && !HasVotedAgainst(from) && !HasVotedAgainst(heartbeat.giver);
    if (heartbeat.sent >= contact.accepted)
    {
        contact.heard = Simulator::Now();
        contact.ward = known && heartbeat.watch;
        contact.claim = heartbeat.self;
        contact.witnesses = heartbeat.witnesses;
        contact.accepted = accept ? heartbeat.sent : contact.accepted;
    }
    if (IsInheritanceConfirmed())
    {
        EndInheritance();
    }
    if (m_proposed && HasQuorum(m_proposed->since))
    {
        m_witnesses = std::move(*m_proposed);
        m_proposed.reset();
    }
    if (heartbeat.mode == Heartbeat::URGENT ||
        (heartbeat.mode == Heartbeat::PERIODIC && heartbeat.watch && !accept))
    {
        SendHeartbeat(from, Heartbeat::REPLY, Has(Watchers(), from));
    }
    if (!held)
    {
        m_peer.Poke();
    }
}

void
Lease::Receive(PeerId from, const Poll& poll)
{
    Vote vote{poll.serial, HasLostTouch(poll.suspect), {}, m_peer.neighbourhood.GetLinks()};
    Contact& contact = FindOrAdd(poll.suspect.peer);
    if (vote.evict)
    {
        contact.promised = Simulator::Now() + m_peer.settings.Lease();
    }
    vote.witnesses = contact.witnesses;
    vote.links.insert(vote.links.end(), {contact.claim, m_peer.GetSelf()});
    for (const Contact& heir : m_contacts)
    {
        if (heir.ward && Supersedes(heir.claim, poll.suspect))
        {
            vote.links.push_back(heir.claim);
        }
    }
    m_peer.Send(from, vote);
}

const Lease::Contact*
Lease::Find(PeerId peer) const
{
    const auto it =
        FindIf(m_contacts, [peer](const Contact& contact) { return contact.peer == peer; });
    return it == m_contacts.end() ? nullptr : &*it;
}

Lease::Contact&
Lease::FindOrAdd(PeerId peer)
{
    if (const Contact* contact = Find(peer))
    {
        return m_contacts[contact - m_contacts.data()];
    }
    m_contacts.emplace_back().peer = peer;
    return m_contacts.back();
}

std::vector<PeerId>
Lease::Candidates() const
{
    std::vector<PeerId> peers;
    for (const Link& link : m_peer.neighbourhood.Nearest(WITNESSES, true))
    {
        peers.push_back(link.peer);
    }
    MakeSet(peers);
    return peers;
}

std::vector<PeerId>
Lease::Watchers() const
{
    if (!m_peer.IsMember())
    {
        return {};
    }
    std::vector<PeerId> peers = Candidates();
    for (const auto& more : {m_witnesses.peers,
                             m_proposed.value_or(WitnessList()).peers,
                             m_peer.replicator.GetHolders()})
    {
        peers.insert(peers.end(), more.begin(), more.end());
    }
    for (const WitnessList& list : m_inherited)
    {
        peers.insert(peers.end(), list.peers.begin(), list.peers.end());
    }
    Erase(peers, m_peer.GetId());
    MakeSet(peers);
    return peers;
}

std::vector<PeerId>
Lease::Fresh(std::vector<PeerId> peers, const Time& since) const
{
    EraseIf(peers, [&](PeerId peer) { return !Find(peer) || Find(peer)->echo < since; });
    return peers;
}

bool
Lease::HasQuorum(const Time& since) const
{
    const auto agrees = [&](const std::vector<PeerId>& peers) {
        return 2 * (Fresh(peers, since).size() + 1) >= peers.size() + 1;
    };
    return agrees(m_witnesses.peers) && (!m_proposed || agrees(m_proposed->peers));
}

void
Lease::SendHeartbeats(Heartbeat::Mode mode)
{
    const std::vector<PeerId> watchers = Watchers();
    for (const PeerId peer : watchers)
    {
        SendHeartbeat(peer, mode, true);
    }
    for (const Contact& contact : m_contacts)
    {
        if (mode == Heartbeat::PERIODIC && contact.ward && !Has(watchers, contact.peer))
        {
            SendHeartbeat(contact.peer, mode, false);
        }
    }
}

void
Lease::SendHeartbeat(PeerId to, Heartbeat::Mode mode, bool watch)
{
    const Contact* contact = Find(to);
    const bool holding = contact && !contact->claim.range.IsEmpty() &&
                         m_peer.copies.IsComplete(to, contact->claim.range);
    m_peer.Send(to,
                Heartbeat{mode,
                          m_peer.GetSelf(),
                          m_peer.GetIncarnation(),
                          Simulator::Now(),
                          contact ? contact->accepted : Time(-1),
                          watch,
                          m_peer.replicator.IsHolder(to),
                          holding || !contact || contact->claim.peer == NO_PEER,
                          m_giver,
                          m_proposed.value_or(m_witnesses),
                          m_peer.neighbourhood.GetLinks()});
}

} // namespace ns3::overlay
