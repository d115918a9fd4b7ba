// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_EXPERIMENT_H
#define OVERLAY_EXPERIMENT_H

#include "overlay-launch.h"
#include "overlay-sampler.h"
#include "overlay-scenario.h"

#include "ns3/overlay-observer.h"

namespace ns3::overlay
{

/** What one of the user's queries returned, as cells of a CSV file: ids, or else aggregates. */
struct QueryAnswer
{
    OperationId operation{0};
    uint32_t query{0};
    uint64_t rows{0};
    std::vector<std::string> cells;

    OVERLAY_FIELDS(operation, query, rows, cells)
};

/** What one overlay did in a scenario. */
struct Report
{
    std::string name;
    std::vector<OperationStatistics> operations;
    OverlayStatistics overlay;
    std::vector<Sample> samples; //!< from the start of the measurement to its end
    Traffic upkeep;              //!< up to the end of --duration, or else of the operations
    double peerSeconds{0};       //!< for how long peers ran in that time
    std::vector<QueryAnswer> answers;
    size_t mapBytes{0};
    uint64_t setupMessages{0};
    std::map<std::string, std::string> effective; //!< the attribute values that the peers had
    std::vector<std::string> faults;   //!< wrong answers, forbidden losses and broken invariants
    std::vector<std::string> warnings; //!< about the scenario, if running it has shown any
    double wallSeconds{0};
    uint64_t peakMemory{0}; //!< of any rank, so far
};

/** Runs one overlay in a simulation of its own, so that the others cannot affect its figures. */
Report RunExperiment(const Scenario& scenario, const std::string& overlay, const Launch& launch);

} // namespace ns3::overlay

#endif // OVERLAY_EXPERIMENT_H
