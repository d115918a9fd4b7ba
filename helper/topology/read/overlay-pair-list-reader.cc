// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-round-trips.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

Topology
ReadPairList(const TopologyFile& file, RowReader rows)
{
    RoundTrips trips(file);
    trips.ReadTitle("in us");
    trips.measured = true;
    size_t declared = 0;
    size_t width = 0;
    while (rows.Next())
    {
        const std::string& first = rows.Cell(0);
        if (first == "topology")
        {
            declared = rows.Whole(2);
        }
        else if (first == "node")
        {
            trips.Name(std::to_string(rows.Whole(1)), rows.Line());
        }
        else if (first != "failure_model")
        {
            // p2psim joins the sites as in "1,2 40000".
            std::vector<std::string> ends;
            boost::split(ends, first, [](char c) { return c == ','; });
            width =
                width > 0 ? width : std::max<size_t>(rows.Row().Width(), ends.size() > 1 ? 2 : 3);
            rows.RequireWidth(width);
            if (width > 2)
            {
                ends = {std::to_string(rows.Whole(0)), std::to_string(rows.Whole(1))};
            }
            if (ends.size() != 2 || !LooksNumeric(ends[0]) || !LooksNumeric(ends[1]))
            {
                rows.Fail(Excerpt(first), " is not a pair of sites such as 1,2");
            }
            trips.AddSample(ends[0], ends[1], rows.Plain(width > 2 ? 2 : 1), rows.Line());
        }
    }
    trips.SortSites();
    const size_t count = trips.names.size();
    // However a list is sorted, the pair of its last two sites comes at the end.
    const auto lists = [&trips](size_t from, size_t to) {
        return AnyOf(trips.samples, [&](auto& each) {
            return std::get<0>(each) == from && std::get<1>(each) == to;
        });
    };
    if (count < std::max<size_t>(declared, 2) || trips.samples.size() * 4 < count * (count - 1) ||
        lists(count - 2, count - 1) + lists(count - 1, count - 2) <
            (lists(0, 1) && lists(1, 0) ? 2 : 1))
    {
        file.Fail(file.LastLine(),
                  Concat("the list ends after ", Counted(trips.samples.size(), "pair"), " of "),
                  Counted(std::max(count, declared), "site"),
                  "; is the file truncated? If not, ",
                  ADD_HEADER);
    }
    trips.notes.assign(width > 3, "ignored the fourth column");
    return trips.Finish("a list");
}

} // namespace ns3::overlay
