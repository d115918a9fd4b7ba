// SPDX-License-Identifier: GPL-2.0-only

// The part of Runtime that acts only if work takes time. It gives messages and records to the
// WorkQueue, and tells other peers what has become of their requests there.

#include "overlay-runtime-load.h"

#include "overlay-operations.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

namespace
{

bool
IsSignOfLife(MessageType type)
{
    return type == MessageType::HEARTBEAT || type == MessageType::POLL || type == MessageType::VOTE;
}

/** Whether a message carries or acknowledges records, or should not overtake one that does. */
bool
FollowsRecordWork(MessageType type)
{
    return type == MessageType::ANSWER || type == MessageType::REPLICATE ||
           type == MessageType::REPLICATED || type == MessageType::RELEASE ||
           type == MessageType::HANDOVER || type == MessageType::SAFEKEEP;
}

} // namespace

void
Runtime::Backlog::Purge(const Time& now, const Settings& settings)
{
    if (now < nextPurge)
    {
        return;
    }
    nextPurge = now + settings.timeout;
    for (auto it = heldUntil.begin(); it != heldUntil.end();)
    {
        it = it->second <= now ? heldUntil.erase(it) : std::next(it);
    }
    for (auto it = agents.begin(); it != agents.end();)
    {
        it = now - it->second.second > settings.Patience() ? agents.erase(it) : std::next(it);
    }
}

Runtime::Backlog&
Runtime::GetBacklog()
{
    m_backlog = m_backlog ? std::move(m_backlog) : std::make_unique<Backlog>(*this);
    return *m_backlog;
}

void
Runtime::Enqueue(PeerId from, const Bytes& message)
{
    Decoder decoder(message);
    MessageHeader header{};
    decoder(header);
    // These stand for what a real server's network threads do, as do the transport's
    // acknowledgements. If they cost as much as requests, saying "busy" would add to the overload.
    if (header.type == MessageType::WAITING || header.type == MessageType::REFUSAL ||
        header.type == MessageType::PING)
    {
        Dispatch(from, message);
        return;
    }
    const CauseScope scope(*this, header.cause);
    const Time arrival = Now();
    const Time queued = Simulator::Now(); // for traces, which compare the times of several peers
    const Time service =
        Seconds(settings.processing ? std::max(0.0, settings.processing->GetValue()) : 0);
    // A plain capture of the message would be const, and so be copied again into the job.
    WorkQueue::Job job{IsSignOfLife(header.type) ? WorkQueue::SIGNS : WorkQueue::UPKEEP,
                       service,
                       [this, from, message = message, queued, service] {
                           Dispatch(from, message, Simulator::Now() - queued, service);
                       },
                       header.cause};
    if (const auto request = m_receiver->AsRequest(from, header.type, decoder);
        request && request->origin != NO_PEER)
    {
        if (header.cause != MAINTENANCE && request->origin != OriginOf(header.cause))
        {
            GetBacklog().Purge(arrival, settings);
            m_backlog->agents[header.cause] = {request->origin, arrival};
        }
        job.lane = WorkQueue::REQUESTS;
        job.waiter = request->origin;
        job.begun =
            request->begun.IsZero() ? arrival : std::min(arrival, FromLogical(request->begun));
        job.refuse = [this, from, header, message = message, queued, refused = *request] {
            const CauseScope cause(*this, header.cause);
            TraceTransit(Transit::HANDLED, from, header, message, Simulator::Now() - queued);
            Send(refused.origin, Refusal{refused.number});
        };
    }
    else if (header.type == MessageType::REPLICATE)
    {
        job.waiter = from;
    }
    else if (header.type == MessageType::ANSWER || header.type == MessageType::REPLICATED ||
             header.type == MessageType::OUTCOME)
    {
        job.waiter = m_id;
    }
    Backlog& backlog = GetBacklog();
    backlog.messageTime += (job.time - backlog.messageTime) / 16;
    backlog.queue.Add(std::move(job));
    WatchBacklog();
}

Time
Runtime::GetMessageTime() const
{
    return m_backlog ? m_backlog->messageTime : Time(0);
}

void
Runtime::Charge(uint64_t records)
{
    if (records > 0 && settings.processingPerRecord.IsStrictlyPositive())
    {
        GetBacklog().queue.Add(
            {WorkQueue::RECORDS, settings.processingPerRecord * static_cast<int64_t>(records)});
    }
}

bool
Runtime::HoldBack(PeerId to, MessageType type, Bytes& message)
{
    if (!FollowsRecordWork(type) || !m_backlog->queue.HasRecordWork())
    {
        return false;
    }
    const auto send =
        [this, to, type, cause = m_cause, since = Simulator::Now(), bytes = std::move(message)] {
            const CauseScope scope(*this, cause);
            TraceTransit(Transit::WORKED, NO_PEER, {type, cause}, bytes, Simulator::Now() - since);
            TransmitNow(to, type, bytes);
        };
    m_backlog->queue.Add({WorkQueue::RECORDS, Time(0), send, m_cause, to});
    // This peer may be waiting too, for the acknowledgement of a copy.
    if (type == MessageType::REPLICATE)
    {
        m_backlog->queue.Add({WorkQueue::RECORDS, Time(0), {}, m_cause, m_id});
    }
    WatchBacklog();
    return true;
}

bool
Runtime::IsSending(PeerId to) const
{
    return m_transport->IsSending(to) || IsHoldingBack(to);
}

bool
Runtime::IsHoldingBack(PeerId to) const
{
    return m_backlog && m_backlog->queue.HasRecordWorkFor(to);
}

void
Runtime::WatchBacklog()
{
    if (m_backlog->watched || m_backlog->queue.IsEmpty())
    {
        return;
    }
    m_backlog->watched = true;
    // Nobody gives up a wait in less than a timeout, so this leaves the notice time to arrive.
    const Time period = GetTimeout() / 4;
    const CauseScope scope(*this, MAINTENANCE);
    After(period, [this, period] {
        // The work would be wasted if its origin had given up by the time of the answer.
        if (!settings.deadline.IsZero())
        {
            m_backlog->queue.RefuseOlder(std::max(settings.deadline, settings.timeout * 8) * 3 / 4);
        }
        for (auto& [waiter, operations] : m_backlog->queue.ListDelayed(period, settings.timeout))
        {
            MakeSet(operations);
            Send(waiter, Waiting{std::move(operations)});
        }
        m_backlog->watched = false;
        WatchBacklog();
    });
}

void
Runtime::Receive(PeerId, const Waiting& notice)
{
    Backlog& backlog = GetBacklog();
    const Time now = Now();
    backlog.Purge(now, settings);
    // This peer may act for another, such as a client, which then waits as well.
    WorkQueue::Delayed others;
    for (const OperationId operation : notice.operations)
    {
        // That outlasts the time to the next notice.
        backlog.heldUntil[operation] = now + settings.timeout * 2;
        const auto agent = backlog.agents.find(operation);
        if (const PeerId origin =
                agent == backlog.agents.end() ? OriginOf(operation) : agent->second.first;
            origin != m_id && origin != NO_PEER)
        {
            others[origin].push_back(operation);
        }
    }
    for (auto& [origin, operations] : notice.relayed ? WorkQueue::Delayed() : std::move(others))
    {
        Send(origin, Waiting{std::move(operations), true});
    }
}

void
Runtime::Receive(PeerId from, const Refusal& refusal)
{
    m_receiver->OnRefused(from, refusal.number);
}

bool
Runtime::IsHeldUp() const
{
    if (!m_backlog || m_cause == MAINTENANCE)
    {
        return false;
    }
    const auto it = m_backlog->heldUntil.find(m_cause);
    return it != m_backlog->heldUntil.end() && Now() < it->second;
}

} // namespace ns3::overlay
