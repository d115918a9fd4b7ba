# SPDX-License-Identifier: GPL-2.0-only
"""Programs with a network or a workload of their own. test_package.py has a user's mistakes."""

import json
import math
import os
import re
import subprocess
import sys
from unittest import mock
from xml.etree import ElementTree

from compare import BUILD, ROOT, CompareTest, read_csv

FEW = ("--peers=12", "--lookups=40", "--ranges=10")


class ProgramTest(CompareTest):
    example = ""

    def setUp(self):
        super().setUp()
        self.usual = os.environ["OVERLAY_COMPARE"]
        self.program = self.example.join(self.usual.rsplit("overlay-compare", 1))
        patch = mock.patch.dict(os.environ, OVERLAY_COMPARE=self.program)
        patch.start()
        self.addCleanup(patch.stop)

    def info(self):
        return json.loads((self.out / "run.json").read_text())


class OwnNetwork(ProgramTest):
    example = "overlay-stock-network"

    def test_propagation_is_that_of_the_link_which_is_crossed(self):
        # The server is on one LAN, so a lookup from the other crosses the link there and back.
        self.compare_all_ok(*FEW, "--ranges=0", "--overlays=central", "--wanDelay=70ms")
        latencies = [float(row["latency_ms"]) for row in read_csv(self.out / "operations.csv")]
        far = sum(latency > 140 for latency in latencies)
        self.assertTrue(0 < far < len(latencies))
        self.assertAlmostEqual(float(read_csv(self.out / "latency.csv")[0]["propagation_ms"]),
                               140 * far / len(latencies), delta=0.001)

    def test_the_timeout_fits_a_long_link(self):
        self.compare_all_ok(*FEW, "--overlays=art", "--wanDelay=3s")

    def test_writes_joins_and_leaves_over_both_transports(self):
        for transport in "tcp", "udp":
            summary = self.compare_all_ok(*FEW, "--inserts=10", "--updates=10", "--deletes=10",
                                          "--joins=3", "--leaves=2", f"--transport={transport}",
                                          "--overlays=art,kademlia,central")
            self.assertEqual(summary["art", "join"]["count"], 3)

    def test_churn_finds_spare_hosts(self):
        flags = *FEW, "--overlays=chord", "--churn=exponential", "--sessionTime=2min"
        summary = self.compare(*flags, "--duration=1min", "--replicas=3")
        self.assertGreater(summary["chord", "join"]["ok"], 0)
        self.assert_refused([*flags, "--spares=2"], "--spares: ", "the 2 spare hosts")

    def test_long_churn_reuses_hosts(self):
        summary = self.compare("--peers=6", "--lookups=10", "--ranges=0", "--overlays=central",
                               "--churn=weibull", "--sessionTime=1min", "--duration=40min",
                               "--warmup=0s", "--transport=udp")
        spares = int(re.search(r"(\d+) spare hosts", self.printed)[1])
        self.assertGreater(summary["central", "join"]["ok"], spares)

    def test_a_site_is_a_subnet(self):
        self.compare(*FEW, "--overlays=chord", "--fail=0.5", "--failBy=site", "--repair=false")
        sites = [row["site"] for row in read_csv(self.out / "peers.csv")]
        self.assertIn(sites, [["10.1.0.0/16"] * 6, ["10.2.0.0/16"] * 6])

    def test_the_flags_of_the_built_in_network_are_refused_and_not_recorded(self):
        self.compare(*FEW, "--ns3::CsmaChannel::Delay=1ms")
        info, shown = self.info(), self.invoke("--help").stdout
        self.assertEqual(info["program"],
                         {"name": "two-lans", "network": "own", "workload": "built-in"})
        self.assertEqual(info["parameters"]["wanDelay"], "30ms")
        self.assertRegex(shown, r"--peers .*\[40\]")
        for flag in "topology=world", "loss=0.1", "partition=1s,2s", "pcap=x", "ranks=2":
            name = flag.partition("=")[0]
            self.assert_refused([f"--{flag}"], f"two-lans: --{flag}: needs the built-in network")
            self.assertNotIn(name, info["parameters"])
            self.assertNotIn(f"\n  --{name} ", shown)
        self.assert_refused(["--transport=tcp-model"], "--transport=tcp-model: needs the built-in")
        self.assert_refused(["--wanDelay=soon"], "--wanDelay=soon: must be a time")
        self.assert_refused(["--variant=far=art,wanDelay=1s"], "cannot be part of a variant")

    def test_a_run_is_repeated_and_a_variant_is_a_separate_run(self):
        flags = *FEW, "--wanDelay=5ms", "--RngRun=3", "--joins=2"
        summary = self.compare(*flags, "--overlays=art", "--variant=safe=art,replicas=2")
        files = self.result_files()
        self.compare("--scenario=results/run.json")
        self.assertEqual(self.result_files(), files)
        alone = self.compare(*flags, "--overlays=art", "--replicas=2")
        self.assertEqual(alone["art", "lookup"], summary["safe", "lookup"])

    def test_a_scenario_wins_over_the_programs_defaults(self):
        (self.dir / "small.txt").write_text("peers=5\nlookups=5\nranges=0\nwanDelay=1ms\n")
        self.compare("--scenario=small.txt")
        self.assertEqual(read_csv(self.out / "overlays.csv")[0]["records"], "100")

    def test_a_sweep_varies_the_programs_flag(self):
        def sweep(program):
            return subprocess.run(
                [sys.executable, "-B", ROOT / "utils/python/sweep.py", "--program", program, *FEW,
                 "--vary", "wanDelay=10ms,20ms", "--runs=1", "--overlays=art"], cwd=self.dir,
                env=os.environ | {"OVERLAY_COMPARE": self.usual}, capture_output=True, text=True,
                check=False)

        self.assertEqual(sweep(self.program).returncode, 0)
        near, far = (float(read_csv(path)[0]["propagation_ms"])
                     for path in sorted(self.dir.glob("sweep/*/latency.csv")))
        self.assertAlmostEqual(far / near, 2, delta=0.1)
        self.assertIn("--program=absent: there is no such program", sweep("absent").stderr)


class Callbacks(ProgramTest):
    example = "overlay-manet"

    def test_flow_monitor_sees_what_the_peers_send_and_the_crash_is_counted(self):
        if self.example not in (BUILD / "examples.txt").read_text():
            self.skipTest("ns-3 was built without its wireless modules")
        self.compare("--peers=6", "--side=50", "--duration=15s", "--overlays=art")
        self.assertEqual(read_csv(self.out / "overlays.csv")[0]["peers"], "5")
        flows = ElementTree.parse(self.out / "art-flows.xml").findall("FlowStats/Flow")
        payload = sum(float(row["bytes_mean"]) * float(row["count"])
                      for row in read_csv(self.out / "summary.csv"))
        self.assertGreater(sum(int(flow.get("txBytes")) for flow in flows), payload)
        self.assertGreater(payload, 0)


class OwnWorkload(ProgramTest):
    example = "overlay-own-workload"
    flags = ("--peers=20", "--overlays=art", "--transport=direct", "--crowd=100")

    def test_its_tasks_begin_at_their_times(self):
        self.compare_all_ok(*self.flags)
        starts = sorted(float(row["start_s"]) for row in read_csv(self.out / "operations.csv"))
        self.assertEqual(len(starts), 100)
        for number, start in enumerate(starts, 1):
            self.assertAlmostEqual(start - starts[-1], math.sqrt(number) - 10, delta=0.002)
        self.assertEqual(self.info()["parameters"]["duration"], "10s")

    def test_it_meets_joins_and_is_cut_by_a_duration(self):
        summary = self.compare_all_ok(*self.flags, "--joins=4")
        self.assertEqual(summary["art", "join"]["count"], 4)
        self.assertEqual(self.compare(*self.flags, "--duration=5s")["art", "lookup"]["count"], 25)
        self.assertIn("ignored 75 of the operations", self.printed)

    def test_the_flags_of_built_in_workloads_are_refused_and_not_recorded(self):
        self.compare(*self.flags)
        self.assertNotIn("lookups", self.info()["parameters"])
        for flag in "--lookups=5", "--workload=ycsb-a", "--attributes=3":
            self.assert_refused([flag], f"{flag}: needs a built-in workload")
        self.assert_refused(["--rate=5"], "--rate: ", "times of its own")

    def test_another_programs_run_is_warned_of(self):
        subprocess.run([self.usual, *self.flags[:3]], cwd=self.dir, capture_output=True, check=True)
        self.compare("--scenario=results/run.json", "--crowd=5")
        self.assertIn("was made by overlay-compare, and this is overlay-own-workload", self.printed)
