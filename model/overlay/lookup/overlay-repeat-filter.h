// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REPEAT_FILTER_H
#define OVERLAY_REPEAT_FILTER_H

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-requests.h"
#include "ns3/simulator.h"

#include <set>
#include <utility>

namespace ns3::overlay
{

/**
 * Recognizes a second copy of a request.
 *
 * A message that was not acknowledged may have arrived all the same, and then the request goes on
 * from both ends. Where many packets are lost, such copies would multiply without bound.
 */
class RepeatFilter
{
  public:
    /** Notes a request for some time. \return whether it has come the same way before */
    bool IsRepeat(PeerId from, const Routed& request, const Time& memory)
    {
        if (Simulator::Now() >= m_nextTurn)
        {
            m_older = std::exchange(m_newer, {});
            m_nextTurn = Simulator::Now() + memory;
        }
        // A search enters a peer once, and comes back to it once from each dead end.
        const Visit visit{request.reply.origin,
                          request.reply.sequence,
                          request.reply.attempt,
                          request.interval.begin,
                          Has(request.deadEnds, from) ? from : NO_PEER};
        return m_older.count(visit) || !m_newer.insert(visit).second;
    }

  private:
    using Visit = std::tuple<PeerId, uint32_t, uint16_t, Record, PeerId>;

    std::set<Visit> m_newer;
    std::set<Visit> m_older;
    Time m_nextTurn;
};

} // namespace ns3::overlay

#endif // OVERLAY_REPEAT_FILTER_H
