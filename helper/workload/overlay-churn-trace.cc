// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-trace.h"

#include "overlay-time-cell.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <map>
#include <unordered_map>

namespace ns3::overlay
{

ChurnTrace
ReadChurnTrace(const std::string& path)
{
    static const std::map<std::string, ChurnTrace::Kind> kinds{{"crash", ChurnTrace::CRASH},
                                                               {"fail", ChurnTrace::CRASH},
                                                               {"down", ChurnTrace::CRASH},
                                                               {"leave", ChurnTrace::LEAVE},
                                                               {"join", ChurnTrace::JOIN},
                                                               {"recover", ChurnTrace::JOIN},
                                                               {"up", ChurnTrace::JOIN}};
    const TextFile file(path);
    CsvReader rows(file);
    const size_t time = rows.Column({"time_s", "time"});
    const size_t peer = rows.Column({"peer", "node"});
    const size_t event = rows.Column({"event"});

    ChurnTrace trace;
    std::unordered_map<std::string, uint32_t> peers;
    while (rows.Next())
    {
        const auto kind = kinds.find(boost::to_lower_copy(rows.Cell(event)));
        if (kind == kinds.end())
        {
            rows.Fail("the event ", Excerpt(rows.Cell(event)), " is none of crash, leave and join");
        }
        if (rows.Cell(peer).empty())
        {
            rows.Fail("the peer is missing");
        }
        trace.events.push_back({ReadTime(rows, time),
                                peers.emplace(rows.Cell(peer), peers.size()).first->second,
                                kind->second});
    }
    if (trace.events.empty())
    {
        rows.Fail("there are no events");
    }
    std::stable_sort(trace.events.begin(), trace.events.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });

    trace.upAtStart.resize(peers.size());
    for (auto it = trace.events.rbegin(); it != trace.events.rend(); ++it)
    {
        trace.upAtStart[it->peer] = it->kind != ChurnTrace::JOIN;
    }
    std::vector<bool> up = trace.upAtStart;
    std::vector<ChurnTrace::Event> changes;
    for (const ChurnTrace::Event& each : trace.events)
    {
        if (up[each.peer] != (each.kind == ChurnTrace::JOIN))
        {
            up[each.peer].flip();
            changes.push_back(each);
        }
    }
    trace.notes = file.Notes();
    trace.notes.push_back(Concat("read ",
                                 changes.size(),
                                 " events of ",
                                 peers.size(),
                                 " peers over ",
                                 changes.back().time.GetSeconds(),
                                 " s"));
    if (changes.size() < trace.events.size())
    {
        trace.notes.push_back(Concat("ignored ",
                                     trace.events.size() - changes.size(),
                                     " events that repeat a peer's state"));
    }
    trace.events = std::move(changes);
    return trace;
}

} // namespace ns3::overlay
