// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_BACKOFF_H
#define OVERLAY_BACKOFF_H

#include "ns3/overlay-peer-context.h"

namespace ns3::overlay
{

/** Says at which heartbeats to repeat a search that mostly finds nothing. */
class Backoff
{
  public:
    /** Makes the search due after so many heartbeats, and then ever more rarely. */
    void Restart(uint8_t heartbeats)
    {
        m_interval = m_left = heartbeats;
    }

    /** Counts a heartbeat. \return whether the search is due */
    bool Tick(PeerContext& peer)
    {
        // Peers that were installed together must not search together.
        m_left = m_left > 0 ? m_left : 1 + peer.Random(m_interval);
        if (--m_left > 0)
        {
            return false;
        }
        Restart(std::min<uint8_t>(2 * m_interval, MAX_INTERVAL));
        return true;
    }

  private:
    static constexpr uint8_t MAX_INTERVAL = 32;

    uint8_t m_interval{MAX_INTERVAL};
    uint8_t m_left{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_BACKOFF_H
