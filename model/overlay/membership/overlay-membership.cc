// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-membership.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-key-space.h"

namespace ns3::overlay
{

/** Stale links can send a join in circles. The joiner then tries again. */
constexpr uint32_t MAX_JOIN_HOPS = 200;
constexpr size_t MAX_BOOTSTRAPS = 16;

void
Membership::Join(PeerId bootstrap,
                 std::optional<Key> key,
                 bool stagger,
                 Result result,
                 Completion done)
{
    const Peer::CauseScope scope(m_peer, result.id);
    m_joins.push_back({std::move(result), std::move(done)});
    m_request.keyed = key.has_value();
    m_request.key = {key.value_or(0), 0};
    m_bootstraps = {bootstrap};
    if (stagger)
    {
        m_timer = m_peer.After(Stagger(), [this] { SeekPlace(); });
        return;
    }
    SeekPlace();
}

Time
Membership::Stagger()
{
    return m_peer.settings.timeout / 8192 * static_cast<int64_t>(m_peer.Random(1024));
}

void
Membership::SeekPlace()
{
    m_timer.Cancel();
    if (!SeeksPlace())
    {
        return;
    }
    if (!m_joins.empty() &&
        Simulator::Now() - m_joins.front().result.start > m_peer.settings.Patience())
    {
        End(m_joins, 0, "no peer offered a place");
        m_peer.StopSoon();
        return;
    }
    // All entrances may have gone since this peer lost its place.
    for (const Link& link : m_peer.neighbourhood.GetLinks())
    {
        if (!Has(m_bootstraps, link.peer) && m_bootstraps.size() < 2 * MAX_BOOTSTRAPS)
        {
            m_bootstraps.push_back(link.peer);
        }
    }
    m_request.joiner = m_peer.GetId();
    m_peer.Send(m_bootstraps.front(), overlay::Join{m_request});
    // A particular place is asked for only once.
    m_request = {NO_PEER, m_request.keyed, m_request.key, 0, 0, 0, {}};
    std::rotate(m_bootstraps.begin(), m_bootstraps.begin() + 1, m_bootstraps.end());
    m_timer = m_peer.After(m_peer.Jitter(m_peer.settings.timeout * 3), [this] { SeekPlace(); });
}

bool
Membership::SeeksPlace() const
{
    return !m_peer.IsMember() && !m_leaving;
}

bool
Membership::HasLeft() const
{
    return !m_peer.IsMember() && m_leaving;
}

void
Membership::OnPlaced(uint32_t hops)
{
    m_timer.Cancel();
    m_bootstraps = {};
    End(m_joins, hops);
}

void
Membership::Receive(PeerId from, overlay::Join join)
{
    JoinRequest& request = join.request;
    if (request.hops > MAX_JOIN_HOPS || request.joiner == m_peer.GetId())
    {
        return;
    }
    // The joiner needs another entrance, should its request be lost and this peer be gone.
    if (from == request.joiner && m_peer.IsRepairing())
    {
        for (const Link& link : m_peer.neighbourhood.Nearest(2, true))
        {
            m_peer.context.Introduce(from, link);
        }
    }
    if (m_peer.IsFree())
    {
        m_peer.GetRouter().OnJoin(std::move(request));
        return;
    }
    if (const auto neighbours = m_peer.neighbourhood.Nearest(2, true);
        !m_peer.IsMember() && !neighbours.empty())
    {
        m_peer.context.ForwardJoin(neighbours[m_peer.Random(neighbours.size())].peer,
                                   std::move(request));
        return;
    }
    m_waiting.remove_if(
        [&request](const Waiting& waiting) { return waiting.request.joiner == request.joiner; });
    m_waiting.push_back({Simulator::Now(), m_peer.GetCause(), std::move(request)});
}

void
Membership::Resume()
{
    for (size_t count = m_waiting.size(); count > 0 && (m_peer.IsFree() || !m_peer.IsMember());
         --count)
    {
        Waiting waiting = std::move(m_waiting.front());
        m_waiting.pop_front();
        if (Simulator::Now() - waiting.since < m_peer.settings.timeout * 4)
        {
            const Peer::CauseScope scope(m_peer, waiting.cause);
            Receive(NO_PEER, overlay::Join{std::move(waiting.request)});
        }
    }
}

bool
Membership::Admit(const JoinRequest& request, const PeerContext::Admission& admission)
{
    const Interval& range = m_peer.GetSelf().range;
    const uint64_t load = m_peer.GetLoad();
    const Record cut = admission.cut ? *admission.cut
                       : load >= 2   ? m_peer.store.CutAfter(range, load / 2)
                                     : EvenCut(Populated(range, m_peer.settings.maxKey, 2), 1, 2);
    if (cut <= range.begin || cut >= range.end)
    {
        return false;
    }
    m_peer.transfer.Give({request.joiner,
                          PartBeyond(range, admission.side, cut),
                          request,
                          admission.group,
                          admission.slot});
    return true;
}

void
Membership::Depart(Side side)
{
    std::optional<Link> receiver = m_peer.neighbourhood.LiveAdjacent(side);
    const std::optional<Link> other = m_peer.neighbourhood.LiveAdjacent(Opposite(side));
    const uint32_t group = m_peer.GetSelf().group;
    if (!receiver || (receiver->group != group && other && other->group == group))
    {
        receiver = other;
    }
    if (receiver)
    {
        m_peer.transfer.Give({receiver->peer, m_peer.GetSelf().range, std::nullopt});
    }
}

void
Membership::Relocate(PeerId via, JoinRequest request)
{
    if (!m_peer.IsFree())
    {
        return;
    }
    Depart(m_peer.Random(2) ? LEFT : RIGHT);
    if (!m_peer.IsFree())
    {
        m_via = via;
        m_request = std::move(request);
    }
}

void
Membership::Abdicate(const Link& successor)
{
    const Interval range = m_peer.GetSelf().range;
    std::vector<PeerId> acquaintances{successor.peer};
    for (const Link& link : m_peer.neighbourhood.Nearest(4, true))
    {
        acquaintances.push_back(link.peer);
    }
    m_peer.reunion.OnFound(acquaintances);
    m_peer.transfer.Cancel();
    m_peer.copies.AdoptOrphan(range);
    m_peer.Shrink(range, {successor}, false);
    m_via = successor.peer;
    m_request = {NO_PEER, true, range.begin, 0, 0, 0, {}};
    OnUnplaced(0);
}

void
Membership::RememberBootstraps()
{
    m_bootstraps.clear();
    m_peer.VisitLinks([this](const Link& link, bool) { m_bootstraps.push_back(link.peer); });
    MakeSet(m_bootstraps);
    while (m_bootstraps.size() > MAX_BOOTSTRAPS)
    {
        m_bootstraps.erase(m_bootstraps.begin() + m_peer.Random(m_bootstraps.size()));
    }
}

void
Membership::OnTransferEnded(bool taken, uint32_t hops)
{
    if (!m_peer.IsMember())
    {
        OnUnplaced(hops);
        return;
    }
    m_via.reset();
    m_request = {};
    // Two peers that offered to each other must not try again at the same moment.
    if (m_leaving)
    {
        TryLeavingAfter(taken ? Time(0) : m_peer.Jitter(m_peer.settings.timeout / 8));
    }
}

void
Membership::OnUnplaced(uint32_t hops)
{
    m_timer.Cancel();
    if (!m_leaving)
    {
        if (const auto via = std::exchange(m_via, std::nullopt))
        {
            m_bootstraps.insert(m_bootstraps.begin(), *via);
        }
        SeekPlace();
        return;
    }
    End(m_leaves, hops);
    for (const Dismiss& dismiss : std::exchange(m_dismissals, {}))
    {
        Receive(NO_PEER, dismiss);
    }
    for (const PeerId peer : m_peer.lease.GetContacts())
    {
        if (!m_peer.neighbourhood.Find(peer))
        {
            m_peer.directory.Ask(peer);
        }
    }
    Linger(Simulator::Now());
}

void
Membership::Leave(bool stop, Result result, Completion done)
{
    const Peer::CauseScope scope(m_peer, result.id);
    m_leaves.push_back({std::move(result), std::move(done)});
    m_mustStop = m_mustStop || stop;
    if (HasLeft())
    {
        End(m_leaves, 0);
    }
    else
    {
        BeginLeaving(stop);
    }
}

void
Membership::Receive(PeerId, const Dismiss& dismiss)
{
    if (HasLeft())
    {
        m_peer.Send(dismiss.reply.origin,
                    Answer{dismiss.reply.sequence, dismiss.hops, dismiss.interval, {}});
        // If the answer is lost, nobody else could give it again.
        m_stayUntil = Simulator::Now() + m_peer.settings.timeout * (Client::PATIENCE + 2);
        return;
    }
    m_dismissals.push_back(dismiss);
    BeginLeaving();
}

void
Membership::BeginLeaving(bool stagger)
{
    if (std::exchange(m_leaving, true))
    {
        return;
    }
    m_leaveCause = m_peer.GetCause();
    m_leaveBegan = Simulator::Now();
    End(m_joins, 0, "the peer left first", true);
    if (m_peer.IsMember())
    {
        stagger ? TryLeavingAfter(Stagger()) : TryLeaving();
        return;
    }
    m_peer.directory.AnnounceNow();
    OnUnplaced(0);
}

void
Membership::TryLeavingAfter(const Time& delay)
{
    m_timer.Cancel();
    m_timer = m_peer.After(delay, [this] { TryLeaving(); });
}

void
Membership::TryLeaving()
{
    const Peer::CauseScope scope(m_peer, m_leaveCause);
    const Time& timeout = m_peer.settings.timeout;
    if (!m_peer.IsFree() && Simulator::Now() - m_leaveBegan <= m_peer.settings.Patience())
    {
        TryLeavingAfter(m_peer.Jitter(timeout / 8));
    }
    else if (m_peer.GetSelf().range == EVERYTHING && !m_peer.reunion.ExpectsOthers())
    {
        // The last peer takes the records along.
        End(m_leaves, 0);
        m_peer.StopSoon();
    }
    else if (Simulator::Now() - m_leaveBegan > m_peer.settings.Patience())
    {
        m_leaving = false;
        m_dismissals.clear();
        End(m_leaves, 0, "no peer took the range");
        if (m_mustStop)
        {
            m_peer.StopSoon();
        }
    }
    else
    {
        TryLeavingAfter(m_peer.Jitter(timeout));
        m_peer.GetRouter().Leave();
    }
}

void
Membership::Linger(const Time& since)
{
    // Meanwhile it passes on requests that were under way, and hands back the copies that it holds.
    m_peer.After(m_peer.settings.timeout, [this, since] {
        const bool needed = Simulator::Now() < m_stayUntil || !m_peer.client.IsIdle() ||
                            (m_peer.IsRepairing() && !m_peer.copies.IsEmpty());
        if (needed && Simulator::Now() - since < m_peer.settings.Patience() * 2)
        {
            Linger(since);
        }
        else
        {
            m_peer.StopSoon();
        }
    });
}

void
Membership::Abort(const std::string& reason)
{
    End(m_joins, 0, reason, true);
    End(m_leaves, 0, reason, true);
}

void
Membership::End(std::vector<Pending>& operations,
                uint32_t hops,
                const std::string& failure,
                bool gone)
{
    for (Pending& pending : std::exchange(operations, {}))
    {
        pending.result.hops = hops;
        pending.result.status = failure.empty() ? Status::OK : Status::FAILED;
        pending.result.reason = failure;
        pending.result.originGone = gone;
        EndOperation(std::move(pending.result), std::move(pending.done));
    }
}

} // namespace ns3::overlay
