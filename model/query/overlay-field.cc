// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-field.h"

#include "overlay-number-field.h"
#include "overlay-number.h"

#include "ns3/overlay-error.h"

#include <boost/algorithm/string/predicate.hpp>
#include <charconv>
#include <cmath>

namespace ns3::overlay
{

namespace
{

/** The least field above another. */
std::string
Above(const std::string& field)
{
    return field + '\0';
}

/** The least fields whose cells are at least a constant, and above it. */
std::pair<std::string, std::string>
Thresholds(const Cell& constant, const Schema::Attribute& attribute)
{
    const double* real = std::get_if<double>(&constant);
    if (attribute.type != Schema::INTEGER || !real)
    {
        const std::string field = ToField(constant, attribute);
        return {field, Above(field)};
    }
    if (*real < -0x1p63 || *real >= 0x1p63)
    {
        const std::string beyond = *real < 0 ? BitsToField(0) : Above(BitsToField(UINT64_MAX));
        return {beyond, beyond};
    }
    const std::string below = ToField(static_cast<int64_t>(std::floor(*real)), attribute);
    return {*real == std::floor(*real) ? below : Above(below), Above(below)};
}

} // namespace

std::string
ToField(const Cell& cell, const Schema::Attribute& attribute)
{
    if (std::holds_alternative<std::monostate>(cell))
    {
        return {};
    }
    const int64_t* integer = std::get_if<int64_t>(&cell);
    const std::string* text = std::get_if<std::string>(&cell);
    Require(attribute.type == Schema::TEXT ? text != nullptr
                                           : !text && (integer || attribute.type == Schema::REAL),
            "the attribute ",
            attribute.name,
            " is given a value of another type");
    if (text)
    {
        return NOT_NULL + *text;
    }
    if (attribute.type == Schema::INTEGER)
    {
        return IntegerToField(*integer);
    }
    const double real = integer ? static_cast<double>(*integer) : std::get<double>(cell);
    return std::isnan(real) ? "" : RealToField(real);
}

Cell
ToCell(std::string_view field, Schema::Type type)
{
    if (field.size() < (type == Schema::TEXT ? 1 : NUMBER_SIZE))
    {
        return {};
    }
    if (type == Schema::TEXT)
    {
        return std::string(field.substr(1));
    }
    return type == Schema::INTEGER ? Cell(FieldToInteger(field)) : Cell(FieldToReal(field));
}

void
Restrict(Filter::Bounds& bounds, const Condition& condition, const Schema::Attribute& attribute)
{
    const double* real = std::get_if<double>(&condition.constant);
    if (std::holds_alternative<std::monostate>(condition.constant) || (real && std::isnan(*real)))
    {
        bounds.low = bounds.high = {NOT_NULL};
        return;
    }
    const auto [atLeast, above] = Thresholds(condition.constant, attribute);
    bounds.low = std::max(bounds.low, std::string{NOT_NULL});
    if (condition.comparison >= Condition::EQUAL)
    {
        bounds.low =
            std::max(bounds.low, condition.comparison == Condition::GREATER ? above : atLeast);
    }
    if (condition.comparison <= Condition::EQUAL)
    {
        const std::string& high = condition.comparison == Condition::LESS ? atLeast : above;
        bounds.high = bounds.high.empty() ? high : std::min(bounds.high, high);
    }
}

std::optional<Cell>
ParseNumeric(const std::string& text)
{
    const char* last = text.data() + text.size();
    const bool hasSign = !text.empty() && (text[0] == '+' || text[0] == '-');
    const std::string_view digits = std::string_view(text).substr(hasSign);
    if (boost::iequals(digits, "inf") || boost::iequals(digits, "infinity"))
    {
        return text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
    }
    if (digits.find_first_of("0123456789.") != 0)
    {
        return std::nullopt;
    }
    int64_t integer = 0;
    if (const auto [end, error] = std::from_chars(text.data() + (text[0] == '+'), last, integer);
        end == last && error == std::errc())
    {
        return integer;
    }
    // This refuses an overflow such as "12e4567", which is more likely a hash than a number.
    const std::optional<double> real = ParseNumber(text);
    return real ? std::optional<Cell>(*real) : std::nullopt;
}

} // namespace ns3::overlay
