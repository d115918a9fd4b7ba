// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_ROUND_TRIPS_H
#define OVERLAY_ROUND_TRIPS_H

#include "overlay-topology-formats.h"

#include <tuple>
#include <unordered_map>

namespace ns3::overlay
{

/** Round trips between sites as a file gives them, which rules common to all formats complete. */
class RoundTrips
{
  public:
    explicit RoundTrips(const TopologyFile& file)
        : unit(file.unit),
          oneWay(file.hints.pairs == PairsAs::ONE_WAY),
          m_file(file)
    {
    }

    /** Takes the unit and the direction from a title such as "One-way delay (ms)". */
    void ReadTitle(const std::string& title);

    /** \return the index of a new site */
    uint32_t AddSite(const std::string& name, size_t line);
    /** Finds or adds a site, whatever the case of its name. */
    uint32_t Name(const std::string& name, size_t line);
    /** Adds a measurement between sites that it finds or adds. */
    void AddSample(const std::string& from,
                   const std::string& to,
                   const std::string& cell,
                   size_t line);
    /** Sorts the sites of the samples by their numbers, or else by their names. */
    void SortSites();

    /** A cell such as "20" or "20 ms" in seconds, or 0 for "NaN". Fails on anything else. */
    double Parse(const std::string& cell, size_t line);

    /**
     * Fills the gaps and halves the round trips. A matrix of links gives a graph instead.
     * \param shape such as "a matrix"
     */
    Topology Finish(const std::string& shape);

    std::string unit;     //!< of bare numbers
    bool oneWay;          //!< the values are half of round trips
    bool bare{false};     //!< the file does not give that unit
    bool measured{false}; //!< the format shows that a gap is a missing measurement
    std::string column;   //!< of the values, with its unit, if the file has columns
    std::vector<std::string> names;
    std::vector<double> values; //!< in seconds, row by row; not positive if missing
    /** Instead of values: two sites and a measurement. Of several, the median counts. */
    std::vector<std::tuple<uint32_t, uint32_t, double>> samples;
    std::vector<std::string> notes;

  private:
    double& At(size_t from, size_t to)
    {
        return values[from * names.size() + to];
    }

    void TakeMedians();
    void DropUnmeasuredSites();
    Topology ToGraph(bool weighted);

    const TopologyFile& m_file;
    bool m_titled{false}; //!< a title gives the unit
    std::unordered_map<std::string, uint32_t> m_index;
};

} // namespace ns3::overlay

#endif // OVERLAY_ROUND_TRIPS_H
