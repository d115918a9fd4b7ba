# SPDX-License-Identifier: GPL-2.0-only
"""The experiments on queries over several attributes."""

from pathlib import Path
from typing import Any, Optional

from experiment import Experiment, Setting

RIVALS = "art", "baton-star", "mercury", "maan", "dim"
FLAGS = (f"--overlays={','.join(RIVALS)} --transport=tcp-model --topology=world --lookups=0 "
         "--ranges=100")


def add_costs(e: Experiment, label: str, s: Setting, operation: str) -> None:
    e.row(label, "messages", *(s(name, "messages", operation) for name in RIVALS))
    e.row("", "ms", *(s(name, "latency", operation) for name in RIVALS))


def rivals(out: Path, name: str, note: str, flags: str, others: dict[str, dict[str, Any]],
           **table: Any) -> Experiment:
    """The others are further settings for ranges of 1%, by their labels."""
    e = Experiment(out, name, "Designs for several attributes", note, "|".join(["", "", *RIVALS]))

    def run(**setting: Any) -> Setting:
        return e.run(f"{FLAGS} {flags}", 3, **{**table, "selectivity": 0.01, **setting})

    idle = run(inserts=200, lookups=200, ranges=0)
    add_costs(e, "Insert", idle, "insert")
    add_costs(e, "Lookup", idle, "lookup")
    for share in 0.001, 0.01, 0.1:
        add_costs(e, f"Range of {100 * share:g}%", run(selectivity=share), "range")
    for label, setting in others.items():
        add_costs(e, label, run(**setting), "range")
    e.row("Rows stored", "mean", *(idle(each, "records").map(
        lambda records, peers: float(records / peers), idle(each, "peers"), digits=0)
        for each in RIVALS))
    e.row("", "fullest", *(idle(each, "fullest") for each in RIVALS))
    e.row("Links", "mean", *(idle(each, "links", digits=0) for each in RIVALS))
    return e


def tables(out: Path, records: Optional[Path]) -> list[Experiment]:
    parallel = {"1%, parallel scans": {"parallelScan": "true"}}
    alone = ",".join(f"a{i}" for i in range(1, 13))
    known = [rivals(
        out, "attributes-paper", "1,000 peers and 10,000 rows of 12 attributes.",
        "--attributes=12 --peers=1000 --recordsPerPeer=60",
        {**parallel, "1%, one attribute": {"indexes": alone, "recordsPerPeer": 120},
         "1%, 200 peers": {"peers": 200, "recordsPerPeer": 300},
         "1%, under churn": {"peers": 200, "recordsPerPeer": 300, "churn": "exponential",
                             "sessionTime": "10min", "duration": "3min", "replicas": 3,
                             "warmup": "0s"}})]
    if records:
        columns = records.read_text(encoding="utf-8-sig").splitlines()[0].split(",")[-2:]
        known.append(rivals(
            out, "attributes-file", f"100 peers, and boxes in {' and '.join(columns)}.",
            "--peers=100", {**parallel, "1%, one attribute": {"indexes": ",".join(columns)}},
            records=records.resolve(), indexes="+".join(columns)))
    return known
