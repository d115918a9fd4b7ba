// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_QUERY_H
#define OVERLAY_QUERY_H

#include "ns3/overlay-schema.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-queries
 * Compares an attribute with a constant. NULL meets no condition.
 */
struct Condition
{
    /** How the attribute must relate to the constant. */
    enum Comparison
    {
        LESS,     //!< attribute < constant
        AT_MOST,  //!< attribute <= constant
        EQUAL,    //!< attribute = constant
        AT_LEAST, //!< attribute >= constant
        GREATER   //!< attribute > constant
    };

    size_t attribute;      //!< an index into Schema::attributes
    Comparison comparison; //!< the test to make
    Cell constant;         //!< a text for a text attribute, and else an integer or a real
};

/**
 * \ingroup overlay-queries
 * Any test of a row. As in SQL, a test of NULL is neither true nor false, and nor is its negation.
 */
struct Predicate
{
    /** What it tests. */
    enum Kind
    {
        COMPARE, //!< the condition
        IS_NULL, //!< whether the condition's attribute is NULL
        LIKE,    //!< whether it matches the condition's constant; see IsLike()
        AND,     //!< all operands
        OR,      //!< any operand
        NOT,     //!< the negation of its one operand
    };

    Kind kind{COMPARE};                //!< what it tests
    Condition condition{};             //!< for the first three kinds
    std::vector<Predicate> operands{}; //!< for the others
};

/**
 * \ingroup overlay-queries
 * One value that sums up the rows of a query. NULLs do not count.
 */
struct Aggregate
{
    /** As in SQL. */
    enum Function
    {
        COUNT, //!< how many values there are
        MIN,   //!< the least
        MAX,   //!< the greatest
        SUM,   //!< their sum; if that of integers overflows, Simulator::Run() throws Error
        AVG,   //!< their mean
    };

    Function function;               //!< what is worked out
    std::optional<size_t> attribute; //!< of which values; none counts the rows
    bool distinct{false};            //!< whether equal values count once
};

/**
 * \ingroup overlay-queries
 * One key by which rows are sorted. NULL is less than any value.
 */
struct SortKey
{
    size_t attribute; //!< an index into Schema::attributes
    bool descending;  //!< whether the greatest comes first
};

/**
 * \ingroup overlay-queries
 * Makes a query return a row for each group of rows, as GROUP BY and DISTINCT do.
 *
 * A group has a cell for each key, and then one for each of Query::aggregates. The members below
 * #keys refer to these cells by their index, where others refer to attributes.
 */
struct Groups
{
    std::vector<size_t> keys;        //!< the attributes in which a group agrees, NULL being a value
    std::vector<size_t> columns;     //!< the cells to return
    std::vector<Predicate> having{}; //!< tests of a group, all of which must be true
    std::vector<SortKey> order{};    //!< how the groups are sorted; those that tie, by their keys
    bool distinct{false};            //!< whether equal rows are returned once
};

/**
 * \ingroup overlay-queries
 * Asks for the rows that meet all of some conditions and predicates.
 */
struct Query
{
    std::vector<size_t> attributes;      //!< the indexes of those to return beside the id
    std::vector<Condition> conditions;   //!< with none, every row is returned
    std::vector<Predicate> predicates{}; //!< further tests, all of which must be true
    std::vector<Aggregate> aggregates{}; //!< with any, the answer is one row with a cell for each
    std::vector<SortKey> order{};        //!< how the rows are sorted
    std::optional<uint64_t> limit{};     //!< the most rows to return
    uint64_t offset{0};                  //!< how many to pass over first
    std::optional<Groups> groups{};      //!< if set, it replaces #attributes and #order
};

/**
 * \ingroup overlay-queries
 * Reads a statement such as "SELECT id FROM nodes WHERE 20 < load < 60 AND os = unix".
 * \param text the statement
 * \param schema the attributes that it may name
 * \return the query, or nothing if the text is blank or a comment
 * \throws Error as "COLUMN: cause", where the first character is column 1
 */
std::optional<Query> ParseQuery(std::string_view text, const Schema& schema);

/**
 * \ingroup overlay-queries
 * Reads statements, each of which ends at a semicolon or before a line that begins with SELECT.
 * \param text the statements
 * \param schema the attributes that they may name
 * \return the queries, in order
 * \throws Error as "LINE:COLUMN: cause"
 */
std::vector<Query> ParseQueries(std::string_view text, const Schema& schema);

} // namespace ns3::overlay

#endif // OVERLAY_QUERY_H
