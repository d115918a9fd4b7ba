// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query-binder.h"

#include "overlay-date.h"
#include "overlay-field.h"
#include "overlay-unit.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-filter.h"

#include <boost/algorithm/string/predicate.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

Cell
DateConstant(const Token& token, const Schema::Attribute& attribute, bool ordering)
{
    const bool clock = attribute.notation == Schema::CLOCK;
    // As text, a year comes just before its first day.
    if (ordering && !clock && token.text.size() == 4 &&
        token.text.find_first_not_of("0123456789") == std::string::npos)
    {
        return token.text;
    }
    const auto moment = ParseMoment(token.text, attribute.notation != Schema::MONTH_FIRST);
    if (!moment || moment->dated == clock ||
        (moment->order == Moment::EITHER && attribute.notation == Schema::DATE))
    {
        throw QueryFault{
            token.offset,
            Concat("the column ",
                   attribute.name,
                   clock ? " holds times of day; write one such as '14:30'"
                         : " holds dates; write one such as '2020-01-31' or '2020-01-31 14:30'")};
    }
    return moment->ToText();
}

Cell
NumberConstant(const Token& token, const Schema::Attribute& attribute)
{
    const std::optional<Cell> number = ParseNumeric(token.Is("TRUE")    ? "1"
                                                    : token.Is("FALSE") ? "0"
                                                                        : token.text);
    if (number && attribute.notation != Schema::MIXED_UNITS)
    {
        return *number;
    }
    const auto amount = ParseAmount(token.text);
    if (const auto value =
            amount && !attribute.unit.empty() ? amount->In(attribute.unit) : std::nullopt)
    {
        return *value;
    }
    throw QueryFault{
        token.offset,
        Concat("the column ",
               attribute.name,
               attribute.unit.empty()
                   ? " holds numbers, but this is none"
                   : " holds values with units; write one such as '3 " + attribute.unit + "'")};
}

} // namespace

std::optional<size_t>
Binder::Find(const Token& token) const
{
    if (token.kind == Token::STRING || token.Is("NULL"))
    {
        return std::nullopt;
    }
    std::optional<size_t> found = schema.Find(token.text);
    for (const std::string& table : tableNames)
    {
        if (!found && boost::istarts_with(token.text, table + '.'))
        {
            found = schema.Find(token.text.substr(table.size() + 1));
        }
    }
    return found ? found : FindAlias(token);
}

std::optional<size_t>
Binder::FindAlias(const Token& token) const
{
    const auto alias = FindIf(aliases, [&token](const auto& each) {
        return boost::iequals(each.first, token.text);
    });
    return alias == aliases.end() ? std::nullopt : std::optional(alias->second);
}

size_t
Binder::Column(const Token& token) const
{
    try
    {
        const auto found = Find(token);
        return found ? Use(*found, token.offset) : schema.Get(token.text);
    }
    catch (const Error& error)
    {
        throw QueryFault{token.offset, error.what()};
    }
}

size_t
Binder::Use(size_t attribute, size_t offset) const
{
    if (attribute < schema.attributes.size() && !schema.attributes[attribute].doubt.empty())
    {
        throw QueryFault{offset, schema.attributes[attribute].doubt};
    }
    return attribute;
}

std::string
Binder::Mirror(std::string sign)
{
    if (sign != "<>" && (sign[0] == '<' || sign[0] == '>'))
    {
        sign[0] = sign[0] == '<' ? '>' : '<';
    }
    return sign;
}

Predicate
Binder::Compare(const Token& left, const std::string& sign, const Token& right) const
{
    if (left.Is("1") && right.Is("1") && sign == "=" && !Find(left))
    {
        // Programs write this before the conditions that they add.
        return {Predicate::AND};
    }
    // An unknown column is reported at the operand that looks most like a name.
    const bool second =
        !Find(left) && (Find(right) || left.kind == Token::STRING || ParseNumeric(left.text));
    return second ? Test(Column(right), Mirror(sign), left) : Test(Column(left), sign, right);
}

Predicate
Binder::Test(size_t attribute, const std::string& sign, const Token& value) const
{
    static const std::map<std::string, Condition::Comparison> orderings{{"<", Condition::LESS},
                                                                        {"<=", Condition::AT_MOST},
                                                                        {">=", Condition::AT_LEAST},
                                                                        {">", Condition::GREATER}};
    const auto it = orderings.find(sign);
    const bool ordering = it != orderings.end();
    Predicate test{Predicate::COMPARE,
                   {attribute,
                    ordering ? it->second : Condition::EQUAL,
                    Constant(value, schema.attributes[attribute], ordering)}};
    if (!ordering && (value.Is("TRUE") || value.Is("FALSE")) &&
        schema.attributes[attribute].type == Schema::TEXT)
    {
        // Each program writes these in a case of its own.
        test.kind = Predicate::LIKE;
    }
    return ordering || sign[0] == '=' ? test : Predicate{Predicate::NOT, {}, {test}};
}

Cell
Binder::Constant(const Token& token, const Schema::Attribute& attribute, bool ordering) const
{
    const bool bare = token.kind == Token::WORD;
    const bool number = ParseNumeric(token.text).has_value();
    if (!number && Find(token))
    {
        throw QueryFault{
            token.offset,
            "two columns cannot be compared; if a text is meant, put it in single quotes"};
    }
    if (attribute.type == Schema::EMPTY || token.Is("NULL"))
    {
        return {};
    }
    if (attribute.IsTemporal())
    {
        return DateConstant(token, attribute, ordering);
    }
    if (attribute.type != Schema::TEXT)
    {
        return NumberConstant(token, attribute);
    }
    // In a column of text, 100 would silently be less than 20.
    if (number && bare && ordering)
    {
        throw QueryFault{token.offset,
                         Concat("the column ",
                                attribute.name,
                                " holds text; to compare alphabetically, put the number in quotes, "
                                "or else give it a type with --schema")};
    }
    return token.text;
}

Predicate
Binder::Like(const Token& column, const Token& pattern, const Token& escape) const
{
    const size_t attribute = Column(column);
    const Schema::Attribute& described = schema.attributes[attribute];
    if (described.type == Schema::INTEGER || described.type == Schema::REAL)
    {
        throw QueryFault{column.offset,
                         Concat("LIKE needs text, but the column ",
                                described.name,
                                " holds numbers; the schema can make it text")};
    }
    if (described.IsTemporal() && !FitsMoments(pattern.text, described.notation != Schema::CLOCK))
    {
        throw QueryFault{pattern.offset,
                         Concat("the column ",
                                described.name,
                                " holds dates, which LIKE sees as 2020-01-31 14:30:00; the schema "
                                "can make it text")};
    }
    if (escape.kind != Token::END && escape.text.size() != 1)
    {
        throw QueryFault{escape.offset, "ESCAPE takes one ASCII character"};
    }
    Cell constant = Constant(pattern, {described.name, described.type}, false);
    if (auto* text = std::get_if<std::string>(&constant))
    {
        std::string plain;
        for (size_t i = 0; i < text->size(); ++i)
        {
            const bool escaped = escape.text == text->substr(i, 1);
            if (escaped && ++i == text->size())
            {
                throw QueryFault{pattern.offset, "the pattern ends in its escape character"};
            }
            plain += escaped || (*text)[i] == '\\' ? "\\" : "";
            plain += (*text)[i];
        }
        *text = plain;
    }
    return {Predicate::LIKE, {attribute, Condition::EQUAL, constant}};
}

} // namespace ns3::overlay
