// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_MEMBERS_H
#define OVERLAY_MEMBERS_H

#include "ns3/overlay-builder.h"

#include <unordered_map>

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * Indexes the peers' true ranges, so that a Builder::Audit can check where a link leads.
 * \param members the peers under audit
 * \return the range of each, by its address
 */
std::unordered_map<PeerId, Interval> RangesOf(const std::vector<Member>& members);

/**
 * \ingroup overlay-toolkit
 * Checks, for a Builder::Audit, that a peer has exactly the links that it should have.
 * \param member the peer
 * \param expected where its links should lead, in the order of Router::VisitLinks
 * \return a description of the fault, or "" if there is none
 */
std::string CompareLinks(const Member& member, const std::vector<PeerId>& expected);

} // namespace ns3::overlay

#endif // OVERLAY_MEMBERS_H
