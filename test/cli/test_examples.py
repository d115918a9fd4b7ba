# SPDX-License-Identifier: GPL-2.0-only
"""Runs what ./test.py would, which cannot be limited to one module's examples."""

import os
import runpy
import subprocess

from compare import BUILD, ROOT, CompareTest


class Examples(CompareTest):
    def test_every_example_is_listed_and_succeeds(self):
        listed = runpy.run_path(ROOT / "test/examples-to-run.py")["cpp_examples"]
        commands = [command.split() for command, _, _ in listed]
        self.assertEqual({name for name, *_ in commands},
                         {path.stem for path in (ROOT / "examples").glob("*.cc")})
        prefix, _, suffix = os.environ["OVERLAY_COMPARE"].rpartition("overlay-compare")
        for name, *flags in commands:
            with self.subTest(name):
                if name == "overlay-manet" and name not in (BUILD / "examples.txt").read_text():
                    self.skipTest("ns-3 was built without its wireless modules")
                run = subprocess.run([prefix + name + suffix, *flags], cwd=self.dir,
                                     capture_output=True, text=True, check=False)
                self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
