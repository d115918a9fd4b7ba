// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_HOST_OUTAGE_H
#define OVERLAY_HOST_OUTAGE_H

#include "ns3/node.h"

#include <vector>

namespace ns3::overlay
{

/**
 * Takes a node's IPv4 interfaces down, as a crash does.
 *
 * Routes stay as they are, so that the host comes back with the configuration that it had. Routing
 * protocols on other nodes find out by its silence.
 *
 * \return the interfaces that were up
 */
std::vector<uint32_t> TakeInterfacesDown(const Node& node);

void BringInterfacesUp(const Node& node, const std::vector<uint32_t>& interfaces);

} // namespace ns3::overlay

#endif // OVERLAY_HOST_OUTAGE_H
