# SPDX-License-Identifier: GPL-2.0-only
"""Crashes of processes, pauses and one-way partitions, as users ask for them."""

import json

from compare import CompareTest, read_csv

FEW = ("--peers=20", "--recordsPerPeer=10", "--replicas=3", "--lookups=300", "--ranges=0",
       "--updates=100")
TRANSPORTS = "tcp", "udp", "tcp-model", "direct"


class FaultTest(CompareTest):
    def effective(self, attribute):
        info = json.loads((self.out / "run.json").read_text())
        return info["effective"]["art"][f"ns3::OverlayApplication::{attribute}"]

    def max_outage(self):
        return float(self.effective("MaxOutage").removesuffix("ns")) / 1e9

    def live_evictions(self):
        return int(read_csv(self.out / "overlays.csv")[0]["live_evictions"])


class ProcessCrashes(FaultTest):
    def test_a_refusal_is_quicker_than_a_timeout(self):
        for transport in TRANSPORTS:
            host, process = (
                self.compare(*FEW, "--updates=0", "--overlays=baton-star,pastry", "--fail=0.2",
                             "--repair=false", f"--transport={transport}", f"--crashAs={what}")
                for what in ("host", "process"))
            for key, row in process.items():
                with self.subTest(transport=transport, key=key):
                    self.assertLess(row["latency_ms_p99"], host[key]["latency_ms_p99"] / 2)

    def test_churn_and_traces_crash_processes_too(self):
        (self.dir / "trace.csv").write_text("time_s,peer,event\n5,a,crash\n9,b,crash\n")
        for churn in ("--churn=trace.csv",), ("--churn=exponential", "--sessionTime=5min",
                                              "--graceful=0", "--warmup=0s"):
            host, process = (
                self.compare(*FEW, *churn, "--overlays=pastry", "--duration=60s",
                             "--transport=direct", f"--crashAs={what}")["pastry", "update"]
                for what in ("host", "process"))
            self.assertLess(process["latency_ms_mean"], host["latency_ms_mean"])


class Pauses(FaultTest):
    def test_long_pauses_cost_ranges_and_no_answer_is_wrong(self):
        for transport in TRANSPORTS:
            with self.subTest(transport):
                self.compare_all_ok(*FEW, "--overlays=art", "--pauses=10min,40s", "--duration=3min",
                                    f"--transport={transport}", "--audit")
                self.assertNotIn("warning", self.printed)
                self.assertGreater(self.live_evictions(), 0)

    def test_all_overlays_get_the_same_pauses(self):
        self.compare("--overlays=art,kademlia,central", "--peers=10", "--recordsPerPeer=5",
                     "--lookups=2000", "--ranges=0", "--pauses=60s,2s", "--duration=5min",
                     "--transport=direct", "--latency=1us")
        slow = {}
        for row in read_csv(self.out / "operations.csv"):
            if float(row["latency_ms"]) > 1:
                slow.setdefault(row["overlay"], set()).add((row["origin"], row["start_s"]))
        # A server never pauses, so its clients wait only in their own pauses: 1/30 of the time.
        self.assertAlmostEqual(len(slow["central"]), 2000 / 30, delta=25)
        self.assertLessEqual(slow["central"], slow["art"])
        self.assertLessEqual(slow["central"], slow["kademlia"])

    def test_heartbeats_run_and_max_outage_fits(self):
        self.compare_all_ok(*FEW, "--overlays=art", "--transport=direct", "--pauses=30min,100s")
        self.assertEqual(self.effective("Repair"), "true")
        self.assertEqual(self.max_outage(), 100)

    def test_a_trace_pauses_and_resumes(self):
        (self.dir / "trace.csv").write_text(
            "time_s,peer,event\n10,a,pause\n11,a,pause\n50,a,resume\n51,a,pause\n90,a,up\n"
            "100,b,pause\n105,b,leave\n110,c,pause\n115,c,crash\n116,c,resume\n170,d,pause\n")
        flags = *FEW, "--overlays=art", "--transport=direct", "--churn=trace.csv"
        self.assertIn("pauses: 5", self.invoke(*flags, "--inspect").stdout)
        summary = self.compare(*flags, "--duration=3min", "--audit")
        self.assertIn("ignored 2 events", self.printed)
        self.assertEqual(summary["art", "leave"]["ok"], 1)
        self.assertEqual(self.max_outage(), 80)
        self.assertGreater(self.live_evictions(), 0)

    def test_a_paused_peer_can_be_restarted_and_paused_again_at_once(self):
        (self.dir / "trace.csv").write_text(
            "time_s,peer,event\n10,a,pause\n12,a,restart\n12,a,pause\n50,a,resume\n")
        flags = *FEW, "--overlays=art", "--transport=direct", "--churn=trace.csv"
        self.assertIn("crashes: 1", self.invoke(*flags, "--inspect").stdout)
        self.compare(*flags, "--returnAs=disk", "--duration=1min", "--audit")
        self.assertEqual(self.live_evictions(), 1)

    def test_a_pause_with_an_end_is_no_outage(self):
        (self.dir / "trace.csv").write_text("peer,start,end,event\na,0,600,up\na,100,130,pause\n")
        printed = self.invoke(*FEW, "--churn=trace.csv", "--inspect",
                              "--churnColumns=peer:1,start:2,end:3,event:4").stdout
        self.assertIn("pauses: 1", printed)
        self.assertIn("crashes: 1", printed)

    def test_bad_values_are_refused(self):
        for text in "10s", "10s,10s", "10s,0s", "1min,1s,2s", "often,1s":
            self.assert_refused([f"--pauses={text}"], "--pauses")
        self.assert_refused(["--crashAs=disk"], "--crashAs", "process")


class OneWayPartitions(FaultTest):
    def test_no_answer_is_wrong_and_the_overlay_heals(self):
        for flags in *([f"--transport={each}"] for each in TRANSPORTS), ["--topology=star"]:
            with self.subTest(flags):
                self.compare_all_ok(*FEW, "--overlays=art", "--partition=10s,50s,0.2,one-way",
                                    "--audit", *flags)
                self.assertGreater(self.live_evictions(), 0)

    def test_the_fourth_field_is_checked(self):
        self.assert_refused(["--partition=10s,50s,0.2,oneway"], "--partition", "one-way")
