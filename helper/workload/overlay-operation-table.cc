// SPDX-License-Identifier: GPL-2.0-only

// Reads a table with an operation in each row: a plain list, or the trace of a cache.

#include "overlay-churn-table.h"
#include "overlay-json.h"
#include "overlay-quantity.h"
#include "overlay-trace-log.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

/** Each role, and the folded names that give it to a column. */
const std::vector<std::pair<std::string, Words>> OPERATION_ROLES{
    {"op", WordsOf("op operation opname optype operationtype command cmd method action verb")},
    {"key", WordsOf("key keyname keyid anonymizedkey cachekey objectid objid startkey")},
    {"time", WordsOf("time timestamp optime ts t datetime seconds")},
    {"date", WordsOf("date day")},
    {"size", WordsOf("size valuesize valuelength objectsize objsize bytes sizebytes valuebytes")},
    {"count", WordsOf("opcount repeats repetitions")},
    {"length", WordsOf("scanlength scanlen records")}};

/** Names that leave a role in doubt, and so need the flag. */
const Words DOUBTFUL_NAMES = WordsOf("count length len n limit");

constexpr uint64_t MAX_REPEATS = 1000000;

bool
IsOperationWord(const std::string& cell)
{
    return TraceLog::Interpret(cell).has_value();
}

/** The role that a column's name gives it, with or without a unit at its end, or "". */
std::string
FindOperationRole(const std::string& name)
{
    const std::string bare = boost::trim_right_copy_if(name, boost::is_any_of(")] "));
    const size_t mark = bare.find_last_of(" _-([");
    const std::string unit = bare.substr(mark + 1);
    const bool known = ParseSeconds("1", unit) || ParseBytes("1", unit) || FoldName(unit) == "utc";
    const std::string stem = known ? bare.substr(0, mark) : bare;
    const Words words = WordsOf(name);
    // As in "timeMs".
    const bool joined = words.size() == 2 && ParseSeconds("1", words[1]);
    const auto role = FindIf(OPERATION_ROLES, [&](const auto& each) {
        return Has(each.second, FoldName(stem)) || (joined && Has(each.second, words[0]));
    });
    return role == OPERATION_ROLES.end() ? "" : role->first;
}

/** The column in which most rows name an operation, and how many do. */
std::pair<size_t, size_t>
FindOperationColumn(const std::vector<TextRow>& rows)
{
    std::map<size_t, size_t> counts;
    std::pair<size_t, size_t> best;
    for (const TextRow& row : rows)
    {
        for (size_t i = 0; !row.IsComment() && row.Width() > 1 && i < row.Width(); ++i)
        {
            if (IsOperationWord(row.cells[i]) && ++counts[i] > best.second)
            {
                best = {i, counts[i]};
            }
        }
    }
    return best;
}

/** Opens a table by where its operations begin, as a list of words has no other shape to go by. */
CsvReader
OpenOperationTable(const TextFile& file, const ColumnFlag& flag, std::optional<bool> headed)
{
    const auto isHeader = [](const Words& names) {
        return names.size() > 1 && !AnyOf(names, IsOperationWord) &&
               AnyOf(names, [](const auto& name) { return !FindOperationRole(name).empty(); });
    };
    CsvReader::Layout layout{RowReader::SPACE, 0, false};
    std::vector<TextRow> rows;
    std::pair<size_t, size_t> best;
    for (const char separator : RowReader::Separators(file))
    {
        std::vector<TextRow> sample = RowReader::Sample(file, separator);
        if (const auto found = FindOperationColumn(sample); found.second > best.second)
        {
            layout.separator = separator;
            rows = std::move(sample);
            best = found;
        }
    }
    const auto first = FindIf(rows, [column = best.first](const TextRow& row) {
        return !row.IsComment() && row.Width() > std::max<size_t>(column, 1) &&
               IsOperationWord(row.cells[column]);
    });
    const auto names = std::find_if(rows.begin(), first, [&](const TextRow& row) {
        return row.Width() >= first->Width() && isHeader(row.cells);
    });
    const bool named =
        AnyOf(flag.items, [](const auto& item) { return !boost::is_digit()(item.second[0]); });
    if (first == rows.end() || JsonReader::Begins(file) || named || headed.value_or(false))
    {
        return flag.Open(file, isHeader, headed, [](auto&, auto&) { return true; });
    }
    if (names != first)
    {
        return {file, {layout.separator, names->line, !headed}};
    }
    // Such a row must not be dropped as a title.
    const auto above = std::find_if(rows.begin(), first, [&](const TextRow& row) {
        return !row.IsComment() && row.Width() == first->Width() &&
               (layout.separator != RowReader::SPACE || row.line + 1 == first->line);
    });
    if (above != first && !headed)
    {
        file.Fail(above->line,
                  Excerpt(above->cells[best.first]),
                  " is no known operation; if this line names the columns, give --header=true");
    }
    return {file, {layout.separator, above->line, false}};
}

/** Finds what each column of a table of operations holds. */
class OperationColumns : public Columns
{
  public:
    OperationColumns(const TextFile& file, CsvReader rows, const ColumnFlag& flag)
        : Columns(file, rows, flag)
    {
        file.Limit(rows.Line(), size(), MAX_TABLE_COLUMNS, "columns");
        const bool headed = rows.IsHeaded();
        constexpr size_t SAMPLED = 100;
        while (m_sample.size() < SAMPLED && rows.RowReader::Next())
        {
            m_sample.push_back(rows.Row());
        }
        for (size_t i = 0; headed && i < size(); ++i)
        {
            Give(i, FindOperationRole(at(i).name));
        }
        if (const auto [column, count] = FindOperationColumn(m_sample);
            count > 0 && column < size())
        {
            Give(column, "op");
        }
        const std::optional<size_t> op = With({"op"});
        if (!op)
        {
            Refuse("no column has operations such as get, set or delete", {"op", "key"});
        }
        if (flag.items.empty() && !headed)
        {
            Recognize(*op);
        }
        if (const auto date = With({"date"}); date && !With({"time"}))
        {
            at(*date).role = "time";
        }
        const auto isFree = [](const FileColumn& column) { return column.role.empty(); };
        if (std::count_if(begin(), end(), isFree) == 1)
        {
            Give(FindIf(*this, isFree) - begin(), "key");
        }
        if (!With({"key"}))
        {
            Refuse("it is not clear which column has the keys", {"key"});
        }
        for (const FileColumn& column : *this)
        {
            if (isFree(column) && Has(DOUBTFUL_NAMES, FoldName(column.name)))
            {
                Refuse(Excerpt(column.name) + " could have the role count, length, size or ignore",
                       {"ROLE"});
            }
        }
    }

    std::string format; //!< if it is a known one
    bool ragged{false}; //!< each row has an operation and a key, and a scan has its length too

  private:
    void Give(size_t column, const std::string& role)
    {
        if (role.empty() || !at(column).role.empty())
        {
            return;
        }
        if (const auto other = With({role}); !other)
        {
            at(column).role = role;
        }
        else if (!at(*other).stated && FindOperationRole(at(column).name) == role)
        {
            const std::string both = Excerpt(at(*other).name) + " and " + Excerpt(at(column).name);
            at(*other).role.clear();
            Refuse(both + " could both be the " + role, {role});
        }
    }

    /** Whether all sampled cells of a column pass a test. */
    bool AllOf(size_t column, bool (*test)(std::string_view)) const
    {
        return !AnyOf(m_sample, [&](const TextRow& row) {
            return column >= row.cells.size() || !test(row.cells[column]);
        });
    }

    /** Tells the layouts that come without a header. */
    void Recognize(size_t op)
    {
        const auto areNumbers = [this](const std::vector<size_t>& columns) {
            return !AnyOf(columns, [this](size_t column) { return !AllOf(column, LooksNumeric); });
        };
        size_t width = 0; // without empty columns at the end
        for (const TextRow& row : m_sample)
        {
            width = std::max(width, std::min(row.Width(), size()));
        }
        Words roles;
        ragged = op == 0 &&
                 !AnyOf(m_sample,
                        [](const TextRow& row) {
                            const auto entry = TraceLog::Interpret(row.cells[0]);
                            return entry && entry->operation != Operation::RANGE && row.Width() > 2;
                        }) &&
                 width <= 3;
        if (ragged)
        {
            roles = {"op", "key", "length"};
        }
        else if (width == 7 && op == 5 && areNumbers({2, 3, 6}))
        {
            format = "Twitter's cache trace";
            roles = {"time", "key", "", "size"};
        }
        else if ((width == 5 || width == 6) && op == 1 && areNumbers({2, 3, 4}))
        {
            format = "CacheLib's trace";
            roles = {"key", "op", "size", "count"};
        }
        else if (width == 3 && op > 0 && AllOf(0, LooksLikeValue) && !AllOf(3 - op, LooksLikeValue))
        {
            roles = {"time"};
        }
        for (size_t i = width; i < size(); ++i)
        {
            at(i).role = ColumnFlag::IGNORE;
        }
        for (size_t i = 0; i < std::min(roles.size(), width); ++i)
        {
            at(i).role = roles[i].empty() ? at(i).role : roles[i];
        }
    }

    std::vector<TextRow> m_sample;
};

/** Turns the rows of a table into entries of a log. */
class OperationRowReader
{
  public:
    OperationRowReader(ChurnTable& table, bool ragged)
        : m_rows(table.rows),
          m_columns(table.columns),
          m_ragged(ragged)
    {
        if (m_size)
        {
            const auto isUnit = [](const std::string& word) {
                return ParseBytes("1", word).has_value();
            };
            std::string& unit = table.columns[*m_size].unit;
            unit = m_columns.UnitOf(*m_size, isUnit);
            unit = unit.empty() ? "B" : unit;
        }
    }

    bool Next()
    {
        return m_ragged ? m_rows.RowReader::Next() : m_rows.Next();
    }

    TraceLog::Entry Read()
    {
        std::optional<TraceLog::Entry> entry = TraceLog::Interpret(m_rows.Cell(m_op));
        if (!entry)
        {
            m_rows.Fail("the operation " + Excerpt(m_rows.Cell(m_op)) + " is not known",
                        "; write get, scan, insert, update, set or delete, or check ",
                        m_columns.ToFlag());
        }
        const bool scan = entry->operation == Operation::RANGE;
        entry->key = m_rows.Cell(m_key);
        if (entry->key.empty())
        {
            m_rows.Fail("the key is missing");
        }
        if (scan && (!m_length || *m_length >= m_rows.Row().Width()))
        {
            m_rows.Fail("a scan needs its number of records",
                        m_length ? "" : "; give " + m_columns.ToFlag({"length"}));
        }
        if (m_ragged)
        {
            m_rows.RequireWidth(scan ? 3 : 2);
        }
        entry->amount = scan ? ReadWhole(*m_length, 1, MAX_SCAN_LENGTH) : ReadSize();
        entry->repeats = m_count ? ReadWhole(*m_count, 0, MAX_REPEATS) : 1;
        return *entry;
    }

    size_t oversized{0}; //!< values that were cut to the limit

  private:
    uint64_t ReadWhole(size_t column, uint64_t least, uint64_t most)
    {
        const uint64_t number = m_rows.Whole(column);
        if (number < least || number > most)
        {
            m_rows.Fail("the " + m_columns[column].role, " must be from ", least, " to ", most);
        }
        return number;
    }

    uint32_t ReadSize()
    {
        if (!m_size || LooksMissing(m_rows.Cell(*m_size)))
        {
            return 0;
        }
        const auto bytes = ParseBytes(m_rows.Plain(*m_size), m_columns[*m_size].unit);
        if (!bytes || *bytes < 0)
        {
            m_rows.Fail(Excerpt(m_rows.Cell(*m_size)), " is not a size such as 100 or 2 kB");
        }
        oversized += *bytes > MAX_VALUE_BYTES;
        return std::lround(std::min<double>(*bytes, MAX_VALUE_BYTES));
    }

    CsvReader& m_rows;
    const Columns& m_columns;
    bool m_ragged;
    size_t m_op{m_columns.With({"op"}).value_or(0)};
    size_t m_key{m_columns.With({"key"}).value_or(0)};
    std::optional<size_t> m_size{m_columns.With({"size"})};
    std::optional<size_t> m_count{m_columns.With({"count"})};
    std::optional<size_t> m_length{m_ragged ? std::optional<size_t>(2)
                                            : m_columns.With({"length"})};
};

} // namespace

void
ReadOperationTable(TextFile& file, const ChurnHints& hints, TraceLog& log)
{
    Words roles;
    for (const auto& [role, names] : OPERATION_ROLES)
    {
        roles.push_back(role);
    }
    const ColumnFlag flag("--workloadColumns", roles, hints.columns);
    file.UnwrapMarkdown();
    file.SetDecimalMark(hints.decimalMark);
    const CsvReader top = OpenOperationTable(file, flag, hints.header);
    const OperationColumns columns(file, top, flag);
    // Times are written as in a table of churn, so its clock reads them.
    ChurnTable table{top, static_cast<const Columns&>(columns)};
    Words& notes = log.trace.notes;
    columns.AddNotes(notes, true);
    std::optional<ChurnClock> clock;
    if (table.time)
    {
        clock.emplace(table, hints, notes, false);
    }
    OperationRowReader reader(table, columns.ragged);
    do
    {
        while (reader.Next())
        {
            TraceLog::Entry entry = reader.Read();
            entry.seconds = clock ? clock->ReadTime() : 0;
            log.Add(entry, table.rows.Line());
        }
    } while (table.rows.Resume(file));
    table.rows.AddNotes(notes);
    notes.insert(
        notes.end(),
        reader.oversized > 0,
        Concat("warning: cut ", Counted(reader.oversized, "value"), " to the limit of 1 MiB"));
    log.trace.sized = columns.With({"size"}).has_value();
    log.trace.reading = {columns.format + (columns.format.empty() ? "" : ", ") + top.Describe(),
                         static_cast<const std::vector<FileColumn>&>(table.columns)};
}

} // namespace ns3::overlay
