// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_QUERY_GRAMMAR_H
#define OVERLAY_QUERY_GRAMMAR_H

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ns3::overlay
{

/** A name, a constant or a comparison, as it was written. */
struct Token
{
    std::string text;
    size_t offset{0}; //!< in bytes
    char quote{0};    //!< ' for a text, " for a name or a text, and 0 if it is bare
};

/** Operands with a comparison between each two. BETWEEN is written as such a chain. */
struct Chain
{
    std::vector<Token> operands;
    std::vector<std::string> comparisons;
};

/** A SELECT whose names have not been looked up. */
struct Statement
{
    std::vector<Token> columns; //!< none for *
    std::vector<Chain> chains;
};

/** \return nothing if the text is blank or a comment \throws Error as FailAt does */
std::optional<Statement> ParseStatement(std::string_view text);

/** Throws the Error "COLUMN: cause", where the column counts characters rather than bytes. */
[[noreturn]] void FailAt(std::string_view text, size_t offset, const std::string& cause);

} // namespace ns3::overlay

#endif // OVERLAY_QUERY_GRAMMAR_H
