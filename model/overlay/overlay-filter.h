// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_FILTER_H
#define OVERLAY_FILTER_H

#include "ns3/overlay-codec.h"

#include <string>
#include <string_view>
#include <vector>

namespace ns3::overlay
{

/**
 * \ingroup overlay-queries
 * Makes a record's value from a list of fields.
 * \param fields strings of any bytes
 * \return the value, in which each field follows its length
 */
std::string PackFields(const std::vector<std::string>& fields);

/**
 * \ingroup overlay-queries
 * Reads one field of a value.
 * \param value as PackFields() made it
 * \param index which field, counted from 0
 * \return a view into the value, which is empty if there is no such field
 */
std::string_view FieldOf(std::string_view value, uint32_t index);

/**
 * \ingroup overlay-queries
 * The selection and projection that a peer applies to its records before it answers a select, so
 * that only the wanted data cross the network. It compares bytes, so it needs no schema.
 */
struct Filter
{
    /** A condition on one field. Fields compare byte by byte, as strings do. */
    struct Bounds
    {
        uint32_t field{0}; //!< the field's index in the value
        std::string low;   //!< the field must be at least this
        std::string high;  //!< the field must be below this; empty means no upper bound

        OVERLAY_FIELDS(field, low, high)
    };

    std::vector<Bounds> bounds;   //!< the conditions, all of which must hold
    std::vector<uint32_t> fields; //!< the indexes of the fields to return

    OVERLAY_FIELDS(bounds, fields)

    /**
     * Tests a record.
     * \param value the record's value
     * \return whether it is within all bounds
     */
    bool Matches(std::string_view value) const;

    /**
     * Drops the fields that were not asked for.
     * \param value a record's value
     * \return a value that holds the wanted fields, in the order of #fields
     */
    std::string Project(std::string_view value) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_FILTER_H
