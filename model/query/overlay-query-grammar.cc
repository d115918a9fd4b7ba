// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query-grammar.h"

#include "ns3/overlay-error.h"

#include <algorithm>
#include <boost/spirit/home/x3.hpp>
#include <boost/spirit/home/x3/binary.hpp>

namespace ns3::overlay
{

namespace
{

namespace x3 = boost::spirit::x3;
// The parsers see bytes, because Spirit's character classes assert on those beyond ASCII.
using Iterator = const char*;

const auto BLANK = x3::char_(" \t\r\n") | x3::lit("\u00a0");
const auto SKIPPED = BLANK | (x3::lit("--") | '#' | "//") >> *(x3::byte_ - '\n') |
                     "/*" >> *(x3::byte_ - "*/") >> "*/";
const auto BARE = x3::byte_ - SKIPPED - x3::char_("<>=!,;()'\"`*");

/** A keyword in any case. */
struct Keyword : x3::parser<Keyword>
{
    using attribute_type = x3::unused_type;
    static constexpr bool has_attribute = false;

    explicit Keyword(std::string_view upperCase)
        : word(upperCase)
    {
    }

    template <class Context, class... Unused>
    bool parse(Iterator& first, Iterator last, const Context& context, const Unused&...) const
    {
        x3::skip_over(first, last, context);
        Iterator end = first;
        x3::parse(end, last, x3::omit[*BARE]);
        const bool found = std::equal(first, end, word.begin(), word.end(), [](char a, char b) {
            return a == b || a == b - 'A' + 'a';
        });
        first = found ? end : first;
        return found;
    }

    std::string_view word;
};

/** Fails with a description, unless a parser matches. */
template <class Parser>
auto
Expect(const char* description, const Parser& parser)
{
    return x3::expect[x3::rule<class Expected>{description} = parser];
}

/** Removes the quotes round a text, and makes doubled ones within it single. */
std::string
Unquote(std::string_view text, size_t width)
{
    const std::string_view close = text.substr(text.size() - width);
    std::string plain;
    for (size_t i = width; i < text.size() - width; ++i)
    {
        plain += text[i];
        i += width == 1 && text[i] == close[0];
    }
    return plain;
}

std::optional<Statement>
Parse(std::string_view text)
{
    Statement statement;
    Token token;
    const auto take = [&](char quote, size_t width) {
        return [&token, text, quote, width](auto& context) {
            const std::string_view raw(x3::_attr(context).begin(), x3::_attr(context).size());
            token = {quote ? Unquote(raw, width) : std::string(raw),
                     static_cast<size_t>(raw.data() - text.data()),
                     quote};
        };
    };
    const auto quoted = [&](const char* open, const char* close, char kind) {
        const auto end = x3::lit(close);
        return x3::raw[x3::lexeme[x3::lit(open) >> *(end >> end | (x3::byte_ - end)) >>
                                  Expect("a closing quote", end)]]
                      [take(kind, std::string_view(open).size())];
    };
    const auto reserved = Keyword("FROM") | Keyword("WHERE") | Keyword("AND") | Keyword("BETWEEN") |
                          Keyword("OR") | Keyword("NOT") | Keyword("NULL");
    // Word processors turn quotes into curly ones.
    const auto term = x3::rule<class Term>{} =
        quoted("'", "'", '\'') | quoted("\u2018", "\u2019", '\'') | quoted("\"", "\"", '"') |
        quoted("\u201c", "\u201d", '"') | quoted("`", "`", '"') |
        !reserved >> x3::raw[x3::lexeme[+BARE]][take(0, 0)];

    const auto addColumn = [&](auto&) { statement.columns.push_back(token); };
    const auto addChain = [&](auto&) { statement.chains.push_back({{token}, {}}); };
    const auto addOperand = [&](auto&) { statement.chains.back().operands.push_back(token); };
    const auto addComparison = [&](auto& context) {
        statement.chains.back().comparisons.emplace_back(x3::_attr(context).begin(),
                                                         x3::_attr(context).end());
    };
    const auto makeChain = [&](auto&) {
        Chain& chain = statement.chains.back();
        std::swap(chain.operands[0], chain.operands[1]);
        chain.comparisons = {"<=", "<="};
    };

    const auto operand = Expect("a column or a value", term)[addOperand];
    const auto comparison =
        !x3::lit("<>") >> x3::raw[x3::lit("<=") | ">=" | "==" | '<' | '>' | '='][addComparison];
    const auto between =
        (Keyword("BETWEEN") >> operand >> Expect("AND", Keyword("AND")) >> operand)[makeChain];
    const auto condition = Expect("a column or a value", term)[addChain] >>
                           Expect("=, <, <=, >, >= or BETWEEN", between | +(comparison >> operand));
    const auto columns = '*' | Expect("a column or *", term)[addColumn] % ',';
    const auto end = *x3::lit(';') >> x3::eoi;
    const auto where = Keyword("WHERE") >> condition % Keyword("AND") >>
                       Expect("AND or the end of the query", end);
    const auto select = Expect("SELECT", Keyword("SELECT")) >> columns >>
                        Expect("FROM", Keyword("FROM")) >> Expect("a table", term) >>
                        Expect("WHERE or the end of the query", where | end);

    Iterator first = text.data();
    const Iterator last = first + text.size();
    if (x3::phrase_parse(first, last, end, SKIPPED))
    {
        return std::nullopt;
    }
    first = text.data();
    x3::phrase_parse(first, last, x3::omit[select], SKIPPED);
    return statement;
}

} // namespace

std::optional<Statement>
ParseStatement(std::string_view text)
{
    try
    {
        return Parse(text);
    }
    catch (const x3::expectation_failure<Iterator>& failure)
    {
        const Iterator last = text.data() + text.size();
        Iterator first = failure.where();
        x3::parse(first, last, x3::omit[*SKIPPED]);
        Iterator end = first;
        x3::parse(end, last, x3::omit[+BARE | +x3::char_("<>=!") | x3::byte_]);
        const std::string found(first, std::min<size_t>(end - first, 60));
        FailAt(text,
               first - text.data(),
               Concat("expected ",
                      failure.which(),
                      found.empty() ? " before the end" : ", found '" + found + "'"));
    }
}

void
FailAt(std::string_view text, size_t offset, const std::string& cause)
{
    const auto begins = [](char byte) { return (byte & 0xc0) != 0x80; };
    throw Error(
        Concat(1 + std::count_if(text.begin(), text.begin() + offset, begins), ": ", cause));
}

} // namespace ns3::overlay
