// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_RUNTIME_H
#define OVERLAY_RUNTIME_H

#include "ns3/ipv4-address.h"
#include "ns3/overlay-clock.h"
#include "ns3/overlay-events.h"
#include "ns3/overlay-liveness.h"
#include "ns3/overlay-message.h"
#include "ns3/overlay-meter.h"
#include "ns3/overlay-process.h"
#include "ns3/overlay-transport.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

namespace ns3::overlay
{

class Operations;
struct Ping;
struct Refusal;
struct Waiting;

/**
 * \ingroup overlay-parts
 * What a busy peer's queue needs to know of a read or a write.
 */
struct QueuedRequest
{
    PeerId origin;   //!< is told if it waits long, or is refused
    uint64_t number; //!< by which the origin knows it
    Time begun;      //!< in logical time, or 0 if that is not known. The oldest is served first.
};

/**
 * \ingroup overlay-parts
 * Something that happens to an operation at a peer. From these, the observer works out where its
 * time went.
 */
struct Transit
{
    /** What has happened. */
    enum Step : uint8_t
    {
        SENT,      //!< the message has been given to the transport
        CONNECTED, //!< it has made the transport begin a handshake
        HANDLED,   //!< it has arrived, and has been processed
        OVERDUE,   //!< its receiver has given no sign of life in time
        WORKED,    //!< it has waited for its records to be read or written, and is sent now
        OPENED,    //!< the handshake that it has waited for is over
        STALLED,   //!< it has arrived at a peer that is paused
        HELD,      //!< the peer puts its work on the operation off; see Runtime::BeginHold
        RESUMED,   //!< it takes that work up again
        WAITED,    //!< it says what it has been waiting for; see Runtime::NoteWait
    };

    Step step;         //!< what has happened
    OperationId cause; //!< the operation
    PeerId here;       //!< the peer at which it has happened
    PeerId other;      //!< the peer at the other end, or the one that is waited for, or NO_PEER
    MessageType type;  //!< the message's; CUSTOM from HELD on, and for CONNECTED
    Time processing;   //!< if it was handled, how long after its arrival; if worked, its wait
    Time service{};    //!< if it was handled, the part of that time that it did not queue
    uint32_t bytes{0}; //!< of the message, with its framing
    uint32_t tag{0};   //!< is the same at all steps of one message, or of one hold
    const char* note{nullptr}; //!< from HELD on, a phrase that lasts as long as the program
};

/**
 * \ingroup overlay-parts
 * The trace sources of OverlayApplication, which documents them.
 */
struct Traces
{
    TracedCallback<const Result&> begin;                                     //!< OperationBegin
    TracedCallback<const Result&> end;                                       //!< OperationEnd
    TracedCallback<OperationId, Ipv4Address, uint32_t> send;                 //!< Send
    TracedCallback<OperationId, Ipv4Address, uint32_t, MessageType> message; //!< Message
    TracedCallback<OperationId, Ipv4Address, Ipv4Address> forward;           //!< Forward
    TracedCallback<Ipv4Address> connect;                                     //!< Connect
    TracedCallback<OperationId, uint64_t> moved;                             //!< RecordsMoved
    TracedCallback<Ipv4Address> pause;                                       //!< Pause
    TracedCallback<Ipv4Address> stop;                                        //!< Stop
    TracedCallback<> malformed;                                              //!< Malformed
    TracedCallback<OperationId, Ipv4Address, MessageType> suspect;           //!< Suspect
    TracedCallback<Ipv4Address, const Interval&> evict;                      //!< Evict
    TracedCallback<const Transit&> transit;                                  //!< Transit
    TracedCallback<> leaseLost;                                              //!< LeaseLost
    TracedCallback<const Interval&, const Interval&> range;                  //!< RangeChange
    TracedCallback<Ipv4Address> unreachable;                                 //!< Unreachable
    TracedCallback<Ipv4Address> superseded;                                  //!< Superseded
    TracedCallback<Ipv4Address> recover;                                     //!< Recover
    TracedCallback<Ipv4Address> diskLost;                                    //!< DiskLost
};

/**
 * \ingroup overlay-parts
 * What all parts of a peer run on: messages, a clock, timers, random numbers and traces. It knows
 * nothing of ranges or records.
 *
 * Whatever is sent or scheduled is counted for the operation that caused it. The runtime carries
 * that cause from a message that arrives, or a timer that expires, to all that follows from it.
 */
class Runtime : public Clock, private TransportListener
{
  public:
    /** Is given the messages, with their header taken off. */
    class Receiver
    {
      public:
        virtual ~Receiver() = default;

        /**
         * A message has arrived.
         * \param from its sender
         * \param type its type
         * \param decoder reads its fields
         * \return false if it is unknown or malformed
         */
        virtual bool OnMessage(PeerId from, MessageType type, Decoder& decoder) = 0;

        /**
         * A message has not been acknowledged in time. It may have arrived all the same.
         * \param to where it was to go
         * \param type its type
         * \param decoder reads its fields
         * \param early whether its receiver is only late so far, and not yet unreachable
         * \return whether it has been dealt with. If not, an early call is followed by a final one.
         */
        virtual bool OnUndelivered(PeerId to, MessageType type, Decoder& decoder, bool early) = 0;

        /**
         * Looks at a message that is about to wait for the processor.
         * \return nothing unless it is a read or a write. Those wait behind all else.
         */
        virtual std::optional<QueuedRequest> AsRequest(PeerId /*from*/,
                                                       MessageType /*type*/,
                                                       Decoder /*decoder*/) const
        {
            return std::nullopt;
        }

        /** A busy peer has refused the request of this one that has some QueuedRequest::number. */
        virtual void OnRefused(PeerId /*by*/, uint64_t /*number*/)
        {
        }

        /** \param peer has stayed silent for its whole timeout */
        virtual void OnUnreachable(PeerId peer) = 0;

        /** \param reason why the peer is about to stop; its operations have ended */
        virtual void OnStop(const std::string& reason) = 0;

        /** Adds what most messages touch to a set. That affects speed alone. */
        virtual void ListMemory(WorkingSet& /*set*/) const
        {
        }
    };

    /** Stands between the transport and the peer, and may withhold or change messages. */
    class Interceptor
    {
      public:
        virtual ~Interceptor() = default;

        /**
         * A message has come from another peer.
         * \param runtime the peer's, through which it may send
         * \param type the message's
         * \param decoder reads its fields
         * \return whether it has been dealt with, and so is withheld from the peer
         */
        virtual bool OnReceive(Runtime& runtime, MessageType type, Decoder decoder) = 0;

        /**
         * A message is about to go to another peer.
         * \param type its type
         * \param message its bytes, with the header
         */
        virtual void OnSend(MessageType type, Bytes& message) = 0;
    };

    /** Makes an operation the cause of what happens while this object lives. */
    class CauseScope
    {
      public:
        /**
         * \param runtime the peer's
         * \param cause an operation, or MAINTENANCE
         */
        CauseScope(Runtime& runtime, OperationId cause)
            : m_runtime(runtime),
              m_outer(std::exchange(runtime.m_cause, cause))
        {
        }

        ~CauseScope()
        {
            m_runtime.m_cause = m_outer;
        }

        CauseScope(const CauseScope&) = delete;
        CauseScope& operator=(const CauseScope&) = delete;

      private:
        Runtime& m_runtime;
        OperationId m_outer;
    };

    /**
     * \param values the peer's attributes
     * \param sources its trace sources
     */
    Runtime(const Settings& values, Traces& sources);
    ~Runtime() override;

    /** \param id the peer's address, which must be set before it starts. It decides the clock. */
    void SetId(PeerId id);

    /** \return the peer's address */
    PeerId GetId() const
    {
        return m_id;
    }

    /**
     * Begins a life of the peer.
     * \param node its host
     * \param transport one that has not been opened
     * \param liveness its failure detector
     * \param receiver is given the messages
     */
    void Start(Ptr<Node> node,
               Ptr<OverlayTransport> transport,
               Ptr<OverlayLiveness> liveness,
               Receiver& receiver);

    /**
     * Ends that life at once, if it has begun.
     * \param reason for the operations that are under way
     * \param crash whether to go without a goodbye
     * \param what in a crash, whether the host goes too
     */
    void Stop(const std::string& reason, bool crash = false, Crashed what = Crashed::HOST);

    /** \param interceptor sees all messages from now on, in later lives too */
    void SetInterceptor(std::unique_ptr<Interceptor> interceptor)
    {
        m_interceptor = std::move(interceptor);
    }

    /** Stops when the present event is over. */
    void StopSoon();
    /** Lets go of the transport without a word, as the simulation is over. */
    void Dispose();

    /** \return whether the peer has started and not stopped */
    bool IsRunning() const
    {
        return m_receiver != nullptr;
    }

    /** \return whether the last stop, or the one under way, is a crash */
    bool HasCrashed() const
    {
        return m_crashed;
    }

    /** \return whether a long message is still arriving */
    bool IsReceiving() const
    {
        return m_transport->IsReceiving();
    }

    /**
     * \param to another peer
     * \return whether messages to it are still on their way
     */
    bool IsSending(PeerId to) const;

    /**
     * \param to another peer
     * \return whether messages to it have not left yet, as they wait for work on records
     */
    bool IsHoldingBack(PeerId to) const;

    /**
     * \return whether a busy peer has lately said that work for the present operation is in its
     * queue. Trying again would then only add to its load.
     */
    bool IsHeldUp() const;

    /** \return what the peer has lately spent on a message, on average */
    Time GetMessageTime() const;

    /**
     * Spends the time for reading or writing records. Messages that carry or acknowledge records
     * leave only when that is over.
     * \param records how many
     */
    void Charge(uint64_t records);

    /** \return the rate of the host's link in bit/s, or 0 if that is not known */
    uint64_t GetLinkRate() const
    {
        return m_linkRate;
    }

    /**
     * Lets the failure detector allow for a link that is slower than this host's.
     * \param peer another peer
     * \param rate that of its link in bit/s, or 0
     */
    void NoteLinkRate(PeerId peer, uint64_t rate)
    {
        if (rate > 0 && (rate < m_linkRate || m_linkRate == 0))
        {
            m_liveness->OnLinkRate(peer, rate);
        }
    }

    /** \return the failure detector, while the peer runs */
    const OverlayLiveness& GetLiveness() const
    {
        return *m_liveness;
    }

    /**
     * \param peer another peer
     * \return when it last gave a sign of life, by this peer's clock, or a negative time
     */
    Time GetLastSign(PeerId peer) const
    {
        const Time sign = m_liveness->GetLastSign(peer);
        return sign.IsPositive() ? At(sign) : sign;
    }

    /** \return how long to wait for a typical peer before trying again; at most the Timeout
     * attribute */
    Time GetTimeout() const
    {
        return m_liveness ? m_liveness->GetTimeout(NO_PEER) : settings.timeout;
    }

    /** \return how long another peer may take over three attempts at a request, if two are lost */
    Time GetRetryTime() const
    {
        return GetTimeout() * int64_t{3 * (settings.attemptTimeouts + 1)};
    }

    /** \return the operation that what happens now is counted for */
    OperationId GetCause() const
    {
        return m_cause;
    }

    /**
     * Sends a message. One to this peer itself is not counted, and arrives at once.
     * \param to its receiver
     * \param message of a type that OVERLAY_MESSAGE declares
     */
    template <class Message>
    void Send(PeerId to, const Message& message)
    {
        Transmit(to, Message::TYPE, Encode(MessageHeader{Message::TYPE, m_cause}, message));
    }

    /**
     * Runs a function later, unless the peer stops first.
     * \param delay from now, by this peer's clock
     * \param function takes no arguments
     * \return the event, for cancelling it
     */
    template <class F>
    EventId After(const Time& delay, F function)
    {
        return m_timers.After(ToSimulated(delay),
                              [this, cause = m_cause, f = std::move(function)]() mutable {
                                  const CauseScope scope(*this, cause);
                                  f();
                              });
    }

    /**
     * Tells a trace of the present operation that this peer puts its work on it off. Like the next
     * three functions, it changes nothing in what the peer does.
     * \param what a literal that says what the peer does and why, as "holds the request until ..."
     * \param awaited the peer that is to blame, if any
     * \return a tag for EndHold
     */
    uint32_t BeginHold(const char* what, PeerId awaited = NO_PEER);

    /**
     * Tells it that the work goes on.
     * \param tag from BeginHold
     * \param remark a literal that is added to the hold's description, if any
     */
    void EndHold(uint32_t tag, const char* remark = nullptr);

    /**
     * Like After, but a trace shows the delay as a hold.
     * \param delay from now
     * \param what as for BeginHold
     * \param function takes no arguments
     * \return the event, for cancelling it
     */
    template <class F>
    EventId Hold(const Time& delay, const char* what, F function)
    {
        return After(delay, [this, tag = BeginHold(what), f = std::move(function)]() mutable {
            EndHold(tag);
            f();
        });
    }

    /**
     * Describes a wait that ends now without a message, as by a timeout. It is shown only if
     * nothing else explains the time since the operation's last step at this peer.
     * \param what a literal, as "waits in vain for ..."
     */
    void NoteWait(const char* what);

    /** \return what runs the peer's timers and handlers, and can pause them */
    Process& GetProcess()
    {
        return m_timers;
    }

    /**
     * Pings a peer whose reply has stayed away, although its host may have acknowledged the
     * question. Unless its process answers, it counts as unreachable until it is heard again.
     * \param peer another peer
     */
    void Probe(PeerId peer);

    /**
     * Notes that an attempt at the present operation has vanished. The next one probes each peer
     * on its way, and goes round one that does not answer.
     */
    void Doubt();

    /** \return the peer's random stream */
    UniformRandomVariable& GetStream()
    {
        return *m_random;
    }

    /**
     * \param bound above 0
     * \return a random integer below it
     */
    uint32_t Random(uint32_t bound)
    {
        return m_random->GetInteger(0, bound - 1);
    }

    /**
     * \param delay a timer's mean
     * \return from half to one and a half times that, so that peers do not act in step
     */
    Time Jitter(const Time& delay);

    /**
     * \return a number that rises with each call, even from one life of the peer to the next. It is
     * a version of the present logical time.
     */
    uint64_t NextSerial();

    /** \param version or serial of another peer's; those made here from now on are later */
    void CatchUpWith(uint64_t version);

    /** \return the number of the peer's next request */
    uint32_t NextSequence()
    {
        return ++m_sequence;
    }

    /**
     * \return the operations that begin at this peer. They all end when it stops.
     * \internal
     */
    Operations& GetOperations();

    const Settings& settings; //!< the peer's attributes
    Traces& traces;           //!< its trace sources
    mutable Meter meter;      //!< what it has handled, in all its lives

  private:
    void OnMessage(PeerId from, const Bytes& message) override;
    void OnUnreachable(PeerId to, const Bytes& message) override;
    void OnAcknowledged(PeerId to, std::optional<Time> roundTrip) override;
    void OnResend(PeerId to, const Bytes& message) override;
    void OnBadFrame() override;
    void OnConnect(PeerId to) override;
    void OnOpened(PeerId to, const Bytes& message) override;

    void ListMemory() const;
    void Transmit(PeerId to, MessageType type, Bytes message);
    void TransmitNow(PeerId to, MessageType type, Bytes message);
    /** Looks for a sign of life after a message, sooner than the transport would give it up. */
    void Watch(PeerId to, const Time& patience, Bytes message);
    void ReportSilence(PeerId to, const Bytes& message, bool early);
    void Dispatch(PeerId from,
                  const Bytes& message,
                  const Time& processing = Time(0),
                  const Time& service = Time(0));
    void TraceTransit(Transit::Step step,
                      PeerId other,
                      const MessageHeader& header,
                      const Bytes& message,
                      const Time& processing = Time(0),
                      const Time& service = Time(0));
    void TraceNote(Transit::Step step, PeerId other, uint32_t tag, const char* note);
    void TraceSend(PeerId to, const MessageHeader& header, const Bytes& message);
    bool Deliver(PeerId from, MessageType type, Decoder& decoder);

    struct Backlog;
    Backlog& GetBacklog();
    void Enqueue(PeerId from, const Bytes& message);
    /** \return whether the message has been taken, to be sent after the work on records */
    bool HoldBack(PeerId to, MessageType type, Bytes& message);
    /** While jobs wait, tells the peers that wait for them. */
    void WatchBacklog();
    void Receive(PeerId from, const Waiting& notice);
    void Receive(PeerId from, const Refusal& refusal);

    struct Pings;
    Pings& GetPings();
    void SendPing(PeerId to);
    /** Precedes a message, if its operation or its receiver is in doubt. */
    void PingIfInDoubt(PeerId to, MessageType type, const Bytes& message);
    /** Reports a message as undelivered, unless its receiver's process is heard in time. */
    void AwaitPong(PeerId from, Bytes message, const Time& sent);
    bool OwesPong(PeerId peer, const Time& sent) const;
    bool IsMute(PeerId peer) const;
    void Receive(PeerId from, const Ping& ping);

    PeerId m_id{NO_PEER};
    uint32_t m_sequence{0};
    OperationId m_cause{MAINTENANCE};
    Receiver* m_receiver{nullptr};
    std::unique_ptr<Interceptor> m_interceptor;
    Ptr<OverlayTransport> m_transport;
    Ptr<OverlayLiveness> m_liveness;
    Ptr<UniformRandomVariable> m_random;
    uint64_t m_serial{0};
    uint64_t m_linkRate{0};
    struct Reports;
    std::unique_ptr<Reports> m_reports;       //!< made at the first need, as most peers have none
    std::unique_ptr<Operations> m_operations; //!< likewise
    std::unique_ptr<Backlog> m_backlog;       //!< likewise
    std::unique_ptr<Pings> m_pings;           //!< likewise
    Process m_timers;
    uint32_t m_node{0};
    uint16_t m_holds{0};   //!< that have begun, modulo 2^16
    uint8_t m_received{0}; //!< messages, modulo 256
    bool m_crashed{false};
};

/**
 * Begins a log line with the peer's address and the operation at hand, as in
 * "10.0.0.7 (10.0.0.2#5): ". Searching a log for the latter follows one operation from end to end.
 * \param os the stream
 * \param runtime the peer's
 * \return the stream
 */
std::ostream& operator<<(std::ostream& os, const Runtime& runtime);

} // namespace ns3::overlay

#endif // OVERLAY_RUNTIME_H
