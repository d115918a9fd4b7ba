# SPDX-License-Identifier: GPL-2.0-only
"""Says in a few sentences what came out of some runs."""

from typing import Iterator, Optional

from charts import METRICS, Charts

# What is compared: a metric, an operation, its name in a sentence, and its unit.
CONTESTS = [("latency", "lookup", "lookup latency", " ms"),
            ("latency", "range", "range latency", " ms"),
            ("hops", "lookup", "lookup hops", ""), ("links", "", "links", ""),
            ("upkeep", "", "upkeep", " bytes a second")]


def contest(charts: Charts, step: str, metric: str, operation: str, title: str,
            unit: str) -> Optional[str]:
    ranking = sorted((*found, overlay) for overlay in charts.overlays
                     if (found := charts.measure(METRICS[metric], step, overlay, operation)))
    if len(ranking) < 2 or ranking[1][0] == 0:
        return None
    (best, best_half, leader), (second, second_half, follower) = ranking[:2]
    if best == second:
        return f"On {title}, {leader} and {follower} tie at {best:,.2f}{unit}."
    if charts.count_runs(step, leader) < 2 or charts.count_runs(step, follower) < 2:
        support = "one run gives no interval"
    elif best + best_half < second - second_half:
        support = "the intervals support that"
    else:
        support = "the intervals overlap"
    return (f"On {title}, {leader} leads with {best:,.2f}{unit}, {100 * (1 - best / second):.0f}% "
            f"below {follower}; {support}.")


def findings(charts: Charts) -> Iterator[str]:
    step = list(charts.steps)[-1]
    sentences = [sentence for each in CONTESTS if (sentence := contest(charts, step, *each))]
    # A fast failure must not pass for a lead.
    for overlay in charts.overlays:
        for operation in "lookup", "range":
            ok, stale = (charts.measure(METRICS[name], step, overlay, operation)
                         for name in ("success", "stale"))
            if ok and ok[0] < 99:
                sentences.append(f"Only {ok[0]:.1f}% of {overlay}'s {operation}s ended ok.")
            if stale and stale[0] >= 1:
                sentences.append(f"{stale[0]:.1f}% of {overlay}'s {operation}s were stale.")
    if sentences and charts.axis:
        yield f"At {charts.axis} {step}:"
    yield from sentences
