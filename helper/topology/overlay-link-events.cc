// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-link-events.h"

#include "overlay-time-cell.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <set>

namespace ns3::overlay
{

LinkEventFile
ReadLinkEvents(const std::string& path, const Topology& topology, const std::string& encoding)
{
    std::set<std::pair<std::string, std::string>> links;
    for (const Topology::Link& link : topology.links)
    {
        links.insert(std::minmax(topology.names[link.a], topology.names[link.b]));
    }
    const TextFile file(path, encoding);
    CsvReader rows(file, nullptr, true);
    const size_t time = rows.Column({"time_s", "time"});
    const size_t a = rows.Column({"a", "from", "source"});
    const size_t b = rows.Column({"b", "to", "target"});
    const size_t kind = rows.Column({"event"});

    LinkEventFile read{{}, file.Notes()};
    while (rows.Next())
    {
        const std::string word = boost::to_lower_copy(std::string(rows.Cell(kind)));
        const LinkEvent event{ReadTime(rows, time),
                              std::string(rows.Cell(a)),
                              std::string(rows.Cell(b)),
                              word == "restore" || word == "up"};
        if (!event.up && word != "fail" && word != "down")
        {
            rows.Fail("the event ", Excerpt(word), " is neither fail nor restore");
        }
        if (!links.count(std::minmax(event.a, event.b)))
        {
            rows.Fail("no link joins ",
                      Excerpt(event.a),
                      " and ",
                      Excerpt(event.b),
                      "; the first router is named ",
                      Excerpt(topology.names.front()));
        }
        read.events.push_back(event);
    }
    rows.AddNotes(read.notes);
    return read;
}

} // namespace ns3::overlay
