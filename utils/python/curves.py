# SPDX-License-Identifier: GPL-2.0-only
"""Plots what an overlay gives against what it costs, with a point for each of its settings."""

from typing import Optional, Sequence

from matplotlib.figure import Figure

from metrics import METRICS
from plotting import Styles, make_panels, use_log_scale
from pools import pools
from results import Run, distinct, flags, interval, split

HIGHER_IS_BETTER = {"right", "success"}
# The mean and half the interval, of the cost and then of the gain.
Point = tuple[float, float, float, float]


def frontier(points: list[Point], higher_is_better: bool) -> list[Point]:
    """The points that no other beats on both measures, by rising cost."""
    sign = -1 if higher_is_better else 1
    best: list[Point] = []
    for point in sorted(points, key=lambda each: (each[0], sign * each[2])):
        if not best or sign * point[2] < sign * best[-1][2]:
            best.append(point)
    return best


def draw_curves(runs: list[Run], curves: Sequence[Sequence[str]],
                styles: Styles) -> Optional[Figure]:
    """Each curve is the metric across, the metric up, and an operation."""
    names = flags(runs)
    alike = split(runs, lambda run: str([run.version, *map(run.parameters.get, names)]))
    settings = [members for each in alike.values() for _, members in pools(each)]
    overlays = distinct(row["overlay"] for run in runs for row in run.rows("overlays.csv"))

    def points_of(overlay: str, across: str, up: str, operation: str) -> list[Point]:
        measured = [[METRICS[name].over(members, overlay, operation) for name in (across, up)]
                    for members in settings]
        return [(*interval(xs), *interval(ys)) for xs, ys in measured if ys and any(xs)]

    shown = [curve for curve in curves if any(points_of(name, *curve) for name in overlays)]
    if not shown:
        return None
    figure, panels = make_panels([curve[2] for curve in shown],
                                 {name: styles[name] for name in overlays}, (5.0, 3.3))
    for (across, up, operation), panel in zip(shown, panels):
        for overlay in overlays:
            colour, marker = styles[overlay]
            points = points_of(overlay, across, up, operation)
            for x, x_half, y, y_half in points:
                panel.errorbar(x, y, y_half, x_half, color=colour, marker=marker, markersize=4,
                               elinewidth=0.5)
            best = frontier(points, up in HIGHER_IS_BETTER)
            panel.plot([each[0] for each in best], [each[2] for each in best], color=colour)
        use_log_scale(panel, "x")
        panel.set(xlabel=METRICS[across].label, ylabel=METRICS[up].label)
        if up not in HIGHER_IS_BETTER:
            panel.set_ylim(0, None)
    return figure
