# SPDX-License-Identifier: GPL-2.0-only
"""A user's own project, which sees only the installed package and its public headers."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path
from unittest import mock

from compare import BUILD, ROOT, CompareTest

PROJECT = """
cmake_minimum_required(VERSION 3.16)
project(towers CXX)
find_package(art-overlay REQUIRED)
link_libraries(ns3::art-overlay)
add_library(tower OBJECT tower-application.cc tower-router.cc)
add_executable(towers main.cc $<TARGET_OBJECTS:tower>)
add_executable(users-program users-program.cc $<TARGET_OBJECTS:tower>)
"""
MAIN = """
#include "ns3/art-overlay-module.h"
int main(int argc, char* argv[])
{
    const std::string fault =
        ns3::overlay::RunFaultTrial(ns3::overlay::Catalog::CreateFactory("tower"), 1);
    return fault.empty() ? ns3::overlay::RunComparison(argc, argv) : 3;
}
"""
# A stand-in for ns-3's tree, in which no header is found.
TREE = """
cmake_minimum_required(VERSION 3.16)
project(tree CXX)
set(CMAKE_FIND_ROOT_PATH ${CMAKE_BINARY_DIR})
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
add_subdirectory(art-overlay)
"""
RENAMED = {"p-tree": "tower", "PTree": "Tower", "P_TREE": "TOWER"}
TINY = ("--peers=20", "--recordsPerPeer=5", "--lookups=30", "--ranges=10")


def command(folder, *words, **variables):
    """Runs something with nothing in its environment that leads to the build."""
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("OVERLAY_", "GIT_", "PYTHON"))}
    run = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False,
                         env=environment | variables)
    if run.returncode != 0:
        raise AssertionError(f"{words}: {run.stdout}{run.stderr}")
    return run.stdout


def install(source, prefix):
    """Installs a source folder, moves the package to a prefix, and deletes all else."""
    ns3 = re.search("^ns3_DIR:.*", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[0]
    command(source, "cmake", "-B", "build", "-G", "Ninja", f"-D{ns3}")
    build = source / "build"
    # The library takes minutes to compile, so it is the one under test. The program is made here.
    for library in BUILD.glob("libart-overlay.*"):
        shutil.copy(library, build)
    for line in command(build, "ninja", "-t", "commands", "overlay-compare").splitlines():
        if "overlay-compare.cc" in line:
            command(build, "sh", "-c", line)
    command(source, "cmake", "--install", "build", "--prefix", source / "first")
    (source / "first").rename(prefix)
    shutil.rmtree(source)


@unittest.skipUnless((BUILD / "art-overlay-config-version.cmake").exists(),
                     "only a build against an installed ns-3 makes a package")
class Package(CompareTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        top = Path(scratch.name)
        # A repository of its own has the files as they are now, committed or not.
        command(top, "git", "init", "--bare", "origin")
        git = "git", f"--git-dir={top / 'origin'}", f"--work-tree={ROOT}"
        command(ROOT, *git, "add", "--all")
        command(ROOT, *git, "-c", "user.name=test", "-c", "user.email=test@localhost",
                "-c", "commit.gpgSign=false", "commit", "-m", "All")
        command(top, "git", "clone", "origin", "clone")
        command(top, "tar", "-xf", command(top, top / "clone/utils/release").strip())
        cls.cloned, cls.released = top / "from a clone", top / "from the tarball"
        install(top / "clone", cls.cloned)
        install(top / "art-overlay", cls.released)

        project = top / "project"
        project.mkdir()
        for source in (ROOT / "model/overlays/p-tree").iterdir():
            text = source.read_text()
            for old, new in RENAMED.items():
                text = text.replace(old, new)
            (project / source.name.replace("p-tree", "tower")).write_text(text)
        (project / "CMakeLists.txt").write_text(PROJECT)
        (project / "main.cc").write_text(MAIN)
        shutil.copy(ROOT / "test/package/users-program.cc", project)
        command(project, "cmake", "-B", "build", "-G", "Ninja",
                f"-DCMAKE_PREFIX_PATH={cls.released}")
        command(project, "cmake", "--build", "build")
        cls.towers, cls.own = project / "build/towers", project / "build/users-program"

    def rows_of(self, overlay):
        """An overlay's rows in all result files, without its name."""
        rows = {name: [row.partition(b",")[2] for row in content.splitlines()
                       if row.startswith(overlay.encode() + b",")]
                for name, content in self.result_files().items()}
        self.assertTrue(rows["operations.csv"])
        return rows

    def test_a_clone_and_the_tarball_give_the_same_files_and_none_names_the_source(self):
        names = [sorted(path.relative_to(prefix) for path in prefix.rglob("*") if path.is_file())
                 for prefix in (self.cloned, self.released)]
        self.assertEqual(*names)
        for name in names[0]:
            if name.name != "overlay-compare" and not name.name.startswith("libart-overlay"):
                text = (self.released / name).read_text()
                self.assertEqual(text, (self.cloned / name).read_text(), name)
                self.assertNotIn(str(self.released.parent), text, name)
                self.assertNotIn("// Internal:", text, name)

    def test_the_moved_tools_sweep_the_moved_program(self):
        for number, prefix in enumerate([self.cloned, self.released]):
            link = self.dir / f"link{number}"
            link.symlink_to(prefix / "bin/overlay-sweep")
            said = command(self.dir, link, *TINY, "--runs=1", f"--out={number}")
            self.assertEqual(shlex.split(said.partition(":")[2]),
                             [str(prefix.resolve() / "bin/overlay-report"), str(number)])
        self.compare(*TINY)
        for number in "01":
            self.assertEqual((self.dir / number / "RngRun=1/summary.csv").read_bytes(),
                             (self.out / "summary.csv").read_bytes())

    def test_a_users_program_is_swept_and_reported(self):
        command(self.dir, self.released / "bin/overlay-sweep", f"--program={self.own}", *TINY,
                "--runs=2", "--overlays=art", "--variant=safe=art,replicas=2")
        self.compare(*TINY, "--overlays=art")
        command(self.dir, self.released / "bin/overlay-report", "sweep", "results")
        page = (self.dir / "sweep/report.html").read_text()
        self.assertIn("2 runs of art and safe, by the program users-program", page)
        self.assertIn("safe against art", page)
        self.assertEqual((self.dir / "sweep/RngRun=2/safe.txt").read_text(), "20")

    def test_a_renamed_copy_of_the_p_tree_behaves_as_the_original(self):
        for program, *flags in [(self.towers, "--peers=100", "--joins=20", "--recordsPerPeer=10",
                                 "--transport=direct", "--audit"), (self.own, *TINY, "--joins=2")]:
            command(self.dir, program, "--overlays=p-tree,tower", *flags)
            self.assertEqual(self.rows_of("tower"), self.rows_of("p-tree"))

    def test_a_random_network_is_the_same_for_each_overlay_and_follows_the_run_number(self):
        def rows(*flags):
            command(self.dir, self.own, *TINY, *flags)
            return self.rows_of("art-tuned")

        alone = rows("--overlays=art-tuned")
        self.assertEqual(rows("--overlays=kelips,art-tuned", "--jobs=1"), alone)
        self.assertEqual(rows("--overlays=kelips,art-tuned", "--jobs=2"), alone)
        self.assertNotEqual(rows("--overlays=art-tuned", "--RngRun=2"), alone)

    def test_the_built_in_network_gives_the_same_results_as_a_users(self):
        flags = *TINY, "--overlays=art-tuned,pastry", "--inserts=10", "--joins=3", "--fail=0.1"
        self.compare(*flags)
        built_in = self.result_files()
        command(self.dir, self.own, *flags, CASE="cloud")
        for name in "summary.csv", "overlays.csv", "latency.csv":
            self.assertEqual(self.result_files()[name], built_in[name], name)

    def test_a_capture_is_whole_though_the_program_keeps_its_device(self):
        for out in "art", "art,chord":
            command(self.dir, self.own, *TINY, f"--overlays={out}", f"--out={out}", CASE="pcap")
        alone = (self.dir / "art/art-0-1.pcap").read_bytes()
        self.assertGreater(len(alone), 100)
        self.assertEqual((self.dir / "art,chord/art-0-1.pcap").read_bytes(), alone)

    def test_an_input_of_the_program_is_recorded(self):
        (self.dir / "notes").write_bytes(b"some notes")
        command(self.dir, self.own, *TINY, "--notes=notes", "--latency=1ms")
        info = json.loads((self.out / "run.json").read_text())
        self.assertEqual(int(info["inputs"]["notes"]["crc32"], 16), zlib.crc32(b"some notes"))
        self.assertEqual(info["parameters"]["latency"], "1ms")

    def test_the_mistakes_of_a_program_are_named(self):
        for case, error in {"taken": "--peers, which exists already", "few": "has only 3 hosts",
                            "no-ip": "has no IPv4 address", "no-delays": "GetDelays",
                            "stop": "has stopped the simulation", "early": "create the nodes in",
                            "endless": "one more than Tasks::count"}.items():
            with self.subTest(case), mock.patch.dict(os.environ, OVERLAY_COMPARE=str(self.own),
                                                     CASE=case):
                self.assert_refused(TINY[:1], "users-program: ", error)
                self.assertEqual(self.result_files(), {})


@unittest.skipUnless(shutil.which("cmake"), "needs CMake")
class MissingLibraries(CompareTest):
    def test_a_tree_names_their_packages_and_goes_on_without_the_module(self):
        (self.dir / "art-overlay").symlink_to(ROOT)
        (self.dir / "CMakeLists.txt").write_text(TREE)
        run = subprocess.run(["cmake", "-B", "build"], cwd=self.dir, capture_output=True, text=True,
                             check=False)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn("install libboost-dev libpugixml-dev rapidjson-dev zlib1g-dev", run.stderr)
