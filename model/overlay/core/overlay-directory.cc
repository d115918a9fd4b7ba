// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-directory.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-version.h"

#include <map>

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayDirectory");

constexpr size_t MAX_RECENT = 32;
constexpr size_t ADJACENTS = 2;

void
Directory::Learn(const Link& link, Source source)
{
    if (link.peer == m_runtime.GetId() || link.peer == NO_PEER)
    {
        return;
    }
    // This counts even if the other peer has moved on since.
    if (Supersedes(link, m_state.self))
    {
        if (!m_state.frozen.IsEmpty() &&
            !link.range.Overlaps(m_state.self.range.Without(m_state.frozen)))
        {
            Publish(&Part::OnSuccessor, link);
            return;
        }
        NS_LOG_INFO(m_runtime << "finds that " << Ipv4Address(link.peer) << " has a newer claim to "
                              << link.range);
        Publish(&Part::OnSuperseded, link);
    }
    const Neighbourhood::Entry* known = m_state.neighbourhood.Find(link.peer);
    if ((source == GOSSIP && known && known->link.version >= link.version) ||
        AnyOf(m_recent, [&link](const Version& recent) {
            return recent.peer == link.peer && recent.version > link.version;
        }))
    {
        return;
    }
    if (IsEvicted(link.peer, link))
    {
        return;
    }
    const bool stranger = !known;
    NoteEvictions(link);
    const bool near = m_state.neighbourhood.Learn(link, source == FIRST_HAND);
    // Older gossip would otherwise bring back the claim that this news removes, again and again.
    if (near && !m_state.neighbourhood.Find(link.peer))
    {
        NoteVersion(link);
    }
    const bool linked = m_state.IsMember() && (near || source != GOSSIP) &&
                        m_state.router->Learn(link, source == FIRST_HAND);
    Publish(&Part::OnLearn, link);
    if (near)
    {
        NS_LOG_LOGIC(m_runtime << "learns that " << Ipv4Address(link.peer) << " owns "
                               << link.range);
        ResumeSoon();
    }
    if (source != FIRST_HAND && !m_announceDue && m_state.IsMember() &&
        (linked || (stranger && m_state.neighbourhood.Find(link.peer))))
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
Directory::NoteEvictions(const Link& link)
{
    for (const Neighbourhood::Entry& entry : m_state.neighbourhood.GetEntries())
    {
        if (entry.IsSuspected() && entry.link.peer != link.peer && Supersedes(link, entry.link))
        {
            EraseIf(m_evictions,
                    [&entry](const auto& each) { return each.first == entry.link.peer; });
            m_evictions.emplace_back(entry.link.peer, link);
        }
    }
    if (m_evictions.size() > MAX_RECENT)
    {
        m_evictions.erase(m_evictions.begin(), m_evictions.end() - MAX_RECENT);
    }
}

std::optional<Link>
Directory::FindEvictor(PeerId peer) const
{
    const auto it = FindIf(m_evictions, [peer](const auto& each) { return each.first == peer; });
    // An evicted peer that comes back within MaxOutage has heard of it long before this. After a
    // longer outage its successor may have stepped down, and old news would leave nobody in charge.
    return it == m_evictions.end() || Simulator::Now() - TimeOfVersion(it->second.version) >
                                          m_runtime.settings.GiveUp() * 2
               ? std::nullopt
               : std::optional(it->second);
}

bool
Directory::IsEvicted(PeerId peer, const Link& claim) const
{
    const auto evictor = FindEvictor(peer);
    return evictor && Supersedes(*evictor, claim);
}

void
Directory::Greet(const Link& link)
{
    SendHello(link.peer, link.version, m_state.neighbourhood.Find(link.peer), false, 0);
}

void
Directory::Ask(PeerId peer)
{
    SendHello(peer, 0, true, false, ADJACENTS);
}

void
Directory::Announce()
{
    if (!std::exchange(m_announceDue, true))
    {
        m_runtime.After(Time(0), [this] {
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
    m_state.VisitLinks([&links](const Link& link, bool direct) {
        // The older of two versions makes the other end answer, which renews both.
        if (direct && (!links.count(link.peer) || link.version < links[link.peer].version))
        {
            links[link.peer] = link;
        }
    });
    for (const auto& [peer, link] : links)
    {
        // A change of this peer's range concerns its adjacents' too.
        SendHello(peer, link.version, m_state.neighbourhood.Find(peer), false, ADJACENTS);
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
        Publish(&Part::OnFarewell, from);
    }

    // A sender that is mistaken about being a neighbour learns of nearer peers from the reply.
    const bool mistaken = hello.near && !hello.reply && !m_state.neighbourhood.Find(from);
    if (!hello.self.range.IsEmpty() && (hello.yourVersion != m_state.self.version || mistaken))
    {
        SendHello(from,
                  hello.self.version,
                  hello.near,
                  true,
                  hello.yourVersion == 0 || mistaken ? SIZE_MAX : 0);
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
Directory::SendHello(PeerId to, uint64_t yourVersion, bool near, bool reply, size_t neighbours)
{
    // Those that lose this peer as a neighbour need others instead.
    const size_t links = !near ? 0 : m_state.IsMember() ? neighbours : SIZE_MAX;
    Hello hello{m_state.self,
                yourVersion,
                near,
                reply,
                m_state.HasLeft(),
                m_state.neighbourhood.Nearest(links, false)};
    if (const auto evictor = FindEvictor(to))
    {
        hello.neighbours.push_back(*evictor);
    }
    m_runtime.Send(to, hello);
}

} // namespace ns3::overlay
