// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_MEMBERS_H
#define OVERLAY_MEMBERS_H

#include "ns3/overlay-builder.h"

#include <unordered_map>

namespace ns3::overlay
{

// What the overlays' audits share.

std::unordered_map<PeerId, Interval> RangesOf(const std::vector<Member>& members);

/** \param expected in the order in which the router visits them \return a fault, or "" */
std::string CompareLinks(const Member& member, const std::vector<PeerId>& expected);

} // namespace ns3::overlay

#endif // OVERLAY_MEMBERS_H
