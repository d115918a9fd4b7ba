# SPDX-License-Identifier: GPL-2.0-only
"""Turns result directories into one HTML page, and PDF figures."""

import argparse
import base64
import io
import sys
from html import escape
from pathlib import Path
from typing import Any, Iterator, Optional

from matplotlib.figure import Figure

import commands
import hottest
import saturation
import settings
import variants
from charts import Charts
from curves import draw_curves
from findings import findings, setting
from metrics import CAUSES, METRICS, PARTS, Metric
from paired import HEADER, overlays_in, paired_rows
from plotting import styles_for
from pools import differences, pools
from report_files import PAGE, ReportFiles, stem_of
from results import (BadInput, Run, distinct, find_runs, flags, number, once, program, read_json,
                     split, varied)
from tables import Table, to_csv, to_html, to_latex

# For each chart, its heading and its caption.
CAPTIONS = {
    "offered-load": ("Under load", "Goodput counts the complete operations that ended in the "
                     "measured time, and equals the offered load on the dashed line. Latencies are "
                     f"over operations of every status. {saturation.DEFINITION}: a dotted line "
                     "marks that"),
    "complete": ("Complete", "Operations that gave their user all that had been written, whatever "
                 "destroyed or hid the rest"),
    "lost-share": ("Records lost", "Those that no running peer has at the end"),
    "restore": ("Restoring copies", "From a departure until its surviving records have all their "
                "copies again"),
    "evictions": ("Live evictions", "Times that a running peer lost its range to a takeover"),
    "latency": ("Latency", "The mean, over operations of every status"),
    "median": ("Median", "Half of the operations, of every status, took at most so long"),
    "parts": ("Where the time goes", "Along the chain of messages that ended each operation. The "
              "parts add up to its mean latency"),
    "distribution": ("Tails", "The share of the operations of all runs that took at least so long"),
    "slowest": ("The slowest traced operation", "A line for each peer, and a row for each step. "
                "All but the grey ones are its critical path, and add up to its latency. "
                "traces.csv has the steps that are left out"),
    "tail": ("99th percentile", "Over operations of every status"),
    "age": ("Age", "Under monitoring, how long ago the returned values were reported"),
    "missed": ("Missed", "Machines that belonged in an answer when it arrived, and were not in it"),
    "misfits": ("Misfits", "Rows of an answer that did not belong in it when it arrived"),
    "hops": ("Hops", "Forwards on the longest path of a request, without the reply"),
    "messages": ("Messages", "All that an operation caused, replies and retries included"),
    "links": ("Links", "The distinct peers whose address a peer holds"),
    "upkeep": ("Upkeep", "All that is sent other than for reads and writes"),
    "kinds": ("Upkeep by message", "The manual's table of messages explains each kind"),
    "success": ("Success", "Operations that ended ok, even if their records were lost"),
    "right": ("Right answers", "Without the operations whose own peer went first"),
    "stale": ("Stale answers", "Those that ended ok, but that the ground truth contradicts"),
    "staleness": ("How stale", "From the first write that an answer misses to the read's start"),
    "unconfirmed": ("Unconfirmed", "Operations that ended ok, but without the guarantee"),
    "answerable": ("Success if answerable", "Among operations whose records were not destroyed"),
    "answerable-messages": ("Messages if answerable", "Among the same operations"),
    "components": ("Pieces", "The connected pieces of the graph of live peers and their links"),
    "time": ("Over time", "By when the operations began"),
    "drift": ("Drift", "If these rise or fall, the run was not in a steady state, and its means "
              "depend on its length"),
    "load": ("Load", "What each peer stores and forwards"),
    "sketch": ("Structure", "A small overlay of each kind, and the hops of one lookup from the "
               "large dot. ART is drawn as its tree of clusters, BATON* as its tree with keys "
               "rising to the right, and any other overlay clockwise in key order"),
    "map": ("On the map", "The same lookups, between the routers or cities of their peers"),
    "frontier": ("Frontier", "A point for each setting. A line joins those of an overlay that no "
                 "other setting of it beats on both measures"),
}
AT_LAST_STEP = {"distribution", "load", "time", "drift", "parts", "kinds", "slowest"}
# For each table, its name, its metrics, and whether it has a row for each operation.
TABLES = [
    ("Operations", [METRICS[each] for each in ("complete", "hops", "messages", "latency", "median",
                                               "tail")], True),
    ("Why operations were not complete", list(CAUSES.values()), True),
    ("Overlays", [METRICS[each] for each in ("links", "upkeep", "lost", "restore", "restore-max",
                                             "evictions")], False),
    ("Parts of the mean latency, in ms", list(PARTS.values()), True),
]
HOTTEST = "Hottest peers"
PAIRED = "tables/paired.csv"
OPERATIONS = (*saturation.OFFERED, "join", "leave", "balance")
# All that the report of one run may have, beside its page.
FILES_OF_ONE_RUN = [PAIRED, *(f"figures/{name}.pdf" for name in CAPTIONS
                              if name not in ("frontier", "offered-load")),
                    *(f"figures/latency-{operation}.pdf" for operation in OPERATIONS),
                    *(f"tables/{stem_of(name)}.{extension}"
                      for name in ("Variants", HOTTEST, *(name for name, _, _ in TABLES))
                      for extension in ("csv", "tex"))]
ON_FAILURE = {"success", "right", "answerable", "answerable-messages", "components"}
# These excuse lost records on some overlays and not on others, so they stand in only for results
# that lack the measure that is the same for all.
BEFORE_COMPLETE = {"right", "stale", "answerable", "answerable-messages"}
ONCE = {"sketch", "map"}
UNFOLDED = {"Results", "Variants", "Operations"}
USUAL_CURVES = [("upkeep", "latency", "lookup"), ("upkeep", "latency", "range")]
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; margin: 0;
       overflow-wrap: break-word; display: grid; grid-template-columns: 14rem minmax(0, 1fr) }
nav { position: sticky; top: 0; align-self: start; max-height: 100vh; overflow-y: auto;
      box-sizing: border-box; padding: 1.5rem 1rem; font-size: 14px }
nav a { display: block; text-decoration: none } nav .minor { margin-left: 1rem }
main { padding: 0 2rem 2rem } p, main li { max-width: 60rem } a { color: #0b5cad }
h2 { margin-top: 2rem; border-bottom: 1px solid #ccc } h4 { margin: 0 }
.charts { display: flex; flex-wrap: wrap; gap: 2rem 3rem; margin: 2rem 0 }
figure { margin: 0; max-width: 100% } img { max-width: 100% }
figcaption { width: 0; min-width: 100%; font-size: 13px }
figcaption, .note { color: #555 } .wrong { color: #b00; font-weight: bold }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #e4e4e4;
         white-space: nowrap } th { white-space: normal }
.text { text-align: left } summary { cursor: pointer }
@media (max-width: 50rem) { body { display: block } nav { position: static } main { padding: 1em } }
"""


def choose_axis(runs: list[Run], names: list[str]) -> Optional[str]:
    """The offered load, or else the numeric flag with the most values, or None."""
    def values(name: str) -> set[str]:
        return {run.parameters.get(name, "") for run in runs if run.knows(name)}
    numeric = [name for name in names if None not in map(number, values(name))]
    numeric.sort(key=lambda name: (name == saturation.AXIS, len(values(name)), name == "peers"))
    return numeric[-1] if numeric else None


def facets_of(runs: list[Run], axis: Optional[str]) -> list[tuple[str, list[Run]]]:
    """Groups, under headings, the runs that repeat one setting or differ only along the axis."""
    all_flags, names = flags(runs), varied(runs)
    mixed = len({program(run, all_flags) for run in runs}) > 1

    def heading(run: Run, shown: list[str]) -> list[str]:
        return [program(run, all_flags)] * mixed + [
            f"{name} {run.parameters.get(name, 'as by default')}"
            for name in shown if run.knows(name)]

    others = [name for name in names if name not in (axis, *saturation.following_rate(runs, names))]
    # A group with one value on the axis is drawn without it, so the heading must give that value.
    return [(", ".join(heading(members[0], others if axis in varied(members) else names) + marks),
             members)
            for alike in split(runs, lambda run: str(heading(run, others))).values()
            for marks, members in pools(alike, axis or "")]


def table_of(charts: Charts, metrics: list[Metric], operations: list[str]) -> Table:
    """A row for each step, operation and overlay that has any of the metrics."""
    head = [charts.axis or "", "overlay", "operation" * (operations != [""])]
    table = [[*filter(None, head), "runs", *(metric.label for metric in metrics)]]
    for step, runs in charts.steps.items():
        for operation in operations:
            for overlay in charts.overlays:
                found = [charts.measure(metric, step, overlay, operation) for metric in metrics]
                cells = [f"{each[0]:,.2f}" + f" ± {each[1]:,.2f}" * (each[1] > 0) if each else ""
                         for each in found]
                if any(cells):
                    names = [name for name, shown in zip((step, overlay, operation), head) if shown]
                    table.append([*names, str(len(once(runs, overlay))), *cells])
    return table


class Page:
    def __init__(self, runs: list[Run]):
        self.overlays = sorted({row["overlay"] for run in runs for row in run.rows("overlays.csv")})
        self.files: dict[str, bytes] = {}
        self.contents: list[tuple[int, str]] = []
        self.warnings: list[str] = []
        self.paired: Table = [HEADER]

    def heading(self, level: int, title: str) -> str:
        self.contents.append((level, title))
        return f'<h{level} id="s{len(self.contents)}">{escape(title)}</h{level}>'

    def navigation(self) -> str:
        """The charts are listed too, unless that would make the list too long to help."""
        deepest = 4 if len(self.contents) < 40 else 2
        return "".join(f'<a href="#s{i}"{" class=minor" * (level > 2)}>{escape(title)}</a>'
                       for i, (level, title) in enumerate(self.contents, 1) if level <= deepest)

    def attach(self, folder: str, subject: str, extension: str, content: bytes) -> str:
        stem = stem_of(subject)
        path = f"{folder}/{stem}.{extension}"
        path = path if path not in self.files else f"{folder}/{stem}-{len(self.files)}.{extension}"
        self.files[path] = content
        return path

    def section(self, title: str, runs: list[Run], about: dict[str, Any]) -> Iterator[str]:
        yield self.heading(2, str(about.get("title", title or "Comparison")))
        present = distinct(row["overlay"] for run in runs for row in run.rows("overlays.csv"))
        yield f'<p>{escape(setting(runs, present))} {escape(str(about.get("note", "")))}</p>'
        summaries = [row for run in runs for row in run.rows("summary.csv")]
        if wrong := sum(float(row["wrong"]) for row in summaries):
            yield f"<p class=wrong>{wrong:.0f} answers were wrong.</p>"
        origins = {name: ", or ".join(filter(None, distinct(run.provenance.get(name, "")
                                                            for run in runs))) for name in present}
        if said := [f"{name}: {origins[name]}" for name in present if origins.get(name)]:
            yield f'<p class=note>Provenance. {escape("; ".join(said))}.</p>'
        failures = (any(float(row.get("complete", row["ok"])) < float(row["count"])
                        for row in summaries)
                    or any(number(run.parameters.get("fail", "0")) for run in runs))
        usual = [name for name in CAPTIONS if failures or name not in ON_FAILURE]
        if not any(float(row.get("stale", 0)) for row in summaries):
            usual.remove("stale")
        if all(run.parameters.get("consistency", "strict") == "strict" for run in runs):
            usual.remove("unconfirmed")
        if all("complete" in row for row in summaries):
            usual = [name for name in usual if name not in BEFORE_COMPLETE]
        wanted = [name for name in about.get("charts", usual)
                  if name in CAPTIONS and name != "frontier"]

        yield self.table(about.get("table", []), "Results", title)
        names = varied(runs)
        axis = choose_axis(runs, names)
        facets = facets_of(runs, axis)
        if seeds := distinct(members[0].seed for facet, members in facets
                             if facet.endswith(f"RngSeed {members[0].seed}")):
            self.warnings.append(
                f"Runs with RngSeed {', '.join(seeds)} are kept apart, as ns-3 does not guarantee "
                "that they are independent. For intervals, keep one seed and vary RngRun.")
            yield f"<p class=note>{escape(self.warnings[-1])}</p>"
        if len(present) == 1:
            yield from self.judge_settings(runs, present[0], axis, title)
        for index, (facet, members) in enumerate(facets):
            charts = Charts(members, axis if axis in varied(members) else None, self.overlays)
            for step, repeats in charts.steps.items():
                place = [title, facet, f"{charts.axis} {step}" if charts.axis else ""]
                self.paired += paired_rows(overlays_in(repeats), ", ".join(filter(None, place)))
            if not wanted:
                continue
            if facet:
                yield self.heading(3, facet)
            yield from self.facet(charts, [name for name in wanted
                                           if name not in ONCE or index == len(facets) - 1],
                                  f"{title} {facet}")
        # A frontier compares settings of the overlays, so the scenario must be the same for all.
        own = names and all(map(settings.is_own, names))
        curves = about.get("curves", USUAL_CURVES if own and not differences(runs) else [])
        yield self.figure(draw_curves(runs, curves, styles_for(self.overlays)), "frontier", title)

    def judge_settings(self, runs: list[Run], overlay: str, axis: Optional[str],
                       title: str) -> Iterator[str]:
        for common, contenders in settings.groups(runs, overlay, axis):
            named = {f"{overlay} with {name}": each for name, each in contenders.items()}
            self.paired += paired_rows(named, ", ".join(filter(None, [title, common])))
            said = [f"The settings of {overlay}{f', at {common}' * bool(common)}:",
                    *settings.sentences(contenders)]
            yield f'<p>{" <br>".join(map(escape, said))}</p>'

    def facet(self, charts: Charts, wanted: list[str], subject: str) -> Iterator[str]:
        if judged := list(variants.sentences(charts)):
            yield f'<p><b>{" <br>".join(map(escape, judged))}</b></p>'
        yield self.table(variants.table(charts), "Variants", subject)
        said = [*saturation.sentences(charts), *findings(charts)]
        yield f'<p>{" <br>".join(map(escape, said))}</p>'
        yield self.table(saturation.table(charts), "Saturation", subject)
        known = any("complete" in row for runs in charts.steps.values() for run in runs
                    for row in run.rows("summary.csv"))
        for name, metrics, by_operation in TABLES:
            shown = [METRICS["success"] if each is METRICS["complete"] and not known else each
                     for each in metrics]
            yield self.table(table_of(charts, shown, charts.operations if by_operation else [""]),
                             name, subject)
        at_last = f", at {charts.axis} {list(charts.steps)[-1]}" if charts.axis else ""
        yield self.table(hottest.table(charts.last), HOTTEST + at_last, subject)
        yield "<div class=charts>"
        for name in wanted:
            drawn = saturation.draw(charts) if name == "offered-load" else charts.draw(name)
            yield self.figure(drawn, name, subject, at_last * (name in AT_LAST_STEP),
                              self.columns(charts, subject) if drawn and name == "latency" else "")
        yield "</div>"
        if charts.flat:
            yield f"<p class=note>Left out, as they are flat: {escape(charts.describe_flat())}.</p>"

    def columns(self, charts: Charts, subject: str) -> str:
        """Links to a PDF of each operation's latency. Uncropped, they all have the same width."""
        links = []
        for operation in charts.operations:
            pdf = io.BytesIO()
            charts.draw_column("latency", operation).savefig(pdf, format="pdf",
                                                             metadata={"CreationDate": None})
            path = self.attach("figures", f"{subject} latency {operation}", "pdf", pdf.getvalue())
            links.append(f'<a href="{path}">{escape(operation)}</a>')
        return f", or for a paper's column: {', '.join(links)}"

    def table(self, table: Table, name: str, subject: str) -> str:
        if len(table) < 2:
            return ""
        links = " ".join(
            f'<a href="{self.attach("tables", f"{subject} {name}", extension, text.encode())}">'
            f"{label}</a>" for label, extension, text in [("CSV", "csv", to_csv(table)),
                                                          ("LaTeX", "tex", to_latex(table))])
        opened = " open" * (name in UNFOLDED)
        return (f"<details{opened}><summary>{escape(name)} {links}</summary>"
                f"<div class=scroll>{to_html(table)}</div></details>")

    def figure(self, figure: Optional[Figure], name: str, subject: str, remark: str = "",
               links: str = "") -> str:
        if not figure:
            return ""
        figure.tight_layout()
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
        figure.savefig(pdf, format="pdf", bbox_inches="tight", metadata={"CreationDate": None})
        title, caption = CAPTIONS[name]
        return (f'<figure>{self.heading(4, title)}<img alt="{escape(caption)}" '
                f'src="data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}">'
                f'<figcaption>{escape(caption + remark)}. <a href="'
                f'{self.attach("figures", f"{subject} {name}", "pdf", pdf.getvalue())}">PDF</a>'
                f"{links}</figcaption></figure>")


def sweep_of(run: Run) -> str:
    return str(run.path.parent) if (run.path.parent / "sweep.json").exists() else ""


def find_sections(directories: list[Path]) -> dict[str, list[Run]]:
    """The runs in some directories and further down, by the folder of their sweep."""
    return split([run for name in distinct(str(each.resolve()) for each in directories)
                  for run in find_runs(Path(name))], sweep_of)


def write_report(sweeps: dict[str, list[Run]], out: Path) -> Path:
    files = ReportFiles(out)
    files.check()
    page = Page([run for runs in sweeps.values() for run in runs])
    sections = [part for sweep, members in sweeps.items()
                for part in page.section(Path(sweep).name, members,
                                         read_json(Path(sweep) / "sweep.json") if sweep else {})]
    notes = "Bars, bands and ± are 95% confidence intervals over run numbers. One run has none."
    if len(page.paired) > 1:
        page.files[PAIRED] = to_csv(page.paired).encode()
        notes += (" Overlays meet the same failures in a run, so compare them by their "
                  f'<a href="{PAIRED}">paired differences</a>, and not by whether bars overlap.')
    html = ('<!doctype html><html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            '<meta name="generator" content="art-overlay">'
            f"<title>art-overlay report</title><style>{STYLE}</style><nav>{page.navigation()}</nav>"
            "<main><h1>art-overlay report</h1>" + "\n".join(sections)
            + f"<p class=note>{notes}</p></main></html>\n")

    for warning in distinct(page.warnings):
        print(f"report: warning: {warning}", file=sys.stderr)
    files.replace(page.files | {PAGE: html.encode(errors="replace")})
    return out / PAGE


def main() -> int:
    parser = argparse.ArgumentParser(prog=commands.name_of("report"), description=__doc__)
    parser.add_argument("directories", nargs="+", type=Path, metavar="DIR",
                        help="of one run or of a sweep; results further down are found too")
    parser.add_argument("--out", type=Path, help="where the report goes [the first DIR]")
    parser.add_argument("--alone", action="store_true",
                        help="take only the run in each DIR itself, and none further down")
    parser.add_argument("--check", action="store_true",
                        help="only check that no file of yours is in the way of one run's report")
    arguments = parser.parse_args()
    out = arguments.out or arguments.directories[0]
    try:
        if arguments.check:
            ReportFiles(out).check(FILES_OF_ONE_RUN)
            return 0
        page = write_report({"": [Run.read(each) for each in arguments.directories]}
                            if arguments.alone else find_sections(arguments.directories), out)
    except (BadInput, OSError) as error:
        print(f"report: {error}", file=sys.stderr)
        return 1
    print(f"The report is {page}, and its PDF figures are in {page.parent / 'figures'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
