// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TABLE_FILES_H
#define OVERLAY_TABLE_FILES_H

#include "ns3/overlay-query.h"

namespace ns3::overlay
{

/** A table as it was read from a file. */
struct TableFile
{
    Schema schema; //!< its first attribute is the column that identifies the rows
    std::vector<Row> rows;
    std::vector<std::string> notes; //!< what was read and what was assumed
};

/**
 * Reads a CSV file with a header, however it was saved. A column is integer or real if all its
 * cells are, and else text.
 *
 * \param stated attributes whose type is not to be inferred
 * \throws Error naming the file and line
 */
TableFile ReadTable(const std::string& path, const Schema& stated = {});

/** Reads "zip:text,cpu:real". The third type is integer. \throws Error saying what is wrong */
Schema ParseSchema(const std::string& text);

/** Reads a file with one SELECT a line. \throws Error naming the file, line and column */
std::vector<Query> ReadQueries(const std::string& path, const Schema& schema);

} // namespace ns3::overlay

#endif // OVERLAY_TABLE_FILES_H
