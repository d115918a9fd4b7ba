# SPDX-License-Identifier: GPL-2.0-only
"""Long runs stay level, and a run ends when the overlay has come to rest."""

import json

from compare import CompareTest, read_csv

BASE = ("--transport=direct", "--overlays=art", "--ranges=0")
LIFETIME = "ns3::OverlayApplication::StampLifetime"


class LongRunTest(CompareTest):
    def overlay(self, column):
        return float(read_csv(self.out / "overlays.csv")[0][column])


class Stamps(LongRunTest):
    def lifetime(self, *flags):
        """Returns the hours of StampLifetime with which a small run's peers have run."""
        self.compare(*BASE, "--peers=10", "--recordsPerPeer=5", "--lookups=10", *flags)
        effective, = json.loads((self.out / "run.json").read_text())["effective"].values()
        return float(effective[LIFETIME].removesuffix("ns")) / 3.6e12

    def copied_bytes(self, hours, *flags):
        """Returns the mean bytes of a handover, which carries the stamps of its range."""
        summary = self.compare(*BASE, "--peers=6", "--recordsPerPeer=20", "--replicas=3",
                               "--churn=exponential", "--graceful=1", "--warmup=0s",
                               f"--duration={hours}h", f"--lookups={100 * hours}",
                               f"--inserts={500 * hours}", f"--deletes={500 * hours}", *flags)
        self.assertEqual(summary["art", "lookup"]["stale"], 0)
        row, = (row for row in read_csv(self.out / "upkeep.csv") if row["message"] == "handover")
        return float(row["bytes"]) / float(row["messages"])

    def test_handovers_stop_growing_once_deletes_expire(self):
        level = self.copied_bytes(16)
        self.assertNotIn("warning", self.printed)
        self.assertLess(level, 1.5 * self.copied_bytes(8))
        self.assertLess(level, 0.5 * self.copied_bytes(16, f"--{LIFETIME}=24h"))

    def test_the_lifetime_outlasts_all_old_copies(self):
        self.assertEqual(self.lifetime(), 2)
        self.assertGreater(self.lifetime("--partition=1s,10min", "--duration=11min"), 8)
        self.assertGreater(self.lifetime("--ns3::OverlayApplication::Heartbeat=1min"), 8)
        self.assertEqual(self.lifetime("--overlays=kademlia"), 4)
        self.assertEqual(self.lifetime("--repair=false", "--joins=1"), 2400)

    def test_a_shorter_one_is_beyond_the_guarantee(self):
        self.assertEqual(self.lifetime(f"--{LIFETIME}=1h"), 1)
        self.assertRegex(self.printed, "warning: .* StampLifetime below 7200 s")


class Rest(LongRunTest):
    def test_art_tuned_has_its_new_plan_after_a_burst_of_joins(self):
        self.compare_all_ok(*BASE, "--overlays=art-tuned", "--peers=3", "--recordsPerPeer=1000",
                            "--replicas=3", "--joins=597", "--lookups=300", "--ranges=100",
                            "--phased=true", "--audit=true")
        self.assertAlmostEqual(self.overlay("links_mean"), 35, delta=5)

    def test_each_record_is_owned_or_lost(self):
        # Above 2,000 peers, the observer first seeks a crashed peer's records at its neighbours.
        for peers, seconds, run in (300, 30, 1), (300, 30, 3), (2100, 12, 3):
            self.compare(*BASE, "--overlays=baton-star", f"--peers={peers}", "--recordsPerPeer=20",
                         "--replicas=3", "--churn=exponential", "--sessionTime=1min",
                         "--graceful=0", f"--duration={seconds}s", "--warmup=0s", "--lookups=0",
                         f"--RngRun={run}")
            self.assertEqual(self.overlay("records") + self.overlay("records_lost"), 20 * peers)

    def test_an_overlay_that_churn_has_wrecked_calms_down(self):
        self.compare("--overlays=chord", "--peers=17", "--recordsPerPeer=5", "--lookups=80",
                     "--ranges=30", "--RngRun=900340", "--transport=udp", "--replicas=16",
                     "--inserts=30", "--deletes=30", "--partition=20s,50s", "--duration=1min",
                     "--accessDelay=1ms..150ms", "--audit=true", "--loss=0.02", "--lossBurst=2s",
                     "--churn=exponential", "--sessionTime=10s", "--leaves=16")
        self.assertNotIn("--audit", self.printed)
        # A transfer to a dead peer, the hole that it leaves and the copies are awaited in turn, for
        # about 100 s each.
        self.assertLess(float(read_csv(self.out / "timeseries.csv")[-1]["time_s"]), 60 + 350)
