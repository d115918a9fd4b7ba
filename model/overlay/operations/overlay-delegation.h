// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_DELEGATION_H
#define OVERLAY_DELEGATION_H

#include "overlay-core.h"

#include <map>

namespace ns3::overlay
{

/** An operation that a client asks a member to carry out. */
struct Errand
{
    static constexpr MessageType TYPE = MessageType::ERRAND;

    uint32_t sequence{0};
    RequestKind kind{RequestKind::READ};
    Bytes body;
    Result asked;

    template <class Codec>
    void Fields(Codec& codec)
    {
        codec.Compactly(sequence,
                        kind,
                        body,
                        asked.operation,
                        asked.consistency,
                        asked.interval,
                        asked.parts,
                        asked.stamp,
                        asked.changes);
    }
};

/**
 * A member's answer to an Errand. The fields are those of its Result. A long one goes as several,
 * each with the records of one part of the key space.
 */
struct Outcome
{
    static constexpr MessageType TYPE = MessageType::OUTCOME;

    uint32_t sequence{0};
    Status status{Status::FAILED};
    std::vector<Record> records{};
    std::vector<std::string> values{};
    std::vector<Interval> missing{};
    std::string reason{};
    uint32_t hops{0};
    bool gone{false}; //!< the sender is no member any more
    std::vector<OperationId> versions{};
    std::vector<uint32_t> sizes{};
    Interval part{EVERYTHING};
    bool confirmed{true};
    Time clock{}; //!< after a write, the member's logical time

    template <class Codec>
    void Fields(Codec& codec)
    {
        FindingsField<Outcome> findings{*this};
        // One byte holds the two flags, and says whether a part and a time follow.
        uint8_t flags = (gone ? 1 : 0) | (part != EVERYTHING ? 2 : 0) | (confirmed ? 0 : 4) |
                        (clock.IsZero() ? 0 : 8);
        codec.Compactly(sequence, status, findings, missing, reason, hops, flags);
        if (flags & 2)
        {
            codec.Compactly(part);
        }
        if (flags & 8)
        {
            codec.Compactly(clock);
        }
        if constexpr (Codec::READS)
        {
            gone = flags & 1;
            confirmed = !(flags & 4);
        }
    }
};

/**
 * Stands between a peer's runtime and its core, and lets a client's operations be carried out by a
 * member. A client owns nothing and is in nobody's links. It only ever hears from a member that it
 * has just written to, so it works from behind a firewall.
 */
class Delegation : public Runtime::Receiver
{
  public:
    /** \param members those that a client may turn to; the list may change */
    Delegation(Runtime& runtime, const std::vector<Ipv4Address>& members)
        : m_runtime(runtime),
          m_members(members)
    {
    }

    /**
     * Begins a life of the peer.
     * \param core null in a client
     */
    void Start(Core* core);

    /** In a client, does what Core::Request does in a member. */
    void Request(Result result, RequestKind kind, Bytes body, Completion done);

  private:
    struct Pending
    {
        OperationPtr operation;
        Errand errand;
        uint32_t membersLost{0};
        std::optional<Time> firstSent{}; //!< to the present member
        EventId timer{};
        IntervalSet unheard{EVERYTHING}; //!< the parts of the outcome that have yet to come
    };

    bool OnMessage(PeerId from, MessageType type, Decoder& decoder) override;
    bool OnUndelivered(PeerId to, MessageType type, Decoder& decoder, bool early) override;
    std::optional<QueuedRequest> AsRequest(PeerId from,
                                           MessageType type,
                                           Decoder decoder) const override;
    void OnRefused(PeerId by, uint64_t number) override;
    void OnUnreachable(PeerId peer) override;
    void OnStop(const std::string& reason) override;
    void ListMemory(WorkingSet& set) const override;

    /** In a member, carries out a client's operation. */
    void Serve(PeerId client, Errand errand);
    /** \param divisible false if the records stand for others, as those of a sum do */
    void SendOutcome(PeerId client, uint32_t sequence, const Result& found, bool divisible);
    void Receive(PeerId from, Outcome outcome);
    /** Asks again for what is missing of a write, with a later stamp. See Client::Restamp. */
    void Restamp(uint32_t sequence);
    /** Sends an operation to the member, again and again until it has ended. */
    void Ask(uint32_t sequence);
    void AskAfter(const Time& delay, uint32_t sequence);
    /** Turns to another member, with all operations that are under way. */
    void ReplaceMember();

    Runtime& m_runtime;
    const std::vector<Ipv4Address>& m_members;
    Core* m_core{nullptr};
    std::vector<OperationId> m_serving;
    std::map<uint32_t, Pending> m_pending;
    PeerId m_member{NO_PEER};
    uint32_t m_turn{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_DELEGATION_H
