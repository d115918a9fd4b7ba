// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_DIRECTORY_H
#define OVERLAY_DIRECTORY_H

#include "overlay-message.h"

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

class Peer;

/** A peer's word on itself. */
struct Hello
{
    Link self;
    /** What the sender holds of the receiver, which answers if that is old. */
    uint64_t yourVersion{0};
    bool near{false}; //!< the sender takes the receiver for a neighbour
    bool reply{false};
    bool farewell{false}; //!< the sender is about to stop
    std::vector<Link> neighbours;

    OVERLAY_MESSAGE(HELLO, self, yourVersion, near, reply, farewell, neighbours)
};

/** One peer's word on another. */
struct Introduction
{
    Link link;

    OVERLAY_MESSAGE(INTRODUCTION, link)
};

/** Spreads this peer's claim, and passes the claims of others to the parts that need them. */
class Directory
{
  public:
    enum Source
    {
        FIRST_HAND,
        INTRODUCED,
        GOSSIP
    };

    explicit Directory(Peer& peer)
        : m_peer(peer)
    {
    }

    void Learn(const Link& link, Source source);
    void Learn(const std::vector<Link>& gossip);
    void Greet(const Link& link);
    /** Asks a peer for its neighbours. */
    void Ask(PeerId peer);
    /** Greets all neighbours and direct links, once for all changes of one instant. */
    void Announce();
    /** Does so now, before the router forgets its links. */
    void AnnounceNow();

    void Receive(PeerId from, const Hello& hello);
    void Receive(PeerId from, const Introduction& introduction);

  private:
    struct Version
    {
        PeerId peer;
        uint64_t version;
    };

    void NoteVersion(const Link& link);
    void SendHello(PeerId to, uint64_t yourVersion, bool near, bool reply);

    Peer& m_peer;
    std::vector<Version> m_recent; //!< keeps late news from reviving a link that was dropped
    bool m_announceDue{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_DIRECTORY_H
