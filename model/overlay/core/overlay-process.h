// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PROCESS_H
#define OVERLAY_PROCESS_H

#include "ns3/overlay-events.h"

#include <functional>

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * What stops in a crash.
 */
enum class Crashed : uint8_t
{
    HOST,    //!< it falls silent
    PROCESS, //!< the host closes the peer's connections, and refuses new ones
};

/**
 * \ingroup overlay-parts
 * Runs a peer's timers and handlers, and holds them back during a pause.
 *
 * On waking, the peer first reads what has arrived, then runs the timers that are overdue, and then
 * begins new operations. If the timers came first, they would find every other peer silent.
 */
class Process
{
  public:
    Process();
    ~Process();

    /**
     * Runs a function after a delay, or at the end of a pause that is then under way.
     * \param delay how long from now
     * \param function takes no arguments
     * \return an event that can be cancelled, and is pending until it has run. It names no time.
     */
    template <class F>
    EventId After(const Time& delay, F function)
    {
        return Schedule(delay, Ptr<Step>(new StepOf<F>(*this, TIMER, std::move(function)), false));
    }

    /** \param handler is run on waking. It stands for something that arrives during a pause. */
    void HoldInput(std::function<void()> handler);

    /** \param call is run now, or else on waking, or as the peer stops during the pause */
    template <class F>
    void WhenAwake(F call)
    {
        IsPaused() ? HoldCall(std::move(call)) : call();
    }

    /** \param length how long from now it stands still, unless an earlier pause lasts longer */
    void Pause(const Time& length);
    /** Ends the pause, if there is one. */
    void Resume();

    /** \return whether it stands still */
    bool IsPaused() const
    {
        return m_pause != nullptr;
    }

    /** Drops all that is pending, and the pause. New timers can still be set. */
    void CancelAll();

  private:
    /** In the order in which they run on waking. */
    enum Kind : uint8_t
    {
        INPUT,
        TIMER,
        CALL
    };

    class Step : public EventImpl
    {
      public:
        Step(Process& process, Kind kind)
            : m_process(process),
              m_alive(process.m_alive),
              m_kind(kind)
        {
        }

      private:
        void Notify() override;
        virtual void Run() = 0;

        Process& m_process;
        std::weak_ptr<bool> m_alive;
        Kind m_kind;
    };

    template <class F>
    class StepOf : public Step
    {
      public:
        StepOf(Process& process, Kind kind, F&& function)
            : Step(process, kind),
              m_function(std::move(function))
        {
        }

      private:
        void Run() override
        {
            m_function();
        }

        F m_function;
    };

    struct Standstill;

    static EventId Schedule(const Time& delay, const Ptr<EventImpl>& step);
    void Hold(Kind kind, Ptr<EventImpl> event);
    void HoldCall(std::function<void()> call);

    std::shared_ptr<bool> m_alive{std::make_shared<bool>()};
    std::unique_ptr<Standstill> m_pause;
};

} // namespace ns3::overlay

#endif // OVERLAY_PROCESS_H
