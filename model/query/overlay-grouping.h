// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_GROUPING_H
#define OVERLAY_GROUPING_H

#include "ns3/overlay-query.h"

namespace ns3::overlay
{

/** For each index of a table, its attributes. Those of a group lie on a Hilbert curve. */
using Grouping = std::vector<std::vector<size_t>>;

/** Reads "cpu,memory+disk", which is two indexes. \throws Error if a name is unknown */
Grouping ParseGrouping(const std::string& text, const Schema& schema);

/** The inverse of ParseGrouping. */
std::string DescribeGrouping(const Grouping& grouping, const Schema& schema);

/**
 * Gives an attribute an index of its own if a quarter of the queries test it. Rarer ones go into
 * groups of up to four, with those that they are tested with. Untested ones get no index.
 */
Grouping DeriveGrouping(const std::vector<Query>& queries);

} // namespace ns3::overlay

#endif // OVERLAY_GROUPING_H
