// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query-groups.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-filter.h"

#include <array>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Below, at or above zero. A constant may be a real where the cells are integers. */
int
OrderOfCells(const Cell& a, const Cell& b)
{
    const auto order = [](const auto& x, const auto& y) { return (x > y) - (x < y); };
    if (std::holds_alternative<int64_t>(a) && std::holds_alternative<double>(b))
    {
        return order(static_cast<long double>(std::get<int64_t>(a)), std::get<double>(b));
    }
    // As in WHERE, an integer that meets a real cell is rounded to a real.
    return std::holds_alternative<double>(a) && std::holds_alternative<int64_t>(b)
               ? order(std::get<double>(a), static_cast<double>(std::get<int64_t>(b)))
               : order(a, b);
}

/** Whether a predicate has a truth value. A test of NULL has neither. */
bool
HasTruth(const Predicate& predicate, bool wanted, const Row& group)
{
    if (predicate.kind >= Predicate::AND)
    {
        const auto has = [&](const Predicate& operand) {
            return HasTruth(operand, wanted != (predicate.kind == Predicate::NOT), group);
        };
        return (predicate.kind == Predicate::OR) == wanted
                   ? AnyOf(predicate.operands, has)
                   : std::all_of(predicate.operands.begin(), predicate.operands.end(), has);
    }
    const Condition& condition = predicate.condition;
    const Cell& cell = group.cells[condition.attribute];
    if (predicate.kind == Predicate::IS_NULL)
    {
        return (cell == Cell()) == wanted;
    }
    if (predicate.kind == Predicate::LIKE)
    {
        const auto* text = std::get_if<std::string>(&cell);
        const auto* pattern = std::get_if<std::string>(&condition.constant);
        return text && pattern && IsLike(*text, *pattern) == wanted;
    }
    const int order = OrderOfCells(cell, condition.constant);
    const std::array truths{(order < 0), (order <= 0), (order == 0), (order >= 0), (order > 0)};
    return cell != Cell() && condition.constant != Cell() && truths[condition.comparison] == wanted;
}

bool
TestsBeyond(const Predicate& predicate, size_t cells)
{
    return (predicate.kind < Predicate::AND && predicate.condition.attribute >= cells) ||
           AnyOf(predicate.operands,
                 [cells](const Predicate& operand) { return TestsBeyond(operand, cells); });
}

} // namespace

void
CheckGroups(const Groups& groups, size_t aggregates)
{
    const size_t cells = groups.keys.size() + aggregates;
    Require(!groups.columns.empty(), "a query with groups returns no column");
    Require(
        !AnyOf(groups.columns, [cells](size_t column) { return column >= cells; }) &&
            !AnyOf(groups.order, [cells](const SortKey& key) { return key.attribute >= cells; }) &&
            !TestsBeyond({Predicate::AND, {}, groups.having}, cells),
        "a query has a cell that its groups lack");
}

std::vector<Row>
ArrangeGroups(std::vector<Row> rows, const Groups& groups)
{
    const Predicate having{Predicate::AND, {}, groups.having};
    EraseIf(rows, [&having](const Row& row) { return !HasTruth(having, true, row); });
    std::stable_sort(rows.begin(), rows.end(), [&groups](const Row& a, const Row& b) {
        for (const SortKey& key : groups.order)
        {
            if (const int order = OrderOfCells(a.cells[key.attribute], b.cells[key.attribute]);
                order != 0)
            {
                return (order < 0) != key.descending;
            }
        }
        return false;
    });
    std::vector<Row> answer;
    std::set<std::vector<Cell>> seen;
    for (const Row& row : rows)
    {
        std::vector<Cell> cells;
        cells.reserve(groups.columns.size());
        for (const size_t column : groups.columns)
        {
            cells.push_back(row.cells[column]);
        }
        if (!groups.distinct || seen.insert(cells).second)
        {
            answer.push_back({"", std::move(cells)});
        }
    }
    return answer;
}

} // namespace ns3::overlay
