# SPDX-License-Identifier: GPL-2.0-only
"""Names the peers that carry the most."""

import heapq
import statistics

from results import Row, Run, distinct, read_table
from tables import Table

SHOWN = 5


def bytes_of(peer: Row) -> float:
    return float(peer["bytes_sent"]) + float(peer["bytes_received"])


def rows_of(peers: list[Row], run: Run) -> Table:
    """The busiest, or where work takes no time, those with the most traffic."""
    mean = statistics.fmean(map(bytes_of, peers))
    clustered = len({peer["group"] for peer in peers} - {""}) > 1
    return [[peer["overlay"], run.parameters.get("RngRun", ""), peer["peer"], peer["site"],
             peer["group"] if clustered else "", f"{float(peer['busy']) * 100:.1f}",
             f"{bytes_of(peer) / 1000:,.1f}", f"{bytes_of(peer) / mean:,.1f}" if mean else "",
             *(f"{float(peer[name]):,.0f}" for name in ("forwarded", "records", "queue_max"))]
            for peer in heapq.nlargest(SHOWN, peers,
                                       lambda peer: (float(peer["busy"]), bytes_of(peer)))]


def table(runs: list[Run]) -> Table:
    """For each overlay, of the first run that has it, as an address means nothing in another."""
    rows: dict[str, Table] = {}
    for run in runs:
        new = distinct(row["overlay"] for row in run.rows("overlays.csv")
                       if row["overlay"] not in rows)
        # Earlier releases lack the file. It can be large, so the run does not keep it.
        path = run.path / "peers.csv"
        peers = read_table(path) if new and path.exists() else []
        for name in new:
            if own := [peer for peer in peers if peer["overlay"] == name]:
                rows[name] = rows_of(own, run)
    return [["overlay", "run", "peer", "site", "cluster", "busy (%)", "sent and received (kB)",
             "times the mean", "requests forwarded", "records", "longest queue"],
            *(row for each in rows.values() for row in each)]
