// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SEVERANCE_H
#define OVERLAY_SEVERANCE_H

#include "ns3/overlay-peer-id.h"
#include "ns3/overlay-types.h"

#include <map>
#include <set>
#include <unordered_map>

namespace ns3::overlay
{

/**
 * Says whether crashes can have left peers without a link to the others, which no protocol can
 * mend. It goes by who has crashed and who has moved, and never by the peers' own tables: a fault
 * that empties those must not pass for bad luck.
 */
class Severance
{
  public:
    void OnRangeChange(PeerId peer, const Interval& before, const Interval& after);

    /** \param range what the peer owned */
    void OnCrash(const Interval& range);

    /** A peer starts from its disk. While it was down, all that it knew may have gone. */
    void OnRecover(PeerId peer)
    {
        m_heirs[peer] = peer;
    }

    /** Whether two adjacent peers have ever been dead at once. Links always reach across one. */
    bool MayBeCut() const
    {
        return m_mayBeCut;
    }

    /** Whether a peer has lost its place, and so has the one that took over, which it links to. */
    bool MayBeStranded(PeerId peer) const;

  private:
    std::map<Record, PeerId> m_gains; //!< who was the last to gain records, by where they begin
    std::unordered_map<PeerId, PeerId> m_heirs; //!< who took the range of each peer without a place
    std::set<Record> m_holeBegins; //!< of the ranges of crashed peers, until they have new owners
    std::set<Record> m_holeEnds;
    bool m_mayBeCut{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_SEVERANCE_H
