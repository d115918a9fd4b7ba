// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_JOBS_H
#define OVERLAY_JOBS_H

#include "overlay-experiment.h"

namespace ns3::overlay
{

/**
 * Runs all overlays of a scenario. ns-3 has one simulator in a process, so each gets a child
 * process if several are to run at once.
 */
std::vector<Report> RunExperiments(const Scenario& scenario, const Launch& launch, uint32_t jobs);

} // namespace ns3::overlay

#endif // OVERLAY_JOBS_H
