// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_HINTS_H
#define OVERLAY_HINTS_H

#include "overlay-client.h"
#include "overlay-store.h"

#include <deque>

namespace ns3::overlay
{

/** From a peer that has acknowledged writes in their owner's stead, to others that are to keep
 * them. */
struct Hint
{
    std::vector<Write> writes;
    bool confirmed{false}; //!< they have reached their owner since, and come without their values

    OVERLAY_MESSAGE(HINT, writes, confirmed)
};

/**
 * The available writes that were acknowledged without the guarantee. Each is kept apart from the
 * store, and is sent to its record's owner as a strict write until that succeeds. It keeps its
 * stamp, so it cannot undo a write that began later.
 */
class Hints : public Part
{
  public:
    Hints(Runtime& runtime, PeerState& state, Client& client)
        : Part(runtime, state, SERVICE),
          m_client(client)
    {
    }

    /** Keeps writes here, and sends them to Replicas - 1 peers round their records. */
    void Take(const std::vector<Write>& writes);
    /** Drops writes that have been confirmed, here and at the peers that Take has sent them to. */
    void Forget(const std::vector<Write>& writes);
    std::vector<Write> Find(const Interval& interval) const;

    void Receive(PeerId from, const Hint& hint);

  private:
    struct Kept
    {
        Write write;
        Time pause;         //!< before each attempt
        uint64_t serial{0}; //!< of the one timer or attempt that still counts, or 0
        std::vector<PeerId> sharedWith{};
    };

    struct Work
    {
        std::map<Record, Kept> kept;
        std::deque<std::pair<Record, uint64_t>> due; //!< each with its serial
        uint32_t underWay{0};
    };

    void OnStop(const std::string& reason) override;
    void OnRecover(const Time& crashed) override;

    void Keep(const Write& write, const Time& pause);
    void Schedule(Kept& kept);
    void DeliverDue();

    Client& m_client;
    Lazy<Work> m_work;
};

} // namespace ns3::overlay

#endif // OVERLAY_HINTS_H
