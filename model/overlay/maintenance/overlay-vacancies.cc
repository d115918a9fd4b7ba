// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-vacancies.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

void
Vacancies::Add(Vacancy vacancy)
{
    Link& claim = vacancy.entry.link;
    for (const Vacancy& other : m_all)
    {
        if (other.entry.link.version >= claim.version)
        {
            claim.range = claim.range.Without(other.entry.link.range);
        }
    }
    if (!claim.range.IsEmpty())
    {
        Trim(claim);
        m_all.push_back(std::move(vacancy));
    }
}

void
Vacancies::Trim(const Link& claim)
{
    for (Vacancy& vacancy : m_all)
    {
        if (Link& old = vacancy.entry.link;
            Supersedes(claim, old) && (claim.peer != old.peer || claim.version >= vacancy.ended))
        {
            old.range = old.range.Without(claim.range);
        }
    }
    EraseIf(m_all, [](const Vacancy& each) { return each.entry.link.range.IsEmpty(); });
}

void
Vacancies::Expire(const Time& before)
{
    EraseIf(m_all, [&before](const Vacancy& each) { return each.entry.silentSince < before; });
}

void
Vacancies::Postpone(const Time& span)
{
    for (Vacancy& vacancy : m_all)
    {
        vacancy.entry.silentSince += span;
    }
}

const Vacancy*
Vacancies::Find(const Link& claim) const
{
    const auto it = FindIf(m_all, [&claim](const Vacancy& each) {
        return each.entry.link.peer == claim.peer && claim.version < each.ended &&
               each.entry.link.range.Overlaps(claim.range);
    });
    return it == m_all.end() ? nullptr : &*it;
}

const Neighbourhood::Entry*
Vacancies::FindBeside(const Interval& range, Side side) const
{
    const auto it = FindIf(m_all, [&](const Vacancy& each) {
        const Interval& vacant = each.entry.link.range;
        return side == LEFT ? vacant.end == range.begin : vacant.begin == range.end;
    });
    return it == m_all.end() ? nullptr : &it->entry;
}

} // namespace ns3::overlay
