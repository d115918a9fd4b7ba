// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_NEIGHBOURHOOD_H
#define OVERLAY_NEIGHBOURHOOD_H

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * The nearest peers in key order, as claims that do not overlap: the newer of two claims wins.
 */
class Neighbourhood
{
  public:
    /** One neighbour. */
    struct Entry
    {
        Link link;                     //!< its claim, less what newer claims cover
        Time silentSince{Time::Max()}; //!< when it first failed to answer
        Time changed{};                //!< when the claim was last learnt or trimmed
        bool trimmed{false};           //!< the range is less than the peer claimed

        /** \return whether it has failed to answer, and has not been heard since */
        bool IsSuspected() const
        {
            return silentSince != Time::Max();
        }
    };

    /** \param width how many peers to keep on each side, beside those that are suspected */
    void SetWidth(size_t width)
    {
        m_width = width;
    }

    /** \param range this peer's. An empty one keeps the last centre. */
    void SetOwnRange(const Interval& range);

    /** Forgets all neighbours. */
    void Clear()
    {
        m_entries.clear();
    }

    /**
     * Takes in a claim, if it is near enough and new.
     * \param link the claim
     * \param now the time on this peer's clock
     * \param firstHand whether it comes from its peer, which lets a trimmed claim be whole again
     * \return whether anything changed
     */
    bool Learn(const Link& link, const Time& now, bool firstHand = false);
    /**
     * \param peer has failed to answer, and is suspected from now on
     * \param now the time on this peer's clock
     */
    void OnSilent(PeerId peer, const Time& now);
    /** \param now from when the silence of all suspects is to count */
    void RenewSuspicions(const Time& now);
    /** \param peer has been heard, and is not suspected any more */
    void OnHeard(PeerId peer);

    /**
     * \param peer any
     * \return its entry, or null
     */
    const Entry* Find(PeerId peer) const;
    /**
     * \param record any
     * \return the entry of its owner, or null
     */
    const Entry* FindOwner(const Record& record) const;
    /**
     * \param peer any
     * \return whether it is a neighbour that is suspected
     */
    bool IsSuspected(PeerId peer) const;
    /**
     * \param side of this peer
     * \return the entry whose range touches this peer's there, or null
     */
    const Entry* Adjacent(Side side) const;
    /**
     * \param side of this peer
     * \return the claim that touches this peer's there, unless its peer is suspected
     */
    std::optional<Link> LiveAdjacent(Side side) const;
    /**
     * \param side of this peer
     * \return the entries there, nearest first
     */
    std::vector<Entry> OnSide(Side side) const;
    /**
     * \param count at most so many
     * \param liveOnly whether to pass over those that are suspected
     * \param since leaves out those that have not changed since then
     * \return claims, nearest first, taking right and left in turn
     */
    std::vector<Link> Nearest(size_t count, bool liveOnly, const Time& since = Time(0)) const;

    /** \return all entries, in key order */
    const std::vector<Entry>& GetEntries() const
    {
        return m_entries;
    }

    /** \return all claims, nearest first */
    std::vector<Link> GetLinks() const
    {
        return Nearest(SIZE_MAX, false);
    }

    /**
     * \param record any
     * \return the stretch between this peer and its nearest neighbour, which has no known owner, if
     * the record lies there; or else an empty one
     */
    Interval FindHole(const Record& record) const;
    /**
     * \param self this peer's claim, which counts among the others
     * \param record any
     * \param count at most so many on each side of the record
     * \param usable tests the neighbours that are not suspected
     * \return the claims round the record, nearest first, taking right and left in turn
     */
    std::vector<Link> Surround(const Link& self,
                               const Record& record,
                               size_t count,
                               const std::function<bool(PeerId)>& usable = {}) const;
    /** \return whether there is a hole among the claims, or room for more on a side */
    bool IsIncomplete() const;
    /** \return whether these claims and this peer's cover the whole key space */
    bool IsWholeOverlay() const;

  private:
    /** The index of the first entry on the right. */
    size_t Centre() const;
    /** Whether a range lies beyond all entries of a side that has no room for more. */
    bool IsTooFar(const Interval& range) const;
    void Trim();

    std::vector<Entry> m_entries; //!< in key order
    Interval m_centre;
    bool m_owned{false};
    uint32_t m_width{1};
};

/**
 * \ingroup overlay-parts
 * Where Neighbourhood::Nearest leads in a converged overlay.
 * \param index a peer's, in key order
 * \param others how many of its nearest peers are wanted
 * \param size the overlay's
 * \return the first index of a run that holds them and the peer, and one past its last
 */
inline std::pair<uint32_t, uint32_t>
RunAround(uint32_t index, uint32_t others, uint32_t size)
{
    const uint32_t first =
        std::min(index - std::min(index, others / 2), size - std::min(size, others + 1));
    return {first, std::min(size, first + others + 1)};
}

} // namespace ns3::overlay

#endif // OVERLAY_NEIGHBOURHOOD_H
