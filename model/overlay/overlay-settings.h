// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_SETTINGS_H
#define OVERLAY_SETTINGS_H

#include "ns3/overlay-types.h"

namespace ns3::overlay
{

/** The values of OverlayApplication's attributes, which document them. */
struct Settings
{
    uint16_t port{};
    Time timeout;
    uint32_t resends{};
    uint32_t maxConnections{};
    uint32_t attempts{};
    uint32_t maxVisits{};
    Key maxKey{};
    uint32_t replicas{};
    bool repair{};
    bool balance{};
    bool parallelScan{};
    Time heartbeat;
    Time maxOutage;
    Time idleTimeout;

    /** How long a witness's acknowledgement lets a peer serve its range. */
    Time Lease() const
    {
        return heartbeat * 3;
    }

    /** A peer that is silent so long is dead for good. It had time to return from an outage. */
    Time GiveUp() const
    {
        return maxOutage + Lease() * 2;
    }

    /** How long an operation waits for repairs. */
    Time Patience() const
    {
        return GiveUp() + Lease() * 4;
    }
};

} // namespace ns3::overlay

#endif // OVERLAY_SETTINGS_H
