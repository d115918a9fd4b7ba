// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-csv-reader.h"

#include "overlay-spelling.h"

#include <algorithm>
#include <map>

namespace ns3::overlay
{

namespace
{

using Layout = std::pair<char, size_t>;

/** Never found inside a line, so it leaves each row one cell. */
constexpr char NO_SEPARATOR = '\n';

bool
HasNumber(const TextRow& row)
{
    return std::any_of(row.cells.begin(), row.cells.end(), LooksNumeric);
}

bool
HasName(const TextRow& row)
{
    return std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
        return !LooksNumeric(cell) && !LooksMissing(cell);
    });
}

std::optional<Layout>
FindByTest(const TextFile& file, const CsvReader::HeaderTest& isHeader)
{
    for (const char separator : RowReader::Separators(file))
    {
        const auto rows = RowReader::Sample(file, separator);
        for (size_t i = 0; i < rows.size(); ++i)
        {
            // Split at spaces, a title has words that could pass for the names of columns.
            const bool fits = separator != RowReader::SPACE ||
                              (i + 1 < rows.size() && rows[i + 1].Width() == rows[i].Width() &&
                               !isHeader(rows[i + 1].cells));
            if (fits && isHeader(rows[i].cells))
            {
                return Layout(separator, rows[i].line);
            }
        }
    }
    return std::nullopt;
}

/** The line of the header among rows that mostly have the given width, or 0. */
size_t
FindHeader(const std::vector<TextRow>& rows, size_t width)
{
    const auto data = std::find_if(rows.begin(), rows.end(), [&](const TextRow& row) {
        return !row.IsComment() && row.Width() >= width && HasNumber(row);
    });
    const TextRow* header = nullptr;
    const TextRow* fallback = nullptr;
    for (auto row = rows.begin(); row != data; ++row)
    {
        if (!HasName(*row) || row->Width() < std::min<size_t>(width, 2))
        {
            continue;
        }
        if (row->Width() < width || row->IsComment())
        {
            fallback = &*row;
        }
        // A title can be as wide as the table, but then it is set off or the table is one column.
        else if (!header || (data != rows.end() && (width == 1 || row->line > row[-1].line + 1)))
        {
            header = &*row;
        }
    }
    header = header ? header : fallback;
    if (!header && data != rows.end() && HasName(*data))
    {
        header = &*data; // with names such as "2024"
    }
    return header ? header->line : 0;
}

Layout
FindLayout(const TextFile& file, const CsvReader::HeaderTest& isHeader)
{
    if (const auto layout = isHeader ? FindByTest(file, isHeader) : std::nullopt)
    {
        return *layout;
    }
    const std::string separators = RowReader::Separators(file);
    Layout best(NO_SEPARATOR, 0);
    size_t bestCount = 0;
    for (const char separator : separators)
    {
        const auto rows = RowReader::Sample(file, separator);
        std::map<size_t, size_t> counts; // of the rows of each width
        size_t filled = 0;
        for (const TextRow& row : rows)
        {
            counts[row.cells.size()] += !row.fault;
            filled = std::max(filled, row.IsComment() ? 0 : row.Width());
        }
        std::pair<size_t, size_t> most(0, 0);
        for (const auto& [size, count] : counts)
        {
            most = std::max(most, {count, size});
        }
        const size_t width = std::min(most.second, filled);
        const size_t line = FindHeader(rows, width);
        if (most.second > 1 && most.first > bestCount && line > 0 &&
            (separator != RowReader::SPACE || separators.size() == 1))
        {
            best = {separator, line};
            bestCount = most.first;
        }
    }
    if (bestCount == 0)
    {
        const auto rows = RowReader::Sample(file, NO_SEPARATOR);
        if (rows.empty())
        {
            file.Fail(1, "the file is empty");
        }
        best.second = FindHeader(rows, 1);
        // Rows such as "1,2,3" are not numbers when left whole, and not names either.
        const auto isData = [&](const TextRow& row) {
            return row.line == best.second &&
                   row.cells[0].find_first_not_of("0123456789+-.eE \t;|,") == std::string::npos &&
                   row.cells[0].find_first_of("0123456789") != std::string::npos;
        };
        if (best.second == 0 || std::any_of(rows.begin(), rows.end(), isData))
        {
            file.Fail(rows[0].line, "expected a header row that names the columns");
        }
    }
    return best;
}

} // namespace

CsvReader::CsvReader(const TextFile& file, const HeaderTest& isHeader)
    : CsvReader(file, FindLayout(file, isHeader))
{
}

CsvReader::CsvReader(const TextFile& file, Layout layout)
    : RowReader(file, layout.first, layout.second),
      m_source(file)
{
    Advance();
    m_header = Row();
    if (m_header.fault)
    {
        Fail(m_header.fault);
    }
    m_header.cells.resize(m_header.Width());
    for (std::string& name : m_header.cells)
    {
        if (name.rfind("Unnamed: ", 0) == 0) // an index that pandas has read and written again
        {
            name.clear();
        }
    }
}

bool
CsvReader::HasHeader(const TextFile& file, const HeaderTest& isHeader)
{
    return FindByTest(file, isHeader).has_value();
}

std::optional<size_t>
CsvReader::Find(const Names& names) const
{
    for (const auto name : names)
    {
        // An exact match comes first, so that "x" and "X" can be told apart.
        for (const bool exact : {true, false})
        {
            const auto matches = [&](const std::string& cell) {
                return !cell.empty() && (exact ? cell == name : FoldName(cell) == FoldName(name));
            };
            const auto it = std::find_if(Header().begin(), Header().end(), matches);
            if (it == Header().end())
            {
                continue;
            }
            if (std::any_of(it + 1, Header().end(), matches))
            {
                m_source.Fail(m_header.line, "two columns are named ", Excerpt(name));
            }
            return it - Header().begin();
        }
    }
    return std::nullopt;
}

size_t
CsvReader::Column(const Names& names) const
{
    if (const auto column = Find(names))
    {
        return *column;
    }
    std::string found;
    for (size_t i = 0; i < std::min<size_t>(Header().size(), 20); ++i)
    {
        found += (i > 0 ? ", " : "") + Excerpt(Header()[i]);
    }
    m_source.Fail(m_header.line,
                  "no column is named ",
                  Excerpt(names.at(0)),
                  "; the header has ",
                  found,
                  Header().size() > 20 ? ", ..." : "");
}

bool
CsvReader::Next()
{
    while (RowReader::Next())
    {
        RequireWidth(Header().size());
        // Files that were joined repeat their header.
        if (!std::equal(Header().begin(), Header().end(), Row().cells.begin()))
        {
            return true;
        }
    }
    return false;
}

} // namespace ns3::overlay
