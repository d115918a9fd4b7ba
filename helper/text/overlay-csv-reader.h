// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CSV_READER_H
#define OVERLAY_CSV_READER_H

#include "overlay-row-reader.h"

#include <functional>

namespace ns3::overlay
{

/** Reads a table with a header, a row at a time. It finds the separator and the header itself. */
class CsvReader : private RowReader
{
  public:
    using Names = std::vector<std::string_view>;
    using HeaderTest = std::function<bool(const std::vector<std::string>& cells)>;

    /**
     * \param file must outlive the reader
     * \param isHeader picks the header from the first rows. Without it, or if it picks none, the
     *                 header is told from titles by its shape.
     */
    explicit CsvReader(const TextFile& file, const HeaderTest& isHeader = nullptr);
    explicit CsvReader(TextFile&&, const HeaderTest& = nullptr) = delete;

    /** Whether one of a file's first rows passes the test. */
    static bool HasHeader(const TextFile& file, const HeaderTest& isHeader);

    /** The columns' names as written. That of an index column from pandas or R is empty. */
    const std::vector<std::string>& Header() const
    {
        return m_header.cells;
    }

    /** The column with the first of these names that occurs, ignoring case and punctuation. */
    std::optional<size_t> Find(const Names& names) const;
    /** Like Find, but fails with a list of the columns that there are. */
    size_t Column(const Names& names) const;

    /** Moves to the next row, or returns false at the end. Fails on a row of the wrong width. */
    bool Next();

    using RowReader::Cell;
    using RowReader::Fail;
    using RowReader::Line; // the header's, before the first row
    using RowReader::Number;
    using RowReader::Plain;
    using RowReader::Whole;

  private:
    /** \param layout the separator and the header's line */
    CsvReader(const TextFile& file, std::pair<char, size_t> layout);

    const TextFile& m_source;
    TextRow m_header;
};

} // namespace ns3::overlay

#endif // OVERLAY_CSV_READER_H
