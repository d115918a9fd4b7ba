// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TOPOLOGY_FORMATS_H
#define OVERLAY_TOPOLOGY_FORMATS_H

#include "overlay-columns.h"
#include "overlay-spelling.h"

#include "ns3/overlay-topology.h"

namespace ns3::overlay
{

/** A topology file, and what the user has said about it. */
struct TopologyFile : TextFile
{
    /** --topologyColumns as it was given, with a role, and perhaps a unit, for one more column. */
    std::string FlagWith(const std::string& role,
                         const std::string& column,
                         const std::string& in = "") const;

    /** Fails with a flaw of the file, unless the user accepts the remedy. */
    void RequireAsIs(size_t line, const std::string& flaw, const char* remedy) const;

    /**
     * Fails if a typical round trip is absurd, or makes an assumed unit unlikely.
     * \param source its column and unit, for the message
     * \param bare whether it comes from numbers to which the file gives no unit
     */
    void CheckUnit(size_t line, double seconds, const std::string& source, bool bare) const;

    const TopologyHints& hints;
    ColumnFlag flag;
    FileReading& reading; //!< to which a reader adds the columns that it finds
    std::string unit{hints.unit.empty() ? "ms" : hints.unit}; //!< of times that have none
};

/** Like ReadTopologyWith, and says how the file was read. */
Topology InspectTopology(const std::string& path, const TopologyHints& hints, FileReading& reading);

/** Where the values of a table are. */
struct TableLayout
{
    char separator{RowReader::SPACE};
    size_t width{0};             //!< of most rows
    TextRow above{};             //!< the header or title above the values, if there is one
    std::string unit{};          //!< from a row of units between the two
    std::vector<TextRow> rows{}; //!< the first, without comments
    bool numbered{false};        //!< whether most begin with two whole numbers
};

/** What a row names that may be the header of a list. */
enum class ListHeader
{
    NONE,
    QUANTITY,
    PLACES,
    ENDS
};

/** The clearest among a file's first rows: ends, then places, then a quantity. */
ListHeader FindListHeader(const TextFile& file);

// A reader for each format of doc/topology-files.rst. ReadTopology chooses among them.

/** Reads GraphML, and OverSim's coordinates. */
Topology ReadXmlTopology(const TopologyFile& file);
Topology ReadJsonTopology(const TopologyFile& file);
Topology ReadGml(const TopologyFile& file);
Topology ReadRocketfuelMap(const TopologyFile& file, size_t firstLine);
Topology ReadRocketfuelLatencies(const TopologyFile& file, RowReader rows);
Topology ReadBrite(const TopologyFile& file, size_t firstLine);
Topology ReadInet(const TopologyFile& file, RowReader rows);
Topology ReadOrbis(const TopologyFile& file, RowReader rows);
Topology ReadRelationships(const TopologyFile& file, RowReader rows);
Topology ReadNdnSim(const TopologyFile& file, size_t firstLine);
Topology ReadSndLib(const TopologyFile& file);
/** Reads the lists of p2psim and Meridian. */
Topology ReadPairList(const TopologyFile& file, RowReader rows);
/** Reads rows such as "1 2 {'delay': 4.5}". */
Topology ReadDictEdges(const TopologyFile& file, size_t firstLine);
/** \return nothing if the table is no matrix */
std::optional<Topology> ReadMatrix(const TopologyFile& file, TableLayout table, ListHeader header);
/** Reads a table with a link, a measurement or a place in each row. */
Topology ReadList(const TopologyFile& file, ListHeader kind, std::optional<bool> headed);

inline void
NoteIf(std::vector<std::string>& notes, bool condition, const std::string& note)
{
    notes.insert(notes.end(), condition, note);
}

/** The advice for a list of links that was taken for something else. */
constexpr char ADD_HEADER[] = "an edge list needs a header such as source,target,delay_ms, or "
                              "--topologyColumns=source:1,target:2,delay:3";

} // namespace ns3::overlay

#endif // OVERLAY_TOPOLOGY_FORMATS_H
