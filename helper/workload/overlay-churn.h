// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_CHURN_H
#define OVERLAY_CHURN_H

#include "ns3/overlay-population.h"

#include <map>

namespace ns3
{

namespace overlay
{
struct ChurnTrace;
}

/**
 * \ingroup overlay-helpers
 * Makes the peers of an OverlayPopulation join, leave and crash, by random lifetimes or by a trace.
 * It must outlive the run.
 */
class OverlayChurn : public Object
{
  public:
    /**
     * Registers the type and its attributes.
     * \return the TypeId
     */
    static TypeId GetTypeId();

    /** Makes a source of churn, which does nothing until Start() or Replay(). */
    OverlayChurn();

    /**
     * Lists the distributions of lifetimes.
     * \return the values that the Lifetime attribute takes
     */
    static std::vector<std::string> GetLifetimes();

    /**
     * Lists what a crashed peer can come back as.
     * \return the values that the ReturnAs attribute takes
     */
    static std::vector<std::string> GetReturns();

    /**
     * Makes each joiner ask for a place near a random key. Without this, joiners name no key.
     * \param quantile maps a share in [0, 1] to a key, as from OverlayKeyDistribution::GetQuantile
     */
    void SetJoinKeys(std::function<overlay::Key(double)> quantile);

    /**
     * Fixes the random stream.
     * \param stream the first stream to use
     * \return how many streams are used
     */
    int64_t AssignStreams(int64_t stream);

    /**
     * Starts churn at a constant population: each peer goes when its lifetime ends, and a new one
     * joins in its stead. The first peers get residual lifetimes, so the rate is steady from the
     * start. When that time is over, it may be started again with other attributes. The lives that
     * were under way then go on, stretched as the mean is.
     * \param population the peers, which must outlive the run
     * \param duration for how long from now
     */
    void Start(OverlayPopulation& population, const Time& duration);

    /**
     * Plays a recorded trace from now. Random peers of the population stand for those that are up
     * when the trace begins.
     * \param population the peers, which must outlive the run
     * \param trace the joins, leaves, crashes and pauses
     * \param duration later events are left out
     * \throws overlay::Error if the trace starts with more peers than the population has
     */
    void Replay(OverlayPopulation& population,
                const overlay::ChurnTrace& trace,
                const Time& duration);

    /**
     * Draws from the distribution of lifetimes.
     * \param residual whether to draw what is left of a life that is under way, rather than a whole
     *     one
     * \return the time until the peer goes
     */
    Time DrawLifetime(bool residual);

  private:
    void Live(Ptr<Node> host, const Time& lifetime);
    /** \param returns whether its peer will come back */
    void Depart(Ptr<Node> host, bool graceful, bool returns);
    /** \param former the peer's last host, or null */
    Ptr<Node> Arrive(Ptr<Node> former);
    Time InMeans(double means) const;

    std::string m_lifetime;
    std::string m_returnAs;
    Time m_downtime;
    Time m_mean;
    double m_weibullShape{0};
    double m_paretoShape{0};
    double m_graceful{0};
    Ptr<UniformRandomVariable> m_random;
    std::function<overlay::Key(double)> m_joinKeys;
    OverlayPopulation* m_population{nullptr};
    Time m_end;
    std::map<uint32_t, double> m_left; //!< by node, what remains of its life at m_end, in means
};

} // namespace ns3

#endif // OVERLAY_CHURN_H
