// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-audit-at-rest.h"

#include "overlay-driver.h"

namespace ns3::overlay
{

std::optional<Breach>
AuditAtRest(const Scenario& scenario,
            OverlayObserver& observer,
            const PeerView& anyPeer,
            bool waived,
            bool moved)
{
    const Settings& settings = anyPeer.GetRuntime().settings;
    const Time deadline = Simulator::Now() + settings.Patience() * 20;
    Time changed = Simulator::Now();
    std::string broken = observer.Audit();
    while (!broken.empty() && Simulator::Now() < deadline)
    {
        SimulateFor(settings.Lease());
        if (const std::string last = std::exchange(broken, observer.Audit()); last != broken)
        {
            changed = Simulator::Now();
        }
    }
    if (broken.empty() || observer.IsSevered())
    {
        return std::nullopt;
    }
    // Where live peers keep looking dead, there is always some repair under way.
    const bool restless =
        (scenario.network.loss > 0 || scenario.program.network || scenario.processing ||
         !scenario.network.impairments.longJitter.IsZero()) &&
        Simulator::Now() - changed < settings.Patience();
    // Without repair, nobody mends what overlapping joins, leaves and moves have left behind.
    const bool unmended = moved && !anyPeer.IsRepairing();
    return Breach{broken,
                  waived     ? "beyond its guarantee"
                  : unmended ? "without repair"
                  : restless ? "which does not come to rest"
                             : ""};
}

} // namespace ns3::overlay
