// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-columns.h"

#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

/** Where a name is among others: as written, or else whatever its case and punctuation. */
std::optional<size_t>
PlaceOfName(const std::string& name, const std::vector<std::string>& names)
{
    auto it = std::find(names.begin(), names.end(), name);
    const std::string folded = FoldName(name);
    if (it == names.end() && !folded.empty())
    {
        it = FindIf(names, [&folded](const std::string& each) { return FoldName(each) == folded; });
    }
    return it == names.end() ? std::nullopt : std::optional<size_t>(it - names.begin());
}

/** The position that a text such as "3" or "3:ms" gives, from 1, or else 0. */
size_t
PositionIn(const std::string& text)
{
    const std::string digits = text.substr(0, text.rfind(':'));
    return !digits.empty() && digits.size() < 7 && boost::all(digits, boost::is_digit())
               ? std::stoul(digits)
               : 0;
}

} // namespace

ColumnFlag::ColumnFlag(std::string flag,
                       const std::vector<std::string>& roles,
                       const std::string& text)
    : name(std::move(flag))
{
    std::vector<std::string> parts;
    for (const std::string& item :
         text.empty() ? parts : boost::split(parts, text, boost::is_any_of(",")))
    {
        const size_t colon = item.find(':');
        const std::string role = FoldName(item.substr(0, colon));
        Require(colon != std::string::npos && colon + 1 < item.size() &&
                    (Has(roles, role) || role == IGNORE),
                name,
                ": ",
                Excerpt(item),
                " is not ROLE:COLUMN or ROLE:COLUMN:UNIT; the roles are ",
                boost::join(roles, ", "),
                " and ",
                IGNORE);
        Require(role == IGNORE ||
                    !AnyOf(items, [&role](const auto& each) { return each.first == role; }),
                name,
                ": the role ",
                role,
                " is given twice");
        items.emplace_back(role, Trim(item.substr(colon + 1)));
    }
}

CsvReader
ColumnFlag::Open(const TextFile& file,
                 const CsvReader::HeaderTest& isHeader,
                 std::optional<bool> headed,
                 const CsvReader::CommentTest& fits) const
{
    auto named = items;
    EraseIf(named, [](const auto& item) { return PositionIn(item.second) > 0; });
    // One name is enough, so that the error for a misspelled one lists the right header.
    const auto hasNamed = [&named](const std::vector<std::string>& cells) {
        return cells.size() > 1 && AnyOf(named, [&cells](const auto& item) {
                   return PlaceOfName(item.second, cells) ||
                          PlaceOfName(item.second.substr(0, item.second.rfind(':')), cells);
               });
    };
    const auto fitsNamed = [&fits](const auto& names, const auto& below) {
        return names[0][0] != '#' || fits(names, below);
    };
    return named.empty() ? CsvReader(file, isHeader, headed, fits)
                         : CsvReader(file, hasNamed, headed, fitsNamed);
}

Columns::Columns(const TextFile& file, const CsvReader& rows, const ColumnFlag& flag)
    : Columns(file, std::max<size_t>(rows.Line(), 1), rows.Header(), flag, true)
{
    for (size_t i = 0; i < size(); ++i)
    {
        at(i).unit = at(i).unit.empty() ? rows.Units()[i] : at(i).unit;
    }
}

Columns::Columns(const TextFile& file,
                 size_t line,
                 const Words& names,
                 const ColumnFlag& flag,
                 bool numbered)
    : m_file(&file),
      m_line(line),
      m_flag(flag.name)
{
    for (const std::string& name : names)
    {
        push_back({name});
    }
    for (const auto& [role, text] : flag.items)
    {
        // A name may have a colon itself.
        const size_t colon = Has(names, text) ? std::string::npos : text.rfind(':');
        const std::string name = text.substr(0, colon);
        const size_t place =
            PlaceOfName(name, names).value_or((numbered ? PositionIn(name) : 0) - 1);
        if (place >= size())
        {
            m_file->Fail(m_line,
                         m_flag,
                         " names ",
                         Excerpt(name),
                         ", but the columns are ",
                         ListNames(names));
        }
        FileColumn& column = at(place);
        if (column.stated)
        {
            m_file->Fail(m_line, m_flag, " gives ", Excerpt(column.name), " two roles");
        }
        // A name that does not tell a column from the others gives way to its position.
        const bool apart =
            !column.name.empty() && std::count(names.begin(), names.end(), column.name) == 1;
        column = {apart ? column.name : Concat("column", place + 1),
                  role,
                  colon == std::string::npos ? "" : text.substr(colon + 1),
                  true};
    }
}

std::optional<size_t>
Columns::With(const Words& roles) const
{
    const auto has = [&roles](const FileColumn& column) { return Has(roles, column.role); };
    const auto it = std::find_if(begin(), end(), has);
    if (it != end() && std::any_of(it + 1, end(), has))
    {
        m_file->Fail(m_line, m_flag, " can give only one of ", boost::join(roles, ", "));
    }
    return it == end() ? std::nullopt : std::optional<size_t>(it - begin());
}

bool
Columns::Says(size_t column, const Words& words) const
{
    return Has(words, FoldName(at(column).name)) ||
           AnyOf(WordsOf(at(column).name), [&words](const auto& word) { return Has(words, word); });
}

std::optional<size_t>
Columns::First(const char* role, const Test& test)
{
    for (size_t i = 0; i < size(); ++i)
    {
        if (at(i).role.empty() && test(i))
        {
            at(i).role = role;
            return i;
        }
    }
    return std::nullopt;
}

std::string
Columns::UnitOf(size_t column, const std::function<bool(const std::string&)>& isUnit) const
{
    const auto& [name, role, unit, stated] = at(column);
    if (!unit.empty() && !isUnit(unit))
    {
        m_file->Fail(m_line,
                     Excerpt(unit),
                     " is no unit for the ",
                     role,
                     " in ",
                     Excerpt(name),
                     "; give ",
                     m_flag,
                     '=',
                     role,
                     ':',
                     column + 1,
                     ":UNIT");
    }
    // The parts as written come last and so win, as a capital B means bytes.
    Words parts;
    boost::split(parts, name, boost::is_any_of(" _-()[]"));
    Words words = WordsOf(name);
    words.insert(words.end(), parts.begin(), parts.end());
    words.push_back(unit);
    const auto last = std::find_if(words.rbegin(), words.rend(), [&](const std::string& word) {
        return !word.empty() && isUnit(word);
    });
    return last == words.rend() ? "" : *last;
}

std::string
Columns::ToFlag(const Words& missing) const
{
    Words items;
    for (size_t i = 0; i < size(); ++i)
    {
        // A name that a shell would split, or that could mean another column, gives way.
        const auto& [name, role, unit, stated] = at(i);
        const auto isTwin = [&](const FileColumn& other) { return other.name == at(i).name; };
        const bool plain = !boost::all(name, boost::is_digit()) && name.size() < 40 &&
                           boost::all(name, boost::is_alnum() || boost::is_any_of("_-.")) &&
                           std::count_if(begin(), end(), isTwin) == 1;
        if (!role.empty() && (stated || role != ColumnFlag::IGNORE))
        {
            items.push_back(Concat(role,
                                   ':',
                                   plain ? name : std::to_string(i + 1),
                                   stated && !unit.empty() ? ":" + unit : ""));
        }
    }
    for (const std::string& role : missing)
    {
        items.push_back(role + ":COLUMN");
    }
    return m_flag + '=' + boost::join(items, ",");
}

void
Columns::Refuse(const std::string& cause, const Words& missing) const
{
    Words names;
    for (const FileColumn& column : *this)
    {
        names.push_back(column.name);
    }
    m_file->Fail(m_line,
                 cause,
                 "; give ",
                 ToFlag(missing),
                 " with a name or a position from ",
                 ListNames(names));
}

void
Columns::AddNotes(Words& notes, bool roles) const
{
    Words taken;
    Words ignored;
    for (const FileColumn& column : *this)
    {
        if (!column.role.empty() && column.role != ColumnFlag::IGNORE)
        {
            taken.push_back(Excerpt(column.name) + " as " + column.role);
        }
        else if (!column.name.empty())
        {
            ignored.push_back(column.name);
        }
    }
    if (roles)
    {
        notes.push_back(Concat("took ", boost::join(taken, ", "), " (", m_flag, ')'));
    }
    if (!ignored.empty())
    {
        notes.push_back("ignored the columns " + ListNames(ignored));
    }
}

} // namespace ns3::overlay
