// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-members.h"

#include "ns3/overlay-error.h"

namespace ns3::overlay
{

std::unordered_map<PeerId, Interval>
RangesOf(const std::vector<Member>& members)
{
    std::unordered_map<PeerId, Interval> ranges;
    for (const Member& member : members)
    {
        ranges[member.link.peer] = member.link.range;
    }
    return ranges;
}

std::string
CompareLinks(const Member& member, const std::vector<PeerId>& expected)
{
    std::vector<PeerId> held;
    member.router->VisitLinks([&held](const Link& link, bool) { held.push_back(link.peer); });
    return held == expected ? ""
                            : Concat("the owner of ",
                                     member.link.range,
                                     " has wrong links: ",
                                     held.size(),
                                     " for ",
                                     expected.size(),
                                     " neighbours");
}

} // namespace ns3::overlay
