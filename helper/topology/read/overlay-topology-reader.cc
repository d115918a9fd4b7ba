// SPDX-License-Identifier: GPL-2.0-only

// Tells the format of a topology file from its content.

#include "overlay-json.h"
#include "overlay-quantity.h"
#include "overlay-topology-formats.h"
#include "overlay-vocabulary.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <cmath>

namespace ns3::overlay
{

namespace
{

/** Refuses the formats that are known and not read, as they could pass for others. */
void
RefuseOthers(const TextFile& file)
{
    const std::string start = boost::to_lower_copy(std::string(Trim(file.Text()).substr(0, 400)));
    const auto begins = [&start](const char* text) { return start.rfind(text, 0) == 0; };
    const bool brace = start.substr(0, start.find('\n')).find('{') != std::string::npos;
    for (const auto& [found, what] :
         {std::pair{begins("%%matrixmarket"), "in the Matrix Market format"},
          {begins("*vertices") || begins("*network"), "in Pajek's format"},
          {brace &&
               (begins("graph ") || begins("graph{") || begins("digraph") || begins("strict ")) &&
               start.find('[') > start.find('{'),
           "in Graphviz's DOT language"},
          {boost::contains(start, "\n# gmt ") || boost::iends_with(file.Path(), ".adjlist"),
           "an adjacency list of NetworkX"},
          {begins("general:") || begins("network:"), "a configuration of Shadow, not its graph"}})
    {
        if (found)
        {
            file.Fail(1, "this file is ", what, "; save the graph as GML, GraphML or an edge list");
        }
    }
}

/** Reads the formats that have a keyword or a sign of their own in one of their first lines. */
std::optional<Topology>
ReadMarked(const TopologyFile& file)
{
    const std::string_view text = Trim(file.Text());
    if (text.front() == '<')
    {
        return ReadXmlTopology(file);
    }
    if (text.front() == '{' || JsonReader::Begins(file))
    {
        return ReadJsonTopology(file);
    }
    LineReader lines(file);
    if (lines.Next() && (lines.Text().substr(0, 7) == "?SNDlib" || lines.Text() == "NODES ("))
    {
        return ReadSndLib(file);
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
        if (first == "router" && row.Width() == 1)
        {
            return ReadNdnSim(file, row.line);
        }
        if (const std::string& last = row.cells.back();
            !last.empty() && last.back() == '}' && second[0] != '@' &&
            AnyOf(row.cells, [](const std::string& cell) {
                return cell.find("{'") != std::string::npos || boost::ends_with(cell, "{}");
            }))
        {
            return ReadDictEdges(file, row.line);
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
            (first == "node" && LooksNumeric(second) && row.Width() == 2))
        {
            return ReadPairList(file, RowReader(file, RowReader::SPACE, row.line));
        }
    }
    return std::nullopt;
}

/** The number of values in a row, or 0 if it is a header or a title. */
size_t
CountValues(const TextRow& row)
{
    const auto isValue = [](const std::string& cell) {
        return ParseSeconds(Spelling(cell).text, "s").has_value();
    };
    const auto end = row.cells.begin() + row.Width();
    const size_t values = std::count_if(row.cells.begin(), end, isValue);
    const size_t missing = std::count_if(row.cells.begin(), end, LooksUnmeasured);
    return 2 * (values + missing) >= row.Width() || (row.Width() == 3 && isValue(row.cells[2]))
               ? values
               : 0;
}

/** Whether most rows have a whole number in a column. The reader then reports the others. */
bool
MostlyWhole(const std::vector<TextRow>& rows, size_t column, double least = 0)
{
    const size_t count = std::count_if(rows.begin(), rows.end(), [&](const TextRow& row) {
        const auto number = column < row.Width() ? ParseNumber(row.cells[column]) : std::nullopt;
        return number && *number >= least && *number == std::floor(*number);
    });
    return count * 2 > rows.size();
}

/** Finds the separator that yields the most values, or else two names in each row. */
TableLayout
FindTable(const TextFile& file)
{
    TableLayout table;
    std::vector<TextRow>& rows = table.rows;
    size_t most = 0;
    for (const char separator : RowReader::Separators(file))
    {
        std::vector<TextRow> sample = RowReader::Sample(file, separator);
        EraseIf(sample, [](const TextRow& row) { return row.IsComment(); });
        std::map<size_t, size_t> counts; // of the rows of each size
        std::pair<size_t, size_t> usual;
        size_t values = 0;
        size_t width = 0;
        for (const TextRow& row : sample)
        {
            if (const size_t count = CountValues(row); count > 0)
            {
                values += count;
                usual = std::max(usual, {++counts[row.cells.size()], row.cells.size()});
                width = std::max(width, row.Width());
            }
        }
        if (values > most)
        {
            most = values;
            table = {separator, std::min(width, usual.second), {}, "", sample};
        }
        else if (rows.empty() && sample.size() > 2 &&
                 !AnyOf(sample, [](const TextRow& row) { return row.Width() != 2; }))
        {
            table = {separator, 2, {}, "", sample};
        }
    }
    // Titles such as "Run 7" are narrower, and so is a line with only the size of a matrix.
    auto first = FindIf(rows, [&](const TextRow& row) {
        return most == 0 || (CountValues(row) > 0 && row.Width() > 1 &&
                             (LooksNumeric(row.cells[0]) || row.cells.size() >= table.width));
    });
    // The first row of a triangular matrix may have nothing but the name of its site.
    if (first - rows.begin() > 1 && !first[-1].cells[0].empty() &&
        Has(first[-2].cells, first[-1].cells[0]) &&
        std::all_of(first[-1].cells.begin() + 1, first[-1].cells.end(), LooksUnmeasured))
    {
        --first;
    }
    for (auto row = rows.begin(); row != first; ++row)
    {
        const std::string& last = row->cells[std::max<size_t>(row->Width(), 1) - 1];
        const std::string unit = boost::trim_copy_if(last, boost::is_any_of("[]()"));
        const bool units =
            row != rows.begin() &&
            (unit == "-" || (ParseSeconds("1", unit) &&
                             std::count(row->cells.begin(), row->cells.end(), last) > 1));
        table.unit = units ? unit : "";
        table.above = units ? table.above : *row;
    }
    rows.erase(rows.begin(), first);
    table.numbered = MostlyWhole(rows, 0) && MostlyWhole(rows, 1);
    return table;
}

/** Reads the formats that are tables, which their header or their shape tells apart. */
Topology
ReadRows(const TopologyFile& file)
{
    const TableLayout table = FindTable(file);
    const auto& [separator, width, above, unit, rows, numbered] = table;
    const ListHeader header = FindListHeader(file);
    const bool stated =
        AnyOf(file.flag.items, [](const auto& item) { return item.first != ColumnFlag::IGNORE; });
    if (auto matrix = stated || header == ListHeader::ENDS || rows.empty()
                          ? std::nullopt
                          : ReadMatrix(file, table, header))
    {
        return std::move(*matrix);
    }
    // Without a row above the values, even "0 1 2" is a link.
    const bool bare = header == ListHeader::NONE && above.cells.empty() && !rows.empty() &&
                      (width > 2 || numbered || !stated);
    const auto headed = bare ? file.hints.header.value_or(false) : file.hints.header;
    if (header != ListHeader::NONE || !file.flag.items.empty())
    {
        return ReadList(file, header, headed);
    }
    if (rows.empty())
    {
        LineReader lines(file);
        lines.Next();
        file.Fail(lines.Line(),
                  Excerpt(lines.Text()),
                  " does not start a graph, a matrix or a list in any known format; ",
                  ADD_HEADER);
    }
    const RowReader reader(file, separator, rows[0].line);
    const std::string& start = rows[0].cells[0];
    if (numbered && rows[0].Width() == 2 && width == 3 && start != "0")
    {
        return ReadInet(file, reader);
    }
    // No delay is ever negative, or always 0.
    if (numbered && !AnyOf(rows, [](const TextRow& row) {
            return row.Width() < 3 || ParseNumber(row.cells[2]).value_or(1) > 0;
        }))
    {
        return ReadRelationships(file, reader);
    }
    if (numbered && width == 2)
    {
        return ReadOrbis(file, reader);
    }
    // Meridian's microseconds would be seconds of delay, if they were ms.
    if ((width == 2 && LooksNumeric(start) && boost::contains(start, ",")) ||
        (numbered && width <= 4 && above.Width() != width && MostlyWhole(rows, 2, 2000) &&
         file.hints.pairs != PairsAs::LINKS))
    {
        return ReadPairList(file, reader);
    }
    // Rocketfuel joins the words of a city's name by plus signs.
    if (width == 3 && file.hints.pairs <= PairsAs::LINKS && boost::contains(file.Text(), ",+"))
    {
        return ReadRocketfuelLatencies(file, reader);
    }
    return ReadList(file, header, headed);
}

} // namespace

Topology
ReadTopology(const std::string& path, const std::string& matrixUnit)
{
    return ReadTopologyAs(path, PairsAs::DETECTED, matrixUnit);
}

Topology
ReadTopologyAs(const std::string& path, PairsAs pairs, const std::string& matrixUnit)
{
    return ReadTopologyWith(path, {pairs, matrixUnit});
}

Topology
ReadTopologyWith(const std::string& path, const TopologyHints& hints)
{
    FileReading reading;
    return InspectTopology(path, hints, reading);
}

Topology
InspectTopology(const std::string& path, const TopologyHints& hints, FileReading& reading)
{
    Require(Has(std::array{"", "ms", "s", "us"}, hints.unit),
            "--latencyUnit must be ms, s or us, not ",
            Excerpt(hints.unit));
    TopologyFile file{TextFile(path, hints.encoding),
                      hints,
                      ParseTopologyColumns(hints.columns),
                      reading};
    file.SetDecimalMark(hints.decimalMark);
    if (Trim(file.Text()).empty())
    {
        file.Fail(1, "the file is empty");
    }
    RefuseOthers(file);
    auto marked = ReadMarked(file);
    if (!marked)
    {
        file.UnwrapMarkdown();
    }
    Topology topology = marked ? std::move(*marked) : ReadRows(file);
    if (reading.columns.empty() && !file.flag.items.empty())
    {
        file.Fail(1,
                  "this format has no columns for --topologyColumns to name: ",
                  topology.notes[0]);
    }
    if (boost::is_digit()(file.Text().back()))
    {
        topology.notes.emplace_back(
            "the file does not end in a line break: took its last number as complete");
    }
    return topology;
}

std::string
TopologyFile::FlagWith(const std::string& role,
                       const std::string& column,
                       const std::string& in) const
{
    std::string text = flag.name + '=';
    for (const auto& [given, rest] : flag.items)
    {
        text += given != role || role == ColumnFlag::IGNORE ? Concat(given, ':', rest, ',') : "";
    }
    // The flag finds a name without the spaces and brackets that a shell would take.
    const bool plain = boost::all(column, boost::is_alnum() || boost::is_any_of("_-."));
    return Concat(text, role, ':', plain ? column : FoldName(column), in.empty() ? "" : ":", in);
}

void
TopologyFile::RequireAsIs(size_t line, const std::string& flaw, const char* remedy) const
{
    if (!hints.asIs)
    {
        Fail(line, flaw, "; give --topologyAsIs=true to ", remedy);
    }
}

void
TopologyFile::CheckUnit(size_t line, double seconds, const std::string& source, bool bare) const
{
    const auto isAbsurd = [](double trip) { return trip < 1e-7 || trip > 60; };
    const std::string cause = Concat("with ", source, ", a typical round trip is ", seconds, " s");
    const bool brief = seconds < 2e-3;
    if (bare && hints.unit.empty() && (brief || seconds > 2) &&
        !isAbsurd(seconds * (brief ? 1e3 : 1e-3)))
    {
        Fail(line,
             cause,
             brief ? "; give --latencyUnit=s if the file is in seconds"
                   : "; give --latencyUnit=us if the file is in microseconds",
             isAbsurd(seconds) ? "" : ", or else --latencyUnit=ms");
    }
    if (isAbsurd(seconds))
    {
        Fail(line, cause, ", which is absurd; check ", bare ? "--latencyUnit" : "that unit");
    }
}

} // namespace ns3::overlay
