# SPDX-License-Identifier: GPL-2.0-only
"""The warm-up, and the time series in which a drift would show."""

import json
import statistics

from compare import ROOT, CompareTest, read_csv

DIRECT = ("--transport=direct", "--recordsPerPeer=20", "--ranges=0")
CHURN = (*DIRECT, "--replicas=3", "--churn=exponential", "--sessionTime=10min")


class SteadyState(CompareTest):
    def series(self, overlay, column):
        return [float(row[column]) for row in read_csv(self.out / "timeseries.csv")
                if row["overlay"] == overlay and row[column]]

    def test_a_short_run_takes_the_hops_that_a_long_one_ends_with(self):
        self.compare(*CHURN, "--peers=400", "--warmup=0s", "--duration=30min", "--lookups=9000")
        hops = {name: self.series(name, "hops_mean") for name in ("art", "baton-star")}
        late = {name: statistics.mean(values[30:]) for name, values in hops.items()}
        # As installed, BATON* has the lead, which it then loses.
        self.assertLess(statistics.mean(hops["baton-star"][:3]), statistics.mean(hops["art"][:3]))
        self.assertLess(late["art"], late["baton-star"])
        short = self.compare(*CHURN, "--peers=400", "--duration=2min", "--lookups=2000")
        for name, wanted in late.items():
            self.assertAlmostEqual(short[name, "lookup"]["hops_mean"] / wanted, 1, delta=0.05)
        self.assertLess(short["art", "lookup"]["hops_mean"],
                        short["baton-star", "lookup"]["hops_mean"])

    def test_the_turnover_loses_no_record_and_counts_nowhere(self):
        summary = self.compare(*DIRECT, "--overlays=art,pastry", "--peers=50", "--lookups=100",
                               "--churn=exponential", "--sessionTime=1000d", "--duration=10s")
        self.assertEqual(set(summary), {("art", "lookup"), ("pastry", "lookup")})
        for row in summary.values():
            self.assertEqual((row["count"], row["complete"]), (100, 100))
        for row in read_csv(self.out / "overlays.csv"):
            self.assertEqual((row["peers"], row["records"], row["restore_s_mean"]),
                             ("50", "1000", ""))

    def test_all_overlays_meet_the_same_churn_however_long_they_take_to_settle(self):
        self.compare(*CHURN, "--overlays=baton-star,multiway-tree", "--peers=30", "--lookups=10",
                     "--duration=5min")
        leaves = {"baton-star": [], "multiway-tree": []}
        for row in read_csv(self.out / "operations.csv"):
            if row["operation"] == "leave":
                leaves[row["overlay"]].append(row["start_s"])
        self.assertTrue(leaves["baton-star"])
        self.assertEqual(leaves["baton-star"], leaves["multiway-tree"])

    def test_a_given_warmup_runs_the_workload_on_top_of_the_counts(self):
        for table in [], ["--attributes=1"]:
            summary = self.compare(*DIRECT, *table, "--overlays=art", "--peers=20", "--lookups=50",
                                   "--inserts=20", "--duration=10s", "--warmup=30s")
            self.assertEqual([row["count"] for row in summary.values()], [50, 20])
            self.assertEqual(read_csv(self.out / "overlays.csv")[0]["records"], str(400 + 60 + 20))

    def test_reads_that_outlast_the_warmup_are_no_upkeep(self):
        self.compare(*DIRECT, "--peers=50", "--lookups=500", "--duration=1s", "--warmup=1s")
        self.assertEqual(read_csv(self.out / "upkeep.csv"), [])

    def test_a_warmup_opens_connections(self):
        flags = (*DIRECT, "--transport=tcp-model", "--overlays=art", "--peers=30", "--duration=10s")
        cold, warm = (self.compare(*flags, f"--warmup={time}")["art", "lookup"]["latency_ms_mean"]
                      for time in ("0s", "30s"))
        self.assertLess(warm, 0.8 * cold)

    def test_an_endless_warmup_is_refused(self):
        self.assert_refused(["--duration=1ms", "--warmup=1d"], "--warmup", "operations")

    def test_a_run_is_repeated_with_its_warmup(self):
        self.compare(*CHURN, "--peers=20", "--lookups=20", "--duration=20s")
        first = self.result_files()
        self.compare("--scenario=results/run.json", "--out=results")
        self.assertEqual(self.result_files(), first)

    def test_a_run_from_before_warmups_is_repeated_without_one(self):
        stored = ROOT / "test/release/0.3.0/stored-churn"
        self.compare(f"--scenario={stored / 'run.json'}", "--out=results")
        self.assertEqual(json.loads((self.out / "run.json").read_text())["parameters"]["warmup"],
                         "0s")

    def test_the_series_agrees_with_the_operations(self):
        self.compare(*DIRECT, "--overlays=art", "--peers=50", "--lookups=300", "--duration=60s")
        operations = read_csv(self.out / "operations.csv")
        groups = [operations[i:i + 5] for i in range(0, 300, 5)]
        for column, of, measure in [("hops_mean", "hops", statistics.mean),
                                    ("latency_ms_p50", "latency_ms", statistics.median)]:
            self.assertEqual(self.series("art", column),
                             [round(measure(float(row[of]) for row in each), 3) for each in groups])
        self.assertEqual(set(self.series("art", "links_mean")),
                         {float(read_csv(self.out / "overlays.csv")[0]["links_mean"])})

    def test_the_series_does_not_grow_with_the_wait_for_the_last_operations(self):
        self.compare(*DIRECT, "--overlays=art", "--peers=20", "--lookups=400", "--fail=0.1",
                     "--repairTime=0s", "--duration=10ms")
        self.assertEqual(len(self.series("art", "time_s")), 61)
