// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_COLUMN_SURVEY_H
#define OVERLAY_COLUMN_SURVEY_H

#include "overlay-columns.h"
#include "overlay-date.h"

#include "ns3/overlay-table-files.h"

#include <array>
#include <unordered_set>

namespace ns3::overlay
{

/** What a first pass over records finds in one column, and how its cells are then read. */
class ColumnSurvey
{
  public:
    /** Reads the remaining rows. The hints must outlive the surveys. */
    static std::vector<ColumnSurvey> Of(CsvReader rows, const TableHints& hints);

    /** Whether no cell is empty, and no two are the same. */
    bool IsUnique() const
    {
        return m_unique;
    }

    /** The type that is stated, or that all cells have. A doubt begins with its line. */
    Schema::Attribute Infer(const std::string& name) const;

    /** Fails if the cell of the current row is not of the attribute's type. */
    Cell Read(CsvReader& rows, size_t column, const Schema::Attribute& attribute) const;

  private:
    enum Kind
    {
        NUMBER,
        DATE,
        CLOCK,
        AMOUNT,
        SUFFIXED, //!< a number and a few letters, which may be a unit that is not known
        WORD
    };

    /** Cells of one sort, of which the first is kept for a message. */
    struct Tally
    {
        void Add(const CsvReader& rows, const std::string& cell);

        size_t count{0};
        size_t distinct{0};
        std::string first; //!< as "LINE: 'CELL'"
    };

    void Add(CsvReader& rows, size_t column);
    Kind Classify(CsvReader& rows, size_t column, const std::string& text);
    Kind GetUsualKind() const;
    /** The type of the usual cells, or text if they are words or codes. */
    Schema::Attribute GetUsualType(const std::string& name) const;
    /** Why the cells need not be of that type, and the flag that settles it, or "". */
    std::string FindDoubt(const Schema::Attribute& attribute, bool stated) const;

    const TableHints* m_hints{nullptr};
    std::array<Tally, WORD + 1> m_kinds;
    Tally m_strings; //!< of JSON
    Tally m_unclear; //!< numbers such as 1,234
    Tally m_wide;    //!< integers that a real would round
    std::array<Tally, Moment::EITHER + 1> m_dates;
    DateOrder m_order;
    std::optional<bool> m_dayFirst;
    std::vector<std::string> m_words; //!< the first few that differ
    std::string m_unit;               //!< the first
    bool m_mixed{false};              //!< whether there are other units too
    bool m_whole{true};
    bool m_zeros{false}; //!< whether a number has leading zeros
    bool m_typed{false}; //!< whether JSON has a value that is no string
    bool m_bare{false};  //!< whether the file leaves any cell without quotes
    bool m_filled{false};
    bool m_unique{true};
    std::unordered_set<size_t> m_hashes;
};

/** An attribute's type as --schema names it, and its unit. */
std::string DescribeType(const Schema::Attribute& attribute);

/** Like ReadTableAs, and says how the file was read. */
TableFile InspectTable(const std::string& path, const TableHints& hints, FileReading& reading);

} // namespace ns3::overlay

#endif // OVERLAY_COLUMN_SURVEY_H
