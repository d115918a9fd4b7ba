// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-process.h"

#include <array>
#include <vector>

namespace ns3::overlay
{

struct Process::Standstill
{
    Time end;
    TimerScope alarm;
    /** By their kind, each with the context in which it was due. */
    std::array<std::vector<std::pair<uint32_t, Ptr<EventImpl>>>, CALL + 1> held;
};

Process::Process() = default;

Process::~Process() = default;

EventId
Process::Schedule(const Time& delay, const Ptr<EventImpl>& step)
{
    // ns-3 ignores the cancellation of an event whose time has passed, as that of a timer which is
    // held back has. So the id names the end of time, and a step cancels itself as it runs.
    const EventId id = Simulator::Schedule(delay, step);
    return {step, INT64_MAX, id.GetContext(), id.GetUid()};
}

void
Process::Step::Notify()
{
    if (m_alive.expired())
    {
        Cancel();
    }
    else if (m_process.IsPaused())
    {
        m_process.Hold(m_kind, this);
    }
    else
    {
        Cancel();
        Run();
    }
}

void
Process::Hold(Kind kind, Ptr<EventImpl> event)
{
    m_pause->held.at(kind).emplace_back(Simulator::GetContext(), event);
}

void
Process::HoldInput(std::function<void()> handler)
{
    Hold(INPUT, Create<StepOf<std::function<void()>>>(*this, INPUT, std::move(handler)));
}

void
Process::HoldCall(std::function<void()> call)
{
    // This is no Step, as it must run even if the peer stops: every operation has to end.
    Hold(CALL, {MakeFunctionEvent([this, call = std::move(call)] { WhenAwake(call); }), false});
}

void
Process::Pause(const Time& length)
{
    m_pause = m_pause ? std::move(m_pause) : std::make_unique<Standstill>();
    if (const Time end = Simulator::Now() + length; end >= m_pause->end)
    {
        m_pause->end = end;
        m_pause->alarm.CancelAll();
        m_pause->alarm.After(length, [this] { Resume(); });
    }
}

void
Process::Resume()
{
    if (const std::unique_ptr<Standstill> pause = std::move(m_pause))
    {
        for (const auto& events : pause->held)
        {
            for (const auto& [context, event] : events)
            {
                Simulator::ScheduleWithContext(context, Time(0), GetPointer(event));
            }
        }
    }
}

void
Process::CancelAll()
{
    m_alive = std::make_shared<bool>();
    m_pause.reset();
}

} // namespace ns3::overlay
