# SPDX-License-Identifier: GPL-2.0-only
"""Joins, leaves, balancing, crashes and churn, from the command line."""

from compare import DATA, CompareTest, needs_data, read_csv

DIRECT = ("--transport=direct", "--recordsPerPeer=20", "--lookups=300", "--ranges=0")
BOTH = ("art", "baton-star")


class Dynamics(CompareTest):
    def overlays(self):
        return {row["overlay"]: row for row in read_csv(self.out / "overlays.csv")}

    def test_an_overlay_grown_in_bursts_routes_nearly_as_a_converged_one(self):
        converged = self.compare(*DIRECT, "--peers=500")
        grown = self.compare_all_ok(*DIRECT, "--peers=1", "--recordsPerPeer=10000", "--joins=499",
                                    "--concurrency=100", "--phased", "--audit")
        for name in BOTH:
            self.assertEqual(self.overlays()[name]["peers"], "500")
            self.assertLess(grown[name, "lookup"]["hops_mean"],
                            1.25 * converged[name, "lookup"]["hops_mean"])

    def test_skewed_inserts_are_balanced(self):
        summary = self.compare_all_ok(
            *DIRECT, "--overlays=baton-star", "--peers=200", "--inserts=4000", "--phased",
            "--audit", "--insertDistribution=power-law",
            "--ns3::OverlayKeyDistribution::Exponent=-0.9")
        self.assertGreater(summary["baton-star", "balance"]["results_mean"], 0)
        self.assertLessEqual(int(self.overlays()["baton-star"]["records_max"]), 4 * 40)

    def test_without_repair_lookups_go_round_the_dead(self):
        summary = self.compare(*DIRECT, "--fail=0.3", "--repair=false")
        for name in BOTH:
            row = summary[name, "lookup"]
            self.assertGreater(row["failed"], 0)
            self.assertGreaterEqual(row["answerable_ok"], 0.99 * row["answerable"])
            self.assertEqual(self.overlays()[name]["maintenance_messages"], "0")
        outcomes = {(row["status"], row["reason"]) for row in read_csv(self.out / "operations.csv")}
        self.assertIn(("failed", "the owner does not answer"), outcomes)
        for status, reason in outcomes:
            self.assertEqual(status == "ok", reason == "")

    def test_with_repair_every_range_gets_an_owner(self):
        self.compare_all_ok(*DIRECT, "--peers=200", "--fail=0.3", "--audit")
        for row in self.overlays().values():
            self.assertEqual(int(row["records"]) + int(row["records_lost"]), 4000)

    def test_a_partition_loses_no_write(self):
        self.compare_all_ok(*DIRECT, "--peers=100", "--inserts=200", "--duration=60s",
                            "--partition=10s,40s", "--replicas=2", "--audit")
        for row in self.overlays().values():
            self.assertEqual(row["records"], "2200")

    def test_churn_keeps_the_size_and_repeats_exactly(self):
        flags = (*DIRECT, "--peers=100", "--churn=pareto", "--sessionTime=10min",
                 "--duration=2min", "--replicas=3")
        self.assertGreater(self.compare(*flags)["art", "join"]["count"], 5)
        series = read_csv(self.out / "timeseries.csv")
        self.assertTrue(all(95 <= int(row["peers"]) <= 100 for row in series))
        self.assertTrue(all(int(row["maintenance_messages"]) > 0 for row in series[:50]))
        first = self.result_files()
        self.compare(*flags)
        self.assertEqual(self.result_files(), first)

    def test_operations_whose_own_peer_went_first_are_counted(self):
        summary = self.compare(*DIRECT, "--peers=50", "--latency=300ms", "--churn=weibull",
                               "--sessionTime=1min", "--duration=1min", "--overlays=art")
        gone = [row["operation"] for row in read_csv(self.out / "operations.csv")
                if row["status"] == "failed" and row["reason"].startswith("the peer ")]
        self.assertLessEqual({"lookup", "join"}, set(gone))
        for (_, operation), row in summary.items():
            self.assertEqual(row["origin_gone"], gone.count(operation), operation)

    @needs_data
    def test_a_real_trace_plays(self):
        summary = self.compare(*DIRECT, "--peers=400", "--replicas=3",
                               f"--churn={DATA}/churn/gpu-cluster-faults.csv")
        self.assertGreater(summary["art", "join"]["count"], 500)

    def test_impossible_scenarios_are_refused(self):
        self.assert_refused(["--peers=5", "--leaves=5"], "--leaves")
        self.assert_refused(["--overlays=lrt", "--joins=1"], "lrt is static")
        self.assert_refused(["--churn=weibul"], "--churn", "weibull")
        self.assert_refused(["--replicas=0"], "--replicas")


class Rush(CompareTest):
    def test_peers_keep_their_leases_in_a_rush_of_joins(self):
        summary = self.compare_all_ok("--transport=direct", "--overlays=art-tuned", "--peers=100",
                                      "--recordsPerPeer=200", "--joins=1900", "--phased",
                                      "--ranges=0")
        self.assertLess(summary["art-tuned", "lookup"]["latency_ms_p99"], 1000)
