# SPDX-License-Identifier: GPL-2.0-only
"""What the ART paper says of SkipNet, the P-Tree, the multiway tree and P-Grid."""

import bisect
import random
import statistics
from functools import cache
from pathlib import Path
from typing import Any

from experiment import FIRST_RUN, Cell, Experiment, Setting
from results import Run

DIRECT = "--transport=direct --ranges=0"
EXPONENT = "ns3::OverlayKeyDistribution::Exponent"
NO_TABLE: dict[str, Any] = {"ns3::SkipNetApplication::Candidates": 1}
# Keys have a density of key^exponent, so 0 is uniform. At -0.6, a tenth of the records have the
# lowest 0.3% of the keys. With more skew, one key would fill several peers.
KEYS = {"uniform": 0.0, "skewed": -0.6}
MAX_KEY = 10**9


def skew(exponent: float) -> dict[str, Any]:
    return {EXPONENT: exponent}


def longest(setting: Setting, overlay: str) -> Cell:
    """The hops of each run's longest lookup."""
    return Cell(lambda: [max(float(row["hops"]) for row in Run.read(job.directory).rows(
        "operations.csv", overlay=overlay, operation="lookup")) for job in setting.jobs], 1)


def costs(out: Path) -> Experiment:
    e = Experiment(out, "trees-costs", "SkipNet and the trees",
                   "2,000 peers on a transit-stub network, and then 100 joins and 100 leaves.",
                   "Overlay|Hops|Links|Latency (ms)|Busiest peer|Join|Leave")
    names = "skipnet", "skip-graph", "p-tree", "multiway-tree", "baton-star", "art"
    # Adaptive timeouts would send some lookups on detours round peers that are merely far away.
    flags = f"{DIRECT} --peers=2000 --recordsPerPeer=20 --repair=false --timeouts=fixed"
    idle = e.run(f"{flags} --overlays={','.join(names)}", topology="transit-stub")
    plain = e.run(f"{flags} --overlays=skipnet --topology=transit-stub", **NO_TABLE)
    flags += " --topology=transit-stub --lookups=0 --leaves=100"
    changes = e.run(f"{flags} --overlays={','.join(names)}", joins=100)
    plain_changes = e.run(f"{flags} --overlays=skipnet", joins=100, **NO_TABLE)
    rows = [(name, name, idle, changes) for name in names]
    rows.insert(1, ("skipnet, 1 candidate", "skipnet", plain, plain_changes))
    for label, name, s, changed in rows:
        e.row(label, s(name, "hops"), s(name, "links"), s(name, "latency"), s(name, "busiest"),
              changed(name, "messages", "join"), changed(name, "messages", "leave"))
    return e


def load(out: Path) -> Experiment:
    e = Experiment(out, "trees-load", "SkipNet's load",
                   "The paper: SkipNet cannot guarantee balanced load.",
                   "Overlay|Uniform inserts|Skewed inserts|Grown by joins")
    names = "skipnet", "baton-star", "art"
    flags = f"{DIRECT} --lookups=0 --repair=false --overlays={','.join(names)}"
    inserts = [e.run(f"{flags} --peers=500 --recordsPerPeer=20 --inserts=5000 "
                     "--insertDistribution=power-law", **skew(exponent))
               for exponent in KEYS.values()]
    grown = e.run(f"{flags} --peers=100 --recordsPerPeer=100 --concurrency=1 "
                  f"--distribution=power-law --{EXPONENT}={KEYS['skewed']}", joins=400)
    for name in names:
        e.row(name, *(s(name, "stored", digits=1) for s in (*inserts, grown)))
    return e


def upkeep(out: Path) -> Experiment:
    e = Experiment(out, "trees-upkeep", "The P-Tree's upkeep",
                   "The paper: building and maintaining its tree is a significant overhead.",
                   "Overlay|Native, idle|Native, churn|Complete (%)|Leases, churn")
    flags = f"{DIRECT} --peers=250 --recordsPerPeer=20 --lookups=500 --replicas=3 --warmup=0s"
    churn = f"{flags} --churn=exponential --sessionTime=30min"
    # Without any churn, a run would leave the upkeep out.
    calm = f"{flags} --churn=exponential --sessionTime=1000d"
    rows: list[tuple[str, str, dict[str, Any]]] = [
        (name, name, {}) for name in ("p-tree", "chord", "baton-star", "art")]
    rows.insert(1, ("p-tree, all levels", "p-tree", {"ns3::PTreeApplication::LevelsPerRound": 32}))
    for label, name, setting in rows:
        idle = e.run(f"{calm} --maintenance=native --duration=5min", 3, overlays=name, **setting)
        native, leases = (e.run(f"{churn} --duration={duration}", 3, overlays=name,
                                maintenance=maintenance, **setting)
                          for maintenance, duration in [("native", "10min"), ("leases", "2min")])
        e.row(label, idle(name, "upkeep"), native(name, "upkeep"),
              native(name, "complete", digits=1), leases(name, "upkeep"))
    return e


def height(out: Path) -> Experiment:
    e = Experiment(out, "trees-height", "The height of trees",
                   "1,000 peers. The paper: P-Grid and the multiway tree cannot bound the steps "
                   "of a search.",
                   "Overlay|Keys|Installed, mean|Installed, longest|Grown, mean|Grown, longest")
    names = "multiway-tree", "p-grid-classic", "p-grid", "baton-star"
    flags = f"{DIRECT} --repair=false --distribution=power-law --overlays={','.join(names)}"
    settings = {keys: (e.run(f"{flags} --recordsPerPeer=20", peers=1000, **skew(exponent)),
                       e.run(f"{flags} --recordsPerPeer=2000 --joins=990 --phased --concurrency=1",
                             peers=10, **skew(exponent)))
                for keys, exponent in KEYS.items()}
    for name in names:
        for keys, pair in settings.items():
            e.row(name * (keys == "uniform"), keys,
                  *(cell for s in pair for cell in (s(name, "hops"), longest(s, name))))
    return e


@cache
def model_trie(exponent: float, peers: int, seed: int) -> tuple[float, float, float]:
    """The height, and the mean and the most hops, of a trie that halves keys rather than records.

    Each half gets its share of the peers by records, and at least one. A reference leads to a
    random peer of the other half.
    """
    draw = random.Random(seed)
    keys = sorted(int(MAX_KEY * draw.random()**(1 / (exponent + 1))) for _ in range(20 * peers))
    paths: list[str] = []

    def divide(path: str, low: int, width: int, count: int) -> None:
        if count == 1 or width == 1:
            paths.extend([path] * count)
            return
        first, middle, last = (bisect.bisect_left(keys, low + width * i // 2) for i in range(3))
        left = min(max(round(count * (middle - first) / max(last - first, 1)), 1), count - 1)
        divide(path + "0", low, width // 2, left)
        divide(path + "1", low + width // 2, width // 2, count - left)

    bits = MAX_KEY.bit_length()
    divide("", 0, 1 << bits, peers)

    def search() -> int:
        key = f"{draw.choice(keys):0{bits}b}"
        path, hops = draw.choice(paths), 0
        while not key.startswith(path):
            half = key[:1 + next(i for i, bit in enumerate(path) if bit != key[i])]
            path = paths[draw.randrange(bisect.bisect_left(paths, half),
                                        bisect.bisect_left(paths, half + "2"))]
            hops += 1
        return hops

    searches = [search() for _ in range(1000)]
    return max(map(len, paths)), statistics.mean(searches), max(searches)


def trie(out: Path) -> Experiment:
    e = Experiment(out, "trees-trie", "A trie that halves keys",
                   "1,000 peers. A model of P-Grid's own trie, beside p-grid-classic.",
                   "Exponent|Model's height|Model's mean|Model's longest|"
                   "p-grid-classic's mean|Its longest")

    def modelled(exponent: float, index: int, digits: int) -> Cell:
        return Cell(lambda: [model_trie(exponent, 1000, FIRST_RUN + run)[index]
                             for run in range(5)], digits)

    for exponent in 0.0, -0.3, -0.6:
        s = e.run(f"{DIRECT} --peers=1000 --recordsPerPeer=20 --repair=false "
                  "--distribution=power-law --overlays=p-grid-classic", **skew(exponent))
        e.row(f"{exponent:g}", modelled(exponent, 0, 1), modelled(exponent, 1, 2),
              modelled(exponent, 2, 1), s("p-grid-classic", "hops"), longest(s, "p-grid-classic"))
    return e


def trees(out: Path) -> list[Experiment]:
    return [costs(out), load(out), upkeep(out), height(out), trie(out)]
