// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-attribute-graph.h"
#include "overlay-graph-draft.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/split.hpp>

namespace ns3::overlay
{

namespace
{

constexpr size_t MAX_EDGE_COLUMNS = 200;

/** Whether a name follows another as "land2" follows "land1", or "pop_b" follows "pop_a". */
bool
Follows(const std::string& first, const std::string& second, std::string_view starts = "1a")
{
    const std::string one = FoldName(first);
    std::string two = FoldName(second);
    const auto [a, b] = std::mismatch(one.begin(), one.end(), two.begin(), two.end());
    if (a == one.end() || b == two.end() || !Has(starts, *a))
    {
        return false;
    }
    --*b;
    return one == two;
}

bool
HasRole(const Terms& terms, Role role)
{
    return AnyOf(terms, [role](const auto& each) { return each.second.role == role; });
}

/** Finds the ends where the vocabulary has no names for them, or fails. */
void
FindEnds(Columns& columns)
{
    const Terms terms = TermsOf(columns);
    Columns::Words missing;
    for (const Role end : {Role::SOURCE, Role::TARGET})
    {
        missing.insert(missing.end(), !HasRole(terms, end), NameOfRole(end));
    }
    const auto isFree = [&](size_t i) {
        return i < columns.size() && columns[i].role.empty() && !columns[i].name.empty() &&
               !IsQuantity(terms.at(columns[i].name).role);
    };
    const auto take = [&](size_t source, size_t target) {
        if (missing.size() == 2 && isFree(source) && isFree(target))
        {
            columns[source].role = "source";
            columns[target].role = "target";
            missing.clear();
        }
    };
    // Columns without a header are named "column1", "column2" and so on.
    const size_t count = columns.size();
    for (size_t i = 0; i < count * count && columns[0].name != "column1"; ++i)
    {
        if (Follows(columns[i / count].name, columns[i % count].name))
        {
            take(i / count, i % count);
        }
    }
    // Otherwise they can only be the two columns that stand before the values.
    if (const size_t first = columns[0].name.empty(); count <= first + 3 || !isFree(first + 2))
    {
        take(first, first + 1);
    }
    if (!missing.empty())
    {
        columns.Refuse("cannot tell which columns are the ends of a link", missing);
    }
}

/** Splits a Python dict without its braces at the commas and colons that are not within a value. */
std::vector<std::string>
SplitDict(std::string_view text)
{
    std::vector<std::string> parts(1);
    char quote = 0;
    int depth = 0;
    for (size_t i = 0; i < text.size(); ++i)
    {
        const char c = text[i];
        if (quote && c == '\\' && i + 1 < text.size())
        {
            parts.back() += text[++i];
        }
        else if (quote ? c == quote : c == '\'' || c == '"')
        {
            quote = quote ? '\0' : c;
        }
        else if (!quote && depth == 0 && (c == ',' || c == ':'))
        {
            parts.emplace_back();
        }
        else
        {
            depth +=
                quote ? 0 : (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
            parts.back() += c;
        }
    }
    for (std::string& part : parts)
    {
        // NumPy prints its numbers as np.float64(1.5).
        part = std::string(Trim(part));
        if (const size_t open = part.find('(');
            part.rfind("np.", 0) == 0 && open != std::string::npos)
        {
            part = part.substr(open + 1, part.size() - open - 2);
        }
    }
    return Trim(text).empty() ? std::vector<std::string>() : parts;
}

ListHeader
HeaderIn(const std::vector<std::string>& cells)
{
    // Spares the search of a wide matrix's rows.
    if (cells.size() < 2 || cells.size() > MAX_EDGE_COLUMNS)
    {
        return ListHeader::NONE;
    }
    const auto isQuantity = [](const std::string& cell) {
        const Term term = TermOf(cell);
        return IsQuantity(term.role) && !term.unclear;
    };
    const bool valued = std::any_of(cells.begin() + 1, cells.end(), isQuantity);
    // The sites of a matrix may be "a" and "b", or "host1", "host2" and "host3".
    const bool series = AnyOf(cells, [&cells](const std::string& cell) {
        return TermOf(cell).role == Role::TARGET &&
               AnyOf(cells, [&cell](auto& other) { return Follows(cell, other, "2b"); });
    });
    const auto has = [&](Role role) {
        return AnyOf(cells, [&](const std::string& cell) {
            return TermOf(cell).role == role && (valued || FoldName(cell).size() > 1);
        });
    };
    return has(Role::SOURCE) && has(Role::TARGET) && !series ? ListHeader::ENDS
           : has(Role::LATITUDE) && has(Role::LONGITUDE)     ? ListHeader::PLACES
           : cells.size() > 2 && AnyOf(cells, isQuantity) && !AnyOf(cells, LooksNumeric)
               ? ListHeader::QUANTITY
               : ListHeader::NONE;
}

/** Whether a comment is the header, rather than prose or a remark above the header. */
bool
HeadsList(const std::vector<std::string>& names, const std::vector<TextRow>& below)
{
    const auto arePair = [](auto& a, auto& b) { return Follows(a, b); };
    return names[0][0] != '#' && !below.empty() && HeaderIn(below[0].cells) == ListHeader::NONE &&
           (HeaderIn(names) != ListHeader::QUANTITY ||
            std::adjacent_find(names.begin(), names.end(), arePair) != names.end());
}

} // namespace

ListHeader
FindListHeader(const TextFile& file)
{
    for (const ListHeader kind : {ListHeader::ENDS, ListHeader::PLACES, ListHeader::QUANTITY})
    {
        const auto isHeader = [kind](const auto& cells) { return HeaderIn(cells) == kind; };
        const auto layout = CsvReader::FindHeader(file, isHeader, HeadsList);
        // A title may speak of a quantity too, but then other words follow it.
        RowReader below(file, layout ? layout->separator : ',', layout ? layout->line + 1 : 1);
        const auto isValue = [](auto& cell) { return LooksLikeValue(cell) || LooksMissing(cell); };
        if (layout &&
            (kind != ListHeader::QUANTITY || (below.Next() && AnyOf(below.Row().cells, isValue))))
        {
            return kind;
        }
    }
    return ListHeader::NONE;
}

Topology
ReadList(const TopologyFile& file, ListHeader kind, std::optional<bool> headed)
{
    const auto isHeader = [kind](const auto& cells) {
        return kind != ListHeader::NONE && HeaderIn(cells) == kind;
    };
    CsvReader csv = file.flag.Open(file, isHeader, headed, HeadsList);
    Columns columns(file, csv, file.flag);
    file.Limit(csv.Line(), columns.size(), MAX_EDGE_COLUMNS, "columns in a list");
    AttributeGraph graph;
    graph.terms = TermsOf(columns);
    const bool places = HasRole(graph.terms, Role::LATITUDE) && !HasRole(graph.terms, Role::TARGET);
    if (!places)
    {
        FindEnds(columns);
        graph.terms = TermsOf(columns);
    }
    if (!csv.IsHeaded() && columns.size() == 3 && columns[2].role.empty())
    {
        graph.terms[columns[2].name].role = Role::WEIGHT;
    }
    std::vector<std::string> header;
    for (const FileColumn& column : columns)
    {
        if (graph.terms[column.name].role != Role::NONE && Has(header, column.name))
        {
            csv.Fail("two columns are named ",
                     Excerpt(column.name),
                     "; to take the first, give ",
                     file.FlagWith(ColumnFlag::IGNORE, std::to_string(header.size() + 1)));
        }
        header.push_back(column.name);
    }
    bool named = !places || HasRole(graph.terms, Role::LABEL);
    std::vector<bool> shown(header.size()); // whether a number of the column has been kept
    for (bool first = true; csv.Next(); first = false)
    {
        auto& element = places ? graph.AddNode(file, csv.Line()) : graph.AddEdge(file, csv.Line());
        for (size_t i = 0; i < header.size(); ++i)
        {
            Term& term = graph.terms[header[i]];
            // The first column of words names the places.
            if (!named && first && term.role == Role::NONE && !term.stated &&
                !LooksLikeValue(csv.Cell(i)))
            {
                term.role = Role::LABEL;
                named = true;
            }
            // Of a column without a role, one number shows that it could have one.
            if (term.role != Role::NONE || first || (!shown[i] && LooksLikeValue(csv.Cell(i))))
            {
                shown[i] = term.role == Role::NONE && LooksLikeValue(csv.Cell(i));
                element.attributes[header[i]] =
                    IsQuantity(term.role) && !term.unclear ? csv.Plain(i) : csv.Cell(i);
            }
        }
    }
    csv.AddNotes(graph.notes);
    Topology topology = places ? graph.ToPlaces(file) : graph.ToTopology(file, "an edge list");
    file.reading.format = csv.Describe();
    const auto placeOf = [&header](const FileColumn& column) {
        return std::find(header.begin(), header.end(), column.name);
    };
    auto& read = file.reading.columns;
    std::sort(read.begin(), read.end(), [&](auto& a, auto& b) { return placeOf(a) < placeOf(b); });
    return topology;
}

Topology
ReadDictEdges(const TopologyFile& file, size_t firstLine)
{
    AttributeGraph graph;
    for (LineReader lines(file); lines.Next();)
    {
        const std::string_view text = lines.Text();
        const size_t open = std::min(text.find('{'), text.size());
        std::vector<std::string> ends;
        const std::string_view before = text.substr(0, open);
        const size_t mark = before.find_first_of("\t,;");
        boost::split(ends, before, [&](char c) {
            return c == (mark == std::string_view::npos ? ' ' : before[mark]);
        });
        EraseIf(ends, [](const std::string& end) { return Trim(end).empty(); });
        if (lines.Line() < firstLine)
        {
            continue;
        }
        const bool closed = open < text.size() && text.back() == '}';
        const std::vector<std::string> parts =
            SplitDict(closed ? text.substr(open + 1, text.size() - open - 2) : "");
        if (ends.size() != 2 || !closed || parts.size() % 2 != 0)
        {
            file.Fail(lines.Line(), Excerpt(text), " is not an edge such as 1 2 {'delay': 4.5}");
        }
        auto& attributes = graph.AddEdge(file, lines.Line()).attributes;
        for (size_t i = 0; i < parts.size(); i += 2)
        {
            attributes[parts[i]] = parts[i + 1];
        }
        attributes["source"] = ends[0];
        attributes["target"] = ends[1];
    }
    return graph.ToTopology(file, "an edge list");
}

Topology
ReadRelationships(const TopologyFile& file, RowReader rows)
{
    GraphDraft draft(file);
    while (rows.Next())
    {
        if (const double kind = rows.Number(2); kind != -1 && kind != 0)
        {
            rows.Fail(Excerpt(rows.Cell(2)),
                      " is not a relationship: -1 for a customer, or 0 for a peer");
        }
        const auto end = [&](size_t column) {
            return draft.Mention(std::to_string(rows.Whole(column)), rows.Line());
        };
        draft.Link({end(0), end(1), ASSUMED_DELAY}, rows.Line());
    }
    draft.notes = {"assumed 1 ms for each link",
                   "ignored the kinds of relationship: routes are the shortest, whoever pays whom"};
    return draft.Finish("AS relationships");
}

} // namespace ns3::overlay
