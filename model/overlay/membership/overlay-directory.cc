// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-directory.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"

#include <map>

namespace ns3::overlay
{

constexpr size_t MAX_RECENT = 32;

void
Directory::Learn(const Link& link, Source source)
{
    if (link.peer == m_peer.GetId() || link.peer == NO_PEER ||
        AnyOf(m_recent, [&link](const Version& recent) {
            return recent.peer == link.peer && recent.version > link.version;
        }))
    {
        return;
    }
    const Neighbourhood::Entry* known = m_peer.neighbourhood.Find(link.peer);
    if (source == GOSSIP && known && known->link.version >= link.version)
    {
        return;
    }
    const bool stranger = !known;

    if (Supersedes(link, m_peer.GetSelf()))
    {
        if (m_peer.transfer.NoteSuccessor(link))
        {
            return;
        }
        m_peer.membership.Abdicate(link);
    }
    const bool near = m_peer.neighbourhood.Learn(link, source == FIRST_HAND);
    // Older gossip would otherwise bring back the claim that this news removes, again and again.
    if (near && !m_peer.neighbourhood.Find(link.peer))
    {
        NoteVersion(link);
    }
    const bool linked = m_peer.IsMember() && (near || source != GOSSIP) &&
                        m_peer.GetRouter().Learn(link, source == FIRST_HAND);
    m_peer.replicator.OnLearn(link);
    m_peer.lease.OnLearn(link);
    if (near)
    {
        m_peer.Poke();
    }
    if (source != FIRST_HAND && !m_announceDue && m_peer.IsMember() &&
        (linked || (stranger && m_peer.neighbourhood.Find(link.peer))))
    {
        Greet(link);
    }
}

void
Directory::Learn(const std::vector<Link>& gossip)
{
    for (const Link& link : gossip)
    {
        Learn(link, GOSSIP);
    }
}

void
Directory::Greet(const Link& link)
{
    SendHello(link.peer, link.version, m_peer.neighbourhood.Find(link.peer), false);
}

void
Directory::Ask(PeerId peer)
{
    SendHello(peer, 0, true, false);
}

void
Directory::Announce()
{
    if (!std::exchange(m_announceDue, true))
    {
        m_peer.After(Time(0), [this] {
            if (m_announceDue)
            {
                AnnounceNow();
            }
        });
    }
}

void
Directory::AnnounceNow()
{
    m_announceDue = false;
    std::map<PeerId, Link> links;
    m_peer.VisitLinks([&links](const Link& link, bool direct) {
        // The older of two versions makes the other end answer, which renews both.
        if (direct && (!links.count(link.peer) || link.version < links[link.peer].version))
        {
            links[link.peer] = link;
        }
    });
    for (const auto& [peer, link] : links)
    {
        Greet(link);
    }
}

void
Directory::Receive(PeerId from, const Hello& hello)
{
    Learn(hello.self, FIRST_HAND);
    Learn(hello.neighbours);
    NoteVersion(hello.self);
    if (hello.farewell)
    {
        m_peer.lease.OnFarewell(from);
    }

    // A sender that is mistaken about being a neighbour learns of nearer peers from the reply.
    const bool mistaken = hello.near && !hello.reply && !m_peer.neighbourhood.Find(from);
    if (!hello.self.range.IsEmpty() && (hello.yourVersion != m_peer.GetSelf().version || mistaken))
    {
        SendHello(from, hello.self.version, hello.near, true);
    }
}

void
Directory::Receive(PeerId, const Introduction& introduction)
{
    Learn(introduction.link, INTRODUCED);
}

void
Directory::NoteVersion(const Link& link)
{
    if (link.version <= FIRST_VERSION)
    {
        return;
    }
    auto it = FindIf(m_recent, [&link](const Version& recent) { return recent.peer == link.peer; });
    if (it == m_recent.end())
    {
        if (m_recent.size() == MAX_RECENT)
        {
            m_recent.erase(m_recent.begin());
        }
        it = m_recent.insert(m_recent.end(), {link.peer, 0});
    }
    it->version = std::max(it->version, link.version);
}

void
Directory::SendHello(PeerId to, uint64_t yourVersion, bool near, bool reply)
{
    m_peer.Send(to,
                Hello{m_peer.GetSelf(),
                      yourVersion,
                      near,
                      reply,
                      m_peer.membership.HasLeft(),
                      near ? m_peer.neighbourhood.GetLinks() : std::vector<Link>()});
}

} // namespace ns3::overlay
