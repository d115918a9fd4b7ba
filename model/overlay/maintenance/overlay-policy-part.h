// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_POLICY_PART_H
#define OVERLAY_POLICY_PART_H

#include "ns3/overlay-directory.h"

namespace ns3::overlay
{

/** The part of a maintenance policy that has its timer. */
struct PolicyPart : Part, MaintenanceContext
{
    explicit PolicyPart(const MaintenanceContext& context)
        : Part(context.runtime, context.state, MAINTENANCE_POLICY),
          MaintenanceContext(context)
    {
    }

    virtual void Tick() = 0;

    void TickAfter(const Time& delay)
    {
        const Runtime::CauseScope scope(runtime, MAINTENANCE);
        timer.Cancel();
        due = runtime.Now() + delay;
        timer = Later(delay, [this] { Tick(); });
    }

    EventId timer;
    Time due; //!< of that timer, which is past if a pause has held it back
};

} // namespace ns3::overlay

#endif // OVERLAY_POLICY_PART_H
