// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-grouping.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <map>

namespace ns3::overlay
{

Grouping
ParseGrouping(const std::string& text, const Schema& schema)
{
    Grouping grouping;
    std::vector<std::string> groups;
    for (const std::string& group : boost::split(groups, text, boost::is_any_of(",")))
    {
        std::vector<std::string> names;
        grouping.emplace_back();
        for (const std::string& name : boost::split(names, group, boost::is_any_of("+")))
        {
            grouping.back().push_back(schema.Get(boost::trim_copy(name)));
        }
    }
    return grouping;
}

std::string
DescribeGrouping(const Grouping& grouping, const Schema& schema)
{
    std::string text;
    for (const auto& group : grouping)
    {
        for (size_t i = 0; i < group.size(); ++i)
        {
            text += (i > 0 ? "+" : text.empty() ? "" : ",") + schema.attributes[group[i]].name;
        }
    }
    return text;
}

static void
AddTested(const Predicate& predicate, std::vector<size_t>& tested)
{
    if (predicate.kind < Predicate::AND)
    {
        tested.push_back(predicate.condition.attribute);
    }
    for (const Predicate& operand : predicate.operands)
    {
        AddTested(operand, tested);
    }
}

Grouping
DeriveGrouping(const std::vector<Query>& queries)
{
    constexpr size_t GROUP_SIZE = 4;
    std::map<size_t, size_t> uses;
    std::map<std::pair<size_t, size_t>, size_t> together;
    for (const Query& query : queries)
    {
        std::vector<size_t> tested;
        tested.reserve(query.conditions.size());
        for (const Condition& condition : query.conditions)
        {
            tested.push_back(condition.attribute);
        }
        for (const Predicate& predicate : query.predicates)
        {
            AddTested(predicate, tested);
        }
        if (query.limit && !query.order.empty() && query.aggregates.empty())
        {
            // Only an index of its own lets the query stop early.
            uses[query.order.front().attribute] += queries.size();
        }
        MakeSet(tested);
        for (const size_t a : tested)
        {
            ++uses[a];
            for (const size_t b : tested)
            {
                ++together[{a, b}];
            }
        }
    }

    Grouping grouping;
    std::vector<size_t> rare;
    for (const auto& [attribute, count] : uses)
    {
        if (4 * count >= queries.size())
        {
            grouping.push_back({attribute});
        }
        else
        {
            rare.push_back(attribute);
        }
    }
    while (!rare.empty())
    {
        std::vector<size_t>& group = grouping.emplace_back();
        const auto affinity = [&](size_t attribute) {
            size_t sum = 0;
            for (const size_t member : group)
            {
                sum += together[{attribute, member}];
            }
            return std::pair(sum, uses[attribute]);
        };
        while (!rare.empty() && group.size() < GROUP_SIZE)
        {
            const auto best = std::max_element(rare.begin(), rare.end(), [&](size_t a, size_t b) {
                return affinity(a) < affinity(b);
            });
            group.push_back(*best);
            rare.erase(best);
        }
    }
    // The rows must be stored somewhere.
    return grouping.empty() ? Grouping{{0}} : grouping;
}

} // namespace ns3::overlay
