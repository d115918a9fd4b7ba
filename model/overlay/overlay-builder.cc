// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-builder.h"

#include "ns3/overlay-error.h"
#include "ns3/overlay-key-space.h"

#include <cmath>

namespace ns3::overlay
{

std::vector<Record>
Builder::Divide(const RecordSet& records, uint32_t peers, UniformRandomVariable&)
{
    std::vector<Record> borders{FIRST_RECORD};
    AppendBorders(records, EVERYTHING, peers, borders);
    return borders;
}

Builder::RouterSize
Builder::EstimateRouter(double peers) const
{
    const double links = 2 * std::log2(peers);
    return {links, links * sizeof(Link)};
}

void
Builder::AppendBorders(const RecordSet& records,
                       const Interval& interval,
                       uint32_t parts,
                       std::vector<Record>& borders) const
{
    Require(Width(interval) >= parts,
            "the range ",
            interval,
            " is too narrow for ",
            parts,
            " peers");
    const uint64_t first = records.Rank(interval.begin);
    const uint64_t count = records.Rank(interval.end) - first;
    for (uint32_t part = 1; part < parts; ++part)
    {
        const uint64_t rank = first + static_cast<uint64_t>(Point{count} * part / parts);
        borders.push_back(count >= parts
                              ? CutBetween(records.At(rank - 1), records.At(rank))
                              : EvenCut(Populated(interval, m_maxKey, parts), part, parts));
    }
    borders.push_back(interval.end);
}

} // namespace ns3::overlay
