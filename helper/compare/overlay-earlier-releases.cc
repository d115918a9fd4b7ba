// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-earlier-releases.h"

#include "overlay-captures.h"
#include "overlay-json.h"
#include "overlay-replacement.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-catalog.h"

#include <array>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <fstream>

namespace ns3::overlay
{

namespace
{

namespace fs = std::filesystem;

/** Those of 0.3.0. The releases before it had the first few columns of each. */
const std::map<std::string, std::string> RELEASED_HEADERS{
    {"answers.csv", "overlay,query,id,row,column"},
    {"latency.csv",
     "overlay,operation,propagation_ms,handshakes_ms,transmission_ms,processing_ms,timeouts_ms,"
     "repair_ms"},
    {"load.csv", "overlay,percentile,records,links,forwarded"},
    {"map.csv", "overlay,kind,from_x,from_y,to_x,to_y"},
    {"operations.csv",
     "overlay,operation,id,status,hops,messages,bytes,latency_ms,results,answerable,start_s,"
     "reason,timeouts,stale,complete,outcome"},
    {"overlays.csv",
     "overlay,peers,links_mean,links_max,records,records_lost,records_max,forwarded_mean,"
     "forwarded_max,maintenance_messages,components,handshakes,malformed,label_map_bytes,"
     "maintenance_bytes,setup_messages,cluster_imbalance,upkeep_bytes_per_peer_s,live_evictions,"
     "restore_s_mean,restore_s_max,restores_unfinished,records_stored,records_stored_max"},
    {"sketch.csv", "overlay,kind,from,to"},
    {"summary.csv",
     "overlay,operation,count,answerable,ok,partial,failed,wrong,hops_mean,hops_p99,"
     "messages_mean,bytes_mean,latency_ms_mean,latency_ms_p50,latency_ms_p99,answerable_ok,"
     "answerable_messages_mean,results_mean,origin_gone,timeouts_mean,stale,complete,"
     "incomplete_lost,incomplete_unreachable,incomplete_stale,incomplete_origin_gone"},
    {"timeseries.csv",
     "overlay,time_s,peers,operations,ok,success_rate,latency_ms_mean,maintenance_messages,"
     "maintenance_bytes,complete,complete_rate"},
    {"upkeep.csv", "overlay,message,messages,bytes,bytes_per_peer_s"}};

/** A run's report left these behind if it no longer had them, so its page need not link to them. */
constexpr std::string_view RELEASED_STEMS =
    " answerable answerable-messages complete components distribution evictions hops kinds latency"
    " links load lost-share map messages parts restore right sketch stale success tail time upkeep"
    " operations overlays parts-of-the-mean-latency-in-ms why-operations-were-not-complete ";

/** The first bytes of a file, which are none if it is a link or no file. */
std::string
ReadBytes(const fs::path& folder, const std::string& name, uintmax_t most = 1 << 26)
{
    if (!IsPlainFile(folder, name))
    {
        return "";
    }
    std::string bytes(std::min(most, fs::file_size(folder / name)), '\0');
    std::ifstream(folder / name, std::ios::binary).read(bytes.data(), bytes.size());
    return bytes;
}

/** Whether a figure or a table has the form that reports gave it. */
bool
IsOfReport(const fs::path& name, const std::string& bytes, bool linked)
{
    if (name.extension() == ".pdf")
    {
        // Matplotlib dates a figure unless it is told not to.
        return boost::contains(bytes, "Matplotlib") && !boost::contains(bytes, "CreationDate");
    }
    const bool csv = name.extension() == ".csv";
    return (csv || name.extension() == ".tex") &&
           (linked ? !bytes.empty() : boost::contains(bytes, csv ? ",runs," : " & runs & "));
}

Manifest::Entries
EnterFiles(const fs::path& folder, const std::vector<std::string>& names, const std::string& writer)
{
    const Manifest manifest(folder);
    Manifest::Entries entries;
    for (const std::string& name : names)
    {
        // Where a checksum is known, it decides.
        if (manifest.entries.count(name) == 0)
        {
            entries.emplace(name, Manifest::Entry{writer, SumOfFile(folder / name)});
        }
    }
    return entries;
}

} // namespace

EarlierRelease::EarlierRelease(const fs::path& directory)
    : m_directory(directory)
{
    // A run.json alone is a copy that the user has made.
    if (!IsPlainFile(directory, "run.json") || !IsPlainFile(directory, "summary.csv"))
    {
        return;
    }
    try
    {
        // These releases wrote paths as they were. Latin-1 gives each byte a character of its own.
        const TextFile file((directory / "run.json").string(), "ISO-8859-1");
        const Json run = JsonReader{file}.Read();
        if (run["versions"]["art-overlay"] && !run["manifest"])
        {
            for (const Json& flag : run["parameters"].members)
            {
                const auto bytes = boost::locale::conv::utf_to_utf<char32_t>(flag.text);
                m_flags[flag.name].assign(bytes.begin(), bytes.end());
            }
        }
    }
    catch (const Error&)
    {
        m_flags.clear(); // It is the user's file.
    }
}

Manifest::Entries
EarlierRelease::FindFiles() const
{
    Manifest::Entries entries = EnterFiles(m_directory, FindResults(), "run");
    entries.merge(EnterFiles(m_directory, FindReport(), "report"));
    entries.merge(FindCaptures(m_directory));
    if (m_flags.count("pcap") > 0 && m_flags.count("out") > 0)
    {
        const fs::path inner = fs::path(m_flags.at("pcap"))
                                   .lexically_normal()
                                   .parent_path()
                                   .lexically_relative(fs::path(m_flags.at("out")));
        if (!inner.empty() && inner != "." && *inner.begin() != "..")
        {
            for (const auto& [name, entry] : FindCaptures(m_directory / inner))
            {
                entries.emplace((inner / name).string(), entry);
            }
        }
    }
    return entries;
}

Manifest::Entries
EarlierRelease::FindCaptures(const fs::path& folder) const
{
    if (m_flags.count("pcap") == 0 || m_flags.at("pcap").empty())
    {
        return {};
    }
    const CapturePrefix prefix(m_flags.at("pcap"));
    const std::vector<std::string> overlays = Catalog::GetNames();
    std::vector<std::string> names = ListFolder(folder);
    EraseIf(names, [&](const std::string& name) {
        return !prefix.Names(name, overlays) ||
               !Has(std::array{"\xd4\xc3\xb2\xa1", "\x4d\x3c\xb2\xa1"}, ReadBytes(folder, name, 4));
    });
    return EnterFiles(folder, names, prefix.GetWriter());
}

std::vector<std::string>
EarlierRelease::FindResults() const
{
    if (m_flags.count("overlays") == 0)
    {
        return {};
    }
    std::vector<std::string> names{"run.json"};
    for (const auto& [name, header] : RELEASED_HEADERS)
    {
        if (HasResult(name))
        {
            names.push_back(name);
        }
    }
    return names;
}

bool
EarlierRelease::HasResult(const std::string& name) const
{
    if (!IsPlainFile(m_directory, name))
    {
        return false;
    }
    std::ifstream file(m_directory / name);
    std::string line;
    if (!std::getline(file, line) || std::count(line.begin(), line.end(), ',') < 2 ||
        !boost::starts_with(RELEASED_HEADERS.at(name) + ',', line + ','))
    {
        return false;
    }
    // Each row begins with an overlay of the run. The users' texts in answers may span lines.
    const std::string overlays = Concat(",all,", m_flags.at("overlays"), ',');
    while (name != "answers.csv" && std::getline(file, line))
    {
        if (!boost::contains(overlays, ',' + line.substr(0, line.find(',')) + ','))
        {
            return false;
        }
    }
    return true;
}

std::vector<std::string>
EarlierRelease::FindReport() const
{
    const std::string page = ReadBytes(m_directory, "report.html");
    if (!boost::starts_with(page, R"(<!doctype html><html lang="en"><meta charset="utf-8">)") ||
        !boost::contains(page, "<title>art-overlay report</title>") ||
        boost::contains(page, R"(<meta name="generator")"))
    {
        return {};
    }
    std::vector<std::string> names{"report.html"};
    for (const std::string folder : {"figures", "tables"})
    {
        for (const std::string& file : ListFolder(m_directory / folder))
        {
            const std::string name = Concat(folder, '/', file);
            const bool linked = page.find(Concat("href=\"", name, '"')) != std::string::npos;
            const std::string stem = Concat(' ', fs::path(file).stem().string(), ' ');
            if ((linked || boost::contains(RELEASED_STEMS, stem)) &&
                IsOfReport(name, ReadBytes(m_directory, name), linked))
            {
                names.push_back(name);
            }
        }
    }
    return names;
}

} // namespace ns3::overlay
