// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-quantity.h"
#include "overlay-round-trips.h"
#include "overlay-vocabulary.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>
#include <set>

namespace ns3::overlay
{

namespace
{

/** Whether the first row numbers the columns, as pandas does, or repeats the ids of the rows. */
bool
NumbersColumns(const TextRow& row, const TextRow& next)
{
    const size_t corner = !LooksNumeric(row.cells[0]);
    bool counts = row.Width() > corner + 1 && next.Width() > 1;
    const bool repeats = counts && row.cells[corner] == next.cells[0];
    // A symmetric matrix repeats its first row too, but then its corner is like its diagonal.
    bool ids = repeats && row.cells[0].empty() && !next.cells[1].empty();
    for (size_t i = corner; i < row.Width(); ++i)
    {
        counts =
            counts && row.cells[i] == std::to_string(i - corner + (corner && row.cells[1] == "1"));
        ids = ids && row.cells[i].find_first_not_of("0123456789") == std::string::npos &&
              row.cells[i] != "0";
    }
    return repeats && (counts || ids);
}

/** Whether a value has the label of a summary, and is the sum or the mean of some others. */
bool
SumsUp(const std::string& label, double value, const std::vector<double>& others)
{
    double sum = 0;
    double positive = 0;
    for (const double other : others)
    {
        sum += std::max(other, 0.0);
        positive += other > 0;
    }
    return sum > 0 && LooksLikeSummary(label) &&
           AnyOf(std::array{1.0, positive, static_cast<double>(others.size())},
                 [&](double count) { return std::abs(value * count - sum) <= 0.02 * sum; });
}

/** Tells a matrix from a list by its first rows, and reads it. */
class MatrixReader
{
  public:
    MatrixReader(const TopologyFile& file, TableLayout table);
    bool IsMatrix(ListHeader header);
    Topology Read();

  private:
    /** Of one of the first rows, or NaN if the cell is a word. It is 0 if it is missing. */
    double ValueAt(size_t row, size_t column) const;
    void ReadRows();
    /** Leaves out a last row and the columns that are evidently no sites. */
    void DropOthers();
    /** Gives each row the site of the column with its name, or else a new one. */
    std::vector<size_t> MatchRows();

    const TopologyFile& m_file;
    TableLayout m_table;
    std::vector<std::string> m_heading; //!< a name for each column, or none
    std::optional<size_t> m_key;        //!< the column with the rows' names
    bool m_byName{false};               //!< those are the names of the columns too
    std::vector<size_t> m_columns;      //!< of values
    std::vector<std::pair<std::string, std::vector<double>>> m_rows; //!< each with its name
    RoundTrips m_trips{m_file};
};

MatrixReader::MatrixReader(const TopologyFile& file, TableLayout table)
    : m_file(file),
      m_table(std::move(table))
{
    auto& [separator, width, above, unit, rows, numbered] = m_table;
    if (rows.size() > 1 && above.Width() < width && NumbersColumns(rows[0], rows[1]))
    {
        above = rows[0];
        rows.erase(rows.begin());
    }
    m_heading.assign(above.cells.begin(), above.cells.begin() + above.Width());
    // The last column of a triangular matrix may be empty.
    width = std::max(width, std::min(m_heading.size(), rows.back().cells.size()));
    std::set<std::string> headed;
    for (const std::string& name : m_heading)
    {
        headed.insert(boost::to_lower_copy(name));
    }
    headed.erase("");
    size_t most = 0; // of the rows' names in the heading
    for (size_t i = 0; i < width; ++i)
    {
        size_t words = 0;
        size_t named = 0;
        for (size_t row = 0; row < rows.size(); ++row)
        {
            rows[row].cells.resize(std::max(width, rows[row].cells.size()));
            words += std::isnan(ValueAt(row, i));
            named += headed.count(boost::to_lower_copy(rows[row].cells[i]));
        }
        // Most rows must agree, so that one bad value is reported as such.
        if (2 * words <= rows.size() &&
            (i > 0 || named < rows.size() || LooksNumeric(m_heading[0])))
        {
            m_columns.push_back(i);
        }
        else if (!m_key || named > most)
        {
            m_key = i;
            most = named;
        }
    }
    m_byName =
        m_columns.size() > 1 && most > 0 && 2 * most >= std::min(rows.size(), m_columns.size());
    width = m_byName ? std::max(width, m_heading.size()) : width;
    // Split at spaces, a title may have as many words as there are columns.
    if (!m_byName && (m_heading.size() < m_columns.size() || m_heading.size() > width ||
                      (separator == RowReader::SPACE && m_key)))
    {
        m_heading.clear();
    }
    else if (m_key == 0U && m_heading.size() + 1 == width &&
             (above.cells.size() < width || m_heading[0] == rows[0].cells[0]))
    {
        m_heading.insert(m_heading.begin(), ""); // it has no cell above the rows' names
    }
}

double
MatrixReader::ValueAt(size_t row, size_t column) const
{
    const std::string& cell = m_table.rows[row].cells[column];
    return LooksUnmeasured(cell) ? 0 : ParseSeconds(Spelling(cell).text, "ms").value_or(NAN);
}

bool
MatrixReader::IsMatrix(ListHeader header)
{
    if (!m_byName && (m_columns.size() + 1 < m_table.width || header == ListHeader::PLACES))
    {
        return false;
    }
    const bool headed = !m_heading.empty();
    for (size_t i = m_heading.size(); i < m_table.width; ++i)
    {
        m_heading.push_back(headed ? "" : Concat("column", i + 1));
    }
    const Columns all(m_file, m_table.rows[0].line, m_heading, m_file.flag, true);
    EraseIf(m_columns, [&all](size_t i) { return all[i].stated || all[i].name.empty(); });
    m_heading.resize(headed ? m_heading.size() : 0);

    const size_t rows = m_table.rows.size();
    const size_t count = m_columns.size();
    bool empty = rows <= count; // the diagonal is
    bool least = rows == count; // each row has its least value there
    bool symmetric = rows == count && count > 2;
    for (size_t i = 0; rows <= count && count <= 4 && i < rows * rows; ++i)
    {
        const double value = ValueAt(i / rows, m_columns[i % rows]);
        const double diagonal = ValueAt(i / rows, m_columns[i / rows]);
        empty = empty && diagonal <= 0;
        least = least && (diagonal <= value || value <= 0);
        symmetric = symmetric && value == ValueAt(i % rows, m_columns[i / rows]);
    }
    const bool square =
        rows == count && (headed ? least || symmetric : !m_table.numbered || (least && symmetric));
    return count > 1 &&
           (m_byName || (count <= 4 ? empty || (header == ListHeader::NONE && square)
                                    : header == ListHeader::NONE || ValueAt(0, m_columns[0]) <= 0));
}

void
MatrixReader::ReadRows()
{
    for (RowReader rows(m_file, m_table.separator, m_table.rows[0].line); rows.Next();)
    {
        rows.RequireWidth(m_table.width);
        m_file.Limit(rows.Line(), std::max(m_rows.size(), m_columns.size()), MAX_SITES, "sites");
        auto& [name, values] = m_rows.emplace_back(m_key ? rows.Cell(*m_key) : "", 0);
        if (m_byName ? name.empty() : m_rows.size() > m_columns.size() + LooksLikeSummary(name))
        {
            rows.Fail(m_byName ? "the row has no name"
                               : Concat("a matrix has no more rows than columns; ", ADD_HEADER));
        }
        for (const size_t i : m_columns)
        {
            values.push_back(m_trips.Parse(rows.Plain(i), rows.Line()));
        }
    }
}

void
MatrixReader::DropOthers()
{
    std::vector<double> first; // column
    for (const auto& [name, values] : m_rows)
    {
        first.push_back(values[0]);
    }
    if (SumsUp(m_rows.back().first, first.back(), {first.begin(), first.end() - 1}))
    {
        m_trips.notes.push_back("ignored the row " + Excerpt(m_rows.back().first));
        m_rows.pop_back();
    }
    for (size_t i = m_columns.size(); !m_heading.empty() && !m_rows.empty() && i-- > 0;)
    {
        const std::string& name = m_heading[m_columns[i]];
        const std::vector<double>& top = m_rows[0].second;
        const Role role = m_byName && name.size() > 1 ? TermOf(name).role : Role::NONE;
        const bool other = (role >= Role::ID && role <= Role::LONGITUDE) ||
                           Has(std::array{"index", "min", "max", "median"}, FoldName(name)) ||
                           SumsUp(name, top[i], {top.begin(), top.begin() + i});
        if (other && !AnyOf(m_rows, [&name](const auto& row) { return row.first == name; }))
        {
            m_columns.erase(m_columns.begin() + i);
            for (auto& [label, values] : m_rows)
            {
                values.erase(values.begin() + i);
            }
        }
    }
}

std::vector<size_t>
MatrixReader::MatchRows()
{
    std::multimap<std::string, size_t> free; // the columns that have no row yet
    for (const size_t i : m_columns)
    {
        const size_t site = m_trips.names.size();
        m_trips.AddSite(m_heading.empty() ? std::to_string(site) : m_heading[i],
                        m_table.rows[0].line);
        free.emplace(m_byName ? boost::to_lower_copy(m_heading[i]) : "", site);
    }
    std::vector<size_t> sites;
    const size_t line = m_file.LastLine();
    for (const auto& [name, values] : m_rows)
    {
        const std::string key = m_byName ? boost::to_lower_copy(name) : "";
        if (const auto it = free.lower_bound(key); it != free.end() && it->first == key)
        {
            sites.push_back(it->second);
            // A heading gives way to the names at the starts of rows, but not to other words.
            if (!m_byName && !name.empty() && (m_heading.empty() || m_key == 0U))
            {
                m_trips.names[it->second] = name;
            }
            free.erase(it);
            continue;
        }
        m_file.RequireAsIs(line,
                           "the row " + Excerpt(name) + " has no column of its own",
                           "take it as one more site");
        sites.push_back(m_trips.AddSite(name, line));
    }
    if (!free.empty() && !(m_byName && m_file.hints.asIs))
    {
        const size_t column = m_columns[free.begin()->second];
        m_file.Fail(line,
                    Concat("the matrix ends without a row for ", free.size(), " of its columns"),
                    "; is the file truncated? If a column is no site, give a flag such as ",
                    m_file.FlagWith(ColumnFlag::IGNORE, std::to_string(column + 1)),
                    m_byName ? ", or else --topologyAsIs=true" : "");
    }
    return sites;
}

Topology
MatrixReader::Read()
{
    m_trips.ReadTitle(m_key && !m_heading.empty() ? m_heading[*m_key] : "");
    m_trips.ReadTitle("in " + m_table.unit);
    ReadRows();
    DropOthers();
    const std::vector<size_t> sites = MatchRows();
    const size_t count = m_trips.names.size();
    m_trips.values.resize(count * count);
    for (size_t i = 0; i < sites.size(); ++i)
    {
        const std::vector<double> row = std::move(m_rows[i].second);
        std::copy(row.begin(), row.end(), m_trips.values.begin() + sites[i] * count);
    }
    // The columns of a matrix without names are not worth a list, unless a flag speaks of them.
    m_heading.resize(m_heading.empty() && m_file.flag.items.empty() ? 0 : m_table.width);
    std::vector<std::string> ignored;
    for (size_t i = 0; i < m_heading.size(); ++i)
    {
        const bool site = std::binary_search(m_columns.begin(), m_columns.end(), i);
        const char* role = m_trips.oneWay ? "delay to this site" : "rtt to this site";
        m_file.reading.columns.push_back({m_heading[i],
                                          site         ? role
                                          : i == m_key ? "site"
                                                       : "",
                                          site ? m_trips.unit : ""});
        ignored.insert(ignored.end(), !site && i != m_key && !m_heading[i].empty(), m_heading[i]);
    }
    NoteIf(m_trips.notes, !ignored.empty(), "ignored the columns " + ListNames(ignored));
    return m_trips.Finish("a matrix");
}

} // namespace

std::optional<Topology>
ReadMatrix(const TopologyFile& file, TableLayout table, ListHeader header)
{
    MatrixReader reader(file, std::move(table));
    return reader.IsMatrix(header) ? std::optional(reader.Read()) : std::nullopt;
}

} // namespace ns3::overlay
