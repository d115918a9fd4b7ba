// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NATIVE_MAINTENANCE_H
#define OVERLAY_NATIVE_MAINTENANCE_H

#include "overlay-policy-part.h"

namespace ns3::overlay
{

/**
 * Only the upkeep that the overlay's own paper prescribes: no heartbeats, leases or votes.
 *
 * A peer that does not answer is taken for dead, and the router's own repair gives its range to the
 * peer beside it. If it was only slow, two peers own that range until they meet, and the records of
 * a crashed peer are missing until a copy arrives. Answers can therefore be stale.
 */
class NativeMaintenance : public OverlayMaintenance
{
  public:
    static TypeId GetTypeId();

    void Attach(const MaintenanceContext& context) override;
    void Start() override;

    bool Repairs() const override
    {
        return true;
    }

    void OnHeard(PeerId peer) override;
    void OnUnreachable(PeerId peer) override;
    void OnOwnerSilent(const Record& target, bool wantsCopy) override;
    void OnFailureReport(const Link& dead) override;

  private:
    struct Upkeep : PolicyPart
    {
        Upkeep(const MaintenanceContext& context, const Time& given);
        void OnPlaced(uint32_t hops) override;
        void OnRecover(const Time& crashed) override;
        Time GetPeriod() const;
        /** Gives a router that has no period a few rounds, to finish what an event has begun. */
        void FollowUp();
        void Tick() override;

        Time period;

        uint32_t roundsLeft{0};
    };

    Time m_period;
    std::optional<Upkeep> m_upkeep;
};

} // namespace ns3::overlay

#endif // OVERLAY_NATIVE_MAINTENANCE_H
