// SPDX-License-Identifier: GPL-2.0-only

// Tells the format of a topology file from its content.

#include "overlay-quantity.h"
#include "overlay-row-reader.h"
#include "overlay-spelling.h"
#include "overlay-topology-formats.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

namespace ns3::overlay
{

namespace
{

bool
IsDigits(std::string_view text)
{
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/** Reads the formats that have a keyword or a sign of their own in one of their first lines. */
std::optional<Topology>
ReadMarked(const TextFile& file)
{
    if (Trim(file.Text()).front() == '<')
    {
        return ReadGraphMl(file);
    }
    size_t numbered = 0; // the first line that starts with a number
    for (const TextRow& row : RowReader::Sample(file, RowReader::SPACE))
    {
        const std::string& first = row.cells[0];
        const std::string second = row.cells.size() > 1 ? row.cells[1] : "";
        const std::string word = FoldName(first.substr(0, first.find_first_of("[(")));
        numbered = numbered == 0 && LooksNumeric(first) ? row.line : numbered;
        if (first[0] == '#')
        {
            continue;
        }
        if (word == "graph" && (first.find('[') != std::string::npos || second[0] == '[' ||
                                (first == "graph" && second.empty())))
        {
            return ReadGml(file);
        }
        if (word == "topology" && (first.find('(') != std::string::npos || second[0] == '('))
        {
            return ReadBrite(file, row.line);
        }
        if (LooksNumeric(first) && (second[0] == '@' || (first[0] == '-' && second[0] == '=')))
        {
            return ReadRocketfuelMap(file, numbered);
        }
        if ((first == "topology" && second.rfind("E2E", 0) == 0) ||
            (first == "node" && IsDigits(second) && row.Width() == 2))
        {
            return ReadPairList(file, RowReader::SPACE, row.line);
        }
    }
    return std::nullopt;
}

size_t
CountNumbers(const TextRow& row)
{
    return std::count_if(row.cells.begin(), row.cells.end(), LooksNumeric);
}

/** Whether a row is mostly values, or two names and a value, rather than a title. */
bool
HoldsValues(const TextRow& row)
{
    const size_t numbers = CountNumbers(row);
    const size_t missing =
        std::count_if(row.cells.begin(), row.cells.begin() + row.Width(), LooksMissing);
    return !row.IsComment() && numbers > 0 &&
           ((numbers + missing) * 2 >= row.Width() ||
            (row.Width() == 3 && LooksNumeric(row.cells[2])));
}

/** Finds the separator that yields the most numbers, and gives the first rows below any titles. */
std::pair<TableLayout, std::vector<TextRow>>
FindTable(const TextFile& file)
{
    TableLayout layout{RowReader::SPACE, 0, 0};
    std::vector<TextRow> rows;
    size_t most = 0;
    for (const char separator : RowReader::Separators(file))
    {
        std::vector<TextRow> values;
        size_t numbers = 0;
        for (TextRow& row : RowReader::Sample(file, separator))
        {
            if (HoldsValues(row))
            {
                numbers += CountNumbers(row);
                values.push_back(std::move(row));
            }
        }
        if (numbers > most)
        {
            most = numbers;
            layout.separator = separator;
            rows = std::move(values);
        }
    }
    std::map<size_t, size_t> counts; // of the rows of each size
    std::pair<size_t, size_t> usual(0, 0);
    for (const TextRow& row : rows)
    {
        usual = std::max(usual, {++counts[row.cells.size()], row.cells.size()});
        layout.width = std::max(layout.width, row.Width());
    }
    layout.width = std::min(layout.width, usual.second);
    // Titles such as "Run 7", and a line with only the size of a matrix.
    rows.erase(rows.begin(), std::find_if(rows.begin(), rows.end(), [&](const TextRow& row) {
                   return row.Width() >= layout.width ||
                          (row.Width() > 1 &&
                           (LooksNumeric(row.cells[0]) || row.cells.size() >= layout.width));
               }));
    layout.firstLine = rows.empty() ? 0 : rows[0].line;
    return {layout, rows};
}

/** Whether the rows from one on are few enough for a matrix, and have nothing on its diagonal. */
bool
HasEmptyDiagonal(const std::vector<TextRow>& rows, size_t width, size_t row, size_t column)
{
    if (rows.size() <= row || rows.size() - row > width - column)
    {
        return false;
    }
    for (; row < rows.size(); ++row, ++column)
    {
        const std::string cell = column < rows[row].cells.size() ? rows[row].cells[column] : "";
        if (!LooksMissing(cell) && ParseNumber(Spelling(cell).text).value_or(1) > 0)
        {
            return false;
        }
    }
    return true;
}

/** Whether a narrow table is a matrix rather than a list. */
bool
IsSmallMatrix(const std::vector<TextRow>& rows, size_t width)
{
    const std::string& corner = rows[0].cells[0];
    const bool namedRows = width > 2 && (!IsDigits(corner) || rows.size() + 1 == width);
    const bool numberedColumns = width > 2 && corner == "0" && rows.size() == width + 1;
    return HasEmptyDiagonal(rows, width, 0, 0) ||
           (namedRows && HasEmptyDiagonal(rows, width, 0, 1)) ||
           (numberedColumns && HasEmptyDiagonal(rows, width, 1, 0)) ||
           (corner.empty() && HasEmptyDiagonal(rows, width, 1, 1));
}

/** Whether most rows have a whole number in a column. The reader then reports the others. */
bool
MostlyWhole(const std::vector<TextRow>& rows, size_t column)
{
    const size_t count = std::count_if(rows.begin(), rows.end(), [&](const TextRow& row) {
        const auto number =
            column < row.cells.size() ? ParseNumber(row.cells[column]) : std::nullopt;
        return number && *number >= 0 && *number == std::floor(*number);
    });
    return count * 2 > rows.size();
}

[[noreturn]] void
FailUnknown(const TextFile& file)
{
    LineReader lines(file);
    lines.Next();
    file.Fail(lines.Line(),
              Excerpt(lines.Text()),
              " does not start GraphML, GML, Rocketfuel, Inet, Orbis, BRITE or a matrix; ",
              ADD_HEADER);
}

/** Reads the formats that are only rows of values, which their shape tells apart. */
Topology
ReadTable(const TextFile& file, const std::string& unit)
{
    const auto [layout, rows] = FindTable(file);
    if (rows.empty() || layout.width < 2)
    {
        FailUnknown(file);
    }
    const auto& first = rows[0].cells;
    const bool numbered = MostlyWhole(rows, 0) && MostlyWhole(rows, 1);
    if (numbered && rows[0].Width() == 2 && layout.width == 3 && first[0] != "0")
    {
        return ReadInet(file, layout);
    }
    if (layout.width > 4 || IsSmallMatrix(rows, layout.width))
    {
        return ReadMatrix(file, layout, unit);
    }
    if (layout.width == 2 && numbered)
    {
        // The start of an Inet file looks the same.
        if (rows.size() < 3)
        {
            file.Fail(file.LastLine(), "too short to tell Inet from Orbis; is the file truncated?");
        }
        return ReadOrbis(file, layout);
    }
    if (numbered ||
        (layout.width == 2 && LooksNumeric(first[0]) && first[0].find(',') != std::string::npos))
    {
        return ReadPairList(file, layout.separator, layout.firstLine);
    }
    if (layout.width == 3 && !LooksNumeric(first[0]) && !LooksNumeric(first[1]))
    {
        return ReadRocketfuelLatencies(file, layout);
    }
    if (rows.size() > layout.width + 1)
    {
        FailUnknown(file);
    }
    return ReadMatrix(file, layout, unit);
}

} // namespace

Topology
ReadTopology(const std::string& path, const std::string& matrixUnit)
{
    Require(matrixUnit == "ms" || matrixUnit == "s" || matrixUnit == "us",
            "--latencyUnit must be ms, s or us, not ",
            Excerpt(matrixUnit));
    const TextFile file(path);
    if (Trim(file.Text()).empty())
    {
        file.Fail(1, "the file is empty");
    }
    auto marked = ReadMarked(file);
    Topology topology = marked             ? std::move(*marked)
                        : IsEdgeList(file) ? ReadEdgeList(file)
                                           : ReadTable(file, matrixUnit);
    topology.notes.insert(topology.notes.begin() + 1, file.Notes().begin(), file.Notes().end());
    if (IsDigits(file.Text().substr(file.Text().size() - 1)))
    {
        topology.notes.emplace_back(
            "the file does not end in a line break: took its last number as complete");
    }
    return topology;
}

} // namespace ns3::overlay
