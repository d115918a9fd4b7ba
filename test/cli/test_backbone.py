# SPDX-License-Identifier: GPL-2.0-only
"""Flows share the links of a graph, whether or not its routers are simulated."""

from compare import ROOT, CompareTest

LINKS = ROOT / "test/cases/links"
LOAD = ("--overlays=baton-star", "--peers=100", "--recordsPerPeer=500", "--lookups=300",
        "--ranges=300")


class Backbone(CompareTest):
    def latencies(self, *flags):
        return {operation: row["latency_ms_mean"]
                for (_, operation), row in self.compare(*LOAD, *flags).items()}

    def assert_near(self, modelled, routed):
        self.assertTrue(routed)
        for operation, expected in routed.items():
            self.assertAlmostEqual(modelled[operation] / expected, 1, delta=0.2, msg=operation)

    def assert_like_routers(self, *flags):
        for real, transports in ("tcp", ("tcp", "tcp-model")), ("udp", ("udp",)):
            routed = self.latencies(*flags, f"--transport={real}", "--routers=true")
            for transport in transports:
                with self.subTest(transport):
                    self.assert_near(self.latencies(*flags, f"--transport={transport}",
                                                    "--routers=false"), routed)

    def test_a_thin_link_is_shared(self):
        self.assert_like_routers(f"--topology={LINKS}/thin-backbone.csv")

    def test_short_messages_fill_it_too(self):
        self.assert_like_routers(f"--topology={LINKS}/thin-backbone.csv", "--ranges=0",
                                 "--lookups=1000", "--concurrency=200")

    def test_two_thin_links_in_series_are_shared(self):
        self.assert_like_routers(f"--topology={LINKS}/two-thin-links.csv")

    def test_the_load_follows_a_route_that_changes(self):
        (self.dir / "events.csv").write_text("time_s,a,b,event\n0.05,a,b,fail\n")
        self.assert_like_routers(f"--topology={LINKS}/thin-detour.csv", "--linkEvents=events.csv",
                                 "--repair=false", "--concurrency=32")

    def test_one_more_peer_does_not_end_the_congestion(self):
        flags = f"--topology={LINKS}/thin-backbone.csv", "--lookups=100", "--ranges=100"
        routed = self.latencies(*flags, "--peers=10000")
        self.assertIn("--routers=true", self.printed)
        self.assert_near(self.latencies(*flags, "--peers=10001"), routed)
        self.assertIn("--routers=false", self.printed)

    def test_ranks_refuse_only_a_run_whose_links_fill(self):
        self.skip_without_mpi()
        for transport in "--transport=tcp", "--transport=tcp-model":
            flags = *LOAD, transport, "--ranks=2", "--accessDelay=1ms"
            run = self.invoke(*flags, f"--topology={LINKS}/thin-backbone.csv")
            self.assertEqual(run.returncode, 1, run.stderr)
            self.assertIn("the link between 'a' and 'b' fills", run.stderr)
            self.compare_all_ok(*flags, "--topology=transit-stub")
