# SPDX-License-Identifier: GPL-2.0-only
"""Peers whose clocks disagree."""

from compare import CompareTest, read_csv

HOT = ("--peers=40", "--recordsPerPeer=10", "--replicas=3", "--transport=tcp-model", "--ranges=0",
       "--lookups=1500", "--updates=1000", "--zipf=1.2", "--duration=2min")
CHURN = ("--churn=exponential", "--sessionTime=4min", "--warmup=0s")
SKEW = ("--clockOffset=30d", "--clockDrift=0.02")


class Clocks(CompareTest):
    def test_no_write_is_dropped_and_none_waits_for_a_clock(self):
        for row in self.compare_all_ok(*HOT, *SKEW, "--overlays=art,baton-star,central").values():
            self.assertEqual(row["stale"], 0)
            self.assertLess(row["latency_ms_p99"], 2000)

    def test_the_guarantee_holds_under_churn_and_a_partition(self):
        summary = self.compare(*HOT, *SKEW, *CHURN, "--partition=30s,70s,0.3", "--audit",
                               "--overlays=art,baton-star,art-tuned")
        for (_, operation), row in summary.items():
            self.assertEqual(row["stale"], 0)
            if operation in ("lookup", "update"):
                self.assertGreater(row["ok"], 0.9 * row["count"])

    def test_results_are_in_the_simulators_time(self):
        self.compare_all_ok(*HOT, *SKEW, "--overlays=art")
        starts = [float(row["start_s"]) for row in read_csv(self.out / "operations.csv")]
        self.assertLess(max(starts), 125)

    def test_hashed_overlays_go_on_working_but_confirm_nothing(self):
        summary = self.compare(*HOT, *SKEW, *CHURN, "--overlays=kademlia,pastry,kelips,tapestry")
        for (overlay, operation), row in summary.items():
            if operation == "lookup":
                self.assertGreater(row["complete"], 0.8 * row["count"], overlay)
                self.assertGreater(row["unconfirmed"], 0.9 * row["ok"], overlay)

    def test_more_drift_than_leases_allow_for_brings_a_warning(self):
        run = self.invoke(*HOT, *SKEW, *CHURN, "--overlays=art",
                          "--ns3::OverlayApplication::MaxDrift=0.001")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn("drift by more than MaxDrift", run.stdout + run.stderr)

    def test_limits(self):
        self.assert_refused(["--clockDrift=0.5"], "--clockDrift", "0.1")
        self.assert_refused(["--clockOffset=101d"], "--clockOffset")
