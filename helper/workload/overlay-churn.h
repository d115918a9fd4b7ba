// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_CHURN_H
#define OVERLAY_CHURN_H

#include "ns3/overlay-population.h"

namespace ns3
{

namespace overlay
{
struct ChurnTrace;
}

/** Makes the peers of a population come and go. It must outlive the run. */
class OverlayChurn : public Object
{
  public:
    static TypeId GetTypeId();

    OverlayChurn();

    /** The values that the Lifetime attribute takes. */
    static std::vector<std::string> GetLifetimes();

    /** Joiners draw their keys from this quantile function. Without it they join empty. */
    void SetJoinKeys(std::function<overlay::Key(double)> quantile);
    /** \return how many streams are used */
    int64_t AssignStreams(int64_t stream);

    /**
     * From now and for a duration, each peer goes when its lifetime ends, and a new one arrives in
     * its stead. The first peers are met in mid-life, so the rate is steady from the start.
     */
    void Start(OverlayPopulation& population, const Time& duration);
    /** Plays a trace from now, on random peers of the population. */
    void Replay(OverlayPopulation& population,
                const overlay::ChurnTrace& trace,
                const Time& duration);

    /** \param residual whether to draw what is left of a life that is under way */
    Time DrawLifetime(bool residual);

  private:
    void Live(Ptr<Node> host, bool residual);
    Ptr<Node> Arrive();

    std::string m_lifetime;
    Time m_mean;
    double m_weibullShape{0};
    double m_paretoShape{0};
    double m_graceful{0};
    Ptr<UniformRandomVariable> m_random;
    std::function<overlay::Key(double)> m_joinKeys;
    OverlayPopulation* m_population{nullptr};
    Time m_end;
};

} // namespace ns3

#endif // OVERLAY_CHURN_H
