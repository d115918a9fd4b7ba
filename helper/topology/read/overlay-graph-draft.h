// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_GRAPH_DRAFT_H
#define OVERLAY_GRAPH_DRAFT_H

#include "overlay-topology-formats.h"

#include <tuple>
#include <unordered_map>

namespace ns3::overlay
{

constexpr size_t MAX_LINKS = 1000000;
/** In seconds: far beyond any network, and far within what simulated time can add up. */
constexpr double MAX_DELAY = 3600;
/** Of light in fibre, in km a second. */
constexpr double FIBRE_SPEED = 200000;
/** For a link about whose length the file says nothing, in seconds. */
constexpr double ASSUMED_DELAY = 1e-3;

/** A graph as a file gives it, which the rules common to all formats turn into a Topology. */
class GraphDraft
{
  public:
    struct Router
    {
        std::string name;
        bool takesHosts{true};
        Topology::Site site{};
        bool hasLoop{false}; //!< whether the file gives the delay within it
    };

    explicit GraphDraft(const TopologyFile& file)
        : m_file(file)
    {
    }

    /** Adds a router that the file declares, which it may do only once. It is named by its id. */
    uint32_t Declare(const std::string& id, size_t line);
    /** Finds a router that the file must have declared. */
    uint32_t Find(const std::string& id, size_t line) const;
    /** Finds or adds a router, for formats that declare none. */
    uint32_t Mention(const std::string& id, size_t line);
    /** Adds a link. Of parallel ones it keeps the best for each direction. */
    void Link(const Topology::Link& link, size_t line, bool directed = false);

    /** Fails with a cause at the first link that has no way back. */
    void RequireBothWays(const std::string& cause) const;
    /** Whether the two directions of some link differ in their delay. */
    bool IsAsymmetric() const;
    /** Whether some link has no way back, and yet each router reaches all others. */
    bool NeedsDirections() const;
    /** Whether a route is shorter than the link between its ends. */
    bool HasShortcut() const;

    /** Joins the directions of each link, and keeps the largest piece. It uses the draft up. */
    Topology Finish(const char* format);
    /** Gives a matrix of the shortest paths instead, or if direct of the links where they exist. */
    Topology FinishAsPaths(const char* format, bool direct);
    /**
     * Chooses between the two as the simulator Shadow does.
     * \param old whether the graph is for Shadow 1
     */
    Topology FinishAsShadow(const char* format, bool old, bool directed, bool preferDirect);

    std::vector<Router> routers;
    std::vector<std::string> notes;

  private:
    /** The link from one router to another, or null. */
    const Topology::Link* FindLink(uint32_t from, uint32_t to) const;
    std::vector<Topology::Link> JoinDirections();
    void KeepLargestPiece(std::vector<Topology::Link>& links);
    /** Begins the notes with what was read. */
    void NoteCounts(const char* format);
    /** Takes the routers as sites. */
    Topology TakeSites();

    const TopologyFile& m_file;
    std::unordered_map<std::string, uint32_t> m_index;
    std::vector<std::map<uint32_t, Topology::Link>> m_exits; //!< of each router, by their far end
    std::vector<std::tuple<uint32_t, uint32_t, size_t>> m_pairs; //!< as first linked, with the line
    size_t m_loops{0};
    size_t m_parallel{0};
};

/** Numbers the repeats of a name: "Paris", "Paris#2". */
void MakeDistinct(std::vector<std::string>& names);

} // namespace ns3::overlay

#endif // OVERLAY_GRAPH_DRAFT_H
