// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REUNION_H
#define OVERLAY_REUNION_H

#include "ns3/overlay-directory.h"

namespace ns3::overlay
{

/** A peer that was given up for dead, but may only be cut off. */
struct LostPeer
{
    PeerId peer{NO_PEER};
    Time since;
    bool outvoted{false}; //!< it was evicted by a vote, so most peers are on this side
    Time nextGreeting;

    LostPeer ShiftedBy(const Time& span) const
    {
        return {peer, since + span, outvoted, nextGreeting + span};
    }

    OVERLAY_FIELDS(peer, since, outvoted, nextGreeting)
};

/**
 * Joins up an overlay that a long partition has split. Each side becomes whole again and has no
 * reason to speak to the other, so peers go on greeting some of those that they have given up.
 */
class Reunion : public Part
{
  public:
    Reunion(Runtime& runtime, PeerState& state, Directory& directory, MaintenanceServices& services)
        : Part(runtime, state, MAINTENANCE_POLICY),
          m_directory(directory),
          m_services(services)
    {
    }

    void Tick();
    void OnHeard(PeerId peer);
    void OnSilent(PeerId peer);
    void OnEvicted(PeerId peer);
    /** Notes neighbours whose ranges this peer takes without a vote. */
    void OnGivenUp(const std::vector<PeerId>& peers);

    /** What a peer that gives up its place hands on. Its times count from now. */
    std::vector<LostPeer> Export() const;
    void Import(const std::vector<LostPeer>& peers);

    /** Whether a peer that owns everything has reason to think that it is not the last. */
    bool ExpectsOthers() const;
    /** The peers to which this one still writes. */
    std::vector<PeerId> GetContacts() const;

  private:
    void OnSuperseded(const Link& successor) override;

    /** Has peers from the far side of a split look for another owner of this peer's range. */
    void OnFound(const std::vector<PeerId>& peers);
    void Add(const LostPeer& lost);
    void Greet();
    void Probe();

    Directory& m_directory;
    MaintenanceServices& m_services;
    std::vector<LostPeer> m_lost;
    std::vector<PeerId> m_silent; //!< the latest that did not answer, newest last
    std::vector<PeerId> m_found;
    uint8_t m_probesLeft{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_REUNION_H
