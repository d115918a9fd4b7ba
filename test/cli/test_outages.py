# SPDX-License-Identifier: GPL-2.0-only
"""MaxOutage fits the cuts that happen, and every partition is played."""

import json
import statistics
import subprocess
import sys

from compare import ROOT, CompareTest, read_csv

LINKS = ROOT / "test/cases/links"
BASE = ("--transport=direct", "--overlays=art", "--peers=15", "--recordsPerPeer=10", "--ranges=0",
        "--lookups=400")
TWO = "--partition=10s,30s,0.3", "--partition=100s,110s,0.3"


class OutageTest(CompareTest):
    def lookups(self, *flags):
        return self.compare(*BASE, *flags)["art", "lookup"]

    def info(self):
        return json.loads((self.out / "run.json").read_text())

    def max_outage(self):
        """In seconds."""
        text = self.info()["effective"]["art"]["ns3::OverlayApplication::MaxOutage"]
        return float(text.removesuffix("ns")) / 1e9


class LinkEvents(OutageTest):
    def fit(self, events, *flags):
        (self.dir / "events.csv").write_text("time_s,a,b,event\n" + events.replace(" ", "\n"))
        self.lookups(f"--topology={LINKS}/line.csv", "--linkEvents=events.csv", "--replicas=3",
                     "--duration=300s", *flags)
        return self.max_outage()

    def test_a_failure_that_cuts_nobody_off_slows_nothing(self):
        flags = (f"--topology={LINKS}/triangle.csv", f"--churn={LINKS}/one-crash.csv",
                 "--duration=20min")
        without = self.lookups(*flags)["latency_ms_mean"]
        with_events = self.lookups(*flags, f"--linkEvents={LINKS}/harmless-link-event.csv")
        self.assertAlmostEqual(with_events["latency_ms_mean"] / without, 1, delta=0.05)
        self.assertEqual(self.max_outage(), 60)

    def test_short_cuts_give_short_waits(self):
        tails = [self.lookups(f"--topology={LINKS}/line.csv", "--replicas=3", "--duration=500s",
                              f"--linkEvents={LINKS}/flapping-link.csv", "--lookups=800",
                              "--inserts=100", "--deletes=40", f"--RngRun={run}")["latency_ms_p99"]
                 for run in range(1, 10)]
        self.assertEqual(self.max_outage(), 60)
        # In some runs a vote fails, and a range then waits for MaxOutage and two leases.
        self.assertLess(statistics.median(tails), 20e3)
        self.assertLess(max(tails), 160e3)

    def test_a_long_cut_is_fitted(self):
        self.assertEqual(self.fit("10,mid,east,fail 110,mid,east,restore"), 100)

    def test_a_cut_and_a_partition_that_overlap_add_up(self):
        self.assertEqual(self.fit("10,mid,east,fail 60,mid,east,restore", "--partition=50s,90s"),
                         80)

    def test_a_cut_that_never_heals_is_beyond_the_guarantee(self):
        self.assertEqual(self.fit("50,mid,east,fail"), 60)
        self.assertGreater(int(read_csv(self.out / "summary.csv")[0]["incomplete_stale"]), 0)

    def test_events_after_the_duration_are_ignored(self):
        self.assertEqual(self.fit("400,mid,east,fail 900,mid,east,restore"), 60)


class Partitions(OutageTest):
    def slow_times(self, *flags):
        """The tens of seconds in which lookups began that had to wait."""
        self.lookups("--replicas=3", "--duration=120s", *flags)
        return {int(float(row["start_s"]) // 10 * 10)
                for row in read_csv(self.out / "operations.csv") if float(row["latency_ms"]) > 1e3}

    def test_both_are_played(self):
        slow = self.slow_times(*TWO)
        self.assertLessEqual({10, 20, 100}, slow)
        self.assertFalse(slow & {60, 70, 80})

    def test_the_end_of_one_does_not_heal_another(self):
        self.assertLessEqual({10, 30, 50, 70},
                             self.slow_times("--partition=10s,80s,0.3", "--partition=20s,25s,0.3"))
        self.slow_times("--partition=10s,50s,0.3", "--partition=40s,90s,0.3")
        self.assertEqual(self.max_outage(), 80)

    def test_scenarios_and_replays_keep_them_all(self):
        self.slow_times(*TWO)
        expected = self.result_files()
        self.assertEqual(self.info()["parameters"]["partition"], "10s,30s,0.3/100s,110s,0.3")
        (self.out / "run.json").rename(self.dir / "run.json")
        (self.dir / "two.txt").write_text("\n".join(TWO))
        (self.dir / "other.txt").write_text("--partition=50s,70s")
        for flags in (["--scenario=run.json"], ["--scenario=two.txt"],
                      ["--scenario=other.txt", *TWO]):
            self.out = self.dir / f"from-{flags[0].partition('=')[2]}"
            self.slow_times(*flags, f"--out={self.out}")
            self.assertEqual(self.result_files(), expected, flags)

    def test_a_sweep_varies_them(self):
        (self.dir / "two.txt").write_text("\n".join(TWO))
        values = ["none", "1s,2s/5s,6s"]
        run = subprocess.run([sys.executable, "-B", ROOT / "utils/python/sweep.py", *BASE,
                              "--scenario=two.txt", "--runs=1", "--duration=10s",
                              "--vary", "partition=" + ";".join(values)],
                             cwd=self.dir, capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertCountEqual([json.loads(path.read_text())["parameters"]["partition"]
                               for path in self.dir.glob("sweep/*/run.json")], values)

    def test_a_bad_one_is_named(self):
        self.assert_refused([TWO[0], "--partition=9s,2s", TWO[1]], "--partition=9s,2s")
