// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ROW_READER_H
#define OVERLAY_ROW_READER_H

#include "overlay-text-file.h"

#include <cstdint>
#include <map>
#include <optional>

namespace ns3::overlay
{

constexpr size_t MAX_COLUMNS = 100000;

/** A row of a table. Its cells are without their quotes, and trimmed unless they are records. */
struct TextRow
{
    /** How a cell is written. */
    enum Form : uint8_t
    {
        BARE,
        QUOTED,
        // The others are JSON's.
        STRING, //!< or a nested value
        NUMBER,
        BOOLEAN
    };

    std::vector<std::string> cells;
    std::vector<Form> forms{};
    size_t line{0};             //!< on which it starts
    const char* fault{nullptr}; //!< why it is malformed, if it is

    /** The number of cells without the empty ones at the end. */
    size_t Width() const;
    bool IsComment() const;
};

/** Splits a file into rows at a known separator, with the quotes of RFC 4180. */
class RowReader
{
  public:
    /** As a separator: any run of spaces and tabs. */
    static constexpr char SPACE = ' ';
    /** As a separator: none, which leaves each row one cell. */
    static constexpr char WHOLE = '\n';
    /** As a separator: each row is an object of JSON, alone or in an array. */
    static constexpr char JSON = '{';

    /** Starts at a given line. The file must outlive the reader. */
    explicit RowReader(const TextFile& file, char separator = SPACE, size_t firstLine = 1);
    explicit RowReader(TextFile&&, char = SPACE, size_t = 1) = delete;

    /** The separators that a file may have: the one of its "sep=" line, or else all. */
    static std::string Separators(const TextFile& file);
    /** The first rows of a file, comments and malformed ones included, for telling its layout. */
    static std::vector<TextRow> Sample(const TextFile& file, char separator);

    /** Moves to the next row that is neither empty nor a comment, or returns false at the end. */
    bool Next();

    const TextRow& Row() const
    {
        return m_row;
    }

    size_t Line() const
    {
        return m_row.line;
    }

    /** Fails if the row is too short to have the column. */
    const std::string& Cell(size_t column) const;
    /** Fails unless the row has this many cells, apart from empty ones after them. */
    void RequireWidth(size_t width) const;
    /**
     * A cell's text with its number in plain spelling: "1.5 ms" for "1,5 ms".
     * \return nothing for a number such as "1,234", unless the file or the user shows what it means
     */
    std::optional<std::string> Settle(std::string_view text, size_t column);
    /** Likewise for a cell of the current row. Fails if it is not settled. */
    std::string Plain(size_t column);
    /** Fails unless the cell is a number. */
    double Number(size_t column);
    /** Fails unless the cell is a whole number that is not negative. */
    uint64_t Whole(size_t column);

    /** Throws the Error "PATH:LINE: cause" for the current row. */
    template <class... Parts>
    [[noreturn]] void Fail(const Parts&... cause) const
    {
        m_file.Fail(m_row.line, cause...);
    }

  protected:
    /** Moves to the next row that is not empty. */
    bool Advance();
    /**
     * Reads all objects of JSON.
     * \return their names, which are the columns from now on
     */
    std::vector<std::string> FindKeys();

    const TextFile& m_file;
    char m_separator;
    std::string_view m_rest; //!< the text after the current row
    TextRow m_row;
    bool m_records{false}; //!< quoted cells keep their spaces, and no row is a comment

  private:
    /** Bits for the decimal marks that each column, and last the whole file, clearly has. */
    using Marks = std::vector<uint8_t>;

    void SplitRow();
    void SplitObject();
    void ReadQuoted(std::string& cell);
    const Marks& FindMarks();

    size_t m_firstLine;
    size_t m_nextLine{1};
    Marks m_marks;
    std::map<std::string, size_t> m_keys; //!< of JSON, with their columns
    bool m_inArray{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_ROW_READER_H
