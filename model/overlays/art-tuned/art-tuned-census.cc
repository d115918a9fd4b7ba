// SPDX-License-Identifier: GPL-2.0-only

#include "art-tuned-census.h"

#include "baton-tree.h"

#include "ns3/log.h"
#include "ns3/overlay-record-set.h"

#include <cmath>
#include <utility>

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayArtTunedCensus");

/**
 * Cluster sizes differ by chance. So one cluster must be off its planned size by this much more
 * than the resize factor before it asks for a census, or there would be many needless ones.
 */
constexpr double MARGIN = 1.5;
/** It also asks if it gives its members so many times the links that were planned. */
constexpr double ALARMING_LINKS = 1.3;
/** The mean links may exceed their budget by this factor, as a new plan costs every peer its near
 * links. */
constexpr double SPARE_LINKS = 1.05;
/**
 * The share by which the peers, or those of the largest cluster, must differ to count as changed.
 */
constexpr double CHANGE = 0.15;
constexpr uint32_t MAX_PAUSE = 64;

bool
TunedCensus::IsAlarming(double size, const TunedPlan& plan, double factor)
{
    const double ratio = size * plan.map.GetLabels() / plan.peers;
    const double planned = static_cast<double>(plan.peers) / plan.map.GetLabels();
    return factor > 0 && (plan.degree + size > ALARMING_LINKS * (plan.degree + planned) ||
                          ratio > MARGIN * factor || ratio * MARGIN * factor < 1);
}

void
TunedCensus::Begin(const TunedPlan& plan, Adopt adopt)
{
    if (m_peer.Now() < m_next)
    {
        return;
    }
    m_next = Time::Max();
    m_borders.clear();
    m_answers = m_largest = 0;
    for (Label label = 0; label < plan.map.GetLabels(); ++label)
    {
        m_peer.Route(
            plan.map.RangeOf(label).begin,
            Encode(TunedMessage{TunedMessage::COUNT, m_peer.GetSelf(), plan.activation, label}));
    }
    m_peer.After(m_peer.GetTimeout(),
                 [this, plan, adopt = std::move(adopt)] { ReplanIfNeeded(plan, adopt); });
}

void
TunedCensus::OnCounted(const TunedMessage& message)
{
    if (m_next == Time::Max())
    {
        ++m_answers;
        m_largest = std::max<uint32_t>(m_largest, message.records.size());
        m_borders.insert(m_borders.end(), message.records.begin(), message.records.end());
    }
}

void
TunedCensus::ReplanIfNeeded(const TunedPlan& plan, const Adopt& adopt)
{
    // The pause between two censuses doubles for as long as they find no change.
    const auto differ = [](double a, double b) { return std::abs(a - b) > CHANGE * b; };
    if (differ(m_borders.size(), m_lastPeers) || differ(m_largest, m_lastLargest))
    {
        m_pause = 1;
        m_lastPeers = m_borders.size();
        m_lastLargest = m_largest;
    }
    m_next = m_peer.Now() + m_peer.GetTimeout() * m_pause;
    m_pause = std::min(2 * m_pause, MAX_PAUSE);
    const RecordList borders(std::exchange(m_borders, {}));
    // A census that missed many labels would plan for too few peers.
    if (borders.GetSize() == 0 || m_answers < 0.8 * plan.map.GetLabels())
    {
        NS_LOG_INFO(m_peer << "drops a census that only " << m_answers << " labels answered");
        return;
    }
    TunedPlan next = TunedPlan::Make(borders, m_parameters, m_peer.GetMaxKey());
    // A peer links to all of its cluster, so the large clusters count for more in the mean.
    const auto measure = [&borders](const TunedPlan& each) {
        uint64_t largest = 0;
        double links = each.degree;
        for (Label label = 0; label < each.map.GetLabels(); ++label)
        {
            const Interval range = each.map.RangeOf(label);
            const uint64_t size = borders.Rank(range.end) - borders.Rank(range.begin);
            largest = std::max(largest, size);
            links += static_cast<double>(size * size) / static_cast<double>(borders.GetSize());
        }
        return std::pair(largest, links);
    };
    const auto [largest, links] = measure(next);
    const uint32_t budget = LinkBudget(m_parameters.linkBudget, m_parameters.fanout, next.peers);
    const double factor = m_parameters.resizeFactor;
    NS_LOG_INFO(m_peer << "counts " << next.peers << " peers, where the plan has " << plan.peers
                       << ", and " << m_largest << " in the largest cluster");

    if (measure(plan).second > SPARE_LINKS * std::max<double>(links, budget) ||
        next.peers >= factor * plan.peers || next.peers * factor <= plan.peers ||
        largest * MARGIN * factor <= m_largest)
    {
        // The plan has one timeout to spread, and the peers three more to find their new links.
        next.delay = m_peer.GetTimeout() * 4;
        m_next = m_peer.Now() + next.delay;
        next.activation = std::max(m_next, plan.activation + TimeStep(1));
        m_pause = 1;
        adopt(std::move(next));
    }
}

} // namespace ns3::overlay
