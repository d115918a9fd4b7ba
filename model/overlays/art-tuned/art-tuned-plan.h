// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_PLAN_H
#define ART_TUNED_PLAN_H

#include "label-map.h"

namespace ns3::overlay
{

/** The values of ArtTunedApplication's attributes, which document them. */
struct TunedParameters
{
    uint32_t linkBudget;
    uint32_t fanout;
    uint32_t clusterSize;
    uint32_t candidates;
    double resizeFactor;
    bool splitRanges;
    bool detourViaMates;
    uint32_t probes;
};

/**
 * The backbone that all peers agree on: a generalized de Bruijn graph, in which label x has links
 * to the labels x * degree + j, modulo their number. A label stands for an interval of keys, and
 * its cluster is the peers that own any of those keys.
 */
struct TunedPlan
{
    Time activation;   //!< from when it holds, by its maker's clock; the later of two plans wins
    uint32_t peers{0}; //!< for which it was made
    uint32_t degree{0};
    LabelMap map;
    Time delay{}; //!< until it holds, from when it is made or sent

    OVERLAY_FIELDS(activation, peers, degree, map, delay)

    /**
     * The plan with the fewest hops for its links.
     * \param borders where the peers' ranges begin
     */
    static TunedPlan Make(const RecordSet& borders, const TunedParameters& parameters, Key maxKey);

    /** Whether the fields are in the bounds that the functions below rely on. */
    bool IsValid() const
    {
        return map.IsValid() && degree <= map.GetLabels() && (degree > 1 || map.GetLabels() == 1);
    }

    /** The label whose links a peer holds. Its range may meet others too. */
    Label LabelOf(const Interval& range) const;

    /** The keys of all labels that a range meets. */
    Interval HomeOf(const Interval& range) const;

    Label TargetOf(Label own, uint32_t link) const
    {
        return (uint64_t{own} * degree + link) % map.GetLabels();
    }
};

} // namespace ns3::overlay

#endif // ART_TUNED_PLAN_H
