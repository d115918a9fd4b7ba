# SPDX-License-Identifier: GPL-2.0-only
"""Draws the charts of a report."""

import math
import re
import statistics
from collections import Counter
from typing import Any, Optional

from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from drawings import draw_map, draw_structures
from metrics import METRICS, PARTS, Metric
from plotting import add_legend, make_column, make_panels, plain, styles_for, use_log_scale
from results import Run, distinct, interval, number, once, split
from sequence import draw_slowest

AXIS_NAMES = {"fail": "share of the peers crashed", "loss": "packet loss",
              "latency": "one-way delay", "sessionTime": "mean session time",
              "rate": "offered load (operations a second)"}
DRIFTING = {"hops_mean": "hops", "links_mean": "links", "latency_ms_p50": "median"}
LOADS = [("storage", "records", "records owned"), ("forwarding", "forwarded", "requests forwarded")]
# Paul Tol's light scheme, which no overlay has.
PART_COLOURS = ["#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#44bb99", "#aaaa00", "#dddddd"]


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
        self.styles = styles_for(all_overlays)
        # What draw() has left out, each with the operations for which it has.
        self.flat: dict[str, list[str]] = {}

    def measure(self, metric: Metric, step: str, overlay: str,
                operation: str = "") -> Optional[tuple[float, float]]:
        values = metric.over(self.steps[step], overlay, operation)
        return interval(values) if values else None

    def draw(self, name: str) -> Optional[Figure]:
        if name in METRICS:
            return self._metric(METRICS[name])
        return {"distribution": self._distribution, "load": self._load, "time": self._time,
                "sketch": self._sketch, "map": self._map, "parts": self._parts,
                "kinds": self._kinds, "drift": self._drift, "slowest": self._slowest}[name]()

    def _slowest(self) -> Optional[Figure]:
        return draw_slowest(self.last)

    def _panels(self, titles: list[str]) -> tuple[Figure, list[Any]]:
        return make_panels(titles, {name: self.styles[name] for name in self.overlays})

    def _varies(self, label: str, values: list[float], operation: str = "") -> bool:
        """Whether a panel is worth drawing. A lone bar is, unless it is at the end of its scale."""
        if len(set(values)) != 1:
            return bool(values)
        if len(values) == 1 and values[0] != 0 and (values[0] != 100 or "%" not in label):
            return True
        self.flat.setdefault(f"{label} at {values[0]:,.6g}", []).append(operation)
        return False

    def _values(self, metric: Metric, operation: str) -> list[float]:
        return [value for runs in self.steps.values() for overlay in self.overlays
                for value in metric.over(runs, overlay, operation)]

    def _samples(self, table: str, name: str, scale: float = 1) -> list[float]:
        return [float(row[name]) * scale for run in self.last for row in run.rows(table)
                if row.get(name)]

    def _metric(self, metric: Metric) -> Optional[Figure]:
        # Latency is the main result, even where all agree on it.
        operations = [each for each in (self.operations if metric.table == "summary.csv" else [""])
                      if metric is METRICS["latency"]
                      or self._varies(metric.label, self._values(metric, each), each)]
        if not operations:
            return None
        figure, panels = (self._panels(operations) if self.axis else
                          make_panels(operations, {}, (3.2, 1.1 + 0.3 * len(self.overlays))))
        for operation, panel in zip(operations, panels):
            self._plot(panel, metric, operation)
        return figure

    def draw_column(self, name: str, operation: str) -> Figure:
        """One metric of one operation, for a paper."""
        figure, panel = (make_column({each: self.styles[each] for each in self.overlays}, 2.2)
                         if self.axis else make_column({}, 0.6 + 0.25 * len(self.overlays)))
        self._plot(panel, METRICS[name], operation)
        label = METRICS[name].label.replace("latency", f"{plain(operation)} latency")
        panel.set(**{"ylabel" if self.axis else "xlabel": label})
        return figure

    def describe_flat(self) -> str:
        """Names the operations only where others have their panel, or another value."""
        return "; ".join(
            said + f" for {', '.join(operations)}" * (operations not in ([""], self.operations))
            for said, operations in self.flat.items())

    def draw_together(self, names: list[str], operation: str) -> Figure:
        """Several metrics of one operation, for the manual."""
        figure, panels = self._panels([""] * len(names))
        for name, panel in zip(names, panels):
            self._plot(panel, METRICS[name], operation)
        return figure

    def _plot(self, panel: Any, metric: Metric, operation: str) -> None:
        means = []
        for place, overlay in enumerate(self.overlays):
            colour, marker = self.styles[overlay]
            points = [(number(step), *found) for step in self.steps
                      if (found := self.measure(metric, step, overlay, operation))]
            means += [point[1] for point in points]
            if points and self.axis:
                panel.errorbar(*zip(*points), color=colour, marker=marker, markersize=4,
                               capsize=2, linewidth=1.2, elinewidth=0.6)
            elif points:
                panel.barh(place, points[0][1], xerr=points[0][2] or None, color=colour,
                           height=0.65, capsize=2,
                           ecolor="#999999" if sum(to_rgb(colour)) < 0.9 else "black")
        self._label(panel, metric.label)
        if self.axis and means and 0 < 30 * min(means) < max(means):
            panel.set_ylim(min(means) / 1.5, max(means) * 2)
            use_log_scale(panel, "y")
        elif self.axis and means and metric is METRICS["right"]:
            panel.set_ylim(min(99, 2 * min(means) - 100), 100 + (100.1 - min(means)) / 10)

    def _label_bars(self, panel: Any, label: str) -> None:
        panel.set_yticks(range(len(self.overlays)), [plain(name) for name in self.overlays])
        panel.set(xlabel=label, xlim=(0, None), ylim=(len(self.overlays) - 0.4, -0.6))
        panel.grid(False, axis="y")

    def _label(self, panel: Any, label: str) -> None:
        if not self.axis:
            self._label_bars(panel, label)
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
            for overlay in self.overlays:
                values = sorted(float(row["latency_ms"]) for run in once(self.last, overlay)
                                for row in run.rows("operations.csv", overlay=overlay,
                                                    operation=operation))
                # The points lie evenly on the logarithmic axis, so the slowest ones are all there.
                counts = sorted({round(len(values) ** (i / 400)) for i in range(401) if values})
                panel.step([max(values[-count], 0.1) for count in counts],
                           [100 * count / len(values) for count in counts], where="post",
                           color=self.styles[overlay][0], linewidth=1.2)
            use_log_scale(panel, "x")
            use_log_scale(panel, "y")
            panel.set(xlabel="latency (ms)", ylabel="operations that took so long (%)")
        return figure

    def _band(self, panel: Any, table: str, across: str, value: str, scale: float = 1) -> None:
        """A curve for each overlay: the mean over the runs, within its confidence interval."""
        for overlay in self.overlays:
            points: dict[float, list[float]] = {}
            runs = once(self.last, overlay)
            rows = [row for run in runs for row in run.rows(table, overlay=overlay)]
            # Each run's last sample has a time of its own, and would put a spike into the mean.
            shared = Counter(row[across] for row in rows)
            for row in rows:
                if row.get(value) and shared[row[across]] >= min(2, len(runs)):
                    points.setdefault(float(row[across]), []).append(float(row[value]) * scale)
            places = sorted(points)
            bands = [interval(points[place]) for place in places]
            colour = self.styles[overlay][0]
            panel.plot(places, [mean for mean, _ in bands], color=colour, linewidth=1.2)
            panel.fill_between(places, [max(0, mean - half) for mean, half in bands],
                               [mean + half for mean, half in bands], color=colour, alpha=0.2,
                               linewidth=0)

    def _load(self) -> Optional[Figure]:
        shown = [(title, name, label) for title, name, label in LOADS
                 if self._varies(label, self._samples("load.csv", name))]
        if not shown:
            return None
        figure, panels = self._panels([title for title, _, _ in shown])
        for panel, (_, name, label) in zip(panels, shown):
            self._band(panel, "load.csv", "percentile", name)
            panel.set(xlabel="percentile of the peers", ylabel=label, ylim=(0, None))
        return figure

    def _time(self) -> Optional[Figure]:
        if not number(self.last[0].parameters.get("duration", "0")):
            return None
        # The results of earlier releases say only what ended ok.
        known = all("complete_rate" in row for run in self.last
                    for row in run.rows("timeseries.csv"))
        value, label = ("complete_rate", "complete") if known else ("success_rate", "ok")
        if not self._varies(f"operations {label} over time (%)",
                            self._samples("timeseries.csv", value, 100)):
            return None
        figure, (panel,) = self._panels([""])
        self._band(panel, "timeseries.csv", "time_s", value, 100)
        panel.set(xlabel="time (s)", ylabel=f"operations {label} (%)", ylim=(0, 105))
        return figure

    def _drift(self) -> Optional[Figure]:
        rows = [row for run in self.last for row in run.rows("timeseries.csv")]
        # The results of earlier releases lack these columns.
        columns = [name for name in DRIFTING
                   if len({row["time_s"] for row in rows if row.get(name)}) > 1]
        for name in list(columns):
            series = [{row[name] for row in run.rows("timeseries.csv", overlay=overlay)
                       if row.get(name)} for run in self.last for overlay in self.overlays]
            if all(len(values) <= 1 for values in series):
                self.flat[f"the drift of the {METRICS[DRIFTING[name]].label}"] = [""]
                columns.remove(name)
        if not columns:
            return None
        figure, panels = self._panels([""] * len(columns))
        for name, panel in zip(columns, panels):
            self._band(panel, "timeseries.csv", "time_s", name)
            panel.set(xlabel="time (s)", ylabel=METRICS[DRIFTING[name]].label,
                      ylim=(0, 1.1 * panel.get_ylim()[1]))
        return figure

    def _sketch(self) -> Optional[Figure]:
        return draw_structures({name: rows for name in self.overlays
                                for run in once(self.last, name)[:1]
                                if (rows := run.rows("sketch.csv", overlay=name))}, self.styles)

    def _map(self) -> Optional[Figure]:
        return draw_map(self.last[0].rows("map.csv"), self.styles)

    def _stacks(self, stacks: dict[str, dict[str, dict[str, float]]],
                label: str) -> Optional[Figure]:
        """For each panel and overlay, a bar made of named parts."""
        stacks = {title: bars for title, bars in stacks.items()
                  if any(any(parts.values()) for parts in bars.values())}
        if not stacks:
            return None
        names = distinct(name for bars in stacks.values() for bar in bars.values() for name in bar)
        colours = dict(zip(names, PART_COLOURS))
        figure, panels = make_panels(list(stacks), {}, (4.3, 1.1 + 0.3 * len(self.overlays)))
        for bars, panel in zip(stacks.values(), panels):
            for place, overlay in enumerate(self.overlays):
                left = 0.0
                for name, value in bars[overlay].items():
                    panel.barh(place, value, left=left, color=colours[name], height=0.65)
                    left += value
            self._label_bars(panel, label)
        add_legend(figure, [Patch(color=colours[name], label=plain(name)) for name in names])
        return figure

    def parts_of(self, overlay: str, operation: str) -> dict[str, float]:
        return {metric.label: statistics.mean(values) for metric in PARTS.values()
                if (values := metric.over(self.last, overlay, operation))}

    def _parts(self) -> Optional[Figure]:
        return self._stacks({operation: {name: self.parts_of(name, operation)
                                         for name in self.overlays}
                             for operation in self.operations}, METRICS["latency"].label)

    def _kinds(self) -> Optional[Figure]:
        rates: dict[str, dict[str, float]] = {name: {} for name in self.overlays}
        for name, kinds in rates.items():
            runs = once(self.last, name)
            for row in (row for run in runs for row in run.rows("upkeep.csv", overlay=name)):
                kinds[row["message"]] = (kinds.get(row["message"], 0)
                                         + float(row["bytes_per_peer_s"]) / len(runs))
        largest = sorted(distinct(kind for kinds in rates.values() for kind in kinds),
                         key=lambda kind: -max(kinds.get(kind, 0) for kinds in rates.values()))
        named = largest[:len(PART_COLOURS) - 1]
        return self._stacks({"": {name: {kind: kinds.get(kind, 0) for kind in named}
                                  | {"other": sum(kinds.get(kind, 0)
                                                  for kind in largest if kind not in named)}
                                  for name, kinds in rates.items()}}, METRICS["upkeep"].label)
