// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-channel-graph.h"

#include "ns3/channel-list.h"
#include "ns3/cloud-channel.h"
#include "ns3/net-device.h"
#include "ns3/node-list.h"
#include "ns3/node.h"

#include <queue>

namespace ns3::overlay
{

ChannelGraph::ChannelGraph()
    : m_media(ChannelList::GetNChannels()),
      m_mediaOf(NodeList::GetNNodes())
{
    const auto noteRate = [this](const Object& object, const char* attribute) {
        // To a SimpleNetDevice, 0 means no limit.
        if (DataRateValue rate;
            object.GetAttributeFailSafe(attribute, rate) && rate.Get().GetBitRate() > 0)
        {
            m_lowestRate = std::min(m_lowestRate, rate.Get());
        }
    };
    for (uint32_t id = 0; id < m_mediaOf.size(); ++id)
    {
        const Ptr<Node> node = NodeList::GetNode(id);
        for (uint32_t i = 0; i < node->GetNDevices(); ++i)
        {
            const Ptr<NetDevice> device = node->GetDevice(i);
            const Ptr<Channel> channel = device->GetChannel();
            if (!channel || device->IsBridge())
            {
                continue;
            }
            noteRate(*device, "DataRate");
            noteRate(*device, "DownRate");
            noteRate(*channel, "DataRate");
            TimeValue delay;
            channel->GetAttributeFailSafe("Delay", delay);
            Medium& medium = m_media.at(channel->GetId());
            medium.delay = delay.Get().GetTimeStep();
            medium.nodes.push_back(id);
            m_mediaOf[id].push_back(channel->GetId());
            m_cloud = m_cloud || DynamicCast<CloudChannel>(channel);
        }
    }
}

std::optional<Time>
ChannelGraph::FindDelay(uint32_t fromNode, uint32_t toNode)
{
    auto found = m_searched.find(fromNode);
    if (found == m_searched.end())
    {
        constexpr size_t MOST_KEPT = 1 << 25; // 256 MiB, which is all pairs of 5,800 nodes
        if (m_searched.size() * m_mediaOf.size() > MOST_KEPT)
        {
            m_searched.clear();
        }
        found = m_searched.emplace(fromNode, Search(fromNode)).first;
    }
    const int64_t delay = found->second.at(toNode);
    return delay == NO_PATH ? std::nullopt : std::optional(TimeStep(delay));
}

std::vector<int64_t>
ChannelGraph::Search(uint32_t from) const
{
    // Dijkstra's search. Each medium is crossed once, from the first of its nodes that is reached.
    using Reach = std::tuple<uint32_t, int64_t, uint32_t>; // hops, delay and node
    std::priority_queue<Reach, std::vector<Reach>, std::greater<>> queue;
    std::vector<int64_t> delays(m_mediaOf.size(), NO_PATH);
    std::vector<bool> crossed(m_media.size());
    for (queue.emplace(0, 0, from); !queue.empty();)
    {
        const auto [hops, delay, node] = queue.top();
        queue.pop();
        if (delays[node] != NO_PATH)
        {
            continue;
        }
        delays[node] = delay;
        for (const uint32_t medium : m_mediaOf[node])
        {
            if (!crossed[medium])
            {
                crossed[medium] = true;
                for (const uint32_t next : m_media[medium].nodes)
                {
                    queue.emplace(hops + 1, delay + m_media[medium].delay, next);
                }
            }
        }
    }
    return delays;
}

} // namespace ns3::overlay
