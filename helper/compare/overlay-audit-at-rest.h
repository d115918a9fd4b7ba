// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_AUDIT_AT_REST_H
#define OVERLAY_AUDIT_AT_REST_H

#include "overlay-experiment.h"
#include "overlay-peer-view.h"

namespace ns3::overlay
{

/**
 * Runs the simulation until the invariants hold. One that stays broken goes into the report, as a
 * fault where the scenario promises it, and else as a warning.
 * \param waived whether the scenario is beyond the guarantee
 */
void AuditAtRest(const Scenario& scenario,
                 OverlayObserver& observer,
                 const PeerView& anyPeer,
                 bool waived,
                 Report& report);

} // namespace ns3::overlay

#endif // OVERLAY_AUDIT_AT_REST_H
