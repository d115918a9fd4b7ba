# SPDX-License-Identifier: GPL-2.0-only
"""Turns result directories into one HTML page, and PDF figures."""

import argparse
import base64
import io
import re
import sys
from html import escape
from pathlib import Path
from typing import Any, Iterator, Optional

from charts import METRICS, Charts
from findings import findings
from results import (BadInput, Run, distinct, find_runs, flags, number, once, program, read_json,
                     split, varied)

CAPTIONS = {
    "hops": "Hops: forwards on the longest path of a request, without the reply.",
    "messages": "Messages: all that an operation caused, replies and retries included.",
    "latency": "Mean latency, over operations of every status.",
    "tail": "The tail of latency, over operations of every status.",
    "upkeep": "Upkeep: all that is sent other than for reads and writes.",
    "stale": "Answers that ended ok, but that the ground truth contradicts.",
    "distribution": "Distribution of latency, over all runs",
    "links": "Links: the distinct peers whose address a peer holds.",
    "load": "Load on each peer",
    "success": "Operations that ended ok.",
    "answerable": "The same among operations whose records were not destroyed.",
    "answerable-messages": "Messages of the operations whose records were not destroyed.",
    "components": "Connected pieces of the graph of live peers and their links.",
    "time": "Success over time",
    "sketch": "A small overlay of each kind, with its peers clockwise in key order, and the path "
              "that one lookup took from the large dot.",
}
AT_LAST_STEP = {"distribution", "load", "time"}
ON_FAILURE = {"success", "answerable", "answerable-messages", "components"}
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 66rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc } figure { margin: 2rem 0 }
img { max-width: 100% } figcaption, .note { color: #555 } .wrong { color: #b00; font-weight: bold }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #e4e4e4;
         white-space: nowrap } .text { text-align: left } summary { cursor: pointer }
"""


def choose_axis(runs: list[Run], names: list[str]) -> Optional[str]:
    """The numeric flag with the most values, or None."""
    def values(name: str) -> set[str]:
        return {run.parameters.get(name, "") for run in runs if run.knows(name)}
    numeric = [name for name in names if None not in map(number, values(name))]
    numeric.sort(key=lambda name: (len(values(name)), name == "peers"))
    return numeric[-1] if numeric else None


def facets_of(runs: list[Run], axis: Optional[str]) -> dict[str, list[Run]]:
    """Groups, by their headings, the runs of one program that differ only along the axis."""
    all_flags, names = flags(runs), varied(runs)
    mixed = len({program(run, all_flags) for run in runs}) > 1

    def heading(run: Run, shown: list[str]) -> str:
        return ", ".join([program(run, all_flags)] * mixed
                         + [f"{name} {run.parameters.get(name, 'as by default')}"
                            for name in shown if run.knows(name)])

    others = [name for name in names if name != axis]
    # A group with one value on the axis is drawn without it, so the heading must give that value.
    return {(title if axis in varied(members) else heading(members[0], names)): members
            for title, members in split(runs, lambda run: heading(run, others)).items()}


def table(charts: Charts) -> str:
    names = ["success", "hops", "messages", "latency"]
    heads = [charts.axis or "", "overlay", "operation"]
    lines = ["<tr>" + "".join(f"<th class=text>{escape(head)}</th>" for head in heads if head)
             + "<th>runs</th>" + "".join(f"<th>{METRICS[name].label}</th>" for name in names)]
    for step, runs in charts.steps.items():
        for operation in charts.operations:
            for overlay in charts.overlays:
                found = [charts.measure(METRICS[name], step, overlay, operation) for name in names]
                cells = [f"{each[0]:,.2f}" + f" ± {each[1]:,.2f}" * (each[1] > 0)
                         for each in found if each]
                if cells:
                    lines.append("<tr>" + "".join(f"<td class=text>{escape(text)}</td>"
                                                  for text in (step, overlay, operation) if text)
                                 + "".join(f"<td>{cell}</td>"
                                           for cell in [len(once(runs, overlay)), *cells]))
    opened = " open" * (len(lines) < 14)
    return (f"<details{opened}><summary>Numbers</summary><div class=scroll><table>"
            + "\n".join(lines) + "</table></div></details>")


class Page:
    def __init__(self, runs: list[Run]):
        self.overlays = sorted({row["overlay"] for run in runs for row in run.rows("overlays.csv")})
        self.pdfs: dict[str, bytes] = {}
        self.warnings: list[str] = []

    def section(self, title: str, runs: list[Run], about: dict[str, Any]) -> Iterator[str]:
        yield f'<p class=note>{escape(str(about.get("note", "")))}</p>'
        names = varied(runs)
        axis = choose_axis(runs, names)
        first = runs[0].parameters
        fixed = [name for name in ("peers", "topology", "transport", "distribution")
                 if name in first and name not in names]
        yield f'<p>{escape(", ".join(f"{name} {first[name]}" for name in fixed))}</p>'
        summaries = [row for run in runs for row in run.rows("summary.csv")]
        if wrong := sum(float(row["wrong"]) for row in summaries):
            yield f"<p class=wrong>{wrong:.0f} answers were wrong.</p>"
        failures = any(float(row["ok"]) < float(row["count"]) for row in summaries) or any(
            number(run.parameters.get("fail", "0")) for run in runs)
        usual = [name for name in CAPTIONS if failures or name not in ON_FAILURE]
        if not any(float(row.get("stale", 0)) for row in summaries):
            usual.remove("stale")
        wanted = [name for name in about.get("charts", usual) if name in CAPTIONS]

        facets = facets_of(runs, axis)
        for index, (facet, members) in enumerate(facets.items()):
            if facet:
                yield f"<h3>{escape(facet)}</h3>"
            charts = Charts(members, axis if axis in varied(members) else None, self.overlays)
            if seeds := charts.pooled_seeds():
                self.warnings.append(
                    f"Runs with RngSeed {', '.join(seeds)} are pooled as independent, which ns-3 "
                    "does not guarantee. Keep one seed, and vary RngRun alone.")
                yield f"<p class=wrong>{escape(self.warnings[-1])}</p>"
            yield f'<p>{escape(" ".join(findings(charts)))}</p>'
            yield table(charts)
            for name in wanted:
                if name != "sketch" or index == len(facets) - 1:
                    yield self.figure(charts, name, f"{title} {facet}")

    def figure(self, charts: Charts, name: str, subject: str) -> str:
        figure = charts.draw(name)
        if not figure:
            return ""
        figure.tight_layout()
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
        figure.savefig(pdf, format="pdf", bbox_inches="tight", metadata={"CreationDate": None})
        stem = re.sub(r"[^a-z0-9]+", "-", f"{subject[-80:]} {name}".lower()).strip("-")
        file = f"{stem}.pdf" if f"{stem}.pdf" not in self.pdfs else f"{stem}-{len(self.pdfs)}.pdf"
        self.pdfs[file] = pdf.getvalue()
        caption = CAPTIONS[name]
        if name in AT_LAST_STEP:
            caption += f", at {charts.axis} {list(charts.steps)[-1]}." if charts.axis else "."
        return (f'<figure><img alt="{escape(caption)}" src="data:image/svg+xml;base64,'
                f'{base64.b64encode(svg.getvalue()).decode()}"><figcaption>{escape(caption)} '
                f'<a href="figures/{file}">PDF</a></figcaption></figure>')


def sweep_of(run: Run) -> str:
    return str(run.path.parent) if (run.path.parent / "sweep.json").exists() else ""


def write_report(directories: list[Path], out: Path) -> Path:
    runs = [run for name in distinct(str(each.resolve()) for each in directories)
            for run in find_runs(Path(name))]
    page = Page(runs)
    sections = []
    for sweep, members in split(runs, sweep_of).items():
        about = read_json(Path(sweep) / "sweep.json") if sweep else {}
        name = Path(sweep).name
        body = "\n".join(page.section(name, members, about))
        sections.append((escape(str(about.get("title", name or "Comparison"))), body))
    contents = "".join(f'<li><a href="#s{i}">{title}</a>' for i, (title, _) in enumerate(sections))
    html = ('<!doctype html><html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>art-overlay report</title><style>{STYLE}</style><h1>art-overlay report</h1>"
            "<p class=note>Bars, bands and ± are 95% confidence intervals over run numbers. "
            "A single run has none.</p>" + f"<ol>{contents}</ol>" * (len(sections) > 1)
            + "".join(f'<h2 id="s{i}">{title}</h2>{body}'
                      for i, (title, body) in enumerate(sections)) + "</html>\n")

    for warning in distinct(page.warnings):
        print(f"report: warning: {warning}", file=sys.stderr)
    (out / "figures").mkdir(parents=True, exist_ok=True)
    for file, content in page.pdfs.items():
        (out / "figures" / file).write_bytes(content)
    (out / ".report.html").write_text(html, encoding="utf-8")
    return (out / ".report.html").replace(out / "report.html")


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/report", description=__doc__)
    parser.add_argument("directories", nargs="+", type=Path, metavar="DIR",
                        help="of one run or of a sweep; results further down are found too")
    parser.add_argument("--out", type=Path, help="where the report goes [the first DIR]")
    arguments = parser.parse_args()
    try:
        page = write_report(arguments.directories, arguments.out or arguments.directories[0])
    except (BadInput, OSError) as error:
        print(f"report: {error}", file=sys.stderr)
        return 1
    print(f"The report is {page}, and its PDF figures are in {page.parent / 'figures'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
