// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_EVENTS_H
#define OVERLAY_EVENTS_H

#include "ns3/event-impl.h"
#include "ns3/simulator.h"

#include <memory>
#include <utility>

namespace ns3::overlay
{

/** Wraps a function object as an event, which ns-3.35 cannot do by itself. */
template <class F>
EventImpl*
MakeFunctionEvent(F function)
{
    class FunctionEvent : public EventImpl
    {
      public:
        explicit FunctionEvent(F f)
            : m_function(std::move(f))
        {
        }

      private:
        void Notify() override
        {
            m_function();
        }

        F m_function;
    };

    return new FunctionEvent(std::move(function));
}

/** Runs a function after a delay. */
template <class F>
EventId
After(const Time& delay, F function)
{
    return Simulator::Schedule(delay,
                               Ptr<EventImpl>(MakeFunctionEvent(std::move(function)), false));
}

/** Runs a function after a delay, in the context of a node. */
template <class F>
void
AfterOnNode(uint32_t node, const Time& delay, F function)
{
    Simulator::ScheduleWithContext(node, delay, MakeFunctionEvent(std::move(function)));
}

/** Schedules functions that are dropped if the scope ends before they are due. */
class TimerScope
{
  public:
    template <class F>
    EventId After(const Time& delay, F function)
    {
        return overlay::After(
            delay,
            [alive = std::weak_ptr<bool>(m_alive), f = std::move(function)]() mutable {
                if (!alive.expired())
                {
                    f();
                }
            });
    }

    void CancelAll()
    {
        m_alive = std::make_shared<bool>();
    }

  private:
    std::shared_ptr<bool> m_alive{std::make_shared<bool>()};
};

} // namespace ns3::overlay

#endif // OVERLAY_EVENTS_H
