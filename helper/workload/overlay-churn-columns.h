// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CHURN_COLUMNS_H
#define OVERLAY_CHURN_COLUMNS_H

#include "overlay-columns.h"

namespace ns3::overlay
{

/** Which column of a churn trace says what. */
struct ChurnColumns
{
    /** Checks the value of --churnColumns. */
    static ColumnFlag ParseFlag(const std::string& text);

    /** Finds the header, if there is one. */
    static CsvReader Open(const TextFile& file, const ColumnFlag& flag, std::optional<bool> headed);

    /** Fails with the flag to give, unless the names and the cells leave only one reading. */
    static ChurnColumns Find(const TextFile& file, const CsvReader& top, const ColumnFlag& flag);

    /** The flag for the present roles, with a unit for one column. */
    std::string ToFlag(size_t column, const std::string& unit) const;

    Columns all;
    std::optional<size_t> peer{};
    std::optional<size_t> time{};   //!< of the event, or of the start of a session or an outage
    std::optional<size_t> end{};    //!< of a session or an outage
    std::optional<size_t> day{};    //!< if the time is one of day
    std::optional<size_t> endDay{}; //!< likewise
    std::optional<size_t> event{};  //!< with an end, whether the peer is up or down until then
    bool endIsLength{false};
    bool outages{false}; //!< without events, whether the peer is down from each start to its end
};

} // namespace ns3::overlay

#endif // OVERLAY_CHURN_COLUMNS_H
