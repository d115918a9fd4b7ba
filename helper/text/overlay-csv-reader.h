// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CSV_READER_H
#define OVERLAY_CSV_READER_H

#include "overlay-row-reader.h"

#include <functional>

namespace ns3::overlay
{

/**
 * Reads a table a row at a time. It finds the separator itself, and tells the data from a header,
 * a row of units below that, and totals at the end. Before the first row, it is at the header.
 */
class CsvReader : public RowReader
{
  public:
    /** Tells the header of one kind of table from the other rows, by its names. */
    using HeaderTest = std::function<bool(const Words& names)>;
    /** A comment that is split at spaces may be prose, so the rows below must bear it out. */
    using CommentTest = std::function<bool(const Words& names, const std::vector<TextRow>& below)>;

    /** Where a table begins. */
    struct Layout
    {
        char separator;
        size_t line; //!< of the header, or else of the first row
        bool headed;
    };

    /**
     * \param file must outlive the reader
     * \param isHeader picks the header from the first rows. Without it, or if it picks none, the
     *                 header is told from titles and from data by its shape.
     * \param headed whether there is a header, if the user has said so
     * \param fits if given, spaces separate the cells of a file that has no other separator
     */
    explicit CsvReader(const TextFile& file,
                       const HeaderTest& isHeader = nullptr,
                       std::optional<bool> headed = std::nullopt,
                       const CommentTest& fits = nullptr);
    /** Reads a table whose layout the caller has found. \param records as for OfRecords */
    CsvReader(const TextFile& file, const Layout& layout, bool records = false);
    template <class... Rest>
    explicit CsvReader(TextFile&&, Rest...) = delete;

    /** Reads records, whose quoted cells keep their spaces, and among which no row is a comment. */
    static CsvReader OfRecords(const TextFile& file, std::optional<bool> headed);

    /** Where one of a file's first rows passes the test, if one does. */
    static std::optional<Layout> FindHeader(const TextFile& file,
                                            const HeaderTest& isHeader,
                                            const CommentTest& fits);

    /** If not, the columns are named column1, column2 and so on. */
    bool IsHeaded() const
    {
        return m_headed;
    }

    /** The columns' names as written. That of an index column from pandas or R is empty. */
    const Words& Header() const
    {
        return m_header;
    }

    /** For each column, what a row of units below the header says, or "". */
    const Words& Units() const
    {
        return m_units;
    }

    /** The layout in words. */
    std::string Describe() const;
    /** Names the rows of units and of totals that have been passed over. */
    void AddNotes(Words& notes) const;
    /** The column with a name, whatever its case and punctuation. Fails unless just one has it. */
    size_t Column(std::string_view name) const;
    /** Moves to the next row, or returns false at the end. Fails on a row of the wrong width. */
    bool Next();
    /** At the end, moves before the next part of its file, if there is one. */
    bool Resume(TextFile& file);

  private:
    void ReadKeys();
    void ReadUnits();
    /** Whether both the label and the numbers of the current row show that it is a total. */
    bool IsAtTotal();

    bool m_headed;
    Words m_header;
    Words m_units;
    std::optional<RowReader> m_body; //!< before the first row; JSON has no totals, and needs none
    bool m_valued{false};            //!< whether a record has had a value that is no word
    std::map<size_t, std::string> m_passed; //!< the lines of units and totals, with their notes
};

} // namespace ns3::overlay

#endif // OVERLAY_CSV_READER_H
