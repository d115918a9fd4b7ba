// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_WORKLOAD_H
#define OVERLAY_WORKLOAD_H

#include "ns3/overlay-application.h"
#include "ns3/overlay-key-distribution.h"

namespace ns3::overlay
{

/** One operation of a workload. */
struct Task
{
    Operation operation;
    Record record;  //!< what is written, or the lowest key that is read
    Key high;       //!< the highest key of a range
    double origin;  //!< in [0, 1): which of the live peers begins it
    size_t item{0}; //!< with a table, the query or the row
};

/** How many operations of each kind a workload has. */
struct TaskCounts
{
    uint64_t lookups{1000};
    uint64_t ranges{1000};
    uint64_t inserts{0};
    uint64_t deletes{0};
    uint64_t joins{0};
    uint64_t leaves{0};
    uint64_t rangePeers{0}; //!< alpha, or 0 to draw it
    double zipf{0}; //!< how much more popular some of the records that are read are than others
    uint64_t selects{0}; //!< of the user's queries, which are taken in turn
};

/** The operations of a run. Each list is drawn by itself, so that none foretells another. */
struct TaskLists
{
    std::vector<Task> measured;
    std::vector<Task> warmup;
    std::vector<Task> rehearsal; //!< shows attackers which peers are the busiest
};

/**
 * Draws the rank of a record that is to be read. The k-th most popular is drawn with a probability
 * that is proportional to 1 / k^exponent, and the popular ones are scattered over all ranks.
 */
uint64_t DrawPopular(UniformRandomVariable& random, uint64_t size, double exponent);

/** \param shape one of OverlayKeyDistribution::GetShapes */
Ptr<OverlayKeyDistribution> MakeKeys(const std::string& shape);

/**
 * The paper's workload, in random order. Reads and deletes start from stored records, and a range
 * is alpha * MaxKey / peers wide, for a random whole alpha from 1 to 10.
 */
std::vector<Task> DrawTasks(const TaskCounts& counts,
                            uint32_t peers,
                            const RecordSet& records,
                            const OverlayKeyDistribution& newKeys,
                            int64_t stream);

/** Begins a read or a write at a peer. */
void Issue(const Task& task, OverlayApplication& origin, Completion done);

} // namespace ns3::overlay

#endif // OVERLAY_WORKLOAD_H
