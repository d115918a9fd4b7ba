// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TOPOLOGY_FORMATS_H
#define OVERLAY_TOPOLOGY_FORMATS_H

#include "overlay-columns.h"
#include "overlay-quantity.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-topology.h"

namespace ns3::overlay
{

/** A topology file, what the user has said about it, and what the user is to be told. */
struct TopologyFile : TextFile
{
    /** Notes what was done to some things, as in "dropped 2 links", unless there are none. */
    void NoteCount(const char* before, size_t count, const char* noun, const char* after = "")
    {
        NoteIf(count > 0, before + Counted(count, noun) + after);
    }

    void NoteIf(bool condition, const std::string& note)
    {
        notes.insert(notes.end(), condition, note);
    }

    /** Fails with a flaw of the file, unless the user accepts the remedy. */
    void RequireAsIs(size_t line, const std::string& flaw, const char* remedy) const
    {
        Check(hints.asIs, line, flaw, "; give --topologyAsIs=true to ", remedy);
    }

    /** Fails with a cause unless a condition holds. Line 0 stands for the last. */
    template <class... Parts>
    void Check(bool condition, size_t line, const Parts&... cause) const
    {
        if (!condition)
        {
            Fail(line > 0 ? line : LastLine(), cause...);
        }
    }

    /**
     * Fails if a typical round trip is absurd, or makes an assumed unit unlikely.
     * \param source its column and unit, for the message
     * \param bare whether it comes from numbers to which the file gives no unit
     */
    void CheckUnit(size_t line, double seconds, const std::string& source, bool bare) const;

    /** --topologyColumns as it was given, with a role, and perhaps a unit, for one more column. */
    std::string FlagWith(const std::string& role,
                         const FileColumn& column,
                         const std::string& in = "") const;

    const TopologyHints& hints;
    ColumnFlag flag;
    FileReading& reading; //!< to which a reader adds the columns that it finds
    std::string unit{hints.unit.empty() ? "ms" : hints.unit}; //!< of times that have none
    std::string summary{};                                    //!< of what was read
    Words notes{};                                            //!< on what was assumed or ignored
};

/** For TopologyFile::Check, where only the whole file shows a flaw. */
constexpr size_t AT_END = 0;

/** Like ReadTopologyWith, and says how the file was read. */
Topology InspectTopology(const std::string& path, const TopologyHints& hints, FileReading& reading);

/** Where the values of a table are. */
struct TableLayout
{
    char separator{RowReader::SPACE};
    size_t width{0};             //!< of most rows
    std::vector<TextRow> rows{}; //!< the first, without comments
    TextRow above{};             //!< the header or title above the values, if there is one
    std::string unit{};          //!< from a row of units between the two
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

// A reader for each format of doc/topology-files.rst. InspectTopology chooses among them, and
// gives those that take rows the first that shows the format.

/** Reads GraphML, and OverSim's coordinates. */
Topology ReadXmlTopology(TopologyFile& file);
Topology ReadJsonTopology(TopologyFile& file);
Topology ReadGml(TopologyFile& file, RowReader);
Topology ReadSndLib(TopologyFile& file, RowReader);
Topology ReadNdnSim(TopologyFile& file, RowReader rows);
Topology ReadRocketfuelMap(TopologyFile& file, RowReader rows);
Topology ReadRocketfuelLatencies(TopologyFile& file, RowReader rows);
Topology ReadBrite(TopologyFile& file, RowReader rows);
Topology ReadInet(TopologyFile& file, RowReader rows);
Topology ReadOrbis(TopologyFile& file, RowReader rows);
Topology ReadRelationships(TopologyFile& file, RowReader rows);
/** Reads the lists of p2psim and Meridian. */
Topology ReadPairList(TopologyFile& file, RowReader rows);
/** Reads rows such as "1 2 {'delay': 4.5}". */
Topology ReadDictEdges(TopologyFile& file, RowReader rows);
/** \return nothing if the table is no matrix */
std::optional<Topology> ReadMatrix(TopologyFile& file, TableLayout table, ListHeader header);
/** Reads a table with a link, a measurement or a place in each row. */
Topology ReadList(TopologyFile& file, ListHeader kind, std::optional<bool> headed);

/** The advice for a list of links that was taken for something else. */
constexpr char ADD_HEADER[] = "an edge list needs a header such as source,target,delay_ms, or "
                              "--topologyColumns=source:1,target:2,delay:3";

} // namespace ns3::overlay

#endif // OVERLAY_TOPOLOGY_FORMATS_H
