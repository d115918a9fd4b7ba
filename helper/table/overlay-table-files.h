// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TABLE_FILES_H
#define OVERLAY_TABLE_FILES_H

#include "ns3/overlay-query.h"

namespace ns3::overlay
{

/**
 * \ingroup overlay-queries
 * A table as it was read from a file.
 */
struct TableFile
{
    Schema schema;                  //!< its columns
    std::vector<Row> rows;          //!< the table's rows
    std::vector<std::string> notes; //!< what was read and what was assumed, for the user
};

/**
 * \ingroup overlay-queries
 * What a user has said of a table's file. All else is detected.
 */
struct TableHints
{
    Schema stated{};              //!< attributes whose type is not to be inferred
    std::string id{};             //!< the column that identifies the rows, or "none" to number them
    std::optional<bool> header{}; //!< whether the first row names the columns
    std::string encoding{};       //!< if the file is not UTF-8, by iconv's name, such as "gbk"
    std::string dateOrder{};      //!< "dmy" or "mdy", for dates that do not show their order
    std::string decimalMark{};    //!< "point" or "comma", for numbers such as 1,234
    std::vector<std::string> missing{}; //!< words for NULL among numbers or dates, beside "NA"
};

/**
 * \ingroup overlay-queries
 * Reads a CSV file or JSON lines, whose separator and header are detected. A column holds numbers,
 * dates or values with units if all its cells do, and else text; see Schema::Attribute::doubt for
 * one that could be read in two ways. The first column that is unique identifies the rows.
 * \param path the file
 * \param stated attributes whose type is not to be inferred
 * \return the table
 * \throws Error naming the file and line
 */
TableFile ReadTable(const std::string& path, const Schema& stated = {});

/**
 * \ingroup overlay-queries
 * Like ReadTable(), with more of what would be detected given.
 * \param path the file
 * \param hints what is given
 * \return the table
 * \throws Error naming the file and line
 */
TableFile ReadTableAs(const std::string& path, const TableHints& hints);

/**
 * \ingroup overlay-queries
 * Reads a list of attributes such as "zip:text,cpu:real,cores:integer".
 * \param text the list
 * \return the attributes, for ReadTable()
 * \throws Error saying what is wrong
 */
Schema ParseSchema(const std::string& text);

/**
 * \ingroup overlay-queries
 * Reads a file of SELECT statements, as ParseQueries() takes them.
 * \param path the file
 * \param schema the attributes that the queries may name
 * \return the queries, in order
 * \throws Error naming the file, line and column
 */
std::vector<Query> ReadQueries(const std::string& path, const Schema& schema);

/**
 * \ingroup overlay-queries
 * Like ReadQueries(), for a file that may not be UTF-8.
 * \param path the file
 * \param schema the attributes that the queries may name
 * \param encoding as in TableHints; a file that is valid UTF-8 is read as that
 * \return the queries, in order
 * \throws Error naming the file, line and column
 */
std::vector<Query> ReadQueriesAs(const std::string& path,
                                 const Schema& schema,
                                 const std::string& encoding);

} // namespace ns3::overlay

#endif // OVERLAY_TABLE_FILES_H
