// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef ART_TUNED_ROUTER_H
#define ART_TUNED_ROUTER_H

#include "art-tuned-backbone.h"
#include "art-tuned-census.h"
#include "art-tuned-directory.h"

#include "ns3/overlay-balancing-router.h"

namespace ns3::overlay
{

/**
 * The router of art-tuned: de Bruijn links lead to the key's cluster, and there every peer knows
 * the owner. A new plan moves no record and no peer. Its links are found through those of the old
 * one, before all peers switch at its activation.
 */
class TunedRouter : public BalancingRouter
{
  public:
    TunedRouter(PeerContext& peer,
                const TunedParameters& parameters,
                std::optional<TunedBackbone> backbone = std::nullopt,
                std::vector<Link> members = {});

    PeerId NextHop(const Record& target, const PeerFilter& usable) override;
    void VisitLinks(const LinkVisitor& visit) const override;
    std::vector<Record> SplitRead(const Interval& interval) const override;
    Bytes Welcome(uint32_t group, uint64_t slot) override;
    bool AcceptsWelcome(const Bytes& welcome) const override;
    void OnPlaced(const Bytes& welcome) override;
    bool Learn(const Link& link, bool firstHand) override;
    void Forget(PeerId peer) override;
    void Maintain() override;
    bool IsReorganizing() const override;
    bool OnMessage(PeerId from, const Bytes& message) override;
    void FindHelp(uint64_t lightLoad) override;

    const TunedBackbone& GetBackbone() const
    {
        return *m_backbone;
    }

    const TunedDirectory& GetDirectory() const
    {
        return m_directory;
    }

  private:
    const TunedPlan& NewestPlan() const
    {
        return (m_next ? *m_next : *m_backbone).GetPlan();
    }

    /** The peers, this one included, that hold a label's links. */
    std::vector<Link> PeersOf(const TunedPlan& plan, Label label) const;

    /** Whether this peer's cluster is so far from its planned size that a census is called for. */
    bool IsOffPlan() const;

    /** Updates the backbone and the directory after this peer's range or the plan has changed. */
    void FitToRangeAndPlan();
    void FillDirectory();
    void AskForOwners(const Interval& hole);
    void AdoptIfNewer(TunedPlan plan, bool spread);
    /** The newest plan, with the time that is left until it holds. */
    TunedPlan PlanToSend() const;
    void SendPlan(PeerId to);
    void OnFindLight(TunedMessage message);
    /** Answers a WHO, or a question about a plan for which this peer has the backbone. */
    void Answer(PeerId from, TunedMessage message, const TunedBackbone* backbone);
    void OnPing(PeerId from, TunedPing ping);

    /** Finds the nearest peer for each new link, one link after the other. */
    void SurveyLinksInTurn();

    /**
     * Brings two peers to the same plan, if a message shows that one of them has missed it.
     * \return this peer's backbone for the message's plan, or null if it has none
     */
    TunedBackbone* ComparePlans(PeerId other, const Time& plan);

    TunedParameters m_parameters;
    std::optional<TunedBackbone> m_backbone;
    std::unique_ptr<TunedBackbone> m_next; //!< until its plan's activation
    Time m_switch;                         //!< when that is, by this peer's clock
    TunedDirectory m_directory;
    std::unique_ptr<TunedCensus> m_census;
    Interval m_fitted; //!< this peer's range at the last FitToRangeAndPlan
    uint32_t m_nextProbe{0};
    uint32_t m_offPlanMembers{0}; //!< the cluster's size when it was last found off plan
    uint8_t m_offPlanRounds{0};   //!< for how many rounds of upkeep it has had that size
    bool m_surveying{false};
};

} // namespace ns3::overlay

#endif // ART_TUNED_ROUTER_H
