# SPDX-License-Identifier: GPL-2.0-only
"""Reads the result directories of overlay-compare, and groups runs that repeat one setting."""

import contextlib
import csv
import json
import math
import re
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Iterable, Optional

FORMAT = 1
Row = dict[str, str]
# Runs that differ only in these repeat a setting, or add overlays to it.
INCIDENTAL = {"RngRun", "RngSeed", "out", "overlays", "memoryLimit", "ranks", "deferStacks",
              "progress", "jobs", "pcap", "trace"}
NS3_VARIABLES = "NS_ATTRIBUTE_DEFAULT", "NS_GLOBAL_VALUE"
# Releases 0.1.0 and 0.2.0 recorded no inputs. These flags named a file, unless with these values.
RELEASED_INPUTS = {"records": "", "queries": "", "linkEvents": "",
                   "topology": "cloud star world fat-tree transit-stub",
                   "churn": "exponential weibull pareto"}
UNITS = {"": 1, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600,
         "bps": 1, "kbps": 1e3, "Mbps": 1e6, "Gbps": 1e9}
LATENCY_PARTS = {"propagation": "propagation", "handshakes": "handshakes",
                 "transmission": "transmission and queues", "processing": "processing",
                 "timeouts": "timeouts", "repair": "waiting for repair"}
COLUMNS = {
    "summary.csv": ("operation count answerable ok wrong answerable_ok answerable_messages_mean "
                    "hops_mean messages_mean latency_ms_mean"),
    "overlays.csv": "peers links_mean components",
    "operations.csv": "operation latency_ms",
    "timeseries.csv": "time_s success_rate",
    "load.csv": "percentile records forwarded",
    "sketch.csv": "kind from to",
    "upkeep.csv": "message bytes_per_peer_s",
    "latency.csv": "operation " + " ".join(f"{part}_ms" for part in LATENCY_PARTS),
    "map.csv": "kind from_x from_y to_x to_y",
    "peers.csv": "records forwarded bytes_sent bytes_received busy queue_max",
    "traces.csv": "operation id start_s end_s critical kind",
}
# These must be there too, and may hold anything.
FREE_COLUMNS = {"peers.csv": "peer site group", "traces.csv": "from to what"}
# Earlier releases, runs on several ranks or without --trace, and networks without coordinates lack
# these.
OPTIONAL_FILES = {"upkeep.csv", "latency.csv", "map.csv", "traces.csv"}
# The columns of these two are checked where a file has them.
OPTIONAL_COLUMNS = {"latency_ms_p50", "latency_ms_p99", "stale", "origin_gone",
                    "upkeep_bytes_per_peer_s", "records", "records_lost", "complete",
                    "incomplete_lost", "incomplete_unreachable", "incomplete_stale",
                    "incomplete_origin_gone", "hops_p99", "bytes_mean", "timeouts_mean"}
MAY_BE_EMPTY = {"summary.csv": {"goodput_per_s", "age_ms_mean", "missed_mean", "misfits_mean"},
                "overlays.csv": {"live_evictions", "restore_s_mean", "restore_s_max"},
                "timeseries.csv": {"success_rate", "complete_rate", "hops_mean", "links_mean",
                                   "latency_ms_p50"}}
TEXT_COLUMNS = {"overlay", "operation", "kind", "message"}
HEADER = re.compile(r"(^|[,;\t|])\W*overlay\W*[,;\t|]|[,;\t|]\W*overlay\W*$", re.IGNORECASE)


class BadInput(Exception):
    """Its message is one line that names the file or the flag."""


def read_text(path: Path, errors: str = "strict") -> str:
    data = path.read_bytes()
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        return data.decode("utf-16" if wide else "utf-8-sig", errors)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"{path}:{line}: this is not UTF-8; save the file as that") from error


def read_json(path: Path) -> dict[str, Any]:
    try:
        # The flags in it may name files in any encoding.
        content = json.loads(read_text(path, "replace"))
    except json.JSONDecodeError as error:
        raise BadInput(f"{path}:{error.lineno}: {error.msg}") from error
    if not isinstance(content, dict):
        raise BadInput(f"{path}:1: expected an object")
    return content


def read_table(path: Path, forms: Optional[dict[str, str]] = None) -> list[Row]:
    """Reads a result file, also after a spreadsheet has saved it again. `forms` names further
    columns that it must have, each with a regular expression for its cells."""
    patterns = {name: re.compile(form) for name, form in (forms or {}).items()}
    lines = read_text(path).splitlines()
    start = next((i for i, line in enumerate(lines) if HEADER.search(line)), None)
    if start is None:
        raise BadInput(f"{path}:1: there is no header with the column overlay")
    separator = max(",;\t|", key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
    header = [name.strip().lower() for name in next(reader)]
    needed = ["overlay", *COLUMNS[path.name].split()]
    for name in [*needed, *patterns, *FREE_COLUMNS.get(path.name, "").split()]:
        if name not in header:
            raise BadInput(f"{path}:{start + 1}: the column {name} is missing")
    may_be_empty = MAY_BE_EMPTY.get(path.name, set())
    checked = needed + [name for name in header if name in OPTIONAL_COLUMNS | may_be_empty]
    rows = []
    for cells in reader:
        if not any(cell.strip() for cell in cells):
            continue
        place = f"{path}:{start + reader.line_num}"
        if len(cells) != len(header):
            raise BadInput(f"{place}: {len(cells)} cells for {len(header)} columns")
        row = {name: cell.strip() for name, cell in zip(header, cells)}
        for name, pattern in patterns.items():
            if not pattern.fullmatch(row[name]):
                raise BadInput(f"{place}: {name} cannot be {row[name]!r}")
        for name in checked:
            if name in TEXT_COLUMNS:
                if not row[name]:
                    raise BadInput(f"{place}: {name} is empty")
                continue
            row[name] = row[name].replace(",", ".")
            sign = "-?" if path.name == "map.csv" else ""
            if not re.fullmatch(sign + r"\d+(\.\d*)?([eE][-+]?\d+)?", row[name]) and (
                    row[name] or name not in may_be_empty):
                raise BadInput(f"{place}: {name} is not a number")
        rows.append(row)
    return rows


def texts(value: Any) -> dict[str, str]:
    return {name: str(text) for name, text in value.items()} if isinstance(value, dict) else {}


def read_conditions(path: Path, info: dict[str, Any]) -> dict[str, str]:
    """What decided a run's results beside its flags and the module's version, by name."""
    versions, environment = texts(info.get("versions")), texts(info.get("environment"))
    conditions = {name: versions.get(name, "unknown") for name in ("ns-3", "compiler")}
    conditions["program"] = texts(info.get("program")).get("name", "overlay-compare")
    for name in NS3_VARIABLES:
        # The run number and the seed are among the parameters, wherever they were set.
        conditions[name] = ";".join(each for each in environment.get(name, "").split(";")
                                    if not each.startswith(("RngRun=", "RngSeed=")))
    mark = None
    with contextlib.suppress(OSError, ValueError):
        mark = json.loads((path / "done.json").read_bytes())
    if isinstance(mark, dict):
        conditions["build"] = str(mark.get("program"))

    parameters = texts(info["parameters"])
    if isinstance(info.get("inputs"), dict):
        sums = {flag: texts(each).get("crc32", "") for flag, each in info["inputs"].items()}
    else:
        # A sweep of those releases noted the sums of all files after its flags.
        swept = [str(each)[:8] for each in (mark if isinstance(mark, list) else [])]
        sums = {flag: " ".join(each for each in swept if not each.startswith("-"))
                for flag, names in RELEASED_INPUTS.items()
                if parameters.get(flag, "") not in ["", *names.split()]}
    # An input without a sum, such as a pipe, may have differed in every run.
    return conditions | {f"{flag} {parameters.get(flag)} with checksum":
                         value or f"unknown in {path}" for flag, value in sums.items()}


@dataclass
class Run:
    path: Path
    parameters: dict[str, str]
    version: str
    conditions: dict[str, str]
    provenance: dict[str, str]
    variants: dict[str, str]  # the overlay that each was made from
    tables: dict[str, list[Row]] = field(default_factory=dict)

    @staticmethod
    def read(path: Path) -> "Run":
        info = read_json(path / "run.json")
        if info.get("format") != FORMAT or not isinstance(info.get("parameters"), dict):
            raise BadInput(f"{path / 'run.json'}: not in format {FORMAT}, which this version reads")
        parameters = texts(info["parameters"])
        # Releases without --dateOrder recorded this unit where none was given.
        if "dateOrder" not in parameters and parameters.get("latencyUnit") == "ms":
            parameters["latencyUnit"] = ""
        variants = info["variants"] if isinstance(info.get("variants"), dict) else {}
        return Run(path, parameters,
                   texts(info.get("versions")).get("art-overlay") or "of unknown version",
                   read_conditions(path, info), texts(info.get("provenance")),
                   {name: texts(each).get("overlay", "") for name, each in variants.items()})

    @property
    def seed(self) -> str:
        return self.parameters.get("RngSeed", "1")

    @property
    def draw(self) -> str:
        """Runs that agree in this had the same random numbers."""
        return f"{self.seed} {self.parameters.get('RngRun')}"

    def knows(self, flag: str) -> bool:
        """A program records all of its own flags, but attributes and globals only if given."""
        return flag in self.parameters or "::" in flag or flag[:1].isupper()

    def rows(self, table: str, **wanted: str) -> list[Row]:
        if table not in self.tables:
            absent = table in OPTIONAL_FILES and not (self.path / table).exists()
            self.tables[table] = [] if absent else read_table(self.path / table)
        return [row for row in self.tables[table]
                if all(row[name] == value for name, value in wanted.items())]


def find_runs(directory: Path) -> list[Run]:
    runs = [Run.read(path.parent) for path in sorted(directory.rglob("run.json"))
            if not path.parent.name.startswith(".art-overlay-new-")]
    if not runs:
        raise BadInput(f"{directory}: there are no results of overlay-compare in it")
    return runs


def number(text: str) -> Optional[float]:
    """The value of a flag such as 0.3, 20ms or 10Mbps."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d+)?)([A-Za-z]*)", text)
    return float(match[1]) * UNITS[match[2]] if match and match[2] in UNITS else None


def distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def flags(runs: list[Run]) -> list[str]:
    return distinct(name for run in runs for name in run.parameters if name not in INCIDENTAL)


def varied(runs: list[Run]) -> list[str]:
    return [name for name in flags(runs)
            if len({run.parameters.get(name) for run in runs if run.knows(name)}) > 1]


def setting_of(run: Run, names: Iterable[str]) -> str:
    """Some of a run's flags, as in fanout=8 replicas=3."""
    return " ".join(f"{name}={run.parameters.get(name) or 'default'}" for name in names)


def program(run: Run, all_flags: list[str]) -> str:
    """Names what wrote a run. Between releases, only the flags tell programs apart."""
    lacking = [name for name in all_flags if not run.knows(name)]
    remark = f" (no flag{'s' * (len(lacking) > 1)} {', '.join(lacking)})" if lacking else ""
    return f"art-overlay {run.version}{remark}"


def split(runs: list[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def once(runs: list[Run], overlay: str) -> list[Run]:
    """The runs of an overlay, without copies of one run number, which would narrow an interval."""
    having = [run for run in runs if run.rows("overlays.csv", overlay=overlay)]
    return [same[0] for same in split(having, lambda run: run.draw).values()]


def interval(values: list[float]) -> tuple[float, float]:
    """The mean, and half the width of its 95% confidence interval, which is 0 for one value."""
    # A sweep needs this module too, and must run where SciPy is missing.
    from scipy.special import stdtrit  # the quantiles of Student's t

    if len(values) == 1:
        return values[0], 0
    error = statistics.stdev(values) / math.sqrt(len(values))
    return statistics.mean(values), float(stdtrit(len(values) - 1, 0.975)) * error
