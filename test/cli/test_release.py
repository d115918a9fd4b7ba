# SPDX-License-Identifier: GPL-2.0-only
"""What users of each release rely on. test/release/README.md says how the files were made."""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys

from compare import BUILD, ROOT, CompareTest, read_csv

RELEASES = ROOT / "test/release"
TINY = ("--transport=direct", "--recordsPerPeer=5", "--lookups=10", "--ranges=5")
RUN = ("--peers=12", *TINY, "--fail=0.2", "--duration=5s")
SWEEP = ("--vary", "peers=8,16", "--runs=2", "--overlays=chord", *TINY, "--out=stored-sweep")
# The released examples take the flags of their time, which today's need not.
COMMANDS = ("cloud-monitoring --machines=32 --duration=12s",
            "overlay-benchmark --peers=50 --lookups=50 --repeats=1",
            "overlay-benchmark --peers=20 --churn=10s", "overlay-manet --peers=8 --side=70",
            "overlay-stock-network", "overlay-stock-network --overlay=baton-star",
            "overlay-tcp-benchmark --connections=1")


def keys_of(path):
    info = json.loads(path.read_text())
    return {*info, *(f"{outer}/{inner}" for outer, value in info.items()
                     if isinstance(value, dict) for inner in value)}


class ReleasedPrograms(CompareTest):
    def test_they_succeed(self):
        names = {path.stem for path in RELEASES.glob("0.3.0/examples/*.cc")}
        commands = [command.split() for command in COMMANDS]
        self.assertTrue(names)
        self.assertEqual({name for name, *_ in commands}, names)
        prefix, _, suffix = os.environ["OVERLAY_COMPARE"].rpartition("overlay-compare")
        for name, *flags in commands:
            with self.subTest(name):
                if name == "overlay-manet" and name not in (BUILD / "examples.txt").read_text():
                    self.skipTest("ns-3 was built without its wireless modules")
                run = subprocess.run([f"{prefix}released-{name}{suffix}", *flags], cwd=self.dir,
                                     capture_output=True, text=True, check=False)
                self.assertEqual(run.returncode, 0, run.stdout + run.stderr)


class StoredResults:
    """The tests that hold for the results of every release."""

    def setUp(self):
        super().setUp()
        self.release = RELEASES / self.version
        for name in ("stored-run", "stored-sweep"):
            shutil.copytree(self.release / name, self.dir / name)

    def tool(self, name, *arguments):
        run = subprocess.run([sys.executable, "-B", ROOT / f"utils/python/{name}.py", *arguments],
                             cwd=self.dir, capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stderr

    def report(self, *directories):
        self.tool("report", *directories, "--out=report")
        return (self.dir / "report/report.html").read_text()

    def assert_shown(self, page, pattern):
        """The runs that match are one setting, and each of its rows in the page has their means."""
        tables = [read_csv(path) for path in self.dir.glob(f"{pattern}/summary.csv")]
        self.assertTrue(tables and tables[0])
        for rows in zip(*tables):
            means = [statistics.mean(float(row[name]) for row in rows)
                     for name in ("hops_mean", "messages_mean", "latency_ms_mean")]
            cells = "".join(re.escape(f"<td>{mean:,.2f}") + "( ± [^<]*)?</td>" for mean in means)
            line = (f">{rows[0]['overlay']}</td><td class=text>{rows[0]['operation']}</td>"
                    f"<td>{len(rows)}</td><td>[^<]*</td>{cells}")
            self.assertTrue(re.search(line, page), line)

    def write_later_run(self, name, *flags, version="9.0.0", **parameters):
        """A run as from a version with more flags and columns, and with slower operations."""
        self.assertEqual(self.invoke(*RUN, *flags, f"--out={name}").returncode, 0)
        path = self.dir / name / "run.json"
        info = json.loads(path.read_text())
        stored = json.loads((self.release / "stored-run/run.json").read_text())["parameters"]
        info["parameters"] = {key: info["parameters"][key] for key in stored} | parameters
        info["versions"]["art-overlay"] = version
        path.write_text(json.dumps(info))
        path = path.with_name("summary.csv")
        rows = [row | {"latency_ms_mean": str(float(row["latency_ms_mean"]) + 1), "later": "0"}
                for row in read_csv(path)]
        path.write_text("\n".join(map(",".join, [rows[0], *(row.values() for row in rows)])))

    def test_the_columns_and_the_keys_of_run_json_stay(self):
        self.compare(*RUN)
        stored = self.release / "stored-run"
        self.assertEqual(keys_of(stored / "run.json") - keys_of(self.out / "run.json"), set())
        tables = list(stored.glob("*.csv"))
        self.assertTrue(tables)
        for path in tables:
            with self.subTest(path.name):
                then, now = (each.read_text().splitlines()[0].split(",")
                             for each in (path, self.out / path.name))
                self.assertEqual(now[:len(then)], then)

    def test_a_run_opens_alone(self):
        page = self.report("stored-run")
        self.assert_shown(page, "stored-run")
        self.assertEqual(re.findall("<h3 [^>]*>.*?</h3>", page), [])

    def test_a_sweep_opens_alone(self):
        page = self.report("stored-sweep")
        for peers in (8, 16):
            self.assert_shown(page, f"stored-sweep/peers={peers}_*")

    def test_both_open_beside_todays(self):
        self.compare(*RUN, "--peers=20")
        self.tool("sweep", *SWEEP, "--out=sweep")
        page = self.report("stored-run", "results", "stored-sweep", "sweep")
        for pattern in ["stored-run", "results", "stored-sweep/peers=8_*",
                        "stored-sweep/peers=16_*", "sweep/peers=8_*", "sweep/peers=16_*"]:
            self.assert_shown(page, pattern)

    def test_a_sweep_resumes(self):
        # Another program wrote the stored runs, so they are made again in their folders.
        self.assertIn("4 of 4 runs to do", self.tool("sweep", *SWEEP))
        self.assertIn("2 of 6 runs to do", self.tool("sweep", *SWEEP, "--runs=3"))

    def test_versions_are_neither_pooled_nor_taken_for_copies(self):
        self.write_later_run("later-1")
        self.write_later_run("later-2", "--RngRun=2")
        page = self.report("stored-run", "later-1", "later-2")
        self.assertEqual(re.findall("<h3 [^>]*>(.*?)</h3>", page),
                         [f"art-overlay {self.version}", "art-overlay 9.0.0"])
        self.assert_shown(page, "stored-run")
        self.assert_shown(page, "later-*")


class FirstResults(StoredResults, CompareTest):
    version = "0.1.0"

    def test_a_flag_that_a_version_lacks_is_not_taken_for_its_default(self):
        self.write_later_run("later", "--peers=20", version="0.1.0", timeouts="adaptive")
        page = self.report("stored-run", "later")
        self.assertEqual(re.findall("<h3 [^>]*>(.*?)</h3>", page),
                         ["art-overlay 0.1.0 (no flag timeouts), peers 12",
                          "art-overlay 0.1.0, peers 20"])
        self.assert_shown(page, "stored-run")
        self.assert_shown(page, "later")

    def test_a_later_flag_can_be_the_axis(self):
        for zipf in "01":
            self.write_later_run(f"later-{zipf}", zipf=zipf)
        page = self.report("stored-run", "later-0", "later-1")
        self.assertEqual(re.findall("<h3 [^>]*>(.*?)</h3>", page),
                         ["art-overlay 0.1.0 (no flag zipf)", "art-overlay 9.0.0"])
        self.assertEqual(["<th>zipf</th>" in part for part in page.split("<h3 ")[1:]],
                         [False, True])
        self.assert_shown(page, "stored-run")


class SecondResults(StoredResults, CompareTest):
    version = "0.2.0"


class ThirdResults(StoredResults, CompareTest):
    version = "0.3.0"
