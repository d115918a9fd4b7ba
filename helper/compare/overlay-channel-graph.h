// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHANNEL_GRAPH_H
#define OVERLAY_CHANNEL_GRAPH_H

#include "ns3/data-rate.h"
#include "ns3/nstime.h"

#include <optional>
#include <unordered_map>
#include <vector>

namespace ns3::overlay
{

/**
 * The delays and rates that the attributes of a simulation's channels and devices show. Asking the
 * routing protocols instead would disturb those that find routes on demand.
 */
class ChannelGraph
{
  public:
    /** Reads the nodes that exist now. A channel without a Delay, as of Wi-Fi, counts as 0. */
    ChannelGraph();

    /**
     * The delay over the fewest hops, as ns-3's routing protocols count them by default. Of several
     * such paths it takes the quickest.
     * \return nothing if no channels join the two nodes
     */
    std::optional<Time> FindDelay(uint32_t fromNode, uint32_t toNode);

    /** The largest there is if no device or channel has a rate. */
    DataRate GetLowestRate() const
    {
        return m_lowestRate;
    }

    /** Whether there is a CloudChannel, whose Delay may not be what packets meet. */
    bool HasCloud() const
    {
        return m_cloud;
    }

  private:
    static constexpr int64_t NO_PATH = -1;

    struct Medium
    {
        int64_t delay{0};
        std::vector<uint32_t> nodes;
    };

    /** The delay to each node, in time steps. */
    std::vector<int64_t> Search(uint32_t from) const;

    std::vector<Medium> m_media;                  //!< by the id of the channel
    std::vector<std::vector<uint32_t>> m_mediaOf; //!< by the id of the node
    std::unordered_map<uint32_t, std::vector<int64_t>> m_searched;
    DataRate m_lowestRate{UINT64_MAX};
    bool m_cloud{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_CHANNEL_GRAPH_H
