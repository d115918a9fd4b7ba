// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_SCHEMA_H
#define OVERLAY_SCHEMA_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace ns3::overlay
{

/**
 * \ingroup overlay-queries
 * The value of an attribute: NULL (std::monostate), an integer, a real or a text.
 */
using Cell = std::variant<std::monostate, int64_t, double, std::string>;

/**
 * \ingroup overlay-queries
 * One row of a user's table. OverlayTable stores it as one Record in each index.
 */
struct Row
{
    std::string id;          //!< unique within the table
    std::vector<Cell> cells; //!< one for each attribute, of its type or NULL
};

/**
 * \ingroup overlay-queries
 * The names and types of a table's columns, which are called attributes. They have nothing to do
 * with ns-3's attributes.
 */
struct Schema
{
    /** What the cells of an attribute hold when they are not NULL. */
    enum Type
    {
        INTEGER, //!< a signed 64-bit integer
        REAL,    //!< a double
        TEXT,    //!< a string, compared byte by byte
        EMPTY,   //!< holds only NULL, so any condition may be put on it
    };

    /** How the values of an attribute are written in files and queries. */
    enum Notation
    {
        PLAIN, //!< as they are stored

        ONE_UNIT,    //!< as numbers with a unit, which a query may leave out
        MIXED_UNITS, //!< as numbers with several units of one kind, so a query must give one
        DATE,        //!< as dates, which are stored as ISO 8601 text, so that they sort
        DAY_FIRST,   //!< likewise, and 1/2/2020 is in February
        MONTH_FIRST, //!< likewise, and it is in January
        CLOCK,       //!< likewise, as times of day without a date
    };

    /** One column. */
    struct Attribute
    {
        std::string name;         //!< what queries call it
        Type type;                //!< what its cells hold
        Notation notation{PLAIN}; //!< how they are written
        std::string unit{};       //!< of the stored numbers, if they are written with units
        /**
         * If its file leaves open how the column is to be read: the line, the cause and the flag
         * that settles it. It then holds its cells as text, and naming it in a query is an error.
         */
        std::string doubt{};

        /**
         * Tests the notation.
         * \return whether the cells are dates or times
         */
        bool IsTemporal() const
        {
            return notation >= DATE;
        }
    };

    std::vector<Attribute> attributes; //!< in the order of Row::cells

    /**
     * Looks up an attribute that may not exist.
     * \param name its name, in upper or lower case
     * \return its index, or nothing
     */
    std::optional<size_t> Find(std::string_view name) const;

    /**
     * Looks up an attribute that must exist.
     * \param name its name, in upper or lower case
     * \return its index
     * \throws Error listing the attributes that there are, or giving the attribute's doubt
     */
    size_t Get(std::string_view name) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_SCHEMA_H
