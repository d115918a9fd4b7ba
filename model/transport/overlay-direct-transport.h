// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_DIRECT_TRANSPORT_H
#define OVERLAY_DIRECT_TRANSPORT_H

#include "ns3/overlay-direct-channel.h"
#include "ns3/overlay-transport.h"

namespace ns3::overlay
{

/**
 * A peer's end of an OverlayDirectChannel. An absent receiver is reported after the timeout, or
 * after a round trip if its host is still up.
 */
class DirectTransport : public OverlayTransport
{
  public:
    static TypeId GetTypeId();

    explicit DirectTransport(Ptr<OverlayDirectChannel> channel);
    ~DirectTransport() override;

    void Open(Ptr<Node> node,
              PeerId self,
              const Settings& settings,
              TransportListener& listener) override;
    void Send(PeerId to, Bytes message, bool confirm) override;
    void Close() override;

    std::optional<Time> GetAckDelay() const override
    {
        return Time(0);
    }

  private:
    /** Tells the sender, if it still runs, that a message has found no receiver. */
    static void Bounce(Ptr<OverlayDirectChannel> channel,
                       PeerId from,
                       PeerId to,
                       const Time& sent,
                       const Time& timeout,
                       Bytes message);

    /** Tells the sender of a message that has just arrived, after the delay of the way back. */
    static void Acknowledge(Ptr<OverlayDirectChannel> channel,
                            PeerId from,
                            PeerId to,
                            const Time& sent);

    Ptr<OverlayDirectChannel> m_channel;
    PeerId m_self{NO_PEER};
    Time m_timeout;
};

} // namespace ns3::overlay

#endif // OVERLAY_DIRECT_TRANSPORT_H
