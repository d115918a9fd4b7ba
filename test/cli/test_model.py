# SPDX-License-Identifier: GPL-2.0-only
"""The Promela model of leases, votes, takeover and handover, as SPIN checks it."""

import re
import shutil
import subprocess
import unittest

from compare import ROOT, CompareTest

MODEL = ROOT / "test/model/leases.pml"
RULES = dict(re.findall(r"^ +([A-Z_]+),? +// ([\w:]+): ", MODEL.read_text(), re.MULTILINE))
# Each of these two has a small share of the states of the whole.
WITH_EXCUSE, WITH_HANDOVER = "HANDOVER false", "EXCUSE false"
# For each rule, a configuration that needs it, and what goes wrong there without it.
FAILURES = {rule: (configuration, failure) for configuration, failure, rules in (
    (WITH_EXCUSE, "twoPeersServe", "HALF SENT PROMISE DRIFT MAJORITY BOUND BALLOT NEWS EVICTED"),
    (WITH_HANDOVER, "twoPeersServe", "LEASED FROZEN CALL_OFF NO_HEIR NEWER"),
    (WITH_HANDOVER, "readMissesWrite", "INHERIT TELL"),
    (WITH_HANDOVER, "writeIsLost", "KEEP"),
    (WITH_EXCUSE, "writeIsLost", "REPLICATE REPLACE"),
    (WITH_EXCUSE, "readMissesWrite", "ANNOUNCE DISTRUST POLL"),
) for rule in rules.split()}


class Rules(unittest.TestCase):
    def test_each_rule_is_used_and_its_removal_is_tested(self):
        used = re.findall(r"\bRULE\(([A-Z_]+)\)", MODEL.read_text())
        self.assertEqual(set(used), set(RULES))
        self.assertEqual(set(FAILURES), set(RULES))

    def test_each_rule_names_a_function_that_exists(self):
        sources = [path.read_text() for path in (ROOT / "model/overlay").rglob("*")
                   if path.suffix in (".h", ".cc")]
        for rule, function in RULES.items():
            owner, _, name = function.rpartition("::")
            in_class = rf"^(class|struct) {owner}\b[^;{{]*{{((?!^}};).)*^    \w[^\n(]* {name}\("
            definition = re.compile(rf"^{function}\(|{in_class}", re.MULTILINE | re.DOTALL)
            with self.subTest(rule):
                self.assertTrue(any(map(definition.search, sources)), f"{function} is not defined")


@unittest.skipUnless(shutil.which("spin"), "SPIN is not installed")
class Spin(CompareTest):
    def search(self, *macros):
        """Returns the name of the first property that fails, or None if no state breaks any."""
        # SPIN would pass its own -D through a shell.
        (self.dir / "model.pml").write_text(
            "".join(f"#define {macro}\n" for macro in macros) + MODEL.read_text())
        for command in (["spin", "-a", "model.pml"],
                        ["cc", "-w", "-DSAFETY", "-DNOREDUCE", "-DBFS", "-o", "pan", "pan.c"],
                        ["./pan", "-E", "-n", "-w20"]):
            run = subprocess.run(command, cwd=self.dir, capture_output=True, text=True, check=False)
            self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        if failed := re.search(r"assertion violated\W+(\w+)", run.stdout):
            return failed[1]
        self.assertIn("errors: 0", run.stdout)
        self.assertNotRegex(run.stdout, "not completed|too small")
        return None

    def test_no_two_peers_serve_and_no_acknowledged_write_is_missed_or_lost(self):
        for configuration in WITH_EXCUSE, WITH_HANDOVER:
            self.assertIsNone(self.search(configuration), configuration)

    def test_each_rule_is_needed(self):
        for rule, (configuration, failure) in FAILURES.items():
            with self.subTest(rule):
                self.assertEqual(self.search(configuration, f"WITHOUT {rule}"), failure)

    def test_takeovers_handovers_and_writes_happen(self):
        for configuration, state in (
                (WITH_EXCUSE, "restored && spareComplete && acknowledgedByFirst"),
                (WITH_EXCUSE, "READS_COPY && beforePoll"),
                (WITH_EXCUSE, "acknowledgedByFirst > store[ADJACENT]"),
                (WITH_HANDOVER, "inherited && acknowledgedByFirst && acknowledged > WRITES"),
                (WITH_HANDOVER, "takenOver && handover == TAKEN")):
            with self.subTest(state):
                self.assertEqual(self.search(configuration, f"REACH ({state})"), "stateIsReached")
