// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-quantity.h"
#include "overlay-round-trips.h"
#include "overlay-row-reader.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Whether a row counts up from 0 or 1 after its first cells, as pandas names columns. */
bool
CountsUp(const TextRow& row, size_t skipped)
{
    const size_t first = row.Width() > skipped && row.cells[skipped] == "1";
    for (size_t i = skipped; i < row.Width(); ++i)
    {
        if (row.cells[i] != std::to_string(first + i - skipped))
        {
            return false;
        }
    }
    return row.Width() > skipped + 1;
}

/** How a matrix names its sites. */
struct Labels
{
    size_t firstLine;                 //!< of the values
    size_t column{0};                 //!< of the first value: 1 if each row starts with a name
    std::vector<std::string> heading; //!< the names above the columns, if any
};

Labels
FindLabels(const TextFile& file, const TableLayout& layout)
{
    auto rows = RowReader::Sample(file, layout.separator);
    rows.erase(std::remove_if(rows.begin(), rows.end(), [](auto& row) { return row.IsComment(); }),
               rows.end());
    auto first = std::find_if(rows.begin(), rows.end(), [&](auto& row) {
        return row.line == layout.firstLine;
    });
    if (first + 1 != rows.end() && first[1].Width() > 1)
    {
        const bool corner = !LooksNumeric(first->cells[0]) && CountsUp(*first, 1) &&
                            first[1].cells[0] == first->cells[1];
        first += corner || (CountsUp(*first, 0) && first[1].cells[0] == "0");
    }
    const std::string& start = first->cells[0];
    // Most rows must agree, so that one bad value is reported as such.
    const auto named = std::count_if(first, rows.end(), [](const TextRow& row) {
        return !LooksNumeric(row.cells[0]) && !LooksMissing(row.cells[0]);
    });
    Labels labels{first->line, named * 2 > rows.end() - first, {}};
    if (first != rows.begin())
    {
        const TextRow& above = first[-1];
        const size_t width = above.Width();
        if (width == layout.width && (above.cells[0].empty() || above.cells[1] == start))
        {
            labels.column = 1;
        }
        // Split at spaces, a title may have as many words as there are sites.
        const size_t sites = layout.width - labels.column;
        if (width >= sites && width <= layout.width &&
            (layout.separator != RowReader::SPACE || labels.column == 0))
        {
            labels.heading.assign(above.cells.begin() + width - sites, above.cells.begin() + width);
        }
    }
    return labels;
}

/** How a table whose rows and columns have names is laid out. */
struct Heading
{
    char separator;
    size_t line;
    std::string corner;
    std::vector<std::string> names;
};

/** The heading, if one of a sample's rows has names that also begin the rows below it. */
std::optional<Heading>
FindHeading(const std::vector<TextRow>& rows, char separator)
{
    for (auto row = rows.begin(); row != rows.end() && row + 1 != rows.end(); ++row)
    {
        // The heading may lack a cell above the rows' names.
        const size_t width = row->Width();
        const bool corner = width > 0 && (row->cells[0].empty() || row[1].Width() <= width) &&
                            std::none_of(row + 1, rows.end(), [width](const TextRow& each) {
                                return !each.IsComment() && each.Width() > width;
                            });
        const std::vector<std::string> names(row->cells.begin() + corner,
                                             row->cells.begin() + width);
        std::set<std::string> distinct;
        for (const std::string& name : names)
        {
            distinct.insert(boost::to_lower_copy(name));
        }
        size_t below = 0;
        size_t named = 0;
        bool values = false;
        for (auto it = row + 1; it != rows.end(); ++it)
        {
            below += !it->IsComment();
            named += it->cells.size() > names.size() / 2 + 1 &&
                     distinct.count(boost::to_lower_copy(it->cells[0]));
            values =
                values ||
                std::any_of(it->cells.begin() + 1, it->cells.end(), [](const std::string& cell) {
                    return ParseSeconds(Spelling(cell).text, "s").has_value();
                });
        }
        if (names.size() > 1 && distinct.size() == names.size() && values && named > 0 &&
            2 * named >= std::min(below, names.size()) &&
            !AnyOf(names,
                   [](const std::string& name) { return name.empty() || LooksNumeric(name); }))
        {
            return Heading{separator, row->line, corner ? row->cells[0] : "", names};
        }
    }
    return std::nullopt;
}

Topology
ReadByNames(const TopologyFile& file, const Heading& heading)
{
    RoundTrips trips(file);
    if (const auto words = WordsOf(heading.corner);
        words.size() > 1 && ParseSeconds("1", words.back()))
    {
        trips.unit = words.back();
    }
    const bool oneWay = FoldName(heading.corner).find("oneway") != std::string::npos;
    if (oneWay)
    {
        trips.notes.emplace_back("doubled the one-way delays to get round trips");
    }
    const std::vector<std::string>& columns = heading.names;
    for (const std::string& name : columns)
    {
        trips.Name(name, heading.line);
    }
    std::vector<uint32_t> order;
    std::vector<double> cells;
    for (RowReader rows(file, heading.separator, heading.line + 1); rows.Next();)
    {
        rows.RequireWidth(columns.size() + 1);
        const uint32_t site = trips.Name(rows.Cell(0), rows.Line());
        if (rows.Cell(0).empty() || Has(order, site))
        {
            rows.Fail(rows.Cell(0).empty() ? "the row has no name"
                                           : "two rows are named " + Excerpt(rows.Cell(0)));
        }
        order.push_back(site);
        for (size_t i = 1; i <= columns.size(); ++i)
        {
            cells.push_back(trips.Parse(rows.Plain(i), rows.Line()) * (oneWay ? 2 : 1));
        }
    }
    const size_t count = trips.names.size();
    if (order.size() < count && count == columns.size() &&
        std::is_sorted(order.begin(), order.end()) &&
        (order.empty() || order.back() + 1 == order.size()))
    {
        file.Fail(file.LastLine(),
                  "the matrix ends after ",
                  order.size(),
                  " of ",
                  count,
                  " rows; is the file truncated?");
    }
    trips.values.assign(count * count, RoundTrips::MISSING);
    for (size_t row = 0; row < order.size(); ++row)
    {
        std::copy_n(cells.begin() + row * columns.size(),
                    columns.size(),
                    trips.values.begin() + order[row] * count);
    }
    if (order.size() < count || columns.size() < count)
    {
        trips.notes.push_back(Concat("warning: of ",
                                     count,
                                     " sites, ",
                                     count - order.size(),
                                     " have no row and ",
                                     count - columns.size(),
                                     " no column"));
    }
    return trips.Finish("a matrix");
}

} // namespace

std::optional<Topology>
ReadLabelledMatrix(const TopologyFile& file)
{
    for (const char separator : RowReader::Separators(file))
    {
        if (const auto heading = FindHeading(RowReader::Sample(file, separator), separator))
        {
            return ReadByNames(file, *heading);
        }
    }
    return std::nullopt;
}

Topology
ReadMatrix(const TopologyFile& file, const TableLayout& layout)
{
    const Labels labels = FindLabels(file, layout);
    const size_t count = layout.width - labels.column;
    RoundTrips trips(file);
    trips.CheckSize(count, labels.firstLine);
    const std::set<std::string> headed(labels.heading.begin(), labels.heading.end());
    const bool useHeading = headed.size() == count && headed.count("") == 0;
    std::set<std::string> seen;
    trips.values.reserve(std::min(count * count, file.Text().size()));
    RowReader rows(file, layout.separator, labels.firstLine);
    for (size_t i = 0; i < count; ++i)
    {
        if (!rows.Next())
        {
            file.Fail(file.LastLine(),
                      "the matrix ends after ",
                      i,
                      " of ",
                      count,
                      " rows; is the file truncated?");
        }
        rows.RequireWidth(layout.width);
        std::string name = useHeading ? labels.heading[i] : std::to_string(i);
        if (labels.column == 1 && !rows.Cell(0).empty())
        {
            if (rows.Cell(0) != name && useHeading && headed.count(rows.Cell(0)) > 0)
            {
                rows.Fail("the row of ",
                          Excerpt(rows.Cell(0)),
                          " stands where the columns have ",
                          Excerpt(name),
                          "; both need the same order");
            }
            name = rows.Cell(0);
        }
        if (!seen.insert(name).second)
        {
            rows.Fail("two rows are named ", Excerpt(name), "; if this is no matrix, ", ADD_HEADER);
        }
        trips.names.push_back(std::move(name));
        for (size_t j = labels.column; j < layout.width; ++j)
        {
            trips.values.push_back(trips.Parse(rows.Plain(j), rows.Line()));
        }
    }
    if (rows.Next())
    {
        rows.Fail("a matrix of ",
                  count,
                  " columns has as many rows; if this is no matrix, ",
                  ADD_HEADER);
    }
    return trips.Finish("a matrix");
}

} // namespace ns3::overlay
