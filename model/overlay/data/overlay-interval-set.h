// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_INTERVAL_SET_H
#define OVERLAY_INTERVAL_SET_H

#include "ns3/overlay-types.h"

#include <boost/icl/interval_set.hpp>
#include <boost/icl/right_open_interval.hpp>

namespace ns3::overlay
{

/** A union of intervals. */
class IntervalSet
{
  public:
    IntervalSet() = default;

    explicit IntervalSet(const Interval& interval)
    {
        Add(interval);
    }

    void Add(const Interval& interval)
    {
        m_set.add(Span(interval.begin, interval.end));
    }

    void Remove(const Interval& interval)
    {
        m_set.subtract(Span(interval.begin, interval.end));
    }

    bool IsEmpty() const
    {
        return m_set.empty();
    }

    /** The parts that lie within an interval, in order. */
    std::vector<Interval> Within(const Interval& interval = EVERYTHING) const
    {
        std::vector<Interval> parts;
        if (!interval.IsEmpty())
        {
            for (auto [it, end] = m_set.equal_range(Span(interval.begin, interval.end)); it != end;
                 ++it)
            {
                parts.push_back(interval.Intersect({it->lower(), it->upper()}));
            }
        }
        return parts;
    }

  private:
    using Span = boost::icl::right_open_interval<Record>;
    boost::icl::interval_set<Record, std::less, Span> m_set;
};

/** The shortest interval that covers some others. */
inline Interval
HullOf(const std::vector<Interval>& parts)
{
    Interval hull;
    for (const Interval& part : parts)
    {
        hull = hull.IsEmpty()
                   ? part
                   : Interval{std::min(hull.begin, part.begin), std::max(hull.end, part.end)};
    }
    return hull;
}

} // namespace ns3::overlay

#endif // OVERLAY_INTERVAL_SET_H
