// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-recall.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayRecall");

/** With more, a damaged message must have named them, and the wait runs its whole length. */
constexpr size_t MAX_CANDIDATES = 256;

bool
Recall::IsWanted() const
{
    return m_runtime.settings.replicas > 1 && m_state.IsMember() &&
           m_state.maintenance->Guarantees();
}

void
Recall::OnTakeOver(const Interval& interval, PeerId owner)
{
    if (IsWanted())
    {
        NoteNeighbours();
        m_search->taken.push_back({interval, owner, {}});
        m_search->lastTaken = m_runtime.Now();
        m_state.recalling = true;
    }
}

void
Recall::OnOffer(PeerId peer, const Interval& interval)
{
    const Time now = m_runtime.Now();
    EraseIf(m_offers, [&](const Offer& offer) {
        return (offer.peer == peer && offer.interval == interval) ||
               now - offer.time > m_runtime.settings.GiveUp();
    });
    if (IsWanted() && m_offers.size() < MAX_CANDIDATES)
    {
        m_offers.push_back({peer, interval, now});
    }
}

std::vector<PeerId>
Recall::FindOffering(const Interval& interval) const
{
    std::vector<PeerId> peers;
    for (const Offer& offer : m_offers)
    {
        if (offer.interval.Overlaps(interval) &&
            m_runtime.Now() - offer.time <= m_runtime.settings.GiveUp())
        {
            peers.push_back(offer.peer);
        }
    }
    return peers;
}

void
Recall::OnStop(const std::string&)
{
    m_search.reset();
}

void
Recall::Add(const std::vector<Keepers>& keepers, std::vector<PeerId> offering)
{
    std::vector<PeerId> peers = std::move(offering);
    for (const Keepers& each : keepers)
    {
        // This peer's own claim covers what it has taken, but says nothing of the earlier holders.
        if (each.owner == m_runtime.GetId())
        {
            continue;
        }
        m_search->unnamed.Remove(each.range);
        peers.push_back(each.owner);
        peers.insert(peers.end(), each.peers.begin(), each.peers.end());
    }
    for (const PeerId peer : peers)
    {
        if (peer != m_runtime.GetId() && m_search->candidates.size() < MAX_CANDIDATES)
        {
            m_search->candidates.try_emplace(peer, Candidate{m_runtime.Now()});
        }
    }
}

void
Recall::NoteNeighbours()
{
    m_search = m_search ? std::move(m_search) : std::make_unique<Search>(Search{m_runtime.Now()});
    for (const Neighbourhood::Entry& entry : m_state.neighbourhood.GetEntries())
    {
        // Suspects are greeted all the time, so their silence counts from before this search.
        const Time heard = std::min(entry.silentSince, m_runtime.Now());
        Candidate& candidate =
            m_search->candidates.try_emplace(entry.link.peer, Candidate{heard}).first->second;
        candidate.heard = std::max(candidate.heard, heard);
    }
}

Interval
Recall::FindHole() const
{
    const Interval& range = m_state.self.range;
    if (m_state.neighbourhood.LiveAdjacent(LEFT) && m_state.neighbourhood.LiveAdjacent(RIGHT))
    {
        return {};
    }
    Interval reach = EVERYTHING;
    for (const Link& link : m_state.neighbourhood.Surround(m_state.self, range.begin, 2))
    {
        reach.begin =
            link.range.end <= range.begin ? std::max(reach.begin, link.range.end) : reach.begin;
        // A hole on the right comes here only if nobody lives beyond it.
        reach.end = link.range.begin >= range.end ? range.end : reach.end;
    }
    return {reach.begin < range.begin ? reach.begin : range.end,
            reach.end > range.end ? reach.end : range.begin};
}

std::vector<Unrestored>
Recall::FindWaits() const
{
    std::vector<Unrestored> waits;
    for (size_t i = 0; m_search && i < m_search->taken.size(); ++i)
    {
        const Unrestored& taken = m_search->taken[i];
        for (const Unrestored& wait :
             m_store.GetUnrestored(taken.interval.Intersect(m_state.self.range)))
        {
            if (wait.owner == taken.owner)
            {
                waits.push_back(wait);
            }
        }
    }
    return waits;
}

void
Recall::OnResume()
{
    const std::vector<Unrestored> waits = FindWaits();
    // If the last copies have not come within a lease, joins and leaves need not wait any longer.
    if (std::exchange(m_state.recalling,
                      !waits.empty() &&
                          m_runtime.Now() - m_search->lastTaken < m_runtime.settings.Lease()) &&
        !m_state.recalling)
    {
        ResumeSoon();
    }
    // Copies of the rest of a hole cannot be restored yet, and must not hold these waits up.
    Interval sought = IsWanted() && waits.empty() ? FindHole() : Interval();
    for (const Unrestored& wait : waits)
    {
        sought = HullOf({sought, wait.interval});
    }
    if (sought.IsEmpty())
    {
        m_search.reset();
        return;
    }
    NoteNeighbours();
    Add(m_state.maintenance->FindKeepers(sought), FindOffering(sought));
    // Nearly always a vote and a complete copy settle it, and nobody need be asked.
    const Time now = m_runtime.Now();
    const Settings& settings = m_runtime.settings;
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    m_search->timer.Cancel();
    m_search->timer = Later(waits.empty() ? settings.heartbeat : m_runtime.GetTimeout() / 4,
                            [this] { OnResume(); });
    if (now - m_search->since < settings.Lease() &&
        (waits.empty() || now - m_search->lastTaken < m_runtime.GetTimeout()))
    {
        return;
    }
    for (auto& [peer, candidate] : m_search->candidates)
    {
        // Reads wait for those that are sending their copies, so these are asked again soon.
        const Time period =
            !waits.empty() && candidate.keeps && candidate.answered == candidate.asked
                ? m_runtime.GetTimeout() / 4
                : settings.heartbeat;
        if (now - candidate.asked >= period || candidate.asked < m_search->lastTaken)
        {
            candidate.asked = now;
            m_runtime.Send(peer, RecallQuestion{sought, m_state.incarnation, now});
        }
    }
    for (const Unrestored& wait : waits)
    {
        if (IsExhausted(wait.interval))
        {
            NS_LOG_INFO(m_runtime << "has all that is left of " << wait.interval);
            m_replicator.Restore({wait.interval, {}, {}, {}, {wait}}, [](bool) {});
            ResumeSoon();
        }
    }
}

bool
Recall::IsExhausted(const Interval& interval) const
{
    if (!m_search->unnamed.Within(interval).empty() || !m_state.MayServe() ||
        m_search->candidates.size() >= MAX_CANDIDATES)
    {
        return false;
    }
    const Time now = m_runtime.Now();
    const Settings& settings = m_runtime.settings;
    return !AnyOf(m_search->candidates, [&](const auto& each) {
        const Candidate& candidate = each.second;
        const Time silence = now - candidate.heard;
        // If it has died since, its copy may have gone to a peer that had none when it was asked.
        // So it holds the wait up for its whole length, dead or alive.
        if (candidate.keeps)
        {
            return true;
        }
        // Copies come only from peers that keep one, and those are waited for. So a peer that had
        // none is asked once more after the takeover, but need not outlast an outage.
        const bool without = candidate.without.Intersect(interval) == interval;
        return without ? candidate.answered < m_search->lastTaken && silence < settings.Lease()
                       : silence < settings.maxOutage + settings.Lease();
    });
}

void
Recall::Receive(PeerId from, const RecallQuestion& question)
{
    // A peer that still claims the interval has not heard of its eviction.
    const bool keeps = m_state.self.range.Overlaps(question.interval) ||
                       m_copies.HasUnrestored(question.interval, from, question.incarnation);
    m_runtime.Send(from,
                   RecallAnswer{question.interval,
                                question.sent,
                                keeps,
                                m_state.maintenance->FindKeepers(question.interval),
                                FindOffering(question.interval)});
}

void
Recall::Receive(PeerId from, const RecallAnswer& answer)
{
    if (!m_search || !m_search->candidates.count(from))
    {
        return;
    }
    Candidate& candidate = m_search->candidates.at(from);
    candidate.heard = m_runtime.Now();
    if (answer.asked >= candidate.answered)
    {
        candidate.answered = answer.asked;
        candidate.keeps = answer.keeps;
        candidate.without = answer.keeps ? Interval() : answer.interval;
    }
    Add(answer.keepers, answer.offering);
    OnResume();
}

} // namespace ns3::overlay
