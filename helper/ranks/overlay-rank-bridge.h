// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RANK_BRIDGE_H
#define OVERLAY_RANK_BRIDGE_H

#include "ns3/ipv4-address.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <functional>

namespace ns3::overlay
{

/** Takes a packet to the host with an address, after a delay. */
using Carrier = std::function<void(Ptr<Packet> packet, Ipv4Address to, const Time& delay)>;

/**
 * Joins the ranks' parts of one cloud. Each rank gets a node of its own, and idle links between
 * these give ns-3's distributed simulator its lookahead.
 *
 * \param lookahead the least delay between any two hosts
 * \param local carries a packet to a host of this rank
 * \return what carries a packet to a host of another rank
 */
Carrier BridgeRanks(const Time& lookahead, Carrier local);

class TcpModelChannel;

/** Likewise for the model of TCP, whose flights travel in packets. */
void BridgeRanks(const Time& lookahead, TcpModelChannel& channel);

} // namespace ns3::overlay

#endif // OVERLAY_RANK_BRIDGE_H
