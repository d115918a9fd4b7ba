// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ATTRIBUTE_GRAPH_H
#define OVERLAY_ATTRIBUTE_GRAPH_H

#include "overlay-topology-formats.h"
#include "overlay-vocabulary.h"

namespace ns3::overlay
{

/** Nodes and links with named attributes, as most formats describe them. */
struct AttributeGraph
{
    struct Element
    {
        size_t line{1};
        std::map<std::string, std::string> attributes{}; //!< by their names as written
        bool directed{false};
    };

    /** Gives the attributes their meaning, and names in a note those that have none. */
    Topology ToTopology(const TopologyFile& file, const char* format) const;

    /** Takes the nodes as sites, with the delays that the topology "world" has for their places. */
    Topology ToPlaces(const TopologyFile& file) const;

    /** \return a new edge. Fails beyond the limit. */
    Element& AddEdge(const TextFile& file, size_t line);

    /** \return a new node. Fails beyond the limit. */
    Element& AddNode(const TextFile& file, size_t line);

    Element whole;              //!< the graph's own attributes
    std::vector<Element> nodes; //!< none in a list of edges, which may also be measurements
    std::vector<Element> edges;
    std::vector<std::string> notes;
    Terms terms; //!< of a table's columns, which its reader has settled
};

/** Reads the attributes of all nodes or of all edges, and remembers which have been used. */
class AttributeReader
{
  public:
    using Element = AttributeGraph::Element;

    /** \param terms none if --topologyColumns does not apply to these elements */
    AttributeReader(const TopologyFile& file,
                    const std::vector<Element>& elements,
                    const std::optional<Terms>& terms = {});

    bool Has(Role role) const
    {
        return m_attributes.count(role) > 0;
    }

    /** The name of the best attribute that any element has for a role, or "". */
    std::string NameOf(Role role) const;

    /** That attribute and the unit in which it was read, for a message. */
    std::string Describe(Role role) const;

    /** Whether numbers were read for a role to which the file gives no unit. */
    bool IsBare(Role role) const;

    /**
     * Fails if an attribute without a meaning has a number that could be that for a role.
     * \param anyName whether it may also be one whose name does not begin like that of the role
     */
    void RefuseUnknown(Role role, bool anyName) const;

    /** The value of the best attribute that this element has for a role. Fails on a tie. */
    std::string Text(const Element& element, Role role);

    /**
     * Likewise, as ParseAs gives it. Fails if it is malformed.
     * \param unit if neither the value nor the name has one
     */
    std::optional<double> Value(const Element& element, Role role, std::string_view unit);

    /** Likewise for a rate, or 0. */
    double Rate(const Element& element, Role role, std::string_view unit);

    /** Likewise for a loss, or 0. */
    double Loss(const Element& element);

    /** The latitude and the longitude, if a node has both. */
    std::optional<std::pair<double, double>> Degrees(const Element& node);

    /** Says which units were assumed, and what was not used of a kind such as "links". */
    void AddNotes(const char* kind, std::vector<std::string>& notes) const;

  private:
    struct Attribute
    {
        std::string name;
        Term term;
        bool used{false};
        std::string assumed{}; //!< the unit
    };

    std::pair<Attribute*, std::string> Find(const Element& element, Role role);
    /** Whether it matters which of two attributes is read for their role. */
    bool Differ(const Attribute& first, const Attribute& second) const;
    /** The flag that gives an attribute a role, or else what to do without one. */
    std::string Advise(const std::string& role,
                       const std::string& name,
                       const char* unit = "") const;

    const TopologyFile& m_file;
    bool m_flagged;
    const std::vector<Element>& m_elements;
    std::map<Role, std::vector<Attribute>> m_attributes; //!< the best first
};

} // namespace ns3::overlay

#endif // OVERLAY_ATTRIBUTE_GRAPH_H
