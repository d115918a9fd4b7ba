// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LINK_EVENTS_H
#define OVERLAY_LINK_EVENTS_H

#include "ns3/nstime.h"
#include "ns3/overlay-topology.h"

namespace ns3::overlay
{

/** A link fails or returns. */
struct LinkEvent
{
    Time time;
    std::string a;
    std::string b;
    bool up;
};

struct LinkEventFile
{
    std::vector<LinkEvent> events;
    std::vector<std::string> notes; //!< what was assumed of the file, or left out of it
};

/**
 * Reads a CSV file with the columns time_s, a, b and event. The time may have another unit.
 * \throws Error naming the line
 */
LinkEventFile ReadLinkEvents(const std::string& path,
                             const Topology& topology,
                             const std::string& encoding = "",
                             const std::string& decimalMark = "");

} // namespace ns3::overlay

#endif // OVERLAY_LINK_EVENTS_H
