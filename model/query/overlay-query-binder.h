// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_QUERY_BINDER_H
#define OVERLAY_QUERY_BINDER_H

#include "overlay-query-lexer.h"

#include "ns3/overlay-query.h"

namespace ns3::overlay
{

/** Gives the names and constants of a statement their meaning. All functions throw QueryFault. */
class Binder
{
  public:
    explicit Binder(const Schema& attributes)
        : schema(attributes)
    {
    }

    /** Finds a column, whose name may follow that of its table and a point. */
    size_t Column(const Token& token) const;

    /** Returns an attribute that the statement depends on, unless it is in doubt. */
    size_t Use(size_t attribute, size_t offset) const;

    /** The column that the select list has given this name, if any. */
    std::optional<size_t> FindAlias(const Token& token) const;

    /**
     * Compares two operands, of which one must be a column.
     * \param sign such as "<=" or "!="
     */
    Predicate Compare(const Token& left, const std::string& sign, const Token& right) const;

    /** Likewise, where the first is the column. */
    Predicate Test(size_t attribute, const std::string& sign, const Token& value) const;

    /** \param escape the pattern's own escape character, or an empty token */
    Predicate Like(const Token& column, const Token& pattern, const Token& escape) const;

    /** The sign for the same comparison from the other side. */
    static std::string Mirror(std::string sign);

    const Schema& schema;
    std::vector<std::string> tableNames;                 //!< its own and its alias
    std::vector<std::pair<std::string, size_t>> aliases; //!< of columns

  private:
    std::optional<size_t> Find(const Token& token) const;
    Cell Constant(const Token& token, const Schema::Attribute& attribute, bool ordering) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_QUERY_BINDER_H
