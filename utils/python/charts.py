# SPDX-License-Identifier: GPL-2.0-only
"""Draws the figures of a report."""

import math
import re
from dataclasses import dataclass
from typing import Any, Callable, Optional

import matplotlib
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from results import Row, Run, distinct, interval, number, once, split

matplotlib.rcParams.update({
    "font.size": 9, "axes.titlesize": 9, "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#e4e4e4", "pdf.fonttype": 42,
    "svg.hashsalt": "art-overlay",
})

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
STYLES = {
    "art": ("#0072b2", "o"), "baton-star": ("#d55e00", "s"), "art-tuned": ("#009e73", "D"),
    "baton": ("#e69f00", "p"), "chord": ("#cc79a7", "^"), "hf-chord": ("#882255", "v"),
    "lprs-chord": ("#332288", "<"), "skip-graph": ("#56b4e9", "X"), "lrt": ("#777777", "P"),
    "kademlia": ("#999933", "h"), "pastry": ("#000000", "*"), "p-grid": ("#aa4499", "d"),
}
SPARE_STYLES = [("#44aa99", ">"), ("#661100", "8"), ("#6699cc", "H"), ("#ddcc77", "x")]
AXIS_NAMES = {"fail": "share of the peers crashed", "loss": "packet loss",
              "latency": "one-way delay", "sessionTime": "mean session time"}


def plain(text: str) -> str:
    """Keeps matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


@dataclass(frozen=True)
class Metric:
    label: str
    table: str
    value: Callable[[Row], Optional[float]]
    # Whether an operation gets no panel if all its values are zero.
    omit_zero_panels: bool = False


def column(label: str, name: str, table: str = "summary.csv",
           omit_zero_panels: bool = False) -> Metric:
    # The results of an earlier release may lack a column.
    return Metric(label, table, lambda row: float(row[name]) if name in row else None,
                  omit_zero_panels)


def share(label: str, part: str, whole: str) -> Metric:
    return Metric(label, "summary.csv",
                  lambda row: 100 * float(row[part]) / float(row[whole])
                  if part in row and float(row[whole]) else None)


METRICS = {
    # Some operations concern only neighbours, and so take no hops.
    "hops": column("mean hops", "hops_mean", omit_zero_panels=True),
    "messages": column("mean messages", "messages_mean"),
    "latency": column("mean latency (ms)", "latency_ms_mean"),
    "links": column("mean links of a peer", "links_mean", "overlays.csv"),
    "tail": column("99th percentile of latency (ms)", "latency_ms_p99"),
    "upkeep": column("upkeep (bytes a second for a peer)", "upkeep_bytes_per_peer_s",
                     "overlays.csv", omit_zero_panels=True),
    "stale": share("answers that were stale (%)", "stale", "count"),
    "success": share("operations ok (%)", "ok", "count"),
    "answerable": share("answerable operations ok (%)", "answerable_ok", "answerable"),
    "answerable-messages": column("mean messages if answerable", "answerable_messages_mean"),
    "components": column("pieces of the link graph", "components", "overlays.csv"),
}


class Charts:
    """The figures of runs that differ in at most one flag, which goes on the horizontal axis."""

    def __init__(self, runs: list[Run], axis: Optional[str], all_overlays: list[str]):
        self.axis = axis
        steps = split(runs, lambda run: run.parameters.get(axis or "", ""))
        self.steps = dict(sorted(steps.items(), key=lambda item: number(item[0]) or 0))
        self.last = list(self.steps.values())[-1]
        self.overlays = distinct(row["overlay"] for run in runs for row in run.rows("overlays.csv"))
        self.operations = distinct(row["operation"] for run in runs
                                   for row in run.rows("summary.csv"))
        others = [name for name in all_overlays if name not in STYLES]
        self.styles = STYLES | {name: SPARE_STYLES[i % len(SPARE_STYLES)]
                                for i, name in enumerate(others)}

    def measure(self, metric: Metric, step: str, overlay: str,
                operation: str = "") -> Optional[tuple[float, float]]:
        wanted = {"operation": operation} if operation else {}
        values = [metric.value(row) for run in once(self.steps[step], overlay)
                  for row in run.rows(metric.table, overlay=overlay, **wanted)]
        known = [value for value in values if value is not None]
        return interval(known) if known else None

    def count_runs(self, step: str, overlay: str) -> int:
        return len(once(self.steps[step], overlay))

    def pooled_seeds(self) -> list[str]:
        """The values of RngSeed that share a mean with another."""
        pools = [distinct(run.parameters.get("RngSeed", "1") for run in once(runs, overlay))
                 for runs in self.steps.values() for overlay in self.overlays]
        return sorted({seed for pool in pools if len(pool) > 1 for seed in pool},
                      key=lambda seed: (len(seed), seed))

    def draw(self, name: str) -> Optional[Figure]:
        if name in METRICS:
            return self._metric(METRICS[name])
        return {"distribution": self._distribution, "load": self._load, "time": self._time,
                "sketch": self._sketch}[name]()

    def _panels(self, titles: list[str], legend: bool = True) -> tuple[Figure, list[Any]]:
        columns = min(len(titles), 3 if len(titles) != 4 else 2)
        rows = math.ceil(len(titles) / columns)
        figure = Figure(figsize=(3.4 * columns, 2.5 * rows + 0.1))
        panels = [figure.add_subplot(rows, columns, i + 1, title=plain(title))
                  for i, title in enumerate(titles)]
        if legend:
            handles = [Line2D([], [], color=self.styles[name][0], marker=self.styles[name][1],
                              label=plain(name)) for name in self.overlays]
            figure.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 0.97),
                          ncol=3 if columns == 1 else 5, frameon=False)
        return figure, panels

    def _metric(self, metric: Metric) -> Optional[Figure]:
        operations = self.operations if metric.table == "summary.csv" else [""]
        if metric.omit_zero_panels:
            operations = [operation for operation in operations
                          if any(metric.value(row) for runs in self.steps.values() for run in runs
                                 for row in run.rows(metric.table)
                                 if row.get("operation", "") == operation)]
        if not operations:
            return None
        figure, panels = self._panels(operations, legend=self.axis is not None)
        for operation, panel in zip(operations, panels):
            for place, overlay in enumerate(self.overlays):
                colour, marker = self.styles[overlay]
                points = [(number(step), *found) for step in self.steps
                          if (found := self.measure(metric, step, overlay, operation))]
                if points and self.axis:
                    panel.errorbar(*zip(*points), color=colour, marker=marker, markersize=4,
                                   capsize=2, linewidth=1.2)
                elif points:
                    panel.barh(place, points[0][1], xerr=points[0][2] or None, color=colour,
                               height=0.65, capsize=2)
            self._label(panel, metric.label)
        return figure

    def _label(self, panel: Any, label: str) -> None:
        if not self.axis:
            panel.set_yticks(range(len(self.overlays)), [plain(name) for name in self.overlays])
            panel.set(xlabel=label, xlim=(0, None), ylim=(len(self.overlays) - 0.4, -0.6))
            panel.grid(False, axis="y")
            return
        places = [number(step) or 0 for step in self.steps]
        if places[0] > 0 and places[-1] >= 20 * places[0]:
            panel.set_xscale("log")
            panel.minorticks_off()
        shown = list(self.steps)[::math.ceil(len(places) / 7)]
        panel.set_xticks([number(step) for step in shown],
                         [re.sub(r"(?<=\d)000$", "k", re.sub(r"(?<=\d)000000$", "M", step))
                          for step in shown])
        panel.set(xlabel=plain(AXIS_NAMES.get(self.axis, self.axis)), ylabel=label)
        panel.set_ylim(0, panel.get_ylim()[1] * 1.05)

    def _distribution(self) -> Optional[Figure]:
        if not self.operations:
            return None
        figure, panels = self._panels(self.operations)
        for operation, panel in zip(self.operations, panels):
            tail = False
            for overlay in self.overlays:
                values = sorted(float(row["latency_ms"]) for run in once(self.last, overlay)
                                for row in run.rows("operations.csv", overlay=overlay,
                                                    operation=operation))
                ranks = sorted({(len(values) - 1) * i // 400 for i in range(401) if values})
                panel.step([values[i] for i in ranks], [100 * (i + 1) / len(values) for i in ranks],
                           where="post", color=self.styles[overlay][0], linewidth=1.2)
                tail = tail or bool(values) and values[-1] > 20 * values[len(values) // 2] > 0
            if tail:
                panel.set_xscale("symlog", linthresh=10)
            panel.set(xlabel="latency (ms)", ylabel="operations ended (%)", xlim=(0, None))
        return figure

    def _band(self, panel: Any, table: str, across: str, value: str, scale: float = 1) -> None:
        """A curve for each overlay: the mean over the runs, within its confidence interval."""
        for overlay in self.overlays:
            points: dict[float, list[float]] = {}
            for run in once(self.last, overlay):
                for row in run.rows(table, overlay=overlay):
                    if row[value]:
                        points.setdefault(float(row[across]), []).append(float(row[value]) * scale)
            places = sorted(points)
            bands = [interval(points[place]) for place in places]
            colour = self.styles[overlay][0]
            panel.plot(places, [mean for mean, _ in bands], color=colour, linewidth=1.2)
            panel.fill_between(places, [max(0, mean - half) for mean, half in bands],
                               [mean + half for mean, half in bands], color=colour, alpha=0.2,
                               linewidth=0)

    def _load(self) -> Figure:
        figure, panels = self._panels(["storage", "forwarding"])
        for panel, name, label in zip(panels, ["records", "forwarded"],
                                      ["records owned", "requests forwarded"]):
            self._band(panel, "load.csv", "percentile", name)
            panel.set(xlabel="percentile of the peers", ylabel=label, ylim=(0, None))
        return figure

    def _time(self) -> Optional[Figure]:
        if not number(self.last[0].parameters.get("duration", "0")):
            return None
        figure, (panel,) = self._panels([""])
        self._band(panel, "timeseries.csv", "time_s", "success_rate", 100)
        panel.set(xlabel="time (s)", ylabel="operations ok (%)", ylim=(0, 105))
        return figure

    def _sketch(self) -> Optional[Figure]:
        sketches = {name: rows for name in self.overlays for run in once(self.last, name)[:1]
                    if (rows := run.rows("sketch.csv", overlay=name))}
        if not sketches:
            return None
        figure, panels = self._panels(list(sketches), legend=False)
        for (name, rows), panel in zip(sketches.items(), panels):
            size = 1 + max(int(float(row["from"])) for row in rows)
            spots = [(math.sin(math.tau * i / size), math.cos(math.tau * i / size))
                     for i in range(size)]
            links, hops = ([[spots[int(float(row[end])) % size] for end in ("from", "to")]
                            for row in rows if row["kind"] == kind] for kind in ("link", "hop"))
            panel.add_collection(LineCollection(links, colors="#999999", linewidths=0.2, alpha=0.3))
            panel.scatter(*zip(*spots), s=5, color="#555555", zorder=2)
            colour = self.styles[name][0]
            for count, (start, end) in enumerate(hops, 1):
                panel.annotate("", end, start, arrowprops={
                    "arrowstyle": "->", "color": colour, "linewidth": 1.6, "shrinkA": 0,
                    "shrinkB": 0, "connectionstyle": "arc3,rad=0.15"})
                panel.text(end[0] * 1.12, end[1] * 1.12, str(count), ha="center", va="center")
            panel.scatter(*zip(*(hops[0][:1] if hops else spots[:1])), s=30, color=colour, zorder=3)
            panel.set(aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
            panel.axis("off")
        return figure
