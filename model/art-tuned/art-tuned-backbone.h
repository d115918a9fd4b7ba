// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_BACKBONE_H
#define ART_TUNED_BACKBONE_H

#include "art-tuned-messages.h"

#include "ns3/overlay-router.h"

#include <memory>

namespace ns3::overlay
{

/** One peer's links to other clusters under one plan, and their upkeep. */
class TunedBackbone
{
  public:
    struct Entry
    {
        PeerId peer{NO_PEER};
        uint32_t roundTrip{UINT32_MAX}; //!< in microseconds
        uint32_t samples{0};            //!< how many peers were measured for this link
    };

    TunedBackbone(PeerContext& peer,
                  std::shared_ptr<const TunedPlan> plan,
                  Label label,
                  std::vector<Entry> entries);

    static uint32_t ToEntryTime(const Time& roundTrip);

    const TunedPlan& GetPlan() const
    {
        return *m_plan;
    }

    Label GetLabel() const
    {
        return m_label;
    }

    std::vector<PeerId> GetPeers() const;

    /** The nearest usable peer on a shortest path to a label, or NO_PEER. */
    PeerId NextHop(Label target, const PeerFilter& usable) const;

    /** A random usable link, or NO_PEER. The route to the target starts afresh from there. */
    PeerId Detour(const PeerFilter& usable) const;

    void VisitLinks(const LinkVisitor& visit) const;
    void Forget(PeerId peer);

    /**
     * If this peer's range has moved to another label, its links lead to the wrong clusters. It
     * then copies those of an adjacent peer of the new label, or else looks each one up.
     */
    void Refit();

    /** Asks for the links that are missing. */
    void DrawMissing();

    /**
     * Pings the next link in turn. The answer names another member of that cluster, which is then
     * pinged too and replaces the link if it is nearer.
     */
    void Probe();

    /** Takes a DRAWN, LENT or PONG. \param candidates how many peers to measure for a link */
    void OnMessage(const TunedMessage& message, uint32_t candidates);

  private:
    void Draw(uint32_t index);

    /**
     * Measures the round trip to a peer for the link with an index.
     * \param rounds 2 if no connection to the peer may be open, because the first round trip would
     *     then include the handshake; only the last is measured
     */
    void Ping(PeerId peer, uint32_t index, uint32_t rounds);
    void OnPong(const TunedMessage& pong, uint32_t candidates);

    PeerContext* m_peer;
    std::shared_ptr<const TunedPlan> m_plan; //!< constant, so equal copies share their memory
    Label m_label;
    uint32_t m_nextProbe{0};
    std::vector<Entry> m_entries;
};

} // namespace ns3::overlay

#endif // ART_TUNED_BACKBONE_H
