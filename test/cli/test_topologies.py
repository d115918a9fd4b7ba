# SPDX-License-Identifier: GPL-2.0-only
"""Generated and read topologies, their two fidelities, and their failures."""

from compare import DATA, ROOT, SMALL, CompareTest, needs_data, read_csv

RING = "from,to,delay_ms\na,b,5\nb,c,5\nc,a,80\n"


class Topologies(CompareTest):
    def lookup_latency(self, *flags):
        summary = self.compare_all_ok(*SMALL, "--ranges=0", "--overlays=art", *flags)
        return summary["art", "lookup"]["latency_ms_mean"]

    def assert_fidelities_agree(self, topology):
        routed, modelled = (self.lookup_latency(f"--topology={topology}", f"--routers={routers}",
                                                "--concurrency=1") for routers in (True, False))
        self.assertAlmostEqual(routed / modelled, 1, delta=0.05)

    def test_generated_topologies_agree_in_both_fidelities(self):
        for topology in ("star", "fat-tree", "transit-stub"):
            with self.subTest(topology):
                self.assert_fidelities_agree(topology)

    def test_a_star_has_the_latency_of_the_cloud(self):
        self.assertAlmostEqual(self.lookup_latency("--topology=star"), self.lookup_latency(),
                               delta=0.1)
        self.lookup_latency("--topology=star")
        self.assertIn("--routers=true", self.printed)

    @needs_data
    def test_every_public_file_runs(self):
        for path in [*(DATA / "topologies").iterdir(), *(DATA / "latency").iterdir()]:
            with self.subTest(path.name):
                flags = [*SMALL, f"--topology={path}"]
                if path.name.startswith("Seattle"):
                    self.assert_refused(flags, "--latencyUnit=s")
                    flags.append("--latencyUnit=s")
                self.compare_all_ok(*flags)
                if path.parent.name == "topologies":
                    self.assert_fidelities_agree(path)

    def test_the_flag_in_a_refusal_makes_the_file_run(self):
        for name, flag in (("seconds-matrix.csv", "--latencyUnit=s"),
                           ("unknown-delay.csv", "--topologyColumns=delay:propagation:ms"),
                           ("all-pairs.csv", "--pairsAs=round-trips"),
                           ("regions.csv", "--topologyAsIs=true")):
            with self.subTest(name):
                flags = "--transport=direct", f"--topology={ROOT}/test/cases/networks/{name}"
                self.assert_refused(flags, name, flag)
                self.assertGreater(self.lookup_latency(*flags, flag), 0)

    def test_only_a_run_that_uses_rates_stops_at_a_doubtful_one(self):
        (self.dir / "t.csv").write_text("from,to,delay_ms,rate\na,b,5,OC-192\n")
        self.assert_refused(["--topology=t.csv"], "t.csv:2", "--topologyColumns=ignore:rate")
        self.assertGreater(self.lookup_latency("--topology=t.csv", "--transport=direct"), 0)

    def test_access_links_can_differ(self):
        usual = self.lookup_latency()
        self.assertGreater(self.lookup_latency("--accessDelay=1ms..30ms"), 2 * usual)
        slow = "--accessRate=ns3::UniformRandomVariable[Min=1e5|Max=2e5]"
        self.assertGreater(self.lookup_latency(slow), 1.2 * usual)

    def test_hosts_get_the_rates_and_the_inner_delay_of_their_site(self):
        graph = ('graph [ node [ id 0 host_bandwidth_up "{}" host_bandwidth_down "{}" ] '
                 'edge [ source 0 target 0 latency "20 ms" ] ]')
        for transport in "--transport=tcp", "--transport=tcp-model":
            latencies = []
            for rates in ("100 Mbit", "100 Mbit"), ("100 Kbit", "1 Gbit"), ("1 Gbit", "100 Kbit"):
                (self.dir / "one.gml").write_text(graph.format(*rates))
                latencies.append(self.lookup_latency("--topology=one.gml", transport))
            self.assertAlmostEqual(latencies[0], self.lookup_latency(transport), delta=0.1)
            self.assertGreater(min(latencies[1:]), 1.1 * latencies[0])
        lossy = (ROOT / "test/cases/networks/lossy.gml").read_text()
        (self.dir / "two.gml").write_text(lossy.replace("0.03", "0"))
        self.assert_fidelities_agree("two.gml")

    def test_events_beyond_the_duration_are_named(self):
        flags = *SMALL, f"--churn={ROOT}/test/cases/churn/no-header.csv", "--transport=direct"
        summary = self.compare(*flags, "--churnUnit=ms", "--churnSpeed=2", "--duration=30s")
        self.assertIn("ignored 1 of the 3 events", self.printed)
        self.assertEqual(summary["art", "join"]["count"], 1)
        self.assert_refused([*flags, "--churnUnit=h"], "--churnSpeed")

    def test_a_failed_link_lengthens_routes(self):
        (self.dir / "ring.csv").write_text(RING)
        (self.dir / "events.csv").write_text("time_s,a,b,event\n0,b,a,fail\n")
        ring = "--topology=ring.csv", "--pairsAs=links"
        self.assertGreater(self.lookup_latency(*ring, "--linkEvents=events.csv"),
                           3 * self.lookup_latency(*ring))

    def test_a_partition_fails_operations_until_it_heals(self):
        self.compare(*SMALL, "--ranges=0", "--overlays=art", "--duration=1000s",
                     "--partition=0s,500s", "--transport=direct", "--repair=false")
        statuses = [row["status"] for row in read_csv(self.out / "operations.csv")]
        self.assertIn("failed", statuses[:40])
        self.assertEqual(set(statuses[60:]), {"ok"})

    def test_bad_input_is_named(self):
        (self.dir / "ring.csv").write_text(RING)
        (self.dir / "events.csv").write_text("time_s,a,b,event\n1,a,b,fail\n2,a,z,fail\n")
        self.assert_refused(["--topology=ring.csv", "--pairsAs=links", "--linkEvents=events.csv"],
                            "events.csv:3")
        (self.dir / "cut.csv").write_text(RING + "c,")
        self.assert_refused(["--topology=cut.csv"], "cut.csv:5")
        for flag in ("--topology=torus", "--routers=true", "--partition=5s,2s", "--accessRate=x",
                     "--accessDelay=ns3::Node", "--accessDelay=ns3::NormalRandomVariable[Mu=1]"):
            with self.subTest(flag):
                self.assert_refused([flag], flag.split("=")[0])
