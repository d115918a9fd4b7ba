// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ROW_READER_H
#define OVERLAY_ROW_READER_H

#include "overlay-spelling.h"
#include "overlay-text-file.h"

#include <cstdint>
#include <map>
#include <memory>
#include <optional>

namespace ns3::overlay
{

/** A row of a table. Its cells are without their quotes, and trimmed unless they are records. */
struct TextRow
{
    /** How a cell is written. The first four are in the order of Json::Kind. */
    enum Form : uint8_t
    {
        BARE,
        BOOLEAN,
        NUMBER,
        STRING, //!< or a nested value
        QUOTED
    };

    Words cells;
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
    static constexpr char SPACE = ' ';  //!< as a separator: any run of spaces and tabs
    static constexpr char WHOLE = '\n'; //!< none, which leaves each row one cell
    static constexpr char JSON = '{';   //!< each row is an object, alone or in an array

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

    const TextFile& m_file;
    char m_separator;
    size_t m_firstLine;
    std::string_view m_rest; //!< the text after the current row
    TextRow m_row;
    bool m_records{false}; //!< quoted cells keep their spaces, and no row is a comment
    std::map<std::string, size_t> m_keys; //!< of JSON's objects so far, with their columns

  private:
    void SplitRow();
    void SplitObject();
    std::string ReadQuoted();
    void FindMarks();

    size_t m_nextLine{1};
    bool m_inArray{false};
    /** Bits for the decimal marks that the file, and then each column, clearly has. */
    std::shared_ptr<std::vector<int>> m_marks{std::make_shared<std::vector<int>>()};
};

} // namespace ns3::overlay

#endif // OVERLAY_ROW_READER_H
