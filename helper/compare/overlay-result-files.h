// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RESULT_FILES_H
#define OVERLAY_RESULT_FILES_H

#include "overlay-experiment.h"
#include "overlay-text-table.h"

namespace ns3::overlay
{

Table SummaryTable(const std::vector<Report>& reports);
Table OverlaysTable(const std::vector<Report>& reports);
/** A row for each overlay and interval between samples. An operation counts where it began. */
Table TimeSeriesTable(const std::vector<Report>& reports);
/** Every percentile, from 0 to 100, of what the live peers of each overlay carry. */
Table LoadTable(const std::vector<Report>& reports);
Table UpkeepTable(const std::vector<Report>& reports);
Table LatencyTable(const std::vector<Report>& reports);

void WriteOperations(std::ostream& os, const std::vector<Report>& reports);

/** A row for each record that a query returned. */
void WriteAnswers(std::ostream& os, const std::vector<Report>& reports);

} // namespace ns3::overlay

#endif // OVERLAY_RESULT_FILES_H
