// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NEIGHBOURHOOD_H
#define OVERLAY_NEIGHBOURHOOD_H

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

/** The nearest peers in key order, as claims that do not overlap: the newer of two claims wins. */
class Neighbourhood
{
  public:
    struct Entry
    {
        Link link;
        Time silentSince{Time::Max()};
        bool trimmed{false}; //!< the range is less than the peer claimed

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

    size_t GetWidth() const
    {
        return m_width;
    }

    /** Centres on this peer's range. An empty one keeps the last centre. */
    void SetOwnRange(const Interval& range);

    void Clear()
    {
        m_entries.clear();
    }

    /**
     * \param firstHand lets a claim that was cut be whole again
     * \return whether anything changed
     */
    bool Learn(const Link& link, bool firstHand = false);
    void OnSilent(PeerId peer);
    void OnHeard(PeerId peer);

    const Entry* Find(PeerId peer) const;
    const Entry* FindOwner(const Record& record) const;
    bool IsSuspected(PeerId peer) const;
    /** The entry whose range touches this peer's. */
    const Entry* Adjacent(Side side) const;
    std::optional<Link> LiveAdjacent(Side side) const;
    /** One side's entries, nearest first. */
    std::vector<Entry> OnSide(Side side) const;
    /** Up to so many peers, nearest first, taking right and left in turn. */
    std::vector<Link> Nearest(size_t count, bool liveOnly) const;

    const std::vector<Entry>& GetEntries() const
    {
        return m_entries;
    }

    std::vector<Link> GetLinks() const
    {
        return Nearest(SIZE_MAX, false);
    }

    /** Whether a record lies between this peer and a known one, with no owner that is known. */
    bool IsInHole(const Record& record) const;
    /** Whether these claims and this peer's cover the whole key space. */
    bool IsWholeOverlay() const;

  private:
    /** The index of the first entry on the right. */
    size_t Centre() const;
    void Trim();

    std::vector<Entry> m_entries; //!< in key order
    Interval m_centre;
    bool m_owned{false};
    size_t m_width{1};
};

} // namespace ns3::overlay

#endif // OVERLAY_NEIGHBOURHOOD_H
