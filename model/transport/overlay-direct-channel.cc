// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-direct-channel.h"

#include "overlay-direct-transport.h"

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
                                          MakeTimeChecker(Time(0)));
    return tid;
}

void
OverlayDirectChannel::SetDelayModel(DelayModel model)
{
    m_model = std::move(model);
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
    Object::DoDispose();
}

std::optional<Time>
OverlayDirectChannel::GetDelay(uint32_t from, uint32_t to) const
{
    return m_model ? m_model(from, to) : m_delay;
}

} // namespace ns3
