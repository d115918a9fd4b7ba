// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-runtime.h"

#include "ns3/log.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayRuntime");

Runtime::Runtime(const Settings& values, Traces& sources)
    : settings(values),
      traces(sources),
      m_random(CreateObject<UniformRandomVariable>())
{
}

void
Runtime::Start(Ptr<Node> node,
               Ptr<OverlayTransport> transport,
               Ptr<OverlayLiveness> liveness,
               Receiver& receiver)
{
    NS_ASSERT(!IsRunning() && m_id != NO_PEER);
    NS_LOG_INFO(*this << "starts");
    transport->Open(node, m_id, settings, *this);
    m_transport = transport;
    m_liveness = liveness;
    m_receiver = &receiver;
    m_crashed = false;
}

void
Runtime::Stop(const std::string& reason, bool crash)
{
    if (!IsRunning())
    {
        return;
    }
    NS_LOG_INFO(*this << "stops, as " << reason);
    m_crashed = crash;
    traces.stop(Ipv4Address(m_id));
    m_receiver->OnStop(reason);
    crash ? m_transport->Abort() : m_transport->Close();
    Dispose();
}

void
Runtime::StopSoon()
{
    After(Time(0), [this] { Stop("the peer stopped"); });
}

void
Runtime::Dispose()
{
    m_timers.CancelAll();
    m_transport = nullptr;
    m_liveness = nullptr;
    m_receiver = nullptr;
}

Time
Runtime::Jitter(const Time& delay)
{
    return delay / 2 + delay / 1024 * static_cast<int64_t>(Random(1024));
}

uint64_t
Runtime::NextSerial()
{
    m_serial = std::max(m_serial + 1, VersionOfTime(Simulator::Now()));
    return m_serial;
}

Result
Runtime::NewResult(Operation operation, const Interval& interval)
{
    Result result;
    result.id = OperationId{m_id} << 32 | NextSequence();
    result.operation = operation;
    result.interval = interval;
    return result;
}

void
Runtime::EndOperation(Result result, Completion done)
{
    result.latency = Simulator::Now() - result.start;
    const CauseScope scope(*this, result.id);
    NS_LOG_INFO(*this << result.operation << " ends " << result.status << " after " << result.hops
                      << " hops and " << result.latency.As(Time::MS) << ' ' << result.reason);
    overlay::After(Time(0), [this, result = std::move(result), done = std::move(done)] {
        traces.end(result);
        if (done)
        {
            done(result);
        }
    });
}

void
Runtime::Transmit(PeerId to, MessageType type, Bytes message)
{
    NS_ASSERT(IsRunning() && to != NO_PEER);
    if (to == m_id)
    {
        After(Time(0), [this, message = std::move(message)] { OnMessage(m_id, message); });
        return;
    }
    TraceSend(to, {type, m_cause}, message.size());
    m_transport->Send(to, std::move(message));
}

void
Runtime::TraceSend(PeerId to, const MessageHeader& header, size_t size)
{
    const uint32_t bytes = FRAME_HEADER_SIZE + size;
    NS_LOG_LOGIC(*this << "sends " << header.type << " of " << bytes << " bytes to "
                       << Ipv4Address(to));
    if (!traces.send.IsEmpty() || !traces.message.IsEmpty())
    {
        traces.send(header.cause, Ipv4Address(to), bytes);
        traces.message(header.cause, Ipv4Address(to), bytes, header.type);
    }
    if (header.type == MessageType::ROUTED && !traces.forward.IsEmpty())
    {
        traces.forward(header.cause, Ipv4Address(m_id), Ipv4Address(to));
    }
}

void
Runtime::OnMessage(PeerId from, const Bytes& message)
{
    Decoder decoder(message);
    MessageHeader header{};
    decoder(header);
    const CauseScope scope(*this, header.cause);
    m_liveness->OnHeard(from);
    if (!m_receiver->OnMessage(from, header.type, decoder))
    {
        NS_LOG_WARN(*this << "drops a malformed " << header.type << " from " << Ipv4Address(from));
        traces.malformed();
    }
}

void
Runtime::OnUnreachable(PeerId to, const Bytes& message)
{
    Decoder decoder(message);
    MessageHeader header{};
    decoder(header);
    const CauseScope scope(*this, header.cause);
    NS_LOG_INFO(*this << Ipv4Address(to) << " has not acknowledged " << header.type);
    traces.suspect(Ipv4Address(to));
    m_liveness->OnUnreachable(to);
    m_receiver->OnUnreachable(to, header.type, decoder);
}

void
Runtime::OnResend(PeerId to, const Bytes& message)
{
    MessageHeader header{};
    Decoder{message}(header);
    TraceSend(to, header, message.size());
}

void
Runtime::OnBadFrame()
{
    traces.malformed();
}

void
Runtime::OnConnect(PeerId to)
{
    traces.connect(Ipv4Address(to));
}

std::ostream&
operator<<(std::ostream& os, const Runtime& runtime)
{
    os << Ipv4Address(runtime.GetId());
    if (const OperationId cause = runtime.GetCause(); cause != MAINTENANCE)
    {
        os << " (" << Ipv4Address(static_cast<PeerId>(cause >> 32)) << '#'
           << static_cast<uint32_t>(cause) << ')';
    }
    return os << ": ";
}

} // namespace ns3::overlay
