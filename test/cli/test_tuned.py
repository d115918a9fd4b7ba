# SPDX-License-Identifier: GPL-2.0-only
"""Each technique of art-tuned against what it is for."""

from compare import CompareTest, read_csv

BASE = ("--transport=direct", "--recordsPerPeer=20", "--ranges=0", "--overlays=art-tuned")
BOTH = "--overlays=art-tuned,baton-star"
SET = "--ns3::ArtTunedApplication::"


class Tuned(CompareTest):
    def overlay(self, column):
        return [float(row[column]) for row in read_csv(self.out / "overlays.csv")]

    def test_fewer_hops_with_no_more_links(self):
        summary = self.compare_all_ok(*BASE, BOTH, "--peers=10000")
        self.assertLess(summary["art-tuned", "lookup"]["hops_mean"],
                        0.8 * summary["baton-star", "lookup"]["hops_mean"])
        self.assertLessEqual(*self.overlay("links_mean"))
        self.compare_all_ok(*BASE, "--peers=2000", "--linkBudget=20")
        self.assertAlmostEqual(self.overlay("links_mean")[0], 18, delta=2)
        self.assert_refused([*BASE, "--linkBudget=2"], "linkBudget")

    def test_attributes_of_every_type_are_checked(self):
        for flag in "--parallelScan=maybe", "--ns3::CloudNetDevice::DataRate=fast":
            self.assert_refused([flag], flag)
        for flag in "--parallelScan=TRUE", f"{SET}SplitRanges=False", f"{SET}SplitRanges":
            self.compare_all_ok(*BASE, "--peers=20", flag)

    def test_near_links_are_chosen_at_install_and_learnt_by_joiners(self):
        for flags in ["--peers=1000"], ["--peers=100", "--joins=200", "--duration=1500s"]:
            near, any_one = (
                self.compare_all_ok(*BASE, "--topology=transit-stub", "--linkBudget=18", *flags,
                                    f"{SET}Candidates={count}")["art-tuned", "lookup"]
                for count in (16, 1))
            self.assertLess(near["latency_ms_mean"], 0.9 * any_one["latency_ms_mean"], flags)

    def test_wide_ranges_are_read_in_parallel(self):
        flags = *BASE, BOTH, "--peers=2000", "--lookups=0", "--ranges=20", "--rangePeers=200"
        walk = self.compare_all_ok(*flags)
        split = self.compare_all_ok(*flags, "--parallelScan")
        for faster in walk["art-tuned", "range"], split["baton-star", "range"]:
            self.assertLess(faster["latency_ms_mean"],
                            0.2 * walk["baton-star", "range"]["latency_ms_mean"])

    def test_the_backbone_follows_growth_shrinking_and_drift(self):
        flags = *BASE, "--linkBudget=20", "--phased", "--audit", "--lookups=200"
        # Former witnesses count as links too, until they are forgotten after three minutes.
        drift = ("--peers=200", "--joins=300", "--leaves=150", "--insertDistribution=normal",
                 "--inserts=6000", "--ns3::OverlayKeyDistribution::Deviation=0.01",
                 "--duration=3min")
        for change in ("--peers=60", "--joins=540"), drift:
            links = []
            for factor in 2, 0:
                self.compare_all_ok(*flags, *change, f"{SET}ResizeFactor={factor}")
                links += self.overlay("links_max")
            self.assertLess(links[0], 0.6 * links[1], change)
        hops = [self.compare_all_ok(*flags, "--peers=600", "--leaves=540",
                                    f"{SET}ResizeFactor={factor}")["art-tuned", "lookup"]
                for factor in (2, 0)]
        self.assertLess(hops[0]["hops_mean"], hops[1]["hops_mean"])
