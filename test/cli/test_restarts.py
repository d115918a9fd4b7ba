# SPDX-License-Identifier: GPL-2.0-only
"""Peers that come back at their addresses, with nothing or with their disks."""

import random

from compare import ROOT, CompareTest, read_csv

CHURN = ROOT / "test/cases/churn"
FEW = ("--peers=15", "--recordsPerPeer=20", "--replicas=3", "--ranges=0")
WRITES = ("--lookups=600", "--inserts=200", "--updates=200", "--deletes=50")


class RestartTest(CompareTest):
    def trace(self, events):
        rows = "".join(f"{time},{peer},{event}\n" for time, peer, event in events)
        (self.dir / "trace.csv").write_text("time_s,peer,event\n" + rows)
        return "--churn=trace.csv"

    def overlays(self):
        return {row["overlay"]: row for row in read_csv(self.out / "overlays.csv")}

    def operations(self):
        return read_csv(self.out / "operations.csv")

    def assert_whole(self, peers):
        for name, row in self.overlays().items():
            server = name == "central"
            self.assertEqual((row["peers"], row["components"], row["records_lost"]),
                             (str(peers + server), "1", "0"), name)


class OnePeer(RestartTest):
    def test_a_restart_adds_no_peer(self):
        for mode in ("new", "same", "disk"):
            with self.subTest(mode):
                self.compare("--overlays=art,kademlia,central", *FEW, "--lookups=50",
                             f"--churn={CHURN}/restart-only.csv", "--duration=60s",
                             "--transport=direct", f"--returnAs={mode}")
                self.assert_whole(15)

    def test_a_peer_returns_as_the_flag_says(self):
        flags = ("--overlays=art", *FEW, "--lookups=1000", "--duration=200s", "--transport=direct",
                 f"--churn={CHURN}/quick-restart.csv")
        for more, hosts, joins in (((), 16, 1), (("--returnAs=same",), 15, 1),
                                   (("--returnAs=disk",), 15, 0)):
            with self.subTest(more):
                self.compare(*flags, *more)
                rows = self.operations()
                self.assertEqual(len({row["origin"] for row in rows}), hosts)
                self.assertEqual(sum(row["operation"] == "join" for row in rows), joins)
                self.assertEqual("comes back as a new host" in self.printed, not more)

    def test_a_quick_return_delays_nothing_for_as_long_as_a_lease(self):
        for transport in ("direct", "tcp", "udp", "tcp-model"):
            for mode in ("same", "disk"):
                with self.subTest(transport=transport, mode=mode):
                    self.compare("--overlays=art,baton-star", *FEW, *WRITES, "--duration=50s",
                                 f"--churn={CHURN}/quick-restart.csv", f"--returnAs={mode}",
                                 f"--transport={transport}", "--audit=true")
                    self.assert_whole(15)
                    rows = [row for row in self.operations() if row["outcome"] != "origin_gone"]
                    self.assertEqual({row["outcome"] for row in rows}, {"complete"})
                    self.assertLess(max(float(row["latency_ms"]) for row in rows), 15000)

    def test_bad_values_are_refused(self):
        self.assert_refused(["--churn=weibull", "--returnAs=old"], "--returnAs", "disk")
        self.assert_refused(["--returnAs=disk"], "--returnAs needs --churn")


class AllPeers(RestartTest):
    def outage(self, spread):
        """All lose power at 20 s, and return from 320 s on."""
        draw = random.Random(1)
        return self.trace([(20, peer, "crash") for peer in range(15)]
                          + [(320 + draw.uniform(0, spread), peer, "join") for peer in range(15)])

    def test_a_loss_of_all_power_loses_nothing(self):
        for transport in ("tcp", "tcp-model"):
            with self.subTest(transport):
                self.compare("--overlays=art,baton-star", *FEW, *WRITES, self.outage(40),
                             "--duration=450s", "--returnAs=disk", f"--transport={transport}",
                             "--audit=true")
                self.assert_whole(15)
                rows = self.operations()
                self.assertEqual({row["stale"] for row in rows}, {"0"})
                self.assertEqual({row["outcome"] for row in rows if float(row["start_s"]) > 380},
                                 {"complete"})

    def test_nor_does_it_if_some_return_after_the_others_have_given_them_up(self):
        self.compare("--overlays=art,baton-star,kademlia", *FEW, *WRITES, self.outage(300),
                     "--duration=1200s", "--returnAs=disk", "--transport=direct")
        self.assert_whole(15)
        late = [row for row in self.operations() if float(row["start_s"]) > 1000]
        self.assertEqual({row["outcome"] for row in late}, {"complete"})

    def test_a_disk_that_does_not_return_is_lost(self):
        events = [(5, "a", "crash"), (5, "b", "crash"), (200, "b", "join")]
        self.compare("--overlays=baton-star", "--peers=10", "--recordsPerPeer=20", "--ranges=0",
                     self.trace(events), "--duration=400s", "--returnAs=disk",
                     "--transport=direct")
        self.assertEqual(self.overlays()["baton-star"]["records_lost"], "20")

    def test_under_churn_with_disks_even_single_copies_survive(self):
        self.compare("--overlays=art,baton-star,pastry", "--peers=20", "--recordsPerPeer=20",
                     *WRITES, "--ranges=0", "--churn=exponential", "--sessionTime=2min",
                     "--graceful=0", "--warmup=0s", "--duration=3min", "--returnAs=disk",
                     "--transport=direct")
        self.assert_whole(20)
