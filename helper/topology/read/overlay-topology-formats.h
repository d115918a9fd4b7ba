// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TOPOLOGY_FORMATS_H
#define OVERLAY_TOPOLOGY_FORMATS_H

#include "overlay-text-file.h"

#include "ns3/overlay-topology.h"

namespace ns3::overlay
{

/** Where the rows of a table without a header are. */
struct TableLayout
{
    char separator;
    size_t firstLine; //!< of the data, below any titles
    size_t width;     //!< of most rows
};

// A reader for each format of doc/topology-files.rst. ReadTopology chooses among them.

Topology ReadGraphMl(const TextFile& file);
Topology ReadGml(const TextFile& file);
Topology ReadRocketfuelMap(const TextFile& file, size_t firstLine);
Topology ReadRocketfuelLatencies(const TextFile& file, const TableLayout& layout);
Topology ReadBrite(const TextFile& file, size_t firstLine);
Topology ReadInet(const TextFile& file, const TableLayout& layout);
Topology ReadOrbis(const TextFile& file, const TableLayout& layout);
Topology ReadMatrix(const TextFile& file, const TableLayout& layout, const std::string& unit);
/** Reads the lists of p2psim and Meridian. */
Topology ReadPairList(const TextFile& file, char separator, size_t firstLine);
bool IsEdgeList(const TextFile& file);
Topology ReadEdgeList(const TextFile& file);

/** The advice for a list of links that was taken for something else. */
constexpr char ADD_HEADER[] = "an edge list needs a header such as source,target,delay_ms";

/** A count for a note, such as "1 link" or "2 links". */
inline std::string
Counted(size_t count, const char* noun)
{
    return Concat(count, ' ', noun, count == 1 ? "" : "s");
}

} // namespace ns3::overlay

#endif // OVERLAY_TOPOLOGY_FORMATS_H
