# SPDX-License-Identifier: GPL-2.0-only
"""Draws small overlays with one lookup in each: as what they are, and on the network's map."""

import math
from typing import Any, Optional

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from plotting import Styles, make_panels
from results import Row

Point = tuple[float, float]
Line = tuple[Point, Point]


def pairs_of(rows: list[Row], kind: str) -> list[tuple[int, int]]:
    return [(int(float(row["from"])), int(float(row["to"]))) for row in rows if row["kind"] == kind]


def depth_of(node: int, parents: dict[int, int]) -> int:
    depth = 0
    while node in parents and depth <= len(parents):
        node, depth = parents[node], depth + 1
    return depth


def place_clusters(rows: list[Row]) -> tuple[dict[int, Point], list[Line]]:
    """ART's clusters level by level, with the peers of each in a circle round its centre."""
    clusters, parents = dict(pairs_of(rows, "cluster")), dict(pairs_of(rows, "cluster-parent"))
    levels: dict[int, list[int]] = {}
    for label in sorted({*clusters.values(), *parents, *parents.values()}):
        levels.setdefault(depth_of(label, parents), []).append(label)
    width = max(map(len, levels.values()))
    centres = {label: ((i + 0.5) * width / len(level), -2.0 * depth)
               for depth, level in levels.items() for i, label in enumerate(level)}
    spots = {}
    for label, (x, y) in centres.items():
        members = sorted(peer for peer in clusters if clusters[peer] == label)
        for i, peer in enumerate(members):
            angle = math.tau * i / len(members)
            spots[peer] = (x + 0.33 * math.sin(angle), y + 0.33 * math.cos(angle))
    return spots, [(centres[child], centres[parent]) for child, parent in parents.items()]


def draw_lookup(panel: Any, hops: list[Line], colour: str) -> None:
    for count, (start, end) in enumerate(hops, 1):
        panel.annotate("", end, start, arrowprops={
            "arrowstyle": "->", "color": colour, "linewidth": 1.6, "shrinkA": 0, "shrinkB": 0,
            "connectionstyle": "arc3,rad=0.2"})
        panel.annotate(str(count), end, (4, 4 - 13 * (count % 2 == 0)), textcoords="offset points",
                       fontweight="bold", color=colour)
    if hops:
        panel.scatter(*hops[0][0], s=40, color=colour, zorder=3)
    panel.axis("off")


def draw_structures(sketches: dict[str, list[Row]], styles: Styles) -> Optional[Figure]:
    if not sketches:
        return None
    figure, panels = make_panels(list(sketches), {}, (5.4, 3.0))
    for (name, rows), panel in zip(sketches.items(), panels):
        peers = sorted({peer for kind in ("link", "hop", "parent")
                        for pair in pairs_of(rows, kind) for peer in pair})
        parents = dict(pairs_of(rows, "parent"))
        spots = {peer: (math.sin(math.tau * i / len(peers)), math.cos(math.tau * i / len(peers)))
                 for i, peer in enumerate(peers)}
        if pairs_of(rows, "cluster"):
            placed, lines = place_clusters(rows)
            spots |= placed
            panel.set_aspect("equal")
        elif parents:
            spots = {peer: (peer, -depth_of(peer, parents)) for peer in peers}
            lines = [(spots[child], spots[parent]) for child, parent in parents.items()]
        else:
            lines = [(spots[a], spots[b]) for a, b in pairs_of(rows, "link")]
            panel.set_aspect("equal")
        panel.add_collection(LineCollection(lines, colors="#aaaaaa", zorder=1,
                                            linewidths=0.6 if len(lines) < 200 else 0.05))
        panel.scatter(*zip(*spots.values()), s=6, color="#555555", zorder=2)
        hops = [(spots[a], spots[b]) for a, b in pairs_of(rows, "hop")]
        draw_lookup(panel, hops, styles[name][0])
    return figure


def draw_map(rows: list[Row], styles: Styles) -> Optional[Figure]:
    def lines(kind: str, overlay: str = "all") -> list[Line]:
        return [((float(row["from_x"]), float(row["from_y"])),
                 (float(row["to_x"]), float(row["to_y"])))
                for row in rows if (row["kind"], row["overlay"]) == (kind, overlay)]

    names = [name for name in styles if lines("hop", name)]
    if not names or not lines("site"):
        return None
    figure, panels = make_panels(names, {}, (5.4, 3.6))
    for name, panel in zip(names, panels):
        panel.add_collection(LineCollection(lines("link"), colors="#bbbbbb", linewidths=0.6))
        panel.scatter(*zip(*(place for place, _ in lines("site"))), s=6, color="#555555")
        draw_lookup(panel, lines("hop", name), styles[name][0])
        panel.set_aspect("equal")
    return figure
