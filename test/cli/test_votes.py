# SPDX-License-Identifier: GPL-2.0-only
"""The run that test/model/leases.pml finds without its rule NEWS, played by real peers."""

from compare import CompareTest, read_csv

SITES = [f"site{number}" for number in range(40)]
HUBS = "left", "right", "owner"
RUN = ("--overlays=baton-star", "--peers=10", "--recordsPerPeer=2", "--replicas=3", "--ranges=0",
       "--lookups=1500", "--updates=500", "--duration=80s", "--balance=false", "--repair=true",
       "--transport=direct", "--topology=net.csv", "--RngRun=6")


class Votes(CompareTest):
    def find_sites_in_key_order(self):
        links = ["left,right,1", "left,owner,1"]
        links += [f"{site},{hub},10" for site in SITES for hub in HUBS]
        (self.dir / "net.csv").write_text("\n".join(["a,b,delay_ms", *links, ""]))
        self.compare(*RUN)
        keys = {row["site"]: int(row["key"]) for row in read_csv(self.out / "operations.csv")
                if row["operation"] == "lookup" and row["hops"] == "0"}
        self.assertEqual(len(keys.keys() & SITES), 10, "each peer needs a site of its own")
        return sorted(keys, key=keys.get)

    def evicts(self, order, parted):
        """Cuts the fifth peer off, and later parts those on its left from those on its right. It
        comes back on the left. Returns whether it lost its range. No answer may be wrong."""
        hubs = {order[4]: "owner", **dict.fromkeys(order[5:], "right")}
        events = [f"0,{site},{hub},fail" for site in SITES for hub in HUBS
                  if hub != hubs.get(site, "left")]
        events += ["10,left,owner,fail", f"{parted:.3f},left,right,fail",
                   f"{parted + 6:.3f},left,owner,restore", f"{parted + 46:.3f},left,right,restore"]
        (self.dir / "events.csv").write_text("\n".join(["time_s,a,b,event", *events, ""]))
        self.compare(*RUN, "--linkEvents=events.csv")
        return read_csv(self.out / "overlays.csv")[0]["live_evictions"] != "0"

    def test_voters_that_miss_the_news_of_a_takeover_grant_the_old_owner_no_lease(self):
        order = self.find_sites_in_key_order()
        # The search closes in on a cut that lets the votes through, but not the news.
        early, late = 15, 35
        self.assertFalse(self.evicts(order, early))
        self.assertTrue(self.evicts(order, late))
        while late - early > 0.005:
            middle = (early + late) / 2
            early, late = (early, middle) if self.evicts(order, middle) else (middle, late)
