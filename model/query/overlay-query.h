// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_QUERY_H
#define OVERLAY_QUERY_H

#include "ns3/overlay-schema.h"

namespace ns3::overlay
{

/** Compares an attribute with a constant. NULL meets no condition. */
struct Condition
{
    enum Comparison
    {
        LESS,
        AT_MOST,
        EQUAL,
        AT_LEAST,
        GREATER
    };

    size_t attribute;
    Comparison comparison;
    Cell constant; //!< a text for a text attribute, and else an integer or a real
};

/** Asks for the rows that meet all of some conditions. */
struct Query
{
    std::vector<size_t> attributes; //!< those that are returned beside the id
    std::vector<Condition> conditions;
};

/**
 * Reads a statement such as "SELECT id FROM nodes WHERE 20 < load < 60 AND os = unix".
 *
 * \return nothing if the text is blank or a comment
 * \throws Error as "COLUMN: cause", where the first character is column 1
 */
std::optional<Query> ParseQuery(std::string_view text, const Schema& schema);

} // namespace ns3::overlay

#endif // OVERLAY_QUERY_H
