// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ATTRIBUTES_H
#define OVERLAY_ATTRIBUTES_H

#include "overlay-graph-draft.h"

#include <boost/container/flat_map.hpp>
#include <set>

namespace ns3::overlay
{

/** What a column or an attribute means, in whichever format it stands. */
struct Term : FileColumn
{
    size_t rank{0};          //!< of two with one role, the lower counts. Equals are tied.
    std::string resembles{}; //!< a role whose name its own begins with, but goes on with no unit
};

/** Looks up a name, whatever its case and punctuation. */
Term TermOf(const std::string& name);
/** Likewise for columns, where the roles and units that they already have come first. */
std::vector<Term> TermsOf(const Columns& columns);
/** Whether a role is a measure of a link. */
bool IsQuantity(const std::string& role);
/** A value in seconds, km, bits a second, degrees or as a probability. Bare ones take the unit. */
std::optional<double> ParseAs(const std::string& role,
                              std::string_view text,
                              std::string_view unit);

/** The attributes of all nodes or all edges. A reader adds them by name; they are used by role. */
class Attributes
{
  public:
    /** \param kind such as "links", of which there may be a given number */
    Attributes(TopologyFile& file, const char* kind, size_t most)
        : m_file(file),
          m_kind(kind),
          m_most(most)
    {
    }

    /** Adds a node or an edge. */
    void Add(size_t line, const std::map<std::string, std::string>& attributes = {});
    /** Gives the last one an attribute. */
    void Set(const std::string& name, std::string_view text);
    /** Instead of those two, adds one for each row of a table. */
    void AddRows(CsvReader& rows, const std::vector<Term>& terms);
    /** Settles the roles when all are added. \param flagged whether --topologyColumns applies */
    void Settle(bool flagged);

    bool Has(const std::string& role) const
    {
        return m_roles.count(role) > 0;
    }

    /** The best attribute for a role. Its unit is the one in which it was read. */
    FileColumn Best(const std::string& role) const;
    /** Whether numbers were read for a role to which the file gives no unit. */
    bool IsBare(const std::string& role) const;
    /** The value of the best attribute that an element has for a role, or "". Fails on a tie. */
    std::string Text(size_t element, const std::string& role);
    /** Likewise, as ParseAs gives it. Fails if it is malformed. */
    std::optional<double> Value(size_t element, const std::string& role, const char* unit = "");

    /**
     * Fails if no attribute has a role, and one without a meaning has a number that could be it.
     * \param anyName whether it may also be one whose name does not begin like that of the role
     */
    void RefuseUnknown(const std::string& role, bool anyName) const;

    /** Says how each attribute was read, which units were assumed, and what was not used. */
    void Report(const char* kind) const;

    std::vector<size_t> lines; //!< of each element

  private:
    struct Column : Term
    {
        boost::container::flat_map<size_t, std::string> cells{}; //!< by element, unless empty
        bool used{false};
        bool bare{false};    //!< its unit is assumed
        std::string doubt{}; //!< the refusal of a cell, which waits until the column is used
    };

    Column* Find(size_t element, const std::string& role);
    /** Whether it matters which of two attributes is read for their role. */
    static bool Differ(const Column& first, const Column& second);
    /** The flag that gives an attribute a role, or else what to do without one. */
    std::string Advise(const std::string& role, const Column& column, const char* unit = "") const;

    TopologyFile& m_file;
    const char* m_kind;
    size_t m_most;
    bool m_flagged{false};
    std::vector<Column> m_columns;
    std::map<std::string, size_t> m_named;               //!< the columns, unless they are a table's
    std::map<std::string, std::vector<Column*>> m_roles; //!< the best first
};

/** Nodes and edges with named attributes, as most formats describe them. */
struct AttributeGraph
{
    /** Takes the edges as links, or as measurements between sites. */
    Topology ToTopology(const char* format);
    /** Takes the nodes as sites, with the delays that the topology "world" has for their places. */
    Topology ToPlaces();

    TopologyFile& file;
    Attributes nodes{file, "routers", MAX_ROUTERS}; //!< none in a list of edges
    Attributes edges{file, "links", MAX_LINKS};
    std::map<std::string, std::string> whole{}; //!< the graph's own attributes
    std::vector<bool> directed{};               //!< of each edge, if the format says so for each
};

} // namespace ns3::overlay

#endif // OVERLAY_ATTRIBUTES_H
