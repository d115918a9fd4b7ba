// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_FIELD_H
#define OVERLAY_FIELD_H

#include "ns3/overlay-filter.h"
#include "ns3/overlay-query.h"

namespace ns3::overlay
{

// A field is a cell as bytes that sort as the cells do. NULL is empty, and so below every bound.

/** \throws Error if the cell is not of the attribute's type; an integer does for a real */
std::string ToField(const Cell& cell, const Schema::Attribute& attribute);

Cell ToCell(std::string_view field, Schema::Type type);

/** Narrows bounds to the fields that also meet a condition. */
void Restrict(Filter::Bounds& bounds,
              const Condition& condition,
              const Schema::Attribute& attribute);

inline bool
IsEmpty(const Filter::Bounds& bounds)
{
    return !bounds.high.empty() && bounds.high <= bounds.low;
}

/** An integer if the text is one that fits 64 bits, else a real, or nothing if it is no number. */
std::optional<Cell> ParseNumeric(const std::string& text);

} // namespace ns3::overlay

#endif // OVERLAY_FIELD_H
