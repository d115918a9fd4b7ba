// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHURN_TRACE_H
#define OVERLAY_CHURN_TRACE_H

#include "ns3/nstime.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3::overlay
{

struct FileReading;

/** When peers go and come back. Peers are numbered in the order in which the file names them. */
struct ChurnTrace
{
    enum Kind
    {
        CRASH,
        LEAVE,
        JOIN,
        PAUSE,
        RESUME
    };

    struct Event
    {
        Time time;
        uint32_t peer;
        Kind kind;
    };

    std::vector<Event> events;   //!< in order of time, and without those that repeat a peer's state
    std::vector<bool> upAtStart; //!< by peer: whether it joins at time 0, or first departs
    std::vector<std::string> notes;

    size_t CountCrashes() const;
    /** The joins that follow a crash of their peer. */
    size_t CountReturns() const;
};

/** What a user has said of a trace's file. All else is detected. */
struct ChurnHints
{
    std::string unit{}; //!< of times that have none, such as "ms"
    double speed{1};    //!< by which all times are divided
    std::optional<bool> header{};
    std::string columns{}; //!< as --churnColumns gives them
    std::string encoding{};
    std::string dateOrder{};   //!< "dmy" or "mdy", for dates whose file does not show it
    std::string decimalMark{}; //!< "point" or "comma", likewise
};

/**
 * Reads a table of events or of sessions.
 * \throws Error naming the line
 */
ChurnTrace ReadChurnTrace(const std::string& path, const ChurnHints& hints = {});

/**
 * Likewise, and says how.
 * \param names gets those of the peers
 */
ChurnTrace InspectChurnTrace(const std::string& path,
                             const ChurnHints& hints,
                             FileReading& reading,
                             std::vector<std::string>& names);

} // namespace ns3::overlay

#endif // OVERLAY_CHURN_TRACE_H
