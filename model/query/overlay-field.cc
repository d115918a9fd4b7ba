// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-field.h"

#include "overlay-number.h"

#include "ns3/overlay-error.h"

#include <boost/algorithm/string/predicate.hpp>
#include <charconv>
#include <cmath>
#include <cstring>

namespace ns3::overlay
{

namespace
{

constexpr char NOT_NULL = 1;
constexpr uint64_t SIGN = uint64_t{1} << 63;
constexpr size_t NUMBER_SIZE = 9;

std::string
NumberField(uint64_t bits)
{
    std::string field(NUMBER_SIZE, NOT_NULL);
    boost::endian::store_big_u64(reinterpret_cast<uint8_t*>(&field[1]), bits);
    return field;
}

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
        const std::string beyond = *real < 0 ? NumberField(0) : Above(NumberField(UINT64_MAX));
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
        return NumberField(static_cast<uint64_t>(*integer) ^ SIGN);
    }
    // Adding zero turns -0 into 0.
    const double real = (integer ? static_cast<double>(*integer) : std::get<double>(cell)) + 0.0;
    uint64_t bits = 0;
    std::memcpy(&bits, &real, sizeof(bits));
    return std::isnan(real) ? "" : NumberField(bits & SIGN ? ~bits : bits | SIGN);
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
    uint64_t bits = boost::endian::load_big_u64(reinterpret_cast<const uint8_t*>(&field[1]));
    if (type == Schema::INTEGER)
    {
        return static_cast<int64_t>(bits ^ SIGN);
    }
    bits = bits & SIGN ? bits ^ SIGN : ~bits;
    double real = 0;
    std::memcpy(&real, &bits, sizeof(real));
    return real;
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
