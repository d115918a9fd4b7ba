// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_CONFORMANCE_H
#define OVERLAY_CONFORMANCE_H

#include "ns3/object-factory.h"

#include <string>

namespace ns3::overlay
{

// The suite that every overlay must pass. Each function runs one seed in a simulation of its own,
// which always replays exactly, and returns the first fault or "". The factory makes the overlay's
// application, as Catalog::CreateFactory does.

/** Random reads and writes on a converged overlay, one by one, compared with a std::set. */
std::string RunDataTrial(const ObjectFactory& overlay, uint32_t peers, uint64_t seed);

/**
 * A random history of joins, leaves, crashes, partitions, delays and data operations. Every answer
 * is checked against the oracle, and after each of three rounds the overlay must come to rest with
 * all its invariants. One seed in ten runs over TCP with loss.
 *
 * \param severed set to whether the trial ended early, because crashes cut the link graph in two
 */
std::string RunFaultTrial(const ObjectFactory& overlay, uint64_t seed, bool* severed = nullptr);

} // namespace ns3::overlay

#endif // OVERLAY_CONFORMANCE_H
