// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-tcp-linux-socket.h"

#include "ns3/rtt-estimator.h"
#include "ns3/simulator.h"
#include "ns3/tcp-congestion-ops.h"
#include "ns3/tcp-header.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-option-ts.h"
#include "ns3/tcp-rate-ops.h"
#include "ns3/tcp-recovery-ops.h"
#include "ns3/tcp-rx-buffer.h"
#include "ns3/tcp-tx-buffer.h"

#include <algorithm>

namespace ns3::overlay
{

namespace
{

/** So many segments beyond a gap show that it is a loss, and not reordering. */
constexpr uint32_t SACKS_FOR_LOSS = 3;
constexpr uint8_t QUICK_ACKS = 16;

} // namespace

TypeId
LinuxTcpFactory::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OverlayLinuxTcpFactory").SetParent<SocketFactory>().SetGroupName("ArtOverlay");
    return tid;
}

Ptr<Socket>
LinuxTcpFactory::CreateSocket()
{
    const auto socket = CreateObject<LinuxTcpSocket>();
    socket->SetNode(GetObject<Node>());
    socket->SetTcp(GetObject<TcpL4Protocol>());
    socket->SetRtt(CreateObject<RttMeanDeviation>());
    // The base class needs these two, but they are never asked to change the window.
    socket->SetCongestionControlAlgorithm(CreateObject<TcpNewReno>());
    socket->SetRecoveryAlgorithm(CreateObject<TcpClassicRecovery>());
    return socket;
}

Ptr<TcpSocketBase>
LinuxTcpSocket::Fork()
{
    return CopyObject<LinuxTcpSocket>(this);
}

uint32_t
LinuxTcpSocket::AvailableWindow() const
{
    const uint64_t room = m_board.CountLost() > 0 ? 0 : CountRoom();
    return std::min<uint64_t>(room * GetSegSize(), SafeSubtraction(m_rWnd, UnAckDataCount()));
}

uint32_t
LinuxTcpSocket::SendDataPacket(SequenceNumber32 seq, uint32_t maxSize, bool withAck)
{
    const bool isNew = seq >= m_tcb->m_highTxMark;
    if (m_board.IsEmpty())
    {
        m_window.Resume(GetRto());
    }
    m_board.OnSent(seq, std::min(maxSize, m_txBuffer->SizeFromSequence(seq)));
    m_window.OnSent(m_board.CountInFlight(), GetRto());
    ++m_recoverySent;
    if (m_retxEvent.IsExpired() || (isNew && m_alarm == Alarm::PROBE))
    {
        RestartTimer();
    }
    return TcpSocketBase::SendDataPacket(seq, maxSize, withAck);
}

void
LinuxTcpSocket::SendEmptyPacket(uint8_t flags)
{
    // ns-3 doubles the wait for each try that it has counted, so these go uncounted.
    if (m_state == SYN_SENT && (flags & TcpHeader::SYN) && m_synCount < m_synRetries &&
        m_linearSyns < LINEAR_SYN_TIMEOUTS)
    {
        ++m_linearSyns;
        m_synCount = m_synRetries;
    }
    // So does the answer to a repeated SYN, or a long path would use up the listener's tries.
    if (m_state == SYN_RCVD && (flags & TcpHeader::SYN) && !m_retxEvent.IsExpired())
    {
        ++m_synCount;
    }
    TcpSocketBase::SendEmptyPacket(flags);
}

void
LinuxTcpSocket::ReceivedAck(Ptr<Packet> packet, const TcpHeader& header)
{
    const SequenceNumber32 ack = header.GetAckNumber();
    const bool advances = ack > m_txBuffer->HeadSequence();
    if (!m_board.IsEmpty())
    {
        const auto sack = DynamicCast<const TcpOptionSack>(header.GetOption(TcpOption::SACK));
        const TcpScoreboard::News news =
            m_board.OnAcknowledged(ack, sack ? sack->GetSackList() : TcpOptionSack::SackList());
        Measure(header, news);
        Conclude(header, news);
        if (advances)
        {
            RestartTimer();
        }
        const bool newLosses = DetectLosses();
        if (m_phase == Phase::RECOVERY)
        {
            PaceRecovery(news.delivered, advances && !newLosses);
        }
        else
        {
            m_window.Grow(news.delivered);
        }
        // For those who trace them.
        m_tcb->m_cWnd = m_window.Get() * GetSegSize();
        m_tcb->m_ssThresh =
            std::min(m_window.GetThreshold(), UINT32_MAX / GetSegSize()) * GetSegSize();
    }
    if (advances)
    {
        m_txBuffer->DiscardUpTo(ack);
        NewAck(ack, false);
    }
    if (packet->GetSize() > 0)
    {
        ReceivedData(packet, header);
    }
    Transmit();
}

void
LinuxTcpSocket::ReceivedData(Ptr<Packet> packet, const TcpHeader& header)
{
    // After a pause or a loss the sender's window is small, and should not wait for a delayed
    // acknowledgement. That of a short segment still waits for an answer to ride on.
    if (Simulator::Now() - m_lastReceived > m_rto.Get() ||
        header.GetSequenceNumber() != m_tcb->m_rxBuffer->NextRxSequence())
    {
        m_quickAcks = QUICK_ACKS;
    }
    m_lastReceived = Simulator::Now();
    // The echo must be of the oldest segment that the next acknowledgement answers (RFC 7323,
    // section 4.3). ns-3 overlooks repeats, and acknowledgements that rode on data.
    if (const auto stamp = DynamicCast<const TcpOptionTS>(header.GetOption(TcpOption::TS));
        stamp && m_delAckCount == 0 &&
        header.GetSequenceNumber() <= m_tcb->m_rxBuffer->NextRxSequence())
    {
        m_timestampToEcho = stamp->GetTimestamp();
    }
    if (m_quickAcks > 0 && packet->GetSize() >= GetSegSize())
    {
        --m_quickAcks;
        m_delAckCount = m_delAckMaxCount;
    }
    TcpSocketBase::ReceivedData(packet, header);
}

void
LinuxTcpSocket::EstimateRtt(const TcpHeader& header)
{
    // Only the handshake is timed by ns-3, and the rest by Measure.
    if (IsOpening())
    {
        TcpSocketBase::EstimateRtt(header);
        m_margin = m_rtt->GetVariation() * 4;
        m_window = CubicWindow(GetInitialCwnd(), GetInitialSSThresh() / GetSegSize());
    }
}

void
LinuxTcpSocket::UpdateRttHistory(const SequenceNumber32& seq, uint32_t size, bool repeated)
{
    if (IsOpening())
    {
        TcpSocketBase::UpdateRttHistory(seq, size, repeated);
    }
}

void
LinuxTcpSocket::ReTxTimeout()
{
    if (m_state == CLOSED || m_state == TIME_WAIT)
    {
        return;
    }
    if (m_board.IsEmpty())
    {
        if (m_txBuffer->Size() == 0 || IsOpening())
        {
            TcpSocketBase::ReTxTimeout(); // repeats a SYN or a FIN
        }
    }
    else if (Simulator::Now() < m_alarmAt)
    {
        SetAlarm(m_alarm, m_alarmAt);
    }
    else if (m_alarm == Alarm::REORDER)
    {
        RestartTimer();
        DetectLosses();
        Transmit();
    }
    else if (m_alarm == Alarm::PROBE)
    {
        Probe();
    }
    else
    {
        TimeOut();
    }
}

bool
LinuxTcpSocket::IsOpening() const
{
    return m_state < ESTABLISHED;
}

void
LinuxTcpSocket::Measure(const TcpHeader& header, const TcpScoreboard::News& news)
{
    // Only the echoed timestamp can time a repeated segment. Without that, a timeout that is
    // shorter than the queue would repeat every segment, and never learn better.
    const auto stamp = DynamicCast<const TcpOptionTS>(header.GetOption(TcpOption::TS));
    if (!news.firstSent && !(news.repaired && stamp))
    {
        return;
    }
    if (news.firstSent)
    {
        m_window.OnRoundTrip(news.lastSent);
    }
    m_backoffs = 0;
    m_rtt->Measurement(news.firstSent ? Simulator::Now() - *news.firstSent
                                      : TcpOptionTS::ElapsedTimeFromTsValue(stamp->GetEcho()));
    // The margin rises at once but falls only once a round, or a burst of similar samples would
    // wipe out what the last burst has shown of the queues.
    m_roundMargin = std::max(m_roundMargin, m_rtt->GetVariation() * 4);
    m_margin = std::max(m_margin, m_roundMargin);
    if (news.firstSent && news.lastSent >= m_roundStart)
    {
        m_margin -= (m_margin - m_roundMargin) / 4;
        m_roundMargin = Time(0);
        m_roundStart = Simulator::Now();
    }
    m_rto = GetRto();
}

Time
LinuxTcpSocket::GetRto() const
{
    return std::max(m_minRto, m_rtt->GetEstimate() + std::max(m_clockGranularity, m_margin));
}

bool
LinuxTcpSocket::AnswersOriginal(const TcpHeader& header) const
{
    const auto stamp = DynamicCast<const TcpOptionTS>(header.GetOption(TcpOption::TS));
    return stamp && static_cast<int32_t>(stamp->GetEcho() - *m_firstRepeat) < 0;
}

void
LinuxTcpSocket::Conclude(const TcpHeader& header, const TcpScoreboard::News& news)
{
    const SequenceNumber32 ack = header.GetAckNumber();
    if (m_doubtsTimeout && news.delivered > 0)
    {
        // If a segment from before the timeout is the first to arrive, the path was only slow
        // (F-RTO, RFC 5682).
        m_doubtsTimeout = false;
        if (news.firstSent)
        {
            Undo();
        }
    }
    if (news.repaired && m_firstRepeat)
    {
        // The echoed timestamp tells a segment that was only queued from a lost one (RFC 3522).
        const bool needless = AnswersOriginal(header);
        m_firstRepeat.reset();
        if (needless && m_phase != Phase::OPEN)
        {
            Undo();
        }
        else if (!needless && m_probeEnd)
        {
            m_window.Reduce(); // the probe itself has repaired a loss
        }
    }
    if (m_probeEnd && ack >= *m_probeEnd)
    {
        m_probeEnd.reset();
    }
    if (m_phase != Phase::OPEN && ack >= m_recover)
    {
        m_phase = Phase::OPEN;
    }
}

void
LinuxTcpSocket::Undo()
{
    m_window.Undo();
    m_board.MarkNoneLost();
    m_phase = Phase::OPEN;
}

bool
LinuxTcpSocket::DetectLosses()
{
    const uint32_t before = m_board.CountLost();
    if (const auto due =
            m_board.DetectLosses(m_phase == Phase::OPEN && m_board.CountSacked() < SACKS_FOR_LOSS))
    {
        SetAlarm(Alarm::REORDER, *due);
    }
    if (m_phase == Phase::OPEN && m_board.CountLost() > 0)
    {
        m_phase = Phase::RECOVERY;
        m_recover = m_tcb->m_highTxMark;
        m_recoveryFrom = m_window.Get();
        m_recoveryDelivered = m_recoverySent = 0;
        m_recoveryWindow = m_board.CountInFlight() + 1;
        m_probeEnd.reset();
        m_firstRepeat = TcpOptionTS::NowToTsValue();
        m_window.Reduce();
    }
    return m_board.CountLost() > before;
}

void
LinuxTcpSocket::PaceRecovery(uint32_t delivered, bool progressing)
{
    if (delivered == 0)
    {
        return;
    }
    m_recoveryDelivered += delivered;
    const uint32_t inFlight = m_board.CountInFlight();
    const uint64_t goal = m_window.GetThreshold();
    uint32_t allowed = 0;
    if (inFlight > goal)
    {
        // Spreads the reduction over a round trip.
        const uint32_t earned = (m_recoveryDelivered * goal + m_recoveryFrom - 1) / m_recoveryFrom;
        allowed = SafeSubtraction(earned, m_recoverySent);
    }
    else
    {
        const uint32_t owed = SafeSubtraction(m_recoveryDelivered, m_recoverySent);
        allowed = std::min<uint32_t>(goal - inFlight, std::max(owed, delivered) + progressing);
    }
    m_recoveryWindow = inFlight + std::max<uint32_t>(allowed, m_recoverySent == 0);
}

uint32_t
LinuxTcpSocket::CountRoom() const
{
    return SafeSubtraction(m_phase == Phase::RECOVERY ? m_recoveryWindow : m_window.Get(),
                           m_board.CountInFlight());
}

void
LinuxTcpSocket::Transmit()
{
    if (!m_endPoint && !m_endPoint6)
    {
        return;
    }
    while (m_board.CountLost() > 0 && CountRoom() > 0)
    {
        const TcpScoreboard::Segment& segment = m_board.GetFirstLost();
        if (segment.begin == m_txBuffer->HeadSequence() && m_alarm != Alarm::REORDER)
        {
            RestartTimer();
        }
        Repeat(segment);
    }
    SendPendingData(m_connected);
}

void
LinuxTcpSocket::Repeat(TcpScoreboard::Segment segment)
{
    SendDataPacket(segment.begin, segment.end - segment.begin, true);
}

void
LinuxTcpSocket::Probe()
{
    const SequenceNumber32 next = m_tcb->m_highTxMark;
    const uint32_t fresh = std::min(GetSegSize(), m_txBuffer->SizeFromSequence(next));
    const bool hasFresh = fresh > 0 && UnAckDataCount() + fresh <= m_rWnd;
    m_probeEnd = hasFresh ? next + fresh : next;
    RestartTimer();
    if (hasFresh)
    {
        m_tcb->m_nextTxSequence = next + SendDataPacket(next, fresh, true);
    }
    else
    {
        m_firstRepeat = TcpOptionTS::NowToTsValue();
        Repeat(m_board.GetLast());
    }
}

void
LinuxTcpSocket::TimeOut()
{
    if (m_dataRetrCount == 0)
    {
        const Ptr<Socket> alive = this; // the stack's reference goes with the end point
        NotifyErrorClose();
        DeallocateEndPoint();
        return;
    }
    --m_dataRetrCount;
    if (m_phase == Phase::OPEN)
    {
        m_firstRepeat = TcpOptionTS::NowToTsValue();
        m_doubtsTimeout = true;
    }
    if (m_phase == Phase::OPEN || (m_phase == Phase::TIMEOUT && m_backoffs == 0))
    {
        m_window.Reduce();
    }
    m_window.Collapse();
    m_phase = Phase::TIMEOUT;
    m_recover = m_tcb->m_highTxMark;
    m_probeEnd.reset();
    m_backoffs += m_backoffs < 10;
    m_board.MarkAllLost();
    Transmit();
}

void
LinuxTcpSocket::RestartTimer()
{
    if (m_board.IsEmpty())
    {
        m_alarm = Alarm::PROBE;
        return;
    }
    const Time rto = std::min(GetRto() * (1 << m_backoffs), Seconds(120));
    if (m_phase != Phase::OPEN || m_probeEnd || m_board.CountSacked() > 0)
    {
        SetAlarm(Alarm::TIMEOUT, Simulator::Now() + rto);
        return;
    }
    // The acknowledgement of a lone segment may be delayed.
    const Time slack = m_board.CountInFlight() == 1 ? m_minRto : MilliSeconds(2);
    SetAlarm(Alarm::PROBE, Simulator::Now() + std::min(rto, m_rtt->GetEstimate() * 2 + slack));
}

void
LinuxTcpSocket::SetAlarm(Alarm alarm, const Time& at)
{
    m_alarm = alarm;
    m_alarmAt = at;
    // An event that comes too soon sets the next, which is cheaper than moving it every time.
    if (m_retxEvent.IsExpired() || TimeStep(m_retxEvent.GetTs()) > at)
    {
        m_retxEvent.Cancel();
        m_retxEvent =
            Simulator::Schedule(at - Simulator::Now(), &LinuxTcpSocket::ReTxTimeout, this);
    }
}

} // namespace ns3::overlay
