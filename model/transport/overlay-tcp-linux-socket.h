// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TCP_LINUX_SOCKET_H
#define OVERLAY_TCP_LINUX_SOCKET_H

#include "overlay-tcp-scoreboard.h"
#include "overlay-tcp-window.h"

#include "ns3/socket-factory.h"
#include "ns3/tcp-socket-base.h"

namespace ns3::overlay
{

/**
 * An ns-3 TCP socket that decides as Linux does when to send a segment, and when to send it again.
 * Its states, buffers and headers remain ns-3's. Its congestion control and loss recovery are
 * bypassed, since they lack RACK and tail loss probes, and differ between its versions.
 */
class LinuxTcpSocket : public TcpSocketBase
{
  public:
    /**
     * After so many repeats of a SYN, the wait for the next does not double yet. This is Linux's
     * tcp_syn_linear_timeouts, with which SYNs follow the first after 1, 2, 3, 4, 5, 7 and 11 s.
     */
    static constexpr uint8_t LINEAR_SYN_TIMEOUTS = 4;

  private:
    enum class Phase : uint8_t
    {
        OPEN,
        RECOVERY, //!< after a loss that acknowledgements have shown
        TIMEOUT,  //!< after one that only the timer has
    };

    /** What the one timer is waiting to do. */
    enum class Alarm : uint8_t
    {
        REORDER, //!< give up on segments that have been overtaken
        PROBE,   //!< send a segment whose answer will show whether the last ones were lost
        TIMEOUT,
    };

    Ptr<TcpSocketBase> Fork() override;
    uint32_t AvailableWindow() const override;
    uint32_t SendDataPacket(SequenceNumber32 seq, uint32_t maxSize, bool withAck) override;
    void SendEmptyPacket(uint8_t flags) override;
    void ReceivedAck(Ptr<Packet> packet, const TcpHeader& header) override;
    void ReceivedData(Ptr<Packet> packet, const TcpHeader& header) override;
    void EstimateRtt(const TcpHeader& header) override;
    void UpdateRttHistory(const SequenceNumber32& seq, uint32_t size, bool repeated) override;
    void ReTxTimeout() override;

    bool IsOpening() const;
    void Measure(const TcpHeader& header, const TcpScoreboard::News& news);
    Time GetRto() const;
    /** Whether an acknowledgement answers a segment from before the first retransmission. */
    bool AnswersOriginal(const TcpHeader& header) const;
    /** Leaves a phase of repair, or concludes a probe, if this acknowledgement allows it. */
    void Conclude(const TcpHeader& header, const TcpScoreboard::News& news);
    /** Ends a phase of repair that has turned out to be needless. */
    void Undo();
    /**
     * Looks for losses, and begins recovery if there are any.
     * \return whether it found new ones
     */
    bool DetectLosses();
    /** Sets how many segments may be in flight during recovery (RFC 6937). */
    void PaceRecovery(uint32_t delivered, bool progressing);
    uint32_t CountRoom() const;
    /** Sends lost segments and then new ones, as far as the window allows. */
    void Transmit();
    void Repeat(TcpScoreboard::Segment segment);
    void Probe();
    void TimeOut();
    void RestartTimer();
    void SetAlarm(Alarm alarm, const Time& at);

    CubicWindow m_window;
    TcpScoreboard m_board;
    Phase m_phase{Phase::OPEN};
    Alarm m_alarm{Alarm::TIMEOUT};
    Time m_alarmAt;
    uint8_t m_backoffs{0};
    uint8_t m_linearSyns{0};     //!< repeats that have not doubled the wait
    bool m_doubtsTimeout{false}; //!< until the first delivery after one

    Time m_margin;      //!< of the timeout over the round trip
    Time m_roundMargin; //!< the most that the samples of this round have called for
    Time m_roundStart;

    std::optional<SequenceNumber32> m_probeEnd; //!< of a probe that has no answer yet
    std::optional<uint32_t> m_firstRepeat;      //!< the timestamp of a repair that may be needless

    uint32_t m_recoveryFrom{0}; //!< the window before the loss
    uint32_t m_recoveryWindow{0};
    uint32_t m_recoveryDelivered{0};
    uint32_t m_recoverySent{0};

    Time m_lastReceived;
    uint8_t m_quickAcks{0}; //!< how many more full segments are acknowledged at once
};

/** Makes LinuxTcpSockets on the node that it is aggregated to, which must have TCP. */
class LinuxTcpFactory : public SocketFactory
{
  public:
    static TypeId GetTypeId();

    Ptr<Socket> CreateSocket() override;
};

} // namespace ns3::overlay

#endif // OVERLAY_TCP_LINUX_SOCKET_H
