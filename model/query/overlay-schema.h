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

/** The value of an attribute: NULL, an integer, a real or a text. */
using Cell = std::variant<std::monostate, int64_t, double, std::string>;

/** One of a user's records. */
struct Row
{
    std::string id;          //!< unique within the table
    std::vector<Cell> cells; //!< one for each attribute, of its type or NULL
};

/** The attributes of a table's rows. */
struct Schema
{
    enum Type
    {
        INTEGER,
        REAL,
        TEXT,
        EMPTY, //!< holds only NULL, so any condition may be put on it
    };

    struct Attribute
    {
        std::string name;
        Type type;
    };

    std::vector<Attribute> attributes;

    /** The attribute with a name, in any case. */
    std::optional<size_t> Find(std::string_view name) const;

    /** Like Find. \throws Error listing the attributes that there are */
    size_t Get(std::string_view name) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_SCHEMA_H
