// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-ownership.h"

#include "ns3/log.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayOwnership");

void
Ownership::Place(const Link& claim,
                 const std::vector<Link>& links,
                 const Bytes& welcome,
                 uint32_t hops)
{
    NS_ASSERT_MSG(!m_state.IsMember(), "a peer has one place at a time");
    Link& self = m_state.self;
    self.group = claim.group;
    self.slot = claim.slot;
    m_state.neighbourhood.Clear();
    SetRange(claim.range, claim.version);
    m_state.incarnation = self.version;
    for (const Link& link : links)
    {
        if (link.peer != self.peer && !Supersedes(link, self))
        {
            m_state.neighbourhood.Learn(link);
        }
    }
    m_state.router->OnPlaced(welcome);
    for (const Link& link : links)
    {
        if (link.range.Intersect(claim.range) != link.range)
        {
            m_directory.Learn(link, Directory::INTRODUCED);
        }
    }
    Publish(&Part::OnPlaced, hops);
}

void
Ownership::Grow(const Interval& part, uint64_t version, const std::vector<Link>& links)
{
    const Interval& range = m_state.self.range;
    NS_ASSERT_MSG(part.end == range.begin || part.begin == range.end, "a range has no holes");
    SetRange({std::min(part.begin, range.begin), std::max(part.end, range.end)}, version);
    Publish(&Part::OnLearn, m_state.self);
    m_directory.Learn(links);
    Publish(&Part::OnGrown);
}

void
Ownership::Shrink(const Interval& part, const std::vector<Link>& successors, bool replicated)
{
    const Interval& range = m_state.self.range;
    NS_ASSERT_MSG(part.begin == range.begin || part.end == range.end, "a range has no holes");
    Publish(&Part::OnShrinking, part, replicated);
    SetRange(range.Without(part), 0);
    for (const Link& link : successors)
    {
        m_directory.Learn(link, Directory::INTRODUCED);
    }
    Publish(&Part::OnShrunk, replicated);
    if (!m_state.IsMember())
    {
        m_directory.AnnounceNow();
        Publish(&Part::OnUnplaced);
    }
}

void
Ownership::SetSlot(uint64_t slot)
{
    m_state.self.slot = slot;
    ++m_state.self.version;
    m_directory.Announce();
}

void
Ownership::SetRange(const Interval& range, uint64_t version)
{
    Link& self = m_state.self;
    const Interval before = std::exchange(self.range, range.IsEmpty() ? Interval() : range);
    self.version = std::max(version, self.version + 1);
    NS_LOG_INFO(m_runtime << "owns " << self.range << " instead of " << before);
    m_runtime.traces.range(before, self.range);
    m_state.neighbourhood.SetOwnRange(self.range);
    m_directory.Announce();
    ResumeSoon();
}

} // namespace ns3::overlay
