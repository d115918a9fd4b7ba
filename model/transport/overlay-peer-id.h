// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PEER_ID_H
#define OVERLAY_PEER_ID_H

#include <cstdint>
#include <vector>

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * An encoded message, or a part of one.
 */
using Bytes = std::vector<uint8_t>;

/**
 * \ingroup overlay-toolkit
 * A peer's IPv4 address in host order. All peers of an overlay share one port, so this is enough to
 * reach it.
 */
using PeerId = uint32_t;

/**
 * \ingroup overlay-toolkit
 * Stands for no peer, as in an empty entry of a routing table.
 */
constexpr PeerId NO_PEER = 0;

} // namespace ns3::overlay

#endif // OVERLAY_PEER_ID_H
