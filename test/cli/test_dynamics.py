# SPDX-License-Identifier: GPL-2.0-only
"""Joins, leaves, balancing, crashes and churn, from the command line."""

from compare import DATA, CompareTest, needs_data, read_csv

DIRECT = ("--transport=direct", "--recordsPerPeer=20", "--lookups=300", "--ranges=0")
BOTH = ("art", "baton-star")
ORDERED = ("art,art-tuned,baton,baton-star,chord,hf-chord,lprs-chord,p-grid,p-grid-classic,"
           "skip-graph,can,dim,maan,mercury,multiway-tree,p-tree,skipnet")


class Dynamics(CompareTest):
    def overlays(self):
        return {row["overlay"]: row for row in read_csv(self.out / "overlays.csv")}

    def test_an_overlay_grown_in_bursts_routes_nearly_as_a_converged_one(self):
        converged = self.compare(*DIRECT, "--peers=500", "--lookups=3000")
        grown = self.compare_all_ok(*DIRECT, "--peers=1", "--recordsPerPeer=10000", "--joins=499",
                                    "--concurrency=100", "--phased", "--audit", "--lookups=3000")
        for name in BOTH:
            self.assertEqual(self.overlays()[name]["peers"], "500")
            self.assertLess(grown[name, "lookup"]["hops_mean"],
                            1.3 * converged[name, "lookup"]["hops_mean"])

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


class Edges(CompareTest):
    def play(self, events, *flags):
        trace = self.dir / "churn.csv"
        trace.write_text("time_s,peer,event\n" + "".join(f"{event}\n" for event in events))
        summary = self.compare(*DIRECT, "--recordsPerPeer=5", f"--churn={trace}", *flags)
        return summary, [int(row["peers"]) for row in read_csv(self.out / "overlays.csv")]

    def test_the_first_to_come_after_all_have_gone_founds_an_overlay(self):
        for times in ((30, 31, 32), (30, 30, 30)):
            summary, peers = self.play(
                [*(f"10,{peer},crash" for peer in "abc"),
                 *(f"{time},{peer},join" for time, peer in zip(times, "abc"))],
                "--peers=3", "--duration=10min", "--overlays=art,chord,kademlia,pastry")
            self.assertEqual(peers, [3] * 4)
            self.assertEqual([row["ok"] for key, row in summary.items() if key[1] == "join"],
                             [3] * 4)

    def test_the_last_of_three_answers_again_within_four_minutes(self):
        self.play(["10,a,crash", "10,b,crash"], "--peers=3", "--replicas=3", "--duration=20min")
        late = [row for row in read_csv(self.out / "operations.csv")
                if float(row["start_s"]) > 100 and row["status"] != "ok"]
        self.assertEqual(late, [])

    def test_operations_follow_the_repair_however_few_survive(self):
        self.compare_all_ok(*DIRECT, "--peers=3", "--replicas=3", "--fail=0.67")
        self.compare_all_ok(*DIRECT, "--peers=30", "--replicas=3", "--fail=0.97")

    def test_joiners_outlive_their_bootstrap_peers(self):
        _, peers = self.play(
            [*(f"10,n{i},join" for i in range(10)), *(f"10.01,c{i},crash" for i in range(5))],
            "--peers=10", "--replicas=3", "--duration=10min",
            "--overlays=art,baton-star,kademlia,pastry")
        self.assertEqual(peers, [15] * 4)

    def test_an_overlay_that_leaves_have_shrunk_has_fewer_copies_to_lose(self):
        summary = self.compare(
            "--overlays=art", "--peers=3", "--recordsPerPeer=1", "--lookups=150", "--ranges=60",
            "--replicas=3", "--churn=exponential", "--sessionTime=20min", "--duration=3min",
            "--graceful=0", "--leaves=2", "--distribution=power-law", "--bandwidth=1Mbps",
            "--RngRun=127")
        self.assertEqual(summary["art", "leave"]["count"], 2)


class Timeouts(CompareTest):
    CRASHES = (*DIRECT, "--peers=200", "--fail=0.3", "--repair=false", "--replicas=3")

    def test_a_lookup_goes_round_a_dead_peer_sooner_than_with_fixed_timeouts(self):
        fixed = self.compare(*self.CRASHES, "--timeouts=fixed")
        for key, row in self.compare(*self.CRASHES).items():
            self.assertGreater(row["timeouts_mean"], 0)
            self.assertLess(row["latency_ms_p50"], fixed[key]["latency_ms_p50"] / 3)
            self.assertEqual(row["answerable_ok"], fixed[key]["answerable_ok"])

    def test_hopeless_lookups_end_soon(self):
        for key, row in self.compare(*DIRECT, "--peers=300", "--fail=0.4", "--repair=false",
                                     "--overlays=chord,skip-graph,art").items():
            self.assertLess(row["latency_ms_p99"], 120000, key)
            self.assertEqual(row["answerable_ok"], row["answerable"], key)

    def test_a_read_of_a_dead_owner_does_not_wait_for_its_lease(self):
        flags = (*DIRECT, "--peers=100", "--fail=0.05", "--repairTime=0s", "--concurrency=300")
        with_copies = self.compare_all_ok(*flags, "--replicas=3")
        for key, row in self.compare(*flags).items():
            self.assertEqual(row["ok"], row["answerable"])
            self.assertGreater(row["latency_ms_p99"], 10000)
            self.assertLess(with_copies[key]["latency_ms_p99"], 3000)

    def test_fast_churn_is_survived(self):
        summary = self.compare(*DIRECT, "--peers=100", "--churn=exponential", "--sessionTime=2min",
                               "--graceful=0", "--replicas=5", "--duration=2min")
        for key, row in summary.items():
            self.assertGreaterEqual(row["ok"] - row["stale"],
                                    0.95 * (row["count"] - row["origin_gone"]), key)
        upkeep = read_csv(self.out / "upkeep.csv")
        for row in read_csv(self.out / "overlays.csv"):
            parts = [float(each["bytes_per_peer_s"]) for each in upkeep
                     if each["overlay"] == row["overlay"]]
            self.assertAlmostEqual(sum(parts), float(row["upkeep_bytes_per_peer_s"]), delta=0.1)


class Native(CompareTest):
    def test_every_ordered_overlay_mends_itself_without_heartbeats(self):
        summary = self.compare(
            *DIRECT, "--peers=200", "--maintenance=native", "--churn=exponential",
            "--sessionTime=10min", "--graceful=0", "--duration=5min",
            "--replicas=3", f"--overlays={ORDERED}")
        for key, row in summary.items():
            self.assertGreaterEqual(row["ok"] - row["stale"],
                                    0.9 * (row["count"] - row["origin_gone"]), key)
        sent = {row["message"] for row in read_csv(self.out / "upkeep.csv")}
        self.assertIn("router", sent)
        self.assertFalse(sent & {"heartbeat", "poll", "vote"})

    def test_a_live_peer_that_was_taken_for_dead_hands_its_records_on(self):
        # Peers return at their old addresses, while others still remember them as silent.
        row = self.compare(
            "--transport=direct", "--recordsPerPeer=2", "--ranges=0", "--overlays=chord",
            "--maintenance=native", "--timeouts=fixed", "--ns3::OverlayApplication::Timeout=500ms",
            "--ns3::ChordApplication::Successors=20", "--latency=50ms", "--peers=300",
            "--lookups=3000", "--churn=exponential", "--graceful=1", "--sessionTime=750s",
            "--duration=2500s", "--RngRun=3")["chord", "lookup"]
        self.assertGreaterEqual(row["ok"] - row["stale"], 0.99 * row["count"])

    def test_chord_is_near_its_papers_figures_after_a_mass_failure(self):
        row = self.compare(
            "--transport=direct", "--recordsPerPeer=5", "--ranges=0", "--overlays=chord",
            "--maintenance=native", "--timeouts=fixed", "--ns3::OverlayApplication::Timeout=500ms",
            "--ns3::ChordApplication::Successors=20", "--fail=0.3", "--repairTime=0s",
            "--ns3::OverlayNativeMaintenance::Period=1d", "--concurrency=1000")["chord", "lookup"]
        self.assertAlmostEqual(row["hops_mean"], 4.44, delta=0.4)  # Table II of Stoica and others
        self.assertEqual(row["answerable_ok"], row["answerable"])


class Load(CompareTest):
    def test_processing_adds_to_each_message(self):
        free = self.compare_all_ok(*DIRECT, "--peers=100", "--concurrency=1")
        for key, row in self.compare(*DIRECT, "--peers=100", "--concurrency=1",
                                     "--processing=5ms").items():
            self.assertAlmostEqual(row["latency_ms_mean"] - free[key]["latency_ms_mean"],
                                   5 * row["messages_mean"], delta=0.01)

    def test_a_hot_key_queues_at_its_owner(self):
        flags = (*DIRECT, "--peers=300", "--processing=10ms", "--concurrency=300",
                 "--overlays=chord")
        even, hot = (self.compare_all_ok(*flags, f"--zipf={exponent}")["chord", "lookup"]
                     for exponent in (0, 2))
        self.assertGreater(hot["latency_ms_mean"], 3 * even["latency_ms_mean"])


class Rush(CompareTest):
    def test_peers_keep_their_leases_in_a_rush_of_joins(self):
        summary = self.compare_all_ok("--transport=direct", "--overlays=art-tuned", "--peers=100",
                                      "--recordsPerPeer=200", "--joins=1900", "--phased",
                                      "--ranges=0")
        self.assertLess(summary["art-tuned", "lookup"]["latency_ms_p99"], 1000)
