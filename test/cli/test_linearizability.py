# SPDX-License-Identifier: GPL-2.0-only
"""utils/check-history: its algorithm against a search, planted faults, and real runs."""

import csv
import functools
import math
import random
import runpy
import subprocess
import sys
import unittest
from collections import Counter

from compare import ROOT, CompareTest, read_csv

ALGORITHM = runpy.run_path(str(ROOT / "utils/python/linearizability.py"))
Operation, check, NOTHING = (ALGORITHM[name] for name in ("Operation", "check", "NOTHING"))
HOT_KEYS = ("--peers=30", "--recordsPerPeer=5", "--replicas=3", "--transport=direct", "--ranges=0",
            "--lookups=3000", "--updates=1000", "--zipf=1.5", "--duration=120s")
BOTH = "--overlays=art,baton-star"
PARTITIONS = "--partition=20s,50s,0.3", "--partition=70s,100s,0.5"


def search(writes, reads):
    """Tries every order, straight from the definition."""
    @functools.cache
    def can_go_on(left, value):
        # A write that never ends may also never happen, which is as if it came last.
        return not left or any(
            can_go_on(left - {each}, each.value) for each in left
            if (each in writes or each.value == value)
            and not any(other.end < each.start for other in left))
    return can_go_on(frozenset(writes + reads), None)


def draw_history(draw, size, span, longest, deletes):
    """Operations that are linearizable, as each takes effect at an instant between its ends."""
    value = draw.choice(["first", NOTHING])
    writes, reads = [Operation("install", value, -math.inf, -math.inf)], []
    for number, instant in enumerate(sorted(draw.randrange(span) for _ in range(size))):
        start, end = instant - draw.randrange(longest), instant + draw.randrange(longest)
        if draw.random() < 0.6:
            reads.append(Operation(f"read {number}", value, start, end))
            continue
        written = NOTHING if draw.random() < deletes else f"value {number}"
        failed = draw.random() < 0.2
        writes.append(Operation(f"write {number}", written, start, math.inf if failed else end))
        value = value if failed and draw.random() < 0.5 else written
    return writes, reads


class Algorithm(unittest.TestCase):
    def test_it_agrees_with_a_search_of_all_orders(self):
        seen = Counter()
        for seed in range(20000):
            draw = random.Random(seed)
            deletes = draw.choice([0, 0.4])
            writes, reads = draw_history(draw, draw.randint(2, 9), 20, 5, deletes)
            reads = [read._replace(value=draw.choice([NOTHING, *(each.value for each in writes)]))
                     if draw.random() < 0.25 else read for read in reads]
            conflicts, undecided = check(writes, reads)
            seen[bool(conflicts), bool(undecided)] += 1
            self.assertTrue(deletes or not undecided, seed)
            if conflicts or not undecided:
                self.assertEqual(search(writes, reads), not conflicts, seed)
            for conflict in conflicts:
                named = set(conflict.operations)
                # That no delete explains a read can depend on all the writes.
                if all(each.value != NOTHING for each in named):
                    self.assertFalse(search([each for each in writes if each in named],
                                            [each for each in reads if each in named]), seed)
        self.assertGreater(min(seen[True, False], seen[False, False]), 4000)
        self.assertGreater(seen[False, True], 100)

    def test_one_stale_read_is_found_among_100000_operations_on_a_key(self):
        writes, reads = draw_history(random.Random(1), 100000, 100000, 200, 0.01)
        self.assertEqual(check(writes, reads).conflicts, [])
        old = next(read for read in reads[20000:] if read.value != NOTHING)
        stale = old._replace(name="stale", start=90000, end=90001)
        conflicts = check(writes, [*reads, stale]).conflicts
        self.assertTrue(conflicts)
        self.assertTrue(all(stale in conflict.operations for conflict in conflicts))


class CheckerTest(CompareTest):
    def check(self, *flags, status=0):
        run = subprocess.run([sys.executable, "-B", ROOT / "utils/python/check_history.py", *flags,
                              self.out], capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, status, run.stdout + run.stderr)
        return run.stdout + run.stderr


class RealRuns(CheckerTest):
    def assert_linearizable(self, *flags):
        self.compare(BOTH, *HOT_KEYS, *flags)
        # At least 2,000 of the 3,000 lookups are checked.
        for overlay in "art", "baton-star":
            self.assertRegex(self.check(), rf": {overlay}: linearizable; checked [23]\d\d\d ")

    def test_churn(self):
        self.assert_linearizable("--churn=exponential", "--sessionTime=3min", "--warmup=10s")

    def test_crashes_with_inserts_and_deletes_over_the_model_of_tcp(self):
        self.assert_linearizable("--churn=exponential", "--sessionTime=3min", "--graceful=0",
                                 "--warmup=0s", "--inserts=100", "--deletes=30",
                                 "--transport=tcp-model")

    def test_crashes_that_destroy_records(self):
        self.compare(*HOT_KEYS, "--replicas=1", "--fail=0.3")
        self.assertIn("after a crash had destroyed all copies", self.check())

    def test_partitions(self):
        # If an owner that is cut off returned writes that its holders lack, a later read of a copy
        # would go back in time.
        self.assert_linearizable(*PARTITIONS)

    def test_native_maintenance_confirms_nothing_and_is_caught_in_partitions(self):
        self.compare("--overlays=baton-star", *HOT_KEYS, *PARTITIONS, "--maintenance=native")
        self.assertRegex(self.check(status=1), "no lookup to check.* that are not confirmed")
        self.assertIn("NOT linearizable", self.check("--unconfirmed", status=2))

    def test_keys_with_several_records_are_left_out(self):
        self.compare(*HOT_KEYS, "--ns3::OverlayKeyDistribution::MaxKey=150", "--zipf=0",
                     "--deletes=100", "--inserts=100", "--overlays=art")
        self.assertIn("of keys that may have several records", self.check())

    def test_a_run_on_a_table_is_refused(self):
        self.compare("--peers=10", "--recordsPerPeer=5", "--attributes=2", "--transport=direct")
        self.assertIn("on a table", self.check(status=1))


class EditedFiles(CheckerTest):
    """Each begins with a calm run, in which an operation ends before the next begins."""

    def setUp(self):
        super().setUp()
        (self.dir / "trace.txt").write_text("".join(f"{operation} 7\n" for operation in (
            "get", "set", "get", "get", "set", "get", "get", "delete", "get", "set", "get")))
        self.compare_all_ok("--overlays=art", "--peers=10", "--replicas=3", "--transport=direct",
                            "--workload=trace.txt", "--rate=1", "--arrivals=even")
        self.rows = {f"{row['operation']}:{row['id']}": row
                     for row in read_csv(self.out / "operations.csv")}

    def edit(self, name, **cells):
        self.rows[name].update(cells)
        with open(self.out / "operations.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, self.rows[name])
            writer.writeheader()
            writer.writerows(self.rows.values())

    def assert_caught(self, *names):
        said = self.check(status=2)
        for name in names:
            self.assertIn(f"    {name}, from", said)

    def test_the_file_as_it_was_written_passes(self):
        self.assertIn("linearizable; checked 7 lookups of 1 keys", self.check())

    def test_a_stale_read(self):
        self.edit("lookup:4", version="update:1")
        self.assert_caught("update:1", "update:2", "lookup:4")

    def test_a_lost_write(self):
        self.edit("lookup:2", version="")
        self.edit("lookup:3", version="")
        self.assert_caught("update:1", "lookup:3")
        self.edit("update:1", status="failed", confirmed="0")
        self.check()

    def test_a_lost_record(self):
        self.edit("lookup:7", version="", results="0", record="")
        self.assert_caught("insert:1", "lookup:7")

    def test_a_deleted_record_that_comes_back_unless_it_is_another(self):
        record = self.rows["delete:1"]["record"]
        self.assertEqual({row["record"] for row in self.rows.values()}, {record, ""})
        self.edit("lookup:6", version="update:2", results="1", record=record)
        self.assert_caught("delete:1", "lookup:6")
        self.edit("lookup:6", version="", record="99")
        self.assertIn("several records", self.check(status=1))

    def test_a_read_from_the_future(self):
        self.edit("lookup:3", version="update:2")
        self.assert_caught("lookup:3", "update:2")

    def test_a_value_that_nobody_wrote(self):
        self.edit("lookup:3", version="update:9")
        self.assert_caught("lookup:3")

    def test_a_new_value_and_then_the_old_one_while_the_write_is_under_way(self):
        self.edit("update:2", latency_ms="2900")
        self.edit("lookup:4", version="update:1")
        self.check()
        self.edit("lookup:4", version="update:2")
        self.edit("lookup:5", version="update:1")
        self.assert_caught("lookup:4", "lookup:5")

    def test_a_failed_write_may_take_effect_much_later(self):
        self.edit("update:1", status="failed", confirmed="0")
        for name, version in ("lookup:2", ""), ("lookup:3", ""), ("lookup:5", "update:1"):
            self.edit(name, version=version)
        self.check()

    def test_rounding_makes_no_conflict(self):
        self.edit("update:1", start_s="1.000", latency_ms="999.200")
        self.edit("lookup:2", start_s="2.000", version="")
        self.check()
        self.edit("update:1", latency_ms="998.900")
        self.assert_caught("update:1", "lookup:2")

    def test_a_missing_row_is_refused(self):
        del self.rows["update:1"]
        self.edit("lookup:1")
        self.assertIn("update:1 of art has no row", self.check(status=1))

    def test_a_bad_cell_is_refused_with_its_line(self):
        self.edit("lookup:2", key="6.49E+08")
        self.assertIn("operations.csv:4: key cannot be '6.49E+08'", self.check(status=1))
