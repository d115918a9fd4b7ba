// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-row-reader.h"

#include "overlay-json.h"
#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/predicate.hpp>

namespace ns3::overlay
{

constexpr size_t MAX_CELLS = 100000;

size_t
TextRow::Width() const
{
    const auto isFilled = [](const std::string& cell) { return !cell.empty(); };
    return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), isFilled);
}

bool
TextRow::IsComment() const
{
    // "#1" and "#N/A" are values when a row goes on after them.
    const std::string& first = cells[0];
    const bool quoted = !forms.empty() && forms[0] != BARE;
    return first[0] == '#' &&
           (Width() == 1 || (!quoted && (first == "#" || first[1] == ' ' || first[1] == '#')));
}

RowReader::RowReader(const TextFile& file, char separator, size_t firstLine)
    : m_file(file),
      m_separator(separator),
      m_firstLine(std::max<size_t>(firstLine, Separators(file).size() == 1 ? 2 : 1)),
      m_rest(file.Text())
{
    for (; m_nextLine < m_firstLine; ++m_nextLine)
    {
        TakeLine(m_rest);
    }
}

std::string
RowReader::Separators(const TextFile& file)
{
    const auto text = file.Text().substr(boost::starts_with(file.Text(), "\""), 1 << 14);
    if (text.size() > 4 && boost::istarts_with(text, "sep=") &&
        boost::is_any_of(",;\t| :")(text[4]))
    {
        return {text[4]};
    }
    // Those that are less likely inside a cell come first, and so win a tie. Tabs that all stand
    // beside another separator, as in "a;<tab>b", or at the end of a line, only pad the cells.
    const auto isCell = [text](size_t at) {
        return at < text.size() && !Has(std::string_view(";|,\n"), text[at]);
    };
    bool separates = false;
    for (size_t at = text.find('\t'); at != text.npos && !separates; at = text.find('\t', at))
    {
        const size_t before = text.find_last_not_of(" \t", at);
        at = text.find_first_not_of(" \t", at);
        separates = isCell(before) && isCell(at);
    }
    return separates ? "\t;|, " : ";|,\t ";
}

std::vector<TextRow>
RowReader::Sample(const TextFile& file, char separator)
{
    constexpr size_t SAMPLE_ROWS = 40;
    std::vector<TextRow> rows;
    RowReader reader(file, separator);
    // A long comment must not use up the sample, so only its last line is kept.
    for (size_t count = 0; count < SAMPLE_ROWS && reader.Advance();)
    {
        const bool comment = reader.m_row.IsComment();
        count += !comment;
        const bool replaces = comment && !rows.empty() && rows.back().IsComment();
        (replaces ? rows.back() : rows.emplace_back()) = reader.m_row;
    }
    return rows;
}

bool
RowReader::Next()
{
    while (Advance())
    {
        if (m_row.fault)
        {
            Fail(m_row.fault);
        }
        if (m_separator == JSON || m_records ||
            (m_separator == SPACE ? m_row.cells[0][0] != '#' : !m_row.IsComment()))
        {
            return true;
        }
    }
    return false;
}

bool
RowReader::Advance()
{
    while (!m_rest.empty())
    {
        m_separator == JSON ? SplitObject() : SplitRow();
        // A table that was copied from Markdown comes between fences.
        const bool fence = m_row.Width() == 1 && m_row.cells[0].rfind("```", 0) == 0 &&
                           m_row.forms[0] == TextRow::BARE;
        // An empty object is a record, and so is the "" that stands for a gap in a single column.
        const bool marked =
            m_separator == JSON || (m_separator == WHOLE && m_row.forms[0] == TextRow::QUOTED);
        if ((m_row.Width() > 0 && !fence) || m_row.fault || (m_records && marked))
        {
            return true;
        }
    }
    return false;
}

void
RowReader::SplitRow()
{
    const auto isPadding = [this](char c) { return c == ' ' || (c == '\t' && m_separator != c); };
    const auto endsCell = [this](char c) {
        return c == '\n' || c == m_separator || (c == '\t' && m_separator == SPACE);
    };
    m_row.cells.clear();
    m_row.forms.clear();
    m_row.line = m_nextLine++;
    m_row.fault = nullptr;
    for (bool more = true; more;)
    {
        m_rest.remove_prefix(std::find_if_not(m_rest.begin(), m_rest.end(), isPadding) -
                             m_rest.begin());
        const bool quoted = !m_rest.empty() && m_rest[0] == '"';
        const std::string cell = quoted ? ReadQuoted() : std::string();
        const size_t end = FindIf(m_rest, endsCell) - m_rest.begin();
        const auto bare = Trim(m_rest.substr(0, end));
        if (quoted && !bare.empty() && !m_row.fault)
        {
            m_row.fault = "text follows a closing quote; write a quote inside quotes twice";
        }
        if (m_separator != SPACE && bare.find('\0') != bare.npos)
        {
            m_row.fault = "a cell holds a zero byte; is the file damaged?";
        }
        if (m_row.cells.size() == MAX_CELLS)
        {
            m_row.fault = "the row has more than the limit of 100000 cells";
        }
        else if (quoted || !bare.empty() || m_separator != SPACE)
        {
            m_row.cells.emplace_back(!quoted ? bare : m_records ? cell : Trim(cell));
            m_row.forms.push_back(quoted ? TextRow::QUOTED : TextRow::BARE);
        }
        more = end < m_rest.size() && m_rest[end] != '\n';
        m_rest.remove_prefix(std::min(end + 1, m_rest.size()));
    }
}

std::string
RowReader::ReadQuoted()
{
    std::string cell;
    // A doubled quote reads as two quoted parts in a row.
    for (bool first = true; !m_rest.empty() && m_rest[0] == '"'; first = false)
    {
        const size_t size = m_rest.find('"', 1) + 1; // 0 if there is no other
        m_row.fault = size == 0 ? "a quote is never closed; is the file truncated?" : m_row.fault;
        cell += size == 0 ? "" : m_rest.substr(first, size - 1 - first);
        m_rest.remove_prefix(std::max<size_t>(size, 1));
    }
    m_nextLine += std::count(cell.begin(), cell.end(), '\n');
    return cell;
}

void
RowReader::SplitObject()
{
    constexpr size_t MOST_KEYS = 1000;
    JsonReader json{m_file, m_rest, m_nextLine};
    m_inArray = m_inArray || (m_row.line == 0 && json.Take('['));
    const Json object = json.Read();
    m_row = {Words(m_keys.size()), std::vector<TextRow::Form>(m_keys.size()), object.line};
    if (object.kind != Json::OBJECT)
    {
        Fail("a table in JSON needs an object for each row");
    }
    for (const Json& member : object.members)
    {
        const size_t column =
            m_keys.try_emplace(std::string(Trim(member.name)), m_keys.size()).first->second;
        m_file.Limit(m_row.line, m_keys.size(), MOST_KEYS, "names in objects");
        m_row.cells.resize(m_keys.size());
        m_row.forms.resize(m_keys.size());
        if (m_row.forms[column] != TextRow::BARE)
        {
            Fail("the object has two members named ", Excerpt(member.name));
        }
        const std::string_view text = member.kind >= Json::ARRAY ? member.source : member.text;
        m_row.cells[column] = m_records ? text : Trim(text);
        m_row.forms[column] = static_cast<TextRow::Form>(std::min(member.kind, Json::STRING));
    }
    const bool more = json.Take(',');
    const bool closed = m_inArray && json.Take(']');
    const bool ended = json.AtEnd();
    json.Expect(!m_inArray || (closed ? ended : more && !ended), closed ? "the end" : "']'");
    m_rest = json.rest;
    m_nextLine = json.line;
}

const std::string&
RowReader::Cell(size_t column) const
{
    if (column >= m_row.cells.size())
    {
        RequireWidth(column + 1);
    }
    return m_row.cells[column];
}

void
RowReader::RequireWidth(size_t width) const
{
    if (const size_t size = m_row.cells.size(); size < width || m_row.Width() > width)
    {
        const char* cut = Trim(m_rest).empty() ? "; is the file truncated?" : "";
        const char* quotes = m_separator == ',' ? "; a value with a comma in it needs quotes" : "";
        Fail(m_records && m_row.IsComment()
                 ? "'#' begins a comment only above the header; move or remove this line"
             : size < width
                 ? Concat("the row has ", size, " of ", width, " values", cut)
                 : Concat("the row has ", m_row.Width(), " values instead of ", width, quotes));
    }
}

void
RowReader::FindMarks()
{
    std::vector<int>& marks = *m_marks;
    marks.resize(1 + MAX_CELLS);
    // Most files cannot have a comma in a cell, and are spared the second pass.
    const std::string_view text = m_file.Text();
    const bool needed = text.find(m_separator == ',' ? '"' : ',') != text.npos ||
                        m_separator == ';' || text.find("€") != text.npos ||
                        m_file.DecimalMark() == "comma";
    for (RowReader all(m_file, m_separator, m_firstLine); needed && all.Advance();)
    {
        for (size_t i = 0; i < all.m_row.cells.size() && (m_records || !all.m_row.IsComment()); ++i)
        {
            const Spelling number(all.Cell(i));
            const int mark = number.mark < Spelling::MAYBE_POINT ? number.mark : 0;
            marks[1 + i] |= mark;
            marks[0] |= (mark & ~marks[0]) != 0 && LooksLikeValue(number.text) ? mark : 0;
        }
    }
}

std::optional<std::string>
RowReader::Settle(std::string_view text, size_t column)
{
    Spelling number(text);
    if (number.mark < Spelling::MAYBE_POINT || m_row.forms[column] == TextRow::NUMBER)
    {
        return std::move(number.text);
    }
    if (m_marks->empty())
    {
        FindMarks();
    }
    const bool point = number.mark == Spelling::MAYBE_POINT;
    const auto isOne = [](int bits) { return bits == Spelling::POINT || bits == Spelling::COMMA; };
    const int own = m_marks->at(1 + column);
    const int all = m_marks->front();
    const std::string& given = m_file.DecimalMark();
    // Semicolons and euros go with decimal commas too often for a point to be taken for granted.
    const bool usual = point && m_separator != ';' && text.find("€") == text.npos;
    // Between commas, a quoted "1,2" in another column may be a list.
    const bool lists = usual && m_separator == ',' && all == Spelling::COMMA;
    const int mark = isOne(own)             ? own
                     : !given.empty()       ? (given == "point" ? Spelling::POINT : Spelling::COMMA)
                     : isOne(all) && !lists ? all
                     : usual && own == 0 && !isOne(all) ? Spelling::POINT
                                                        : Spelling::NONE;
    number.text.erase(number.text.find('.'), (mark == Spelling::POINT) != point);
    return mark == Spelling::NONE ? std::nullopt : std::optional(number.text);
}

std::string
RowReader::Plain(size_t column)
{
    auto settled = Settle(Cell(column), column);
    if (!settled)
    {
        std::string text = Excerpt(Spelling(Cell(column)).text);
        const std::string cause = Excerpt(Cell(column)) + " can mean " + text + " or ";
        Fail(cause + text.erase(text.find('.'), 1),
             "; give --decimalMark=point or --decimalMark=comma");
    }
    return std::move(*settled);
}

double
RowReader::Number(size_t column)
{
    const auto number = ParseNumber(Plain(column));
    if (!number)
    {
        Fail(Excerpt(Cell(column)), " in column ", column + 1, " is not a number");
    }
    return *number;
}

uint64_t
RowReader::Whole(size_t column)
{
    const double number = Number(column);
    if (number < 0 || number >= 0x1p53 || number != std::floor(number))
    {
        Fail(Excerpt(Cell(column)),
             Concat(" in column ", column + 1, " is not a whole number from 0 to 2^53"));
    }
    return static_cast<uint64_t>(number);
}

} // namespace ns3::overlay
