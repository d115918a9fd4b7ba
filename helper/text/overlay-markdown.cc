// SPDX-License-Identifier: GPL-2.0-only

// The part of TextFile that finds a table in Markdown.

#include "overlay-text-file.h"

#include <boost/algorithm/string/erase.hpp>

namespace ns3::overlay
{

namespace
{

/** Whether a line is the one under a table's header, such as "|---|---:|". */
bool
IsRule(std::string_view line)
{
    return line.find_first_not_of("|+-: \t") == std::string_view::npos &&
           line.find("--") != std::string_view::npos &&
           line.find_first_of("|+") != std::string_view::npos;
}

std::string
CellsOf(std::string_view line, bool framed)
{
    line = Trim(line);
    line.remove_prefix(framed && line.front() == '|');
    line.remove_suffix(framed && !line.empty() && line.back() == '|');
    return boost::erase_all_copy(boost::erase_all_copy(std::string(line), "**"), "`");
}

} // namespace

void
TextFile::UnwrapMarkdown()
{
    std::string table;
    bool inside = false;
    bool framed = false;
    std::string_view previous;
    size_t number = 0;
    for (std::string_view rest = m_text.find("--") == std::string::npos ? "" : Text();
         !rest.empty();
         ++number)
    {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
        if (previous.find('|') != std::string_view::npos && IsRule(line))
        {
            if (!table.empty())
            {
                Fail(number, "a second table begins here; give a file with only one");
            }
            inside = true;
            framed = Trim(previous).front() == '|';
            table = std::string(number - 1, '\n') + CellsOf(previous, framed) + "\n\n";
        }
        else if (inside)
        {
            inside = line.find('|') != std::string_view::npos;
            table += inside ? CellsOf(line, framed) + '\n' : "";
        }
        previous = line;
    }
    if (!table.empty())
    {
        m_text = std::move(table);
    }
}

} // namespace ns3::overlay
