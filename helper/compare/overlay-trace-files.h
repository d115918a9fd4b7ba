// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TRACE_FILES_H
#define OVERLAY_TRACE_FILES_H

#include "overlay-result-files.h"

namespace ns3::overlay
{

/** Writes traces.csv, or nothing if no operation was traced. */
void WriteTraceTable(std::ostream& os, const std::vector<Results>& all);

/** Likewise trace.json, which has the same steps in the Trace Event Format. */
void WriteTraceEvents(std::ostream& os, const std::vector<Results>& all);

/** Adds a warning to a report for each kind of operation of which --trace asks for too many. */
void WarnOfUntraced(const TraceSelection& selection, Report& report);

} // namespace ns3::overlay

#endif // OVERLAY_TRACE_FILES_H
