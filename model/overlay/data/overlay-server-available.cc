// SPDX-License-Identifier: GPL-2.0-only

// The part of Server that serves available requests without the guarantee.

#include "overlay-server.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayServerAvailable");

Record
Server::StandIn(const Routed& request, const Interval& part)
{
    const PartScope running(m_state, this);
    if (!m_state.IsMember() || part.IsEmpty())
    {
        return part.begin;
    }
    if (request.kind == RequestKind::WRITE)
    {
        Snapshot snapshot;
        if (!Decoder(request.body).Finish(snapshot.writes))
        {
            return part.begin;
        }
        WriteUnconfirmed(request.reply, request.hops, snapshot.Slice(part));
        return part.end;
    }
    if (request.kind != RequestKind::READ)
    {
        return part.begin;
    }
    if (const Interval copied = part.Intersect(m_copies.FindReadable(part.begin));
        !copied.IsEmpty())
    {
        ReadUnconfirmed(request, copied);
        return copied.end;
    }
    // No copy may be left, and then these are all that a lookup can still get.
    if (part.end <= Interval::OfKeys(part.begin.key, part.begin.key).end)
    {
        for (const overlay::Write& hint : m_hints.Find(part))
        {
            ReadUnconfirmed(request, Interval::OfRecord(hint.record));
        }
    }
    return part.begin;
}

void
Server::ServeUnconfirmed(Routed request, const Interval& part)
{
    // Right after a takeover, a copy that a read would have found a moment ago is on its way here.
    if (const Time left = m_grown + m_runtime.GetTimeout() - m_runtime.Now();
        request.kind == RequestKind::READ && left.IsStrictlyPositive() && ExpectsCopies() &&
        AnyOf(m_store.GetUnrestored(part), [this](const Unrestored& wait) {
            return m_copies.FindReadable(wait.interval.begin).end < wait.interval.end;
        }))
    {
        Park(std::move(request), left);
        return;
    }
    if (request.kind == RequestKind::READ)
    {
        ReadUnconfirmed(request, part);
    }
    else if (StandIn(request, part) != part.end)
    {
        m_runtime.traces.malformed();
        return;
    }
    PassOn(std::move(request), part.end);
}

void
Server::ReadUnconfirmed(const Routed& request, const Interval& part)
{
    NS_LOG_INFO(m_runtime << "reads " << part << " without the guarantee");
    const std::vector<overlay::Write> hints = m_hints.Find(part);
    if (hints.empty())
    {
        SendRecords(request, part, m_store, false);
        return;
    }
    Store merged(m_runtime);
    merged.Merge(m_store.Pack(part));
    merged.Merge({part, {}, hints, {}, {}});
    SendRecords(request, part, merged, false);
}

void
Server::WriteUnconfirmed(const ReturnAddress& reply, uint32_t hops, const Snapshot& writes)
{
    NS_LOG_INFO(m_runtime << "acknowledges a write to " << writes.interval
                          << " without the guarantee");
    m_hints.Take(writes.writes);
    Answer answer{reply.sequence, hops, writes.interval, {}};
    answer.confirmed = false;
    m_runtime.Send(reply.origin, answer);
}

void
Server::WriteAvailable(const Routed& request, Snapshot writes)
{
    const auto write = std::make_shared<AvailableWrite>(
        AvailableWrite{request.reply, request.hops, std::move(writes)});
    m_replicator.Write(write->writes, [this, write](bool replicated) {
        m_runtime.NoteWait("waits for the holders of copies to confirm the write");
        const Interval& interval = write->writes.interval;
        const bool confirmed = replicated && CanServe(interval);
        if (std::exchange(write->answered, true))
        {
            m_hints.Forget(confirmed ? write->writes.writes : std::vector<overlay::Write>());
        }
        else if (confirmed)
        {
            m_runtime.Send(write->reply.origin,
                           Answer{write->reply.sequence, write->hops, interval, {}});
        }
        else
        {
            Then([this, write] { WriteUnconfirmed(write->reply, write->hops, write->writes); });
        }
    });
    WatchWrite(write);
    Publish(&Part::OnWritten);
}

void
Server::WatchWrite(const std::shared_ptr<AvailableWrite>& write)
{
    if (write->answered)
    {
        return;
    }
    const Time patience = m_replicator.GetPatience() * 2;
    Later(patience, [this, write, patience] {
        // Hints would only add to the work of holders that are busy.
        if (m_runtime.IsHeldUp() || m_replicator.AreHoldersAtWork(patience / 2))
        {
            WatchWrite(write);
        }
        else if (!std::exchange(write->answered, true))
        {
            m_runtime.NoteWait("waits in vain for the holders of copies to confirm the write");
            WriteUnconfirmed(write->reply, write->hops, write->writes);
        }
    });
}

} // namespace ns3::overlay
