// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query-filter.h"

#include "overlay-field.h"
#include "overlay-number-field.h"
#include "overlay-query-groups.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <array>
#include <cmath>
#include <map>
#include <unordered_set>

namespace ns3::overlay
{

namespace
{

using Step = Filter::Step;
using Fold = Filter::Fold;

uint32_t
CheckedField(size_t attribute, const Schema& schema)
{
    Require(attribute < schema.attributes.size(), "a query has an attribute that the schema lacks");
    return FieldOfAttribute(attribute);
}

/**
 * Adds the steps that hold where a predicate is true, or where it is false. Negations are moved
 * down to the tests, each of which fails on NULL either way, so the owners need no third truth
 * value.
 */
void
AddSteps(const Predicate& predicate, bool wanted, const Schema& schema, std::vector<Step>& steps)
{
    const Condition& condition = predicate.condition;
    if (predicate.kind >= Predicate::AND)
    {
        for (const Predicate& operand : predicate.operands)
        {
            AddSteps(operand, wanted != (predicate.kind == Predicate::NOT), schema, steps);
        }
        steps.push_back({(predicate.kind == Predicate::OR) == wanted ? Step::ANY : Step::ALL,
                         {},
                         static_cast<uint32_t>(predicate.operands.size())});
        return;
    }
    const uint32_t field = CheckedField(condition.attribute, schema);
    const std::string anyValue{NOT_NULL};
    const auto* pattern = std::get_if<std::string>(&condition.constant);
    const auto compare = [&](Condition::Comparison comparison) {
        steps.push_back({Step::WITHIN, {field, "", ""}});
        Restrict(steps.back().test,
                 {condition.attribute, comparison, condition.constant},
                 schema.attributes[condition.attribute]);
    };
    if (predicate.kind == Predicate::IS_NULL)
    {
        steps.push_back({Step::WITHIN, {field, wanted ? "" : anyValue, wanted ? anyValue : ""}});
    }
    else if (predicate.kind == Predicate::LIKE)
    {
        steps.push_back(
            pattern ? Step{wanted ? Step::LIKE : Step::UNLIKE, {field, anyValue + *pattern, ""}}
                    : Step{Step::ANY});
    }
    else if (wanted || condition.comparison != Condition::EQUAL)
    {
        constexpr std::array OPPOSITES{Condition::AT_LEAST,
                                       Condition::GREATER,
                                       Condition::EQUAL,
                                       Condition::LESS,
                                       Condition::AT_MOST};
        compare(wanted ? condition.comparison : OPPOSITES[condition.comparison]);
    }
    else
    {
        compare(Condition::LESS);
        compare(Condition::GREATER);
        steps.push_back({Step::ANY, {}, 2});
    }
}

/** Only the origin can tell which values several owners have, so these send each of theirs once. */
bool
NeedsValues(const Aggregate& aggregate)
{
    return aggregate.distinct && aggregate.attribute && aggregate.function != Aggregate::MIN &&
           aggregate.function != Aggregate::MAX;
}

void
AddFolds(const Aggregate& aggregate, const Schema& schema, Filter& filter)
{
    const auto field = static_cast<uint32_t>(filter.fields.size());
    // No row has an empty id, so counting those counts the rows.
    filter.fields.push_back(aggregate.attribute ? CheckedField(*aggregate.attribute, schema) : 0);
    const Schema::Type type =
        aggregate.attribute ? schema.attributes[*aggregate.attribute].type : Schema::TEXT;
    Require(
        aggregate.function == Aggregate::COUNT ||
            (aggregate.attribute && (type != Schema::TEXT || aggregate.function < Aggregate::SUM)),
        "an aggregate lacks an attribute of a type that it can take");
    if (NeedsValues(aggregate))
    {
        filter.folds.push_back({Fold::GROUP, field});
        return;
    }
    const Fold::Kind sum = type == Schema::INTEGER ? Fold::SUM_INTEGERS : Fold::SUM_REALS;
    filter.folds.push_back(
        {std::array{Fold::COUNT, Fold::LEAST, Fold::GREATEST, sum, sum}[aggregate.function],
         field});
    if (aggregate.function == Aggregate::AVG)
    {
        filter.folds.push_back({Fold::COUNT, field});
    }
}

/** The total of one fold over all owners, unless none of them had a value. */
std::optional<long double>
AddUp(const std::vector<std::string>& values, uint32_t fold)
{
    std::optional<long double> total;
    for (const std::string& value : values)
    {
        if (const std::string part(FieldOf(value, fold)); !part.empty())
        {
            total = total.value_or(0) + std::strtold(part.c_str(), nullptr);
        }
    }
    return total;
}

Cell
Combine(const std::vector<std::string>& values,
        uint32_t fold,
        const Aggregate& aggregate,
        const Schema& schema)
{
    const Schema::Type type =
        aggregate.attribute ? schema.attributes[*aggregate.attribute].type : Schema::INTEGER;
    if (aggregate.function == Aggregate::MIN || aggregate.function == Aggregate::MAX)
    {
        std::string_view best;
        for (const std::string& value : values)
        {
            const std::string_view field = FieldOf(value, fold);
            best = best.empty() || (!field.empty() &&
                                    (field < best) == (aggregate.function == Aggregate::MIN))
                       ? field
                       : best;
        }
        return ToCell(best, type);
    }
    const auto total = AddUp(values, fold);
    if (aggregate.function == Aggregate::COUNT)
    {
        return static_cast<int64_t>(total.value_or(0));
    }
    if (!total || std::isnan(*total))
    {
        return {};
    }
    if (aggregate.function == Aggregate::SUM && type == Schema::INTEGER)
    {
        const std::string& name = schema.attributes[aggregate.attribute.value_or(0)].name;
        Require(*total >= -0x1p63L && *total < 0x1p63L,
                "integer overflow in SUM(",
                name,
                "); --schema=",
                name,
                ":real gives a rounded sum");
        return static_cast<int64_t>(*total);
    }
    return static_cast<double>(
        *total / (aggregate.function == Aggregate::AVG ? AddUp(values, fold + 1).value_or(1) : 1));
}

/** Likewise from the values themselves, which are folded here as an owner would fold them. */
Cell
CombineDistinct(const std::vector<std::string>& parts,
                uint32_t fold,
                const Aggregate& aggregate,
                const Schema& schema)
{
    std::vector<std::string> values;
    values.reserve(parts.size());
    for (const std::string& part : parts)
    {
        values.push_back(PackFields({std::string(FieldOf(part, fold))}));
    }
    MakeSet(values);
    const Aggregate plain{aggregate.function, aggregate.attribute};
    Filter filter;
    AddFolds(plain, schema, filter);
    std::vector<Record> records(values.size());
    filter.Summarize(records, values);
    return Combine(values, 0, plain, schema);
}

} // namespace

std::vector<Row>
MergeGroups(const std::vector<std::string>& values, const Query& query, const Schema& schema)
{
    const std::vector<size_t> keys = query.groups ? query.groups->keys : std::vector<size_t>();
    std::map<std::vector<Cell>, std::vector<std::string>> groups;
    if (keys.empty())
    {
        // All rows are one group, even if there are none.
        groups.try_emplace({});
    }
    for (const std::string& value : values)
    {
        std::vector<Cell> cells;
        cells.reserve(keys.size());
        for (const size_t key : keys)
        {
            cells.push_back(ToCell(FieldOf(value, cells.size()), schema.attributes[key].type));
        }
        groups[cells].push_back(value);
    }
    std::vector<Row> rows;
    for (const auto& [cells, parts] : groups)
    {
        rows.push_back({"", cells});
        auto fold = static_cast<uint32_t>(keys.size());
        for (const Aggregate& aggregate : query.aggregates)
        {
            const bool whole = NeedsValues(aggregate);
            rows.back().cells.push_back(whole ? CombineDistinct(parts, fold, aggregate, schema)
                                              : Combine(parts, fold, aggregate, schema));
            fold += aggregate.function == Aggregate::AVG && !whole ? 2 : 1;
        }
    }
    return rows;
}

Filter
ToFilter(const Query& query, const Schema& schema)
{
    Filter filter;
    for (const Condition& condition : query.conditions)
    {
        const uint32_t field = CheckedField(condition.attribute, schema);
        auto bounds = FindIf(filter.bounds,
                             [field](const Filter::Bounds& each) { return each.field == field; });
        if (bounds == filter.bounds.end())
        {
            bounds = filter.bounds.insert(bounds, {field, "", ""});
        }
        Restrict(*bounds, condition, schema.attributes[condition.attribute]);
    }
    for (const Predicate& predicate : query.predicates)
    {
        AddSteps(predicate, true, schema, filter.formula);
    }
    if (query.groups)
    {
        CheckGroups(*query.groups, query.aggregates.size());
        for (const size_t key : query.groups->keys)
        {
            filter.folds.push_back({Fold::GROUP, static_cast<uint32_t>(filter.fields.size())});
            filter.fields.push_back(CheckedField(key, schema));
        }
    }
    for (const Aggregate& aggregate : query.aggregates)
    {
        AddFolds(aggregate, schema, filter);
    }
    if (!filter.folds.empty())
    {
        return filter;
    }
    filter.fields = {0};
    for (const size_t attribute : query.attributes)
    {
        filter.fields.push_back(CheckedField(attribute, schema));
    }
    for (const SortKey& key : query.order)
    {
        filter.ranks.push_back({static_cast<uint32_t>(filter.fields.size()), key.descending});
        filter.fields.push_back(CheckedField(key.attribute, schema));
    }
    filter.limit =
        query.limit ? *query.limit + std::min(query.offset, UINT64_MAX - *query.limit) : 0;
    return filter;
}

std::vector<Row>
ToRows(const Result& result, const Query& query, const Filter& filter, const Schema& schema)
{
    std::vector<Row> rows;
    if (!filter.folds.empty())
    {
        rows = MergeGroups(result.values, query, schema);
    }
    if (query.groups)
    {
        rows = ArrangeGroups(std::move(rows), *query.groups);
    }
    std::vector<std::string_view> values;
    std::unordered_set<uint64_t> ids;
    for (size_t i = 0; filter.folds.empty() && i < result.records.size(); ++i)
    {
        // A row that moves while it is read can be met in both places.
        if (ids.insert(result.records[i].id).second)
        {
            values.push_back(result.values[i]);
        }
    }
    std::stable_sort(values.begin(), values.end(), [&filter](auto a, auto b) {
        return filter.Precedes(a, b);
    });
    for (const std::string_view value : values)
    {
        rows.push_back(
            {std::string(FieldOf(value, 0)), std::vector<Cell>(schema.attributes.size())});
        for (size_t k = 1; k < filter.fields.size(); ++k)
        {
            const size_t attribute = filter.fields[k] - FieldOfAttribute(0);
            rows.back().cells[attribute] =
                ToCell(FieldOf(value, k), schema.attributes[attribute].type);
        }
    }
    rows.erase(rows.begin(), rows.begin() + std::min<uint64_t>(query.offset, rows.size()));
    rows.resize(std::min<uint64_t>(query.limit.value_or(UINT64_MAX), rows.size()));
    return rows;
}

} // namespace ns3::overlay
