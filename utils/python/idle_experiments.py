# SPDX-License-Identifier: GPL-2.0-only
"""The experiments of the ART paper's evaluation, and others on overlays without churn."""

import math
import operator
from pathlib import Path
from typing import Any, Iterator

from experiment import Experiment

# Hops and messages depend neither on packets nor on how many records a peer holds.
COUNTING = "--transport=direct --recordsPerPeer=20"
PAIR = "art", "baton-star"
THREE = *PAIR, "art-tuned"
ORDERED = ("art-tuned", "p-grid", "baton-star", "art", "lprs-chord", "hf-chord", "chord", "baton",
           "p-grid-classic", "skip-graph", "mercury", "maan", "dim", "can", "skipnet", "p-tree",
           "multiway-tree")
HASHED = "pastry", "kademlia", "tapestry", "kelips"
# As in the paper, a join or leave costs its routing updates, and nobody sends heartbeats.
UPDATES = "--joins=100 --leaves=100 --repair=false"
ART = "ns3::ArtApplication::"
# BATON*'s last level is nearly full at the powers of ten, and has just begun at 1.5 times them.
BETWEEN = 1500, 4000, 15000, 40000


def runs_at(peers: int, sizes: list[int]) -> int:
    return 3 if peers == sizes[-1] else 5


def queries(out: Path, sizes: list[int]) -> Experiment:
    e = Experiment(out, "1-queries", "Exact and range queries",
                   "The paper: ART takes about half of BATON*'s hops.",
                   "Peers|Overlay|Links|Lookup hops|Range hops", "hops links")
    for peers in sorted([*sizes, *BETWEEN]):
        s = e.run(f"{COUNTING} --proximity=false", runs_at(peers, sizes), peers=peers,
                  overlays=",".join(THREE))
        for name in THREE:
            e.row(f"{peers:,}" * (name == "art"), name, s(name, "links"), s(name, "hops"),
                  s(name, "hops", "range", 1))
    return e


def equal_links(out: Path, sizes: list[int]) -> Experiment:
    e = Experiment(out, "1-fanout-4", "BATON* with about as many links as ART",
                   "Its fanout is 4.", "Peers|Links|Lookup hops")
    for peers in sorted([*sizes[:3], *BETWEEN]):
        s = e.run(f"{COUNTING} --ranges=0 --overlays=baton-star --fanout=4",
                  runs_at(peers, sizes[:3]), peers=peers)
        e.row(f"{peers:,}", s("baton-star", "links"), s("baton-star", "hops"))
    return e


def keys(out: Path) -> Experiment:
    e = Experiment(out, "1-keys", "Skewed keys",
                   "10,000 peers. On power-law keys ART has the paper's larger clusters.",
                   "Keys|ART's hops over uniform|BATON*'s hops over uniform|"
                   "Chord's fullest peer over the mean")
    settings = {name: e.run(f"{COUNTING} --peers=10000 --ranges=0 --overlays=art,baton-star,chord"
                            + f" --{ART}ClusterFactor=2.5" * (name == "power-law"),
                            distribution=name)
                for name in ("uniform", "normal", "beta", "power-law")}
    uniform = settings.pop("uniform")
    for name, s in settings.items():
        e.row(name, *(s(each, "hops").map(operator.truediv, uniform(each, "hops"))
                      for each in PAIR), s("chord", "imbalance", digits=0))
    return e


def links(out: Path) -> Experiment:
    e = Experiment(out, "1-links", "Hops against links", "30,000 peers.",
                   "Overlay|Setting|Links|Lookup hops", curves=[("links", "hops", "lookup")])
    settings: list[tuple[str, str, list[Any]]] = [
        ("art", "base", [2, 4, 16]), ("art", f"{ART}LrtLevels", [1, 3]),
        ("art", f"{ART}ClusterFactor", [0.1, 6]), ("baton-star", "fanout", [2, 4, 10, 32]),
        ("art-tuned", "linkBudget", [20, 40, 160]), ("p-grid", "linkBudget", [20, 40, 160])]
    for name, flag, values in settings:
        for value in values:
            s = e.run(f"{COUNTING} --peers=30000 --ranges=0 --proximity=false", overlays=name,
                      **{flag: value})
            e.row(name, f"{flag.removeprefix(ART)} {value}", s(name, "links"), s(name, "hops"))
    return e


def growth(out: Path, sizes: list[int]) -> Experiment:
    e = Experiment(out, "1-growth", "ART beyond what can be simulated",
                   "The backbone is counted with one peer for each cluster, and one cluster by "
                   "itself. The paper: hops grow less than logarithmically.",
                   "Peers|Cluster size|Backbone links|Backbone hops|Cluster hops|"
                   "Their sum over log₂ N")
    flags = "--transport=direct --recordsPerPeer=2 --ranges=0"
    for power in range(4, 9 if sizes[-1] > 100000 else 8):
        bits = math.log2(10**power)
        size = round(0.75 * bits**2)
        backbone = e.run(f"{flags} --{ART}ClusterSize=1", 5 if power < 8 else 3, overlays="art",
                         peers=round(10**power / size))
        cluster = e.run(flags, overlays="baton-star", peers=size)("baton-star", "hops")
        hops = backbone("art", "hops").map(operator.add, cluster)
        e.row(f"{10**power:,}", str(size), backbone("art", "links"), backbone("art", "hops"),
              cluster, hops.map((1 / bits).__mul__))
    return e


def updates(out: Path, sizes: list[int]) -> Experiment:
    e = Experiment(out, "2-updates", "Routing-table updates",
                   "The paper: ART's are 3 to 4 times cheaper.",
                   "Peers|Overlay|Join|Leave", "messages")
    flags = f"{COUNTING} {UPDATES} --lookups=0 --ranges=0"
    for peers in sizes[:3]:
        s = e.run(flags, runs_at(peers, sizes[:3]), peers=peers)
        lean = e.run(f"{flags} --overlays=baton-star", runs_at(peers, sizes[:3]), peers=peers,
                     fanout=4)
        for label, name, setting in [("art", "art", s), ("baton-star", "baton-star", s),
                                     ("baton-star, m = 4", "baton-star", lean)]:
            e.row(f"{peers:,}" * (name == "art"), label, setting(name, "messages", "join"),
                  setting(name, "messages", "leave"))
    return e


def attributes(out: Path, sizes: list[int]) -> Experiment:
    e = Experiment(out, "3-attributes", "Multi-attribute insert, exact and range",
                   "12 attributes in 6 indexes. The paper: ART costs about half.",
                   "Peers|Overlay|Messages of an insert|Hops of a box", "hops messages")
    for peers in sizes[:3]:
        s = e.run("--transport=direct --recordsPerPeer=6 --attributes=12 --inserts=1000 --phased",
                  runs_at(peers, sizes[:3]), peers=peers)
        for name in PAIR:
            e.row(f"{peers:,}" * (name == "art"), name, s(name, "messages", "insert", 1),
                  s(name, "hops", "range", 1))
    return e


def balance(out: Path) -> Experiment:
    e = Experiment(out, "4-balance", "Load balancing",
                   "2,000 inserts into the lowest keys of 10,000 peers. The paper: ART needs 4 "
                   "messages where BATON* needs 1,000.",
                   "Overlay|Messages to shed load|Records of the fullest peer", "messages load")
    s = e.run(f"{COUNTING} --repair=false --lookups=0 --ranges=0 --inserts=2000 "
              "--insertDistribution=power-law --ns3::OverlayKeyDistribution::Exponent=-0.95", 10,
              peers=10000)
    for name in PAIR:
        e.row(name, s(name, "messages", "balance"), s(name, "fullest"))
    return e


def failure(out: Path) -> Experiment:
    e = Experiment(out, "5-failure", "Mass failure",
                   "The paper: with 60% of 10,000 peers crashed, a lookup takes 32 messages in ART "
                   "and 180 in BATON*.",
                   "Repair|Crashed|Overlay|Complete (%)|Lost (%)|Unreachable (%)|Stale (%)|"
                   "Messages if answerable|Messages of all")
    for repair, flags in [("none", "--peers=10000 --repair=false"),
                          ("native", "--peers=2000 --maintenance=native --repairTime=0s")]:
        for share in 0.3, 0.6:
            s = e.run(f"{COUNTING} {flags} --ranges=0 --duration=1min --overlays={','.join(THREE)}",
                      fail=share, peers=10000 if repair == "none" else 2000)
            for name in THREE:
                e.row(*(text * (name == "art") for text in (repair, f"{share:.0%}")), name,
                      s(name, "complete", digits=1),
                      *(s(name, f"incomplete-{cause}", digits=1)
                        for cause in ("lost", "unreachable", "stale")),
                      s(name, "answerable-messages", digits=1), s(name, "messages"))
    return e


def paper(out: Path, sizes: list[int]) -> list[Experiment]:
    return [queries(out, sizes), keys(out), links(out), equal_links(out, sizes),
            growth(out, sizes), updates(out, sizes), attributes(out, sizes), balance(out),
            failure(out)]


def ordered(out: Path, topology: str) -> Experiment:
    e = Experiment(out, "6-table-1", "All ordered overlays",
                   "8,000 peers, before and after 100 joins and 100 leaves without repair.",
                   "Overlay|Hops|Links|Join|Leave|Setup|Converged (ms)|With access delay (ms)|"
                   "After the changes (ms)")
    flags = f"{COUNTING} --peers=8000 --ranges=0 --overlays={','.join(ORDERED)}"
    idle, delayed = (e.run(flags, topology=topology, accessDelay=delay) for delay in ("0s", "10ms"))
    s = e.run(f"{flags} {UPDATES}", topology=topology, phased="true")
    for name in ORDERED:
        e.row(name, s(name, "hops"), s(name, "links"), s(name, "messages", "join"),
              s(name, "messages", "leave"),
              s(name, "setup").map(operator.truediv, s(name, "peers"), digits=0),
              idle(name, "latency"), delayed(name, "latency"), s(name, "latency"))
    return e


def hashed(out: Path, topology: str) -> Experiment:
    e = Experiment(out, "hashed", "Hashed against ordered overlays",
                   "5,000 peers with 200 records each. Ranges are scanned in parallel.",
                   "Overlay|Lookup (ms)|Insert (ms)|1,000 records (ms)|40,000 records (ms)|"
                   "Their messages|Fullest peer over the mean")
    names = "art-tuned", "p-grid", "baton-star", "pastry", "kademlia"
    flags = (f"--transport=direct --recordsPerPeer=200 --peers=5000 --parallelScan --ranges=100 "
             f"--inserts=200 --phased --overlays={','.join(names)}")
    short, long = (e.run(flags, topology=topology, rangePeers=span) for span in (5, 200))
    for name in names:
        e.row(name, short(name, "latency"), short(name, "latency", "insert"),
              short(name, "latency", "range"), long(name, "latency", "range"),
              long(name, "messages", "range"), short(name, "stored", digits=1))
    return e


def published(out: Path) -> Experiment:
    e = Experiment(out, "published", "Checks against published figures", "",
                   "Overlay|Condition|Measure|Here|Reference")
    flags = "--transport=direct --recordsPerPeer=2 --ranges=0"
    for fanout, hops in (2, "7.85"), (4, "6.39"), (10, "4.1"):
        s = e.run(f"{flags} --peers=5000", overlays="baton-star", fanout=fanout)
        e.row("baton-star", f"5,000 peers, m = {fanout}", "hops", s("baton-star", "hops"), hops)
    for name, peers, hops in [("kademlia", 1000, "1.93"), ("kademlia", 10000, "2.52"),
                              ("pastry", 5000, "2.96"), ("pastry", 100000, "3.98")]:
        s = e.run(flags + " --ns3::KademliaApplication::Alpha=1" * (name == "kademlia"),
                  3 if peers > 10000 else 5, overlays=name, peers=peers)
        e.row(name, f"{peers:,} peers", "hops", s(name, "hops"), hops)
    flags += (" --overlays=chord --maintenance=native --timeouts=fixed --latency=50ms "
              "--ns3::OverlayApplication::Timeout=500ms --ns3::ChordApplication::Successors=20")
    for share, hops, timeouts in [(0.1, "4.03", "0.60"), (0.3, "4.44", "2.02"),
                                  (0.5, "5.09", "5.10")]:
        s = e.run(f"{flags} --lookups=10000 --concurrency=10000 --repairTime=0s "
                  "--ns3::OverlayNativeMaintenance::Period=1d", fail=share)
        e.row("chord", f"{share:.0%} crashed", "hops", s("chord", "hops"), hops)
        e.row("", "", "timeouts", s("chord", "timeouts"), timeouts)
    for rate, hops, timeouts, failed in (0.05, "3.90", "0.05", "0"), (0.4, "4.06", "0.46", "15"):
        s = e.run(f"{flags} --lookups=3000 --duration=3000s --churn=exponential --graceful=1 "
                  "--warmup=0s",
                  sessionTime=f"{1000 / rate:.0f}s")
        e.row("chord", f"{rate} leaves a second", "hops", s("chord", "hops"), hops)
        e.row("", "", "timeouts", s("chord", "timeouts"), timeouts)
        e.row("", "", "failed or stale in 10,000",
              s("chord", "right").map(lambda right: 100 * (100 - float(right)), digits=0), failed)
    return e


def networks(out: Path, topologies: list[str]) -> Iterator[Experiment]:
    for name, title, flag, values in [("7-delay", "access delay", "accessDelay", ["0ms", "10ms"]),
                                      ("8-bandwidth", "access rate", "bandwidth", ["1Mbps"]),
                                      ("9-loss", "packet loss", "loss", ["0.01"])]:
        e = Experiment(out, name, f"Latency against {title}", "500 peers over TCP.",
                       f"Network|{title.capitalize()}|Operation|{'|'.join(THREE)}", "latency parts")
        for topology in topologies:
            for value in values:
                s = e.run(f"--overlays={','.join(THREE)} --peers=500 --recordsPerPeer=500 "
                          "--lookups=300 --ranges=100 --routers=false --parallelScan", 5,
                          topology=topology, **{flag: value})
                for operation in "lookup", "range":
                    first = operation == "lookup"
                    e.row(Path(topology).stem * first, value * first, operation,
                          *(s(each, "latency", operation) for each in THREE))
        yield e


def model(out: Path, topology: str) -> Experiment:
    e = Experiment(out, "model", "The model of TCP against TCP",
                   "The model's error in percent, for baton-star on 200 peers.",
                   "Network|Lookup mean|Lookup 99th|Range mean|Range 99th")
    real, real_name = {"topology": topology}, Path(topology).stem
    grid: list[tuple[str, dict[str, Any]]] = [
        ("1 ms", {"latency": "1ms"}),
        ("1 ms, 1 Mbit/s", {"latency": "1ms", "bandwidth": "1Mbps"}),
        ("20 ms, 1 Mbit/s", {"bandwidth": "1Mbps"}), ("20 ms, 2% loss", {"loss": 0.02}),
        ("150 ms, 10 Mbit/s", {"latency": "150ms", "bandwidth": "10Mbps"}),
        ("150 ms, 1% loss, warm", {"latency": "150ms", "loss": 0.01, "connections": "warm"}),
        (real_name, real),
        (f"{real_name}, 10 Mbit/s, 1% loss", {**real, "bandwidth": "10Mbps", "loss": 0.01})]
    for label, setting in grid:
        tcp, modelled = (e.run("--overlays=baton-star --peers=200 --recordsPerPeer=500 "
                               "--lookups=1500 --ranges=600", transport=transport, **setting)
                         for transport in ("tcp", "tcp-model"))
        e.row(label, *(modelled("baton-star", metric, operation).map(
            lambda a, b: 100 * float(a / b - 1), tcp("baton-star", metric, operation), digits=0)
            for operation in ("lookup", "range") for metric in ("latency", "tail")))
    return e


def beyond(out: Path, topologies: list[str]) -> list[Experiment]:
    return [ordered(out, topologies[-1]), hashed(out, topologies[-1]), published(out),
            *networks(out, topologies), model(out, topologies[-1])]
