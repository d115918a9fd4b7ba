# SPDX-License-Identifier: GPL-2.0-only
"""Says in a few sentences what came out of some runs."""

import statistics
from typing import Iterator, Optional

from charts import Charts
from metrics import CAUSES, METRICS
from paired import Contenders, Difference, compare, overlays_in
from results import Run, number, once, varied

# What is compared: a metric, an operation, its name in a sentence, and its unit.
CONTESTS = [("latency", "lookup", "lookup latency", " ms"),
            ("median", "lookup", "the median of lookups", " ms"),
            ("tail", "lookup", "the 99th percentile of lookups", " ms"),
            *(contest for operation in ("range", "select", "insert", "update", "delete")
              for contest in [("latency", operation, f"{operation} latency", " ms"),
                              ("median", operation, f"the median of {operation}s", " ms")]),
            ("hops", "lookup", "lookup hops", ""), ("links", "", "links", ""),
            ("upkeep", "", "upkeep", " bytes a second")]


def margin(found: Difference, unit: str) -> str:
    digits = 4 if 0 < abs(found.mean) < 0.05 else 2
    half_width = f" ± {found.half_width:,.{digits}f}" * (found.runs > 1)
    return f"{found.mean:,.{digits}f}{half_width}{unit}"


def contest(contenders: Contenders, name: str, operation: str, title: str,
            unit: str, verb: str = "leads") -> Optional[str]:
    """An overlay leads only if its paired difference from each of the others is detected."""
    figures = {each: METRICS[name].by_run(runs, overlay, operation)
               for each, (runs, overlay) in contenders.items()}
    means = {overlay: statistics.mean(each.values()) for overlay, each in figures.items() if each}
    if len(means) < 2 or not any(means.values()):
        return None
    first, *others = sorted(means, key=means.__getitem__)
    shown = {overlay: f"{mean:,.2f}{unit}" for overlay, mean in means.items()}
    gaps = {other: gap for other in others
            if (gap := compare(figures[other], figures[first])) and gap.runs > 1}
    if close := [f"{other} ({shown[other]}; paired difference {margin(gap, unit)})"
                 for other, gap in gaps.items() if not gap.detected]:
        return (f"On {title}, no difference was detected between {first} ({shown[first]}) and "
                f"{' or '.join(close)}.")
    second = others[0]
    # Overlays with different run numbers may lack an interval, or rank otherwise on those shared.
    if len(gaps) < len(others) or any(gap.mean < 0 for gap in gaps.values()):
        return f"On {title}, {first} has {shown[first]} and {second} {shown[second]}."
    lead = 100 * (1 - means[first] / means[second])
    return (f"On {title}, {first} {verb} with {shown[first]}, "
            f"{lead:.{0 if lead >= 1 else 2}f}% below {second} "
            f"(paired difference {margin(gaps[second], unit)}); the intervals support that.")


def setting(runs: list[Run], overlays: list[str]) -> str:
    """Says what was run, as far as it is the same in all runs."""
    names = varied(runs)
    fixed = {name: value for name, value in runs[0].parameters.items() if name not in names}
    phrases = {"peers": "with {} peers", "topology": "on {}", "transport": "over {}",
               "distribution": "on {} keys", "churn": "under churn ({})",
               "crashAs": "where a crash takes the {}", "returnAs": "with returns as {}",
               "pauses": "with pauses ({})", "clockOffset": "with clocks off by up to {}",
               "clockDrift": "with a drift of up to {}"}
    usual = {"crashAs": "host", "returnAs": "new", "pauses": "none", "clockOffset": "0s",
             "clockDrift": "0"}
    said = [phrase.format(fixed[name].rsplit("/", 1)[-1]) for name, phrase in phrases.items()
            if fixed.get(name) and fixed[name] != usual.get(name)]
    programs = {run.conditions["program"] for run in runs} - {"overlay-compare"}
    if programs:
        said.insert(0, f"by the program {' or '.join(sorted(programs))}")
    if number(fixed.get("fail", "0")):
        said.append(f"after a share of {fixed['fail']} had crashed")
    if number(fixed.get("malicious", "0")):
        said.append(f"with a share of {fixed['malicious']} attacking ({fixed.get('attack')})")
    listed = " and ".join(filter(None, [", ".join(overlays[:-1]), *overlays[-1:]]))
    return (f"{len(runs)} run{'s' * (len(runs) > 1)} of {listed}" + "".join(f", {s}" for s in said)
            + (f". They differ in {', '.join(names)}." if names else "."))


def listing(figures: dict[str, str]) -> str:
    return ", ".join(f"{figure} on {overlay}" for overlay, figure in figures.items())


def losses(charts: Charts, step: str) -> Iterator[str]:
    """What the overlays' users did not get. It comes first, as a fast failure is no lead."""
    def measure(name: str, overlay: str, operation: str = "") -> Optional[float]:
        found = charts.measure(METRICS[name], step, overlay, operation)
        return found[0] if found else None

    lost = {}
    for overlay in charts.overlays:
        if count := measure("lost", overlay):
            part = measure("lost-share", overlay)
            lost[overlay] = f"{count:,.0f}" + (f" ({part:.3g}%)" if part else "")
    if lost:
        yield f"Records were lost: {listing(lost)}."
    for overlay in charts.overlays:
        for operation in charts.operations:
            complete = measure("complete", overlay, operation)
            if complete is None:
                # The results of earlier releases cannot tell a read of lost records.
                ok, stale = (measure(name, overlay, operation) for name in ("success", "stale"))
                if ok is not None and ok < 99:
                    yield f"Only {ok:.1f}% of {overlay}'s {operation}s ended ok."
                if stale and stale >= 1:
                    yield f"{stale:.1f}% of {overlay}'s {operation}s were stale."
            elif complete < 99:
                causes = ", ".join(
                    f"{part:.1f}% {cause.replace('_', ' ')}" for cause in CAUSES
                    if (part := measure(f"incomplete-{cause}", overlay, operation)))
                yield f"{complete:.1f}% of {overlay}'s {operation}s were complete ({causes})."
                if (unnoticed := (measure("success", overlay, operation) or 0) - complete) >= 0.05:
                    yield f"Another {unnoticed:.1f}% looked ok to their users, and were not."
    evicted = {overlay: f"{count:,.3g}" for overlay in charts.overlays
               if (count := measure("evictions", overlay))}
    if evicted:
        yield f"Live peers were evicted: {listing(evicted)}."


def findings(charts: Charts) -> Iterator[str]:
    step = list(charts.steps)[-1]
    contenders = overlays_in(charts.last)
    sentences = [sentence for each in CONTESTS if (sentence := contest(contenders, *each))]
    draws = [{run.draw for run in once(charts.last, overlay)} for overlay in charts.overlays]
    if sentences and any(len(one & other) < 2 for one in draws if one for other in draws if other):
        sentences.append("One run gives no interval: to name a leader takes several run numbers "
                         "that the overlays share.")
    sentences[:0] = losses(charts, step)
    for overlay in charts.overlays:
        parts = charts.parts_of(overlay, "lookup")
        for part in "timeouts", "waiting for repair":
            if parts.get(part, 0) > sum(parts.values()) / 5:
                sentences.append(f"{100 * parts[part] / sum(parts.values()):.0f}% of {overlay}'s "
                                 f"lookup latency is {part}.")
    if sentences and charts.axis:
        yield f"At {charts.axis} {step}:"
    yield from sentences
