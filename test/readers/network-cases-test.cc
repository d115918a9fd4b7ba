// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-text-file.h"
#include "reader-test.h"

#include <boost/algorithm/string/join.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

Topology
Network(const std::string& name, const TopologyHints& hints = {})
{
    return ReadTopologyWith(Case("networks/" + name), hints);
}

/** The hints that a flag such as "--pairsAs=links" gives. */
TopologyHints
HintsOf(const std::string& flag)
{
    const auto valueOf = [&flag](const std::string& name) {
        return flag.rfind(name, 0) == 0 ? flag.substr(name.size()) : "";
    };
    const std::map<std::string, PairsAs> pairs{{"", PairsAs::DETECTED},
                                               {"links", PairsAs::LINKS},
                                               {"round-trips", PairsAs::ROUND_TRIPS},
                                               {"one-way", PairsAs::ONE_WAY}};
    TopologyHints hints{pairs.at(valueOf("--pairsAs=")),
                        valueOf("--latencyUnit="),
                        valueOf("--topologyColumns=")};
    hints.asIs = valueOf("--topologyAsIs=") == "true";
    return hints;
}

/** The links of a graph, or the delays of a matrix. */
std::string
Show(const Topology& topology)
{
    return topology.IsMatrix() ? Delays(topology) : boost::join(Links(topology), ", ");
}

std::string
ShowText(const std::string& text, const TopologyHints& hints = {})
{
    return Show(ReadTopologyWith(ScratchFile(text).path, hints));
}

/** Expects that a file is refused at a line with a flag, and what it gives with that flag. */
void
ExpectSettled(const std::string& text, const std::string& flag, const std::string& expected)
{
    SCOPED_TRACE(text);
    const std::string failure =
        ScratchFile(text).Failure([](const std::string& path) { ReadTopology(path); });
    EXPECT_TRUE(failure[0] == ':' && std::isdigit(failure[1])) << failure;
    EXPECT_PRED_FORMAT2(testing::IsSubstring, flag, failure);
    EXPECT_EQ(ShowText(text, HintsOf(flag)), expected);
}

std::string
NetworkText(const std::string& name)
{
    return std::string(TextFile(Case("networks/" + name)).Text());
}

/** The round trip between two sites of a matrix, in ms. */
double
RoundTrip(const Topology& topology, const std::string& from, const std::string& to)
{
    const auto indexOf = [&](const std::string& name) {
        return std::find(topology.names.begin(), topology.names.end(), name) -
               topology.names.begin();
    };
    return 2e3 * topology.delays.at(indexOf(from) * topology.names.size() + indexOf(to));
}

TEST(NetworkCases, ShadowsGraphsKeepTheirLossesRatesAndInnerDelays)
{
    const Topology topology = Network("lossy.gml");
    EXPECT_EQ(Links(topology), Strings{"north-south 45 0 0.03"});
    const auto show = [&](size_t i) {
        return Concat(topology.sites.at(i).upRate,
                      ' ',
                      topology.sites[i].downRate,
                      ' ',
                      topology.sites[i].innerDelay);
    };
    EXPECT_EQ(show(0), "2e+06 2e+07 0.006");
    EXPECT_EQ(show(1), "5.24288e+06 5.24288e+07 0.008");

    const Topology old = Network("shadow1.graphml");
    EXPECT_EQ(Delays(old), "30 10 90 10 20 20 90 20 40");
    EXPECT_EQ(old.losses.at(1), 0.02);
    EXPECT_EQ(old.sites.at(0).loss, 0.01);
    EXPECT_EQ(old.sites[0].downRate, 2000 * 8192);
}

TEST(NetworkCases, ShadowsGraphsMayBeDirectedOrHaveOneNode)
{
    const std::string node = " host_bandwidth_up \"1 Gbit\" host_bandwidth_down \"1 Gbit\" ] ";
    EXPECT_EQ(Delays(ReadTopology(ScratchFile("graph [ node [ id 0" + node +
                                              "edge [ source 0 target 0 latency \"1 ms\" ] ]")
                                      .path)),
              "1");
    EXPECT_EQ(Delays(ReadTopology(ScratchFile("graph [ directed 1 node [ id 0" + node +
                                              "node [ id 1" + node +
                                              "edge [ source 0 target 1 latency \"5 ms\" ] edge [ "
                                              "source 1 target 0 latency \"2\" ] ]")
                                      .path)),
              "0 5 2000 0");
}

TEST(NetworkCases, GraphsOfOtherToolsGiveTheirLinks)
{
    for (const auto& [name, links, note] :
         std::vector<std::tuple<std::string, Strings, std::string>>{
             {"attributes.graphml",
              {"p-q 12 40 0.02", "q-r 30 40 0.02"},
              "ignored these attributes of links: 'owner'"},
             {"sparse.edgelist",
              {"0-7 1.5 0 0",
               "0-12 2.25 0 0",
               "7-31 4 0 0",
               "12-44 0.75 0 0",
               "31-44 3 0 0",
               "44-50 6.5 0 0"},
              "weight as the delay"},
             {"dicts.edgelist",
              {"0-1 4.5 100 0", "1-2 7 100 0", "2-3 2.5 10 0"},
              "'delay' without a unit as ms"},
             {"adjacency.csv",
              {"0-1 1 0 0", "1-2 1 0 0", "2-3 1 0 0", "0-4 1 0 0", "3-4 1 0 0"},
              "assumed 1 ms"},
             {"node-link.json", {"p-q 2 0 0", "q-r 5 0 0"}, "as km"},
             {"plane.gml", {"0-1 2.5 0 0", "1-2 1 0 0"}, "from the length"},
             {"relationships.txt",
              {"64500-64510 1 0 0", "64500-64520 1 0 0", "64510-64520 1 0 0", "64520-64999 1 0 0"},
              "ignored the kinds"},
             {"ndnsim.txt", {"p-q 5 10 0.1", "q-r 5 1 0"}, "'metric', 'queue'"},
             {"sndlib.txt", {"p-q 0.555975 40 0", "q-r 1.11195 0 0"}, "'ADMISSIBLE_PATHS'"}})
    {
        SCOPED_TRACE(name);
        const Topology topology =
            Network(name, HintsOf(name == "sparse.edgelist" ? "--latencyUnit=ms" : ""));
        EXPECT_EQ(Links(topology), links);
        EXPECT_TRUE(HasNote(topology, note));
    }
    EXPECT_EQ(Delays(Network("oversim.xml")), "0 50 50 0");
}

TEST(NetworkCases, MeasurementsAreMatchedByNameAndNotRouted)
{
    const TopologyHints asIs = HintsOf("--topologyAsIs=true");
    for (const std::string name :
         {"pings.csv", "ping-summary.csv", "regions.csv", "regions.md", "regions.json"})
    {
        SCOPED_TRACE(name);
        const Topology topology = Network(name, name == "regions.csv" ? asIs : TopologyHints());
        EXPECT_DOUBLE_EQ(RoundTrip(topology, "oslo", "lima"), 240);
        EXPECT_DOUBLE_EQ(RoundTrip(topology, "lima", "pune"), 30);
        EXPECT_DOUBLE_EQ(RoundTrip(topology, "oslo", "oslo"), name[0] == 'r' ? 4 : 0);
    }
    EXPECT_EQ(Network("regions.csv", asIs).names.size(), 5U);
    EXPECT_DOUBLE_EQ(RoundTrip(Network("regions.csv", asIs), "suva", "baku"), 310);
}

TEST(NetworkCases, TheUserCanSayWhatThePairsAre)
{
    EXPECT_EQ(Links(ReadTopologyAs(Case("networks/ping-summary.csv"), PairsAs::LINKS)),
              (Strings{"oslo-lima 120 0 0", "oslo-pune 10 0 0", "pune-lima 15 0 0"}));
    EXPECT_EQ(
        Delays(ReadTopologyAs(ScratchFile("p q 10\nq r 20\np r 90\n").path, PairsAs::ROUND_TRIPS)),
        "0 5 45 5 0 10 45 10 0");
}

TEST(NetworkCases, OtherShapesOfThoseKindsAreReadToo)
{
    const auto read = [](const char* text) { return ReadTopology(ScratchFile(text).path); };
    for (
        const char* text :
        {"[[0, 10], [12, NaN]]",
         "One-way delay (ms),x,y\nx,0,5\ny,6,0\n",
         "src,dst,min,avg,max\nx,y,1,10,99\ny,x,1,12,99\ny,x,1,timeout,99\n",
         R"({"sites": ["p", "q"], "rtt": [[0, 10], [12, 0]]})",
         R"({"x": {"x": [], "y": [10, 99, 8]}, "y": {"x": [12, null], "y": []}})",
         R"({"by": "me", "rtt": {"x": {"y": [10, 10]}, "y": {"x": 12}}})",
         ",X,Y\ny,12,0\nx,0,10\n",
         "# A\n\nRTT (s) | x | y\n--- | --- | ---\n**x** | - | 0.01\n**y** | 12 ms | -\n\nText\n",
         R"([{"from": "x", "to": "y", "rtt": 10}, {"from": "y", "to": "x", "rtt": 12}, {"from": "y", "to": "x", "rtt": 12}])"})
    {
        EXPECT_EQ(Delays(read(text)), "0 5 6 0") << text;
    }
    for (
        const char* text :
        {"p q 2\nq r 3\n",
         "p,q,{'weight': np.float64(2), 'path': [1, 2]}\nq,r,{'weight': 3, 'it': \"a: b\"}\n",
         "source,target,weight\np,q,2\nq,r,3\n",
         "# pop1 pop2 delay\np q 2\nq r 3\n",
         "start,end,weight\np,q,2\nq,r,3\n",
         R"({"nodes": [{"id": "p"}, {"id": "q"}, {"id": "r"}], "links": [{"source": 0, "target": 1, "weight": 2}, {"source": 1, "target": 2, "weight": 3}]})",
         R"({"nodes": [{"name": "p"}, {"name": "q"}, {"name": "r"}], "links": [{"source": 0, "target": 1, "delay": 2}, {"source": 1, "target": 2, "delay": "3 ms"}]})"})
    {
        EXPECT_EQ(ShowText(text, HintsOf("--latencyUnit=ms")), "p-q 2 0 0, q-r 3 0 0") << text;
    }
    EXPECT_EQ(read("p q\nq r\nr p\n").links.size(), 3U);
    EXPECT_EQ(read("0,1,1\n1,0,1\n1,1,0\n").links.size(), 3U);
}

TEST(NetworkCases, NumbersAtTheEndsOfLinksAreIdsIfTheyCanBe)
{
    const auto read = [](const char* ids) {
        return ReadTopology(
            ScratchFile(Concat(R"({"links": [{"source": 0, "target": 1, "delay": 2},)",
                               R"({"source": 1, "target": 2, "delay": 3}], "nodes": )",
                               ids,
                               '}'))
                .path);
    };
    const Topology places = read(R"([{"id": 1}, {"id": 2}, {"id": 3}])");
    EXPECT_EQ(Links(places), (Strings{"1-2 2 0 0", "2-3 3 0 0"}));
    EXPECT_TRUE(HasNote(places, "ends of links as places"));
    EXPECT_EQ(Show(read(R"([{"id": 1}, {"id": 0}, {"id": 2}])")), "0-1 2 0 0, 1-2 3 0 0");
}

TEST(NetworkCases, HeadersOfAnyFormGiveTheSameRoundTrips)
{
    const std::string delays = "0 20 30 20 0 40 30 40 0";
    for (const char* name : {"rtt-min-avg-max.csv",
                             "commented-header.txt",
                             "unknown-ends.csv",
                             "unknown-ends-short.csv",
                             "indexed-matrix.csv"})
    {
        EXPECT_EQ(Delays(Network(name)), delays) << name;
        EXPECT_EQ(Network(name).names, (Strings{"north", "south", "east"})) << name;
    }
    for (const char* text :
         {"from,to,RTTmin\nn,s,40\nn,e,60\ns,e,80\n",
          "from,to,pings,ping_min\nn,s,5,40\nn,e,5,60\ns,e,5,80\n",
          "# Probes\n# from to rtt\nn\ts\t40\nn\te\t60\ns\te\t80\n",
          "von,nach,rtt\nn,s,40\nn,e,60\ns,e,80\n",
          "rtt,pop_a,pop_b\n40,n,s\n60,n,e\n80,s,e\n",
          "from,to,rtt\n,,s\nn,s,0.04\nn,e,0.06\ns,e,0.08\nTotal,,0.18\n",
          ("{\"src\":1,\"dst\":2,\"rtt\":40}\n{\"src\":1,\"dst\":3,\"rtt\":60}\n{\"src\":2,\"dst\":"
           "3,\"rtt\":80}\n"),
          "1 2 40000\n1 3 60000\n2 3 80000\n",
          "host1,host2,host3\n0,40,60\n40,0,80\n60,80,0\n",
          ",101,205,307\n101,0,40,60\n205,40,0,80\n307,60,80,0\n",
          "NaN,40,60\n40,0,80\n60,80,0\n",
          "n,s,e\n,40,60\n40,0,80\n60,80,0\n",
          ",n,s,e\nn,,,\ns,40,,\ne,60,80,\n",
          "site,n,s,Total\nn,0,40,60\ns,40,0,80\nTotal,60,80,0\n",
          "Measured average latency\n0 40 60\n40 0 80\n60 80 0\n",
          "n,s,e,site\n0,40,60,n\n40,0,80,s\n60,80,0,e\n",
          "n,s,e\n0,40,60,n\n40,0,80,s\n60,80,0,e\n",
          "rtt,pop2,pop1\n40,s,n\n60,e,n\n80,e,s\n",
          "n,s,e,site,\n0,40,60,n,0\n40,0,80,s,1\n60,80,0,e,2\n",
          "0,40,60,n\n40,0,80,s\n60,80,0,e\n",
          "site,n,s,e,max\nn,0,40,60,60\ns,40,0,80,80\ne,60,80,0,80\n",
          "site,land,n,s,e\nn,NO,0,40,60\ns,ZA,40,0,80\ne,JP,60,80,0\n",
          "site,n,s,e,Average\nn,0,40,60,50\ns,40,0,80,60\ne,60,80,0,70\nAverage,50,60,70,60\n",
          "```json\n// from a page\n{\"a\": {\"b\": 40, \"c\": 60,},\n\"b\": {\"c\": 80}}\n```\n",
          "[[0, 40, 60], [Infinity, 0, 80], [NaN, null, 0],]",
          "0,40,60\ntimeout,0,80\n60,80,0\n",
          R"({"a": {"b": 40, "c": 60}, "b": {"c": 80}})",
          R"({"c": {"b": 80, "a": 60}, "b": {"a": 40}})"})
    {
        EXPECT_EQ(Delays(ReadTopology(ScratchFile(text).path)), delays) << text;
    }
    EXPECT_EQ(Links(ReadTopology(ScratchFile("from,to,delay_min\np,q,2\n").path)),
              Strings{"p-q 2 0 0"});
}

TEST(NetworkCases, CommentsAndLastRowsLeaveTheLinksAsTheyAre)
{
    for (const char* text : {"note,src,dst,delay\n-,-,-,-\n-,1,2,5\nx,2,3,7\n",
                             "# src dst delay\ni\tj\tlatency\n1\t2\t5\n2\t3\t7\n",
                             "src,dst,delay,quality\n1,2,5,good\n2,3,7,average\n"})
    {
        EXPECT_EQ(Links(ReadTopology(ScratchFile(text).path)), (Strings{"1-2 5 0 0", "2-3 7 0 0"}))
            << text;
    }
}

TEST(NetworkCases, AnUnlikelyUnitIsAskedFor)
{
    ExpectSettled(NetworkText("seconds-matrix.csv"),
                  "--latencyUnit=s",
                  "0 40 100 40 0 60 100 60 0");
    ExpectSettled("0 0.2\n0.2 0\n", "--latencyUnit=ms", "0 0.1 0.1 0");
    ExpectSettled("0 9000\n9000 0\n", "--latencyUnit=us", "0 4.5 4.5 0");
    ExpectSettled("0 90000\n90000 0\n", "--latencyUnit=us", "0 45 45 0");
    ExpectSettled(R"({"a-b": 0.04})", "--latencyUnit=s", "0 20 20 0");
    ExpectSettled("# src dst rtt\n1 2 40000\n1 3 60000\n2 3 80000\n",
                  "--latencyUnit=us",
                  "0 20 30 20 0 40 30 40 0");
    ExpectSettled("from,to,delay\np,q,0.004\nq,r,0.03\n",
                  "--latencyUnit=s",
                  "p-q 4 0 0, q-r 30 0 0");
    ExpectSettled("from,to,delay\np,q,4000\n", "--latencyUnit=us", "p-q 4 0 0");
    ExpectSettled("from,to,delay,bw\np,q,4,2000000\n",
                  "--topologyColumns=rate:bw:bps",
                  "p-q 4 2 0");
    ExpectSettled("from,to,delay,loss\np,q,4,2\n",
                  "--topologyColumns=loss:loss:pct",
                  "p-q 4 0 0.02");
    EXPECT_EQ(ShowText("0 0.2ms\n0.2ms 0\n"), "0 0.1 0.1 0");
    EXPECT_EQ(ShowText("from,to,delay_ms\np,q,0.004\n"), "p-q 0.004 0 0");
    EXPECT_EQ(ShowText("from,to,delay\np,q,0.1\nq,r,0.2\nr,s,5\n"),
              "p-q 0.1 0 0, q-r 0.2 0 0, r-s 5 0 0");
}

TEST(NetworkCases, ADelayIsAssumedOnlyIfNoNumberCouldBeOne)
{
    const std::string gml = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ";
    ExpectSettled(NetworkText("unknown-delay.csv"),
                  "--topologyColumns=delay:propagation:ms",
                  "a-b 40 0 0, b-c 70 0 0");
    ExpectSettled(NetworkText("unknown-delay.csv"),
                  "--topologyColumns=ignore:propagation",
                  "a-b 1 0 0, b-c 1 0 0");
    ExpectSettled("from,to,Lag (x)\np,q,40 ms\n", "--topologyColumns=delay:lagx:ms", "p-q 40 0 0");
    ExpectSettled("from,to,delays\np,q,4\n", "--topologyColumns=delay:delays:ms", "p-q 4 0 0");
    ExpectSettled("from,to,weight\np,q,4\n", "--topologyColumns=delay:weight:ms", "p-q 4 0 0");
    ExpectSettled("0 1 2\n1 2 5\n", "--topologyColumns=delay:column3:ms", "0-1 2 0 0, 1-2 5 0 0");
    ExpectSettled("0 1 2\n1 2 5\n", "--topologyColumns=ignore:column3", "0-1 1 0 0, 1-2 1 0 0");
    ExpectSettled("0 1 {'cost': 4}\n", "--topologyColumns=delay:cost:ms", "0-1 4 0 0");
    ExpectSettled("# node1 node2 cost\np q 2\n", "--topologyColumns=delay:cost:ms", "p-q 2 0 0");
    ExpectSettled("Measured average latency\n\nfoo bar baz\np q 2\nq r 3\n",
                  "--topologyColumns=delay:baz:ms",
                  "p-q 2 0 0, q-r 3 0 0");
    ExpectSettled("i,j,km\n0,1,2000\n0,2,2000\n1,2,3000\n",
                  "--topologyColumns=ignore:km",
                  "0-1 1 0 0, 0-2 1 0 0, 1-2 1 0 0");
    ExpectSettled(gml + "value 4 ] ]", "--topologyColumns=delay:value:ms", "0-1 4 0 0");
    ExpectSettled("from,to,delay\np,q,4\nq,r,\n", "--topologyAsIs=true", "p-q 4 0 0, q-r 1 0 0");
    EXPECT_EQ(ShowText(gml + "id 7 key 0 owner \"us\" bandwidth 10 ] ]"), "0-1 1 10 0");
}

TEST(NetworkCases, TiedColumnsAreAskedForIfTheyDiffer)
{
    ExpectSettled("from,to,delay_ms,latency_ms\np,q,4,9\n",
                  "--topologyColumns=delay:latency_ms",
                  "p-q 9 0 0");
    ExpectSettled("from,to,delay,bw,capacity\np,q,4,1,2\n",
                  "--topologyColumns=rate:capacity",
                  "p-q 4 2 0");
    ExpectSettled("from,to,delay,delay\np,q,2,9\n", "--topologyColumns=delay:4", "p-q 9 0 0");
    ExpectSettled("src_host,src_zone,to,delay\np,z,r,2\nq,z,r,3\n",
                  "--topologyColumns=source:src_host",
                  "p-r 2 0 0, q-r 3 0 0");
    EXPECT_EQ(ShowText("from,to,delay_ms,latency_us\np,q,4,4000\n"), "p-q 4 0 0");
    EXPECT_EQ(ShowText("src_id,src_name,dst_id,dst_name,delay\n1,p,2,q,4\n2,q,3,r,5\n"),
              "1-2 4 0 0, 2-3 5 0 0");
    EXPECT_EQ(ShowText("src_id,src_name,dst_name,dst_id,delay\n1,p,q,2,4\n2,q,r,3,5\n"),
              "1-2 4 0 0, 2-3 5 0 0");
}

TEST(NetworkCases, DoubtAboutRatesDoesNotStopARunWithoutThem)
{
    TopologyHints hints;
    hints.delaysOnly = true;
    const char* text = "from,to,delay,rate\np,q,4,OC-192\n";
    ExpectSettled(text, "--topologyColumns=ignore:rate", "p-q 4 0 0");
    EXPECT_EQ(ShowText(text, hints), "p-q 4 0 0");
    const char* unclear = "from;to;delay;rate\np;q;4;1,234\n";
    EXPECT_THROW(ShowText(unclear), Error);
    EXPECT_EQ(ShowText(unclear, hints), "p-q 4 0 0");
}

TEST(NetworkCases, AHintHoldsBesideTheFlagThatWasGiven)
{
    const std::string failure =
        ScratchFile("from,to,delay,line\np,q,4,OC-192\n").Failure([](const auto& path) {
            ReadTopologyWith(path, HintsOf("--topologyColumns=delay:delay,rate:line"));
        });
    EXPECT_EQ(ShowText("from,to,delay,line\np,q,4,OC-192\n",
                       HintsOf(failure.substr(failure.find("--topologyColumns=")))),
              "p-q 4 0 0");
}

TEST(NetworkCases, ShuffledColumnsAreMatchedByNameOrRefused)
{
    const Topology named = ReadTopology(ScratchFile(",z,x,y\nx,6,0,4\ny,8,4,0\nz,0,6,8\n").path);
    EXPECT_DOUBLE_EQ(RoundTrip(named, "x", "y"), 4);
    EXPECT_DOUBLE_EQ(RoundTrip(named, "y", "z"), 8);
    ExpectSettled("q,p,r,s,t\n4,2,8,8,8\n2,4,8,8,8\n8,8,2,8,8\n8,8,8,2,8\n8,8,8,8,2\n",
                  "--topologyAsIs=true",
                  "2 1 4 4 4 1 2 4 4 4 4 4 1 4 4 4 4 4 1 4 4 4 4 4 1");
}

TEST(NetworkCases, LinksAreToldFromMeasurementsOrAskedFor)
{
    ExpectSettled(NetworkText("all-pairs.csv"),
                  "--pairsAs=one-way",
                  "0 10 200 200 10 0 10 200 200 10 0 10 200 200 10 0");
    ExpectSettled("from,to,delay\np,q,5\nq,r,5\nr,p,80\n",
                  "--pairsAs=links",
                  "p-q 5 0 0, q-r 5 0 0, r-p 80 0 0");
    ExpectSettled("from,to,latency\np,q,4\nq,r,6\nr,p,8\n",
                  "--pairsAs=round-trips",
                  "0 2 4 2 0 3 4 3 0");
    ExpectSettled("from,to,rtt\np,q,20\nq,r,30\n", "--pairsAs=links", "p-q 10 0 0, q-r 15 0 0");
    ExpectSettled("from,to,delay\np,q,2\np,q,4\np,q,9\n", "--pairsAs=one-way", "0 4 4 0");
    ExpectSettled("0 2 0 0\n2 0 3 0\n0 3 0 4\n0 0 4 0\n",
                  "--pairsAs=links",
                  "0-1 2 0 0, 1-2 3 0 0, 2-3 4 0 0");
    ExpectSettled("0 4 inf\n4 0 6\ninf 6 0\n", "--pairsAs=round-trips", "0 2 3 2 0 3 3 3 0");
    ExpectSettled(R"({"p-q": 4, "q-r": 6})", "--pairsAs=links", "p-q 4 0 0, q-r 6 0 0");
    EXPECT_THROW(ShowText("p q 5\nq r 5\nr p 80\n", HintsOf("--latencyUnit=ms")), Error);
    EXPECT_EQ(ShowText("from,to,delay\np,q,1\nq,r,2\nr,p,3\n"), "p-q 1 0 0, q-r 2 0 0, r-p 3 0 0");
}

TEST(NetworkCases, GapsNeedTheUsersConsent)
{
    const char* flag = "--topologyAsIs=true";
    ExpectSettled("from,to,delay\nOslo,b,1\noslo,b,2\n", flag, "Oslo-b 1 0 0, oslo-b 2 0 0");
    ExpectSettled("from,to,delay\nK\u00f6ln,b,1\nKo\u0308ln,b,2\n",
                  flag,
                  "K\u00f6ln-b 1 0 0, Ko\u0308ln-b 2 0 0");
    EXPECT_EQ(ShowText("from,to,delay\nK\u00f6ln,K\u00e4ln,1\n"), "K\u00f6ln-K\u00e4ln 1 0 0");
    ExpectSettled("from,to,delay\np,q,1\nx,y,2\ny,z,3\n", flag, "x-y 2 0 0, y-z 3 0 0");
    ExpectSettled(",x,y,z\nx,0,4,6\ny,4,0,8\n", flag, "0 2 3 2 0 4 3 4 0");
    ExpectSettled(",x,y,load\nx,0,4,6\ny,4,0,8\n", "--topologyColumns=ignore:4", "0 2 2 0");
    ExpectSettled("graph [ node [ id 0 lat 0 lon 0 ] node [ id 1 lat 0 lon 1 ] node [ id 2 ] node "
                  "[ id 3 ] node [ id 4 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] "
                  "edge [ source 1 target 3 ] edge [ source 1 target 4 ] ]",
                  flag,
                  "0-1 0.555975 0 0, 1-2 0 0 0, 1-3 0 0 0, 1-4 0 0 0");
}

TEST(NetworkCases, DirectionsAndDefaultsAreKept)
{
    EXPECT_EQ(Show(Network("two-directions.graphml")), "a-b 50 0 0");
    EXPECT_EQ(Show(Network("default-delay.graphml")), "a-b 5 0 0, b-c 25 0 0");
    const auto graphml = [](const char* kind, const char* each) {
        return Concat("<graphml><key id='delay'><default>5</default></key><graph edgedefault='",
                      kind,
                      "'><node id='a'/><node id='b'/><edge source='a' target='b' ",
                      each,
                      "/><edge source='b' target='a' ",
                      each,
                      "><data key='delay'>95</data></edge></graph></graphml>");
    };
    EXPECT_EQ(ShowText(graphml("undirected", "directed='true'")), "a-b 50 0 0");
    EXPECT_EQ(ShowText(graphml("directed", "directed='false'")), "a-b 5 0 0");
    EXPECT_EQ(ShowText("from,to,delay\na,b,5\nb,a,95\n"), "a-b 50 0 0");
    ExpectSettled("from,to,delay\na,b,5\nb,a,95\nb,c,7\n",
                  "--pairsAs=links",
                  "a-b 50 0 0, b-c 7 0 0");

    const std::string line = "graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ "
                             "source 0 target 1 delay 1 ] edge [ source 1 target 2 delay 2 ] ";
    EXPECT_EQ(ShowText(line + "]"), "0-1 1 0 0, 1-2 2 0 0");
    EXPECT_EQ(ShowText(line + "edge [ source 2 target 0 delay 4 ] ]"), "0 1 3 6 0 2 4 5 0");
}

TEST(NetworkCases, EntitiesOfXmlAreNotLoaded)
{
    const ScratchFile other("loaded");
    const std::string text =
        Concat("<!DOCTYPE graphml [<!ENTITY e SYSTEM '",
               other.path,
               "'>]><graphml><graph><node id='a'><data key='label'>&e;</data></node><node "
               "id='b'/><edge source='a' target='b'/></graph></graphml>");
    EXPECT_EQ(ShowText(text), "&e;-b 1 0 0");
}

TEST(NetworkCases, AHeadingNamesTheSitesEvenIfOneRecurs)
{
    EXPECT_EQ(Network("four-named-sites.csv").names, (Strings{"east", "west", "far", "north"}));
    EXPECT_DOUBLE_EQ(RoundTrip(Network("four-named-sites.csv"), "east", "west"), 60);
    EXPECT_EQ(Network("repeated-site.csv").names,
              (Strings{"east", "west", "west#2", "north", "south"}));
    for (const char* text :
         {"x,y,y\n2,40,60\n40,2,80\n60,80,2\n",
          ",x,y,y\ny,40,2,80\nx,2,40,60\ny,60,80,2\n",
          "x,y,y\ns,s,s\n0.002,0.04,0.06\n0.04,0.002,0.08\n0.06,0.08,0.002\n",
          "x,y,y,state\n2,40,60,ok\n40,2,80,ok\n60,80,2,ok\n",
          "x,2,40,60\ny,40,2,80\ny,60,80,2\n",
          R"({"sites": ["x", "y", "y"], "rtt": [[2, 40, 60], [40, 2, 80], [60, 80, 2]]})"})
    {
        EXPECT_EQ(ReadTopology(ScratchFile(text).path).names, (Strings{"x", "y", "y#2"})) << text;
        EXPECT_EQ(ShowText(text), "1 20 30 20 1 40 30 40 1") << text;
    }
}

TEST(NetworkCases, TheKeysOfAnObjectMayBePairs)
{
    for (
        const std::string& text : Strings{
            NetworkText("pair-keys.json"),
            R"({"eu-2->eu-3": 80, "eu-1->eu-2": 40, "eu-1->eu-3": 60})",
            R"x({"(0, 1)": [39, 40, 90], "(0, 2)": 60, "(1, 2)": "80 ms"})x",
            R"({"made_by": "me", "rtt_us": {"a_b": 40000, "a_c": 60000, "b_c": 80000}})",
            R"({"unit": "s", "pairs": {"La Paz|Oslo": 0.04, "La Paz|Rome": 0.06, "Oslo|Rome": 0.08}})"})
    {
        EXPECT_EQ(ShowText(text), "0 20 30 20 0 40 30 40 0") << text;
    }
}

TEST(NetworkCases, PlacesGetTheDelaysOfTheWorld)
{
    const Topology places = Network("site-coordinates.csv");
    EXPECT_EQ(places.names, (Strings{"origin", "quarter", "north"}));
    // A quarter of the equator takes 50 ms, and a detour 0.44 to 3.3 times that.
    EXPECT_GT(places.delays.at(1), 0.072);
    EXPECT_LT(places.delays.at(1), 0.215);
    EXPECT_EQ(places.delays[0], 1e-3);
    for (
        const char* text :
        {"City;Latitude;Longitude;people\norigin;0;0;5\nquarter;0;90,0;6\nnorth;45;0;7\n",
         "site,lat_deg,Longitude (°)\norigin,0,0\nquarter,0,90\nnorth,45,0\n",
         "id name lng lat\n1 origin 0 0\n2 quarter 90 0\n3 north 0 45\n",
         R"([{"name": "origin", "lat": 0, "lon": 0}, {"name": "quarter", "lat": 0, "lon": 90}, {"name": "north", "lat": 45, "lon": 0}])",
         R"({"origin": {"lat": 0, "lon": 0}, "quarter": {"lat": 0, "lon": 90}, "north": {"lat": 45, "lon": 0}})"})
    {
        EXPECT_EQ(ReadTopology(ScratchFile(text).path).names, places.names) << text;
        EXPECT_EQ(ShowText(text), Delays(places)) << text;
    }
    EXPECT_EQ(
        ShowText("n,e\n0,0\n0,90\n45,0\n", HintsOf("--topologyColumns=latitude:n,longitude:e")),
        Delays(places));
}

TEST(NetworkCases, ALineOfCountsIsNoLink)
{
    EXPECT_EQ(Network("counts-first.txt").names.size(), 6U);
    EXPECT_EQ(Network("counts-first.txt").links.size(), 5U);
    EXPECT_EQ(ReadTopologyWith(Case("networks/counts-first.txt"),
                               {PairsAs::DETECTED, "ms", "source:1,target:2"})
                  .links.size(),
              6U);
    const std::string unsure = "3 2\n3 4\n4 3\n";
    TopologyHints hints = HintsOf("--topologyColumns=source:1,target:2");
    ExpectSettled(unsure, "--topologyColumns=" + hints.columns, "3-2 1 0 0, 3-4 1 0 0");
    hints.header = true;
    EXPECT_EQ(ShowText(unsure, hints), "3-4 1 0 0");
}

TEST(NetworkCases, TheUserCanNameTheColumns)
{
    const auto read = [](const char* text, const char* columns, PairsAs pairs = PairsAs::DETECTED) {
        return ReadTopologyWith(ScratchFile(text).path, {pairs, "ms", columns});
    };
    for (
        const auto& [text, columns] :
        {std::pair{"x,here,there,t,delay\n7,p,q,2000,9\n", "source:here,target:there,delay:t:us"},
         {"x,here,there,lag (s)\n7,p,q,0.004\n", "source:2,target:There,rtt:4"},
         {R"([{"x": "q", "y": "p", "t": 2}])", "source:2,target:1,delay:3"},
         {"node,node,ms,note,note\np,q,2,x,y\n", "source:1,target:2,delay:3"},
         {"from,to,delay,delay\np,q,2,9\n", "ignore:4"},
         {"7 q p 2\n", "source:3,target:2,delay:4"},
         {"from,to,rate_class,delay\np,q,gold,2\n", "ignore:rate_class"},
         {R"(graph [ node [ id "p" ] node [ id "q" ] edge [ source "p" target "q" d 400 delay 9 ] ])",
          "dist:d"}})
    {
        EXPECT_EQ(Links(read(text, columns)), Strings{"p-q 2 0 0"}) << text;
    }
    EXPECT_EQ(Delays(read("site,x,y,load\nx,0,10,7\ny,12,0,9\n", "ignore:load")), "0 5 6 0");
    for (const auto& [text, columns] :
         {std::pair{"site,x,y,z,load\nx,0,2,4,7\ny,2,0,6,9\nz,4,6,0,8\n", "ignore:5"},
          {"x,y,z,load\n0,2,4,7\n2,0,6,9\n4,6,0,8\n", "ignore:load"},
          {"0,2,4,7\n2,0,6,9\n4,6,0,8\n", "ignore:4"},
          {"1,0,2,4\n2,2,0,6\n3,4,6,0\n", "ignore:1"}})
    {
        EXPECT_EQ(Delays(read(text, columns)), "0 1 2 1 0 3 2 3 0") << text;
        EXPECT_PRED_FORMAT2(
            testing::IsSubstring,
            "--topologyColumns=",
            ScratchFile(text).Failure([](const auto& path) { ReadTopology(path); }));
    }
    for (const char* text :
         {"0 5\n6 0\n", "from,to,delay\nx,y,5\ny,x,6\n", "one-way,x,y\nx,0,5\ny,6,0\n"})
    {
        EXPECT_EQ(Delays(read(text, "", PairsAs::ONE_WAY)), "0 5 6 0") << text;
    }
}

TEST(NetworkCases, ARefusalGivesTheTrueCause)
{
    for (const auto& [text, cause] :
         {std::pair<std::string, std::string>{"digraph g {\n a -> b\n}\n", "DOT language; save"},
          {"%%MatrixMarket matrix coordinate\n3 3 2\n1 2 1\n", "Matrix Market"},
          {"#x.py\n# GMT Mon\n# \n0 1 2\n1 2\n2\n", "adjacency list"},
          {"<network><nodes/></network>", "give the native file"},
          {R"({"file_size": 59, "run_time": 10})", "this JSON needs links"},
          {"{\"a\": [[0, 4], [4, 0]],\n\"b\": [[0, 5], [5, 0]], \"c\": 1}", ":2: this JSON needs"},
          {"lat,lon,loc\nNaN,0,p\n0,9,q\n4,0,r\n", ":2: a place needs"},
          {"name,x,y\np,48.5,2.5\nq,12.5,77.5\n", "--topologyColumns="},
          {",p,q,r\np,0,4\nq,4,0\n", ":2: the row has 3 of 4 values"},
          {"lat,lon\n0,0\n91,0\n", ":3: a place needs"},
          {"p,q,r\n2,9,9\n9,2,#REF!\n9,9,2\n", ":3: '#REF!' is not a round trip"},
          {"{\"nodes\": [{\"id\": 1}],\n\"links\": [\n{\"source\": 1, \"target\": 2}]}",
           ":3: node '2' is not declared"},
          {"[[0, 4, 5],\n[4, 0, \"slow\"],\n[5, 6, 0]]", ":2: 'slow' is not a round trip"},
          {"here,kind,there,rtt\np,x,q,4\n", "give --topologyColumns=source:COLUMN,target:COLUMN"},
          {"from,to,rtt_s\nn,s,400\nn,e,600\ns,e,800\n",
           "with 'rtt_s' in s, a typical round trip is 600 s"},
          {"from,to,delay\np,q,4000000\n", "with 'delay' in ms, a typical round trip is 8000 s"},
          {std::string(5000, '['), "nest deeper"}})
    {
        EXPECT_PRED_FORMAT2(
            testing::IsSubstring,
            cause,
            ScratchFile(text).Failure([](const std::string& path) { ReadTopology(path); }));
    }
}

} // namespace

} // namespace ns3::overlay
