# SPDX-License-Identifier: GPL-2.0-only
"""What users of each release rely on. test/release/README.md says how the files were made."""

import hashlib
import json
import os
import re
import runpy
import shutil
import statistics
import subprocess
import sys

from compare import BUILD, ROOT, CompareTest, read_csv

FIRST = ROOT / "test/release"
SECOND = FIRST / "0.2.0"
THIRD = FIRST / "0.3.0"
TINY = ("--transport=direct", "--recordsPerPeer=5", "--lookups=10", "--ranges=5")
RUN = ("--peers=12", *TINY, "--fail=0.2", "--duration=5s")
SWEEP = ("--vary", "peers=8,16", "--runs=2", "--overlays=chord", *TINY, "--out=stored-sweep")


def contents(directory):
    return {path.relative_to(directory).as_posix(): path.read_bytes()
            for path in directory.rglob("*") if path.is_file()}


class FirstInterface(CompareTest):
    release = FIRST
    files_flags = ()  # what else makes a run write all of the release's files

    def released(self, kind):
        text = (self.release / "interface.txt").read_text()
        found = re.findall(f"^{kind} (.*)", text, re.MULTILINE)
        self.assertTrue(found, f"interface.txt lists no {kind}")
        return found

    def test_the_examples_succeed(self):
        # An example that a release did not change is kept, and built, only for the earlier one.
        programs = {path.stem: f"released-{path.stem}" for path in FIRST.glob("examples/*.cc")}
        if self.release != FIRST:
            programs |= {path.stem: f"released-{self.release.name}-{path.stem}"
                         for path in self.release.glob("examples/*.cc")}
        prefix, _, suffix = os.environ["OVERLAY_COMPARE"].rpartition("overlay-compare")
        listed = runpy.run_path(self.release / "examples-to-run.py")["cpp_examples"]
        commands = [command.split() for command, _, _ in listed]
        self.assertEqual({name for name, *_ in commands}, set(programs))
        for name, *flags in commands:
            with self.subTest(name):
                if name == "overlay-manet" and name not in (BUILD / "examples.txt").read_text():
                    self.skipTest("ns-3 was built without its wireless modules")
                program = prefix + programs[name] + suffix
                self.assertTrue(os.path.isfile(program), f"{program} was not built")
                run = subprocess.run([program, *flags], cwd=self.dir, capture_output=True,
                                     text=True, check=False)
                self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_the_flags_stay(self):
        listed = re.findall(r"^ +--(\w+) ", self.invoke("--help").stdout, re.MULTILINE)
        self.assertEqual(set(self.released("flag")) - set(listed), set())

    def test_the_classes_and_attributes_stay(self):
        listed = []
        for name in self.released("class"):
            run = self.invoke(f"--PrintAttributes={name}")
            self.assertEqual(run.returncode, 0, name)
            listed += re.findall(r"--(ns3::[\w:]+)=", run.stdout)
        self.assertEqual(set(self.released("attribute")) - set(listed), set())

    def test_the_headers_stay_public(self):
        public = {path.name for folder in ("model", "helper")
                  for path in (ROOT / folder).rglob("*.h")
                  if not re.search(rb"^// Internal:", path.read_bytes(), re.MULTILINE)}
        self.assertEqual(set(self.released("header")) - public, set())

    def test_the_columns_stay_in_their_order(self):
        data = self.release / "examples/data"
        self.compare("--peers=12", "--transport=direct", "--duration=5s", *self.files_flags,
                     f"--records={data / 'machines.csv'}", f"--queries={data / 'queries.sql'}")
        for name, *columns in map(str.split, self.released("file")):
            with self.subTest(name):
                header = (self.out / name).read_text().splitlines()[0].split(",")
                self.assertEqual(header[:len(columns)], columns)

    def test_the_keys_of_run_json_stay(self):
        self.compare(*RUN)
        info = json.loads((self.out / "run.json").read_text())
        keys = {*info, *(f"{outer}/{inner}" for outer, value in info.items()
                         if isinstance(value, dict) for inner in value)}
        self.assertEqual(set(self.released("key")) - keys, set())


class SecondInterface(FirstInterface):
    release = SECOND
    files_flags = (f"--topology={SECOND / 'examples/data/backbone.gml'}",)


class StoredResults:
    """The tests that hold for the results of every release."""

    def setUp(self):
        super().setUp()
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

    def test_the_stored_files_are_unchanged(self):
        sums = dict(line.split()[::-1]
                    for line in (self.release / "SHA256SUMS").read_text().splitlines())
        self.assertEqual({name: hashlib.sha256(data).hexdigest()
                          for name, data in contents(self.release).items()
                          if name not in ("README.md", "SHA256SUMS", ".gitattributes")
                          and not name.startswith((SECOND.name, THIRD.name))}, sums)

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
    release, version = FIRST, "0.1.0"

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
    release, version = SECOND, "0.2.0"


class ThirdResults(StoredResults, CompareTest):
    release, version = THIRD, "0.3.0"
