# SPDX-License-Identifier: GPL-2.0-only
"""The experiments under churn."""

import operator
from pathlib import Path
from typing import Any

from experiment import Experiment
from idle_experiments import COUNTING, HASHED, ORDERED, PAIR

# Sessions of 30 minutes, half of which end in a crash.
MILD = "--churn=exponential --replicas=3 --warmup=0s"
HARSH = (f"{COUNTING} --peers=300 --ranges=0 --lookups=3000 --churn=exponential --graceful=0 "
         "--duration=5min --warmup=0s")
TUNED = "ns3::ArtTunedApplication::"
P_GRID = "ns3::PGridApplication::"


def sessions(out: Path) -> Experiment:
    e = Experiment(out, "sessions", "Churn against session time",
                   "300 peers and 5 replicas. Every session ends in a crash.",
                   "Overlay|Lookups complete (%)|Joins complete (%)|Join (s)|Records lost (%)|"
                   "Mean (ms)|Without repair (ms)|99th percentile (s)|Upkeep (bytes/s)",
                   "complete latency tail upkeep")
    names = *ORDERED, *HASHED
    flags = f"{HARSH} --overlays={','.join(names)} --replicas=5"
    s, *_ = [e.run(flags, sessionTime=time) for time in ("2min", "10min", "60min")]
    for name in names:
        e.row(name, s(name, "complete"), s(name, "complete", "join", 1),
              s(name, "latency", "join").in_seconds(),
              s(name, "lost-share"),
              s(name, "latency"), s(name, "unhindered"),
              s(name, "tail").in_seconds(), s(name, "upkeep"))
    return e


def own_settings(out: Path) -> Experiment:
    e = Experiment(out, "own-settings", "As their authors would set them, and at equal upkeep",
                   "300 peers with sessions of 2 minutes, which all end in a crash.",
                   "Overlay|Copies|Setting|Upkeep (bytes/s)|Lookups complete (%)|Records lost (%)|"
                   "Mean (ms)")
    cases: list[tuple[str, int, dict[str, Any]]] = [
        ("kademlia", 20, {"ns3::KademliaApplication::Caching": "true"}),
        ("kademlia", 5, {"ns3::KademliaApplication::Refresh": "90s"}),
        ("pastry", 5, {}),
        ("pastry", 5, {"ns3::PastryApplication::KeepAlive": "5s"}),
        ("art", 5, {})]
    for name, copies, setting in cases:
        s = e.run(f"{HARSH} --sessionTime=2min", overlays=name, replicas=copies, **setting)
        e.row(name, str(copies), label_of(setting),
              *(s(name, each) for each in ("upkeep", "complete", "lost-share", "latency")))
    return e


def label_of(setting: dict[str, Any]) -> str:
    return " ".join(f"{flag.split('::')[-1]} {value}"
                    for flag, value in setting.items()) or "default"


def guarantee(out: Path, topology: str) -> Experiment:
    e = Experiment(out, "guarantee", "What churn and the guarantee cost", "1,000 peers.",
                   "Overlay|Condition|Mean (ms)|99th percentile (ms)|Lookups complete (%)|"
                   "Records lost|Upkeep (bytes/s)")
    flags = f"{COUNTING} --ranges=0 --lookups=5000 --replicas=3 --duration=10min --warmup=0s"
    conditions: dict[str, dict[str, Any]] = {
        "no churn": {}, "leases": {"churn": "exponential"},
        "native": {"churn": "exponential", "maintenance": "native"}}
    settings = {label: e.run(flags, topology=topology, **more)
                for label, more in conditions.items()}
    for name in PAIR:
        for label, s in settings.items():
            e.row(name * (label == "no churn"), label,
                  *(s(name, each) for each in ("latency", "tail", "complete", "lost", "upkeep")))
    return e


def churn(out: Path, topology: str) -> list[Experiment]:
    return [guarantee(out, topology), sessions(out), own_settings(out)]


def tuned(out: Path, sizes: list[int], topology: str) -> list[Experiment]:
    rivals = Experiment(out, "tuned-churn", "art-tuned and its nearest rivals under churn",
                        "Ranges span 200 peers, or 20 over TCP, and are scanned in parallel.",
                        "Peers|Overlay|Lookup (ms)|99th percentile (ms)|Range (ms)|"
                        "Without repair (ms)|Hops|Links|Upkeep (bytes/s)")
    names = "art-tuned", "p-grid", "baton-star", "pastry"
    flags = (f"{MILD} --recordsPerPeer=20 --overlays={','.join(names)} --lookups=5000 --ranges=100 "
             "--parallelScan")
    for label, runs, more, peers in [
            ("2,000", 5, "--transport=direct --rangePeers=200 --duration=15min", 2000),
            ("10,000", 3, "--transport=direct --rangePeers=200 --duration=10min", 10000),
            ("150, TCP", 5, "--rangePeers=20 --duration=5min", 150)]:
        if peers < 10000 or sizes[-1] > 100000:
            s = rivals.run(f"{flags} {more}", runs, topology=topology, peers=peers)
            for name in names:
                rivals.row(label * (name == names[0]), name, s(name, "latency"), s(name, "tail"),
                           s(name, "latency", "range"), s(name, "unhindered", "range"),
                           s(name, "hops"), s(name, "links"), s(name, "upkeep"))

    growth = Experiment(out, "tuned-growth", "art-tuned after growing",
                        "From 100 to 1,200 peers by joins, against an install of that size.",
                        "Overlay|Links after growth|Links if installed|Ratio|Hops after growth")
    flags = "--transport=direct --ranges=0 --overlays=art-tuned,baton-star --repair=true"
    grown = growth.run(f"{flags} --recordsPerPeer=200 --joins=1100 --phased", peers=100)
    installed = growth.run(f"{flags} --recordsPerPeer=20", peers=1200)
    for name in "art-tuned", "baton-star":
        growth.row(name, grown(name, "links"), installed(name, "links"),
                   grown(name, "links").map(operator.truediv, installed(name, "links")),
                   grown(name, "hops"))
    return [rivals, growth]


# Each overlay's defaults, and then other values of its own parameters.
FRONTIER: dict[str, list[dict[str, Any]]] = {
    "art-tuned": [{}, {"linkBudget": 12}, {"linkBudget": 60}, {f"{TUNED}Candidates": 4},
                  {f"{TUNED}Probes": 4}],
    "p-grid": [{}, {"linkBudget": 12}, {"linkBudget": 60}, {f"{P_GRID}Exchanges": 1},
               {f"{P_GRID}Exchanges": 6}],
    "pastry": [{}, {"ns3::PastryApplication::DigitBits": 6},
               {"ns3::PastryApplication::KeepAlive": "10s"}],
    "kademlia": [{}, {"ns3::KademliaApplication::BucketSize": 8},
                 {"ns3::KademliaApplication::Refresh": "5min"}],
    "art": [{}, {"fanout": 30}, {"base": 16}, {"cluster": "p-grid"}],
    "baton-star": [{}, {"fanout": 4}, {"fanout": 20}],
    "baton": [{}],
    "chord": [{}, {"ns3::ChordApplication::Successors": 24}],
    "hf-chord": [{}, {"ns3::HfChordApplication::Alpha": 1}],
    "lprs-chord": [{}, {"ns3::LprsChordApplication::Samples": 4}],
    **{name: [{}] for name in ("skip-graph", "mercury", "maan", "dim", "can", "skipnet", "p-tree",
                               "multiway-tree", "tapestry", "kelips")},
}


def frontier(out: Path, topology: str) -> list[Experiment]:
    e = Experiment(out, "frontier", "Latency and complete answers against upkeep",
                   "400 peers under churn. Ranges span 40 peers, and are scanned in parallel.",
                   "Overlay|Setting|Upkeep (bytes/s)|Lookup (ms)|Range (ms)|Lookups complete (%)|"
                   "Ranges complete (%)",
                   curves=[("upkeep", metric, operation) for metric in ("latency", "complete")
                           for operation in ("lookup", "range")])
    for name, settings in FRONTIER.items():
        for setting in settings:
            s = e.run(f"{COUNTING} {MILD} --peers=400 --duration=15min --lookups=5000 --ranges=200 "
                      "--rangePeers=40 --parallelScan", topology=topology, overlays=name, **setting)
            e.row(name * (not setting), label_of(setting), s(name, "upkeep"), s(name, "latency"),
                  s(name, "latency", "range"), s(name, "complete"), s(name, "complete", "range", 1))
    return [e]
