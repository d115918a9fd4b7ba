// SPDX-License-Identifier: GPL-2.0-only

#ifndef READER_TEST_H
#define READER_TEST_H

#include "scratch-file.h"

#include "ns3/overlay-topology.h"

#include <algorithm>

namespace ns3::overlay
{

using Strings = std::vector<std::string>;

/** The path of a file in test/cases. */
inline std::string
Case(const std::string& name)
{
    return NS3_OVERLAY_SOURCE_DIR "/test/cases/" + name;
}

/** Each link as its ends, ms, Mbit/s and loss. */
inline Strings
Links(const Topology& topology)
{
    Strings links;
    for (const auto& [a, b, delay, rate, loss] : topology.links)
    {
        links.push_back(Concat(topology.names[a],
                               '-',
                               topology.names[b],
                               ' ',
                               delay * 1e3,
                               ' ',
                               rate / 1e6,
                               ' ',
                               loss));
    }
    return links;
}

/** A matrix's delays in ms. */
inline std::string
Delays(const Topology& topology)
{
    std::string text;
    for (const double delay : topology.delays)
    {
        text += Concat(text.empty() ? "" : " ", delay * 1e3);
    }
    return text;
}

template <class Read>
bool
HasNote(const Read& read, const std::string& part)
{
    return std::any_of(read.notes.begin(), read.notes.end(), [&](const std::string& note) {
        return note.find(part) != std::string::npos;
    });
}

} // namespace ns3::overlay

#endif // READER_TEST_H
