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
    Schema schema;                  //!< its first attribute is the column that identifies the rows
    std::vector<Row> rows;          //!< the table's rows
    std::vector<std::string> notes; //!< what was read and what was assumed, for the user
};

/**
 * \ingroup overlay-queries
 * Reads a CSV file with a header, whose encoding and separator are detected. A column is integer or
 * real if all its cells are, and else text.
 * \param path the file
 * \param stated attributes whose type is not to be inferred
 * \return the table
 * \throws Error naming the file and line
 */
TableFile ReadTable(const std::string& path, const Schema& stated = {});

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
 * Reads a file with one SELECT a line, as ParseQuery() takes it.
 * \param path the file
 * \param schema the attributes that the queries may name
 * \return the queries, in order
 * \throws Error naming the file, line and column
 */
std::vector<Query> ReadQueries(const std::string& path, const Schema& schema);

} // namespace ns3::overlay

#endif // OVERLAY_TABLE_FILES_H
