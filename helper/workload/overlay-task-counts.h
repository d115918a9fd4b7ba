// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TASK_COUNTS_H
#define OVERLAY_TASK_COUNTS_H

#include "ns3/overlay-workload.h"

#include <map>

namespace ns3::overlay
{

/** Of one kind, in one phase of a run. */
constexpr uint64_t MAX_OPERATIONS = 100000000;
/** The most records that a workload may ask for by their number. */
constexpr uint64_t MAX_SCAN_LENGTH = 10000000;

/** How many operations of each kind a workload has. */
struct TaskCounts
{
    using Kind = uint64_t TaskCounts::*;
    using Kinds = std::vector<Kind>;

    uint64_t lookups{1000};
    uint64_t ranges{1000};
    uint64_t inserts{0};
    uint64_t deletes{0};
    uint64_t joins{0};
    uint64_t leaves{0};
    uint64_t rangePeers{0}; //!< alpha, or 0 to draw it
    double zipf{0};         //!< how much more popular some records are, for reads and for updates
    uint64_t selects{0};    //!< of the user's queries, which are taken in turn
    uint64_t updates{0};
    uint64_t readModifyWrites{0};

    static const Kinds READS;
    static const Kinds DATA; //!< reads and writes

    void Add(Operation operation);
    uint64_t Sum(const Kinds& kinds) const;
    /** Makes some kinds add up to a total, as nearly in their proportions as can be. */
    void ScaleTo(uint64_t total, const Kinds& kinds);

    /**
     * Tasks of these kinds in random order, with no list of them.
     * \param fill completes a task that has only its kind
     */
    Tasks Draw(Ptr<UniformRandomVariable> random, std::function<void(Task&)> fill) const;
    /** Likewise, but fills all in at once, a kind at a time, and shuffles them. */
    std::vector<Task> List(UniformRandomVariable& random,
                           const std::function<void(Task&)>& fill) const;
};

/** What a workload is to draw in one phase. */
struct PhasePlan
{
    TaskCounts counts{0, 0};
    uint32_t peers{1};    //!< among which the keys are divided by then
    int64_t stream{0};    //!< of its own, so that no phase foretells another
    uint64_t underWay{0}; //!< how many tasks may begin before an earlier one has ended, as a rule
    bool listed{false};   //!< see TaskCounts::List
};

using PhasePlans = std::map<Phase, PhasePlan>;

} // namespace ns3::overlay

#endif // OVERLAY_TASK_COUNTS_H
