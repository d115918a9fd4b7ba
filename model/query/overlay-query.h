// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_QUERY_H
#define OVERLAY_QUERY_H

#include "ns3/overlay-schema.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-queries
 * Compares an attribute with a constant. NULL meets no condition.
 */
struct Condition
{
    /** How the attribute must relate to the constant. */
    enum Comparison
    {
        LESS,     //!< attribute < constant
        AT_MOST,  //!< attribute <= constant
        EQUAL,    //!< attribute = constant
        AT_LEAST, //!< attribute >= constant
        GREATER   //!< attribute > constant
    };

    size_t attribute;      //!< an index into Schema::attributes
    Comparison comparison; //!< the test to make
    Cell constant;         //!< a text for a text attribute, and else an integer or a real
};

/**
 * \ingroup overlay-queries
 * Asks for the rows that meet all of some conditions.
 */
struct Query
{
    std::vector<size_t> attributes;    //!< the indexes of those to return beside the id
    std::vector<Condition> conditions; //!< with none, every row is returned
};

/**
 * \ingroup overlay-queries
 * Reads a statement such as "SELECT id FROM nodes WHERE 20 < load < 60 AND os = unix".
 * \param text the statement
 * \param schema the attributes that it may name
 * \return the query, or nothing if the text is blank or a comment
 * \throws Error as "COLUMN: cause", where the first character is column 1
 */
std::optional<Query> ParseQuery(std::string_view text, const Schema& schema);

} // namespace ns3::overlay

#endif // OVERLAY_QUERY_H
