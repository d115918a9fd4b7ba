// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-traced-operation.h"

#include "ns3/overlay-error.h"

#include <array>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <charconv>

namespace ns3::overlay
{

std::ostream&
operator<<(std::ostream& os, StepKind kind)
{
    static constexpr std::array NAMES{"message",
                                      "handshake",
                                      "queue",
                                      "processing",
                                      "timeout",
                                      "repair"};
    return os << NAMES.at(static_cast<size_t>(kind));
}

TraceSelection
TraceSelection::Parse(const std::string& text)
{
    // Each of them stays in memory with all its steps.
    constexpr uint64_t MOST_SLOWEST = 10000;
    std::map<std::string, Operation> kinds;
    std::string names;
    for (uint8_t i = 0; i <= static_cast<uint8_t>(Operation::UPDATE); ++i)
    {
        kinds[Concat(Operation{i})] = Operation{i};
        names += Concat(i == 0 ? "" : ", ", Operation{i});
    }
    std::vector<std::string> items;
    if (!text.empty())
    {
        boost::split(items, text, [](char c) { return c == ','; });
    }
    TraceSelection selection;
    for (std::string& item : items)
    {
        boost::trim(item);
        const size_t colon = std::min(item.find(':'), item.size());
        const std::string name = item.substr(0, colon);
        const std::string_view prefix = "slowest-";
        const bool ofKind = name.rfind(prefix, 0) == 0;
        const auto kind = kinds.find(name.substr(ofKind ? prefix.size() : 0));
        Require(colon < item.size() && (kind != kinds.end() || name == "slowest"),
                '"',
                item,
                "\" is not KIND:ID, slowest:N or slowest-KIND:N, with a KIND of ",
                names);
        uint64_t number = 0;
        const char* const end = item.data() + item.size();
        const bool whole = std::from_chars(item.data() + colon + 1, end, number).ptr == end;
        Require(whole && number > 0, '"', item, "\" must end in a whole number from 1");
        if (kind != kinds.end() && !ofKind)
        {
            selection.named.emplace(kind->second, number);
            continue;
        }
        Require(number <= MOST_SLOWEST, '"', item, "\" asks for more than ", MOST_SLOWEST);
        uint64_t& count = selection.slowest[ofKind ? std::optional(kind->second) : std::nullopt];
        count = std::max(count, number);
    }
    return selection;
}

} // namespace ns3::overlay
