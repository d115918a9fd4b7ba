// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-replicator.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

void
Replicator::Converge()
{
    for (const Link& link : m_peer.neighbourhood.Nearest(m_peer.settings.replicas - 1, false))
    {
        m_holders.push_back({link, State::SYNCED, 0, {}, {}});
    }
}

void
Replicator::Write(const Snapshot& snapshot, std::function<void(bool)> done)
{
    m_peer.store.Merge(snapshot);
    if (m_peer.settings.replicas == 1)
    {
        done(true);
        return;
    }
    Refresh();
    const uint64_t serial = m_peer.NextSerial();
    for (const Holder& holder : m_holders)
    {
        // One that is being released needs no write: none completes before it has let go.
        if (holder.state != State::RELEASING)
        {
            m_peer.Send(holder.link.peer,
                        Replicate{m_peer.GetIncarnation(),
                                  serial,
                                  m_peer.GetSelf().range,
                                  false,
                                  snapshot});
        }
    }
    m_pending.push_back({serial, m_peer.GetCause(), GetHolders(), std::move(done)});
    m_peer.After(m_peer.settings.timeout * 2, [this, serial] {
        if (const auto it =
                FindIf(m_pending, [serial](const Pending& each) { return each.serial == serial; });
            it != m_pending.end())
        {
            const auto expired = std::move(it->done);
            m_pending.erase(it);
            expired(false);
        }
    });
    Complete();
}

bool
Replicator::IsHolder(PeerId peer) const
{
    return AnyOf(m_holders, [peer](const Holder& holder) { return holder.link.peer == peer; });
}

std::vector<PeerId>
Replicator::GetHolders() const
{
    std::vector<PeerId> peers(m_holders.size());
    std::transform(m_holders.begin(), m_holders.end(), peers.begin(), [](const Holder& holder) {
        return holder.link.peer;
    });
    return peers;
}

bool
Replicator::IsSynced() const
{
    // A neighbour that has lost its place leaves the list short until the next one is known.
    const bool enough =
        m_holders.size() + 1 >= m_peer.settings.replicas || m_peer.neighbourhood.IsWholeOverlay();
    return enough &&
           !AnyOf(m_holders, [](const Holder& holder) { return holder.state != State::SYNCED; });
}

void
Replicator::Refresh()
{
    if (m_peer.settings.replicas == 1 || !m_peer.IsMember())
    {
        return;
    }
    const std::vector<Link> wanted =
        m_peer.neighbourhood.Nearest(m_peer.settings.replicas - 1, false);
    for (const Link& link : wanted)
    {
        auto it = FindIf(m_holders,
                         [&link](const Holder& holder) { return holder.link.peer == link.peer; });
        if (it == m_holders.end())
        {
            it = m_holders.insert(it, {link, State::RELEASING, 0, {}, {}});
        }
        it->link = link;
        if (it->state == State::RELEASING)
        {
            Enter(*it, State::COPYING);
        }
    }
    // The old copies go only once the new ones are in place.
    const auto isWanted = [&wanted](const Holder& holder) {
        return HasPeer(wanted, holder.link.peer);
    };
    const bool copied = !AnyOf(m_holders, [&](const Holder& holder) {
        return isWanted(holder) && holder.state == State::COPYING;
    });
    const Time now = Simulator::Now();
    for (Holder& holder : m_holders)
    {
        if (copied && !isWanted(holder) && holder.state != State::RELEASING)
        {
            Enter(holder, State::RELEASING);
        }
        else if (holder.state != State::SYNCED && now - holder.sent > m_peer.settings.timeout * 2)
        {
            Prompt(holder);
        }
    }
    EraseIf(m_holders, [&](const Holder& holder) {
        return holder.state == State::RELEASING && now - holder.since > m_peer.settings.GiveUp();
    });
    Complete();
}

void
Replicator::OnRangeChanged(bool grown)
{
    for (Holder& holder : m_holders)
    {
        if (holder.state == State::RELEASING)
        {
            continue;
        }
        if (grown)
        {
            Enter(holder, State::COPYING);
        }
        else
        {
            m_peer.Send(holder.link.peer,
                        Replicate{m_peer.GetIncarnation(),
                                  m_peer.NextSerial(),
                                  m_peer.GetSelf().range,
                                  false,
                                  {}});
        }
    }
}

void
Replicator::OnUnplaced(bool release)
{
    for (Holder& holder : m_holders)
    {
        if (release)
        {
            Enter(holder, State::RELEASING);
        }
    }
    m_holders.clear();
}

void
Replicator::OnLearn(const Link& link)
{
    EraseIf(m_holders, [&](Holder& holder) {
        if (link.version <= holder.link.version)
        {
            return false;
        }
        if (link.peer == holder.link.peer)
        {
            holder.link = link;
        }
        else
        {
            holder.link.range = holder.link.range.Without(link.range);
        }
        if (!holder.link.range.IsEmpty())
        {
            return false;
        }
        // It keeps the data until this peer has had the time to copy it elsewhere.
        m_peer.After(m_peer.settings.timeout, [this, peer = holder.link.peer] {
            if (!IsHolder(peer) && m_peer.IsMember() && IsSynced())
            {
                m_peer.Send(peer, Release{m_peer.GetIncarnation(), m_peer.NextSerial()});
            }
        });
        return true;
    });
}

void
Replicator::OnReport(PeerId peer, bool complete, const Time& sent)
{
    for (Holder& holder : m_holders)
    {
        if (holder.link.peer == peer && holder.state == State::SYNCED && !complete &&
            sent > holder.since)
        {
            Enter(holder, State::COPYING);
        }
    }
}

void
Replicator::Receive(PeerId from, const Replicated& message)
{
    for (Pending& pending : m_pending)
    {
        if (pending.serial == message.serial)
        {
            Erase(pending.awaited, from);
        }
    }
    const auto it = FindIf(m_holders, [&](const Holder& holder) {
        return holder.link.peer == from && holder.serial == message.serial;
    });
    if (it != m_holders.end() && it->state == State::RELEASING)
    {
        m_holders.erase(it);
    }
    else if (it != m_holders.end())
    {
        it->state = State::SYNCED;
        it->since = Simulator::Now();
    }
    Complete();
    m_peer.Poke();
}

void
Replicator::Enter(Holder& holder, State state)
{
    holder.state = state;
    holder.serial = m_peer.NextSerial();
    holder.since = Simulator::Now();
    Prompt(holder);
}

void
Replicator::Prompt(Holder& holder)
{
    holder.sent = Simulator::Now();
    const Interval& range = m_peer.GetSelf().range;
    if (holder.state == State::RELEASING)
    {
        m_peer.Send(holder.link.peer, Release{m_peer.GetIncarnation(), holder.serial});
    }
    else if (!m_peer.neighbourhood.IsSuspected(holder.link.peer))
    {
        m_peer.Send(holder.link.peer,
                    Replicate{m_peer.GetIncarnation(),
                              holder.serial,
                              range,
                              true,
                              m_peer.store.Pack(range)});
    }
}

void
Replicator::Complete()
{
    if (m_pending.empty() || !IsSynced())
    {
        return;
    }
    std::list<Pending> complete;
    for (auto it = m_pending.begin(); it != m_pending.end();)
    {
        if (AnyOf(it->awaited, [this](PeerId peer) { return IsHolder(peer); }))
        {
            ++it;
        }
        else
        {
            complete.splice(complete.end(), m_pending, it++);
        }
    }
    for (const Pending& pending : complete)
    {
        const Peer::CauseScope scope(m_peer, pending.cause);
        pending.done(true);
    }
}

} // namespace ns3::overlay
