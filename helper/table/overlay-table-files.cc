// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-table-files.h"

#include "overlay-csv-reader.h"
#include "overlay-field.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

namespace ns3::overlay
{

namespace
{

constexpr size_t MAX_ATTRIBUTES = 1000;
constexpr size_t MAX_QUERY_BYTES = 1 << 16;
constexpr std::array TYPE_NAMES{"integer", "real", "text", "empty"};

/** What a first pass finds in a column. */
struct Survey
{
    size_t numbers{0};
    size_t words{0};
    std::string firstWord; //!< with its line
    bool whole{true};
    bool filled{false};

    void Add(const std::string& cell, size_t line)
    {
        filled = filled || !cell.empty();
        if (const auto number = ParseNumeric(Spelling(cell).text))
        {
            ++numbers;
            whole = whole && std::holds_alternative<int64_t>(*number);
        }
        else if (!LooksMissing(cell) && words++ == 0)
        {
            firstWord = Concat(Excerpt(cell), " on line ", line);
        }
    }

    Schema::Type GetType() const
    {
        return words > 0 || (numbers == 0 && filled) ? Schema::TEXT
               : !filled                             ? Schema::EMPTY
               : whole                               ? Schema::INTEGER
                                                     : Schema::REAL;
    }
};

/** Surveys all columns. \return how many at the start only number the rows, as pandas and R add */
size_t
SurveyColumns(const TextFile& file, std::vector<Survey>& surveys)
{
    CsvReader rows(file);
    const std::vector<std::string>& header = rows.Header();
    if (header.size() > MAX_ATTRIBUTES)
    {
        rows.Fail("a table has at most ", MAX_ATTRIBUTES, " columns");
    }
    const size_t unnamed =
        FindIf(header, [](const std::string& name) { return !name.empty(); }) - header.begin();
    surveys.resize(header.size());
    std::unordered_set<std::string> ids;
    bool identifies = unnamed > 0 && unnamed < header.size();
    while (rows.Next())
    {
        for (size_t i = 0; i < header.size(); ++i)
        {
            surveys[i].Add(rows.Cell(i), rows.Line());
        }
        identifies = identifies && surveys[unnamed - 1].GetType() == Schema::INTEGER &&
                     !rows.Cell(unnamed).empty() && ids.insert(rows.Cell(unnamed)).second;
    }
    return identifies || unnamed == 0 ? unnamed : unnamed - 1;
}

Cell
ReadCell(CsvReader& rows, size_t column, const Schema::Attribute& attribute)
{
    const std::string& text = rows.Cell(column);
    if (attribute.type == Schema::TEXT)
    {
        return text.empty() ? Cell() : Cell(text);
    }
    const std::optional<Cell> number = ParseNumeric(rows.Plain(column));
    if (!number && LooksMissing(text))
    {
        return {};
    }
    const int64_t* integer = number ? std::get_if<int64_t>(&*number) : nullptr;
    if (number && attribute.type == Schema::REAL)
    {
        return integer ? static_cast<double>(*integer) : *number;
    }
    // pandas writes the integers of a column that has gaps as 3.0.
    const double real = number && !integer ? std::get<double>(*number) : NAN;
    if (!integer && !(real == std::floor(real) && std::abs(real) < 0x1p53))
    {
        rows.Fail(Excerpt(text),
                  " in the column ",
                  Excerpt(attribute.name),
                  " is not of type ",
                  TYPE_NAMES[attribute.type]);
    }
    return integer ? *integer : static_cast<int64_t>(real);
}

/** Warns of what looks right on a screen, and changes answers. */
void
WarnOfSurprises(const TextFile& file, TableFile& table)
{
    if (Has(std::array{"total", "grandtotal", "sum", "average"}, FoldName(table.rows.back().id)))
    {
        table.notes.push_back(Concat("warning: the last row, ",
                                     Excerpt(table.rows.back().id),
                                     ", looks like a summary, but counts as a record"));
    }
    // In UTF-8, the combining accents U+0300 to U+033F and no others begin with this byte.
    if (file.Text().find('\xcc') != std::string_view::npos)
    {
        table.notes.emplace_back("warning: accents are stored apart from their letters (NFD); text "
                                 "is compared byte by byte, so queries must do the same");
    }
}

void
InferSchema(const CsvReader& rows,
            const std::vector<Survey>& surveys,
            size_t first,
            const Schema& stated,
            TableFile& table)
{
    for (size_t i = first; i < surveys.size(); ++i)
    {
        std::string name = rows.Header()[i];
        std::replace(name.begin(), name.end(), '\n', ' ');
        name = !name.empty() ? name : i == first ? "id" : Concat("column", i - first + 1);
        if (table.schema.Find(name))
        {
            rows.Fail("two columns are named ", Excerpt(name));
        }
        const auto given = stated.Find(name);
        const Survey& survey = surveys[i];

        table.schema.attributes.push_back(
            {name, given ? stated.attributes[*given].type : survey.GetType()});
        if (!given && survey.words > 0 && survey.numbers > survey.words)
        {
            table.notes.push_back(Concat("warning: ",
                                         name,
                                         " holds mostly numbers, but is text because of ",
                                         survey.firstWord));
        }
    }
    for (const Schema::Attribute& attribute : stated.attributes)
    {
        if (!table.schema.Find(attribute.name))
        {
            rows.Fail("the schema names ",
                      Excerpt(attribute.name),
                      ", but no column has that name");
        }
    }
}

} // namespace

TableFile
ReadTable(const std::string& path, const Schema& stated)
{
    const TextFile file(path);
    std::vector<Survey> surveys;
    const size_t first = SurveyColumns(file, surveys);
    TableFile table{{}, {}, file.Notes()};
    if (first > 0)
    {
        table.notes.emplace_back("ignored the row numbers in the unnamed first column");
    }
    CsvReader rows(file);
    InferSchema(rows, surveys, first, stated, table);

    const std::vector<Schema::Attribute>& attributes = table.schema.attributes;
    std::unordered_map<std::string, size_t> lines;
    while (rows.Next())
    {
        Row& row = table.rows.emplace_back();
        row.id = rows.Cell(first);
        if (row.id.empty())
        {
            rows.Fail("the first column must identify the record, but is empty");
        }
        if (const auto [it, added] = lines.emplace(row.id, rows.Line()); !added)
        {
            rows.Fail("the first column must identify the record, but ",
                      Excerpt(row.id),
                      " is on line ",
                      it->second,
                      " too");
        }
        row.cells.reserve(attributes.size());
        for (size_t i = 0; i < attributes.size(); ++i)
        {
            row.cells.push_back(ReadCell(rows, first + i, attributes[i]));
        }
    }
    if (table.rows.empty())
    {
        rows.Fail("there are no records below the header");
    }

    WarnOfSurprises(file, table);

    std::vector<std::string> types;
    types.reserve(attributes.size());
    for (const Schema::Attribute& attribute : attributes)
    {
        types.push_back(attribute.name + ':' + TYPE_NAMES[attribute.type]);
    }
    table.notes.push_back(
        Concat("read ", table.rows.size(), " records of ", boost::join(types, ",")));
    return table;
}

Schema
ParseSchema(const std::string& text)
{
    Schema schema;
    std::vector<std::string> items;
    for (const std::string& item : boost::split(items, text, boost::is_any_of(",")))
    {
        const size_t colon = item.rfind(':');
        const auto type =
            std::find(TYPE_NAMES.begin(), TYPE_NAMES.end(), FoldName(item.substr(colon + 1)));
        Require(colon != std::string::npos && type != TYPE_NAMES.end(),
                Excerpt(item),
                " is not NAME:integer, NAME:real or NAME:text");
        schema.attributes.push_back({std::string(Trim(item.substr(0, colon))),
                                     static_cast<Schema::Type>(type - TYPE_NAMES.begin())});
    }
    return schema;
}

std::vector<Query>
ReadQueries(const std::string& path, const Schema& schema)
{
    const TextFile file(path);
    std::istringstream lines{std::string(file.Text())};
    std::vector<Query> queries;
    size_t number = 0;
    for (std::string line; std::getline(lines, line);)
    {
        ++number;
        if (line.size() > MAX_QUERY_BYTES)
        {
            file.Fail(number, "a query has at most ", MAX_QUERY_BYTES, " bytes");
        }
        try
        {
            if (auto query = Trim(line).empty() ? std::nullopt : ParseQuery(line, schema))
            {
                queries.push_back(std::move(*query));
            }
        }
        catch (const Error& error)
        {
            throw Error(Concat(path, ':', number, ':', error.what()));
        }
    }
    if (queries.empty())
    {
        file.Fail(1, "there is no SELECT");
    }
    return queries;
}

} // namespace ns3::overlay
