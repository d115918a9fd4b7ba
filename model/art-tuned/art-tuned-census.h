// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_CENSUS_H
#define ART_TUNED_CENSUS_H

#include "art-tuned-messages.h"

#include "ns3/overlay-peer-context.h"

namespace ns3::overlay
{

/**
 * Decides on a new plan. The owner of the first record does that, when a cluster has reported
 * that it is far from its planned size: it asks every label where its peers begin.
 */
class TunedCensus
{
  public:
    using Adopt = std::function<void(TunedPlan)>;

    TunedCensus(PeerContext& peer, const TunedParameters& parameters)
        : m_peer(peer),
          m_parameters(parameters)
    {
    }

    /** Whether a cluster has reason to ask for a census. */
    static bool IsAlarming(double size, const TunedPlan& plan, double factor);

    /** Begins a census, unless one is under way or the last was in vain a short while ago. */
    void Begin(const TunedPlan& plan, Adopt adopt);

    void OnCounted(const TunedMessage& message);

  private:
    void Conclude(const TunedPlan& plan, const Adopt& adopt);

    PeerContext& m_peer;
    const TunedParameters& m_parameters;
    std::vector<Record> m_borders;
    uint32_t m_answers{0};
    uint32_t m_largest{0}; //!< of the clusters
    uint32_t m_pause{1};   //!< in timeouts
    Time m_next;
};

} // namespace ns3::overlay

#endif // ART_TUNED_CENSUS_H
