// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RUN_INFO_H
#define OVERLAY_RUN_INFO_H

#include "overlay-experiment.h"

namespace ns3::overlay
{

/** Writes run.json: versions, parameters, and the figures that differ between identical runs. */
void WriteRunInfo(std::ostream& os, const Scenario& scenario, const std::vector<Report>& reports);

} // namespace ns3::overlay

#endif // OVERLAY_RUN_INFO_H
