// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PROGRAM_H
#define OVERLAY_PROGRAM_H

#include "overlay-flags.h"

#include "ns3/overlay-comparison.h"

namespace ns3::overlay
{

struct Scenario;

/** What a program has told its OverlayExperiment. */
struct Program
{
    std::string name{"overlay-compare"};
    std::vector<Flag> flags;
    std::vector<Flags::Setting> defaults;
    OverlayExperiment::NetworkBuilder network;
    Time start; //!< of the peers on that network
    OverlayExperiment::WorkloadFactory workload;
    OverlayExperiment::Hook onBegin;
    OverlayExperiment::Hook onEnd;

    /** Whether it puts objects or events into the simulation, of which we know nothing. */
    bool TakesPart() const
    {
        return network || onBegin || onEnd;
    }

    /** What run.json says of it. */
    std::map<std::string, std::string> Describe() const;
};

/** Withdraws the flags that a scenario's program has no use for, and declares its own. */
void DeclareProgramFlags(Flags& cmd, Scenario& scenario);

/** Counts the program's own workload, and takes the duration from it if its tasks are timed. */
void PlanOwnWorkload(Scenario& scenario);

/** What the program's callbacks are told of the simulation of an overlay in the Catalog. */
OverlayExperiment::Simulation DescribeSimulation(const Scenario& scenario,
                                                 const std::string& overlay);

} // namespace ns3::overlay

#endif // OVERLAY_PROGRAM_H
