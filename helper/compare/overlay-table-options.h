// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TABLE_OPTIONS_H
#define OVERLAY_TABLE_OPTIONS_H

#include "ns3/overlay-flags.h"
#include "ns3/overlay-schema.h"

#include <memory>

namespace ns3::overlay
{

class TableWorkload;
struct Scenario;

/** The flags of a multi-attribute workload. */
struct TableOptions
{
    std::string recordFile;
    std::string queryFile;
    std::string indexes;
    Schema stated;
    uint32_t attributes{0};
    double selectivity{0};
    std::shared_ptr<const TableWorkload> workload; //!< null if the records are plain keys
};

void DeclareTableFlags(Flags& flags, TableOptions& options);

/** Reads or generates the table and its tasks, if the flags ask for one. */
void LoadRecords(Scenario& scenario, const Flags& flags);

} // namespace ns3::overlay

#endif // OVERLAY_TABLE_OPTIONS_H
