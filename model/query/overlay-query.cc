// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query.h"

#include "overlay-field.h"
#include "overlay-query-grammar.h"

#include "ns3/overlay-error.h"

#include <numeric>

namespace ns3::overlay
{

namespace
{

/** Gives the tokens of a statement their meaning. */
class Binder
{
  public:
    Binder(std::string_view text, const Schema& schema)
        : m_text(text),
          m_schema(schema)
    {
    }

    size_t Column(const Token& token) const
    {
        try
        {
            return m_schema.Get(token.text);
        }
        catch (const Error& error)
        {
            Fail(token, error.what());
        }
    }

    void Add(const Chain& chain, Query& query) const
    {
        const std::vector<Token>& operands = chain.operands;
        if (operands.size() > 3)
        {
            Fail(operands[3], "a chain has at most two comparisons; join more by AND");
        }
        // An unknown column is reported at the operand that looks most like a name.
        const bool second =
            operands.size() == 3 ||
            (!IsColumn(operands[0]) && (IsColumn(operands[1]) || operands[0].quote == '\'' ||
                                        ParseNumeric(operands[0].text)));
        const size_t attribute = Column(operands[second]);
        for (size_t i = 0; i < chain.comparisons.size(); ++i)
        {
            const bool mirrored = second && i == 0;
            const std::string& sign = chain.comparisons[i];
            const bool less = (sign[0] == '<') != mirrored;
            const auto comparison = sign[0] == '=' ? Condition::EQUAL
                                    : sign.size() == 1
                                        ? (less ? Condition::LESS : Condition::GREATER)
                                        : (less ? Condition::AT_MOST : Condition::AT_LEAST);
            query.conditions.push_back({attribute,
                                        comparison,
                                        Constant(operands[mirrored ? 0 : i + 1],
                                                 m_schema.attributes[attribute],
                                                 comparison)});
        }
    }

  private:
    bool IsColumn(const Token& token) const
    {
        return token.quote != '\'' && m_schema.Find(token.text);
    }

    Cell Constant(const Token& token,
                  const Schema::Attribute& attribute,
                  Condition::Comparison comparison) const
    {
        const std::optional<Cell> number = ParseNumeric(token.text);
        if (!token.quote && !number && IsColumn(token))
        {
            Fail(token,
                 "two columns cannot be compared; if a text is meant, put it in single quotes");
        }
        if (attribute.type == Schema::EMPTY)
        {
            return {};
        }
        if (attribute.type != Schema::TEXT)
        {
            if (!number)
            {
                Fail(token,
                     Concat("the column ", attribute.name, " holds numbers, but this is none"));
            }
            return *number;
        }
        // One stray word makes a column text, in which 100 would silently be less than 20.
        if (number && !token.quote && comparison != Condition::EQUAL)
        {
            Fail(token,
                 Concat("the column ",
                        attribute.name,
                        " holds text; to compare alphabetically, put the number in quotes"));
        }
        return token.text;
    }

    [[noreturn]] void Fail(const Token& token, const std::string& cause) const
    {
        FailAt(m_text, token.offset, cause);
    }

    std::string_view m_text;
    const Schema& m_schema;
};

} // namespace

std::optional<Query>
ParseQuery(std::string_view text, const Schema& schema)
{
    const std::optional<Statement> statement = ParseStatement(text);
    if (!statement)
    {
        return std::nullopt;
    }
    const Binder binder(text, schema);
    Query query;
    query.attributes.resize(statement->columns.empty() ? schema.attributes.size() : 0);
    std::iota(query.attributes.begin(), query.attributes.end(), 0);
    for (const Token& column : statement->columns)
    {
        query.attributes.push_back(binder.Column(column));
    }
    for (const Chain& chain : statement->chains)
    {
        binder.Add(chain, query);
    }
    return query;
}

} // namespace ns3::overlay
