// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RECALL_H
#define OVERLAY_RECALL_H

#include "overlay-copies.h"
#include "overlay-replicator.h"

namespace ns3::overlay
{

/** From the peer that has taken a silent owner's range, or waits to, to one that may have a copy.
 */
struct RecallQuestion
{
    Interval interval;
    uint64_t incarnation{0}; //!< the sender's
    Time sent;

    OVERLAY_MESSAGE(RECALL, interval, incarnation, sent)
};

struct RecallAnswer
{
    Interval interval;
    Time asked;                   //!< when the question was sent
    bool keeps{false};            //!< the sender has records there that the asker has yet to get
    std::vector<Keepers> keepers; //!< of the claims there that the sender has witnessed
    std::vector<PeerId> offering; //!< the peers whose copies of it have lately passed by

    OVERLAY_MESSAGE(RECALLED, interval, asked, keeps, keepers, offering)
};

/**
 * Ends the wait for a dead owner's records when no copy is known to be complete. That is safe once
 * every peer that may have a copy has sent it, has none, or has been silent for longer than any
 * outage. Those peers are the owner's holders, which its witnesses name, this peer's neighbours,
 * and all that have been seen to offer a copy. They are asked while the range still waits for its
 * takeover, so the two waits overlap. Where no witness can name the holders, the wait runs in full.
 */
class Recall : public Part
{
  public:
    Recall(Runtime& runtime,
           PeerState& state,
           const Store& store,
           Replicator& replicator,
           const Copies& copies)
        : Part(runtime, state, SERVICE),
          m_store(store),
          m_replicator(replicator),
          m_copies(copies)
    {
    }

    /** This peer has taken an interval over from a silent owner, or from NO_PEER if unknown. */
    void OnTakeOver(const Interval& interval, PeerId owner);
    /** A copy is on its way from a peer to the present owner of an interval, if that has one. */
    void OnOffer(PeerId peer, const Interval& interval);

    void Receive(PeerId from, const RecallQuestion& question);
    void Receive(PeerId from, const RecallAnswer& answer);

  private:
    struct Candidate
    {
        Time heard;        //!< the beginning of its silence, as far as this peer can tell
        Time asked{-1};    //!< when it was last sent a question
        Time answered{-1}; //!< when the latest question was sent that it has answered
        bool keeps{false};
        Interval without{}; //!< where it has said that it keeps nothing
    };

    struct Offer
    {
        PeerId peer;
        Interval interval;
        Time time;
    };

    /** Lasts while this peer has a silent neighbour, or waits for records. */
    struct Search
    {
        Time since;
        std::map<PeerId, Candidate> candidates{};
        IntervalSet unnamed{EVERYTHING}; //!< where no witness has named the holders
        std::vector<Unrestored> taken{};
        Time lastTaken{-1};
        EventId timer{};
    };

    void OnResume() override;
    void OnStop(const std::string& reason) override;
    void OnRecover(const Time& crashed) override;

    bool IsWanted() const;
    /** What lies between this peer and its live neighbours, and will come to it. */
    Interval FindHole() const;
    /** The waits that came with this peer's own takeovers. Of the others it knows too little. */
    std::vector<Unrestored> FindWaits() const;
    void NoteNeighbours();
    std::vector<PeerId> FindOffering(const Interval& interval) const;
    /** Makes candidates of the peers that this one, or another, knows of. */
    void Add(const std::vector<Keepers>& keepers, std::vector<PeerId> offering);
    /** Whether no copy of an interval can still turn up. */
    bool IsExhausted(const Interval& interval) const;

    const Store& m_store;
    Replicator& m_replicator;
    const Copies& m_copies;
    std::unique_ptr<Search> m_search;
    std::vector<Offer> m_offers;
};

} // namespace ns3::overlay

#endif // OVERLAY_RECALL_H
