// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_VERSION_H
#define OVERLAY_VERSION_H

#include "ns3/overlay-error.h"
#include "ns3/overlay-link.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * The version of the claims in a converged overlay. A Link of version 0 is older than any claim.
 */
constexpr uint64_t FIRST_VERSION = 1;

/**
 * \ingroup overlay-toolkit
 * How many versions lie between those of two consecutive simulator time steps.
 */
constexpr uint64_t VERSIONS_PER_STEP = 256;

/**
 * \ingroup overlay-toolkit
 * Gives the version for a claim that gains records.
 *
 * Such a claim is stamped with the logical time (see Clock), while any other change only adds one
 * to Link::version. Successive owners of a record therefore have rising versions, and a peer that
 * was wrongly taken for dead cannot win its range back by repeating its old claim.
 *
 * \param time the logical time at which the records are gained
 * \return a version above those of all earlier times
 * \throws Error if the time is too late for 64 bits: after 833 days, in steps of a nanosecond
 */
inline uint64_t
VersionOfTime(const Time& time)
{
    constexpr int64_t LAST_STEP = int64_t{833} * 24 * 3600 * 1000000000;
    Require(time.GetTimeStep() <= LAST_STEP,
            "a simulation of overlays can last at most 833 days, if time steps are nanoseconds");
    return (time.GetTimeStep() + 1) * VERSIONS_PER_STEP;
}

/**
 * \ingroup overlay-toolkit
 * Tells roughly at what logical time a claim last gained records.
 * \param version the claim's version
 * \return the time step after the one that was given to VersionOfTime(), or 0 for a version from
 *     the install
 */
inline Time
TimeOfVersion(uint64_t version)
{
    return TimeStep(version / VERSIONS_PER_STEP);
}

/**
 * \ingroup overlay-toolkit
 * Settles a conflict between two claims. The higher version wins, and between equal versions the
 * higher address.
 * \param newer the claim that may win
 * \param older the claim that may lose
 * \return whether their ranges overlap and the first one wins
 */
inline bool
Supersedes(const Link& newer, const Link& older)
{
    return std::tie(newer.version, newer.peer) > std::tie(older.version, older.peer) &&
           newer.range.Overlaps(older.range);
}

/**
 * \ingroup overlay-toolkit
 * Cuts a range in two.
 * \param range the range
 * \param side which part is wanted
 * \param cut a point within the range, at which the right part begins
 * \return that part
 */
inline Interval
PartBeyond(const Interval& range, Side side, const Record& cut)
{
    return side == LEFT ? Interval{range.begin, cut} : Interval{cut, range.end};
}

} // namespace ns3::overlay

#endif // OVERLAY_VERSION_H
