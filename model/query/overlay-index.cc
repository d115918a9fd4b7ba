// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-index.h"

#include "ns3/overlay-random.h"

namespace ns3::overlay
{

Index::Index(uint32_t section, std::vector<Axis> axes)
    : m_base(Key{section} << CODE_BITS),
      m_axes(std::move(axes)),
      m_bits(CODE_BITS / m_axes.size()),
      m_spare(CODE_BITS % m_axes.size()),
      m_curve(m_axes.size(), m_bits)
{
}

Record
Index::Place(std::string_view value, uint64_t id) const
{
    HilbertCurve::Coordinates point;
    point.reserve(m_axes.size());
    for (const Axis& axis : m_axes)
    {
        const auto [first, last] = axis.scale.Locate(FieldOf(value, axis.field));
        point.push_back((first + static_cast<uint64_t>(
                                     __uint128_t{last - first} * Mix(id + axis.field) >> 64)) >>
                        (64 - m_bits));
    }
    return {m_base | m_curve.PlaceOf(std::move(point)) << m_spare, id};
}

Key
Index::CountSpare(const Interval& interval, bool atEnd) const
{
    const Key margin = Scale::MARGIN >> (64 - CODE_BITS);
    const Key inwards =
        atEnd ? m_base + (Key{1} << CODE_BITS) - interval.end.key : interval.begin.key - m_base;
    return margin - std::min(margin, inwards);
}

std::vector<Interval>
Index::Cover(const Filter& filter, Key slack) const
{
    HilbertCurve::Coordinates low(m_axes.size());
    HilbertCurve::Coordinates high(m_axes.size(), UINT64_MAX >> (64 - m_bits));
    for (size_t i = 0; i < m_axes.size(); ++i)
    {
        for (const Filter::Bounds& bounds : filter.bounds)
        {
            if (bounds.field != m_axes[i].field)
            {
                continue;
            }
            low[i] = m_axes[i].scale.Locate(bounds.low).first >> (64 - m_bits);
            if (!bounds.high.empty())
            {
                high[i] = m_axes[i].scale.Locate(bounds.high).first >> (64 - m_bits);
            }
        }
    }
    std::vector<Interval> intervals;
    for (const auto& [first, last] : m_curve.Cover(low, high, MAX_INTERVALS, slack >> m_spare))
    {
        intervals.push_back(Interval::OfKeys(m_base | first << m_spare, m_base | last << m_spare));
    }
    return intervals;
}

} // namespace ns3::overlay
