# SPDX-License-Identifier: GPL-2.0-only
"""The experiments with hostile peers."""

import operator
from pathlib import Path
from typing import Any

from experiment import Experiment

NAMES = "art", "baton-star", "art-tuned", "chord", "kademlia"
SHARES = 0.05, 0.1, 0.2
FLAGS = (f"--overlays={','.join(NAMES)} --transport=direct --peers=1000 --recordsPerPeer=20 "
         "--replicas=3 --lookups=500 --ranges=200 --ns3::DhtApplication::LeafSize=20")
NOTE = "1,000 peers with 3 copies. A cell is the percentage of operations that were complete."
# The trials on the live IPFS network with so many Sybils, and how many of them censored their key.
IPFS_TRIALS = {0: (250, 0), 15: (250, 46), 20: (246, 169), 25: (241, 187), 30: (243, 205),
               35: (247, 232), 40: (250, 243), 45: (242, 240)}


def by_share(out: Path, attack: str) -> Experiment:
    e = Experiment(out, f"attack-{attack}", f"The attack {attack}", NOTE,
                   "|".join(["Operation", "Paths", "Attackers", *NAMES]), "complete")
    settings = {(paths, share): e.run(f"{FLAGS} --attack={attack}", 3, paths=paths, malicious=share)
                for paths in (1, 3) for share in SHARES}
    for operation in "lookup", "range":
        for (paths, share), s in settings.items():
            first = share == SHARES[0]
            e.row(operation * (first and paths == 1), str(paths) * first, f"{share:.0%}",
                  *(s(name, "complete", operation, 0) for name in NAMES))
    return e


def busiest(out: Path) -> Experiment:
    e = Experiment(out, "attack-busiest", "Droppers at the busiest peers", NOTE,
                   "|".join(["Peers", "Paths", "Droppers", *NAMES]))
    for peers, paths in (1000, 1), (1000, 3), (5000, 1):
        for at in "random", "busiest":
            s = e.run(f"{FLAGS} --malicious=0.02 --ranges=0", 3, peers=peers, paths=paths,
                      maliciousAt=at)
            e.row(f"{peers:,}" * (at == "random"), str(paths) * (at == "random"), f"2%, {at}",
                  *(s(name, "complete", digits=0) for name in NAMES))
    return e


def hot_spots(out: Path) -> Experiment:
    names = NAMES[:3]
    e = Experiment(out, "hot-spots", "The busiest peer's forwards over the mean",
                   "Five lookups for each peer, with one copy.", "|".join(["Peers", *names]))
    for peers in 1000, 10000, 100000:
        s = e.run(f"--overlays={','.join(names)} --transport=direct --recordsPerPeer=20 --ranges=0",
                  3, peers=peers, lookups=5 * peers)
        e.row(f"{peers:,}", *(s(name, "busiest").map(operator.truediv, s(name, "forwarded"),
                                                     digits=1) for name in names))
    return e


def defence(out: Path) -> Experiment:
    e = Experiment(out, "attack-cost", "What the defence costs", "The same overlays and lookups.",
                   "|".join(["Setting", "", *NAMES]))
    settings: dict[str, dict[str, Any]] = {
        "1 path": {"paths": 1}, "3 paths": {"paths": 3},
        "3 paths, 10% droppers": {"paths": 3, "malicious": 0.1},
        "the same on world, tcp-model": {"paths": 3, "malicious": 0.1, "topology": "world",
                                         "transport": "tcp-model"}}
    for label, setting in settings.items():
        s = e.run(f"{FLAGS} --ranges=0", 3, **setting)
        for metric, unit in ("messages", "messages"), ("latency", "ms"), ("complete", "% complete"):
            e.row(label * (metric == "messages"), unit,
                  *(s(name, metric, digits=0) for name in NAMES))
    return e


def s_kademlia(out: Path) -> Experiment:
    e = Experiment(out, "attack-s-kademlia", "Disjoint paths on Kademlia",
                   "10,000 peers with k = 16 and 16 copies, of which 20% misroute.",
                   "Paths|Alpha|Complete (%)|Messages")
    for paths, alpha in (1, 1), (8, 1), (1, 3):
        setting: dict[str, Any] = {"paths": paths, "ns3::KademliaApplication::Alpha": alpha}
        s = e.run("--overlays=kademlia --transport=direct --peers=10000 --recordsPerPeer=1 "
                  "--ranges=0 --replicas=16 --ns3::KademliaApplication::BucketSize=16 "
                  "--malicious=0.2 --attack=misroute", 3, **setting)
        e.row(str(paths), str(alpha), s("kademlia", "complete", digits=1),
              s("kademlia", "messages"))
    return e


def sybils(out: Path) -> Experiment:
    e = Experiment(out, "attack-sybil", "Sybils beside a key",
                   "Kademlia with 10,000 peers, k = 20 and 20 copies. Cells are censored lookups.",
                   "Sybils|IPFS (%)|Ending as IPFS (%)|Ending as the paper (%)")
    for count in 0, 5, 10, 15, 20, 30, 45:
        trials, censored = IPFS_TRIALS.get(count, (0, 0))
        e.row(str(count), f"{100 * censored / trials:.0f}" if trials else "")
        for ending in 3, 0:
            setting: dict[str, Any] = {"malicious": count / 10000,
                                       "ns3::KademliaApplication::Resilience": ending}
            s = e.run("--overlays=kademlia --transport=direct --peers=10000 --recordsPerPeer=1 "
                      "--lookups=200 --ranges=0 --replicas=20 --attack=sybil --topology=world "
                      "--ns3::KademliaApplication::Alpha=10", 3, **setting)
            e.rows[-1].append(s("kademlia", "complete").map((100.0).__sub__, digits=0))
    return e


def attacks(out: Path) -> list[Experiment]:
    return [*(by_share(out, attack) for attack in ("drop", "misroute", "lie")), busiest(out),
            hot_spots(out), defence(out), s_kademlia(out), sybils(out)]
