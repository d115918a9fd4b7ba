# SPDX-License-Identifier: GPL-2.0-only
"""Draws the slowest traced operation as a sequence diagram."""

import heapq
import itertools
import textwrap
from dataclasses import dataclass
from typing import Any, Optional

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from plotting import plain
from results import Row, Run, distinct

COLOURS = {"message": "#0072b2", "handshake": "#e69f00", "queue": "#882255",
           "processing": "#cc79a7", "timeout": "#d55e00", "repair": "#009e73"}
GREY = "#888888"
MOST_STEPS, MOST_BESIDE = 36, 10
# A longer critical path mostly repeats itself, so the diagram has only so many of its steps.
FIRST, LONGEST, LAST = 14, 4, 7
# In inches, which are also the units of the axes.
LINE_HEIGHT, BAR_WIDTH, PEERS_WIDTH, TEXT_WIDTH = 0.14, 0.7, 4.2, 5.4
TEXT_COLUMNS = 88


@dataclass
class Step:
    start: float
    length: float
    kind: str
    critical: bool
    what: str
    peers: tuple[str, ...]  # from and to; none if it stands for steps that are left out

    @staticmethod
    def of(row: Row) -> "Step":
        start = float(row["start_s"])
        return Step(start, float(row["end_s"]) - start, row["kind"], float(row["critical"]) > 0,
                    row["what"], (row["from"], row["to"]))


def latency_of(steps: list[Step]) -> float:
    return sum(step.length for step in steps if step.critical)


def show_time(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def sum_by_kind(steps: list[Step]) -> dict[str, str]:
    sums = {kind: latency_of([step for step in steps if step.kind == kind]) for kind in COLOURS}
    return {kind: f"{kind} {show_time(total)}" for kind, total in sums.items() if total > 0}


def abridge(steps: list[Step]) -> list[Step]:
    """Critical steps that are left out are summed up in their place, so the times still add up."""
    def longest(among: list[Step], count: int) -> list[Step]:
        return heapq.nlargest(count, among, lambda step: step.length)

    path = [step for step in steps if step.critical]
    if len(path) > MOST_STEPS:
        chosen = path[:FIRST] + longest(path, LONGEST) + path[-LAST:]
    else:
        chosen = path + longest([step for step in steps if not step.critical],
                                min(MOST_BESIDE, MOST_STEPS - len(path)))
    shown = set(map(id, chosen))
    rows: list[Step] = []
    for keep, group in itertools.groupby(
            (step for step in steps if step.critical or id(step) in shown),
            lambda step: id(step) in shown):
        run = list(group)
        rows += run if keep or len(run) == 1 else [
            Step(run[0].start, latency_of(run), "", True,
                 f"... {len(run)} more steps: {', '.join(sum_by_kind(run).values())}", ())]
    return rows


def draw_step(panel: Any, step: Step, y: float, places: dict[str, float], colour: str) -> None:
    here, there = (places[peer] for peer in step.peers)
    if step.kind != "message":
        panel.plot([here, here], [y - 0.09, y + 0.09], color=colour, linewidth=6,
                   solid_capstyle="butt")
    if here != there:
        head = "-|>" if step.kind == "message" else "<->" if step.kind == "handshake" else "-["
        panel.annotate("", (there, y), (here, y), arrowprops={
            "arrowstyle": head + ",widthB=0.3,lengthB=0" * (head == "-["), "color": colour,
            "linewidth": 1.4 if step.critical else 0.8, "shrinkA": 0, "shrinkB": 0,
            "linestyle": "-" if step.kind in ("message", "handshake") else ":"})


def draw_steps(title: str, steps: list[Step]) -> Figure:
    rows = abridge(steps)
    peers = distinct(peer for step in rows for peer in step.peers)
    spacing = min(0.9, PEERS_WIDTH / max(1, len(peers) - 1))
    left = 1.7 + BAR_WIDTH
    places = {peer: left + spacing * i for i, peer in enumerate(peers)}
    text = max(places.values()) + 0.45
    texts = [textwrap.wrap(" ".join([*step.peers[:1], step.what]), TEXT_COLUMNS) for step in rows]
    edges = list(itertools.accumulate((LINE_HEIGHT * (len(lines) + 0.7) for lines in texts),
                                      initial=0.1))
    bottom = edges[-1]
    figure = Figure(figsize=(text + TEXT_WIDTH + 0.3, bottom + 1.8))
    panel = figure.add_subplot(xlim=(0, text + TEXT_WIDTH), ylim=(bottom, -1.3))
    panel.axis("off")
    panel.text(0, -1.15, plain(title), fontweight="bold")
    for x, heading in (0.7, "begins"), (1.4, "takes"):
        panel.text(x, 0, heading, ha="right", color=GREY, fontsize=8)
    for peer, x in places.items():
        panel.plot([x, x], [0.08, bottom], color="#cccccc", linewidth=0.8, zorder=1)
        panel.text(x, 0, plain(peer), fontsize=8 if spacing > 0.12 else 6, ha="center",
                   rotation=0 if spacing > 0.7 else 90)
    longest = max(step.length for step in rows) or 1
    for i, (step, lines) in enumerate(zip(rows, texts)):
        y = (edges[i] + edges[i + 1]) / 2
        colour = COLOURS.get(step.kind, "#222222") if step.critical else GREY
        style = {"va": "center", "fontsize": 8, "color": "#222222" if step.critical else GREY}
        if i % 2 == 0:
            panel.axhspan(edges[i], edges[i + 1], color="#f5f5f5", zorder=0)
        panel.text(0.7, y, show_time(step.start - steps[0].start), ha="right", **style)
        panel.text(1.4, y, show_time(step.length), ha="right", **style)
        panel.barh(y, BAR_WIDTH * step.length / longest, 0.14, 1.47, color=colour)
        panel.text(text, y, plain("\n".join(lines)), **style)
        if step.peers:
            draw_step(panel, step, y, places, colour)
    handles = [Patch(color=COLOURS[kind], label=said) for kind, said in sum_by_kind(steps).items()]
    if drawn := sum(not step.critical for step in rows):
        beside = sum(not step.critical for step in steps)
        handles.append(Patch(color=GREY, label=f"beside the critical path ({drawn} of {beside})"))
    if handles:
        panel.legend(handles=handles, loc="center left", bbox_to_anchor=(0, -0.95), frameon=False,
                     bbox_transform=panel.transData, ncol=len(handles), borderpad=0,
                     borderaxespad=0, fontsize=8)
    return figure


def draw_slowest(runs: list[Run]) -> Optional[Figure]:
    traces: dict[tuple[int, str], list[Step]] = {}
    for i, run in enumerate(runs):
        for row in run.rows("traces.csv"):
            name = f"{row['overlay']} {row['operation']}:{row['id']}"
            traces.setdefault((i, name), []).append(Step.of(row))
    if not traces:
        return None
    (i, name), steps = max(traces.items(), key=lambda item: latency_of(item[1]))
    of_run = f" of run {runs[i].parameters.get('RngRun')}" * (len(runs) > 1)
    return draw_steps(f"{name}{of_run} takes {show_time(latency_of(steps))}",
                      sorted(steps, key=lambda step: step.start))
