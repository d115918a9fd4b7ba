// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-history.h"

#include <algorithm>

namespace ns3::overlay
{

void
History::OnBegin(OperationId write, bool present, const Time& began)
{
    ++m_kinds[present].underWay;
    if (present)
    {
        m_lastStoreBegan = std::max(m_lastStoreBegan, began);
        m_stores.emplace(write, Time::Max());
    }
}

void
History::OnEnd(OperationId write, bool present, const Time& limit)
{
    Kind& kind = m_kinds[present];
    --kind.underWay;
    kind.latest = std::max(kind.latest, limit);
    if (present)
    {
        m_stores[write] = limit;
    }
}

void
History::OnAcknowledged(const Time& began, const Time& acknowledged)
{
    if (m_settled.empty() || began > m_settled.back().began)
    {
        m_settled.push_back({began, acknowledged});
    }
}

void
History::Prune(const Time& horizon)
{
    // Waiting until the history has doubled spreads the cost of a pass over as many writes.
    if (GetSize() <= 2 * m_kept)
    {
        return;
    }
    if (const auto next = FirstSince(horizon); next != m_settled.begin())
    {
        m_settled.erase(m_settled.begin(), std::prev(next));
        for (auto it = m_stores.begin(); it != m_stores.end();)
        {
            it = it->second < m_settled.front().began ? m_stores.erase(it) : std::next(it);
        }
    }
    m_kept = GetSize();
}

std::vector<History::Settled>::const_iterator
History::FirstSince(const Time& time) const
{
    return std::partition_point(m_settled.begin(), m_settled.end(), [&time](const Settled& each) {
        return each.acknowledged < time;
    });
}

Time
History::GetSettled(const Time& before) const
{
    const auto next = FirstSince(before);
    return next == m_settled.begin() ? Time(-1) : std::prev(next)->began;
}

Time
History::GetSuperseded(const Time& time) const
{
    const auto next =
        std::partition_point(m_settled.begin(), m_settled.end(), [&time](const Settled& each) {
            return each.began <= time;
        });
    return next == m_settled.end() ? Time::Max() : next->acknowledged;
}

bool
History::HasOneValue(const Time& settled) const
{
    return m_lastStoreBegan <= settled &&
           std::count_if(m_stores.begin(), m_stores.end(), [&settled](const auto& store) {
               return store.second >= settled;
           }) <= 1;
}

Time
History::GetLimit(OperationId write) const
{
    const auto it = m_stores.find(write);
    return it == m_stores.end() ? Time(-1) : it->second;
}

} // namespace ns3::overlay
