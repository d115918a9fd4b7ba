# SPDX-License-Identifier: GPL-2.0-only
"""The set-up scripts, on a tree that only looks like ns-3 and with stubs for the build tools."""

import os
import re
import shutil
import subprocess

from compare import ROOT, CompareTest

# Keeps the -D options as CMake's cache would, and logs each configuration.
CMAKE = r"""
[ "$1" != --build ] || exit 0
build=$4
shift 4
echo "$*" >>"$STUBS/configured"
touch "$build/CMakeCache.txt"
for option in "$@"; do
    [[ $option = -D* ]] || continue
    option=${option#-D}
    sed "/^${option%%=*}:/d" "$build/CMakeCache.txt" >"$build/next"
    echo "${option%%=*}:STRING=${option#*=}" >>"$build/next"
    mv "$build/next" "$build/CMakeCache.txt"
done
mkdir -p "$build/contrib/art-overlay"
echo "$STUBS/program" >"$build/contrib/art-overlay/overlay-compare.path"
"""
# The scripts see no other programs, so they find neither this machine's MPI nor its apt.
TOOLS = "bash cat dirname getconf grep ln mkdir mv paste readlink rm sed sort tail touch tr"


class Scripts(CompareTest):
    def setUp(self):
        super().setUp()
        self.stubs, self.tree = self.dir / "stubs", self.dir / "ns 3"
        self.cache = self.tree / "cmake-cache/CMakeCache.txt"
        self.stubs.mkdir()
        (self.tree / "src/core").mkdir(parents=True)
        (self.tree / "CMakeLists.txt").touch()
        (self.stubs / "configured").touch()
        for name in TOOLS.split():
            (self.stubs / name).symlink_to(shutil.which(name))
        self.stub("cmake", CMAKE)
        self.stub("dpkg-query", "echo installed")
        self.stub("program", 'echo "ran with $# flags"')

    def stub(self, name, body=""):
        (self.stubs / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (self.stubs / name).chmod(0o755)

    def configure_as_owner(self, modules="", mpi="OFF"):
        self.cache.parent.mkdir(exist_ok=True)
        self.cache.write_text("CMAKE_BUILD_TYPE:STRING=debug\n"
                              f"NS3_ENABLED_MODULES:STRING={modules}\nNS3_MPI:BOOL={mpi}\n")

    def run_script(self, *flags, status=0):
        """Returns the cache of CMake after utils/run."""
        stubs = str(self.stubs)
        run = subprocess.run([ROOT / "utils/run", *flags], capture_output=True, text=True,
                             env={"PATH": stubs, "STUBS": stubs, "NS3_DIR": str(self.tree)},
                             cwd=self.dir, check=False)
        self.assertEqual(run.returncode, status, run.stderr)
        self.assertEqual(run.stdout, "" if status else f"ran with {len(flags)} flags\n")
        self.said = run.stderr
        return dict(re.findall(r"^(\w+):\w+=(.*)$", self.cache.read_text(), re.MULTILINE))

    def configurations(self):
        return len((self.stubs / "configured").read_text().splitlines())

    def test_ranks_switch_mpi_on_later_and_it_stays_on(self):
        self.assertEqual(self.run_script()["NS3_MPI"], "OFF")
        self.stub("mpicxx")
        cache = self.run_script("--ranks=2")
        self.assertEqual(cache["NS3_MPI"], "ON")
        self.assertIn("mpi", cache["NS3_ENABLED_MODULES"].split(";"))
        count = self.configurations()
        for flags in [(), ("--ranks=2",)]:
            self.assertEqual(self.run_script(*flags), cache)
        self.assertEqual(self.configurations(), count)

    def test_a_new_tree_gets_the_mpi_that_is_installed(self):
        self.stub("mpicxx")
        self.assertEqual(self.run_script()["NS3_MPI"], "ON")

    def test_an_owners_tree_gets_mpi_only_for_ranks(self):
        self.stub("mpicxx")
        self.configure_as_owner("wifi")
        for flags in [(), ("--ranks=1",), ("--out=ranks=2",)]:
            self.assertEqual(self.run_script(*flags)["NS3_MPI"], "OFF")
        cache = self.run_script("--ranks=4")
        self.assertEqual((cache["NS3_MPI"], cache["CMAKE_BUILD_TYPE"]), ("ON", "debug"))
        self.assertLessEqual({"wifi", "mpi", "art-overlay"},
                             set(cache["NS3_ENABLED_MODULES"].split(";")))

    def test_a_tree_of_all_modules_keeps_them_all(self):
        self.stub("mpicxx")
        self.configure_as_owner()
        self.assertEqual(self.run_script()["NS3_ENABLED_MODULES"], "")
        cache = self.run_script("--ranks=2")
        self.assertEqual((cache["NS3_MPI"], cache["NS3_ENABLED_MODULES"]), ("ON", ""))

    def test_mpi_comes_back_after_the_owner_switched_it_off(self):
        self.stub("mpicxx")
        for _ in range(2):
            self.configure_as_owner()
            self.assertEqual(self.run_script("--ranks=2")["NS3_MPI"], "ON")

    def test_ranks_without_mpi_are_refused_before_anything_is_built(self):
        self.configure_as_owner()
        self.run_script("--ranks=2", status=2)
        self.assertIn("mpicxx", self.said)
        self.assertEqual(self.configurations(), 0)

    def test_a_module_that_cmake_has_skipped_stops_the_script(self):
        self.stub("cmake", CMAKE + "echo ' art-overlay is skipped: apt-get install zlib1g-dev'")
        self.run_script(status=2)
        self.assertIn("zlib1g-dev", self.said)

    def test_an_owners_mpi_need_not_be_in_the_path(self):
        self.configure_as_owner(mpi="ON")
        self.assertEqual(self.run_script("--ranks=2")["NS3_MPI"], "ON")

    def test_the_scripts_avoid_what_bash_3_2_refuses(self):
        """Newer versions cannot be made to refuse these, so the text is searched."""
        newer = (r"\b(mapfile|readarray|coproc|wait -n)\b|\b(declare|local) -\w*[Agnlu]|&>>|\|&|;;&"
                 r"|\$\{\w+(,|\^|@[A-Za-z]|\[-\d)|\[\[ -v ")
        scripts = [path for path in (ROOT / "utils").iterdir()
                   if path.is_file() and os.access(path, os.X_OK) and path.name != "lint"]
        self.assertIn(ROOT / "utils/run", scripts)
        for path in [*scripts, *ROOT.glob("utils/lib/*.sh")]:
            with self.subTest(path.name):
                text = path.read_text()
                self.assertIsNone(re.search(newer, text))
                # Under set -u, an empty array counts as unset.
                for name in re.findall(r"(\w+)=\(\)", text):
                    bare = text.replace(f'${{{name}[@]+"${{{name}[@]}}"}}', "")
                    self.assertIsNone(re.search(rf"\$\{{{name}\[[@*]\]\}}", bare))
