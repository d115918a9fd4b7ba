// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_OUTAGES_H
#define OVERLAY_OUTAGES_H

#include "overlay-link-events.h"

#include <set>

namespace ns3::overlay
{

/** A stretch of time in which two hosts cannot reach each other. */
struct Outage
{
    Time begin;
    Time end;
};

/** For how long the failures of links, and partitions, keep hosts apart. */
class Outages
{
  public:
    /** \param sites the names of the routers that have hosts */
    Outages(const Topology& topology,
            const std::set<std::string>& sites,
            std::vector<LinkEvent> events);

    /** Whether some hosts are still apart after the last event. */
    bool LeavesCut() const
    {
        return m_leavesCut;
    }

    /**
     * The longest time for which any two hosts are apart, and then reach each other again.
     * \param partitions each is taken to part every two hosts
     * \param respite outages count as one unless they are at least so far apart
     */
    Time FindLongest(const std::vector<Outage>& partitions, const Time& respite) const;

  private:
    /**
     * The periods in which a site is outside the largest piece of the graph, each with a router
     * that stands for its own piece. Two sites are apart in the periods in which they differ.
     */
    using History = std::vector<std::pair<uint32_t, uint32_t>>;

    std::vector<Outage> m_periods;    //!< from each time at which links change to the next
    std::vector<History> m_histories; //!< all different
    bool m_leavesCut{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_OUTAGES_H
