# SPDX-License-Identifier: GPL-2.0-only
"""Multi-attribute queries from files, checked against SQLite."""

import csv
import random
import sqlite3

from compare import DATA, CompareTest, needs_data, read_csv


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
