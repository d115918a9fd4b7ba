// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-round-trips.h"

#include "overlay-graph-draft.h"
#include "overlay-quantity.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>
#include <utility>

namespace ns3::overlay
{

namespace
{

/** Of an even sample, if the measurements are so many that a copy would be a burden. */
double
Median(const std::vector<double>& values)
{
    const size_t step =
        1 + std::count_if(values.begin(), values.end(), [](double v) { return v > 0; }) / 4000000;
    std::vector<double> sample;
    size_t seen = 0;
    for (const double value : values)
    {
        if (value > 0 && seen++ % step == 0)
        {
            sample.push_back(value);
        }
    }
    std::nth_element(sample.begin(), sample.begin() + sample.size() / 2, sample.end());
    return sample[sample.size() / 2];
}

} // namespace

void
RoundTrips::ReadTitle(const std::string& title)
{
    const auto words = WordsOf(title);
    if (words.size() > 1 && words.back() != "min" && ParseSeconds("1", words.back()))
    {
        unit = words.back();
        m_titled = true;
    }
    oneWay = oneWay || (m_file.hints.pairs == PairsAs::DETECTED &&
                        FoldName(title).find("oneway") != std::string::npos);
}

uint32_t
RoundTrips::AddSite(const std::string& name, size_t line)
{
    names.push_back(name);
    m_file.Limit(line, names.size(), MAX_SITES, "sites");
    return names.size() - 1;
}

uint32_t
RoundTrips::Name(const std::string& name, size_t line)
{
    const auto [it, added] = m_index.try_emplace(boost::to_lower_copy(name), names.size());
    return added ? AddSite(name, line) : it->second;
}

void
RoundTrips::AddSample(const std::string& from,
                      const std::string& to,
                      const std::string& cell,
                      size_t line)
{
    const uint32_t first = Name(from, line);
    samples.emplace_back(first, Name(to, line), Parse(cell, line));
}

void
RoundTrips::SortSites()
{
    std::vector<std::tuple<double, std::string, uint32_t>> sorted;
    for (const std::string& name : names)
    {
        sorted.emplace_back(ParseNumber(name).value_or(HUGE_VAL), name, sorted.size());
    }
    std::sort(sorted.begin(), sorted.end());
    std::vector<uint32_t> moved(names.size());
    for (uint32_t i = 0; i < names.size(); ++i)
    {
        names[i] = std::get<1>(sorted[i]);
        moved[std::get<2>(sorted[i])] = i;
    }
    for (auto& [from, to, seconds] : samples)
    {
        std::tie(from, to) = std::pair(moved[from], moved[to]);
    }
}

double
RoundTrips::Parse(const std::string& cell, size_t line)
{
    const auto seconds = LooksUnmeasured(cell) ? 0 : ParseSeconds(cell, unit);
    if (!seconds)
    {
        m_file.Fail(line, Excerpt(cell), " is not a round trip such as 20 or 20 ms");
    }
    bare = bare || (!m_titled && *seconds > 0 && ParseNumber(cell));
    return *seconds;
}

void
RoundTrips::TakeMedians()
{
    values.assign(names.size() * names.size(), 0);
    EraseIf(samples, [](const auto& sample) { return std::get<2>(sample) <= 0; });
    std::sort(samples.begin(), samples.end());
    size_t repeated = 0;
    for (auto first = samples.begin(), end = first; first != samples.end(); first = end)
    {
        const auto [from, to, least] = *first;
        end = std::upper_bound(first, samples.end(), std::tuple(from, to, HUGE_VAL));
        const auto count = end - first;
        repeated += count > 1;
        At(from, to) = (std::get<2>(first[(count - 1) / 2]) + std::get<2>(first[count / 2])) / 2;
    }
    NoteIf(notes, repeated > 0, "took the median for " + Counted(repeated, "repeated pair"));
}

void
RoundTrips::DropUnmeasuredSites()
{
    const size_t count = names.size();
    std::vector<size_t> kept;
    for (size_t i = 0; i < count; ++i)
    {
        for (size_t j = 0; j < count; ++j)
        {
            if (i != j && (At(i, j) > 0 || At(j, i) > 0))
            {
                kept.push_back(i);
                break;
            }
        }
    }
    std::vector<std::string> keptNames;
    size_t size = 0;
    for (const size_t i : kept)
    {
        keptNames.push_back(names[i]);
        for (const size_t j : kept)
        {
            values[size++] = At(i, j);
        }
    }
    values.resize(size);
    names = std::move(keptNames);
    NoteIf(notes,
           kept.size() < count,
           "dropped " + Counted(count - kept.size(), "site") + " without any measurement");
}

Topology
RoundTrips::ToGraph(bool weighted)
{
    GraphDraft draft(m_file);
    draft.notes = notes;
    const size_t line = m_file.LastLine();
    for (uint32_t i = 0; i < names.size(); ++i)
    {
        draft.Declare(names[i], line);
        for (uint32_t j = 0; j < i; ++j)
        {
            for (const auto& [a, b] : {std::pair(j, i), {i, j}})
            {
                if (At(a, b) > 0)
                {
                    draft.Link({a, b, weighted ? At(a, b) : ASSUMED_DELAY}, line, true);
                }
            }
        }
    }
    draft.notes.push_back(weighted ? "took the values as the one-way delays of links in " + unit
                                   : "assumed 1 ms for each link");
    return draft.Finish("an adjacency matrix");
}

Topology
RoundTrips::Finish(const std::string& shape)
{
    const std::string read =
        Concat("read ", shape, oneWay ? " of one-way delays" : " of round trips") +
        (column.empty() ? " in " + unit : "") + ": " + Counted(names.size(), "site");
    const size_t line = m_file.LastLine();
    if (values.empty())
    {
        TakeMedians();
    }
    MakeDistinct(names);
    DropUnmeasuredSites();
    const size_t count = names.size();
    if (count == 0 || *std::max_element(values.begin(), values.end()) > 1e6)
    {
        m_file.Fail(line,
                    count == 0 ? "the file ends without a round trip between two sites"
                               : "a round trip is over 1e6 s, which is absurd");
    }
    const PairsAs pairs = m_file.hints.pairs;
    const double one = ParseSeconds("1", unit).value_or(0);
    const bool weighted = !bare || AnyOf(values, [one](double v) { return v > 0 && v != one; });
    if (!weighted && !measured &&
        (pairs == PairsAs::LINKS || (pairs == PairsAs::DETECTED && count > 2)))
    {
        return ToGraph(false);
    }
    std::vector<double> inner(count);
    for (size_t i = 0; i < count; ++i)
    {
        inner[i] = std::max(0.0, std::exchange(At(i, i), 0));
    }
    // A value is a one-way delay already, or twice that.
    const double share = oneWay || pairs == PairsAs::LINKS ? 1 : 0.5;
    const double median = Median(values);
    m_file.CheckUnit(line,
                     2 * share * median,
                     column.empty() ? "the values in " + unit : column,
                     bare);
    if (pairs == PairsAs::LINKS)
    {
        return ToGraph(true);
    }
    size_t mirrored = 0;
    size_t unknown = 0;
    for (size_t i = 0; i < count; ++i)
    {
        At(i, i) = inner[i] * share;
        for (size_t j = 0; j < i; ++j)
        {
            double& there = At(i, j);
            double& back = At(j, i);
            const double known = std::max(there, back);
            mirrored += (there > 0) != (back > 0);
            unknown += known <= 0;
            const double fill = known > 0 ? known : median;
            there = (there > 0 ? there : fill) * share;
            back = (back > 0 ? back : fill) * share;
        }
    }
    if (pairs == PairsAs::DETECTED && !measured && 10 * unknown > count * (count - 1) / 2)
    {
        m_file.Fail(line,
                    Concat("there is no value for ", unknown, " of ", count * (count - 1) / 2),
                    " pairs; give --pairsAs=links if those have no link, or --pairsAs=",
                    oneWay ? "one-way" : "round-trips",
                    " if they were not measured");
    }

    notes.insert(notes.begin(), read);
    notes.push_back(Concat(oneWay ? "" : "took half of each round trip as the delay; ",
                           "the median round trip is ",
                           2 * share * median / one,
                           ' ',
                           unit));
    NoteIf(notes,
           AnyOf(inner, [](double value) { return value > 0; }),
           "took the round trip from a site to itself as that between two of its hosts");
    NoteIf(notes, mirrored > 0, "used one direction for both in " + Counted(mirrored, "pair"));
    NoteIf(notes,
           unknown > 0,
           "used the median for " + Counted(unknown, "pair") + " without a measurement");
    Topology topology;
    topology.names = std::move(names);
    topology.delays = std::move(values);
    topology.notes = std::move(notes);
    return topology;
}

} // namespace ns3::overlay
