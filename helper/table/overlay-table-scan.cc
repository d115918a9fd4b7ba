// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-table-scan.h"

#include "ns3/overlay-algorithm.h"

#include <map>
#include <numeric>

namespace ns3::overlay
{

namespace
{

/** Below, at or above zero, as a cell is less than, equal to or greater than another. */
int
Compare(const Cell& cell, const Cell& other)
{
    if (const auto* text = std::get_if<std::string>(&cell))
    {
        return text->compare(std::get<std::string>(other));
    }
    const auto order = [](auto a, auto b) { return (a > b) - (a < b); };
    const auto* integer = std::get_if<int64_t>(&other);
    if (const auto* real = std::get_if<double>(&cell))
    {
        return order(*real, integer ? static_cast<double>(*integer) : std::get<double>(other));
    }
    return integer
               ? order(std::get<int64_t>(cell), *integer)
               : order(static_cast<long double>(std::get<int64_t>(cell)), std::get<double>(other));
}

/** Below, at or above zero, as a cell is too small for a condition, meets it, or is too large. */
int
Judge(const Cell& cell, const Condition& condition)
{
    const int order = Compare(cell, condition.constant);
    switch (condition.comparison)
    {
    case Condition::LESS:
        return order >= 0;
    case Condition::AT_MOST:
        return order > 0;
    case Condition::AT_LEAST:
        return -(order < 0);
    case Condition::GREATER:
        return -(order <= 0);
    default:
        return order;
    }
}

bool
IsNull(const Cell& cell)
{
    return std::holds_alternative<std::monostate>(cell);
}

} // namespace

bool
Meets(const Row& row, const Query& query)
{
    return !AnyOf(query.conditions, [&row](const Condition& condition) {
        const Cell& cell = row.cells[condition.attribute];
        return IsNull(cell) || Judge(cell, condition) != 0;
    });
}

std::vector<uint32_t>
TableScan::Find(const Query& query) const
{
    // Only the rows that meet the conditions on one attribute need be looked at.
    using Iterator = std::vector<uint32_t>::const_iterator;
    std::map<size_t, std::pair<Iterator, Iterator>> spans;
    for (const Condition& condition : query.conditions)
    {
        const std::vector<uint32_t>& sorted = SortedBy(condition.attribute);
        auto& [first, last] =
            spans.try_emplace(condition.attribute, sorted.begin(), sorted.end()).first->second;
        const auto judge = [&](uint32_t row) {
            return Judge(m_rows[row].cells[condition.attribute], condition);
        };
        first = std::partition_point(first, last, [&](uint32_t row) { return judge(row) < 0; });
        last = std::partition_point(first, last, [&](uint32_t row) { return judge(row) == 0; });
    }
    const auto shortest =
        std::min_element(spans.begin(), spans.end(), [](const auto& a, const auto& b) {
            return a.second.second - a.second.first < b.second.second - b.second.first;
        });
    std::vector<uint32_t> found(spans.empty() ? m_rows.size() : 0);
    std::iota(found.begin(), found.end(), 0);
    if (!spans.empty())
    {
        std::copy_if(shortest->second.first,
                     shortest->second.second,
                     std::back_inserter(found),
                     [&](uint32_t row) { return Meets(m_rows[row], query); });
        std::sort(found.begin(), found.end());
    }
    return found;
}

const std::vector<uint32_t>&
TableScan::SortedBy(size_t attribute) const
{
    const auto [it, added] = m_sorted.try_emplace(attribute);
    if (added)
    {
        std::vector<std::pair<Cell, uint32_t>> cells;
        for (uint32_t row = 0; row < m_rows.size(); ++row)
        {
            if (!IsNull(m_rows[row].cells[attribute]))
            {
                cells.emplace_back(m_rows[row].cells[attribute], row);
            }
        }
        std::sort(cells.begin(), cells.end());
        for (const auto& [cell, row] : cells)
        {
            it->second.push_back(row);
        }
    }
    return it->second;
}

} // namespace ns3::overlay
