// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-lease.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayLease");

void
Lease::Converge(PeerId owner, std::vector<PeerId> witnesses)
{
    Contact& contact = FindOrAdd(owner);
    contact.watched = true;
    contact.claim = m_state.neighbourhood.Find(owner)->link;
    MakeSet(witnesses);
    contact.witnesses = {Time(0), std::move(witnesses)};
}

void
Lease::Start()
{
    m_held = true;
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
    return m_state.IsMember() && m_inherited.empty() &&
           HasQuorum(std::max(m_grown, Simulator::Now() - m_runtime.settings.Lease()));
}

bool
Lease::HasLostTouch(const Link& link) const
{
    const Contact* contact = Find(link.peer);
    return Simulator::Now() -
               std::max(
                   {TimeOfVersion(link.version), m_started, contact ? contact->heard : Time(0)}) >
           m_runtime.settings.Lease();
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
    if (m_state.IsMember())
    {
        ReviseWitnesses();
    }
    const std::vector<PeerId> watchers = Watchers();
    const Time now = Simulator::Now();
    // Records cannot be restored to a peer that may not serve, so the wait must not run out.
    const bool held = std::exchange(m_held, Holds());
    if (m_state.IsMember() && !m_held)
    {
        m_services.ProlongWaits(now + m_runtime.settings.Lease() * 3);
        if (held)
        {
            NS_LOG_INFO(
                m_runtime << "has lost its lease, as too few witnesses have acknowledged it");
            m_runtime.traces.leaseLost();
        }
    }
    EraseIf(m_contacts, [&](const Contact& contact) {
        const bool watched =
            contact.watched && now - contact.heard < m_runtime.settings.GiveUp() * 2;
        return !watched && now >= contact.promised && !Has(watchers, contact.peer);
    });
    SendHeartbeats(Heartbeat::PERIODIC);
}

void
Lease::ReviseWitnesses()
{
    const Time now = Simulator::Now();
    const Time since = now - m_runtime.settings.Lease();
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
            NS_LOG_INFO(m_runtime << "proposes a new list of " << fresh.size() << " witnesses");
            m_proposed = {now, std::move(fresh)};
        }
    }
    else if (now - m_lastHeld >
             m_runtime.settings.GiveUp() * int64_t{fresh.empty() ? m_rules.isolationFactor : 1})
    {
        NS_LOG_INFO(m_runtime << "has been without a lease for longer than any outage, and drops "
                                 "its silent witnesses");
        m_witnesses = {now, std::move(fresh)};
        m_proposed.reset();
        EndInheritance();
        ResumeSoon();
    }
}

void
Lease::OnPlaced(uint32_t)
{
    OnGrown();
}

void
Lease::OnGrown()
{
    m_grown = m_lastHeld = Simulator::Now();
    if (m_witnesses.since.IsStrictlyNegative())
    {
        m_witnesses = {m_grown, Candidates()};
    }
    SendHeartbeats(Heartbeat::URGENT);
}

void
Lease::OnShrunk(bool)
{
    if (!m_state.IsMember())
    {
        m_witnesses = {};
        m_proposed.reset();
        EndInheritance();
    }
}

void
Lease::OnLeft()
{
    // The neighbours have been told already.
    for (const Contact& contact : m_contacts)
    {
        if (!m_state.neighbourhood.Find(contact.peer))
        {
            m_directory.Ask(contact.peer);
        }
    }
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
        const bool self = Has(list.peers, m_runtime.GetId()) && !HasVotedAgainst(m_giver);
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
        // A peer that has merely given a part away is still watched, even if joiners have come in
        // between.
        const bool replaced = contact.promised.IsStrictlyPositive() ||
                              contact.claim.range.Without(link.range).IsEmpty();
        if (contact.watched && contact.peer != link.peer && Supersedes(link, contact.claim) &&
            replaced && !m_state.neighbourhood.Find(contact.peer))
        {
            contact.watched = false;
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
    ResumeSoon();
}

void
Lease::Receive(PeerId from, const Heartbeat& heartbeat)
{
    const bool held = Holds();
    Contact& contact = FindOrAdd(from);
    contact.echo = std::max(contact.echo, heartbeat.echo);
    // An evicted peer is not watched any more, and learns why from the reply. A peer that has been
    // given a range needs the word of the giver's witnesses, even if they are not its neighbours.
    const bool known =
        (contact.watched || m_state.neighbourhood.Find(from) || heartbeat.giver != NO_PEER) &&
        !heartbeat.self.range.IsEmpty();
    const bool accept = known && !HasVotedAgainst(from) && !HasVotedAgainst(heartbeat.giver);
    if (heartbeat.sent >= contact.accepted)
    {
        contact.heard = Simulator::Now();
        contact.watched = known && heartbeat.watch;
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
        ResumeSoon();
    }
}

void
Lease::Receive(PeerId from, const Poll& poll)
{
    Vote vote{poll.serial, HasLostTouch(poll.suspect), {}, m_state.neighbourhood.GetLinks()};
    Contact& contact = FindOrAdd(poll.suspect.peer);
    if (vote.evict)
    {
        contact.promised = Simulator::Now() + m_runtime.settings.Lease();
    }
    NS_LOG_INFO(m_runtime << "votes " << (vote.evict ? "for" : "against") << " evicting "
                          << Ipv4Address(poll.suspect.peer));
    vote.witnesses = contact.witnesses;
    vote.links.insert(vote.links.end(), {contact.claim, m_state.self});
    for (const Contact& successor : m_contacts)
    {
        if (successor.watched && Supersedes(successor.claim, poll.suspect))
        {
            vote.links.push_back(successor.claim);
        }
    }
    m_runtime.Send(from, vote);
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
    for (const Link& link : m_state.neighbourhood.Nearest(m_rules.witnesses, true))
    {
        peers.push_back(link.peer);
    }
    MakeSet(peers);
    return peers;
}

std::vector<PeerId>
Lease::Watchers() const
{
    if (!m_state.IsMember())
    {
        return {};
    }
    std::vector<PeerId> peers = Candidates();
    for (const auto& more :
         {m_witnesses.peers, m_proposed.value_or(WitnessList()).peers, m_services.GetHolders()})
    {
        peers.insert(peers.end(), more.begin(), more.end());
    }
    for (const WitnessList& list : m_inherited)
    {
        peers.insert(peers.end(), list.peers.begin(), list.peers.end());
    }
    Erase(peers, m_runtime.GetId());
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
        if (mode == Heartbeat::PERIODIC && contact.watched && !Has(watchers, contact.peer))
        {
            SendHeartbeat(contact.peer, mode, false);
        }
    }
}

void
Lease::SendHeartbeat(PeerId to, Heartbeat::Mode mode, bool watch)
{
    const Contact* contact = Find(to);

    m_runtime.Send(to,
                   Heartbeat{mode,
                             m_state.self,
                             Simulator::Now(),
                             contact ? contact->accepted : Time(-1),
                             watch,
                             m_services.ReportCopies(to, contact ? contact->claim : Link()),
                             m_giver,
                             m_proposed.value_or(m_witnesses),
                             m_state.neighbourhood.GetLinks()});
}

} // namespace ns3::overlay
