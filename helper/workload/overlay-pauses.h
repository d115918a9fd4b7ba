// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PAUSES_H
#define OVERLAY_PAUSES_H

#include "ns3/overlay-population.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-helpers
 * Makes each peer of a population stand still now and then, joiners too. The time between two of a
 * peer's pauses is uniform, from half to one and a half times its mean. Equal streams give equal
 * pauses, whatever the overlay is.
 * \param population the peers, which must outlive the run
 * \param every the mean time from the beginning of one of a peer's pauses to that of the next
 * \param length that of each pause
 * \param duration how long from now the last pause ends, at the latest
 * \param stream the random stream to use
 * \throws Error unless the length is above 0 and below `every`
 */
void SchedulePauses(OverlayPopulation& population,
                    const Time& every,
                    const Time& length,
                    const Time& duration,
                    int64_t stream);

} // namespace ns3::overlay

#endif // OVERLAY_PAUSES_H
