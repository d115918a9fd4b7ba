// SPDX-License-Identifier: GPL-2.0-only

// The part of Server that puts writes in order, whatever the clocks of their origins show.

#include "overlay-operations.h"
#include "overlay-server.h"

#include "ns3/log.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayServerOrder");

bool
Server::Order(const Routed& request, std::vector<overlay::Write>& writes) const
{
    const bool retry = request.reply.attempt > 1;
    // A write should not turn up after its origin has given up, nor after another peer has
    // acknowledged it as a hint, which that does when the owner is late.
    const Time recent = request.available ? m_runtime.GetLiveness().GetPatience(NO_PEER)
                                          : m_runtime.settings.timeout * 2;
    for (overlay::Write& write : writes)
    {
        std::optional<overlay::Write> last = m_store.FindLast(write.record);
        auto verdict = last ? m_log.Judge(write, last->stamp) : WriteLog::Verdict::LATEST;
        // Another owner may have asked for this stamp, after the write had taken effect here.
        if (retry && last && verdict == WriteLog::Verdict::LATEST &&
            OriginOf(last->stamp.operation) != OriginOf(write.stamp.operation) &&
            m_log.Judge({write.record, {Time(0), write.stamp.operation}}, last->stamp) ==
                WriteLog::Verdict::DONE)
        {
            verdict = WriteLog::Verdict::DONE;
        }
        // A copy that has yet to be restored may have any stamp up to that of the takeover.
        if (verdict != WriteLog::Verdict::DONE && write.stamp.time < m_grownLogically &&
            !m_store.GetUnrestored(Interval::OfRecord(write.record)).empty())
        {
            return false;
        }
        switch (verdict)
        {
        case WriteLog::Verdict::LATEST:
            break;
        case WriteLog::Verdict::DONE:
            // The holders may lack what it is acknowledged for, so they are sent that. The stamp
            // must not stay below this write's, or a repeat of it could pass for the latest.
            if (last->stamp < write.stamp)
            {
                last->stamp.time = write.stamp.time + TimeStep(1);
            }
            write = std::move(*last);
            break;
        case WriteLog::Verdict::NEW:
            if (m_runtime.LogicalNow() - write.stamp.time > recent)
            {
                return false;
            }
            write.stamp.time = last->stamp.time + TimeStep(1);
            break;
        case WriteLog::Verdict::UNKNOWN:
            return false;
        }
    }
    return true;
}

bool
Server::Accept(const Routed& request, Snapshot& writes)
{
    for (const overlay::Write& write : writes.writes)
    {
        m_runtime.CatchUp(write.stamp.time);
    }
    if (!m_state.maintenance->ConfirmLead())
    {
        Routed part = request;
        part.interval = writes.interval;
        Park(std::move(part), m_runtime.GetTimeout());
        return false;
    }
    if (m_store.AreOverdue(writes.writes) || (!request.hinted && !Order(request, writes.writes)))
    {
        NS_LOG_INFO(m_runtime << "refuses a write to " << writes.interval << " for its stamp");
        m_runtime.Send(request.reply.origin,
                       Gap{request.reply,
                           request.hops,
                           writes.interval,
                           request.hinted ? GapReason::OVERDUE : GapReason::BEHIND,
                           m_runtime.LogicalNow()});
        return false;
    }
    // The replicator would merge them as a copy does, and the log must know that none came between.
    for (const overlay::Write& write : writes.writes)
    {
        m_store.Apply(write);
    }
    return true;
}

} // namespace ns3::overlay
