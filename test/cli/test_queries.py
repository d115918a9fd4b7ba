# SPDX-License-Identifier: GPL-2.0-only
"""Multi-attribute queries from files, checked against SQLite."""

import csv
import random
import re
import shlex
import sqlite3

from compare import DATA, ROOT, CompareTest, needs_data, read_csv

RECORDS = ROOT / "test/cases/records"


class Queries(CompareTest):
    def answers(self, overlay):
        return [(int(row["query"]), row["id"]) for row in read_csv(self.out / "answers.csv")
                if row["overlay"] == overlay]

    @needs_data
    def test_answers_on_real_records_equal_those_of_sqlite(self):
        path = DATA / "records/google-vms.csv"
        rows = read_csv(path)
        database = sqlite3.connect(":memory:")
        self.addCleanup(database.close)
        database.execute("CREATE TABLE vms (NodeId TEXT, job TEXT, cpu TEXT, memory TEXT)")
        database.executemany("INSERT INTO vms VALUES (:NodeId, :job, :cpu, :memory)", rows)
        database.create_function("real", 1, float)
        draw = random.Random(1)
        lines, expected = [], []
        for number in range(1, 201):
            ours, theirs = [], []
            for name in draw.choices(["cpu", "memory", "job"], [9, 3, 1], k=draw.randint(1, 3)):
                sign, value = draw.choice(["<", "<=", "=", ">=", ">"]), draw.choice(rows)[name]
                ours.append(f"{name} {sign} {value}")
                theirs.append(f"job {sign} '{value}'" if name == "job"
                              else f"real({name}) {sign} real('{value}')")
            lines.append("SELECT NodeId FROM vms WHERE " + " AND ".join(ours))
            found = database.execute("SELECT NodeId FROM vms WHERE " + " AND ".join(theirs))
            expected += [(number, name) for name, in found]
        (self.dir / "q.sql").write_text("\n".join(lines))
        for indexes in [], ["--indexes=cpu+memory+job"]:
            summary = self.compare_all_ok(f"--records={path}", "--queries=q.sql", "--peers=60",
                                          *indexes)
            self.assertEqual(set(summary), {("art", "select"), ("baton-star", "select")})
            for overlay in "art", "baton-star":
                self.assertEqual(self.answers(overlay), sorted(expected))

    def test_ids_stay_text_in_a_spreadsheet(self):
        ids = ["=1+1", "@x", "-y", 'a,"b"', "007", "plain"]
        with open(self.dir / "r.csv", "w", newline="") as file:
            csv.writer(file).writerows([["id", "n", "gap"], *([each, 1, ""] for each in ids)])
        (self.dir / "q.sql").write_text("select id from t\nselect id from t where gap < 5\n")
        self.compare_all_ok("--records=r.csv", "--queries=q.sql", "--peers=3")
        self.assertEqual({name for _, name in self.answers("art")},
                         {"'=1+1", "'@x", "'-y", 'a,"b"', "007", "plain"})
        self.assertIn('1,"007"', (self.out / "answers.csv").read_text())
        self.compare_all_ok("--peers=3", "--lookups=1", "--ranges=0")
        self.assertFalse((self.out / "answers.csv").exists())

    def test_the_papers_setting_writes_six_indexes(self):
        flags = "--peers=300", "--recordsPerPeer=30", "--ranges=50", "--lookups=100"
        summary = self.compare_all_ok("--attributes=12", "--inserts=100", "--deletes=20", *flags)
        self.assertIn("a1,a2,a3,a4,a5+a6+a7+a8,a9+a10+a11+a12", self.printed)
        for overlay in "art", "baton-star":
            ratio = (summary[overlay, "insert"]["messages_mean"]
                     / summary[overlay, "lookup"]["messages_mean"])
            self.assertAlmostEqual(ratio, 6, delta=1)

    def test_a_small_box_meets_few_peers(self):
        summary = self.compare_all_ok("--attributes=2", "--selectivity=0.01", "--peers=2000",
                                      "--recordsPerPeer=20", "--lookups=0", "--ranges=50",
                                      "--transport=direct")
        for row in summary.values():
            self.assertAlmostEqual(row["results_mean"], 400, delta=40)
            self.assertLess(row["messages_mean"], 0.15 * 2000)

    def test_bad_input_names_its_place(self):
        (self.dir / "r.csv").write_text("id,n\na,1\n")
        (self.dir / "q.sql").write_text("\nselect m from t\n")
        self.assert_refused(["--records=r.csv", "--queries=q.sql"], "q.sql:2:8", "'m'")
        self.assert_refused(["--records=r.csv", "--indexes=n+n"], "--indexes")
        self.assert_refused(["--records=r.csv", "--schema=n:colour"], "--schema")
        self.assert_refused(["--queries=q.sql"], "--records")


class Records(CompareTest):
    def flags(self, name, query):
        text = (RECORDS / query).read_text() if query.endswith(".sql") else f"SELECT {query}"
        (self.dir / "q.sql").write_text(text, encoding="utf-8")
        path = RECORDS / name if (RECORDS / name).exists() else name
        return [f"--records={path}", "--queries=q.sql", "--transport=direct", "--overlays=art",
                "--peers=15"]

    def answer(self, *flags):
        self.compare_all_ok(*flags)
        self.assertNotIn("warning", self.printed)
        return " ".join(row["id"] for row in read_csv(self.out / "answers.csv"))

    def test_what_a_file_settles_is_read_rightly(self):
        for name, query, expected in [
            ("quoted-numbers.jsonl", "quoted-numbers.sql", "1.1 1 1.10 2"),
            ("json-values.json", "json-values.sql", "2 1 2"),
            ("hash-cells.csv", "SUM(n) FROM t", "15"),
            ("leading-zeros.csv", "COUNT(*) FROM t WHERE zip = '01234'", "1"),
            ("quoted-spaces.csv", "COUNT(DISTINCT s) FROM t", "3"),
            ("named-total.csv", "count.sql", "3"),
            ("euro-thousands.csv", "MAX(price) FROM t", "1250"),
            ("sibling-thousands.csv", "sibling-thousands.sql", "1682150"),
            ("sibling-thousands.csv", "SUM(sample_score) FROM t", "54813"),
            ("empty-member.csv.gz", "count.sql", "3"),
            ("stray-word.csv", "count.sql", "4"),
            ("either-date.csv", "count.sql", "3"),
        ]:
            with self.subTest(name):
                self.assertEqual(self.answer(*self.flags(name, query)), expected)

    def test_what_it_does_not_is_refused_with_hints_that_work(self):
        (self.dir / "marks.csv").write_text("id;n\na;1.250\nb;900\n")
        (self.dir / "gaps.csv").write_text('id,"n, net"\na,9\nb,10\nc,no data\nd,tbd\n')
        for name, query, line, expected in [
            ("wide-integers.csv", "COUNT(DISTINCT n) FROM t", 2, ["3", "2"]),
            ("stray-word.csv", "MIN(n) FROM t", 5, ["9", "10"]),
            ("either-date.csv", "MIN(sold), MAX(sold) FROM t", 2,
             ["2020-02-01 2020-03-02", "2020-01-02 2020-03-02"]),
            ("marks.csv", "MAX(n) FROM t", 2, ["900", "1250"]),
            ("gaps.csv", 'MIN("n, net") FROM t', 4, ["9", "10"]),
        ]:
            with self.subTest(name):
                flags = self.flags(name, query)
                self.assert_refused(flags, f"{name}:{line}:")
                hints = re.findall(r"--\w+=(?:'[^']*'|\S+)", self.invoke(*flags).stderr)
                self.assertEqual([self.answer(*flags, *shlex.split(hint)) for hint in hints],
                                 expected)

    def test_a_hint_keeps_what_was_given(self):
        (self.dir / "r.csv").write_text("id,m,n\na,01,1\nb,2,tbd\nc,3,soon\nd,4,4\n")
        flags = *self.flags("r.csv", "MIN(n) FROM t"), "--schema=m:integer", "--missing=tbd"
        self.assert_refused(flags, "--missing=tbd,soon", "--schema=m:integer,n:text")

    def test_an_index_uses_its_column(self):
        flags = f"--records={RECORDS}/either-date.csv", "--peers=5", "--lookups=5", "--ranges=5"
        for more in [], ["--indexes=sold"]:
            self.assert_refused([*flags, *more], "either-date.csv:2:", "--dateOrder")
        self.compare_all_ok(*flags, "--indexes=id")

    def test_the_encoding_of_records_leaves_queries_in_utf_8(self):
        flags = self.flags("windows-1250.csv", "COUNT(*) FROM t WHERE name = 'Poznań'")
        self.assert_refused(flags, "windows-1250.csv:2:", "--encoding")
        self.assertEqual(self.answer(*flags, "--encoding=windows-1250"), "1")

    def test_a_sum_of_integers_overflows_as_in_sqlite(self):
        most = 2**63 - 1
        for values in [most, 1], [most - 1, 1], [-most, -1], [-most, -2], [most, most, most]:
            database = sqlite3.connect(":memory:")
            self.addCleanup(database.close)
            database.execute("CREATE TABLE t (k, n)")
            database.executemany("INSERT INTO t VALUES ('x', ?)", [[n] for n in values])
            (self.dir / "r.csv").write_text("k,n\n" + "".join(f"x,{n}\n" for n in values))
            for query in "SUM(n) FROM t", "SUM(DISTINCT n) FROM t", "SUM(n) FROM t GROUP BY k":
                flags = self.flags("r.csv", query)
                try:
                    total, = database.execute(f"SELECT {query}").fetchone()
                except sqlite3.OperationalError:
                    self.assert_refused(flags, "integer overflow in SUM(n)", "--schema=n:real")
                    self.assertAlmostEqual(
                        float(self.answer(*flags, "--schema=n:real").lstrip("'")) / most,
                        sum(set(values) if "DISTINCT" in query else values) / most)
                else:
                    self.assertEqual(self.answer(*flags), str(total))
