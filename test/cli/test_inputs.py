# SPDX-License-Identifier: GPL-2.0-only
"""The flags that show and say how files are read."""

import gzip
import random

from compare import ROOT, CompareTest, read_csv

CASES = ROOT / "test/cases"
TINY = ("--peers=40", "--recordsPerPeer=5", "--lookups=100", "--ranges=0", "--overlays=art",
        "--transport=direct")


class Inputs(CompareTest):
    def write(self, name: str, text: str, encoding: str = "utf-8") -> None:
        (self.dir / name).write_text(text, encoding=encoding)

    def inspect(self, *flags: str) -> str:
        """Returns what --inspect prints, with single spaces."""
        run = self.invoke("--inspect", *flags)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertFalse(self.out.exists())
        return " ".join(run.stdout.split())

    def test_inspect_shows_formats_columns_rows_and_totals(self) -> None:
        shown = self.inspect(f"--topology={CASES}/networks/rtt-min-avg-max.csv", "--peers=1",
                             f"--churn={CASES}/churn/commented-header.tab",
                             f"--records={CASES}/records/lines.jsonl")
        for part in ("separated by ','", "rtt_min ignored rtt_avg rtt ms", "north south 20",
                     "node_id peer", "event_start_time start s", "50 12 crash",
                     "6 events of 2 peers over 300 s", "cores integer", "gamma 16 64",
                     "read 3 records"):
            self.assertIn(part, shown)

    def test_link_events_are_shown_in_the_unit_below_their_header(self) -> None:
        self.write("t.csv", "from,to,delay\np,q,1\nq,r,2\n")
        self.write("e.csv", "time,a,b,event\nms,,,\n2500,p,q,fail\n9000,p,q,restore\n")
        self.assertIn("read 2 events took the row below the header as units: 'ms' "
                      "time (s) from to event 2.5 p q fail 9 p q restore",
                      self.inspect("--topology=t.csv", "--linkEvents=e.csv"))

    def test_rows_left_out_of_link_events_are_named(self) -> None:
        self.write("t.csv", "from,to,delay\np,q,1\nq,r,2\nr,p,3\n")
        self.write("e.csv", "time,a,b,event\n-,-,-,-\n2,p,q,fail\n")
        flags = "--topology=t.csv", "--linkEvents=e.csv"
        self.assertIn("ignored the row of dashes on line 2", self.inspect(*flags))
        self.compare(*TINY, *flags)
        self.assertIn("--linkEvents: ignored the row of dashes on line 2", self.printed)

    def test_named_columns_and_one_way_delays_give_the_same_run(self) -> None:
        self.compare_all_ok(*TINY, f"--topology={CASES}/networks/rtt-min-avg-max.csv")
        expected = self.result_files()
        self.write("t.csv", "lag,here,there\n20000,north,south\n30000,north,east\n"
                            "40000,south,east\n")
        self.compare_all_ok(*TINY, "--topology=t.csv", "--pairsAs=one-way",
                            "--topologyColumns=source:here,target:there,delay:lag:us")
        self.assertEqual(self.result_files(), expected)

    def test_the_flag_in_a_refusal_opens_the_file(self) -> None:
        self.write("c.csv", "time,machine,event_type\n5,m,0\n9,m,1\n")
        flag = "--churnColumns=time:time,peer:machine,up:event_type"
        self.assert_refused(["--churn=c.csv"], flag)
        self.assertEqual(self.compare(*TINY, "--churn=c.csv", flag)["art", "join"]["count"], 1)

    def test_records_and_queries_in_another_code_page(self) -> None:
        self.write("r.csv", "id,city\na,Москва\nb,Казань\n", "cp1251")
        self.write("q.sql", "SELECT * FROM t WHERE city = 'Казань'\n", "cp1251")
        flags = *TINY, "--lookups=0", "--records=r.csv", "--queries=q.sql"
        self.assert_refused(flags, "r.csv:2", "--encoding")
        self.compare_all_ok(*flags, "--encoding=windows-1251")
        self.assertEqual([row["id"] for row in read_csv(self.out / "answers.csv")], ["b"])

    def test_gzip_is_unpacked_up_to_a_limit(self) -> None:
        rng = random.Random(1)
        text = "id,n\n" + "".join(f"r{i},{rng.random()}\n" for i in range(20000))
        for level in 0, 1, 9:
            (self.dir / "r.gz").write_bytes(gzip.compress(text.encode(), level))
            self.assertIn("read 20000 records", self.inspect("--records=r.gz"))
        (self.dir / "r.gz").write_bytes(gzip.compress(b"a" * 2**20) * 257)
        self.assert_refused(["--records=r.gz"], "r.gz", "limit of 256 MiB")

    def test_like_on_a_date_is_refused_unless_it_suits_the_stored_form(self) -> None:
        flags = *TINY, "--lookups=0", f"--records={CASES}/records/month-names.csv"
        self.write("q.sql", "SELECT * FROM t WHERE released LIKE '%2019'\n")
        self.assert_refused([*flags, "--queries=q.sql"], "q.sql:1", "holds dates")
        self.compare_all_ok(*flags, "--queries=q.sql", "--schema=released:text")
        self.assertEqual(sorted(row["id"] for row in read_csv(self.out / "answers.csv")),
                         ["beta", "gamma"])

    def test_bad_flags_are_named(self) -> None:
        edges = f"--topology={CASES}/networks/pings.csv"
        churn = f"--churn={CASES}/churn/sessions.csv"
        for flags in (["--inspect"], ["--encoding=klingon"], ["--encoding=gbk//IGNORE"],
                      ["--topologyColumns=rtt:3"], ["--churnColumns=peer:1"],
                      ["--topologyColumns=speed:3", edges], ["--topologyColumns=rtt:lag", edges],
                      ["--topologyColumns=rtt:rtt:kg", edges],
                      ["--topologyColumns=rtt:3", f"--topology={CASES}/networks/two.brite"],
                      ["--churnColumns=peer", churn], ["--churnColumns=peer:1,peer:2", churn],
                      ["--churnColumns=peer:1,start:1", churn], ["--churnColumns=end:9", churn],
                      ["--churnColumns=time:2,start:3", churn]):
            with self.subTest(flags):
                self.assert_refused(flags, flags[0].split("=")[0])
