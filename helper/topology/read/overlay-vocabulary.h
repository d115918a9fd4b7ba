// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_VOCABULARY_H
#define OVERLAY_VOCABULARY_H

#include "overlay-columns.h"

namespace ns3::overlay
{

/** What an attribute of a node or a link says, in whichever format it stands. */
enum class Role
{
    NONE,
    // Of links:
    SOURCE,
    TARGET,
    DELAY,
    ROUND_TRIP,
    DISTANCE,
    WEIGHT,
    RATE,
    SPEED, //!< the Topology Zoo's, which needs SPEED_PREFIX
    SPEED_PREFIX,
    LOSS, //!< of nodes too
    // Of nodes:
    ID,
    LABEL,
    LATITUDE,
    LONGITUDE,
    X,
    Y,
    UP_RATE,
    DOWN_RATE,
    INTERNAL,
    JUNCTION,
};

/** Whether a role is a measure of a link. */
constexpr bool
IsQuantity(Role role)
{
    return role >= Role::DELAY && role <= Role::LOSS;
}

struct Term
{
    Role role{Role::NONE};
    std::string unit{};  //!< what the name says, as in "delay_us", or else empty
    size_t rank{0};      //!< of two attributes with one role, the lower counts. Equals are tied.
    bool unclear{false}; //!< the name begins like that of a quantity, but goes on with no unit
    bool stated{false};  //!< a flag gives it its role, or sets it aside
};

/** Looks up an attribute's name, whatever its case and punctuation. */
Term TermOf(std::string_view name);

/** The meanings of some attributes, by their names. */
using Terms = std::map<std::string, Term>;

/** Likewise for the columns of links, where roles and units that they already have come first. */
Terms TermsOf(const Columns& columns);

/** A role as --topologyColumns and --inspect name it. */
const std::string& NameOfRole(Role role);

/** Checks the value of --topologyColumns. */
ColumnFlag ParseTopologyColumns(const std::string& text);

/**
 * A value in seconds, km, bits a second or as a probability.
 * \param unit for a bare number
 */
std::optional<double> ParseAs(Role role, std::string_view text, std::string_view unit);

} // namespace ns3::overlay

#endif // OVERLAY_VOCABULARY_H
