// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_INDEX_H
#define OVERLAY_INDEX_H

#include "overlay-hilbert.h"
#include "overlay-scale.h"

#include "ns3/overlay-filter.h"

namespace ns3::overlay
{

/** One section of the key space, which holds every row once, ordered by one or more attributes. */
class Index
{
  public:
    /** The rest of a key is the section. */
    static constexpr uint32_t CODE_BITS = 56;
    static constexpr size_t MAX_INTERVALS = 32;

    /** An attribute, by its field in a row's value. */
    struct Axis
    {
        uint32_t field;
        Scale scale;
    };

    Index(uint32_t section, std::vector<Axis> axes);

    /** Where the row with a value and a hashed id lies. */
    Record Place(std::string_view value, uint64_t id) const;

    /**
     * Intervals that hold all rows that pass a filter.
     * \param slack the widest gap to close, in keys
     */
    std::vector<Interval> Cover(const Filter& filter, Key slack) const;

    /** Whether the order of its keys is that of a field. */
    bool IsSortedBy(uint32_t field) const
    {
        return m_axes.size() == 1 && m_axes[0].field == field;
    }

    /** How many keys of the margin that the scales leave free lie at one end of an interval. */
    Key CountSpare(const Interval& interval, bool atEnd) const;

  private:
    Key m_base;
    std::vector<Axis> m_axes;
    uint32_t m_bits;  //!< of each coordinate
    uint32_t m_spare; //!< the low bits of a key that the curve leaves
    HilbertCurve m_curve;
};

} // namespace ns3::overlay

#endif // OVERLAY_INDEX_H
