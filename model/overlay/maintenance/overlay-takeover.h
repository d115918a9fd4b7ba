// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TAKEOVER_H
#define OVERLAY_TAKEOVER_H

#include "overlay-lease.h"
#include "overlay-reunion.h"

#include <array>

namespace ns3::overlay
{

/**
 * Closes the holes that silent peers leave in the key space. A range goes to the peer on its
 * right, or at the end of the space to the one on its left: at once if the owner's witnesses
 * agree, and otherwise when no outage could have lasted so long.
 */
class Takeover : public Part
{
  public:
    Takeover(Runtime& runtime,
             PeerState& state,
             Directory& directory,
             MaintenanceServices& services,
             const Lease& lease,
             Reunion& reunion)
        : Part(runtime, state, MAINTENANCE_POLICY),
          m_directory(directory),
          m_services(services),
          m_lease(lease),
          m_reunion(reunion)
    {
    }

    void Tick();
    void Receive(PeerId from, const Vote& vote);

  private:
    struct Ballot
    {
        Poll poll;
        Side side;
        WitnessList witnesses;
        std::vector<PeerId> asked;
        std::vector<PeerId> agreed;
    };

    void Tend(Side side);
    /** Looks for the nearest live peer on one side. */
    void Search(Side side);
    void Ask(const std::vector<PeerId>& voters);
    void Force(Side side);
    void Take(const Interval& interval, PeerId owner, const Time& wait);

    Directory& m_directory;
    MaintenanceServices& m_services;
    const Lease& m_lease;
    Reunion& m_reunion;
    std::array<Time, 2> m_lastWhole; //!< when each side last had a live adjacent peer
    std::optional<Ballot> m_ballot;
};

} // namespace ns3::overlay

#endif // OVERLAY_TAKEOVER_H
