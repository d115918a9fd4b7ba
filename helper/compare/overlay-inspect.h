// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_INSPECT_H
#define OVERLAY_INSPECT_H

#include <iosfwd>

namespace ns3::overlay
{

struct Scenario;

/** Gives the readers of the topology and of churn the flags that hold for all input files. */
void ShareFileHints(Scenario& scenario);

/**
 * Reads the files that the flags name, and prints what each is read as.
 * \throws Error
 */
void InspectFiles(const Scenario& scenario, std::ostream& os);

} // namespace ns3::overlay

#endif // OVERLAY_INSPECT_H
