// SPDX-License-Identifier: GPL-2.0-only

#include "cloud-helper.h"

#include "overlay-stack.h"
#include "underlay-map.h"

#include "ns3/cloud-net-device.h"
#include "ns3/overlay-error.h"

namespace ns3
{

CloudHelper::CloudHelper()
{
    m_deviceFactory.SetTypeId(CloudNetDevice::GetTypeId());
    m_channelFactory.SetTypeId(CloudChannel::GetTypeId());
}

void
CloudHelper::SetDeviceAttribute(const std::string& name, const AttributeValue& value)
{
    m_deviceFactory.Set(name, value);
}

void
CloudHelper::SetChannelAttribute(const std::string& name, const AttributeValue& value)
{
    m_channelFactory.Set(name, value);
}

NetDeviceContainer
CloudHelper::Install(const NodeContainer& nodes) const
{
    const auto channel = m_channelFactory.Create<CloudChannel>();
    NetDeviceContainer devices;
    for (auto it = nodes.Begin(); it != nodes.End(); ++it)
    {
        devices.Add(Install(*it, channel));
    }
    return devices;
}

Ptr<NetDevice>
CloudHelper::Install(Ptr<Node> node, Ptr<CloudChannel> channel) const
{
    const Ipv4Mask mask(0xff000000);
    overlay::Require(node->GetId() + 1 < mask.GetInverse(),
                     "a cloud holds at most ",
                     mask.GetInverse() - 1,
                     " nodes");
    overlay::EnsureStack(node);
    const auto device = m_deviceFactory.Create<CloudNetDevice>();
    node->AddDevice(device);
    channel->Attach(device, GetAddress(node->GetId()));
    overlay::AddInterface(device, GetAddress(node->GetId()), mask);
    return device;
}

Ipv4Address
CloudHelper::GetAddress(uint32_t nodeId)
{
    return Ipv4Address(overlay::FIRST_HOST_ADDRESS + nodeId);
}

int64_t
CloudHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    const auto channel =
        devices.GetN() > 0 ? DynamicCast<CloudChannel>(devices.Get(0)->GetChannel()) : nullptr;
    return channel ? channel->AssignStreams(stream) : 0;
}

void
CloudHelper::EnablePcapInternal(std::string prefix,
                                Ptr<NetDevice> device,
                                bool,
                                bool explicitFilename)
{
    if (const auto cloudDevice = DynamicCast<CloudNetDevice>(device))
    {
        PcapHelper pcap;
        const std::string name =
            explicitFilename ? prefix : pcap.GetFilenameFromDevice(prefix, device);
        pcap.HookDefaultSink<CloudNetDevice>(
            cloudDevice,
            "Sniffer",
            pcap.CreateFile(name, std::ios::out, PcapHelper::DLT_RAW));
    }
}

} // namespace ns3
