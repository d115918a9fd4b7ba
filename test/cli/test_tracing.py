# SPDX-License-Identifier: GPL-2.0-only
"""--trace, its files, and what the report makes of them."""

import base64
import json
import os
import re
import subprocess
from collections import Counter, defaultdict
from decimal import Decimal

from compare import read_csv
from test_tools import ToolTest

FEW = ("--peers=40", "--recordsPerPeer=10", "--lookups=60", "--ranges=10", "--jobs=1")
DIRECT = "--transport=direct"
ALL = "--trace=slowest:10000"
CRASH = ("--fail=0.2", "--repairTime=0s")
# Half of the last digit of latency_ms.
ROUNDING = Decimal("0.0005")


def name_of(row):
    return row["overlay"], row["operation"], int(row["id"])


def total(steps, *kinds, saying=""):
    return sum(Decimal(step["duration_ms"]) for step in steps if step["critical"] == "1"
               and saying in step["what"] and (not kinds or step["kind"] in kinds))


class TracingTest(ToolTest):
    def trace(self, *flags):
        """Returns the steps by operation, once they have been checked against operations.csv."""
        self.compare(*FEW, *flags)
        self.operations = {name_of(row): row for row in read_csv(self.out / "operations.csv")}
        self.steps = read_csv(self.out / "traces.csv")
        traces = defaultdict(list)
        for step in self.steps:
            traces[name_of(step)].append(step)
            length = Decimal(step["end_s"]) - Decimal(step["start_s"])
            self.assertEqual(length * 1000, Decimal(step["duration_ms"]))
            self.assertGreaterEqual(length, 0)
        for name, steps in traces.items():
            self.check_path([step for step in steps if step["critical"] == "1"],
                            self.operations[name])
        self.check_events(traces)
        return traces

    def check_path(self, path, operation):
        """It leads from the origin back to it, without a gap in time or a jump between peers."""
        time, place = path[0]["start_s"], operation["origin"]
        self.assertLessEqual(abs(Decimal(time) - Decimal(operation["start_s"])), ROUNDING)
        for step in path:
            self.assertEqual((step["start_s"], step["from"]), (time, place), step)
            time, place = step["end_s"], step["to"] if step["kind"] == "message" else place
        self.assertEqual(place, operation["origin"], operation)
        self.assertLessEqual(abs(total(path) - Decimal(operation["latency_ms"])), ROUNDING)
        self.assertEqual(f"the operation ends {operation['status']}" in path[-1]["what"],
                         operation["status"] != "ok")

    def check_events(self, traces):
        events = json.loads((self.out / "trace.json").read_text())["traceEvents"]
        names = {(event["name"], event["pid"], event["tid"]): event["args"]["name"]
                 for event in events if event["ph"] == "M"}
        self.assertEqual(Counter(name for key, name in names.items() if key[0] == "process_name"),
                         Counter("{} {}:{}".format(*name) for name in traces))
        slices = [event for event in events if event["ph"] == "X"]
        self.assertEqual(len(slices) + len(names), len(events))
        self.assertEqual(
            Counter((each["ts"], each["cat"], each["args"]["what"]) for each in slices
                    if each["cat"] != "operation"),
            Counter((int(Decimal(step["start_s"]) * 10**6), step["kind"], step["what"])
                    for step in self.steps))
        stacks = defaultdict(list)
        for event in sorted(slices, key=lambda event: (event["ts"], -event["dur"])):
            self.assertIn(("thread_name", event["pid"], event["tid"]), names)
            ends = stacks[event["pid"], event["tid"]]
            while ends and ends[-1] <= event["ts"]:
                ends.pop()
            ends.append(event["ts"] + event["dur"])
            self.assertEqual(ends, sorted(ends, reverse=True), event)

    def assert_all_waits_are_named(self):
        self.assertEqual([step for step in self.steps if step["critical"] == "1" and re.match(
            "has sent|has got|goes on waiting|waits for its turn", step["what"])], [])


class Steps(TracingTest):
    def test_a_quiet_lookup_is_its_hops_and_an_answer_on_every_transport(self):
        for transport in "direct", "udp", "tcp-model", "tcp":
            with self.subTest(transport):
                traces = self.trace(f"--transport={transport}", ALL, "--overlays=art,pastry",
                                    "--latency=20ms", "--ranges=0")
                self.assertEqual(traces.keys(), self.operations.keys())
                for name, steps in traces.items():
                    hops = int(self.operations[name]["hops"])
                    messages = [step for step in steps if step["kind"] == "message"]
                    self.assertEqual(len(messages), hops + (hops > 0))
                    self.assertEqual(sum(int(re.search(r"(\d+) bytes", step["what"])[1])
                                         for step in messages), int(self.operations[name]["bytes"]))
                    self.assertAlmostEqual(float(total(steps, "message")), 20 * len(messages),
                                           delta=0.3 * len(messages))
                self.assertEqual(total(self.steps, "handshake") > 0, "tcp" in transport)

    def test_lookups_after_a_crash_show_the_wait_for_the_takeover(self):
        for transport in "direct", "tcp":
            with self.subTest(transport):
                traces = self.trace(f"--transport={transport}", ALL, *CRASH, "--replicas=1",
                                    "--overlays=baton-star", "--ranges=0")
                alive = {row["peer"] for row in read_csv(self.out / "peers.csv")}
                slow = [steps for steps in traces.values() if total(steps) > 10000]
                self.assertTrue(slow)
                for steps in slow:
                    self.assertGreater(total(steps, saying="is taken over"), total(steps) / 2)
                    self.assertGreater(total(steps, saying="pauses before its next attempt"), 0)
                for step in self.steps:
                    if step["kind"] == "timeout" or "is taken over" in step["what"]:
                        self.assertEqual(f"{step['to']} crashed" in step["what"],
                                         step["to"] not in alive, step)
                self.assertGreater(total(self.steps, "timeout", saying="crashed"), 0)
                self.assert_all_waits_are_named()

    def test_the_steps_add_up_to_the_parts_of_the_latency(self):
        traces = self.trace("--transport=tcp-model", ALL, *CRASH, "--inserts=20", "--replicas=2",
                            "--processing=2ms", "--overlays=art,kademlia")
        self.assert_all_waits_are_named()
        kinds = {("propagation", "transmission"): ["message"], ("handshakes",): ["handshake"],
                 ("processing",): ["queue", "processing"], ("timeouts",): ["timeout"],
                 ("repair",): ["repair"]}
        for row in read_csv(self.out / "latency.csv"):
            group = [steps for name, steps in traces.items()
                     if name[:2] == (row["overlay"], row["operation"])]
            for parts, of_parts in kinds.items():
                self.assertAlmostEqual(sum(total(steps, *of_parts) for steps in group) / len(group),
                                       sum(Decimal(row[f"{part}_ms"]) for part in parts), places=2)
        self.assertTrue(any(step["critical"] == "0" for step in self.steps))

    def test_lost_packets_show_in_handshakes_and_messages(self):
        for transport in "tcp", "tcp-model":
            with self.subTest(transport):
                self.trace(f"--transport={transport}", ALL, "--loss=0.05", "--overlays=art",
                           "--latency=20ms")
                # TCP repeats a SYN after a second, and data after at least 200 ms.
                for kind, least in ("handshake", 1000), ("message", 200):
                    late = [step for step in self.steps if step["kind"] == kind
                            and step["critical"] == "1" and float(step["duration_ms"]) > least]
                    self.assertTrue(late, kind)
                    for step in late:
                        self.assertIn("lost packets", step["what"])

    def test_a_queue_is_told_from_the_work_itself(self):
        self.trace(DIRECT, ALL, "--overlays=central", "--processing=10ms", "--inserts=20",
                   "--processingPerRecord=1ms", "--queueLimit=20")
        self.assertEqual({step["duration_ms"] for step in self.steps
                          if step["what"].startswith("processes")}, {"10.000000"})
        self.assertGreater(max(float(step["duration_ms"]) for step in self.steps
                               if step["kind"] == "queue"), 100)
        self.assertGreater(total(self.steps, "processing", saying="records"), 0)
        self.assertGreater(total(self.steps, saying="refused"), 0)

    def test_a_paused_peer_is_not_taken_for_a_slow_network(self):
        for flags in [DIRECT], ["--transport=tcp", "--processing=1ms"]:
            with self.subTest(flags):
                self.trace(*flags, ALL, "--overlays=art", "--pauses=3s,500ms", "--duration=10s",
                           "--latency=20ms", "--ranges=0")
                self.assertGreater(total(self.steps, "queue", saying="does not handle"), 500)
                self.assertGreater(total(self.steps, "queue", saying="does not begin"), 100)
                self.assertLess(max(float(step["duration_ms"]) for step in self.steps
                                    if step["kind"] == "message" and step["critical"] == "1"), 25)

    def test_clients_relays_and_churn(self):
        self.trace(DIRECT, ALL, "--overlays=chord,pastry", "--inserts=20", "--unreachable=0.3",
                   "--unreachableAs=clients", "--churn=exponential", "--sessionTime=1min",
                   "--duration=20s", "--warmup=0s")
        for overlay in "chord", "pastry":
            own = [step for step in self.steps if step["overlay"] == overlay]
            self.assertGreater(total(own, saying="(errand"), 0)
            self.assertIn("join", {step["operation"] for step in own})
        self.trace(DIRECT, ALL, "--overlays=art", "--brokenPairs=0.1")
        self.assertGreater(total(self.steps, saying="through the relay"), 0)


class Selection(TracingTest):
    def test_it_follows_the_named_and_the_slowest_of_the_measurement(self):
        traces = self.trace(DIRECT, "--overlays=art", "--variant=wide=art,fanout=8", "--rate=20",
                            "--topology=world", "--warmup=2s",
                            "--trace=lookup:17,range:3,slowest:4,slowest-lookup:2")
        wanted = set()
        for overlay in "art", "wide":
            ranked = sorted((name for name in self.operations if name[0] == overlay), reverse=True,
                            key=lambda name: float(self.operations[name]["latency_ms"]))
            wanted |= {(overlay, "lookup", 17), (overlay, "range", 3), *ranked[:4],
                       *[name for name in ranked if name[1] == "lookup"][:2]}
        self.assertEqual(traces.keys(), wanted)

    def test_it_changes_no_other_file_and_jobs_change_none(self):
        flags = *FEW, *CRASH, "--loss=0.02", "--inserts=10", "--overlays=art,pastry"
        self.compare(*flags, "--trace=slowest:5")
        traced, events = self.result_files(), (self.out / "trace.json").read_bytes()
        self.compare(*flags, "--trace=slowest:5", "--jobs=2")
        self.assertEqual(self.result_files(), traced)
        self.assertEqual((self.out / "trace.json").read_bytes(), events)
        self.compare(*flags)
        del traced["traces.csv"]
        self.assertEqual(self.result_files(), traced)
        self.assertFalse((self.out / "trace.json").exists())

    def test_memory_does_not_grow_with_the_operations(self):
        def peak(*flags):
            command = os.environ["OVERLAY_COMPARE"], *FEW, DIRECT, "--overlays=chord", *flags
            with subprocess.Popen([*command, "--lookups=30000"], cwd=self.dir,
                                  stdout=subprocess.DEVNULL) as child:
                _, status, usage = os.wait4(child.pid, 0)
            self.assertEqual(status, 0)
            return usage.ru_maxrss

        # In kB. The steps of all lookups would take over 20,000.
        self.assertLess(peak("--trace=slowest:10"), peak() + 5000)

    def test_an_operation_that_never_was_gets_a_warning(self):
        traces = self.trace(DIRECT, "--overlays=art", "--trace=lookup:60,lookup:61,slowest-join:1")
        self.assertEqual(list(traces), [("art", "lookup", 60)])
        self.assertIn("art has no lookup:61, as its last is lookup:60", self.printed)
        self.assertIn("art has no slowest-join, as no join was measured", self.printed)

    def test_bad_lists_are_refused(self):
        for item in ("17", "lookup", "lookup:", "lookup:0", "lookup:-1", "lookup:1x", "find:1",
                     "slowest-:1", "slowest:10001", "slowest:" + "9" * 30):
            with self.subTest(item):
                self.assert_refused([*FEW, f"--trace=range:1,{item}"], "--trace", f'"{item}"')
        self.assert_refused([*FEW, "--trace=slowest:1", "--ranks=2"], "--ranks", "--trace")

    def test_a_file_of_the_users_stays(self):
        for name in "traces.csv", "trace.json":
            (self.dir / name).write_text("mine")
            self.assert_refused([*FEW, DIRECT, ALL, "--out=."], name)
            self.assertEqual((self.dir / name).read_text(), "mine")
            (self.dir / name).unlink()


class Report(TracingTest):
    def test_it_draws_the_slowest_and_names_the_hottest(self):
        traces = self.trace(DIRECT, "--overlays=art,central", "--topology=world", "--ranges=0",
                            "--processing=10ms", "--trace=slowest:3")
        self.tool("report", "results")
        page = (self.out / "report.html").read_text()
        drawing = base64.b64decode(re.search(
            r'slowest traced operation</h4><img [^>]*base64,([^"]*)', page)[1]).decode()
        slowest = max(traces, key=lambda name: total(traces[name]))
        self.assertIn("{} {}:{} takes".format(*slowest), drawing)
        for step in traces[slowest]:
            self.assertIn(f"{step['from']} {step['what']}"[:40], drawing)
        self.assertTrue((self.out / "figures/slowest.pdf").exists())

        hottest = read_csv(self.out / "tables/hottest-peers.csv")
        peers = {(row["overlay"], row["peer"]): row for row in read_csv(self.out / "peers.csv")}
        for overlay in "art", "central":
            first = next(row for row in hottest if row["overlay"] == overlay)
            peer = peers[overlay, first["peer"]]
            self.assertEqual(float(peer["busy"]), max(float(row["busy"]) for row in peers.values()
                                                      if row["overlay"] == overlay))
            self.assertEqual((first["site"], first["cluster"]),
                             (peer["site"], peer["group"] * (overlay == "art")))

    def test_a_sweep_keeps_each_runs_traces(self):
        sweep = "sweep", "--runs=2", *FEW, DIRECT, "--overlays=art"
        self.tool(*sweep, "--trace=lookup:1,range:2")
        self.assertEqual(len(list(self.dir.glob("sweep/*/trace.json"))), 2)
        self.tool(*sweep)
        self.assertEqual(list(self.dir.glob("sweep/*/trace*")), [])
