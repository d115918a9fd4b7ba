// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SCALE_H
#define OVERLAY_SCALE_H

#include "ns3/overlay-schema.h"

namespace ns3::overlay
{

/**
 * A monotone map from one attribute's fields to 64-bit coordinates, under which the rows of a
 * sample lie evenly. A frequent value gets a whole stretch, over which its rows are spread by id.
 */
class Scale
{
  public:
    /** Left at both ends for values beyond the sample's. */
    static constexpr uint64_t MARGIN = UINT64_MAX / 512;

    /** From first to last, both included. */
    struct Stretch
    {
        uint64_t first;
        uint64_t last;
    };

    Scale(Schema::Type type, std::vector<std::string> sample);

    Stretch Locate(std::string_view field) const;

  private:
    struct Knot
    {
        std::string field;
        Stretch stretch;
    };

    /** How far a field lies from one knot to the next, from 0 to 1. */
    long double Between(std::string_view low, std::string_view field, std::string_view high) const;

    Schema::Type m_type;
    std::vector<Knot> m_knots; //!< in order; the first is NULL's and the last is above all fields
};

} // namespace ns3::overlay

#endif // OVERLAY_SCALE_H
