// SPDX-License-Identifier: GPL-2.0-only

// The recursive descent of the prefix hash tree, at the origin and at the tree's nodes.

#include "dht-client.h"
#include "dht-lookup.h"

namespace ns3::overlay
{

void
DhtClient::BeginDescent(const Probe& probe, int depth)
{
    DhtCall call = probe.call;
    call.kind = DhtCall::DESCEND;
    call.collector = m_runtime.GetId();
    call.descent = m_runtime.NextSerial();
    call.leafDepth = m_depth;
    m_descents[call.descent] = {probe, IntervalSet(call.part)};
    m_caller.Call(call, [this, serial = call.descent, depth](const DhtReply& reply) {
        // Leaves may answer before the first node does.
        const auto found = m_descents.find(serial);
        if (found == m_descents.end())
        {
            return;
        }
        if (reply.verdict == DhtReply::DESCENDING || found->second.answers > 0)
        {
            WatchDescent(serial);
        }
        else
        {
            OnNode(std::move(m_descents.extract(found).mapped().probe), depth, reply);
        }
    });
}

void
DhtClient::WatchDescent(uint64_t serial)
{
    const Time wait = m_runtime.GetTimeout() * int64_t{m_runtime.settings.attemptTimeouts};
    m_runtime.After(wait, [this, serial, wait, answers = m_descents.at(serial).answers] {
        const auto found = m_descents.find(serial);
        if (found == m_descents.end())
        {
            return;
        }
        Descent& descent = found->second;
        Pending& pending = *descent.probe.pending;
        const Time waited = pending.operation->GetAge();
        if (descent.answers > answers || m_runtime.IsHeldUp() ||
            (m_runtime.IsReceiving() && waited < std::max(m_runtime.settings.Patience(), wait * 8)))
        {
            WatchDescent(serial);
            return;
        }
        m_runtime.NoteWait("waits in vain for leaves of the index, and then searches for them");
        for (const Interval& part : descent.awaited.Within())
        {
            Search(Detach(descent, part));
        }
        --pending.calls;
        m_descents.erase(found);
    });
}

DhtClient::Probe
DhtClient::Detach(Descent& descent, const Interval& part)
{
    descent.awaited.Remove(part);
    ++descent.probe.pending->calls;
    Probe probe = descent.probe;
    probe.call.part = part;
    probe.delegates = false;
    return probe;
}

void
DhtClient::Collect(const DhtReply& reply)
{
    const auto found = m_descents.find(reply.serial);
    // A call that was repeated can bring a part twice.
    if (found == m_descents.end() ||
        found->second.awaited.Within(reply.part) != std::vector{reply.part})
    {
        return;
    }
    ++found->second.answers;
    Probe probe = Detach(found->second, reply.part);
    if (found->second.awaited.Within().empty())
    {
        --probe.pending->calls;
        m_descents.erase(found);
    }
    if (reply.verdict == DhtReply::PART)
    {
        End(probe, reply);
    }
    else
    {
        probe.hops += reply.hops;
        Search(std::move(probe));
    }
}

void
DhtLookup::Descend(const DhtCall& call, uint32_t hops, DhtReply reply)
{
    if (reply.verdict != DhtReply::INTERNAL || Width(call.node) < 2)
    {
        reply.verdict = reply.verdict == DhtReply::DONE ? DhtReply::PART : DhtReply::GAP;
        reply.serial = call.descent;
        reply.hops = call.hops + hops;
        reply.part = call.part;
        SendAnswer(call.collector, call, std::move(reply));
        return;
    }
    const PhtShape shape(m_runtime.settings.maxKey);
    for (const Interval& child : shape.Children(call.node))
    {
        DhtCall half = call;
        half.part = child.Intersect(call.part);
        if (half.part.IsEmpty())
        {
            continue;
        }
        const std::vector<Interval> path = shape.PathTo(half.part);
        const size_t depth = std::max<size_t>(shape.PathTo(child).size() - 1, call.leafDepth);
        half.node = path[std::min(depth, path.size() - 1)];
        half.id = IdOfNode(half.node);
        half.hops += hops;
        const auto done = [this, half](const DhtReply& outcome) {
            if (outcome.verdict != DhtReply::DESCENDING)
            {
                Descend(half, outcome.hops, outcome);
            }
        };
        Call(half, done, NO_PEER);
    }
}

} // namespace ns3::overlay
