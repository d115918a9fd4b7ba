// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TRANSPORT_H
#define OVERLAY_TRANSPORT_H

#include "ns3/overlay-peer-id.h"

namespace ns3::overlay
{

/** Bytes that framing adds to each message. */
constexpr uint32_t FRAME_HEADER_SIZE = 8;

/** What a transport tells its owner. No call is made from inside Transport::Send. */
class TransportListener
{
  public:
    virtual ~TransportListener() = default;
    virtual void OnMessage(PeerId from, const Bytes& message) = 0;
    /** The message was not acknowledged in time. It may have arrived all the same. */
    virtual void OnUnreachable(PeerId to, const Bytes& message) = 0;
    /** The message is on its way once more, after its connection broke. */
    virtual void OnResend(PeerId to, const Bytes& message) = 0;
    /** Bytes arrived that are not a whole frame. */
    virtual void OnBadFrame() = 0;
    /** This end began a TCP handshake. */
    virtual void OnConnect(PeerId to) = 0;
};

/**
 * Carries messages between peers. A broken connection can lose, repeat or reorder them, so
 * protocols must tolerate all three.
 */
class Transport
{
  public:
    virtual ~Transport() = default;
    virtual void Send(PeerId to, Bytes message) = 0;

    /** Says goodbye to the other ends. The transport must be destroyed right after. */
    virtual void Close()
    {
    }

    /** Falls silent without a goodbye, as in a crash. The transport must be destroyed right after.
     */
    virtual void Abort()
    {
    }

    /** Whether a long message is still arriving, which shows that waiting is worthwhile. */
    virtual bool IsReceiving() const
    {
        return false;
    }
};

} // namespace ns3::overlay

#endif // OVERLAY_TRANSPORT_H
