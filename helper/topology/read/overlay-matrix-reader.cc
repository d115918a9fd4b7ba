// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-quantity.h"
#include "overlay-row-reader.h"
#include "overlay-spelling.h"
#include "overlay-topology-formats.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

namespace ns3::overlay
{

namespace
{

/** The median round trips, in seconds, between which a unit raises no doubt. */
constexpr double LEAST_MEDIAN = 2e-3;
constexpr double GREATEST_MEDIAN = 2;

/** Round trips in the unit of their file. One that is not positive was not measured. */
struct RoundTrips
{
    std::vector<std::string> names;
    std::vector<double> values;

    double& At(size_t from, size_t to)
    {
        return values[from * names.size() + to];
    }
};

void
CheckSites(const TextFile& file, size_t count, size_t line)
{
    if (count > MAX_SITES)
    {
        file.Fail(line, "more than the limit of ", MAX_SITES, " sites");
    }
}

double
ReadRoundTrip(RowReader& rows, size_t column)
{
    const std::string& cell = rows.Cell(column);
    return LooksMissing(cell) || cell == "inf" || cell == "Inf" ? 0 : rows.Number(column);
}

struct Pair
{
    uint64_t from;
    uint64_t to;
    double value;
};

/** Reads a row such as p2psim's "1,2 40000". */
Pair
ReadJoinedPair(RowReader& rows)
{
    const std::string& cell = rows.Cell(0);
    const char* end = cell.data() + cell.size();
    Pair pair{};
    auto read = std::from_chars(cell.data(), end, pair.from);
    const bool comma = read.ec == std::errc() && *read.ptr == ',';
    read = comma ? std::from_chars(read.ptr + 1, end, pair.to) : read;
    if (!comma || read.ec != std::errc() || read.ptr != end)
    {
        rows.Fail(Excerpt(cell), " is not a pair of sites such as 1,2");
    }
    pair.value = ReadRoundTrip(rows, 1);
    return pair;
}

/** Returns how many sites it dropped. */
size_t
DropUnmeasuredSites(RoundTrips& trips)
{
    const size_t count = trips.names.size();
    std::vector<size_t> kept;
    for (size_t i = 0; i < count; ++i)
    {
        for (size_t j = 0; j < count; ++j)
        {
            if (i != j && (trips.At(i, j) > 0 || trips.At(j, i) > 0))
            {
                kept.push_back(i);
                break;
            }
        }
    }
    std::vector<std::string> names;
    size_t size = 0;
    for (const size_t i : kept)
    {
        names.push_back(trips.names[i]);
        for (const size_t j : kept)
        {
            trips.values[size++] = i == j ? 0 : trips.At(i, j);
        }
    }
    trips.values.resize(size);
    trips.names = std::move(names);
    return count - kept.size();
}

/** Of an even sample, if the measurements are so many that a copy would be a burden. */
double
Median(const std::vector<double>& values)
{
    const size_t step =
        1 + std::count_if(values.begin(), values.end(), [](double v) { return v > 0; }) / 4000000;
    std::vector<double> sample;
    size_t seen = 0;
    for (const double value : values)
    {
        if (value > 0 && seen++ % step == 0)
        {
            sample.push_back(value);
        }
    }
    std::nth_element(sample.begin(), sample.begin() + sample.size() / 2, sample.end());
    return sample[sample.size() / 2];
}

bool
IsPlausible(double median, const std::string& unit)
{
    const double seconds = median * ParseSeconds("1", unit).value_or(0);
    return seconds >= LEAST_MEDIAN && seconds <= GREATEST_MEDIAN;
}

std::string
UnitAdvice(double median)
{
    for (const char* unit : {"ms", "s", "us"})
    {
        if (IsPlausible(median, unit))
        {
            return Concat("if the file is in ", unit, ", use --latencyUnit=", unit);
        }
    }
    return "check --latencyUnit";
}

/** Fills the gaps and halves the round trips. A list has a fixed unit and often one direction. */
Topology
Finish(const TextFile& file, RoundTrips trips, const std::string& unit, bool list)
{
    Topology topology;
    auto& notes = topology.notes;
    notes.push_back(Concat("read a ",
                           list ? "list" : "matrix",
                           " of round trips in ",
                           unit,
                           ": ",
                           Counted(trips.names.size(), "site")));
    if (const size_t dropped = DropUnmeasuredSites(trips); dropped > 0)
    {
        notes.push_back("dropped " + Counted(dropped, "site") + " without any measurement");
    }
    if (trips.names.empty())
    {
        file.Fail(file.LastLine(), "the file ends without a round trip between two sites");
    }
    const double median = Median(trips.values);
    const double scale = ParseSeconds("0.5", unit).value_or(0);
    size_t mirrored = 0;
    size_t unknown = 0;
    for (size_t i = 0; i < trips.names.size(); ++i)
    {
        for (size_t j = 0; j < i; ++j)
        {
            double& there = trips.At(i, j);
            double& back = trips.At(j, i);
            const double known = std::max(there, back);
            mirrored += (there > 0) != (back > 0);
            unknown += known <= 0;
            const double fill = known > 0 ? known : median;
            there = (there > 0 ? there : fill) * scale;
            back = (back > 0 ? back : fill) * scale;
        }
    }
    notes.push_back(Concat("took half of each round trip as the delay; the median round trip is ",
                           median,
                           ' ',
                           unit));
    if (mirrored > 0)
    {
        notes.push_back("used one direction for both in " + Counted(mirrored, "pair"));
    }
    if (unknown > 0)
    {
        notes.push_back("used the median for " + Counted(unknown, "pair") +
                        " without a measurement");
    }
    if (!IsPlausible(median, unit))
    {
        notes.push_back(Concat(
            "warning: a median round trip of ",
            median,
            ' ',
            unit,
            " is unusual; ",
            list ? Concat("pair lists are in us whatever --latencyUnit says, and ", ADD_HEADER)
                 : UnitAdvice(median)));
    }
    topology.names = std::move(trips.names);
    topology.delays = std::move(trips.values);
    return topology;
}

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

} // namespace

Topology
ReadMatrix(const TextFile& file, const TableLayout& layout, const std::string& unit)
{
    const Labels labels = FindLabels(file, layout);
    const size_t count = layout.width - labels.column;
    CheckSites(file, count, labels.firstLine);
    const std::set<std::string> headed(labels.heading.begin(), labels.heading.end());
    const bool useHeading = headed.size() == count && headed.count("") == 0;
    std::set<std::string> seen;
    RoundTrips trips;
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
            trips.values.push_back(ReadRoundTrip(rows, j));
        }
    }
    if (rows.Next())
    {
        rows.Fail("a matrix of ",
                  count,
                  " columns has as many rows; if this is no matrix, ",
                  ADD_HEADER);
    }
    return Finish(file, std::move(trips), unit, false);
}

Topology
ReadPairList(const TextFile& file, char separator, size_t firstLine)
{
    std::vector<Pair> pairs;
    std::map<uint64_t, size_t> sites; // their indices by id
    size_t declared = 0;
    size_t width = 0;
    for (RowReader rows(file, separator, firstLine); rows.Next();)
    {
        const std::string& first = rows.Cell(0);
        const size_t comma = first.find(',');
        if (first == "topology")
        {
            declared = rows.Whole(2);
        }
        else if (first == "node")
        {
            sites[rows.Whole(1)];
        }
        else if (first != "failure_model")
        {
            width = width > 0
                        ? width
                        : std::max<size_t>(rows.Row().Width(), comma == std::string::npos ? 3 : 2);
            rows.RequireWidth(width);
            const Pair pair = width > 2 ? Pair{rows.Whole(0), rows.Whole(1), ReadRoundTrip(rows, 2)}
                                        : ReadJoinedPair(rows);
            sites.try_emplace(pair.from);
            sites.try_emplace(pair.to);
            pairs.push_back(pair);
        }
        CheckSites(file, std::max(declared, sites.size()), rows.Line());
    }
    RoundTrips trips;
    for (auto& [id, index] : sites)
    {
        index = trips.names.size();
        trips.names.push_back(std::to_string(id));
    }
    const size_t count = sites.size();
    if (count < std::max<size_t>(declared, 2) || pairs.size() * 4 < count * (count - 1))
    {
        file.Fail(file.LastLine(),
                  "the list ends after ",
                  Counted(pairs.size(), "pair"),
                  " of ",
                  Counted(std::max(count, declared), "site"),
                  "; is the file truncated? (",
                  ADD_HEADER,
                  ")");
    }
    trips.values.resize(count * count);
    std::vector<bool> listed(count * count);
    size_t repeated = 0;
    bool bothWays = false;
    for (const Pair& pair : pairs)
    {
        const size_t i = sites[pair.from];
        const size_t j = sites[pair.to];
        repeated += listed[i * count + j];
        listed[i * count + j] = true;
        bothWays |= i != j && listed[j * count + i];
        double& value = trips.At(i, j);
        value = value > 0 && (pair.value <= 0 || value < pair.value) ? value : pair.value;
    }
    // However a list is sorted, the pair of its last two sites comes at the end.
    if (listed[count * count - 2] + listed[count * (count - 1) - 1] < (bothWays ? 2 : 1))
    {
        file.Fail(file.LastLine(),
                  "the list ends before the pair of its last two sites; is the file truncated? (",
                  ADD_HEADER,
                  ")");
    }
    Topology topology = Finish(file, std::move(trips), "us", true);
    if (repeated > 0)
    {
        topology.notes.push_back("kept the least round trip for " +
                                 Counted(repeated, "repeated pair"));
    }
    return topology;
}

} // namespace ns3::overlay
