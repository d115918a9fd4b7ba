// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-direct-channel.h"

#include "overlay-direct-transport.h"

#include "ns3/pointer.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(OverlayDirectChannel);

TypeId
OverlayDirectChannel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::OverlayDirectChannel")
                            .SetParent<Object>()
                            .SetGroupName("ArtOverlay")
                            .AddConstructor<OverlayDirectChannel>()
                            .AddAttribute("Delay",
                                          "One-way delay of every message.",
                                          TimeValue(MilliSeconds(20)),
                                          MakeTimeAccessor(&OverlayDirectChannel::m_delay),
                                          MakeTimeChecker(Time(0)))
                            .AddAttribute("Impairments",
                                          "Jitter, broken pairs and firewalls, if there are any. "
                                          "Bursts of loss need packets, or the model of TCP.",
                                          PointerValue(),
                                          MakePointerAccessor(&OverlayDirectChannel::m_impairments),
                                          MakePointerChecker<OverlayImpairments>());
    return tid;
}

void
OverlayDirectChannel::SetDelayModel(DelayModel model)
{
    m_model = std::move(model);
}

void
OverlayDirectChannel::SetOneWayModel(OneWayModel model)
{
    m_oneWay = std::move(model);
}

Ptr<OverlayTransport>
OverlayDirectChannel::CreateTransport()
{
    return CreateObject<overlay::DirectTransport>(Ptr<OverlayDirectChannel>(this));
}

void
OverlayDirectChannel::DoDispose()
{
    m_model = nullptr;
    m_oneWay = nullptr;
    Object::DoDispose();
}

std::optional<Time>
OverlayDirectChannel::GetDelay(uint32_t from, uint32_t to) const
{
    std::optional<Time> delay = m_model ? m_model(from, to) : m_delay;
    if (delay)
    {
        // Peers tell a reply from an earlier sign of life by its later time.
        delay = std::max(*delay, TimeStep(1));
    }
    if (!m_impairments)
    {
        return delay;
    }
    const Ipv4Address sender(from);
    const Ipv4Address receiver(to);
    m_impairments->NoteSent(sender, receiver);
    return delay && !m_impairments->IsBroken(sender, receiver)
               ? std::optional(m_impairments->AddJitter(sender, receiver, *delay))
               : std::nullopt;
}

bool
OverlayDirectChannel::LetIn(uint32_t from, uint32_t to)
{
    if (!m_impairments)
    {
        return true;
    }
    const bool admitted = m_impairments->Admits(Ipv4Address(from), Ipv4Address(to));
    if (admitted)
    {
        m_impairments->NoteSent(Ipv4Address(to), Ipv4Address(from));
    }
    return admitted;
}

} // namespace ns3
