# SPDX-License-Identifier: GPL-2.0-only
"""The experiments of the ART paper's evaluation, and those that it could not make."""

from dataclasses import dataclass, field
from pathlib import Path

from runner import Job, plan

# Hops and messages depend neither on packets nor on how many records a peer holds.
COUNTING = "--transport=direct --recordsPerPeer=20"
THREE = "--overlays=art,baton-star,art-tuned"
ORDERED = "art,art-tuned,baton,baton-star,chord,hf-chord,lprs-chord,p-grid,skip-graph"
# As in the paper, a join or leave costs its routing updates, and nobody sends heartbeats.
UPDATES = "--joins=100 --leaves=100 --repair=false"
TUNED = f"{COUNTING} --ranges=0 --overlays=art-tuned,baton-star"
# Where all delays are equal, measuring candidates changes nothing.
ANY_CANDIDATE = "--ns3::ArtTunedApplication::Candidates=1"
# No design was tried on these run numbers.
FRESH_RUNS = range(101, 106)


@dataclass
class Experiment:
    name: str
    title: str
    note: str
    charts: str
    jobs: list[Job] = field(default_factory=list)

    def add(self, out: Path, flags: str, runs: range, **vary: list[str]) -> None:
        self.jobs += plan(out / self.name, flags.split(), vary, runs)

    def add_sizes(self, out: Path, flags: str, sizes: list[int], **vary: list[str]) -> None:
        """The largest runs are not repeated, as 1,000 operations vary little at any size."""
        for peers in sizes:
            self.add(out, flags, range(1, 4 if peers < 100000 else 2), peers=[str(peers)], **vary)


def paper(out: Path, sizes: list[int]) -> list[Experiment]:
    queries = Experiment("1-queries", "Exact and range queries",
                         "The paper: ART takes about half of BATON*'s hops.", "hops links")
    queries.add_sizes(out, COUNTING, sizes, distribution=["uniform", "normal", "beta"])
    queries.add_sizes(out, f"{COUNTING} --ns3::ArtApplication::ClusterFactor=2.5", sizes,
                      distribution=["power-law"])

    updates = Experiment("2-updates", "Routing-table updates",
                         "The paper: ART's are 3 to 4 times cheaper.", "messages")
    updates.add_sizes(out, f"{COUNTING} {UPDATES} --lookups=0 --ranges=0", sizes)

    tables = Experiment("3-attributes", "Multi-attribute insert, exact and range",
                        "12 attributes in 6 indexes. The paper: ART costs about half.",
                        "hops messages")
    flags = "--transport=direct --recordsPerPeer=6 --attributes=12 --inserts=1000 --phased"
    tables.add_sizes(out, flags, sizes, distribution=["uniform"])
    tables.add_sizes(out, flags, sizes[:3], distribution=["beta", "power-law"])

    balance = Experiment("4-balance", "Load balancing",
                         "2,000 inserts into the lowest keys. The paper: ART needs 4 messages "
                         "where BATON* needs 1,000.", "messages load")
    balance.add_sizes(out, f"{COUNTING} --repair=false --lookups=0 --ranges=0 --inserts=2000 "
                      "--insertDistribution=power-law "
                      "--ns3::OverlayKeyDistribution::Exponent=-0.95", sizes)

    failure = Experiment("5-failure", "Mass failure without repair",
                         "The paper: with 60% of 10,000 peers crashed, a lookup takes 32 messages "
                         "in ART and 180 in BATON*.",
                         "answerable answerable-messages messages components")
    failure.add(out, f"{COUNTING} {THREE} --peers=10000 --repair=false --ranges=0", range(1, 4),
                fail=["0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"])
    return [queries, updates, tables, balance, failure]


def beyond(out: Path, sizes: list[int], topologies: list[str]) -> list[Experiment]:
    table = Experiment("6-table-1", "All overlays of the paper's Table 1",
                       "Lookups come after 100 joins and 100 leaves.", "hops links messages sketch")
    table.add_sizes(out, f"{COUNTING} {UPDATES} --phased --ranges=0 --overlays="
                    f"{ORDERED}", sizes[:3])
    experiments = [table]
    flags = f"{THREE} --recordsPerPeer=500 --lookups=300 --ranges=300 --routers=false"
    for name, title, vary in [
        ("7-delay", "access delay", {"accessDelay": ["0ms", "10ms", "40ms"]}),
        ("8-bandwidth", "access rate", {"bandwidth": ["1Mbps", "10Mbps", "100Mbps"]}),
        ("9-loss", "packet loss", {"loss": ["0", "0.01", "0.05"]}),
    ]:
        experiments.append(Experiment(name, f"Latency against {title}", "1,000 peers over TCP.",
                                      "latency"))
        experiments[-1].add(out, flags, range(1, 4), topology=topologies, **vary)

    sessions = Experiment("sessions", "Churn against session time",
                          "300 peers and 5 replicas. Every session ends in a crash.",
                          "success stale latency tail upkeep")
    sessions.add(out, f"{COUNTING} --overlays={ORDERED},kademlia,pastry --peers=300 --ranges=0 "
                 "--lookups=3000 --replicas=5 --churn=exponential --graceful=0 --duration=5min",
                 range(1, 4), sessionTime=["2min", "10min", "60min"])
    hashed = Experiment("hashed", "Hashed against ordered overlays",
                        "10,000 peers with 200 records each.", "hops messages latency links")
    hashed.add(out, "--transport=direct --recordsPerPeer=200 --peers=10000 --inserts=200 --phased "
               "--overlays=baton-star,art-tuned,p-grid,kademlia,pastry", range(1, 4),
               topology=topologies, rangePeers=["5", "200"])
    experiments += [sessions, hashed]
    return experiments


def tuned(out: Path, sizes: list[int], topology: str) -> list[Experiment]:
    """The targets of art-tuned, each on uniform and on power-law keys."""
    largest, large = sizes[-1], sizes[-2]
    experiments = []
    for name, title, flags, charts in [
        ("hops", "hops within BATON*'s links", f"{TUNED} {ANY_CANDIDATE} --peers={largest}",
         "hops links"),
        ("wide", "hops with 339 links, four times BATON*'s at 500,000 peers",
         f"{TUNED} {ANY_CANDIDATE} --peers={largest} --overlays=art-tuned --linkBudget=339 "
         "--ns3::ArtTunedApplication::ClusterSize=5", "hops links"),
        ("latency", "warm lookups",
         f"{TUNED} --transport=tcp --connections=warm --routers=false --peers={large}", "latency"),
        ("range", "a range over 200 peers",
         f"{TUNED} --transport=tcp --peers=10000 --lookups=0 --ranges=20 --rangePeers=200",
         "latency messages"),
        ("updates", "joins and leaves",
         f"{TUNED} {ANY_CANDIDATE} {UPDATES} --lookups=0 --peers={large}", "messages"),
        ("failure", "60% crashed", f"{TUNED} --peers=10000 --fail=0.6 --repair=false",
         "answerable answerable-messages"),
        ("growth", "growing 30 times by joins",
         f"{TUNED} --overlays=art-tuned --recordsPerPeer=200 --peers={largest // 500} "
         f"--joins={largest // 500 * 29} --phased", "hops links"),
    ]:
        experiments.append(Experiment(f"tuned-{name}", f"art-tuned: {title}", "", charts))
        experiments[-1].add(out, flags, FRESH_RUNS, distribution=["uniform", "power-law"],
                            **({"topology": [topology]} if name == "latency" else {}))
    return experiments
