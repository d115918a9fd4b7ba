// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-result-directory.h"

#include "overlay-captures.h"
#include "overlay-earlier-releases.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <cstring>
#include <fstream>

namespace ns3::overlay
{

namespace
{

namespace fs = std::filesystem;

constexpr const char* RESULT_WRITER = "run";

/** The way down from a folder to another, or nothing if that is not inside it. */
fs::path
WayDown(const fs::path& from, const fs::path& to)
{
    std::error_code error;
    const fs::path way = fs::relative(to, from, error);
    return way.empty() || way == "." || *way.begin() == ".." ? fs::path() : way;
}

} // namespace

ResultDirectory::ResultDirectory(const Scenario& scenario, const std::vector<std::string>& names)
    : m_path(fs::absolute(scenario.out).lexically_normal())
{
    std::error_code error;
    fs::create_directories(m_path, error);
    Require(!error, "--out=", scenario.out, ": ", error.message());

    const EarlierRelease earlier(m_path);
    Replacement::Terms results{
        "--out=" + scenario.out,
        m_path,
        RESULT_WRITER,
        // A sweep's log and description are about the folder, whichever results are in it.
        [](const std::string& writer) { return writer != "sweep"; },
        [names](const std::string& name) { return Has(names, name) || name == "report.html"; },
        earlier.FindFiles(),
        {}};
    for (const auto& [flag, input] : scenario.inputs)
    {
        results.inputs[flag] = input.given;
    }
    if (!fs::equivalent(scenario.file, m_path / "run.json", error))
    {
        results.inputs["scenario"] = scenario.file;
    }
    else if (Manifest(m_path).entries.count("run.json") > 0)
    {
        // A run is repeated in its place. The new run.json takes over any flags that were edited.
        results.unlisted.emplace("run.json",
                                 Manifest::Entry{RESULT_WRITER, SumOfFile(scenario.file)});
    }
    m_results.emplace(results).Check();

    const std::string& pcap = scenario.network.pcap;
    if (pcap.empty() || !scenario.network.HasPackets())
    {
        return;
    }
    Require(pcap.find_first_of("\t\r\n") == std::string::npos,
            "--pcap: the prefix must have no tab or line break");
    const CapturePrefix prefix(pcap);
    m_inner = WayDown(m_path, prefix.folder);
    fs::create_directories(m_path / m_inner, error);
    Replacement::Terms captures{
        "--pcap=" + pcap,
        prefix.folder,
        prefix.GetWriter(),
        [prefix](const std::string& writer) { return writer == prefix.GetWriter(); },
        [prefix, overlays = scenario.overlays](const std::string& name) {
            return prefix.Names(name, overlays);
        },
        earlier.FindCaptures(prefix.folder),
        results.inputs};
    m_captures.emplace(captures).Check();
}

std::string
ResultDirectory::StageCaptures(const std::string& pcap)
{
    const CapturePrefix prefix(pcap);
    const fs::path stage = Replacement::StageOf(prefix.folder, prefix.GetWriter());
    return pcap.empty() ? "" : Concat(stage.string(), '/', prefix.stem);
}

void
ResultDirectory::Write(const std::string& name,
                       const std::function<void(std::ostream&)>& write) const
{
    const fs::path path = Replacement::StageOf(m_path, RESULT_WRITER) / name;
    std::ofstream file(path, std::ios::binary);
    write(file);
    file.close();
    Require(file, "--out: cannot write ", (m_path / name).string(), ": ", std::strerror(errno));
    if (fs::is_empty(path))
    {
        fs::remove(path);
    }
}

void
ResultDirectory::Commit()
{
    try
    {
        // The user may have put a file in the way while the simulation ran.
        if (m_captures)
        {
            m_captures->Check();
        }
        m_results->Commit();
    }
    catch (const Error& error)
    {
        m_results->Keep();
        if (m_captures)
        {
            m_captures->Keep();
        }
        throw Error(Concat(error.what(),
                           ". Until the next run, the new results are in ",
                           Replacement::StageOf(m_path, RESULT_WRITER).string()));
    }
    if (!m_captures)
    {
        return;
    }
    const Manifest::Entries captures = m_captures->Commit();
    if (!m_inner.empty())
    {
        // Listed here too, they go with these results even if the next run captures nothing.
        Manifest manifest(m_path);
        for (const auto& [name, entry] : captures)
        {
            manifest.entries.emplace((m_inner / name).string(),
                                     Manifest::Entry{RESULT_WRITER, entry.sum});
        }
        manifest.Save();
    }
}

} // namespace ns3::overlay
