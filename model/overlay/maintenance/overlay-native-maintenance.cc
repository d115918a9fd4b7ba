// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-native-maintenance.h"

#include "ns3/log.h"
#include "ns3/overlay-key-space.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayNativeMaintenance");

/** Routers act on some faults only when they have seen them in two rounds. */
constexpr uint32_t FOLLOW_UP_ROUNDS = 3;

NS_OBJECT_ENSURE_REGISTERED(NativeMaintenance);

TypeId
NativeMaintenance::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OverlayNativeMaintenance")
            .SetParent<OverlayMaintenance>()
            .SetGroupName("ArtOverlay")
            .AddConstructor<NativeMaintenance>()
            .AddAttribute(
                "Period",
                "The mean time between a router's rounds of upkeep. 0 means that of its paper.",
                TimeValue(Seconds(0)),
                MakeTimeAccessor(&NativeMaintenance::m_period),
                MakeTimeChecker(Time(0)));
    return tid;
}

NativeMaintenance::Upkeep::Upkeep(const MaintenanceContext& context, const Time& given)
    : PolicyPart(context),
      period(given)
{
}

void
NativeMaintenance::Upkeep::OnPlaced(uint32_t)
{
    GetPeriod().IsZero() ? FollowUp() : TickAfter(runtime.Jitter(GetPeriod()));
}

void
NativeMaintenance::Upkeep::OnRecover(const Time&)
{
    roundsLeft = 0;
    FollowUp();
}

Time
NativeMaintenance::Upkeep::GetPeriod() const
{
    return period.IsZero() ? state.router->GetPeriod() : period;
}

void
NativeMaintenance::Upkeep::FollowUp()
{
    if (GetPeriod().IsZero() && std::exchange(roundsLeft, FOLLOW_UP_ROUNDS) == 0)
    {
        TickAfter(runtime.Jitter(runtime.GetTimeout()));
    }
}

void
NativeMaintenance::Upkeep::Tick()
{
    if (state.IsMember())
    {
        // A peer that has taken over from a dead one must still meet the next.
        const Interval& range = state.self.range;
        if (range.begin != FIRST_RECORD && !state.neighbourhood.LiveAdjacent(LEFT))
        {
            services.Probe(ToRecord(ToPoint(range.begin) - 1), runtime.GetId());
        }
        Then([this] { state.router->Maintain(); }, &state.router);
        ResumeSoon();
    }
    if (!GetPeriod().IsZero() || --roundsLeft > 0)
    {
        TickAfter(runtime.Jitter(GetPeriod().IsZero() ? runtime.GetTimeout() : GetPeriod()));
    }
}

void
NativeMaintenance::Attach(const MaintenanceContext& context)
{
    m_upkeep.emplace(context, m_period);
}

void
NativeMaintenance::Start()
{
    if (const Time period = m_upkeep->GetPeriod(); m_upkeep->state.IsMember() && !period.IsZero())
    {
        m_upkeep->TickAfter(m_upkeep->runtime.Jitter(period) - period / 2);
    }
}

void
NativeMaintenance::OnHeard(PeerId peer)
{
    m_upkeep->directory.OnHeard(peer);
}

void
NativeMaintenance::OnUnreachable(PeerId peer)
{
    PeerState& state = m_upkeep->state;
    const Runtime::CauseScope scope(m_upkeep->runtime, MAINTENANCE);
    std::optional<Link> dead;
    state.VisitLinks(
        [&](const Link& link, bool direct) { dead = direct && link.peer == peer ? link : dead; });
    const bool news = !state.neighbourhood.IsSuspected(peer);
    m_upkeep->directory.OnSilent(peer);
    state.router->Forget(peer);
    if (state.IsMember() && news)
    {
        if (dead)
        {
            state.router->OnFailure(*dead);
        }
        m_upkeep->FollowUp();
    }
}

void
NativeMaintenance::OnOwnerSilent(const Record& target, bool)
{
    PeerState& state = m_upkeep->state;
    const Runtime::CauseScope scope(m_upkeep->runtime, MAINTENANCE);
    const Interval& own = state.self.range;
    const Side side = target < own.begin ? LEFT : RIGHT;
    const Neighbourhood::Entry* adjacent = state.neighbourhood.Adjacent(side);
    if (adjacent)
    {
        m_upkeep->directory.OnSilent(adjacent->link.peer);
    }
    // Of a dead peer further off, this one knows only that it owned the target.
    const Interval beyond =
        side == LEFT ? Interval{target, own.begin} : Interval{own.end, END_RECORD};
    state.router->OnFailure(adjacent && adjacent->link.range.Contains(target)
                                ? adjacent->link
                                : Link{NO_PEER, state.self.group, beyond, 0, 0});
}

void
NativeMaintenance::OnFailureReport(const Link& dead)
{
    PeerState& state = m_upkeep->state;
    const Interval& own = state.self.range;
    const Side side = dead.range.begin < own.begin ? LEFT : RIGHT;
    Interval interval =
        side == LEFT ? Interval{dead.range.begin, own.begin} : Interval{own.end, dead.range.end};
    // The report may be old, so it counts only as far as this peer knows of no live owner.
    for (const Neighbourhood::Entry& entry : state.neighbourhood.OnSide(side))
    {
        const Interval& range = entry.link.range;
        if (!entry.IsSuspected() && entry.link.peer != dead.peer)
        {
            interval = interval.Intersect(side == LEFT ? Interval{range.end, END_RECORD}
                                                       : Interval{FIRST_RECORD, range.begin});
            break;
        }
        if (range.Overlaps(interval))
        {
            interval = {std::min(interval.begin, range.begin), std::max(interval.end, range.end)};
        }
    }
    if (interval.IsEmpty() || state.transferring || (side == RIGHT && interval.end != END_RECORD))
    {
        return;
    }
    NS_LOG_INFO(m_upkeep->runtime << "takes " << interval << " from a peer that is reported dead");
    const std::vector<Link> neighbours = state.neighbourhood.GetLinks();
    m_upkeep->services.TakeOver(interval, dead.peer, Time(0));
    // The report may be wrong, as when the peer has just returned. Unless it hears of the takeover
    // and hands its records on, both own the range for good.
    for (const Link& link : neighbours)
    {
        if (link.range.Overlaps(interval))
        {
            m_upkeep->services.Probe(link.range.Intersect(interval).begin, link.peer);
        }
    }
    if (side == LEFT && interval.begin != FIRST_RECORD)
    {
        m_upkeep->services.Probe(ToRecord(ToPoint(interval.begin) - 1), m_upkeep->runtime.GetId());
    }
    m_upkeep->FollowUp();
}

} // namespace ns3::overlay
