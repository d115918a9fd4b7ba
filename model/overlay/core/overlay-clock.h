// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_CLOCK_H
#define OVERLAY_CLOCK_H

#include "ns3/simulator.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-parts
 * A peer's clock. Protocol code reads no other, so that it cannot tell what time others have. Its
 * readings mean nothing at another peer, so messages carry durations.
 *
 * Beside it runs a hybrid logical clock, which gives versions and stamps. That one goes at the same
 * rate, but jumps to any later logical time that the peer hears of, so that an effect has a later
 * logical time than its cause. As it can jump, it must not measure a wait that safety needs.
 */
class Clock
{
  public:
    /**
     * Makes it differ from the simulator's.
     * \param offset what it shows when the simulation begins; not negative
     * \param drift the share by which it runs fast, or slow if negative
     */
    void Set(const Time& offset, double drift)
    {
        m_offset = offset.GetTimeStep();
        m_drift = drift;
    }

    /** \return the time on this clock */
    Time Now() const
    {
        return At(Simulator::Now());
    }

    /**
     * \param simulated a time of the simulator's
     * \return what this clock shows then
     */
    Time At(const Time& simulated) const
    {
        const int64_t steps = simulated.GetTimeStep();
        return Time(m_offset + steps + static_cast<int64_t>(static_cast<double>(steps) * m_drift));
    }

    /**
     * \param delay by this clock
     * \return a simulated delay, after which at least that much has passed on this clock
     */
    Time ToSimulated(const Time& delay) const
    {
        if (m_drift == 0 || delay.IsZero())
        {
            return delay;
        }
        // Three steps make up for the rounding, here and in two readings.
        return Time(static_cast<int64_t>(delay.GetDouble() / (1 + m_drift)) + 3);
    }

    /** \return the time on the logical clock */
    Time LogicalNow() const
    {
        return Now() + GetLead();
    }

    /** \return how far the logical clock is ahead; 0 for as long as all clocks agree */
    Time GetLead() const
    {
        return Time(m_lead);
    }

    /**
     * \param logical a logical time, perhaps another peer's
     * \return about what this clock showed then
     */
    Time FromLogical(const Time& logical) const
    {
        return logical - GetLead();
    }

    /** \param logical a logical time that has passed at some peer, and so has passed here too */
    void CatchUp(const Time& logical)
    {
        // No clock is so far off, so only a damaged message can say so.
        constexpr int64_t MAX_LEAD = int64_t{400} * 24 * 3600 * 1000000000;
        if (const int64_t lead = (logical - Now()).GetTimeStep(); lead > m_lead && lead < MAX_LEAD)
        {
            m_lead = lead;
        }
    }

  private:
    int64_t m_offset{0};
    int64_t m_lead{0};
    double m_drift{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_CLOCK_H
