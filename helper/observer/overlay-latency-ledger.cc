// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-latency-ledger.h"

#include "overlay-operations.h"
#include "overlay-peer-view.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::overlay
{

void
LatencyLedger::Reset(const Time& zero)
{
    m_zero = zero;
    m_named.clear();
    m_slowest.clear();
    for (auto& [id, open] : m_open)
    {
        open.number = 0;
    }
}

void
LatencyLedger::Begin(OperationId id, Operation kind, uint64_t number)
{
    m_open.emplace(id, Open{Timeline(m_delays), kind, number});
}

void
LatencyLedger::Note(const Transit& transit)
{
    if (const auto it = m_open.find(transit.cause); it != m_open.end())
    {
        it->second.timeline.Add(transit);
    }
}

LatencyParts
LatencyLedger::End(const Result& result)
{
    const auto entry = m_open.extract(result.id);
    if (!entry)
    {
        return {};
    }
    Open& open = entry.mapped();
    const std::vector<Timeline::Span> path = open.timeline.End(OriginOf(result.id));
    if (open.number > 0 && !m_selection.IsEmpty())
    {
        Keep(result, open, path);
    }
    return SumParts(path);
}

void
LatencyLedger::Keep(const Result& result, Open& open, const std::vector<Timeline::Span>& path)
{
    const Time start = open.timeline.GetStart();
    const Time latency = open.timeline.GetEnd() - start;
    Kept kept;
    const auto narrate = [&] {
        if (!kept)
        {
            kept = std::make_shared<TracedOperation>(
                TracedOperation{open.kind,
                                open.number,
                                result.id,
                                start - m_zero,
                                latency,
                                Narrate(result, open.timeline, path, m_departures, m_zero)});
        }
        return kept;
    };
    if (m_selection.named.count({open.kind, open.number}))
    {
        m_named.push_back(narrate());
    }
    for (const auto& [kind, count] : m_selection.slowest)
    {
        std::multimap<Time, Kept>& slowest = m_slowest[kind];
        if (kind.value_or(open.kind) == open.kind &&
            (slowest.size() < count || (count > 0 && slowest.begin()->first < latency)))
        {
            slowest.emplace(latency, narrate());
        }
        if (slowest.size() > count)
        {
            slowest.erase(slowest.begin());
        }
    }
}

void
LatencyLedger::OnStop(Ptr<const OverlayApplication> peer)
{
    if (!m_selection.IsEmpty())
    {
        const Runtime& runtime = peer->GetView().GetRuntime();
        m_departures[runtime.GetId()] = {peer, Simulator::Now(), runtime.HasCrashed()};
    }
}

std::vector<TracedOperation>
LatencyLedger::GetTraces() const
{
    std::map<std::pair<Time, OperationId>, Kept> all;
    const auto add = [&all](const Kept& kept) { all[{kept->start, kept->id}] = kept; };
    std::for_each(m_named.begin(), m_named.end(), add);
    for (const auto& [kind, slowest] : m_slowest)
    {
        for (const auto& [latency, kept] : slowest)
        {
            add(kept);
        }
    }
    std::vector<TracedOperation> traces;
    traces.reserve(all.size());
    for (const auto& [order, kept] : all)
    {
        traces.push_back(*kept);
    }
    return traces;
}

} // namespace ns3::overlay
