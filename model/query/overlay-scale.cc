// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-scale.h"

#include "overlay-field.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3::overlay
{

namespace
{

constexpr size_t PIECES = 256;

/** Eight bytes from an offset, as a number. */
long double
Digits(std::string_view field, size_t offset)
{
    uint64_t digits = 0;
    for (size_t i = offset; i < offset + 8; ++i)
    {
        digits = digits << 8 | (i < field.size() ? static_cast<uint8_t>(field[i]) : 0);
    }
    return digits;
}

} // namespace

Scale::Scale(Schema::Type type, std::vector<std::string> sample)
    : m_type(type)
{
    std::sort(sample.begin(), sample.end());
    const uint64_t step = (UINT64_MAX - 2 * MARGIN) / std::max<size_t>(1, sample.size());
    const auto nulls = std::upper_bound(sample.begin(), sample.end(), "") - sample.begin();
    m_knots.push_back({"", {0, nulls * step}});
    for (size_t piece = 0; piece <= PIECES && !sample.empty(); ++piece)
    {
        const std::string& field = sample[piece * (sample.size() - 1) / PIECES];
        if (field != m_knots.back().field)
        {
            const auto [begin, end] = std::equal_range(sample.begin(), sample.end(), field);
            const uint64_t first = MARGIN + (begin - sample.begin()) * step;
            m_knots.push_back({field, {first, first + (end - begin - 1) * step}});
        }
    }
    m_knots.push_back({"\x02", {UINT64_MAX, UINT64_MAX}});
}

Scale::Stretch
Scale::Locate(std::string_view field) const
{
    const auto next =
        std::partition_point(m_knots.begin() + 1, m_knots.end() - 1, [field](const Knot& knot) {
            return knot.field <= field;
        });
    const Knot& knot = next[-1];
    if (knot.field == field)
    {
        return knot.stretch;
    }
    const uint64_t room = next->stretch.first - knot.stretch.last;
    // Rounded down to what any long double holds exactly.
    const uint64_t coordinate =
        knot.stretch.last +
        static_cast<uint64_t>(Between(knot.field, field, next->field) * (room >> 12 << 12));
    return {coordinate, coordinate};
}

long double
Scale::Between(std::string_view low, std::string_view field, std::string_view high) const
{
    const auto share = [](long double from, long double at, long double to) {
        return to > from ? std::clamp((at - from) / (to - from), 0.0L, 1.0L) : 0;
    };
    if (m_type == Schema::REAL)
    {
        // The bytes of reals rise like their logarithms, which would crowd the values of a piece.
        const std::array cells{ToCell(low, m_type), ToCell(field, m_type), ToCell(high, m_type)};
        const double* from = std::get_if<double>(&cells[0]);
        const double* to = std::get_if<double>(&cells[2]);
        if (from && to && std::isfinite(*to - *from))
        {
            return share(*from, std::get<double>(cells[1]), *to);
        }
    }
    const size_t common =
        std::mismatch(low.begin(), low.end(), high.begin(), high.end()).first - low.begin();
    return share(Digits(low, common), Digits(field, common), Digits(high, common));
}

} // namespace ns3::overlay
