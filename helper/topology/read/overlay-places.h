// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PLACES_H
#define OVERLAY_PLACES_H

#include "ns3/overlay-topology.h"

#include <array>

namespace ns3::overlay
{

/** A direction from the centre of the earth, so that averages hold across the date line. */
using Place = std::array<double, 3>;
using Places = std::vector<std::optional<Place>>;

/** \return nothing if the angles are beyond those of degrees */
std::optional<Place> ToPlace(double latitude, double longitude);

/** The longitude and the latitude. */
std::pair<double, double> ToDegrees(const Place& place);

/** Along a great circle. */
double Kilometres(const Place& p, const Place& q);

/**
 * Puts nodes without a place amid their neighbours, in waves from those with one.
 * \return how many
 */
size_t PlaceAmidNeighbours(Places& places, const std::vector<Topology::Link>& links);

/** Gives sites that have their places the delays of the topology "world", beside which it is. */
void SetDelaysByDistance(Topology& topology);

} // namespace ns3::overlay

#endif // OVERLAY_PLACES_H
