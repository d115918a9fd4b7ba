// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-csv-reader.h"

#include "overlay-json.h"
#include "overlay-number.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"
#include "overlay-unit.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <cmath>
#include <map>

namespace ns3::overlay
{

namespace
{

using Layout = CsvReader::Layout;

bool
HasNumber(const TextRow& row)
{
    return std::any_of(row.cells.begin(), row.cells.end(), LooksLikeValue);
}

bool
HasName(const TextRow& row)
{
    return std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
        return !LooksNumeric(cell) && !LooksMissing(cell);
    });
}

/** The names in a row, without the sign of a comment, for a table of the given width. */
std::vector<std::string>
NamesIn(const TextRow& row, size_t width)
{
    std::vector<std::string> names(row.cells.begin(), row.cells.begin() + row.Width());
    if (names.empty() || !TextRow{names}.IsComment()) // a program may have quoted it
    {
        return names;
    }
    const std::string bare(Trim(boost::trim_left_copy_if(names[0], boost::is_any_of("#"))));
    // "#" and "# of cores" are names themselves.
    if (bare.empty() && names.size() > 1 && (names[1] == "columns:" || names[1] == "Columns:"))
    {
        names.erase(names.begin(), names.begin() + 2);
    }
    else if (bare.empty() && names.size() > width)
    {
        names.erase(names.begin());
    }
    else if (!bare.empty() && bare.rfind("of ", 0) != 0)
    {
        names[0] = bare;
    }
    return names;
}

/** Whether a text is a unit, and nothing else. */
bool
IsUnit(const std::string& text)
{
    return !text.empty() && (ParseAmount("1" + text) || ParseSeconds("1", text) ||
                             ParseBitRate("1", text) || CurrencySize(text) == text.size());
}

/** Whether the values in a row name its columns, as years do, or the numbers that pandas gives. */
bool
NamesByValues(const TextRow& row, const std::vector<TextRow>& rows)
{
    size_t values = 0;
    size_t years = 0;
    size_t counted = 0;
    for (size_t i = 0; i < row.Width(); ++i)
    {
        const std::string& cell = row.cells[i];
        const double number = ParseNumber(cell).value_or(-1);
        const auto below = [&](auto test) {
            return &row != &rows.back() &&
                   std::all_of(&row + 1, &rows.back() + 1, [&](const TextRow& each) {
                       return each.IsComment() || i >= each.cells.size() ||
                              LooksMissing(each.cells[i]) || test(each.cells[i]);
                   });
        };
        // A word above numbers is a name, and so is a date or an amount above other things.
        const bool value = LooksLikeValue(cell);
        if (!LooksNumeric(cell) && !LooksMissing(cell) &&
            !below([](const std::string&) { return false; }) &&
            below([value](const std::string& text) {
                return LooksNumeric(text) || (value && !LooksLikeValue(text));
            }))
        {
            return true;
        }
        const auto isYear = [](const std::string& text) {
            return text.size() == 4 && text >= "1900" && text <= "2100";
        };
        values += value;
        years += number > 0 && isYear(cell) && &row != &rows.back() && !below(isYear);
        counted += number == static_cast<double>(counted);
    }
    return years == values ||
           (counted == values && values > 1 && values + row.cells[0].empty() == row.Width());
}

/** Whether a row of words is like most of those below it, which a header is not. */
bool
RecursBelow(const TextRow& row, const std::vector<TextRow>& rows)
{
    return &rows.back() - &row <
           2 * std::count_if(
                   &row + 1,
                   &rows.back() + 1,
                   [&row](const TextRow& other) {
                       const size_t width = std::min(row.Width(), other.Width());
                       size_t same = 0;
                       for (size_t i = 0; i < width; ++i)
                       {
                           same += !row.cells[i].empty() && row.cells[i] == other.cells[i];
                       }
                       return same > 0 && other.cells != row.cells;
                   });
}

/** Whether a row has gaps, as titles for groups of columns do, and the next has all their names. */
bool
SpansNames(const TextRow& row, const TextRow& next)
{
    return std::count(row.cells.begin() + 1, row.cells.begin() + row.Width(), "") > 0 &&
           !AnyOf(next.cells, LooksMissing) && !AnyOf(next.cells, IsUnit);
}

/**
 * Where a table begins, among rows that mostly have the given width. The line is 0 if it does not.
 */
Layout
FindByShape(char separator, const std::vector<TextRow>& rows, size_t width)
{
    const auto data = std::find_if(rows.begin(), rows.end(), [&](const TextRow& row) {
        return !row.IsComment() && row.Width() >= width && HasNumber(row);
    });
    const TextRow* header = nullptr;
    const TextRow* fallback = nullptr;
    for (auto row = rows.begin(); row != data; ++row)
    {
        if (!HasName(*row) || row->Width() < std::min<size_t>(width, 2) ||
            (row->IsComment() && data != rows.end() &&
             (row->Width() != width || separator == RowReader::SPACE)))
        {
            continue;
        }
        if (fallback && fallback->IsComment() && LooksMissing(row->cells[0]) &&
            AnyOf(row->cells, IsUnit))
        {
            continue; // the units of a header that is a comment
        }
        if (row->Width() < width || row->IsComment())
        {
            fallback = &*row;
        }
        // A title can be as wide as the table, but then it is set off. A gap marks a record.
        else if (!header ||
                 (data != rows.end() &&
                  ((row->line > row[-1].line + 1 && std::none_of(row->cells.begin() + 1,
                                                                 row->cells.begin() + row->Width(),
                                                                 LooksMissing)) ||
                   (row + 1 == data && SpansNames(*header, *row)))))
        {
            header = &*row;
        }
    }
    if (header && data == rows.end() && RecursBelow(*header, rows))
    {
        return {separator, header->line, false};
    }
    const bool touches = data != rows.end() && data != rows.begin() && !data[-1].IsComment() &&
                         data[-1].line + 1 == data->line;
    // A narrower row that is set off from the data is a title.
    if (!header && fallback && (data == rows.end() || touches || fallback->Width() >= width))
    {
        header = fallback;
    }
    if (!header && data != rows.end())
    {
        // Below a single name, "1,5" is one number.
        const bool whole = touches && data->Width() == 2 &&
                           LooksNumeric(data->cells[0] + separator + data->cells[1]);
        return {separator, whole ? 0 : data->line, NamesByValues(*data, rows)};
    }
    return {separator, header ? header->line : 0, true};
}

Layout
FindLayout(const TextFile& file,
           const CsvReader::HeaderTest& isHeader,
           const CsvReader::CommentTest& fits)
{
    if (JsonReader::Begins(file))
    {
        return {RowReader::JSON, 1, true};
    }
    if (const auto layout = isHeader ? CsvReader::FindHeader(file, isHeader, fits) : std::nullopt)
    {
        return *layout;
    }
    const std::string separators = RowReader::Separators(file);
    Layout best{RowReader::WHOLE, 0, true};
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
        const Layout layout = FindByShape(separator, rows, width);
        if (most.second > 1 && most.first > bestCount && layout.line > 0 &&
            (separator != RowReader::SPACE || separators.size() == 1 || (fits && bestCount == 0)))
        {
            best = layout;
            bestCount = most.first;
        }
    }
    if (bestCount == 0)
    {
        const auto rows = RowReader::Sample(file, RowReader::WHOLE);
        if (rows.empty())
        {
            file.Fail(1, "the file is empty");
        }
        best = FindByShape(RowReader::WHOLE, rows, 1);
        if (best.line == 0)
        {
            file.Fail(rows[0].line, "expected a header row that names the columns");
        }
    }
    return best;
}

/** The number in a plain text, whatever its unit. */
std::optional<double>
NumberIn(const std::string& text)
{
    const auto amount = ParseAmount(text);
    return amount ? amount->number : ParseNumber(text);
}

/** Whether a plain text shows a value, whose terms may have been rounded as it has. */
bool
IsRounded(const std::string& text, double value, size_t terms)
{
    const size_t point = std::min(text.find('.'), text.size());
    const size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
    const double half = std::pow(0.1, end - std::min(end, point + 1)) / 2;
    const double more = std::min(half * terms, std::abs(value) * (end > point ? 1e-3 : 1e-12));
    return std::abs(NumberIn(text).value_or(HUGE_VAL) - value) <=
           std::max(half, more) + 1e-12 * std::abs(value);
}

Layout
Override(Layout layout, std::optional<bool> headed)
{
    layout.headed = layout.separator == RowReader::JSON || headed.value_or(layout.headed);
    return layout;
}

} // namespace

CsvReader::CsvReader(const TextFile& file,
                     const HeaderTest& isHeader,
                     std::optional<bool> headed,
                     const CommentTest& fits)
    : CsvReader(file, Override(FindLayout(file, isHeader, fits), headed), false)
{
}

CsvReader
CsvReader::OfRecords(const TextFile& file, std::optional<bool> headed)
{
    return {file, Override(FindLayout(file, nullptr, nullptr), headed), true};
}

CsvReader::CsvReader(const TextFile& file, const Layout& layout, bool records)
    : RowReader(file, layout.separator, layout.line),
      m_layout(layout)
{
    if (layout.separator == JSON)
    {
        m_header.cells = FindKeys();
        m_header.line = 1;
        m_units.resize(Header().size());
        m_records = records;
        return;
    }
    // Without a header, the first row gives the width, and is left to be read.
    RowReader first = static_cast<const RowReader&>(*this);
    layout.headed ? Advance() : first.Next();
    m_header = m_row = layout.headed ? m_row : first.Row();
    m_records = records;
    if (m_header.fault)
    {
        Fail(m_header.fault);
    }
    if (layout.headed)
    {
        RowReader next = static_cast<const RowReader&>(*this);
        const bool commented = m_header.cells[0][0] == '#' && next.Next();
        m_header.cells = NamesIn(m_header, commented ? next.Row().cells.size() : SIZE_MAX);
        ReadUnits();
    }
    m_units.resize(Header().size());
    m_body.emplace(static_cast<const RowReader&>(*this));
    for (size_t i = 0; !layout.headed && i < m_header.cells.size(); ++i)
    {
        m_header.cells[i] = Concat("column", i + 1);
    }
    for (std::string& name : m_header.cells)
    {
        if (name.rfind("Unnamed: ", 0) == 0) // an index that pandas has read and written again
        {
            name.clear();
        }
    }
}

std::optional<Layout>
CsvReader::FindHeader(const TextFile& file, const HeaderTest& isHeader, const CommentTest& fits)
{
    for (const char separator : Separators(file))
    {
        const auto rows = Sample(file, separator);
        for (auto row = rows.begin(); row != rows.end(); ++row)
        {
            const bool last = row + 1 == rows.end();
            const Words names = NamesIn(*row, last ? SIZE_MAX : row[1].cells.size());
            // Split at spaces, a title has words that could pass for the names of columns.
            if (!isHeader(names) ||
                (separator == SPACE &&
                 (last || row[1].Width() != names.size() || isHeader(row[1].cells))))
            {
                continue;
            }
            std::vector<TextRow> below(row + 1, rows.end());
            EraseIf(below, [&names](const TextRow& each) {
                return each.cells[0][0] == '#' || each.cells.size() < names.size();
            });
            if (separator != SPACE || !row->IsComment() || !fits || fits(names, below))
            {
                return Layout{separator, row->line, true};
            }
        }
    }
    return std::nullopt;
}

void
CsvReader::ReadUnits()
{
    CsvReader ahead = *this;
    TextRow units = ahead.Advance() ? ahead.Row() : TextRow();
    if (units.fault || units.cells.empty() || units.Width() > Header().size() || HasNumber(units) ||
        units.IsComment() || !ahead.Advance())
    {
        return;
    }
    // A dash is how such a row says that a number has no unit. A record of gaps has one above words
    // too, or has nothing but dashes.
    bool dashes = !m_records || Has(units.cells, "");
    size_t known = 0;
    bool words = false;
    for (size_t i = 0; i < std::min(units.cells.size(), ahead.Row().cells.size()); ++i)
    {
        std::string& unit = units.cells[i];
        const std::string& cell = ahead.Cell(i);
        dashes =
            dashes && (unit.empty() ||
                       (unit == "-" && (!m_records || LooksLikeValue(cell) || LooksMissing(cell))));
        const bool bracketed = unit.size() > 1 && (unit[0] == '[' || unit[0] == '(');
        unit = boost::trim_copy_if(unit, boost::is_any_of("[]() "));
        unit =
            IsUnit(unit) || !(LooksMissing(unit) || boost::istarts_with(unit, "unit")) ? unit : "";
        // A word above a number may be a unit such as "cores".
        if (!unit.empty() && !bracketed && !LooksLikeValue(cell) && !LooksMissing(cell))
        {
            words = true;
            unit.clear();
        }
        known += LooksNumeric(cell) && !unit.empty() && (bracketed || IsUnit(unit));
    }
    // A word above a word is a record's, unless several units show otherwise.
    if ((dashes && units.cells.size() <= ahead.Row().cells.size()) || known > (words ? 1 : 0))
    {
        Advance();
        m_units = std::move(units.cells);
        Words named = m_units;
        Erase(named, std::string());
        m_notes.push_back(dashes ? Concat("ignored the row of dashes on line ", units.line)
                                 : "took the row below the header as units: " + ListNames(named));
    }
}

bool
CsvReader::IsAtTotal()
{
    // Totals are the last few rows. At most a row's number stands before the label.
    constexpr size_t MOST_BYTES = 1000;
    constexpr size_t MOST_ROWS = 8;
    const auto label = m_body && m_rest.size() <= MOST_BYTES ? FindIf(m_row.cells, LooksLikeSummary)
                                                             : m_row.cells.end();
    const size_t place = label - m_row.cells.begin();
    bool last = label != m_row.cells.end() &&
                std::all_of(m_row.cells.begin() + (place > 0 && LooksNumeric(Cell(0))),
                            label,
                            LooksMissing);
    size_t count = 0;
    for (RowReader below = static_cast<const RowReader&>(*this); last && below.Next();)
    {
        last = ++count < MOST_ROWS && AnyOf(below.Row().cells, LooksLikeSummary);
    }
    if (!last)
    {
        return false;
    }
    std::vector<std::pair<double, size_t>> sums(m_row.cells.size()); // and their terms
    size_t rows = 0;
    for (RowReader above = *m_body; above.Next() && above.Line() < Line();)
    {
        if (Has(m_totals, above.Line()) || above.Row().cells == Header())
        {
            continue;
        }
        ++rows;
        for (size_t i = 0; i < std::min(sums.size(), above.Row().cells.size()); ++i)
        {
            if (const auto number = NumberIn(above.Settle(Trim(above.Cell(i)), i).value_or("")))
            {
                sums[i] = {sums[i].first + *number, sums[i].second + 1};
            }
        }
    }
    // One number must be what the label says. The others may be sums, means or counts.
    bool shown = false;
    for (size_t i = place + 1; i < sums.size(); ++i)
    {
        const std::string text = Settle(Trim(Cell(i)), i).value_or("");
        const auto [sum, terms] = sums[i];
        const bool isSum = terms > 0 && IsRounded(text, sum, terms);
        const bool isMean = terms > 0 && IsRounded(text, sum / terms, 1);
        if (NumberIn(text) && !isSum && !isMean && NumberIn(text) != rows)
        {
            return false;
        }
        shown = shown || (sum != 0 && (LooksLikeMean(*label) ? isMean : isSum));
    }
    return shown;
}

std::string
CsvReader::Describe() const
{
    const char separator = m_layout.separator;
    return separator == JSON
               ? "JSON with an object for each row"
               : Concat(separator == RowReader::WHOLE ? "one column"
                        : separator == SPACE          ? "a table separated by spaces"
                        : separator == '\t'           ? "a table separated by tabs"
                                            : Concat("a table separated by '", separator, '\''),
                        IsHeaded() ? ", with the header on line "
                                   : ", without a header, from line ",
                        m_layout.line);
}

void
CsvReader::AddNotes(std::vector<std::string>& notes) const
{
    notes.insert(notes.end(), m_notes.begin(), m_notes.end());
}

size_t
CsvReader::Column(std::string_view name) const
{
    const auto matches = [name](const std::string& cell) {
        return FoldName(cell) == FoldName(name);
    };
    if (const auto count = std::count_if(Header().begin(), Header().end(), matches); count != 1)
    {
        m_file.Fail(m_header.line,
                    count > 1 ? "two columns are named " : "no column is named ",
                    Excerpt(name),
                    "; the header has ",
                    ListNames(Header()));
    }
    return FindIf(Header(), matches) - Header().begin();
}

bool
CsvReader::Next()
{
    while (RowReader::Next())
    {
        if (IsAtTotal())
        {
            m_totals.push_back(Line());
            m_notes.push_back(Concat("ignored line ", Line(), ", which sums up the rows above it"));
            continue;
        }
        RequireWidth(Header().size());
        // Files that were joined repeat their header. Among records of only words, it may be one.
        if (!std::equal(Header().begin(), Header().end(), Row().cells.begin()) || !m_body ||
            (m_records && !m_valued))
        {
            m_valued = m_valued || (m_records && HasNumber(Row()));
            return true;
        }
    }
    return false;
}

} // namespace ns3::overlay
