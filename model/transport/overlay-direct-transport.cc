// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-direct-transport.h"

#include "ns3/ipv4-address.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-events.h"

namespace ns3::overlay
{

DirectTransport::DirectTransport(Ptr<OverlayDirectChannel> channel,
                                 uint32_t node,
                                 PeerId self,
                                 const Time& timeout,
                                 TransportListener& listener)
    : m_channel(channel),
      m_self(self),
      m_timeout(timeout)
{
    Require(!channel->m_ports[self].listener,
            "two peers on one direct channel have the address ",
            Ipv4Address(self));
    channel->m_ports[self] = {&listener, node};
}

DirectTransport::~DirectTransport()
{
    m_channel->m_ports[m_self].listener = nullptr;
}

void
DirectTransport::Send(PeerId to, Bytes message)
{
    const std::optional<Time> delay = m_channel->GetDelay(m_self, to);
    const OverlayDirectChannel::Port& port = m_channel->m_ports[to];
    if (!delay || !port.listener)
    {
        Bounce(m_channel, m_self, to, m_timeout, std::move(message));
        return;
    }
    AfterOnNode(port.node,
                *delay,
                [channel = m_channel,
                 &port,
                 from = m_self,
                 to,
                 timeout = m_timeout.GetTimeStep(),
                 message = std::move(message)]() mutable {
                    if (port.listener)
                    {
                        port.listener->OnMessage(from, message);
                    }
                    else
                    {
                        Bounce(channel, from, to, TimeStep(timeout), std::move(message));
                    }
                });
}

void
DirectTransport::Bounce(Ptr<OverlayDirectChannel> channel,
                        PeerId from,
                        PeerId to,
                        const Time& timeout,
                        Bytes message)
{
    if (const OverlayDirectChannel::Port& sender = channel->m_ports[from]; sender.listener)
    {
        AfterOnNode(sender.node, timeout, [channel, &sender, to, message = std::move(message)] {
            if (sender.listener)
            {
                sender.listener->OnUnreachable(to, message);
            }
        });
    }
}

} // namespace ns3::overlay
