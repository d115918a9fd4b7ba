// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-row-reader.h"

#include "overlay-json.h"
#include "overlay-quantity.h"
#include "overlay-spelling.h"

#include <algorithm>
#include <cmath>

namespace ns3::overlay
{

namespace
{

constexpr size_t SAMPLE_ROWS = 40;

/** The separator that a first line such as "sep=;" declares, as spreadsheets write it. */
std::optional<char>
DeclaredSeparator(std::string_view text)
{
    text.remove_prefix(text.substr(0, 1) == "\"" ? 1 : 0);
    if (text.size() > 4 && text[3] == '=' && FoldName(text.substr(0, 3)) == "sep" &&
        std::string_view(",;\t| :").find(text[4]) != std::string_view::npos)
    {
        return text[4];
    }
    return std::nullopt;
}

/** Whether the tabs in the first lines all stand beside another separator, as in "a;<tab>b". */
bool
TabsOnlyPad(std::string_view text)
{
    text = text.substr(0, text.rfind('\n', 1 << 14));
    const auto separates = [text](size_t at) {
        return at < text.size() && std::string_view(";|,").find(text[at]) != std::string_view::npos;
    };
    bool padding = false;
    for (size_t tab = text.find('\t'); tab != std::string_view::npos;)
    {
        const size_t before = text.find_last_not_of(" \t", tab);
        const size_t after = text.find_first_not_of(" \t", tab);
        const bool atEnd = before == std::string_view::npos || text[before] == '\n' ||
                           after == std::string_view::npos || text[after] == '\n';
        if (!separates(before) && !separates(after) && !atEnd)
        {
            return false;
        }
        padding = padding || !atEnd;
        tab = text.find('\t', after);
    }
    return padding;
}

} // namespace

size_t
TextRow::Width() const
{
    size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty())
    {
        --width;
    }
    return width;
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
      m_rest(file.Text()),
      m_firstLine(std::max<size_t>(firstLine, DeclaredSeparator(file.Text()) ? 2 : 1))
{
    for (; m_nextLine < m_firstLine && !m_rest.empty(); ++m_nextLine)
    {
        m_rest.remove_prefix(std::min(m_rest.find('\n'), m_rest.size() - 1) + 1);
    }
}

std::string
RowReader::Separators(const TextFile& file)
{
    // Those that are less likely inside a cell come first, and so win a tie.
    const auto declared = DeclaredSeparator(file.Text());
    return declared ? std::string(1, *declared) : TabsOnlyPad(file.Text()) ? ";|, " : "\t;|, ";
}

std::vector<TextRow>
RowReader::Sample(const TextFile& file, char separator)
{
    std::vector<TextRow> rows;
    RowReader reader(file, separator);
    // A long comment must not use up the sample.
    for (size_t count = 0; count < SAMPLE_ROWS && reader.Advance();)
    {
        if (!reader.m_row.IsComment())
        {
            ++count;
        }
        else if (!rows.empty() && rows.back().IsComment())
        {
            rows.pop_back();
        }
        rows.push_back(reader.m_row);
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
            (!m_row.IsComment() && !(m_separator == SPACE && m_row.cells[0][0] == '#')))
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
    const auto separates = [&](char c) {
        return c == m_separator || (c == '\t' && m_separator == SPACE);
    };
    m_row.cells.clear();
    m_row.forms.clear();
    m_row.line = m_nextLine;
    m_row.fault = nullptr;
    for (bool more = true; more;)
    {
        while (!m_rest.empty() && (m_rest[0] == ' ' || (m_rest[0] == '\t' && m_separator != '\t')))
        {
            m_rest.remove_prefix(1);
        }
        std::string cell;
        const bool quoted = !m_rest.empty() && m_rest[0] == '"';
        if (quoted)
        {
            ReadQuoted(cell);
        }
        size_t end = 0;
        while (end < m_rest.size() && m_rest[end] != '\n' && !separates(m_rest[end]))
        {
            ++end;
        }
        const auto bare = Trim(m_rest.substr(0, end));
        if (quoted && !bare.empty() && !m_row.fault)
        {
            m_row.fault = "text follows a closing quote; write a quote inside quotes twice";
        }
        if (m_separator != SPACE && bare.find('\0') != std::string_view::npos)
        {
            m_row.fault = "a cell holds a zero byte; is the file damaged?";
        }
        if (m_row.cells.size() == MAX_COLUMNS)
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
    ++m_nextLine;
}

void
RowReader::SplitObject()
{
    constexpr size_t MOST_KEYS = 1000;
    JsonReader json{m_file, m_rest, m_nextLine};
    m_inArray = m_inArray || (m_row.line == 0 && json.Take('['));
    const Json object = json.Read();
    m_row.line = object.line;
    m_row.cells.assign(m_keys.size(), "");
    m_row.forms.assign(m_keys.size(), TextRow::BARE);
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
        m_row.forms[column] = member.kind == Json::NONE      ? TextRow::BARE
                              : member.kind == Json::NUMBER  ? TextRow::NUMBER
                              : member.kind == Json::BOOLEAN ? TextRow::BOOLEAN
                                                             : TextRow::STRING;
    }
    const bool more = json.Take(',');
    const bool closed = m_inArray && json.Take(']');
    const bool ended = json.AtEnd();
    json.Expect(!m_inArray || (closed ? ended : more && !ended), closed ? "the end" : "']'");
    m_rest = json.rest;
    m_nextLine = json.line;
}

std::vector<std::string>
RowReader::FindKeys()
{
    RowReader all = *this;
    size_t count = 0;
    while (all.Advance())
    {
        ++count;
    }
    const auto& cells = all.m_row.cells;
    if (count == 0 || (count == 1 && std::any_of(cells.begin(), cells.end(), [](const auto& cell) {
                           return cell[0] == '{' || cell[0] == '[';
                       })))
    {
        all.Fail("this JSON is no table; write an object on each line, or an array of objects");
    }
    m_keys = all.m_keys;
    std::vector<std::string> names(m_keys.size());
    for (const auto& [name, column] : m_keys)
    {
        names[column] = name;
    }
    return names;
}

void
RowReader::ReadQuoted(std::string& cell)
{
    // A doubled quote reads as two quoted parts in a row.
    for (bool first = true; !m_rest.empty() && m_rest[0] == '"'; first = false)
    {
        const size_t end = m_rest.find('"', 1);
        if (end == std::string_view::npos)
        {
            m_row.fault = "a quote is never closed; is the file truncated?";
            m_rest.remove_prefix(1);
            return;
        }
        cell += first ? m_rest.substr(1, end - 1) : m_rest.substr(0, end);
        m_nextLine += std::count(m_rest.begin(), m_rest.begin() + end, '\n');
        m_rest.remove_prefix(end + 1);
    }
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
    if (m_records && m_row.IsComment() && (m_row.cells.size() < width || m_row.Width() > width))
    {
        Fail("'#' begins a comment only above the header; move or remove this line");
    }
    if (const size_t size = m_row.cells.size(); size < width)
    {
        Fail("the row has ",
             size,
             " of ",
             width,
             " values",
             Trim(m_rest).empty() ? "; is the file truncated?" : "");
    }
    if (m_row.Width() > width)
    {
        Fail("the row has ",
             m_row.Width(),
             " values instead of ",
             width,
             m_separator == ',' ? "; a value with a comma in it needs quotes" : "");
    }
}

const RowReader::Marks&
RowReader::FindMarks()
{
    if (!m_marks.empty())
    {
        return m_marks;
    }
    m_marks.resize(MAX_COLUMNS + 1);
    // Most files cannot have a comma in a cell, and are spared the second pass.
    const std::string_view text = m_file.Text();
    const bool needed = text.find(m_separator == ',' ? '"' : ',') != std::string::npos ||
                        m_separator == ';' || text.find("€") != std::string::npos ||
                        m_file.DecimalMark() == "comma";
    for (RowReader all(m_file, m_separator, m_firstLine); needed && all.Advance();)
    {
        const TextRow& row = all.m_row;
        for (size_t i = 0; i < row.cells.size() && (m_records || !row.IsComment()); ++i)
        {
            const Spelling number(row.cells[i]);
            if (number.mark == Spelling::POINT || number.mark == Spelling::COMMA)
            {
                m_marks[i] |= number.mark;
                m_marks.back() |= (m_marks.back() & number.mark) == 0 && LooksLikeValue(number.text)
                                      ? number.mark
                                      : 0;
            }
        }
    }
    return m_marks;
}

std::optional<std::string>
RowReader::Settle(std::string_view text, size_t column)
{
    Spelling number(text);
    if (number.mark < Spelling::MAYBE_POINT || m_row.forms[column] == TextRow::NUMBER)
    {
        return std::move(number.text);
    }
    const bool point = number.mark == Spelling::MAYBE_POINT;
    const auto isOne = [](int marks) {
        return marks == Spelling::POINT || marks == Spelling::COMMA;
    };
    const int own = FindMarks()[column];
    const int all = FindMarks().back();
    const std::string given = m_file.DecimalMark().value_or("");
    // Semicolons and euros go with decimal commas too often for a point to be taken for granted.
    const bool usual = point && m_separator != ';' && text.find("€") == std::string_view::npos;
    // Between commas, a quoted "1,2" in another column may be a list.
    const bool lists = usual && m_separator == ',' && all == Spelling::COMMA;
    const int mark = isOne(own)             ? own
                     : !given.empty()       ? (given == "point" ? Spelling::POINT : Spelling::COMMA)
                     : isOne(all) && !lists ? all
                     : usual && own == 0 && !isOne(all) ? Spelling::POINT
                                                        : Spelling::NONE;
    if (mark == Spelling::NONE)
    {
        return std::nullopt;
    }
    return (mark == Spelling::POINT) == point ? number.text
                                              : number.text.erase(number.text.find('.'), 1);
}

std::string
RowReader::Plain(size_t column)
{
    auto settled = Settle(Cell(column), column);
    if (!settled)
    {
        std::string text = Spelling(Cell(column)).text;
        const std::string fraction = Excerpt(text);
        Fail(Excerpt(Cell(column)),
             " can mean ",
             fraction,
             " or ",
             Excerpt(text.erase(text.find('.'), 1)),
             m_file.DecimalMark()
                 ? "; give --decimalMark=point or --decimalMark=comma"
                 : "; write it with more or fewer than three decimals, or with no mark");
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
             " in column ",
             column + 1,
             " is not a whole number from 0 to 2^53");
    }
    return static_cast<uint64_t>(number);
}

} // namespace ns3::overlay
