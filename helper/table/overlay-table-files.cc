// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-table-files.h"

#include "overlay-column-survey.h"
#include "overlay-json.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <unordered_map>

namespace ns3::overlay
{

namespace
{

/** How many columns at the start only number the rows, as pandas and R add them. */
size_t
CountIndexColumns(const std::vector<std::string>& header, const std::vector<ColumnSurvey>& surveys)
{
    const size_t unnamed =
        FindIf(header, [](const std::string& name) { return !name.empty(); }) - header.begin();
    const bool needless = unnamed > 0 && unnamed < header.size() &&
                          surveys[unnamed - 1].Infer("").type == Schema::INTEGER &&
                          surveys[unnamed].IsUnique();
    return needless || unnamed == 0 ? unnamed : unnamed - 1;
}

void
InferSchema(const std::string& path,
            const CsvReader& rows,
            const std::vector<ColumnSurvey>& surveys,
            size_t first,
            const Schema& stated,
            TableFile& table)
{
    const bool hasId =
        AnyOf(rows.Header(), [](const auto& name) { return FoldName(name) == "id"; });
    for (size_t i = first; i < surveys.size(); ++i)
    {
        std::string name = rows.Header()[i];
        std::replace(name.begin(), name.end(), '\n', ' ');
        name = !name.empty() ? name : i == first && !hasId ? "id" : Concat("column", i - first + 1);
        if (table.schema.Find(name))
        {
            rows.Fail("two columns are named ", Excerpt(name));
        }
        std::string& doubt = table.schema.attributes.emplace_back(surveys[i].Infer(name)).doubt;
        if (!doubt.empty())
        {
            doubt = Concat(path, ':', doubt);
            table.notes.push_back("no query or index may use this column yet: " + doubt);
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

/** The attribute that identifies the rows, if one does. */
std::optional<size_t>
ChooseId(const CsvReader& rows,
         const std::vector<ColumnSurvey>& surveys,
         size_t first,
         const std::string& given,
         TableFile& table)
{
    if (!given.empty())
    {
        const auto id = table.schema.Find(given);
        if (!id && given != "none")
        {
            rows.Fail("--id names ", Excerpt(given), ", but no column has that name");
        }
        return id;
    }
    const auto unique = std::find_if(surveys.begin() + first,
                                     surveys.end(),
                                     [](const ColumnSurvey& survey) { return survey.IsUnique(); });
    const size_t id = unique - surveys.begin() - first;
    if (id > 0)
    {
        table.notes.push_back(
            Concat("the first column has repeats or gaps, so rows are identified by ",
                   unique == surveys.end() ? "their number from 1"
                                           : Excerpt(table.schema.attributes[id].name),
                   " (--id)"));
    }
    return unique == surveys.end() ? std::nullopt : std::optional(id);
}

} // namespace

TableFile
ReadTable(const std::string& path, const Schema& stated)
{
    return ReadTableAs(path, {stated});
}

TableFile
ReadTableAs(const std::string& path, const TableHints& hints)
{
    FileReading reading;
    return InspectTable(path, hints, reading);
}

TableFile
InspectTable(const std::string& path, const TableHints& hints, FileReading& reading)
{
    TextFile file(path, hints.encoding);
    file.UnwrapMarkdown();
    file.SetDecimalMark(hints.decimalMark);
    CsvReader rows = CsvReader::OfRecords(file, hints.header);
    const std::vector<ColumnSurvey> surveys = ColumnSurvey::Of(rows, hints);
    const size_t first = CountIndexColumns(rows.Header(), surveys);
    TableFile table;
    if (first > 0)
    {
        table.notes.emplace_back("ignored the row numbers in the unnamed first column");
    }
    if (!rows.IsHeaded() && !hints.header)
    {
        table.notes.emplace_back(
            "found no header, so the columns are named by their position (--header)");
    }
    InferSchema(path, rows, surveys, first, hints.stated, table);
    const auto isText = [](const Schema::Attribute& each) {
        return each.type == Schema::TEXT && !each.IsTemporal() && each.doubt.empty();
    };
    if (rows.IsHeaded() && !hints.header && !JsonReader::Begins(file) &&
        (AnyOf(rows.Header(), LooksNumeric) ||
         std::all_of(table.schema.attributes.begin(), table.schema.attributes.end(), isText)))
    {
        table.notes.emplace_back(
            "took the first row as the header, though it could be a record (--header)");
    }
    const std::optional<size_t> id = ChooseId(rows, surveys, first, hints.id, table);
    const std::vector<Schema::Attribute>& attributes = table.schema.attributes;
    std::unordered_map<std::string, size_t> lines;
    while (rows.Next())
    {
        Row& row = table.rows.emplace_back();
        row.id = id ? rows.Cell(first + *id) : std::to_string(table.rows.size());
        if (const auto [it, added] = lines.emplace(row.id, rows.Line());
            id && (!added || row.id.empty()))
        {
            rows.Fail("the column ",
                      Excerpt(attributes[*id].name),
                      " must identify the record, but ",
                      added ? "is empty"
                            : Concat(Excerpt(row.id), " is on line ", it->second, " too"));
        }
        row.cells.reserve(attributes.size());
        for (size_t i = 0; i < attributes.size(); ++i)
        {
            row.cells.push_back(surveys[first + i].Read(rows, first + i, attributes[i]));
        }
    }
    if (table.rows.empty())
    {
        rows.Fail("there are no records below the header");
    }
    rows.AddNotes(table.notes);
    // In UTF-8, the combining accents U+0300 to U+033F and no others begin with this byte.
    if (file.Text().find('\xcc') != std::string_view::npos)
    {
        table.notes.emplace_back("accents are stored apart from their letters (NFD); text is "
                                 "compared byte by byte, so queries must do the same");
    }
    reading = {rows.Describe(), std::vector<FileColumn>(first)};
    std::vector<std::string> types;
    for (size_t i = 0; i < attributes.size(); ++i)
    {
        types.push_back(attributes[i].name + ':' + DescribeType(attributes[i]));
        reading.columns.push_back({attributes[i].name,
                                   DescribeType(attributes[i]) + (id == i ? ", the id" : ""),
                                   rows.Units()[first + i]});
    }
    table.notes.push_back(
        Concat("read ", table.rows.size(), " records of ", boost::join(types, ",")));
    return table;
}

Schema
ParseSchema(const std::string& text)
{
    const std::array<Schema::Attribute, 5> types{{{"", Schema::INTEGER},
                                                  {"", Schema::REAL},
                                                  {"", Schema::TEXT},
                                                  {"", Schema::EMPTY},
                                                  {"", Schema::TEXT, Schema::DATE}}};
    Schema schema;
    std::vector<std::string> items;
    std::string item;
    for (const std::string& piece : boost::split(items, text, boost::is_any_of(",")))
    {
        // A name may have a comma itself.
        item += piece;
        const size_t colon = item.rfind(':');
        if (colon == std::string::npos && &piece != &items.back())
        {
            item += ',';
            continue;
        }
        const auto type = FindIf(types, [&](const Schema::Attribute& each) {
            return DescribeType(each) == FoldName(item.substr(colon + 1));
        });
        Require(colon != std::string::npos && type != types.end(),
                Excerpt(item),
                " is not NAME:integer, NAME:real, NAME:text or NAME:date");
        schema.attributes.emplace_back(*type).name = Trim(item.substr(0, colon));
        item.clear();
    }
    return schema;
}

std::vector<Query>
ReadQueries(const std::string& path, const Schema& schema)
{
    return ReadQueriesAs(path, schema, "");
}

std::vector<Query>
ReadQueriesAs(const std::string& path, const Schema& schema, const std::string& encoding)
{
    const TextFile file(path, encoding, "UTF-8");
    std::vector<Query> queries;
    try
    {
        queries = ParseQueries(file.Text(), schema);
    }
    catch (const Error& error)
    {
        throw Error(Concat(path, ':', error.what()));
    }
    if (queries.empty())
    {
        file.Fail(1, "there is no SELECT");
    }
    return queries;
}

} // namespace ns3::overlay
