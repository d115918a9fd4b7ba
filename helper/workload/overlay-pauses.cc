// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-pauses.h"

#include "ns3/overlay-error.h"
#include "ns3/overlay-events.h"
#include "ns3/overlay-random.h"

#include <unordered_set>

namespace ns3::overlay
{

namespace
{

/** The pending events keep it alive. */
struct PausePlan : SimpleRefCount<PausePlan>
{
    /** Gives their pauses to the hosts that have come since the last call. */
    void Enrol()
    {
        for (const Ptr<Node>& host : population->GetHosts())
        {
            // Hosts go by their order of arrival, as a server shifts the ids of later nodes.
            if (enrolled.insert(host->GetId()).second)
            {
                const uint64_t own = seed + enrolled.size();
                PauseAfter(every * UnitAt(own, 0), host, own, 1);
            }
        }
        constexpr int64_t LOOKS_PER_PERIOD = 32;
        if (const Time delay = std::max(every / LOOKS_PER_PERIOD, MilliSeconds(100));
            Simulator::Now() + delay < end)
        {
            After(delay, [self = Ptr<PausePlan>(this)] { self->Enrol(); });
        }
    }

    /** \param number that of the pause, in the sequence that the host's own seed gives */
    void PauseAfter(const Time& delay, Ptr<Node> host, uint64_t own, uint64_t number)
    {
        if (Simulator::Now() + delay >= end)
        {
            return;
        }
        After(delay, [this, alive = Ptr<PausePlan>(this), host, own, number] {
            if (const Ptr<OverlayApplication> peer = population->PeerOn(host))
            {
                peer->Pause(std::min(length, end - Simulator::Now()));
            }
            const Time gap = (every - length) * (0.5 + UnitAt(own, number));
            PauseAfter(length + gap, host, own, number + 1);
        });
    }

    OverlayPopulation* population{nullptr};
    Time every;
    Time length;
    Time end;
    uint64_t seed{0};
    std::unordered_set<uint32_t> enrolled; //!< node ids
};

} // namespace

void
SchedulePauses(OverlayPopulation& population,
               const Time& every,
               const Time& length,
               const Time& duration,
               int64_t stream)
{
    Require(length.IsStrictlyPositive() && length < every,
            "a pause must last longer than 0s, and less than the time from one to the next");
    const auto plan = Create<PausePlan>();
    plan->population = &population;
    plan->every = every;
    plan->length = length;
    plan->end = Simulator::Now() + duration;
    plan->seed = Below(*MakeUniform(stream), uint64_t{1} << 53);
    plan->Enrol();
}

} // namespace ns3::overlay
