// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-query-lexer.h"

#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <utility>

namespace ns3::overlay
{

namespace
{

constexpr size_t MAX_STATEMENT_BYTES = 1 << 16;

constexpr std::string_view BLANKS = " \t\r\n";
constexpr std::string_view NO_BREAK_SPACE = "\u00a0";
constexpr std::array<std::string_view, 3> LINE_COMMENTS{"--", "#", "//"};

struct Quotes
{
    std::string_view open;
    std::string_view close;
    Token::Kind kind;
};

// Word processors turn quotes into curly ones.
constexpr std::array<Quotes, 5> QUOTES{{{"'", "'", Token::STRING},
                                        {"\u2018", "\u2019", Token::STRING},
                                        {"\"", "\"", Token::NAME},
                                        {"\u201c", "\u201d", Token::NAME},
                                        {"`", "`", Token::NAME}}};

} // namespace

bool
Token::Is(std::string_view keyword) const
{
    return (kind == WORD || kind == SIGN) && boost::iequals(text, keyword);
}

std::vector<Token>
Lexer::NextStatement()
{
    std::vector<Token> tokens;
    for (bool newLine = SkipBlanks(); m_at < m_text.size(); newLine = SkipBlanks())
    {
        Token token = Next();
        const bool another =
            newLine && token.Is("SELECT") && !tokens.empty() && !tokens.back().Is("(");
        m_at = another ? token.offset : m_at;
        if (another || (token.Is(";") && !tokens.empty()))
        {
            break;
        }
        if (!tokens.empty() && token.end - tokens.front().offset > MAX_STATEMENT_BYTES)
        {
            throw QueryFault{tokens.front().offset,
                             Concat("a query has at most ", MAX_STATEMENT_BYTES, " bytes")};
        }
        if (!token.Is(";"))
        {
            tokens.push_back(std::move(token));
        }
    }
    if (!tokens.empty())
    {
        tokens.push_back({Token::END, "", tokens.back().end, tokens.back().end});
    }
    return tokens;
}

bool
Lexer::IsAt(size_t offset, std::string_view start) const
{
    return m_text.substr(offset, start.size()) == start;
}

bool
Lexer::SkipBlanks()
{
    const size_t start = m_at;
    for (size_t before = SIZE_MAX; std::exchange(before, m_at) != m_at;)
    {
        m_at = std::min(m_text.size(), m_text.find_first_not_of(BLANKS, m_at));
        m_at += IsAt(m_at, NO_BREAK_SPACE) ? NO_BREAK_SPACE.size() : 0;
        if (AnyOf(LINE_COMMENTS, [this](std::string_view mark) { return IsAt(m_at, mark); }))
        {
            m_at = std::min(m_text.size(), m_text.find('\n', m_at));
        }
        else if (IsAt(m_at, "/*"))
        {
            const size_t end = m_text.find("*/", m_at + 2);
            if (end == std::string_view::npos)
            {
                throw QueryFault{m_at, "this comment is never closed"};
            }
            m_at = end + 2;
        }
    }
    return m_text.substr(start, m_at - start).find('\n') != std::string_view::npos;
}

size_t
Lexer::EndOfWord() const
{
    size_t end = m_at;
    for (; end < m_text.size() &&
           std::string_view(" \t\r\n<>=!,;()'\"`*").find(m_text[end]) == std::string_view::npos &&
           !IsAt(end, NO_BREAK_SPACE) && !IsAt(end, "/*");
         ++end)
    {
        // The sign of a comment is part of a word such as rack#3 or C#, but it ends a number. Two
        // dashes and a space end any word, as in SQL.
        const bool dashes =
            IsAt(end, "--") &&
            (end + 2 == m_text.size() || BLANKS.find(m_text[end + 2]) != std::string_view::npos);
        for (const std::string_view mark : LINE_COMMENTS)
        {
            const size_t next = end + mark.size();
            if (IsAt(end, mark) &&
                (dashes || (end - m_at < 32 && ParseNumber(m_text.substr(m_at, end - m_at)) &&
                            (next == m_text.size() ||
                             !std::isdigit(static_cast<unsigned char>(m_text[next]))))))
            {
                return end;
            }
        }
    }
    return end;
}

Token
Lexer::Next()
{
    Token token{Token::SIGN, "", m_at};
    const auto quotes =
        FindIf(QUOTES, [this](const Quotes& each) { return IsAt(m_at, each.open); });
    if (quotes != QUOTES.end())
    {
        token.kind = quotes->kind;
        const std::string_view close = quotes->close;
        for (m_at += quotes->open.size();; token.text += m_text[m_at++])
        {
            if (m_at == m_text.size() || m_text[m_at] == '\n')
            {
                throw QueryFault{m_at, "expected a closing quote before the end of the line"};
            }
            // A doubled quote stands for one.
            if (IsAt(m_at, close) && !IsAt(m_at += close.size(), close))
            {
                break;
            }
        }
    }
    else
    {
        size_t end = EndOfWord();
        token.kind = end > m_at ? Token::WORD : Token::SIGN;
        const bool pair = Has(std::array<std::string_view, 5>{"<=", ">=", "<>", "!=", "=="},
                              m_text.substr(m_at, 2));
        end = end > m_at ? end : m_at + 1 + pair;
        token.text = m_text.substr(m_at, end - m_at);
        m_at = end;
    }
    token.end = m_at;
    return token;
}

} // namespace ns3::overlay
