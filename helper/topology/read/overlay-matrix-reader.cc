// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attributes.h"
#include "overlay-round-trips.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>

namespace ns3::overlay
{

namespace
{

/** Whether the first row numbers the columns, as pandas does, or repeats the ids of the rows. */
bool
NumbersColumns(const TextRow& row, const TextRow& next)
{
    const size_t corner = !LooksNumeric(row.cells[0]);
    const bool repeats =
        row.Width() > corner + 1 && next.Width() > 1 && row.cells[corner] == next.cells[0];
    bool counts = repeats;
    // A symmetric matrix repeats its first row too, but then its corner is like its diagonal.
    bool ids = repeats && row.cells[0].empty() && !next.cells[1].empty();
    for (size_t i = corner; i < row.Width(); ++i)
    {
        const std::string& cell = row.cells[i];
        counts = counts && cell == std::to_string(i - corner + (corner && row.cells[1] == "1"));
        ids = ids && cell != "0" && cell.find_first_not_of("0123456789") == std::string::npos;
    }
    return counts || ids;
}

/** Whether a value has the label of a summary, and is the sum or the mean of those before it. */
bool
SumsUp(const std::string& label, const std::vector<double>& values, size_t place)
{
    double sum = 0;
    size_t positive = 0;
    for (size_t i = 0; i < place && LooksLikeSummary(label); ++i)
    {
        sum += std::max(values[i], 0.0);
        positive += values[i] > 0;
    }
    return sum > 0 && AnyOf(std::array{size_t{1}, positive, place}, [&](size_t count) {
               return std::abs(values[place] * count - sum) <= 0.02 * sum;
           });
}

/** Tells a matrix from a list by its first rows, and reads it. */
class MatrixReader : private TableLayout
{
  public:
    MatrixReader(TopologyFile& file, TableLayout table)
        : TableLayout(std::move(table)),
          m_file(file)
    {
        if (rows.size() > 1 && above.Width() < width && NumbersColumns(rows[0], rows[1]))
        {
            above = rows[0];
            rows.erase(rows.begin());
        }
        m_heading.assign(above.cells.begin(), above.cells.begin() + above.Width());
        // The last column of a triangular matrix may be empty.
        width = std::max(width, std::min(m_heading.size(), rows.back().cells.size()));
        const size_t named = SortColumns();
        m_byName = m_columns.size() > 1 && named > 0 &&
                   2 * named >= std::min(rows.size(), m_columns.size());
        width = m_byName ? std::max(width, m_heading.size()) : width;
        // Split at spaces, a title may have as many words as there are columns.
        m_headed =
            m_byName || (m_heading.size() >= std::max<size_t>(m_columns.size(), 1) &&
                         m_heading.size() <= width && !(separator == RowReader::SPACE && m_key));
        if (m_headed && m_key == 0U && m_heading.size() + 1 == width &&
            (above.cells.size() < width || m_heading[0] == rows[0].cells[0]))
        {
            m_heading.insert(m_heading.begin(), ""); // it has no cell above the rows' names
        }
        m_heading.resize(width);
        for (size_t i = 0; i < width && !m_headed; ++i)
        {
            m_heading[i] = Concat("column", i + 1);
        }
    }

    bool IsMatrix(ListHeader header)
    {
        if (!m_byName && (m_columns.size() + 1 < width || header == ListHeader::PLACES))
        {
            return false;
        }
        const Columns all(m_file, rows[0].line, m_heading, m_file.flag, true);
        EraseIf(m_columns, [&all](size_t i) { return all[i].stated || all[i].name.empty(); });
        const size_t count = m_columns.size();
        const size_t height = rows.size();
        bool empty = height <= count; // the diagonal is
        bool least = true;            // each row has its least value there
        bool symmetric = count > 2;
        for (size_t i = 0; height <= count && count <= 4 && i < height * height; ++i)
        {
            const double value = ValueAt(i / height, m_columns[i % height]);
            const double diagonal = ValueAt(i / height, m_columns[i / height]);
            empty = empty && diagonal <= 0;
            least = least && !(value > 0 && diagonal > value);
            symmetric = symmetric && value == ValueAt(i % height, m_columns[i / height]);
        }
        const bool square =
            height == count && (m_headed ? least || symmetric : !numbered || (least && symmetric));
        const bool unlisted = header == ListHeader::NONE;
        return count > 1 && (m_byName || (count <= 4 ? empty || (unlisted && square)
                                                     : unlisted || ValueAt(0, m_columns[0]) <= 0));
    }

    Topology Read()
    {
        m_trips.ReadTitle(m_key ? m_heading[*m_key] : "");
        m_trips.ReadTitle("in " + unit);
        ReadRows();
        const std::vector<size_t> kept = FindSites();
        const std::vector<size_t> sites = MatchRows(kept);
        CheckOrder(kept);
        const size_t count = m_trips.names.size();
        m_trips.values.resize(count * count);
        for (size_t i = 0; i < sites.size(); ++i)
        {
            const std::vector<double> row = std::move(m_values[i]); // which frees it
            const auto valueIn = [&row](size_t place) { return row[place]; };
            std::transform(kept.begin(), kept.end(), &m_trips.values[sites[i] * count], valueIn);
        }
        return m_trips.Finish("a matrix");
    }

  private:
    /** Of one of the first rows, or NaN if the cell is a word. It is 0 if it is missing. */
    double ValueAt(size_t row, size_t column) const
    {
        const std::string cell = column < rows[row].cells.size() ? rows[row].cells[column] : "";
        return LooksUnmeasured(cell) ? 0 : ParseSeconds(Spelling(cell).text, "ms").value_or(NAN);
    }

    /** Finds the columns of values and that of names. \return how many names the heading has too */
    size_t SortColumns()
    {
        std::set<std::string> headed;
        for (const std::string& name : m_heading)
        {
            headed.insert(boost::to_lower_copy(name));
        }
        headed.erase("");
        size_t most = 0;
        for (size_t i = 0; i < width; ++i)
        {
            size_t words = 0;
            size_t named = 0;
            for (size_t row = 0; row < rows.size(); ++row)
            {
                words += std::isnan(ValueAt(row, i));
                named += i < rows[row].cells.size() &&
                         headed.count(boost::to_lower_copy(rows[row].cells[i]));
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
        return most;
    }

    void ReadRows()
    {
        std::vector<double> first; // column
        for (RowReader row(m_file, separator, rows[0].line); row.Next();)
        {
            row.RequireWidth(width);
            m_file.Limit(row.Line(),
                         std::max(m_names.size(), m_columns.size()),
                         MAX_SITES,
                         "sites");
            const std::string& name = m_names.emplace_back(m_key ? row.Cell(*m_key) : "");
            m_file.Check(!m_byName || !name.empty(), row.Line(), "the row has no name");
            m_file.Check(m_byName || m_names.size() <= m_columns.size() + LooksLikeSummary(name),
                         row.Line(),
                         Concat("a matrix has no more rows than columns; ", ADD_HEADER));
            const auto parse = [&](size_t i) { return m_trips.Parse(row.Plain(i), row.Line()); };
            auto& values = m_values.emplace_back(m_columns.size());
            std::transform(m_columns.begin(), m_columns.end(), values.begin(), parse);
            first.push_back(values[0]);
        }
        const bool total = SumsUp(m_names.back(), first, first.size() - 1);
        m_file.NoteIf(total, "ignored the row " + Excerpt(m_names.back()));
        m_names.resize(m_names.size() - total);
    }

    /** The places among the values of those columns that are not evidently something else. */
    std::vector<size_t> FindSites()
    {
        Columns columns(m_file, rows[0].line, m_heading, m_file.flag, true);
        std::vector<size_t> kept;
        for (size_t i = 0; i < m_columns.size(); ++i)
        {
            auto& [name, role, in, stated] = columns[m_columns[i]];
            const bool other = (m_byName && Has(Words{"id", "label", "latitude", "longitude"},
                                                TermOf(name).role)) ||
                               Has(Words{"index", "min", "max", "median"}, FoldName(name)) ||
                               SumsUp(name, m_values[0], i);
            if (!other || Has(m_names, name))
            {
                kept.push_back(i);
                role = m_trips.oneWay ? "delay to this site" : "rtt to this site";
                in = m_trips.unit;
            }
        }
        if (m_key)
        {
            columns[*m_key].role = "site";
        }
        columns.AddNotes(m_file.notes, false);
        // The columns of a matrix without names are not worth a list, unless a flag speaks of them.
        if (m_headed || !m_file.flag.items.empty())
        {
            m_file.reading.columns = columns;
        }
        return kept;
    }

    /** Where only their order matches rows with columns, fails if the diagonal is shuffled. */
    void CheckOrder(const std::vector<size_t>& kept) const
    {
        std::set<size_t> nearest; // the column of each row's least value
        bool shuffled = false;
        for (size_t i = 0; !m_byName && i < kept.size(); ++i)
        {
            const auto less = [&](size_t a, size_t b) {
                return std::max(m_values[i][a], 0.0) < m_values[i][b];
            };
            const size_t least =
                std::min(kept[i], *std::min_element(kept.begin(), kept.end(), less), less);
            nearest.insert(least);
            shuffled = shuffled || least != kept[i];
        }
        if (shuffled && nearest.size() == kept.size())
        {
            m_file.RequireAsIs(rows[0].line,
                               "the least values of the rows are off the diagonal, as if the "
                               "columns were in another order",
                               "keep this order, or else name both the rows and the columns");
        }
    }

    /** Gives each row the site of the column with its name, or else a new one. */
    std::vector<size_t> MatchRows(const std::vector<size_t>& kept)
    {
        const auto keyOf = [this](auto& name) {
            return m_byName ? boost::to_lower_copy(name) : "";
        };
        std::multimap<std::string, size_t> free; // the columns that have no row yet
        for (const size_t place : kept)
        {
            const std::string name = m_headed ? m_heading[m_columns[place]] : Concat(free.size());
            free.emplace(keyOf(name), m_trips.AddSite(name, rows[0].line));
        }
        std::vector<size_t> sites;
        for (const std::string& name : m_names)
        {
            const auto it = free.lower_bound(keyOf(name));
            if (it == free.end() || it->first != keyOf(name))
            {
                m_file.RequireAsIs(AT_END,
                                   "the row " + Excerpt(name) + " has no column of its own",
                                   "take it as one more site");
                sites.push_back(m_trips.AddSite(name, m_file.LastLine()));
                continue;
            }
            // A heading gives way to the names at the starts of rows, but not to other words.
            std::string& site = m_trips.names[sites.emplace_back(free.extract(it).mapped())];
            site = !m_byName && !name.empty() && (!m_headed || m_key == 0U) ? name : site;
        }
        const size_t column = free.empty() ? 0 : m_columns[kept[free.begin()->second]];
        m_file.Check(
            free.empty() || (m_byName && m_file.hints.asIs),
            AT_END,
            Concat("the matrix ends without a row for ", free.size(), " of its columns; is the ") +
                "file truncated? If a column is no site, give a flag such as " +
                m_file.FlagWith(ColumnFlag::IGNORE, {Concat(column + 1)}),
            m_byName ? ", or else --topologyAsIs=true" : "");
        return sites;
    }

    TopologyFile& m_file;
    Words m_heading;                           //!< a name for each column
    bool m_headed;                             //!< the file gives those
    std::optional<size_t> m_key;               //!< the column with the rows' names
    bool m_byName;                             //!< those are the names of the columns too
    std::vector<size_t> m_columns;             //!< of values
    Words m_names;                             //!< of the rows
    std::vector<std::vector<double>> m_values; //!< of the rows
    RoundTrips m_trips{m_file};
};

} // namespace

std::optional<Topology>
ReadMatrix(TopologyFile& file, TableLayout table, ListHeader header)
{
    MatrixReader reader(file, std::move(table));
    return reader.IsMatrix(header) ? std::optional(reader.Read()) : std::nullopt;
}

} // namespace ns3::overlay
