// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHURN_EVENTS_H
#define OVERLAY_CHURN_EVENTS_H

#include "overlay-churn-trace.h"
#include "overlay-columns.h"

#include <map>

namespace ns3::overlay
{

/** A cell without case and punctuation, with 1 for "1.0" and "true", and 0 likewise. */
std::string ToEventCode(const std::string& cell);

/** What the cells in a trace's column of events mean. */
class EventWords
{
  public:
    /**
     * Takes the codes that the column's name explains, as in "type (0=add 1=remove)", and those of
     * --churnColumns: a role of up or down, or a list such as "0=add/nap=ignore" for a unit.
     */
    explicit EventWords(const FileColumn& column);

    /** A word for being up or down stands for getting there. */
    std::optional<ChurnTrace::Kind> KindOf(const std::string& cell) const;

    /** Whether a cell is an event that leaves its peer as it is, such as "update". */
    bool IsIgnored(const std::string& cell) const;

    /** The word for which a cell stands. */
    std::string Decode(const std::string& cell) const;

  private:
    std::map<std::string, std::string> m_codes;
};

} // namespace ns3::overlay

#endif // OVERLAY_CHURN_EVENTS_H
