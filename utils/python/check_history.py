# SPDX-License-Identifier: GPL-2.0-only
"""Tests the confirmed lookups and the writes of each key in operations.csv for linearizability.
The exit status is 0 if they are linearizable, 2 if they are not, and 1 for bad input or if no
lookup could be checked."""

import argparse
import math
import re
import signal
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from linearizability import NOTHING, Conflict, Operation, check
from results import BadInput, Row, read_json, read_table, texts

WRITES = "insert", "update", "delete"
INITIAL = "the initial value"
# The file has starts to the millisecond and latencies to the microsecond. Each operation is taken
# to be longer by what rounding may have cut off, so that rounding makes no conflict.
ROUNDING = 0.000501
FORMS = {"operation": "lookup|range|insert|update|delete|join|leave|balance|select",
         "id": r"\d+", "status": "ok|partial|failed", "confirmed": "[01]", "answerable": "[01]",
         "results": r"\d+", "key": r"\d*", "start_s": r"\d+([.,]\d+)?",
         "version": r"((insert|update):\d+|warmup)?"}


@dataclass
class Rules:
    unconfirmed: bool  # whether operations that ended ok without the guarantee count too
    earlier_deletes: bool  # whether a warm-up had deletes, which the file does not show

    def binds(self, row: Row) -> bool:
        return row["status"] == "ok" and (self.unconfirmed or row["confirmed"] == "1")


@dataclass
class Findings:
    """Of one overlay."""
    keys: int = 0
    lookups: int = 0
    skipped: Counter[str] = field(default_factory=Counter)  # lookups, by the reason
    conflicts: list[tuple[str, Conflict]] = field(default_factory=list)  # with their keys


def name_of(row: Row) -> str:
    return f"{row['operation']}:{row['id']}"


def to_operation(row: Row, value: str, ended: bool) -> Operation:
    start = float(row["start_s"].replace(",", "."))
    end = start + float(row["latency_ms"]) / 1000 if ended else math.inf
    return Operation(name_of(row), value, start - ROUNDING, end + ROUNDING)


def may_have_several_records(rows: list[Row]) -> bool:
    """Each record has a value of its own, and a lookup's row shows only one."""
    if any(int(row["results"]) > 1 for row in rows):
        return True
    if "record" in rows[0]:
        return len({row["record"] for row in rows} - {""}) > 1
    # A record that outlives its delete then looks like a second one.
    return any(row["operation"] == "delete" for row in rows)


def find_reason_to_skip(lookup: Row, rules: Rules) -> Optional[str]:
    if not rules.binds(lookup):
        return "that did not end ok" if lookup["status"] != "ok" else "that are not confirmed"
    if lookup["answerable"] == "0":
        return "after a crash had destroyed all copies"
    if rules.earlier_deletes and lookup["results"] == "0":
        return "that found nothing, perhaps for a delete of the warm-up"
    return None


def check_key(key: str, rows: list[Row], rules: Rules, findings: Findings) -> None:
    if may_have_several_records(rows):
        findings.skipped["of keys that may have several records"] += sum(
            row["operation"] == "lookup" for row in rows)
        return
    writes, reads = [], []
    for row in rows:
        if row["operation"] in WRITES:
            value = NOTHING if row["operation"] == "delete" else name_of(row)
            writes.append(to_operation(row, value, rules.binds(row)))
        elif reason := find_reason_to_skip(row, rules):
            findings.skipped[reason] += 1
        elif row["version"] == "warmup":
            # The file has no row of that write, which may have taken effect just now.
            value = f"the value that {name_of(row)} found"
            writes.append(Operation("the warm-up", value, -math.inf, math.inf))
            reads.append(to_operation(row, value, True))
        else:
            value = NOTHING if row["results"] == "0" else row["version"] or INITIAL
            reads.append(to_operation(row, value, True))
    # Only lookups tell whether the record was there at first.
    first = INITIAL if any(read.value == INITIAL for read in reads) else NOTHING
    verdict = check([Operation("the install", first, -math.inf, -math.inf), *writes], reads)
    findings.keys += len(reads) > verdict.undecided
    findings.lookups += len(reads) - verdict.undecided
    findings.skipped["that found nothing, with several possible causes"] += verdict.undecided
    findings.conflicts += [(key, conflict) for conflict in verdict.conflicts]


def had_earlier_deletes(path: Path) -> bool:
    """Reads run.json, and refuses a run on a table."""
    info = read_json(path)
    flags = texts(info.get("parameters"))
    if (flags.get("records") or flags.get("attributes", "0") != "0"
            or flags.get("workload") == "monitoring"):
        raise BadInput(f"{path}: the run is on a table, whose lookups are queries and read no key")
    if flags.get("deletes") == "0":
        return False
    if flags.get("warmup"):
        return bool(re.match(r"[0.]*[1-9]", flags["warmup"]))
    # By default there is a warm-up under churn, unless that comes from a file.
    return bool(flags.get("churn")) and "churn" not in texts(info.get("inputs"))


def check_run(directory: Path, unconfirmed: bool) -> dict[str, Findings]:
    rules = Rules(unconfirmed, had_earlier_deletes(directory / "run.json"))
    path = directory / "operations.csv"
    histories: dict[tuple[str, str], list[Row]] = defaultdict(list)
    ids: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row in read_table(path, FORMS):
        if row["operation"] in ("lookup", *WRITES):
            ids[row["overlay"], row["operation"]].append(int(row["id"]))
            histories[row["overlay"], row["key"]].append(row)
    # A row that was filtered out could make a conflict, or hide one.
    for (overlay, operation), numbers in ids.items():
        for expected, number in enumerate(sorted(numbers), 1):
            if number != expected:
                raise BadInput(f"{path}: {operation}:{min(number, expected)} of {overlay} has "
                               + ("two rows" if number < expected else "no row"))
    findings: dict[str, Findings] = defaultdict(Findings)
    for (overlay, key), rows in histories.items():
        if not key:
            raise BadInput(f"{path}: {name_of(rows[0])} of {overlay} has no key")
        check_key(key, rows, rules, findings[overlay])
    if not any(each.lookups for each in findings.values()):
        skipped = sum((each.skipped for each in findings.values()), Counter[str]())
        raise BadInput(f"{path}: there is no lookup to check" + "".join(
            f"; skipped {count} {reason}" for reason, count in skipped.items()))
    return findings


def format_operation(operation: Operation) -> str:
    name, value, start, end = operation
    if math.isinf(start):
        return f"{name} left {value}"
    until = "on, unconfirmed" if math.isinf(end) else f"to {end - ROUNDING:.3f} s"
    returned = f", returned {value}" if name.startswith("lookup") else ""
    return f"{name}, from {start + ROUNDING:.3f} s {until}{returned}"


def print_findings(title: str, findings: Findings, most: int) -> None:
    count = len(findings.conflicts)
    verdict = (f"NOT linearizable, conflicts: {count}" if count
               else "linearizable" if findings.lookups else "nothing to check")
    print(f"{title}: {verdict}; checked {findings.lookups} lookups of {findings.keys} keys")
    for reason, lookups in sorted((+findings.skipped).items()):
        print(f"  skipped {lookups} {reason}")
    for key, conflict in findings.conflicts[:most]:
        print(f"  key {key}: {conflict.reason}")
        for operation in conflict.operations:
            print(f"    {format_operation(operation)}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/check-history", description=__doc__)
    parser.add_argument("directories", nargs="+", type=Path, metavar="RESULTS",
                        help="a result directory of overlay-compare")
    parser.add_argument("--unconfirmed", action="store_true",
                        help="hold all operations that ended ok to the test, though nothing "
                             "promises that they pass")
    parser.add_argument("--all", action="store_true",
                        help="show all conflicts, and not only three for each overlay")
    try:
        arguments = parser.parse_args()
    except SystemExit as end:
        return 1 if end.code else 0  # argparse's own status would mean a conflict
    status = 0
    try:
        for directory in arguments.directories:
            if not directory.is_dir():
                raise BadInput(f"{directory}: expected a result directory")
            for overlay, findings in check_run(directory, arguments.unconfirmed).items():
                print_findings(f"{directory}: {overlay}", findings,
                               sys.maxsize if arguments.all else 3)
                status = 2 if findings.conflicts else status
    except (BadInput, OSError) as error:
        print(f"check-history: {error}", file=sys.stderr)
        return 1
    return status


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.exit(main())
