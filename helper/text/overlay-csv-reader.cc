// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-csv-reader.h"

#include "overlay-json.h"
#include "overlay-quantity.h"
#include "overlay-unit.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/cxx11/all_of.hpp>
#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

using Layout = CsvReader::Layout;
using RowIterator = std::vector<TextRow>::const_iterator;
using boost::algorithm::all_of;

bool
IsName(const std::string& cell)
{
    return !LooksNumeric(cell) && !LooksMissing(cell);
}

bool
IsUnit(const std::string& text)
{
    return !text.empty() && (ParseAmount("1" + text) || ParseSeconds("1", text) ||
                             ParseBitRate("1", text) || CurrencySize(text) == text.size());
}

/** The names in a row, without the sign of a comment, for a table of a width, if that is not 0. */
Words
NamesIn(const TextRow& row, size_t width)
{
    Words names(row.cells.begin(), row.cells.begin() + row.Width());
    if (!names.empty() && TextRow{names}.IsComment()) // a program may have quoted it
    {
        const std::string bare(Trim(boost::trim_left_copy_if(names[0], boost::is_any_of("#"))));
        const bool labelled = names.size() > 1 && boost::iequals(names[1], "columns:");
        // "#" and "# of cores" are names themselves.
        names[0] = bare.empty() || boost::starts_with(bare, "of ") ? names[0] : bare;
        const size_t signs = !bare.empty() ? 0 : labelled ? 2 : width > 0 && names.size() > width;
        names.erase(names.begin(), names.begin() + signs);
    }
    return names;
}

/** Whether a table's first row names the columns, by how its cells differ from those below. */
bool
NamesColumns(RowIterator row, RowIterator end)
{
    const auto isYear = [](const std::string& text) {
        return text.size() == 4 && text >= "1900" && text <= "2100" && LooksNumeric(text);
    };
    size_t values = 0;
    size_t years = 0;
    size_t counted = 0;  // from 0, as pandas names columns
    bool recurs = false; // whether most rows below share a cell with it, as with a record
    for (size_t i = 0; i < row->Width(); ++i)
    {
        Words below;
        for (auto it = row + 1; it != end; ++it)
        {
            below.push_back(it->IsComment() || i >= it->cells.size() ? "" : it->cells[i]);
        }
        const std::string& cell = row->cells[i];
        recurs |= !cell.empty() && 2 * std::count(below.begin(), below.end(), cell) >= end - row;
        EraseIf(below, LooksMissing);
        // A word above numbers is a name, and so is a date or an amount above other things.
        const bool value = LooksLikeValue(cell);
        if (IsName(cell) && !below.empty() && all_of(below, [value](const std::string& text) {
                return LooksNumeric(text) || (value && !LooksLikeValue(text));
            }))
        {
            return true;
        }
        values += value;
        years += isYear(cell) && !all_of(below, isYear);
        counted += ParseNumber(cell) == counted;
    }
    const bool numbered = counted > 1 && counted + row->cells[0].empty() == row->Width();
    return values == 0 ? !recurs : years == values || numbered;
}

/** Where a table begins among rows that mostly have some width. The line is 0 if it does not. */
Layout
FindByShape(char separator, const std::vector<TextRow>& rows, size_t width)
{
    const auto isFull = [width](auto& row) { return !row.IsComment() && row.Width() >= width; };
    const auto hasGap = [](const TextRow& row) {
        return std::any_of(row.cells.begin() + 1, row.cells.begin() + row.Width(), LooksMissing);
    };
    const auto hasValue = [](const TextRow& row) { return AnyOf(row.cells, LooksLikeValue); };
    const auto touches = [&rows](RowIterator row) { // the row above
        return row != rows.begin() && !row[-1].IsComment() && row[-1].line + 1 == row->line;
    };
    const auto end = rows.end();
    const auto data = FindIf(rows, [&](auto& row) { return isFull(row) && hasValue(row); });
    auto header = end;
    for (auto row = rows.begin(); row != data; ++row)
    {
        const bool remark = row->IsComment() && data != end &&
                            (row->Width() != width || separator == RowReader::SPACE);
        if (remark || !AnyOf(row->cells, IsName) || row->Width() < std::min<size_t>(width, 2))
        {
            continue;
        }
        // A comment or a narrow row gives way to any but its units. A title that is as wide as the
        // table is set off, or has gaps, and gives way to names without a gap.
        const bool units = AnyOf(row->cells, IsUnit);
        const bool weak = header == end || !isFull(*header);
        const bool ofComment = header != end && header->IsComment() && LooksMissing(row->cells[0]);
        const bool names = !weak && data != end && isFull(*row) && !hasGap(*row);
        const bool apart = names && row->line > row[-1].line + 1;
        const bool spanned = names && row + 1 == data && hasGap(*header) && IsName(row->cells[0]);
        header = apart || (spanned && !units) || (weak && !(units && ofComment)) ? row : header;
    }
    if (data == end)
    {
        const bool headed = header == end || !isFull(*header) || NamesColumns(header, end);
        return {separator, header == end ? 0 : header->line, headed};
    }
    // The first records may end in gaps.
    auto first = data;
    while (touches(first) && first[-1].cells.size() >= width &&
           (!AnyOf(first[-1].cells, IsName) || (first[-1].Width() > 1 && hasValue(first[-1]))))
    {
        --first;
    }
    // A narrower row that is set off from the data is a title.
    if (header < first && (touches(first) || header->Width() >= width))
    {
        return {separator, header->line, true};
    }
    // Below a single name, "1,5" is one number.
    const bool whole = touches(first) && data->Width() == 2 &&
                       LooksNumeric(data->cells[0] + separator + data->cells[1]);
    return {separator, whole ? 0 : first->line, hasValue(*first) && NamesColumns(first, end)};
}

Layout
FindLayout(const TextFile& file,
           std::optional<bool> headed,
           const CsvReader::HeaderTest& isHeader,
           const CsvReader::CommentTest& fits)
{
    if (JsonReader::Begins(file))
    {
        return {RowReader::JSON, 1, true};
    }
    if (const auto layout = isHeader ? CsvReader::FindHeader(file, isHeader, fits) : std::nullopt)
    {
        return {layout->separator, layout->line, headed.value_or(true)};
    }
    const auto lines = RowReader::Sample(file, RowReader::WHOLE);
    Layout best = FindByShape(RowReader::WHOLE, lines, 1);
    // The separator is the one that gives the most rows the same number of cells, if over one.
    size_t bestCount = 0;
    const std::string separators = RowReader::Separators(file);
    for (const char separator : separators)
    {
        const auto rows = RowReader::Sample(file, separator);
        std::map<size_t, size_t> counts;
        std::pair<size_t, size_t> most; // rows, and their cells
        size_t filled = 0;
        for (const TextRow& row : rows)
        {
            most = std::max(most, {counts[row.cells.size()] += !row.fault, row.cells.size()});
            filled = std::max(filled, row.IsComment() ? 0 : row.Width());
        }
        const Layout layout = FindByShape(separator, rows, std::min(most.second, filled));
        if (most.second > 1 && most.first > bestCount && layout.line > 0 &&
            (separator != RowReader::SPACE || separators.size() == 1 || (fits && bestCount == 0)))
        {
            best = layout;
            bestCount = most.first;
        }
    }
    if (best.line == 0)
    {
        lines.empty() ? file.Fail(1, "the file is empty")
                      : file.Fail(lines[0].line, "expected a header row that names the columns");
    }
    return {best.separator, best.line, headed.value_or(best.headed)};
}

/** Whether a plain text shows a value, whose terms may have been rounded as it has. */
bool
IsRounded(const std::string& text, double number, double value, size_t terms)
{
    const size_t point = std::min(text.find('.'), text.size());
    const size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
    const double half = std::pow(0.1, end - std::min(end, point + 1)) / 2;
    const double more = std::min(half * terms, std::abs(value) * (end > point ? 1e-3 : 1e-12));
    return std::abs(number - value) <= std::max(half, more) + 1e-12 * std::abs(value);
}

} // namespace

CsvReader::CsvReader(const TextFile& file,
                     const HeaderTest& isHeader,
                     std::optional<bool> headed,
                     const CommentTest& fits)
    : CsvReader(file, FindLayout(file, headed, isHeader, fits))
{
}

CsvReader
CsvReader::OfRecords(const TextFile& file, std::optional<bool> headed)
{
    return {file, FindLayout(file, headed, nullptr, nullptr), true};
}

CsvReader::CsvReader(const TextFile& file, const Layout& layout, bool records)
    : RowReader(file, layout.separator, layout.line),
      m_headed(layout.headed)
{
    if (m_separator == JSON)
    {
        ReadKeys();
        m_records = records;
        return;
    }
    if (m_headed && Advance() && m_row.fault)
    {
        Fail(m_row.fault);
    }
    // The first row below gives the width, and is left to be read.
    RowReader below = static_cast<const RowReader&>(*this);
    const bool needed = !m_headed || Cell(0)[0] == '#';
    const size_t width = needed && below.Next() ? below.Row().cells.size() : 0;
    m_row = m_headed ? m_row : below.Row();
    m_header = m_headed ? NamesIn(m_row, width) : Words(width);
    for (size_t i = 0; i < m_header.size(); ++i)
    {
        // pandas gives this name to an index that it has read and written again.
        const bool index = boost::starts_with(m_header[i], "Unnamed: ");
        m_header[i] = !m_headed ? Concat("column", i + 1) : index ? "" : m_header[i];
    }
    m_records = records;
    ReadUnits();
    m_units.resize(m_header.size());
    m_body.emplace(static_cast<const RowReader&>(*this));
}

std::optional<Layout>
CsvReader::FindHeader(const TextFile& file, const HeaderTest& isHeader, const CommentTest& fits)
{
    for (const char separator : Separators(file))
    {
        const auto rows = Sample(file, separator);
        for (auto row = rows.begin(); row != rows.end(); ++row)
        {
            const TextRow next = row + 1 == rows.end() ? TextRow() : row[1];
            const Words names = NamesIn(*row, next.cells.size());
            // Split at spaces, a title has words that could pass for the names of columns.
            if (!isHeader(names) ||
                (separator == SPACE && (next.Width() != names.size() || isHeader(next.cells))))
            {
                continue;
            }
            std::vector<TextRow> below(row + 1, rows.end());
            EraseIf(below, [&](auto& each) {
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
CsvReader::ReadKeys()
{
    CsvReader all = *this;
    size_t count = 0;
    while (all.Advance())
    {
        ++count;
    }
    const auto isNested = [](const std::string& cell) { return cell[0] == '{' || cell[0] == '['; };
    if (count == 0 || (count == 1 && AnyOf(all.m_row.cells, isNested)))
    {
        all.Fail("this JSON is no table; write an object on each line, or an array of objects");
    }
    m_keys = all.m_keys;
    m_header = m_units = Words(m_keys.size());
    for (const auto& [name, column] : m_keys)
    {
        m_header[column] = name;
    }
}

void
CsvReader::ReadUnits()
{
    CsvReader ahead = *this;
    TextRow units = m_headed && ahead.Advance() ? ahead.Row() : TextRow();
    if (units.fault || units.cells.empty() || units.Width() > Header().size() ||
        AnyOf(units.cells, LooksLikeValue) || units.IsComment() || !ahead.Advance())
    {
        return;
    }
    // A dash is how such a row says that a number has no unit. A record of gaps has one above words
    // too, or has nothing but dashes.
    bool dashes =
        (!m_records || Has(units.cells, "")) && units.cells.size() <= ahead.m_row.cells.size();
    size_t known = 0;
    bool words = false;
    for (size_t i = 0; i < std::min(units.cells.size(), ahead.m_row.cells.size()); ++i)
    {
        std::string& unit = units.cells[i];
        const bool value = LooksLikeValue(ahead.Cell(i)) || LooksMissing(ahead.Cell(i));
        dashes = dashes && (unit.empty() || (unit == "-" && (!m_records || value)));
        const bool bracketed = unit.size() > 1 && (unit[0] == '[' || unit[0] == '(');
        boost::trim_if(unit, boost::is_any_of("[]() "));
        const bool none =
            !IsUnit(unit) && (LooksMissing(unit) || boost::istarts_with(unit, "unit"));
        // A word above a number may be a unit such as "cores".
        words = words || !(none || bracketed || value);
        unit = !none && (bracketed || value) ? unit : "";
        known += LooksNumeric(ahead.Cell(i)) && !unit.empty() && (bracketed || IsUnit(unit));
    }
    // A word above a word is a record's, unless several units show otherwise.
    if (dashes || known > (words ? 1 : 0))
    {
        Advance();
        m_units = units.cells;
        Erase(units.cells, "");
        m_passed[Line()] =
            dashes ? Concat("ignored the row of dashes on line ", Line())
                   : "took the row below the header as units: " + ListNames(units.cells);
    }
}

bool
CsvReader::IsAtTotal()
{
    // Totals are the last few rows. At most a row's number stands before the label.
    constexpr size_t MOST_BYTES = 1000;
    constexpr size_t MOST_ROWS = 8;
    const Words& cells = m_row.cells;
    if (!m_body || m_rest.size() > MOST_BYTES)
    {
        return false;
    }
    const auto label =
        std::find_if_not(cells.begin() + LooksNumeric(cells[0]), cells.end(), LooksMissing);
    bool last = label != cells.end() && LooksLikeSummary(*label);
    RowReader below = static_cast<const RowReader&>(*this);
    for (size_t count = 1; last && below.Next(); ++count)
    {
        last = count < MOST_ROWS && AnyOf(below.Row().cells, LooksLikeSummary);
    }
    const auto numberIn = [](RowReader& row, size_t column) {
        const std::string text = row.Settle(Trim(row.Cell(column)), column).value_or("");
        const auto amount = ParseAmount(text);
        return std::pair(text, amount ? amount->number : ParseNumber(text));
    };
    std::vector<std::pair<double, size_t>> sums(cells.size()); // and their terms
    size_t rows = 0;
    for (RowReader above = *m_body; last && above.Next() && above.Line() < Line();)
    {
        const bool counts = !m_passed.count(above.Line()) && above.Row().cells != Header();
        rows += counts;
        for (size_t i = 0; counts && i < std::min(sums.size(), above.Row().cells.size()); ++i)
        {
            const auto number = numberIn(above, i).second;
            sums[i] = {sums[i].first + number.value_or(0), sums[i].second + number.has_value()};
        }
    }
    // One number must be what the label says. The others may be sums, means or counts.
    bool shown = false;
    for (size_t i = label - cells.begin() + 1; last && i < sums.size(); ++i)
    {
        const auto [text, number] = numberIn(*this, i);
        const auto [sum, terms] = sums[i];
        const bool isSum = number && terms > 0 && IsRounded(text, *number, sum, terms);
        const bool isMean = number && terms > 0 && IsRounded(text, *number, sum / terms, 1);
        last = !number || isSum || isMean || number == rows;
        shown = shown || (sum != 0 && (LooksLikeMean(*label) ? isMean : isSum));
    }
    return last && shown;
}

std::string
CsvReader::Describe() const
{
    const std::string marks = m_separator == SPACE  ? "spaces"
                              : m_separator == '\t' ? "tabs"
                                                    : Excerpt({&m_separator, 1});
    const std::string form = m_separator == WHOLE ? "one column" : "a table separated by " + marks;
    const char* start = m_headed ? ", with the header on line " : ", without a header, from line ";
    return m_separator == JSON ? "JSON with an object for each row"
                               : Concat(form, start, m_firstLine);
}

void
CsvReader::AddNotes(Words& notes) const
{
    for (const auto& [line, note] : m_passed)
    {
        notes.push_back(note);
    }
}

size_t
CsvReader::Column(std::string_view name) const
{
    const auto matches = [name](const auto& cell) { return FoldName(cell) == FoldName(name); };
    if (const auto count = std::count_if(Header().begin(), Header().end(), matches); count != 1)
    {
        m_file.Fail(m_firstLine,
                    count > 1 ? "two columns are named " : "no column is named ",
                    Excerpt(name) + "; the header has " + ListNames(Header()));
    }
    return FindIf(Header(), matches) - Header().begin();
}

bool
CsvReader::Resume(TextFile& file)
{
    if (!file.NextPart())
    {
        return false;
    }
    m_rest = file.Text();
    if (m_body)
    {
        m_body.emplace(static_cast<const RowReader&>(*this));
    }
    return true;
}

bool
CsvReader::Next()
{
    while (RowReader::Next())
    {
        if (IsAtTotal())
        {
            m_passed[Line()] = Concat("ignored line ", Line(), ", which sums up the rows above it");
            continue;
        }
        RequireWidth(Header().size());
        // Files that were joined repeat their header. Among records of only words, it may be one.
        if (!std::equal(Header().begin(), Header().end(), Row().cells.begin()) || !m_body ||
            (m_records && !m_valued))
        {
            m_valued = m_valued || (m_records && AnyOf(Row().cells, LooksLikeValue));
            return true;
        }
    }
    return false;
}

} // namespace ns3::overlay
