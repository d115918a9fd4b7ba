// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn.h"

#include "overlay-churn-trace.h"

#include "ns3/double.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-events.h"
#include "ns3/overlay-random.h"
#include "ns3/string.h"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace ns3
{

using namespace overlay;

NS_OBJECT_ENSURE_REGISTERED(OverlayChurn);

TypeId
OverlayChurn::GetTypeId()
{
    using Self = OverlayChurn;
    static TypeId tid =
        TypeId("ns3::OverlayChurn")
            .SetParent<Object>()
            .SetGroupName("ArtOverlay")
            .AddConstructor<Self>()
            .AddAttribute("Lifetime",
                          "The distribution of lifetimes: exponential, weibull or pareto.",
                          StringValue("exponential"),
                          MakeStringAccessor(&Self::m_lifetime),
                          MakeStringChecker())
            .AddAttribute("Mean",
                          "The mean lifetime.",
                          TimeValue(Minutes(30)),
                          MakeTimeAccessor(&Self::m_mean),
                          MakeTimeChecker(Seconds(1)))
            .AddAttribute("WeibullShape",
                          "The shape of weibull lifetimes.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Self::m_weibullShape),
                          MakeDoubleChecker<double>(0.2, 20))
            .AddAttribute("ParetoShape",
                          "The shape of pareto lifetimes, which begin at zero.",
                          DoubleValue(3),
                          MakeDoubleAccessor(&Self::m_paretoShape),
                          MakeDoubleChecker<double>(1.1, 100))
            .AddAttribute("Graceful",
                          "The share of departures that are leaves rather than crashes.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Self::m_graceful),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("ReturnAs",
                          "What a crashed peer comes back as: a new host, the same one with "
                          "nothing, or the same with its disk.",
                          StringValue("new"),
                          MakeStringAccessor(&Self::m_returnAs),
                          MakeStringChecker())
            .AddAttribute("Downtime",
                          "With random lifetimes, the time from a crash to that return.",
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&Self::m_downtime),
                          MakeTimeChecker(Time(0)));
    return tid;
}

OverlayChurn::OverlayChurn()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

std::vector<std::string>
OverlayChurn::GetLifetimes()
{
    return {"exponential", "weibull", "pareto"};
}

std::vector<std::string>
OverlayChurn::GetReturns()
{
    return {"new", "same", "disk"};
}

void
OverlayChurn::SetJoinKeys(std::function<Key(double)> quantile)
{
    m_joinKeys = std::move(quantile);
}

int64_t
OverlayChurn::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

Time
OverlayChurn::DrawLifetime(bool residual)
{
    const double share = m_random->GetValue();
    double means = 0;
    if (m_lifetime == "pareto")
    {
        means = (m_paretoShape - 1) * (std::pow(1 - share, -1 / (m_paretoShape - residual)) - 1);
    }
    else
    {
        Require(m_lifetime == "weibull" || m_lifetime == "exponential",
                "unknown lifetime distribution '",
                m_lifetime,
                "'");
        const double power = m_lifetime == "weibull" ? 1 / m_weibullShape : 1;
        means = std::pow(residual ? boost::math::gamma_p_inv(power, share) : -std::log1p(-share),
                         power) /
                std::tgamma(1 + power);
    }
    return InMeans(means);
}

Time
OverlayChurn::InMeans(double means) const
{
    // Heavy tails reach beyond what Time can hold.
    return Seconds(std::min(means * m_mean.GetSeconds(), 1e9));
}

void
OverlayChurn::Start(OverlayPopulation& population, const Time& duration)
{
    m_population = &population;
    m_end = Simulator::Now() + duration;
    const std::map<uint32_t, double> left = std::exchange(m_left, {});
    for (const auto& host : population.GetHosts())
    {
        const auto it = left.find(host->GetId());
        Live(host, it == left.end() ? DrawLifetime(true) : InMeans(it->second));
    }
}

void
OverlayChurn::Live(Ptr<Node> host, const Time& lifetime)
{
    const bool graceful = m_random->GetValue() < m_graceful;
    if (const Time beyond = Simulator::Now() + lifetime - m_end; beyond.IsPositive())
    {
        m_left[host->GetId()] = beyond.GetSeconds() / m_mean.GetSeconds();
        return;
    }
    After(lifetime, [this, host, graceful] {
        Depart(host, graceful, true);
        const auto arrive = [this, host, life = Ptr<OverlayChurn>(this)] {
            const Ptr<Node> newcomer = Arrive(host);
            Live(newcomer, DrawLifetime(false));
        };
        graceful || m_downtime.IsZero() ? arrive() : void(After(m_downtime, arrive));
    });
}

void
OverlayChurn::Depart(Ptr<Node> host, bool graceful, bool returns)
{
    Require(Has(GetReturns(), m_returnAs), "ns3::OverlayChurn::ReturnAs must be new, same or disk");
    graceful || !returns || m_returnAs == "new"
        ? m_population->Depart(host, graceful)
        : void(m_population->TakeDown(host, m_returnAs == "disk"));
}

Ptr<Node>
OverlayChurn::Arrive(Ptr<Node> former)
{
    const double bootstrap = m_random->GetValue();
    const double share = m_random->GetValue();
    const auto key = m_joinKeys ? std::optional(m_joinKeys(share)) : std::nullopt;
    if (!former || !m_population->IsDown(former))
    {
        return m_population->Join(bootstrap, key);
    }
    m_population->BringBack(former, bootstrap, key);
    return former;
}

void
OverlayChurn::Replay(OverlayPopulation& population, const ChurnTrace& trace, const Time& duration)
{
    m_population = &population;
    std::vector<Ptr<Node>> unnamed = population.GetHosts();
    Shuffle(unnamed, *m_random);
    const auto named = std::make_shared<std::vector<Ptr<Node>>>(trace.upAtStart.size());
    for (size_t i = 0; i < named->size(); ++i)
    {
        if (trace.upAtStart[i])
        {
            Require(!unnamed.empty(),
                    "the churn trace starts with more peers than the overlay has");
            (*named)[i] = unnamed.back();
            unnamed.pop_back();
        }
    }
    // A disk counts as lost at once if its peer is not to come back.
    std::vector<const ChurnTrace::Event*> lastJoin(named->size());
    for (const ChurnTrace::Event& event : trace.events)
    {
        const bool joins = event.kind == ChurnTrace::JOIN && event.time <= duration;
        lastJoin[event.peer] = joins ? &event : lastJoin[event.peer];
    }
    for (const ChurnTrace::Event& event : trace.events)
    {
        if (event.time > duration)
        {
            break;
        }
        const bool returns = lastJoin[event.peer] && lastJoin[event.peer] > &event;
        // At time 0 the peers may not have started, and would have no disks yet.
        // A peer also takes a time step to join or return, and only one that runs can pause.
        const bool pausing = event.kind == ChurnTrace::PAUSE || event.kind == ChurnTrace::RESUME;
        After(std::max(event.time, TimeStep(m_returnAs == "disk")) + TimeStep(pausing ? 3 : 0),
              [this, named, event, returns, left = duration - event.time] {
                  Ptr<Node>& peer = (*named)[event.peer];
                  // A pause lasts until the peer's next event, unless that kills it, or else to the
                  // end.
                  if (const auto running = peer ? m_population->PeerOn(peer) : nullptr;
                      running && event.kind != ChurnTrace::CRASH && event.kind != ChurnTrace::JOIN)
                  {
                      event.kind == ChurnTrace::PAUSE ? running->Pause(left) : running->Resume();
                  }
                  if (event.kind == ChurnTrace::JOIN)
                  {
                      peer = Arrive(peer);
                  }
                  else if (peer &&
                           (event.kind == ChurnTrace::CRASH || event.kind == ChurnTrace::LEAVE))
                  {
                      Depart(peer, event.kind == ChurnTrace::LEAVE, returns);
                  }
              });
    }
}

} // namespace ns3
