# SPDX-License-Identifier: GPL-2.0-only
"""What available operations gain over strict ones, and what each kind of fault costs."""

from pathlib import Path
from typing import Any

from experiment import Experiment

RIVALS = "art", "baton-star"
JOB = ("--peers=600 --recordsPerPeer=20 --topology=world --transport=tcp-model --replicas=3 "
       "--ranges=0")
TWO_MINUTES = {"duration": "2min", "lookups": 3000, "updates": 3000}
TROUBLES: dict[str, dict[str, Any]] = {
    "30% crash": {"fail": 0.3, "repairTime": "0s", **TWO_MINUTES},
    "Sessions of 10 min": {"churn": "exponential", "sessionTime": "10min", "duration": "10min",
                           "lookups": 10000, "updates": 10000},
    "30% cut off for 50 s": {"partition": "30s,80s,0.3", **TWO_MINUTES}}
CRASHES = {"churn": "exponential", "sessionTime": "10min", "graceful": 0}
FAULTS: dict[str, dict[str, Any]] = {
    "None": {},
    "Clocks": {"clockOffset": "1h", "clockDrift": 0.01},
    "Hosts crash": CRASHES,
    "… with those clocks": {**CRASHES, "clockOffset": "1h", "clockDrift": 0.01},
    "Processes crash": {**CRASHES, "crashAs": "process"},
    "Restarts with nothing": {**CRASHES, "returnAs": "same"},
    "Restarts with disks": {**CRASHES, "returnAs": "disk"},
    "Pauses of 20 s": {"pauses": "10min,20s"},
    "Partition": {"partition": "60s,90s,0.3"},
    "… one-way": {"partition": "60s,90s,0.3,one-way"}}


def fault_costs(out: Path) -> Experiment:
    e = Experiment(out, "fault-costs", "What each fault costs",
                   "200 peers with 3 copies on world, and as many updates as lookups.",
                   "Fault|Overlay|Reads, mean (s)|Reads, p99 (s)|Writes, mean (s)|Writes, p99 (s)|"
                   "Reads complete (%)|Upkeep (B/s)")
    for fault, setting in FAULTS.items():
        s = e.run(JOB.replace("600", "200") + " --repair=true --warmup=0s --duration=5min "
                  "--lookups=3000 --updates=3000", **setting)
        for rival in RIVALS:
            e.row(fault * (rival == RIVALS[0]), rival,
                  *(s(rival, measure, operation).in_seconds(digits)
                    for operation in ("lookup", "update")
                    for measure, digits in (("latency", 2), ("tail", 1))),
                  s(rival, "complete", digits=2), s(rival, "upkeep", digits=0))
    return e


def consistency(out: Path) -> list[Experiment]:
    e = Experiment(out, "consistency", "Strict and available operations",
                   "600 peers with 3 copies on world, and as many updates as lookups.",
                   "Trouble|Consistency|Overlay|Reads, p99 (s)|Writes, p99 (s)|Writes over 3 s (%)|"
                   "Reads unconfirmed (%)|Unreachable (%)|Stale (%)|Stale by (s)")
    for trouble, setting in TROUBLES.items():
        for kind in "strict", "available":
            s = e.run(JOB, consistency=kind, **setting)
            for rival in RIVALS:
                first = rival == RIVALS[0]
                e.row(trouble * (first and kind == "strict"), kind * first, rival,
                      s(rival, "tail").in_seconds(), s(rival, "tail", "update").in_seconds(),
                      s.slower_than(rival, "update", 3), s(rival, "unconfirmed", digits=1),
                      s(rival, "incomplete-unreachable", digits=2),
                      s(rival, "incomplete-stale", digits=2), s(rival, "staleness").in_seconds())
    return [e, fault_costs(out)]
