// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-column-survey.h"

#include "overlay-field.h"
#include "overlay-number.h"
#include "overlay-spelling.h"
#include "overlay-unit.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <cmath>
#include <iomanip>

namespace ns3::overlay
{

namespace
{

/** A cell of the current row, as far as it may be a number, a date or an amount. */
std::string
ValueIn(const CsvReader& rows, size_t column)
{
    std::string text(Trim(rows.Cell(column)));
    // Spreadsheets keep the parts of a date or an amount together by such spaces.
    boost::replace_all(text, "\u00a0", " ");
    boost::replace_all(text, "\u202f", " ");
    return rows.Row().forms[column] != TextRow::BOOLEAN ? text : text == "true" ? "1" : "0";
}

/** A flag with a list that has some more items, as a shell takes it. */
std::string
ListFlag(const char* flag, std::vector<std::string> items, const std::vector<std::string>& more)
{
    items.insert(items.end(), more.begin(), more.end());
    std::string value = boost::join(items, ",");
    boost::replace_all(value, "\n", " ");
    return boost::all(value, boost::is_alnum() || boost::is_any_of("_-.,:/"))
               ? Concat(flag, '=', value)
               : Concat(flag, "='", boost::replace_all_copy(value, "'", "'\\''"), '\'');
}

} // namespace

std::string
DescribeType(const Schema::Attribute& attribute)
{
    return attribute.IsTemporal() ? "date"
                                  : std::array{"integer", "real", "text", "empty"}[attribute.type] +
                                        (attribute.unit.empty() ? "" : " in " + attribute.unit);
}

std::vector<ColumnSurvey>
ColumnSurvey::Of(CsvReader rows, const TableHints& hints)
{
    constexpr size_t MOST_COLUMNS = 1000;
    if (rows.Header().size() > MOST_COLUMNS)
    {
        rows.Fail("a table has at most ", MOST_COLUMNS, " columns");
    }
    ColumnSurvey blank;
    blank.m_hints = &hints;
    std::vector<ColumnSurvey> columns(rows.Header().size(), blank);
    bool bare = false;
    size_t dashes = 0;
    CsvReader top = rows;
    while (rows.Next())
    {
        for (size_t i = 0; i < columns.size(); ++i)
        {
            columns[i].Add(rows, i);
            bare = bare || rows.Row().forms[i] != TextRow::QUOTED;
            dashes += rows.Cell(i) == "-";
        }
    }
    if (dashes > 1 && dashes == columns.size() && !Has(hints.missing, "-") && top.Next() &&
        top.Row().cells == std::vector<std::string>(dashes, "-") &&
        !AnyOf(columns, [](const ColumnSurvey& each) { return each.GetUsualKind() != NUMBER; }))
    {
        top.Fail("these dashes may stand for no units or for a record without values; remove the "
                 "line, or give ",
                 ListFlag("--missing", hints.missing, {"-"}),
                 " to keep it");
    }
    // A file has one order of day and month, so one column's dates settle another's.
    DateOrder all;
    for (const ColumnSurvey& column : columns)
    {
        all.Add(column.GetUsualKind() == DATE ? column.m_order : DateOrder());
    }
    for (ColumnSurvey& column : columns)
    {
        const auto own = column.m_order.IsDayFirst(hints.dateOrder);
        column.m_dayFirst = own ? own : all.IsDayFirst("");
        column.m_bare = bare;
    }
    return columns;
}

void
ColumnSurvey::Tally::Add(const CsvReader& rows, const std::string& cell)
{
    if (count++ == 0)
    {
        first = Concat(rows.Line(), ": ", Excerpt(cell));
    }
}

void
ColumnSurvey::Add(CsvReader& rows, size_t column)
{
    constexpr size_t MOST_DISTINCT = 1000;
    constexpr size_t MOST_WORDS = 10;
    const std::string& cell = rows.Cell(column);
    const bool fresh = (m_unique || m_hashes.size() < MOST_DISTINCT) &&
                       m_hashes.insert(std::hash<std::string>()(cell)).second;
    m_unique = m_unique && fresh && !cell.empty();
    const bool string = rows.Row().forms[column] == TextRow::STRING;
    m_filled = m_filled || string || !cell.empty();
    const std::string text = ValueIn(rows, column);
    if (Has(m_hints->missing, text))
    {
        return;
    }
    if (string)
    {
        m_strings.Add(rows, cell);
    }
    m_typed = m_typed || (!string && !cell.empty());
    if (const Kind kind = Classify(rows, column, text); kind != WORD || !LooksMissing(text))
    {
        m_kinds[kind].Add(rows, cell);
        m_kinds[kind].distinct += fresh;
        if (kind == WORD && fresh && m_words.size() < MOST_WORDS)
        {
            m_words.push_back(text);
        }
    }
}

ColumnSurvey::Kind
ColumnSurvey::Classify(CsvReader& rows, size_t column, const std::string& text)
{
    const auto settled = rows.Settle(text, column);
    const std::string plain = settled ? *settled : Spelling(text).text;
    const auto number = ParseNumeric(plain);
    const auto moment = number ? std::nullopt : ParseMoment(text);
    if (moment)
    {
        m_order.Add(*moment);
        m_dates[moment->order].Add(rows, text);
        return moment->dated ? DATE : CLOCK;
    }
    const auto amount = number ? std::nullopt : ParseAmount(plain);
    if (!settled && (number || amount))
    {
        m_unclear.Add(rows, text);
    }
    if (number)
    {
        const std::string digits = plain.substr(plain[0] == '-' || plain[0] == '+');
        m_zeros = m_zeros || (digits[0] == '0' && boost::is_digit()(digits[1]));
        m_whole = m_whole && std::holds_alternative<int64_t>(*number);
        if (digits.size() > 15 && boost::all(digits, boost::is_digit()) &&
            digits != Concat(std::fixed, std::setprecision(0), ParseNumber(digits).value_or(0)))
        {
            m_wide.Add(rows, text);
        }
        return NUMBER;
    }
    m_unit = amount && m_unit.empty() ? amount->unit : m_unit;
    m_mixed = m_mixed || (amount && amount->unit != m_unit);
    const size_t end = plain.find_first_not_of("0123456789.");
    const bool suffixed = end > 0 && end != std::string::npos && plain.size() - end <= 6 &&
                          plain.find_first_of("0123456789", end) == std::string::npos;
    return amount && amount->In(m_unit) ? AMOUNT : amount || suffixed ? SUFFIXED : WORD;
}

ColumnSurvey::Kind
ColumnSurvey::GetUsualKind() const
{
    const auto* most = std::max_element(m_kinds.begin(), &m_kinds[WORD], [](auto& a, auto& b) {
        return a.count < b.count;
    });
    // One word that stands for many gaps does not outweigh the values.
    const Tally& words = m_kinds[WORD];
    return most->count > 0 && (most->count >= words.count || most->distinct >= words.distinct)
               ? static_cast<Kind>(most - m_kinds.begin())
               : WORD;
}

Schema::Attribute
ColumnSurvey::GetUsualType(const std::string& name) const
{
    switch (GetUsualKind())
    {
    case NUMBER:
        return {name, m_whole ? Schema::INTEGER : Schema::REAL};
    case AMOUNT:
        return {name, Schema::REAL, m_mixed ? Schema::MIXED_UNITS : Schema::ONE_UNIT, m_unit};
    case CLOCK:
        return {name, Schema::TEXT, Schema::CLOCK};
    case DATE:
        // A query's dates take the column's order, if it has one.
        return {name,
                Schema::TEXT,
                m_hints->dateOrder.empty() && m_dates[Moment::PLAIN].count == m_kinds[DATE].count
                    ? Schema::DATE
                : m_dayFirst == true ? Schema::DAY_FIRST
                                     : Schema::MONTH_FIRST};
    default:
        return {name, m_filled ? Schema::TEXT : Schema::EMPTY};
    }
}

std::string
ColumnSurvey::FindDoubt(const Schema::Attribute& attribute, bool stated) const
{
    std::vector<std::string> types;
    for (const Schema::Attribute& each : m_hints->stated.attributes)
    {
        if (!boost::iequals(each.name, attribute.name))
        {
            types.push_back(each.name + ':' + DescribeType(each));
        }
    }
    const auto as = [&](const std::string& type) {
        return ListFlag("--schema", types, {attribute.name + ':' + type});
    };
    const auto doubt = [&](const Tally& cells, const auto&... cause) {
        return Concat(cells.first, " in the column ", Excerpt(attribute.name), ' ', cause...);
    };
    const std::string text = as("text") + " to compare the column as text";
    const Kind usual = GetUsualKind();
    const std::array kinds{"numbers", "dates", "times of day", "values with one kind of unit"};
    for (int kind = NUMBER; kind <= WORD && usual != WORD && !stated; ++kind)
    {
        if (m_kinds[kind].count > 0 && (kind != usual || kind == SUFFIXED))
        {
            const std::string gaps = ListFlag("--missing", m_hints->missing, m_words);
            const bool listed = kind == WORD && gaps.size() < 200 &&
                                boost::join(m_words, "").find_first_of(",\n") == std::string::npos;
            return usual == SUFFIXED
                       ? doubt(m_kinds[usual], "has a unit that is not known; give ", text)
                       : doubt(m_kinds[kind],
                               "stands among ",
                               kinds[usual],
                               "; give ",
                               listed ? gaps + " if that means no value, or " : "",
                               text);
        }
    }
    if (m_strings.count > 0 && m_typed && !stated)
    {
        const std::string type = DescribeType({"", attribute.type});
        return doubt(m_strings,
                     "is a string, unlike other values; give ",
                     usual == WORD ? "" : as(type) + " or ",
                     text);
    }
    if (attribute.IsTemporal() && m_order.IsMixed())
    {
        return doubt(m_dates[Moment::MONTH_FIRST],
                     "has the month first, and other dates the day; give ",
                     text);
    }
    if (attribute.IsTemporal() && !m_dayFirst)
    {
        return doubt(
            m_dates[Moment::EITHER],
            "can have the day or the month first; give --dateOrder=dmy or --dateOrder=mdy");
    }
    if (attribute.type != Schema::TEXT && m_unclear.count > 0)
    {
        return doubt(m_unclear,
                     "can have thousands or decimals; give --decimalMark=point or "
                     "--decimalMark=comma");
    }
    return attribute.type == Schema::REAL && m_wide.count > 0 && !stated
               ? doubt(m_wide,
                       "has too many digits; give ",
                       text,
                       ", or ",
                       as("real"),
                       " to round it")
               : "";
}

Schema::Attribute
ColumnSurvey::Infer(const std::string& name) const
{
    Schema::Attribute attribute = GetUsualType(name);
    const auto given = m_hints->stated.Find(name);
    if (const auto* stated = given ? &m_hints->stated.attributes[*given] : nullptr)
    {
        if (attribute.type != stated->type || attribute.IsTemporal() != stated->IsTemporal())
        {
            const bool monthFirst = stated->IsTemporal() && m_dayFirst == false;
            attribute = {name, stated->type, monthFirst ? Schema::MONTH_FIRST : stated->notation};
        }
    }
    // Zeros in front mark a code, and JSON says itself what is text.
    else if (m_zeros || (m_strings.count > 0 && !m_typed))
    {
        return {name, Schema::TEXT};
    }
    const std::string doubt = FindDoubt(attribute, given.has_value());
    return doubt.empty() ? attribute
                         : Schema::Attribute{name, Schema::TEXT, Schema::PLAIN, "", doubt};
}

Cell
ColumnSurvey::Read(CsvReader& rows, size_t column, const Schema::Attribute& attribute) const
{
    if (attribute.type == Schema::TEXT && !attribute.IsTemporal())
    {
        // A program that quotes every cell writes NULL as "" too.
        const bool written = m_bare && rows.Row().forms[column] != TextRow::BARE;
        return rows.Cell(column).empty() && !written ? Cell() : Cell(rows.Cell(column));
    }
    const std::string text = ValueIn(rows, column);
    if (Has(m_hints->missing, text))
    {
        return {};
    }
    Cell cell;
    if (attribute.IsTemporal())
    {
        auto moment = ParseMoment(text, attribute.notation != Schema::MONTH_FIRST);
        moment = moment ? moment : ParseCompactMoment(text);
        cell = moment ? Cell(moment->ToText()) : cell;
    }
    else if (attribute.notation != Schema::PLAIN)
    {
        const auto amount = ParseAmount(rows.Settle(text, column).value_or(""));
        const auto value = amount ? amount->In(attribute.unit) : std::nullopt;
        cell = value ? Cell(*value) : cell;
    }
    else if (const auto number = ParseNumeric(rows.Settle(text, column).value_or(""));
             number && attribute.type != Schema::EMPTY)
    {
        const int64_t* integer = std::get_if<int64_t>(&*number);
        const double real = integer ? static_cast<double>(*integer) : std::get<double>(*number);
        // pandas writes the integers of a column that has gaps as 3.0.
        const bool whole = real == std::floor(real) && std::abs(real) < 0x1p53;
        cell = attribute.type == Schema::REAL ? Cell(real)
               : integer                      ? *number
               : whole                        ? Cell(static_cast<int64_t>(real))
                                              : cell;
    }
    if (std::holds_alternative<std::monostate>(cell) && !LooksMissing(text))
    {
        rows.Fail(Excerpt(text),
                  " in the column ",
                  Excerpt(attribute.name),
                  " is not of type ",
                  DescribeType(attribute),
                  "; change --schema, or list it in --missing if it means no value");
    }
    return cell;
}

} // namespace ns3::overlay
