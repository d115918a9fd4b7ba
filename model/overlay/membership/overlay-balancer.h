// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_BALANCER_H
#define OVERLAY_BALANCER_H

#include "overlay-transfer.h"

#include <array>
#include <memory>

namespace ns3::overlay
{

struct LoadQuery
{
    Side side{LEFT}; //!< on which the receiver lies

    OVERLAY_MESSAGE(LOAD_QUERY, side)
};

struct Load
{
    Side side{LEFT};
    uint64_t records{0};

    OVERLAY_MESSAGE(LOAD, side, records)
};

/**
 * BATON*'s load balancing. A peer above its limit shifts records to an adjacent peer of its group.
 * If both are too full, its router fetches a lightly loaded peer, and if there is none the limit
 * rises. A peer is lightly loaded up to half of the limit.
 */
class Balancer : public Part
{
  public:
    Balancer(Runtime& runtime, PeerState& state, const Store& store, Transfer& transfer)
        : Part(runtime, state, SERVICE),
          m_store(store),
          m_transfer(transfer)
    {
    }

    /** The limit of a converged overlay, which leaves room for a neighbour's records. */
    static uint64_t InitialLimit(uint64_t meanLoad)
    {
        return 3 * meanLoad + 8;
    }

    void SetLimit(uint64_t records)
    {
        m_state.loadLimit = records;
    }

    void OnHelpAbandoned(bool raiseLimit);
    void Receive(PeerId from, const LoadQuery& query);
    void Receive(PeerId from, const Load& load);

  private:
    struct Round
    {
        OperationId id{MAINTENANCE};
        Time began;
        std::array<uint64_t, 2> loads{UINT64_MAX, UINT64_MAX};
        uint32_t awaited{0};
        bool deciding{true};
        bool shifting{false};
        EventId timer;
    };

    void OnPlaced(uint32_t hops) override;
    void OnGrown() override;
    /** Begins a balance operation if the peer is overloaded. */
    void OnWritten() override;
    void OnShrinking(const Interval& part, bool replicated) override;
    void OnTransferEnded(bool taken, uint32_t hops) override;
    void OnRecover(const Time& crashed) override;

    void Try();
    void Decide();
    void Retry();
    void End(const std::string& failure = "");

    const Store& m_store;
    Transfer& m_transfer;

    std::unique_ptr<Round> m_round;
    bool m_paused{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_BALANCER_H
