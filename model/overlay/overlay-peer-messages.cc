// SPDX-License-Identifier: GPL-2.0-only

// The part of Peer that faces the transport.

#include "overlay-peer.h"

namespace ns3::overlay
{

namespace
{

/** Decodes a message and hands it to one part of the peer. \return false if it is malformed */
template <class Message, class Part>
bool
Deliver(PeerId from, Decoder& decoder, Part& part)
{
    return Handle<Message>(decoder,
                           [&](Message& message) { part.Receive(from, std::move(message)); });
}

} // namespace

void
Peer::Transmit(PeerId to, Bytes message)
{
    if (to == GetId())
    {
        After(Time(0), [this, message = std::move(message)] { OnMessage(GetId(), message); });
        return;
    }
    TraceSend(to, message);
    m_transport->Send(to, std::move(message));
}

void
Peer::TraceSend(PeerId to, const Bytes& message)
{
    if (m_application.m_sendTrace.IsEmpty() && m_application.m_forwardTrace.IsEmpty())
    {
        return;
    }
    MessageHeader header{};
    Decoder decoder(message);
    decoder(header);
    m_application.m_sendTrace(header.cause, Ipv4Address(to), FRAME_HEADER_SIZE + message.size());
    if (header.type == MessageType::ROUTED)
    {
        m_application.m_forwardTrace(header.cause, Ipv4Address(GetId()), Ipv4Address(to));
    }
}

void
Peer::OnMessage(PeerId from, const Bytes& message)
{
    Decoder decoder(message);
    MessageHeader header{};
    decoder(header);
    const CauseScope scope(*this, header.cause);
    if (IsRepairing())
    {
        neighbourhood.OnHeard(from);
        reunion.OnHeard(from);
    }
    if (!Dispatch(from, header.type, decoder))
    {
        CountMalformed();
    }
}

bool
Peer::Dispatch(PeerId from, MessageType type, Decoder& decoder)
{
    switch (type)
    {
    case MessageType::ROUTED:
        return Deliver<Routed>(from, decoder, forwarder);
    case MessageType::ANSWER:
        return Deliver<Answer>(from, decoder, client);
    case MessageType::GAP:
        return Deliver<Gap>(from, decoder, client);
    case MessageType::PROGRESS:
        return Deliver<Progress>(from, decoder, client);
    case MessageType::REPLICATE:
        return Deliver<Replicate>(from, decoder, copies);
    case MessageType::RELEASE:
        return Deliver<Release>(from, decoder, copies);
    case MessageType::REPLICATED:
        return Deliver<Replicated>(from, decoder, replicator);
    case MessageType::HELLO:
        return Deliver<Hello>(from, decoder, directory);
    case MessageType::INTRODUCTION:
        return Deliver<Introduction>(from, decoder, directory);
    case MessageType::HEARTBEAT:
        return Deliver<Heartbeat>(from, decoder, lease);
    case MessageType::POLL:
        return Deliver<Poll>(from, decoder, lease);
    case MessageType::VOTE:
        return Deliver<Vote>(from, decoder, takeover);
    case MessageType::JOIN:
        return Deliver<Join>(from, decoder, membership);
    case MessageType::DISMISS:
        return Deliver<Dismiss>(from, decoder, membership);
    case MessageType::OFFER:
        return Deliver<Offer>(from, decoder, transfer);
    case MessageType::ACCEPTANCE:
        return Deliver<Acceptance>(from, decoder, transfer);
    case MessageType::HANDOVER:
        return Deliver<Handover>(from, decoder, transfer);
    case MessageType::INQUIRY:
        return Deliver<Inquiry>(from, decoder, transfer);
    case MessageType::RECEIPT:
        return Deliver<Receipt>(from, decoder, transfer);
    case MessageType::LOAD_QUERY:
        return Deliver<LoadQuery>(from, decoder, balancer);
    case MessageType::LOAD:
        return Deliver<Load>(from, decoder, balancer);
    case MessageType::ROUTER: {
        RouterMessage message;
        return decoder.Finish(message) && (!IsMember() || m_router->OnMessage(from, message.body));
    }
    }
    return false;
}

void
Peer::OnUnreachable(PeerId to, const Bytes& message)
{
    Decoder decoder(message);
    MessageHeader header{};
    decoder(header);
    const CauseScope scope(*this, header.cause);
    if (IsRepairing())
    {
        neighbourhood.OnSilent(to);
        reunion.OnSilent(to);
        m_router->Forget(to);
    }
    transfer.OnUnreachable(to);
    if (header.type == MessageType::ROUTED)
    {
        Handle<Routed>(decoder,
                       [&](Routed& request) { forwarder.OnUnreachable(to, std::move(request)); });
    }
    else if (header.type == MessageType::JOIN && IsRepairing())
    {
        // The router has just forgotten the dead peer, and will choose another.
        Deliver<Join>(to, decoder, membership);
    }
}

void
Peer::OnResend(PeerId to, const Bytes& message)
{
    TraceSend(to, message);
}

void
Peer::OnBadFrame()
{
    CountMalformed();
}

void
Peer::OnConnect(PeerId to)
{
    m_application.m_connectTrace(Ipv4Address(to));
}

} // namespace ns3::overlay
