// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_FAULT_OPTIONS_H
#define OVERLAY_FAULT_OPTIONS_H

#include "overlay-flags.h"

#include <optional>

namespace ns3::overlay
{

struct Scenario;

/** The flags of what befalls a peer's process while its host stays up. */
struct FaultOptions
{
    struct Pauses
    {
        Time every;
        Time length;
    };

    std::string crashAs{"host"};
    std::optional<Pauses> pauses;
};

void DeclareFaultFlags(Flags& cmd, FaultOptions& options);

/**
 * The longest time for which a peer stands still, by --pauses and by a churn trace.
 * \param respite pauses count as one unless they are at least so far apart
 */
Time FindLongestPause(const Scenario& scenario, const Time& respite);

} // namespace ns3::overlay

#endif // OVERLAY_FAULT_OPTIONS_H
