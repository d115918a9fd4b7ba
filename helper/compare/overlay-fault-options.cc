// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-fault-options.h"

#include "overlay-scenario.h"

#include "ns3/overlay-error.h"

#include <boost/algorithm/string/split.hpp>

namespace ns3::overlay
{

namespace
{

std::optional<FaultOptions::Pauses>
ParsePauses(const std::string& text)
{
    if (text == "none")
    {
        return std::nullopt;
    }
    std::vector<std::string> parts;
    boost::split(parts, text, [](char c) { return c == ','; });
    Require(parts.size() == 2, "must be EVERY,LENGTH, such as 10min,20s, or none");
    const FaultOptions::Pauses pauses{ParseTime(parts[0], Days(30)), ParseTime(parts[1], Days(30))};
    Require(pauses.length >= MilliSeconds(1) && pauses.length < pauses.every,
            "LENGTH must be at least 1ms, and less than EVERY");
    return pauses;
}

Time
FindLongestPauseOfTrace(const ChurnTrace& trace, const Time& duration, const Time& respite)
{
    struct Stretch
    {
        Time begin;
        Time end; //!< Time::Max while it lasts
    };

    std::map<uint32_t, Stretch> last;
    Time longest;
    for (const ChurnTrace::Event& event : trace.events)
    {
        const auto it = last.find(event.peer);
        if (event.kind == ChurnTrace::PAUSE)
        {
            const bool goesOn = it != last.end() && event.time - respite < it->second.end;
            last[event.peer] = {goesOn ? it->second.begin : event.time, Time::Max()};
        }
        else if (it != last.end() && it->second.end == Time::Max())
        {
            it->second.end = event.time;
            longest = std::max(longest, event.time - it->second.begin);
        }
    }
    for (const auto& [peer, stretch] : last)
    {
        longest = std::max(longest, std::min(stretch.end, duration) - stretch.begin);
    }
    return longest;
}

} // namespace

void
DeclareFaultFlags(Flags& cmd, FaultOptions& o)
{
    cmd.Add("crashAs", "a host falls silent, while that of a process refuses connections")
        .Choice(o.crashAs, {"host", "process"})
        .SetOnPeers("CrashAs");
    cmd.Add("pauses", "EVERY,LENGTH: each peer stands still for LENGTH, on average once in EVERY")
        .Parsed(o.pauses, ParsePauses, "none");
}

Time
FindLongestPause(const Scenario& s, const Time& respite)
{
    Time traced = s.dynamics.trace ? FindLongestPauseOfTrace(*s.dynamics.trace, s.duration, respite)
                                   : Time(0);
    if (!s.faults.pauses)
    {
        return traced;
    }
    const auto& [every, length] = *s.faults.pauses;
    // Short pauses only delay messages, however close they are. Long ones can add up.
    if ((every - length) / 2 < respite && length > respite / 2)
    {
        return s.duration;
    }
    return traced.IsZero() ? length : traced + (length + respite) * 2;
}

} // namespace ns3::overlay
