// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_FILTER_H
#define OVERLAY_FILTER_H

#include "ns3/overlay-codec.h"

#include <string>
#include <string_view>
#include <vector>

namespace ns3::overlay
{

/** Makes a record's value from a list of fields. */
std::string PackFields(const std::vector<std::string>& fields);

/** One field of such a value. Those beyond its end are empty. */
std::string_view FieldOf(std::string_view value, uint32_t index);

/** What an owner does with values before it answers. It compares bytes, so it needs no schema. */
struct Filter
{
    /** A field must be at least low, and below high unless that is empty. */
    struct Bounds
    {
        uint32_t field{0};
        std::string low;
        std::string high;

        OVERLAY_FIELDS(field, low, high)
    };

    std::vector<Bounds> bounds;   //!< all must hold
    std::vector<uint32_t> fields; //!< those that are returned

    OVERLAY_FIELDS(bounds, fields)

    bool Matches(std::string_view value) const;
    std::string Project(std::string_view value) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_FILTER_H
