// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-tcp-transport.h"
#include "simulation.h"

#include "ns3/cloud-helper.h"
#include "ns3/cloud-net-device.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-observer.h"
#include "ns3/overlay-requests.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

namespace
{

class CloudTest : public SimulationTest
{
  protected:
    /**
     * Sends 1000-byte packets at once from each other host to the first.
     * \return how many arrive
     */
    uint32_t Burst(uint32_t senders, uint32_t packets)
    {
        m_nodes.Create(senders + 1);
        m_devices = m_cloud.Install(m_nodes);
        CloudHelper::AssignStreams(m_devices, 1);
        const auto sink = Socket::CreateSocket(m_nodes.Get(0), UdpSocketFactory::GetTypeId());
        sink->SetAttribute("RcvBufSize", UintegerValue(100000000));
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
        for (uint32_t i = 1; i <= senders; ++i)
        {
            const auto source = Socket::CreateSocket(m_nodes.Get(i), UdpSocketFactory::GetTypeId());
            for (uint32_t p = 0; p < packets; ++p)
            {
                source->SendTo(Create<Packet>(972),
                               0,
                               InetSocketAddress(CloudHelper::GetAddress(0), 9));
            }
        }
        Simulator::Run();
        return sink->GetRxAvailable() / 972;
    }

    ApplicationContainer InstallPair()
    {
        m_nodes.Create(2);
        m_devices = m_cloud.Install(m_nodes);
        OverlayHelper helper("baton-star");
        helper.SetRecords({{10, 1}, {20, 2}});
        return helper.Install(m_nodes);
    }

    CloudHelper m_cloud;
    NodeContainer m_nodes;
    NetDeviceContainer m_devices;
};

Key
ForeignKey(const OverlayApplication& peer)
{
    return peer.GetRange().Contains({10, 1}) ? 20 : 10;
}

} // namespace

TEST_F(CloudTest, DropsWhatOverflowsTheSendersQueue)
{
    m_cloud.SetDeviceAttribute("QueueBytes", UintegerValue(10500));
    EXPECT_EQ(Burst(1, 50), 10U);
}

TEST_F(CloudTest, DropsWhatOverflowsTheReceiversQueue)
{
    m_cloud.SetDeviceAttribute("QueueBytes", UintegerValue(10500));
    EXPECT_EQ(Burst(30, 1), 10U);
}

TEST_F(CloudTest, LosesTheGivenShare)
{
    m_cloud.SetDeviceAttribute("DataRate", StringValue("0bps"));
    m_cloud.SetChannelAttribute("Loss", DoubleValue(0.1));
    EXPECT_NEAR(Burst(1, 10000), 9000, 120); // four standard deviations
}

TEST_F(CloudTest, LookupLatencyMatchesAHandCalculation)
{
    m_cloud.SetDeviceAttribute("DataRate", StringValue("1Mbps"));
    const ApplicationContainer peers = InstallPair();
    OverlayApplication& origin = PeerAt(peers, 0);
    uint32_t sent = 0;
    for (const uint32_t i : {0, 1})
    {
        PeerAt(peers, i).TraceConnectWithoutContext(
            "Send",
            MakeBoundCallback(
                +[](uint32_t* sum, OperationId, Ipv4Address, uint32_t bytes) { *sum += bytes; },
                &sent));
    }
    const auto lookup = [&] {
        sent = 0;
        return Await([&](auto done) { origin.Lookup(ForeignKey(origin), done); })
            .latency.GetSeconds();
    };

    // A byte takes 8 us on each of two access links. IP and TCP headers with timestamps are 52 B,
    // and 56 with the options of a SYN. On a new connection each message waits behind a bare ACK.
    const double byte = 8e-6;
    const double delay = 0.020;
    const double handshake = 2 * (delay + 2 * 56 * byte);
    const auto exchange = [&] { return 2 * delay + 2 * (52 + 52 + sent) * byte; };
    const double cold = lookup();
    EXPECT_NEAR(cold, handshake + exchange() + 52 * byte + 52 * byte, 1e-6);
    RunFor(Seconds(1));
    const double warm = lookup();
    EXPECT_NEAR(warm, exchange(), 1e-6);
}

TEST_F(CloudTest, APeerCountsAndDropsMalformedMessages)
{
    const ApplicationContainer peers = InstallPair();
    const OverlayObserver observer(
        peers,
        std::make_shared<RecordList>(std::vector<Record>{{10, 1}, {20, 2}}));
    RunFor(Seconds(1));
    Bytes truncated = Encode(MessageHeader{MessageType::ROUTED, 0}, Routed{});
    truncated.pop_back();
    const auto socket =
        Socket::CreateSocket(m_nodes.Get(1), TypeId::LookupByName("ns3::TcpSocketFactory"));
    socket->Connect(InetSocketAddress(CloudHelper::GetAddress(0), 7400));
    for (const Bytes& message : {truncated, Bytes(30, 0xee), Bytes{}})
    {
        const Bytes frame = EncodeFrame(99, message);
        socket->Send(frame.data(), frame.size(), 0);
    }
    RunFor(Seconds(1));
    EXPECT_EQ(observer.GetOverlay().malformed, 3U);
    EXPECT_EQ(Await([&](auto done) { PeerAt(peers, 1).Range(0, 99, done); }).records.size(), 2U);
}

} // namespace ns3::overlay
