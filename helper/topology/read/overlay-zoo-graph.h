// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ZOO_GRAPH_H
#define OVERLAY_ZOO_GRAPH_H

#include "overlay-topology-formats.h"

#include <map>

namespace ns3::overlay
{

/** The nodes and edges of a GraphML or GML file, which both describe by named attributes. */
struct ZooGraph
{
    struct Element
    {
        size_t line;
        std::map<std::string, std::string> attributes; //!< by names as FoldName gives them
    };

    std::vector<Element> nodes;
    std::vector<Element> edges;

    /** Gives the attributes the meaning that they have in the Internet Topology Zoo. */
    Topology ToTopology(const TextFile& file, const char* format) const;
};

} // namespace ns3::overlay

#endif // OVERLAY_ZOO_GRAPH_H
