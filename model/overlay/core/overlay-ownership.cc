// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-ownership.h"

#include "ns3/log.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayOwnership");

void
Ownership::Install(const Link& claim, const std::vector<Link>& neighbours)
{
    m_state.self = claim;
    m_runtime.traces.range({}, claim.range);
    m_directory.Reset(neighbours);
}

void
Ownership::StartUnplaced()
{
    m_state.self = {m_runtime.GetId(), 0, {}, 0, VersionOfTime(m_runtime.LogicalNow())};
    m_state.incarnation = m_state.born = m_state.self.version;
}

void
Ownership::Abandon()
{
    if (m_state.IsMember())
    {
        m_runtime.traces.range(std::exchange(m_state.self.range, {}), {});
    }
}

void
Ownership::Place(const Link& claim,
                 const std::vector<Link>& links,
                 const Bytes& welcome,
                 uint32_t hops)
{
    const PartScope running(m_state, this);
    NS_ASSERT_MSG(!m_state.IsMember(), "a peer has one place at a time");
    m_state.self.group = claim.group;
    m_state.self.slot = claim.slot;
    SetRange(claim.range, claim.version);
    m_state.incarnation = m_state.self.version;
    m_directory.Reset(links);
    Then([this, welcome] { m_state.router->OnPlaced(welcome); }, &m_state.router);
    Then([this, links, hops, range = claim.range] {
        for (const Link& link : links)
        {
            if (link.range.Intersect(range) != link.range)
            {
                m_directory.Learn(link, Directory::INTRODUCED);
            }
        }
        Publish(&Part::OnPlaced, hops);
    });
}

void
Ownership::Grow(const Interval& part, uint64_t version, const std::vector<Link>& links)
{
    const PartScope running(m_state, this);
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
    const PartScope running(m_state, this);
    NS_ASSERT_MSG(part.begin == m_state.self.range.begin || part.end == m_state.self.range.end,
                  "a range has no holes");
    Publish(&Part::OnShrinking, part, replicated);
    Then([this, part, successors, replicated] {
        SetRange(m_state.self.range.Without(part), 0);
        for (const Link& link : successors)
        {
            m_directory.Learn(link, Directory::INTRODUCED);
        }
        Publish(&Part::OnShrunk, replicated);
        if (!m_state.IsMember())
        {
            Then([this] { m_directory.AnnounceNow(); });
            Publish(&Part::OnUnplaced);
        }
    });
}

void
Ownership::SetSlot(uint64_t slot)
{
    const PartScope running(m_state, this);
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
    m_runtime.CatchUpWith(version);
    NS_LOG_INFO(m_runtime << "owns " << self.range << " instead of " << before);
    m_runtime.traces.range(before, self.range);
    m_directory.OnOwnRange();
    ResumeSoon();
}

} // namespace ns3::overlay
