// SPDX-License-Identifier: GPL-2.0-only
// The attributes and trace sources of OverlayApplication.

#include "ns3/boolean.h"
#include "ns3/overlay-application.h"
#include "ns3/overlay-direct-channel.h"
#include "ns3/pointer.h"
#include "ns3/trace-source-accessor.h"
#include "ns3/uinteger.h"

namespace ns3
{

using namespace overlay;

NS_OBJECT_ENSURE_REGISTERED(OverlayApplication);

TypeId
OverlayApplication::GetTypeId()
{
    using Self = OverlayApplication;
    // Accessors cast to the class that a member pointer names, which must not be the private base.
    const auto Setting = [](auto Settings::*member) {
        return static_cast<std::decay_t<decltype(Settings().*member)> Self::*>(member);
    };
    static TypeId tid =
        TypeId("ns3::OverlayApplication")
            .SetParent<Application>()
            .SetGroupName("ArtOverlay")
            .AddAttribute(
                "Address",
                "The address that other peers know this one by. 0.0.0.0 means the node's first.",
                Ipv4AddressValue(Ipv4Address::GetAny()),
                MakeIpv4AddressAccessor(&Self::m_address),
                MakeIpv4AddressChecker())
            .AddAttribute("Port",
                          "The TCP port of all peers of the overlay.",
                          UintegerValue(7400),
                          MakeUintegerAccessor(Setting(&Settings::port)),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("DirectChannel",
                          "If set, messages take this channel instead of TCP.",
                          PointerValue(),
                          MakePointerAccessor(&Self::m_directChannel),
                          MakePointerChecker<OverlayDirectChannel>())
            .AddAttribute("Timeout",
                          "How long a peer may leave a message unacknowledged before it counts as "
                          "unreachable. It should be several round trips.",
                          TimeValue(Seconds(4)),
                          MakeTimeAccessor(Setting(&Settings::timeout)),
                          MakeTimeChecker(MilliSeconds(1)))
            .AddAttribute("Resends",
                          "How often a message is sent again after its connection broke.",
                          UintegerValue(1),
                          MakeUintegerAccessor(Setting(&Settings::resends)),
                          MakeUintegerChecker<uint32_t>(0, 100))
            .AddAttribute("MaxConnections",
                          "Open connections beyond this are closed as soon as they are idle.",
                          UintegerValue(128),
                          MakeUintegerAccessor(Setting(&Settings::maxConnections)),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("IdleTimeout",
                          "Connections that were unused for so long close when the next one opens. "
                          "0 means never.",
                          TimeValue(Minutes(2)),
                          MakeTimeAccessor(Setting(&Settings::idleTimeout)),
                          MakeTimeChecker(Time(0)))
            .AddAttribute(
                "Attempts",
                "An operation gives up after this many attempts in a row without an answer.",
                UintegerValue(4),
                MakeUintegerAccessor(Setting(&Settings::attempts)),
                MakeUintegerChecker<uint32_t>(1, 1000))
            .AddAttribute("MaxVisits",
                          "How many peers, live or dead, one search for an owner may try.",
                          UintegerValue(512),
                          MakeUintegerAccessor(Setting(&Settings::maxVisits)),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("MaxKey",
                          "The largest key to expect. It guides the division of the key space "
                          "where records do not; larger keys work too.",
                          UintegerValue(1000000000),
                          MakeUintegerAccessor(Setting(&Settings::maxKey)),
                          MakeUintegerChecker<uint64_t>(1))
            .AddAttribute(
                "Bootstrap",
                "The peer through which this one joins when it starts. 0.0.0.0 means none.",
                Ipv4AddressValue(Ipv4Address::GetAny()),
                MakeIpv4AddressAccessor(&Self::m_bootstrap),
                MakeIpv4AddressChecker())
            .AddAttribute("JoinKey",
                          "The key with which it joins then. 0 means none.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Self::m_joinKey),
                          MakeUintegerChecker<uint64_t>())
            .AddAttribute("Replicas",
                          "How many peers store each record.",
                          UintegerValue(1),
                          MakeUintegerAccessor(Setting(&Settings::replicas)),
                          MakeUintegerChecker<uint32_t>(1, 32))
            .AddAttribute("Balance",
                          "Whether overloaded peers shed records, in overlays that can.",
                          BooleanValue(true),
                          MakeBooleanAccessor(Setting(&Settings::balance)),
                          MakeBooleanChecker())
            .AddAttribute("ParallelScan",
                          "Whether a range is split at the links of each peer that reads a part of "
                          "it, instead of going from adjacent to adjacent.",
                          BooleanValue(false),
                          MakeBooleanAccessor(Setting(&Settings::parallelScan)),
                          MakeBooleanChecker())
            .AddAttribute("Repair",
                          "Whether peers watch each other and mend the overlay. The simulation "
                          "then needs a stop time.",
                          BooleanValue(false),
                          MakeBooleanAccessor(Setting(&Settings::repair)),
                          MakeBooleanChecker())
            .AddAttribute("Heartbeat",
                          "With repair, the time between heartbeats. It should exceed Timeout.",
                          TimeValue(Seconds(5)),
                          MakeTimeAccessor(Setting(&Settings::heartbeat)),
                          MakeTimeChecker(MilliSeconds(1)))
            .AddAttribute("MaxOutage",
                          "With repair, the longest partition under which every answer stays "
                          "right. Records with no reachable copy count as lost only after it.",
                          TimeValue(Seconds(60)),
                          MakeTimeAccessor(Setting(&Settings::maxOutage)),
                          MakeTimeChecker(Time(0), Days(100)))
            .AddTraceSource("RecordsMoved",
                            "This peer takes over records with a range.",
                            MakeTraceSourceAccessor(&Self::m_movedTrace),
                            "ns3::OverlayApplication::MovedCallback")
            .AddTraceSource("Stop",
                            "The peer is about to stop or crash, and to lose what it stores.",
                            MakeTraceSourceAccessor(&Self::m_stopTrace),
                            "ns3::OverlayApplication::StopCallback")
            .AddTraceSource("OperationBegin",
                            "An operation begins here.",
                            MakeTraceSourceAccessor(&Self::m_beginTrace),
                            "ns3::OverlayApplication::ResultCallback")
            .AddTraceSource("OperationEnd",
                            "An operation that began here ends.",
                            MakeTraceSourceAccessor(&Self::m_endTrace),
                            "ns3::OverlayApplication::ResultCallback")
            .AddTraceSource("Send",
                            "A message leaves, for the first time or again.",
                            MakeTraceSourceAccessor(&Self::m_sendTrace),
                            "ns3::OverlayApplication::SendCallback")
            .AddTraceSource("Forward",
                            "A request leaves for its next hop.",
                            MakeTraceSourceAccessor(&Self::m_forwardTrace),
                            "ns3::OverlayApplication::ForwardCallback")
            .AddTraceSource("Connect",
                            "A TCP handshake begins here.",
                            MakeTraceSourceAccessor(&Self::m_connectTrace),
                            "ns3::OverlayApplication::ConnectCallback")
            .AddTraceSource("Malformed",
                            "A truncated or unknown message is dropped.",
                            MakeTraceSourceAccessor(&Self::m_malformedTrace),
                            "ns3::OverlayApplication::MalformedCallback");
    return tid;
}

} // namespace ns3
