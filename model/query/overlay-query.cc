// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query.h"

#include "overlay-field.h"
#include "overlay-number.h"
#include "overlay-query-binder.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <utility>

namespace ns3::overlay
{

namespace
{

constexpr int MAX_QUERY_DEPTH = 64;

/** Other keywords can be names and values, where their place leaves no doubt. */
constexpr std::array RESERVED{"FROM", "WHERE", "AND", "BETWEEN", "OR", "NOT", "NULL"};
constexpr std::array FUNCTIONS{"COUNT", "MIN", "MAX", "SUM", "AVG"};
constexpr std::array COMPARISONS{"=", "==", "<", "<=", ">", ">=", "<>", "!="};
constexpr std::array JOINS{",", "JOIN", "INNER", "LEFT", "RIGHT", "FULL", "CROSS", "NATURAL"};
constexpr std::array OTHER_CLAUSES{"UNION", "INTERSECT", "EXCEPT", "WINDOW"};
constexpr std::array LATER_CLAUSES{"GROUP", "HAVING", "ORDER", "LIMIT"};

template <class Keywords>
bool
IsOneOf(const Token& token, const Keywords& keywords)
{
    return AnyOf(keywords, [&token](const char* keyword) { return token.Is(keyword); });
}

/** Reads one statement by recursive descent. All functions throw QueryFault. */
class Parser
{
  public:
    Parser(std::vector<Token> tokens, const Schema& schema)
        : m_tokens(std::move(tokens)),
          m_width(schema.attributes.size()),
          m_schema(schema),
          m_binder(m_schema)
    {
    }

    Query ReadSelect();

  private:
    /** An entry of the list after SELECT, before the table's alias is known. */
    struct Item
    {
        Token column;
        std::optional<Aggregate::Function> function{};
        bool distinct{false};
        std::string alias{};
    };

    /** A column of the answer. */
    struct Output
    {
        size_t attribute; //!< of m_schema
        size_t offset;
    };

    const Token& Peek(size_t ahead = 0) const
    {
        return m_tokens[std::min(m_at + ahead, m_tokens.size() - 1)];
    }

    bool Take(const char* keyword)
    {
        const bool found = Peek().Is(keyword);
        m_at += found;
        return found;
    }

    bool AtTerm() const
    {
        return Peek().kind != Token::END && Peek().kind != Token::SIGN &&
               !IsOneOf(Peek(), RESERVED);
    }

    void Expect(const char* keyword);
    [[noreturn]] void FailExpecting(const std::string& what) const;
    void RefuseSubquery() const;
    Token ReadTerm(const char* what);
    Token ReadOperand();
    uint64_t ReadCount();
    bool TakeDistinct();
    Token ReadColumn(const char* what);
    Item ReadCall(const Token& name);
    Item ReadItem();
    void ReadTable();
    size_t AddAggregate(const Item& item);
    void Bind(const Item& item);
    void DescribeAggregates();
    std::optional<size_t> FindPlace(const Token& token) const;
    void ReadGroups(bool distinct);
    size_t CellOf(size_t attribute, size_t offset) const;
    void MoveToCells(Predicate& predicate, size_t offset) const;
    Predicate ReadJoined(Predicate::Kind kind, int depth);
    Predicate ReadFactor(int depth);
    Predicate ReadTest();
    Predicate ReadChain(const Token& first);
    SortKey ReadSortKey();

    std::vector<Token> m_tokens;
    size_t m_at{0};
    size_t m_width;  //!< how many attributes the table has
    Schema m_schema; //!< those, and once there are groups, one for each aggregate
    Binder m_binder;
    std::vector<Output> m_outputs;
    Query m_query;
};

void
Parser::Expect(const char* keyword)
{
    if (!Take(keyword))
    {
        FailExpecting(keyword);
    }
}

void
Parser::FailExpecting(const std::string& what) const
{
    const Token& found = Peek();
    if (IsOneOf(found, OTHER_CLAUSES))
    {
        throw QueryFault{found.offset,
                         boost::to_upper_copy(found.text) +
                             " is not supported; write a query for each part"};
    }
    throw QueryFault{found.offset,
                     "expected " + what +
                         (found.kind == Token::END ? " before the end"
                                                   : ", found '" + found.text.substr(0, 60) + "'")};
}

void
Parser::RefuseSubquery() const
{
    const size_t ahead = Peek().Is("EXISTS");
    if (Peek(ahead).Is("(") && Peek(ahead + 1).Is("SELECT") &&
        !IsOneOf(Peek(ahead + 2), std::array{",", ")"}))
    {
        throw QueryFault{Peek().offset, "subqueries are not supported"};
    }
}

Token
Parser::ReadTerm(const char* what)
{
    RefuseSubquery();
    if (!AtTerm())
    {
        FailExpecting(what);
    }
    Token token = m_tokens[m_at++];
    // Quotes may split a qualified name, as in m."free cores".
    while (AtTerm() && Peek().offset == token.end && !token.text.empty() &&
           (token.text.back() == '.' || Peek().text[0] == '.'))
    {
        token = {Token::NAME, token.text + Peek().text, token.offset, Peek().end};
        ++m_at;
    }
    return token;
}

Token
Parser::ReadOperand()
{
    if (Peek().Is("NULL"))
    {
        return m_tokens[m_at++];
    }
    m_at += IsOneOf(Peek(), std::array{"DATE", "TIMESTAMP"}) && Peek(1).kind == Token::STRING;
    Token token = ReadTerm("a column or a value");
    if (!Take("("))
    {
        return token;
    }
    if (!m_query.groups)
    {
        throw QueryFault{token.offset,
                         IsOneOf(token, FUNCTIONS)
                             ? "an aggregate can only be tested by HAVING, or sort groups"
                             : "functions are not supported in a condition or an order"};
    }
    // The binder finds the aggregate by an alias that no statement can spell.
    const size_t attribute = AddAggregate(ReadCall(token));
    DescribeAggregates();
    m_binder.aliases.emplace_back(Concat('\0', attribute), attribute);
    return {Token::NAME, m_binder.aliases.back().first, token.offset, token.end};
}

uint64_t
Parser::ReadCount()
{
    const auto number = ParseNumeric(Peek().text);
    const int64_t* count = number ? std::get_if<int64_t>(&*number) : nullptr;
    if (!count || *count < 0)
    {
        FailExpecting("a whole number");
    }
    ++m_at;
    return *count;
}

bool
Parser::TakeDistinct()
{
    return !IsOneOf(Peek(1), std::array{",", ")", "FROM", "AS"}) && Take("DISTINCT");
}

Token
Parser::ReadColumn(const char* what)
{
    // People write DISTINCT(os) as if it were a function.
    RefuseSubquery();
    const bool enclosed = m_tokens[m_at - 1].Is("DISTINCT") && Take("(");
    Token column = ReadTerm(what);
    if (enclosed)
    {
        Expect(")");
    }
    return column;
}

/** Reads what follows a function's opening parenthesis. */
Parser::Item
Parser::ReadCall(const Token& name)
{
    const auto function = FindIf(FUNCTIONS, [&name](const char* each) { return name.Is(each); });
    if (function == FUNCTIONS.end())
    {
        throw QueryFault{name.offset, "the only functions are COUNT, MIN, MAX, SUM and AVG"};
    }
    Item item{{}, static_cast<Aggregate::Function>(function - FUNCTIONS.begin()), TakeDistinct()};
    const bool rows =
        item.function == Aggregate::COUNT && !item.distinct && (Take("*") || Take("1"));
    item.column = rows ? Token{Token::SIGN, "*", name.offset} : ReadColumn("a column");
    Expect(")");
    return item;
}

Parser::Item
Parser::ReadItem()
{
    if (Peek().Is("TOP") && !IsOneOf(Peek(1), std::array{",", "FROM", "AS"}))
    {
        throw QueryFault{Peek().offset, "write LIMIT at the end, instead of TOP"};
    }
    m_at += Peek().kind == Token::WORD && Peek().text.back() == '.' && Peek(1).Is("*");
    if (Peek().Is("*"))
    {
        return {m_tokens[m_at++]};
    }
    Item item{ReadColumn("a column or *")};
    if (Take("("))
    {
        item = ReadCall(item.column);
    }
    // A column's name that follows another is more likely missing its comma than an alias.
    if (Take("AS") || (AtTerm() && !m_binder.schema.Find(Peek().text)))
    {
        item.alias = ReadTerm("an alias").text;
    }
    return item;
}

void
Parser::ReadTable()
{
    const std::string name = ReadTerm("a table").text;
    m_binder.tableNames = {name, name.substr(name.rfind('.') + 1)};
    if (Take("AS") || (AtTerm() && !IsOneOf(Peek(), JOINS) && !IsOneOf(Peek(), OTHER_CLAUSES) &&
                       !IsOneOf(Peek(), LATER_CLAUSES)))
    {
        m_binder.tableNames.push_back(ReadTerm("an alias").text);
    }
    if (IsOneOf(Peek(), JOINS))
    {
        throw QueryFault{Peek().offset, "joins are not supported, as there is one table"};
    }
}

/** \return the index that it has or will have in m_schema */
size_t
Parser::AddAggregate(const Item& item)
{
    const auto attribute =
        item.column.Is("*") ? std::nullopt : std::optional(m_binder.Column(item.column));
    const Aggregate added{item.function.value_or(Aggregate::COUNT), attribute, item.distinct};
    if (attribute && *attribute >= m_width)
    {
        throw QueryFault{item.column.offset, "an aggregate cannot take another"};
    }
    if (attribute && added.function >= Aggregate::SUM &&
        m_schema.attributes[*attribute].type == Schema::TEXT)
    {
        throw QueryFault{
            item.column.offset,
            Concat("the column ",
                   m_schema.attributes[*attribute].name,
                   " holds text, which has no sum; --schema can give it another type")};
    }
    // HAVING and ORDER BY mostly repeat one of the list, which need not be sent twice.
    std::vector<Aggregate>& all = m_query.aggregates;
    auto same = FindIf(all, [&](const Aggregate& each) {
        return m_query.groups && each.function == added.function &&
               each.attribute == added.attribute && each.distinct == added.distinct;
    });
    same = same == all.end() ? all.insert(same, added) : same;
    return m_width + (same - all.begin());
}

void
Parser::Bind(const Item& item)
{
    const bool all = !item.function && item.column.Is("*");
    for (size_t i = 0; i < (all ? m_width : 1); ++i)
    {
        const size_t attribute = all             ? i
                                 : item.function ? AddAggregate(item)
                                                 : m_binder.Column(item.column);
        m_outputs.push_back({attribute, item.column.offset});
    }
    if (!item.function && !item.alias.empty())
    {
        m_binder.aliases.emplace_back(item.alias, m_outputs.back().attribute);
    }
}

/** Lets the binder give a constant the type and unit of the aggregate that it is compared with. */
void
Parser::DescribeAggregates()
{
    while (m_schema.attributes.size() < m_width + m_query.aggregates.size())
    {
        const Aggregate& aggregate = m_query.aggregates[m_schema.attributes.size() - m_width];
        const Schema::Attribute rows{"*", Schema::INTEGER};
        const auto& of = aggregate.attribute ? m_schema.attributes[*aggregate.attribute] : rows;
        Schema::Attribute described = aggregate.function == Aggregate::COUNT ? rows : of;
        described.name = Concat(FUNCTIONS[aggregate.function],
                                aggregate.distinct ? "(DISTINCT " : "(",
                                of.name,
                                ')');
        m_schema.attributes.push_back(std::move(described));
    }
}

/** What a number such as that of ORDER BY 2 stands for. */
std::optional<size_t>
Parser::FindPlace(const Token& token) const
{
    const double place = token.kind == Token::WORD ? ParseNumber(token.text).value_or(0) : 0;
    return place >= 1 && place <= m_outputs.size() && place == std::floor(place)
               ? std::optional(m_binder.Use(m_outputs[static_cast<size_t>(place) - 1].attribute,
                                            token.offset))
               : std::nullopt;
}

/** Reads GROUP BY and HAVING, of which DISTINCT needs neither. */
void
Parser::ReadGroups(bool distinct)
{
    Groups groups{};
    if (Take("GROUP"))
    {
        Expect("BY");
        do
        {
            const Token key = ReadTerm("a column");
            const auto place = FindPlace(key);
            if (Peek().Is("(") ||
                groups.keys.emplace_back(place ? *place : m_binder.Column(key)) >= m_width)
            {
                throw QueryFault{key.offset, "GROUP BY takes columns, and no functions"};
            }
        } while (Take(","));
    }
    else if (m_query.aggregates.empty())
    {
        if (Peek().Is("HAVING"))
        {
            throw QueryFault{Peek().offset, "HAVING needs GROUP BY; rows are tested by WHERE"};
        }
        for (const Output& output : m_outputs)
        {
            groups.keys.push_back(m_binder.Use(output.attribute, output.offset));
        }
    }
    groups.distinct = distinct;
    m_query.groups = groups;
    DescribeAggregates();
    for (const Output& output : m_outputs)
    {
        m_query.groups->columns.push_back(CellOf(output.attribute, output.offset));
    }
    if (Take("HAVING"))
    {
        m_query.groups->having.push_back(ReadJoined(Predicate::OR, 0));
    }
}

/** Where a group has an attribute of m_schema. */
size_t
Parser::CellOf(size_t attribute, size_t offset) const
{
    const std::vector<size_t> keys = m_query.groups ? m_query.groups->keys : std::vector<size_t>();
    if (attribute < m_width && !Has(keys, attribute))
    {
        // SQLite would take it from any row of the group.
        throw QueryFault{offset,
                         Concat("the column ",
                                m_schema.attributes[attribute].name,
                                " must be in GROUP BY or in an aggregate")};
    }
    return attribute < m_width ? std::find(keys.begin(), keys.end(), attribute) - keys.begin()
                               : keys.size() + attribute - m_width;
}

void
Parser::MoveToCells(Predicate& predicate, size_t offset) const
{
    if (predicate.kind < Predicate::AND)
    {
        predicate.condition.attribute = CellOf(predicate.condition.attribute, offset);
    }
    for (Predicate& operand : predicate.operands)
    {
        MoveToCells(operand, offset);
    }
}

Predicate
Parser::ReadJoined(Predicate::Kind kind, int depth)
{
    Predicate joined{kind};
    do
    {
        Predicate operand =
            kind == Predicate::OR ? ReadJoined(Predicate::AND, depth) : ReadFactor(depth);
        if (operand.kind == kind)
        {
            joined.operands.insert(joined.operands.end(),
                                   operand.operands.begin(),
                                   operand.operands.end());
        }
        else
        {
            joined.operands.push_back(std::move(operand));
        }
    } while (Take(kind == Predicate::OR ? "OR" : "AND"));
    return joined.operands.size() == 1 ? joined.operands[0] : joined;
}

Predicate
Parser::ReadFactor(int depth)
{
    if (depth > MAX_QUERY_DEPTH)
    {
        throw QueryFault{Peek().offset,
                         Concat("conditions nest deeper than the limit of ", MAX_QUERY_DEPTH)};
    }
    if (Take("NOT"))
    {
        return {Predicate::NOT, {}, {ReadFactor(depth + 1)}};
    }
    RefuseSubquery();
    if (!Take("("))
    {
        const size_t offset = Peek().offset;
        Predicate test = ReadTest();
        if (m_query.groups)
        {
            MoveToCells(test, offset);
        }
        return test;
    }
    Predicate inner = ReadJoined(Predicate::OR, depth + 1);
    Expect(")");
    return inner;
}

Predicate
Parser::ReadTest()
{
    const Token first = ReadOperand();
    if (IsOneOf(Peek(), COMPARISONS))
    {
        return ReadChain(first);
    }
    const bool is = Take("IS");
    const bool negated = Take("NOT");
    Predicate test;
    if (is)
    {
        Expect("NULL");
        test = {Predicate::IS_NULL, {m_binder.Column(first), Condition::EQUAL, {}}};
    }
    else if (Take("BETWEEN"))
    {
        test = {Predicate::AND, {}, {m_binder.Test(m_binder.Column(first), ">=", ReadOperand())}};
        Expect("AND");
        test.operands.push_back(m_binder.Test(m_binder.Column(first), "<=", ReadOperand()));
    }
    else if (Take("IN"))
    {
        RefuseSubquery();
        Expect("(");
        test.kind = Predicate::OR;
        for (const size_t attribute = m_binder.Column(first); !Take(")");)
        {
            if (!test.operands.empty() && !Take(","))
            {
                FailExpecting(", or )");
            }
            test.operands.push_back(m_binder.Test(attribute, "=", ReadOperand()));
        }
    }
    else if (Take("LIKE"))
    {
        const Token pattern = ReadOperand();
        test = m_binder.Like(first, pattern, Take("ESCAPE") ? ReadOperand() : Token());
    }
    else
    {
        FailExpecting("a comparison, BETWEEN, IN, LIKE or IS NULL");
    }
    return negated ? Predicate{Predicate::NOT, {}, {test}} : test;
}

Predicate
Parser::ReadChain(const Token& first)
{
    const std::string sign = m_tokens[m_at++].text;
    const Token second = ReadOperand();
    if (!IsOneOf(Peek(), COMPARISONS))
    {
        return m_binder.Compare(first, sign, second);
    }
    const size_t attribute = m_binder.Column(second);
    const std::string next = m_tokens[m_at++].text;
    Predicate both{Predicate::AND,
                   {},
                   {m_binder.Test(attribute, Binder::Mirror(sign), first),
                    m_binder.Test(attribute, next, ReadOperand())}};
    if (IsOneOf(Peek(), COMPARISONS))
    {
        throw QueryFault{Peek(1).offset, "a chain has at most two comparisons; join more by AND"};
    }
    return both;
}

SortKey
Parser::ReadSortKey()
{
    const Token key = ReadOperand();
    const auto alias = m_binder.FindAlias(key);
    const auto place = FindPlace(key);
    size_t attribute = alias ? *alias : place ? *place : m_binder.Column(key);
    if (const std::optional<Groups>& groups = m_query.groups)
    {
        if (groups->distinct &&
            !AnyOf(m_outputs, [&](const Output& each) { return each.attribute == attribute; }))
        {
            throw QueryFault{key.offset, "with DISTINCT, ORDER BY takes only what is selected"};
        }
        attribute = CellOf(attribute, key.offset);
    }
    else if (attribute >= m_width)
    {
        // An aggregate can only sort its one row.
        attribute = m_query.aggregates[attribute - m_width].attribute.value_or(0);
    }
    const bool descending = !Take("ASC") && Take("DESC");
    if (Take("NULLS") && !Take(descending ? "LAST" : "FIRST"))
    {
        throw QueryFault{Peek().offset,
                         "NULL always sorts as the least value; leave it out by IS NOT NULL"};
    }
    return {attribute, descending};
}

Query
Parser::ReadSelect()
{
    Expect("SELECT");
    const bool distinct = TakeDistinct();
    std::vector<Item> items;
    do
    {
        items.push_back(ReadItem());
    } while (Take(","));
    Expect("FROM");
    ReadTable();
    Query& query = m_query;
    std::vector<std::pair<std::string, size_t>> aliases;
    for (const Item& item : items)
    {
        Bind(item);
        if (!item.alias.empty())
        {
            aliases.emplace_back(item.alias, m_outputs.back().attribute);
        }
    }
    const char* expected = "WHERE, GROUP BY, ORDER BY, LIMIT";
    if (Take("WHERE"))
    {
        const Predicate where = ReadJoined(Predicate::OR, 0);
        for (const Predicate& each :
             where.kind == Predicate::AND ? where.operands : std::vector{where})
        {
            each.kind == Predicate::COMPARE ? query.conditions.push_back(each.condition)
                                            : query.predicates.push_back(each);
        }
        expected = "AND, OR, GROUP BY, ORDER BY, LIMIT";
    }
    // Only from here on can the aliases of aggregates be used.
    m_binder.aliases = aliases;
    if (distinct || Peek().Is("GROUP") || Peek().Is("HAVING"))
    {
        const size_t before = m_at;
        ReadGroups(distinct);
        expected = m_at == before                 ? expected
                   : query.groups->having.empty() ? "HAVING, ORDER BY, LIMIT"
                                                  : "AND, OR, ORDER BY, LIMIT";
    }
    for (size_t i = 0; !query.groups && i < m_outputs.size(); ++i)
    {
        const auto [attribute, offset] = m_outputs[i];
        if (query.aggregates.empty())
        {
            query.attributes.push_back(attribute);
        }
        else if (attribute < m_width)
        {
            throw QueryFault{offset, "columns beside aggregates need GROUP BY"};
        }
    }
    if (Take("ORDER"))
    {
        Expect("BY");
        do
        {
            const SortKey key = ReadSortKey();
            (query.groups ? query.groups->order : query.order).push_back(key);
        } while (Take(","));
        expected = "LIMIT";
    }
    if (Take("LIMIT"))
    {
        query.limit = ReadCount();
        query.offset = Take("OFFSET") ? ReadCount()
                       : Take(",")    ? *std::exchange(query.limit, ReadCount())
                                      : 0;
        expected = "OFFSET";
    }
    if (Peek().kind != Token::END)
    {
        FailExpecting(Concat(expected, " or the end of the query"));
    }
    return query;
}

/** Counts characters rather than bytes, from 1. */
size_t
ColumnAfter(std::string_view text)
{
    return 1 +
           std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xc0) != 0x80; });
}

} // namespace

std::optional<Query>
ParseQuery(std::string_view text, const Schema& schema)
{
    try
    {
        Lexer lexer(text);
        std::vector<Token> tokens = lexer.NextStatement();
        if (const std::vector<Token> more = lexer.NextStatement(); !more.empty())
        {
            throw QueryFault{more.front().offset, "expected only one query"};
        }
        return tokens.empty() ? std::nullopt
                              : std::optional(Parser(std::move(tokens), schema).ReadSelect());
    }
    catch (const QueryFault& fault)
    {
        throw Error(Concat(ColumnAfter(text.substr(0, fault.offset)), ": ", fault.cause));
    }
}

std::vector<Query>
ParseQueries(std::string_view text, const Schema& schema)
{
    try
    {
        std::vector<Query> queries;
        Lexer lexer(text);
        for (auto tokens = lexer.NextStatement(); !tokens.empty(); tokens = lexer.NextStatement())
        {
            queries.push_back(Parser(tokens, schema).ReadSelect());
        }
        return queries;
    }
    catch (const QueryFault& fault)
    {
        const std::string_view before = text.substr(0, fault.offset);
        throw Error(Concat(1 + std::count(before.begin(), before.end(), '\n'),
                           ':',
                           ColumnAfter(before.substr(before.rfind('\n') + 1)),
                           ": ",
                           fault.cause));
    }
}

} // namespace ns3::overlay
