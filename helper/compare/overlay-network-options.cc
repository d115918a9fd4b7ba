// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-network-options.h"

#include "overlay-quantity.h"
#include "overlay-scenario.h"

#include "ns3/double.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-linux-tcp.h"
#include "ns3/overlay-topology-generators.h"
#include "ns3/overlay-topology-helper.h"

#include <boost/algorithm/string/split.hpp>
#include <filesystem>
#include <sys/resource.h>

namespace ns3::overlay
{

namespace
{

// Up to these sizes, simulating routers takes at most a few minutes.
constexpr uint32_t MOST_PEERS_FOR_ROUTERS = 10000;
constexpr uint32_t MOST_LINKS_FOR_ROUTERS = 5000;

using Generator = Topology (*)(const NetworkOptions&, uint32_t peers);
constexpr std::array<std::pair<const char*, Generator>, 5> GENERATORS{
    {{"cloud", [](const NetworkOptions& options, uint32_t) { return MakeCloud(options.latency); }},
     {"star", [](const NetworkOptions& options, uint32_t) { return MakeStar(options.latency); }},
     {"world", [](const NetworkOptions&, uint32_t) { return MakeWorld(); }},
     {"fat-tree", [](const NetworkOptions&, uint32_t peers) { return MakeFatTree(peers); }},
     {"transit-stub", [](const NetworkOptions&, uint32_t peers) {
          return MakeTransitStub(peers, TOPOLOGY_STREAM);
      }}}};

std::string
ListGenerators()
{
    std::string list;
    for (const auto& [name, generate] : GENERATORS)
    {
        list += Concat(list.empty() ? "" : ", ", name);
    }
    return list;
}

/** Each capture stays open for the whole run. */
void
AllowOpenFiles(uint64_t captures)
{
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    Require(captures + 64 <= files.rlim_max,
            "--pcap: ",
            captures,
            " captures exceed this system's limit of ",
            files.rlim_max,
            " open files");
}

NetworkOptions::Partition
ParsePartition(const std::string& text)
{
    std::vector<std::string> parts;
    boost::split(parts, text, [](char c) { return c == ','; });
    Require(parts.size() == 2 || parts.size() == 3,
            "must be BEGIN,END or BEGIN,END,SHARE, such as 10s,40s,0.3");
    const auto share = parts.size() == 3 ? ParseNumber(parts[2]) : 0.5;
    Require(share && *share > 0 && *share < 1, "the share must lie between 0 and 1");
    NetworkOptions::Partition partition{Flags::ParseTime(parts[0], Days(30)),
                                        Flags::ParseTime(parts[1], Days(30)),
                                        *share};
    Require(partition.begin < partition.end, "it must end after it begins");
    return partition;
}

} // namespace

bool
IsGeneratedTopology(const std::string& name)
{
    return AnyOf(GENERATORS, [&name](const auto& each) { return name == each.first; });
}

Topology
LoadTopology(const NetworkOptions& options, uint32_t peers)
{
    const std::string& path = options.topologyName;
    for (const auto& [name, generate] : GENERATORS)
    {
        if (path == name)
        {
            return generate(options, peers);
        }
    }
    std::error_code error;
    Require(std::filesystem::exists(path, error),
            "--topology=",
            path,
            ": neither a file nor one of ",
            ListGenerators());
    return ReadTopologyWith(path, options.ToHints());
}

TopologyHints
NetworkOptions::ToHints() const
{
    TopologyHints all = hints;
    all.pairs = pairsAs.empty()        ? PairsAs::DETECTED
                : pairsAs == "links"   ? PairsAs::LINKS
                : pairsAs == "one-way" ? PairsAs::ONE_WAY
                                       : PairsAs::ROUND_TRIPS;
    all.delaysOnly = IsDirect();
    return all;
}

void
DeclareNetworkFlags(Flags& flags, NetworkOptions& n)
{
    flags.AddChoice("transport",
                    "between peers",
                    n.transport,
                    {"tcp", "udp", "tcp-model", "direct"});
    flags.AddChoice("tcp",
                    "whose TCP the transports tcp and tcp-model have",
                    n.tcp,
                    {"linux", "ns-3"});
    flags.AddChoice("connections",
                    "whether handshakes are paid in or before the measurement",
                    n.connections,
                    {"cold", "warm"});
    flags.AddText("topology", ListGenerators() + ", or a file", n.topologyName);
    flags.AddSwitch("routers",
                    "simulate each router and link; if not given, chosen by size",
                    n.routers);
    flags.AddChoice(
        "pairsAs",
        "what the values of a topology's list or matrix are, if the file does not show it",
        n.pairsAs,
        {"links", "round-trips", "one-way"});
    flags.AddText("topologyColumns",
                  "roles and their columns in that file, such as source:1,target:2,rtt:avg:us; by "
                  "default detected",
                  n.hints.columns);
    flags.AddChoice(
        "latencyUnit",
        "of the times in that file, if it gives none; by default ms, unless that is unlikely",
        n.hints.unit,
        {"ms", "s", "us"});
    flags.AddSwitch("topologyAsIs",
                    "accept a file with gaps, such as disconnected pieces or links without a delay",
                    n.hints.asIs);
    flags.AddTime("latency",
                  "one-way delay between peers in cloud and star",
                  n.latency,
                  Seconds(10));
    flags.AddRate("bandwidth", "rate of an access link", n.bandwidth);
    flags.Add("accessRate",
              "rates that differ between peers: 1Mbps..50Mbps, or an ns-3 random variable",
              "",
              [&n](const std::string& text) {
                  n.accessRate = ParseVariable(text, [](const std::string& part) {
                      return ParseBitRate(part, "bps");
                  });
              });
    flags.Add("accessDelay",
              "added to each peer's access link: 2ms, 1ms..20ms, or an ns-3 random variable",
              "0s",
              [&n](const std::string& text) { n.accessDelay = ParseTimeVariable(text); });
    flags.AddRate("linkRate", "of backbone links for which the topology gives none", n.linkRate);
    flags.AddReal("loss", "end-to-end packet loss", n.loss, 0, 1);
    DeclareImpairmentFlags(flags, n.impairments);
    flags.AddList("partition",
                  "BEGIN,END[,SHARE]: cut a share of the peers (0.5) off from the others; may be "
                  "given several times",
                  n.partitions,
                  ParsePartition);
    flags.AddText("linkEvents",
                  "a CSV of time_s,a,b,event, where an event is fail or restore",
                  n.linkEventFile);
    flags.AddSwitch("deferStacks",
                    "build a host's TCP/IP stack at its first packet, to save memory",
                    n.deferStacks);
    flags.AddText("pcap", "prefix of packet captures, one for each overlay and device", n.pcap);
}

std::vector<std::string>
LoadNetwork(NetworkOptions& options, uint32_t peers, bool distributed, const Flags& flags)
{
    options.topology = LoadTopology(options, peers);
    const Topology& topology = options.topology;
    std::vector<std::string> notes = topology.notes;
    const auto ignore = [&](const char* flag, const std::string& cause) {
        if (flags.IsGiven(flag))
        {
            notes.push_back(Concat("warning: --", flag, " has no effect with ", cause));
        }
    };

    if (!flags.IsGiven("routers"))
    {
        options.routers = !topology.IsMatrix() && options.HasPackets() && !distributed &&
                          peers <= MOST_PEERS_FOR_ROUTERS &&
                          topology.links.size() <= MOST_LINKS_FOR_ROUTERS;
    }
    Require(!options.routers || !topology.IsMatrix(),
            "--routers=true: ",
            options.topologyName,
            " has delays but no routers");
    Require(!options.routers || options.HasPackets(),
            "--routers=true: --transport=",
            options.transport,
            " sends no packets");
    if (!topology.IsMatrix() && !options.IsDirect())
    {
        notes.emplace_back(options.routers ? "routers and links are simulated (--routers=true)"
                                           : "paths are modelled end to end, and flows share the "
                                             "rates of their links (--routers=false)");
        const auto unknown =
            std::count_if(topology.links.begin(),
                          topology.links.end(),
                          [](const Topology::Link& link) { return link.rate == 0; });
        if (unknown > 0)
        {
            notes.push_back(Concat(unknown,
                                   " links without a rate get ",
                                   options.linkRate.GetBitRate() / 1e6,
                                   " Mbps (--linkRate)"));
        }
    }
    Require(options.hints.columns.empty() || !IsGeneratedTopology(options.topologyName),
            "--topologyColumns needs a file for --topology");
    if (options.topologyName != "cloud" && options.topologyName != "star")
    {
        ignore("latency", "--topology=" + options.topologyName);
    }
    const bool rated = AnyOf(topology.sites, [](const Topology::Site& site) {
        return site.upRate > 0 || site.downRate > 0;
    });
    if (flags.IsGiven("accessRate"))
    {
        ignore("bandwidth", "--accessRate");
    }
    else if (flags.IsGiven("bandwidth") || !rated)
    {
        options.accessRate = ConstantVariable(options.bandwidth.GetBitRate());
    }
    if (rated && options.accessRate)
    {
        notes.emplace_back("ignored the file's rates of hosts, as a flag gives them");
    }
    if (options.IsDirect())
    {
        if (rated || !topology.losses.empty() ||
            AnyOf(topology.links,
                  [](const Topology::Link& link) { return link.rate > 0 || link.loss > 0; }))
        {
            notes.emplace_back("--transport=direct ignores the topology's rates and losses");
        }
        for (const char* flag : {"bandwidth", "accessRate", "linkRate", "loss", "pcap"})
        {
            ignore(flag, "--transport=direct");
        }
    }
    if (options.transport == "tcp-model")
    {
        ignore("pcap", "--transport=tcp-model");
    }
    if (options.transport != "tcp" && options.transport != "tcp-model")
    {
        ignore("tcp", "--transport=" + options.transport);
    }
    else if (options.tcp == "linux" && !IsLinuxTcpUsed())
    {
        notes.emplace_back("TCP has ns-3's congestion control and loss recovery instead of "
                           "Linux's, as an attribute of them is set");
    }
    if (!options.pcap.empty())
    {
        AllowOpenFiles(peers + 2 * topology.links.size());
    }
    options.deferStacks =
        options.deferStacks && options.HasPackets() && !options.routers && options.pcap.empty();
    if (distributed)
    {
        Require(!options.IsDirect(), "--ranks: --transport=direct cannot cross ranks");
        Require(!options.routers, "--ranks: routers cannot be simulated; use --routers=false");
        Require(Lookahead(options).IsStrictlyPositive(),
                "--ranks: hosts must be some time apart; give --latency, or --accessDelay as a "
                "time or a range");
    }
    if (!options.linkEventFile.empty())
    {
        LinkEventFile read = ReadLinkEvents(options.linkEventFile,
                                            topology,
                                            options.hints.encoding,
                                            options.hints.decimalMark);
        options.linkEvents = std::move(read.events);
        for (const std::string& note : read.notes)
        {
            notes.push_back("--linkEvents: " + note);
        }
    }
    return notes;
}

Time
Lookahead(const NetworkOptions& options)
{
    DoubleValue least(0);
    if (options.accessDelay.GetTypeId() == UniformRandomVariable::GetTypeId())
    {
        options.accessDelay.Create<RandomVariableStream>()->GetAttribute("Min", least);
    }
    return OverlayTopologyHelper(options.topology, OverlayTopologyHelper::PATHS)
        .GetShortestDelay(Seconds(least.Get()));
}

} // namespace ns3::overlay
