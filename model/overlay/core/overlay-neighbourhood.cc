// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-neighbourhood.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-key-space.h"
#include "ns3/overlay-version.h"
#include "ns3/simulator.h"

namespace ns3::overlay
{

/** Bounds a side when nearly all of it is dead. */
constexpr size_t MAX_SIDE = 64;

void
Neighbourhood::SetOwnRange(const Interval& range)
{
    m_owned = !range.IsEmpty();
    if (!m_owned)
    {
        return;
    }
    m_centre = range;
    for (Entry& entry : m_entries)
    {
        entry.trimmed = entry.trimmed || entry.link.range.Overlaps(range);
        entry.link.range = entry.link.range.Without(range);
    }
    Trim();
}

bool
Neighbourhood::Learn(const Link& link, const Time& now, bool firstHand)
{
    const auto old =
        FindIf(m_entries, [&link](const Entry& entry) { return entry.link.peer == link.peer; });
    bool changed = old != m_entries.end();
    if (!changed && IsTooFar(link.range))
    {
        return false;
    }
    Entry added{link, Time::Max(), now};
    if (changed)
    {
        if (old->link.version >= link.version + (firstHand && old->trimmed))
        {
            return false;
        }
        added.silentSince = old->silentSince;
        m_entries.erase(old);
    }
    Interval& range = added.link.range;
    range = m_owned ? range.Without(m_centre) : range;
    for (Entry& entry : m_entries)
    {
        if (Supersedes(entry.link, link))
        {
            range = range.Without(entry.link.range);
        }
        else if (entry.link.range.Overlaps(link.range))
        {
            entry.link.range = entry.link.range.Without(link.range);
            entry.trimmed = true;
            entry.changed = added.changed;
            changed = true;
        }
    }
    added.trimmed = range != link.range;
    m_entries.push_back(added);
    Trim();
    return changed || Find(link.peer);
}

bool
Neighbourhood::IsTooFar(const Interval& range) const
{
    if (m_entries.empty())
    {
        return false;
    }
    const auto centre = m_entries.begin() + Centre();
    const auto isFull = [this](auto first, auto last) {
        return std::count_if(first, last, [](const Entry& entry) {
                   return !entry.IsSuspected();
               }) >= m_width;
    };
    return (range.begin >= m_entries.back().link.range.end && isFull(centre, m_entries.end())) ||
           (range.end <= m_entries.front().link.range.begin && isFull(m_entries.begin(), centre));
}

void
Neighbourhood::Trim()
{
    EraseIf(m_entries, [](const Entry& entry) { return entry.link.range.IsEmpty(); });
    std::sort(m_entries.begin(), m_entries.end(), [](const Entry& a, const Entry& b) {
        return a.link.range.begin < b.link.range.begin;
    });
    const size_t centre = Centre();
    size_t end = centre;
    for (size_t live = 0; end < m_entries.size() && live < m_width && end - centre < MAX_SIDE;
         ++end)
    {
        live += !m_entries[end].IsSuspected();
    }
    size_t begin = centre;
    for (size_t live = 0; begin > 0 && live < m_width && centre - begin < MAX_SIDE; --begin)
    {
        live += !m_entries[begin - 1].IsSuspected();
    }
    m_entries.resize(end);
    m_entries.erase(m_entries.begin(), m_entries.begin() + begin);
}

size_t
Neighbourhood::Centre() const
{
    return FindIf(m_entries,
                  [this](const Entry& entry) { return entry.link.range.begin >= m_centre.begin; }) -
           m_entries.begin();
}

void
Neighbourhood::OnSilent(PeerId peer, const Time& now)
{
    for (Entry& entry : m_entries)
    {
        if (entry.link.peer == peer)
        {
            entry.silentSince = std::min(entry.silentSince, now);
        }
    }
}

void
Neighbourhood::RenewSuspicions(const Time& now)
{
    for (Entry& entry : m_entries)
    {
        entry.silentSince = entry.IsSuspected() ? now : entry.silentSince;
    }
}

void
Neighbourhood::OnHeard(PeerId peer)
{
    for (Entry& entry : m_entries)
    {
        if (entry.link.peer == peer && entry.IsSuspected())
        {
            entry.silentSince = Time::Max();
            Trim();
            return;
        }
    }
}

const Neighbourhood::Entry*
Neighbourhood::Find(PeerId peer) const
{
    const auto it =
        FindIf(m_entries, [peer](const Entry& entry) { return entry.link.peer == peer; });
    return it == m_entries.end() ? nullptr : &*it;
}

const Neighbourhood::Entry*
Neighbourhood::FindOwner(const Record& record) const
{
    const auto it = FindIf(m_entries, [&record](const Entry& entry) {
        return entry.link.range.Contains(record);
    });
    return it == m_entries.end() ? nullptr : &*it;
}

bool
Neighbourhood::IsSuspected(PeerId peer) const
{
    const Entry* entry = Find(peer);
    return entry && entry->IsSuspected();
}

const Neighbourhood::Entry*
Neighbourhood::Adjacent(Side side) const
{
    const auto it = FindIf(m_entries, [&](const Entry& entry) {
        return side == LEFT ? entry.link.range.end == m_centre.begin
                            : entry.link.range.begin == m_centre.end;
    });
    return it == m_entries.end() ? nullptr : &*it;
}

std::optional<Link>
Neighbourhood::LiveAdjacent(Side side) const
{
    const Entry* entry = Adjacent(side);
    return entry && !entry->IsSuspected() ? std::optional(entry->link) : std::nullopt;
}

std::vector<Neighbourhood::Entry>
Neighbourhood::OnSide(Side side) const
{
    const auto centre = m_entries.begin() + Centre();
    return side == RIGHT ? std::vector(centre, m_entries.end())
                         : std::vector(std::make_reverse_iterator(centre), m_entries.rend());
}

std::vector<Link>
Neighbourhood::Nearest(size_t count, bool liveOnly, const Time& since) const
{
    std::vector<Link> links;
    links.reserve(std::min(count, m_entries.size()));
    size_t left = Centre();
    size_t right = left;
    for (bool turn = true; links.size() < count && (left > 0 || right < m_entries.size());)
    {
        const Entry& entry =
            m_entries[right < m_entries.size() && (turn || left == 0) ? right++ : --left];
        if ((!liveOnly || !entry.IsSuspected()) && entry.changed >= since)
        {
            links.push_back(entry.link);
            // A claim that was trimmed here is passed on with a lower version, so that the receiver
            // prefers the claim that the peer itself has made.
            links.back().version -= entry.trimmed && entry.link.version > 0;
            turn = !turn;
        }
    }
    return links;
}

Interval
Neighbourhood::FindHole(const Record& record) const
{
    const Side side = record < m_centre.begin ? LEFT : RIGHT;
    const size_t centre = Centre();
    if (!m_owned || centre == (side == LEFT ? 0 : m_entries.size()))
    {
        return {};
    }
    const Interval hole = side == LEFT
                              ? Interval{m_entries[centre - 1].link.range.end, m_centre.begin}
                              : Interval{m_centre.end, m_entries[centre].link.range.begin};
    return hole.Contains(record) ? hole : Interval();
}

std::vector<Link>
Neighbourhood::Surround(const Link& self,
                        const Record& record,
                        size_t count,
                        const std::function<bool(PeerId)>& usable) const
{
    std::vector<Link> live;
    for (const Entry& entry : m_entries)
    {
        if (!entry.IsSuspected() && (!usable || usable(entry.link.peer)))
        {
            live.push_back(entry.link);
        }
    }
    const auto firstAfter = [&live](const Record& point) {
        return FindIf(live, [&point](const Link& link) { return link.range.begin > point; });
    };
    live.insert(firstAfter(self.range.begin), self);
    const size_t right = firstAfter(record) - live.begin();
    std::vector<Link> near;
    for (size_t i = 0; i < count; ++i)
    {
        if (right + i < live.size())
        {
            near.push_back(live[right + i]);
        }
        if (i < right)
        {
            near.push_back(live[right - 1 - i]);
        }
    }
    return near;
}

bool
Neighbourhood::IsIncomplete() const
{
    for (const Side side : {LEFT, RIGHT})
    {
        Record reached = side == LEFT ? m_centre.begin : m_centre.end;
        size_t live = 0;
        for (const Entry& entry : OnSide(side))
        {
            if (std::exchange(reached,
                              side == LEFT ? entry.link.range.begin : entry.link.range.end) !=
                (side == LEFT ? entry.link.range.end : entry.link.range.begin))
            {
                return true;
            }
            live += !entry.IsSuspected();
        }
        // One or two that are missing at the far end are not worth a whole list.
        if (2 * live <= m_width && reached != (side == LEFT ? FIRST_RECORD : END_RECORD))
        {
            return true;
        }
    }
    return false;
}

bool
Neighbourhood::IsWholeOverlay() const
{
    Point covered = Width(m_centre);
    for (const Entry& entry : m_entries)
    {
        covered += Width(entry.link.range);
    }
    return covered == Width(EVERYTHING);
}

} // namespace ns3::overlay
