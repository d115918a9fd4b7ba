// SPDX-License-Identifier: GPL-2.0-only

// AttributeReader, which overlay-attribute-graph.h declares.

#include "overlay-attribute-graph.h"
#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"

#include <set>

namespace ns3::overlay
{

namespace
{

std::string
TextIn(const AttributeGraph::Element& element, const std::string& name)
{
    const auto it = element.attributes.find(name);
    return std::string(it == element.attributes.end() ? "" : Trim(it->second));
}

} // namespace

AttributeReader::AttributeReader(const TopologyFile& file,
                                 const std::vector<Element>& elements,
                                 const std::optional<Terms>& terms)
    : m_file(file),
      m_flagged(terms),
      m_elements(elements)
{
    std::set<std::string> names;
    for (const Element& element : elements)
    {
        for (const auto& [name, value] : element.attributes)
        {
            if (names.insert(name).second)
            {
                const Term term = terms && terms->count(name) ? terms->at(name) : TermOf(name);
                m_attributes[term.unclear ? Role::NONE : term.role].push_back({name, term});
            }
        }
    }
    for (auto& [role, attributes] : m_attributes)
    {
        std::stable_sort(attributes.begin(), attributes.end(), [](const auto& a, const auto& b) {
            return a.term.rank < b.term.rank;
        });
        // No element need be searched for thousands of spellings of one name.
        file.Limit(1, role == Role::NONE ? 0 : attributes.size(), 100, "attributes for one role");
    }
}

std::string
AttributeReader::NameOf(Role role) const
{
    return Has(role) ? m_attributes.at(role).front().name : "";
}

std::string
AttributeReader::Describe(Role role) const
{
    if (!Has(role))
    {
        return "no column";
    }
    const Attribute& best = m_attributes.at(role).front();
    const std::string unit = best.term.unit + best.assumed;
    return Excerpt(best.name) + " in " + (unit.empty() ? "the units of its cells" : unit);
}

std::string
AttributeReader::Advise(const std::string& role, const std::string& name, const char* unit) const
{
    return m_flagged ? m_file.FlagWith(role, name, unit) : Excerpt(name) + " another name or value";
}

bool
AttributeReader::IsBare(Role role) const
{
    return Has(role) && !m_attributes.at(role).front().assumed.empty();
}

void
AttributeReader::RefuseUnknown(Role role, bool anyName) const
{
    std::set<std::string> doubtful;
    for (const auto& [taken, attributes] : m_attributes)
    {
        for (const auto& [name, term, used, assumed] : attributes)
        {
            const bool free = taken == Role::NONE || taken == Role::WEIGHT || taken > Role::ID;
            // The key of an edge tells it from parallel ones.
            if (free && !term.stated && !name.empty() && name != "key" &&
                (anyName || term.role == role))
            {
                doubtful.insert(name);
            }
        }
    }
    const char* unit = role == Role::RATE ? "Mbps" : role == Role::LOSS ? "fraction" : "ms";
    for (size_t i = 0; i < m_elements.size() && !doubtful.empty(); ++i)
    {
        for (const auto& [name, text] : m_elements[i].attributes)
        {
            const std::string number = Spelling(text).text;
            if (doubtful.count(name) &&
                (ParseAs(role, number, unit) || ParseAs(Role::DISTANCE, number, "km")))
            {
                m_file.Fail(m_elements[i].line,
                            Concat("the ", Excerpt(text), " in ", Excerpt(name), " could be the "),
                            Concat(NameOfRole(role), "; if so, give "),
                            Advise(NameOfRole(role), name, unit),
                            " with its true unit, or else ",
                            Advise(ColumnFlag::IGNORE, name));
            }
        }
    }
}

bool
AttributeReader::Differ(const Attribute& first, const Attribute& second) const
{
    const Role role = first.term.role;
    const bool end = role == Role::SOURCE || role == Role::TARGET;
    // The ids and the names of the same routers give the same graph.
    std::map<std::string, std::string> there;
    std::map<std::string, std::string> back;
    return AnyOf(m_elements, [&](const Element& element) {
        const std::string a = TextIn(element, first.name);
        const std::string b = TextIn(element, second.name);
        const auto x = ParseAs(role, a, first.term.unit);
        const auto y = ParseAs(role, b, second.term.unit);
        return !a.empty() && !b.empty() &&
               (end ? there.emplace(a, b).first->second != b ||
                          back.emplace(b, a).first->second != a
                : x && y ? std::abs(*x - *y) > 1e-9 * *x
                         : a != b);
    });
}

std::pair<AttributeReader::Attribute*, std::string>
AttributeReader::Find(const Element& element, Role role)
{
    if (!Has(role))
    {
        return {};
    }
    std::vector<Attribute>& all = m_attributes[role];
    const auto best = FindIf(all, [&](auto& each) { return !TextIn(element, each.name).empty(); });
    if (best == all.end())
    {
        return {};
    }
    for (auto other = best + 1; !best->used && other != all.end(); ++other)
    {
        if (role != Role::ID && role != Role::LABEL && other->term.rank == best->term.rank &&
            Differ(*best, *other))
        {
            m_file.Fail(element.line,
                        Concat("both ", Excerpt(best->name), " and ", Excerpt(other->name)),
                        Concat(" could be the ", NameOfRole(role), ", and they differ; give "),
                        Advise(NameOfRole(role), best->name),
                        " or ",
                        Advise(NameOfRole(role), other->name));
        }
    }
    best->used = true;
    return {&*best, TextIn(element, best->name)};
}

std::string
AttributeReader::Text(const Element& element, Role role)
{
    return Find(element, role).second;
}

std::optional<double>
AttributeReader::Value(const Element& element, Role role, std::string_view unit)
{
    const auto [attribute, text] = Find(element, role);
    if (LooksUnmeasured(text))
    {
        return std::nullopt;
    }
    const Spelling number(text);
    const std::string& named = attribute->term.unit;
    const auto value = ParseAs(role, number.text, named.empty() ? unit : named);
    if (!value || number.mark == Spelling::MAYBE_COMMA)
    {
        m_file.Fail(
            element.line,
            Concat(Excerpt(attribute->name), " is ", Excerpt(text), "; expected a value such as "),
            role == Role::LOSS ? "0.01 or 1%" : Concat("2.5 ", unit),
            ", or else give ",
            Advise(ColumnFlag::IGNORE, attribute->name));
    }
    if (named.empty() && LooksNumeric(text))
    {
        attribute->assumed = unit;
    }
    return value;
}

double
AttributeReader::Rate(const Element& element, Role role, std::string_view unit)
{
    const double rate = Value(element, role, unit).value_or(0);
    if (const auto [attribute, text] = Find(element, role);
        unit == "Mbit/s" && rate >= 1e12 && attribute->term.unit.empty() && LooksNumeric(text))
    {
        m_file.Fail(element.line,
                    Concat("the rate ", Excerpt(text), " has no unit and is unlikely in Mbit/s; "),
                    "if it is in bit/s, give ",
                    Advise("rate", attribute->name, "bps"));
    }
    return rate;
}

double
AttributeReader::Loss(const Element& element)
{
    const double loss = Value(element, Role::LOSS, "").value_or(0);
    if (loss < 0 || loss >= 1)
    {
        m_file.Fail(
            element.line,
            Concat("the loss ", loss, " is not at least 0 and below 1; for percentages, give "),
            Advise("loss", NameOf(Role::LOSS), "pct"));
    }
    return loss;
}

std::optional<std::pair<double, double>>
AttributeReader::Degrees(const Element& node)
{
    const auto read = [&](Role role) {
        // No angle has thousands, so a comma is a decimal mark.
        const std::string text = Text(node, role);
        const auto number = ParseNumber(Spelling(text).text);
        if (!number && !LooksUnmeasured(text))
        {
            m_file.Fail(node.line, Excerpt(text), " is not a coordinate");
        }
        return number;
    };
    const auto north = read(Role::LATITUDE);
    const auto east = read(Role::LONGITUDE);
    return north && east ? std::optional(std::pair(*north, *east)) : std::nullopt;
}

void
AttributeReader::AddNotes(const char* kind, std::vector<std::string>& notes) const
{
    std::vector<std::string> ignored;
    for (const auto& [role, attributes] : m_attributes)
    {
        for (const auto& [name, term, used, assumed] : attributes)
        {
            m_file.reading.columns.push_back(
                {name, used ? NameOfRole(role) : "", term.unit + assumed});
            NoteIf(notes,
                   !assumed.empty(),
                   Concat("took ", Excerpt(name), " without a unit as ", assumed));
            ignored.insert(ignored.end(), !used && role != Role::ID && !name.empty(), name);
        }
    }
    const std::string list = ListNames(ignored);
    NoteIf(notes, !ignored.empty(), Concat("ignored these attributes of ", kind, ": ", list));
}

} // namespace ns3::overlay
